"""Matrices that were given with more digits than the numbers that hold them."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .exact import ExactMatrix
from .matrices import DOUBLE, Matrix
from .precise import multiprecision
from .precise.mantissas import typed_bits

LONG_DOUBLE = int(np.finfo(np.longdouble).nmant) + 1


@dataclass(frozen=True)
class Longer:
    """A matrix with all the digits that it was given, and the bits that they amount to."""

    matrix: Matrix
    bits: int | None
    """None for an exact matrix."""

    @property
    def is_of_long_doubles(self) -> bool:
        return self.bits is not None and self.matrix.dtype != object

    def at_full_length(self) -> Matrix:
        """The matrix as an exact one, or in mpmath's numbers."""
        if self.bits is None:
            return self.matrix
        multiprecision.check_size(self.matrix.shape)
        with multiprecision.working(self.bits):
            return multiprecision.convert(self.matrix)


def with_lost_digits(given: object, matrix: Matrix, bits: int | None, held: int) -> Longer | None:
    """The user's matrix, if ``held`` bits lose some of its digits.

    ``matrix`` and ``bits`` are what ``as_matrix`` has made of the ``given`` one.
    """
    if isinstance(matrix, ExactMatrix):
        values = matrix.values
        if values.dtype != object and abs(values).max(initial=0) < 1 << min(held, DOUBLE):
            return None
        return Longer(matrix, None)
    if matrix.dtype == object:
        return Longer(matrix, bits) if (bits or 0) > max(held, DOUBLE) else None
    if isinstance(given, np.ndarray) and given.dtype != object:
        is_long = given.dtype in (np.longdouble, np.clongdouble) and (given != matrix).any()
        return Longer(given.copy(), LONG_DOUBLE) if is_long else None
    if isinstance(given, (list, tuple, np.ndarray)):
        return _fractions_among_floats(np.array(given, dtype=object), bits or DOUBLE)
    return None


def _fractions_among_floats(entries: np.ndarray, bits: int) -> Longer | None:
    """Entries of which some are exact and too long for doubles, and no float looks rounded."""
    kinds = {kind for kind in set(map(type, entries.flat)) if issubclass(kind, numbers.Rational)}
    exact = (
        Fraction(int(x.numerator), int(x.denominator)) for x in entries.flat if type(x) in kinds
    )
    lengths = [(x.numerator * x.denominator).bit_length() for x in exact if float(x) != x]
    if not lengths or bits < DOUBLE:
        return None
    if any(typed_bits(part) for x in entries.flat for part in (x.real, x.imag)):
        return None
    return Longer(entries, min(2 * max(lengths) + DOUBLE, multiprecision.BITS_LIMIT))
