"""A table of cohomology, Ext or Tor."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..algebra.window import Cell
from ..betti.question import Question
from ..runtime import latex
from ..runtime.errors import InputError
from ..runtime.options import integer
from ..strands.evidence import Evidence

MEANINGS = {
    "sheaf": "h^i of the twist by j - i",
    "local": "dim H^i_m in degree j - i",
    "ext": "dim Ext^i in degree j",
    "tor": "dim Tor_i in degree j",
}
"""For each functor, what a printed table has in row i and column j."""


@dataclass(frozen=True, repr=False)
class DerivedTable:
    """Dimensions of cohomology, Ext or Tor. ``table[i, d]`` is the i-th in the twist or degree d.

    >>> from sage_svdcomplex import cohomology_table
    >>> H = cohomology_table("QQ[x,y,z]; ideal(x^3 + y^3 + z^3)", range(-1, 2))
    >>> H[1, 0], H.entries, H.status
    (1, {(0, 0): 1, (0, 1): 3, (1, -1): 3, (1, 0): 1}, 'proved')

    ``entries`` has the nonzero numbers. ``functor`` is "sheaf", "local", "ext" or "tor". An entry
    outside the ``twists``, or past a ``length_limit``, was not computed and is refused.
    ``status`` is "proved" or "checked", and ``evidence`` says why.
    """

    functor: str
    entries: dict[Cell, int]
    twists: range
    length_limit: int | None
    evidence: Evidence = field(compare=False)
    _questions: tuple[Question, ...] = field(compare=False)
    """The module, and for Ext and Tor the second one."""

    __iter__ = None

    def __getitem__(self, cell: Cell) -> int:
        if not isinstance(cell, tuple) or len(cell) != 2:
            raise InputError(f"expected a place (i, d) in the table, not {cell!r:.40}")
        i, d = integer(cell[0], "i"), integer(cell[1], "a twist")
        if d not in self.twists:
            raise InputError(f"the twist {d} was not computed; this table has {self._span()}")
        if self.length_limit is not None and i > self.length_limit:
            raise InputError(f"i = {i} was not computed; this table has i <= {self.length_limit}")
        return self.entries.get((i, d), 0)

    @property
    def status(self) -> str:
        return self.evidence.status

    @property
    def characteristic(self) -> int:
        return self._questions[0].characteristic

    @property
    def variable_degrees(self) -> list[int]:
        return self._questions[0].weights

    def _span(self) -> str:
        twists = self.twists
        if len(twists) == 1:
            return f"only the twist {twists[0]}"
        steps = f" in steps of {twists.step}" if twists.step > 1 else ""
        return f"the twists {twists[0]} to {twists[-1]}{steps}"

    def _notes(self) -> list[str]:
        """What must be known to use the entries."""
        names = {"sheaf": "sheaf cohomology", "local": "local cohomology"}
        name = names.get(self.functor, self.functor.title())
        cut = [] if self.length_limit is None else [f"partial: i <= {self.length_limit}"]
        return [f"{name} in {self._span()}", f"over {self._questions[0].field}", *cut]

    def _captions(self) -> list[str]:
        """What must be known to read the printed table."""
        return [f"row i, column j: {MEANINGS[self.functor]}", "; ".join(self._notes()[1:])]

    def _layout(self) -> tuple[list[int], list[int], dict[Cell, int]]:
        """The rows, the columns, and the number at each of their crossings that was computed.

        Cohomology is laid out as by Macaulay2's ``cohomologyTable``: H^0 at the bottom, and each
        row one step further right, so that the regularity is where the upper rows end. Rows after
        the last nonzero one are left out.
        """
        is_cohomology = self.functor in ("sheaf", "local")
        last = max((i for i, _ in self.entries), default=0)
        rows = list(range(1 + (last if self.length_limit is None else self.length_limit)))
        if is_cohomology:
            rows.reverse()
        numbers = {(i, d + i * is_cohomology): self[i, d] for i in rows for d in self.twists}
        return rows, sorted({j for _, j in numbers}), numbers

    def _grid(self) -> list[list[str]]:
        """The texts of the table. A zero is a dot, and what was not computed is blank."""
        rows, columns, numbers = self._layout()
        texts = {place: str(n or ".") for place, n in numbers.items()}
        body = [[f"{i}:", *(texts.get((i, j), "") for j in columns)] for i in rows]
        return [["", *map(str, columns)], *body]

    def __repr__(self) -> str:
        grid = self._grid()
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = [" ".join(map(str.rjust, row, widths)).rstrip() for row in grid]
        return "\n".join([*lines, f"({'; '.join(self._captions())})"])

    def _latex_(self) -> str:
        head, *rows = map(" & ".join, self._grid())
        body = head + r" \\ \hline " + r" \\ ".join(rows)
        array = rf"\begin{{array}}{{r|{'r' * head.count('&')}}} {body} \end{{array}}"
        return latex.with_notes(array, ["; ".join(self._captions())])

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))
