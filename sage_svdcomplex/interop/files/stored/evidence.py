"""The stored form of evidence: its sentences for any reader, and its facts as data."""

from __future__ import annotations

import contextlib
from typing import Any

from m2bridge.literals import parse_rational

from ....arithmetic.exact import number_text
from ....migrations.evidence import evidence_of_sentences
from ....runtime.errors import InputError
from ....strands.evidence import Evidence
from ....strands.facts import Datum, Fact, Kind

_LONGEST_INTEGER = 1 << 53
"""Other readers of JSON round a longer integer, so it is stored as text."""


def encode_evidence(evidence: Evidence) -> dict[str, Any]:
    body: dict[str, Any] = {
        "route": evidence.route,
        "shown": evidence.shown,
        "unproved": evidence.unproved,
    }
    if not all(fact.kind in (Kind.RECORDED, Kind.RECORDED_DOUBT) for fact in evidence.facts):
        body["facts"] = [_encode(fact) for fact in evidence.facts]
    return body


def decode_evidence(body: dict[str, Any], status: str) -> Evidence:
    """The stored facts if they print as the stored sentences, and otherwise those sentences.

    So a file opens whole even if it has no facts, or kinds of fact that this release does not know.
    """
    shown = tuple(map(str, body["shown"]))
    unproved = tuple(map(str, body["unproved"]))
    evidence = evidence_of_sentences(str(body["route"]), shown, unproved, status == "numerical")
    with contextlib.suppress(AttributeError, LookupError, TypeError, ValueError):
        facts = tuple(map(_decode_fact, body["facts"]))
        with_facts = Evidence(evidence.route, facts, evidence.is_numerical)
        if (with_facts.shown, with_facts.unproved) == (shown, unproved):
            evidence = with_facts
    if evidence.status != status:
        raise InputError(f"the evidence does not give the status {status!r:.20}")
    return evidence


def _encode(datum: Datum) -> object:
    if isinstance(datum, Fact):
        data = {name: _encode(value) for name, value in datum.data.items()}
        return {"kind": datum.kind.name.lower(), **data}
    if isinstance(datum, tuple):
        return [_encode(item) for item in datum]
    if isinstance(datum, str):
        return datum
    return int(datum) if abs(datum) < _LONGEST_INTEGER else {"integer": number_text(datum)}


def _decode_fact(body: dict[str, Any]) -> Fact:
    data = {name: _decode(value) for name, value in body.items() if name != "kind"}
    return Fact(Kind[body["kind"].upper()], **data)


def _decode(stored: Any) -> Datum:
    if isinstance(stored, (int, str)):
        return stored
    if isinstance(stored, list):
        return tuple(map(_decode, stored))
    return _decode_fact(stored) if "kind" in stored else int(parse_rational(stored["integer"]))
