"""The frame of a Schreyer resolution: its shape, which the lead terms alone determine.

Level 0 has the generators of the module, and level 1 the lead terms. Every later element is a
monomial and a *parent* on the level before. The children of an element with monomial m are the
minimal generators of (the monomials of its earlier siblings) : m.
"""

from __future__ import annotations

import functools
import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from .. import kernels
from ..arithmetic.blocks import lexical_order
from ..runtime import interrupts, memory
from ..runtime.effort import OverBudget, TooLarge, Unable
from .grading import Grading
from .module import Module
from .polynomials import Polynomials
from .window import Cell, Window

FRAME_LIMIT = 50_000_000

_ELEMENT_BYTES = 200
"""The memory of an element with its blocks, as measured on edge ideals."""

_RESOLVED_BYTES = 700
"""The memory of an element with its maps, as measured on the K3 surfaces."""

_NO_LIMIT = 1 << 62
_UNPACKED_AT_ONCE = 1 << 13


@functools.lru_cache(maxsize=16)
def key_factors(count: int) -> np.ndarray:
    """Fixed integers of 64 bits with no small relation between them."""
    digest = hashlib.shake_256(b"keys").digest(8 * count)
    factors = np.frombuffer(digest, dtype="<i8").astype(np.int64)
    factors.flags.writeable = False
    return factors


def hashed(multidegrees: np.ndarray) -> np.ndarray:
    """Rows of integers as 64-bit *keys*, additively. A collision only merges two blocks."""
    return multidegrees @ key_factors(multidegrees.shape[1])


