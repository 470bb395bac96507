"""Our own file format: versioned JSON, exact and with no pickle. ``docs/formats.md`` defines it."""

from __future__ import annotations

import json
import math
import os
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from m2bridge.literals import parse_rational
from m2bridge.text import read_text

from ...linalg.arithmetic.exact import ExactMatrix, number_text
from ...linalg.arithmetic.fields import Field
from ...linalg.arithmetic.matrices import DOUBLE, Matrix, is_sparse, pattern
from ...linalg.arithmetic.precise import multiprecision
from ...linalg.complexes.matrix_complex import MatrixComplex, with_strands_converted
from ...linalg.ranks.rule import Margin
from ...primes.result import ExceptionalPrimes
from ...resolutions.result import MinimalResolution
from ...runtime import memory
from ...runtime.atomic import atomic_write
from ...runtime.errors import InputError, SVDComplexError
from ...runtime.options import choice, integer
from ...syzygies.betti import our_errors
from ...syzygies.evidence import Evidence
from ...syzygies.table import BettiTable, Refinement
from ...syzygies.window import Window
from ..macaulay2.resolutions import resolution_program
from . import resolutions
from .decimals import exact_number

FORMAT = "svdcomplex"
VERSION = 1

_EVIDENCE = "route", "shown", "unproved"

Stored = (
    MatrixComplex | BettiTable | dict[int, MatrixComplex] | MinimalResolution | ExceptionalPrimes
)


def save(value: Stored, path: str | os.PathLike[str]) -> None:
    """Write a complex, a dict of strands, a Betti table, a resolution or a list of primes.

    The file is whole or untouched. A resolution is written for Macaulay2 if the name ends in
    ``.m2``. In Sage::

        sage: from sage_svdcomplex import load as load_file, save as save_file
        sage: path = tmp_filename(ext=".json")
        sage: save_file(ChainComplex([matrix(QQ, [[1, 2]])]), path)
        sage: load_file(path).to_sage().differential(0)
        [1 2]
    """
    if isinstance(value, MinimalResolution) and Path(path).suffix == ".m2":
        text = resolution_program(value).rstrip()
    else:
        text = json.dumps(encode(value), allow_nan=False)
    with atomic_write(Path(path)) as file:
        file.write(text.encode() + b"\n")


def load(path: str | os.PathLike[str]) -> Stored:
    """Read what ``save`` wrote."""
    return decode(read_json(Path(path)), str(path))


def read_json(path: Path, parse_float: Callable[[str], Any] = float) -> Any:
    with our_errors():
        text = read_text(path)
    try:
        return json.loads(text, parse_int=parse_rational, parse_float=parse_float)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None


def encode(value: Any) -> dict[str, Any]:
    head, value = {"format": FORMAT, "version": VERSION}, with_strands_converted(value)
    if isinstance(value, BettiTable):
        return head | {"kind": "table"} | _encode_table(value)
    if isinstance(value, MinimalResolution):
        return resolutions.encode_resolution(value) | {"table": _encode_table(value.betti)}
    if isinstance(value, ExceptionalPrimes):
        return head | {"kind": "primes"} | _encode_primes(value)
    if isinstance(value, MatrixComplex):
        return head | {"kind": "complex"} | _encode_complex(value)
    if isinstance(value, Mapping) and all(isinstance(C, MatrixComplex) for C in value.values()):
        strands = [
            [integer(d, "the degree of a strand"), _encode_complex(C)] for d, C in value.items()
        ]
        return head | {"kind": "strands", "strands": strands}
    raise InputError(
        "expected a complex, a dict of strands or a Betti table, or a resolution; not "
        f"{type(value).__name__}"
    )


