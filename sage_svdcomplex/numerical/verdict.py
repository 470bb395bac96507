"""Which error to assume, and whether the answer would survive another that is as likely.

An ``rtol`` is taken at its word. Without one, the error is the rounding that the numbers show, or
else their last bit. But noise shows in no digit. It shows as a wide gap in a spectrum, above the
assumed error; and then the computation is repeated at the error that would explain that gap.

Every option that a message recommends has been run, and gave the answer that stands beside it.
"""

from __future__ import annotations

import contextlib
import math
import warnings
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from ..arithmetic.matrices import DOUBLE
from ..arithmetic.rounding import has_only_short_numbers, seen_rounding
from ..betti.table import BettiTable
from ..ranks.rule import GAP
from ..runtime.errors import SVDComplexError, TooLargeError, UndecidedRankError
from . import digits
from .accuracy import Accuracy, accuracy_of, given_numbers, rounded_accuracy, warn_of_a_small_rtol
from .data import Data
from .doubts import Doubts, Gap
from .readings import RESCALE, Question, Reading, T, read, read_as_given, require_the_same_rescaled

_LARGEST_POWER = -4
"""An error above 10 to this power decides next to nothing, and is never supposed."""

_VERY_WIDE = 1e5
"""Chance leaves a wide gap in some of the many matrices of a table, but hardly one of this size."""

_LIKELY_POWER = -7
"""Data come so near to a special position by noise far more often than by chance."""

_TRIES = 4
"""So many powers of ten are tried, from the error that a gap suggests."""

_DOUBLES_POWER = -15


def decide(data: Data, rtol: float | None, question: Question[T]) -> tuple[T, Accuracy]:
    """The result, and the accuracy that it assumes; or an error with each answer and its option."""
    case = _Case(data, question)
    stated = accuracy_of(data, rtol)
    numbers = given_numbers(data)
    if rtol:
        warn_of_a_small_rtol(data, rtol)
        reading = read(question, stated, Doubts())
    elif stated.is_high:
        reading = case.with_every_digit(stated)
    elif rtol == 0 or numbers.dtype.kind not in "fc":
        reading = read(question, stated, Doubts())
    elif stated.bounds is not None:
        reading = case.unless_noisy(stated, is_rounded=True)
    elif stated.bits == DOUBLE and (rounding := seen_rounding(numbers)):
        reading = case.unless_noisy(rounded_accuracy(data, rounding, stated), is_rounded=True)
        if not rounding.is_sure:
            case.require_the_same_if_typed(reading)
    elif has_only_short_numbers(numbers):
        reading = read(question, stated, Doubts())
    else:
        reading = case.unless_noisy(stated, is_rounded=False)
    for message in dict.fromkeys(reading.units.warnings):
        warnings.warn(message, stacklevel=2)
    return reading.result, reading.accuracy


