"""Ranks of the diagonal blocks of a matrix of doubles, each by the cheapest method that is safe.

Sparse pivots go first, and where noise defeats them, the inertia of a sparse factorisation. A block
that reaches its upper bound needs only a Cholesky factor and a condition estimate. The SVD takes
what is left, and any block that the others leave in doubt.

A pivot is at least a quarter of the largest entry in its row and column. Elimination leaves a Schur
complement L B R, whose singular values are at least those of B, and at most |L| |R| times them.
Random probes estimate these norms, and that of the inverse of the pivot block. The grey zone is
widened to match, and a block in doubt is done again.

The inertia counts the singular values above a level: ten times the noise, or at least 1e-6 of the
norm. The power method estimates the largest of the others. If that is above the noise, the SVD
decides. Cholesky's method settles a block only if its least singular value is above the root of
the rounding level.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy
from scipy import sparse

from ...arithmetic.blocks import components
from ...arithmetic.factorizations import finite, frobenius_norm, singular_values
from ...arithmetic.inertia import split_spectrum
from ...arithmetic.matrices import adjoint, dense, is_sparse
from ...runtime import estimates, memory
from ..rule import Margin, Tolerance, below_stable_value, rounding_level, undecided
from .block_ranks import BlockRanks
from .pivots import Arithmetic, Step, eliminate

_PROBES = 4
_THRESHOLD = 0.25
_EPSILON = np.finfo(float).eps


class _StablePivots(Arithmetic):
    """Threshold pivoting. The Schur complement is L A R, and random probes measure L and R."""

    dense_effort = estimates.SVD_PRODUCT

    def __init__(self, A: sparse.csr_matrix, tolerance: Tolerance) -> None:
        generator = np.random.default_rng(0)
        self.left, self.right = (generator.standard_normal((size, _PROBES)) for size in A.shape)
        self.inverse_norm = 0.0
        """An estimated bound on the norm of the inverse of the pivot block."""
        self.strengths: list[np.ndarray] = []
        """For each round, the singular value that each of its pivots stands for, roughly."""
        self._clear = tolerance.clear
        self._negligible = 4 * _EPSILON * abs(A.data).max(initial=0)

    def admissible(self, A: sparse.csr_matrix, rows: np.ndarray) -> np.ndarray:
        sizes = abs(A.data)
        floors = []
        for index, probes in (rows, self.left), (A.indices, self.right):
            largest = np.zeros(len(probes))
            np.maximum.at(largest, index, sizes)
            floors.append((_THRESHOLD * largest[index], lengths(probes)[index]))
        (in_row, left), (in_column, right) = floors
        return (sizes >= np.maximum(in_row, in_column)) & (sizes > 1e3 * self._clear * left * right)

    def quotients(self, values: np.ndarray, pivots: np.ndarray, which: np.ndarray) -> np.ndarray:
        return -values / pivots[which]

    def tidy(self, values: np.ndarray) -> None:
        values[abs(values) <= self._negligible] = 0

    def observe(self, step: Step) -> None:
        left = self.left[step.rows]
        right = self.right[step.columns]
        self.strengths.append(abs(step.values) / (lengths(left) * lengths(right)))
        self.inverse_norm += float((1 / self.strengths[-1]).sum())
        spread = np.zeros((step.matrix.shape[1], _PROBES), dtype=step.values.dtype)
        spread[step.columns] = left / step.values[:, None]
        self.left = (self.left - step.matrix @ spread)[step.other_rows]
        self.right = step.right.T @ self.right


def lengths(probes: np.ndarray) -> np.ndarray:
    """The length of each row of L or column of R, which contains an entry 1."""
    return np.maximum(np.linalg.norm(probes, axis=1) / math.sqrt(_PROBES), 1)


def numerical_ranks(
    A: sparse.csr_matrix,
    blocks: np.ndarray,
    upper: np.ndarray,
    tolerance: Tolerance,
    twins: Callable[[], Sequence[sparse.csr_matrix]] | None = None,
) -> BlockRanks:
    """The ranks of the blocks of a CSR matrix; column j lies in block ``blocks[j]``.

    ``upper`` bounds the rank of each block. ``twins`` gives the same matrix as computed from
    disturbed data: a singular value that they all leave in place is no noise, however small.
    """
    result = BlockRanks(np.zeros(len(upper), dtype=int), np.ones(len(upper), dtype=bool))
    todo = np.arange(len(blocks))
    if is_sparse(A) and tolerance.clear < 1e-7 * abs(A.data).max(initial=0) and twins is None:
        _after_elimination(A, blocks, upper, tolerance, result)
        retry = ~result.final & (result.ranks < upper)
        result.ranks[retry] = 0
        result.final[:] = True
        todo = np.flatnonzero(retry[blocks])
        A = A[:, todo]

    for rows, columns, part in components(A):
        block = blocks[todo[columns[0]]]
        if twins is None and _by_inertia(part, block, upper[block], tolerance, result):
            continue

        def disturbed(
            rows: np.ndarray = rows, columns: np.ndarray = todo[columns]
        ) -> list[sparse.csr_matrix]:
            return [twin[rows][:, columns] for twin in twins()] if twins else []

        _decide(part, block, upper[block], tolerance, disturbed, result)
    return result


def outline_of_spectrum(A: sparse.csr_matrix, tolerance: Tolerance) -> np.ndarray:
    """Descending numbers that have the wide gaps of the singular values of a CSR matrix.

    Each stands for a pivot, or for a singular value of what elimination leaves. Both are divided
    by the growth of the elimination, which has magnified them.
    """
    arithmetic = _StablePivots(A, tolerance)
    done = eliminate(A, np.zeros(A.shape[1], dtype=int), arithmetic)
    left = lengths(arithmetic.left)
    right = lengths(arithmetic.right)
    values = [np.zeros(0), *arithmetic.strengths]
    for rows, columns, part in components(done.remainder):
        memory.require(3 * part.dtype.itemsize * math.prod(part.shape), f"a block of {part.shape}")
        values.append(singular_values(dense(part) / left[rows, None] / right[columns]))
    return np.asarray(-np.sort(-np.concatenate(values)))


def _after_elimination(
    A: sparse.csr_matrix,
    blocks: np.ndarray,
    upper: np.ndarray,
    tolerance: Tolerance,
    result: BlockRanks,
) -> None:
    arithmetic = _StablePivots(A, tolerance)
    done = eliminate(A, blocks, arithmetic)
    if not arithmetic.inverse_norm * tolerance.clear < 1:
        result.final[:] = False
        return
    result.ranks += np.bincount(blocks[done.pivot_columns], minlength=len(upper))
    result.pivot_rows = done.pivot_rows
    result.pivot_columns = done.pivot_columns
    if arithmetic.inverse_norm:
        result.margin = Margin(1 / arithmetic.inverse_norm, 0.0, tolerance.noise, tolerance.clear)
    left = lengths(arithmetic.left)
    right = lengths(arithmetic.right)
    rounding = rounding_level(abs(A.data).max(), 16)
    for rows, columns, part in components(done.remainder):
        # A singular value of the complement is at least that of A, and at most `growth` times it.
        growth = float(np.linalg.norm(left[rows]) * np.linalg.norm(right[columns]))
        widened = Tolerance(
            tolerance.noise + rounding * math.sqrt(growth), tolerance.clear * growth
        )
        block = blocks[done.columns[columns[0]]]
        try:
            _decide(part, block, upper[block], widened, list, result)
        except MemoryError:
            result.final[block] = False
    result.doubts.clear()


def _by_inertia(
    part: sparse.csr_matrix, block: int, upper: int, tolerance: Tolerance, result: BlockRanks
) -> bool:
    """Add the rank of one connected part to that of its block, if sparse factors can show it."""
    found = split_spectrum(part, tolerance.clear) if is_sparse(part) else None
    if found is None:
        return False
    rank, kept, dropped = found
    if not dropped <= tolerance.noise or result.ranks[block] + rank > upper:
        return False
    _record(result, block, rank, Margin(kept, dropped, tolerance.noise, tolerance.clear))
    return True


def _decide(
    part: sparse.csr_matrix,
    block: int,
    upper: int,
    tolerance: Tolerance,
    disturbed: Callable[[], Sequence[sparse.csr_matrix]],
    result: BlockRanks,
) -> None:
    """Add the rank of one connected part to that of its block."""
    norm = frobenius_norm(part)
    if norm <= finite(tolerance.noise) and not disturbed():
        return
    memory.require(3 * part.dtype.itemsize * math.prod(part.shape), f"a block of size {part.shape}")
    matrix = dense(part)
    tolerance = tolerance.widened(
        rounding_level(norm, max(part.shape)) / math.sqrt(min(part.shape))
    )
    most = int(min(*part.shape, upper - result.ranks[block]))

    smallest = _least_of_leading(matrix / norm, most) * norm if most > 48 else 0.0
    if smallest > tolerance.clear:
        rank = most
        margin = Margin(smallest, 0.0, tolerance.noise, tolerance.clear)
    else:
        spectrum = singular_values(matrix)
        rank, possible = tolerance.counts(spectrum)
        margin = Margin.at(spectrum, rank, tolerance)
        if possible == rank < most:
            moved = (singular_values(dense(twin))[rank] for twin in disturbed())
            floor = rounding_level(norm, len(spectrum))
            tolerance = below_stable_value(tolerance, spectrum[rank], floor, moved)
        if rank < min(tolerance.counts(spectrum)[1], most):
            result.final[block] = False
            result.doubts[block] = undecided("", None, spectrum, tolerance)
    _record(result, block, rank, margin)


def _record(result: BlockRanks, block: int, rank: int, margin: Margin) -> None:
    result.ranks[block] += rank
    if result.margin is None or margin.ratio < result.margin.ratio:
        result.margin = margin


def _least_of_leading(A: np.ndarray, count: int) -> float:
    """An estimate from below of singular value number ``count``, or 0 if it is too small to see.

    Pivoted Cholesky of the Gram matrix picks that many columns, and inverse iteration with its
    factor finds their least singular value. Squaring hides all below the root of the rounding.
    """
    gram = adjoint(A) @ A if A.shape[0] >= A.shape[1] else A @ adjoint(A)
    floor = rounding_level(float(abs(gram).sum(axis=0).max()), max(A.shape))
    (pstrf,) = scipy.linalg.get_lapack_funcs(["pstrf"], [gram])
    factor, _, rank, _ = pstrf(gram.T, tol=floor, overwrite_a=True)
    if rank < count:
        return 0.0
    R = np.asfortranarray(factor[:count, :count])
    probes = np.random.default_rng(0).standard_normal((count, _PROBES))
    for _ in range(3):
        probes = probes / np.linalg.norm(probes, axis=0)
        probes = scipy.linalg.solve_triangular(R, probes, trans="C", check_finite=False)
        probes = scipy.linalg.solve_triangular(R, probes, check_finite=False)
    square = 1 / (4 * np.linalg.norm(probes, axis=0).max())
    return math.sqrt(square) if square > floor else 0.0
