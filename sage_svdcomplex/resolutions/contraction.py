"""A contraction of the constant strands modulo a prime, by Gauss-Jordan elimination.

Take the constants A of a map F -> G, without the rows that were pivot columns of the map before.
Pivots pick rows B and columns C such that A[B, C] is invertible and has the rank of A. The
generators that are pivots of neither map beside them are a basis H of the homology, and

    h = A[B, C]^-1,    i = 1 - h A on H,    p = 1 - A h, followed by dropping all but H.

These depend only on B and C. Unless an order is given, pivots 1 and -1 are taken first, which keeps
fractions away, and then rows and columns with few entries, which keeps the maps sparse.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arithmetic.blocks import roots_of
from ..arithmetic.sparse import SparseMatrix
from ..runtime import interrupts, memory
from .packed import uses_kernels, wide_type


class Pivots(NamedTuple):
    """Whether each row and each column has a pivot."""

    rows: np.ndarray
    columns: np.ndarray


@dataclass(frozen=True, eq=False)
class Elimination:
    """What the constants of one map contribute to the contraction.

    ``kernel`` is i - 1 on the columns with no pivot, and ``cokernel`` is p on the rows B.
    ``is_whole`` says that the pivots reach the rank, which only a restriction on them can prevent.
    """

    pivots: Pivots
    homotopy: SparseMatrix
    kernel: SparseMatrix
    cokernel: SparseMatrix
    is_whole: bool


def eliminate(
    A: SparseMatrix, p: int, allowed: Pivots, order: np.ndarray | None = None
) -> Elimination:
    """The elimination of A modulo p, with pivots only in the ``allowed`` rows and columns.

    An ``order`` has a number for each row and then for each column. B and C are then the first
    independent ones by those numbers.
    """
    m, n = A.shape
    values: np.ndarray = A.values.astype(wide_type(p)) % p
    A = SparseMatrix(A.shape, A.rows[values != 0], A.columns[values != 0], values[values != 0])
    rows, columns, starts, ordered = _in_blocks(A, order)
    heights, widths = np.diff(starts[:, :2], axis=0).T
    memory.require(int((8 * widths * (heights + widths)).max(initial=0)), "a constant block")
    step = _compiled if uses_kernels(p) else _plain
    pairs, (i, j, values) = step(
        ordered, p, starts, allowed.rows[rows], allowed.columns[columns], order is None
    )

    row_of = np.full(n, -1)
    row_of[columns[pairs[:, 1]]] = rows[pairs[:, 0]]
    pivots = Pivots(np.isin(np.arange(m), row_of), row_of >= 0)
    # Below A stood the identity, whose row k is numbered -1 - k.
    is_below = i < 0
    i = np.r_[rows, columns[::-1]][i]
    j = columns[j]
    has_pivot = pivots.columns[j]
    of_homotopy = is_below & has_pivot
    of_kernel = is_below & ~has_pivot & (i != j)
    of_cokernel = ~is_below & has_pivot & (i != row_of[j])
    return Elimination(
        pivots,
        SparseMatrix((n, m), i[of_homotopy], row_of[j[of_homotopy]], values[of_homotopy]),
        SparseMatrix((n, n), i[of_kernel], j[of_kernel], values[of_kernel]),
        SparseMatrix((m, m), i[of_cokernel], row_of[j[of_cokernel]], -values[of_cokernel]),
        is_whole=bool((is_below | has_pivot).all()),
    )


def in_rows(A: SparseMatrix, is_kept: np.ndarray) -> SparseMatrix:
    """A with zeros outside the marked rows."""
    kept = is_kept[A.rows]
    return SparseMatrix(A.shape, A.rows[kept], A.columns[kept], A.values[kept])


def _in_blocks(
    A: SparseMatrix, preference: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray, SparseMatrix]:
    """The nonzero rows and columns by connected block, and then as preferred, or sparsest first.

    The other results are the first row, column and entry of each block, and A in that order.
    """
    m, n = A.shape
    blocks = roots_of(m + n, A.rows, m + A.columns)[0]
    counts = np.bincount(np.r_[A.rows, m + A.columns], minlength=m + n)
    used = np.flatnonzero(counts)[::-1]
    preference = counts if preference is None else preference
    used = used[np.lexsort([preference[used], blocks[used]])]
    rows = used[used < m]
    columns = used[used >= m]
    numbers = np.zeros(m + n, dtype=np.int64)
    numbers[rows] = np.arange(len(rows))
    numbers[columns] = np.arange(len(columns))
    order = np.argsort(blocks[A.rows], kind="stable")
    names = np.r_[np.unique(blocks[rows]), m + n]
    starts = [np.searchsorted(blocks[part], names) for part in (rows, columns, A.rows[order])]
    entries = numbers[A.rows[order]], numbers[m + A.columns[order]], A.values[order]
    return (
        rows,
        columns - m,
        np.column_stack(starts),
        SparseMatrix((len(rows), len(columns)), *entries),
    )


def _compiled(
    A: SparseMatrix,
    p: int,
    starts: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    units_first: bool,
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The row and column of each pivot, and the entries of the blocks after the elimination."""
    pairs, entries = kernels.run(
        "contract",
        "the elimination in the constant strands",
        *(p, len(starts) - 1, starts, A.rows, A.columns, A.values, rows, columns, int(units_first)),
        results=[np.int32, np.int32],
        brief=len(A.rows) < 1000,
    )
    return pairs.reshape(-1, 2), list(entries.reshape(-1, 3).T)


def _plain(
    A: SparseMatrix,
    p: int,
    starts: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    units_first: bool,
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The elimination of ``_compiled``, without the kernels and for a prime of any size."""
    passes = [False, True] if units_first else [True]
    pairs = []
    entries = [[np.zeros(0, dtype=np.int64)] * 3]
    for (top, left, first), (bottom, right, last) in itertools.pairwise(starts.tolist()):
        height = bottom - top
        width = right - left
        here = slice(first, last)
        block: np.ndarray = np.eye(height + width, width, -height, dtype=np.int64).astype(
            wide_type(p)
        )
        block[A.rows[here] - top, A.columns[here] - left] = A.values[here]
        waiting = columns[left:right].copy()
        for takes_any, j in itertools.product(passes, np.flatnonzero(waiting).tolist()):
            interrupts.check()
            column = block[:height, j]
            fits = column != 0 if takes_any else (column == 1) | (column == p - 1)
            if waiting[j] and len(found := np.flatnonzero(fits & rows[top:bottom])):
                pivot = block[:, j] * pow(int(column[found[0]]), -1, p) % p
                others = np.ix_(np.flatnonzero(pivot), np.flatnonzero(block[found[0]]))
                block[others] = (block[others] - pivot[others[0]] * block[found[0], others[1]]) % p
                block[:, j] = pivot
                waiting[j] = False
                pairs.append((top + found[0], left + j))
        down, across = np.nonzero(block)
        numbers = np.where(down < height, top + down, height - 1 - left - down)
        entries.append([numbers, left + across, block[down, across]])
    return np.array(pairs, dtype=np.int64).reshape(-1, 2), list(
        map(np.concatenate, zip(*entries, strict=True))
    )
