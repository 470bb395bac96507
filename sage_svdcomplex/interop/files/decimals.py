"""Decimal numbers in text: reading them with enough digits, and noting how they were printed."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from typing import Any

from m2bridge.literals import parse_rational

from ...arithmetic.matrices import DOUBLE
from ...arithmetic.precise import multiprecision
from ...runtime.errors import InputError

_REAL = r"(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|nan|inf(?:inity)?)"
_FLOAT = re.compile(rf"[-+]?{_REAL}")
_COMPLEX = re.compile(rf"([-+]?{_REAL}(?=[-+]))?([-+]?{_REAL})\*?(?:ii|im|i|j)")
EXACT = re.compile(r"[-+]?[0-9]+(?:/0*[1-9][0-9]*)?")

_HELD_DIGITS = 15
"""A double holds every decimal of so many digits."""

_DOUBLE_DIGITS = 17
"""So many digits tell any two doubles apart."""

Number = int | Fraction | float | complex
"""With more than 53 bits, mpmath's numbers stand in for the last two."""


@dataclass
class Decimals:
    """Reads numbers as doubles, or with more than 53 ``bits`` as mpmath's."""

    bits: int = DOUBLE
    shapes: Counter[tuple[int, int]] = field(default_factory=Counter)
    """How many of the decimals had each number of significant digits and of places."""
    lost_digits: int = 0
    """The most digits in a decimal that is no printed double."""
    integer_digits: int = 0
    """The most digits in an integer that no double holds."""
    printed_doubles: int = 0
    """How many decimals were doubles at full length, less those that were longer."""

    def number(self, cell: str, mark: str = ".") -> Any:
        """The number in a cell with this decimal mark; None if there is none."""
        parts = _parts(cell, mark)
        if parts is None:
            return None
        if len(parts) == 2 or not EXACT.fullmatch(parts[0]):
            return self.from_parts(*parts)
        value = exact_number(parts[0])
        if len(cell) > _HELD_DIGITS and abs(value.numerator) > 2**DOUBLE:
            self.integer_digits = max(self.integer_digits, len(cell))
        return value

    def from_parts(self, *parts: str) -> Any:
        """A real number from one decimal string, or a complex number from two."""
        # With some versions of gmpy2, mpmath cannot read a leading plus.
        parts = tuple(part.lower().removeprefix("+") for part in parts)
        is_finite = not any("n" in part for part in parts)  # NaN and infinity
        if is_finite:
            for part in parts:
                self._observe(part)
        if self.bits <= DOUBLE or not is_finite:
            return complex(*map(float, parts)) if len(parts) == 2 else float(parts[0])
        return multiprecision.parse_decimal(parts, self.bits)

    def _observe(self, text: str) -> None:
        """Take note of how a decimal string, in lower case, was printed."""
        mantissa, _, exponent = text.partition("e")
        whole, point, fraction = mantissa.partition(".")
        if len(exponent) > 8:
            raise InputError(f"the exponent of {text!r:.40} is too long")
        digits = len((whole + fraction).lstrip("+-0"))
        places = len(fraction) - int(exponent or 0)
        if point or exponent:
            self.shapes[digits, places] += 1
        if digits > _HELD_DIGITS or (digits and places > 300):
            if _fits_a_double(text, digits):
                self.printed_doubles += len((whole + fraction).strip("+-0")) > _HELD_DIGITS
            else:
                self.printed_doubles -= 1
                self.lost_digits = max(self.lost_digits, digits)

    @property
    def bits_needed(self) -> int:
        """A precision that holds all that has been read. Exact numbers alone need none."""
        digits = max(self.lost_digits, self.integer_digits if self.shapes else 0)
        if not digits:
            return DOUBLE
        return min(4 * max(digits, _DOUBLE_DIGITS) + 16, multiprecision.BITS_LIMIT)

    @property
    def printed(self) -> Counter[tuple[int, int]]:
        """The ``shapes`` that show how the numbers were cut, for ``seen_rounding``.

        Many programs leave out zeros at the end. Doubles show their rounding all the same, but of
        longer numbers only the text is known, so those that reach the usual length speak for all.
        """
        long = Counter({s: n for s, n in self.shapes.items() if s[0] > _HELD_DIGITS})
        if self.bits <= DOUBLE or not long:
            return self.shapes
        if self.printed_doubles > 0:
            return Counter({(_HELD_DIGITS, places): n for (_, places), n in long.items()})
        most_digits = max(digits for digits, _ in long)
        most_places = max(places for _, places in long)
        by_digits = Counter({s: n for s, n in long.items() if s[0] == most_digits})
        by_places = Counter({s: n for s, n in long.items() if s[1] == most_places})
        return max(by_places, by_digits, key=Counter.total)


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, with either decimal mark."""
    return _parts(cell, "," if "," in cell else ".") is not None


def _parts(cell: str, mark: str) -> tuple[str, ...] | None:
    """The number in a cell as one string, or as its real and imaginary parts."""
    if {".": ",", ",": "."}[mark] in cell:
        return None
    text = cell.lower().replace(mark, ".")
    if _FLOAT.fullmatch(text):
        return (text,)
    text = re.sub(r" *([-+]) *", r"\1", text)
    # Fortran writes 1.5D+00, and Mathematica 1.5*^3.
    text = re.sub(r"(?<=[0-9.])(d(?=[-+][0-9]{2})|\*\^)", "e", text)
    if EXACT.fullmatch(text) or _FLOAT.fullmatch(text):
        return (text,)
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    match = _COMPLEX.fullmatch(text)
    return (match[1] or "0", match[2]) if match else None


def exact_number(text: str) -> Any:
    """The integer or fraction that a string such as "-2/3" stands for."""
    if not EXACT.fullmatch(text):
        raise InputError(f"expected an integer or a fraction, not {text!r:.40}")
    return parse_rational(text.removeprefix("+"))


def _fits_a_double(text: str, digits: int) -> bool:
    """Whether a double keeps what this decimal of so many significant digits says.

    >>> _fits_a_double("1.000000000000000056e-01", 19), _fits_a_double("1.0000000000000001", 17)
    (True, False)
    """
    given = Decimal(text)
    double = float(text)
    if not math.isfinite(double):
        return True  # it is refused as infinite
    if Decimal(f"{double:.{digits - 1}e}") == given or Decimal(repr(double)) == given:
        return True
    # Not all programs round the last digits of a double correctly.
    is_short = float(f"{double:.11e}") == double
    return not is_short and len(given.normalize(Context(MAX_PREC)).as_tuple().digits) <= 17
