"""From a module over a ring R to its exceptional primes: a few *candidates*, and the table at each.

R is ZZ, or the polynomials k[c] in a parameter. A *number* is an element of R, and a *prime* an
irreducible one. ``multiples`` proves that no prime but the candidates is exceptional. The table at
a candidate comes from the user's own input modulo it, so whatever cut or symmetry that takes is
verified there.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from ..betti.exact import exact_table
from ..betti.job import Job
from ..betti.table import BettiTable
from ..macaulay2.errors import our_errors
from ..macaulay2.modules import Macaulay2Backend, over_a_polynomial_ring
from ..runtime.effort import Budget, TooLarge, Unable, unless_too_large
from ..runtime.errors import InputError, TooLargeError, UndecidedRankError
from .multiples import UNLUCKY, Kept, Multiples
from .univariate import Coefficients

T = TypeVar("T")
N = TypeVar("N", int, Coefficients)
"""A number of the ring."""
P = TypeVar("P")
"""A presentation over the ring."""
C = TypeVar("C")

EFFORT_LIMIT = 3600
"""A module is refused if its basis, its resolution and their minors would take more."""

_QUICK_FACTORING = 0.1
_FACTORING = 10
"""The effort for factoring before each change of coordinates, and after the last."""
_MOVES = 4
_MOVING = 30
_MOVING_SHARE = 4
"""So many changes of coordinates may take this effort, and this multiple of the first effort."""

_TOO_HARD = "factoring it takes more effort than was allowed"


class Candidates(Protocol[N]):
    """A set of primes: those in ``primes``, and those that divide a number in ``unfactored``."""

    primes: set[N]

    @property
    def unfactored(self) -> Collection[N]: ...

    def hard(self) -> set[N]:
        """The numbers that are worth a search in other coordinates."""

    def split(self, budget: Budget) -> None:
        """Look for factors of the unfactored numbers."""

    def shared_with(self: C, numbers: Iterable[N]) -> C:
        """The primes that also divide one of these numbers."""

    def include(self: C, other: C) -> None:
        """Take in the primes of another set."""


class OverRing(Protocol[N, P]):
    """The user's input, with all that depends on its ring."""

    def conditions(self) -> list[tuple[P, Kept]]:
        """Presentations, and what each must keep at a prime. The first has the generic table."""

    def multiples(self, presented: P, kept: Kept, budget: Budget) -> Multiples[N] | Unable:
        """Numbers outside whose primes a presentation keeps that."""

    def further_multiples(self, budget: Budget) -> set[N] | Unable:
        """Numbers outside whose primes the conditions are enough to keep the input's table."""

    def moved(self, presented: P, seed: int) -> P | Unable:
        """A presentation in other coordinates."""

    def factors(self, numbers: set[N]) -> Candidates[N]:
        """The primes of some numbers."""

    def undefined(self) -> dict[N, str]:
        """The primes at which the input has no meaning, each with the reason."""

    def generic_table(self, candidates: set[N]) -> BettiTable:
        """The table over the field of fractions, which is that at any prime but the candidates."""

    def table_at(self, prime: N) -> BettiTable | Unable:
        """The table of the input modulo a prime."""


@dataclass(frozen=True)
class Found(Generic[N]):
    """The ``tables`` at the candidates, the numbers that were ``left`` with the reason for each,
    and the count of the ``moves`` to other coordinates."""

    generic: BettiTable
    tables: dict[N, BettiTable]
    left: dict[N, str]
    moves: int

    def changed(self) -> dict[N, BettiTable]:
        return {prime: table for prime, table in self.tables.items() if table != self.generic}


def search(given: OverRing[N, P], job: Job) -> Found[N]:
    """The table at every prime of the ring at which it may differ from the generic one."""
    budget = Budget(EFFORT_LIMIT)
    conditions = given.conditions()
    multiples = [_within_limits(given.multiples(*condition, budget)) for condition in conditions]
    candidates = given.factors(_within_limits(given.further_multiples(budget)))
    effort = EFFORT_LIMIT - budget.left

    for_moving = Budget(_MOVING + _MOVING_SHARE * effort)
    most_moves = 0
    for (presented, kept), first in zip(conditions, multiples, strict=True):
        factors, moves = _narrowed(given, presented, kept, first, job, for_moving)
        candidates.include(factors)
        most_moves = max(most_moves, moves)
    job.progress.stage("factoring")
    candidates.split(Budget(_FACTORING + effort))

    generic = given.generic_table(candidates.primes)
    if generic.entries != multiples[0].entries:
        raise UndecidedRankError(UNLUCKY)
    left = dict.fromkeys(candidates.unfactored, _TOO_HARD) | given.undefined()
    tables = {}
    for prime in sorted(candidates.primes - left.keys()):
        outcome = given.table_at(prime)
        if isinstance(outcome, Unable):
            left[prime] = outcome.reason
        else:
            tables[prime] = outcome
    return Found(generic, tables, left, most_moves)


def _within_limits(result: T | Unable) -> T:
    if isinstance(result, Unable):
        raise TooLargeError(
            f"cannot list where the table of this module changes: {result.reason}; ask for a part "
            "of the table, or for betti_table over one field"
        )
    return result


def _narrowed(
    given: OverRing[N, P], presented: P, kept: Kept, first: Multiples[N], job: Job, budget: Budget
) -> tuple[Candidates[N], int]:
    """The primes at which a condition may fail, and how many other coordinates were used.

    A common divisor costs less than factoring and examining, unless the factors are easy.
    """
    candidates = given.factors(first.numbers)
    moves = 0
    for seed in range(_MOVES):
        job.progress.stage("factoring")
        candidates.split(Budget(_QUICK_FACTORING))
        if not (hard := candidates.hard()):
            break
        moved = given.moved(presented, seed)
        other = moved if isinstance(moved, Unable) else given.multiples(moved, kept, budget)
        if isinstance(other, Unable):
            break
        # With a rank that is too low, the numbers would prove nothing.
        if other.entries == first.entries:
            candidates = candidates.shared_with(other.numbers)
            moves += 1
        if seed and candidates.hard() == hard:
            break
    return candidates, moves


def table_of_reduced(backend: Macaulay2Backend, job: Job) -> BettiTable | Unable:
    """The table of the input modulo a prime, in whatever grading it has there."""
    try:
        with our_errors():
            module = over_a_polynomial_ring(backend, "a table modulo a prime")
    except MemoryError as error:
        return TooLarge(str(error))
    except InputError:
        return Unable("what was given is not graded there, and so has no table")
    return unless_too_large(exact_table, module, backend, job.for_module(module))
