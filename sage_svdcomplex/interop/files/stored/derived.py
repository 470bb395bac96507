"""The stored form of a table of cohomology, Ext or Tor."""

from __future__ import annotations

from typing import Any

from m2bridge.literals import parse_rational

from ....arithmetic.exact import number_text
from ....derived.result import MEANINGS, DerivedTable
from ....runtime.errors import InputError
from ....runtime.options import choice, integer
from .evidence import decode_evidence, encode_evidence
from .tables import decode_question, encode_question


def encode_derived(table: DerivedTable) -> dict[str, Any]:
    twists = table.twists
    return {
        "functor": table.functor,
        # The counts are strings, since other readers of JSON round long integers.
        "entries": [[i, d, number_text(count)] for (i, d), count in table.entries.items()],
        "twists": {"first": twists[0], "last": twists[-1], "step": twists.step},
        "length_limit": table.length_limit,
        "status": table.status,
        "evidence": encode_evidence(table.evidence),
        "questions": list(map(encode_question, table._questions)),
    }


def decode_derived(body: dict[str, Any]) -> DerivedTable:
    first, last = (integer(body["twists"][end], "a twist") for end in ("first", "last"))
    limit = body["length_limit"]
    table = DerivedTable(
        choice(body["functor"], "the functor", list(MEANINGS)),
        {
            (integer(i, "i", 0), integer(d, "a twist")): integer(parse_rational(n), "a count", 1)
            for i, d, n in body["entries"]
        },
        range(first, last + 1, integer(body["twists"]["step"], "the step", 1)),
        None if limit is None else integer(limit, "length_limit", 0),
        decode_evidence(body["evidence"], body["status"]),
        tuple(map(decode_question, body["questions"])),
    )
    if not (table.twists and table._questions and all(table[cell] for cell in table.entries)):
        raise InputError("the table has no twist or no ring")
    return table
