"""The values of c at which a matrix over a large GF(p)[c] may lose rank, by power series.

Let A have the rank r, and let P and Q be constant matrices for which B = P A Q is invertible of
side r. Where A loses rank, B is singular, and its inverse has a pole. A few random columns of
Q B^-1 P show all those poles. Their power series at a random point take two products of a matrix
with a vector for each term, while an elimination would fill the matrix with long polynomials.

The common denominator is guessed from the series, and then proved. The first B is a submatrix
of low degree. Poles at which A keeps its rank are then removed, by the cheapest means that will do:
a few combinations of the other lines are added to B; the rank is taken at the poles in GF(p); and
at last P and Q are wholly random, which raises the degree most.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from ..arithmetic.flint_library import flint
from ..arithmetic.modular import dense_pivots
from ..runtime import estimates, interrupts, memory
from ..runtime.effort import Budget, OverBudget, Unable
from .interpolation import CONFIDENCE_BITS, denominator_of
from .ranks import Line, Loss
from .univariate import Univariate, prime_to, radical, univariate

_SPARSENESS = 4
"""The field must have so many elements for each root that a minor may have."""
_GROWTH = 1.2
_FEW_LINES = 3
_LONGEST_SUM = 1 << 20
"""Doubles hold the products of ``_multiplier`` with fewer summands."""
_STEP_CALLS = 30
"""Python's share of one term of the series is that of so many short entries of an elimination."""


class Block:
    """A matrix over GF(p)[c], given by its lines."""

    def __init__(self, lines: Sequence[Line], p: int) -> None:
        self._p = p
        self._shape = len(lines), 1 + max(map(max, lines))
        self._rows = np.arange(len(lines)).repeat(list(map(len, lines)))
        self._columns = np.array([place for line in lines for place in line])
        self._entries = [f for line in lines for f in line.values()]
        lengths = [max(map(len, line.values())) for line in lines]
        self._length = max(lengths)
        self._roots = sum(lengths)
        """More than the degree of any minor."""
        self._generator = np.random.default_rng()

    def effort(self) -> float:
        """About what ``loss`` takes. It is infinite for a small field or a huge degree."""
        longest_sum = self._shape[1] * self._length + 3 * self._roots
        if self._p < _SPARSENESS * self._roots or longest_sum >= _LONGEST_SUM:
            return math.inf
        entries = math.prod(self._shape)
        once = 4 * estimates.RATIONAL_ENTRY * entries + self._roots * self._effort_of_term()
        return 10 * estimates.BLAS_BLOCK + once * (1 if len(set(self._shape)) == 1 else 2)

    def _effort_of_term(self) -> float:
        entries = math.prod(self._shape) + self._length * len(self._entries)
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
        tries = math.ceil(CONFIDENCE_BITS / math.log2(self._p / self._roots))
        rows, columns, point = self._largest_minor(self._random(tries).tolist())
        rank = len(rows)
        terms = self._expansion(point, self._length)
        constant = terms[:, :n].toarray()
        common = univariate([], self._p)
        lost = univariate([1], self._p)
        for mixed in 0, _FEW_LINES, rank:
            series = self._series(self._inverse(constant, rows, columns, mixed), terms[:, n:])
            denominator = self._denominator(series, budget)
            if isinstance(denominator, Unable):
                return denominator
            poles = denominator.compose(univariate([-point, 1], self._p))
            common = common.gcd(radical(prime_to(poles, known)))
            for root, _ in common.roots() if mixed else ():
                factor = univariate([-int(root), 1], self._p)
                common //= factor
                if len(self._largest_minor([int(root)])[0]) < rank:
                    lost *= factor
            if not common.degree() or m == n == rank:
                break
        return Loss(rank, lost * common)

    def _vectors(self) -> int:
        """How many random columns show all poles. Each misses a given one once in p times."""
        return math.ceil((CONFIDENCE_BITS + math.log2(self._roots)) / math.log2(self._p))

    def _random(self, *shape: int) -> np.ndarray:
        return self._generator.integers(self._p, size=shape)

    @functools.cached_property
    def _coefficients(self) -> np.ndarray:
        coefficients = np.zeros((len(self._entries), self._length), dtype=np.int64)
        for own, f in zip(coefficients, self._entries, strict=True):
            own[: len(f)] = list(map(int, f.coeffs()))
        return coefficients

    def _expansion(self, point: int, count: int) -> sparse.csr_matrix:
        """So many terms of the expansion of the matrix at a point, side by side."""
        m, n = self._shape
        shifted = np.zeros((len(self._entries), count), dtype=np.int64)
        for coefficient in self._coefficients.T[::-1]:
            shifted = (point * shifted + np.column_stack([coefficient, shifted[:, :-1]])) % self._p
        which, powers = np.nonzero(shifted)
        places = self._rows[which], n * powers + self._columns[which]
        return sparse.csr_matrix((shifted[which, powers], places), (m, n * count))

    def _largest_minor(self, points: Sequence[int]) -> tuple[np.ndarray, np.ndarray, int]:
        """The rows and columns of a largest minor that is nonzero at one of some points, and that
        point. Lines with short entries are preferred."""
        lengths = list(map(len, self._entries))
        rows = np.argsort(np.bincount(self._rows, lengths, self._shape[0]))
        columns = np.argsort(np.bincount(self._columns, lengths, self._shape[1]))
        found = []
        for point in points:
            ordered = self._expansion(point, 1).toarray()[np.ix_(rows, columns)]
            pivot_rows, pivot_columns = dense_pivots(1.0 * ordered, self._p)
            found.append((rows[pivot_rows], columns[pivot_columns], point))
            if len(pivot_rows) == min(self._shape):
                break
        return max(found, key=lambda minor: len(minor[0]))

    def _inverse(
        self, A: np.ndarray, rows: np.ndarray, columns: np.ndarray, mixed: int
    ) -> np.ndarray:
        """Q B^-1 P for a constant matrix A. P and Q pick a minor, plus random matrices of the rank
        ``mixed``."""
        p = self._p

        def picking(lines: np.ndarray, size: int) -> np.ndarray:
            picked = np.eye(size, dtype=np.int64)[lines]
            if mixed and len(lines) < size:
                picked += _multiplier(self._random(len(lines), mixed), p)(self._random(mixed, size))
            return picked % p

        while True:
            interrupts.check()
            P = picking(rows, A.shape[0])
            Q = picking(columns, A.shape[1]).T
            B = _multiplier(P, p)(_multiplier(A, p)(Q))
            try:
                inverse = flint().nmod_mat(B.tolist(), p).inv()
            except ZeroDivisionError:
                continue
            entries = np.array(list(map(int, inverse.entries()))).reshape(B.shape)
            return _multiplier(P.T, p)(_multiplier(Q, p)(entries).T).T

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
