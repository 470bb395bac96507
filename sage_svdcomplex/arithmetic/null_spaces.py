"""The null space and the row space of a sparse matrix, over QQ or a prime field of any size."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime import interrupts
from .blocks import members, roots_of
from .exact import ExactMatrix
from .modular import exact_product, kernel_basis

_MACHINE_PRIME = 1 << 31
_TALL = 3
"""A matrix is tall if it has more than so many nonzero rows for each column."""


class NullSpace(NamedTuple):
    """The columns with no pivot in the reduced echelon form, and the basis that is 1 at those."""

    free: np.ndarray
    basis: ExactMatrix


def null_space(A: ExactMatrix, what: str) -> NullSpace:
    """The vectors that a matrix annihilates. ``what`` names them in an error.

    >>> null_space(ExactMatrix.from_dense([[2, 1, 0], [4, 2, 0]]), "an example").basis.tolist()
    [[Fraction(-1, 2), 0], [1, 0], [0, 1]]
    """
    # Elimination is dense, so a tall matrix gives it some rows, and then what the others leave.
    nonzero = np.flatnonzero(np.bincount(A.rows, minlength=A.shape[0]))
    if len(nonzero) <= _TALL * A.shape[1]:
        return _by_elimination(A, what)
    meeting = np.full(A.shape[1], nonzero[0])
    meeting[A.columns] = A.rows
    scattered = np.random.default_rng(0).choice(nonzero, A.shape[1], replace=False)
    chosen = np.union1d(meeting, scattered)
    first = _by_elimination(A.submatrix(chosen, np.arange(A.shape[1])), what)
    second = null_space(exact_product(A, first.basis), what)
    return NullSpace(first.free[second.free], exact_product(first.basis, second.basis))


def row_space(A: ExactMatrix, what: str) -> ExactMatrix:
    """The reduced echelon form of a matrix, without zero rows.

    >>> row_space(ExactMatrix.from_dense([[0, 0, 3], [2, 4, 1], [1, 2, 1]]), "an example").tolist()
    [[1, 2, 0], [0, 0, 1]]
    """
    free, basis = null_space(A, what)
    pivots = np.setdiff1d(np.arange(A.shape[1]), free)
    rest = basis.submatrix(pivots, np.arange(len(free)))
    return ExactMatrix(
        (len(pivots), A.shape[1]),
        np.r_[np.arange(len(pivots)), rest.rows],
        np.r_[pivots, free[rest.columns]],
        np.r_[np.ones_like(pivots), -rest.values],
        A.field,
    )


def _by_elimination(A: ExactMatrix, what: str) -> NullSpace:
    p = A.field.characteristic
    if not 0 < p < _MACHINE_PRIME:
        return _by_flint(A)
    free, basis = kernel_basis(A.to_scipy(), p, 0, what)
    found = basis.tocoo()
    return NullSpace(free, ExactMatrix(found.shape, found.row, found.col, found.data, A.field))


def _by_flint(A: ExactMatrix) -> NullSpace:
    """The null space, from the echelon form of each connected block."""
    m, n = A.shape
    roots = roots_of(m + n, A.rows, m + A.columns)[0]
    blocks, block_of_entry = np.unique(roots[A.rows], return_inverse=True)
    is_free = np.ones(n, dtype=bool)
    parts = []
    for entries in members(block_of_entry, len(blocks)):
        interrupts.check()
        rows, i = np.unique(A.rows[entries], return_inverse=True)
        columns, j = np.unique(A.columns[entries], return_inverse=True)
        block = ExactMatrix((len(rows), len(columns)), i, j, A.values[entries], A.field)
        R = ExactMatrix.from_flint(block.to_flint().rref()[0], A.field)
        pivots = columns[R.columns[np.unique(R.rows, return_index=True)[1]]]
        is_free[pivots] = False
        others = is_free[columns[R.columns]]
        parts.append((pivots[R.rows[others]], columns[R.columns[others]], -R.values[others]))
    free = np.flatnonzero(is_free)
    rows, columns, values = map(
        np.concatenate, zip(*parts, (free, free, 0 * free + 1), strict=True)
    )
    basis = ExactMatrix((n, len(free)), rows, np.searchsorted(free, columns), values, A.field)
    return NullSpace(free, basis)
