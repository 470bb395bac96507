"""The error in each map of an inexact complex: given, or estimated from the products."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...runtime.errors import InputError, NotAComplexError
from ...runtime.options import nonnegative
from ..arithmetic.factorizations import frobenius_norm, spectral_norm
from ..arithmetic.matrices import DOUBLE, Matrix, dense
from ..ranks.rule import GAP, Tolerance, stored_error
from .matrix_complex import MatrixComplex

SAFETY = 3
"""An estimate of the noise is multiplied by this before it serves as a bound."""

FAR = 0.1
"""Maps that need a relative change above this to become a complex are not taken for one."""


def given_bounds(C: MatrixComplex, atol: Any, rtol: Any, second: MatrixComplex | None) -> list[Any]:
    """The user's bound on the spectral norm of the error in each map."""
    bounds = _per_map(C, atol, "atol", math.inf)
    for k, relative in enumerate(_per_map(C, rtol, "rtol", 1)):
        bounds[k] += relative and relative * spectral_norm(C.maps[k])
    if second is not None:
        if (second.step, second.dimensions) != (C.step, C.dimensions):
            raise InputError("expected the second approximation to have the same dimensions")
        # The better of the two stands in for the truth; twice their distance covers its own error.
        for k, (A, B) in enumerate(zip(C.maps, second.maps, strict=True)):
            bounds[k] += 2 * spectral_norm(difference(A, B))
    return bounds


def difference(A: Matrix, B: Matrix) -> Matrix:
    both_sparse = not isinstance(A, np.ndarray) and not isinstance(B, np.ndarray)
    return A - B if both_sparse else dense(A) - dense(B)


def _per_map(C: MatrixComplex, bound: Any, name: str, below: float) -> list[Any]:
    degrees = C.degrees[1:]
    if not isinstance(bound, Mapping):
        return [0.0 if bound is None else nonnegative(bound, name, below)] * len(degrees)
    if unknown := [i for i in bound if i not in degrees]:
        raise InputError(f"{name} names degree {unknown[0]}, which no map leaves")
    return [nonnegative(bound.get(i, 0), name, below) for i in degrees]


def tolerances(C: MatrixComplex, bounds: Sequence[Any] | None, far: float = FAR) -> list[Tolerance]:
    """The grey zone of each map. Raises ``NotAComplexError`` if the products rule a complex out."""
    norms = [frobenius_norm(B) for B in C.maps]
    if math.inf in norms:
        raise InputError("the norm of a map overflows; scale the complex down")
    floors = [stored_error(B, n, C.precision or DOUBLE) for B, n in zip(C.maps, norms, strict=True)]
    levels = [
        floor + bound for floor, bound in zip(floors, bounds or itertools.repeat(0), strict=False)
    ]
    # Estimates of the relative error of each map, one from each product that it takes part in.
    estimates: list[list[Any]] = [[] for _ in norms]
    for k, (B, D) in enumerate(itertools.pairwise(C.maps)):
        if not norms[k] or not norms[k + 1]:
            continue
        defect = frobenius_norm((B / norms[k]) @ (D / norms[k + 1]))
        allowed = levels[k] / norms[k] + levels[k + 1] / norms[k + 1]
        if bounds is not None and defect > GAP * allowed:
            raise _not_a_complex(C, k, defect, "the error bound allows; it must be too small")
        # Independent errors of deviation s in an m x n matrix have spectral norm about
        # s (sqrt(m) + sqrt(n)), and put s sqrt(m) |D| into the product's Frobenius norm.
        excess = defect if bounds is None and defect > allowed else 0
        estimates[k].append(excess * (1 + math.sqrt(B.shape[1] / B.shape[0])))
        estimates[k + 1].append(excess * (1 + math.sqrt(D.shape[0] / D.shape[1])))
        if excess and all(
            estimates[j][-1] * norms[j] > far * spectral_norm(C.maps[j]) for j in (k, k + 1)
        ):
            raise _not_a_complex(C, k, defect, "noise explains; if a map is all noise, give atol")
    # A map with no nonzero neighbour is taken to be as noisy as the others.
    everywhere = [estimate for some in estimates for estimate in some] or [0]
    return [
        Tolerance(
            level + SAFETY * min(own or everywhere) * norm,
            GAP * (level + SAFETY * max(own or everywhere) * norm),
        )
        for level, own, norm in zip(levels, estimates, norms, strict=True)
    ]


def _not_a_complex(C: MatrixComplex, k: int, defect: Any, reason: str) -> NotAComplexError:
    return NotAComplexError(
        f"not a complex at degree {C.degrees[k + 1]}: the product of the maps from and to it has "
        f"relative size {float(defect):.2g}, more than {reason}"
    )


def check_exact(C: MatrixComplex) -> None:
    """Raise ``NotAComplexError`` unless the exact maps multiply to zero."""
    if C._is_checked:
        return
    for degree, (A, B) in zip(C.degrees[1:], itertools.pairwise(C.maps), strict=False):
        if not A._annihilates(B):
            raise NotAComplexError(
                f"not a complex at degree {degree}: the product of the maps from and to it is not "
                "zero; for entries with errors give atol or rtol"
            )
    C._is_checked = True
