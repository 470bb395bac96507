"""Sparse matrices of exact numbers."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np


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

    def tolist(self) -> list[list[int | Fraction]]:
        """The rows, zeros included."""
        dense = np.zeros(self.shape, dtype=object)
        dense[self.rows, self.columns] = self.values.tolist()
        return list(dense.tolist())
