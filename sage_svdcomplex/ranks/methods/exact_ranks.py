"""Ranks of the diagonal blocks of an exact matrix.

Modulo a prime below 2^31, a small block takes sparse pivots and then dense elimination. A large one
loses a triangular submatrix, and its complement goes to dense elimination or to a Krylov method,
whichever is quicker; if it has few zeros, it is eliminated densely at once. Over QQ and larger
prime fields, FLINT has what sparse pivots leave.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from ... import kernels
from ...arithmetic.blocks import components
from ...arithmetic.exact import ExactMatrix
from ...arithmetic.modular import dense_pivots
from ...kernels import PRIME_LIMIT
from ...runtime import estimates, memory
from ...runtime.effort import Budget, OverBudget, Unable
from . import costs, krylov, padic
from .block_ranks import BlockRanks
from .operators import triangular_complement
from .pivots import Arithmetic, Elimination, eliminate

_LARGE_SIDE = 1200
"""A block is large if both its sides are longer. Then a triangle is quicker than sparse pivots."""

_LONG_ROW = 50
"""A large block with longer rows seldom has small parts, which are all that the kernel takes."""

_NONE = np.zeros(0, dtype=np.int64)
_NO_REMAINDER = sparse.csr_matrix((0, 0), dtype=np.int32)


class _Modular(Arithmetic):
    def __init__(self, p: int) -> None:
        self.p = p

    def quotients(self, values: np.ndarray, pivots: np.ndarray, which: np.ndarray) -> np.ndarray:
        distinct, index = np.unique(pivots, return_inverse=True)
        inverses = np.array([pow(-x, -1, self.p) for x in distinct.tolist()], dtype=np.int64)
        return values * inverses[index[which]] % self.p

    def admissible(self, A: sparse.csr_matrix, rows: np.ndarray) -> np.ndarray | None:
        # A sum has at most one term for each entry of a row, and must stay within int64.
        return None if np.diff(A.indptr).max() < (1 << 63) // self.p**2 else np.zeros(A.nnz, bool)

    def tidy(self, values: np.ndarray) -> None:
        values -= values // self.p * self.p  # several times faster than NumPy's %


class _UnitPivots(Arithmetic):
    dense_effort = 10 * estimates.RATIONAL_PRODUCT

    def admissible(self, A: sparse.csr_matrix, rows: np.ndarray) -> np.ndarray:
        sizes = abs(A.data)
        return (sizes == 1) & (int(sizes.max()) ** 2 * int(np.diff(A.indptr).max()) < 1 << 62)

    def quotients(self, values: np.ndarray, pivots: np.ndarray, which: np.ndarray) -> np.ndarray:
        return -values * pivots[which]


def exact_ranks(
    A: ExactMatrix,
    blocks: np.ndarray,
    upper: np.ndarray,
    effort: float = math.inf,
    proof_effort: float = math.inf,
    method: krylov.Method | None = None,
) -> BlockRanks:
    """The ranks of the blocks, which are at most ``upper``; column j lies in block ``blocks[j]``.

    A rank is ``final`` if it is proved. Over QQ, what would take more than about ``effort`` is
    left out. Over a finite field any other rank has passed the test of ``krylov``, which is not
    used where elimination takes less than ``proof_effort`` more. Another ``method`` may stand
    in for ``krylov_rank``.
    """
    p = A.field.characteristic
    k = A.field.degree
    count = len(upper)
    if k > 1:
        result = exact_ranks(
            A.over_prime_field(), np.repeat(blocks, k), k * upper, effort, proof_effort, method
        )
        return BlockRanks(result.ranks // k, result.final)

    result = BlockRanks(np.zeros(count, dtype=int), np.ones(count, dtype=bool))
    if 0 < p < PRIME_LIMIT and _is_dense(A):
        result.pivot_rows, result.pivot_columns = dense_pivots(_as_doubles(A), p)
        result.ranks += np.bincount(blocks[result.pivot_columns], minlength=count)
        return result
    if p < PRIME_LIMIT and A.values.dtype != object:
        done = sparse_pivots(A, blocks, upper, p, effort)
        result.ranks += np.bincount(blocks[done.pivot_columns], minlength=count)
        result.pivot_rows = done.pivot_rows
        result.pivot_columns = done.pivot_columns
        if not done.remainder.nnz:
            return result
        if p:
            _finish_modulo(
                done, blocks, upper, p, proof_effort, method or krylov.krylov_rank, result
            )
            return result
        rest = done.remainder.tocoo()
        A = ExactMatrix(rest.shape, rest.row, rest.col, rest.data)
        blocks = blocks[done.columns]
    _finish_by_flint(A, blocks, effort, result)
    return result


def _is_dense(A: ExactMatrix) -> bool:
    """Whether a large matrix has too few zeros to repay a search for them."""
    m, n = A.shape
    searching = estimates.SPARSE_SEARCH * A.nnz
    return min(m, n) > _LARGE_SIDE and (2 * A.nnz > m * n or costs.dense_effort(m, n) < searching)


def _as_doubles(A: ExactMatrix) -> np.ndarray:
    memory.require(9 * A.shape[0] * A.shape[1], f"a block of size {A.shape[0]} x {A.shape[1]}")
    array = np.zeros(A.shape)
    array[A.rows, A.columns] = A.values
    return array


def sparse_pivots(
    A: ExactMatrix, blocks: np.ndarray, upper: np.ndarray, p: int, effort: float
) -> Elimination:
    """The sparse pivots of a matrix of int64 modulo p.

    For p = 0 they are 1 or -1, and what is left is integral.
    """
    if not kernels.available() or abs(A.values).max(initial=0) >= PRIME_LIMIT:
        return eliminate(A.to_scipy(), blocks, _Modular(p) if p else _UnitPivots())
    if p and len(upper) == 1 and min(A.shape) > _LARGE_SIDE and A.nnz > _LONG_ROW * max(A.shape):
        return Elimination(_NONE, _NONE, A.to_scipy(), *map(np.arange, A.shape))
    prices = [estimates.SPARSE_ENTRY, estimates.DENSE_ENTRY, estimates.DENSE_PRODUCT]
    entries = (np.ascontiguousarray(part, np.int64) for part in (A.rows, A.columns, A.values))
    pivots, rest = kernels.run(
        "eliminate",
        f"sparse elimination on a {A.shape} matrix",
        np.array([*prices, _LARGE_SIDE, effort]),
        *(p, *A.shape, A.nnz),
        *(*entries, blocks.astype(np.int64), upper.astype(np.int64)),
        results=[np.int32, np.int32],
        brief=min(A.shape) < 500 and A.nnz < 10**6,
    )
    if not len(rest):
        return Elimination(pivots[::2], pivots[1::2], _NO_REMAINDER, _NONE, _NONE)
    remainder = sparse.csr_matrix((rest[2::3], (rest[::3], rest[1::3])), shape=A.shape)
    return Elimination(pivots[::2], pivots[1::2], remainder, *map(np.arange, A.shape))


def _finish_modulo(
    done: Elimination,
    blocks: np.ndarray,
    upper: np.ndarray,
    p: int,
    proof_effort: float,
    method: krylov.Method,
    result: BlockRanks,
) -> None:
    """Add the ranks of what sparse pivots left to the result."""
    for rows, columns, part in components(done.remainder):
        block = blocks[done.columns[columns[0]]]
        m, n = part.shape
        most = int(min(m, n, upper[block] - result.ranks[block]))
        if most <= 0:
            continue
        i, j, rank, is_proved = _rank_modulo(part, p, most, proof_effort, method)
        result.ranks[block] += rank
        result.final[block] &= is_proved
        result.pivot_rows = np.r_[result.pivot_rows, done.rows[rows[i]]]
        result.pivot_columns = np.r_[result.pivot_columns, done.columns[columns[j]]]
    result.final |= result.ranks >= upper


def _rank_modulo(
    A: sparse.csr_matrix, p: int, most: int, proof_effort: float, method: krylov.Method
) -> tuple[np.ndarray, np.ndarray, int, bool]:
    """The rows and columns of some pivots of a CSR matrix, its rank, and whether that is proved."""
    if A.shape[0] < A.shape[1]:
        j, i, rank, is_proved = _rank_modulo(A.T.tocsr(), p, most, proof_effort, method)
        return i, j, rank, is_proved
    if not kernels.available():
        return _dense_rank(A, p)

    complement, rows, columns = triangular_complement(A, p)
    size = complement.unknowns
    m, n = complement.shape
    if size >= most:
        return rows[:size], columns[:size], size, True
    as_it_is = costs.dense_effort(*A.shape)
    without_triangle = costs.forming_effort(m, n, A.nnz) + costs.dense_effort(m, n)
    extra = min(as_it_is, without_triangle) - costs.krylov_effort(m, n, A.nnz)
    is_cheap = extra < proof_effort
    if krylov.applies(p) and extra > 0 and (proof_effort == math.inf or not is_cheap):
        found = method(complement, most - size)
        if found is not None and (size + found == most or not is_cheap):
            return rows[:size], columns[:size], size + found, size + found == most
    if as_it_is < without_triangle:
        return _dense_rank(A, p)
    j, i = dense_pivots(complement.transposed_array(), p)
    return (
        np.r_[rows[:size], rows[size + i]],
        np.r_[columns[:size], columns[size + j]],
        size + len(i),
        True,
    )


def _dense_rank(A: sparse.csr_matrix, p: int) -> tuple[np.ndarray, np.ndarray, int, bool]:
    memory.require(9 * A.shape[0] * A.shape[1], f"a block of size {A.shape[0]} x {A.shape[1]}")
    i, j = dense_pivots(A.astype(float).toarray(), p)
    return i, j, len(i), True


def _finish_by_flint(A: ExactMatrix, blocks: np.ndarray, effort: float, result: BlockRanks) -> None:
    # SciPy holds no big numbers, so the pattern carries their indices.
    indices = sparse.csr_matrix((np.arange(1, A.nnz + 1), (A.rows, A.columns)), shape=A.shape)
    budget = Budget(effort)
    for _, columns, part in components(indices):
        part = part.tocoo()
        values = A.values[part.data - 1]
        own = ExactMatrix(part.shape, part.row, part.col, values, A.field)
        block = blocks[columns[0]]
        if budget.spend(0 if A.field.characteristic else _rational_effort(part.shape, values)):
            # FLINT solves for every column without a pivot, so the fewer columns the better.
            result.ranks[block] += (
                (own if part.shape[0] >= part.shape[1] else own.T).to_flint().rank()
            )
        elif isinstance(rank := _rank_by_lifting(own, budget), Unable):
            result.final[block] = False
        else:
            result.ranks[block] += rank


def _rank_by_lifting(A: ExactMatrix, budget: Budget) -> int | Unable:
    """The kernel of a structured matrix is often far shorter than FLINT's estimate allows for."""
    if not budget.spend(estimates.SCALED_ENTRY * A.nnz):
        return OverBudget("the matrix is too large")
    order = np.argsort(A.columns, kind="stable")
    places = A.rows[order], A.columns[order]
    pattern = sparse.csr_matrix((np.arange(1, A.nnz + 1), places), shape=A.shape)
    integers = padic.primitive_parts(A.values[order], A.columns[order])
    return padic.rank_by_lifting(pattern, np.r_[0, integers], budget)


def _rational_effort(shape: tuple[int, int], values: np.ndarray) -> float:
    """The time for a rank over QQ, which grows with the height of the kernel."""
    sample = values[:: len(values) // 20 + 1].tolist()
    bits = max(x.numerator.bit_length() + x.denominator.bit_length() for x in sample)
    products = shape[0] * shape[1] * min(shape) * (4 + bits)
    return estimates.RATIONAL_ENTRY * len(values) + estimates.RATIONAL_PRODUCT * products
