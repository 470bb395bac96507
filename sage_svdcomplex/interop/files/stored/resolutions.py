"""The stored form of the maps of a minimal resolution."""

from __future__ import annotations

import itertools
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, replace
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
VERSIONS = (1, 2)
"""Version 1 has the polynomial rings over QQ, prime fields and doubles; version 2 has the rest."""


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
    document = {
        "format": FORMAT,
        "version": 1,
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
    if ring.is_plain:
        return document
    return document | {
        "version": 2,
        "skew": ring.skew,
        "relations": _encode_row(ring.relations),
        "parameters": ring.parameters,
        "equations": _encode_row(ring.equations),
        "field_name": ring.given_field_name,
    }


def _encode_row(A: Polynomials | None) -> dict[str, Any] | None:
    return None if A is None else encode_matrix(A)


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
    if body["version"] > 1:
        ring = _with_presentation(ring, body)
    elif not ring.is_plain:
        raise InputError(f"version 1 has no resolutions over {ring.field_name}")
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


def _with_presentation(ring: Ring, body: dict[str, Any]) -> Ring:
    """The ring with what version 2 adds to it."""
    skew = tuple(integers(body["skew"], len(body["skew"])).tolist())
    if ring.field is None or not set(skew) <= set(range(len(ring.names))):
        raise InputError("expected an exact field, and skew variables that are the ring's")
    parameters = tuple(map(str, body["parameters"]))
    ring = replace(ring, skew=skew, parameters=parameters, given_field_name=str(body["field_name"]))
    return replace(
        ring,
        relations=_decode_row(body["relations"], ring.exponent_count, ring),
        equations=_decode_row(body["equations"], len(parameters), ring),
    )


def _decode_row(body: dict[str, Any] | None, variables: int, ring: Ring) -> Polynomials | None:
    if body is None:
        return None
    return _decode_terms(body, (1, body["columns"][-1] + 1), variables, ring)


def _decode_terms(
    body: dict[str, Any], shape: tuple[int, int], variables: int, ring: Ring
) -> Polynomials:
    field = ring.field
    A = decode_matrix(body, shape, variables, field is not None)
    if field and field.modulus:
        order = field.characteristic**field.degree
        if not all(c.denominator == 1 and 0 < c < order for c in A.coefficients.tolist()):
            raise InputError(f"a coefficient is not the code of a nonzero element of {field}")
    return A


def _decode_map(
    body: dict[str, Any], ring: Ring, target: np.ndarray, source: np.ndarray
) -> Polynomials:
    A = _decode_terms(body, (len(target), len(source)), ring.exponent_count, ring)
    monomials = np.array(body["monomials"])[:, : len(ring.names)]
    degrees = (monomials @ ring.multidegrees)[body["which"]]
    if (target[A.rows] + degrees != source[A.columns]).any():
        raise InputError("a term does not have the degree of its row and column")
    return A
