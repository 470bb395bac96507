"""The lines of a text, and the cells in the lines of a table."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from ...runtime.errors import InputError
from .decimals import is_number
from .options import Options

Line = tuple[int, str]

# A row that starts with a spreadsheet's error, such as #DIV/0!, is no comment.
_COMMENT = re.compile(r"\s*(%|//|#(?!N/A|[A-Z/0]+[!?]|#+[,;\t]))")
_REMARK = re.compile(r"\s(#|%|//) [^\"\t,;|]*$")
# Lines with no content: empty cells, a rule, Markdown's fence, and Excel's note of the delimiter.
_RULE = re.compile(r'[\s,;|"]*|(?=.*[-=_]{3})[-=_+:|\s]*|```\w*\s*|"?sep=."?\s*')

NO_LABEL = re.compile(
    r"[-+0-9.,' ]*|[^\w#]*[0-9].*|#[A-Z/0]+[!?]?|#+|\?|(?i:n/?a|null|none|true|false|missing)"
    r"|[-+=].*|pi|I|\w*\(.*[0-9].*\).*|.*[*^].*|[^\w|&\\:]+"
)
"""A missing value, or what may be a number in a form that is not read."""


class Row(NamedTuple):
    """The cells in a ``line``. R puts quotes around row names, so the first ``is_quoted`` alone."""

    line: int
    cells: list[str]
    is_quoted: bool = False

    @property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells))

    @property
    def width(self) -> int:
        """The number of cells, up to the last that is not empty."""
        return next((j for j in range(len(self.cells), 0, -1) if self.cells[j - 1]), 0)

    def cell(self, j: int) -> str:
        return self.cells[j] if j < len(self.cells) else ""

    def __str__(self) -> str:
        return f"{' '.join(self.cells).strip()!r:.50}"


class Sheet(NamedTuple):
    """The ``rows`` of a table, the ``comments`` cut into cells alike, and what parts the cells."""

    rows: list[Row]
    comments: list[Row]
    delimiter: str


def plain_text(text: str) -> str:
    """A text without the minus signs, spaces and quotes that come from pasting."""
    if text.isascii():
        return text
    spaces = dict.fromkeys([0xA0, 0x2009, 0x202F, 0x3000], " ")
    marks = {0x2212: "-", 0x201C: '"', 0x201D: '"', 0x200B: "", 0xFEFF: ""}
    return text.translate(spaces | marks)


def content_lines(text: str, name: str) -> list[Line]:
    """The lines that are neither blank nor comments, with their numbers."""
    lines = [(k, line) for k, line in _filled_lines(text) if not _COMMENT.match(line)]
    if not lines:
        raise InputError(f"{name} is empty")
    return lines


def _filled_lines(text: str) -> list[Line]:
    return [(k, line) for k, line in enumerate(text.split("\n"), 1) if not _RULE.fullmatch(line)]


def sheet_of(text: str, name: str, options: Options) -> Sheet:
    """A text cut into cells, by the delimiter that makes numbers of most of them."""
    lines: list[Line] = []
    comments: list[Line] = []
    for k, line in _filled_lines(text):
        if options.comments is False:
            lines.append((k, line))
        elif _COMMENT.match(line):
            comments.append((k, line))
        else:
            lines.append((k, _REMARK.sub("", line)))
    if not lines and not comments:
        raise InputError(f"{name} is empty")
    numeric = [line for _, line in lines[-20:] if re.search("[0-9]", line)]
    delimiter = _delimiter(numeric or [line for _, line in (lines + comments)[-20:]], options)
    rows = [_row(k, line, delimiter) for k, line in lines]
    margin = min((_first_filled(row) for row in rows), default=0)
    if margin:
        rows = [row._replace(cells=row.cells[margin:]) for row in rows]
    return Sheet(rows, [_row(k, line, delimiter) for k, line in comments], delimiter)


def _first_filled(row: Row) -> int:
    return next((j for j, cell in enumerate(row.cells) if cell), 0)


def _row(number: int, line: str, delimiter: str) -> Row:
    is_quoted = line.lstrip().startswith('"') and line.count('"') == 2
    return Row(number, _cells(line, delimiter), is_quoted)


def _cells(line: str, delimiter: str) -> list[str]:
    source = " ".join(line.split()) if delimiter == " " else line
    cells = source.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([source], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [cell.strip() for cell in cells]


def _delimiter(lines: list[str], options: Options) -> str:
    """The first that leaves the fewest cells that are not numbers. "1,5" alone is two numbers."""
    candidates = ";\t|" + "," * (not options.decimal_comma) + " "

    def faults(delimiter: str) -> float:
        rows = [[cell for cell in _cells(line, delimiter) if cell] for line in lines]
        if all(len(row) < 2 for row in rows):
            return 0.99 if any(map(is_number, rows[-1])) else 2
        cells = [cell for row in rows for cell in row]
        # A cell such as "1,0" is a number, but "a,1,0" shows that the comma parts cells.
        hides_cells = sum(
            not is_number(cell) and any(mark in cell for mark in ",;\t|") for cell in cells
        )
        return (sum(not is_number(cell) for cell in cells) + hides_cells) / len(cells)

    return min(candidates, key=faults)
