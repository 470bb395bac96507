"""Arrays of gmpy2's numbers, which are ten times faster than mpmath's. Users never get them.

A complex zero of gmpy2 is true, so compare these numbers with 0 and never test their truth.
"""

from __future__ import annotations

import contextlib
import numbers
from collections.abc import Iterator
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import ArrayLike

NUMBERS = type(gmpy2.mpfr()), type(gmpy2.mpc())


@contextlib.contextmanager
def working(bits: int) -> Iterator[None]:
    """A context in which this thread computes with so many bits."""
    context = gmpy2.get_context()
    saved = context.precision
    context.precision = bits
    try:
        yield
    finally:
        context.precision = saved


def _real(x: Any) -> gmpy2.mpfr:
    # gmpy2's own numbers have an _mpf_ too, in which NaN and infinity look like zero.
    if hasattr(x, "_mpf_") and not isinstance(x, NUMBERS):
        sign, mantissa, exponent, _ = x._mpf_
        return (-1) ** sign * int(mantissa) * gmpy2.mpfr(2) ** int(exponent)
    if isinstance(x, numbers.Rational):
        return gmpy2.mpfr(gmpy2.mpq(int(x.numerator), int(x.denominator)))
    return gmpy2.mpfr(x)


def precise(values: ArrayLike) -> np.ndarray:
    """An array of any numbers, as gmpy2's."""
    array = np.asarray(values)
    items = [
        gmpy2.mpc(_real(x.real), _real(x.imag)) if x.imag != 0 else _real(x.real)
        for x in array.ravel().tolist()
    ]
    return np.array(items, dtype=object).reshape(array.shape)


def as_mpmath(x: gmpy2.mpfr | gmpy2.mpc) -> Any:
    """One of gmpy2's finite numbers as mpmath's, with all its digits."""
    import mpmath

    with mpmath.workprec(max(x.real.precision, x.imag.precision)):
        real, imaginary = (
            mpmath.ldexp(*map(int, part.as_mantissa_exp())) for part in (x.real, x.imag)
        )
        return mpmath.mpc(real, imaginary) if imaginary != 0 else real
