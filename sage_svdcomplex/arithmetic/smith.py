"""The Smith form of a dense integer matrix, with nothing factored and nothing left to chance.

Let A have rank r, and let d be a nonzero minor of size r - 1. At a prime that does not divide d,
the first r - 1 invariant factors are units, and the last is the gcd c of the minors of size r that
border d. At a prime that does not divide c, all r are units. So only the primes of gcd(c, d) are
left, and elimination modulo their powers settles them. A composite number serves as a prime there,
until a zero divisor splits it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from ..runtime import interrupts, memory
from .exact import ExactMatrix
from .fields import INT64_BOUND
from .flint_library import flint
from .modular import dense_pivots
from .primes import FIRST_BITS, descending_primes

FlintMatrix = Any
"""An ``fmpz_mat``. FLINT is imported only when it is needed."""

_SMALL_MODULUS = 1 << 19
"""Up to this modulus, doubles hold a sum of 30,000 products of residues."""

_SMALL_PRIMES = [p for p in range(1000) if gmpy2.is_prime(p)]
"""These are split off beforehand, since machine integers hold their powers."""

_THIN = 8
"""A product of long numbers with a shorter side does not repay the conversion to FLINT."""


def rank_and_orders(A: ExactMatrix) -> tuple[int, list[int]]:
    """The rank of a nonzero integer matrix, and cyclic groups whose sum is its cokernel's torsion.

    >>> A = ExactMatrix.from_dense([[2, 4, 4], [-6, 6, 12], [-4, 10, 16]])
    >>> rank, orders = rank_and_orders(A)
    >>> rank, invariant_factors(orders)
    (2, (2, 6))
    """
    # FLINT's rank solves for every column without a pivot, so the fewer columns the better.
    tall = A if A.shape[0] >= A.shape[1] else A.T
    what = f"the Smith form of a dense {A.shape[0]} x {A.shape[1]} matrix"
    with memory.reserved(64 * A.shape[0] * A.shape[1], what):
        entries = tall.toarray()
        rank, minor, bordering, hint = _minors(entries)
        shared = math.gcd(minor, bordering)
        divisors = [math.gcd(shared, x) for x in (hint, *_SMALL_PRIMES)]
        moduli = coprime_base([shared, *divisors])
        orders = []
        while moduli:
            q = moduli.pop()
            try:
                orders += _orders_at(entries, rank, q)
            except _ZeroDivisorError as error:
                moduli += coprime_base([error.divisor, q // error.divisor])
    while (common := math.gcd(bordering, shared)) > 1:
        bordering = int(gmpy2.remove(bordering, common)[0])
    return rank, [*orders, bordering]


def invariant_factors(orders: Iterable[int]) -> tuple[int, ...]:
    """The invariant factors above 1 of a sum of cyclic groups. Each divides the next.

    >>> invariant_factors([4, 1, 6, 5])
    (2, 60)
    """
    counts = Counter(orders)
    descending: list[int] = []
    for q in coprime_base(counts):
        interrupts.check()
        exponents = []
        for order in [order for order in counts if order % q == 0]:
            exponents += [int(gmpy2.remove(order, q)[1])] * counts[order]
        descending += [1] * (len(exponents) - len(descending))
        for k, exponent in enumerate(sorted(exponents, reverse=True)):
            descending[k] *= q**exponent
    return tuple(reversed(descending))


def coprime_base(numbers: Iterable[int]) -> list[int]:
    """Coprime integers above 1, of whose powers each of these positive numbers is a product.

    >>> sorted(coprime_base([35 * 4, 35 * 6]))
    [2, 3, 35]
    """
    base: list[int] = []
    waiting = sorted(set(numbers), reverse=True)
    while waiting:
        x = waiting.pop()
        if x == 1:
            continue
        q = next((q for q in base if math.gcd(x, q) > 1), None)
        if q is None:
            base.append(x)
        elif x % q == 0:
            waiting.append(int(gmpy2.remove(x, q)[0]))
        else:
            common = math.gcd(x, q)
            base.remove(q)
            waiting += [x // common, q // common, common]
    return base


class _Minors(NamedTuple):
    """The ``rank`` r, a nonzero ``minor`` of size r - 1, and the gcd of those ``bordering`` it.

    The ``hint`` divides the minor. It tends to have all its primes, but to far lower powers.
    """

    rank: int
    minor: int
    bordering: int
    hint: int


def _minors(A: np.ndarray) -> _Minors:
    matrix = flint().fmpz_mat
    whole = matrix(A.tolist())
    rank = None
    # A prime only shows that a minor is not zero. Unless it is of full size, FLINT proves the rank.
    for p in descending_primes(FIRST_BITS):
        rows, columns = dense_pivots((A % p).astype(float), p)
        if rank is None:
            rank = len(rows) if len(rows) == min(A.shape) else int(whole.rank())
        if len(rows) == rank:
            break
    assert rank == len(rows)
    if rank == 1:
        return _Minors(1, 1, math.gcd(*A.ravel().tolist()), 1)

    last_row = int(rows[-1])
    rows = rows[:-1]
    _, kept = dense_pivots((A[np.ix_(rows, columns)] % p).astype(float), p)
    (last_column,) = np.delete(columns, kept).tolist()
    columns = columns[kept]
    square = matrix(A[np.ix_(rows, columns)].tolist())
    minor = abs(int(square.det()))

    # The bordering minors form a matrix of rank 1, so one row and one column give their gcd.
    column, denominator = _cleared(whole, square, A[rows, last_column], columns, last_column)
    row, other_denominator = _cleared(
        whole.transpose(), square.transpose(), A[last_row, columns], rows, last_row
    )
    bordering = math.gcd(*column) * math.gcd(*row) * minor // abs(column[last_row])
    return _Minors(rank, minor, bordering // other_denominator, denominator)


def _cleared(
    whole: FlintMatrix, square: FlintMatrix, border: np.ndarray, columns: np.ndarray, last: int
) -> tuple[list[int], int]:
    """Column ``last``, less the combination of ``columns`` that clears it in the square's rows.

    ``border`` is its part in those rows. The result is a list of numerators, and their denominator.
    Times the determinant of the ``square``, these fractions are the minors that border it.
    """
    interrupts.check()
    matrix = flint().fmpz_mat
    solution, denominator = square.solve(matrix(border[:, None].tolist())).numer_denom()
    weights = np.zeros((whole.ncols(), 1), dtype=object)
    weights[columns, 0] = [-int(x) for x in solution.entries()]
    weights[last] = int(denominator)
    return list(map(int, (whole * matrix(weights.tolist())).entries())), int(denominator)


class _ZeroDivisorError(Exception):
    """A number that served as a prime has shown a proper ``divisor``."""

    def __init__(self, divisor: int) -> None:
        self.divisor = divisor


def _orders_at(A: np.ndarray, rank: int, q: int) -> list[int]:
    """For each of the ``rank`` invariant factors, its part at the primes of q: a power of q."""
    digits = int(math.log(_SMALL_MODULUS, q)) or 2
    while True:
        modulus = q**digits
        rest = _residues(A, modulus)
        orders: list[int] = []
        for exponent in range(digits):
            columns, _, rest = _echelon(rest, q, modulus)
            orders += [q**exponent] * len(columns)
            if len(orders) == rank:
                return orders
            modulus //= q
            rest = np.delete(rest[(rest != 0).any(axis=1)], columns, axis=1) // q
        digits *= 2


class _Echelon(NamedTuple):
    """Rows that span the same as some given ones, modulo a power of q.

    The ``basis`` is the identity in the pivot ``columns``. The ``rest`` is 0 there, and is a
    multiple of q.
    """

    columns: np.ndarray
    basis: np.ndarray
    rest: np.ndarray


def _echelon(A: np.ndarray, q: int, modulus: int) -> _Echelon:
    """Eliminate all units, by halves, so that the work is in products of matrices."""
    is_nonzero = A % q != 0
    if not is_nonzero.any():
        return _Echelon(np.zeros(0, dtype=int), A[:0], A)
    if len(A) == 1:
        column = is_nonzero.argmax()
        pivot = int(A[0, column])
        if (divisor := math.gcd(pivot, q)) > 1:
            raise _ZeroDivisorError(divisor)
        inverse = np.array([[int(gmpy2.invert(pivot, modulus))]], dtype=A.dtype)
        return _Echelon(np.array([column]), _product(inverse, A, modulus), A[:0])

    def reduced(B: np.ndarray, by: _Echelon) -> np.ndarray:
        if not len(B) or not len(by.basis):
            return B
        return (B - _product(B[:, by.columns], by.basis, modulus)) % modulus

    interrupts.check()
    top = _echelon(A[: len(A) // 2], q, modulus)
    bottom = _echelon(reduced(A[len(A) // 2 :], top), q, modulus)
    return _Echelon(
        np.concatenate([top.columns, bottom.columns]),
        np.concatenate([reduced(top.basis, bottom), bottom.basis]),
        np.concatenate([reduced(top.rest, bottom), bottom.rest]),
    )


def _residues(A: np.ndarray, modulus: int) -> np.ndarray:
    """The entries from 0 below the modulus, as int64 if that holds them."""
    if modulus < INT64_BOUND:
        return (A % modulus).astype(np.int64, copy=False)
    return A.astype(object) % modulus


def _product(A: np.ndarray, B: np.ndarray, modulus: int) -> np.ndarray:
    """The product of two matrices of residues."""
    if len(B) * modulus**2 < 1 << 53:
        return (A.astype(float) @ B.astype(float)).astype(np.int64) % modulus
    if min(len(A), *B.shape) < _THIN:
        return _residues(A.astype(object) @ B.astype(object), modulus)
    product = flint().fmpz_mat(A.tolist()) * flint().fmpz_mat(B.tolist())
    entries = np.array(list(map(int, product.entries())), dtype=object)
    return _residues(entries.reshape(len(A), -1), modulus)
