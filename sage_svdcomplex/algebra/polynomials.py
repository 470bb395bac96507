"""Matrices of polynomials as arrays of terms, and the text in which Macaulay2 sends them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from m2bridge.literals import parse_rational
from m2bridge.sources import Term

_STARTS_TERM = np.isin(np.arange(256), list(b" ~+-"))
_ONLY_DIGITS = bytes(byte if chr(byte) in "0123456789" else 32 for byte in range(256))


@dataclass(frozen=True, eq=False)
class Polynomials:
    """Term t is ``coefficients[t]`` times x to the ``exponents[t]``, at ``rows[t], columns[t]``.

    The terms are sorted by column. Coefficients are as the values of a ``SparseMatrix``.
    """

    shape: tuple[int, int]
    rows: np.ndarray
    columns: np.ndarray
    exponents: np.ndarray
    coefficients: np.ndarray

    @classmethod
    def from_columns(
        cls, columns: Sequence[Sequence[Term]], rows: int, variables: int
    ) -> Polynomials:
        terms = [term for column in columns for term in column]
        coefficients = [c for _, _, c in terms]
        are_small = all(type(c) is int and abs(c) < 1 << 62 for c in coefficients)
        return cls(
            (rows, len(columns)),
            np.array([row for row, _, _ in terms], dtype=np.int64),
            np.repeat(np.arange(len(columns)), np.array(list(map(len, columns)), dtype=int)),
            np.array([e for _, e, _ in terms], dtype=np.int64).reshape(len(terms), variables),
            np.array(coefficients, dtype=np.int64 if are_small else object),
        )

    @classmethod
    def at(
        cls, shape: tuple[int, int], places: np.ndarray, coefficients: np.ndarray
    ) -> Polynomials:
        """From the ``places`` of the terms, in any order."""
        order = np.argsort(places[:, 0], kind="stable")
        places = places[order]
        return cls(shape, places[:, 1], places[:, 0], places[:, 2:], coefficients[order])

    @property
    def places(self) -> np.ndarray:
        """For each term, its column, its row and its exponents."""
        return np.column_stack([self.columns, self.rows, self.exponents])

    def __len__(self) -> int:
        return len(self.rows)

    def to_columns(self) -> list[list[Term]]:
        """The form that ``cokernel`` takes."""
        columns: list[list[Term]] = [[] for _ in range(self.shape[1])]
        parts = self.columns, self.rows, self.exponents, self.coefficients
        for j, i, e, c in zip(*(part.tolist() for part in parts), strict=True):
            columns[j].append((i, tuple(e), c))
        return columns

    def where(self, terms: np.ndarray | slice) -> Polynomials:
        """The same matrix with only these terms."""
        parts = self.rows, self.columns, self.exponents, self.coefficients
        return Polynomials(self.shape, *(part[terms] for part in parts))

    def beside(self, other: Polynomials) -> Polynomials:
        """With the columns of another matrix after these."""
        return Polynomials(
            (self.shape[0], self.shape[1] + other.shape[1]),
            np.r_[self.rows, other.rows],
            np.r_[self.columns, self.shape[1] + other.columns],
            np.vstack([self.exponents, other.exponents]),
            np.concatenate([self.coefficients, other.coefficients]),
        )

    def first_terms(self) -> Polynomials:
        """One term of each nonzero column."""
        return self.where(np.unique(self.columns, return_index=True)[1])

    def keeping(self, variables: Sequence[int]) -> Polynomials:
        """With all other variables set to zero."""
        others = np.setdiff1d(np.arange(self.exponents.shape[1]), np.array(variables, dtype=int))
        return (
            self.where(np.flatnonzero(~self.exponents[:, others].any(axis=1)))
            if len(others)
            else self
        )

    def degrees(self, weights: Sequence[int], row_degrees: Sequence[int]) -> np.ndarray:
        """The degree of each term."""
        shifts = np.array(row_degrees, dtype=np.int64)
        return self.exponents @ np.array(weights, dtype=np.int64) + shifts[self.rows]

    def modulo(self, p: int) -> Polynomials:
        """With coefficients from 1 below p < 2^63; ``ValueError`` if p divides a denominator."""
        if self.coefficients.dtype != object:
            residues = self.coefficients % p
        else:
            numbers = self.coefficients.tolist()
            inverses = {d: pow(d, -1, p) for d in {c.denominator for c in numbers}}
            residues = np.array(
                [c.numerator % p * inverses[c.denominator] % p for c in numbers], dtype=np.int64
            )
        return replace(self, coefficients=residues).where(np.flatnonzero(residues))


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
