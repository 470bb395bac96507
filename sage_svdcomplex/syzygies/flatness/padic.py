"""The exact rank of a dense integer matrix A, by Dixon's p-adic lifting in doubles.

Pivots modulo a prime p bound the rank from below. An integer vector in the kernel for each other
column bounds it from above. Those vectors are found digit by digit in base p, by matrix products.

The kernel of A and that of its transpose serve equally well, and one of them may need numbers ten
times as long as the other. So a few random vectors of each, the *probes*, are lifted first. They
show what the whole kernel would cost, and a common denominator for it. FLINT takes one side, which
may be the long one, and cannot be stopped.
"""

from __future__ import annotations

import functools
import itertools
import math
import time
from collections.abc import Iterator

import gmpy2
import numpy as np
from scipy import sparse

from m2bridge.lifting import fractions_of

from ...linalg.arithmetic.modular import dense_pivots, reduced_echelon
from ...linalg.arithmetic.primes import random_prime
from ...runtime import estimates

DIGITS_LIMIT = 8_000_000
"""The most digits in base p that all entries of a matrix may have together."""

_PRIME_BITS = 20
_LONGEST_SUM = 1 << 54 - 2 * _PRIME_BITS
"""Digits lie between -p/2 and p/2, so this many products of two add up exactly in a double."""

_PROBES = 8
_PROBE_STEPS, _PROBE_SHARE = 400, 0.4
"""The probes are given up after so many digits, or this share of the time allowed."""

_SMALL_FACTORS = 2520
"""The probes may well miss a small prime of the common denominator, so it is multiplied by this."""


def rank_by_lifting(pattern: np.ndarray, integers: np.ndarray, deadline: float) -> int | None:
    """The rank of the matrix ``integers[pattern]``; None if no proof would end by the deadline.

    >>> rank_by_lifting(np.array([[0, 1], [1, 2]]), np.array([4, 6, 9], dtype=object), math.inf)
    1

    The deadline is a value of ``time.perf_counter``.
    """
    p = random_prime(_PRIME_BITS)
    length = int(abs(integers).max()).bit_length() // (_PRIME_BITS - 1) + 1
    is_too_long = 8 * length > _PROBE_STEPS or length * max(pattern.shape) >= _LONGEST_SUM
    if is_too_long or length * pattern.size > DIGITS_LIMIT:
        return None
    digits = _digits(integers, p)
    rows, columns = dense_pivots(digits[pattern, 0], p)
    if len(rows) == min(pattern.shape):
        return len(rows)
    inverse = _inverse(digits[pattern[np.ix_(rows, columns)], 0], p)
    sides = [
        _Kernel(pattern, digits, rows, columns, inverse, p),
        _Kernel(pattern.T, digits, columns, rows, inverse.T, p),
    ]
    end_of_probes = (1 - _PROBE_SHARE) * time.perf_counter() + _PROBE_SHARE * deadline
    while True:
        kernel, now = min(sides, key=lambda side: side.seconds), time.perf_counter()
        if now + kernel.seconds > deadline or now > end_of_probes or kernel.steps > _PROBE_STEPS:
            return None
        try:
            if denominator := kernel.probe_further():
                return len(rows) if kernel.is_integral_over(denominator) else None
        except _RankIsLargerError:
            return None


class _RankIsLargerError(Exception):
    """The prime was unlucky: a solution of the pivot rows fails in another row."""


