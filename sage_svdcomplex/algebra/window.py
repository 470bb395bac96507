"""The part of a Betti table that was asked for."""

from __future__ import annotations

from dataclasses import dataclass

from ..runtime.errors import InputError
from ..runtime.options import integer

Cell = tuple[int, int]
"""A place (i, degree) in a Betti table. Its row is degree - i."""

MultiCell = tuple[int, tuple[int, ...]]
"""A column of a Betti table, and a multidegree."""

_LISTED_CELLS = 8


@dataclass(frozen=True)
class Window:
    """The cells that meet all the conditions that are not None."""

    length_limit: int | None = None
    degree_limit: int | None = None
    row: int | None = None
    cells: frozenset[Cell] | None = None
    row_limit: int | None = None

    @classmethod
    def of(
        cls,
        length_limit: object = None,
        degree_limit: object = None,
        row: object = None,
        entry: object = None,
    ) -> Window:
        """The window that the user's options describe, after checking them."""
        if entry is not None and (not isinstance(entry, (tuple, list)) or len(entry) != 2):
            raise InputError(f"expected a pair (i, degree) for entry, not {entry!r}")
        return cls(
            None if length_limit is None else integer(length_limit, "length_limit", 0),
            None if degree_limit is None else integer(degree_limit, "degree_limit"),
            None if row is None else integer(row, "row"),
            None
            if entry is None
            else frozenset([(integer(entry[0], "i", 0), integer(entry[1], "the degree"))]),
        )

    def __contains__(self, cell: Cell) -> bool:
        i, degree = cell
        return (
            (self.length_limit is None or i <= self.length_limit)
            and (self.degree_limit is None or degree <= self.degree_limit)
            and (self.row is None or degree - i == self.row)
            and (self.row_limit is None or degree - i <= self.row_limit)
            and (self.cells is None or cell in self.cells)
        )

    @property
    def is_partial(self) -> bool:
        return self != Window()

    def extent(self) -> tuple[int | None, int | None, int | None]:
        """The largest i, degree and row in the window; None where there is no limit."""
        cells = self.cells or frozenset()

        def least(limits: list[int | None], values: list[int]) -> int | None:
            bounds = [*limits, max(values, default=None)]
            return min((bound for bound in bounds if bound is not None), default=None)

        return (
            least([self.length_limit], [i for i, _ in cells]),
            least([self.degree_limit], [d for _, d in cells]),
            least([self.row, self.row_limit], [d - i for i, d in cells]),
        )

    @property
    def last_degree_needed(self) -> int | None:
        """The window depends on the module only through this degree; None if there is no limit."""
        _, degree, row = self.extent()
        # Rows up to r of a Betti table depend on the module through degree r + 2.
        limits = [degree, None if row is None else row + 2]
        return min((limit for limit in limits if limit is not None), default=None)

    def __str__(self) -> str:
        conditions = [
            ("i <= {}", self.length_limit),
            ("degree <= {}", self.degree_limit),
            ("row {}", self.row),
            ("row <= {}", self.row_limit),
            ("{}", self.cells and _listed(self.cells)),
        ]
        return ", ".join(text.format(value) for text, value in conditions if value is not None)


def _listed(cells: frozenset[Cell]) -> str:
    if len(cells) <= _LISTED_CELLS:
        return f"(i, degree) = {', '.join(map(str, sorted(cells)))}"
    degrees = ", ".join(map(str, sorted({d for _, d in cells})))
    return f"{len(cells)} entries, in the degrees {degrees}"
