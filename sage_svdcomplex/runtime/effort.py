"""Effort is counted and never timed, so one input takes one course on a busy and an idle machine.

An *effort* is a count of pairs, terms, entries or operations, times the price of each in
``estimates``. One unit is about a second of the machine on which those prices were measured.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from . import memory
from .errors import InputError, TooLargeError

T = TypeVar("T")


@dataclass(frozen=True)
class Unable:
    """The answer "I cannot", with the reason in words. The caller tries its next way."""

    reason: str


class OverBudget(Unable):
    """The work could be done, but not with the effort that was allowed."""


class TooLarge(Unable):
    """The work is past a limit of size or of memory."""


class Unlucky(Unable):
    """Two primes, or a prime and QQ, differ in more than ranks. Other primes will do."""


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
