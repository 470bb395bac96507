"""One constant strand of a resolution, with its exact maps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arithmetic.sparse import SparseMatrix
from ..complexes.matrix_complex import Origin


@dataclass(frozen=True, eq=False)
class Strand:
    """The part of degree ``degree`` of the resolution tensored with the field.

    ``maps[i]`` goes from term i to term i - 1. ``multidegrees[i]`` has a row for each basis
    vector of term i, in the finest grading of the module; the maps preserve it. The field of the
    entries is given as for ``cokernel``. Whatever takes a complex takes a strand.

    In the positions ``cut_at`` a limit has left out a map, and the homology is not known. The
    ``origin`` lets ``betti_table`` tell whether it was given all the strands.
    """

    degree: int
    maps: dict[int, SparseMatrix]
    multidegrees: dict[int, np.ndarray]
    characteristic: int = 0
    modulus: tuple[int, ...] = ()
    cut_at: frozenset[int] = frozenset()
    origin: Origin | None = None

    @property
    def dimensions(self) -> dict[int, int]:
        return {i: len(rows) for i, rows in self.multidegrees.items()}

    def matrix(self, i: int, places: np.ndarray, values: np.ndarray) -> SparseMatrix:
        """A matrix with the shape of map i, and these values at the places (row, column)."""
        shape = len(self.multidegrees[i - 1]), len(self.multidegrees[i])
        return SparseMatrix(shape, places[:, 0], places[:, 1], values)
