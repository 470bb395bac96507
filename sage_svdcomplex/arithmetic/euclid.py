"""Sparse elimination over the integers by Euclid's algorithm, for entries of any size.

It splits diagonal entries off a matrix while that is cheaper than leaving them to ``smith``.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from ..runtime import interrupts
from .exact import ExactMatrix

_DENSE_ADVANTAGE = 30
"""A dense pivot goes through about so many entries while a sparse one changes one."""


def split_diagonal(A: ExactMatrix) -> tuple[list[int], ExactMatrix]:
    """Positive numbers and a rest. With those on a diagonal, it is equivalent to A over ZZ.

    >>> split_diagonal(ExactMatrix.from_dense([[4, 6, 10]]))
    ([2], 1 x 3 matrix over QQ
    [[0 0 0]])
    """
    if A.nnz**2 * _DENSE_ADVANTAGE > (A.shape[0] * A.shape[1]) ** 2 and min(A.shape) > 1:
        return [], A  # An average pivot is too dear already.
    matrix = _Matrix(A)
    diagonal: list[int] = []
    while found := matrix.take_round():
        diagonal += found
    rows = [i for i, row in matrix.rows.items() for _ in row]
    columns = [j for row in matrix.rows.values() for j in row]
    values = [x for row in matrix.rows.values() for x in row.values()]
    return diagonal, ExactMatrix(A.shape, rows, columns, values)


class _Pivot(NamedTuple):
    """An entry with its absolute value, and the words that eliminating it would change."""

    size: int
    cost: int
    row: int
    column: int


class _Matrix:
    """A matrix that changes: the entries of each nonzero row, and the rows in each column."""

    def __init__(self, A: ExactMatrix) -> None:
        self.rows: dict[int, dict[int, int]] = defaultdict(dict)
        self.columns: dict[int, set[int]] = defaultdict(set)
        for i, j, x in A.triples():
            self.rows[i][j] = x
            self.columns[j].add(i)
        self.given_bits = int(abs(A.values).max()).bit_length()

    def take_round(self) -> list[int]:
        """Eliminate the better half of the rows' pivots, and return their absolute values."""
        candidates = sorted(filter(self._pays, map(self._best_in, self.rows)))
        found = []
        for candidate in candidates[: len(candidates) // 2 + 1]:
            if candidate.row not in self.rows:
                continue
            pivot = self._best_in(candidate.row)
            # A pivot that has become dearer waits, since a later round may spare it.
            is_as_good = pivot.size <= candidate.size and pivot.cost <= 2 * candidate.cost
            if is_as_good and (size := self._eliminate(pivot)):
                found.append(size)
        return found

    def _best_in(self, i: int) -> _Pivot:
        """The smallest entry of a row; among equals, the one in the shortest column."""
        row = self.rows[i]
        size, height, j = min((abs(x), len(self.columns[j]), j) for j, x in row.items())
        # Euclid's steps can make entries far longer than any minor. Such rows are left alone.
        words = 1 + max(map(abs, row.values())).bit_length() // (64 + self.given_bits)
        return _Pivot(size, (height - 1) * (len(row) - 1) * words**2, i, j)

    def _pays(self, pivot: _Pivot) -> bool:
        return pivot.cost * _DENSE_ADVANTAGE <= len(self.rows) * len(self.columns)

    def _eliminate(self, pivot: _Pivot) -> int | None:
        """Divide by ever smaller pivots until one stands alone, and remove it; None if too dear."""
        while self._pays(pivot):
            interrupts.check()
            size, _, i, j = pivot
            row = self.rows[i]
            for k in self.columns[j] - {i}:
                self._subtract(k, _nearest_quotient(self.rows[k][j], row[j]), row)
            if others := self.columns[j] - {i}:
                pivot = min(map(self._best_in, others))
                continue
            # The pivot is alone in its column, so column operations change only its row.
            multiples = {k: _nearest_quotient(x, row[j]) * row[j] for k, x in row.items() if k != j}
            self._subtract(i, 1, {k: x for k, x in multiples.items() if x})
            if len(row) == 1:
                del self.rows[i], self.columns[j]
                return size
            pivot = self._best_in(i)
        return None

    def _subtract(self, i: int, factor: int, entries: dict[int, int]) -> None:
        """Take a multiple of some nonzero entries from row i."""
        if not factor:
            return
        row = self.rows[i]
        for j, x in entries.items():
            if difference := row.get(j, 0) - factor * x:
                row[j] = difference
                self.columns[j].add(i)
            else:
                del row[j]
                self.columns[j].remove(i)
                if not self.columns[j]:
                    del self.columns[j]
        if not row:
            del self.rows[i]


def _nearest_quotient(a: int, b: int) -> int:
    return (2 * a + b) // (2 * b)
