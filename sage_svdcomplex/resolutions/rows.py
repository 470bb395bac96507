"""The first rows of a minimal resolution that is known whole."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ..algebra.free_complex import FreeComplex
from ..algebra.polynomials import Polynomials
from .result import MinimalResolution


def first_rows(F: MinimalResolution, row_limit: int) -> MinimalResolution:
    """The subcomplex on the generators of F_i through degree i + ``row_limit``.

    The table of F must have that limit already.
    """
    whole = F._complex
    first, *later = (whole.degrees(i) <= i + row_limit for i in whole.positions)
    kept = [first, *itertools.takewhile(np.any, later)]
    multidegrees = tuple(rows[own] for rows, own in zip(whole.multidegrees, kept, strict=False))
    pairs = zip(whole.maps, itertools.pairwise(kept), strict=False)
    maps = tuple(_between(A, rows, columns) for A, (rows, columns) in pairs)
    return replace(
        F,
        generators=tuple(itertools.compress(F.generators, first)),
        _complex=FreeComplex(whole.ring, multidegrees, maps),
    )


def _between(A: Polynomials, rows: np.ndarray, columns: np.ndarray) -> Polynomials:
    """The marked columns of a matrix, which have terms only in the marked rows."""
    A = A.where(columns[A.columns])
    return replace(
        A,
        shape=(int(rows.sum()), int(columns.sum())),
        rows=(np.cumsum(rows) - 1)[A.rows],
        columns=(np.cumsum(columns) - 1)[A.columns],
    )
