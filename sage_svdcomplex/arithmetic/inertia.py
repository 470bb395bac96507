"""The rank of a large sparse matrix with noisy entries, from one sparse factorisation.

Elimination magnifies the noise in what it leaves, so it cannot show that this is only noise. But by
Sylvester's law of inertia, A* A - t^2 has a positive pivot for each singular value above t. Its
factors also filter those directions out of a vector, and A itself then measures the others, which
squaring would hide.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ..runtime import interrupts, memory
from .factorizations import spectral_norm, symmetric_factors
from .matrices import Matrix, adjoint

if TYPE_CHECKING:
    from scipy.sparse.linalg import SuperLU

_LEAST_SIDE = 300
_MOST_DENSITY = 0.05
"""For a shorter side, or a fuller A* A, dense methods are as fast."""

_LEAST_LEVEL = 1e-6
"""The square of t, for a matrix of norm 1, must stand well above the rounding of A* A."""

_PROBES = 4
_POWERS = 10
_FILTERINGS = 30


def split_spectrum(A: Matrix, least: float) -> tuple[int, float, float] | None:
    """For a level t of at ``least`` so much: how many singular values exceed t, t, and the next.

    None if dense methods are better.
    """
    A = sparse.csr_matrix(A if A.shape[0] >= A.shape[1] else adjoint(A))
    side = A.shape[1]
    products = (np.diff(A.indptr).astype(float) ** 2).sum()
    if side < _LEAST_SIDE or products > _MOST_DENSITY * side**2:
        return None
    memory.require(int(64 * products), f"the Gram matrix of a block of size {A.shape}")
    norm = spectral_norm(A)
    A = A / norm
    level = max(least / norm, _LEAST_LEVEL)
    factors = symmetric_factors(adjoint(A) @ A - level**2 * sparse.identity(side))
    if factors is None:
        return None
    rank = int(np.count_nonzero(factors.U.diagonal().real > 0))
    return rank, norm * level, norm * _largest_below(A, factors) if rank < side else 0.0


def _largest_below(A: sparse.csr_matrix, factors: SuperLU) -> float:
    """The largest singular value below t, by the power method on the space of those.

    The filter multiplies the direction of a value s by t^2 / (t^2 - s^2). So it weakens none below
    t, and what it fails to remove above t can only make the estimate too large.
    """
    probes = np.random.default_rng(0).standard_normal((A.shape[1], _PROBES)).astype(A.dtype)
    for _ in range(_POWERS):
        interrupts.check()
        images = A @ probes
        estimate = np.inf
        for _ in range(_FILTERINGS):
            probes = probes - factors.solve(adjoint(A) @ images)
            probes /= np.linalg.norm(probes) or 1
            images = A @ probes
            before = estimate
            estimate = float(np.linalg.norm(images))
            if estimate >= 0.9 * before:
                break
        if estimate <= 4 * np.finfo(float).eps:
            break
        probes = adjoint(A) @ images / estimate**2
    return estimate
