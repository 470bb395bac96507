"""Sparse Gaussian elimination, many pivots at a time.

Pivots that share no nonzero entry with each other's rows and columns form a diagonal matrix, so
one sparse product eliminates them all. Rounds of that go on while they beat dense elimination.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arithmetic.blocks import ranges
from ...runtime import estimates, memory


class Arithmetic:
    """What elimination needs to know about the entries."""

    dense_effort = estimates.DENSE_PRODUCT
    """The time that one dense pivot takes, for each entry of its block."""

    def admissible(self, A: sparse.csr_matrix, rows: np.ndarray) -> np.ndarray | None:
        """Which stored entries may be pivots; None for all. ``rows`` gives the row of each."""
        return None

    def quotients(self, values: np.ndarray, pivots: np.ndarray, which: np.ndarray) -> np.ndarray:
        """``-values / pivots[which]``."""
        raise NotImplementedError

    def tidy(self, values: np.ndarray) -> None:
        """Reduce the entries of a Schur complement, in place."""

    def observe(self, step: Step) -> None:
        """Take note of a round before it is applied."""


@dataclass
class Step:
    """A round on ``matrix``: the Schur complement is ``matrix[other_rows] @ right``."""

    matrix: sparse.csr_matrix
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    other_rows: np.ndarray
    right: sparse.csr_matrix


@dataclass
class Elimination:
    """The pivots taken, and their Schur complement with the original indices of its sides."""

    pivot_rows: np.ndarray
    pivot_columns: np.ndarray
    remainder: sparse.csr_matrix
    rows: np.ndarray
    columns: np.ndarray


def eliminate(
    A: sparse.csr_matrix, column_blocks: np.ndarray, arithmetic: Arithmetic
) -> Elimination:
    """Eliminate sparse pivots of a CSR matrix whose columns lie in the given diagonal blocks."""
    rows = np.arange(A.shape[0])
    columns = np.arange(A.shape[1])
    pivot_rows = [rows[:0]]
    pivot_columns = [columns[:0]]
    generator = np.random.default_rng(0)
    while A.nnz:
        in_row = np.diff(A.indptr)
        in_column = np.bincount(A.indices, minlength=A.shape[1])
        entry_rows = np.repeat(np.arange(A.shape[0], dtype=A.indices.dtype), in_row)
        admissible = arithmetic.admissible(A, entry_rows)
        entries, fill = _independent(A, entry_rows, in_row, in_column, admissible, generator)
        i = entry_rows[entries]
        j = A.indices[entries]

        blocks = column_blocks[columns]
        widths = np.bincount(blocks[in_column > 0])[blocks[j]].astype(float)
        area = np.count_nonzero(in_row) / np.count_nonzero(in_column) * (widths @ widths)
        overhead = (estimates.BLAS_PIVOT + estimates.BLAS_BLOCK / widths).sum()
        saved = overhead + area * arithmetic.dense_effort
        if saved < estimates.PIVOT_ROUND + estimates.PIVOT_ENTRY * (A.nnz + fill):
            break
        memory.require(64 * (A.nnz + fill), "sparse elimination")

        in_row[i] = 0
        in_column[j] = 0
        other_rows = np.flatnonzero(in_row)
        other_columns = np.flatnonzero(in_column)
        right = _column_operations(A, entries, i, j, other_columns, arithmetic)
        arithmetic.observe(Step(A, i, j, A.data[entries], other_rows, right))
        A = A[other_rows] @ right
        arithmetic.tidy(A.data)
        A.eliminate_zeros()
        pivot_rows.append(rows[i])
        pivot_columns.append(columns[j])
        rows = rows[other_rows]
        columns = columns[other_columns]
    return Elimination(np.concatenate(pivot_rows), np.concatenate(pivot_columns), A, rows, columns)


def _independent(
    A: sparse.csr_matrix,
    entry_rows: np.ndarray,
    in_row: np.ndarray,
    in_column: np.ndarray,
    admissible: np.ndarray | None,
    generator: np.random.Generator,
) -> tuple[np.ndarray, int]:
    """Cheap pivots that form a diagonal submatrix, as indices into the data; and their fill."""
    # In each row, the entry with the shortest column; ties go by a random order of the columns.
    never = np.int64(1) << 62
    order = (in_column << 8) + generator.integers(0, 256, len(in_column))
    keys = (
        (order << 32)[A.indices] + np.arange(A.nnz) if order.max() < 1 << 30 else np.arange(A.nnz)
    )
    if admissible is not None:
        keys[~admissible] = never
    best = np.minimum.reduceat(keys, A.indptr[:-1][in_row > 0])
    entries = best[best < never] & 0xFFFFFFFF
    if len(entries) == 0:
        return entries, 0

    # Markowitz's bound on the fill. Dear pivots wait, since later rounds may spare them.
    fill = (in_row[entry_rows[entries]] - 1) * (in_column[A.indices[entries]] - 1)
    ranking = np.argsort(fill + generator.random(len(fill)))
    ranking = ranking[fill[ranking] <= 2 * fill[ranking[len(ranking) // 4]] + 2]
    ranking = ranking[np.sort(np.unique(A.indices[entries[ranking]], return_index=True)[1])]
    entries = entries[ranking]
    fill = fill[ranking]

    # Two candidates clash if the row of one meets the column of the other. The cheaper wins.
    owner_of_row, owner_of_column = (np.full(size, -1, dtype=A.indices.dtype) for size in A.shape)
    numbers = np.arange(len(entries))
    owner_of_row[entry_rows[entries]] = owner_of_column[A.indices[entries]] = numbers
    a = np.repeat(owner_of_row, in_row)
    b = owner_of_column[A.indices]
    clash = np.flatnonzero((a >= 0) & (b >= 0) & (a != b))
    cheap = np.minimum(a[clash], b[clash])
    dear = np.maximum(a[clash], b[clash])
    chosen = np.zeros(len(entries), dtype=bool)
    alive = np.ones(len(entries), dtype=bool)
    for _ in range(6):
        winners = alive.copy()
        winners[dear] = False
        chosen |= winners
        alive &= ~winners
        alive[dear[winners[cheap]]] = False
        remaining = alive[cheap] & alive[dear]
        cheap = cheap[remaining]
        dear = dear[remaining]
    return entries[chosen], int(fill[chosen].sum())


def _column_operations(
    A: sparse.csr_matrix,
    entries: np.ndarray,
    i: np.ndarray,
    j: np.ndarray,
    other_columns: np.ndarray,
    arithmetic: Arithmetic,
) -> sparse.csr_matrix:
    """The matrix that clears the pivot rows with the pivot columns, and keeps the other columns."""
    renumbered = np.full(A.shape[1], -1)
    renumbered[other_columns] = np.arange(len(other_columns))
    by_column = np.argsort(j)
    lengths = np.diff(A.indptr)[i[by_column]]
    top = ranges(A.indptr[i[by_column]], lengths)
    off_pivot = renumbered[A.indices[top]] >= 0
    top = top[off_pivot]
    which = np.repeat(by_column, lengths)[off_pivot]

    # A kept column has a row of the identity, and a pivot column the rest of its pivot's row.
    counts = np.bincount(j[which], minlength=A.shape[1])
    counts[other_columns] = 1
    pointers = np.concatenate([[0], np.cumsum(counts)])
    is_kept = np.repeat(renumbered >= 0, counts)
    data = np.ones(pointers[-1], dtype=A.dtype)
    indices = np.empty(pointers[-1], dtype=A.indices.dtype)
    data[~is_kept] = arithmetic.quotients(A.data[top], A.data[entries], which)
    indices[is_kept] = np.arange(len(other_columns))
    indices[~is_kept] = renumbered[A.indices[top]]
    return sparse.csr_matrix((data, indices, pointers), shape=(A.shape[1], len(other_columns)))