@dataclass(frozen=True)
class Packing:
    """Monomials in some ``variables`` as rows of 64-bit words, with ``bits`` for each exponent.

    The top bit of each exponent is kept clear, which ``kernels/monomials.h`` relies on.
    """

    variables: tuple[int, ...]
    bits: int

    @property
    def fields(self) -> int:
        return 64 // self.bits

    @property
    def words(self) -> int:
        return max(-(-len(self.variables) // self.fields), 1)

    def structure(self) -> np.ndarray:
        guards = sum(1 << k * self.bits + self.bits - 1 for k in range(self.fields))
        return np.array([self.words, self.bits, guards], dtype=np.uint64)

    def pack(self, exponents: np.ndarray) -> np.ndarray:
        """The fields of a word do not overlap, so it is a sum."""
        word, field = np.divmod(np.arange(len(self.variables)), self.fields)
        factors = np.zeros((exponents.shape[1], self.words), dtype=np.uint64)
        factors[list(self.variables), word] = np.uint64(1) << (field * self.bits).astype(np.uint64)
        packed = np.zeros((len(exponents), self.words), dtype=np.uint64)
        for start in range(0, len(packed), _UNPACKED_AT_ONCE):
            part = slice(start, start + _UNPACKED_AT_ONCE)
            packed[part] = exponents[part].astype(np.uint64) @ factors
        return packed

    def unpack(self, packed: np.ndarray, kind: DTypeLike = np.int64) -> np.ndarray:
        """The exponents of ``variables`` alone."""
        exponents = np.empty((len(packed), len(self.variables)), kind)
        mask = np.uint64((1 << self.bits) - 1)
        word, field = np.divmod(np.arange(len(self.variables)), self.fields)
        shifts = (field * self.bits).astype(np.uint64)
        for start in range(0, len(packed), _UNPACKED_AT_ONCE):
            part = slice(start, start + _UNPACKED_AT_ONCE)
            words = packed[part].take(word, axis=1)
            words >>= shifts
            np.bitwise_and(words, mask, out=exponents[part], casting="unsafe")
        return exponents


@dataclass(frozen=True, eq=False)
class Level:
    """Siblings are neighbours, by degree and then in reverse lexicographic order."""

    monomials: np.ndarray
    parents: np.ndarray
    degrees: np.ndarray
    keys: np.ndarray

    def __len__(self) -> int:
        return len(self.parents)


@dataclass(frozen=True, eq=False)
class Frame:
    """Element k of level 1 is column ``columns[k]`` of the lead terms."""

    packing: Packing
    levels: list[Level]
    columns: np.ndarray

    def __len__(self) -> int:
        return sum(map(len, self.levels))

    def sizes(self) -> dict[Cell, int]:
        sizes = {}
        for i, level in enumerate(self.levels):
            degrees, counts = np.unique(level.degrees, return_counts=True)
            sizes.update(
                {(i, d): n for d, n in zip(degrees.tolist(), counts.tolist(), strict=True)}
            )
        return sizes

    def multidegrees(self, grading: Grading) -> list[np.ndarray]:
        """The multidegrees of each level, with a row for each element."""
        found = [grading.generators]
        variables = grading.variables[list(self.packing.variables)]
        for level in self.levels[1:]:
            found.append(
                found[-1][level.parents] + self.packing.unpack(level.monomials) @ variables
            )
        return found

    def first_children(self, i: int) -> np.ndarray:
        """The children of element k of level i are those from entry k of this to entry k + 1."""
        firsts = np.zeros(len(self.levels[i]) + 1, dtype=np.int32)
        if i + 1 < len(self.levels):
            firsts[1:] = np.bincount(self.levels[i + 1].parents, minlength=len(firsts) - 1).cumsum()
        return firsts


def top_degrees(window: Window, spare_columns: int = 1) -> Callable[[int], int]:
    """For each level, the highest degree of a window with one more row, and some more columns.

    The spare row has the targets of its maps, and a spare column those that arrive in it.
    """
    length, degree, row = window.extent()

    def top(i: int) -> int:
        if length is not None and i > length + spare_columns:
            return -_NO_LIMIT
        limits = [_NO_LIMIT, degree, None if row is None else i + row + 1]
        return max(min(limit for limit in limits if limit is not None), -_NO_LIMIT)

    return top


def frame_of(
    leads: Polynomials,
    weights: Sequence[int],
    degrees: Sequence[int],
    top: Callable[[int], int],
    keys: tuple[np.ndarray, np.ndarray] | None = None,
    most: float = math.inf,
    packing: Packing | None = None,
) -> Frame | Unable:
    """The frame of minimal lead terms, with level i through degree ``top(i)``.

    ``keys`` are those of the variables and of the generators. The frame may have at ``most`` so
    many elements. If it is to be resolved, give a ``packing`` with room for all the terms.
    """
    element_bytes = _RESOLVED_BYTES if packing else _ELEMENT_BYTES
    keys = keys or (np.zeros(len(weights), np.int64), np.zeros(len(degrees), np.int64))
    occurring = tuple(np.flatnonzero(leads.exponents.any(axis=0)).tolist())
    packing = packing or Packing(occurring, int(leads.exponents.max(initial=1)).bit_length() + 1)
    none = np.zeros((len(degrees), packing.words), dtype=np.uint64)
    levels = [Level(none, np.zeros(len(none), np.int32), np.array(degrees, np.int64), keys[1])]

    own = leads.degrees(weights, degrees)
    order = lexical_order([*leads.exponents.T, own, leads.rows])
    order = order[own[order] <= top(1)]
    rows = leads.rows[order]
    exponents = leads.exponents[order]
    level: Level | Unable = Level(
        packing.pack(exponents),
        rows.astype(np.int32),
        own[order],
        exponents @ keys[0] + keys[1][rows],
    )

    step = _compiled_step if kernels.available() else _plain_step
    variables = list(packing.variables)
    facts = packing, np.array(weights, dtype=np.int64)[variables], keys[0][variables]
    fitting = memory.allowed() // element_bytes
    room = int(min(most, fitting, FRAME_LIMIT))
    while not isinstance(level, Unable) and room >= len(level):
        if not len(level):
            return Frame(packing, levels, leads.columns[order])
        levels.append(level)
        room -= len(level)
        level = step(*facts, level, top(len(levels)), room)
    if most < min(fitting, FRAME_LIMIT):
        return OverBudget(f"the Schreyer frame has over {most:.3g} elements")
    memory_limit = f", and the limit is {memory.allowed() / 1e9:.3g} GB of memory"
    return TooLarge(
        f"the Schreyer frame has over {min(fitting, FRAME_LIMIT):.3g} elements"
        f"{memory_limit * (fitting < FRAME_LIMIT)}; ask for a part of the table"
    )


def packing_for_resolving(module: Module, leads: Polynomials, variables: Sequence[int]) -> Packing:
    """No term of a resolution has a higher degree than the least common multiple of the leads."""
    highest = leads.exponents.max(axis=0, initial=0) @ np.array(module.weights, dtype=object)
    spread = max(module.degrees, default=0) - min(module.degrees, default=0)
    largest = max(int(highest + spread) // min(module.weights), 1)
    return Packing(tuple(variables), largest.bit_length() + 1)


def _compiled_step(
    packing: Packing, weights: np.ndarray, keys: np.ndarray, level: Level, top: int, room: int
) -> Level | Unable:
    found = kernels.attempt(
        "frame_step",
        "the Schreyer frame",
        *(packing.structure(), weights, keys, len(level)),
        *(level.monomials, level.parents, level.degrees, level.keys, top, room),
        results=[np.uint64, np.int32, np.int64, np.int64],
        brief=len(level) < 1000,
    )
    if isinstance(found, Unable):
        return found
    return Level(found[0].reshape(-1, packing.words), *found[1:])


def _plain_step(
    packing: Packing, weights: np.ndarray, keys: np.ndarray, level: Level, top: int, room: int
) -> Level | Unable:
    exponents = packing.unpack(level.monomials)
    children = []
    parents = []
    first = np.searchsorted(level.parents, level.parents)
    for j in np.flatnonzero((first < np.arange(len(level))) & (level.degrees < top)).tolist():
        interrupts.check()
        quotients = np.maximum(exponents[first[j] : j] - exponents[j], 0)
        quotients = quotients[np.lexsort([*quotients.T, quotients @ weights])]
        while len(quotients) and level.degrees[j] + quotients[0] @ weights <= top:
            children.append(quotients[0].tolist())
            parents.append(j)
            quotients = quotients[(quotients < quotients[0]).any(axis=1)]
        if len(parents) > room:
            return OverBudget("the frame has no room")
    found = np.array(children, dtype=np.int64).reshape(len(parents), len(weights))
    own = Packing(tuple(range(len(weights))), packing.bits).pack(found)
    index = np.array(parents, dtype=np.int32)
    return Level(
        own, index, level.degrees[index] + found @ weights, level.keys[index] + found @ keys
    )
