"""Evidence as release 0.3.0 stored it: sentences, with no facts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from ..strands.evidence import Evidence
from ..strands.facts import Datum, Fact, Kind

# A list of exceptional primes prints these two kinds of fact, so their data are recovered.
_NOT_EXAMINED = re.compile(r"Not examined: (.+?), since (.+)\.")
_CONTENT = re.compile(
    r"Scaling each relation to coprime integers took out (.+); over ZZ it would stay\."
)


def evidence_of_sentences(
    route: str, shown: Iterable[str], unproved: Iterable[str], is_numerical: bool
) -> Evidence:
    """Evidence that prints exactly these sentences."""
    return Evidence(route, (*map(_shown, shown), *map(_unproved, unproved)), is_numerical)


def _shown(sentence: str) -> Fact:
    if match := _CONTENT.fullmatch(sentence):
        return Fact(Kind.CONTENT_TAKEN_OUT, numbers=_numbers(match[1]))
    return Fact.recorded(sentence, is_proved=True)


def _unproved(sentence: str) -> Fact:
    if match := _NOT_EXAMINED.fullmatch(sentence):
        return Fact(Kind.NOT_EXAMINED, numbers=_numbers(match[1]), reason=match[2])
    return Fact.recorded(sentence, is_proved=False)


def _numbers(listed: str) -> tuple[Datum, ...]:
    """A long number was stored only as the count of its digits, and stays as those words."""
    items = listed.split(", ")
    return tuple(int(item) if re.fullmatch("[1-9][0-9]{0,59}", item) else item for item in items)


class PickledEvidence:
    """What a pickle of that release finds as its class. Unpickled, it turns into ``Evidence``."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(evidence_of_sentences(**state)))
        object.__setattr__(self, "__class__", Evidence)
