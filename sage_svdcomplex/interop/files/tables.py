"""Plain tables of numbers, as people, spreadsheets, pandas, R and 4ti2 save them.

A row or a column of numbers is passed over only on evidence. Where the evidence is short, the
error shows both readings. No library is used, since those that find a table's layout guess it, and
none keeps fractions and long numbers exact.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ...runtime.errors import InputError
from .cells import NO_LABEL, Row, Sheet, sheet_of
from .decimals import EXACT, Decimals, Number, is_number
from .formats import suffix_of
from .options import Options, column_spans
from .totals import total_columns, without_total_rows

_INDEX_NAMES = re.compile(r"(?i)|#|no\.|nr\.?|\w*(\b|_)id|index|idx|row|name|label|unnamed: 0")
"""Above a column that counts, these name an index."""

_NUMBERING_NAMES = re.compile(r"(?i)(\b|_)(no|nr|n|i|point|number|num|sample|obs)\b")
_ENTRY_NAMES = re.compile(r"(?i)(row|i) (col|column|j) (val|value|data|entry|x|v)")
_LABEL_NAMES = re.compile(r"(?i)id|index|name|label|class|cluster|component|group|type")
_EDGE_DATA_NAMES = re.compile(r"(?i)weights?|value|length|cost|distance|capacity|colou?r|time")
_VARIABLE = re.compile(r"[^\W\d_]_?[0-9]*")
_INTEGER = re.compile(r"([0-9]{1,18})(?:[.,]0*)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_4TI2_SUFFIXES = {".mat", ".lat", ".mar", ".gro", ".gra", ".cir", ".ray", ".hil", ".zsol", ".zhom"}


@dataclass(frozen=True)
class Table:
    """The ``rows`` of data in a file, and the ``names`` of their columns if a header gives them."""

    file: str
    rows: list[Row]
    names: tuple[str, ...] | None
    options: Options
    delimiter: str = " "
    has_options: bool = True
    """Whether the options for tables apply, so that an error may recommend them."""

    def numbers(self, decimals: Decimals) -> list[list[Number]]:
        """The rows as numbers. Integers and fractions stay exact."""
        first = self.rows[0]
        is_comma = self.options.decimal_comma
        mark = self._decimal_mark() if is_comma is None else "," if is_comma else "."
        table = []
        for row in self.rows:
            numbers = [decimals.number(cell, mark) for cell in row.cells]
            if None in numbers:
                cell = row.cells[numbers.index(None)]
                raise InputError(
                    f"{self.file}, line {row.line}: expected a number, not {cell!r:.40}"
                    f"{self._way_out(row)}"
                )
            if len(numbers) != len(first.cells):
                raise InputError(
                    f"{self.file}, line {row.line}: {len(numbers)} numbers, where line "
                    f"{first.line} has {len(first.cells)}{self._way_out(None)}"
                )
            table.append(numbers)
        return table

    def _way_out(self, row: Row | None) -> str:
        spell = self.options.spell
        if not self.has_options:
            return ""
        if row is None and self.options.are_flags:
            return f"; for a header give {spell('header')}, and for facets {spell('facets')}"
        if row is None or row is self.rows[0]:
            columns = spell("columns", "2-3")
            return f"; for a header give {spell('header')}, or pick columns as in {columns}"
        return ""

    def _check_points(self) -> None:
        """Where semicolons part the cells, 1.500 among integers may be fifteen hundred."""
        if self.delimiter not in ";\t":
            return
        cells = [(row.line, cell) for row in self.rows for cell in row.cells]
        pointed = [(line, cell) for line, cell in cells if "." in cell]
        if 0 < len(pointed) < len(cells) and all(_GROUPED.fullmatch(cell) for _, cell in pointed):
            line, cell = pointed[0]
            option = self.options.spell("decimal_comma", False)
            raise InputError(
                f"{self.file}, line {line}: the point in {cell} may mark decimals or thousands; "
                f"for decimals give {option}, and otherwise remove it"
            )

    def _decimal_mark(self) -> str:
        cells = [(row.line, cell) for row in self.rows for cell in row.cells if "," in cell]
        commas = [(line, cell) for line, cell in cells if is_number(cell.replace(".", ""))]
        if not commas:
            self._check_points()
            return "."
        line, cell = commas[0]
        if any("." in cell for row in self.rows for cell in row.cells):
            raise InputError(
                f"{self.file}, line {line}: {cell!r:.40} has a comma, and there are points too; "
                "expected one decimal mark, and no separator of thousands"
            )
        if all(_GROUPED.fullmatch(cell) for _, cell in commas):
            raise InputError(
                f"{self.file}, line {line}: the comma in {cell} may mark decimals or thousands; "
                f"for decimals give {self.options.spell('decimal_comma')}, and otherwise remove it"
            )
        return ","


def parse_table(text: str, path: Path, options: Options, of_facets: bool = False) -> Table:
    """The data in a table, without its titles, header, labels and totals.

    >>> table = parse_table("My points\\nx;y\\n1,5;2\\n\\n-1/3;0,25\\n", Path("sample"), Options())
    >>> table.names, table.numbers(Decimals())
    (('x', 'y'), [[1.5, 2], [Fraction(-1, 3), 0.25]])

    The rows of a table ``of_facets`` may differ in length.
    """
    return _Layout(path, options, of_facets).table(sheet_of(text, str(path), options))


@dataclass(frozen=True)
class _Layout:
    """Tells the data in a sheet from what stands around them."""

    path: Path
    options: Options
    of_facets: bool

    def place(self, row: Row) -> str:
        return f"{self.path}, line {row.line}"

    def table(self, sheet: Sheet) -> Table:
        rows = self.with_marked_labels(sheet)
        above, body = self.split_off_text(rows)
        header = self.header_of_words(above, body, sheet)
        if self.starts_with_header(body, header, sheet):
            is_size = self.is_size(body[0], body[1:], sheet.delimiter) is not False
            header = None if is_size else body[0]
            body = body[1:]
        if not body:
            raise InputError(f"{self.path} has no row of numbers")
        body, total_in_first_column = without_total_rows(body, str(self.path), self.options)
        width = max(row.width for row in body)
        names = _names(header, width, body)
        width = len(names) if names else width
        if self.options.columns is not None:
            columns = self.options.chosen_columns(names or [], width, str(self.path))
        else:
            columns = self.data_columns(body, names, width, total_in_first_column)
        data = [Row(row.line, self.cells_in(row, columns)) for row in body]
        kept = tuple(names[j] for j in columns) if names else None
        return Table(str(self.path), data, kept, self.options, sheet.delimiter)

    def cells_in(self, row: Row, columns: list[int]) -> list[str]:
        width = row.width if self.of_facets else len(row.cells)
        return [row.cells[j] for j in columns if j < width]

    def with_marked_labels(self, sheet: Sheet) -> list[Row]:
        """The rows, with those that only look like comments, since their label is such as #3."""
        numeric = [row for row in sheet.rows if row.has_numbers]
        if self.options.comments or (numeric and not _are_labels(numeric, 0)):
            return sheet.rows
        rows = list(sheet.rows)
        widths = {row.width for row in numeric}
        for row in sheet.comments:
            values = row.cells[1 : row.width]
            if (
                not values
                or not all(map(is_number, values))
                or (widths and row.width not in widths)
            ):
                continue
            if re.fullmatch(r"#[0-9]+", row.cells[0]) and (numeric or len(values) > 1):
                rows.append(row)
            elif numeric:
                readings = ("a comment", True), ("a row with a label", False)
                raise self.options.doubt(self.place(row), str(row), "comments", *readings)
        return sorted(rows)

    def split_off_text(self, rows: list[Row]) -> tuple[list[Row], list[Row]]:
        """The lines of text above the numbers, and the rest without the notes below them."""
        numeric = [k for k, row in enumerate(rows) if row.has_numbers]
        if not numeric:
            raise InputError(f"{self.path} has no row of numbers")
        typical = rows[numeric[len(numeric) // 2]]
        start = next(k for k, row in enumerate(rows) if not self.is_text(row, typical))
        end = len(rows)
        while _is_note(rows[end - 1], typical):
            end -= 1
        return rows[:start], rows[start:end]

    def is_text(self, row: Row, typical: Row) -> bool:
        """Whether a row above the data is a title or a header, and no damaged row like this one."""
        words = [cell for cell in row.cells if cell and not is_number(cell)]
        count = sum(map(is_number, typical.cells))
        labels = typical.width - count
        is_as_wide = row.width == typical.width > 1
        if not row.has_numbers:
            is_lost = is_as_wide and all(map(NO_LABEL.fullmatch, words[labels:] or words))
            return bool(self.options.header) or not is_lost
        if not _starts_with_word(row) or (is_as_wide and any(map(NO_LABEL.fullmatch, words))):
            return False
        if sum(map(is_number, row.cells)) >= count:
            return False  # it may be a row whose label has several words
        return len(words) > labels + 1 or not (is_as_wide or labels or self.of_facets)

    def header_of_words(self, above: list[Row], body: list[Row], sheet: Sheet) -> Row | None:
        """The last line of text that has a name for each column, or for all but the first."""
        width = max(row.width for row in body)
        for row in reversed(above):
            # Spaces also part the words of a title.
            is_clear = sheet.delimiter != " " or _are_short_names(row.cells)
            if row.width == width or (row.width == width - 1 and is_clear and row.width > 1):
                return row
            # The last columns may have no names, or no values.
            room = min(len(row.cells), len(body[0].cells))
            if sheet.delimiter != " " and row.width > 1 and room >= max(width, row.width):
                return row
        for row in reversed([row for row in sheet.comments if row.line < body[0].line]):
            cells = re.sub(r"^[#%/]+\s*", "", "\0".join(row.cells)).lstrip("\0").split("\0")
            if len(cells) == width and _are_short_names(cells):
                return Row(row.line, cells)
        return None

    def starts_with_header(self, body: list[Row], words: Row | None, sheet: Sheet) -> bool:
        """Whether the first row with numbers gives the size of the table, or names its columns."""
        if words is not None:
            # What looks like a header, with spaces between its words, may be a title above a size.
            may_be_title = sheet.delimiter == " " and not _are_short_names(words.cells)
            if not may_be_title or self.is_size(body[0], body[1:], sheet.delimiter) is False:
                return False
        if self.options.header is not None:
            return self.options.header
        first, *rest = body
        if not rest:
            return False
        cells = first.cells[: first.width]
        index = [row.cells[0] for row in rest]
        if not cells[0] and all(cells[1:]) and _are_names_of_rows(rest):
            # The corner above an index is empty; but so is a missing value.
            is_counted = len(cells) > 2 and _counts(cells[1:]) in (0, 1)
            return (
                is_counted or _are_labels(rest, 0) or (len(rest) > 1 and _counts(index) in (0, 1))
            )
        if (
            _counts(cells) == 0
            and {row.width for row in rest} == {len(cells) + 1}
            and not (self.of_facets or _counts(index) is None)
        ):
            return True  # as pandas prints a table
        size = self.is_size(first, rest, sheet.delimiter)
        if size is None:
            readings = ("the size of the table", True), ("data", False)
            raise self.options.doubt(self.place(first), str(first), "header", *readings)
        if not size and self.may_name_columns(cells, rest, sheet.delimiter):
            readings = ("the names of the columns", True), ("data", False)
            raise self.options.doubt(self.place(first), str(first), "header", *readings)
        return size

    def is_size(self, first: Row, rest: list[Row], delimiter: str) -> bool | None:
        """Whether the first row counts the others, as in 4ti2's matrices. None if it may."""
        cells = first.cells[: first.width]
        if not rest or len(cells) > 3 or not all(re.fullmatch("[0-9]{1,18}", c) for c in cells):
            return False
        numbers = list(map(int, cells))
        widths = {row.width for row in rest}
        is_size = numbers == [len(rest)] or (
            len(widths) == 1 and numbers == [len(rest), rest[0].width]
        )
        if is_size and len(numbers) == 2 and suffix_of(self.path) in _4TI2_SUFFIXES:
            return True
        if self.of_facets:
            vertices = {cell for row in rest for cell in row.cells if cell}
            counts_vertices = numbers == [len(vertices), len(rest)] and delimiter == " "
            is_a_face = any(set(cells) <= set(row.cells) for row in rest)
            is_harmless = (is_a_face and len(set(cells)) == len(cells)) or len(rest) < len(cells)
            return None if (is_size or counts_vertices) and not is_harmless else False
        if len(numbers) == 3 and _are_entries(numbers, rest) and delimiter == " ":
            raise InputError(
                f"{self.place(first)}: {first} may be the size of a list of entries (put the line "
                "%%MatrixMarket matrix coordinate real general above it), or a row of a matrix "
                f"({self.options.spell('header', False)})"
            )
        if is_size and widths != {len(numbers)}:
            return True
        return (
            None if is_size and len(numbers) == 2 and len(rest) > 1 and delimiter == " " else False
        )

    def may_name_columns(self, cells: list[str], rest: list[Row], delimiter: str) -> bool:
        """Whether a first row is such as pandas' 0,1,2, or a row of years."""
        has_corner = not is_number(cells[0])
        if has_corner and _INDEX_NAMES.fullmatch(cells[0]) and cells[0] and len(cells) > 1:
            return True
        start = _counts(cells[has_corner:])
        if start is None or len(cells) - has_corner < 2:
            return False
        if self.of_facets:
            return start == 0 and delimiter != " " and not _fits_among(cells, rest)
        values = [cell for row in rest for cell in row.cells[has_corner:] if cell]
        if _are_mostly_decimals(values):
            return True
        if start >= 1000:
            return _counts(rest[0].cells[has_corner:]) is None
        are_signs = len(cells) == 2 and set(values) <= {"-1", "0", "1"}
        return start == 0 and delimiter != " " and not are_signs and not has_corner

    def data_columns(
        self, body: list[Row], names: list[str] | None, width: int, total_in_first_column: bool
    ) -> list[int]:
        """The columns that are neither labels, nor an index, nor totals."""
        if names and _ENTRY_NAMES.fullmatch(" ".join(names)) and not self.of_facets:
            raise InputError(
                f"{self.place(body[0])}: these rows may be the entries of a matrix (save it in "
                f"Matrix Market's format), or its rows ({self.options.spell('columns', '1-3')})"
            )
        has_several = len(body) > 1 or names is not None
        columns = [j for j in range(width) if any(row.cell(j) for row in body)]
        columns = [j for j in columns if not (has_several and _are_labels(body, j))]
        if not columns:
            raise InputError(f"{self.path} has no column of numbers")
        # An empty column between numbers is not passed over, unless it has no name either.
        gaps = [j for j in range(columns[0], columns[-1]) if not any(row.cell(j) for row in body)]
        columns = sorted({*columns, *(j for j in gaps if names is None or names[j])})
        for j, name in enumerate(names or ()):
            if _VARIABLE.fullmatch(name) and not any(row.cell(j) for row in body):
                raise InputError(f"{self.place(body[0])}: the column {name!r:.40} has no values")
        doubtful = []
        if self.of_facets:
            has_row_names = _are_names_of_rows(body) and columns[0] == 1 and len(columns) > 1
            doubtful = [
                j for j in range(width) if j not in columns and not (j == 0 and has_row_names)
            ]
            columns = sorted(columns + doubtful)
        if len(columns) > 1 and columns[0] == 0:
            is_index = self.is_index(body, names, total_in_first_column)
            doubtful += [0] if is_index is None else []
            columns = columns[1:] if is_index else columns
        if names:
            sure, maybe = ([], []) if self.of_facets else total_columns(body, names, columns)
            sure += [j for j in columns[1:] if _is_named_index(names[j], body, j)]
            columns = [j for j in columns if j not in sure]
            doubtful += maybe + [j for j in columns if self.may_hold_labels(names[j], body, j)]
        kept = [j for j in columns if j not in doubtful]
        if doubtful and kept:
            j = min(doubtful)
            subject = f"column {j + 1}" + (f", {names[j]!r:.40}," if names and names[j] else "")
            other = "totals" if names and j in maybe else "labels"
            readings = (other, column_spans(kept)), ("data", column_spans(columns))
            raise self.options.doubt(self.place(body[0]), subject, "columns", *readings)
        return columns

    def is_index(self, body: list[Row], names: list[str] | None, has_total: bool) -> bool | None:
        """Whether the first column, of numbers, only names the rows. None if it may."""
        cells = [row.cell(0) for row in body]
        name = names[0] if names else None
        if name is not None and _VARIABLE.fullmatch(name) and name not in "in":
            return False
        if self.of_facets and len(body) > 1 and cells == [str(row.width - 1) for row in body]:
            return None  # each facet may follow its size
        if not _are_names_of_rows(body):
            return False
        start = _counts(cells)
        if all(row.is_quoted for row in body):
            return True
        if name is not None and _INDEX_NAMES.fullmatch(name):
            return True if start is not None else None
        if self.of_facets:
            is_named = name is not None and re.fullmatch(r"(?i)no|face|facet|edge|simplex", name)
            return None if is_named and start is not None else False
        if start is None:
            return None if has_total and name is not None else False
        if name is not None:
            is_numbering = _NUMBERING_NAMES.search(name)
            return None if is_numbering or has_total or len(body) > 2 else False
        others = [cell for row in body for cell in row.cells[1:] if cell]
        return None if len(body) > 2 and start < 2 and _are_mostly_decimals(others) else False

    def may_hold_labels(self, name: str, body: list[Row], j: int) -> bool:
        if self.of_facets and _EDGE_DATA_NAMES.fullmatch(name):
            return True
        are_integers = all(EXACT.fullmatch(row.cell(j)) for row in body)
        return bool(_LABEL_NAMES.fullmatch(name)) and are_integers


def _names(header: Row | None, width: int, body: list[Row]) -> list[str] | None:
    """A name for each column. R and pandas give the index none."""
    if header is None:
        return None
    if len(header.cells) >= width:
        return header.cells[: max(width, header.width)]
    if header.width == width - 1 and _are_names_of_rows(body):
        return ["", *header.cells]
    return None


def _counts(cells: list[str]) -> int | None:
    """The integer from which these cells count up by one, if they do."""
    start = _integer(cells[0]) if cells else None
    if start is None or any(_integer(cell) != start + k for k, cell in enumerate(cells)):
        return None
    return start


def _integer(cell: str) -> int | None:
    """The natural number in a cell, which a spreadsheet may have written as 7.0."""
    match = _INTEGER.fullmatch(cell)
    return int(match[1]) if match else None


def _are_labels(rows: list[Row], j: int) -> bool:
    """Whether a column holds words, and nothing that may be a number."""
    cells = [row.cell(j) for row in rows if row.cell(j)]
    return bool(cells) and not any(is_number(cell) or NO_LABEL.fullmatch(cell) for cell in cells)


def _are_names_of_rows(rows: list[Row]) -> bool:
    """Whether the first column holds words, or integers that are all different."""
    cells = [row.cell(0) for row in rows]
    numbers = [cell for cell in cells if is_number(cell)]
    are_distinct = len(set(numbers)) == len(numbers) and all(map(_INTEGER.fullmatch, numbers))
    return any(cells) and are_distinct


def _is_named_index(name: str, rows: list[Row], j: int) -> bool:
    counts = _counts([row.cell(j) for row in rows]) is not None
    return counts and len(rows) > 2 and name.lower() in ("id", "index")


def _are_short_names(cells: list[str]) -> bool:
    """Whether these are names such as x, V1 and id, and not the words of a title."""
    return all(_VARIABLE.fullmatch(cell) or _INDEX_NAMES.fullmatch(cell) for cell in cells)


def _are_mostly_decimals(cells: list[str]) -> bool:
    decimals = sum(is_number(cell) and not EXACT.fullmatch(cell) for cell in cells)
    return 2 * decimals > len(cells)


def _starts_with_word(row: Row) -> bool:
    return row.cells[0][:1].isalpha() and not NO_LABEL.fullmatch(row.cells[0])


def _is_note(row: Row, typical: Row) -> bool:
    """Whether a row below the data is a line of text, and no row that has lost its values."""
    if row.has_numbers or not _starts_with_word(row):
        return False
    is_sentence = row.cells[0].endswith(":") or (" " in row.cells[0] and row.width == 1)
    return is_sentence or (is_number(typical.cells[0]) and row.width != typical.width)


def _are_entries(size: list[int], rows: list[Row]) -> bool:
    """Whether the rows are as many distinct places in a matrix as its size announces."""
    m, n, count = size
    if count != len(rows) or count < 3:
        return False
    places = {(_integer(row.cell(0)) or 0, _integer(row.cell(1)) or 0) for row in rows}
    return len(places) == count and all(1 <= i <= m and 1 <= j <= n for i, j in places)


def _fits_among(facet: list[str], rest: list[Row]) -> bool:
    """Whether a first row is evidently a facet like the others.

    It is if another row repeats it, and then nothing depends on it. Otherwise its vertices must
    occur in the others, and none of its sides may lie in more facets than is usual there.
    """
    others = [set(row.cells) - {""} for row in rest]
    if any(set(facet) <= other for other in others):
        return True
    sides = [set(facet) - {vertex} for vertex in facet]
    counts = [sum(side <= other for other in others) for side in sides]
    if len(facet) == 2 or not set(facet) <= set().union(*others):
        return min(counts) > 0
    meeting = Counter(frozenset(other - {vertex}) for other in others for vertex in other)
    return max(counts) < 2 or max(meeting.values()) > 2
