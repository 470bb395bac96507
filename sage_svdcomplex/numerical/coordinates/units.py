"""Scaling the coordinates to one size, and what that does to the error of the data.

All sizes here are logarithms to base 2.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from ...runtime.errors import UndecidedRankError
from ..accuracy import Accuracy

UNEVEN = 7
"""Coordinates whose sizes differ by more bits than this are taken to be in different units."""

_COMPARABLE = 20
_NEARLY_ALL = 0.95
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
    faint: str = ""
    """The name of a coordinate that is not zero, but nowhere stands above the error."""
    warnings: list[str] = field(default_factory=list)

    def scales(
        self,
        sizes: np.ndarray,
        exponents: np.ndarray | sparse.csr_matrix,
        owners: np.ndarray,
        is_clear: np.ndarray,
    ) -> np.ndarray:
        """The ``even_scales`` of the terms that count: those that are clear of the error.

        The other terms may be noise. But if some units would make them as large as the rest, they
        count when ``rtol`` is read by coordinate.
        """
        exponents = sparse.csr_matrix(exponents, dtype=float)

        def fitted(terms: np.ndarray) -> np.ndarray:
            return even_scales(sizes[terms], exponents[terms], owners[terms])

        def unevenness(scales: np.ndarray, terms: np.ndarray) -> float:
            scaled = sizes[terms] + exponents[terms] @ scales
            return float(np.quantile(_shortfalls(scaled, owners[terms]), _NEARLY_ALL))

        plain = fitted(is_clear)
        if is_clear.all() or not is_clear.any() or not self.accuracy.rtol:
            return plain
        candidates = []
        # Units can explain any one small term. It is evidence if they explain more than they must.
        if len(sizes) - len(set(owners)) > len(_fit(exponents, owners)[0]):
            candidates.append(np.ones_like(is_clear))
        is_faint = faint_variables(exponents, is_clear)
        if is_faint.any():
            candidates.append(is_clear | (exponents @ is_faint.astype(float) > 0))
        for terms in candidates:
            scales = fitted(terms)
            if unevenness(scales, terms) <= unevenness(plain, is_clear) + UNEVEN:
                self.is_uneven = True
                return scales if self.by_coordinate else plain
        # Noise in the powers of a variable does not look like units, but in a coordinate it may.
        is_linear = exponents.sum(axis=1).max() == 1
        if is_faint.any() and is_linear:
            self.is_uneven = True
            return fitted(candidates[-1]) if self.by_coordinate else plain
        return plain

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


def even_scales(
    sizes: np.ndarray, exponents: np.ndarray | sparse.csr_matrix, owners: np.ndarray
) -> np.ndarray:
    """How much to scale each variable so that the terms of each form come to one size.

    Term t has the size ``sizes[t]`` and the exponents in row t, and lies in form ``owners[t]``. A
    point counts as a linear form.
    """
    exponents = sparse.csr_matrix(exponents, dtype=float)

    def shortfalls(scales: np.ndarray) -> np.ndarray:
        return _shortfalls(sizes + exponents @ scales, owners)

    def improved(scales: np.ndarray, terms: np.ndarray) -> np.ndarray:
        return scales + _least_squares(shortfalls(scales)[terms], exponents[terms], owners[terms])

    unscaled = np.zeros(exponents.shape[1])
    if len(sizes) == 0:
        return unscaled
    scales = improved(unscaled, np.arange(len(sizes)))
    if shortfalls(scales).max() > _COMPARABLE:
        # No units explain the smallest terms. They may be what rounding left of zeros, and must not
        # pull on the scales.
        scales = unscaled
        for negligible in _NEGLIGIBLE_IN_TURN:
            scales = improved(scales, np.flatnonzero(shortfalls(scales) < negligible))
    return scales


def faint_variables(exponents: np.ndarray | sparse.csr_matrix, is_clear: np.ndarray) -> np.ndarray:
    """Which variables occur, but in no term that is clear of the error."""
    return (exponents.T @ np.ones(len(is_clear)) > 0) & (exponents.T @ is_clear.astype(float) == 0)


def barely_above_rounding(name: str) -> UndecidedRankError:
    """The error for a coordinate of which rounding has left a digit at most."""
    return UndecidedRankError(
        f"cannot decide whether {name} is zero, since it is hardly larger than the rounding. If it "
        "is, write 0 for it. If it is in small units, give more of its digits"
    )


def _shortfalls(sizes: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """How far each term is below the largest of its form."""
    largest = np.full(owners.max(initial=0) + 1, -np.inf)
    np.maximum.at(largest, owners, sizes)
    return largest[owners] - sizes


def _fit(
    exponents: sparse.csr_matrix, owners: np.ndarray
) -> tuple[np.ndarray, np.ndarray, sparse.csr_matrix]:
    """The nonzero eigenvalues and their vectors, for the normal equations of ``_least_squares``.

    The last result sums over the terms of each form, divided by the root of their number.
    """
    weights = np.bincount(owners)[owners] ** -0.5
    sums = sparse.csr_matrix((weights, (owners, np.arange(len(owners)))))
    means = sums @ exponents
    squares = (exponents.T @ exponents).toarray()
    values, vectors = np.linalg.eigh(squares - (means.T @ means).toarray())
    determined = values > 1e-10 * squares.max()
    return values[determined], vectors[:, determined], sums


def _least_squares(
    targets: np.ndarray, exponents: sparse.csr_matrix, owners: np.ndarray
) -> np.ndarray:
    """The shortest x that fits ``exponents @ x`` to the targets, up to a shift in each form."""
    values, vectors, sums = _fit(exponents, owners)
    right = vectors.T @ (exponents.T @ (targets - sums.T @ (sums @ targets)))
    return vectors @ (right / values)


def log_lengths(sizes: np.ndarray) -> np.ndarray:
    """The length of each vector along the last axis, from the sizes of its entries."""
    return np.logaddexp2.reduce(2 * sizes, axis=-1, keepdims=True) / 2
