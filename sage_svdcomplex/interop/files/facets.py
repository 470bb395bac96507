"""The facets of a simplicial complex, one a line, with numbers or names for the vertices."""

from __future__ import annotations

import csv
import re
from collections import Counter
from pathlib import Path
from unicodedata import normalize

import numpy as np

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.matrices import Matrix
from ...runtime.errors import InputError
from .cells import Row, content_lines
from .decimals import Decimals, is_number
from .options import Options, column_spans
from .tables import parse_table

Facets = list[list[int]] | list[list[str]]

_NO_NAME = re.compile(r"\W+|[0-9]+(\W+[0-9]+)+")
"""An arrow, say, or an edge such as 1-2."""

_COLUMN_NAME = re.compile(
    r"(?i)(source|target|from|to|src|dst|start|end|head|tail|first|second|third|node|vertex|"
    r"vertices|edges?|faces?|facets?)[ _]?([0-9]|[a-d])?"
)
_LETTERS_OF_COLUMNS = [["u", "v"], ["u", "v", "w"], ["i", "j"], ["i", "j", "k"]]


def parse_facets(text: str, path: Path, options: Options) -> Facets:
    """The facets in a table. The vertices are all integers, or all names.

    >>> [parse_facets(text, Path("sample"), Options()) for text in ("1 2 3\\n3 4", "a,b\\nb,c d")]
    [[[1, 2, 3], [3, 4]], [['a', 'b'], ['b', 'c d']]]
    """
    rows = _rows_of_names(text, str(path), options)
    if not any(_is_numeral(cell) for row in rows[1:] or rows for cell in row.cells):
        return facets_of(_without_header(rows, str(path), options), str(path), are_names=True)
    rows = parse_table(text, path, options, of_facets=True).rows
    # Names beside numbers are more often a slip than meant, unless the user has picked the columns.
    are_names = options.columns is not None and not all(
        is_number(cell) for row in rows for cell in row.cells
    )
    return facets_of(rows, str(path), are_names)


def facets_of(rows: list[Row], file: str, are_names: bool) -> Facets:
    """Rows of cells as facets, each of distinct vertices."""
    places = [f"{file}, line {row.line}" if row.line else file for row in rows]
    facets: Facets = [[normalize("NFC", cell.strip()) for cell in row.cells] for row in rows]
    if not are_names:
        pairs = zip(rows, places, strict=True)
        facets = [[vertex_number(cell, place) for cell in row.cells] for row, place in pairs]
    for k, row in enumerate(rows):
        if len(set(facets[k])) < len(row.cells) or "" in row.cells:
            raise InputError(f"{places[k]}: expected distinct vertices, not {row}")
    if not any(facets):
        raise InputError(f"{file} has no facet")
    return facets


def vertex_number(cell: str, place: str) -> int:
    if len(cell) < 19 and cell.isascii() and cell.isdigit():
        return int(cell)
    number = Decimals().number(cell)
    if number is None or number.imag or not 0 <= number.real < 2**53 or number.real % 1:
        raise InputError(f"{place}: expected the number of a vertex, not {cell!r:.40}")
    return int(number.real)


def look_like_facets(matrix: Matrix) -> bool:
    """Whether the rows are distinct sets that overlap, and number their elements from 0 or 1."""
    m, n = matrix.shape
    if not isinstance(matrix, ExactMatrix) or matrix.values.dtype == object or m < 3 or n < 2:
        return False
    rows = np.sort(matrix.toarray(), axis=1)
    if len(np.unique(rows, axis=0)) < m:
        return False
    vertices = np.unique(rows)
    are_numbered = vertices[0] in (0, 1) and vertices[-1] - vertices[0] == len(vertices) - 1
    return bool(are_numbered and np.diff(rows).all() and n < len(vertices) <= m * n / 2)


def _is_numeral(cell: str) -> bool:
    """Whether a cell is a number, and no name such as Nan or 2i."""
    return is_number(cell) and not re.search(r"(?i)[a-df-z]", cell)


