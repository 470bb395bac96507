"""How many bits of some long numbers are right, if not all were rounded to the same precision.

A number of mpmath does not know its precision, and a double that was converted to one is no better
than it was. But its mantissa shows: that of a rounded number looks random up to its end.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

_DOUBLE = 53

_FEWEST_CHANGES = 8
"""A mantissa that changes less often between 0 and 1, as that of 1 + 2^-90, is taken as exact."""


def typed_bits(x: Any) -> int | None:
    """The precision of the type of a finite real number; None if it has none, or x looks exact."""
    if isinstance(x, (float, np.floating)):
        bits = min(int(np.finfo(type(x)).nmant) + 1, _DOUBLE)
    elif hasattr(x, "as_mantissa_exp"):
        bits = int(x.precision)
    else:
        return None
    numerator, denominator = map(int, x.as_integer_ratio())
    if denominator == 1 and numerator.bit_length() < bits:
        return None
    mantissa = abs(numerator) // (numerator & -numerator)
    return bits if 2 * mantissa.bit_length() > bits else None


def evident_bits(arrays: Iterable[np.ndarray], held: int, normwise: bool = False) -> int:
    """The precision of the shortest rounded numbers among mpmath's, from 53 to ``held``.

    With ``normwise``, a small number counts for more: its error is relative to the largest entry.
    """
    lengths = sorted(n for array in arrays for n in _rounded_lengths(array, held, normwise))
    if not lengths:
        return held
    # One mantissa in 2^k ends in k zeros, so one precision gives a cluster of lengths.
    reach = max(lengths[0], _DOUBLE) + 4 + math.log2(len(lengths))
    bits = max(_DOUBLE, *(n for n in lengths if n <= reach))
    return held if bits > max(held - 4, _DOUBLE) else min(bits, held)


def _rounded_lengths(array: np.ndarray, held: int, normwise: bool) -> Iterator[int]:
    parts = [p._mpf_ for x in array.flat for p in (x.real, x.imag) if hasattr(p, "_mpf_") and p]
    top = max((exponent + length for _, _, exponent, length in parts), default=0)
    for _, mantissa, exponent, length in parts:
        is_integer = exponent >= 0 and exponent + length < held
        changes = (int(mantissa) ^ int(mantissa) >> 1).bit_count()
        if 2 * length > _DOUBLE and changes >= _FEWEST_CHANGES and not is_integer:
            yield int(top - exponent if normwise else length)
