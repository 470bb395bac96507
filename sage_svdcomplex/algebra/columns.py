"""The columns of a matrix of polynomials: in a standard form, chosen, or split by degree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.blocks import ranges, unique_rows
from .polynomials import Polynomials


def number_array(numbers: Sequence[int | Fraction]) -> np.ndarray:
    """Rational numbers as the coefficients of ``Polynomials``: machine integers if all fit."""
    plain = [c.numerator if c.denominator == 1 else c for c in numbers]
    are_small = all(type(c) is int and abs(c) < 1 << 62 for c in plain)
    return np.array(plain, dtype=np.int64 if are_small else object)


def collected(matrix: Polynomials, weights: Sequence[int], p: int) -> Polynomials:
    """The matrix with like terms added, and each entry in descending order of its terms.

    Modulo a prime p, the coefficients must be integers, and come to lie from -p/2 to p/2.

    >>> column = [(0, (0, 1), 2), (0, (1, 0), 4), (0, (0, 1), 2)]
    >>> collected(Polynomials.from_columns([column], 1, 2), [1, 1], 5).to_columns()
    [[(0, (1, 0), -1), (0, (0, 1), -1)]]
    """
    degrees = matrix.exponents @ np.array(weights, dtype=np.int64)
    keys = np.column_stack([matrix.columns, matrix.rows, -degrees, matrix.exponents[:, ::-1]])
    keys, which = unique_rows(keys)
    # In machine integers, a sum or a residue modulo a long prime could overflow.
    is_roomy = len(keys) == len(matrix) and p < 1 << 62 and matrix.coefficients.dtype == np.int64
    sums = np.zeros(len(keys), dtype=np.int64 if is_roomy else object)
    if len(keys) == len(matrix):
        sums[which] = matrix.coefficients
    else:
        np.add.at(sums, which, matrix.coefficients.astype(object))
    if p:
        half = (p - 1) // 2
        sums = (sums + half) % p - half
    numbers = sums if is_roomy else number_array(list(sums))
    result = Polynomials(matrix.shape, keys[:, 1], keys[:, 0], keys[:, :2:-1], numbers)
    return result.where(np.flatnonzero(result.coefficients))


def nonzero_columns(matrix: Polynomials) -> np.ndarray:
    """The numbers of the columns that have a term."""
    return np.unique(matrix.columns)


def chosen(matrix: Polynomials, numbers: Sequence[int] | np.ndarray) -> Polynomials:
    """The matrix of the columns that have these numbers, in this order."""
    wanted = np.array(numbers, dtype=np.int64)
    starts = np.searchsorted(matrix.columns, wanted)
    lengths = np.searchsorted(matrix.columns, wanted, side="right") - starts
    return replace(
        matrix.where(ranges(starts, lengths)),
        shape=(matrix.shape[0], len(wanted)),
        columns=np.repeat(np.arange(len(wanted)), lengths),
    )


def without_zero_columns(matrix: Polynomials) -> Polynomials:
    return chosen(matrix, nonzero_columns(matrix))


def homogeneous_parts(matrix: Polynomials, degrees: np.ndarray) -> tuple[Polynomials, np.ndarray]:
    """A column for each homogeneous part of a column, and the column that each came from.

    ``degrees`` has a row for each term: its multidegree, with that of its row.
    """
    keys, which = unique_rows(np.column_stack([matrix.columns, degrees]))
    parts = replace(matrix, shape=(matrix.shape[0], len(keys)), columns=which)
    return parts.where(np.argsort(which, kind="stable")), keys[:, 0]
