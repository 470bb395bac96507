"""Betti tables."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..algebra.window import Cell, MultiCell, Window
from ..ranks.rule import Margin, narrowest
from ..runtime import latex
from ..runtime.errors import InputError
from ..runtime.optional import sage_side
from ..strands.evidence import Evidence
from .invariants import Invariants, hilbert_numerator
from .question import Question

_LONGEST_GAP = 1000
"""A longer run of empty rows, which large weights cause, is printed as one line of dots."""


@dataclass(frozen=True)
class Refinement:
    """Betti numbers by multidegree. A multidegree times the ``heft`` vector is its degree."""

    heft: tuple[int, ...]
    entries: Mapping[MultiCell, int]

    def cell(self, place: MultiCell) -> Cell:
        return place[0], sum(h * c for h, c in zip(self.heft, place[1], strict=True))


@dataclass(frozen=True, eq=False, repr=False)
class BettiTable(Mapping[Cell, int]):
    """Graded Betti numbers. ``entries`` maps (i, degree) to a count; the row is degree - i.

    >>> t = BettiTable({(0, 0): 1, (1, 2): 3, (2, 3): 2})
    >>> t
           0 1 2
    total: 1 3 2
        0: 1 . .
        1: . 3 2
    >>> t[1, 2], t.regularity, t.projective_dimension, t.is_natural
    (3, 1, 2, True)

    ``status`` is "proved", "checked" or "numerical", and ``evidence`` says why. ``method`` names
    the route that ran, and ``nonminimal`` is the table of the resolution that it was read from.
    ``margins`` has each decision that floating point made, by place. From floating-point data there
    is also the ``hilbert_function``, as far as it was computed, and in words the ``assumed_error``.
    From samples, equations were sought ``through_degree``.

    A table is a mapping of its nonzero entries, though any other place in it may be asked for too.
    One that was computed prints its field, and knows the ``characteristic`` and the
    ``variable_degrees``. A whole one over a polynomial ring knows its module's invariants:

    >>> from sage_svdcomplex import betti_table
    >>> t = betti_table("S = QQ[a..d]; monomialCurveIdeal(S, {1,3,4})")
    >>> t.dimension, t.degree, t.depth, t.is_cohen_macaulay
    (2, 4, 1, False)
    """

    entries: dict[Cell, int]
    status: str | None = None
    method: str | None = None
    window: Window = field(default_factory=Window)
    nonminimal: BettiTable | None = None
    margins: Mapping[str, Margin] = field(default_factory=dict)
    hilbert_function: list[int] | None = None
    _refinement: Refinement | None = None
    assumed_error: str | None = None
    through_degree: int | None = None
    _evidence: Evidence | None = None
    _question: Question | None = None

    def __post_init__(self) -> None:
        entries = {(int(i), int(d)): int(count) for (i, d), count in self.entries.items() if count}
        object.__setattr__(self, "entries", dict(sorted(entries.items())))

    def __getitem__(self, cell: Cell) -> int:
        i, degree = map(int, cell)
        if (i, degree) not in self.window:
            raise InputError(f"entry {(i, degree)} is not in this partial table ({self.window})")
        return self.entries.get((i, degree), 0)

    def __contains__(self, cell: object) -> bool:
        """Whether the entry at a place (i, degree) is nonzero."""
        return isinstance(cell, tuple) and len(cell) == 2 and self[cell] != 0

    def __iter__(self) -> Iterator[Cell]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __bool__(self) -> bool:
        """The table of the zero module is still a table."""
        return True

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BettiTable):
            return NotImplemented
        return (self.entries, self.window) == (other.entries, other.window)

    def __hash__(self) -> int:
        return hash(tuple(self.entries.items()))

    @property
    def evidence(self) -> Evidence:
        """Which route ran and what was shown; its ``unproved`` lists what was not."""
        return self._evidence or Evidence.unrecorded(self.method, self.status)

    @property
    def characteristic(self) -> int | None:
        """The characteristic of the field; None for a table that came with no record of it."""
        return self._question.characteristic if self._question else None

    @property
    def variable_degrees(self) -> list[int] | None:
        """The degree of each variable; None for a table that came with no record of them."""
        return self._question.weights if self._question and self._question.heft else None

    @property
    def multigraded(self) -> dict[MultiCell, int]:
        """The counts by (i, multidegree), in the ring's own grading. A multidegree is a tuple.

        >>> BettiTable({(0, 0): 1, (1, 2): 3}).multigraded
        {(0, (0,)): 1, (1, (2,)): 3}
        """
        if self._refinement is None:
            return {(i, (d,)): count for (i, d), count in self.entries.items()}
        return {place: n for place, n in sorted(self._refinement.entries.items()) if n}

    @property
    def is_partial(self) -> bool:
        """Whether only a part of the table was computed."""
        return self.window.is_partial

    @property
    def margin(self) -> float | None:
        """The least ratio of a kept singular value to what was taken for noise."""
        return narrowest(self.margins.values())

    @property
    def totals(self) -> list[int]:
        """The sum of each column from i = 0, as far as the limits of a partial table go.

        One row or one entry has none.
        """
        if self.window.row is not None or self.window.cells is not None:
            raise InputError(f"a partial table ({self.window}) does not determine the totals")
        sums = self._column_sums()
        return [sums[i] for i in range(1 + max(sums, default=-1))]

    @property
    def regularity(self) -> int | None:
        """The last nonzero row; None for the zero module."""
        return max((d - i for i, d in self._whole("regularity")), default=None)

    @property
    def projective_dimension(self) -> int | None:
        """The last nonzero column; None for the zero module."""
        return max((i for i, _ in self._whole("projective dimension")), default=None)

    @property
    def is_natural(self) -> bool:
        """Whether each degree occurs in at most one column."""
        return max(Counter(d for _, d in self._whole("naturality")).values(), default=1) == 1

    @property
    def hilbert_numerator(self) -> dict[int, int]:
        """The numerator of the Hilbert series, as {degree: coefficient}.

        The denominator is the product of 1 - t^w over the ``variable_degrees`` w.
        """
        return hilbert_numerator(self._of_a_module("Hilbert numerator"))

    @property
    def dimension(self) -> int:
        """Krull's dimension, which is one more than that of a projective scheme; -1 for zero."""
        return self._invariants("dimension").dimension

    @property
    def degree(self) -> int:
        """The degree as Macaulay2 has it: the numerator over (1 - t)^codimension, at t = 1.

        With weights, the leading coefficient of the Hilbert series at t = 1 is this number divided
        by the product of the ``variable_degrees``. So is the length, if that is finite.
        """
        return self._invariants("degree").degree

    @property
    def depth(self) -> int:
        """The depth at the ideal of all the variables. The zero module is refused."""
        return self._invariants("depth").depth

    @property
    def is_cohen_macaulay(self) -> bool:
        """Whether the depth is the dimension. The zero module is refused."""
        return self._invariants("Cohen-Macaulay property").is_cohen_macaulay

    @property
    def is_gorenstein(self) -> bool:
        """Whether the ring S/I is Gorenstein. A module that has not one generator is refused."""
        return self._invariants("Gorenstein property").is_gorenstein

    def to_sage(self) -> Any:
        """A Sage matrix of integers, laid out as the table prints.

        It starts at column 0, and at row 0 or a negative row that is occupied. A partial table is
        refused unless all that rectangle was computed.
        """
        return sage_side().table_matrix(self)

    def _with_evidence(self, evidence: Evidence) -> BettiTable:
        """This is the one place where a table gets its status. Its nonminimal table shares it."""
        nonminimal = self.nonminimal and self.nonminimal._with_evidence(evidence)
        return replace(self, status=evidence.status, nonminimal=nonminimal, _evidence=evidence)

    def _answering(self, question: Question) -> BettiTable:
        nonminimal = self.nonminimal and self.nonminimal._as_nonminimal(question)
        return replace(self, nonminimal=nonminimal, _question=question)

    def _as_nonminimal(self, question: Question) -> BettiTable:
        """The table as the sizes of a complex for the question's module."""
        return replace(self, _question=replace(question, is_nonminimal=True))

    def _of_a_module(self, quantity: str) -> dict[Cell, int]:
        """The entries, if they are all the Betti numbers of a module over a polynomial ring."""
        if self._question and self._question.is_over_quotient:
            raise InputError(
                f"a table over a quotient ring or an exterior algebra does not determine the "
                f"{quantity}; expected the table of a module over a polynomial ring"
            )
        if self._question and self._question.is_nonminimal:
            raise InputError(
                f"this table has the sizes of a complex that need not be minimal; for the "
                f"{quantity}, expected the table that betti_table gives"
            )
        return self._whole(quantity)

    def _invariants(self, quantity: str) -> Invariants:
        entries = self._of_a_module(quantity)
        if self.variable_degrees is None:
            raise InputError(
                f"this table came with no record of its ring, so it does not know the {quantity}; "
                "compute it again"
            )
        return Invariants(entries, len(self.variable_degrees))

    def _column_sums(self) -> Counter[int]:
        sums: Counter[int] = Counter()
        for (i, _), count in self.entries.items():
            sums[i] += count
        return sums

    def _shown(self, cell: Cell) -> str:
        """An entry as it prints: a dot is zero, and a question mark was not computed."""
        return str(self[cell] or ".") if cell in self.window else "?"

    def _whole(self, quantity: str) -> dict[Cell, int]:
        if self.is_partial:
            raise InputError(f"a partial table ({self.window}) does not determine the {quantity}")
        return self.entries

    def _grid(self) -> list[list[str]]:
        places = [i for i, _ in self.entries]
        shifts = [d - i for i, d in self.entries]
        columns = range(min(places, default=0), max(places, default=-1) + 1)
        totals = self._column_sums()
        grid = [["", *map(str, columns)], ["total:", *(str(totals[i] or ".") for i in columns)]]
        occupied = sorted(set(shifts))
        for above, row in itertools.pairwise([min(shifts, default=0) - 1, *occupied]):
            if row - above > _LONGEST_GAP:
                grid.append(["...", *("" for _ in columns)])
                above = row - 1
            for r in range(above + 1, row + 1):
                grid.append([f"{r}:", *(self._shown((i, i + r)) for i in columns)])
        return grid

    def _notes(self) -> list[str]:
        """What must be known to read the table."""
        notes = [f"over {self._question.field}"] if self._question else []
        if self.is_partial:
            notes.append(f"partial: {self.window}")
        if self.through_degree is not None:
            notes.append(f"equations sought through degree {self.through_degree}")
        if self.assumed_error:
            notes.append(f"assumed error: {self.assumed_error}")
        return notes

    def __repr__(self) -> str:
        grid = self._grid()
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = [" ".join(map(str.rjust, row, widths)).rstrip() for row in grid]
        return "\n".join([*lines, *(f"({note})" for note in self._notes())])

    def _latex_(self) -> str:
        head, totals, *rows = ([rf"\text{{{name}}}", *cells] for name, *cells in self._grid())
        lines = [" & ".join(head), r"\hline " + " & ".join(totals), *map(" & ".join, rows)]
        body = r" \\ ".join(lines)
        array = rf"\begin{{array}}{{r|{'r' * (len(head) - 1)}}} {body} \end{{array}}"
        return latex.with_notes(array, self._notes())

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))
