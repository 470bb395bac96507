"""Terms that are far larger than their neighbours, as beside a tall or a wide matrix.

The two maps at such a term touch only a small subspace of it. The complex is decomposed in that
subspace, and the rest of the term is homology, whose basis is formed only if it is asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..arithmetic.factorizations import completed
from ..arithmetic.matrices import Matrix, adjoint, dense
from ..runtime import memory

LEAST_THINNED = 100
"""A term of at most this dimension is left as it is."""

_RATIO = 4
"""A term is thinned if it is so many times larger than its two neighbours together."""


def thinned_sizes(sizes: Sequence[int], least: int = LEAST_THINNED) -> list[int]:
    """The dimensions of the terms of a complex, once those above ``least`` are thinned."""
    padded = [0, *sizes, 0]
    needed = [before + after for before, after in zip(padded, padded[2:], strict=False)]
    return [
        width if size > max(least, _RATIO * width) else size
        for size, width in zip(sizes, needed, strict=True)
    ]


def subspaces(maps: Sequence[Matrix], least: int = LEAST_THINNED) -> dict[int, np.ndarray]:
    """For each term that is thinned, orthonormal columns that span all that its maps touch."""
    sizes = [maps[0].shape[0], *(B.shape[1] for B in maps)]
    spaces = {}
    for k, width in enumerate(thinned_sizes(sizes, least)):
        if width < sizes[k]:
            leaving = [adjoint(dense(maps[k - 1]))] if k else []
            arriving = [dense(B) for B in maps[k : k + 1]]
            spanning = np.concatenate(leaving + arriving, axis=1)
            # Householder's QR keeps each column to its own accuracy, whatever the scales are.
            spaces[k] = np.linalg.qr(spanning)[0] if width else spanning
    return spaces


def restricted(maps: Sequence[Matrix], spaces: Mapping[int, np.ndarray]) -> list[Matrix]:
    """The maps in the bases of these subspaces. They have the same singular values."""
    result = []
    for k, B in enumerate(maps):
        if k in spaces:
            B = adjoint(spaces[k]) @ dense(B)
        if k + 1 in spaces:
            B = dense(B) @ spaces[k + 1]
        result.append(B)
    return result


def extended(U: Sequence[np.ndarray], spaces: Mapping[int, np.ndarray]) -> list[np.ndarray]:
    """The bases U, of which some lie in these subspaces, as columns in the whole terms."""
    return [spaces[k] @ basis if k in spaces else basis for k, basis in enumerate(U)]


class CompletedBases(Mapping[int, np.ndarray]):
    """The square matrices U_i by degree, each completed from its first columns when it is read."""

    def __init__(self, columns: Mapping[int, np.ndarray]) -> None:
        self.columns = dict(columns)

    def __getitem__(self, degree: int) -> np.ndarray:
        known = self.columns[degree]
        size, count = known.shape
        if count < size:
            memory.require(3 * known.itemsize * size**2, f"the square matrix U[{degree}]")
            whole = completed(known)
            whole[:, :count] = known
            self.columns[degree] = whole
        return self.columns[degree]

    def __contains__(self, degree: object) -> bool:
        return degree in self.columns

    def __iter__(self) -> Iterator[int]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self.columns)


def first_columns(U: Mapping[int, np.ndarray], degree: int) -> np.ndarray:
    """The columns of U[degree] that are at hand: at least all the singular vectors of the maps."""
    return U.columns[degree] if isinstance(U, CompletedBases) else U[degree]
