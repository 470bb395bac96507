"""The error in each map of an inexact complex: the bound that was given, and its check."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..arithmetic.factorizations import frobenius_norm, spectral_norm
from ..arithmetic.matrices import DOUBLE, Matrix, dense
from ..ranks.rule import GAP, Size, Tolerance, stored_error
from ..runtime.errors import InputError, NotAComplexError
from ..runtime.options import nonnegative
from .matrix_complex import MatrixComplex

SAFETY = 3
"""An estimate of the noise is multiplied by this before it serves as a bound."""


ErrorBound = float | Mapping[int, float]
"""A value of ``atol`` or ``rtol``: one bound for all maps, or a bound for each, by degree."""


def given_bounds(
    C: MatrixComplex, atol: ErrorBound | None, rtol: ErrorBound | None, second: MatrixComplex | None
) -> list[Size]:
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


def _per_map(C: MatrixComplex, bound: ErrorBound | None, name: str, below: float) -> list[Size]:
    """The checked value of the option ``name`` for each map; 0 where the user gave none."""
    degrees = C.degrees[1:]
    if not isinstance(bound, Mapping):
        return [0.0 if bound is None else nonnegative(bound, name, below)] * len(degrees)
    if unknown := [i for i in bound if i not in degrees]:
        raise InputError(f"{name} names degree {unknown[0]}, which no map leaves")
    return [nonnegative(bound.get(i, 0), name, below) for i in degrees]


def tolerances(C: MatrixComplex, bounds: Sequence[Size]) -> list[Tolerance]:
    """The grey zone of each map. Raises ``NotAComplexError`` if the products exceed the bounds."""
    norms = finite_norms(C)
    levels = [
        stored_error(B, norm, C.precision or DOUBLE) + bound
        for B, norm, bound in zip(C.maps, norms, bounds, strict=True)
    ]
    # If (B - E)(D - F) = 0, then to first order B D = E D + B F: the relative errors add up.
    for k, (B, D) in enumerate(itertools.pairwise(C.maps)):
        if norms[k] and norms[k + 1]:
            defect = relative_product(B, norms[k], D, norms[k + 1])
            if defect > GAP * (levels[k] / norms[k] + levels[k + 1] / norms[k + 1]):
                raise not_a_complex(C, k, defect, "the error bound allows; it must be too small")
    return [Tolerance.of(level) for level in levels]


def finite_norms(C: MatrixComplex) -> list[Size]:
    """The Frobenius norm of each map."""
    norms = [frobenius_norm(B) for B in C.maps]
    if math.inf in norms:
        raise InputError("the norm of a map overflows; scale the complex down")
    return norms


def relative_product(B: Matrix, norm_of_B: Size, D: Matrix, norm_of_D: Size) -> Size:
    """The Frobenius norm of B D, over those of its factors."""
    B = B / norm_of_B
    D = D / norm_of_D
    rows, middle = B.shape
    is_dense = isinstance(B, np.ndarray) or isinstance(D, np.ndarray)
    if is_dense and min(rows, D.shape[1]) > max(4 * middle, 200) and B.dtype != object:
        # The product would be far larger than its factors, and Q in B = Q R changes no norm.
        B = np.linalg.qr(dense(B), mode="r")
    return frobenius_norm(B @ D)


def not_a_complex(C: MatrixComplex, k: int, defect: Size, reason: str) -> NotAComplexError:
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
