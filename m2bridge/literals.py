"""Python data as Macaulay2 literals. Nothing written here can run as code."""

from __future__ import annotations

import functools
import numbers
from fractions import Fraction
from typing import Any

from .errors import InputError


@functools.cache
def gmp() -> Any:
    """The module gmpy2. It is slow to import, and Macaulay2 can be starting meanwhile."""
    import gmpy2

    return gmpy2


def literal(value: object) -> str:
    r"""Macaulay2 source for None, a boolean, a string, a rational number or a list of these.

    >>> print(literal([None, True, 'say "a"', Fraction(-1, 3)]))
    {null,true,"say \"a\"",-1/3}
    """
    if type(value) is int and value.bit_length() < 64:
        return str(value)
    if value is None:
        return "null"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    if isinstance(value, (list, tuple)):
        return "{" + ",".join(map(literal, value)) + "}"
    number = rational(value)
    # Python's own conversion refuses integers of more than 4,300 digits.
    return str(gmp().mpq(number.numerator, number.denominator))


def rational(value: Any) -> int | Fraction:
    """An exact number of Python, NumPy, gmpy2 or Sage as an ``int`` or a ``Fraction``."""
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Rational):
        # In Sage these two are methods.
        parts: list[Any] = [value.numerator, value.denominator]
        numerator, denominator = (int(part() if callable(part) else part) for part in parts)
        return numerator if denominator == 1 else Fraction(numerator, denominator)
    raise InputError(f"expected an integer or a rational number, not {value!r}")


def integer(value: object, name: str, minimum: int | None = None) -> int:
    """The argument called ``name`` as an ``int``."""
    if not isinstance(value, numbers.Integral) or isinstance(value, bool):
        raise InputError(f"expected an integer for {name}, not {value!r}")
    if minimum is not None and int(value) < minimum:
        raise InputError(f"expected {name} to be at least {minimum}, not {value}")
    return int(value)


def parse_rational(text: str) -> int | Fraction:
    """The number that Macaulay2 printed as ``-3`` or ``1/2``."""
    numerator, _, denominator = text.partition("/")
    top = int(gmp().mpz(numerator))
    return Fraction(top, int(gmp().mpz(denominator))) if denominator else top
