"""The multiplication tables of a module modulo some linear forms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arithmetic.sparse import SparseMatrix


@dataclass(frozen=True, eq=False)
class MultiplicationTables:
    """A module as a vector space, with a matrix ``products[k]`` for each variable.

    Basis vector m has degree ``degrees[m]`` and, in the finest grading, ``multidegrees[m]``.
    """

    degrees: np.ndarray
    multidegrees: np.ndarray
    variable_multidegrees: np.ndarray
    products: list[SparseMatrix]
