"""The stored form of a complex of matrices, and of its homology."""

from __future__ import annotations

import itertools
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy import sparse

from ....arithmetic.exact import ExactMatrix, number_text
from ....arithmetic.fields import Field
from ....arithmetic.matrices import DOUBLE, Matrix, is_sparse, pattern
from ....arithmetic.precise import multiprecision
from ....betti.question import StrandOrigin
from ....complexes.integral import IntegralHomology
from ....complexes.matrix_complex import MatrixComplex
from ....complexes.results import Homology
from ....runtime import memory
from ....runtime.errors import InputError
from ....runtime.options import choice, integer
from ..decimals import exact_number
from .tables import decode_margin, decode_origin, encode_margin, encode_origin


def encode_homology(found: Homology) -> dict[str, Any]:
    return {
        "homology": list(found.homology.items()),
        "ranks": list(found.ranks.items()),
        "status": found.status,
        "assumed_error": found.assumed_error,
        "margins": [[i, encode_margin(margin)] for i, margin in found.margins.items()],
        "complex": encode_complex(found.complex),
    }


def decode_homology(body: dict[str, Any]) -> Homology:
    found = Homology(
        decode_complex(body["complex"]),
        {integer(i, "a degree"): integer(rank, "a rank", 0) for i, rank in body["ranks"]},
        choice(body["status"], "the status", ["proved", "checked", "numerical"]),
        {integer(i, "a degree"): decode_margin(margin) for i, margin in body["margins"]},
        assumed_error=body["assumed_error"] and str(body["assumed_error"]),
    )
    if found.homology != dict(body["homology"]):
        raise InputError("the ranks do not give this homology")
    return found


def encode_integral_homology(found: IntegralHomology) -> dict[str, Any]:
    return {
        "homology": list(found.homology.items()),
        "torsion": [[i, list(map(number_text, factors))] for i, factors in found.torsion.items()],
        "ranks": list(found.ranks.items()),
        "complex": encode_complex(found.complex),
    }


def decode_integral_homology(body: dict[str, Any]) -> IntegralHomology:
    C = decode_complex(body["complex"])
    ranks = {integer(i, "a degree"): integer(rank, "a rank", 0) for i, rank in body["ranks"]}
    torsion = {
        integer(i, "a degree"): tuple(integer(exact_number(x), "an order", 2) for x in factors)
        for i, factors in body["torsion"]
    }
    for i, factors in torsion.items():
        is_chain = all(later % earlier == 0 for earlier, later in itertools.pairwise(factors))
        if not is_chain or len(factors) > ranks.get(i - C.step, 0):
            raise InputError(f"the torsion in degree {i} is no list of invariant factors of a map")
    found = IntegralHomology(C, ranks, torsion)
    if found.homology != dict(body["homology"]):
        raise InputError("the ranks do not give this homology")
    return found


def encode_complex(C: MatrixComplex) -> dict[str, Any]:
    cut = {"cut_at": sorted(C._cut_at)} if C._cut_at else {}
    origin = {"origin": encode_origin(C._origin)} if isinstance(C._origin, StrandOrigin) else {}
    return (
        cut
        | origin
        | {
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
    )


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


def decode_complex(body: dict[str, Any]) -> MatrixComplex:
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
    C._being_cut_at(integer(i, "a degree") for i in body.get("cut_at", ()))
    if "origin" in body:
        C._origin = decode_origin(body["origin"])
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
