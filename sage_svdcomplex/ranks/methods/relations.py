"""An upper bound on the rank of a sparse integer matrix A, by iterative refinement.

A pivoted Cholesky factor of A A^T solves for the relations z A = 0 in floating point, at a tenth
of the cost of an elimination modulo a prime. Each solution is rounded to the next digit of z, and
the residual z A is kept in exact integers (Wan's method). If that ends as zero, the relations
exist. So a poor condition can make the proof fail, but it cannot make it wrong.

As in ``padic``, a few random relations, the *probes*, first show a common denominator.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from scipy import sparse

from ...runtime import estimates, interrupts, memory
from ...runtime.effort import Budget

_DIGIT_BITS = 24
_MOST_DIGITS = 60
_PROBES = 3
_ERROR_BITS = 26
"""A random combination of the entries of a probe is off by fewer bits in its last digit."""

_SMALL_FACTORS = 2520
"""The probes may well miss a small prime of the common denominator, so it is multiplied by this."""

_INDEPENDENT = 1e-5
"""A row of the basis of the relations counts as new if it is so far from the span of the others."""
_PANEL = 32


def has_rank_at_most(A: sparse.csr_matrix, rank: int, budget: Budget) -> bool:
    """True if that is proved within the budget. ``A`` has int64 entries and no zero row.

    >>> A = sparse.csr_matrix([[4, 6, 0], [0, 5, 1], [6, 14, 1]])
    >>> has_rank_at_most(A, 2, Budget(1)), has_rank_at_most(A, 1, Budget(1))
    (True, False)

    The bound should be the rank, and not zero. The rows that depend on earlier ones get the free
    entries of the relations, so the order of the rows decides how long their numbers are.
    """
    if rank >= min(A.shape):
        return True
    height = A.shape[0]
    if not budget.spend(estimates.BLAS_PRODUCT * height**3):
        return False
    memory.require(32 * height**2 + 32 * (height - rank) * A.shape[1], "an exact rank")
    try:
        relations = _Relations(A, rank, budget)
        return relations.are_integral_over(relations.denominator())
    except (_GivenUpError, np.linalg.LinAlgError):
        return False


class _GivenUpError(Exception):
    """The budget has ended, or doubles are too short for this matrix."""


class _Relations:
    """The vectors z with z A = 0, as columns. Their entries in the rows ``_free`` are free."""

    def __init__(self, A: sparse.csr_matrix, rank: int, budget: Budget) -> None:
        from scipy.linalg import lapack, solve_triangular

        doubles = A.astype(float)
        self._budget = budget
        self._transpose = A.T.tocsr()
        self._gain = float(abs(doubles).sum(axis=0).max())
        self._scales = 1 / np.sqrt(np.asarray(doubles.multiply(doubles).sum(axis=1)))
        scaled = sparse.csr_matrix(doubles.multiply(self._scales))

        factor, order, found, _ = lapack.dpstrf((scaled @ scaled.T).toarray().T, overwrite_a=True)
        if found < rank:
            raise _GivenUpError
        self._pivots = order[:rank] - 1
        self._pivot_rows = scaled[self._pivots]
        self._factor = np.asfortranarray(factor[:rank, :rank])

        basis = np.zeros((A.shape[0], A.shape[0] - rank))
        basis[self._pivots] = -solve_triangular(self._factor, factor[:rank, rank:])
        basis[order[rank:] - 1] = np.eye(basis.shape[1])
        self._free = _last_independent_rows(basis)
        basis *= self._scales
        self._echelon = basis @ np.linalg.inv(basis[self._free])
        """The relations whose free entries are unit vectors, approximately."""

    def denominator(self) -> int:
        """A common denominator of the relations whose free entries are integers, probably."""
        generator = np.random.default_rng(0)
        free = generator.integers(-99, 100, (len(self._free), _PROBES))
        # Only some combinations of the entries of the probes are kept.
        mixture = generator.integers(-99, 100, (_PROBES, len(self._echelon)))
        numerators = np.zeros(_PROBES**2, dtype=object)
        residual = np.zeros((self._transpose.shape[0], _PROBES), dtype=np.int64)
        for step in range(_MOST_DIGITS):
            digit, residual = self._corrected(residual << _DIGIT_BITS, free * (step == 0))
            mixed = mixture @ (digit >> 26), mixture @ (digit & (1 << 26) - 1)
            high, low = (part.ravel().astype(object) for part in mixed)
            numerators = (numerators << _DIGIT_BITS) + (high << 26) + low
            if denominator := _common_denominator(numerators.tolist(), _DIGIT_BITS * step):
                return _SMALL_FACTORS * denominator
            # A fraction takes twice the digits of its denominator.
            if step / 2 * self._effort_of_digit(len(self._free)) > self._budget.left:
                break
        raise _GivenUpError

    def are_integral_over(self, denominator: int) -> bool:
        """Whether each unit vector of free entries, times this, extends to a relation over ZZ."""
        unit = np.eye(len(self._free), dtype=np.int64)
        residual = np.zeros((self._transpose.shape[0], len(unit)), dtype=np.int64)
        for shift in reversed(range(0, denominator.bit_length(), _DIGIT_BITS)):
            digit = (denominator >> shift) % (1 << _DIGIT_BITS)
            residual = self._corrected(residual << _DIGIT_BITS, digit * unit)[1]
        if residual.any():  # the last digit may have been rounded the wrong way
            residual = self._corrected(residual, 0 * unit)[1]
        return not residual.any()

    def _corrected(self, residual: np.ndarray, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Integer vectors with these free entries that nearly cancel a residual; and what is left.

        What is left is exact, and can be shifted by a digit without overflow.
        """
        from scipy.linalg import lapack

        interrupts.check()
        if not self._budget.spend(self._effort_of_digit(free.shape[1])):
            raise _GivenUpError
        solution = np.zeros((len(self._echelon), free.shape[1]))
        if residual.any():
            right_side = self._pivot_rows @ residual.astype(float)
            solution[self._pivots] = -lapack.dpotrs(self._factor, right_side)[0]
            solution *= self._scales
        solution += self._echelon @ (free - solution[self._free])
        solution[self._free] = free
        if not self._gain * (abs(solution).max() + 1) < 2.0**61:  # a NaN fails this too
            raise _GivenUpError
        digit = np.rint(solution).astype(np.int64)
        residual = residual + self._transpose @ digit
        if abs(residual).max() >= 1 << 62 - _DIGIT_BITS:
            raise _GivenUpError
        return digit, residual

    def _effort_of_digit(self, vectors: int) -> float:
        """The effort of one digit. A product costs the same with a few vectors as with one."""
        products = 2 * len(self._echelon) ** 2 * max(vectors, 32)
        return estimates.LIFTING_DIGIT + estimates.BLAS_PRODUCT * products