def decode(document: Any, name: str) -> Stored:
    versions = {FORMAT: VERSION, resolutions.FORMAT: resolutions.VERSION}
    if not isinstance(document, dict) or document.get("format") not in list(versions):
        raise InputError(f"{name} is not a file of sage-svdcomplex")
    if document.get("version") != (version := versions[document["format"]]):
        raise InputError(
            f"{name} has format version {document.get('version')!r:.20}; "
            f"this release reads {version}"
        )
    try:
        if document["format"] == resolutions.FORMAT:
            return resolutions.decode_resolution(document, _decode_table(document["table"]))
        kind = choice(document["kind"], "the kind", ["table", "complex", "strands", "primes"])
        if kind == "primes":
            return _decode_primes(document)
        if kind == "strands":
            return {integer(d, "a degree"): _decode_complex(C) for d, C in document["strands"]}
        return _decode_table(document) if kind == "table" else _decode_complex(document)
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


def encode_margin(margin: Margin) -> dict[str, float | None]:
    return {name: float(x) if math.isfinite(x) else None for name, x in vars(margin).items()}


def _encode_table(table: BettiTable) -> dict[str, Any]:
    cells, refinement = table.window.cells, table._refinement
    window = asdict(table.window) | {"cells": None if cells is None else sorted(cells)}
    if table.window.row_limit is None:
        del window["row_limit"]
    body: dict[str, Any] = {
        "betti": [[i, d, count] for (i, d), count in table.entries.items()],
        "status": table.status,
        "method": table.method,
        "partial": table.is_partial,
        "window": window,
        "nonminimal": table.nonminimal and _encode_table(replace(table.nonminimal, _evidence=None)),
        "hilbert_function": table.hilbert_function,
        "margins": {place: encode_margin(margin) for place, margin in table.margins.items()},
    }
    for name in "assumed_error", "through_degree":
        if getattr(table, name) is not None:
            body[name] = getattr(table, name)
    if table._evidence:
        body["evidence"] = {name: getattr(table.evidence, name) for name in _EVIDENCE}
    if refinement:
        body["heft"] = list(refinement.heft)
        body["multigraded"] = [[i, list(d), n] for (i, d), n in table.multigraded.items()]
    return body


def _decode_refinement(body: dict[str, Any], entries: Mapping[Any, int]) -> Refinement | None:
    if "multigraded" not in body:
        return None
    refinement = Refinement(
        tuple(integer(h, "the heft vector") for h in body["heft"]),
        {
            (integer(i, "i"), tuple(integer(c, "a degree") for c in d)): integer(n, "a count", 0)
            for i, d, n in body["multigraded"]
        },
    )
    sums: Counter[Any] = Counter()
    for place, count in refinement.entries.items():
        sums[refinement.cell(place)] += count
    if sums != Counter(entries):
        raise InputError("the multigraded numbers do not add up to the table")
    return refinement


def _decode_table(body: dict[str, Any]) -> BettiTable:
    limits = dict(body["window"])
    cells = limits.pop("cells")
    if cells is not None:
        cells = frozenset((integer(i, "i"), integer(d, "a degree")) for i, d in cells)
    limits = {name: None if x is None else integer(x, name) for name, x in limits.items()}
    window = Window(**limits, cells=cells)
    margins = {
        place: Margin(**{name: math.inf if x is None else float(x) for name, x in margin.items()})
        for place, margin in body["margins"].items()
    }
    entries = {
        (integer(i, "i"), integer(d, "a degree")): integer(n, "a count", 0)
        for i, d, n in body["betti"]
    }
    nonminimal = _decode_table(body["nonminimal"]) if body["nonminimal"] else None
    table = BettiTable(
        entries,
        body["status"],
        body["method"],
        window,
        nonminimal,
        margins,
        body["hilbert_function"],
        _decode_refinement(body, entries),
        str(body["assumed_error"]) if "assumed_error" in body else None,
        integer(body["through_degree"], "through_degree") if "through_degree" in body else None,
    )
    return table._with_evidence(_decode_evidence(body)) if "evidence" in body else table


def _decode_evidence(body: dict[str, Any]) -> Evidence:
    route, shown, unproved = (body["evidence"][name] for name in _EVIDENCE)
    sentences = (tuple(map(str, some)) for some in (shown, unproved))
    evidence = Evidence(str(route), next(sentences), next(sentences), body["status"] == "numerical")
    if evidence.status != body["status"]:
        raise InputError(f"the evidence does not give the status {body['status']!r:.20}")
    return evidence


