"""Matrices, complexes and points from the files of other programs."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from m2bridge.text import read_text

from ...linalg.arithmetic.matrices import DOUBLE, dense, rounded
from ...linalg.arithmetic.precise import multiprecision
from ...linalg.complexes.decomposition import PrintedError
from ...linalg.complexes.matrix_complex import MatrixComplex
from ...runtime import memory
from ...runtime.errors import InputError, SVDComplexError
from ...syzygies.betti import our_errors
from ...syzygies.routes.inexact.data import Points, any_number_of_points
from ..macaulay2.source import from_macaulay2
from .decimals import Decimals, Rounding
from .delimited import BRACKETED_ROW, parse_table
from .entry_lists import is_entry_list, parse_entry_list
from .facets import parse_facets
from .point_errors import affine_or_not, listed_points, solved_points
from .solvers import is_solver_output, parse_solutions
from .solvers.records import Solutions
from .storage import decode, read_json


@dataclass(frozen=True)
class Reader:
    """``header`` and ``decimal`` are for text tables, ``name`` for a Macaulay2 variable.

    Numbers keep ``precision`` bits. But text that only prints doubles has a double's error, and is
    read as doubles, unless ``error_is_given`` by the user.
    """

    header: bool | None = None
    decimal: str | None = None
    name: str | None = None
    precision: int | None = None
    error_is_given: bool = False

    def complexes_and_error(
        self, paths: Sequence[Path]
    ) -> tuple[MatrixComplex | dict[int, MatrixComplex], PrintedError | None]:
        """The complex or the strands in one file, or the complex with a map in each of several.

        With it comes the error that the digits of the numbers show, if they do.
        """
        bits = min(max(self.precision or DOUBLE, DOUBLE), multiprecision.BITS_LIMIT)
        contents, decimals = self._all_contents(paths, bits)
        if bits > DOUBLE and not (self.error_is_given or any(d.exceeds_doubles for d in decimals)):
            contents, decimals = self._all_contents(paths, DOUBLE)
        roundings = [d.rounding() for d in decimals]
        if len(contents) == 1:
            C = contents[0]
            return C, _printed_error(C, roundings * len(C.maps)) if roundings[0] else None
        for path, C in zip(paths, contents, strict=True):
            if not isinstance(C, MatrixComplex) or len(C.maps) != 1:
                raise InputError(
                    f"with several files, expected one matrix in each; {path} has more"
                )
        precision = min((C.precision for C in contents if C.precision), default=None)
        C = MatrixComplex([C.maps[0] for C in contents], precision=precision)
        return C, _printed_error(C, roundings)

    def _all_contents(self, paths: Sequence[Path], bits: int) -> tuple[list[Any], list[Decimals]]:
        decimals = [Decimals(bits) for _ in paths]
        with multiprecision.working(bits):
            return list(map(self._contents, paths, decimals)), decimals

    def facets(self, path: Path) -> list[Any]:
        """The facets of a simplicial complex."""
        if path.suffix.lower() != ".npy":
            if is_entry_list(text := _text(path), path):
                raise InputError(f"{path} lists the entries of a matrix; expected facets")
            return parse_facets(text, str(path), self.header)
        array = _numpy(path)
        if isinstance(array, dict) or array.ndim != 2 or array.dtype.kind not in "iu":
            raise InputError(f"expected {path} to hold a matrix of integers, with a facet a row")
        return array.tolist()

    def points(self, path: Path, affine: bool | None = None) -> Points:
        """Any number of points, with as many digits as they have, and the error that they show."""
        if path.suffix.lower() == ".npy":
            return any_number_of_points(_numpy(path), affine)
        text, decimals = _text(path), Decimals()
        has_brackets = text.lstrip().startswith("[[") or BRACKETED_ROW.search(text)
        if affine is None and has_brackets and not is_solver_output(text):
            raise affine_or_not(path, 1)  # JSON, or Julia's real solutions
        content = self._solutions_or_rows(path, text, decimals, affine)
        if decimals.bits_needed > DOUBLE:
            decimals = Decimals(decimals.bits_needed)
            with multiprecision.working(decimals.bits):
                content = self._solutions_or_rows(path, text, decimals, affine)
        with multiprecision.working(decimals.bits):
            if isinstance(content, Solutions):
                return solved_points(content, decimals.rounding(), affine, path)
            return listed_points(content, decimals.rounding(), affine, path)

    def _solutions_or_rows(
        self, path: Path, text: str, decimals: Decimals, affine: bool | None
    ) -> Any:
        if is_entry_list(text, path):
            return dense(parse_entry_list(text, path, decimals))
        if solutions := parse_solutions(text, str(path), decimals, affine):
            return solutions
        if text.lstrip().startswith("[["):
            return _with_numbers(read_json(path, decimals.from_parts), 3, decimals)
        return self._table(path, text, decimals)

    def _table(self, path: Path, text: str, decimals: Decimals) -> list[list[Any]]:
        return parse_table(text, str(path), self.header, self.decimal, decimals)

    def _contents(self, path: Path, decimals: Decimals) -> Any:
        suffix = path.suffix.lower()
        if suffix == ".m2":
            return from_macaulay2(path, self.name)
        if suffix in (".npy", ".npz"):
            return _complex(_with_long_doubles(_numpy(path), decimals))
        text = _text(path)
        if is_entry_list(text, path):
            return MatrixComplex([parse_entry_list(text, path, decimals)])
        if is_solver_output(text):
            raise InputError(f"{path} lists solutions, which `svdcomplex betti --points` reads")
        if suffix != ".json" and not text.lstrip().startswith(("{", "[[")):
            rows = self._table(path, text, decimals)
            if _look_like_facets(rows):
                warnings.warn(
                    f"{path} is read as a matrix; if its rows are facets, give --facets",
                    stacklevel=2,
                )
            return MatrixComplex([rows])
        document = read_json(path)
        if not isinstance(document, dict) or "format" not in document:
            return _complex(_with_numbers(read_json(path, decimals.from_parts), 4, decimals))
        stored = decode(document, str(path))
        if not isinstance(stored, (MatrixComplex, dict)):
            raise InputError(
                f"{path} holds a Betti table or a resolution; expected a complex or strands"
            )
        return stored


def _text(path: Path) -> str:
    with our_errors():
        return read_text(path)


def _look_like_facets(rows: list[list[Any]]) -> bool:
    """Whether the rows are sets that overlap, and number all their elements from 0 or 1."""
    if len(rows) < 3 or len(rows[0]) < 2 or not all(type(x) is int for row in rows for x in row):
        return False
    vertices = sorted({x for row in rows for x in row})
    are_numbered = vertices[0] in (0, 1) and vertices[-1] - vertices[0] == len(vertices) - 1
    are_sets = all(len(set(row)) == len(row) for row in rows)
    return (
        are_numbered and are_sets and len(rows[0]) < len(vertices) <= len(rows) * len(rows[0]) / 2
    )


def _printed_error(C: MatrixComplex, roundings: Sequence[Rounding | None]) -> PrintedError | None:
    bounds = {}
    for i, A, rounding in zip(C.degrees[1:], C.maps, roundings, strict=True):
        if rounding and 0 not in A.shape:
            if sparse.issparse(A):
                errors = sparse.csr_matrix((rounding.bounds(A.data), A.indices, A.indptr), A.shape)
            else:
                errors = sparse.csr_matrix(rounding.bounds(rounded(A, "a matrix")))
            # Independent errors have about this spectral norm: their longest row and column.
            from scipy.sparse.linalg import norm

            bounds[i] = sum(norm(errors, axis=axis).max() for axis in (0, 1))
    words = dict.fromkeys(str(rounding) for rounding in roundings if rounding)
    return PrintedError(bounds, " and ".join(words)) if words else None


def _with_numbers(item: Any, depth: int, decimals: Decimals) -> Any:
    if depth == 0:
        raise InputError(
            "expected a matrix, or a list or dict of matrices; these lists are nested deeper"
        )
    if isinstance(item, dict):
        return {key: _with_numbers(value, depth - 1, decimals) for key, value in item.items()}
    if isinstance(item, list):
        return [_with_numbers(value, depth - 1, decimals) for value in item]
    number = decimals.number(item.strip()) if isinstance(item, str) else None
    return item if number is None else number


def _with_long_doubles(content: Any, decimals: Decimals) -> Any:
    """Arrays of long doubles as mpmath's numbers, if more bits than a double's are asked for."""
    if isinstance(content, dict):
        return {name: _with_long_doubles(array, decimals) for name, array in content.items()}
    if decimals.bits <= DOUBLE or content.dtype not in (np.longdouble, np.clongdouble):
        return content
    array = content.toarray() if sparse.issparse(content) else content
    if not np.isfinite(array).all():
        return content
    decimals.exceeds_doubles = True
    exact = np.frompyfunc(lambda x: Fraction(*np.longdouble(x).as_integer_ratio()), 1, 1)
    real, imaginary = (multiprecision.convert(exact(part)) for part in (array.real, array.imag))
    return real + 1j * imaginary if array.dtype.kind == "c" else real


def _complex(content: Any) -> MatrixComplex:
    """From one matrix, a list of them, or a dict whose names end in their degrees."""
    if isinstance(content, dict):
        found = {name: re.fullmatch(r"(arr_|[A-Za-z_]*?)(-?[0-9]{1,9})", name) for name in content}
        if len(content) == 1 and None in found.values():
            return MatrixComplex(list(content.values()))
        # NumPy numbers unnamed arrays from 0, and the first map leaves degree 1.
        maps = {int(m[2]) + (m[1] == "arr_"): content[name] for name, m in found.items() if m}
        if len(maps) < len(content) or not maps:
            raise InputError(
                "expected names that end in distinct degrees, such as A1, A2; "
                f"not {list(content)!s:.80}"
            )
        return MatrixComplex(maps)
    if isinstance(content, list):
        is_matrix = any(
            isinstance(row, list) and row and not isinstance(row[0], list) for row in content
        )
    else:
        is_matrix = getattr(content, "ndim", 2) == 2
    return MatrixComplex([content] if is_matrix else content)


def _numpy(path: Path) -> Any:
    """The array in a .npy file; in a .npz file the arrays by name, or one of SciPy's matrices."""
    try:
        if not zipfile.is_zipfile(path):
            # Mapping first checks the header's claim against the size of the file.
            return np.array(np.lib.format.open_memmap(path, mode="r"))
        with zipfile.ZipFile(path) as archive:
            memory.require(
                2 * sum(member.file_size for member in archive.infolist()), f"unpacking {path}"
            )
        with np.load(path, allow_pickle=False) as arrays:
            if not {"format", "shape", "data"} <= set(arrays):
                return dict(arrays)
        matrix = sparse.load_npz(path)
        if hasattr(matrix, "check_format"):
            matrix.check_format()
        return matrix
    except SVDComplexError:
        raise
    except Exception as error:  # NumPy and zipfile report damage in a dozen ways
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path} as a NumPy file of numbers: {reason}") from None
