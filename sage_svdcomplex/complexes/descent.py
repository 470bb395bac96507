"""Gauss-Newton descent to a nearest complex, by turning the bases U_i."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..arithmetic.factorizations import completed, frobenius_norm, svd
from ..arithmetic.matrices import adjoint
from ..ranks.rule import rounding_level
from .projection import singular_vectors


class Point:
    """The complex nearest to the data among those whose images and kernels the U_i give.

    ``values[k]`` are the singular values of its map k. ``errors[k]`` is the difference from the
    data in the bases ``U``, and ``distance`` the Frobenius norm of all of them. ``residual`` is the
    norm of the part of that difference that a turn of the bases can change, to first order.
    """

    def __init__(
        self, maps: Sequence[np.ndarray], ranks: Sequence[int], U: Sequence[np.ndarray]
    ) -> None:
        self.maps = maps
        self.ranks = ranks
        self.U = [basis.copy() for basis in U]
        self.values = []
        # The best map between given subspaces is the data's own block there. Turn the bases within
        # those subspaces, in place, so that the block is diagonal.
        for k, B in enumerate(maps):
            left, right = singular_vectors(self.U, ranks, k)
            X, values, Yh = svd(adjoint(left) @ B @ right)
            left[:] = left @ X
            right[:] = right @ adjoint(Yh)
            self.values.append(values)
        r = [0, *ranks]
        self.errors = [adjoint(self.U[k]) @ B @ self.U[k + 1] for k, B in enumerate(maps)]
        for k, error in enumerate(self.errors):
            error[r[k] : r[k] + r[k + 1], : r[k + 1]] = 0
        self.distance = math.hypot(*map(frobenius_norm, self.errors))
        self.rounding = math.hypot(*(rounding_level(frobenius_norm(B), max(B.shape)) for B in maps))
        self.slopes = [self._slopes(k) for k in range(len(self.U))]
        self.residual = math.hypot(*(frobenius_norm(gain) for gain, _ in self.slopes))

    def _slopes(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """For a turn of each pair of columns of U[k]: the tangent error, and the speed.

        Such a turn changes one entry of the map that leaves the term, at the speed of a singular
        value, and one of the map that arrives. Different turns change different entries, so the
        least-squares problem of Gauss and Newton falls apart into scalar ones.
        """
        r = [0, 0, *self.ranks, 0]
        size = len(self.U[k])
        before = r[k]
        leaving = r[k + 1]
        arriving = r[k + 2]
        sigma, tau = np.zeros((2, size, 1))
        out, into = np.zeros((2, size, size), dtype=self.U[k].dtype)
        if leaving:
            sigma[:leaving, 0] = self.values[k - 1]
            out[:, :leaving] = adjoint(self.errors[k - 1][before : before + leaving])
        if arriving:
            tau[leaving : leaving + arriving, 0] = self.values[k]
            into[:, leaving : leaving + arriving] = self.errors[k][:, :arriving]
        # Entry (a, b), below the diagonal, turns column b towards column a.
        group = np.repeat([0, 1, 2], [leaving, arriving, size - leaving - arriving])
        speed = np.hypot(np.hypot(sigma.T, tau.T), tau) * (group[:, None] > group)
        safe = np.where(speed > 0, speed, np.inf)
        return (sigma.T / safe * out + tau.T / safe * into - tau / safe * adjoint(into)), speed

    def is_critical(self, tolerance: float) -> bool:
        return self.residual <= tolerance * self.distance + self.rounding

    def stepped(self, damping: float) -> Point:
        """The Gauss-Newton step, shortened where the singular values are below ``damping``."""
        bases = []
        for U, (gain, speed) in zip(self.U, self.slopes, strict=True):
            slowed = np.where(speed > 0, np.hypot(speed, damping), np.inf)
            angles = gain / slowed * (speed / slowed)
            # 1 + K is unitary to first order for a skew K, and orthonormalising does the rest.
            bases.append(completed(U + U @ (angles - adjoint(angles))))
        return Point(self.maps, self.ranks, bases)


def descend(point: Point, tolerance: float, steps: int) -> tuple[Point, int]:
    """Step towards a critical point. Returns the point reached, and the number of steps taken.

    As in Levenberg and Marquardt's method, a step that fails is tried again with more damping.
    """
    damping = 0.0
    for iteration in range(steps):
        if point.is_critical(tolerance):
            return point, iteration
        candidate = point.stepped(damping)
        is_nearer = candidate.distance < point.distance - point.rounding
        # Near the minimum the gain in distance is lost in rounding, and the residual must judge.
        is_as_near = candidate.distance <= point.distance + point.rounding / 4
        if is_nearer or (is_as_near and candidate.residual < point.residual):
            point = candidate
            damping = damping / 2
        else:
            damping = max(4 * damping, point.distance / 8)
            if damping > 1e6 * point.distance:
                return point, iteration
    return point, steps