def _encode_primes(found: ExceptionalPrimes) -> dict[str, Any]:
    return {
        "generic": _encode_table(found.generic),
        "tables": [[number_text(p), _encode_table(table)] for p, table in found.tables.items()],
        "unsettled": number_text(found.unsettled),
        "status": found.status,
        "evidence": {name: getattr(found.evidence, name) for name in _EVIDENCE},
    }


def _decode_primes(body: dict[str, Any]) -> ExceptionalPrimes:
    tables = {integer(parse_rational(p), "a prime", 2): _decode_table(t) for p, t in body["tables"]}
    unsettled = integer(parse_rational(body["unsettled"]), "unsettled", 1)
    return ExceptionalPrimes(
        _decode_table(body["generic"]), tables, unsettled, _decode_evidence(body)
    )


def _encode_complex(C: MatrixComplex) -> dict[str, Any]:
    return {
        "step": C.step,
        "dimensions": list(C.dimensions.items()),
        "field": C.field and asdict(C.field),
        "precision": C.precision,
        "ranks": C._known_ranks and list(C._known_ranks.items()),
        "maps": [
            [i, _encode_entries(A, C.precision or DOUBLE)]
            for i, A in zip(C.degrees[1:], C.maps, strict=True)
        ],
    }


def _encode_entries(A: Matrix, bits: int) -> list[list[Any]]:
    if isinstance(A, ExactMatrix):
        return [[i, j, number_text(x)] for i, j, x in A.triples()]
    rows, columns = pattern(A)
    values = np.asarray(A[rows, columns]).ravel().tolist() if len(rows) else []
    texts = (
        [
            multiprecision.decimal_text(part, bits)
            for part in ([x.real, x.imag] if x.imag else [x.real])
        ]
        for x in values
    )
    return [
        [i, j, *text] for i, j, text in zip(rows.tolist(), columns.tolist(), texts, strict=True)
    ]


def _decode_complex(body: dict[str, Any]) -> MatrixComplex:
    sizes = {
        integer(i, "a degree"): integer(size, "a dimension", 0) for i, size in body["dimensions"]
    }
    memory.require(64 * sum(sizes.values()), "a complex of these dimensions")
    step, bits = body["step"], body["precision"]
    field = body["field"] and Field(
        body["field"]["characteristic"], tuple(body["field"]["modulus"])
    )
    if (field is None) == (bits is None):
        raise InputError("expected either a field or a precision")
    maps = {
        i: _decode_entries(entries, (sizes[i + step], sizes[i]), field, bits)
        for i, entries in body["maps"]
    }
    C = MatrixComplex(maps, step=step, dimensions=sizes, field=field, precision=bits)
    if body.get("ranks"):
        C._having_ranks(
            {integer(i, "a degree"): integer(rank, "a rank", 0) for i, rank in body["ranks"]}
        )
    return C


def _decode_entries(
    entries: list[Any], shape: tuple[int, int], field: Field | None, bits: int
) -> Matrix:
    places = [(integer(i, "a row", 0), integer(j, "a column", 0)) for i, j, *_ in entries]
    if len(set(places)) < len(places) or any(i >= shape[0] or j >= shape[1] for i, j in places):
        raise InputError(
            f"an entry is repeated, or lies outside its {shape[0]} x {shape[1]} matrix"
        )
    rows, columns = np.array(places, dtype=np.int64).reshape(-1, 2).T
    if field is not None:
        return ExactMatrix(
            shape, rows, columns, [exact_number(text) for _, _, text in entries], field
        )
    values = [multiprecision.parse_decimal(entry[2:], bits) for entry in entries]
    if bits > DOUBLE:
        memory.require(200 * shape[0] * shape[1], "a matrix in high precision")
        matrix = np.zeros(shape, dtype=object)
        matrix[rows, columns] = values
        return matrix
    result = sparse.csr_matrix((np.array(values) + 0.0, (rows, columns)), shape=shape)
    return result if is_sparse(result) else result.toarray()
