"""Points in good coordinates: scaled, whitened, and without repeats."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...arithmetic.precise import mpfr
from ...complexes.noise import SAFETY
from ...ranks.rule import GAP, Margin, Tolerance, undecided, wide_gap
from ...runtime import memory
from ...runtime.errors import UndecidedRankError
from .. import digits
from ..data import Points
from ..decisions import Decisions, vector_errors
from ..doubts import Doubts, Gap
from .units import Units, Variables, barely_above_rounding, log_lengths

_CANCELLATION = 7
_WHITENINGS = 8
_ROWS_FOR_SCALES = 2_000

_STEADY = 0.25
"""A coordinate whose sizes differ by less than this many bits is no noise."""

_FARTHEST = 1e8
"""Points that are farther from the origin than this many times their width may be one point."""

_CLEAR_GAP = 100
"""A fall by this factor, down to the noise, settles the span of the points."""


@dataclass(frozen=True, eq=False)
class Cloud:
    """A stack of unit rows: the user's, times 2 to the ``powers``, times the matrix ``change``.

    ``flatness`` is the largest ratio between the widths of the scaled points, around their
    centre, in two successive principal directions. ``span`` is the rank of the rows, if a clear gap
    has settled it.
    """

    stack: np.ndarray
    powers: np.ndarray
    change: np.ndarray
    flatness: float = 1
    span: int | None = None

    @property
    def variables(self) -> Variables:
        return Variables(self.change.T, self.powers)


def good_points(data: Points, units: Units, decisions: Decisions) -> Cloud:
    """The points as a stack of unit rows, in coordinates in which their ranks show best.

    Coordinates within the error become zero, the others are scaled to one size, the twins are made,
    and the cloud is whitened. Sizes and bounds are logarithms to base 2 here, as in ``units``.
    """
    memory.require(300 * data.coordinates.size, f"the work on {data}")
    X = data.coordinates
    X = mpfr.precise(X) if units.accuracy.is_high or X.dtype == object else digits.doubles(X)
    sizes = digits.log_sizes(X)
    lengths = reference_lengths(sizes, data.affine)
    with np.errstate(divide="ignore"):
        bounds = units.accuracy.bounds
        stated = lengths + np.log2(units.accuracy.rtol) if bounds is None else np.log2(bounds)

    is_zero = _zero_coordinates(sizes, stated, units)
    X = X * ~is_zero
    sizes = np.where(is_zero, -np.inf, sizes)
    powers = np.zeros(X.shape[1], dtype=int)
    if units.change:
        powers = _even_powers(sizes, sizes > stated + np.log2(GAP), units)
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
    given = slice(-1 if data.affine else None)
    with np.errstate(invalid="ignore"):
        relative = sizes[:, given] - lengths[:, given]
    _look_for_dust(
        np.fmax(relative, -np.inf), digits.log_sizes(stack[0])[:, given], units, decisions
    )
    if not units.change:
        return cloud
    # Whitening closes any gap that noise has left between the widths, so it is noted first.
    _look_for_thin_directions(cloud, data, decisions)
    return _whitened(cloud, decisions)


def reference_lengths(sizes: np.ndarray, affine: bool) -> np.ndarray:
    """For each entry, the length that ``rtol`` is relative to."""
    if not affine:
        return np.broadcast_to(log_lengths(sizes), sizes.shape)
    # The last coordinate is exact, and a point near the origin is no better than the others.
    own = log_lengths(sizes[:, :-1])
    own = np.maximum(own, np.sort(own, axis=0)[len(own) // 2])
    return np.column_stack([np.broadcast_to(own, sizes[:, :-1].shape), np.full(len(own), -np.inf)])


def _zero_coordinates(sizes: np.ndarray, stated: np.ndarray, units: Units) -> np.ndarray:
    """Which coordinates this reading takes for zero: those within the error at every point."""
    is_nonzero = sizes > -np.inf
    excess = np.subtract(sizes, stated, out=sizes.copy(), where=is_nonzero)
    ratios = 2.0 ** np.minimum(excess, 50)
    is_faint = ratios.max(axis=0) <= GAP
    is_zero = is_faint & ((ratios**2).mean(axis=0) <= SAFETY**2)
    if not is_nonzero[:, ~is_zero].any(axis=1).all():
        raise UndecidedRankError("cannot decide any rank: a point is no larger than its error")
    for k in np.flatnonzero(is_faint & is_nonzero.any(axis=0)):
        name = f"coordinate {k} (counting from 0)"
        if units.accuracy.rtol:
            units.is_uneven = True
            units.faint = units.faint or name
        # A solver's noise falls below its bound, but a rounded number is zero or twice its bound.
        elif ratios[is_nonzero[:, k], k].min() > 1.9:
            raise barely_above_rounding(name)
    return np.asarray(~is_nonzero.any(axis=0) if units.by_coordinate else is_zero)


def _even_powers(sizes: np.ndarray, is_clear: np.ndarray, units: Units) -> np.ndarray:
    """The power of 2 for each coordinate that brings all to one size, fitted on some points."""
    some = slice(None, None, -(-len(sizes) // _ROWS_FOR_SCALES))
    rows, columns = np.nonzero(sizes[some] > -np.inf)
    exponents = sparse.identity(sizes.shape[1], format="csr")[columns]
    terms = (rows, columns)
    scales = units.scales(sizes[some][terms], exponents, rows, is_clear[some][terms])
    return np.rint(scales).astype(int)


def _look_for_dust(
    relative: np.ndarray, scaled: np.ndarray, units: Units, decisions: Decisions
) -> None:
    """Note whole coordinates, and single entries, that may be zeros with noise."""
    accuracy = units.accuracy
    largest = relative.max(axis=0)
    # Noise varies, except for what rounding makes of one zero, such as the cosine of a right angle.
    is_steady = (relative.min(axis=0) > largest - _STEADY) & (len(relative) > 3)
    is_last_bit = abs(largest + accuracy.bits) < 6
    varying = np.r_[0, largest[is_last_bit | ~is_steady]]
    decisions.doubts.look_for_dust("the sizes of the coordinates", varying, accuracy)
    decisions.doubts.look_for_dust("the coordinates", relative.ravel(), accuracy, scaled.ravel())
    # Among true zeros, some units can nearly always be found that make the noise large.
    if (relative == -np.inf).any():
        decisions.doubts.look_for_dust("the coordinates", relative[:, ~is_steady].ravel(), accuracy)


def _look_for_thin_directions(cloud: Cloud, data: Points, decisions: Decisions) -> None:
    """Note a gap in the widths of the scaled points, unless their distance from 0 explains it."""
    stack = cloud.stack / cloud.stack.shape[1] ** 0.5
    if stack.dtype == object or data.coordinates.dtype == object:
        return
    place = "the matrix of the points"
    spectrum = digits.spectrum(stack[0])
    noise = decisions.error_of(stack)
    rank = int(np.count_nonzero(spectrum > noise))
    if rank > 1 and spectrum[0] >= _FARTHEST * spectrum[1]:
        decisions.doubts.gaps.append(Gap(place, spectrum, 1, noise))
    if data.affine and rank > 2:
        X = digits.doubles(data.coordinates[:, :-1])
        X = X / abs(X).max()
        widths = digits.spectrum(X - X.mean(axis=0))
        if widths[rank - 2] > 0 and wide_gap(widths, rank - 1) is None:
            return
    if (large := wide_gap(spectrum[1:], rank - 1)) is not None:
        decisions.doubts.gaps.append(Gap(place, spectrum, large + 1, noise))


def _whitened(cloud: Cloud, decisions: Decisions) -> Cloud:
    """The points after a change that makes the columns about orthogonal.

    In projective coordinates this also moves the centre of an affine cloud to the origin.
    """
    stack = cloud.stack
    change = cloud.change
    flatness = 1.0
    span = None
    _, size, n = stack.shape
    # The gaps that a shift leaves here are no reason for doubt.
    decisions = replace(decisions, doubts=Doubts(drops=decisions.doubts.drops))
    for step in range(_WHITENINGS):
        columns = stack.swapaxes(1, 2) / size**0.5
        U, spectrum = digits.left_singular(columns[0], full=True)
        spectra = [spectrum, *map(digits.spectrum, columns[1:])]
        rank = decisions.rank(columns, spectra, "the matrix of the points", span)
        flatness = max([flatness, *(spectrum[1:rank][:-1] / spectrum[2:rank])])
        if step == 0 and rank < len(spectrum):
            # The widths of a small patch fall steadily, so the next must have had room to show.
            floor = max(spectrum[rank], decisions.error_of(columns) / GAP)
            span = rank if spectrum[rank - 1] >= max(_CLEAR_GAP, GAP * flatness) * floor else None
        # If most points lie in a subspace, no coordinates even them out, and trying for ever would
        # push the other points together. They keep the ratio below the root of the size.
        if spectrum[0] <= spectrum[rank - 1] * (max(size**0.5, 2) if step else 2):
            break
        # A direction that is only noise is not stretched.
        stretch = U.conj() * np.r_[spectrum[0] / spectrum[:rank], np.ones(n - rank)]
        stack = stack @ stretch
        change = change @ stretch
        stack = stack / digits.lengths(stack[0])[:, None]
    return Cloud(stack, cloud.powers, change, flatness, span)


def distinct(stack: np.ndarray, units: Units, decisions: Decisions) -> np.ndarray:
    """One of each set of points that agree within the error."""
    X = stack[0]
    errors = vector_errors(stack) + decisions.rounding(1, stack.shape[2])
    squares = (X.conj() * X).sum(axis=1)
    kept = [0]
    merged = []
    margins = []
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
        apart = sorted((m for m in margins if m.dropped == 0), key=lambda m: -m.kept)
        noise = apart[-1].noise if apart else 0
        distances = np.array([margin.kept for margin in apart])
        decisions.doubts.look_for_gap("the distances between points", distances, noise)
        decisions.margins["the distances between points"] = min(margins, key=lambda m: m.ratio)
    if merged:
        decisions.doubts.drops.append("the pair of points {} and {}".format(*merged[0]))
        units.warnings.append(
            f"points that agree within the error count once, so {len(kept)} of {len(X)} are "
            f"left; the first such are {merged[0][0]} and {merged[0][1]} (counting from 0)"
        )
    return stack[:, kept]
