"""Polygon meshes and point clouds, in OFF, OBJ and PLY.

PLY is read by plyfile. The libraries for OFF and OBJ round coordinates to doubles, and split
polygons into triangles or refuse them, so those two are read here.
"""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arithmetic.exact import ExactMatrix
from ...complexes.matrix_complex import MatrixComplex
from ...runtime.errors import InputError
from ...runtime.optional import import_module
from .arrays import damage_reported, exact_if_whole
from .cells import Line, Row, content_lines
from .decimals import Decimals
from .facets import vertex_number
from .formats import File, Format
from .options import Options
from .tables import Table
from .variables import Nested

_OFF_KEYWORD = re.compile(r"\s*(?:ST)?C?N?(4?)(n?)OFF")
_OBJ_IGNORED = {"vt", "vn", "vp", "o", "g", "s", "mg", "mtllib", "usemtl"}


@dataclass(frozen=True)
class Mesh:
    """Vertices with ``coordinates``, and ``faces``: cycles of vertices, edges or single vertices.

    The vertices are numbered from ``first``. Homogeneous coordinates are not ``affine``.
    """

    file: str
    count: int
    coordinates: Callable[[Decimals], Nested]
    faces: list[list[int]]
    first: int = 0
    affine: bool = True

    def cells(self, options: Options) -> list[list[int]]:
        """The faces, and the vertices in none of them if the user counts those."""
        faces = [_without_repeats(face) for face in self.faces]
        used = {vertex for face in faces for vertex in face}
        lone = [v for v in range(self.first, self.first + self.count) if v not in used]
        if not faces and not (lone and options.lone_vertices):
            raise InputError(
                f"{self.file} has no face; `svdcomplex betti --points` reads its vertices as "
                f"points, and {options.spell('lone_vertices')} as a complex"
            )
        if lone and options.lone_vertices is None:
            subject = f"the vertices in no face, {len(lone)} from number {lone[0]} on,"
            readings = ("components of the complex", True), ("left over", False)
            raise options.doubt(self.file, subject, "lone_vertices", *readings)
        return faces + [[vertex] for vertex in lone if options.lone_vertices]


def parse_mesh(file: File) -> Mesh:
    return {Format.OFF: _off, Format.OBJ: _obj, Format.PLY: _ply}[file.format](file)


def cell_complex(cells: list[list[int]]) -> MatrixComplex:
    """The chain complex with each polygon as one cell. Faces with the same cycle are the same.

    >>> cell_complex([[0, 1, 2, 3], [3, 4]])
    Complex over QQ: 5 <- 5 <- 1 in degrees 0 to 2

    Splitting polygons would not do: the diagonal of one may be an edge or a diagonal elsewhere.
    """
    polygons = sorted({_least_rotation(cell) for cell in cells if len(cell) > 2})
    sides = [list(zip(cycle, cycle[1:] + cycle[:1], strict=True)) for cycle in polygons]
    pairs = [pair for some in sides for pair in some] + [cell for cell in cells if len(cell) == 2]
    edges = {edge: k for k, edge in enumerate(sorted({(min(pair), max(pair)) for pair in pairs}))}
    vertices = {v: k for k, v in enumerate(sorted({v for cell in cells for v in cell}))}
    ends: Counter[tuple[int, int]] = Counter()
    for (a, b), k in edges.items():
        ends[vertices[a], k] = -1
        ends[vertices[b], k] = 1
    boundaries: Counter[tuple[int, int]] = Counter()
    for k, some in enumerate(sides):
        for a, b in some:
            boundaries[edges[min(a, b), max(a, b)], k] += 1 if a < b else -1
    return MatrixComplex(
        [
            _matrix((len(vertices), len(edges)), ends),
            _matrix((len(edges), len(polygons)), boundaries),
        ]
    )


def _matrix(shape: tuple[int, int], entries: Counter[tuple[int, int]]) -> ExactMatrix:
    rows, columns = np.array(list(entries), dtype=np.int64).reshape(-1, 2).T
    return ExactMatrix(shape, rows, columns, np.array(list(entries.values()), dtype=np.int64))


def _without_repeats(face: list[int]) -> list[int]:
    """A face without sides of no length: a triangle is often stored as a quadrilateral."""
    return [v for k, v in enumerate(face) if v != face[(k + 1) % len(face)]] or face[:1]


def _least_rotation(cycle: list[int]) -> tuple[int, ...]:
    least = min(cycle)
    ways = cycle, cycle[::-1]
    return min(tuple(way[k:] + way[:k]) for way in ways for k, v in enumerate(way) if v == least)


def _words(lines: list[Line]) -> list[Row]:
    return [Row(k, line.partition("#")[0].split()) for k, line in lines]


def _coordinates(rows: list[Row], dimension: int, file: str) -> Callable[[Decimals], Nested]:
    """The first numbers of each row. Normals and colours may follow them."""
    for row in rows:
        if len(row.cells) < dimension:
            raise InputError(f"{file}, line {row.line}: expected {dimension} coordinates")
    if not rows:
        raise InputError(f"{file} has no vertex")
    data = [Row(row.line, row.cells[:dimension]) for row in rows]
    return Table(file, data, None, Options(), has_options=False).numbers