def _last_independent_rows(basis: np.ndarray) -> np.ndarray:
    """The rows that are independent of all later ones, by Gram and Schmidt."""
    count = basis.shape[1]
    chosen: list[int] = []
    orthonormal = np.zeros((count, count))
    for end in range(len(basis), 0, -_PANEL):
        panel = basis[max(end - _PANEL, 0) : end][::-1]
        known = orthonormal[: len(chosen)]
        for _ in range(2):  # the second pass removes the rounding errors of the first
            panel = panel - (panel @ known.T) @ known
        while (is_new := (lengths := np.linalg.norm(panel, axis=1)) > _INDEPENDENT).any():
            k = int(is_new.argmax())
            direction = orthonormal[len(chosen)] = panel[k] / lengths[k]
            chosen.append(end - 1 - k)
            if len(chosen) == count:
                return np.array(chosen)
            panel -= np.outer(panel @ direction, direction)
            panel[: k + 1] = 0  # whatever the rounding, no row is chosen twice
    raise _GivenUpError


def _common_denominator(numerators: list[int], bits: int) -> int | None:
    """The least one of short fractions that are close to these over 2^bits, if there are such.

    >>> _common_denominator([2**90 // 6, -(2**90) // 35], 90)
    210
    """
    # With 16 bits to spare, chance rarely makes a fraction so close.
    spare_bits = bits - _ERROR_BITS - 16
    if spare_bits < 0:
        return None
    denominators = []
    for numerator in numerators:
        fraction = Fraction(numerator, 1 << bits).limit_denominator(1 << spare_bits // 2)
        if abs(fraction * (1 << bits) - numerator) > 1 << _ERROR_BITS:
            return None
        denominators.append(fraction.denominator)
    return math.lcm(*denominators)
