"""The coefficients of a Hilbert series in given degrees. The work grows only with their digits."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

Numerator = Mapping[int, int]


def hilbert_values(
    numerator: Numerator, weights: Sequence[int], degrees: Iterable[int]
) -> list[int]:
    """The coefficients of the series with this numerator, for variables with these weights.

    >>> hilbert_values({0: 1, 6: -1}, [1, 2, 3], [-1, 0, 6, 10**6])
    [0, 1, 6, 1000000]
    """
    key = tuple(weights)
    return [sum(c * _monomial_count(key, d - e) for e, c in numerator.items()) for d in degrees]


def as_counts(numbers: Sequence[int]) -> np.ndarray:
    """An array of dimensions or ranks. In a far degree they outgrow the machine's integers."""
    return np.array(numbers, dtype=np.int64 if max(numbers) < 1 << 60 else object)


def product(first: Numerator, second: Numerator) -> dict[int, int]:
    """The product of two numerators."""
    total = Counter[int]()
    for shift, scale in first.items():
        total.update({shift + d: scale * c for d, c in second.items()})
    return dict(total)


@functools.lru_cache(1 << 14)
def _monomial_count(weights: tuple[int, ...], degree: int) -> int:
    """The number of monomials of a degree, by Bostan and Mori's halving.

    For each odd weight w, both sides of the fraction are multiplied by 1 + t^w. The denominator is
    then a polynomial in t^2, so only the terms of the numerator with the degree's parity matter.
    """
    if degree < 0:
        return 0
    if max(weights) == 1:
        return math.comb(degree + len(weights) - 1, degree)
    numerator = {0: 1}
    while degree:
        for w in weights:
            if w % 2 and w <= degree:
                numerator = product({0: 1, w: 1}, numerator)
        numerator = {
            e // 2: c for e, c in numerator.items() if e <= degree and (e - degree) % 2 == 0
        }
        weights = tuple(w if w % 2 else w // 2 for w in weights)
        degree //= 2
    return numerator.get(0, 0)
