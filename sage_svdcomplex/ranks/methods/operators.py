"""Matrices modulo a prime that are applied to vectors without being formed.

``Tiled`` repeats a few dense tiles in a sparse pattern. ``Complement`` is the Schur complement of a
large triangular submatrix: applying it is one substitution, which costs no more than the matrix it
came from, while its sides are shorter by the size of the triangle.
"""

from __future__ import annotations

import hashlib
import itertools
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ... import kernels
from ...arithmetic.modular import centred, inverses
from ...runtime import interrupts, memory

LANES = 16
"""The kernels work on this many vectors at once."""

_NARROW = 1 << 22
_SHARED_ROWS = 256
"""A stage of a substitution with fewer rows is not worth sharing between threads."""
_LINKS = 2
"""A shear adds so many entries to each."""


def encoded(residues: np.ndarray, p: int) -> np.ndarray:
    """Integers between -p and p as the codes of ``kernels/lanes.h``."""
    values = residues - p * np.rint(residues * (1 / p))
    return (values.view(np.int64) >> 32 if p < _NARROW else values).astype(np.int32)


def decoded(vectors: np.ndarray, p: int) -> np.ndarray:
    """Codes as doubles."""
    return (vectors.astype(np.int64) << 32).view(float) if p < _NARROW else vectors.astype(float)


def zero_vectors(length: int) -> np.ndarray:
    """Room for the codes of some vectors. No row straddles two lines of the processor's cache."""
    space = np.zeros((length + 1) * LANES, dtype=np.int32)
    start = -space.ctypes.data % 64 // 4
    return space[start : start + length * LANES].reshape(length, LANES)


def _rows(A: sparse.csr_matrix, values: np.ndarray) -> list[kernels.Argument]:
    return [A.shape[0], A.indptr.astype(np.int64), A.indices.astype(np.int32, copy=False), values]


@dataclass(frozen=True)
class Tiled:
    """Each entry k of the SciPy CSR matrix ``pattern`` stands for the matrix ``tiles[k]``."""

    pattern: sparse.csr_matrix
    tiles: np.ndarray
    p: int
    unknowns = 0
    is_tiled = True

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.pattern.shape
        _, height, width = self.tiles.shape
        return rows * height, columns * width

    @property
    def entries(self) -> int:
        return int(self.pattern.nnz * self.tiles[0].size)

    @property
    def T(self) -> Tiled:
        return Tiled(self.pattern.T.tocsr(), self.tiles.swapaxes(1, 2), self.p)

    def fields(self) -> list[kernels.Argument]:
        """The structure ``Operator`` of ``kernels/krylov.c``."""
        by_columns = np.ascontiguousarray(centred(self.tiles, self.p).swapaxes(1, 2), float)
        outputs = [
            *_rows(self.pattern, self.pattern.data.astype(np.int32)),
            *self.tiles.shape[1:],
            by_columns,
        ]
        return [*outputs, *outputs, self.shape[1], 0, None]


@dataclass(frozen=True)
class Complement:
    """A vector x is followed by some unknowns, each a combination of the entries before it.

    The first rows of the SciPy CSR matrix ``steps`` give the unknowns, and the others the result.
    The unknowns come in stages of the given sizes, and none depends on another of its stage.
    """

    steps: sparse.csr_matrix
    stages: np.ndarray
    p: int
    is_tiled = False

    @property
    def unknowns(self) -> int:
        return int(self.stages.sum())

    @property
    def shape(self) -> tuple[int, int]:
        return self.steps.shape[0] - self.unknowns, self.steps.shape[1] - self.unknowns

    @property
    def entries(self) -> int:
        return int(self.steps.nnz)

    @property
    def T(self) -> Complement:
        m, n = self.shape
        backwards = np.arange(self.unknowns)[::-1]
        rows = np.r_[self.unknowns + np.arange(m), backwards]
        columns = np.r_[n + backwards, np.arange(n)]
        return Complement(self.steps[rows].T.tocsr()[columns], self.stages[::-1], self.p)

    def fields(self) -> list[kernels.Argument]:
        """The structure ``Operator`` of ``kernels/krylov.c``."""
        outputs, unknowns = (
            [*_rows(A, encoded(A.data, self.p)), 1, 1, None]
            for A in (self.steps[self.unknowns :], self.steps[: self.unknowns])
        )
        # Small stages that follow each other are joined, for one thread to take in order.
        is_shared = self.stages >= _SHARED_ROWS
        ends = np.r_[is_shared[1:] | is_shared[:-1], True][: len(is_shared)]
        stages = np.column_stack([np.cumsum(self.stages)[ends], is_shared[ends]]).astype(np.int64)
        return [*outputs, *unknowns, self.shape[1], len(stages), stages]

    def transposed_array(self) -> np.ndarray:
        """The transpose as doubles, from the images of the unit vectors."""
        m, n = self.shape
        fields = self.fields()
        memory.require(9 * m * n, f"a block of size {m} x {n}")
        result = np.empty((n, m))
        x = zero_vectors(n + self.unknowns)
        y = zero_vectors(m)
        for start in range(0, n, LANES):
            interrupts.check()
            count = min(LANES, n - start)
            x[start : start + count] = encoded(np.eye(count, LANES, dtype=int), self.p)
            apply(fields, x, y, self.p)
            x[start : start + count] = 0
            result[start : start + count] = decoded(y, self.p).T[:count]
        return result


Operator = Tiled | Complement


