"""Tables of numbers in text, as people and spreadsheets save them."""

from __future__ import annotations

import csv
import re
from typing import Any

from ...runtime.errors import InputError
from .decimals import EXACT, Decimals

_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_INDEX_NAMES = {"", "id", "index", "no", "no.", "nr", "row", "point", "name", "label", "unnamed: 0"}
_LABEL_NAMES = {"id", "index", "name", "label", "class", "component", "group", "type"}
_NO_LABEL = re.compile(r"[-+0-9.,' ]*|\W*[0-9].*|#[A-Z/0]+[!?]?|N/?A|NULL")
# A row that starts with a spreadsheet's error, such as #DIV/0!, is no comment.
_COMMENT = re.compile(r"\s*(%|//|#(?!N/A|[^\s,;]+[!?]|#+[,;\t]))")

Row = tuple[int, list[str]]


def parse_table(
    text: str,
    name: str,
    header: bool | None = None,
    decimal: str | None = None,
    decimals: Decimals | None = None,
) -> list[list[Any]]:
    """The rows of numbers. Integers and fractions stay exact.

    >>> parse_table("My points\\nx;y\\n1,5;2\\n\\n-1/3;0,25\\n", "sample")
    [[1.5, 2], [Fraction(-1, 3), 0.25]]

    Titles and a header are passed over, as is a first or last column of labels. ``header`` and
    ``decimal`` settle whether a first row of numbers is a header, and which the decimal mark is.
    """
    rows = without_labels(rows_of(content_lines(text, name), decimal), name, header)
    mark = decimal or _decimal_mark(rows, name)
    for k, cells in rows:
        if len(cells) != len(rows[0][1]):
            raise InputError(
                f"{name}, line {k}: {len(cells)} numbers, "
                f"where line {rows[0][0]} has {len(rows[0][1])}"
            )
    decimals = decimals or Decimals()
    table = [[decimals.number(cell, mark) for cell in cells] for _, cells in rows]
    for (k, cells), numbers in zip(rows, table, strict=True):
        if None in numbers:
            raise InputError(
                f"{name}, line {k}: expected a number, not {cells[numbers.index(None)]!r:.40}"
            )
    return table


def plain_text(text: str) -> str:
    """Without the minus signs and spaces that come from pasting."""
    if text.isascii():
        return text
    return text.translate({0x2212: "-", 0xA0: " ", 0x202F: " ", 0x200B: None, 0xFEFF: None})


def content_lines(text: str, name: str) -> list[tuple[int, str]]:
    """The lines that are neither blank nor comments, with their numbers."""
    numbered = enumerate(plain_text(text).split("\n"), 1)
    lines = [(k, x) for k, x in numbered if x.strip().strip(' \t,;|"') and not _COMMENT.match(x)]
    if not lines:
        raise InputError(f"{name} is empty")
    return lines


def rows_of(lines: list[tuple[int, str]], decimal: str | None) -> list[Row]:
    delimiter = _delimiter([line for _, line in lines[-20:]], decimal)
    return _without_empty_margins([(k, _cells(line, delimiter)) for k, line in lines])


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        source = " ".join(line.split()) if delimiter == " " else line
        return [
            cell.strip()
            for cell in next(csv.reader([source], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def is_number(cell: str) -> bool:
    return any(Decimals().number(cell, mark) is not None for mark in ".,")


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """The first that leaves the fewest cells that are not numbers. "1,5" alone is two numbers."""

    def faults(delimiter: str) -> float:
        rows = [[cell for cell in _cells(line, delimiter) if cell] for line in lines]
        if all(len(row) < 2 for row in rows):
            return len(lines) + 1 if not all(map(is_number, rows[-1])) else 0.99
        cells = [cell for row in rows for cell in row]
        return sum(not is_number(cell) for cell in cells) / len(cells)

    return min(";\t|" + "," * (decimal != ",") + " ", key=faults)


def _without_empty_margins(rows: list[Row]) -> list[Row]:
    width = max(len(cells) for _, cells in rows)
    used = [j for j in range(width) if any(j < len(cells) and cells[j] for _, cells in rows)]
    return [(k, cells[min(used, default=0) : max(used, default=0) + 1]) for k, cells in rows]


def without_labels(rows: list[Row], name: str, header: bool | None) -> list[Row]:
    """The rows without titles, a header, or a first or last column of labels."""
    start = next((k for k, (_, cells) in enumerate(rows) if any(map(is_number, cells))), None)
    if start is None:
        raise InputError(f"{name} has no row of numbers")
    line, first = rows[start]
    counts = [
        [str(j) for j in range(begin, begin + len(first) - skip)]
        for begin in (0, 1)
        for skip in (0, 1)
    ]
    is_count = first in counts or (first[0] == "" and first[1:] in counts)
    if header is None and start == 0 and is_count and len(first) > 1:
        rest = [cell for _, cells in rows[1:] for cell in cells if is_number(cell)]
        if first[0] and not all(map(EXACT.fullmatch, rest)):
            raise InputError(
                f"{name}, line {line}: {' '.join(first):.40} may be column numbers or "
                "data; say which with --header or --no-header"
            )
        header = not first[0]
    start += bool(header) and start == 0
    names, body = rows[start - 1][1] if start else [], rows[start:]
    if not body:
        raise InputError(f"{name} has no row of numbers")
    width = len(body[0][1])
    is_named = len(names) == width and all(names[1:])
    first_is_label = (is_named and names[0].lower() in _INDEX_NAMES) or _are_labels(body, 0)
    left, right = int(first_is_label and width > 1), 0
    while left + right + 1 < width and (
        (is_named and names[-1 - right].lower() in _LABEL_NAMES) or _are_labels(body, -1 - right)
    ):
        right += 1
    return [(k, cells[left : max(len(cells) - right, 0)]) for k, cells in body]


def _are_labels(body: list[Row], column: int) -> bool:
    # What begins with a digit or is a missing value may be a number in a form that we do not read.
    return len(body) > 1 and not any(
        len(cells) < max(-column, 1)
        or is_number(cells[column])
        or _NO_LABEL.fullmatch(cells[column])
        for _, cells in body
    )


def _decimal_mark(rows: list[Row], name: str) -> str:
    commas = [(k, cell) for k, cells in rows for cell in cells if "," in cell]
    if commas and any("." in cell for _, cells in rows for cell in cells):
        raise InputError(
            f"{name}, line {commas[0][0]}: {commas[0][1]!r:.40} has a comma, and there are points "
            "too; expected one decimal mark, and no separator of thousands"
        )
    if commas and all(_GROUPED.fullmatch(cell) for _, cell in commas):
        raise InputError(
            f"{name}, line {commas[0][0]}: the comma in {commas[0][1]} may mark decimals "
            "or thousands; for decimals give --decimal-comma, and otherwise remove it"
        )
    return "," if commas else "."
