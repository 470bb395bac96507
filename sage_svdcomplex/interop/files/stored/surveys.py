"""The stored form of a survey. Each result in it is the whole document that it would be alone."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from m2bridge.literals import parse_rational

from ....arithmetic.exact import number_text
from ....runtime.errors import InputError
from ....runtime.options import choice, integer
from ...surveys import Key, members

Document = dict[str, Any]

_EXACT_IN_A_DOUBLE = 1 << 53


def encode_survey(survey: object, encode: Callable[[object], Document]) -> Document:
    """The fields of a survey, whose members are turned into documents by ``encode``."""
    documents = []
    keys = []
    for key, member in members(survey):
        keys.append(_encode_key(key))
        try:
            documents.append(encode(member))
        except InputError as error:
            raise type(error)(f"at {key!r:.60} in the survey: {error}") from None
    if isinstance(survey, dict):
        return {"container": "dict", "keys": keys, "members": documents}
    return {"container": "list" if isinstance(survey, list) else "tuple", "members": documents}


def decode_survey(body: Document, decode: Callable[[Document, str], object]) -> Any:
    """The list, tuple or dict. ``decode`` takes the document of a member, and a name for it."""
    container = choice(body["container"], "the container", ["list", "tuple", "dict"])
    found = [decode(member, f"member {k}") for k, member in enumerate(body["members"])]
    if container != "dict":
        return found if container == "list" else tuple(found)
    survey = dict(zip(map(_decode_key, body["keys"]), found, strict=True))
    if len(survey) < len(found):
        raise InputError("a key of the survey is repeated")
    return survey


def _encode_key(key: Key) -> object:
    if isinstance(key, tuple):
        return list(map(_encode_key, key))
    if isinstance(key, str) or (isinstance(key, int) and abs(key) < _EXACT_IN_A_DOUBLE):
        return key
    return {"number": number_text(key)}


def _decode_key(stored: object) -> Key:
    if isinstance(stored, list):
        return tuple(map(_decode_key, stored))
    if isinstance(stored, dict):
        number: int | Fraction = parse_rational(stored["number"])
        return number
    return stored if isinstance(stored, str) else integer(stored, "a key")
