"""Choosing the U_i of determinant 1."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arithmetic.factorizations import determinant
from ..runtime.errors import InputError


def orient(U: Sequence[np.ndarray], ranks: Sequence[int], degrees: Sequence[int]) -> None:
    """Turn columns of the U_i, in place, until each has determinant 1.

    A pair of singular vectors may be multiplied by one phase, which passes an excess from a term to
    its neighbour; a homology vector may be multiplied alone, which absorbs it. So along each run of
    nonzero maps, all excess is passed to one term with homology.
    """
    r = [0, *ranks, 0]
    has_homology = [len(U[k]) > r[k] + r[k + 1] for k in range(len(U))]

    def excess(k: int) -> complex:
        value = determinant(U[k])
        return abs(value) / value

    def pass_along(position: int, phase: complex) -> None:
        U[position - 1][:, r[position - 1]] *= phase
        U[position][:, 0] *= phase

    starts = [k for k in range(len(U)) if r[k] == 0]
    for start, stop in zip(starts, [*starts[1:], len(U)], strict=True):
        absorber = next((k for k in range(start, stop) if has_homology[k]), start)
        for k in range(start, absorber):
            pass_along(k + 1, excess(k))
        for k in range(stop - 1, absorber, -1):
            pass_along(k, excess(k))
        if has_homology[absorber]:
            U[absorber][:, -1] *= excess(absorber)
        elif abs(excess(absorber) - 1) > 1e-8:
            low, high = sorted([degrees[start], degrees[stop - 1]])
            raise InputError(
                f"det U_i = 1 cannot be had: the complex is exact in degrees {low} to {high}, and "
                "its determinant there is not positive"
            )
