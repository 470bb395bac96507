"""Matrices that are listed an entry a line: Matrix Market, and the SMS of LinBox and SpaSM.

SciPy's ``mmread`` is not used: it has only 64 bits, pads a short file and adds up repeated entries.
The text is read in pieces, straight into arrays, so that no entry needs a Python object.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import sparse

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.matrices import DOUBLE, Matrix, as_numbers, dense
from ...arithmetic.precise import multiprecision
from ...runtime import memory
from ...runtime.errors import InputError, TooLargeError
from .decimals import EXACT, Decimals
from .formats import File, Format

_BANNER = re.compile(r"^[ \t]*%+ ?matrixmarket\b(.*)", re.IGNORECASE | re.MULTILINE)
_CONTENT = re.compile(r"^[ \t]*[^\s%#].*", re.MULTILINE)
_COMMENT = re.compile(r"[%#].*")
_SMS_END = re.compile(r"^[ \t]*0[ \t]+0[ \t]+0[ \t]*$", re.MULTILINE)

_PIECE = 1 << 18
"""The characters that are cut into words at a time."""

_INDEX = "[0-9]{1,18}"
_DECIMAL = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_FIELDS = {
    "pattern": [],
    "integer": [EXACT.pattern],
    "unsigned-integer": [EXACT.pattern],
    "rational": [EXACT.pattern],
    "real": [_DECIMAL],
    "double": [_DECIMAL],
    "complex": [_DECIMAL, _DECIMAL],
}
"""The words that make a value."""

_MIRRORS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "symmetric": np.positive,
    "skew-symmetric": np.negative,
    "hermitian": np.conjugate,
}
"""The entries at (j, i), from those at (i, j)."""


def parse_entry_list(file: File, decimals: Decimals) -> Matrix:
    r"""The matrix in a list of entries. Integers of any length, fractions and patterns are exact.

    >>> from pathlib import Path
    >>> parse_entry_list(File(Path("A"), Format.SMS, "1 2 M\n1 2 -7\n0 0 0"), Decimals()).tolist()
    [[0, -7]]
    """
    entries = _EntryList(file.name, file.text, decimals)
    return entries.sms() if file.format is Format.SMS else entries.matrix_market()


def matrix_of_entries(
    shape: tuple[int, int], rows: np.ndarray, columns: np.ndarray, values: np.ndarray, file: str
) -> Matrix:
    """The matrix with values at distinct places, counted from 0. It is exact if they all are."""
    memory.require(64 * sum(shape), f"the matrix in {file}")
    if values.dtype.kind == "i" or all(isinstance(x, (int, Fraction)) for x in values):
        return ExactMatrix(shape, rows, columns, values)
    numbers, bits = as_numbers(values, file)
    if bits is not None and bits > DOUBLE:
        check_long_numbers(shape, file)
        precise = np.zeros(shape, dtype=object)
        precise[rows, columns] = values
        return multiprecision.convert(precise)
    return sparse.csr_matrix((numbers, (rows, columns)), shape)


def check_long_numbers(shape: tuple[int, int], file: str) -> None:
    """Refuse a matrix that is too large for the digits that its numbers have."""
    try:
        multiprecision.check_size(shape)
    except TooLargeError as error:
        raise TooLargeError(
            f"{file} has more digits than doubles hold, and {error}. To round them to doubles, "
            "give --precision 53"
        ) from None


@dataclass
class _EntryList:
    """The entries stand in the ``text`` from ``start`` to ``end``, once the header is read."""

    name: str
    text: str
    decimals: Decimals
    start: int = 0
    end: int = 0

    def error(self, position: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {self.line_at(position)}: {message}")

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    def position_of(self, entry: int) -> int:
        lines = _CONTENT.finditer(self.text, self.start, self.end)
        return next(itertools.islice(lines, entry, None)).start()

    def header(self, after: int, pattern: str, what: str) -> list[int]:
        """The numbers in the first line that is no comment. The entries follow it."""
        line = _CONTENT.search(self.text, after)
        if line is None:
            raise InputError(f"{self.name} is empty")
        words = _COMMENT.sub("", line[0]).split()
        if not re.fullmatch(pattern, " ".join(words), re.IGNORECASE):
            raise self.error(line.start(), f"expected {what}, not {line[0].strip()!r:.60}")
        self.start = line.end()
        self.end = len(self.text)
        return [int(word) for word in words if word.isdigit()]

    def sms(self) -> Matrix:
        """The size and a letter; then row, column and value; and at last three zeros."""
        what = "the numbers of rows and columns, and the letter M"
        m, n = self.header(0, f"{_INDEX} {_INDEX} [MIRP]", what)
        closing = _SMS_END.search(self.text, self.start)
        self.end = closing.start() if closing else self.end
        value = f"(?:{EXACT.pattern}|{_DECIMAL})"
        places, values = self.entries(2, [value], "a row, a column and a number")
        if closing is None:
            end = len(self.text.rstrip())
            raise self.error(end, "the file breaks off before the closing line 0 0 0")
        if more := _CONTENT.search(self.text, closing.end()):
            raise self.error(more.start(), "the file goes on after the closing line 0 0 0")
        return self.matrix((m, n), places, values, "general")

    def matrix_market(self) -> Matrix:
        if not (banner := _BANNER.search(self.text)):
            raise InputError(f"{self.name} does not begin with the line %%MatrixMarket")
        layout, field, symmetry = self.kind(banner[1].lower().split())
        is_sparse = layout == "coordinate"
        what = "the numbers of " + (
            "rows, columns and entries" if is_sparse else "rows and columns"
        )
        m, n, *announced = self.header(banner.end(), " ".join([_INDEX] * (2 + is_sparse)), what)
        if symmetry != "general" and m != n:
            message = f"a {symmetry} matrix must be square, and this is {m} x {n}"
            raise self.error(self.start, message)

        # An array goes down the columns; with a symmetry, from the diagonal or from just below it.
        below = int(symmetry == "skew-symmetric")
        full = m * n if symmetry == "general" else n * (n + 1) // 2 - below * n
        count = announced[0] if is_sparse else full
        what = "a row, a column and " * is_sparse + f"one {field} value"
        what = "a row and a column" if field == "pattern" else what
        places, values = self.entries(2 * is_sparse, _FIELDS[field], what)
        if len(values) != count:
            cause = "is cut short" if len(values) < count else "has too many entries"
            raise self.error(
                self.start,
                f"the file {cause}: this {symmetry} {m} x {n} matrix should list {count}, and "
                f"{len(values)} follow",
            )
        if not is_sparse and symmetry == "general":
            places = list(np.divmod(np.arange(count), max(m, 1)))[::-1]
        elif not is_sparse:
            places = list(np.triu_indices(n, below))[::-1]
        matrix = self.matrix((m, n), places, values, symmetry)
        return matrix if is_sparse or isinstance(matrix, ExactMatrix) else dense(matrix)

    def kind(self, banner: list[str]) -> list[str]:
        """The layout, the field and the symmetry."""
        known = [["matrix"], ["coordinate", "array"], list(_FIELDS), ["general", *_MIRRORS]]
        for word, choices in zip([*banner, "", "", "", ""], known, strict=False):
            if word not in choices:
                raise InputError(
                    f"{self.name}: in the line %%MatrixMarket, expected {' or '.join(choices)}, "
                    f"not {word!r:.40}"
                )
        if banner[1:3] == ["array", "pattern"]:
            raise InputError(f"{self.name}: a pattern must list coordinates, and not be an array")
        return banner[1:4]

    def entries(
        self, indices: int, parts: list[str], what: str
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """The columns of indices, from 0, and the values, whose ``parts`` match these patterns."""
        entry = r"[ \t]+".join([_INDEX] * indices + parts)
        faulty = re.compile(rf"^(?![ \t]*(?:{entry}[ \t]*)?(?:[%#].*)?$).*", re.I | re.M | re.A)
        if fault := faulty.search(self.text, self.start, self.end):
            raise self.error(fault.start(), f"expected {what}, not {fault[0].strip()!r:.60}")
        width = indices + len(parts)
        pieces: list[list[np.ndarray]] = [[] for _ in range(indices + 1)]
        for words in self.pieces():
            for k in range(indices):
                pieces[k].append(np.array(words[k::width], dtype=np.int64) - 1)
            columns = [words[k::width] for k in range(indices, width)]
            pieces[-1].append(self.values(columns, len(words) // width, _DECIMAL in parts))
        arrays = []
        while pieces:
            arrays.append(np.concatenate(pieces.pop(0) or [np.zeros(0, dtype=np.int64)]))
        return arrays[:-1], arrays[-1]

    def pieces(self) -> Iterator[list[str]]:
        """The words of the entries, some whole lines at a time."""
        start = self.start
        while start < self.end:
            end = self.text.find("\n", start + _PIECE, self.end)
            end = self.end if end < 0 else end
            if words := _COMMENT.sub("", self.text[start:end]).split():
                yield words
            start = end

    def values(self, parts: list[list[str]], count: int, are_floats: bool) -> np.ndarray:
        if not parts:
            return np.ones(count, dtype=np.int64)
        if are_floats:
            floats = list(map(self.decimals.from_parts, *parts))
            return np.array(floats, dtype=object if self.decimals.bits > DOUBLE else None)
        (words,) = parts
        if max(map(len, words)) < 16 and not re.search(r"[./eE]", "".join(words)):
            return np.array(words, dtype=np.int64)
        numbers = list(map(self.decimals.number, words))
        are_doubles = {type(x) for x in numbers} == {float}
        return np.array(numbers, dtype=float if are_doubles else object)

    def matrix(
        self, shape: tuple[int, int], places: list[np.ndarray], values: np.ndarray, symmetry: str
    ) -> Matrix:
        """The matrix of entries that must be in range and at distinct places."""
        rows, columns = places
        outside = (rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])
        for k in np.flatnonzero(outside)[:1]:
            raise self.error(
                self.position_of(k),
                f"({rows[k] + 1}, {columns[k] + 1}) is outside a {shape[0]} x {shape[1]} matrix, "
                "counting from 1",
            )
        self.check_distinct(rows, columns, symmetry)
        if mirror := _MIRRORS.get(symmetry):
            images = mirror(values)
            for k in np.flatnonzero((rows == columns) & (images != values))[:1]:
                message = f"a {symmetry} matrix cannot have this on its diagonal"
                raise self.error(self.position_of(k), message)
            off = rows != columns
            rows, columns = np.append(rows, columns[off]), np.append(columns, rows[off])
            values = np.append(values, images[off])
        return matrix_of_entries(shape, rows, columns, values, self.name)

    def check_distinct(self, rows: np.ndarray, columns: np.ndarray, symmetry: str) -> None:
        keys = [rows, columns]
        if symmetry != "general":
            keys = [np.maximum(rows, columns), np.minimum(rows, columns)]
        order = np.lexsort(keys)
        is_repeat = np.logical_and(*(np.diff(key[order]) == 0 for key in keys))
        for k in np.flatnonzero(is_repeat)[:1]:
            first, second = order[k : k + 2]
            place = f"({rows[second] + 1}, {columns[second] + 1})"
            line = self.line_at(self.position_of(first))
            message = f"the entry {place} is given twice; see line {line}"
            if rows[first] != rows[second]:
                message = (
                    f"{place} mirrors the entry of line {line}, but a {symmetry} file lists one "
                    "triangle only; for both, call the matrix general"
                )
            raise self.error(self.position_of(second), message)
