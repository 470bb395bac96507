"""A second look, in higher precision, at a rank deficiency that rounding may have caused."""

from __future__ import annotations

import threading

import numpy as np
import scipy
from scipy import sparse

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.flint_library import flint
from ...runtime.errors import UndecidedRankError
from ..rule import Tolerance
from .block_ranks import BlockRanks

RANK_LIMIT = 200

_lock = threading.Lock()  # FLINT's working precision is global


def look_below_rounding(
    A: ExactMatrix,
    B: sparse.csr_matrix,
    blocks: np.ndarray,
    upper: np.ndarray,
    tolerance: Tolerance,
    result: BlockRanks,
) -> None:
    """Cast doubt on each deficient block of B, the rounding of A, whose rank more bits would raise.

    That is done where the entries have more digits than a double holds.
    """
    if A.values.dtype != object and abs(A.values).max(initial=0) < 1 << 26:
        return
    for block in np.flatnonzero(
        result.final & (result.ranks < upper) & (result.ranks <= RANK_LIMIT)
    ):
        rows = np.unique(A.rows[blocks[A.columns] == block])
        columns = np.flatnonzero(blocks == block)
        rounded = B[rows][:, columns].toarray()
        rank = int(result.ranks[block])
        if rank < min(rounded.shape) and _exceeds(A.submatrix(rows, columns), rounded, rank):
            result.final[block] = False
            spectrum = np.linalg.svd(rounded, compute_uv=False)
            message = "higher precision shows a singular value that rounding to doubles hides"
            result.doubts[int(block)] = UndecidedRankError(
                message, "", None, spectrum, (0.0, tolerance.clear)
            )


def _exceeds(A: ExactMatrix, rounded: np.ndarray, rank: int) -> bool:
    """Whether ball arithmetic shows that the Schur complement of a good pivot block is not zero."""
    columns = scipy.linalg.qr(rounded, mode="r", pivoting=True)[1]
    rows = (
        scipy.linalg.qr(rounded[:, columns[:rank]].T, mode="r", pivoting=True)[1]
        if rank
        else np.arange(len(rounded))
    )
    height = max(x.numerator.bit_length() + x.denominator.bit_length() for x in A.values.tolist())
    probe = np.random.default_rng(0).integers(1, 1 << 30, (len(columns) - rank, 1)).tolist()
    # The default saves precision at thrice the time, and here there is precision to spare.
    library = flint()
    method = "lu" if height > 2 * rank else None
    with _lock:
        saved = library.ctx.prec
        library.ctx.prec = 128 + 2 * height
        try:
            (P, Q), (R, S) = (
                [library.arb_mat(A.submatrix(i, j).to_flint()) for j in np.split(columns, [rank])]
                for i in np.split(rows, [rank])
            )
            x = library.arb_mat(probe)
            rest = S * x - R * P.solve(Q * x, nonstop=True, algorithm=method) if rank else S * x
        finally:
            library.ctx.prec = saved
    return any(entry > 0 or entry < 0 for entry in rest.entries())
