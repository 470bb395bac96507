"""The stored form of the maps of a minimal resolution."""

from __future__ import annotations

import itertools
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from ....algebra.free_complex import FreeComplex, Ring
from ....algebra.polynomials import Polynomials
from ....arithmetic.fields import Field
from ....resolutions.result import MinimalResolution
from ....runtime.errors import InputError
from ....runtime.options import integer
from .polynomials import decode_matrix, encode_matrix, integers, matrix_in_pieces
from .tables import decode_table, encode_table

FORMAT = "svdcomplex-resolution"
VERSION = 1


def encode_resolution(F: MinimalResolution) -> dict[str, Any]:
    return _without_maps(F) | {"maps": [encode_matrix(A) for A in F._complex.maps]}


def resolution_in_pieces(F: MinimalResolution, more: dict[str, str]) -> Iterator[str]:
    """The JSON text of ``encode_resolution`` and of some ``more`` items, a little at a time."""
    yield json.dumps(_without_maps(F) | more, allow_nan=False).removesuffix("}") + ', "maps": ['
    for k, A in enumerate(F._complex.maps):
        yield ", " if k else ""
        yield from matrix_in_pieces(A)
    yield "]}"


def _without_maps(F: MinimalResolution) -> dict[str, Any]:
    ring = F._ring
    return {
        "format": FORMAT,
        "version": VERSION,
        "field": ring.field and asdict(ring.field),
        "complex": ring.is_complex,
        "variables": ring.names,
        "variable_degrees": ring.multidegrees,
        "heft": ring.heft,
        "generators": F.generators,
        "degrees": [rows.tolist() for rows in F._complex.multidegrees],
        "residuals": list(F.residuals.items()),
        "error_bounds": [[i, x if np.isfinite(x) else None] for i, x in F.error_bounds.items()],
        "table": encode_table(F.betti),
    }


def decode_resolution(body: dict[str, Any]) -> MinimalResolution:
    table = decode_table(body["table"])
    heft = tuple(integer(h, "the heft vector") for h in body["heft"])
    ring = Ring(
        body["field"] and Field(body["field"]["characteristic"], tuple(body["field"]["modulus"])),
        tuple(map(str, body["variables"])),
        tuple(
            map(
                tuple,
                integers(body["variable_degrees"], len(body["variables"]), len(heft)).tolist(),
            )
        ),
        heft,
        bool(body["complex"]),
    )
    degrees = [integers(rows, len(rows), len(heft)) for rows in body["degrees"]]
    counts = Counter((i, tuple(d)) for i, rows in enumerate(degrees) for d in rows.tolist())
    if counts != Counter(table.multigraded):
        raise InputError("the degrees of the generators are not those of the table")
    pairs = zip(body["maps"], itertools.pairwise(degrees), strict=True)
    return MinimalResolution(
        table,
        tuple(integers(body["generators"], len(degrees[0])).tolist()),
        FreeComplex(ring, tuple(degrees), tuple(_decode_map(A, ring, *pair) for A, pair in pairs)),
        {integer(i, "i"): float(x) for i, x in body["residuals"]},
        {integer(i, "i"): np.inf if x is None else float(x) for i, x in body["error_bounds"]},
    )


def _decode_map(
    body: dict[str, Any], ring: Ring, target: np.ndarray, source: np.ndarray
) -> Polynomials:
    A = decode_matrix(body, (len(target), len(source)), len(ring.names), ring.field is not None)
    degrees = (np.array(body["monomials"]) @ ring.multidegrees)[body["which"]]
    if (target[A.rows] + degrees != source[A.columns]).any():
        raise InputError("a term does not have the degree of its row and column")
    return A
