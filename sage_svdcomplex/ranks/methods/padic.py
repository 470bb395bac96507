"""The exact rank of a dense integer matrix A, by Dixon's p-adic lifting in doubles.

Pivots modulo a prime p bound the rank from below. An integer vector in the kernel for each other
column bounds it from above. Those vectors are found digit by digit in base p, by matrix products.

The kernel of A and that of its transpose serve equally well, and one of them may need numbers ten
times as long as the other. So a few random vectors of each, the *probes*, are lifted first. They
show what the whole kernel would cost, and a common denominator for it. FLINT takes one side, which
may be the long one, and cannot be stopped.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator

import gmpy2
import numpy as np
from scipy import sparse

from ...arithmetic.lifting import fractions_of
from ...arithmetic.modular import dense_pivots, reduced_echelon
from ...arithmetic.primes import descending_primes
from ...runtime import estimates
from ...runtime.effort import Budget, OverBudget, Unable

DIGITS_LIMIT = 8_000_000
"""The most digits in base p that all entries of a matrix may have together."""

_PRIME_BITS = 20
_LONGEST_SUM = 1 << 54 - 2 * _PRIME_BITS
"""Digits lie between -p/2 and p/2, so this many products of two add up exactly in a double."""

_PROBES = 8
_PROBE_STEPS = 400
_PROBE_SHARE = 0.4
"""The probes are given up after so many digits, or this share of the budget."""

_SMALL_FACTORS = 2520
"""The probes may well miss a small prime of the common denominator, so it is multiplied by this."""

_ATTEMPTS = 3

_TOO_DEAR = OverBudget("the rank of a Macaulay matrix takes more effort than was allowed")


def rank_by_lifting(pattern: np.ndarray, integers: np.ndarray, budget: Budget) -> int | Unable:
    """The rank of the matrix ``integers[pattern]``, if the budget is enough for a proof.

    >>> rank_by_lifting(np.array([[0, 1], [1, 2]]), np.array([4, 6, 9], dtype=object), Budget(1))
    1

    The primes are fixed, so the effort is the same in every run. One that lowers the rank shows it.
    """
    length = int(abs(integers).max()).bit_length() // (_PRIME_BITS - 1) + 1
    is_too_long = 8 * length > _PROBE_STEPS or length * max(pattern.shape) >= _LONGEST_SUM
    if is_too_long or length * pattern.size > DIGITS_LIMIT:
        return _TOO_DEAR
    for p in itertools.islice(descending_primes(_PRIME_BITS), _ATTEMPTS):
        with contextlib.suppress(_RankIsLargerError):
            return _lifted_from(p, pattern, _digits(integers, p), budget)
    return Unable("the matrix loses rank modulo every prime that was tried")


def primitive_parts(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Fractions in sorted groups, with each group scaled to coprime integers."""
    integers = []
    for group in np.split(values, np.flatnonzero(np.diff(groups)) + 1):
        numbers = group.tolist()
        top = math.lcm(*(c.denominator for c in numbers))
        bottom = math.gcd(*(c.numerator for c in numbers))
        integers += [c.numerator // bottom * (top // c.denominator) for c in numbers]
    return np.array(integers, dtype=object)


def _lifted_from(p: int, pattern: np.ndarray, digits: np.ndarray, budget: Budget) -> int | Unable:
    rows, columns = dense_pivots(digits[pattern, 0], p)
    if len(rows) == min(pattern.shape):
        return len(rows)
    inverse = _inverse(digits[pattern[np.ix_(rows, columns)], 0], p)
    sides = [
        _Kernel(pattern, digits, rows, columns, inverse, p),
        _Kernel(pattern.T, digits, columns, rows, inverse.T, p),
    ]
    for_probes = Budget(_PROBE_SHARE * budget.left)
    while True:
        kernel = min(sides, key=lambda side: side.effort)
        if kernel.effort > budget.left or kernel.steps > _PROBE_STEPS:
            return _TOO_DEAR
        if not (for_probes.spend(kernel.probing_effort) and budget.spend(kernel.probing_effort)):
            return _TOO_DEAR
        if denominator := kernel.probe_further():
            is_proved = budget.spend(kernel.effort) and kernel.is_integral_over(denominator)
            return len(rows) if is_proved else _TOO_DEAR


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
        self._pattern = pattern
        self._digits = digits
        self._p = p
        self._rows = rows
        self._columns = columns
        self._inverse = inverse
        self._length = digits.shape[1]
        self._width = pattern.shape[1]
        self._free = np.delete(np.arange(self._width), columns)

        generator = np.random.default_rng(0)
        self._probes = self._lifted(generator.integers(-99, 100, (1, len(self._free), _PROBES)))
        # Only some combinations of their entries are kept, as residues modulo p to the `steps`.
        self._mixture = generator.integers(-99, 100, (_PROBES, self._width)).astype(float)
        self._residues = np.zeros(_PROBES**2, dtype=object)
        self.steps = 0

    @property
    def effort(self) -> float:
        """The least that the whole kernel can take, for all that the probes have shown."""
        products = self._pattern.size * (self._length + 1) * len(self._free)
        # A fraction takes twice the digits of its numerator.
        return estimates.BLAS_PRODUCT * products * (self.steps / 2 + self._length)

    @property
    def probing_effort(self) -> float:
        """The effort of the next digits. A product costs the same with few vectors or many."""
        products = self._pattern.size * (self._length + 1) * 4 * _PROBES
        return (estimates.LIFTING_DIGIT + estimates.BLAS_PRODUCT * products) * (2 + self.steps // 8)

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
        p = self._p
        count = free_digits.shape[2]
        side_by_side, at_pivots = self._matrices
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
