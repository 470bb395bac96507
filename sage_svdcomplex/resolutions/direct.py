"""The minimal resolution over QQ in exact arithmetic, for a small frame with long coefficients.

Schreyer's maps are found by division, and their constants are cancelled one by one. The work is
counted, and is given up once it has cost about what lifting from primes would.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..betti.schreyer.by_division import TOO_DEAR, Column, Exponents, bits_of, divided_maps, over
from ..betti.schreyer.by_kernel import KernelResolution
from ..runtime import estimates
from ..runtime.effort import Budget, Unable
from .packed import Packed, RationalMap

_GROWTH = 14
"""A lift takes about so many times the bits of the longest coefficient of the basis.

It is 4 for points in the plane, 11 in four dimensions, and 25 in five.
"""


class DirectMaps(NamedTuple):
    """The minimal maps, and the generators of Schreyer's resolution that stay in each module."""

    homology: list[np.ndarray]
    maps: list[RationalMap]


def direct_maps(resolution: KernelResolution, length_limit: int | None) -> DirectMaps | Unable:
    """The minimal resolution, unless lifting it from primes should be quicker."""
    frame = resolution.frame()
    divided = divided_maps(resolution.bases, frame, _GROWTH)
    if isinstance(divided, Unable):
        return divided
    maps, leads, budget = divided
    staying = [set(range(len(level))) for level in leads]
    for i in reversed(range(len(maps))):
        if not _cancel_constants(maps[i], leads[i], staying[i], staying[i + 1], budget):
            return TOO_DEAR
    homology = [np.array(sorted(staying[0]), dtype=np.int64)]
    for level, kept in list(zip(frame.levels, staying, strict=True))[1:][:length_limit]:
        if not kept:
            break
        numbers = np.array(sorted(kept))
        homology.append(numbers[np.argsort(level.degrees[numbers], kind="stable")])
    return DirectMaps(
        homology,
        [
            _packed(maps[i], leads[i], homology[i], homology[i + 1], resolution)
            for i in range(len(homology) - 1)
        ],
    )


def _cancel_constants(
    columns: list[Column], leads: list[Exponents], rows: set[int], kept: set[int], budget: Budget
) -> bool:
    """Clear the row of each constant, and drop it and its column; False past the budget.

    ``rows`` and ``kept`` are the generators of the target and of the source that are still there.
    """
    for j in sorted(kept):
        column = columns[j]
        constants = [(m, row) for m, row in column.numerators if m == leads[-row]]
        if not constants:
            continue
        lead, row = pivot = min(constants, key=lambda term: bits_of(column[term]))
        kept.remove(j)
        rows.remove(-row)
        value = column[pivot]
        for other in (columns[k] for k in kept):
            budget.left -= estimates.EXACT_TERM * len(other.numerators)
            in_row = [term for term in other.numerators if term[1] == row]
            for term in in_row:
                other.add(column, -other[term] / value, over(term[0], lead), budget)
                if budget.left < 0:
                    return False
            if in_row:
                other.reduce(budget)
    return True


def _packed(
    columns: list[Column],
    leads: list[Exponents],
    rows: np.ndarray,
    kept: np.ndarray,
    resolution: KernelResolution,
) -> RationalMap:
    """The map between the generators that stay, sorted by column, row and monomial."""
    numbers = {-k: number for number, k in enumerate(rows.tolist())}
    terms = sorted(
        (j, numbers[row], over(m, leads[-row]), columns[k][m, row])
        for j, k in enumerate(kept.tolist())
        for m, row in columns[k].numerators
        if row in numbers
    )
    places, targets, exponents, coefficients = zip(*terms, strict=True)
    values = np.empty(len(terms), dtype=object)
    values[:] = coefficients
    monomials = resolution.packing().pack(np.array(exponents)[:, ::-1])
    which = np.arange(len(terms))
    matrix = Packed(np.array(targets, np.int32), np.array(places, np.int32), monomials, which)
    return RationalMap(matrix, values)
