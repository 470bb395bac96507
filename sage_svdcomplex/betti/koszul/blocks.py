"""The blocks of a Koszul complex, each built from its multidegree alone.

Term i is the exterior power of the variables, tensored with the module. Its basis vectors are
pairs (subset, m), and the differential takes one to the sum of +-(subset without k, x_k m).
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...arithmetic.blocks import ranges
from ...arithmetic.exact import ExactMatrix
from ...arithmetic.matrices import Matrix
from ...ranks.methods import costs, krylov
from ...ranks.methods.operators import Tiled
from ...ranks.rule import Tolerance
from ...runtime import estimates, interrupts, memory
from .algebra import Algebra


@functools.lru_cache(maxsize=8)
def _subsets(variable_keys: tuple[int, ...], i: int) -> tuple[np.ndarray, np.ndarray]:
    """The subsets of i variables as rows, and their keys, sorted by key."""
    n = len(variable_keys)
    count = math.comb(n, i)
    memory.require(count * (6 * i + 48), f"the list of the subsets of {i} among {n} variables")
    # By their greatest element, the subsets of one size are each a head of the list before.
    subsets = np.zeros((1, 0), dtype=np.int16)
    keys = np.zeros(1, dtype=np.int64)
    for size in range(1, i + 1):
        interrupts.check()
        greatest = np.arange(size - 1, n - i + size, dtype=np.int16)
        heads = np.array([math.comb(k, size - 1) for k in greatest.tolist()], dtype=np.int64)
        before = ranges(0 * heads, heads)
        last = np.repeat(greatest, heads)
        subsets = np.column_stack([subsets[before], last])
        keys = keys[before] + np.array(variable_keys, dtype=np.int64)[last]
    order = np.argsort(keys, kind="stable")
    return subsets[order], keys[order]


@functools.lru_cache(maxsize=8)
def _binomials(n: int) -> np.ndarray:
    """C(s, k), capped: the entries that number actual subsets are far below the cap."""
    return np.array(
        [[min(math.comb(s, k), 1 << 50) for k in range(n + 2)] for s in range(n)], dtype=np.int64
    )


def _face_numbers(subsets: np.ndarray, n: int) -> np.ndarray:
    """For each subset and each of its places, the number of the subset without that element.

    The subset s_0 < s_1 < ... has the number C(s_0, 1) + C(s_1, 2) + ...; when one element is left
    out, those after it move down a place.
    """
    C = _binomials(n)
    places = np.arange(subsets.shape[1])
    stay = C[subsets, places + 1]
    move = C[subsets, places]
    return np.asarray(stay.cumsum(axis=1) - stay + move.sum(axis=1)[:, None] - move.cumsum(axis=1))


def effort_as_matrix(
    algebra: Algebra, i: int, q: int, rows: np.ndarray | float, columns: np.ndarray | float
) -> np.ndarray:
    """The time to form blocks of map i, from degree q of the module, and to find their ranks."""
    per_column = np.minimum(i * algebra.mean_terms(q), rows)
    building = estimates.KOSZUL_ENTRY * columns * per_column
    return building + costs.block_effort(rows, columns, per_column)


def effort_as_tiles(algebra: Algebra, i: int, q: int) -> float:
    """The time for the whole map by a Krylov method on tiles; infinite if it has none."""
    field = algebra.field
    n = len(algebra.weights)
    if (
        field is None
        or field.modulus
        or not krylov.applies(field.characteristic)
        or (algebra.weights > 1).any()
    ):
        return math.inf
    rows, columns = _shape(algebra, i, q)
    return float(
        costs.krylov_effort(rows, columns, columns * i * rows / math.comb(n, i - 1), tiled=True)
    )


def tiles_pay(algebra: Algebra, i: int, q: int, saving: float = 0) -> bool:
    effort = effort_as_tiles(algebra, i, q)
    if not 0 < effort < math.inf:
        return False
    return bool(effort + saving < effort_as_matrix(algebra, i, q, *_shape(algebra, i, q)))


def _shape(algebra: Algebra, i: int, q: int) -> tuple[float, float]:
    n = len(algebra.weights)
    height, width = (float(np.count_nonzero(algebra.degrees == d)) for d in (q + 1, q))
    return math.comb(n, i - 1) * height, math.comb(n, i) * width


@dataclass(frozen=True, eq=False)
class KoszulStrand:
    """The part of one total degree, with a block for each of ``keys``."""

    algebra: Algebra
    degree: int
    keys: np.ndarray

    def _basis(self, i: int, blocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The subset and the module's basis vector in each basis vector of term i."""
        algebra = self.algebra
        subsets, subset_keys = _subsets(tuple(algebra.variable_keys.tolist()), i)
        weights = np.sort(algebra.weights)
        low = self.degree - weights[::-1][:i].sum()
        high = self.degree - weights[:i].sum()
        vectors = np.flatnonzero((algebra.degrees >= low) & (algebra.degrees <= high))
        wanted = (self.keys[blocks, None] - algebra.keys[vectors]).ravel()
        first = np.searchsorted(subset_keys, wanted)
        counts = np.searchsorted(subset_keys, wanted, side="right") - first
        return subsets[ranges(first, counts)], np.repeat(np.tile(vectors, len(blocks)), counts)

    def matrix(self, i: int, blocks: np.ndarray) -> Matrix:
        algebra = self.algebra
        size = len(self.algebra.degrees)
        (faces, images) = self._basis(i - 1, blocks)
        (subsets, vectors) = self._basis(i, blocks)

        n = len(algebra.weights)
        row_numbers = _binomials(n)[faces, np.arange(1, i)].sum(axis=1) * size + images
        face_numbers = _face_numbers(subsets, n)

        interrupts.check()
        slots = (subsets.astype(np.int64) * size + vectors[:, None]).ravel()
        lengths = algebra.starts[slots + 1] - algebra.starts[slots]
        memory.require(80 * int(lengths.sum()), f"a block of the strand of degree {self.degree}")
        entries = ranges(algebra.starts[slots], lengths)
        columns, places = np.divmod(np.repeat(np.arange(len(slots)), lengths), i)
        interrupts.check()
        order = np.argsort(row_numbers)
        numbers = face_numbers[columns, places] * size + algebra.targets[entries]
        rows = order[np.searchsorted(row_numbers[order], numbers)]

        interrupts.check()
        values = algebra.signed_values[entries + (places & 1) * len(algebra.values)]
        shape = len(images), len(vectors)
        if algebra.field is not None:
            return ExactMatrix(shape, rows, columns, values, algebra.field)
        if values.dtype != object:
            return sparse.csr_matrix((values, (rows, columns)), shape=shape)
        # SciPy's matrices cannot hold numbers of high precision.
        matrix = np.zeros(shape, dtype=object)
        matrix[rows, columns] = values
        return matrix

    def tiled(self, i: int, effort: float) -> Tiled | None:
        """Map i with a table as each tile, if that saves so many effort.

        Then the map is never formed: the pattern has one entry for each subset and variable in it.
        """
        algebra = self.algebra
        q = self.degree - i
        if len(self.keys) > 1 or not tiles_pay(algebra, i, q, effort):
            return None
        assert algebra.field is not None
        n = len(algebra.weights)
        p = algebra.field.characteristic
        subsets = _subsets(tuple(algebra.variable_keys.tolist()), i)[0]
        faces = _face_numbers(subsets, n)
        # Tile 2k is the table of variable k, and the next its negative.
        numbers = 2 * subsets.astype(np.int32) + np.arange(i) % 2
        columns = numbers.ravel(), faces.ravel(), i * np.arange(len(subsets) + 1)
        pattern = sparse.csc_matrix(columns, shape=(math.comb(n, i - 1), len(subsets))).tocsr()
        tables = algebra.dense_tables(q)
        return Tiled(
            pattern, np.stack([tables, -tables], axis=1).reshape(2 * n, *tables.shape[1:]), p
        )

    def tolerance(self, i: int) -> Tolerance:
        # The map is the tables followed by a contraction of norm sqrt(i); or one of norm
        # sqrt(n - i + 1), followed by the tables.
        stacked, side_by_side = self.algebra.errors[self.degree - i]
        n = len(self.algebra.weights)
        return Tolerance.of(min(math.sqrt(i) * stacked, math.sqrt(n - i + 1) * side_by_side))

    def twins(self) -> Sequence[KoszulStrand]:
        algebras = (replace(self.algebra, values=values) for values in self.algebra.twin_values)
        return [replace(self, algebra=algebra) for algebra in algebras]
