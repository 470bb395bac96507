"""Homology over the integers.

The torsion in a degree is that of the cokernel of the map that arrives there. So each map is made
diagonal, in three steps, each on what the last has left: sparse pivots 1 and -1 in machine
integers, sparse steps of Euclid's algorithm, and the Smith form of dense blocks.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arithmetic.blocks import components
from ..arithmetic.euclid import split_diagonal
from ..arithmetic.exact import ExactMatrix, number_text
from ..arithmetic.smith import invariant_factors, rank_and_orders
from ..ranks.methods.exact_ranks import sparse_pivots
from ..runtime import latex, memory
from ..runtime.errors import NotAComplexError
from ..runtime.progress import Progress
from .coefficients import over_integers
from .matrix_complex import ComplexLike, MatrixComplex, as_complex, map_name


@dataclass(frozen=True, repr=False)
class IntegralHomology:
    """The homology groups of a complex over ZZ, as dicts by degree.

    ``homology`` has the free ranks. ``torsion`` has the invariant factors above 1, each dividing
    the next. ``ranks`` lists a map under the degree that it leaves. A degree at which a strand was
    cut has no group.
    """

    complex: MatrixComplex
    ranks: dict[int, int]
    torsion: dict[int, tuple[int, ...]]

    @property
    def homology(self) -> dict[int, int]:
        """The free rank in each degree."""
        return {
            i: self.complex.dimension(i)
            - self.ranks.get(i, 0)
            - self.ranks.get(i - self.complex.step, 0)
            for i in self.torsion
        }

    @property
    def status(self) -> str:
        """Always "proved": no step rests on chance."""
        return "proved"

    def _notes(self) -> list[str]:
        """What must be known to read the groups."""
        return [f"{self.status}; over ZZ", *self.complex._notes()]

    def _groups(self, integers: str, plus: str, power: str) -> dict[int, str]:
        """Each group in writing. ``power`` is the template of an exponent."""

        def repeated(group: str, count: int) -> str:
            if count == 1:
                return group
            return (group if group == integers else f"({group})") + power.format(count)

        groups = {}
        for i, rank in self.homology.items():
            summands = [repeated(integers, rank)] if rank else []
            for order, equal in itertools.groupby(self.torsion[i]):
                summands.append(repeated(f"{integers}/{number_text(order)}", len(list(equal))))
            groups[i] = plus.join(summands) or "0"
        return groups

    def _letter(self) -> str:
        """A complex that goes up has cohomology, with its degree above."""
        return "H_" if self.complex.step == -1 else "H^"

    def __repr__(self) -> str:
        groups = self._groups("ZZ", " + ", "^{}")
        lines = [f"{self._letter()}{i} = {group}" for i, group in groups.items()]
        return "\n".join([*lines, ", ".join(self._notes())])

    def _latex_(self) -> str:
        groups = self._groups(r"\mathbb{Z}", r" \oplus ", "^{{{}}}")
        rows = r" \\ ".join(f"{self._letter()}{{{i}}} & = & {group}" for i, group in groups.items())
        return latex.with_notes(rf"\begin{{array}}{{lcl}} {rows} \end{{array}}", self._notes())

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


def integral_homology(C: ComplexLike, *, progress: bool = False) -> IntegralHomology:
    """The homology of a complex of integer matrices, with its torsion. It is exact.

    >>> Z = integral_homology([[[0, 0]], [[2], [0]]])  # the cells of a Klein bottle
    >>> Z
    H_0 = ZZ
    H_1 = ZZ + ZZ/2
    H_2 = 0
    proved; over ZZ
    >>> Z.homology, Z.torsion
    ({0: 1, 1: 1, 2: 0}, {0: (), 1: (2,), 2: ()})

    ``C`` is as for ``svd_homology``. Floats count if they are exactly integers. ``progress`` shows
    the stages.

    In Sage::

        sage: from sage_svdcomplex import integral_homology
        sage: integral_homology(simplicial_complexes.MooreSpace(5)).torsion
        {0: (), 1: (5,), 2: ()}
    """
    with (
        contextlib.closing(Progress(progress)) as display,
        memory.limited_to(None),
        memory.for_step("homology over ZZ"),
    ):
        C = over_integers(as_complex(C))
        _require_complex(C)
        display.stage("pivots 1 and -1")
        ranks, rests = _without_unit_pivots(C)
        torsion: dict[int, tuple[int, ...]] = dict.fromkeys(C.dimensions, ())
        for i, rest in rests.items():
            display.stage(f"the Smith form of {map_name(i)}")
            rank, orders = _diagonalised(rest)
            ranks[i] += rank
            torsion[i + C.step] = invariant_factors(orders)
    known = {i: factors for i, factors in torsion.items() if i not in C._cut_at}
    return IntegralHomology(C, dict(sorted(ranks.items())), known)


def _require_complex(C: MatrixComplex) -> None:
    """Refuse maps whose product is not zero, and say where."""
    for degree, (A, B) in zip(C.degrees[1:], itertools.pairwise(C.maps), strict=False):
        if not A._annihilates(B):
            row, column, _ = (A @ B).triples()[0]
            raise NotAComplexError(
                f"not a complex at degree {degree}: the product of the maps from and to it is not "
                f"zero in row {row}, column {column} (counted from 0)"
            )


def _without_unit_pivots(C: MatrixComplex) -> tuple[dict[int, int], dict[int, ExactMatrix]]:
    """By degree, the number of pivots 1 and -1 that were eliminated, and the map that is left.

    Such a pivot splits off a summand ZZ -> ZZ, so its two basis vectors leave the neighbouring maps
    too. The small maps go first, and so shrink the large ones.
    """
    is_left = {i: np.ones(size, dtype=bool) for i, size in C.dimensions.items()}

    def restricted(i: int, A: ExactMatrix) -> ExactMatrix:
        kept = is_left[i + C.step][A.rows] & is_left[i][A.columns]
        return ExactMatrix(A.shape, A.rows[kept], A.columns[kept], A.values[kept])

    counts = {}
    rests = {}
    for i in sorted(C.degrees[1:], key=lambda i: C.differential(i).nnz):
        rows, columns, rests[i] = _unit_pivots(restricted(i, C.differential(i)))
        is_left[i + C.step][rows] = False
        is_left[i][columns] = False
        counts[i] = len(rows)
    return counts, {i: restricted(i, A) for i, A in rests.items()}


def _unit_pivots(A: ExactMatrix) -> tuple[np.ndarray, np.ndarray, ExactMatrix]:
    """The rows and the columns of some pivots 1 and -1, and their Schur complement in its place."""
    if not A.nnz or A.values.dtype == object:
        return A.rows[:0], A.columns[:0], A
    if np.count_nonzero(np.bincount(A.rows)) < np.count_nonzero(np.bincount(A.columns)):
        # Elimination goes through the whole of each row that it changes, so rows should be short.
        columns, rows, transposed = _unit_pivots(A.T)
        return rows, columns, transposed.T
    one_block = np.zeros(A.shape[1], dtype=int)
    done = sparse_pivots(A, one_block, np.array([min(A.shape)]), 0, math.inf)
    entries = done.remainder.tocoo()
    rest = ExactMatrix(A.shape, done.rows[entries.row], done.columns[entries.col], entries.data)
    return done.pivot_rows, done.pivot_columns, rest


def _diagonalised(A: ExactMatrix) -> tuple[int, list[int]]:
    """The rank of a matrix, and cyclic groups whose sum is the torsion of its cokernel."""
    rank = 0
    orders = []
    for block in _blocks(A):
        diagonal, rest = split_diagonal(block)
        rank += len(diagonal)
        orders += diagonal
        for dense_rank, dense_orders in map(rank_and_orders, _blocks(rest)):
            rank += dense_rank
            orders += dense_orders
    return rank, orders


def _blocks(A: ExactMatrix) -> Iterator[ExactMatrix]:
    """The connected parts of a matrix, each with no more columns than rows."""
    if not A.nnz:
        return
    # SciPy holds no long numbers, so the pattern carries their indices, counted from 1.
    indices = sparse.csr_matrix((np.arange(1, A.nnz + 1), (A.rows, A.columns)), shape=A.shape)
    for _, _, part in components(indices):
        entries = part.tocoo()
        block = ExactMatrix(part.shape, entries.row, entries.col, A.values[entries.data - 1])
        yield block if part.shape[0] >= part.shape[1] else block.T
