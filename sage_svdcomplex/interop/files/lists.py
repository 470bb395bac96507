"""Lists in brackets: JSON, and what Python, Sage, Macaulay2, GAP, Julia and MATLAB print.

JSON is read by the standard library. No library reads the others without running them.
"""

from __future__ import annotations

import functools
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ...runtime.errors import InputError
from .cells import Row, content_lines
from .decimals import Decimals, is_number
from .facets import Facets, facets_of
from .formats import File
from .variables import Nested, Variable, Variables, ends_in_degree, unread

_CLOSING = {"[": "]", "(": ")", "{": "}"}
_DEPTH_LIMIT = 8
_TOKEN = re.compile(
    r"""(?x) [ \t]* (?:
      (?P<remark> (?:\#|%|//|--)[ ].* )
    | (?P<name> [^\s\[\](){},;="'] [^\[\](){},;="'\n]*? ) [ \t]* :?= (?![>=])
    | (?P<word> \( [^\s(),]*[0-9.] [ ]?[-+][ ]? [^\s(),]*[0-9.] j \) )
    | (?:[A-Za-z][\w.]*)? (?P<opening> [\[({] )
    | (?P<closing> [\])}] ) (?: ,\s*dtype=\w+ )?
    | (?P<mark> [,;] )
    | (?P<double> " (?:[^"\\]|\\.)* " ) | ' (?P<single> [^']* ) '
    | (?P<bare> [^\s\[\](){},;]+ (?: [ ][-+][ ] [0-9.][^\s\[\](){},;]* )? )
    )"""
)


class _Name(str):
    """A word that stood in quotes."""


@dataclass
class _List:
    """A list that opens in a ``line``."""

    line: int
    items: list[str | _List] = field(default_factory=list)
    is_column: bool = False
    """Whether it was written as [1; 2], which is a column if it stands alone."""

    @property
    def is_flat(self) -> bool:
        return all(isinstance(item, str) for item in self.items)


def list_variables(file: File) -> Variables:
    """The lists in a text, by the names that stand before them.

    >>> from pathlib import Path
    >>> from .formats import Format
    >>> lists = list_variables(File(Path("sample"), Format.LISTS, "A = [1 2; 3 4]\\nB := {{1/2}}"))
    >>> {name: variable.numbers(Decimals()) for name, variable in lists.items()}
    {'A': [[1, 2], [3, 4]], 'B': [[Fraction(1, 2)]]}
    """
    tokens = _tokens(file)
    values: dict[str, _List] = {}
    name = ""
    for line, kind, text in tokens:
        if kind == "name":
            name = text
            if name in values:
                raise InputError(f"{file.name}, line {line}: a second list is named {name!r:.40}")
            values[name] = _List(line)
        elif kind == "opening":
            inner = _list(tokens, line, text, file.name, 1)
            values.setdefault(name, _List(line)).items.append(inner)
        elif kind == "closing":
            raise InputError(f"{file.name}, line {line}: the brackets do not match")
        elif kind != "mark" and name and not values[name].items:
            values[name].items.append(text)
        elif kind != "mark":
            raise InputError(f"{file.name}, line {line}: expected a bracket, not {text!r:.40}")
    if "" in values and len(values) > 1:
        raise InputError(f"{file.name}, line {values[''].line}: this list has no name; others do")
    return {name: _variable(_unwrapped(value), file.name, name) for name, value in values.items()}


def json_document(
    file: File, integer: Callable[[str], object] = str, decimal: Callable[[str], object] = str
) -> object:
    """A JSON text, whose numbers are made by these functions; by default they stay strings."""
    try:
        return json.loads(file.text, parse_int=integer, parse_float=decimal)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not valid JSON: {error}") from None


def json_variables(file: File) -> Variables:
    """The members of a JSON object."""
    document = json_document(file)
    if not isinstance(document, dict):
        raise InputError(f"{file.name} is a list of JSON objects; expected lists of numbers")
    variables = {}
    for name, value in document.items():
        content = _from_json(value, 1)
        if isinstance(content, _List):
            variables[name] = _variable(content, file.name, name)
        else:
            variables[name] = unread(file.name, name, type(value).__name__)
    return variables


def _from_json(value: object, depth: int) -> str | _List:
    if isinstance(value, list) and depth < _DEPTH_LIMIT:
        return _List(0, [_from_json(item, depth + 1) for item in value])
    return value if isinstance(value, str) else f"\0{json.dumps(value):.40}"


def _tokens(file: File) -> Iterator[tuple[int, str, str]]:
    """The line, the kind and the text of each token, after any titles."""
    has_begun = False
    for k, line in content_lines(file.text, file.name):
        has_begun = has_begun or bool(re.search(r'[\[{=]|^[\s"]*[-+.0-9(]|\w\(', line))
        if not has_begun:
            continue
        # A spreadsheet puts quotes around a list in one cell.
        for match in _TOKEN.finditer(re.sub(r'^\s*"([\[({][^"]*[\])}])"\s*$', r"\1", line)):
            kind = str(match.lastgroup)
            if kind == "double":
                yield k, "word", _Name(_unescaped(match[kind]))
            elif kind == "single":
                yield k, "word", _Name(match[kind])
            elif kind != "remark":
                yield k, kind, match[kind]


