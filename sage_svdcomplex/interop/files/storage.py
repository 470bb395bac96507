"""Saving and loading. Our own format is versioned JSON, exact and with no pickle."""

from __future__ import annotations

import itertools
import json
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from m2bridge.sources import Source
from m2bridge.text import read_text

from ...betti.table import BettiTable
from ...complexes.integral import IntegralHomology
from ...complexes.matrix_complex import MatrixComplex, with_strands_converted
from ...complexes.results import Decomposition, Homology
from ...derived.result import DerivedTable
from ...entry.syzygies import LinearSyzygies
from ...exceptional.result import ExceptionalPrimes, ExceptionalValues
from ...macaulay2.errors import our_errors
from ...resolutions.result import MinimalResolution
from ...runtime import latex, memory
from ...runtime.errors import InputError, SVDComplexError
from ...runtime.options import choice, integer
from ...runtime.outputs import SIGNATURE, signed, write_output
from ...version import __version__
from ..macaulay2.saved import saved_program
from ..surveys import Place, are_strands, is_survey, place_name, results
from .stored import complexes, derived, resolutions, surveys, syzygies, tables
from .stored.values import decode_values, encode_values

FORMAT = "svdcomplex"
VERSION = 1

Stored = (
    MatrixComplex
    | dict[Any, Any]
    | list[Any]
    | tuple[Any, ...]
    | Homology
    | IntegralHomology
    | BettiTable
    | DerivedTable
    | MinimalResolution
    | LinearSyzygies
    | Source
    | ExceptionalPrimes
    | ExceptionalValues
)

_COMMENT_MARKS = {".m2": "--", ".tex": "%"}
_RECORD_LINE = re.compile(r"^(?:--|%) \|(.*)\|$", re.MULTILINE)
_RECORD_WIDTH = 100
_GZIP_FORMAT = 16 + zlib.MAX_WBITS


