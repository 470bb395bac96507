"""What a whole minimal Betti table over a polynomial ring says about its module."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from ..algebra import series
from ..algebra.window import Cell
from ..runtime.errors import InputError


def hilbert_numerator(entries: Mapping[Cell, int]) -> dict[int, int]:
    """The alternating sum of the columns, by degree. The first column holds the generators."""
    first = min((i for i, _ in entries), default=0)
    numerator: Counter[int] = Counter()
    for (i, degree), count in entries.items():
        numerator[degree] += -count if (i - first) % 2 else count
    return {degree: c for degree, c in sorted(numerator.items()) if c}


@dataclass(frozen=True)
class Invariants:
    """The invariants of a module with these Betti numbers, over a ring with so many variables."""

    entries: Mapping[Cell, int]
    variables: int

    @property
    def dimension(self) -> int:
        """The order of the pole of the Hilbert series at t = 1; -1 for the zero module."""
        codimension = series.codimension(hilbert_numerator(self.entries))
        return -1 if codimension is None else self.variables - codimension

    @property
    def degree(self) -> int:
        """The value at t = 1 of the numerator divided by (1 - t)^c, for the codimension c."""
        numerator = hilbert_numerator(self.entries)
        c = series.codimension(numerator) or 0
        # The lower moments vanish, so this one is the c-th derivative at 1.
        moment = sum(count * degree**c for degree, count in numerator.items())
        return int((-1) ** c * moment // math.factorial(c))

    @property
    def depth(self) -> int:
        """The number of variables less the projective dimension, by Auslander and Buchsbaum."""
        return self.variables - (len(self._totals("its depth")) - 1)

    @property
    def is_cohen_macaulay(self) -> bool:
        self._totals("whether it is Cohen-Macaulay")
        return self.depth == self.dimension

    @property
    def is_gorenstein(self) -> bool:
        totals = self._totals("whether it is Gorenstein")
        if totals[0] != 1:
            raise InputError(
                f"Gorenstein is said of a ring S/I, and this module has {totals[0]} generators; "
                "if it is Cohen-Macaulay, its type is the last of the totals"
            )
        return self.is_cohen_macaulay and totals[-1] == 1

    def _totals(self, asked: str) -> list[int]:
        """The sums of the columns, from the generators on. The zero module is refused."""
        if not self.entries:
            raise InputError(f"this is the zero module, so only a convention could say {asked}")
        totals: Counter[int] = Counter()
        for (i, _), count in self.entries.items():
            totals[i] += count
        return [totals[i] for i in range(min(totals), max(totals) + 1)]
