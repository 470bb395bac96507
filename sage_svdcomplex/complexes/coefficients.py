"""A complex with other coefficients: the integers, or a finite field."""

from __future__ import annotations

import numbers

import numpy as np

from ..arithmetic.exact import ExactMatrix, number_text
from ..arithmetic.fields import QQ, Field
from ..arithmetic.matrices import DOUBLE, Matrix, pattern
from ..runtime.errors import InputError
from .matrix_complex import MatrixComplex, map_name

_EXACTLY = "expected it as an integer, with all its digits"


def over_integers(C: MatrixComplex) -> MatrixComplex:
    """The complex with exact integers for entries. Any other entry is refused by its place."""
    if C.field and C.field.characteristic:
        raise InputError(
            f"expected integers, but the complex is over {C.field}; svd_homology takes it"
        )
    maps = {}
    for i, A in zip(C.degrees[1:], C.maps, strict=True):
        given = C._longer[i].matrix if i in C._longer else A
        maps[i] = _integers(given, C.precision or DOUBLE, map_name(i))
        if rounding := C._roundings.get(i):
            is_exact = rounding.bounds(maps[i].values) < 1
            _require(maps[i], is_exact.tolist(), map_name(i), f"shows {rounding}; {_EXACTLY}")
    return C if C.field else _with_field(C, maps, QQ)


def over_field(C: MatrixComplex, field: Field | int) -> MatrixComplex:
    """The complex tensored with a field, or with that of this order. 0 stands for QQ."""
    if not isinstance(field, Field):
        field = QQ if field == 0 else Field.of_order(field)
    if C.field is None:
        C = over_integers(C)
    assert C.field is not None
    p = field.characteristic
    if C.field == field:
        return C
    if C.field.modulus or C.field.characteristic not in (0, p):
        raise InputError(f"the complex is over {C.field}, and cannot be read over {field}")
    maps = {}
    for i, A in zip(C.degrees[1:], C.maps, strict=True):
        if A.values.dtype == object:
            has_residue = [x.denominator % p != 0 for x in A.values.tolist()]
            _require(A, has_residue, map_name(i), f"has a denominator that is zero modulo {p}")
        # In GF(p^k) an integer from p on would be the code of another element.
        maps[i] = A.over(Field(p)).over(field)
    return _with_field(C, maps, field)


def _with_field(C: MatrixComplex, maps: dict[int, ExactMatrix], field: Field) -> MatrixComplex:
    exact = MatrixComplex(maps, step=C.step, dimensions=C.dimensions, field=field)
    return exact._being_cut_at(C._cut_at)


def _integers(A: Matrix, bits: int, name: str) -> ExactMatrix:
    """A matrix as one of integers. Its floats have so many ``bits``."""
    if isinstance(A, ExactMatrix):
        if A.values.dtype == object:
            _require(A, [x.denominator == 1 for x in A.values.tolist()], name, "is not an integer")
        return A
    rows, columns = pattern(A)
    values = np.asarray(A[rows, columns]).ravel() if len(rows) else np.zeros(0)
    integers = []
    for i, j, x in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
        if not isinstance(x, numbers.Rational) and abs(x) >= 1 << bits:
            reason = f"may have been rounded to {bits} bits; {_EXACTLY}"
            raise _refusal(str(x), i, j, name, reason)
        if x != int(x.real):
            raise _refusal(str(x), i, j, name, "is not an integer")
        integers.append(int(x.real))
    return ExactMatrix(A.shape, rows, columns, integers)


def _require(A: ExactMatrix, is_fit: list[bool], name: str, reason: str) -> None:
    """Refuse the first of the entries, in the order of ``values``, that is not fit."""
    if not all(is_fit):
        k = is_fit.index(False)
        raise _refusal(number_text(A.values[k]), A.rows[k], A.columns[k], name, reason)


def _refusal(entry: str, row: int, column: int, name: str, reason: str) -> InputError:
    shown = entry if len(entry) <= 60 else f"{entry[:25]}...{entry[-25:]}"
    return InputError(
        f"{name} has {shown} in row {row}, column {column} (counted from 0), which {reason}"
    )
