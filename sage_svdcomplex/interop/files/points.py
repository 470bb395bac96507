"""Points from a file, with the names of their coordinates and the error that the file shows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...arithmetic.matrices import DOUBLE, rounded
from ...arithmetic.rounding import Rounding, seen_rounding
from ...numerical.data import ErrorBounds, Points, any_number_of_points
from ...runtime.errors import InputError
from .decimals import Decimals
from .options import Options
from .solvers.records import Solutions
from .variables import Nested

FINAL_TOLERANCE = 1e-11
"""Bertini's default tolerance for a solution. It is assumed where a file has no estimates."""

_NAME = re.compile(r"[^\W\d_]\w*")
_OF_A_LINE = re.compile(r"s t|[a-z]_?0 [a-z]_?1")
"""Names that show two columns to be homogeneous coordinates."""


def affine_or_not(place: str, options: Options, subject: str = "these points") -> InputError:
    return options.doubt(place, subject, "affine", ("affine", True), ("projective", False))


def listed_points(
    rows: Nested,
    affine: bool | None,
    names: Sequence[str] | None,
    decimals: Decimals,
    file: str,
    options: Options,
) -> Points:
    """Rows of coordinates as points. They are projective, unless something speaks against that."""
    data = _points(rows, affine, names, file, options)
    if affine is None and names and len(names) == 2 and not _OF_A_LINE.fullmatch(" ".join(names)):
        raise affine_or_not(file, options, f"points with the coordinates {names[0]} and {names[1]}")
    if affine is None and (pair := _proportional_rows(data)):
        subject = f"rows {pair[0] + 1} and {pair[1] + 1} are proportional, so these points"
        raise affine_or_not(file, options, subject)
    rounding = _printed_rounding(data, decimals)
    if rounding is None or not rounding.is_sure or rounding.bits:
        return data  # the numbers themselves show as much
    return _with_errors(data, rounding.bounds(_given_part(data)), str(rounding))


def solved_points(
    solutions: Solutions, decimals: Decimals, file: str, options: Options, must_be_all: bool
) -> Points:
    """A solver's solutions, each with the error of its estimate and of its printed digits.

    If they ``must_be_all`` the solutions, each a simple point, then any doubt of that is an error.
    """
    affine = solutions.affine if options.affine is None else options.affine
    if affine is None:
        raise affine_or_not(f"{file}, line {solutions.found[0].line}", options)
    if must_be_all and not options.as_found:
        _check_whole_and_simple(solutions, file, options)
    rows = [solution.coordinates for solution in solutions.found]
    if not any(x.imag for row in rows for x in row):
        rows = [[x.real + 0.0 for x in row] for row in rows]
    data = _points(rows, affine, solutions.names, file, options)
    values = _given_part(data)
    sizes = abs(values).max(axis=1, keepdims=True)
    estimates = np.array([[np.nan if s.error is None else s.error] for s in solutions.found])
    if np.isnan(estimates).any():
        bounds = np.fmax(estimates, FINAL_TOLERANCE * np.maximum(sizes, 1))
        words = f"{FINAL_TOLERANCE:g}, a solver's usual tolerance, since the file has no estimates"
    else:
        # An estimate is the last step of an iteration, and can be far too small by chance.
        bounds = np.maximum(estimates, np.median(estimates))
        bounds = np.maximum(bounds, 2.0 ** (6 - (data.bits or DOUBLE)) * sizes)
        words = f"the estimates of {solutions.solver}, up to {bounds.max():.1g}"
    # A solver prints; it does not type.
    rounding = _printed_rounding(data, decimals)
    printed = rounding.bounds(values) if rounding else np.zeros(values.shape)
    if printed.max() > 10 * bounds.max():
        words = str(rounding)
    return _with_errors(data, bounds + printed, words)


def _check_whole_and_simple(solutions: Solutions, file: str, options: Options) -> None:
    doubts = [f"{solutions.gap}, so solutions may be missing"] if solutions.gap else []
    if multiple := [solution.line for solution in solutions.found if solution.is_multiple]:
        doubts.append(
            f"the solution in line {multiple[0]} is multiple, and a list does not show its scheme"
        )
    if doubts:
        raise InputError(
            f"{file}: {'; '.join(doubts)}. For the points that were found, each as a simple point, "
            f"give {options.spell('as_found')}; for the scheme, give the system's equations"
        )


def _points(
    rows: Nested, affine: bool | None, names: Sequence[str] | None, file: str, options: Options
) -> Points:
    try:
        data = any_number_of_points(rows, affine)
    except InputError as error:
        raise InputError(
            f"{file}: {error}".replace("affine=True", options.spell("affine"))
        ) from None
    if names and len(set(names)) == len(names) and all(map(_NAME.fullmatch, names)):
        return replace(data, names=tuple(names))
    return data


def _proportional_rows(data: Points) -> tuple[int, int] | None:
    """Two rows that differ, and are the same point of projective space."""
    first: dict[tuple[object, ...], int] = {}
    rows = data.coordinates.tolist()
    for k, row in enumerate(rows):
        largest = max(row, key=abs)
        if data.bits is None:
            key: tuple[object, ...] = tuple(Fraction(x) / largest for x in row)
        elif data.bits <= DOUBLE:
            key = tuple(f"{x / largest + 0:.13e}" for x in row)
        else:
            key = tuple(x / largest for x in row)
        if rows[first.setdefault(key, k)] != row:
            return first[key], k
    return None


def _printed_rounding(data: Points, decimals: Decimals) -> Rounding | None:
    if data.bits is None or not decimals.shapes:
        return None
    return seen_rounding(data.coordinates[:, : -1 if data.affine else None], decimals.printed)


def _given_part(data: Points) -> np.ndarray:
    """The coordinates that were in the file, as doubles."""
    return rounded(data.coordinates[:, : -1 if data.affine else None], "the array of points")


def _with_errors(data: Points, bounds: np.ndarray, description: str) -> Points:
    bounds = np.pad(bounds, [(0, 0), (0, int(data.affine))])
    return replace(data, errors=ErrorBounds(bounds, description))
