"""The value of a matrix of polynomials at a point."""

from __future__ import annotations

import functools
import math
import numbers
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..algebra.free_complex import Ring
from ..algebra.polynomials import Polynomials
from ..arithmetic.blocks import unique_rows
from ..arithmetic.exact import ExactMatrix, whole
from ..arithmetic.fields import Field
from ..arithmetic.flint_library import flint
from ..runtime import memory
from ..runtime.errors import InputError


def value_at(A: Polynomials, ring: Ring, point: Iterable[object]) -> ExactMatrix | np.ndarray:
    """A at a point of its ring: exact if the coefficients and the point are, else in doubles."""
    if ring.skew:
        raise InputError("variables that do not commute have no values at a point; take terms(i)")
    if ring.parameters:
        raise InputError(
            f"a matrix of numbers cannot lie over {ring.field_name}; take terms(i), or substitute "
            "the point in Sage or in Macaulay2"
        )
    count = A.exponents.shape[1]
    try:
        coordinates = list(point)
    except TypeError:
        raise InputError(f"expected a list of coordinates, not {point!r:.40}") from None
    if len(coordinates) != count:
        hint = "; an affine point needs a last coordinate 1" * (len(coordinates) == count - 1)
        raise InputError(f"expected a point with {count} coordinates, not {len(coordinates)}{hint}")
    field = ring.field
    exact: list[int] | list[Fraction]
    if field and field.modulus:
        exact = [_code(x, field) for x in coordinates]
    elif field and field.characteristic:
        exact = [_residue(x, field) for x in coordinates]
    elif field and all(isinstance(x, numbers.Rational) for x in coordinates):
        exact = list(map(_fraction, coordinates))
    elif ring.relations is None:
        return _rounded_value(A, coordinates)
    else:
        raise InputError("the relations of a quotient ring must hold exactly; expected fractions")
    evaluate = _value_in_extension if field.modulus else _exact_value
    if ring.relations is not None and evaluate(ring.relations, field, exact).nnz:
        raise InputError("the relations of the ring do not vanish at this point, as they must")
    return evaluate(A, field, exact)


def exact_scalar(x: object, field: Field) -> int | Fraction:
    """A user's number as an element of QQ or of a prime field."""
    if field.characteristic:
        return _residue(x, field)
    if not isinstance(x, numbers.Rational):
        raise InputError(f"expected an integer or a fraction, not {x!r:.40}")
    return _fraction(x)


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


def _code(x: Any, field: Field) -> int:
    """An element of GF(p^k) as its integer. Negative numbers and fractions stand for themselves."""
    p = field.characteristic
    parent = x.parent() if hasattr(x, "parent") else None
    if parent is not None and parent.characteristic() == p and parent.degree() > 1:
        if tuple(map(int, parent.modulus().list())) != field.modulus:
            raise InputError(f"expected a coordinate in the ring's own {field}, not in {parent}")
        return sum(int(c) * p**j for j, c in enumerate(x.polynomial().list()))
    # In Sage an integer stands for its residue, since the field has its own elements there.
    if parent is not None or not isinstance(x, numbers.Integral) or int(x) < 0:
        return _residue(x, field)
    if int(x) >= p**field.degree:
        raise InputError(f"expected the code of an element of {field}, below its order; not {x}")
    return int(x)


def _value_in_extension(
    A: Polynomials, field: Field, point: Sequence[int | Fraction]
) -> ExactMatrix:
    """A matrix over GF(p^k) at a point whose coordinates are codes."""
    p = field.characteristic
    context = flint().fq_default_ctx(modulus=flint().fmpz_mod_poly_ctx(p)(list(field.modulus)))
    element = functools.cache(lambda code: context(field.digits(int(code))))
    sums: dict[tuple[int, int], Any] = {}
    for j, column in enumerate(A.to_columns()):
        for i, exponents, c in column:
            powers = (element(x) ** e for x, e in zip(point, exponents, strict=True) if e)
            sums[i, j] = math.prod(powers, start=element(c)) + sums.get((i, j), 0)
    codes = [sum(int(c) * p**k for k, c in enumerate(x.to_list())) for x in sums.values()]
    rows, columns = np.array(list(sums), dtype=np.int64).reshape(-1, 2).T
    return ExactMatrix(A.shape, rows, columns, np.array(codes, dtype=object), field)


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
