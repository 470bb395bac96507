"""Scaling the generators of a resolution over QQ, so that its maps have integers where that pays.

A factor that clears the denominators of a column divides a row of the next map. A factor that all
generators of a free module share does no harm there, since the next columns are scaled in turn.
Unlike factors do harm, and it would pile up from map to map.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import gmpy2
import numpy as np

from ..arithmetic.fields import INT64_BOUND
from ..arithmetic.lifting import Fractions, bit_lengths, plain_rationals, runs
from ..runtime import interrupts
from .packed import Packed, RationalMap

_SLACK_BITS = 10
"""An integer is preferred to a fraction that is shorter by no more than this."""


def with_short_columns(maps: Sequence[RationalMap]) -> Iterator[Packed]:
    """The maps in Python's numbers, with coprime integers in each column unless those are longer.

    Each map is sorted by column, and has no zero column.
    """
    scales = None
    for (D, numbers), following in itertools.zip_longest(maps, maps[1:]):
        interrupts.check()
        found = Fractions(numbers, D.values)
        if scales is not None:
            found = _times(found, 1 / scales, D.rows)
        scales, gain = _clearing_scales(found, D.columns)
        if (scales == 1).all() or (following and gain < _harm(scales, following.terms.rows)):
            scales = None
        else:
            found = _times(found, scales, D.columns)
        yield D._replace(values=_compact(plain_rationals(found.values))[found.which])


def _clearing_scales(found: Fractions, columns: np.ndarray) -> tuple[np.ndarray, int]:
    """For each column, the factor that makes it coprime integers, or 1; and the bits they save."""
    starts = np.flatnonzero(np.diff(columns, prepend=-1))
    above = [gmpy2.lcm(*set(own)) for own in runs(found.denominators[found.which], starts)]
    below = [gmpy2.gcd(0, *own) for own in runs(found.numerators[found.which], starts)]
    # A fraction loses its denominator, and its numerator grows by the factor over that.
    lost = np.add.reduceat(bit_lengths(found.denominators)[found.which] - 1, starts)
    counts = np.diff(starts, append=len(columns))
    gains = 2 * lost + counts * (_SLACK_BITS - bit_lengths(above) + bit_lengths(below))
    scales = np.fromiter(map(gmpy2.mpq, above, below), object, len(starts))
    scales[gains < 0] = gmpy2.mpq(1)
    return scales, int(gains[(gains > 0) & (scales != 1)].sum())


def _harm(scales: np.ndarray, rows: np.ndarray) -> int:
    """The bits that the terms in these rows of the next map gain by the scales, past the slack."""
    shared = gmpy2.mpq(
        gmpy2.gcd(0, *(x.numerator for x in scales)), gmpy2.gcd(0, *(x.denominator for x in scales))
    )
    own = bit_lengths([x.numerator * x.denominator for x in scales / shared])
    return int(np.maximum(own - _SLACK_BITS, 0)[rows].sum())


def _times(found: Fractions, factors: np.ndarray, chosen: np.ndarray) -> Fractions:
    """The fraction at place k times the factor with the number ``chosen[k]``."""
    numbers: dict[gmpy2.mpq, int] = {}
    kinds = np.array([numbers.setdefault(x, len(numbers)) for x in factors])
    distinct = np.fromiter(numbers, object, len(numbers))
    pairs, which = np.unique(found.which * len(distinct) + kinds[chosen], return_inverse=True)
    return Fractions(found.values[pairs // len(distinct)] * distinct[pairs % len(distinct)], which)


def _compact(numbers: np.ndarray) -> np.ndarray:
    """Machine integers if those hold all the numbers."""
    are_short = all(type(x) is int and -INT64_BOUND < x < INT64_BOUND for x in numbers)
    return numbers.astype(np.int64) if are_short else numbers
