"""What was established about a result and what was not. Its status follows from that alone."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple


class Fact(NamedTuple):
    """One step of an argument: a sentence that says how it was shown, or why it was not."""

    is_proved: bool
    sentence: str


@dataclass(frozen=True)
class Evidence:
    """How a result was found, in plain words.

    >>> print(Evidence.of("By guessing.", [Fact(False, "Nothing was shown.")]))
    Route: By guessing.
    Not proved: Nothing was shown.
    Status: checked

    ``shown`` has a sentence for each thing that was established, and ``unproved`` one for each
    thing that keeps the result from ``proved``.
    """

    route: str
    shown: tuple[str, ...] = ()
    unproved: tuple[str, ...] = ()
    is_numerical: bool = False

    @classmethod
    def of(cls, route: object, facts: Iterable[Fact], is_numerical: bool = False) -> Evidence:
        listed = list(facts)
        shown = tuple(fact.sentence for fact in listed if fact.is_proved)
        unproved = tuple(fact.sentence for fact in listed if not fact.is_proved)
        return cls(str(route), shown, unproved, is_numerical)

    @classmethod
    def numerical(cls, route: object, assumed_error: str | None) -> Evidence:
        decided = "Every rank was decided by a gap between singular values and their error bound."
        doubt = f"Floating point alone decided the ranks. The error assumed: {assumed_error}."
        return cls(str(route), (decided,), (doubt,), is_numerical=True)

    @classmethod
    def unrecorded(cls, method: str | None, status: str | None) -> Evidence:
        """For a table that was written down by hand, or stored with no evidence."""
        fact = Fact(status == "proved", "The table came with no record of its evidence.")
        return cls.of(f"{method or 'unknown'}.", [fact], status == "numerical")

    @property
    def status(self) -> str:
        return "numerical" if self.is_numerical else "checked" if self.unproved else "proved"

    def __str__(self) -> str:
        return "\n".join(
            [
                f"Route: {self.route}",
                *(f"Shown: {sentence}" for sentence in self.shown),
                *(f"Not proved: {sentence}" for sentence in self.unproved),
                f"Status: {self.status}",
            ]
        )
