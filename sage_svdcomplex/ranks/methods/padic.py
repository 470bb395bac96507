"""The exact rank of an integer matrix A, by Dixon's p-adic lifting.

Pivots modulo a prime p bound the rank from below. An integer relation z A = 0 for each other row
bounds it from above. Those relations are found digit by digit in base p, by the factors of
``panels``. What is left of z A is kept in exact integers, and the proof is that it ends as zero.

The relations among the rows and those among the columns serve equally well, and one kind may need
numbers ten times as long as the other. So a few random relations, the *probes*, are lifted first.
They show what all would cost, and common denominators. FLINT takes one side, which may be the long
one, and cannot be stopped.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import gmpy2
import numpy as np
from scipy import sparse

from ...arithmetic.lifting import fractions_of
from ...arithmetic.primes import descending_primes
from ...runtime import estimates, interrupts
from ...runtime.cores import cores_for_one_task
from ...runtime.effort import Budget, OverBudget, Unable
from .panels import LANES, LONGEST_SUM, PRIME_BITS, Factorization, add_product, factorization

DIGITS_LIMIT = 8_000_000
"""The most digits in base p that the nonzero entries of a matrix may have together."""

_PROBES = 4
"""Each group of relations has so many probes. As many combinations of their entries are kept."""
_PROBE_STEPS = 400
_PROBE_SHARE = 0.4
"""The probes are given up after so many digits, or this share of the budget."""

_SMALL_FACTORS = 2520
"""The probes may well miss a small prime of the common denominator, so it is multiplied by this."""

_HANDICAP = 4
_SECOND_SHARE = 0.3
"""The second side is not begun unless it may be so many times cheaper than the first, and may take
less than this share of the budget. Its relations are seldom so short that less room would do."""

_THREADS_EFFORT = 0.02
"""The panels are shared among the cores if they take more than this together."""

_ATTEMPTS = 3

_TOO_DEAR = OverBudget("the rank of a Macaulay matrix takes more effort than was allowed")


class ExactRank(NamedTuple):
    """A rank over QQ, and rows that were shown to be combinations of earlier ones; maybe none."""

    rank: int
    dependent_rows: np.ndarray


def rank_by_lifting(
    pattern: np.ndarray | sparse.csr_matrix, integers: np.ndarray, budget: Budget
) -> int | Unable:
    """The rank of the matrix ``integers[pattern]``, if the budget is enough for a proof.

    >>> integers = np.array([0, 4, 6, 9], dtype=object)
    >>> rank_by_lifting(np.array([[1, 2], [2, 3]]), integers, Budget(1))
    1

    The first of the integers must be zero.
    """
    found = exact_rank(sparse.csr_matrix(pattern), integers, budget)
    return found if isinstance(found, Unable) else found.rank


def exact_rank(
    pattern: sparse.csr_matrix, integers: np.ndarray, budget: Budget
) -> ExactRank | Unable:
    """The same as ``rank_by_lifting``, with the dependent rows that the proof has met.

    The primes are fixed, so the effort is the same in every run. One that lowers the rank shows it.
    """
    if not pattern.nnz:
        return ExactRank(0, np.arange(pattern.shape[0]))
    length = int(abs(integers).max()).bit_length() // (PRIME_BITS - 1) + 1
    if 8 * length > _PROBE_STEPS or length * pattern.nnz > DIGITS_LIMIT:
        return _TOO_DEAR
    for p in itertools.islice(descending_primes(PRIME_BITS), _ATTEMPTS):
        with contextlib.suppress(_UnluckyPrimeError):
            return _lifted_from(p, pattern, _digits(integers, p), budget)
    return Unable("the matrix loses rank modulo every prime that was tried")


def primitive_parts(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Nonzero fractions in sorted groups, with each group scaled to coprime integers.

    >>> primitive_parts(np.array([4, -6, -5]), np.array([0, 0, 1])).tolist()
    [2, -3, -1]
    """
    starts = np.flatnonzero(np.diff(groups)) + 1
    if values.dtype != object and len(values):
        contents = np.gcd.reduceat(abs(values), np.r_[0, starts])
        lengths = np.diff(np.r_[0, starts, len(values)])
        return np.asarray(values // contents.repeat(lengths), dtype=np.int64)
    integers = []
    for group in np.split(values, starts):
        numbers = group.tolist()
        top = math.lcm(*(c.denominator for c in numbers))
        bottom = math.gcd(*(c.numerator for c in numbers))
        integers += [c.numerator // bottom * (top // c.denominator) for c in numbers]
    return np.array(integers, dtype=object)


def _lifted_from(
    p: int, pattern: sparse.csr_matrix, digits: np.ndarray, budget: Budget
) -> ExactRank | Unable:
    """The rows come first unless they are far more, since syzygies have the shorter numbers."""
    no_rows = np.zeros(0, dtype=int)
    is_tall = pattern.shape[0] > 2 * pattern.shape[1]
    matrix = pattern.T.tocsr() if is_tall else pattern
    first = _relations(matrix, digits, p, budget)
    if first is None:
        return _TOO_DEAR
    rank = matrix.shape[0] - len(first.free)
    if rank == min(matrix.shape):
        return ExactRank(rank, no_rows)

    second = None
    # The second side will take as much for its factors, and then some digits for each panel.
    panels = 1 + (matrix.shape[1] - rank) / LANES
    second_effort = first.effort_of_factors + 2 * panels * first.effort_of_digit
    while min(first.effort_within(budget), second_effort) < math.inf:
        side = first
        if first.effort_within(budget) > _HANDICAP * second_effort:
            if second is None and second_effort < _SECOND_SHARE * budget.left:
                second = _relations(matrix.T.tocsr(), digits, p, budget)
            if second is None:
                second_effort = math.inf
                continue
            side = second
        if side.effort_within(budget) < math.inf and side.probe_further(budget):
            if not (budget.spend(side.effort) and side.are_integral()):
                break
            return ExactRank(rank, side.free if (side is first) != is_tall else no_rows)
        if second is not None:
            second_effort = second.effort_within(budget)
    return _TOO_DEAR


def _relations(
    pattern: sparse.csr_matrix, digits: np.ndarray, p: int, budget: Budget
) -> _Relations | None:
    """The relations among the rows of ``digits[pattern]``; None if factors are out of reach."""
    length = digits.shape[1]
    longest_sum = max(pattern.shape[0], length * np.bincount(pattern.indices).max())
    if longest_sum >= LONGEST_SUM or not budget.spend(estimates.LIFTING_ENTRY * pattern.nnz):
        return None
    residues = (digits[pattern.data, 0], pattern.indices, pattern.indptr)
    factors = factorization(sparse.csr_matrix(residues, pattern.shape), p, budget)
    if factors is None:
        return None
    return _Relations(pattern, digits, factors, Budget(_PROBE_SHARE * budget.left))


class _UnluckyPrimeError(Exception):
    """A row depends on earlier ones modulo the prime, but not over QQ."""


class _Relations:
    """For each of the ``free`` rows of A, the relation between it and the earlier pivot rows.

    Early rows have shorter relations, so each *group* of neighbours gets its own denominator.
    """

    def __init__(
        self,
        pattern: sparse.csr_matrix,
        digits: np.ndarray,
        factors: Factorization,
        for_probes: Budget,
    ) -> None:
        self.free = factors.free
        self._pattern = pattern
        self._digits = digits
        self._factors = factors
        self._for_probes = for_probes
        self._length = digits.shape[1]
        height, width = pattern.shape

        # The panels are counted from the end, so that a half empty one is the cheapest.
        ends = range(len(self.free), 0, -LANES)[::-1]
        self._panels = [self.free[max(end - LANES, 0) : end] for end in ends]
        self._group_count = min(len(ends), LANES // _PROBES)
        self._groups = np.arange(len(ends)) * self._group_count // max(len(ends), 1)
        self._denominators: list[int] = []
        """Those of the first few groups, as far as the probes have shown them."""
        self._steps = 0
        self._steps_of_group = np.zeros(self._group_count, dtype=int)

        beside_solving = estimates.LIFTING_DIGIT + estimates.PANEL_SLOT * height
        beside_solving += self._length * estimates.PANEL_SLOT * width
        # The product with A needs only the pivot rows so far. Passing over an entry costs a third.
        entries = np.diff(pattern.indptr)
        entries[self.free] = 0
        entries = np.add.reduceat(entries, range(0, height, LANES)).cumsum() + pattern.nnz / 3
        efforts = beside_solving + factors.efforts + self._length * estimates.PANEL_ENTRY * entries
        self.effort_of_factors = factors.effort
        self.effort_of_digit = float(efforts[-1])
        self._efforts_of_panels = efforts[[rows[-1] // LANES for rows in self._panels]]

        self._probes = self._probe_digits()
        self._residues = np.zeros((self._group_count, _PROBES**2), dtype=object)

    @property
    def effort(self) -> float:
        """The least that all the relations can take, for all that the probes have shown."""
        # A fraction takes twice the digits of its numerator.
        digits = self._steps_of_group[self._groups] / 2 + 1
        return math.fsum(self._efforts_of_panels * digits)

    def effort_within(self, budget: Budget) -> float:
        """The effort so far and to come, or infinity if the relations are out of reach."""
        next_probes = self.effort_of_digit * self._stride
        is_too_long = self._steps > _PROBE_STEPS or next_probes > self._for_probes.left
        if is_too_long or self.effort + next_probes > budget.left:
            return math.inf
        return self.effort + self.effort_of_digit * self._steps

    @property
    def _stride(self) -> int:
        return 2 + self._steps // 8

    def probe_further(self, budget: Budget) -> bool:
        """Lift the probes by some digits, and say whether all denominators are then known."""
        p = gmpy2.mpz(self._factors.p)
        for payer in budget, self._for_probes:
            payer.spend(self.effort_of_digit * self._stride)
        for digit in itertools.islice(self._probes, self._stride):
            self._residues += digit.astype(object) * p**self._steps
            self._steps += 1
        modulus = p**self._steps
        self._steps_of_group[len(self._denominators) :] = self._steps
        for residues in self._residues[len(self._denominators) :]:
            denominator = math.lcm(*map(int, fractions_of(residues % modulus, modulus)[1]))
            if not denominator:
                return False
            self._denominators.append(_SMALL_FACTORS * denominator)
        return True

    def are_integral(self) -> bool:
        """Whether each free row, times its denominator, is an integer combination of earlier rows.

        If so, that is a proof: the digits end, and no carry is left.
        """
        checks = [
            functools.partial(self._is_integral, rows, self._denominators[group])
            for rows, group in zip(self._panels, self._groups, strict=True)
        ]
        is_shared = self.effort > _THREADS_EFFORT and cores_for_one_task() > 1
        verdicts = interrupts.in_parallel(checks) if is_shared else [check() for check in checks]
        return all(verdicts)

    def _is_integral(self, rows: np.ndarray, denominator: int) -> bool:
        """The same for the free rows of one panel."""
        unit = np.zeros((self._pattern.shape[0], LANES))
        unit[rows, np.arange(len(rows))] = 1
        is_later = unit.cumsum(axis=0) > unit
        factor = _digits(np.array([denominator], dtype=object), self._factors.p)[0]
        lifted = self._lifted(unit, factor)
        for digit, is_whole in itertools.islice(lifted, self._steps + self._length + 2):
            if digit[rows[0] :].any(where=is_later[rows[0] :]):
                raise _UnluckyPrimeError
            if is_whole:
                return True
        return False

    def _probe_digits(self) -> Iterator[np.ndarray]:
        """Each digit of random combinations of the entries of the probes, with a row a group."""
        height = self._pattern.shape[0]
        generator = np.random.default_rng(0)
        free = np.zeros((height, LANES))
        for rows, group in zip(self._panels, self._groups, strict=True):
            lanes = slice(_PROBES * group, _PROBES * (group + 1))
            free[rows, lanes] = generator.integers(-99, 100, (len(rows), _PROBES))
        mixture = generator.integers(-99, 100, (height, _PROBES)).astype(float)
        for digit, _ in self._lifted(free, np.ones(1)):
            mixed = (digit.T @ mixture).astype(np.int64)
            yield mixed.reshape(-1, _PROBES**2)[: self._group_count]

    @functools.cached_property
    def _transpose(self) -> tuple[sparse.csr_matrix, np.ndarray]:
        """The places of the transpose of A, and a row of digits for each of its entries."""
        transpose = self._pattern.T.tocsr()
        return transpose, self._digits.take(transpose.data, axis=0)

    def _lifted(self, free: np.ndarray, factor: np.ndarray) -> Iterator[tuple[np.ndarray, bool]]:
        """Each digit of a panel of relations z, and whether z is then whole.

        The free entries of z are those of the panel ``free``, times the digits of a ``factor``.
        """
        p = self._factors.p
        width = self._pattern.shape[1]
        # After k digits, z A is p^k times the number that has these digits, which may be large.
        carry = np.zeros((self._length * width, LANES))
        for step in itertools.count():
            interrupts.check()
            digit = self._factors.solve(
                -carry[:width], free * (factor[step] if step < len(factor) else 0)
            )
            if digit.any():
                add_product(carry, *self._transpose, digit)
            quotient = np.rint(carry[:width] / p)
            if (carry[:width] != p * quotient).any():
                raise _UnluckyPrimeError
            carry[:-width] = carry[width:]
            carry[-width:] = 0
            carry[:width] += quotient
            yield digit, step >= len(factor) - 1 and not carry.any()


def _digits(integers: np.ndarray, p: int) -> np.ndarray:
    """A row for each integer: its digits from the lowest, as doubles between -p/2 and p/2."""
    digits: list[np.ndarray] = []
    while not digits or integers.any():
        integers = integers + p // 2
        digits.append((integers % p - p // 2).astype(float))
        integers = integers // p
    return np.column_stack(digits)
