"""The error that data are taken to have, and the precision that it calls for."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np

from ..arithmetic.matrices import DOUBLE
from ..arithmetic.precise import mpfr
from ..arithmetic.precise.mantissas import evident_bits
from ..arithmetic.precise.multiprecision import bits_for
from ..arithmetic.rounding import Rounding
from ..ranks.rule import GAP
from ..runtime.errors import InputError, UndecidedRankError
from . import digits
from .data import Apolar, Data, Equations, Form, Points, Samples

_GUARD_BITS = 16


@dataclass(frozen=True)
class Accuracy:
    """Each number is right to ``bits`` bits, and has a further error on top of that.

    The further error is the user's ``rtol``; or else, for points, the ``bounds`` on each entry; or
    else, for forms, the ``rounding`` of each coefficient. ``typical`` is the relative size of the
    last two.
    """

    bits: int
    description: str
    rtol: float = 0.0
    bounds: np.ndarray | None = None
    rounding: Rounding | None = None
    typical: float = 0.0

    @property
    def working_bits(self) -> int:
        return max(self.bits, DOUBLE)

    @property
    def is_high(self) -> bool:
        """Whether doubles are not enough."""
        return self.bits > DOUBLE

    @property
    def relative(self) -> float:
        """The whole error of a typical point or form, relative to its length."""
        return 2.0 ** (2 - self.bits) + self.rtol + self.typical


def accuracy_of(data: Data, rtol: float | None) -> Accuracy:
    """The error that was stated: by ``rtol``, with the data, or by the type of their numbers."""
    data = data.points if isinstance(data, Samples) else data
    if isinstance(data, Points):
        characteristic = data.field.characteristic
        arrays = [data.coordinates]
        errors = data.errors
        computed = 0.0
    else:
        characteristic = data.characteristic if isinstance(data, Apolar) else 0
        arrays = [form.coefficients for form in forms_of(data)]
        errors = None
        computed = max((form.error for form in forms_of(data)), default=0.0)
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
        return Accuracy(bits(rtol), f"rtol {rtol:g}" + (own and f", and {own}"), rtol)
    if errors and rtol is None:
        relative = _relative(errors.bounds, arrays[0])
        needed = bits(relative.min()) if relative.min() else held
        typical = float(np.median(relative))
        return Accuracy(needed, errors.description, bounds=errors.bounds, typical=typical)
    # With no word on the error, the data are as good as the least precise of their numbers.
    held = evident_bits(arrays, held) if data.bits else DOUBLE
    if computed:
        return Accuracy(bits(computed), own)
    return Accuracy(held, f"rounding to {held} bits")


def rounded_accuracy(data: Data, rounding: Rounding, stated: Accuracy) -> Accuracy:
    """The ``stated`` error together with a rounding that the numbers show."""
    bits = min(stated.bits, rounding.bits or stated.bits)
    if rounding.places is None and rounding.digits is None:
        return Accuracy(bits, str(rounding))
    data = data.points if isinstance(data, Samples) else data
    if isinstance(data, Points):
        bounds = rounding.bounds(data.coordinates)
        if data.affine:
            bounds[:, -1] = 0
        typical = np.median(_relative(bounds, data.coordinates))
        return Accuracy(stated.bits, str(rounding), bounds=bounds, typical=float(typical))
    rows = [form.as_given[None] for form in forms_of(data) if form.has_unknown_error]
    typical = np.median([_relative(rounding.bounds(row), row) for row in rows])
    return Accuracy(stated.bits, str(rounding), rounding=rounding, typical=float(typical))


def given_numbers(data: Data) -> np.ndarray:
    """The numbers that the user gave, without any forms whose error is known."""
    data = data.points if isinstance(data, Samples) else data
    if isinstance(data, Points):
        return data.coordinates[:, : -1 if data.affine else None]
    arrays = [form.as_given for form in forms_of(data) if form.has_unknown_error]
    # A long form among doubles would otherwise make an array of objects.
    if data.bits and data.bits <= DOUBLE:
        arrays = [digits.doubles(array) for array in arrays if abs(array).max() < 1e308]
    return np.concatenate([np.zeros(0), *arrays])


def forms_of(data: Apolar | Equations) -> tuple[Form, ...]:
    return (data.form,) if isinstance(data, Apolar) else data.forms


def warn_of_a_small_rtol(data: Data, rtol: float) -> None:
    """Tell a user who states far less error than their file does. What they state is used."""
    data = data.points if isinstance(data, Samples) else data
    if not (isinstance(data, Points) and data.errors):
        return
    if GAP * rtol < _relative(data.errors.bounds, data.coordinates).min():
        message = f"rtol {rtol:g} is far below what the file suggests: {data.errors.description}"
        warnings.warn(message, stacklevel=2)


def _relative(bounds: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The relative error of each row."""
    sizes = digits.log_sizes(mpfr.precise(rows) if rows.dtype == object else rows)
    return 2 ** (digits.log_sizes(bounds.max(axis=1)) - sizes.max(axis=1))
