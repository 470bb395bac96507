"""Matrices that are listed an entry a line: Matrix Market, and the SMS of LinBox and SpaSM.

SciPy's ``mmread`` is not used: it has only 64 bits, pads a short file and adds up repeated entries.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ...linalg.arithmetic.exact import ExactMatrix
from ...linalg.arithmetic.matrices import DOUBLE, Matrix, as_numbers, dense
from ...linalg.arithmetic.precise import multiprecision
from ...runtime import memory
from ...runtime.errors import InputError
from .decimals import EXACT, Decimals, exact_number
from .delimited import content_lines, plain_text

_BANNER = re.compile(r"(?:[ \t]*(?:[%#].*)?\n)*?[ \t]*%+ ?matrixmarket\b(.*)", re.IGNORECASE)
_SMS_HEADER = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})\s+[MIRP]", re.IGNORECASE)
# The second line tells it from a table with a last column of labels.
_SMS_START = re.compile(
    rf"(?:[ \t]*(?:[%#].*)?\n)*[ \t]*{_SMS_HEADER.pattern}\s*(?:\Z|\n\s*\d+\s+\d+\s+[-+.\d])",
    re.IGNORECASE,
)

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

_MIRRORS: dict[str, Callable[[Any], Any]] = {
    "symmetric": operator.pos,
    "skew-symmetric": operator.neg,
    "hermitian": operator.methodcaller("conjugate"),
}
"""The entry at (j, i), from that at (i, j)."""

Line = tuple[int, str]
Entry = tuple[int, int, int, Any]
"""The line of the file, the row and the column from 1, and the value."""


def is_entry_list(text: str, path: Path) -> bool:
    text = plain_text(text)
    by_name = path.suffix.lower() in (".mtx", ".sms")
    return bool(by_name or _BANNER.match(text) or _SMS_START.match(text))


def parse_entry_list(text: str, path: Path, decimals: Decimals) -> Matrix:
    r"""Integers of any length, fractions and patterns are exact.

    >>> parse_entry_list("1 2 M\n1 2 -7\n0 0 0", Path("sample"), Decimals()).tolist()
    [[0, -7]]
    """
    file = _File(path, decimals)
    if banner := _BANNER.match(plain_text(text)):
        return file.matrix_market(banner[1].lower().split(), content_lines(text, str(path)))
    if path.suffix.lower() == ".mtx" and not _SMS_START.match(plain_text(text)):
        raise InputError(f"{path} does not begin with the line %%MatrixMarket")
    return file.sms(content_lines(text, str(path)))


@dataclass(frozen=True)
class _File:
    path: Path
    decimals: Decimals

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {message}")

    def words(self, lines: list[Line], patterns: list[str], what: str) -> list[list[str]]:
        """The words of each line, which must match these patterns."""
        whole = re.compile(r"\s*" + r"\s+".join(patterns) + r"\s*", re.IGNORECASE | re.ASCII)
        for k, line in lines:
            if not whole.fullmatch(line):
                raise self.error(k, f"expected {what}, not {line.strip()!r:.60}")
        return [line.split() for _, line in lines]

    def sms(self, lines: list[Line]) -> Matrix:
        """The size and a letter; then row, column and value; and at last three zeros."""
        (first, header), *body = lines
        if not (size := _SMS_HEADER.fullmatch(header.strip())):
            raise self.error(first, "expected the numbers of rows and columns, and the letter M")
        patterns = [_INDEX, _INDEX, f"(?:{EXACT.pattern}|{_DECIMAL})"]
        words = self.words(body, patterns, "a row, a column and a number")
        if ["0", "0", "0"] not in words:
            raise self.error(lines[-1][0], "the file breaks off before the closing line 0 0 0")
        if (end := words.index(["0", "0", "0"])) < len(body) - 1:
            raise self.error(body[end + 1][0], "the file goes on after the closing line 0 0 0")
        entries = [
            (k, int(i), int(j), self.decimals.number(value))
            for (k, _), (i, j, value) in zip(body[:end], words[:end], strict=True)
        ]
        is_exact = all(EXACT.fullmatch(value) for _, _, value in words)
        return self.matrix((int(size[1]), int(size[2])), entries, "general", is_exact)

    def matrix_market(self, banner: list[str], lines: list[Line]) -> Matrix:
        layout, field, symmetry = self.kind(banner)
        is_sparse, is_exact = layout == "coordinate", _DECIMAL not in _FIELDS[field]
        first, body = lines[0][0], lines[1:]
        what = "rows, columns and entries" if is_sparse else "rows and columns"
        (sizes,) = self.words(lines[:1], [_INDEX] * (2 + is_sparse), f"the numbers of {what}")
        m, n, *announced = map(int, sizes)
        if symmetry != "general" and m != n:
            raise self.error(first, f"a {symmetry} matrix must be square, and this is {m} x {n}")

        # An array goes down the columns; with a symmetry, from the diagonal or from just below it.
        below = int(symmetry == "skew-symmetric")
        full = m * n if symmetry == "general" else n * (n + 1) // 2 - below * n
        count = announced[0] if is_sparse else full
        what = "a row, a column and " * is_sparse + f"one {field} value"
        what = "a row and a column" if field == "pattern" else what
        words = self.words(body, [_INDEX] * (2 * is_sparse) + _FIELDS[field], what)
        if len(words) != count:
            cause = "is cut short" if len(words) < count else "has too many entries"
            raise self.error(
                first,
                f"the file {cause}: this {symmetry} {m} x {n} matrix should list {count}, and "
                f"{len(words)} follow",
            )
        if is_sparse:
            places = [(int(w[0]), int(w[1])) for w in words]
        else:
            tops = [1 if symmetry == "general" else j + 1 + below for j in range(min(n, count))]
            places = [(i, j) for j, top in enumerate(tops, 1) for i in range(top, m + 1)]

        def value(parts: list[str]) -> Any:
            if is_exact:
                return exact_number(parts[0]) if parts else 1
            return self.decimals.from_parts(*parts)

        entries = [
            (k, i, j, value(w[2 * is_sparse :]))
            for (k, _), (i, j), w in zip(body, places, words, strict=True)
        ]
        matrix = self.matrix((m, n), entries, symmetry, is_exact)
        return matrix if is_sparse or is_exact else dense(matrix)

    def kind(self, banner: list[str]) -> list[str]:
        """The layout, the field and the symmetry."""
        known = [["matrix"], ["coordinate", "array"], list(_FIELDS), ["general", *_MIRRORS]]
        for word, choices in zip([*banner, "", "", "", ""], known, strict=False):
            if word not in choices:
                raise InputError(
                    f"{self.path}: in the line %%MatrixMarket, expected {' or '.join(choices)}, "
                    f"not {word!r:.40}"
                )
        if banner[1:3] == ["array", "pattern"]:
            raise InputError(f"{self.path}: a pattern must list coordinates, and not be an array")
        return banner[1:4]

    def checked(self, shape: tuple[int, int], entries: list[Entry], symmetry: str) -> list[Entry]:
        """The entries, which must be in range and at distinct places, and their mirror images."""
        mirror, lines, images = _MIRRORS.get(symmetry), dict[tuple[int, int], int](), []
        for k, i, j, x in entries:
            if not (1 <= i <= shape[0] and 1 <= j <= shape[1]):
                raise self.error(
                    k, f"({i}, {j}) is outside a {shape[0]} x {shape[1]} matrix, counting from 1"
                )
            if (i, j) in lines:
                raise self.error(k, f"the entry ({i}, {j}) is given twice; see line {lines[i, j]}")
            if mirror and (j, i) in lines:
                raise self.error(
                    k,
                    f"({i}, {j}) mirrors the entry of line {lines[j, i]}, but a {symmetry} file "
                    "lists one triangle only; for both, call the matrix general",
                )
            if mirror and i == j and mirror(x) != x:
                raise self.error(k, f"a {symmetry} matrix cannot have this on its diagonal")
            lines[i, j] = k
            if mirror and i != j:
                images.append((k, j, i, mirror(x)))
        return entries + images

    def matrix(
        self, shape: tuple[int, int], entries: list[Entry], symmetry: str, is_exact: bool
    ) -> Matrix:
        memory.require(64 * sum(shape), f"the matrix in {self.path}")
        entries = self.checked(shape, entries, symmetry)
        rows, columns = (np.array([e[k] for e in entries], dtype=np.int64) - 1 for k in (1, 2))
        values = [entry[3] for entry in entries]
        if is_exact:
            return ExactMatrix(shape, rows, columns, values)
        if self.decimals.bits > DOUBLE:
            multiprecision.check_size(shape)
            precise = np.zeros(shape, dtype=object)
            precise[rows, columns] = values
            return multiprecision.convert(precise)
        doubles, _ = as_numbers(np.array([0.0, *values], dtype=object), str(self.path))
        return sparse.csr_matrix((doubles[1:], (rows, columns)), shape)
