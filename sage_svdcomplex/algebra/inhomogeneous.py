"""Saying why a matrix is not homogeneous, and for which degrees it would be."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arithmetic.blocks import unique_rows
from ..runtime.errors import InputError
from .degrees import offsets_along_entries
from .polynomials import Polynomials

_SEARCH_NODES = 1000
"""The search for degrees that fit is only for a hint, and ends after so many branches."""


def shown_degrees(multidegrees: Sequence[Sequence[int]]) -> str:
    """Multidegrees for a message.

    >>> shown_degrees([[1], [2]]), shown_degrees([[1, 0]])
    ('{1, 2}', '{{1, 0}}')
    """
    return "{" + ", ".join(map(_shown, multidegrees)) + "}"


def stated_rows_error(
    matrix: Polynomials, variables: np.ndarray, rows: np.ndarray
) -> InputError | None:
    """The error for homogeneous entries that do not fit the stated multidegrees of their rows."""
    own = matrix.exponents @ variables
    if _first_mixed(np.column_stack([matrix.columns, matrix.rows]), own):
        return None
    mixed = _first_mixed(matrix.columns[:, None], own + rows[matrix.rows])
    if mixed is None:
        return None
    column, degrees = mixed
    return InputError(
        f"the module is not homogeneous for the degrees {shown_degrees(rows.tolist())} that its "
        f"rows were given: column {column + 1} has terms of the degrees {shown_degrees(degrees)}; "
        "correct them, or give none to have the rows shifted"
    )


def inhomogeneous_error(matrix: Polynomials, name: str, variables: np.ndarray) -> InputError:
    """The error for a matrix that these multidegrees do not grade. A column is called ``name``."""
    entries = np.column_stack([matrix.columns, matrix.rows])
    cause = "no degrees of the rows fit all columns"
    if mixed := _first_mixed(entries, matrix.exponents @ variables):
        column, (first, second, *_) = mixed
        cause = f"{name} {column + 1} has terms of degrees {_shown(first)} and {_shown(second)}"
    hint = ""
    if weights := _weights_that_fit(matrix):
        listed = ", ".join(map(str, weights))
        hint = (
            f"; all are homogeneous if the variables have the degrees {listed} "
            f"(give degrees=[{listed}])"
        )
    return InputError(f"expected homogeneous generators and relations, but {cause}{hint}")


def _shown(multidegree: Sequence[int]) -> str:
    listed = ", ".join(map(str, multidegree))
    return listed if len(multidegree) == 1 else f"{{{listed}}}"


def _first_mixed(groups: np.ndarray, degrees: np.ndarray) -> tuple[int, list[list[int]]] | None:
    """The column of the first group of terms that has several degrees, and those degrees.

    Each term has a row in both arrays. A group begins with its column, and its terms are adjacent.
    """
    continues = (groups[1:] == groups[:-1]).all(axis=1)
    changes = np.flatnonzero(continues & (degrees[1:] != degrees[:-1]).any(axis=1))
    if not len(changes):
        return None
    group = groups[changes[0]]
    own = degrees[(groups == group).all(axis=1)].tolist()
    return int(group[0]), [list(degree) for degree in dict.fromkeys(map(tuple, own))]


def _weights_that_fit(matrix: Polynomials) -> list[int] | None:
    """Small positive degrees of the variables for which some shifts of the rows fit all columns.

    A tree of entries gives each row and column a degree, as a linear form in the weights. Every
    other term then gives an equation.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    rows = matrix.shape[0]
    count = matrix.exponents.shape[1]
    offsets = offsets_along_entries([matrix], rows, count)[1]
    defects = matrix.exponents + offsets[matrix.rows] - offsets[rows + matrix.columns]
    equations = unique_rows(defects)[0]
    solution = milp(
        np.ones(count),
        constraints=LinearConstraint(equations, 0, 0),
        integrality=np.ones(count),
        bounds=Bounds(1, 1 << 20),
        options={"node_limit": _SEARCH_NODES},
    ).x
    if solution is None:
        return None
    weights = np.rint(solution).astype(np.int64)
    return None if (equations @ weights).any() else list(weights.tolist())
