"""The answer for the diagonal blocks of one matrix, from exact or from floating-point work."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...runtime.errors import UndecidedRankError
from ..rule import Margin


def _no_indices() -> np.ndarray:
    return np.zeros(0, dtype=int)


@dataclass
class BlockRanks:
    """A lower bound on the rank of each block, and whether it is ``final``.

    The pivots are those of some invertible submatrix. In a complex, the next map may drop the
    rows, and the previous map the columns, that they occupy.
    """

    ranks: np.ndarray
    final: np.ndarray
    pivot_rows: np.ndarray = field(default_factory=_no_indices)
    pivot_columns: np.ndarray = field(default_factory=_no_indices)
    margin: Margin | None = None
    doubts: dict[int, UndecidedRankError] = field(default_factory=dict)
