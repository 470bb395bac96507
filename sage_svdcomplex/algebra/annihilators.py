"""The ideal of some points, and the apolar ideal of a form, over QQ or a prime field below 2^31.

In each degree such an ideal is the kernel of a matrix of *conditions*, with a column for each
monomial. Only the monomials that no earlier lead term divides need a column. With these in
ascending order, the echelon basis of the kernel is the next part of the reduced Groebner basis, as
in the algorithm of Buchberger and Moeller.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np
from scipy import sparse

from ..arithmetic.blocks import unique_rows
from ..arithmetic.flint_library import flint
from ..arithmetic.lifting import plain_rational
from ..arithmetic.modular import centred, reduced_echelon
from ..runtime import interrupts, memory
from .columns import chosen, number_array
from .polynomials import Polynomials

Conditions = Callable[[np.ndarray, int], np.ndarray]
"""The matrix for some monomials of one degree: modulo a prime, or for 0 in integers."""

_TRIAL_PRIME = 4194301
"""Columns that are independent modulo any prime are so over QQ, and need no long numbers."""

_ENTRY_BYTES = 40


class Piece(NamedTuple):
    """The elements of the basis in one degree, and the dimension of the quotient there."""

    forms: Polynomials
    dimension: int


def pieces_of_points(points: Sequence[Sequence[int]], p: int) -> Iterator[Piece]:
    """The pieces from degree 1 that generate the ideal of some points with integer coordinates.

    They end one degree past the first in which the points are independent. Over QQ, for p = 0, the
    points must be distinct.

    >>> [piece.dimension for piece in pieces_of_points([[1, 0], [0, 1], [1, 1]], 0)]
    [2, 3, 3]
    """
    coordinates = np.array(_distinct_modulo(points, p) if p else points, dtype=object)
    count, variables = coordinates.shape

    def values(monomials: np.ndarray, prime: int) -> np.ndarray:
        _require_room(count, monomials)
        return _evaluated(coordinates, monomials, prime)

    were_independent = False
    for piece in _pieces(values, variables, p):
        yield piece
        if were_independent:
            return
        were_independent = piece.dimension == count


def ideal_of_points(points: Sequence[Sequence[int]], p: int) -> Polynomials:
    """Generators of the ideal of some points, as a matrix of one row."""
    return joined([piece.forms for piece in pieces_of_points(points, p)])


def apolar_ideal_of(form: Mapping[tuple[int, ...], int], p: int) -> Polynomials:
    """Generators of the operators that annihilate a form with integer coefficients, as one row.

    >>> apolar_ideal_of({(1, 1): 1}, 0).to_columns()
    [[(0, (0, 2), 1)], [(0, (2, 0), 1)]]
    """
    exponents = np.array(list(form), dtype=np.int64)
    degree = int(exponents[0].sum())
    # Differentiating by x^e takes c x^e to c e!.
    moments = np.array([c * math.prod(map(math.factorial, e)) for e, c in form.items()], object)

    def catalecticant(monomials: np.ndarray, prime: int) -> np.ndarray:
        multiples = [np.flatnonzero((exponents >= monomial).all(axis=1)) for monomial in monomials]
        terms = np.concatenate([np.zeros(0, dtype=np.int64), *multiples])
        columns = np.repeat(np.arange(len(monomials)), list(map(len, multiples)))
        quotients, rows = unique_rows(exponents[terms] - monomials[columns])
        _require_room(len(quotients), monomials)
        matrix = np.zeros((len(quotients), len(monomials)), dtype=np.int64 if prime else object)
        matrix[rows, columns] = (moments % prime if prime else moments)[terms]
        return matrix

    pieces = _pieces(catalecticant, exponents.shape[1], p)
    *lower, last = (piece.forms for piece in itertools.islice(pieces, degree + 1))
    # The last are monomials. Checkpoints know the ideal with those in lexicographic order.
    return joined([*lower, chosen(last, np.lexsort(-last.exponents.T[::-1]))])


def joined(matrices: Sequence[Polynomials]) -> Polynomials:
    """Some matrices of one row, side by side."""
    starts = np.cumsum([0, *(matrix.shape[1] for matrix in matrices)])
    shifted = [matrix.columns + start for matrix, start in zip(matrices, starts, strict=False)]
    columns = np.concatenate(shifted)
    return Polynomials(
        (1, int(starts[-1])),
        np.zeros_like(columns),
        columns,
        np.concatenate([matrix.exponents for matrix in matrices]),
        np.concatenate([matrix.coefficients for matrix in matrices]),
    )


def _pieces(conditions: Conditions, variables: int, p: int) -> Iterator[Piece]:
    """The pieces of degree 1, 2, ... of the ideal that some conditions define."""
    standard = np.zeros((1, variables), dtype=np.int64)
    while True:
        interrupts.check()
        monomials = _next_monomials(standard)
        prime = p or _TRIAL_PRIME
        pivots, tails = _kernel_modulo(conditions(monomials, prime), prime)
        if not p and len(pivots) < len(monomials):
            pivots, tails = _kernel_over_qq(conditions(monomials, 0))
        standard = monomials[pivots]
        leads = np.delete(monomials, pivots, axis=0)
        yield Piece(_monic_forms(leads, standard, tails), len(standard))


def _next_monomials(standard: np.ndarray) -> np.ndarray:
    """The monomials of the next degree all of whose divisors are standard, in ascending order."""
    count, variables = standard.shape
    memory.require(24 * count * variables**2, "the monomials of one degree")
    products = (standard[:, None, :] + np.eye(variables, dtype=np.int64)).reshape(-1, variables)
    reversed_exponents, which = unique_rows(products[:, ::-1])
    divisors = np.bincount(which, minlength=len(reversed_exponents))
    return reversed_exponents[divisors == np.count_nonzero(reversed_exponents, axis=1)][::-1, ::-1]


def _kernel_modulo(matrix: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray]:
    """The pivot columns; and for each other column, the entries there of its kernel vector."""
    pivots, echelon = reduced_echelon(sparse.csr_matrix(matrix), p, matrix.shape[1])
    order = np.argsort(pivots)
    tails = -np.delete(echelon[order], pivots, axis=1).T.astype(np.int64)
    return pivots[order], centred(tails % p, p)


def _kernel_over_qq(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pivot columns; and for each other column, the entries there of its kernel vector."""
    width = matrix.shape[1]
    echelon, denominator, rank = flint().fmpz_mat(*matrix.shape, matrix.ravel().tolist()).rref()
    pivots: list[int] = []
    for j in range(width):
        if len(pivots) < rank and echelon[len(pivots), j]:
            pivots.append(j)
    free = sorted(set(range(width)) - set(pivots))
    divisor = gmpy2.mpz(-int(denominator))
    tails: list[int | Fraction] = [
        plain_rational(gmpy2.mpq(int(echelon[i, j]), divisor)) for j in free for i in range(rank)
    ]
    return np.array(pivots, dtype=np.int64), number_array(tails).reshape(len(free), rank)