class _Kernel:
    """The vectors z with A z = 0. Their entries off the pivot columns are free."""

    def __init__(
        self,
        pattern: np.ndarray,
        digits: np.ndarray,
        rows: np.ndarray,
        columns: np.ndarray,
        inverse: np.ndarray,
        p: int,
    ) -> None:
        """A has the ``digits[pattern]``. Modulo p, its pivot rows and columns have this inverse."""
        self._pattern, self._digits, self._p = pattern, digits, p
        self._rows, self._columns, self._inverse = rows, columns, inverse
        self._length, self._width = digits.shape[1], pattern.shape[1]
        self._free = np.delete(np.arange(self._width), columns)

        generator = np.random.default_rng(0)
        self._probes = self._lifted(generator.integers(-99, 100, (1, len(self._free), _PROBES)))
        # Only some combinations of their entries are kept, as residues modulo p to the `steps`.
        self._mixture = generator.integers(-99, 100, (_PROBES, self._width)).astype(float)
        self._residues, self.steps = np.zeros(_PROBES**2, dtype=object), 0

    @property
    def seconds(self) -> float:
        """The least time that the whole kernel can take, for all that the probes have shown."""
        products = self._pattern.size * (self._length + 1) * len(self._free)
        # A fraction takes twice the digits of its numerator.
        return estimates.BLAS_PRODUCT * products * (self.steps / 2 + self._length)

    def probe_further(self) -> int | None:
        """A common denominator of the probes, once enough of their digits are known."""
        p = gmpy2.mpz(self._p)
        for digit, _ in itertools.islice(self._probes, 2 + self.steps // 8):
            mixed = (self._mixture @ digit).astype(np.int64).ravel()
            self._residues += mixed.astype(object) * p**self.steps
            self.steps += 1
        denominators = fractions_of(self._residues % p**self.steps, p**self.steps)[1]
        return _SMALL_FACTORS * math.lcm(*map(int, denominators)) or None

    def is_integral_over(self, denominator: int) -> bool:
        """Whether each unit vector of free entries, times this, extends to integers in the kernel.

        If so, that is a proof: the digits end, and no carry is left.
        """
        (digits,) = _digits(np.array([denominator], dtype=object), self._p)
        lifted = self._lifted(digits[:, None, None] * np.eye(len(self._free)))
        return any(is_whole for _, is_whole in itertools.islice(lifted, self.steps + self._length))

    @functools.cached_property
    def _matrices(self) -> tuple[np.ndarray, np.ndarray]:
        """A with the digits of each entry side by side; and its pivot columns modulo p."""
        side_by_side = self._digits.take(self._pattern, axis=0).reshape(len(self._pattern), -1)
        return side_by_side, side_by_side[:, self._length * self._columns]

    def _lifted(self, free_digits: np.ndarray) -> Iterator[tuple[np.ndarray, bool]]:
        """Each digit of the columns z with these free entries, and whether z is then whole."""
        p, count, (side_by_side, at_pivots) = self._p, free_digits.shape[2], self._matrices
        # The latest digits of z, the newest first, meet the digits of A from the lowest.
        latest = np.zeros((self._width, self._length, count))
        carry = np.zeros((len(side_by_side), count))
        for step in itertools.count():
            latest[:, 1:] = latest[:, :-1]
            newest = latest[:, 0]
            newest[:] = 0
            if step < len(free_digits):
                newest[self._free] = free_digits[step]
            total = carry + side_by_side @ latest.reshape(-1, count)
            solved = _centred(self._inverse @ _centred(-total[self._rows], p), p)
            newest[self._columns] = solved
            total += at_pivots @ solved
            carry = np.rint(total / p)
            if (total != p * carry).any():
                raise _RankIsLargerError
            yield newest, step >= len(free_digits) - 1 and not (carry.any() or latest[:, :-1].any())


def _centred(integers: np.ndarray, p: int) -> np.ndarray:
    return integers - p * np.rint(integers / p)


def _digits(integers: np.ndarray, p: int) -> np.ndarray:
    """A row for each integer: its digits from the lowest, as doubles between -p/2 and p/2."""
    digits: list[np.ndarray] = []
    while not digits or integers.any():
        integers = integers + p // 2
        digits.append((integers % p - p // 2).astype(float))
        integers = integers // p
    return np.column_stack(digits)


def _inverse(square: np.ndarray, p: int) -> np.ndarray:
    size = len(square)
    pivots, R = reduced_echelon(sparse.csr_matrix(np.hstack([square, np.eye(size)])), p, size)
    return R[np.argsort(pivots), size:]
