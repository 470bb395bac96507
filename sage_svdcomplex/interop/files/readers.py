"""Matrices, complexes, points and facets from the files of other programs.

A file is read once, and its format recognised once, by ``open_file``. Each function here then
hands it to that format's reader.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar, cast

import numpy as np
from scipy import sparse

from m2bridge.literals import parse_rational

from ...arithmetic.matrices import DOUBLE, dense
from ...arithmetic.precise import multiprecision
from ...arithmetic.rounding import seen_rounding
from ...complexes.matrix_complex import MatrixComplex
from ...complexes.simplicial import simplicial_complex
from ...numerical.data import Points
from ...runtime.errors import InputError
from ..macaulay2.source import from_macaulay2
from ..surveys import is_survey
from . import arrays, lists, sections, storage
from .cells import Row
from .decimals import Decimals
from .entry_lists import check_long_numbers, parse_entry_list
from .facets import Facets, facets_of, look_like_facets, parse_facets
from .formats import File, Format, open_file, suffix_of
from .meshes import cell_complex, parse_mesh
from .options import Options
from .points import affine_or_not, listed_points, solved_points
from .solvers import parse_solutions
from .tables import parse_table
from .variables import Nested, Variable, Variables, by_degree, choose

T = TypeVar("T")
Strands = dict[int, MatrixComplex]

_MESHES = Format.OFF, Format.OBJ, Format.PLY
_ENTRY_LISTS = Format.MATRIX_MARKET, Format.SMS
_WITH_NAMES: dict[Format, Callable[[File], Variables]] = {
    Format.NUMPY: arrays.numpy_variables,
    Format.MATLAB: arrays.matlab_variables,
    Format.OCTAVE: sections.octave_variables,
    Format.POLYMAKE: sections.polymake_variables,
    Format.JSON: lists.json_variables,
    Format.LISTS: lists.list_variables,
}
_FORMATS_OF_OPTIONS = {
    "name": list(_WITH_NAMES),
    "columns": [Format.TABLE],
    "totals": [Format.TABLE],
    "header": [Format.TABLE],
    "infinity": [Format.SOLUTIONS],
    "lone_vertices": list(_MESHES),
}
"""The options that would otherwise be ignored in silence, with the formats that take them."""

_USUAL_POINTS = "points", "vertices", "coordinates"
_USUAL_FACETS = "facets", "input_faces"


class _Map(NamedTuple):
    """A matrix as it was read, and the ``decimals`` that read it."""

    entries: Nested
    decimals: Decimals


@dataclass(frozen=True)
class _Maps:
    """The matrices in a file. In some formats, nothing tells a matrix from a list of facets."""

    by_degree: dict[int, _Map]
    may_be_facets: bool = False


def read_complex(
    paths: Sequence[Path], options: Options, precision: int | None = None
) -> MatrixComplex | Strands:
    """The complex or the strands in one file, or the complex with a map in each of several.

    Decimals are read with ``precision`` bits, and by default with all their digits. The complex
    knows the rounding that their text shows.
    """
    if options.facets and len(paths) > 1:
        raise InputError(f"with {options.spell('facets')}, expected one file")
    contents = [_content(path, options, precision) for path in paths]
    if len(contents) == 1 and not isinstance(contents[0], _Maps):
        return contents[0]
    maps: dict[int, _Map] = {}
    for degree, (path, content) in enumerate(zip(paths, contents, strict=True), 1):
        if isinstance(content, _Maps) and len(paths) == 1:
            maps = content.by_degree
        elif isinstance(content, _Maps) and len(content.by_degree) == 1:
            (maps[degree],) = content.by_degree.values()
        elif isinstance(content, MatrixComplex) and len(content.maps) == 1:
            maps[degree] = _Map(content.maps[0], Decimals(content.precision or DOUBLE))
        else:
            raise InputError(f"with several files, expected one matrix in each; {path} has more")
    files = ", ".join(map(str, paths))
    C = _complex_of(maps, files)
    (first, *others) = contents
    may_be_facets = isinstance(first, _Maps) and first.may_be_facets and not others
    if may_be_facets and options.facets is None and len(maps) == 1 and look_like_facets(C.maps[0]):
        readings = ("the facets of a simplicial complex", True), ("a matrix", False)
        raise options.doubt(files, "the rows", "facets", *readings)
    return C


def read_points(path: Path, options: Options, must_be_all: bool = True) -> Points:
    """Any number of points, with all their digits, and with the error that the file shows.

    Samples of a variety need not ``must_be_all`` the solutions that a solver sought.
    """
    file = _opened(path, options)
    affine = options.affine
    names = None
    numbers: Callable[[Decimals], Nested]
    # A lone integer is the count of a list of solutions with nothing in it.
    if file.format is Format.SOLUTIONS or re.fullmatch(r"\s*[0-9]+\s*", file.text):
        parse = functools.partial(parse_solutions, file.text, file.name, options=options)
        solutions, decimals = _with_all_digits(parse)
        with multiprecision.working(decimals.bits):
            return solved_points(solutions, decimals, file.name, options, must_be_all)
    if file.format in _MESHES:
        mesh = parse_mesh(file)
        numbers = mesh.coordinates
        affine = mesh.affine if affine is None else affine
    elif file.format in _ENTRY_LISTS:
        numbers = functools.partial(parse_entry_list, file)
    elif file.format is Format.TABLE:
        table = parse_table(file.text, path, options)
        numbers = table.numbers
        names = table.names
        affine = True if affine is None and suffix_of(path) == ".xyz" else affine
    else:
        variable = choose(_variables(file, "points"), file.name, options, _USUAL_POINTS)
        numbers = variable.numbers
        if affine and variable.affine is False:
            raise InputError(
                f"{path} has homogeneous coordinates; leave out {options.spell('affine')}"
            )
        affine = variable.affine if affine is None else affine
    rows, decimals = _with_all_digits(numbers)
    if affine is None and file.format in (Format.JSON, Format.LISTS):
        raise affine_or_not(file.name, options)  # they may be a solver's real solutions
    with multiprecision.working(decimals.bits):
        rows = dense(rows) if sparse.issparse(rows) else rows
        return listed_points(rows, affine, names, decimals, file.name, options)


def read_facets(path: Path, options: Options) -> Facets:
    """The facets of a simplicial complex."""
    file = _opened(path, options)
    if file.format not in _MESHES:
        return _facets_in(file, options)
    cells = parse_mesh(file).cells(options)
    if not _are_simplices(cells):
        raise InputError(
            f"{path} has polygons of more than three sides, and a face ring depends on how they "
            "are split; triangulate the mesh, or take its homology with `svdcomplex svd`"
        )
    return cells


def _opened(path: Path, options: Options) -> File:
    file = open_file(path)
    for option, formats in _FORMATS_OF_OPTIONS.items():
        value = getattr(options, option)
        if value is not None and value is not False and file.format not in formats:
            raise InputError(
                f"{path} is {file.format.value}, to which {options.spell(option, value)} does not "
                "apply"
            )
    return file


def _with_all_digits(
    read: Callable[[Decimals], T], precision: int | None = None
) -> tuple[T, Decimals]:
    """What is read with this precision; by default as doubles, or again if they lost digits."""
    decimals = Decimals(min(max(precision or DOUBLE, DOUBLE), multiprecision.BITS_LIMIT))
    with multiprecision.working(decimals.bits):
        content = read(decimals)
    if precision is None and decimals.bits_needed > DOUBLE:
        return _with_all_digits(read, decimals.bits_needed)
    return content, decimals


def _is_ours(file: File) -> bool:
    return file.format is Format.JSON and bool(
        re.search(r'(?i)"format"\s*:\s*"\s*svdcomplex', file.text)
    )


def _variables(file: File, wanted: str) -> Variables:
    if _is_ours(file):
        raise InputError(f"{file.name} holds a complex or a result; expected {wanted}")
    return _WITH_NAMES[file.format](file)


def _facets_in(file: File, options: Options) -> Facets:
    if file.format is Format.TABLE:
        return parse_facets(file.text, file.path, options)
    if file.format in _ENTRY_LISTS:
        raise InputError(f"{file.name} lists the entries of a matrix; expected facets")
    if file.format is Format.SOLUTIONS:
        raise InputError(f"{file.name} lists solutions; expected facets")
    variable = choose(_variables(file, "facets"), file.name, options, _USUAL_FACETS)
    if variable.facets:
        return variable.facets()
    content = variable.numbers(Decimals())
    if file.format is Format.POLYMAKE:
        example = options.spell("name", "VERTICES_IN_FACETS")
        raise InputError(f"{file.name}: expected a section of sets in braces, as in {example}")
    if not isinstance(content, np.ndarray) or content.ndim != 2:
        raise InputError(f"expected {file.name} to hold a matrix of integers, with a facet a row")
    return facets_of([Row(0, list(map(str, row))) for row in content.tolist()], file.name, False)


def _are_simplices(cells: list[list[int]]) -> bool:
    return all(len(cell) <= 3 for cell in cells)


def _content(
    path: Path, options: Options, precision: int | None
) -> MatrixComplex | Strands | _Maps:
    """The complex, the strands or the matrices in one file."""
    if suffix_of(path) == ".m2" and not options.facets:
        return from_macaulay2(path, options.name)
    file = _opened(path, options)
    if file.format in _MESHES:
        cells = parse_mesh(file).cells(options)
        return simplicial_complex(cells) if _are_simplices(cells) else cell_complex(cells)
    if options.facets:
        return simplicial_complex(_facets_in(file, options))
    if _is_ours(file):
        stored = storage.decode(lists.json_document(file, parse_rational, float), file.name)
        if is_survey(stored) or not isinstance(stored, (MatrixComplex, dict)):
            raise InputError(f"{path} holds a result; expected a complex or strands")
        return stored
    if file.format is Format.SOLUTIONS:
        raise InputError(f"{path} lists solutions, which `svdcomplex betti --points` reads")
    if file.format in _ENTRY_LISTS:
        variable = Variable(functools.partial(parse_entry_list, file))
    elif file.format is Format.TABLE:
        variable = Variable(parse_table(file.text, path, options).numbers)
    else:
        variables = _WITH_NAMES[file.format](file)
        if options.name is None and (named := by_degree(variables)):
            found = {i: _maps_in(variable, precision) for i, variable in named.items()}
            if all(len(maps) == 1 for maps in found.values()):
                return _Maps({i: maps[0] for i, maps in found.items()})
        variable = choose(variables, file.name, options)
    if variable.is_sets and variable.facets:
        return simplicial_complex(variable.facets())
    maps = dict(enumerate(_maps_in(variable, precision), 1))
    return _Maps(maps, may_be_facets=file.format in (Format.TABLE, Format.LISTS))


def _maps_in(variable: Variable, precision: int | None) -> list[_Map]:
    """The matrices in a variable, which is one matrix or a list of them."""
    content, decimals = _with_all_digits(variable.numbers, precision)
    if isinstance(content, list):
        is_matrix = any(
            isinstance(row, list) and row and not isinstance(row[0], list) for row in content
        )
    else:
        is_matrix = getattr(content, "ndim", 2) != 3
    maps = [content] if is_matrix else cast("Sequence[Nested]", content)
    return [_Map(entries, decimals) for entries in maps]


def _complex_of(maps: dict[int, _Map], files: str) -> MatrixComplex:
    """The complex of these maps, which knows the rounding in the text of each."""
    bits = [one.decimals.bits for one in maps.values()]
    entries = {i: one.entries for i, one in maps.items()}
    try:
        with multiprecision.working(max(bits, default=DOUBLE)):
            C = MatrixComplex(entries)
            # Numbers that were read with a stated precision have it, whatever their type suggests.
            stated = [b for b in bits if b < DOUBLE or (b > DOUBLE and (C.precision or 0) > DOUBLE)]
            if stated and C.field is None and min(stated) != C.precision:
                C = MatrixComplex(entries, precision=min(stated))
    except InputError as error:
        raise InputError(f"{files}: {error}") from None
    if C.field is not None:
        return C
    roundings = {}
    for i, A in zip(C.degrees[1:], C.maps, strict=True):
        if i in maps and maps[i].decimals.shapes:
            values = A.data if sparse.issparse(A) else A
            roundings[i] = seen_rounding(values, maps[i].decimals.printed)
        if A.dtype == object and max(bits) > DOUBLE:
            check_long_numbers(A.shape, files)
    return C.with_roundings(roundings)
