"""A complex G (x) N over one field, and two ways to the ranks of its maps in given degrees.

One builds the matrices, from the multiplication tables of N. The other needs none: a rank is the
dimension of the target less that of the cokernel, and one Groebner basis gives the Hilbert series
of the cokernel. Then a far degree costs no more than a near one.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..algebra.backend import Backend, Variant
from ..algebra.free_complex import FreeComplex, TensorProduct
from ..algebra.groebner import CountedBasis
from ..algebra.kernel_algebra import KernelAlgebra, serves
from ..algebra.module import Module
from ..algebra.monomial_series import hilbert_numerator
from ..algebra.multiplication import MultiplicationTables
from ..algebra.polynomials import Polynomials
from ..arithmetic.blocks import unique_rows
from ..arithmetic.exact import ExactMatrix
from ..ranks.methods.costs import block_effort
from ..ranks.rule import Tolerance
from ..ranks.tasks import Blocks, Solver
from ..runtime import estimates, memory
from ..runtime.effort import OverBudget, Unable
from .counting import Numerator, as_counts, hilbert_values, product

Degrees = Mapping[int, int]
"""Some degrees, by the number of the block that each is in a ledger."""

_TERM_BYTES = 40
"""A term of the presentation of a cokernel, without its exponents."""

_SERIES_SHARE = 0.2
"""Hilbert series are tried first, with this share of the effort that the matrices would take."""

_NEGLIGIBLE_EFFORT = 0.05
"""Matrices that take less have no rival."""

_BASIS_GROWTH = 10
"""The basis of a cokernel has about so many times the terms of its presentation."""

_LARGEST_COUNT = 10**30
"""Estimates take any larger count for this one, so that they stay within floating point."""

_TOO_DEAR = OverBudget("their ranks over QQ take more effort than was allowed")


def ring_as_module(like: Module) -> Module:
    """The polynomial ring of a module, as a free module with its generator in degree 0."""
    return Module(
        like.field, like.weights, (0,), Polynomials.from_columns([], 1, len(like.weights))
    )


def is_the_ring(module: Module) -> bool:
    return module.degrees == (0,) and not len(module.presentation)


def numerator_of(
    module: Module, backend: Backend, through: int | None = None, effort: float = math.inf
) -> Numerator | Unable:
    """The numerator of the Hilbert series over the module's own field, right through a degree."""
    if serves(module):
        basis = KernelAlgebra(module).counted(Variant()).within(effort, through)
    else:
        is_over_qq = not module.characteristic
        counted = CountedBasis(backend.holding(module), module.presentation, Variant(), is_over_qq)
        basis = counted.within(effort, through)
    if isinstance(basis, Unable):
        return basis
    return hilbert_numerator(basis.leads, module.weights, module.degrees)