def _unescaped(quoted: str) -> str:
    try:
        return str(json.loads(quoted))
    except ValueError:
        return quoted[1:-1]


def _list(
    tokens: Iterator[tuple[int, str, str]], first: int, opening: str, file: str, depth: int
) -> _List:
    """The list up to the closing bracket.

    As in MATLAB, a semicolon ends a row, and so does the end of a line in an outermost list that
    has no comma there.
    """
    if depth > _DEPTH_LIMIT:
        raise InputError(f"{file}, line {first}: these lists are nested too deeply")
    rows = [_List(first)]
    line = previous_line = first
    follows_comma = False
    for line, kind, text in tokens:
        if kind == "closing" and text == _CLOSING[opening]:
            return _closed([row for row in rows if row.items], first, opening)
        if kind in ("closing", "name"):
            break
        if text == "," and kind == "mark" and (follows_comma or not rows[-1].items):
            raise InputError(f"{file}, line {line}: an item is missing before a comma")
        breaks_line = line > previous_line and depth == 1 and not follows_comma and kind != "mark"
        if (kind, text) == ("mark", ";") or breaks_line:
            rows.append(_List(line))
        if kind == "opening":
            rows[-1].items.append(_list(tokens, line, text, file, depth + 1))
        elif kind != "mark":
            rows[-1].items.append(text)
        previous_line = line
        follows_comma = (kind, text) == ("mark", ",")
    raise InputError(f"{file}, line {line}: the brackets do not match")


def _closed(rows: list[_List], line: int, opening: str) -> _List:
    items = [item for row in rows for item in row.items]
    if opening == "(" and len(items) == 1 and isinstance(items[0], _List):
        return items[0]  # as in matrix([[1, 2]])
    if len(items) > len(rows) > 1 and all(row.is_flat for row in rows):
        return _List(line, list(rows))
    return _List(line, items, is_column=len(rows) > 1 and isinstance(items[0], str))


def _unwrapped(value: _List) -> _List:
    """The lists after one name, as one list. Flat lists are its rows."""
    inner = value.items[0] if len(value.items) == 1 else None
    if not isinstance(inner, _List):
        return value
    if inner.is_column:
        return _List(inner.line, [_List(inner.line, [item]) for item in inner.items])
    return value if inner.is_flat else inner


def _variable(value: _List, file: str, name: str) -> Variable:
    def rows() -> list[Row]:
        return [Row(item.line, _words(item, file)) for item in _inner_lists(value, file)]

    def facets() -> Facets:
        are_names = any(
            (isinstance(cell, _Name) and not cell.isdigit()) or not is_number(cell)
            for row in rows()
            for cell in row.cells
        )
        return facets_of(rows(), file, are_names)

    is_matrix = not value.is_flat or (not value.items and ends_in_degree(name))
    return Variable(functools.partial(_numbers, value, file), facets, is_matrix=is_matrix)


def _inner_lists(value: _List, file: str) -> list[_List]:
    for item in value.items:
        if isinstance(item, str):
            raise _error(value, file, f"expected a facet in brackets, not {item!r:.40}")
    return [item for item in value.items if isinstance(item, _List)]


def _words(value: _List, file: str) -> list[str]:
    words = [item for item in value.items if isinstance(item, str)]
    if len(words) < len(value.items):
        raise _error(value, file, "expected a list of vertices, and these lists are nested deeper")
    for word in words:
        if word.startswith("\0") or word in ("null", "None", "...", "…", ".."):
            raise _error(value, file, f"expected a vertex, not {word.lstrip(chr(0))!r:.40}")
    return words


def _numbers(value: _List, file: str, decimals: Decimals) -> Nested:
    if value.items and not value.is_flat:
        inner = [item for item in value.items if isinstance(item, _List)]
        if len(inner) < len(value.items):
            raise _error(value, file, "expected numbers or lists in this list, but not both")
        for item in inner:
            if item.is_flat and inner[0].is_flat and len(item.items) != len(inner[0].items):
                sizes = f"{len(item.items)} numbers, where the first has {len(inner[0].items)}"
                raise _error(item, file, f"a row of {sizes}")
        return [_numbers(item, file, decimals) for item in inner]
    numbers = [decimals.number(str(item).strip()) for item in value.items]
    if None in numbers:
        word = str(value.items[numbers.index(None)]).lstrip("\0")
        raise _error(value, file, f"expected a number, not {word!r:.40}")
    return numbers


def _error(value: _List, file: str, message: str) -> InputError:
    return InputError(
        f"{file}, line {value.line}: {message}" if value.line else f"{file}: {message}"
    )
