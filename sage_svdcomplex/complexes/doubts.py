"""Reasons to doubt ranks that were found with no bound on the error, and the ways out of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arithmetic.factorizations import frobenius_norm, singular_values, spectral_norm, svd
from ..arithmetic.matrices import (
    DOUBLE,
    Matrix,
    adjoint,
    compressed,
    count_nonzero,
    dense,
    is_sparse,
)
from ..ranks.methods.numerical_ranks import outline_of_spectrum
from ..ranks.rule import GAP, WIDE, Margin, Size, Tolerance, short, wide_gap
from ..runtime import memory
from ..runtime.errors import InputError, TooLargeError, UndecidedRankError
from .estimate import Estimate
from .laplacian import SquaredAwayError
from .matrix_complex import MatrixComplex, map_name

_WIDE_IF_VOUCHED = 5000
"""A small product rules out independent noise, so beside it only a wider gap is doubted."""

_JUMP = 30
"""The values of one noise seldom begin with a drop by this factor."""

_LEAST_OVERLAP = 0.01
"""A direction of noise meets a neighbouring map by more than this part of a random direction's."""

_DENSE_CELLS = 1_000_000
"""Up to this size a sparse map is made dense, to look at its spectrum."""

Bound = dict[str, float | dict[int, float]]
"""Options that give a bound on the error, such as ``{"rtol": 1e-8}``."""


@dataclass(frozen=True)
class Doubt:
    """The singular values of map k from ``least`` to ``most`` may be true, or may be noise."""

    k: int
    reason: str
    least: Size
    most: Size


