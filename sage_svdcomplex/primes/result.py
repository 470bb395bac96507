"""The primes at which a Betti table changes, with its table at each."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import Any

from ..linalg.arithmetic.exact import number_text
from ..syzygies.evidence import Evidence
from ..syzygies.table import BettiTable

_SHOWN_DIGITS = 60


@dataclass(frozen=True, repr=False)
class ExceptionalPrimes:
    """``generic`` is the table over QQ, and ``tables`` has each prime at which it differs.

    The prime factors of ``unsettled`` were not examined; the list is complete if it is 1.
    ``evidence`` says what was shown, and ``status`` is "proved" if nothing is left in doubt.
    """

    generic: BettiTable
    tables: dict[int, BettiTable]
    unsettled: int
    evidence: Evidence

    @property
    def status(self) -> str:
        return self.evidence.status

    def __repr__(self) -> str:
        lines = ["Over QQ:", repr(self.generic)]
        for p, table in self.tables.items():
            changes = (
                f"{cell}:\0{self.generic[cell]}\0->\0{table[cell]}".replace(" ", "\0")
                for cell in sorted({*table.entries, *self.generic.entries})
                if table[cell] != self.generic[cell]
            )
            line = f"Modulo {p}, at (i, degree) = " + ", ".join(changes)
            lines.append(textwrap.fill(line, 100, subsequent_indent="    ").replace("\0", " "))
        which = "other prime" if self.tables else "prime"
        if self.unsettled == 1:
            return "\n".join([*lines, f"No {which} changes the table."])
        doubt = f"No {which} changes the table, unless it divides {shown(self.unsettled)}."
        return "\n".join([*lines, doubt])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def shown(number: int) -> str:
    text = number_text(number)
    return text if len(text) <= _SHOWN_DIGITS else f"a number of {len(text)} digits"
