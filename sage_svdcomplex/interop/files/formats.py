"""The format of a file, recognised by its own marks."""

from __future__ import annotations

import enum
import re
from dataclasses import dataclass
from pathlib import Path

from m2bridge.text import as_text, read_bytes

from ...macaulay2.errors import our_errors
from ...runtime.errors import InputError
from .cells import plain_text
from .solvers import solver_layout


class Format(enum.Enum):
    """The formats that are read. The values are their names in messages."""

    NUMPY = "a NumPy file"
    MATLAB = "a MATLAB file"
    PLY = "a PLY file"
    OFF = "an OFF file"
    OBJ = "an OBJ file"
    MATRIX_MARKET = "a Matrix Market file"
    SMS = "an SMS file"
    OCTAVE = "a file of Octave"
    POLYMAKE = "a file of polymake"
    SOLUTIONS = "a solver's output"
    JSON = "a JSON file"
    LISTS = "a file of lists in brackets"
    TABLE = "a table"


@dataclass(frozen=True)
class File:
    """A file that has been read. A binary format has ``data``, and any other has ``text``."""

    path: Path
    format: Format
    text: str = ""
    data: bytes = b""

    @property
    def name(self) -> str:
        return str(self.path)


_UNPACK = "unpack it first; only gzip is read directly"
_EXPORT = "save the table as CSV"
_REFUSED_BYTES = [
    (rb"(?s)PK\x03\x04.*xl/workbook", "an Excel workbook (xlsx)", _EXPORT),
    (rb"(?s)PK\x03\x04.{26}mimetype", "an OpenDocument file", _EXPORT),
    (rb"\xd0\xcf\x11\xe0", "an old Office document (xls)", _EXPORT),
    (rb"PK\x03\x04|PK\x05\x06", "a zip archive", _UNPACK),
    (rb"(?s).{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"BZh[1-9]", "compressed by bzip2", _UNPACK),
    (rb"\xfd7zXZ", "compressed by xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed by zstd", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed by lz4", _UNPACK),
    (rb"\x1f\x9d", "compressed by compress", _UNPACK),
    (rb"\x1f\x8b", "compressed by gzip twice", "unpack it once"),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", _UNPACK),
    (rb"MATLAB 7\.3", "a MATLAB file of version 7.3, which is HDF5", "save it with -v7"),
    (rb"\x89HDF", "an HDF5 file", "save the arrays as .npz"),
    (rb"Octave-1-[LB]", "in Octave's binary format", "save it with -text or -v7"),
    (rb"\x80[\x02-\x05]", "a pickle, and loading one can run code", "save the arrays as .npz"),
    (rb"x\x9c", "compressed by zlib, as Sage's pickles (.sobj) are", "save it as text"),
    (rb"RD[AX][23]\n|X\n\0\0\0[\x02\x03]", "a data file of R", _EXPORT),
    (rb"PAR1[\x00-\x1f]|ARROW1", "a Parquet or Arrow file", _EXPORT),
    (rb"SQLite format 3", "an SQLite database", _EXPORT),
    (rb"%PDF-", "a PDF document", "give the numbers as text"),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", "give the numbers as text"),
    (rb"OFF BINARY", "a binary OFF file", "save it as text"),
    (rb"glTF[\x01\x02]", "a glTF mesh", "save it as OFF, OBJ or PLY"),
    (rb"# vtk DataFile", "a VTK mesh", "save it as OFF, OBJ or PLY"),
    (rb"\$MeshFormat", "a Gmsh mesh", "save it as OFF, OBJ or PLY"),
    (rb"# \.PCD v", "a PCD point cloud", "save it as PLY"),
]
_REFUSED_TEXT = [
    (r"solid\b.*\s+facet normal", "an STL mesh", "save it as OFF, OBJ or PLY"),
    (r"MeshVersionFormatted", "a Medit mesh", "save it as OFF, OBJ or PLY"),
    (r"<[?!]?[A-Za-z][^\n]*>", "XML or HTML", "give the numbers as plain text"),
    (r"\{\\rtf", "a document in RTF", "save it as plain text"),
    (r"(?:.*\n){2}[RCPI][SUHZR][AE] +[0-9]+ .*\n *\(", "a Harwell-Boeing file", "convert it"),
    (r"(?:.*\n){0,5}?[HV]-representation", "a file of cdd or lrs", "give only its rows"),
    (r"(?:c .*\n)*p +(?:edge|col) +[0-9]", "a graph in DIMACS format", "give only its edges"),
]

_PREAMBLE = r"(?:[ \t]*(?:[%#].*)?\n)*[ \t]*"
"""Blank lines and comments."""

_POLYMAKE_SECTIONS = "FACETS|INPUT_FACES|POINTS|VERTICES|VERTICES_IN_FACETS"

_MARKS = [
    (Format.MATRIX_MARKET, r"(?im)^[ \t]*%+ ?matrixmarket\b"),
    # The second line tells it from a table with a last column of labels.
    (Format.SMS, rf"(?i)\A{_PREAMBLE}\d+[ \t]+\d+[ \t]+[MIRP]\s*(?:\Z|\n\s*\d+\s+\d+\s+[-+.\d])"),
    (Format.OCTAVE, r"(?m)^[ \t]*[#%]\s*name:.*\s+[#%]\s*type:"),
    (Format.PLY, r"\A\s*ply\s+(?:format|comment)\s"),
    (Format.OFF, r"(?m)^[ \t]*(?:ST)?C?N?4?n?OFF(?:[ \t]*(?:#.*)?$|\s*[0-9]+[ \t]+[0-9])"),
    (Format.OBJ, r"(?m)^[ \t]*(?:mtllib |(?:v(?:[ \t]+[-+.0-9]\S*){3}.*\s+(?:#.*\s+)*){2})"),
    (Format.POLYMAKE, r"(?m)^[ \t]*_(?:application|type)[ \t]+\w"),
    (Format.POLYMAKE, rf"(?m)^[ \t]*(?:{_POLYMAKE_SECTIONS})[ \t]*\n[ \t]*[-0-9{{(][^,;\n]*$"),
]
_SUFFIXES = {
    ".mtx": Format.MATRIX_MARKET,
    ".sms": Format.SMS,
    ".off": Format.OFF,
    ".obj": Format.OBJ,
    ".ply": Format.PLY,
}
_JSON = re.compile(r'\s*(?:\{\s*"(?:[^"\\\n]|\\.)*"\s*:|\[\s*\{\s*"[^"\n]*"\s*:)')
# A list begins a line, or follows a name and an equals sign.
_LISTS = re.compile(
    r"""(?mx) ^[ \t"]* (?: (?![%#]|//) [^\s=\[({][^\n=\[({]* = \s* )? (?:[A-Za-z][\w.]*)?
    (?: [\[({] \s* [\[({] | \[ [^\]\n]* (?: \][ \t,;"]*$ | $ | \][ \t,]*\[ )
      | \{ [^}\n]* \}[ \t,;"]*(?:$|\{)
      | \( [^)\n]*[\w'"] [ ,]+ [\w'"][^)\n]* \)[ \t,;"]*(?:$|\() )"""
)
_HEAD = 1 << 16
"""The marks of a format are sought among so many characters at the start."""


def suffix_of(path: Path) -> str:
    """The last suffix of a name but .gz, in lower case."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def open_file(path: Path) -> File:
    """Read a file and recognise its format. A known format that is not read is refused by name."""
    with our_errors():
        data = read_bytes(path)
        if binary := _binary_format(data, path):
            return File(path, binary, data=data)
        text = plain_text(as_text(data, str(path)))
    del data
    return File(path, _text_format(text, path), text)


def _binary_format(data: bytes, path: Path) -> Format | None:
    if re.match(rb"(?s)\x93NUMPY|PK\x03\x04.{26}[^\0]{1,200}?\.npy", data):
        return Format.NUMPY
    if re.match(rb"ply\s+(?:comment .*\s+)*format +binary", data):
        return Format.PLY
    for mark, what, advice in _REFUSED_BYTES:
        if re.match(mark, data):
            raise InputError(f"{path} is {what}, which is not read; {advice}")
    # Version 4 has no mark but its first number, which is below 5000, and a flag of 0 or 1.
    is_version_4 = suffix_of(path) == ".mat" and re.match(rb"(?s)..\0\0.{8}[\0\1]\0\0\0", data)
    if re.match(rb"MATLAB 5\.0 MAT-file", data) or is_version_4:
        return Format.MATLAB
    if suffix_of(path) == ".stl":
        raise InputError(f"{path} is an STL mesh, which is not read; save it as OFF, OBJ or PLY")
    return None


def _text_format(text: str, path: Path) -> Format:
    head = text[:_HEAD].lstrip() + "\n"
    for mark, what, advice in _REFUSED_TEXT:
        if re.match(mark, head):
            raise InputError(f"{path} is {what}, which is not read; {advice}")
    if _JSON.match(head):
        return Format.JSON
    for found, mark in _MARKS:
        if re.search(mark, head):
            return found
    if suffix_of(path) in _SUFFIXES:
        return _SUFFIXES[suffix_of(path)]
    if solver_layout(text):
        return Format.SOLUTIONS
    if re.search(r"(?m)^v(?: +[-+.0-9]\S*){3}", head) and re.search(r"(?m)^[fl] +-?[0-9]", text):
        return Format.OBJ
    if any(not _is_unit(match[0]) for match in _LISTS.finditer(head)):
        return Format.LISTS
    return Format.TABLE


def _is_unit(text: str) -> bool:
    """Whether this is a line such as x[m] or (in mm) above a table, and so no list."""
    return bool(re.fullmatch(r"\s*\w*(\[[^\W\d]+\]|\([^\d,'\"]+\))[\s,;]*", text))
