"""The time that each method of rank takes on a block, from the figures in ``runtime.estimates``."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import kernels
from ...runtime import estimates

_MANY_BLOCKS = 300
"""Among more blocks most are empty, and it pays to leave those out."""

PerBlock = Any
"""A number, or an array with a number for each block. A result has the form of its arguments."""


def dense_effort(rows: PerBlock, columns: PerBlock) -> PerBlock:
    """The effort of dense elimination."""
    rank = np.minimum(rows, columns)
    area = 1.0 * rows * columns
    products = rank * (area - rank * (rows + columns) / 2 + rank * (rank / 3))
    return estimates.DENSE_ENTRY * area + estimates.DENSE_PRODUCT * products


def entries_effort(entries: PerBlock, tiled: bool) -> PerBlock:
    """The effort to apply a matrix with so many nonzero entries to a vector, and its transpose."""
    return entries * (estimates.KRYLOV_TILE_ENTRY if tiled else estimates.KRYLOV_ENTRY)


def krylov_effort(
    rows: PerBlock, columns: PerBlock, entries: PerBlock, tiled: bool = False
) -> PerBlock:
    """The effort of a Krylov method on a matrix with so many nonzero entries."""
    rank = np.minimum(rows, columns)
    return rank * (
        entries_effort(entries, tiled)
        + estimates.KRYLOV_ROW * (rank + np.maximum(rows, columns) / 8)
    )


def forming_effort(rows: PerBlock, columns: PerBlock, entries: PerBlock) -> PerBlock:
    """The effort to write out a complement: half of the products of a Krylov method."""
    return np.minimum(rows, columns) * entries * estimates.KRYLOV_ENTRY / 2


def share_left(per_row: PerBlock) -> PerBlock:
    """The part of a side that pivots leave, in a Koszul map with so many entries a row.

    It is a third for the K3 surfaces, which have eight, and nearly all from forty on.
    """
    return np.minimum(1, 0.07 * per_row**0.7)


def block_effort(rows: PerBlock, columns: PerBlock, per_row: PerBlock = 8) -> PerBlock:
    """The effort for a block of which only the shape is known, by the better way to finish it."""
    rank = np.minimum(rows, columns)
    if np.size(rank) > _MANY_BLOCKS and not rank.all():
        nonzero = rank.nonzero()
        efforts = np.zeros(rank.shape)
        rows, columns = np.broadcast_arrays(rows, columns)
        own = per_row[nonzero] if np.ndim(per_row) else per_row
        efforts[nonzero] = block_effort(rows[nonzero], columns[nonzero], own)
        return efforts
    left = share_left(per_row)
    # A map with much room to spare has that many more pivots.
    short = left * rank * (rank / np.maximum(np.maximum(rows, columns), 1)) ** (4 * (1 - left))
    long = np.maximum(rows, columns) - rank + short
    finishing = dense_effort(short, long)
    if kernels.available():
        entries = per_row * np.maximum(rows, columns)
        finishing = np.minimum(finishing, krylov_effort(short, long, entries))
    return (rank > 0) * (estimates.BLOCK_SIDE * (rows + columns) + finishing)
