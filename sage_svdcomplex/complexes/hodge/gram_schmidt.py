"""Taking the boundaries and coboundaries off some vectors, in high precision.

Once the ranks are known no singular value is needed, and the Gram-Schmidt process is far cheaper
than an SVD. It runs on gmpy2's numbers, with guard bits for what its small pivots lose.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arithmetic.matrices import adjoint
from ...arithmetic.precise import mpfr, multiprecision
from ...runtime import interrupts
from ...runtime.errors import UndecidedRankError

_GUARD_BITS = 64


class PreciseBases:
    """For a term with inner product M, the map A that leaves it and the map B that arrives.

    All arguments and results are arrays of mpmath's numbers, with so many ``bits``.
    """

    def __init__(self, A: Any, B: Any, M: Any, ranks: tuple[int, int], bits: int) -> None:
        self._bits = bits
        with mpfr.working(bits + _GUARD_BITS):
            A, B, self._M = map(mpfr.precise, (A, B, M))
            self._boundaries = _orthonormal(B, self._times_M(B), ranks[1])
            Q = _orthonormal(adjoint(A), None, ranks[0])[0]
            count = len(M) - sum(ranks)
            # A few probes more than there are harmonic cycles span them with ease.
            Z = mpfr.precise(np.random.default_rng(0).standard_normal((len(M), count + 2)))
            Z = Z - Q @ (adjoint(Q) @ Z)
            Z = Z - _onto(self._boundaries, Z)
            self._harmonic = _orthonormal(Z, self._times_M(Z), count)

    def harmonic(self) -> np.ndarray:
        """An orthonormal basis of the harmonic cycles."""
        return self._rounded(self._harmonic[0])

    def parts(self, V: np.ndarray) -> list[np.ndarray]:
        """The boundary, the harmonic part and the coboundary of each column."""
        with mpfr.working(self._bits + _GUARD_BITS):
            V = mpfr.precise(V)
            boundary, harmonic = _onto(self._boundaries, V), _onto(self._harmonic, V)
            return list(map(self._rounded, (boundary, harmonic, V - boundary - harmonic)))

    def _times_M(self, V: np.ndarray) -> np.ndarray:
        is_diagonal = np.count_nonzero(self._M != 0) == len(V)
        return self._M.diagonal()[:, None] * V if is_diagonal else self._M @ V

    def _rounded(self, V: np.ndarray) -> np.ndarray:
        with multiprecision.working(self._bits):
            return multiprecision.convert(V)


def _onto(basis: tuple[np.ndarray, np.ndarray], V: np.ndarray) -> np.ndarray:
    Q, MQ = basis
    return Q @ (adjoint(MQ) @ V) if Q.size else 0 * V


def _orthonormal(V: np.ndarray, MV: np.ndarray | None, rank: int) -> tuple[np.ndarray, np.ndarray]:
    """Q with Q* M Q = 1 that spans the ``rank`` most independent columns of V, and M Q.

    With no M V, the inner product is Euclidean.
    """
    stack = np.array([V] if MV is None else [V, MV])
    basis, first = stack[:, :, :rank].copy(), None
    for k in range(rank):
        interrupts.check()
        squares = [x.real for x in (stack[0].conj() * stack[-1]).sum(axis=0)]
        pivot = int(np.argmax(squares))
        first = squares[pivot] if first is None else first
        if not squares[pivot] > first * 2.0**-_GUARD_BITS:
            raise UndecidedRankError("a pivot is too small for the Gram-Schmidt process")
        basis[:, :, k] = stack[:, :, pivot] / squares[pivot] ** 0.5
        stack = np.delete(stack, pivot, axis=2)
        stack -= basis[:, :, k, None] * (basis[-1, :, k].conj() @ stack[0])
    return basis[0], basis[-1]
