"""Taking the boundaries and coboundaries off some vectors, in high precision.

Once the ranks are known no singular value is needed, and a QR factorisation is far cheaper than an
SVD. It runs on gmpy2's numbers, with guard bits for what its small pivots lose.
"""

from __future__ import annotations

import gmpy2
import numpy as np

from ...arithmetic.matrices import adjoint
from ...arithmetic.precise import mpfr, multiprecision
from ...arithmetic.precise.qr import QR, qr
from ...runtime import interrupts
from ...runtime.errors import UndecidedRankError

_GUARD_BITS = 64


class PreciseBases:
    """For a term with inner product M, the map A that leaves it and the map B that arrives.

    All arguments and results are arrays of mpmath's numbers, with so many ``bits``.
    """

    def __init__(
        self, A: np.ndarray, B: np.ndarray, M: np.ndarray, ranks: tuple[int, int], bits: int
    ) -> None:
        self._bits = bits
        rank_of_A, rank_of_B = ranks
        count = len(M) - rank_of_A - rank_of_B
        with mpfr.working(bits + _GUARD_BITS):
            self._coordinates = _Orthonormal(mpfr.precise(M))
            self._boundaries = _factored(self._coordinates.of(mpfr.precise(B)), rank_of_B)
            # A few probes more than there are harmonic cycles span them with ease.
            probes = mpfr.precise(np.random.default_rng(0).standard_normal((len(M), count + 2)))
            cycles = _factored(adjoint(mpfr.precise(A)), rank_of_A).orthogonal_part(probes)
            harmonic = self._boundaries.orthogonal_part(self._coordinates.of(cycles))
            self._harmonic = _factored(harmonic, count)

    def harmonic(self) -> np.ndarray:
        """An orthonormal basis of the harmonic cycles."""
        with mpfr.working(self._bits + _GUARD_BITS):
            return self._for_the_user(self._harmonic.basis(len(self._harmonic.reflectors)))

    def parts(self, V: np.ndarray) -> list[np.ndarray]:
        """The boundary, the harmonic part and the coboundary of each column."""
        with mpfr.working(self._bits + _GUARD_BITS):
            whole = self._coordinates.of(mpfr.precise(V))
            boundary = whole - self._boundaries.orthogonal_part(whole)
            harmonic = whole - self._harmonic.orthogonal_part(whole)
            return list(map(self._for_the_user, (boundary, harmonic, whole - boundary - harmonic)))

    def _for_the_user(self, coordinates: np.ndarray) -> np.ndarray:
        vectors = self._coordinates.vectors(coordinates)
        with multiprecision.working(self._bits):
            return multiprecision.convert(vectors)


class _Orthonormal:
    """Coordinates in which an inner product M is Euclidean: R v, for Cholesky's M = R* R.

    Only the nonzero entries of R are used, so that a diagonal M costs next to nothing.
    """

    def __init__(self, M: np.ndarray) -> None:
        self._R = R = np.triu(M)
        for k in range(len(M)):
            interrupts.check()
            above = np.flatnonzero(R[:k, k] != 0)
            if len(above):
                R[k, k:] -= R[above, k].conj() @ R[above, k:]
            if not R[k, k].real > 0:
                raise UndecidedRankError("the inner product is too near to a singular one")
            R[k, k:] /= gmpy2.sqrt(R[k, k].real)
        self._used = [np.flatnonzero(row != 0) for row in R]

    def of(self, vectors: np.ndarray) -> np.ndarray:
        """The coordinates of some columns."""
        coordinates = vectors.copy()
        for k, used in enumerate(self._used):
            coordinates[k] = self._R[k, used] @ vectors[used]
        return coordinates

    def vectors(self, coordinates: np.ndarray) -> np.ndarray:
        """The columns that have these coordinates."""
        vectors = coordinates.copy()
        for k in reversed(range(len(vectors))):
            later = self._used[k][1:]
            if len(later):
                vectors[k] -= self._R[k, later] @ vectors[later]
            vectors[k] /= self._R[k, k]
        return vectors


def _factored(V: np.ndarray, rank: int) -> QR:
    """The QR factorisation of the ``rank`` most independent columns of V."""
    factors = qr(V, pivoting=True, steps=rank)
    pivots = factors.pivots
    if len(pivots) < rank or (rank and not pivots[-1] > pivots[0] * 2.0 ** (-_GUARD_BITS / 2)):
        raise UndecidedRankError("a pivot is too small for the QR factorisation")
    return factors