def _rows_of_names(text: str, file: str, options: Options) -> list[Row]:
    """The lines cut into cells. Spaces part the cells only if nothing else does."""
    if options.comments is False:
        lines = [(k, line) for k, line in enumerate(text.split("\n"), 1) if line.strip()]
    else:
        lines = content_lines(text, file)
    unquoted = [re.sub(r'"[^"]*"', "_", line).strip() for _, line in lines]
    counts = {mark: sum(mark in line for line in unquoted) for mark in "\t;,|"}
    delimiter = max(counts, key=counts.__getitem__)
    spaced = sum(" " in line and delimiter not in line for line in unquoted)
    if counts[delimiter] <= spaced:
        delimiter = " "
    rows = []
    for k, line in lines:
        source = " ".join(line.split()) if delimiter == " " else line.strip()
        try:
            cells = next(csv.reader([source], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"{file}, line {k}: {error}") from None
        if line.count('"') % 2:
            raise InputError(f"{file}, line {k}: the quotes do not match")
        row = Row(k, [cell.strip() for cell in cells])
        rows.append(row._replace(cells=row.cells[: row.width]))
    if options.columns or any(_is_numeral(cell) for row in rows for cell in row.cells):
        return rows
    names = {cell for row in rows for cell in row.cells}
    quoted = set(re.findall(r'"([^"\n]*)"', text))
    for row in rows:
        for cell in row.cells:
            is_cut = len(re.findall(r"[\[({]", cell)) != len(re.findall(r"[\])}]", cell))
            if (is_cut or _NO_NAME.fullmatch(cell)) and cell not in quoted:
                raise InputError(
                    f"{file}, line {row.line}: expected a vertex, not {cell!r:.40}; put such a "
                    f"name in quotes, or pick columns as in {options.spell('columns', '1,3')}"
                )
            words = re.split(r"[\s,;|]+", cell)
            is_in_doubt = len(words) > 1 and all(word in names or is_number(word) for word in words)
            if is_in_doubt and cell not in quoted:
                raise InputError(
                    f"{file}, line {row.line}: {cell!r:.40} may be one vertex (put it in quotes), "
                    "or several (part them as in the other lines)"
                )
    return rows


def _without_header(rows: list[Row], file: str, options: Options) -> list[Row]:
    """Rows of names without their header. Only a row that meets no other can be one."""
    uses = Counter(cell for row in rows for cell in set(row.cells))
    header = None
    if options.header:
        header, *rows = rows
        if len(rows) > 1 and _names_columns(rows[0]) and not _names_columns(header):
            header, *rows = rows  # the first line was a title
    elif options.header is None:
        first = rows[0]
        is_apart = all(uses[cell] == 1 for cell in first.cells)
        others_meet = max(uses.values()) > 1
        if is_apart and (_names_columns(first) or (others_meet and not _is_like(first, rows[1:]))):
            ways = ("a title or header", True), ("a facet", False)
            raise options.doubt(f"{file}, line {first.line}", str(first), "header", *ways)
    width = max((row.width for row in rows), default=0)
    if options.columns is None:
        named = [
            j
            for j, cell in enumerate(header.cells if header else [])
            if _COLUMN_NAME.fullmatch(cell)
        ]
        if header and 1 < len(named) < header.width == width:
            readings = ("labels", column_spans(named)), ("vertices", f"1-{width}")
            raise options.doubt(
                f"{file}, line {header.line}", f"some of {header}", "columns", *readings
            )
        return rows
    columns = options.chosen_columns(header.cells if header else [], width, file)
    return [Row(row.line, [row.cells[j] for j in columns if j < row.width]) for row in rows]


def _names_columns(row: Row) -> bool:
    lower = [cell.lower() for cell in row.cells]
    return lower in _LETTERS_OF_COLUMNS or all(map(_COLUMN_NAME.fullmatch, lower))


def _is_like(first: Row, others: list[Row]) -> bool:
    """Whether the names in a row belong to a series with the others, as a, b, c or v1, v2 do."""

    def series(name: str) -> str:
        return re.sub(r"^[a-z]$", "a", re.sub(r"[0-9]+", "0", name))

    known = {series(cell) for row in others for cell in row.cells}
    return all(series(cell) in known for cell in first.cells)
