"""The maps of a Schreyer resolution, or their constant parts, by the compiled kernel.

Each map is found from the one before. A column is held as its lead term, which the frame has, and
its *tail*. A term of a tail has no effect on later maps' constants if its row has no children,
or if it has a variable that no later lead term can cancel. Where only constants are wanted, such a
term is dropped at once.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import kernels
from ...algebra.frames import Frame
from ...algebra.polynomials import Polynomials
from ...arithmetic.blocks import lexical_order, ranges
from ...arithmetic.sparse import SparseMatrix
from ...runtime import estimates, interrupts, memory
from ...runtime.cores import cores
from ...runtime.effort import Budget, Unable

_ELEMENTS_FOR_A_THREAD = 100

_TERMS_FOR_A_SHARE = 15_000
"""More shares than cores even out the load. Each costs Python a tenth of what these terms take."""

_BRIEF_PAIRS = 100_000
_BRIEF_BITS = 7
"""A map is brief if it has so few pairs of a column and an earlier term, in such low degrees."""

_CONSTANT_BYTES = 60
"""What a constant takes while the maps are shared out among the strands, with its copies."""


@dataclass(frozen=True, eq=False)
class Tails:
    """The terms of column k are those from ``starts[k]`` to ``ends[k]``. Monomials are packed."""

    starts: np.ndarray
    ends: np.ndarray
    monomials: np.ndarray
    rows: np.ndarray
    values: np.ndarray

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in vars(self).values())


class Step(NamedTuple):
    """One map: its tails, and the row, the column and the value of each constant."""

    tails: Tails
    constants: np.ndarray
    has_wrapped: bool = False
    """Whether any value was reduced modulo the prime. If none was, the map is right over ZZ."""


def constant_parts(
    frame: Frame,
    basis: Polynomials,
    p: int,
    tops: Mapping[int, int],
    step: int,
    budget: Budget,
    advance: Callable[[float], None] = lambda _: None,
) -> tuple[dict[int, SparseMatrix], bool] | Unable:
    """For each i in ``tops``, the constants of map i through that degree, or further; and whether
    they are those of the same basis over the integers.

    ``basis`` is monic, with the columns of the frame's lead terms and with coefficients between
    -p/2 and p/2. For p = 0 the work is over the integers. ``step`` is the least weight.
    """
    needed = _needed(tops, step)
    constants = {}
    has_wrapped = False
    found = _first_map(frame, basis) if tops else None
    count = 0
    for i in range(1, max(tops, default=0) + 1):
        assert found is not None
        if i > 1:
            later = needed[i + 1] - step if i + 1 in needed else None
            with memory.for_step(f"map {i} of the resolution"):
                following = _next_map(frame, i, found.tails, p, needed[i], later, budget)
            if isinstance(following, Unable):
                return following
            found = following
            has_wrapped = has_wrapped or following.has_wrapped
        shape = len(frame.levels[i - 1]), len(frame.levels[i])
        constants[i] = SparseMatrix(shape, *found.constants.T)
        count += len(found.constants)
        memory.require(_CONSTANT_BYTES * count, f"the resolution through map {i}")
        advance(len(frame.levels[i]))
    return constants, not has_wrapped


def _needed(tops: Mapping[int, int], step: int) -> dict[int, int]:
    """A map depends on the one before only through a degree that is lower by ``step``."""
    needed = dict(tops)
    for i in range(max(tops, default=0), 1, -1):
        needed[i - 1] = max(needed.get(i - 1, needed[i] - step), needed[i] - step)
    return needed


def each_whole_map(
    frame: Frame, basis: Polynomials, p: int, tops: Mapping[int, int], budget: Budget, step: int = 0
) -> Iterator[Tails | Unable]:
    """All terms of map 1, 2, ... through their ``tops``, and as far as the later ones need them.

    With no ``step``, that is as far as the later ones go.
    """
    if not tops:
        return
    needed = _needed(tops, step)
    tails = _first_map(frame, basis).tails
    yield tails
    for i in range(2, max(tops) + 1):
        found = _next_map(frame, i, tails, p, needed[i], needed[i], budget, is_whole=True)
        if isinstance(found, Unable):
            yield found
            return
        yield (tails := found.tails)


def whole_maps(
    frame: Frame, basis: Polynomials, p: int, tops: Mapping[int, int], budget: Budget, step: int = 0
) -> dict[int, Tails] | Unable:
    maps = {}
    for i, found in enumerate(each_whole_map(frame, basis, p, tops, budget, step), 1):
        if isinstance(found, Unable):
            return found
        maps[i] = found
        memory.require(sum(m.nbytes for m in maps.values()), f"the resolution through map {i}")
    return maps


def terms_of(frame: Frame, i: int, tails: Tails) -> list[np.ndarray]:
    """The column, the row, the packed monomial and the value of each term of map i."""
    level = frame.levels[i]
    lengths = tails.ends - tails.starts
    which = ranges(tails.starts, lengths)
    elements = np.arange(len(level))
    return [
        np.r_[elements, np.repeat(elements, lengths)],
        np.r_[level.parents, tails.rows[which]],
        np.concatenate([level.monomials, tails.monomials.reshape(-1, frame.packing.words)[which]]),
        np.r_[np.ones(len(level), dtype=np.int64), tails.values[which]],
    ]


def as_matrix(frame: Frame, i: int, tails: Tails) -> Polynomials:
    """Map i, from a frame in all the variables."""
    columns, rows, monomials, values = terms_of(frame, i, tails)
    places = np.column_stack([columns, rows, frame.packing.unpack(monomials)])
    return Polynomials.at((len(frame.levels[i - 1]), len(frame.levels[i])), places, values)


def _first_map(frame: Frame, basis: Polynomials) -> Step:
    level = frame.levels[1]
    places = np.full(basis.shape[1], -1)
    places[frame.columns] = np.arange(len(level))
    basis = basis.keeping(frame.packing.variables)
    terms = np.flatnonzero(places[basis.columns] >= 0)
    basis = basis.where(terms[np.argsort(places[basis.columns[terms]], kind="stable")])
    columns = places[basis.columns]
    monomials = frame.packing.pack(basis.exponents)
    has_lead_monomial = (monomials == level.monomials[columns]).all(axis=1)
    is_tail = ~has_lead_monomial | (basis.rows != level.parents[columns])
    constants = np.column_stack([basis.rows, columns, basis.coefficients])[~monomials.any(axis=1)]
    ends = np.cumsum(np.bincount(columns[is_tail], minlength=len(level)))
    rows, values = (array[is_tail].astype(np.int32) for array in (basis.rows, basis.coefficients))
    return Step(Tails(np.r_[0, ends[:-1]], ends, monomials[is_tail], rows, values), constants)


def _next_map(
    frame: Frame,
    i: int,
    before: Tails,
    p: int,
    top: int,
    top_of_tails: int | None,
    budget: Budget,
    is_whole: bool = False,
) -> Step | Unable:
    """Map i through degree ``top``, with the tails of its columns through ``top_of_tails``."""
    packing = frame.packing
    previous = frame.levels[i - 1]
    level = frame.levels[i]
    first = frame.first_children(i - 2)
    leads = first, previous.parents, previous.monomials
    the_map = kernels.structure(len(first) - 1, *leads, *vars(before).values())
    has_children = np.diff(frame.first_children(i - 1)) > 0
    used = packing.unpack(np.bitwise_or.reduce(level.monomials, keepdims=True)) > 0
    if is_whole:
        has_children[:] = True
        used[:] = True
    spread = np.zeros((1, max(packing.variables, default=0) + 1), dtype=np.int64)
    spread[:, packing.variables] = ~used * ((1 << packing.bits - 1) - 1)
    unneeded = packing.pack(spread)
    allowed = int(min(budget.left / estimates.SYZYGY_STEP, 1 << 62))
    steps_left = np.array([allowed], dtype=np.int64)
    what = f"map {i} of the resolution"
    is_brief = len(level) * len(before.rows) < _BRIEF_PAIRS and packing.bits <= _BRIEF_BITS

    def work(elements: np.ndarray) -> list[np.ndarray] | Unable:
        degrees = level.degrees[elements]
        keys = level.keys[elements]
        ends = np.append(_changes(degrees, keys), len(elements))
        has_tail = np.zeros(len(degrees), bool) if top_of_tails is None else degrees <= top_of_tails
        found = kernels.attempt(
            "syzygies",
            what,
            *(packing.structure(), the_map, p, len(ends), ends, elements),
            *(level.monomials[elements], level.parents[elements], has_tail, unneeded, has_children),
            steps_left,
            results=[np.int64, np.uint64, np.int32, np.int32, np.int32, bool],
            brief=is_brief,
        )
        return found if isinstance(found, Unable) else [elements, *found]

    terms_of_a_parent = 1 + len(before.rows) / max(len(previous), 1)
    shares = _shares(level.degrees, level.keys, top, terms_of_a_parent)
    works = [functools.partial(work, share) for share in shares]
    results = []
    for result in interrupts.in_parallel(works) if works[1:] else [work() for work in works]:
        if isinstance(result, Unable):
            return result
        results.append(result)
    budget.left -= estimates.SYZYGY_STEP * (allowed - int(steps_left[0]))
    types = int, np.int64, np.uint64, np.int32, np.int32, np.int32, bool
    elements, lengths, monomials, rows, values, constants, wrapped = (
        np.concatenate([np.zeros(0, kind), *(result[k] for result in results)])
        for k, kind in enumerate(types)
    )
    starts, ends = np.zeros((2, len(level)), dtype=np.int64)
    ends[elements] = np.cumsum(lengths)
    starts[elements] = ends[elements] - lengths
    return Step(
        Tails(starts, ends, monomials, rows, values), constants.reshape(-1, 3), bool(wrapped.any())
    )


def _shares(degrees: np.ndarray, keys: np.ndarray, top: int, terms: float) -> list[np.ndarray]:
    """The elements through a degree, by multidegree, in a few parts for each core.

    The work on an element starts from about so many ``terms``. The highest degrees, which take
    longest, come first.
    """
    order = lexical_order([keys, -degrees])
    order = order[degrees[order] <= top]
    if len(order) < _ELEMENTS_FOR_A_THREAD:
        return [order] if len(order) else []
    further = min(3 * cores(), int(terms * len(order)) // _TERMS_FOR_A_SHARE)
    count = min(cores() + further, 1 + len(order) // _ELEMENTS_FOR_A_THREAD)
    starts = _changes(degrees[order], keys[order])
    nearest = np.searchsorted(starts, np.arange(1, count) * len(order) / count)
    return np.split(order, np.unique(starts[nearest[nearest < len(starts)]]))


def _changes(degrees: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """The places where an element has another multidegree than the one before it."""
    return ((degrees[1:] != degrees[:-1]) | (keys[1:] != keys[:-1])).nonzero()[0] + 1