class Inquiry:
    """A complex and the estimate of its error, whose singular values are found when needed."""

    def __init__(self, C: MatrixComplex, estimate: Estimate, meant: frozenset[int]) -> None:
        """``meant`` has the degrees of the maps that were given with more digits than C holds."""
        self.C = C
        self.estimate = estimate
        self.errors = estimate.errors
        self._meant = meant
        self._spectra: dict[int, np.ndarray] = {}

    def spectrum(self, k: int) -> np.ndarray:
        """The singular values of map k; for a large sparse map, only their outline."""
        if k not in self._spectra:
            error = self.errors[k]
            if _is_large(error.matrix):
                tolerance = Tolerance.of(error.stored)
                self._spectra[k] = outline_of_spectrum(compressed(error.matrix), tolerance)
            else:
                self._spectra[k] = singular_values(dense(error.matrix))
        return self._spectra[k]

    def doubt_beforehand(self) -> Doubt | None:
        """A doubt that shows without the ranks, which may be dear to find or may not exist."""
        for k, defect in self.estimate.conflicts.items():
            small = self._noise_in_conflict(k)
            reason = (
                f"its product with a neighbour has relative size {float(defect):.2g}, so either "
                "one of the two is all noise, or this is not a complex"
            )
            return Doubt(small, reason, 0.0, self.errors[small].norm)
        for k, error in enumerate(self.errors):
            # Noise in a large sparse map defeats elimination, and the SVD would have to take over.
            is_lone = not (error.is_vouched_for or error.rounding or error.zero_level)
            if is_lone and _is_large(error.matrix) and not error.is_as_typed:
                spectrum = self.spectrum(k)
                if found := self._gap_doubt(k, spectrum, error.zone.counts(spectrum)[1]):
                    return found
        return None

    def grey(self, error: UndecidedRankError) -> Doubt | None:
        """The doubt that an error stands for, if that is a singular value in the grey zone."""
        noise, clear = error.grey_zone
        values = [s for s in error.singular_values if noise < s <= clear]
        if error.degree is None or not values or isinstance(error, SquaredAwayError):
            return None
        k = self.C.degrees.index(error.degree) - 1
        least = min(values)
        rounding = self.errors[k].rounding
        if rounding and not rounding.is_sure:
            cause = f"{rounding}, if the entries are not meant as they stand"
        else:
            cause = f"the assumed error ({self.estimate.words})"
        reason = f"the singular value {short(least)} may be due to {cause}"
        return Doubt(k, reason, least, max(values))

    def doubt(
        self,
        ranks: Sequence[int],
        margins: Sequence[Margin | None],
        spectra: Sequence[np.ndarray] | None,
    ) -> Doubt | None:
        """The first reason to doubt these ranks. Sparse methods give no ``spectra``."""
        for k, (rank, margin) in enumerate(zip(ranks, margins, strict=True)):
            if margin is None or self.errors[k].zero_level:
                continue
            spectrum = None if spectra is None else spectra[k]
            found = self._true_value_dropped(k, rank, margin, spectrum)
            if found is None and rank and self._may_hide_noise(k):
                found = self._noise_kept(k, rank, margin, spectrum)
            if found:
                return found
        return None

    def _may_hide_noise(self, k: int) -> bool:
        return self.errors[k].bits <= DOUBLE and self.C.degrees[k + 1] not in self._meant

    def _gap(self, k: int, spectrum: np.ndarray, rank: int) -> int | None:
        error = self.errors[k]
        factor = _WIDE_IF_VOUCHED if error.is_vouched_for else WIDE
        before = wide_gap(spectrum, min(rank, int(np.count_nonzero(spectrum))), factor)
        return None if before is None or error.is_as_typed else before

    def _noise_kept(
        self, k: int, rank: int, margin: Margin, spectrum: np.ndarray | None
    ) -> Doubt | None:
        """Values above the assumed error that look like noise all the same."""
        error = self.errors[k]
        if not error.is_vouched_for and error.norm <= self._largest_noise and not error.is_as_typed:
            reason = "it is no larger than the error of another map, and may be zero"
            return Doubt(k, reason, margin.kept, error.norm)
        if WIDE * margin.kept > error.norm:
            return None
        if spectrum is None:
            # Elimination cannot tell a map's true values from noise that the products show.
            is_noisy = error.is_vouched_for and error.zone.clear > 1e-7 * error.norm
            if error.is_as_typed or (is_noisy and _is_large(error.matrix)):
                return None
            spectrum = self.spectrum(k)
        return self._gap_doubt(k, spectrum, rank)

    def _gap_doubt(self, k: int, spectrum: np.ndarray, rank: int) -> Doubt | None:
        before = self._gap(k, spectrum, rank)
        if before is None:
            return None
        reason = (
            f"its singular values drop from {short(spectrum[before - 1])} to "
            f"{short(spectrum[before])}, which may be noise, though it is above the assumed error "
            f"({self.estimate.words})"
        )
        return Doubt(k, reason, spectrum[:rank][-1], spectrum[before])

    @cached_property
    def _largest_noise(self) -> Size:
        return max(error.zone.noise for error in self.errors)

    def _true_value_dropped(
        self, k: int, rank: int, margin: Margin, spectrum: np.ndarray | None
    ) -> Doubt | None:
        """A value below the assumed error that does not look like noise."""
        error = self.errors[k]
        dropped = margin.dropped
        if not dropped:
            return None
        if rank > 1 and spectrum is not None:
            last_drop = spectrum[rank - 2] / spectrum[rank - 1]
            if margin.kept < dropped * min(WIDE, 3 * last_drop):
                reason = (
                    f"its singular values run down into the assumed error ({self.estimate.words}) "
                    f"with no gap: {short(margin.kept)} is followed by {short(dropped)}"
                )
                return Doubt(k, reason, dropped, dropped)
        if dropped > 2 * error.seen and not self._is_noise(k, rank, dropped):
            reason = (
                f"the products of the maps allow the singular value {short(dropped)} to be noise, "
                "but the noise that they show may all be in the neighbouring map"
            )
            return Doubt(k, reason, dropped, dropped)
        return None

    def _is_noise(self, k: int, rank: int, dropped: Size) -> bool:
        """Whether the largest dropped value of map k, which only products excuse, acts as noise.

        A product does not say which factor has the error. But the vectors of a true value are
        orthogonal to the neighbouring maps, and those of noise are not, unless zeros keep them
        apart. In that case the value must be what equal errors in all maps would give.
        """
        error = self.errors[k]
        sides = [j for j in (k - 1, k + 1) if 0 <= j < len(self.errors)]
        sides = [j for j in sides if self.errors[j].norm and not self.errors[j].zero_level]
        smallest = min([error.norm, *(self.errors[j].norm for j in sides)])
        if_equal = error.zone.noise * smallest / error.norm
        if _is_large(error.matrix):
            return bool(dropped <= GAP * if_equal)
        left, values, right = svd(dense(error.matrix), full=False)
        # The last value of a random matrix is often small, so a jump to it alone says little.
        followers = [s for s in values[rank + 1 : rank + 3] if s > error.seen]
        has_jump = bool(followers) and values[rank] > _JUMP * followers[0]
        if has_jump and len(followers) > 1:
            return False
        for j in sides:
            neighbour = self.errors[j]
            if j < k:
                vector = left[:, rank]
                image = neighbour.matrix @ vector
            else:
                vector = adjoint(right[rank])
                image = adjoint(neighbour.matrix) @ vector
            if frobenius_norm(image) * math.sqrt(len(vector)) > _LEAST_OVERLAP * neighbour.norm:
                return True
        has_zeros = count_nonzero(error.matrix) < math.prod(error.matrix.shape)
        return has_zeros and not has_jump and bool(error.zone.noise / WIDE < dropped <= if_equal)

    def _noise_in_conflict(self, k: int) -> int:
        """Which of the maps k and k + 1 is more likely to be noise."""
        return min(k, k + 1, key=lambda j: (self.errors[j].is_vouched_for, self.errors[j].norm))

    def undecided(
        self, doubt: Doubt, ranks_with: Callable[[Bound], Sequence[int]], other_way: str = ""
    ) -> UndecidedRankError:
        """The error for a doubt. Each option that it names has been tried."""
        readings = [self._lower_levels(doubt)]
        if doubt.least:
            readings.append(self._higher_levels(doubt))
        ways: dict[tuple[int, ...], Bound] = {}
        for levels in readings:
            if found := self._simplest_bound(levels, ranks_with):
                ways.setdefault(*found)
        options = [
            f"with {_written(bound)} {described(self.C, ranks)}" for ranks, bound in ways.items()
        ]
        if other_way:
            options.append(other_way)
        elif not ways:
            options.append("rtol or atol, if you know a bound on it")
        elif len(ways) < len(readings):
            options.append("no option was found for another answer")
        degree = self.C.degrees[doubt.k + 1]
        message = f"cannot decide the rank of {map_name(degree)}: {doubt.reason}. Give the error: "
        zone = self.errors[doubt.k].zone
        return UndecidedRankError(
            message + "; ".join(options),
            map_name(degree),
            degree,
            self.spectrum(doubt.k),
            (min(zone.noise, doubt.least / 2), max(zone.clear, doubt.most)),
        )

    def _lower_levels(self, doubt: Doubt) -> list[Size]:
        """For each map, a bound under which all that may be noise is dropped."""
        noise_maps = {self._noise_in_conflict(k) for k in self.estimate.conflicts}
        levels = []
        for k, error in enumerate(self.errors):
            spectrum = self.spectrum(k)
            zone = error.zone
            level = max(zone.noise, doubt.most if k == doubt.k else 0)
            if k in noise_maps:
                level = error.norm
            elif k != doubt.k and self._may_hide_noise(k):
                before = self._gap(k, spectrum, zone.counts(spectrum)[0])
                level = level if before is None else spectrum[before]
            for value in spectrum[::-1]:
                if level < value <= 2 * GAP * level:
                    level = value
            if _is_large(error.matrix):
                # An outline is only roughly right, so keep away from both sides of its gap.
                above = spectrum[spectrum > level].min(initial=error.norm)
                level = max(level, min(_JUMP * level, above / _JUMP))
            levels.append(level)
        return levels

    def _higher_levels(self, doubt: Doubt) -> list[Size]:
        """For each map, a bound under which all that may be true is kept."""
        levels = []
        for k, error in enumerate(self.errors):
            level = error.zone.noise
            if k == doubt.k:
                level = min(level, doubt.least / (2 * GAP))
            for value in self.spectrum(k):
                if level < value < 2 * GAP * level:
                    level = value / (2 * GAP)
            levels.append(level if level > error.stored else 0.0)
        return levels

    def _simplest_bound(
        self, levels: Sequence[Size], ranks_with: Callable[[Bound], Sequence[int]]
    ) -> tuple[tuple[int, ...], Bound] | None:
        """The ranks at these levels, and the simplest option that gives them."""

        # An option is not worth making a large sparse matrix dense for.
        large = [count_nonzero(B) for B in self.C.maps if _is_large(B)]
        room = 1e8 + 2000 * sum(large) if large else None

        def tried(bound: Bound) -> tuple[int, ...] | None:
            try:
                with memory.limited_to(room):
                    return tuple(ranks_with(bound))
            except (UndecidedRankError, InputError, TooLargeError):
                return None

        degrees = self.C.degrees[1:]
        by_degree: Bound = {
            "atol": {i: _rounded_up(level) for i, level in zip(degrees, levels, strict=True)}
        }
        wanted = tried(by_degree) if len(degrees) > 1 else None
        for bound in self._single_bounds(levels):
            ranks = tried(bound)
            if ranks is not None and wanted in (ranks, None):
                return ranks, bound
        return None if wanted is None else (wanted, by_degree)

    def _single_bounds(self, levels: Sequence[Size]) -> Iterator[Bound]:
        pairs = zip(levels, self.errors, strict=True)
        relative = [level / spectral_norm(error.matrix) for level, error in pairs if error.norm]
        if max(relative) < 0.1:
            yield {"rtol": _rounded_up(max(relative))}
        yield {"atol": _rounded_up(max(levels))}
        if 0 < min(relative) < max(relative) / 2:
            yield {"rtol": _rounded_up(min(relative))}


def described(C: MatrixComplex, ranks: Sequence[int]) -> str:
    """The ranks of the maps of C in words, from the lowest degree on."""
    if len(ranks) == 1:
        return f"the rank is {ranks[0]}"
    return "the ranks are " + ", ".join(map(str, ranks[:: -C.step]))


def _is_large(B: Matrix) -> bool:
    return B.dtype != object and math.prod(B.shape) > _DENSE_CELLS and is_sparse(B)


def _rounded_up(level: Size) -> float:
    """A number of one digit, or 1.5, that is at most 1.6 times this level and above it."""
    if not level > 1e-300:
        return 0.0
    exponent = math.floor(math.log10(level))
    candidates = (float(f"{digit}e{exponent}") for digit in (1.5, 2, 3, 4, 5, 6, 7, 8, 9, 10, 15))
    return next(x for x in candidates if x >= 1.02 * level)


def _written(bound: Bound) -> str:
    def number(x: float) -> str:
        return f"{x:g}".replace("e-0", "e-")

    ((name, value),) = bound.items()
    if isinstance(value, dict):
        return f"{name}={{" + ", ".join(f"{i}: {number(x)}" for i, x in value.items()) + "}"
    return f"{name}={number(value)}"
