"""Running a computation on inexact data, so that a change of units cannot make it wrong.

``rtol`` is relative to the length of a whole point or form. If a coordinate is in very small units,
that allows it a large error, and so a special position that the user may not mean. Then the
computation is repeated with ``rtol`` relative to the size of each coordinate, and the two
*readings* must agree.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ....linalg.arithmetic.matrices import DOUBLE
from ....linalg.arithmetic.precise import mpfr
from ....runtime.errors import UndecidedRankError
from . import digits
from .accuracy import Accuracy, accuracy_of
from .coordinates.units import Units
from .data import Data
from .decisions import Decisions

T = TypeVar("T")

_RESCALE = "scale the coordinates to similar sizes, and give rtol for those"


def under_each_reading(
    data: Data,
    rtol: float | None,
    compute: Callable[[Units, Decisions], T],
    essence: Callable[[T], object],
) -> tuple[T, Accuracy]:
    """The result, and the accuracy that it assumes. Results agree if their ``essence`` does."""
    accuracy = accuracy_of(data, rtol)
    try:
        return _at(accuracy, compute, essence), accuracy
    except digits.PrecisionLimitError as error:
        if rtol:
            raise
        reason = str(error).partition(";")[0]
    warnings.warn(f"{reason}; so the data are rounded to doubles", stacklevel=2)
    accuracy = replace(accuracy, bits=DOUBLE, description=f"rounding to {DOUBLE} bits")
    return _at(accuracy, compute, essence), accuracy


def _at(
    accuracy: Accuracy, compute: Callable[[Units, Decisions], T], essence: Callable[[T], object]
) -> T:
    def run(units: Units) -> T:
        with mpfr.working(accuracy.working_bits):
            return compute(units, Decisions(accuracy.working_bits))

    units = Units(accuracy)
    try:
        result = run(units)
    except UndecidedRankError as error:
        if not (accuracy.rtol and units.is_uneven):
            raise _with_remark(error, f"assumed error: {accuracy.description}") from None
        # Scaling up a small coordinate has magnified its error, which may have been the trouble.
        try:
            result = run(Units(accuracy, change=False, warnings=units.warnings))
        except UndecidedRankError as second:
            raise _with_remark(second, f"it may help to {_RESCALE}") from None
    if accuracy.rtol and units.is_uneven:
        try:
            agree = essence(run(Units(accuracy, by_coordinate=True))) == essence(result)
        except UndecidedRankError:
            agree = False
        if not agree:
            raise UndecidedRankError(
                "cannot decide: the coordinates differ much in size, and the answer depends on "
                f"whether the small ones have the error of the large ones; {_RESCALE}"
            )
    for message in dict.fromkeys(units.warnings):
        warnings.warn(message, stacklevel=2)
    return result


def _with_remark(error: UndecidedRankError, remark: str) -> UndecidedRankError:
    error.args = (f"{error} ({remark})",)
    return error
