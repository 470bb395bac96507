"""The stored form of a Betti table, with its evidence and its question; and of a list of primes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from m2bridge.literals import parse_rational

from ....algebra.polynomials import Polynomials
from ....algebra.window import Window
from ....arithmetic.exact import number_text
from ....betti.question import Multidegrees, Question, StrandOrigin
from ....betti.table import BettiTable, Refinement
from ....exceptional.result import ExceptionalPrimes
from ....ranks.rule import Margin
from ....runtime.errors import InputError
from ....runtime.options import integer
from .evidence import decode_evidence, encode_evidence
from .polynomials import decode_matrix, encode_matrix, integers


def encode_margin(margin: Margin) -> dict[str, float | None]:
    return {name: float(x) if math.isfinite(x) else None for name, x in vars(margin).items()}


def decode_margin(body: dict[str, Any]) -> Margin:
    return Margin(**{name: math.inf if x is None else float(x) for name, x in body.items()})


def encode_table(table: BettiTable) -> dict[str, Any]:
    refinement = table._refinement
    # The nonminimal table shares these two, so they are stored once.
    nonminimal = table.nonminimal and replace(table.nonminimal, _evidence=None, _question=None)
    body: dict[str, Any] = {
        "betti": [[i, d, count] for (i, d), count in table.entries.items()],
        "status": table.status,
        "method": table.method,
        "partial": table.is_partial,
        "window": _encode_window(table.window),
        "nonminimal": nonminimal and encode_table(nonminimal),
        "hilbert_function": table.hilbert_function,
        "margins": {place: encode_margin(margin) for place, margin in table.margins.items()},
    }
    for name in "assumed_error", "through_degree":
        if getattr(table, name) is not None:
            body[name] = getattr(table, name)
    if table._evidence:
        body["evidence"] = encode_evidence(table.evidence)
    if refinement:
        body["heft"] = list(refinement.heft)
        body["multigraded"] = [[i, list(d), n] for (i, d), n in table.multigraded.items()]
    if table._question:
        body["question"] = encode_question(table._question)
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


def _encode_window(window: Window) -> dict[str, Any]:
    body = asdict(window) | {"cells": None if window.cells is None else sorted(window.cells)}
    if window.row_limit is None:
        del body["row_limit"]
    return body


def _decode_window(body: dict[str, Any]) -> Window:
    limits = dict(body)
    cells = limits.pop("cells")
    if cells is not None:
        cells = frozenset((integer(i, "i"), integer(d, "a degree")) for i, d in cells)
    limits = {name: None if x is None else integer(x, name) for name, x in limits.items()}
    return Window(**limits, cells=cells)


def encode_origin(origin: StrandOrigin) -> dict[str, Any]:
    return {
        "degree": origin.degree,
        "degrees": origin.degrees,
        "window": _encode_window(origin.window),
        "is_lifted": origin.is_lifted,
        "question": encode_question(origin.question),
    }


def decode_origin(body: dict[str, Any]) -> StrandOrigin:
    return StrandOrigin(
        integer(body["degree"], "a degree"),
        tuple(integer(d, "a degree") for d in body["degrees"]),
        _decode_window(body["window"]),
        bool(body["is_lifted"]),
        decode_question(body["question"]),
    )


def decode_table(body: dict[str, Any]) -> BettiTable:
    window = _decode_window(body["window"])
    margins = {place: decode_margin(margin) for place, margin in body["margins"].items()}
    entries = {
        (integer(i, "i"), integer(d, "a degree")): integer(n, "a count", 0)
        for i, d, n in body["betti"]
    }
    nonminimal = decode_table(body["nonminimal"]) if body["nonminimal"] else None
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
    if "question" in body:
        table = table._answering(decode_question(body["question"]))
    if "evidence" in body:
        table = table._with_evidence(decode_evidence(body["evidence"], body["status"]))
    return table


def encode_primes(found: ExceptionalPrimes) -> dict[str, Any]:
    return {
        "generic": encode_table(found.generic),
        "tables": [[number_text(p), encode_table(table)] for p, table in found.tables.items()],
        "unsettled": number_text(found.unsettled),
        "status": found.status,
        "evidence": encode_evidence(found.evidence),
    }


def decode_primes(body: dict[str, Any]) -> ExceptionalPrimes:
    tables = {integer(parse_rational(p), "a prime", 2): decode_table(t) for p, t in body["tables"]}
    unsettled = integer(parse_rational(body["unsettled"]), "unsettled", 1)
    evidence = decode_evidence(body["evidence"], body["status"])
    return ExceptionalPrimes(decode_table(body["generic"]), tables, unsettled, evidence)


def encode_question(question: Question) -> dict[str, Any]:
    body: dict[str, Any] = {
        "release": question.release,
        "field": question.field,
        # A string, since other readers of JSON round long integers.
        "characteristic": number_text(question.characteristic),
        "variables": question.variables,
        "variable_degrees": question.variable_degrees,
        "heft": question.heft,
        "input": question.given,
        "sha256": question.digest,
    }
    if question.generator_degrees is not None:
        body["generator_degrees"] = question.generator_degrees
    for name in "modulus", "is_over_quotient", "skew", "is_nonminimal", "spanning":
        if getattr(question, name):
            body[name] = getattr(question, name)
    for name in "relations", "ring_relations":
        if (matrix := getattr(question, name)) is not None:
            body[name] = {"count": matrix.shape[1]} | encode_matrix(matrix)
    return body


def decode_question(body: dict[str, Any]) -> Question:
    heft = tuple(integer(h, "the heft vector") for h in body["heft"])
    variables = tuple(map(str, body["variables"]))

    def multidegrees(listed: Any, count: int) -> Multidegrees:
        return tuple(map(tuple, integers(listed, count, len(heft)).tolist()))

    def matrix(name: str, rows: int) -> Polynomials | None:
        if name not in body:
            return None
        shape = rows, integer(body[name]["count"], "a count", 0)
        return decode_matrix(body[name], shape, len(variables), is_exact=True)

    generators = None
    if "generator_degrees" in body:
        generators = multidegrees(body["generator_degrees"], len(body["generator_degrees"]))
    return Question(
        field=str(body["field"]),
        characteristic=integer(parse_rational(body["characteristic"]), "the characteristic", 0),
        variables=variables,
        variable_degrees=multidegrees(body["variable_degrees"], len(variables)),
        heft=heft,
        given=str(body["input"]),
        digest=str(body["sha256"]),
        generator_degrees=generators,
        relations=matrix("relations", len(generators or ())),
        release=str(body["release"]),
        modulus=tuple(integer(c, "the modulus") for c in body.get("modulus", ())),
        is_over_quotient=bool(body.get("is_over_quotient")),
        skew=tuple(integer(j, "a variable", 0) for j in body.get("skew", ())),
        ring_relations=matrix("ring_relations", 1),
        is_nonminimal=bool(body.get("is_nonminimal")),
        spanning=integer(body.get("spanning", 0), "a count", 0),
    )
