"""Seeded examples: integer complexes of given homology, and disturbed complexes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arithmetic.exact import ExactMatrix
from ..arithmetic.flint_library import flint
from ..arithmetic.matrices import DOUBLE
from ..runtime.errors import InputError, TooLargeError
from ..runtime.options import Seed, generator, integer, nonnegative
from .matrix_complex import ComplexLike, MatrixComplex, as_complex

DIMENSION_LIMIT = 500


def random_complex(
    homology: Sequence[int], ranks: Sequence[int], *, seed: Seed = 0
) -> MatrixComplex:
    """A complex of small integers with homology h_0, ..., h_n over QQ and ranks r_1, ..., r_n.

    >>> random_complex([1, 1, 1, 1], [2, 2, 2])
    Complex over QQ: 3 <- 5 <- 5 <- 3 in degrees 0 to 3

    Each map is a random combination of an LLL-reduced basis of the kernel of the one before.
    """
    h = [integer(x, "a dimension of homology", 0) for x in homology]
    r = [0, *(integer(x, "a rank", 0) for x in ranks), 0]
    if len(h) != len(r) - 1:
        raise InputError(f"expected {len(r) - 1} dimensions of homology for {len(r) - 2} ranks")
    sizes = [h[k] + r[k] + r[k + 1] for k in range(len(h))]
    if max(sizes) > DIMENSION_LIMIT:
        raise TooLargeError(
            f"dimension {max(sizes)} is over the limit of {DIMENSION_LIMIT} for LLL"
        )
    random = generator(seed)
    maps = []
    kernel = np.eye(sizes[0], dtype=object)
    for size, rank in zip(sizes[1:], r[1:-1], strict=True):
        rows = _full_rank(rank, size, random)
        image = kernel @ _full_rank(rank, kernel.shape[1], random).T
        maps.append(ExactMatrix.from_dense(image @ rows))
        kernel = _short_kernel(rows)
    return MatrixComplex(maps, dimensions=dict(enumerate(sizes)))


def _full_rank(rank: int, size: int, random: np.random.Generator) -> np.ndarray:
    """A random matrix of small integers with ``rank`` independent rows and ``size`` columns."""
    while True:
        # A few entries a row keep the determinants, and so the kernel, small.
        entries = random.integers(-2, 3, (rank, size)) * (
            random.random((rank, size)) < 3 / max(size, 1)
        )
        entries[np.arange(rank), random.permutation(size)[:rank]] = random.choice([-1, 1], rank)
        if rank == 0 or flint().fmpz_mat(entries.tolist()).rank() == rank:
            return entries.astype(object)


def _short_kernel(A: np.ndarray) -> np.ndarray:
    """Short integer columns that span the kernel of a matrix of full row rank."""
    rank, size = A.shape
    if rank in (0, size):
        return np.eye(size, size - rank, dtype=object)
    weight = 1 << 10
    while True:
        # With A weighted heavily, the short vectors of this lattice are those that A kills.
        lattice = np.hstack([weight * A.T, np.eye(size, dtype=object)])
        reduced = flint().fmpz_mat(lattice.tolist()).lll().tolist()
        vectors = [list(map(int, row[rank:])) for row in reduced if not any(row[:rank])]
        if len(vectors) == size - rank:
            return np.array(vectors, dtype=object).T
        weight *= weight


def perturb(C: ComplexLike, size: float, *, seed: Seed = 0, relative: bool = True) -> MatrixComplex:
    """The complex in doubles, with each entry moved at random by at most ``size``.

    >>> from sage_svdcomplex import distance
    >>> A = [[[3.0, 4.0]]]
    >>> 0 < distance(A, perturb(A, 1e-6)) <= 5e-6
    True

    With ``relative``, the size is a fraction of the entry itself, and zeros stay zero.

    In Sage::

        sage: from sage_svdcomplex import perturb
        sage: perturb(simplicial_complexes.Sphere(1), 1e-9)
        Complex over 53-bit floats: 3 <- 3 in degrees 0 to 1
    """
    C = as_complex(C).rounded()
    size = nonnegative(size, "size")
    random = generator(seed)
    maps = []
    for A in C.maps:
        A = A.copy() if relative or isinstance(A, np.ndarray) else A.toarray()
        values = A if isinstance(A, np.ndarray) else A.data
        change = size * random.uniform(-1, 1, values.shape)
        if values.dtype == complex:
            change = change * np.exp(2j * np.pi * random.random(values.shape))
        values += change * values if relative else change
        maps.append(A)
    return C.with_maps(maps, DOUBLE)
