"""The primes at which a Betti table changes, with its table at each."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ..betti.table import BettiTable
from ..runtime import latex
from ..strands.evidence import Evidence
from ..strands.facts import Kind, short_number

_NEEDED_TO_READ = Kind.NOT_EXAMINED, Kind.CONTENT_TAKEN_OUT
"""Facts of these kinds are printed with the list."""


@dataclass(frozen=True, repr=False)
class ExceptionalPrimes:
    """The primes at which a Betti table changes, with its table at each.

    >>> from sage_svdcomplex import exceptional_primes
    >>> primes = exceptional_primes("S = ZZ[x,y]; ideal(x^2, 6*x*y)")
    >>> sorted(primes.tables), primes.unsettled
    ([2, 3], 1)

    ``generic`` is the table over QQ, and ``tables`` has each prime at which it differs.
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

    def _changes(self, p: int) -> list[str]:
        """The entries that differ modulo p, each with its place."""
        generic = self.generic
        table = self.tables[p]
        cells = sorted({*table, *generic})
        return [f"{c}: {generic[c]} -> {table[c]}" for c in cells if table[c] != generic[c]]

    def _closing(self) -> list[str]:
        """The sentences that say how far the list is complete."""
        doubt = f", unless it divides {short_number(self.unsettled)}" if self.unsettled > 1 else ""
        facts = self.evidence.facts
        return [
            f"No {'other ' * bool(self.tables)}prime changes the table{doubt}.",
            *(str(fact) for kind in _NEEDED_TO_READ for fact in facts if fact.kind is kind),
        ]

    def __repr__(self) -> str:
        lines = ["Over QQ:", repr(replace(self.generic, _question=None))]
        for p in self.tables:
            lines.append(f"Modulo {p}, by (i, degree):")
            changes = self._changes(p)
            lines += ["    " + ",  ".join(changes[k : k + 4]) for k in range(0, len(changes), 4)]
        return "\n".join([*lines, *self._closing()])

    def _latex_(self) -> str:
        tables = {"Over QQ:": self.generic} | {f"Modulo {p}:": t for p, t in self.tables.items()}
        lines = [
            rf"{latex.text(name)} \quad {replace(table, _question=None)._latex_()}"
            for name, table in tables.items()
        ]
        body = r" \\ ".join([*lines, *map(latex.text, self._closing())])
        return rf"\begin{{array}}{{l}} {body} \end{{array}}"

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))
