"""What a computation noticed that could change its answer, if the error is not what was assumed."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..ranks.rule import WIDE, wide_gap
from .accuracy import Accuracy

_FAR_BELOW = 1e-6
"""Numbers this much smaller than the rest may be noise, even if units would explain them."""

_BELOW = 1e-4
"""Numbers this small may be noise if no units explain them."""

_STILL_SMALL = 0.01
_FLOOR_SPREAD = 300


@dataclass(frozen=True, eq=False)
class Gap:
    """A fall in a descending ``spectrum``, after so many ``large`` values.

    The values after the fall were kept, since the assumed error explains only values up to
    ``noise``.
    """

    place: str
    spectrum: np.ndarray
    large: int
    noise: float

    @property
    def fall(self) -> float:
        above = self.spectrum[self.large - 1] if self.large else 1
        return float(above / self.spectrum[self.large])

    @property
    def excess(self) -> float:
        """How many times larger the error must be, to explain the values after the fall."""
        return float(self.spectrum[self.large] / self.noise)


@dataclass
class Doubts:
    """The ``gaps`` that a larger error could explain, and the ``drops`` that a smaller could undo.

    A drop is a place where a rank was found to be lower than it could have been.
    """

    gaps: list[Gap] = field(default_factory=list)
    drops: list[str] = field(default_factory=list)

    def look_for_gap(self, place: str, spectrum: np.ndarray, noise: float) -> None:
        """Note the widest gap above the noise, in the spectrum of a matrix of norm about 1."""
        with_norm = np.r_[max(1, spectrum.max(initial=0)), spectrum]
        large = wide_gap(with_norm, int(np.count_nonzero(with_norm > noise)))
        if large is not None and noise > 0:
            self.gaps.append(Gap(place, spectrum, large - 1, noise))

    def look_for_dust(
        self, place: str, logs: np.ndarray, accuracy: Accuracy, scaled: np.ndarray | None = None
    ) -> None:
        """Note numbers that look like zeros with noise, before scaling can hide how small they are.

        ``logs`` has the logarithm to base 2 of each number, relative to its point or form. Noise
        lies far below the rest, and makes a floor: its sizes vary, but not by much. If the same
        logarithms are also given as they are when ``scaled``, only numbers that stay small count.
        """
        order = np.argsort(-logs)[: np.count_nonzero(logs > -np.inf)]
        sizes = 2.0 ** np.maximum(logs[order], -1000)
        falls = np.flatnonzero(sizes[:-1] >= WIDE * sizes[1:])
        if len(falls) == 0:
            return
        large = int(falls[0]) + 1
        dust = sizes[large:]
        if dust[0] <= accuracy.rtol or dust[0] > _FLOOR_SPREAD * dust[3 * len(dust) // 4]:
            return
        if scaled is None:
            is_dust = dust[0] <= _FAR_BELOW * np.median(sizes[:large])
        else:
            is_dust = dust[0] <= _BELOW and 2 ** np.median(scaled[order[large:]]) <= _STILL_SMALL
        if is_dust:
            self.gaps.append(Gap(place, sizes, large, accuracy.relative))