def _off(file: File) -> Mesh:
    """The keyword, the counts of vertices and faces, the vertices, and each face after its size."""
    lines = content_lines(file.text, file.name)
    start = next((k for k, (_, line) in enumerate(lines) if _OFF_KEYWORD.match(line)), 0)
    (line, head), *body = lines[start:]
    keyword = _OFF_KEYWORD.match(head)
    is_homogeneous = bool(keyword and keyword[1])
    has_dimension = bool(keyword and keyword[2])
    counts = _words([(line, head[keyword.end() :] if keyword else head)])[0].cells
    rows = _words(body)
    while len(counts) < 2 + has_dimension and rows:
        line = rows[0].line
        counts += rows.pop(0).cells
    place = f"{file.name}, line {line}"
    numbers = [vertex_number(cell, place) for cell in counts]
    if len(numbers) - has_dimension not in (2, 3):
        raise InputError(f"{place}: expected the numbers of vertices, faces and edges")
    dimension = (numbers.pop(0) if has_dimension else 3) + is_homogeneous
    vertices, faces = numbers[:2]
    if len(rows) != vertices + faces:
        raise InputError(
            f"{place}: {vertices} vertices and {faces} faces are announced, and {len(rows)} "
            "lines follow"
        )
    if {len(row.cells) for row in rows[:vertices]} == {2} and not has_dimension:
        dimension = 2
    coordinates = _coordinates(rows[:vertices], dimension, file.name)
    cycles = [_off_face(row, vertices, file.name) for row in rows[vertices:]]
    return Mesh(file.name, vertices, coordinates, cycles, affine=not is_homogeneous)


def _off_face(row: Row, vertices: int, file: str) -> list[int]:
    place = f"{file}, line {row.line}"
    size = vertex_number(row.cell(0), place)
    face = [vertex_number(cell, place) for cell in row.cells[1 : size + 1]]
    if not 0 < size == len(face) or max(face) >= vertices:
        raise InputError(f"{place}: expected a size, and so many vertices from 0 to {vertices - 1}")
    return face


def _obj(file: File) -> Mesh:
    """A vertex follows v; a polygon f, a path l, and single vertices p."""
    vertices: list[Row] = []
    elements: list[tuple[str, str, list[int]]] = []
    for row in _words(content_lines(file.text.replace("\\\n", " "), file.name)):
        kind, *cells = row.cells
        place = f"{file.name}, line {row.line}"
        if kind == "v":
            vertices.append(Row(row.line, cells))
        elif kind in ("f", "l", "p") and cells:
            elements.append((place, kind, [_obj_corner(c, len(vertices), place) for c in cells]))
        elif kind not in _OBJ_IGNORED:
            raise InputError(f"{place}: expected a vertex, a face or a line, not {row}")
    faces = []
    for place, kind, corners in elements:
        if not all(1 <= corner <= len(vertices) for corner in corners):
            raise InputError(f"{place}: expected vertices from 1 to {len(vertices)}")
        size = {"f": len(corners), "l": min(2, len(corners)), "p": 1}[kind]
        faces += [corners[k : k + size] for k in range(len(corners) - size + 1)]
    return Mesh(file.name, len(vertices), _coordinates(vertices, 3, file.name), faces, first=1)


def _obj_corner(cell: str, count: int, place: str) -> int:
    """A corner starts with its vertex, counted from 1, or back from -1 for the latest."""
    text = cell.partition("/")[0]
    number = vertex_number(text.removeprefix("-"), place)
    return count + 1 - number if text.startswith("-") else number


def _ply(file: File) -> Mesh:
    read = import_module("plyfile").PlyData.read
    # Printed coordinates keep their digits, whatever type the header gives them.
    lines = [line.strip() for line in file.text.split("\n") if line.strip()]
    text = re.sub(r"(?m)^property\s+float(32)?\s", "property double ", "\n".join(lines) + "\n")
    stream = io.BytesIO(file.data or text.encode("ascii", "replace"))
    with damage_reported(file):
        elements = {element.name: element.data for element in read(stream, mmap=False)}
        if "vertex" not in elements:
            raise InputError(f"{file.name} has no element named vertex")
        vertices = elements.pop("vertex")
        axes = [axis for axis in "xyz" if axis in vertices.dtype.names]
        coordinates = exact_if_whole(np.column_stack([vertices[axis] for axis in axes]))
        faces = [face for name, data in elements.items() for face in _ply_faces(name, data, file)]
    if not file.data:
        announced = sum(map(len, elements.values())) + len(vertices)
        if (found := len(lines) - lines.index("end_header") - 1) != announced:
            raise InputError(f"{file.name}: {announced} lines are announced, and {found} follow")
    if not all(face and min(face) >= 0 and max(face) < len(vertices) for face in faces):
        raise InputError(f"{file.name}: expected faces of vertices from 0 to {len(vertices) - 1}")
    return Mesh(file.name, len(vertices), lambda _: coordinates, faces)


def _ply_faces(name: str, data: np.ndarray, file: File) -> list[list[int]]:
    properties = data.dtype.names or ()
    corners = [p for p in properties if p in ("vertex_indices", "vertex_index")]
    if name in ("face", "edge") and corners:
        return [list(map(int, face)) for face in data[corners[0]]]
    if name == "edge":
        return [[int(a), int(b)] for a, b in zip(data["vertex1"], data["vertex2"], strict=True)]
    if len(data) and (corners or name == "face") and name != "range_grid":
        raise InputError(f"{file.name}: the element {name!r:.40} is not read; expected polygons")
    return []
