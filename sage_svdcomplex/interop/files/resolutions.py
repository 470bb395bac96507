"""The stored form of the maps of a minimal resolution. ``docs/formats.md`` defines it."""

from __future__ import annotations

import itertools
from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np

from m2bridge.polynomials import Polynomials

from ...linalg.arithmetic.blocks import unique_rows
from ...linalg.arithmetic.exact import number_text
from ...linalg.arithmetic.fields import INT64_BOUND, Field
from ...resolutions.result import MinimalResolution, Ring
from ...runtime.errors import InputError
from ...runtime.options import integer
from ...syzygies.table import BettiTable
from .decimals import exact_number

FORMAT = "svdcomplex-resolution"
VERSION = 1


def encode_resolution(F: MinimalResolution) -> dict[str, Any]:
    """All but its table."""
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
        "degrees": [rows.tolist() for rows in F._multidegrees],
        "residuals": list(F.residuals.items()),
        "error_bounds": [[i, x if np.isfinite(x) else None] for i, x in F.error_bounds.items()],
        "maps": [_encode_map(A, ring) for A in F._maps],
    }


def _encode_map(A: Polynomials, ring: Ring) -> dict[str, Any]:
    monomials, which = unique_rows(A.exponents)
    body = {"monomials": monomials, "rows": A.rows, "columns": A.columns, "which": which}
    if ring.is_complex:
        body |= {"coefficients": A.coefficients.real, "imaginary": A.coefficients.imag}
    elif A.coefficients.dtype == object:
        body["coefficients"] = np.array(list(map(number_text, A.coefficients)), dtype=object)
    else:
        body["coefficients"] = A.coefficients
    return {name: array.tolist() for name, array in body.items()}


def decode_resolution(body: dict[str, Any], table: BettiTable) -> MinimalResolution:
    heft = tuple(integer(h, "the heft vector") for h in body["heft"])
    ring = Ring(
        body["field"] and Field(body["field"]["characteristic"], tuple(body["field"]["modulus"])),
        tuple(map(str, body["variables"])),
        tuple(
            map(
                tuple,
                _integers(body["variable_degrees"], len(body["variables"]), len(heft)).tolist(),
            )
        ),
        heft,
        bool(body["complex"]),
    )
    degrees = [_integers(rows, len(rows), len(heft)) for rows in body["degrees"]]
    counts = Counter((i, tuple(d)) for i, rows in enumerate(degrees) for d in rows.tolist())
    if counts != Counter(table.multigraded):
        raise InputError("the degrees of the generators are not those of the table")
    pairs = zip(body["maps"], itertools.pairwise(degrees), strict=True)
    return MinimalResolution(
        table,
        tuple(_integers(body["generators"], len(degrees[0])).tolist()),
        ring,
        tuple(degrees),
        tuple(_decode_map(A, ring, *pair) for A, pair in pairs),
        {integer(i, "i"): float(x) for i, x in body["residuals"]},
        {integer(i, "i"): np.inf if x is None else float(x) for i, x in body["error_bounds"]},
    )


def _decode_map(
    body: dict[str, Any], ring: Ring, target: np.ndarray, source: np.ndarray
) -> Polynomials:
    count = len(body["coefficients"])
    rows, columns, which = (_integers(body[name], count) for name in ("rows", "columns", "which"))
    monomials = _integers(body["monomials"], len(body["monomials"]), len(ring.names))
    if (
        min(part.min() for part in (rows, columns, which, monomials)) < 0
        or (np.diff(columns) < 0).any()
    ):
        raise InputError("expected terms that are sorted by column, with no negative place")
    if (target[rows] + (monomials @ ring.multidegrees)[which] != source[columns]).any():
        raise InputError("a term does not have the degree of its row and column")
    exponents = monomials.astype(np.min_scalar_type(-1 - int(monomials.max())))[which]
    return Polynomials(
        (len(target), len(source)), rows, columns, exponents, _coefficients(body, ring)
    )


def _coefficients(body: dict[str, Any], ring: Ring) -> np.ndarray:
    listed = body["coefficients"]
    if ring.field is None:
        values = np.array(listed, dtype=float)
        values = (
            values + 1j * np.array(body["imaginary"], dtype=float) if ring.is_complex else values
        )
        if not np.isfinite(values).all():
            raise InputError("a coefficient is not finite")
        return values
    if not isinstance(listed[0], str) and max(map(abs, listed)) < INT64_BOUND:
        return _integers(listed, len(listed))
    return np.array([exact_number(str(text)) for text in listed], dtype=object)


def _integers(listed: Any, *shape: int) -> np.ndarray:
    array = np.array(listed)
    if array.size and (array.dtype != np.int64 or array.shape != shape):
        raise InputError(f"expected {' x '.join(map(str, shape))} integers, not {listed!r:.40}")
    return array.astype(np.int64).reshape(shape)
