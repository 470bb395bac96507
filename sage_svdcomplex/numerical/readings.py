"""Running a computation at one accuracy, so that a change of units cannot make it wrong.

``rtol`` is relative to the length of a whole point or form. If a coordinate is in very small units,
that allows it a large error, and so a special position that the user may not mean. Then the
computation is repeated with ``rtol`` relative to the size of each coordinate, and the two
*readings* must agree.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from ..arithmetic.precise import mpfr
from ..betti.table import BettiTable
from ..runtime.errors import UndecidedRankError
from .accuracy import Accuracy
from .coordinates.units import Units
from .decisions import Decisions
from .doubts import Doubts

T = TypeVar("T")

Answer = BettiTable | int
"""What must not depend on the reading: a table, or a number of forms."""

RESCALE = "scale the coordinates to similar sizes, and give rtol for those"


@dataclass(frozen=True)
class Question(Generic[T]):
    """How to ``compute`` a result, and the ``answer`` that it holds."""

    compute: Callable[[Units, Decisions], T]
    answer: Callable[[T], Answer]


@dataclass(frozen=True)
class Reading(Generic[T]):
    """The result at one accuracy. The warnings in ``units`` wait until it is the one returned."""

    result: T
    answer: Answer
    units: Units

    @property
    def accuracy(self) -> Accuracy:
        return self.units.accuracy

    @property
    def reach(self) -> float:
        """The degree at which a search on samples was cut short; infinite if none was."""
        table = self.answer
        if isinstance(table, BettiTable) and table.is_partial and table.through_degree:
            return table.through_degree
        return math.inf

    def agrees_with(self, other: Reading[T]) -> bool:
        if isinstance(self.answer, BettiTable) and isinstance(other.answer, BettiTable):
            return self.answer.entries == other.answer.entries
        return self.answer == other.answer

    def in_words(self, other: Reading[T] | None = None) -> str:
        """The answer, in enough detail to tell it from the other."""
        table = self.answer
        if isinstance(table, int):
            return f"{table} form{'s' * (table != 1)}"
        words = f"{'a partial' if table.is_partial else 'the'} table with totals {table.totals}"
        if other and isinstance(other.answer, BettiTable) and other.answer.totals == table.totals:
            cells = [cell for cell, _ in table.entries.items() ^ other.answer.entries.items()]
            if cells:
                words += f" and {table.entries.get(min(cells), 0)} at {min(cells)}"
        return words


def read(question: Question[T], accuracy: Accuracy, doubts: Doubts) -> Reading[T]:
    """The result that holds in any units. What is noticed on the way goes into ``doubts``."""
    reading = read_as_given(question, accuracy, doubts)
    require_the_same_rescaled(question, reading)
    return reading


def read_as_given(question: Question[T], accuracy: Accuracy, doubts: Doubts) -> Reading[T]:
    """The result when ``rtol`` is relative to the length of a whole point or form."""
    units = Units(accuracy)
    try:
        return _run(question, units, doubts)
    except UndecidedRankError as error:
        if not (accuracy.rtol and units.is_uneven):
            raise _with_remark(error, f"assumed error: {accuracy.description}") from None
    # Scaling up a small coordinate has magnified its error, which may have been the trouble.
    try:
        return _run(question, replace(units, change=False, warnings=[]), doubts)
    except UndecidedRankError as error:
        raise _with_remark(error, f"it may help to {RESCALE}") from None


def require_the_same_rescaled(question: Question[T], reading: Reading[T]) -> None:
    """Raise an error unless ``rtol`` may as well be relative to the size of each coordinate."""
    if not (reading.accuracy.rtol and reading.units.is_uneven):
        return
    rescaled = None
    with contextlib.suppress(UndecidedRankError):
        rescaled = _run(question, Units(reading.accuracy, by_coordinate=True), Doubts())
    if rescaled and rescaled.agrees_with(reading):
        return
    if faint := reading.units.faint:
        message = (
            f"cannot decide whether {faint} is zero, since it is as small as the error. If it is, "
            f"write 0 for it, which gives {reading.in_words(rescaled)}. If it is in small units, "
            f"{RESCALE}"
        )
    else:
        message = (
            "cannot decide: the coordinates differ much in size. If the small ones have the error "
            f"of the large ones, the data allow {reading.in_words(rescaled)}. If they do not, "
            f"{RESCALE}"
        )
    if rescaled:
        message += f", which gives {rescaled.in_words(reading)}"
    raise UndecidedRankError(message)


def _run(question: Question[T], units: Units, doubts: Doubts) -> Reading[T]:
    bits = units.accuracy.working_bits
    with mpfr.working(bits):
        decisions = Decisions(bits, doubts=doubts, is_error_stated=units.accuracy.rtol > 0)
        result = question.compute(units, decisions)
    return Reading(result, question.answer(result), units)


def _with_remark(error: UndecidedRankError, remark: str) -> UndecidedRankError:
    error.args = (f"{error} ({remark})",)
    return error