def _monic_forms(leads: np.ndarray, standard: np.ndarray, tails: np.ndarray) -> Polynomials:
    """Each lead monomial plus its row of ``tails`` times the standard ones, the greatest first."""
    coefficients = np.hstack([np.ones((len(leads), 1), dtype=tails.dtype), tails[:, ::-1]])
    columns, places = np.nonzero(coefficients)
    monomials = np.vstack([leads, standard[::-1]])
    exponents = monomials[np.where(places == 0, columns, len(leads) + places - 1)]
    rows = np.zeros_like(columns)
    return Polynomials((1, len(leads)), rows, columns, exponents, coefficients[columns, places])


def _distinct_modulo(points: Sequence[Sequence[int]], p: int) -> list[tuple[int, ...]]:
    distinct: dict[tuple[int, ...], None] = {}
    for point in points:
        inverse = pow(next(c for c in point if c % p), -1, p)
        distinct[tuple(c * inverse % p for c in point)] = None
    return list(distinct)


def _evaluated(coordinates: np.ndarray, monomials: np.ndarray, p: int) -> np.ndarray:
    """The value of each monomial at each point: modulo p, or for 0 in integers."""

    def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return a * b % p if p else a * b

    if p:
        coordinates = (coordinates % p).astype(np.int64)
    values = np.ones((len(monomials), len(coordinates)), dtype=coordinates.dtype)
    for exponents, coordinate in zip(monomials.T, coordinates.T, strict=True):
        factors = itertools.repeat(coordinate, exponents.max(initial=0))
        powers = np.array([coordinate * 0 + 1, *itertools.accumulate(factors, product)])
        having = np.flatnonzero(exponents)
        values[having] = product(values[having], powers[exponents[having]])
    return values.T


def _require_room(rows: int, monomials: np.ndarray) -> None:
    degree = int(monomials[:1].sum())
    size = _ENTRY_BYTES * rows * len(monomials)
    memory.require(size, f"the conditions on forms of degree {degree}")
