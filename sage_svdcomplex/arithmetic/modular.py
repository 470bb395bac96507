"""Dense elimination modulo a prime, in doubles, so that BLAS does the work.

Residues lie between -p/2 and p/2, and sums of their products are exact below 2^53. From
2^23 on a prime is *wide*: one factor of each product is split in halves. The kernel
``echelon.c`` takes a small matrix whole, and the panels of a large one.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .. import kernels
from ..runtime import interrupts, memory
from ..runtime.cores import cores_for_one_task
from ..runtime.errors import TooLargeError
from .blocks import components
from .exact import ExactMatrix

_NARROW = 1 << 23
_DENSE_PAYS = 0.02  # the product of two densities from which BLAS beats a sparse product
_PANEL = 256
_LEAF = 8
_SLAB = 1 << 20

_WHOLE_ENTRIES = 10**7
"""The kernel copies a matrix, so a larger one is left to BLAS, which works in place."""

_BRIEF_ENTRIES = 1 << 18
"""The kernel is soon done with so many entries, and needs no thread that heeds Ctrl-C."""


def dense_pivots(A: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of a largest invertible submatrix. Overwrites the doubles in ``A``.

    >>> rows, columns = dense_pivots(np.array([[1.0, 2.0], [3.0, 1.0]]), 5)
    >>> len(rows)
    1
    """
    if kernels.available() and A.size <= _WHOLE_ENTRIES:
        return _by_kernel(A, p, wants_reduced=False)[:2]
    columns = np.arange(A.shape[1])
    pivot_rows = [columns[:0]]
    room = (1 << 52) // (p // 2 + 1) ** 2 if p < _NARROW else len(A)
    rank = pending = 0
    _reduce_in_slabs(A, p)
    for start in range(0, len(A), _PANEL):
        interrupts.check()
        if rank == A.shape[1]:
            break
        found, places, R = _reduced_echelon(_reduce(A[start : start + _PANEL, rank:].copy(), p), p)
        count = len(found)
        pivot_rows.append(start + found)
        if start + _PANEL >= len(A):
            return np.concatenate(pivot_rows), np.r_[columns[:rank], columns[rank:][places]]

        # Swap the pivot columns to the front; those that are there already stay.
        outside = np.flatnonzero(places >= count)
        vacant = np.setdiff1d(np.arange(count), places)
        pair = np.r_[places[outside], vacant]
        swapped = np.r_[vacant, places[outside]]
        below = A[start + _PANEL :, rank:]
        for array in below, R, columns[None, rank:]:
            array[:, pair] = array[:, swapped]
        places[outside] = vacant

        if pending + count > room:
            _reduce_in_slabs(below, p)
            pending = 0
        R = np.ascontiguousarray(R[np.argsort(places), count:])
        height = max(_SLAB // max(R.shape[1], 1), _PANEL)
        for top in range(0, len(below), height):
            slab = below[top : top + height]
            slab[:, count:] -= _product(_reduce(slab[:, :count].copy(), p), R, p)
        rank = rank + count
        pending = pending + count
    return np.concatenate(pivot_rows), columns[:rank]


def reduced_echelon(A: sparse.csr_matrix, p: int, most: int) -> tuple[np.ndarray, np.ndarray]:
    """The pivot columns and the rows of the reduced echelon form, found until there are ``most``.

    >>> columns, R = reduced_echelon(sparse.csr_matrix([[2, 4, 1], [1, 2, 1]]), 7, 2)
    >>> columns.tolist(), R.astype(int).tolist()
    ([0, 2], [[1, 2, 0], [0, 0, 1]])
    """
    columns = np.zeros(0, dtype=int)
    R = np.zeros((0, A.shape[1]))
    for start in range(0, A.shape[0], _PANEL):
        interrupts.check()
        if len(R) >= most:
            break
        rows = A[start : start + _PANEL] if A.shape[0] > _PANEL else A
        panel = _reduce(rows.toarray().astype(float), p)
        panel = _reduce(panel - _product(panel[:, columns], R, p), p)
        _, places, S = _reduced_echelon(panel[panel.any(axis=1)], p)
        R = np.concatenate([_reduce(R - _product(R[:, places], S, p), p), S])
        columns = np.concatenate([columns, places])
    return columns, R


def kernel_basis(
    A: sparse.csr_matrix, p: int, least: int, what: str
) -> tuple[np.ndarray, sparse.csr_matrix]:
    """The columns of a CSR matrix that have no pivot, and the kernel's basis that is 1 at those.

    >>> free, K = kernel_basis(sparse.csr_matrix([[1, 2, 0], [0, 0, 3]]), 7, 0, "an example")
    >>> free.tolist(), K.toarray().tolist()
    ([1], [[5], [1], [0]])

    The basis is in the columns of a CSR matrix. The kernel is known to have at ``least`` so many
    dimensions, which may end the work early. ``what`` names it in an error. ``A`` is overwritten.
    """
    A.data %= p
    A.eliminate_zeros()
    is_free = np.ones(A.shape[1], dtype=bool)
    # A row with one entry kills its column. With a fine grading that settles most of them.
    while len(alone := A.indices[A.indptr[:-1][np.diff(A.indptr) == 1]]):
        is_free[alone] = False
        A.data *= is_free[A.indices]
        A.eliminate_zeros()

    triples = []
    missing = int(is_free.sum()) - least
    for _, columns, part in components(A):
        memory.require(24 * min(part.shape) * len(columns), what)
        pivots, R = reduced_echelon(part, p, min(missing, len(columns)))
        R[:, pivots] = 0
        is_free[columns[pivots]] = False
        missing = missing - len(pivots)
        i, j = np.nonzero(R)
        triples.append(np.array([columns[pivots[i]], columns[j], -R[i, j].astype(np.int64) % p]))
    free = np.flatnonzero(is_free)
    rows, columns, values = np.concatenate([*triples, [free, free, np.ones_like(free)]], axis=1)
    shape = len(is_free), len(free)
    return free, sparse.csr_matrix((values, (rows, np.searchsorted(free, columns))), shape=shape)


def sparse_product(A: sparse.csr_matrix, B: sparse.csr_matrix, p: int) -> sparse.csr_matrix:
    """The product of two SciPy CSR matrices of int64 residues from 0 below p."""
    if A.nnz * B.nnz > _DENSE_PAYS * A.shape[0] * B.shape[0] ** 2 * B.shape[1] and A.nnz > 500:
        X, Y = (_reduce(factor.toarray().astype(float), p) for factor in (A, B))
        return sparse.csr_matrix(_product(X, Y, p).astype(np.int64) % p)
    if p * p * max(A.shape[1], 1) < 1 << 63:
        product = A @ B
    else:
        # Each 11 bits of A, times a residue, leave room for two million terms in a sum.
        product = sparse.csr_matrix((A.shape[0], B.shape[1]), dtype=np.int64)
        digits = A.copy()
        for shift in 22, 11, 0:
            digits.data = A.data >> shift & 2047
            product = 2048 * product + digits @ B
            product.data %= p
    product.data %= p
    product.eliminate_zeros()
    return product


def exact_product(A: ExactMatrix, B: ExactMatrix) -> ExactMatrix:
    """A B over any field. Modulo a prime of up to 31 bits it stays in machine arithmetic."""
    field = A.field
    if field.modulus or not 0 < field.characteristic < 1 << 31:
        return A @ B
    product = sparse_product(A.to_scipy(), B.to_scipy(), field.characteristic).tocoo()
    return ExactMatrix(product.shape, product.row, product.col, product.data, field)


def inverses(residues: np.ndarray, p: int) -> np.ndarray:
    """The inverses modulo p, by Fermat's little theorem."""
    result = np.ones_like(residues)
    power = residues % p
    for bit in bin(p - 2)[:1:-1]:
        result = result * power % p if bit == "1" else result
        power = power * power % p
    return result


def centred(residues: np.ndarray, p: int) -> np.ndarray:
    """Integers between -p and p, moved to between -p/2 and p/2."""
    return residues - p * (residues > p // 2) + p * (residues < -(p // 2))


def _product(A: np.ndarray, B: np.ndarray, p: int) -> np.ndarray:
    """A matrix congruent to A B, with entries below 2^52, and below p if p is wide."""
    if p < _NARROW and len(B) * (p // 2 + 1) ** 2 <= 1 << 52:
        return A @ B
    total = np.zeros((len(A), B.shape[1]))
    for start in range(0, len(B), _PANEL // 2):
        X = A[:, start : start + _PANEL // 2]
        Y = B[start : start + _PANEL // 2]
        if p >= _NARROW:
            high = np.rint(X / 65536)
            total += 65536 * _reduce(high @ Y, p)
            X = X - 65536 * high
        total = _reduce(total + X @ Y, p)
    return total


def _reduce(A: np.ndarray, p: int) -> np.ndarray:
    multiples = A * (1 / p)
    np.rint(multiples, out=multiples)
    multiples *= p
    A -= multiples
    return A


def _reduce_in_slabs(A: np.ndarray, p: int) -> None:
    for top in range(0, len(A), 32):
        _reduce(A[top : top + 32], p)


def _by_kernel(
    A: np.ndarray, p: int, wants_reduced: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The results of ``_reduced_echelon``. The basis has no rows unless it is wanted."""
    try:
        rows, columns, R = kernels.run(
            "echelon",
            f"dense elimination on a {A.shape} matrix",
            *(np.ascontiguousarray(A, float), *A.shape, p, wants_reduced, cores_for_one_task()),
            results=[np.int64, np.int64, float],
            brief=A.size <= _BRIEF_ENTRIES,
        )
    except TooLargeError:
        raise MemoryError from None  # as from an array, so that the step of the caller is named
    return rows, columns, R.reshape(len(rows) * wants_reduced, A.shape[1])


def _reduced_echelon(A: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Independent rows of A, pivot columns, and a basis of the row space that is 1 at those."""
    if kernels.available():
        return _by_kernel(A, p, wants_reduced=True)
    if len(A) <= _LEAF:
        return _row_by_row(A, p)
    half = len(A) // 2
    rows, columns, R = _reduced_echelon(A[:half], p)
    bottom = A[half:]
    bottom -= _product(bottom[:, columns], R, p)
    if not _reduce(bottom, p).any():
        return rows, columns, R
    more_rows, more_columns, S = _reduced_echelon(bottom, p)
    R -= _product(R[:, more_columns], S, p)
    basis = np.concatenate([_reduce(R, p), S])
    return np.concatenate([rows, half + more_rows]), np.concatenate([columns, more_columns]), basis


def _row_by_row(A: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows = []
    columns = []
    for i in range(len(A)):
        row = _reduce(A[i], p)
        j = (row != 0).argmax()
        if row[j]:
            inverse = np.full((1, 1), float(pow(int(row[j]), -1, p)))
            row = _reduce(_product(inverse, row[None], p), p)
            A -= _product(np.fmod(A[:, j, None], p), row, p)
            A[i] = row
            rows.append(i)
            columns.append(j)
    return np.array(rows, dtype=int), np.array(columns, dtype=int), _reduce(A[rows], p)
