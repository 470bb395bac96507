"""The rank rule: how many singular values to keep. ``docs/rank-rule.md`` derives it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic.factorizations import finite
from ..arithmetic.matrices import Matrix
from ..arithmetic.precise.multiprecision import unit_roundoff
from ..runtime.errors import UndecidedRankError

Size = Any
"""A norm or a singular value: a float, or above 53 bits a number of mpmath, which has no types."""

GAP = 10
"""A singular value is kept if an error this many times the bound could not explain it."""

WIDE = 1000
"""With no bound given, the values after a drop by this factor may be noise that nothing shows."""


@dataclass(frozen=True)
class Tolerance:
    """Singular values up to ``noise`` are dropped and those above ``clear`` are kept."""

    noise: Size
    clear: Size

    @classmethod
    def of(cls, bound: Size) -> Tolerance:
        return cls(bound, GAP * bound)

    def widened(self, bound: Size) -> Tolerance:
        """With a further error allowed for."""
        return Tolerance(self.noise + bound, self.clear + GAP * bound)

    def counts(self, spectrum: np.ndarray) -> tuple[int, int]:
        """How many singular values are surely nonzero, and how many may be."""
        sure = np.count_nonzero(finite(spectrum) > self.clear)
        return int(sure), int(np.count_nonzero(spectrum > finite(self.noise)))


@dataclass(frozen=True)
class Margin:
    """How safe one decision of rank was.

    ``kept`` is the smallest singular value kept, and ``dropped`` the largest dropped. The grey
    zone runs from ``noise`` to ``clear``.
    """

    kept: Size
    dropped: Size
    noise: Size
    clear: Size

    @classmethod
    def at(cls, spectrum: np.ndarray, rank: int, tolerance: Tolerance) -> Margin:
        values = [math.inf, *spectrum.tolist(), 0.0]
        return cls(values[rank], values[rank + 1], tolerance.noise, tolerance.clear)

    @property
    def ratio(self) -> float:
        """The smallest value kept, over the larger of the noise and the largest value dropped."""
        floor = max(self.dropped, self.noise)
        return float(self.kept / floor) if floor else math.inf


def narrowest(margins: Iterable[Margin]) -> float | None:
    """The least of the ratios; None if floating point decided nothing."""
    return min((margin.ratio for margin in margins), default=None)


def rounding_level(norm: Size, terms: int, bits: int = 53) -> Size:
    """The error to expect in a matrix of this Frobenius norm, from sums of so many terms."""
    return 4 * math.sqrt(terms) * unit_roundoff(bits) * norm


def stored_error(A: Matrix, norm: Size, bits: int) -> Size:
    """The error that rounding alone leaves in a matrix of this Frobenius norm."""
    if isinstance(A, np.ndarray) or A.nnz == 0:
        return rounding_level(norm, max(A.shape), bits)
    # Only the nonzero entries are rounded, and their row and column sums bound the spectral norm.
    sizes = abs(A)
    bound = math.sqrt(sizes.sum(axis=0).max()) * math.sqrt(sizes.sum(axis=1).max())
    terms = max(A.getnnz(axis=0).max(), A.getnnz(axis=1).max())
    return rounding_level(min(norm, bound), terms, bits)


def below_stable_value(
    tolerance: Tolerance, value: float, floor: float, moved: Iterable[float]
) -> Tolerance:
    """The grey zone, extended down to a singular value that disturbing the data does not move.

    ``moved`` has what becomes of the value in each disturbance. Noise would not stay in place.
    """
    if value > floor and {abs(other - value) <= value / 2 for other in moved} == {True}:
        return Tolerance(value / 2, tolerance.clear)
    return tolerance


def wide_gap(spectrum: np.ndarray, rank: int, factor: float = WIDE) -> int | None:
    """How many values stand before the widest drop among the first ``rank``, if it is wide.

    The values after it are above the assumed error, and yet look like noise. The caller who has
    no bound on the error cannot choose between the two ranks.

    >>> spectrum = np.array([2.0, 1.0, 1e-9, 1e-17])
    >>> wide_gap(spectrum, 3), wide_gap(spectrum, 2)
    (2, None)
    """
    if rank < 2:
        return None
    remaining = spectrum[1:rank] / spectrum[: rank - 1]
    widest = int(np.argmin(remaining))
    return widest + 1 if factor * remaining[widest] <= 1 else None


def gap_rank(spectrum: np.ndarray, threshold: float) -> int:
    """The paper's rule: cut at the first drop by the factor ``threshold``.

    >>> gap_rank(np.array([2.0, 1.0, 1e-5]), 1e-4)
    2
    """
    if len(finite(spectrum)) == 0 or spectrum[0] == 0:
        return 0
    drops = np.flatnonzero(threshold * spectrum[:-1] >= spectrum[1:])
    return int(drops[0]) + 1 if len(drops) else len(spectrum)


def undecided(
    place: str, degree: int | None, spectrum: np.ndarray, tolerance: Tolerance
) -> UndecidedRankError:
    """The error for a spectrum that reaches into the grey zone. With no place, only its reason."""
    doubtful = spectrum[(spectrum > tolerance.noise) & (spectrum <= tolerance.clear)]
    if len(doubtful):
        factor = 2 * tolerance.clear / doubtful[-1]
        reason = (
            f"the singular value {short(doubtful[-1])} lies in the grey zone from "
            f"{short(tolerance.noise)} to {short(tolerance.clear)}; to count it as nonzero, the "
            f"data must be about {short(factor, 2)} times more accurate"
        )
    else:
        reason = "the working precision is too low"
    message = f"cannot decide the rank of {place}: {reason}" if place else reason
    return UndecidedRankError(message, place, degree, spectrum, (tolerance.noise, tolerance.clear))


def short(x: Size, digits: int = 3) -> str:
    """A number with few digits, for a message."""
    if isinstance(x, (int, float)):
        return f"{x:.{digits}g}"
    import mpmath

    return str(mpmath.nstr(x, digits))
