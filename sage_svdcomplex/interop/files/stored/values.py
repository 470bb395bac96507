"""The stored form of a list of exceptional values."""

from __future__ import annotations

from typing import Any

from m2bridge.literals import parse_rational

from ....arithmetic.exact import number_text
from ....exceptional.result import ExceptionalValues
from ....exceptional.univariate import Coefficients
from ....runtime.errors import InputError
from ....runtime.options import integer
from .evidence import decode_evidence, encode_evidence
from .tables import decode_table, encode_table


def encode_values(found: ExceptionalValues) -> dict[str, Any]:
    return {
        "parameter": found.parameter,
        "generic": encode_table(found.generic),
        "tables": [[[*map(number_text, f)], encode_table(t)] for f, t in found.tables.items()],
        "unsettled": [*map(number_text, found.unsettled)],
        "status": found.status,
        "evidence": encode_evidence(found.evidence),
    }


def decode_values(body: dict[str, Any]) -> ExceptionalValues:
    return ExceptionalValues(
        decode_table(body["generic"]),
        {_polynomial(f): decode_table(table) for f, table in body["tables"]},
        _polynomial(body["unsettled"]),
        decode_evidence(body["evidence"], body["status"]),
        str(body["parameter"]),
    )


def _polynomial(texts: list[str]) -> Coefficients:
    coefficients = tuple(integer(parse_rational(text), "a coefficient") for text in texts)
    if not coefficients or coefficients[-1] < 1:
        raise InputError("expected a polynomial whose last coefficient is positive")
    return coefficients
