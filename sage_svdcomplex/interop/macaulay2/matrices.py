"""Macaulay2's matrices of numbers as complexes.

Both ``m2bridge`` and ``SVDBetti/matrices.m2`` describe a matrix by a dict. It has the ``degree``
that the matrix leaves, its ``shape``, the ``precision`` or else the ``characteristic`` and
``modulus`` of its ring, and its ``entries``, row by row: a list of texts, or one text with commas.
A sparse matrix lists only the nonzero entries, column by column, and has the ``rows`` that they
occupy in each column.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from m2bridge.literals import parse_rational

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import Field
from ...arithmetic.matrices import DOUBLE, Matrix
from ...arithmetic.precise import multiprecision
from ...complexes.matrix_complex import MatrixComplex, map_name
from ...runtime.errors import InputError

Description = Mapping[str, Any]


def complex_from(described: Sequence[Description]) -> MatrixComplex:
    """The complex of some described matrices."""
    precision = min((A["precision"] for A in described if A["precision"]), default=None)
    return MatrixComplex({A["degree"]: _matrix(A) for A in described}, precision=precision)


def _matrix(A: Description) -> Matrix:
    shape = tuple(A["shape"])
    entries = A["entries"] if isinstance(A["entries"], str) else ",".join(A["entries"])
    if not A["precision"]:
        field = Field(int(A["characteristic"]), tuple(A["modulus"]) if A["modulus"][2:] else ())
        return ExactMatrix(shape, *_places(A), _rationals(entries), field)
    try:
        values = _floats(entries, A["precision"])
    except ValueError:
        raise InputError(f"{map_name(A['degree'])} contains infinity or NaN") from None
    if A.get("rows") is None:
        return values.reshape(shape)
    if A["precision"] <= DOUBLE:
        return sparse.csr_matrix((values, _places(A)), shape)
    array = np.zeros(shape, dtype=object)
    array[_places(A)] = values
    return array


def _places(A: Description) -> tuple[np.ndarray, np.ndarray]:
    """The row and the column of each listed entry."""
    if A.get("rows") is None:
        grid = np.indices(tuple(A["shape"]))
        return grid[0].ravel(), grid[1].ravel()
    rows = np.fromiter(itertools.chain.from_iterable(A["rows"]), dtype=np.int64)
    return rows, np.repeat(np.arange(A["shape"][1]), list(map(len, A["rows"])))


def _rationals(entries: str) -> np.ndarray:
    words = entries.split(",") if entries else []
    try:
        return np.array(words, dtype=np.int64)
    except (OverflowError, ValueError):
        return np.array(list(map(parse_rational, words)), dtype=object)


def _floats(entries: str, bits: int) -> np.ndarray:
    """The floats in a text with commas, in which a complex one is two numbers and a space.

    Macaulay2 may mark the bits of a number, as in .5p53.
    """
    is_complex = " " in entries
    # Doubles all have the same mark, and plain replacement is ten times quicker.
    unmarked = entries.replace("p53", "") if bits == DOUBLE else re.sub(r"p[0-9]+", "", entries)
    words = unmarked.replace(",", " ").split()
    if bits <= DOUBLE:
        return np.array(words, dtype=float).view(complex if is_complex else float)
    numbers = zip(words[::2], words[1::2], strict=True) if is_complex else zip(words)
    return np.array([multiprecision.parse_decimal(x, bits) for x in numbers], dtype=object)
