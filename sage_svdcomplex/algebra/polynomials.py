"""Matrices of polynomials as arrays of terms."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from operator import itemgetter

import numpy as np

ListedTerm = tuple[int, tuple[int, ...], int | Fraction]
"""A term of a column of polynomials: its row, exponents and coefficient."""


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
        cls, columns: Sequence[Sequence[ListedTerm]], rows: int, variables: int
    ) -> Polynomials:
        terms = list(itertools.chain.from_iterable(columns))
        own_rows, exponents, coefficients = (list(map(itemgetter(k), terms)) for k in range(3))
        are_small = set(map(type, coefficients)) <= {int}
        are_small = are_small and max(map(abs, coefficients), default=0) < 1 << 62
        flat = np.fromiter(itertools.chain.from_iterable(exponents), dtype=np.int64)
        return cls(
            (rows, len(columns)),
            np.array(own_rows, dtype=np.int64),
            np.repeat(np.arange(len(columns)), np.array(list(map(len, columns)), dtype=int)),
            flat.reshape(len(terms), variables),
            np.array(coefficients, dtype=np.int64 if are_small else object),
        )

    @classmethod
    def at(
        cls, shape: tuple[int, int], places: np.ndarray, coefficients: np.ndarray
    ) -> Polynomials:
        """The matrix whose terms have these ``places``, in any order."""
        order = np.argsort(places[:, 0], kind="stable")
        places = places[order]
        return cls(shape, places[:, 1], places[:, 0], places[:, 2:], coefficients[order])

    @property
    def places(self) -> np.ndarray:
        """For each term, its column, its row and its exponents."""
        return np.column_stack([self.columns, self.rows, self.exponents])

    def __len__(self) -> int:
        return len(self.rows)

    def to_columns(self) -> list[list[ListedTerm]]:
        """The form that ``cokernel`` takes."""
        columns: list[list[ListedTerm]] = [[] for _ in range(self.shape[1])]
        parts = self.columns, self.rows, self.exponents, self.coefficients
        for j, i, e, c in zip(*(part.tolist() for part in parts), strict=True):
            columns[j].append((i, tuple(e), c))
        return columns

    def where(self, terms: np.ndarray | slice) -> Polynomials:
        """The same matrix with only these terms."""
        parts = self.rows, self.columns, self.exponents, self.coefficients
        if isinstance(terms, slice) or not self.exponents.flags.c_contiguous:
            return Polynomials(self.shape, *(part[terms] for part in parts))
        # On contiguous rows, ``take`` is several times faster than an index.
        numbers = terms.nonzero()[0] if terms.dtype == bool else terms
        return Polynomials(self.shape, *(part.take(numbers, axis=0) for part in parts))

    def beside(self, other: Polynomials) -> Polynomials:
        """The matrix with the columns of another after its own."""
        return Polynomials(
            (self.shape[0], self.shape[1] + other.shape[1]),
            np.r_[self.rows, other.rows],
            np.r_[self.columns, self.shape[1] + other.columns],
            np.vstack([self.exponents, other.exponents]),
            np.concatenate([self.coefficients, other.coefficients]),
        )

    def transposed(self) -> Polynomials:
        flipped = Polynomials(
            self.shape[::-1], self.columns, self.rows, self.exponents, self.coefficients
        )
        return flipped.where(np.argsort(self.rows, kind="stable"))

    def first_terms(self) -> Polynomials:
        """One term of each nonzero column."""
        return self.where(np.unique(self.columns, return_index=True)[1])

    def keeping(self, variables: Sequence[int]) -> Polynomials:
        """The matrix with all other variables set to zero."""
        others = sorted(set(range(self.exponents.shape[1])).difference(variables))
        vanishes = self.exponents[:, others].any(axis=1)
        return self.where(np.flatnonzero(~vanishes)) if vanishes.any() else self

    def degrees(self, weights: Sequence[int], row_degrees: Sequence[int]) -> np.ndarray:
        """The degree of each term."""
        shifts = np.array(row_degrees, dtype=np.int64)
        return self.exponents @ np.array(weights, dtype=np.int64) + shifts[self.rows]

    def modulo(self, p: int) -> Polynomials:
        """The matrix modulo p < 2^63, in positive residues. A zero denominator is a ValueError."""
        if self.coefficients.dtype != object:
            residues = self.coefficients % p
        else:
            numbers = self.coefficients.tolist()
            inverses = {d: pow(d, -1, p) for d in {c.denominator for c in numbers}}
            residues = np.array(
                [c.numerator % p * inverses[c.denominator] % p for c in numbers], dtype=np.int64
            )
        reduced = replace(self, coefficients=residues)
        return reduced if residues.all() else reduced.where(np.flatnonzero(residues))