@dataclass(frozen=True)
class _Case(Generic[T]):
    """One question about some data, which may be asked at several accuracies."""

    data: Data
    question: Question[T]

    def attempt(self, rtol: float) -> Reading[T] | None:
        """What a user would get with this ``rtol``; None for an error."""
        with contextlib.suppress(SVDComplexError):
            return read(self.question, accuracy_of(self.data, rtol), Doubts())
        return None

    def unless_noisy(self, accuracy: Accuracy, is_rounded: bool) -> Reading[T]:
        """The result at this accuracy, if no gap suggests a larger error with another answer."""
        doubts = Doubts()
        try:
            reading = read(self.question, accuracy, doubts)
        except (UndecidedRankError, TooLargeError) as error:
            if isinstance(error, UndecidedRankError):
                spectrum = np.asarray(error.singular_values, dtype=float)
                doubts.look_for_gap(error.place, spectrum, error.grey_zone[0])
            if gaps := _plausible(doubts, accuracy):
                self._ask_about(gaps, accuracy, None)
            if is_rounded and (exact := self.attempt(0)):
                error.args = (f"{error}; if the numbers are exact as they stand, {_offer(exact)}",)
            elif not is_rounded:
                error.args = (f"{error}; if the data have noise, give its size as rtol",)
            raise
        if gaps := _plausible(doubts, accuracy):
            self._ask_about(gaps, accuracy, reading)
        return reading

    def _ask_about(self, gaps: list[Gap], accuracy: Accuracy, fine: Reading[T] | None) -> None:
        """Raise an error if the gaps may be noise, and the ``fine`` reading then does not hold."""

        def is_telling(gap: Gap) -> bool:
            return gap.fall >= _VERY_WIDE or _power_for(gap, accuracy) <= _LIKELY_POWER

        # Noise leaves further gaps after its first, from its squares and from what it has blurred.
        gap = next(filter(is_telling, gaps), max(gaps, key=lambda gap: gap.fall))
        least_power = _power_for(gap, accuracy)
        if_noise = ""
        disagreeing: Reading[T] | None = None
        for power in range(least_power, min(least_power + _TRIES, _LARGEST_POWER + 1)):
            doubts = Doubts()
            try:
                coarse = read_as_given(self.question, self._at(power), doubts)
            except SVDComplexError:
                continue
            if fine and coarse.agrees_with(fine):
                later = _plausible(doubts, coarse.accuracy)
                if any(_power_for(left, coarse.accuracy) <= power + 1 for left in later):
                    continue
                if later:
                    self._ask_about(later, coarse.accuracy, fine)
                if disagreeing is None:
                    return
                break
            if fine and _is_part_of(coarse, fine):
                continue
            try:
                require_the_same_rescaled(self.question, coarse)
            except SVDComplexError:
                if_noise = if_noise or _after_a_change_of_units(coarse, fine)
                continue
            if disagreeing is None or coarse.reach > disagreeing.reach:
                disagreeing = coarse
            # Too small an error may have cut a search on samples short, and left a partial table.
            if coarse.reach == math.inf:
                break
        if disagreeing:
            raise self._noisy(gap, fine, _offer(disagreeing, fine), disagreeing)
        # No error both explains the gap and leaves an answer, so the gap must speak for itself.
        if is_telling(gap) and (fine or if_noise):
            too_large = f"the error is about {_text(_ten_to(least_power))}, and too large to decide"
            raise self._noisy(gap, fine, if_noise or too_large)

    def _at(self, power: int) -> Accuracy:
        return accuracy_of(self.data, _ten_to(power))

    def _noisy(
        self, gap: Gap, fine: Reading[T] | None, if_noise: str, coarse: Reading[T] | None = None
    ) -> UndecidedRankError:
        """The error for a gap that may be noise, with the answer and its option either way."""
        small = gap.spectrum[gap.large]
        message = (
            f"cannot decide without rtol: in {gap.place}, the values fall from "
            f"{small * gap.fall:.2g} to {small:.2g}, and the small ones may be noise. "
            f"If they are, {if_noise}"
        )
        if fine:
            message += f". If they are not, {self._option_for(fine, coarse)}"
        zone = (gap.noise, GAP * small)
        return UndecidedRankError(message, gap.place, None, gap.spectrum, zone)

    def _option_for(self, reading: Reading[T], other: Reading[T] | None) -> str:
        """An ``rtol`` that gives the answer of a reading that was made without one."""
        accuracy = reading.accuracy
        if accuracy.description == accuracy_of(self.data, 0).description:
            return _offer(reading, other)
        power = math.ceil(math.log10(accuracy.relative))
        for rtol in _ten_to(power), _ten_to(power - 1), _ten_to(power + 1), 0:
            if (attempted := self.attempt(rtol)) and attempted.agrees_with(reading):
                return _offer(attempted, other)
        return f"{accuracy.description} gives {reading.in_words(other)}"

    def require_the_same_if_typed(self, rounded: Reading[T]) -> None:
        """Raise an error unless the numbers give the same answer when they are taken as exact."""
        exact = self.attempt(0)
        if exact and exact.agrees_with(rounded):
            return
        if_exact = _offer(exact, rounded) if exact else "they decide nothing; give exact numbers"
        raise UndecidedRankError(
            f"cannot decide without rtol: a few numbers suggest {rounded.accuracy.description}. "
            f"If they were rounded, {self._option_for(rounded, exact)}. If they are exact as they "
            f"stand, {if_exact}"
        )

    def with_every_digit(self, accuracy: Accuracy) -> Reading[T]:
        """The result for long numbers. Fewer digits will do if no more could raise any rank."""
        doubts = Doubts()
        try:
            reading = read(self.question, accuracy, doubts)
        except digits.PrecisionLimitError as error:
            reason = str(error).partition(";")[0]
            power = _DOUBLES_POWER
            doubles = replace(accuracy, bits=DOUBLE, description=f"rounding to {DOUBLE} bits")
            doubts = Doubts()
            reading = read(self.question, doubles, doubts)
            reading.units.warnings.append(
                f"{reason}; so the data are rounded to doubles, which suffice"
            )
        else:
            if not accuracy.bits == digits.BITS_LIMIT < (self.data.bits or 0):
                return reading
            reason = f"this route computes with at most {digits.BITS_LIMIT} bits"
            power = math.ceil(math.log10(reading.accuracy.relative))
        if not doubts.drops:
            return reading
        shorter = self.attempt(_ten_to(power))
        way_out = f"if those digits do not matter, {_offer(shorter)}; or else " if shorter else ""
        raise digits.PrecisionLimitError(
            f"{reason}, and the digits that would be lost could raise the rank of "
            f"{doubts.drops[0]}; {way_out}give exact data"
        )


def _plausible(doubts: Doubts, accuracy: Accuracy) -> list[Gap]:
    """The gaps that an error of a likely size would explain."""
    return [gap for gap in doubts.gaps if _power_for(gap, accuracy) <= _LARGEST_POWER]


def _power_for(gap: Gap, accuracy: Accuracy) -> int:
    """The least power of ten that, as ``rtol``, may explain the values after a gap."""
    return math.ceil(math.log10(accuracy.relative * max(gap.excess, 1)))


def _is_part_of(part: Reading[T], whole: Reading[T]) -> bool:
    """Whether a table is only the other one, cut short."""
    short = part.answer
    long = whole.answer
    if not (isinstance(short, BettiTable) and isinstance(long, BettiTable)):
        return False
    return short.entries == {cell: n for cell, n in long.entries.items() if cell in short.window}


def _after_a_change_of_units(coarse: Reading[T], fine: Reading[T] | None) -> str:
    """The way to a reading that holds only if small coordinates have the error of large ones."""
    if not coarse.units.faint:
        return RESCALE
    return f"write 0 for {coarse.units.faint}; then {_offer(coarse, fine)}"


def _offer(reading: Reading[T], other: Reading[T] | None = None) -> str:
    """An ``rtol`` and its answer, in words that tell it from the ``other`` reading's."""
    return f"rtol={_text(reading.accuracy.rtol)} gives {reading.in_words(other)}"


def _ten_to(power: int) -> float:
    """The double that a user gets by typing this power of ten."""
    return float(f"1e{power}")


def _text(rtol: float) -> str:
    return f"1e{round(math.log10(rtol))}" if rtol else "0"
