"""Points in good coordinates: scaled, whitened, and without repeats."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .....linalg.arithmetic.precise import mpfr
from .....linalg.complexes.noise import SAFETY
from .....linalg.ranks.rule import GAP, Margin, Tolerance, undecided
from .....runtime import memory
from .....runtime.errors import UndecidedRankError
from .. import digits
from ..data import Points
from ..decisions import Decisions, vector_errors
from .units import Units, Variables, even_scales, log_lengths

_CANCELLATION = 7
_WHITENINGS = 8
_ROWS_FOR_SCALES = 2_000


@dataclass(frozen=True, eq=False)
class Cloud:
    """A stack of unit rows: the user's, times 2 to the ``powers``, times the matrix ``change``.

    ``flatness`` is the largest ratio between the widths of the scaled points, around their
    centre, in two successive principal directions.
    """

    stack: np.ndarray
    powers: np.ndarray
    change: np.ndarray
    flatness: float = 1

    @property
    def variables(self) -> Variables:
        return Variables(self.change.T, self.powers)


def good_points(data: Points, units: Units, decisions: Decisions) -> Cloud:
    memory.require(300 * data.coordinates.size, f"the work on {data}")
    X = data.coordinates
    X = mpfr.precise(X) if units.accuracy.is_high or X.dtype == object else digits.doubles(X)
    sizes = digits.log_sizes(X)
    lengths = reference_lengths(sizes, data.affine)
    with np.errstate(divide="ignore"):
        bounds = units.accuracy.bounds
        stated = lengths + np.log2(units.accuracy.rtol) if bounds is None else np.log2(bounds)

    is_zero = _zero_coordinates(sizes, lengths, stated, units)
    X, sizes = X * ~is_zero, np.where(is_zero, -np.inf, sizes)
    powers = np.zeros(X.shape[1], dtype=int)
    if units.change:
        powers = _even_powers(np.where(sizes > stated + np.log2(GAP), sizes, -np.inf))
    shifts = powers - np.rint(log_lengths(sizes + powers)).astype(int)
    X = digits.times_two_to(X, shifts)
    X = X if units.accuracy.is_high else digits.doubles(X)

    scale = digits.lengths(X)[:, None]
    gains = np.where(is_zero, -np.inf, lengths + shifts - np.log2(scale))
    errors = scale * units.errors(gains, _CANCELLATION)
    if bounds is not None:
        errors += 2.0 ** np.minimum(stated + shifts, 0)
    stack = decisions.with_twins(X, errors * ~is_zero) / scale
    cloud = Cloud(stack, powers, np.eye(X.shape[1]))
    return _whitened(cloud, decisions) if units.change else cloud


def reference_lengths(sizes: np.ndarray, affine: bool) -> np.ndarray:
    """For each entry, the length that ``rtol`` is relative to."""
    if not affine:
        return np.broadcast_to(log_lengths(sizes), sizes.shape)
    # The last coordinate is exact, and a point near the origin is no better than the others.
    own = log_lengths(sizes[:, :-1])
    own = np.maximum(own, np.sort(own, axis=0)[len(own) // 2])
    return np.column_stack([np.broadcast_to(own, sizes[:, :-1].shape), np.full(len(own), -np.inf)])


def _zero_coordinates(
    sizes: np.ndarray, lengths: np.ndarray, stated: np.ndarray, units: Units
) -> np.ndarray:
    """Which coordinates are zero at every point, to within the stated error."""

    def lie_within(bounds: np.ndarray) -> np.ndarray:
        excess = np.subtract(sizes, bounds, out=sizes.copy(), where=sizes > -np.inf)
        ratios = 2.0 ** np.minimum(excess, 50)
        return (ratios.max(axis=0) <= GAP) & ((ratios**2).mean(axis=0) <= SAFETY**2)

    is_zero = lie_within(stated)
    if not (sizes[:, ~is_zero] > -np.inf).any(axis=1).all():
        raise UndecidedRankError("cannot decide any rank: a point is no larger than its error")
    advice = "if it is only in small units, multiply it by a large number"
    if units.accuracy.rtol:
        units.warnings += [
            f"coordinate {k} (counting from 0) is below the error at every point, and is taken "
            f"as zero; {advice}"
            for k in np.flatnonzero(is_zero & (sizes > -np.inf).any(axis=0))
        ]
    elif len(doubtful := np.flatnonzero(lie_within(lengths - units.accuracy.bits) & ~is_zero)):
        raise UndecidedRankError(
            f"cannot decide whether coordinate {doubtful[0]} (counting from 0) is zero: at every "
            f"point it is as small as the rounding of the others; if it is zero, write 0; {advice}"
        )
    return is_zero


def _even_powers(sizes: np.ndarray) -> np.ndarray:
    some = sizes[:: -(-len(sizes) // _ROWS_FOR_SCALES)]
    rows, columns = np.nonzero(some > -np.inf)
    exponents = sparse.identity(sizes.shape[1], format="csr")[columns]
    return np.rint(even_scales(some[rows, columns], exponents, rows)).astype(int)


def _whitened(cloud: Cloud, decisions: Decisions) -> Cloud:
    """The points after a change that makes the columns about orthogonal.

    In projective coordinates this also moves the centre of an affine cloud to the origin.
    """
    stack, change, flatness = cloud.stack, cloud.change, 1.0
    _, size, n = stack.shape
    for step in range(_WHITENINGS):
        columns = stack.swapaxes(1, 2) / size**0.5
        U, spectrum = digits.left_singular(columns[0], full=True)
        spectra = [spectrum, *map(digits.spectrum, columns[1:])]
        rank = decisions.rank(columns, spectra, "the matrix of the points")
        flatness = max([flatness, *(spectrum[1:rank][:-1] / spectrum[2:rank])])
        # If most points lie in a subspace, no coordinates even them out, and trying for ever would
        # push the other points together. They keep the ratio below the root of the size.
        if spectrum[0] <= spectrum[rank - 1] * (max(size**0.5, 2) if step else 2):
            break
        # A direction that is only noise is not stretched.
        stretch = U.conj() * np.r_[spectrum[0] / spectrum[:rank], np.ones(n - rank)]
        stack, change = stack @ stretch, change @ stretch
        stack = stack / digits.lengths(stack[0])[:, None]
    return Cloud(stack, cloud.powers, change, flatness)


def distinct(stack: np.ndarray, units: Units, decisions: Decisions) -> np.ndarray:
    """One of each set of points that agree within the error."""
    X, errors = stack[0], vector_errors(stack) + decisions.rounding(1, stack.shape[2])
    squares = (X.conj() * X).sum(axis=1)
    kept, merged, margins = [0], [], []
    for k in range(1, len(X)):
        others = X[kept]
        sines = digits.lengths(X[k] - (others.conj() @ X[k] / squares[kept])[:, None] * others)
        nearest = int(np.argmin(sines / (errors[kept] + errors[k])))
        tolerance = Tolerance.of(errors[kept[nearest]] + errors[k])
        spectrum = np.array([1, sines[nearest]])
        place = f"the pair of points {kept[nearest]} and {k}, which nearly coincide"
        is_apart, may_be_apart = tolerance.counts(spectrum[1:])
        if is_apart:
            kept.append(k)
        elif may_be_apart:
            raise undecided(place, None, spectrum, tolerance)
        else:
            decisions.require_accuracy(tolerance.noise, spectrum, place)
            merged.append((kept[nearest], k))
        margins.append(Margin.at(spectrum, 1 + (kept[-1] == k), tolerance))
    if margins:
        decisions.margins["the distances between points"] = min(margins, key=lambda m: m.ratio)
    if merged:
        units.warnings.append(
            f"points that agree within the error count once, so {len(kept)} of {len(X)} are "
            f"left; the first such are {merged[0][0]} and {merged[0][1]} (counting from 0)"
        )
    return stack[:, kept]
