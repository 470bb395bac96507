"""The stored form of a matrix of polynomials."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....algebra.polynomials import Polynomials
from ....arithmetic.blocks import unique_rows
from ....arithmetic.exact import number_text
from ....arithmetic.fields import INT64_BOUND
from ....runtime.errors import InputError
from ..decimals import exact_number

_ITEMS_AT_ONCE = 1 << 12


def encode_matrix(A: Polynomials) -> dict[str, Any]:
    """The terms of a matrix, without its shape."""
    return {name: _listed(array) for name, array in _arrays(A).items()}


def matrix_in_pieces(A: Polynomials) -> Iterator[str]:
    """The JSON text of ``encode_matrix``, which as lists would take many times the room of A."""
    for k, (name, array) in enumerate(_arrays(A).items()):
        yield f'{", " if k else "{"}"{name}": ['
        for start in range(0, len(array), _ITEMS_AT_ONCE):
            text = json.dumps(_listed(array[start : start + _ITEMS_AT_ONCE]), allow_nan=False)
            yield (", " if start else "") + text[1:-1]
        yield "]"
    yield "}"


def _arrays(A: Polynomials) -> dict[str, np.ndarray]:
    monomials, which = unique_rows(A.exponents) if len(A) else (A.exponents, A.rows)
    arrays = {"monomials": monomials, "rows": A.rows, "columns": A.columns, "which": which}
    if A.coefficients.dtype == complex:
        return arrays | {"coefficients": A.coefficients.real, "imaginary": A.coefficients.imag}
    return arrays | {"coefficients": A.coefficients}


def _listed(array: np.ndarray) -> list[Any]:
    """An array as JSON holds it: numbers that no machine type holds become text."""
    return list(map(number_text, array) if array.dtype == object else array.tolist())


def decode_matrix(
    body: dict[str, Any], shape: tuple[int, int], variables: int, is_exact: bool
) -> Polynomials:
    count = len(body["coefficients"])
    rows, columns, which = (integers(body[name], count) for name in ("rows", "columns", "which"))
    monomials = integers(body["monomials"], len(body["monomials"]), variables)
    least = min(part.min(initial=0) for part in (rows, columns, which, monomials))
    if least < 0 or (np.diff(columns) < 0).any():
        raise InputError("expected terms that are sorted by column, with no negative place")
    if count and (rows.max() >= shape[0] or columns.max() >= shape[1]):
        raise InputError(f"a term lies outside its {shape[0]} x {shape[1]} matrix")
    exponents = monomials.astype(np.min_scalar_type(-1 - int(monomials.max(initial=0))))[which]
    coefficients = _exact(body["coefficients"]) if is_exact else _doubles(body)
    return Polynomials(shape, rows, columns, exponents, coefficients)


def _doubles(body: dict[str, Any]) -> np.ndarray:
    values = np.array(body["coefficients"], dtype=float)
    if "imaginary" in body:
        values = values + 1j * np.array(body["imaginary"], dtype=float)
    if not np.isfinite(values).all():
        raise InputError("a coefficient is not finite")
    return values


def _exact(listed: list[Any]) -> np.ndarray:
    if not listed or (not isinstance(listed[0], str) and max(map(abs, listed)) < INT64_BOUND):
        return integers(listed, len(listed))
    return np.array([exact_number(str(text)) for text in listed], dtype=object)


def integers(listed: Any, *shape: int) -> np.ndarray:
    """Nested lists of machine integers as an array of this shape."""
    array = np.array(listed)
    if array.size and (array.dtype != np.int64 or array.shape != shape):
        raise InputError(f"expected {' x '.join(map(str, shape))} integers, not {listed!r:.40}")
    return array.astype(np.int64).reshape(shape)
