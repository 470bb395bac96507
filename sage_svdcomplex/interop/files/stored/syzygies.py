"""The stored form of some linear syzygies, and of a source such as their ideal."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from m2bridge.sources import Source

from ....arithmetic.exact import ExactMatrix, number_text
from ....arithmetic.fields import Field
from ....entry.sources import presentation_of, source_from
from ....entry.syzygies import LinearSyzygies
from ....resolutions.linear.exterior import Tensors
from ....resolutions.linear.quadrics import Quadrics
from ....resolutions.linear.space import SyzygySpace
from ....runtime.errors import InputError
from ....runtime.options import integer
from ..decimals import exact_number
from .evidence import decode_evidence, encode_evidence
from .polynomials import integers
from .tables import decode_question, encode_question


def encode_source(source: Source) -> dict[str, Any]:
    return {"question": encode_question(presentation_of(source))}


def decode_source(body: dict[str, Any]) -> Source:
    return source_from(decode_question(body["question"]))


def encode_syzygies(found: LinearSyzygies) -> dict[str, Any]:
    space = found._space
    return {
        "i": space.i,
        "order": space.quadrics.order.tolist(),
        "quadrics": _encode_matrix(space.quadrics.matrix),
        "sets": space.basis.sets.astype(str).tolist(),
        "factors": space.basis.factors.tolist(),
        "basis": _encode_matrix(space.basis.matrix),
        "status": found.status,
        "evidence": encode_evidence(found.evidence),
        "question": encode_question(found._question),
    }


def decode_syzygies(body: dict[str, Any]) -> LinearSyzygies:
    question = decode_question(body["question"])
    field = Field(question.characteristic)
    i = integer(body["i"], "i", 1)
    n = len(question.variables)
    order = integers(body["order"], n)
    quadrics = _decode_matrix(body["quadrics"], field)
    if sorted(order) != list(range(n)) or quadrics.shape[1] != math.comb(n + 1, 2):
        raise InputError(f"expected an order of the {n} variables, and quadrics in them")
    matrix = _decode_matrix(body["basis"], field)
    sets = _indices(list(map(int, body["sets"])), matrix.shape[0], math.comb(n, i - 1))
    factors = _indices(body["factors"], matrix.shape[0], quadrics.shape[0])
    space = SyzygySpace(i, Quadrics(order, quadrics), Tensors(sets, factors, matrix))
    return LinearSyzygies(decode_evidence(body["evidence"], body["status"]), space, question)


def _encode_matrix(A: ExactMatrix) -> dict[str, Any]:
    return {
        "shape": A.shape,
        "rows": A.rows.tolist(),
        "columns": A.columns.tolist(),
        "values": list(map(number_text, A.values.tolist())),
    }


def _decode_matrix(body: dict[str, Any], field: Field) -> ExactMatrix:
    height, width = (integer(size, "a size", 0) for size in body["shape"])
    values = np.array([exact_number(text) for text in body["values"]], dtype=object)
    rows = _indices(body["rows"], len(values), height)
    columns = _indices(body["columns"], len(values), width)
    return ExactMatrix((height, width), rows, columns, values, field)


def _indices(listed: list[int], count: int, bound: int) -> np.ndarray:
    array = integers(listed, count)
    if count and not 0 <= int(array.min()) <= int(array.max()) < bound:
        raise InputError(f"expected indices from 0 below {bound}")
    return array
