"""The QR factorisation in high precision, by Householder's reflections on gmpy2's numbers.

Everything here computes at the precision of the surrounding ``mpfr.working``.
"""

from __future__ import annotations

from dataclasses import dataclass

import gmpy2
import numpy as np

from ...runtime import interrupts

_PIVOTING_BITS = 24
"""The lengths by which a pivot is chosen are kept right to so many bits."""


@dataclass(frozen=True, eq=False)
class QR:
    """The factors of a matrix whose columns may have been permuted.

    Q is the product of the reflections 1 - v v*, where ``reflectors[k]`` is the part of v from row
    k on. Below the rows that have a reflector, ``R`` holds what was left unfactored.
    """

    reflectors: list[np.ndarray]
    R: np.ndarray

    @property
    def pivots(self) -> np.ndarray:
        """For each step, the distance of its column from the span of the earlier ones."""
        return abs(self.R.diagonal()[: len(self.reflectors)])

    def basis(self, count: int) -> np.ndarray:
        """The first columns of Q, with the signs that the Gram-Schmidt process would give them."""
        Q = np.full((len(self.R), count), gmpy2.mpfr(0), dtype=object)
        np.fill_diagonal(Q, gmpy2.mpfr(1))
        for k, v in reversed(list(enumerate(self.reflectors[:count]))):
            Q[k, k] = -_phase(v[0])
            _reflect(v, Q[k:, k:])
        return Q

    def orthogonal_part(self, X: np.ndarray) -> np.ndarray:
        """The columns of X without their components along the columns that were factored."""
        X = X.copy()
        steps = list(enumerate(self.reflectors))
        for k, v in steps:
            _reflect(v, X[k:])
        X[: len(steps)] = gmpy2.mpfr(0)
        for k, v in reversed(steps):
            _reflect(v, X[k:])
        return X


def qr(A: np.ndarray, pivoting: bool, steps: int | None = None) -> QR:
    """Factor the first ``steps`` columns, or all. With ``pivoting``, the longest goes first.

    >>> from sage_svdcomplex.arithmetic.precise.mpfr import precise
    >>> factors = qr(precise([[1, 3], [0, 4]]), pivoting=True)
    >>> factors.pivots.astype(float).round(9).tolist()
    [5.0, 0.8]
    >>> factors.basis(1).astype(float).round(9).tolist()
    [[0.6], [0.8]]
    """
    R = A * gmpy2.mpfr(1)
    lengths = _RemainingLengths(R) if pivoting else None
    reflectors = []
    for k in range(min(A.shape) if steps is None else min(steps, *A.shape)):
        interrupts.check()
        if lengths:
            lengths.bring_longest_to(k)
        v = R[k:, k].copy()
        length = gmpy2.sqrt((v.conj() @ v).real)
        if length == 0 and pivoting:
            break
        phase = _phase(v[0])
        if length != 0:
            # Adding in the direction of the first entry cancels no digits.
            v[0] += length * phase
            v /= gmpy2.sqrt(length * abs(v[0]))
            _reflect(v, R[k:, k + 1 :])
        R[k:, k] = gmpy2.mpfr(0)
        R[k, k] = -length * phase
        reflectors.append(v)
    return QR(reflectors, R)


class _RemainingLengths:
    """The squared lengths of the columns of R below the finished rows, while R is factored.

    A reflection keeps lengths, so a step only takes off the square of one entry. A column is
    measured anew when those subtractions have cancelled nearly all the digits.
    """

    def __init__(self, R: np.ndarray) -> None:
        self._R = R
        self._squares = _squared_lengths(R)
        self._cancellation = gmpy2.mpfr(2) ** (_PIVOTING_BITS - gmpy2.get_context().precision)
        self._reliable_from = self._squares * self._cancellation

    def bring_longest_to(self, k: int) -> None:
        """Swap the column that is longest from row k on with column k. Call it at each step."""
        if k:
            self._squares[k:] -= _squared_lengths(self._R[k - 1 : k, k:])
            stale = k + np.flatnonzero(self._squares[k:] < self._reliable_from[k:])
            if len(stale):
                self._squares[stale] = _squared_lengths(self._R[k:, stale])
                self._reliable_from[stale] = self._squares[stale] * self._cancellation
        longest = k + int(np.argmax(self._squares[k:]))
        if longest != k:
            self._R[:, [k, longest]] = self._R[:, [longest, k]]
            for array in self._squares, self._reliable_from:
                array[k], array[longest] = array[longest], array[k]


def _squared_lengths(columns: np.ndarray) -> np.ndarray:
    sums = (columns.conj() * columns).sum(axis=0)
    return np.array([x.real for x in sums], dtype=object)


def _phase(x: gmpy2.mpfr | gmpy2.mpc) -> gmpy2.mpfr | gmpy2.mpc:
    # A complex zero of gmpy2 is true, so it has to be compared with 0.
    return x / abs(x) if x != 0 else gmpy2.mpfr(1)


def _reflect(v: np.ndarray, X: np.ndarray) -> None:
    """Multiply X by 1 - v v*, in place."""
    X -= np.outer(v, v.conj() @ X)
