"""The error that data are taken to have, and the precision that it calls for."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

from ....linalg.arithmetic.matrices import DOUBLE
from ....linalg.arithmetic.precise import mpfr
from ....linalg.arithmetic.precise.mantissas import evident_bits
from ....linalg.arithmetic.precise.multiprecision import bits_for
from ....linalg.ranks.rule import GAP
from ....runtime.errors import InputError, UndecidedRankError
from . import digits
from .data import Apolar, Data, ErrorBounds, Form, Points, Samples

_GUARD_BITS = 16


@dataclass(frozen=True)
class Accuracy:
    """Each number is right to ``bits`` bits, and has a further error on top of that.

    The further error is the user's ``rtol``, or else the ``bounds`` that came with points.
    """

    bits: int
    description: str
    rtol: float = 0.0
    bounds: np.ndarray | None = None

    @property
    def working_bits(self) -> int:
        return max(self.bits, DOUBLE)

    @property
    def is_high(self) -> bool:
        """Whether doubles are not enough."""
        return self.bits > DOUBLE


def accuracy_of(data: Data, rtol: float | None) -> Accuracy:
    data = data.points if isinstance(data, Samples) else data
    if isinstance(data, Points):
        characteristic = data.field.characteristic
        arrays, errors, computed = [data.coordinates], data.errors, 0.0
    else:
        characteristic = data.characteristic if isinstance(data, Apolar) else 0
        forms: tuple[Form, ...] = (data.form,) if isinstance(data, Apolar) else data.forms
        arrays, errors = [form.coefficients for form in forms], None
        computed = max((form.error for form in forms), default=0.0)
    if characteristic:
        raise InputError("entries of a finite field have no error; expected no rtol")
    limit = digits.BITS_LIMIT
    held = min(data.bits or limit, limit)

    def bits(error: float) -> int:
        needed = bits_for(error)
        return min(held, DOUBLE if needed <= DOUBLE else needed + _GUARD_BITS)

    own = f"the error {computed:.1g} of the computed forms" if computed else ""
    if rtol:
        if bits_for(rtol) > max(held, DOUBLE):
            reason = "the data have" if held < limit else "this route computes with at most"
            raise UndecidedRankError(
                f"cannot decide ranks at rtol={rtol:g}: {reason} {held} bits; expected an rtol "
                f"of at least {2.0 ** -max(held, DOUBLE):.0e}, or exact data and no rtol"
            )
        if errors and GAP * rtol < _least_relative(errors, arrays[0]):
            message = f"rtol {rtol:g} is far below what the file suggests: {errors.description}"
            warnings.warn(message, stacklevel=2)
        return Accuracy(bits(rtol), f"rtol {rtol:g}" + (own and f", and {own}"), rtol)
    if errors and rtol is None:
        least = _least_relative(errors, arrays[0])
        return Accuracy(bits(least) if least else held, errors.description, bounds=errors.bounds)
    # With no word on the error, the data are as good as the least precise of their numbers.
    held = evident_bits(arrays, held) if data.bits else DOUBLE
    if computed:
        return Accuracy(bits(computed), own)
    return Accuracy(held, f"rounding to {held} bits")


def _least_relative(errors: ErrorBounds, rows: np.ndarray) -> float:
    """The relative error of the most accurate row."""
    sizes = digits.log_sizes(mpfr.precise(rows) if rows.dtype == object else rows)
    return float(2 ** (digits.log_sizes(errors.bounds.max(axis=1)) - sizes.max(axis=1)).min())
