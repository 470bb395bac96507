"""Decimal numbers in text: reading them with enough digits, and noticing how they were rounded."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from m2bridge.literals import parse_rational

from ...linalg.arithmetic.matrices import DOUBLE
from ...linalg.arithmetic.precise import multiprecision
from ...runtime.errors import InputError

_REAL = r"(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|nan|inf(?:inity)?)"
_FLOAT = re.compile(rf"[-+]?{_REAL}")
_COMPLEX = re.compile(rf"([-+]?{_REAL}(?=[-+]))?([-+]?{_REAL})\*?(?:ii|im|i|j)")
EXACT = re.compile(r"[-+]?[0-9]+(?:/0*[1-9][0-9]*)?")

_FEWEST_DIGITS = 5
"""Numbers with fewer digits are more likely to be typed than to be rounded."""

_DOUBLE_DIGITS = 17


@dataclass(frozen=True)
class Rounding:
    """Rounding to so many ``places`` after the point, or else to significant ``digits``."""

    places: int | None = None
    digits: int | None = None

    def bounds(self, values: np.ndarray) -> np.ndarray:
        """Half a unit in the last place of each of these doubles."""
        if self.places is not None:
            return np.full(values.shape, 0.5 * 10.0**-self.places)
        with np.errstate(divide="ignore"):
            return 5 * 10.0 ** (np.floor(np.log10(abs(values))) - (self.digits or 0))

    def __str__(self) -> str:
        if self.places is not None:
            return f"rounding to {self.places} decimal places"
        return f"rounding to {self.digits} significant digits"


@dataclass
class Decimals:
    """Reads numbers as doubles, or with more than 53 ``bits`` as mpmath's."""

    bits: int = DOUBLE
    exceeds_doubles: bool = False
    """Whether a number had digits that no double prints."""
    shapes: Counter[tuple[int, int]] = field(default_factory=Counter)
    """How many of the decimals had each number of significant digits and of places."""

    def number(self, cell: str, mark: str = ".") -> Any:
        """The number in a cell with this decimal mark; None if there is none."""
        if {".": ",", ",": "."}[mark] in cell:
            return None
        text = cell.lower().replace(mark, ".")
        text = re.sub(r" *([-+]) *", r"\1", text) if " " in text else text
        if EXACT.fullmatch(text):
            return exact_number(text)
        if _FLOAT.fullmatch(text):
            return self.from_parts(text)
        if text.startswith("(") and text.endswith(")"):
            text = text[1:-1]
        match = _COMPLEX.fullmatch(text)
        return match and self.from_parts(match[1] or "0", match[2])

    def from_parts(self, *parts: str) -> Any:
        """A real number from one decimal string, or a complex number from two."""
        # With some versions of gmpy2, mpmath cannot read a leading plus.
        parts = tuple(part.lower().removeprefix("+") for part in parts)
        is_finite = not any("n" in part for part in parts)  # NaN and infinity
        if is_finite:
            self.observe(*parts)
        if self.bits <= DOUBLE or not is_finite:
            return complex(*map(float, parts)) if len(parts) == 2 else float(parts[0])
        return multiprecision.parse_decimal(parts, self.bits)

    def observe(self, *parts: str) -> None:
        """Take note of how these decimal strings, in lower case, were printed."""
        for part in parts:
            mantissa, _, exponent = part.partition("e")
            whole, point, fraction = mantissa.partition(".")
            if not (point or exponent or len(whole) > _DOUBLE_DIGITS) or len(exponent) > 8:
                continue
            digits = len((whole + fraction).lstrip("+-0"))
            self.shapes[digits, len(fraction) - int(exponent or 0)] += 1
            if digits > _DOUBLE_DIGITS - 2 and not self.exceeds_doubles:
                is_checked = self.bits > DOUBLE or digits > _DOUBLE_DIGITS
                self.exceeds_doubles = is_checked and not _prints_a_double(part)

    @property
    def bits_needed(self) -> int:
        """A precision that holds all that has been read."""
        if not self.exceeds_doubles:
            return DOUBLE
        return min(4 * max(digits for digits, _ in self.shapes), multiprecision.BITS_LIMIT)

    def rounding(self) -> Rounding | None:
        """How all the numbers were evidently rounded, if that is coarser than their precision.

        >>> def rounding_of(*cells):
        ...     decimals = Decimals()
        ...     decimals.observe(*cells)
        ...     return str(decimals.rounding())
        >>> rounding_of("1.000000", "0.540302"), rounding_of("1.2345e-7", "-3.0000e+2")
        ('rounding to 6 decimal places', 'rounding to 5 significant digits')
        >>> rounding_of("0.5", "0.540302", "1.25")
        'None'
        """
        shapes = {shape: count for shape, count in self.shapes.items() if shape[0]}
        digits, places = (max((shape[k] for shape in shapes), default=0) for k in (0, 1))
        if digits > _DOUBLE_DIGITS - 2 and not (self.exceeds_doubles and self.bits > DOUBLE):
            return None

        def share(k: int, most: int) -> float:
            """How many reach the most digits (0) or places (1). Zeros at the end may be cut off."""
            if all(shape[k] == most for shape in shapes):
                return 1
            long = {shape: n for shape, n in shapes.items() if shape[0] >= min(digits - 1, 4)}
            full = sum(n for shape, n in long.items() if shape[k] == most)
            return full / sum(long.values()) if full >= 3 else 0

        is_fixed = places >= _FEWEST_DIGITS and digits >= 3
        # One or two places, as in 1000.5, say nothing, however many digits stand before them.
        is_long = digits >= _FEWEST_DIGITS and (places >= 3 or len({p for _, p in shapes}) > 2)
        by_places = share(1, places) if is_fixed or (is_long and places >= 3) else 0
        by_digits = share(0, digits) if is_long else 0
        if max(by_places, by_digits) < 0.6:
            return None
        return Rounding(places=places) if by_places >= by_digits else Rounding(digits=digits)


def exact_number(text: str) -> Any:
    """The integer or fraction that a string such as "-2/3" stands for."""
    if not EXACT.fullmatch(text):
        raise InputError(f"expected an integer or a fraction, not {text!r:.40}")
    return parse_rational(text.removeprefix("+"))


def _prints_a_double(text: str) -> bool:
    """Whether some double, printed to as many digits, gives this number.

    >>> [_prints_a_double(x) for x in ("0.1", "1.000000000000000056e-01", "0.10000000000000000001")]
    [True, True, False]
    """
    given, double = Decimal(text), float(text)
    digits = len(given.as_tuple().digits)
    return math.isfinite(double) and Decimal(f"{double:.{digits - 1}e}") == given
