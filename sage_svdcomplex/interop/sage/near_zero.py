"""Whether a floating-point vector is in the kernel or the image of a map of known rank."""

from __future__ import annotations

import numpy as np

from ...arithmetic.factorizations import frobenius_norm, spectral_norm, svd
from ...arithmetic.matrices import adjoint
from ...arithmetic.precise import multiprecision
from ...ranks.rule import GAP, Size, rounding_level
from ...runtime.errors import UndecidedRankError


class NoisyMap:
    """A matrix A of known rank, in a complex where ``before`` and ``after`` are its neighbours.

    Its ``error`` is the most that shows: rounding, the singular values beyond its rank, or its
    product with a neighbour. A neighbour of rank zero shows nothing, and is given as None.
    """

    def __init__(
        self,
        A: np.ndarray,
        rank: int,
        bits: int,
        before: np.ndarray | None,
        after: np.ndarray | None,
    ) -> None:
        self._A = A
        self._bits = bits
        with multiprecision.working(bits):
            U, values, _ = svd(A, full=False)
            self._image = U[:, :rank]
            self._values = values[:rank]
            lower_bounds = [rounding_level(frobenius_norm(A), max(A.shape), bits), *values[rank:]]
            if before is not None:
                lower_bounds.append(spectral_norm(A @ before) / spectral_norm(before))
            if after is not None:
                lower_bounds.append(spectral_norm(after @ A) / spectral_norm(after))
        self.error = max(lower_bounds)

    def kills(self, v: np.ndarray) -> bool:
        """Whether a change of A within its error takes the column v to zero."""
        if len(self._values) == 0:
            return True
        with multiprecision.working(self._bits):
            return self._explains(frobenius_norm(self._A @ v), frobenius_norm(v), "cycle")

    def reaches(self, v: np.ndarray) -> bool:
        """Whether a change of A within its error puts the nonzero column v in its image."""
        if len(self._values) == 0:
            return False
        with multiprecision.working(self._bits):
            inside = adjoint(self._image) @ v
            preimage = frobenius_norm(inside / self._values[:, None])
            return self._explains(frobenius_norm(v - self._image @ inside), preimage, "boundary")

    def _explains(self, residual: Size, length: Size, kind: str) -> bool:
        """Whether the error, acting on a vector of this length, accounts for the residual."""
        # However large the error, a true singular value must not pass for it.
        if residual <= min(GAP * self.error, self._values[-1] / GAP) * length:
            return True
        if residual > GAP**2 * self.error * length:
            return False
        raise UndecidedRankError(
            f"cannot decide whether this chain is a {kind}: it misses by {float(residual):.2g}, "
            f"and the error of the complex accounts for {float(self.error * length):.2g}"
        )
