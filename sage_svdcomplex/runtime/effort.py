"""Effort is counted and never timed, so one input takes one course on a busy and an idle machine.

An *effort* is a count of pairs, terms, entries or operations, times the price of each in
``estimates``. One unit is about a second of the machine on which those prices were measured.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from . import memory
from .errors import InputError, TooLargeError, UndecidedRankError

T = TypeVar("T")
C = TypeVar("C")

PROOF_EFFORT = 1.0
"""Each way to a proof may take this effort, however quickly the table was found."""
PROOF_SHARE = 0.3
"""Beside that, it may take this share of the effort that was spent on the table."""

LONGEST_DETOUR = 7 * 86400.0
"""When one route is too large, no other is begun that would take more than this week."""


@dataclass(frozen=True)
class Unable:
    """The answer "I cannot", with the reason in words. The caller tries its next way."""

    reason: str


class OverBudget(Unable):
    """The work could be done, but not with the effort that was allowed."""


class TooLarge(Unable):
    """The work is past a limit of size or of memory."""


class Unlucky(UndecidedRankError):
    """Two primes, or a prime and QQ, differ in more than ranks. Other primes will do.

    Whoever sees it raises it, and only ``first_lucky`` catches it.
    """


def first_lucky(attempt: Callable[[C], T], choices: Iterable[C]) -> T | Unable:
    """The result of an attempt, at the first choice of primes at which it is not ``Unlucky``."""
    failure = Unable("there is no prime to try")
    for choice in choices:
        try:
            return attempt(choice)
        except Unlucky as error:
            failure = Unable(str(error))
    return failure


def required(result: T | Unable) -> T:
    """The result of a last resort. If there is none, the reason becomes an error."""
    if isinstance(result, Unable):
        raise (TooLargeError if isinstance(result, TooLarge) else InputError)(result.reason)
    return result


def unless_too_large(step: Callable[..., T], *arguments: object) -> T | Unable:
    """A limit of size can be met anywhere in a route or a proof. It ends that, and not the job."""
    try:
        return step(*arguments)
    except MemoryError as error:
        return TooLarge(str(memory.refusal(error)))


@dataclass(frozen=True)
class Allowance:
    """The ``effort`` that each way to a proof may take. It is passed to each, and never changes.

    >>> Allowance.after(10.0)
    Allowance(effort=4.0, insists=False)

    One that ``insists`` wants a proof or an error, and not a table that is only checked.
    """

    effort: float
    insists: bool = False

    @classmethod
    def after(cls, work: float) -> Allowance:
        """The allowance for a table that has taken this effort."""
        return cls(PROOF_EFFORT).raised_by(work)

    def raised_by(self, work: float) -> Allowance:
        """The allowance after more work on the table, which makes a longer proof worth while."""
        return Allowance(self.effort + PROOF_SHARE * work, self.insists)

    @property
    def for_a_basis(self) -> float:
        """The part for a Groebner basis over QQ. The rest is for the steps that build on it."""
        return self.effort / 2

    def attempt(self, step: Callable[..., T], *arguments: object) -> T | Unable:
        """A step of a proof. If it does not fit in memory, that is an error only if we insist."""
        return step(*arguments) if self.insists else unless_too_large(step, *arguments)


CERTIFY = Allowance(math.inf, insists=True)


@dataclass
class Budget:
    """The effort that is ``left`` for some work.

    >>> budget = Budget(1.0)
    >>> budget.spend(0.75), budget.spend(0.5), budget.left
    (True, False, 0.25)
    """

    left: float

    def spend(self, effort: float) -> bool:
        """Pay for work that is about to be done. If it is too dear, pay nothing and say so."""
        if effort > self.left:
            return False
        self.left -= effort
        return True
