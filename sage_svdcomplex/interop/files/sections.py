"""Texts of named sections: what Octave's ``save`` writes, and polymake's plain files.

Neither has a library outside the program itself.
"""

from __future__ import annotations

import functools
import itertools
import re
from dataclasses import dataclass, field

import numpy as np

from ...arithmetic.matrices import Matrix
from ...runtime import memory
from ...runtime.errors import InputError
from .cells import Row
from .decimals import Decimals, Number
from .entry_lists import matrix_of_entries
from .facets import facets_of, vertex_number
from .formats import File
from .options import Options
from .tables import Table
from .variables import Nested, Variable, Variables, ends_in_degree, unread

_OCTAVE_TYPE = re.compile(
    r"(global )?(float |u?int[0-9]+ )?(sparse )?(complex |bool )?(diagonal )?(matrix|scalar)|bool"
)
_POLYMAKE_POINTS = {"POINTS", "VERTICES", "RAYS", "INPUT_RAYS", "VECTORS"}
_POLYMAKE_AFFINE = {"COORDINATES", "GEOMETRIC_REALIZATION"}


@dataclass
class _Section:
    """A name, the ``fields`` in the comments after it, and the ``rows`` up to the next name."""

    file: str
    line: int
    name: str
    fields: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(f"{self.file}, line {line or self.line}: {message}")

    def size(self, key: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", self.fields.get(key, "")):
            raise self.error(f"expected {self.name} to state its number of {key}")
        return int(self.fields[key])

    def expect(self, rows: list[Row], count: int, width: int) -> None:
        if len(rows) != count:
            raise self.error(f"{self.name} should have {count} lines, and {len(rows)} follow")
        for row in rows:
            if len(row.cells) != width:
                raise self.error(f"expected {width} numbers, not {row}", row.line)


def octave_variables(file: File) -> Variables:
    """The variables in Octave's text format. A cell array of matrices is a list of them."""
    sections: list[_Section] = []
    for k, line in enumerate(file.text.split("\n"), 1):
        keyed = re.fullmatch(r"\s*[#%]\s*(\w+):\s*(.*?)\s*", line)
        if keyed and keyed[1] == "name":
            sections.append(_Section(file.name, k, keyed[2]))
        elif sections and keyed:
            sections[-1].fields.setdefault(keyed[1], " ".join(keyed[2].split()))
        elif sections and line.strip() and line.lstrip()[0] not in "#%":
            sections[-1].rows.append(Row(k, line.split()))
    variables: Variables = {}
    for k, section in enumerate(sections):
        if section.name in variables:
            raise section.error(f"a second variable is named {section.name!r:.40}")
        if not _is_element(section):
            elements = list(
                itertools.takewhile(_is_element, itertools.islice(sections, k + 1, None))
            )
            variables[section.name] = _octave_variable(section, elements)
    return variables


def _is_element(section: _Section) -> bool:
    return section.name == "<cell-element>"


def _octave_variable(section: _Section, elements: list[_Section]) -> Variable:
    kind = section.fields.get("type", "")
    if kind == "cell" and all(_OCTAVE_TYPE.fullmatch(e.fields.get("type", "")) for e in elements):
        if sorted([section.size("rows"), section.size("columns")]) == [1, len(elements)]:
            return Variable(lambda decimals: [_octave_matrix(e, decimals) for e in elements])
    elif _OCTAVE_TYPE.fullmatch(kind):
        is_matrix = kind.endswith("matrix") or ends_in_degree(section.name)
        return Variable(functools.partial(_octave_matrix, section), is_matrix=is_matrix)
    refusal = unread(section.file, section.name, kind)
    return Variable(refusal.numbers, is_matrix="matrix" in kind or ends_in_degree(section.name))


def _octave_matrix(section: _Section, decimals: Decimals) -> Matrix:
    kind = section.fields["type"]
    rows = section.rows
    if not kind.endswith("matrix"):
        m = n = 1
    elif "ndims" in section.fields:
        if section.size("ndims") != 2:
            raise section.error(f"{section.name} has {section.size('ndims')} dimensions, not 2")
        section.expect(rows[:1], 1, 2)
        m, n = (
            vertex_number(cell, f"{section.file}, line {rows[0].line}") for cell in rows[0].cells
        )
        rows = rows[1:]
    else:
        m = section.size("rows")
        n = section.size("columns")

    if "sparse" in kind:
        section.expect(rows, section.size("nnz"), 3)
        places = [
            [vertex_number(cell, f"{section.file}, line {row.line}") - 1 for cell in row.cells[:2]]
            for row in rows
        ]
        rows = [Row(row.line, row.cells[2:]) for row in rows]
    elif "diagonal" in kind:
        section.expect(rows, min(m, n), 1)
        places = [[k, k] for k in range(len(rows))]
    else:
        by_columns = "ndims" in section.fields
        section.expect(rows, m * n if by_columns else m * bool(n), 1 if by_columns else n)
        values = np.array(_octave_numbers(section, rows, decimals), dtype=object)
        return values.reshape((m, n), order="F" if by_columns else "C")
    i, j = np.array(places, dtype=np.int64).reshape(-1, 2).T
    if len(set(zip(i, j, strict=True))) < len(i) or ((i < 0) | (i >= m) | (j < 0) | (j >= n)).any():
        raise section.error(f"an entry of {section.name} is repeated, or lies outside it")
    values = np.array(_octave_numbers(section, rows, decimals), dtype=object)
    return matrix_of_entries((m, n), i, j, values, section.file)


def _octave_numbers(section: _Section, rows: list[Row], decimals: Decimals) -> list[Number]:
    """The numbers in some rows. A complex one is written (1,2)."""
    numbers = []
    for row in rows:
        for cell in row.cells:
            text = re.sub(r"^\((.*),([-+]?)(.*)\)$", lambda m: f"{m[1]}{m[2] or '+'}{m[3]}j", cell)
            if (number := decimals.number(text)) is None:
                raise section.error(f"expected a number, not {cell!r:.40}", row.line)
            numbers.append(number)
    return numbers


def polymake_variables(file: File) -> Variables:
    """The properties in a plain file of polymake: each a name in capitals, and the lines below."""
    sections: dict[str, _Section] = {}
    current = None
    for k, whole in enumerate(file.text.split("\n"), 1):
        line = whole.partition("#")[0].strip()
        is_value = current is not None and not current.rows and current.name.endswith("LABELS")
        if re.fullmatch(r"!?[A-Z][A-Z0-9_.]+", line) and not is_value:
            if line in sections:
                raise InputError(f"{file.name}, line {k}: a second section is named {line:.40}")
            current = sections[line] = _Section(file.name, k, line)
        elif line and current is not None and not line.startswith("_"):
            current.rows.append(Row(k, re.findall(r"[(){}]|[^\s(){}]+", line)))
    return {name: _polymake_variable(section) for name, section in sections.items()}


def _polymake_variable(section: _Section) -> Variable:
    numbers = functools.partial(_polymake_matrix, section)
    if any("{" in row.cells for row in section.rows):
        return Variable(numbers, lambda: facets_of(_sets(section), section.file, False), True)
    affine = None
    if section.name in _POLYMAKE_POINTS | _POLYMAKE_AFFINE:
        affine = section.name in _POLYMAKE_AFFINE
    is_matrix = len(section.rows) > 1 or affine is not None
    if section.name == "INPUT_FACES":
        return Variable(numbers, lambda: facets_of(section.rows, section.file, False), True)
    return Variable(numbers, affine=affine, is_matrix=is_matrix)


def _sets(section: _Section) -> list[Row]:
    sets = []
    for row in section.rows:
        line = " ".join(row.cells).strip("<> ")
        if not re.fullmatch(r"(\{[^{}]*\} ?)*", line):
            raise section.error(f"expected sets in braces, not {row}", row.line)
        sets += [Row(row.line, inside.split()) for inside in re.findall(r"\{([^{}]*)\}", line)]
    return sets


def _polymake_matrix(section: _Section, decimals: Decimals) -> Nested:
    if not section.rows:
        raise section.error(f"{section.name} is empty")
    rows = [_dense_row(section, row) if row.cells[0] == "(" else row for row in section.rows]
    return Table(section.file, rows, None, Options(), has_options=False).numbers(decimals)


def _dense_row(section: _Section, row: Row) -> Row:
    """The row that is written (4) (0 1) (2 -1): its length, and then places and values."""
    line = " ".join(row.cells)
    if not (match := re.fullmatch(r"\( ([0-9]{1,9}) \)( \( [0-9]{1,9} \S+ \))*", line)):
        raise section.error(f"expected a length, and pairs in brackets, not {row}", row.line)
    length = int(match[1])
    memory.require(16 * length * len(section.rows), f"the matrix in {section.file}")
    pairs = re.findall(r"\( ([0-9]+) ([^\s)]+) \)", line)
    entries = {int(j): value for j, value in pairs}
    if len(entries) < len(pairs) or max(entries, default=0) >= length:
        raise section.error(f"expected distinct places below {length}", row.line)
    return Row(row.line, [entries.get(j, "0") for j in range(length)])
