"""The values of c at which a matrix over a large GF(p)[c] may lose rank, by power series.

Let A have the rank r, and let P and Q be constant matrices for which B = P A Q is invertible of
side r. Where A loses rank, B is singular, and its inverse has a pole. A few random columns of
Q B^-1 P show all those poles. Their power series at a random point take two products of a matrix
with a vector for each term, while an elimination would fill the matrix with long polynomials.

The common denominator is guessed from the series, and then proved. Two choices of P and Q seldom
share a pole at which A keeps its rank.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..arithmetic.flint_library import flint
from ..runtime import estimates, interrupts, memory
from ..runtime.effort import Budget, OverBudget, Unable
from .interpolation import CONFIDENCE_BITS, denominator_of
from .ranks import Line, Loss
from .univariate import Univariate, prime_to, radical, univariate

Matrix = Any
"""An ``nmod_mat`` of python-flint, which ships no types."""

_SPARSENESS = 4
"""The field must have so many elements for each root that a minor may have."""
_GROWTH = 1.3
_STEP_CALLS = 30
"""Python's share of one term of the series is that of so many short entries of an elimination."""


class Block:
    """A matrix over GF(p)[c], given by its lines."""

    def __init__(self, lines: Sequence[Line], p: int) -> None:
        self._lines = lines
        self._p = p
        self._shape = len(lines), 1 + max(map(max, lines))
        lengths = [max(map(len, line.values())) for line in lines]
        self._length = max(lengths)
        self._roots = sum(lengths)
        """More than the degree of any minor."""
        self._generator = np.random.default_rng()

    def effort(self) -> float:
        """About what ``loss`` takes. That is infinite if the field is too small for it."""
        if self._p < _SPARSENESS * self._roots:
            return math.inf
        entries = math.prod(self._shape)
        return 4 * estimates.RATIONAL_ENTRY * entries + self._roots * self._effort_of_term()

    def _effort_of_term(self) -> float:
        entries = math.prod(self._shape) + self._length * sum(map(len, self._lines))
        return _STEP_CALLS * estimates.POLYNOMIAL_ENTRY + 30 * estimates.BLAS_PRODUCT * entries

    def loss(self, known: Univariate, budget: Budget) -> Loss | Unable:
        """The rank, and a multiple of the polynomial of its loss outside the roots of ``known``.

        >>> c = univariate([0, 1], 2**30 - 35)
        >>> lines = [{0: c, 1: c + 1}, {0: c + 1, 1: c}, {0: c * c, 1: c * c + c}]
        >>> rank, polynomial = Block(lines, 2**30 - 35).loss(c**0, Budget(1))
        >>> rank, 2 * polynomial
        (2, 2*x + 1)
        """
        m, n = self._shape
        memory.require(200 * m * n + 40 * self._roots * n * self._vectors(), "a strand's minors")
        rank, point, terms = self._at_a_general_point()
        constant = self._in_flint(terms[:, :n].toarray())
        common = univariate([], self._p)
        for _ in range(1 if m == n == rank else 2):
            series = self._series(self._inverse(constant, rank), terms[:, n:])
            denominator = self._denominator(series, budget)
            if isinstance(denominator, Unable):
                return denominator
            poles = denominator.compose(univariate([-point, 1], self._p))
            common = common.gcd(radical(prime_to(poles, known)))
            if not common.degree():
                break
        return Loss(rank, common)

    def _vectors(self) -> int:
        """How many random columns show all poles. Each misses a given one once in p times."""
        return math.ceil((CONFIDENCE_BITS + math.log2(self._roots)) / math.log2(self._p))

    def _random(self, *shape: int) -> np.ndarray:
        return self._generator.integers(self._p, size=shape)

    def _in_flint(self, A: np.ndarray) -> Matrix:
        return flint().nmod_mat(*A.shape, A.ravel().tolist(), self._p)

    def _at_a_general_point(self) -> tuple[int, int, sparse.csr_matrix]:
        """The rank, a point that has it, and the terms of the expansion there, side by side."""
        p = self._p
        m, n = self._shape
        rows = np.arange(m).repeat(list(map(len, self._lines)))
        columns = np.array([place for line in self._lines for place in line])
        coefficients = np.zeros((len(rows), self._length), dtype=np.int64)
        entries = (f for line in self._lines for f in line.values())
        for own, f in zip(coefficients, entries, strict=True):
            own[: len(f)] = list(map(int, f.coeffs()))

        found = []
        for point in self._random(math.ceil(CONFIDENCE_BITS / math.log2(p / self._roots))).tolist():
            shifted = np.zeros_like(coefficients)
            for coefficient in coefficients.T[::-1]:
                shifted = (point * shifted + np.column_stack([coefficient, shifted[:, :-1]])) % p
            which, powers = np.nonzero(shifted)
            places = rows[which], n * powers + columns[which]
            terms = sparse.csr_matrix((shifted[which, powers], places), (m, n * self._length))
            rank = self._in_flint(terms[:, :n].toarray()).rank()
            found.append((rank, point, terms))
            if rank == min(m, n):
                break
        return max(found, key=lambda one: one[0])

    def _inverse(self, constant: Matrix, rank: int) -> np.ndarray:
        """Q B^-1 P at the point, for a random P and Q."""
        m, n = self._shape
        while True:
            interrupts.check()
            P = self._in_flint(self._random(rank, m)) if rank < m else 1
            Q = self._in_flint(self._random(n, rank)) if rank < n else 1
            try:
                inverse = Q * (P * constant * Q).inv() * P
            except ZeroDivisionError:
                continue
            return np.array(list(map(int, inverse.entries()))).reshape(n, m)

    def _series(self, inverse: np.ndarray, higher: sparse.csr_matrix) -> Iterator[np.ndarray]:
        """The terms of some random columns of Q B^-1 P."""
        m, n = self._shape
        solved = _multiplier(-inverse % self._p, self._p)
        by_higher = _multiplier(higher, self._p)
        latest = np.zeros((higher.shape[1], self._vectors()), dtype=np.int64)
        term = solved(self._random(m, self._vectors()))
        while True:
            yield term
            latest = np.vstack([term, latest])[:-n]
            term = solved(by_higher(latest))

    def _denominator(self, series: Iterator[np.ndarray], budget: Budget) -> Univariate | Unable:
        """A common denominator q of the columns x with this series.

        If the last e terms that we have of q x vanish, where e is the degree of the matrix, then
        its earlier terms solve the whole equation for q x. So q x is a polynomial.
        """
        p = self._p
        margin = self._length
        terms: list[np.ndarray] = []
        while True:
            interrupts.check()
            more = max(int((_GROWTH - 1) * len(terms)), margin + 16)
            if not budget.spend(more * self._effort_of_term()):
                return OverBudget("the minors of its strands take more effort than was allowed")
            terms += [term.ravel() for term in itertools.islice(series, more)]
            table = np.array(terms)
            mixed = (table * self._random(table.shape[1]) % p).sum(axis=1) % p
            modulus = univariate([1], p).left_shift(len(terms))
            q = denominator_of(univariate(mixed.tolist(), p), modulus, margin)
            if q is None:
                continue
            last_terms = np.zeros((margin, len(terms)), dtype=np.int64)
            for k, row in enumerate(last_terms):
                row[::-1][k : k + len(q)] = list(map(int, q.coeffs()))[: len(terms) - k]
            if q.degree() + margin <= len(terms) and not _multiplier(last_terms, p)(table).any():
                return q


def _multiplier(A: np.ndarray | sparse.csr_matrix, p: int) -> Callable[[np.ndarray], np.ndarray]:
    """The product of A with matrices of residues. Those are cut so short that doubles are exact."""
    doubles = A.astype(float)
    bits = 53 - p.bit_length() - int(A.shape[1]).bit_length()
    shifts = np.arange(0, p.bit_length(), bits)

    def times(X: np.ndarray) -> np.ndarray:
        pieces = X[:, :, None] >> shifts & (1 << bits) - 1
        sums = doubles @ pieces.reshape(len(X), X.shape[1] * len(shifts)).astype(float)
        residues = sums.astype(np.int64).reshape(-1, X.shape[1], len(shifts)) % p
        return np.asarray(((residues << shifts) % p).sum(axis=2) % p)

    return times
