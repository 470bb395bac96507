"""The primes, or the values of a parameter, at which a Betti table changes."""

from __future__ import annotations

import abc
from dataclasses import dataclass, replace
from typing import Any

from ..betti.table import BettiTable
from ..runtime import latex
from ..strands.evidence import Evidence
from ..strands.facts import Kind, short_number
from .univariate import Coefficients, text_of

_NEEDED_TO_READ = Kind.NOT_EXAMINED, Kind.CONTENT_TAKEN_OUT, Kind.POLYNOMIAL_TAKEN_OUT
"""Facts of these kinds are printed with the list."""


class _Listing(abc.ABC):
    """How a generic table is shown with the tables that differ from it."""

    generic: BettiTable
    evidence: Evidence

    @abc.abstractmethod
    def _headings(self) -> tuple[str, dict[str, BettiTable]]:
        """The heading of the generic table, and the other tables by their headings."""

    @abc.abstractmethod
    def _completeness(self) -> str:
        """The sentence that says how far the list is complete."""

    @property
    def status(self) -> str:
        return self.evidence.status

    def _changes(self, table: BettiTable) -> list[str]:
        """The entries of a table that differ from the generic ones, each with its place."""
        generic = self.generic
        cells = sorted({*table, *generic})
        return [f"{c}: {generic[c]} -> {table[c]}" for c in cells if table[c] != generic[c]]

    def _closing(self) -> list[str]:
        facts = self.evidence.facts
        notes = [str(fact) for kind in _NEEDED_TO_READ for fact in facts if fact.kind is kind]
        return [self._completeness(), *notes]

    def __repr__(self) -> str:
        first, others = self._headings()
        lines = [f"{first}:", repr(replace(self.generic, _question=None))]
        for heading, table in others.items():
            lines.append(f"{heading}, by (i, degree):")
            changes = self._changes(table)
            lines += ["    " + ",  ".join(changes[k : k + 4]) for k in range(0, len(changes), 4)]
        return "\n".join([*lines, *self._closing()])

    def _latex_(self) -> str:
        first, others = self._headings()
        lines = [
            rf"{latex.text(heading + ':')} \quad {replace(table, _question=None)._latex_()}"
            for heading, table in ({first: self.generic} | others).items()
        ]
        body = r" \\ ".join([*lines, *map(latex.text, self._closing())])
        return rf"\begin{{array}}{{l}} {body} \end{{array}}"

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


@dataclass(frozen=True, repr=False)
class ExceptionalPrimes(_Listing):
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

    def _headings(self) -> tuple[str, dict[str, BettiTable]]:
        return "Over QQ", {f"Modulo {p}": table for p, table in self.tables.items()}

    def _completeness(self) -> str:
        doubt = f", unless it divides {short_number(self.unsettled)}" if self.unsettled > 1 else ""
        return f"No {'other ' * bool(self.tables)}prime changes the table{doubt}."


@dataclass(frozen=True, repr=False)
class ExceptionalValues(_Listing):
    """The values of a ``parameter`` at which a Betti table changes, with its table at each.

    >>> from sage_svdcomplex import exceptional_values
    >>> values = exceptional_values("QQ[c][x,y]; ideal(x + c*y, c*x + 2*y)")
    >>> list(values.tables), values.unsettled, values.parameter
    ([(-2, 0, 1)], (1,), 'c')

    ``generic`` is the table at all other values. ``tables`` has each irreducible polynomial at
    whose roots it differs, as a tuple with the constant first. Over QQ these are coprime integers,
    of which the last is positive; modulo p they are residues from 0 below p, and the last is 1.
    The roots of ``unsettled`` were not examined; the list is complete if it is ``(1,)``.
    ``evidence`` says what was shown, and what keeps the ``status`` at "checked".
    """

    generic: BettiTable
    tables: dict[Coefficients, BettiTable]
    unsettled: Coefficients
    evidence: Evidence
    parameter: str

    def _headings(self) -> tuple[str, dict[str, BettiTable]]:
        p = self.generic.characteristic
        others = {f"Where {text_of(f, self.parameter)} = 0": t for f, t in self.tables.items()}
        return f"Over {f'GF({p})' if p else 'QQ'}({self.parameter})", others

    def _completeness(self) -> str:
        rest = text_of(self.unsettled, self.parameter)
        doubt = f", unless it is a root of {rest}" if self.unsettled[1:] else ""
        other = "other " * bool(self.tables)
        return f"No {other}value of {self.parameter} changes the table{doubt}."
