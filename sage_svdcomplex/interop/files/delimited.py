"""Tables of numbers in text, as people and spreadsheets save them."""

from __future__ import annotations

import cmath
import contextlib
import csv
import itertools
import re
import warnings
from typing import Any

from ...runtime.errors import InputError
from .decimals import EXACT, Decimals

_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_INDEX_NAMES = {"", "id", "index", "no", "no.", "nr", "row", "point", "name", "label", "unnamed: 0"}
_LABEL_NAMES = {"id", "index", "name", "label", "class", "component", "group", "type"}
_NO_LABEL = re.compile(r"[-+0-9.,' ]*|\W*[0-9].*|#[A-Z/0]+[!?]?|N/?A|NULL")
# A row that starts with a spreadsheet's error, such as #DIV/0!, is no comment.
_COMMENT = re.compile(r"\s*(%|//|#(?!N/A|[^\s,;]+[!?]|#+[,;\t]))")
_TOTAL = re.compile(
    r"\b((sub)?total[es]?|totaal|sums?|summe|gesamt\w*|ergebnis|somm[ae]|suma|Σ|итого|合計|合计)\b",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"(all|mean|average|avg|mittelwert|moyenne|median|min|max|count|std|stdev)\W*", re.IGNORECASE
)

BRACKETED_ROW = re.compile(
    r"^[ \t]*(?:[A-Z]\w*)?\[([^][\n]*[0-9][^][\n]*)\][ \t,;]*$", re.MULTILINE
)
"""As Julia prints a vector, and Sage a row of a matrix."""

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

    Titles, a header, totals, and a first or last column of labels are passed over. ``header`` and
    ``decimal`` settle whether a first row of numbers is a header, and which the decimal mark is.
    """
    labelled = _without_totals(rows_of(_unbracketed(content_lines(text, name)), decimal), name)
    rows = without_labels(labelled, name, header)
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
    if not is_number(labelled[-1][1][0]) and _ends_in_sums(table):
        message = f"{name}, line {rows[-1][0]}: this row is the sum of the others; is it data?"
        warnings.warn(message, stacklevel=2)
    return table


def _ends_in_sums(table: list[list[Any]]) -> bool:
    """Totals under a name that we do not know."""
    *rows, last = table
    sums = map(sum, zip(*rows, strict=True))
    with contextlib.suppress(OverflowError):  # floats beside integers beyond their range
        return len(rows) > 1 and all(map(cmath.isclose, sums, last)) and any(last)
    return False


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


def _unbracketed(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """In a lone pair of brackets a semicolon ends a row, as in Julia and MATLAB."""
    inside = {k: match[1] for k, line in lines if (match := BRACKETED_ROW.match(line))}
    if len(inside) == 1 and lines[-1][0] in inside:
        ((k, matrix),) = inside.items()
        return [*lines[:-1], *((k, row) for row in matrix.split(";") if row.strip())]
    return [(k, inside.get(k, line)) for k, line in lines]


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


def _without_totals(rows: list[Row], name: str) -> list[Row]:
    """Without the rows and the last column that a spreadsheet has computed from the others."""
    start = next((k for k, (_, cells) in enumerate(rows) if any(map(is_number, cells))), 0)
    (names_line, names), first = rows[start - 1] if start else (0, [""]), rows[start][1]
    has_index = len(names) == len(first) and start > 0 and names[0].lower() in _INDEX_NAMES
    kept, starts_with_data = rows[: start + 1], is_number(first[0]) and not has_index
    for k, cells in rows[start + 1 :]:
        label = " ".join(itertools.takewhile(lambda cell: not is_number(cell), cells)).strip()
        if _TOTAL.search(label) and len(cells) == len(first) and starts_with_data:
            raise InputError(
                f"{name}, line {k}: {label!r:.40} stands below numbers, which may be labels or "
                "data; remove this row, and that column if it has labels"
            )
        if not _is_total(label, k == rows[-1][0], f"{name}, line {k}: the row"):
            kept.append((k, cells))
    # The column of labels may have no name.
    has_names = len(names) > 1 and len(first) - len(names) in (0, 1)
    if has_names and _is_total(names[-1], True, f"{name}, line {names_line}: the column"):
        kept = [(k, cells[:-1]) for k, cells in kept]
    return kept if kept == rows else _without_empty_margins(kept)


def _is_total(label: str, is_last: bool, place: str) -> bool:
    """Warns if it is. A last row or column with the name of another statistic is in doubt."""
    if is_last and _STATISTIC.fullmatch(label):
        raise InputError(f"{place} {label!r} may be a summary or data; remove it, or rename it")
    if is_total := bool(_TOTAL.search(label)):
        warnings.warn(f"{place} {label!r:.40} is left out; rename it to keep it", stacklevel=2)
    return is_total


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
