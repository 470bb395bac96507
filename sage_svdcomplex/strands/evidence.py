"""What was established about a result and what was not. Its status follows from that alone."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..runtime import latex
from .facts import Fact, Kind, Supposition

_LINE_WIDTH = 90


@dataclass(frozen=True, repr=False)
class Evidence:
    """How a result was found: the ``route`` in words, and the ``facts``.

    >>> from sage_svdcomplex.strands.facts import Supposition
    >>> print(Evidence.of("By guessing.", [], suppositions=[Supposition.FLAT_PRIME]))
    Route: By guessing.
    Not proved: Nothing has shown that the prime keeps the Hilbert function.
    Status: checked

    ``shown`` has a sentence for each thing that was established, and ``unproved`` one for each
    thing that keeps the result from ``proved``.
    """

    route: str
    facts: tuple[Fact, ...] = ()
    is_numerical: bool = False

    @classmethod
    def of(
        cls,
        route: object,
        facts: Iterable[Fact],
        is_numerical: bool = False,
        *,
        suppositions: Iterable[Supposition] = (),
    ) -> Evidence:
        """The evidence of some facts. A supposition about which there is none becomes a doubt."""
        listed = tuple(facts)
        covered = {fact.about for fact in listed}
        missing = sorted(one.value for one in suppositions if one not in covered)
        doubts = tuple(Fact(Kind.UNSUPPORTED, supposition=words) for words in missing)
        return cls(str(route), listed + doubts, is_numerical)

    @classmethod
    def numerical(cls, route: object, assumed_error: str | None) -> Evidence:
        """The evidence of ranks that floating point decided."""
        doubt = Fact(Kind.FLOATING_POINT, assumed_error=str(assumed_error))
        return cls(str(route), (Fact(Kind.GAPS_DECIDE), doubt), is_numerical=True)

    @classmethod
    def unrecorded(cls, method: str | None, status: str | None) -> Evidence:
        """The evidence of a table that was written down by hand, or stored with none."""
        fact = Fact.recorded("The table came with no record of its evidence.", status == "proved")
        return cls(f"{method or 'unknown'}.", (fact,), status == "numerical")

    def with_fact(self, fact: Fact) -> Evidence:
        return replace(self, facts=(*self.facts, fact))

    @property
    def doubts(self) -> tuple[Fact, ...]:
        """The facts that keep the result from ``proved``."""
        return tuple(fact for fact in self.facts if not fact.is_proved)

    @property
    def shown(self) -> tuple[str, ...]:
        return tuple(str(fact) for fact in self.facts if fact.is_proved)

    @property
    def unproved(self) -> tuple[str, ...]:
        return tuple(map(str, self.doubts))

    @property
    def status(self) -> str:
        if self.is_numerical:
            return "numerical"
        return "checked" if self.doubts else "proved"

    def __repr__(self) -> str:
        return "\n".join(
            [
                f"Route: {self.route}",
                *(f"Shown: {sentence}" for sentence in self.shown),
                *(f"Not proved: {sentence}" for sentence in self.unproved),
                f"Status: {self.status}",
            ]
        )

    def _latex_(self) -> str:
        """The sentences beside their headings. A formula does not wrap, so they are broken here."""
        rows = []
        for line in str(self).splitlines():
            heading, _, sentence = line.partition(": ")
            for k, part in enumerate(textwrap.wrap(sentence, _LINE_WIDTH)):
                rows.append(f"{'' if k else latex.text(heading + ':')} & {latex.text(part)}")
        return r"\begin{array}{rl} " + r" \\ ".join(rows) + r" \end{array}"

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"
