"""The value of a matrix of polynomials at a point."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..algebra.polynomials import Polynomials
from ..arithmetic.blocks import unique_rows
from ..arithmetic.exact import ExactMatrix, whole
from ..arithmetic.fields import Field
from ..runtime import memory
from ..runtime.errors import InputError


def value_at(
    A: Polynomials, field: Field | None, point: Iterable[object]
) -> ExactMatrix | np.ndarray:
    """A at a point: exact if the coefficients and the point lie in ``field``, else in doubles."""
    count = A.exponents.shape[1]
    try:
        coordinates = list(point)
    except TypeError:
        raise InputError(f"expected a list of coordinates, not {point!r:.40}") from None
    if len(coordinates) != count:
        hint = "; an affine point needs a last coordinate 1" * (len(coordinates) == count - 1)
        raise InputError(f"expected a point with {count} coordinates, not {len(coordinates)}{hint}")
    if field and field.characteristic:
        return _exact_value(A, field, [_residue(x, field) for x in coordinates])
    if field and all(isinstance(x, numbers.Rational) for x in coordinates):
        return _exact_value(A, field, list(map(_fraction, coordinates)))
    return _rounded_value(A, coordinates)


def _fraction(x: Any) -> Fraction:
    """A rational number of Python, NumPy, gmpy2 or Sage, as Python's."""
    return Fraction(whole(x.numerator), whole(x.denominator))


def _residue(x: Any, field: Field) -> int:
    p = field.characteristic
    if isinstance(x, numbers.Rational) and (number := _fraction(x)).denominator % p:
        return number.numerator * pow(number.denominator, -1, p) % p
    if getattr(x, "modulus", lambda: None)() == p:  # an element of Sage's GF(p)
        return int(x)
    raise InputError(f"expected a coordinate in {field}, not {x!r:.40}")


def _exact_value(A: Polynomials, field: Field, point: Sequence[int | Fraction]) -> ExactMatrix:
    if not len(A):
        return ExactMatrix(A.shape, [], [], [], field)
    p = field.characteristic
    monomials, which = unique_rows(A.exponents)
    values = np.ones(len(monomials), dtype=object)
    for x, exponents in zip(point, monomials.T.tolist(), strict=True):
        powers = {e: pow(int(x), e, p) if p else x**e for e in set(exponents)}
        values *= np.array([powers[e] for e in exponents], dtype=object)
    places, entry = unique_rows(np.column_stack([A.rows, A.columns]))
    sums = np.zeros(len(places), dtype=object)
    np.add.at(sums, entry, A.coefficients.astype(object) * values[which])
    return ExactMatrix(A.shape, places[:, 0], places[:, 1], sums, field)


def _rounded_value(A: Polynomials, coordinates: list[Any]) -> np.ndarray:
    try:
        point = np.array([complex(x) for x in coordinates if not isinstance(x, str)])
    except (TypeError, OverflowError):
        point = np.array([])
    if len(point) < len(coordinates) or not np.isfinite(point).all():
        raise InputError(f"expected a point of finite numbers, not {coordinates!r:.60}")
    if not point.imag.any():
        point = point.real
    memory.require(16 * A.shape[0] * A.shape[1], "the value of this map")
    too_large = InputError("the value of this map is beyond the range of doubles")
    try:
        values = A.coefficients.astype(complex if A.coefficients.dtype == complex else float)
    except OverflowError:
        raise too_large from None
    with np.errstate(over="ignore", invalid="ignore"):
        for x, exponents in zip(point, A.exponents.T, strict=True):
            values = values * x**exponents
        matrix = np.zeros(A.shape, dtype=values.dtype)
        np.add.at(matrix, (A.rows, A.columns), values)
    if not np.isfinite(matrix).all():
        raise too_large
    return matrix
