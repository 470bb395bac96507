"""Arrays of mpmath numbers, for working precisions above 53 bits."""

from __future__ import annotations

import contextlib
import math
import numbers
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...runtime.errors import InputError, TooLargeError
from . import mpfr
from .mantissas import typed_bits

SIZE_LIMIT = 200
"""The longest side of a matrix that is factored in high precision; mpmath takes minutes there."""

BITS_LIMIT = 1 << 16


def working(bits: int | None) -> contextlib.AbstractContextManager[object]:
    """A context in which mpmath computes with this many bits, if they exceed a double's."""
    if bits is None or bits <= 53:
        return contextlib.nullcontext()
    import mpmath

    return mpmath.workprec(bits)


def working_bits() -> int:
    """The precision at which mpmath computes now."""
    import mpmath

    return int(mpmath.mp.prec)


def convert(array: np.ndarray) -> np.ndarray:
    """An array of any numbers, rounded to the working precision."""
    import mpmath

    def one(x: Any) -> Any:
        if isinstance(x, numbers.Rational):
            return mpmath.fdiv(int(x.numerator), int(x.denominator))
        if isinstance(x, np.clongdouble):
            return mpmath.mpc(one(x.real), one(x.imag))
        if isinstance(x, np.longdouble):
            return mpmath.fdiv(*x.as_integer_ratio())
        return +(mpfr.as_mpmath(x) if isinstance(x, mpfr.NUMBERS) else mpmath.mpmathify(x))

    return np.array([one(x) for x in array.ravel().tolist()], dtype=object).reshape(array.shape)


def adopt(array: np.ndarray, name: str) -> tuple[np.ndarray, int]:
    """The user's long numbers as mpmath's, and the most bits that they can have right.

    The bits are mpmath's own precision, or the longest mantissa; but no more than the type of any
    rounded number among them holds.
    """
    import mpmath

    parts = [part for x in array.flat for part in (x.real, x.imag)]
    if not all(abs(part) < math.inf for part in parts):
        raise InputError(f"{name} contains NaN or infinity")
    bits = max([mpmath.mp.prec, *map(_held_bits, parts)])
    with working(bits):
        return convert(array), min([bits, *filter(None, map(typed_bits, parts))])


def _held_bits(x: Any) -> int:
    """The precision of a real number of gmpy2, or the length of the mantissa of one of mpmath."""
    if isinstance(x, mpfr.NUMBERS):
        return int(x.precision)
    return int(x._mpf_[3]) if hasattr(x, "_mpf_") else 0


def check_size(shape: tuple[int, ...]) -> None:
    if max(shape) > SIZE_LIMIT:
        raise TooLargeError(
            f"a {shape[0]} x {shape[1]} matrix is over the limit of {SIZE_LIMIT} a side for "
            "precision above 53 bits; try the complex's .blocks() or .equilibrated()"
        )


def factor(name: str, array: np.ndarray, **options: Any) -> list[np.ndarray]:
    """The factors that mpmath's function of this name returns, as arrays."""
    import mpmath

    check_size(array.shape)
    factors = getattr(mpmath, name)(mpmath.matrix(array.tolist()), **options)
    return [np.array(part.tolist(), dtype=object) for part in factors]


def singular_values(array: np.ndarray) -> np.ndarray:
    import mpmath

    check_size(array.shape)
    values = mpmath.svd(mpmath.matrix(array.tolist()), compute_uv=False)
    return np.array(list(values)[: min(array.shape)], dtype=object)


def determinant(array: np.ndarray) -> Any:
    import mpmath

    return mpmath.det(mpmath.matrix(array.tolist()))


def unit_roundoff(bits: int) -> Any:
    """The spacing of numbers with this many bits near 1."""
    if bits <= 53:
        return 2.0 ** (1 - bits)
    import mpmath

    return mpmath.ldexp(1, 1 - bits)


def bits_for(rtol: float) -> int:
    """The least precision at which rounding does not drown this relative error; 0 for none.

    Three bits are forgiven, so that 1e-16 passes for a double's own rounding.
    """
    return math.ceil(-math.log2(rtol)) - 3 if rtol else 0


def decimal_text(x: Any, bits: int) -> str:
    """A real number with enough digits to be read back exactly at this precision."""
    if bits <= 53:
        return repr(float(x))
    import mpmath

    return str(mpmath.nstr(x, int(bits * 0.30103) + 3))


def parse_decimal(parts: Sequence[str], bits: int) -> Any:
    """A real number from one decimal string, or a complex number from two."""
    if bits > BITS_LIMIT:
        raise TooLargeError(f"precision {bits} is over the limit of {BITS_LIMIT} bits")
    if len(parts) not in (1, 2) or not all(
        re.fullmatch(r"[-+]?[0-9.]+(e[-+]?[0-9]{1,7})?", p) for p in parts
    ):
        raise InputError(f"expected a finite decimal number, not {list(parts)!r:.60}")
    if bits <= 53:
        return complex(*map(float, parts)) if len(parts) == 2 else float(parts[0])
    import mpmath

    with working(bits):
        # mpmath cannot read ".0", which is how Macaulay2 writes zero.
        values = [mpmath.mpf(re.sub(r"(?<![0-9])\.", "0.", part.lstrip("+"))) for part in parts]
        return mpmath.mpc(*values) if len(values) == 2 else values[0]
