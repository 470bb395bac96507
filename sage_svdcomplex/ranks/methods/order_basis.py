"""An order basis of a matrix F of power series, found while the coefficients of F come in.

The rows f of polynomials with f F = 0 modulo x^order form a free module. Each place in a row has a
*shift*, which is added to the degree there. The basis is *reduced*: the rows of degree at most d in
the module are spanned by the multiples of basis rows that have degree at most d. So its degrees
count the solutions of a block Hankel system. The matrices are those of ``polynomial_matrices``.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...runtime import interrupts
from .operators import encoded
from .polynomial_matrices import cleared, echelon, middle_product, padded, product, trimmed

_LEAF = 16
"""Up to this order the coefficients are cleared one by one."""


@dataclass(frozen=True, eq=False)
class OrderBasis:
    """A basis as the product of its ``factors``, the first on the right, with its ``degrees``.

    The product is never formed. Each factor has the last coefficients that it was applied to as
    its ``memory``, so that it can go on with the next. At order 0 the degrees are the shifts.
    """

    p: int
    degrees: np.ndarray
    order: int = 0
    factors: tuple[np.ndarray, ...] = ()
    memory: tuple[np.ndarray, ...] = ()

    def extended(self, series: np.ndarray) -> OrderBasis:
        """The basis that also clears these coefficients of F, which are the next."""
        memory = []
        for factor, earlier in zip(self.factors, self.memory, strict=True):
            joined = np.concatenate([earlier, series])
            memory.append(joined[len(series) :].copy())
            series = middle_product(factor, joined, self.p)
        factor, degrees = _basis(series, self.degrees, self.p)
        memory.append(series[len(series) - len(factor) + 1 :].copy())
        order = self.order + len(series)
        return OrderBasis(self.p, degrees, order, (*self.factors, factor), tuple(memory))

    def times(self, series: np.ndarray) -> np.ndarray:
        """The basis times another matrix of series, as far as that is given."""
        for factor in self.factors:
            series = middle_product(factor, padded(series, len(factor) - 1, 0), self.p)
        return series


def _basis(series: np.ndarray, shifts: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray]:
    """A basis and its degrees: one for the first half, and then one for what that leaves."""
    if len(series) <= _LEAF:
        return _step_by_step(series, shifts, p)
    interrupts.check()
    half = len(series) // 2
    first, degrees = _basis(series[:half], shifts, p)
    second, degrees = _basis(middle_product(first, series[half - len(first) + 1 :], p), degrees, p)
    return trimmed(product(second, first, p)), degrees


def _step_by_step(series: np.ndarray, shifts: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray]:
    """A basis and its degrees. Of rows of equal degree, no later one is added to an earlier one."""
    size = len(shifts)
    degrees = shifts.copy()
    # Here the row is the first index, and the power the second.
    basis = encoded(np.eye(size, dtype=int), p)[:, None]
    residual = series.swapaxes(0, 1)
    for _ in range(len(series)):
        # Rows that depend on those of lower degree are cleared. The others are multiplied by x.
        by_degree = degrees.argsort(kind="stable")
        independent, R = echelon(residual[by_degree, 0].T, p)
        pivots = by_degree[independent]
        others = np.delete(by_degree, independent)
        relations = np.delete(R, independent, axis=1).T
        degrees[pivots] += 1

        longer = np.zeros((size, basis.shape[1] + 1, size), dtype=np.int32)
        longer[others, :-1] = cleared(basis, others, relations, pivots, p)
        longer[pivots, 1:] = basis[pivots]
        basis = longer if longer[:, -1].any() else longer[:, :-1]
        shorter = residual[:, :-1].copy()
        shorter[others] = cleared(residual[:, 1:], others, relations, pivots, p)
        residual = shorter
    return basis.swapaxes(0, 1), degrees