@dataclass(frozen=True, eq=False)
class Fibre:
    """A free complex ``G`` and a module ``N`` over one field, with N's Hilbert ``numerator``.

    The ``backend`` does the algebra where our kernels cannot.
    """

    G: FreeComplex
    N: Module
    numerator: Numerator
    backend: Backend

    def term(self, i: int) -> Numerator:
        """The numerator of the Hilbert series of the term in position i."""
        return product(Counter(self.G.degrees(i).tolist()), self.numerator)

    def source(
        self, maps: Sequence[int], degrees: Degrees, effort: float = math.inf
    ) -> Blocks | Solver | Unable:
        """The source of the ranks of these maps in these degrees, if some effort is enough."""
        by_matrices = self.effort_of_matrices(maps, degrees, not self.N.characteristic)
        if by_matrices > _NEGLIGIBLE_EFFORT:
            found = self._by_series(maps, degrees, min(_SERIES_SHARE * by_matrices, effort))
            if not isinstance(found, Unable):
                return found
        return self._matrices(maps, degrees) if by_matrices <= effort else _TOO_DEAR

    def effort_of_matrices(self, maps: Sequence[int], degrees: Degrees, is_over_qq: bool) -> float:
        """The effort of forming these matrices and of their ranks, as far as sizes tell it."""
        weights = self.N.weights
        price = estimates.FRACTION_PRODUCT if is_over_qq else estimates.SYZYGY_PAIR
        # A further variable of degree 1 adds up the dimensions.
        (size,) = _sizes(self.numerator, (*weights, 1), [self._top(maps, degrees)])
        effort = estimates.NORMAL_FORM * len(weights) * size
        for i in maps:
            rows, columns = (_sizes(self.term(j), weights, degrees.values()) for j in (i - 1, i))
            products = self._products(i, degrees)
            per_row = np.minimum(products, rows * columns) / np.maximum(rows, columns).clip(1)
            ranks = block_effort(rows, columns, per_row.clip(1))
            effort += (estimates.TRIAL * (products > 0) + price * products + ranks).sum()
        return float(effort)

    def likely_effort_of_series(self, maps: Sequence[int]) -> float:
        """A rough effort for the cokernels of these maps modulo a prime, from their size alone."""
        return _BASIS_GROWTH * estimates.BASIS_TERM * sum(map(self._cokernel_terms, maps))

    def _products(self, i: int, degrees: Degrees) -> np.ndarray:
        """At most so many products of coefficients go into the matrix of map i in each degree."""
        A = self.G.differential(i)
        places = np.column_stack([self.G.degrees(i - 1)[A.rows], self.G.degrees(i)[A.columns]])
        pairs, which = unique_rows(places)
        total = np.zeros(len(degrees))
        for pair, count in zip(pairs.tolist(), np.bincount(which), strict=True):
            heights, widths = (
                _sizes(self.numerator, self.N.weights, [d - shift for d in degrees.values()])
                for shift in pair
            )
            if not len(self.N.presentation):  # a monomial takes a monomial to a monomial
                heights = np.minimum(heights, 1)
            total += count * heights * widths
        return total

    def _top(self, maps: Sequence[int], degrees: Degrees) -> int:
        """The highest degree of N that takes part in these matrices."""
        lowest = min(int(self.G.degrees(j).min()) for i in maps for j in (i - 1, i))
        return max(degrees.values()) - lowest

    def _matrices(self, maps: Sequence[int], degrees: Degrees) -> Blocks:
        N = self.N
        top = self._top(maps, degrees)
        if is_the_ring(N):
            tables = MultiplicationTables.of_ring(N.weights, top)
        else:
            algebra = KernelAlgebra(N) if serves(N) else self.backend.holding(N)
            monomials, products, _ = algebra.normal_forms((), top)
            own = N.degrees_of(monomials)
            tables = MultiplicationTables(own, own[:, None], np.array(N.weights)[:, None], products)
        return _Matrices(self.G.tensor(tables, top), degrees)

    def _by_series(self, maps: Sequence[int], degrees: Degrees, effort: float) -> Solver | Unable:
        """The ranks from the Hilbert series of the cokernels, if this effort finds each of them."""
        if self.likely_effort_of_series(maps) > _BASIS_GROWTH * effort:
            return _TOO_DEAR
        known = {}
        for i in maps:
            cokernel = numerator_of(self._cokernel(i), self.backend, max(degrees.values()), effort)
            if isinstance(cokernel, Unable):
                return cokernel
            image = Counter(self.term(i - 1))
            image.subtract(cokernel)
            ranks = hilbert_values(image, self.N.weights, degrees.values())
            known[i] = dict(zip(degrees, ranks, strict=True))
        return _Found(known)

    def _cokernel_terms(self, i: int) -> int:
        A = self.G.differential(i)
        return len(A) * len(self.N.degrees) + A.shape[0] * len(self.N.presentation)

    def _cokernel(self, i: int) -> Module:
        """The cokernel of map i: a copy of N for each row, modulo the columns times N."""
        N = self.N
        size = (_TERM_BYTES + 16 * len(N.weights)) * self._cokernel_terms(i)
        memory.require(size, "the cokernel of a map of the resolution")
        A = self.G.differential(i)
        count = len(N.degrees)
        columns = _copies(A, count, (count, 1), A.shape[0] * count)
        relations = _copies(N.presentation, A.shape[0], (1, count), A.shape[0] * count)
        shifts = np.add.outer(self.G.degrees(i - 1), N.degrees).ravel()
        return Module(N.field, N.weights, tuple(shifts.tolist()), relations.beside(columns))


def _sizes(numerator: Numerator, weights: Sequence[int], degrees: Iterable[int]) -> np.ndarray:
    """Values of a Hilbert function, as floats for an estimate."""
    values = hilbert_values(numerator, weights, degrees)
    return np.array([min(value, _LARGEST_COUNT) for value in values], dtype=float)


def _copies(A: Polynomials, count: int, row_steps: tuple[int, int], rows: int) -> Polynomials:
    """Copies of a matrix side by side. For steps (a, b), row r of copy k goes to row a r + b k."""
    copy = np.repeat(np.arange(count), len(A))
    terms = np.tile(np.arange(len(A)), count)
    return Polynomials(
        (rows, count * A.shape[1]),
        row_steps[0] * A.rows[terms].astype(np.int64) + row_steps[1] * copy,
        A.columns[terms] + A.shape[1] * copy,
        A.exponents[terms].astype(np.int64),
        A.coefficients[terms],
    )


@dataclass(frozen=True, eq=False)
class _Matrices:
    """The strands of a product in some degrees, as the ``Blocks`` of a task."""

    product: TensorProduct
    degrees: Degrees

    def matrix(self, i: int, blocks: np.ndarray) -> ExactMatrix:
        parts = [self.product.map(i, self.degrees[k]) for k in blocks.tolist()]
        corners = np.cumsum([(0, 0), *(A.shape for A in parts)], axis=0)
        return ExactMatrix(
            tuple(corners[-1]),
            np.concatenate([A.rows + top for A, top in zip(parts, corners[:, 0], strict=False)]),
            np.concatenate([A.columns + at for A, at in zip(parts, corners[:, 1], strict=False)]),
            np.concatenate([A.values for A in parts]),
            parts[0].field,
        )

    def tiled(self, i: int, effort: float) -> None:
        return None

    def tolerance(self, i: int) -> Tolerance:
        raise AssertionError("these matrices are exact")

    def twins(self) -> Sequence[Blocks]:
        return ()


@dataclass(frozen=True)
class _Found:
    """Ranks that are known already, by map and block, as a ``Solver``."""

    known: dict[int, dict[int, int]]

    def ranks(self, blocks: np.ndarray, maps: Sequence[int]) -> dict[int, np.ndarray]:
        return {i: as_counts([self.known[i][k] for k in blocks.tolist()]) for i in maps}
