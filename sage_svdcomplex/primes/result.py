"""The primes at which a Betti table changes, with its table at each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..linalg.arithmetic.exact import number_text
from ..syzygies.evidence import Evidence
from ..syzygies.table import BettiTable

SCALED = "Scaling each relation to coprime integers took out"
NOT_EXAMINED = "Not examined:"
"""These start the sentences of the evidence that must be known to read the list."""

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
        generic, lines = self.generic, ["Over QQ:", repr(self.generic)]
        for p, table in self.tables.items():
            lines.append(f"Modulo {p}, by (i, degree):")
            cells = sorted({*table.entries, *generic.entries})
            changes = [f"{c}: {generic[c]} -> {table[c]}" for c in cells if table[c] != generic[c]]
            lines += ["    " + ",  ".join(changes[k : k + 4]) for k in range(0, len(changes), 4)]
        doubt = f", unless it divides {shown(self.unsettled)}" if self.unsettled > 1 else ""
        lines.append(f"No {'other ' * bool(self.tables)}prime changes the table{doubt}.")
        lines += [s for s in self.evidence.unproved if s.startswith(NOT_EXAMINED)]
        lines += [s for s in self.evidence.shown if s.startswith(SCALED)]
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


def shown(number: int) -> str:
    text = number_text(number)
    return text if len(text) <= _SHOWN_DIGITS else f"a number of {len(text)} digits"
