"""Scaling the coordinates to one size, and what that does to the error of the data.

All sizes here are logarithms to base 2.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from ..accuracy import Accuracy

UNEVEN = 7
"""Coordinates whose sizes differ by more bits than this are taken to be in different units."""

_COMPARABLE = 20
_NEGLIGIBLE_IN_TURN = 50, 40, 30, 20, 20


@dataclass
class Units:
    """One way to treat the units of some data, and what was noticed on the way.

    ``rtol`` is relative to the length of a whole point or form, as given; with ``by_coordinate`` it
    is relative to the size of each coordinate. Without ``change`` the coordinates stay as they are.
    """

    accuracy: Accuracy
    change: bool = True
    by_coordinate: bool = False
    is_uneven: bool = False
    """Whether the two meanings of ``rtol`` turned out to differ much."""
    warnings: list[str] = field(default_factory=list)

    def errors(self, gains: np.ndarray, cancellation: int) -> np.ndarray:
        """The error in each entry of unit vectors, which scaling has raised by its ``gains``.

        Rounding is relative to each number. But one that was small may be a difference of larger
        ones, and so have lost up to ``cancellation`` bits.
        """
        self.is_uneven = self.is_uneven or gains.max() > UNEVEN
        rounding = 2.0 ** (2 - self.accuracy.bits + np.clip(gains, 0, cancellation))
        reach = 1 if self.by_coordinate else 2.0 ** np.minimum(gains, 300)
        return np.minimum(rounding + self.accuracy.rtol * reach, 1) / gains.shape[-1] ** 0.5


@dataclass(frozen=True, eq=False)
class Variables:
    """The good variables y of a ring in the user's x: y = ``matrix`` (2^``scales`` x)."""

    matrix: np.ndarray
    scales: np.ndarray


def even_scales(sizes: np.ndarray, exponents: Any, owners: np.ndarray) -> np.ndarray:
    """How much to scale each variable so that the terms of each form come to one size.

    Term t has the size ``sizes[t]`` and the exponents in row t, and lies in form ``owners[t]``. A
    point counts as a linear form.
    """
    exponents = sparse.csr_matrix(exponents, dtype=float)

    def shortfalls(scales: np.ndarray) -> np.ndarray:
        scaled = sizes + exponents @ scales
        largest = np.full(owners.max(initial=0) + 1, -np.inf)
        np.maximum.at(largest, owners, scaled)
        return largest[owners] - scaled

    def improved(scales: np.ndarray, terms: np.ndarray) -> np.ndarray:
        return scales + _least_squares(shortfalls(scales)[terms], exponents[terms], owners[terms])

    none = np.zeros(exponents.shape[1])
    if len(sizes) == 0:
        return none
    scales = improved(none, np.arange(len(sizes)))
    if shortfalls(scales).max() > _COMPARABLE:
        # No units explain the smallest terms. They may be what rounding left of zeros, and must not
        # pull on the scales.
        scales = none
        for negligible in _NEGLIGIBLE_IN_TURN:
            scales = improved(scales, np.flatnonzero(shortfalls(scales) < negligible))
    return scales


def _least_squares(targets: np.ndarray, exponents: Any, owners: np.ndarray) -> np.ndarray:
    """The shortest x that fits ``exponents @ x`` to the targets, up to a shift in each form."""
    weights = np.bincount(owners)[owners] ** -0.5
    sums = sparse.csr_matrix((weights, (owners, np.arange(len(owners)))))
    means = sums @ exponents
    squares = (exponents.T @ exponents).toarray()
    values, vectors = np.linalg.eigh(squares - (means.T @ means).toarray())
    determined = values > 1e-10 * squares.max()
    right = vectors[:, determined].T @ (exponents.T @ targets - means.T @ (sums @ targets))
    return vectors[:, determined] @ (right / values[determined])


def log_lengths(sizes: np.ndarray) -> np.ndarray:
    """The length of each vector along the last axis, from the sizes of its entries."""
    return np.logaddexp2.reduce(2 * sizes, axis=-1, keepdims=True) / 2
