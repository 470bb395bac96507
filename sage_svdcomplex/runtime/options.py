"""Checks of options. Sage's preparsed numbers pass, since they register with ``numbers``."""

from __future__ import annotations

import difflib
import math
import numbers
import sys
from collections.abc import Iterable, Sequence

import numpy as np

from .errors import InputError

Seed = int | np.random.Generator
"""A seed for random choices, or the generator that is to make them."""


def integer(value: object, name: str, minimum: int | None = None) -> int:
    if type(value) is not int and (
        isinstance(value, bool) or not isinstance(value, numbers.Integral)
    ):
        raise InputError(f"expected an integer for {name}, not {value!r}")
    if minimum is not None and int(value) < minimum:
        raise InputError(f"expected {name} to be at least {minimum}, not {value}")
    return int(value)


def nonnegative(value: object, name: str, below: float = math.inf) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or abs(value) > sys.float_info.max  # type: ignore[operator]
        or not 0 <= float(value) < below
    ):
        limit = "finite" if below == math.inf else f"below {below:g}"
        raise InputError(f"expected {name} to be a number, nonnegative and {limit}, not {value!r}")
    return float(value)


def choice(value: object, name: str, allowed: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"expected {name} to be one of {', '.join(allowed)}; not {value!r}")
    return value


def require_known(function: str, given: Iterable[str], known: Iterable[str]) -> None:
    """Refuse the first option that a function does not take, and name those that it does."""
    names = list(known)
    for option in given:
        if option not in names:
            close = difflib.get_close_matches(option, names, n=1, cutoff=0.8)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise InputError(
                f"{function} has no option {option}; it takes {', '.join(names)}.{hint}"
            )


def generator(seed: Seed) -> np.random.Generator:
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(integer(seed, "seed", 0))
