"""Hilbert series. A *numerator* is a dict from degree to coefficient, and the denominator is the
product of 1 - t^w over the weights w of the variables. No work here grows with those weights."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping

from ..runtime.errors import TooLargeError

DEGREES_LIMIT = 200_000


def hilbert_function(
    numerator: Mapping[int, int], weights: Iterable[int], top: int
) -> dict[int, int]:
    """The nonzero coefficients of the series, through degree ``top``.

    >>> hilbert_function({0: 1, 2: -1, 2000: -1, 2002: 1}, [1, 1000], 10**9)
    {0: 1, 1: 1, 1000: 1, 1001: 1}
    """
    series = {d: c for d, c in numerator.items() if d <= top}
    for weight in sorted(weights, reverse=True):
        series = _divided(series, weight, top)
    return dict(sorted(series.items()))


def _divided(series: dict[int, int], weight: int, top: int) -> dict[int, int]:
    """A series divided by 1 - t^weight: running sums over the degrees of each residue."""
    quotient: dict[int, int] = {}
    by_residue = sorted(series, key=lambda d: (d % weight, d))
    for _, group in itertools.groupby(by_residue, lambda d: d % weight):
        total = 0
        for d, following in itertools.pairwise([*group, top + 1]):
            total += series[d]
            if total and len(quotient) + (following - d) // weight > DEGREES_LIMIT:
                raise TooLargeError(f"the module is nonzero in over {DEGREES_LIMIT} degrees")
            quotient.update(dict.fromkeys(range(d, following, weight) if total else (), total))
    return quotient


def codimension(numerator: Mapping[int, int]) -> int | None:
    """The order to which the numerator vanishes at t = 1; None for the zero module."""
    if not numerator:
        return None
    return next(k for k in itertools.count() if sum(c * d**k for d, c in numerator.items()))


def numerator_of_regular_sequence(
    degrees: Iterable[int], shift: int = 0, through: float = math.inf
) -> dict[int, int]:
    """The numerator of S modulo forms of these degrees, with its generator in degree ``shift``.

    >>> numerator_of_regular_sequence([2] * 1000, through=5)
    {0: 1, 2: -1000, 4: 499500}
    """
    numerator = Counter({shift: 1})
    for degree in degrees:
        numerator.subtract({d + degree: c for d, c in numerator.items() if d + degree <= through})
    return {d: c for d, c in numerator.items() if c}
