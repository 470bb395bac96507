"""Surveys: lists, tuples and dicts of results, nested at will. Each format writes them its way."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Mapping
from fractions import Fraction

from m2bridge.literals import rational

from ..complexes.matrix_complex import MatrixComplex, with_strands_converted
from ..runtime.errors import InputError

Key = int | Fraction | str | tuple["Key", ...]
"""What a result may be listed under."""

Place = tuple[Key, ...]
"""The keys and indices that lead to a result, from the outside in."""

DEPTH_LIMIT = 50


def are_strands(value: object) -> bool:
    """Whether a value is a dict of complexes by degree, which is one result and no survey."""
    return isinstance(value, Mapping) and all(
        isinstance(d, numbers.Integral) and isinstance(C, MatrixComplex) for d, C in value.items()
    )


def is_survey(value: object) -> bool:
    return isinstance(value, (list, tuple, dict)) and not are_strands(value)


def members(survey: object) -> Iterator[tuple[Key, object]]:
    """The keys or indices of a survey, each with what it holds there."""
    assert isinstance(survey, (list, tuple, dict))
    for key, member in survey.items() if isinstance(survey, dict) else enumerate(survey):
        yield _plain_key(key), with_strands_converted(member)


def results(value: object, place: Place = ()) -> Iterator[tuple[Place, object]]:
    """All results in a survey, with their places. Anything else is its own only result."""
    if not is_survey(value):
        yield place, value
    elif len(place) == DEPTH_LIMIT:
        raise InputError(f"this survey contains itself, or is nested over {DEPTH_LIMIT} deep")
    else:
        for key, member in members(value):
            yield from results(member, (*place, key))


def place_name(place: Place) -> str:
    """A place as it is written in Python, such as ``['K3'][(3, 4)]``."""
    return "".join(f"[{key!r}]" for key in place)


def _plain_key(key: object) -> Key:
    """A key in Python's own types. The numbers of NumPy and Sage are equal to those."""
    if isinstance(key, str):
        return key
    if isinstance(key, tuple):
        return tuple(map(_plain_key, key))
    if isinstance(key, numbers.Rational):
        return rational(key)
    raise InputError(
        "expected the keys of a survey to be integers, fractions, strings or tuples of those; "
        f"not {key!r:.60}"
    )
