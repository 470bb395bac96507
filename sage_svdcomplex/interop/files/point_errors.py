"""Points from a text file, with the error that the file shows them to have."""

from __future__ import annotations

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...linalg.arithmetic.matrices import DOUBLE, rounded
from ...runtime.errors import InputError
from ...syzygies.routes.inexact.data import ErrorBounds, Points, any_number_of_points
from .decimals import Rounding
from .solvers.records import Solutions

FINAL_TOLERANCE = 1e-11
"""Bertini's default tolerance for a solution. It is assumed where a file has no estimates."""


def affine_or_not(path: Path, line: int) -> InputError:
    return InputError(
        f"{path}, line {line}: these points may be affine or projective; say which with --affine "
        "or --no-affine (in Python, affine=)"
    )


def listed_points(rows: Any, rounding: Rounding | None, affine: bool | None, path: Path) -> Points:
    """The rows of a table."""
    try:
        data = any_number_of_points(rows, affine)
    except InputError as error:
        raise InputError(f"{path}: {error}".replace("affine=True", "--affine")) from None
    if rounding is None:
        return data
    return _with_errors(data, rounding.bounds(_given_part(data)), str(rounding))


def solved_points(
    solutions: Solutions, rounding: Rounding | None, affine: bool | None, path: Path
) -> Points:
    """A solver's solutions, each with the error of its estimate and of its printed digits."""
    if affine is None and solutions.affine is None:
        raise affine_or_not(path, solutions.found[0].line)
    if solutions.left_out:
        message = f"{path}: {solutions.left_out} paths that failed or diverged are left out"
        warnings.warn(message, stacklevel=2)
    if solutions.doubt:
        warnings.warn(f"{path}: {solutions.doubt}", stacklevel=2)
    if multiple := [solution.line for solution in solutions.found if solution.is_multiple]:
        message = f"{path}, line {multiple[0]}: a multiple solution counts as one simple point"
        warnings.warn(message, stacklevel=2)
    rows = [solution.coordinates for solution in solutions.found]
    if not any(x.imag for row in rows for x in row):
        rows = [[x.real + 0.0 for x in row] for row in rows]
    data = listed_points(rows, None, solutions.affine if affine is None else affine, path)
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
    printed = rounding.bounds(values) if rounding else np.zeros(values.shape)
    if printed.max() > 10 * bounds.max():
        words = str(rounding)
    return _with_errors(data, bounds + printed, words)


def _given_part(data: Points) -> np.ndarray:
    """The coordinates that were in the file, as doubles."""
    return rounded(data.coordinates[:, : -1 if data.affine else None], "the array of points")


def _with_errors(data: Points, bounds: np.ndarray, description: str) -> Points:
    bounds = np.pad(bounds, [(0, 0), (0, int(data.affine))])
    return replace(data, errors=ErrorBounds(bounds, description))