class Packed:
    """An operator as the kernels take it, which is also the shortest form to send it in."""

    def __init__(self, A: Operator) -> None:
        self.p = A.p
        self.shape = A.shape
        self.unknowns = A.unknowns
        self.entries = A.entries
        self.is_tiled = A.is_tiled
        self.fields = A.fields()

    def digest(self) -> str:
        """A name that no other matrix has."""
        digest = hashlib.sha256(f"{self.p} {self.shape}".encode())
        for part in self.fields:
            digest.update(part.data if isinstance(part, np.ndarray) else f"{part},".encode())
        return digest.hexdigest()[:32]


class InPlace:
    """Steps that change a vector where it lies, so that it takes no more room in the cache.

    A step (first, A) puts the product with A in the place of the entries from ``first`` on. Each
    of those must depend only on itself, and on entries that stay.
    """

    def __init__(self, steps: list[tuple[int, sparse.csr_matrix]], p: int) -> None:
        self._steps = [[*_rows(A, encoded(A.data % p, p)), 1, 1, None, first] for first, A in steps]
        self._listed = kernels.structure(*itertools.chain(*self._steps))

    def fields(self) -> list[kernels.Argument]:
        """The structure ``InPlace`` of ``kernels/krylov.c``."""
        return [len(self._steps), self._listed]


class Mixer:
    """A random invertible symmetric matrix L' D L, where D is diagonal.

    L is a product of ``shears``: each adds, to every entry in one half of a vector, multiples of a
    few random entries in the other half. So L and its inverse are both quick to apply, and both
    spread one entry over many.
    """

    def __init__(self, size: int, p: int, shears: int, generator: np.random.Generator) -> None:
        diagonal = generator.integers(1, p, size)
        halves = np.split(np.arange(size), [size // 2])
        down = []
        up = []
        for k in range(shears if size > 1 else 0):
            own = halves[k % 2]
            other = halves[1 - k % 2]
            # Each entry of either half has about equally many links.
            ends = [np.resize(generator.permutation(len(other)), len(own)) for _ in range(_LINKS)]
            places = np.tile(np.arange(len(own)), _LINKS), np.concatenate(ends)
            values = generator.integers(1, p, _LINKS * len(own))
            C = sparse.coo_matrix((values, places), shape=(len(own), len(other)))
            # The middle two steps, a shear and its transpose, take in D.
            scale = diagonal if k == shears - 1 else np.ones(size, dtype=np.int64)
            down.append(_step(own, other, sparse.diags(scale[own], dtype=int) @ C, scale))
            up.append(_step(other, own, C.T, scale))
        self._steps = InPlace(down + up[::-1], p)
        self._diagonal = encoded(diagonal, p)

    def fields(self) -> list[kernels.Argument]:
        """The structure ``Mixer`` of ``kernels/krylov.c``."""
        return [self._diagonal, *self._steps.fields()]


def _step(
    own: np.ndarray, other: np.ndarray, C: sparse.spmatrix, scale: np.ndarray
) -> tuple[int, sparse.csr_matrix]:
    """The ``own`` entries of a vector are scaled, and gain C times the ``other`` ones."""
    C = C.tocoo()
    places = np.r_[np.arange(len(own)), C.row], np.r_[own, other[C.col]]
    A = sparse.csr_matrix((np.r_[scale[own], C.data], places), shape=(len(own), len(scale)))
    return int(own[0]), A


def apply(
    fields: list[kernels.Argument], x: np.ndarray, y: np.ndarray, p: int, mixer: Mixer | None = None
) -> None:
    """y = A x, or the mixer times that, for the ``fields`` of A. x has room for the unknowns."""
    operator = kernels.structure(*fields)
    after = kernels.structure(*mixer.fields()) if mixer else None
    kernels.run("apply_operator", "a product", operator, after, x, y, p, brief=True)


def triangular_complement(
    A: sparse.csr_matrix, p: int
) -> tuple[Complement, np.ndarray, np.ndarray]:
    """The complement of a triangle in a CSR matrix, and an order of the rows and columns.

    In that order the triangle comes first and the complement after it. The search is quickest, and
    the triangle largest, if A has more rows than columns.
    """
    T = A.T.tocsr()
    patterns = (
        [X.indptr.astype(np.int64) for X in (A, T)],
        [X.indices.astype(np.int32, copy=False) for X in (A, T)],
    )
    (found,) = kernels.run(
        "triangular_pivots",
        f"the search for pivots in a {A.shape} matrix",
        *A.shape,
        *(kernels.structure(*pattern) for pattern in zip(*patterns, strict=True)),
        results=[np.int32],
    )
    found = found.reshape(-1, 3)
    i, j, depths = found[np.lexsort([found[:, 0], found[:, 2]])].T
    rows = np.r_[i, np.delete(np.arange(A.shape[0]), i)]
    free = np.delete(np.arange(A.shape[1]), j)

    steps = A[rows].astype(np.int64)
    steps.indices = np.argsort(np.r_[free, j]).astype(steps.indices.dtype)[steps.indices]
    steps.has_sorted_indices = False
    # Each row of the triangle is solved for its pivot.
    count = steps.indptr[len(i)]
    own = np.repeat(np.arange(len(i)), np.diff(steps.indptr[: len(i) + 1]))
    values = steps.data[:count]
    is_pivot = steps.indices[:count] == len(free) + own
    values[:] = -values * inverses(values[is_pivot], p)[own] % p * ~is_pivot
    steps.eliminate_zeros()
    return Complement(steps, np.bincount(depths), p), rows, np.r_[j, free]