def save(value: Stored, path: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write a result, such as a table, a resolution or a complex; or lists and dicts of results.

    The file is for Macaulay2 if its name ends in ``.m2``, for LaTeX if in ``.tex``, and otherwise
    JSON. A further ``.gz`` compresses it. It is whole or untouched. A file that holds anything but
    an output of ours is replaced only with ``overwrite``.

    >>> import pathlib, tempfile
    >>> from sage_svdcomplex import simplicial_complex
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(simplicial_complex([[0, 1, 2]]), f"{folder}/triangle.tex")
    ...     "leftarrow" in pathlib.Path(folder, "triangle.tex").read_text()
    True

    In Sage::

        sage: from sage_svdcomplex import load as load_file, save as save_file
        sage: path = tmp_filename(ext=".json")
        sage: save_file(ChainComplex([matrix(QQ, [[1, 2]])]), path)
        sage: load_file(path).to_sage().differential(0)
        [1 2]
    """
    path = Path(path)
    name = path.name.lower()
    suffix = Path(name.removesuffix(".gz")).suffix
    value = with_strands_converted(value)
    with memory.limited_to(None), memory.for_step(f"saving {path}"):
        list(results(value))  # A survey with a bad key, or with no end, is refused here.
        pieces = (text.encode() for text in _texts(value, suffix))
        write_output(path, _compressed(pieces) if name.endswith(".gz") else pieces, overwrite)


def _texts(value: Stored, suffix: str) -> Iterable[str]:
    """The content of a file with this suffix. The maps of a resolution are encoded as they go."""
    if suffix in _COMMENT_MARKS:
        return [_as_source(value, suffix)]
    if isinstance(value, MinimalResolution):
        pieces = resolutions.resolution_in_pieces(value, {"release": __version__})
        return itertools.chain(pieces, ["\n"])
    return [_as_json(value), "\n"]


def _compressed(pieces: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(1, wbits=_GZIP_FORMAT)
    yield from map(compressor.compress, pieces)
    yield compressor.flush()


def load(path: str | os.PathLike[str]) -> Stored:
    """Read what ``save`` wrote. No code is run, so a resolution for Macaulay2 is left to that.

    >>> import tempfile
    >>> from sage_svdcomplex import save, simplicial_complex
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(simplicial_complex([[0, 1, 2]]), f"{folder}/triangle.json")
    ...     load(f"{folder}/triangle.json")
    Complex over QQ: 3 <- 3 <- 1 in degrees 0 to 2
    """
    with our_errors():
        text = read_text(Path(path))
    is_source = SIGNATURE.match(text)
    try:
        document = json.loads("".join(_RECORD_LINE.findall(text)) if is_source else text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    if is_source and isinstance(document, dict) and "table_of" in document:
        raise InputError(
            f"the maps in {path} are a Macaulay2 program, which load does not run; give it to "
            "minimal_resolution as a pathlib.Path, or save the resolution as .json"
        )
    return decode(document, str(path))


def _as_json(value: Stored) -> str:
    return json.dumps(encode(value), allow_nan=False)


def _as_source(value: Stored, suffix: str) -> str:
    """Macaulay2 or LaTeX, and then our own document as a comment, from which ``load`` reads."""
    if suffix == ".m2" and isinstance(value, MinimalResolution):
        # The maps would take several times the room once more.
        record = json.dumps(encode(value.betti) | {"table_of": "a resolution"})
    else:
        record = _as_json(value)
    if suffix == ".m2":
        source = saved_program(value)
    else:
        source = "\n".join(itertools.starmap(_displayed, results(value)))
    mark = _COMMENT_MARKS[suffix]
    lines = [source, f"{mark} The same with its input, for sage_svdcomplex.load:"]
    for start in range(0, len(record), _RECORD_WIDTH):
        lines.append(f"{mark} |{record[start : start + _RECORD_WIDTH]}|")
    # The text is copied as it is joined, signed and encoded.
    with memory.reserved(2 * sum(map(len, lines)), f"the text of a {suffix} file"):
        return signed("\n".join([*lines, ""]), mark)


def _displayed(place: Place, result: object) -> str:
    """A result as a displayed formula, after its place in a survey."""
    if not hasattr(result, "_latex_"):
        name = "a dict of strands" if are_strands(result) else type(result).__name__
        raise InputError(f"{name} has no LaTeX; expected another ending, such as .json")
    label = rf"{latex.text(place_name(place))} \quad " if place else ""
    return rf"\[ {label}{result._latex_()} \]"


def encode(value: Any) -> dict[str, Any]:
    """The JSON document of anything that can be saved."""
    value = with_strands_converted(value)
    head: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    if isinstance(value, BettiTable):
        document = head | {"kind": "table"} | tables.encode_table(value)
    elif isinstance(value, DerivedTable):
        document = head | {"kind": "derived table"} | derived.encode_derived(value)
    elif isinstance(value, MinimalResolution):
        document = resolutions.encode_resolution(value)
    elif isinstance(value, ExceptionalPrimes):
        document = head | {"kind": "primes"} | tables.encode_primes(value)
    elif isinstance(value, ExceptionalValues):
        document = head | {"kind": "values"} | encode_values(value)
    elif isinstance(value, LinearSyzygies):
        document = head | {"kind": "linear syzygies"} | syzygies.encode_syzygies(value)
    elif isinstance(value, Source):
        document = head | {"kind": "source"} | syzygies.encode_source(value)
    elif isinstance(value, MatrixComplex):
        document = head | {"kind": "complex"} | complexes.encode_complex(value)
    elif isinstance(value, Decomposition):
        raise InputError("a decomposition cannot be saved whole; save its normal_form")
    elif isinstance(value, Homology):
        document = head | {"kind": "homology"} | complexes.encode_homology(value)
    elif isinstance(value, IntegralHomology):
        document = head | {"kind": "integral homology"} | complexes.encode_integral_homology(value)
    elif is_survey(value):
        document = head | {"kind": "survey"} | surveys.encode_survey(value, encode)
    elif are_strands(value):
        strands = [
            [integer(d, "the degree of a strand"), complexes.encode_complex(C)]
            for d, C in value.items()
        ]
        document = head | {"kind": "strands", "strands": strands}
    else:
        raise InputError(
            "expected a complex, a dict of strands or a Betti table, or a resolution, a homology "
            f"or another of our results, or a list or dict of such; not {type(value).__name__}"
        )
    return document | {"release": __version__}


def _decode_strands(body: dict[str, Any]) -> dict[int, MatrixComplex]:
    return {integer(d, "a degree"): complexes.decode_complex(C) for d, C in body["strands"]}


_DECODERS: dict[str, Callable[[dict[str, Any]], Stored]] = {
    "table": tables.decode_table,
    "derived table": derived.decode_derived,
    "complex": complexes.decode_complex,
    "strands": _decode_strands,
    "linear syzygies": syzygies.decode_syzygies,
    "source": syzygies.decode_source,
    "primes": tables.decode_primes,
    "values": decode_values,
    "homology": complexes.decode_homology,
    "integral homology": complexes.decode_integral_homology,
    "survey": lambda body: surveys.decode_survey(body, decode),
}


def decode(document: Any, name: str) -> Stored:
    versions = {FORMAT: (VERSION,), resolutions.FORMAT: resolutions.VERSIONS}
    if not isinstance(document, dict) or document.get("format") not in list(versions):
        raise InputError(f"{name} is not a file of sage-svdcomplex")
    if document.get("version") not in (known := versions[document["format"]]):
        raise InputError(
            f"{name} has format version {document.get('version')!r:.20}; "
            f"this release reads {' and '.join(map(str, known))}"
        )
    try:
        if document["format"] == resolutions.FORMAT:
            return resolutions.decode_resolution(document)
        return _DECODERS[choice(document["kind"], "the kind", list(_DECODERS))](document)
    except SVDComplexError as error:
        raise type(error)(f"{name}: {error}") from None
    except (
        LookupError,
        TypeError,
        ValueError,
        ArithmeticError,
        AttributeError,
        RecursionError,
    ) as error:
        raise InputError(f"{name} is damaged: {type(error).__name__}: {error!s:.100}") from None
