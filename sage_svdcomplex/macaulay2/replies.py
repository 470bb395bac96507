"""Reading the matrices that Macaulay2 sends as text."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from m2bridge.literals import parse_rational

from ..algebra.polynomials import Polynomials
from ..arithmetic.sparse import SparseMatrix

_STARTS_TERM = np.isin(np.arange(256), list(b" ~+-"))
_ONLY_DIGITS = bytes(byte if chr(byte) in "0123456789" else 32 for byte in range(256))


def parse_polynomials(text: str, shape: tuple[int, int], variables: int) -> Polynomials:
    """Read the entries of a matrix, row by row, as Macaulay2's engine prints them.

    >>> parse_polynomials("p_0^2-3/7p_0p_1  0\\n -1 12p_1", (2, 2), 2).to_columns()
    [[(0, (2, 0), 1), (0, (1, 1), Fraction(-3, 7)), (1, (0, 0), -1)], [(1, (0, 1), 12)]]
    """
    # Give every term a coefficient, and let one mark stand before every number to say what it is.
    data = (b" " + b" ".join(text.encode().split())).rstrip().replace(b" -", b"~")
    for mark in b" ", b"~", b"+", b"-":
        data = data.replace(mark + b"p", mark + b"1p")
    marks = np.frombuffer(data.translate(None, b"0123456789p"), dtype=np.uint8)
    words = data.translate(_ONLY_DIGITS)
    numbers = np.fromstring(words, np.int64, sep=" ")[: len(marks)]

    starts = np.flatnonzero(_STARTS_TERM[marks])
    terms = np.repeat(np.arange(len(starts)), np.diff(np.r_[starts, len(marks)]))
    exponents = np.zeros((len(starts), variables), dtype=np.int64)
    names, powers, slashes = (np.flatnonzero(marks == ord(mark)) for mark in "_^/")
    exponents[terms[names], numbers[names]] = 1
    exponents[terms[powers], numbers[powers - 1]] = numbers[powers]

    coefficients: Any = numbers[starts]
    # A number that is too long has been read as the largest int64.
    if len(slashes) or coefficients.max(initial=0) >= 1 << 62:
        digits = words.decode().split()
        coefficients = np.array([parse_rational(digits[k]) for k in starts.tolist()], dtype=object)
        coefficients[terms[slashes]] *= np.array(
            [Fraction(1, parse_rational(digits[k])) for k in slashes.tolist()], dtype=object
        )
    signs = marks[starts]
    coefficients[(signs == ord("-")) | (signs == ord("~"))] *= -1

    entries = np.cumsum((signs == ord(" ")) | (signs == ord("~"))) - 1
    rows, columns = np.divmod(entries, max(shape[1], 1))
    nonzero = np.flatnonzero(coefficients != 0)
    order = nonzero[np.argsort(columns[nonzero], kind="stable")]
    return Polynomials(shape, rows, columns, exponents, coefficients).where(order)


def parse_folded(text: str, shape: tuple[int, int], variables: int) -> Polynomials:
    """Read a matrix as one row, in which the exponent of a last variable names the true row."""
    row = parse_polynomials(text, (1, shape[1]), variables + 1)
    exponents, rows = row.exponents[:, :-1], row.exponents[:, -1]
    matrix = Polynomials(shape, rows, row.columns, exponents, row.coefficients)
    return matrix.where(np.lexsort([matrix.rows, matrix.columns]))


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
