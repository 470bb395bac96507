"""Sparse matrices of exact numbers, and the text in which Macaulay2 sends them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from m2bridge.literals import parse_rational


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """The matrix with ``values[k]`` in row ``rows[k]`` and column ``columns[k]``.

    ``values`` has dtype int64, or holds ``int`` and ``Fraction`` objects. Elements of a finite
    field are integers, as ``cokernel`` describes.
    """

    shape: tuple[int, int]
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray

    def tolist(self) -> list[list[Any]]:
        """The rows, zeros included."""
        dense = np.zeros(self.shape, dtype=object)
        dense[self.rows, self.columns] = self.values.tolist()
        return list(dense.tolist())


def parse_matrix(text: str, shape: tuple[int, int]) -> SparseMatrix:
    """Read the output of ``sparseText`` in ``m2/export.m2``.

    >>> parse_matrix("p_0^3-2/3p_0^2 0 -p_0^2", (2, 3)).tolist()
    [[Fraction(-2, 3), 0, -1], [1, 0, 0]]
    """
    polynomials = text.split()
    counts = [polynomial.count("^") for polynomial in polynomials]
    terms = " " + " ".join(polynomial for polynomial in polynomials if polynomial != "0")
    for old, new in [("+", " "), ("-", " -"), (" p", " 1p"), ("-p", "-1p"), ("p_0^", " ")]:
        terms = terms.replace(old, new)
    words = terms.split()
    try:
        values = np.array(words[::2], dtype=np.int64)
    except (OverflowError, ValueError):
        values = np.array([parse_rational(word) for word in words[::2]], dtype=object)
    rows = np.array(words[1::2], dtype=np.int64) - 2
    return SparseMatrix(shape, rows, np.repeat(np.arange(len(counts)), counts), values)


def parse_multidegrees(text: str, rank: int) -> np.ndarray:
    """The rows of a flattened Macaulay2 list.

    >>> parse_multidegrees("{1, 0, 2, -1}", 2).tolist()
    [[1, 0], [2, -1]]
    """
    return np.array(text.strip("{}").replace(",", " ").split(), dtype=np.int64).reshape(-1, rank)
