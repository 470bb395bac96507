"""The Koszul complex of a complete intersection, which is its minimal resolution."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..algebra.polynomials import Polynomials
from ..arithmetic.blocks import ranges
from .packed import residues


def term_count_in_rows(relations: Polynomials, rises: Sequence[int], length: int, rows: int) -> int:
    """About ``term_count``, for the subsets whose ``rises`` add up to at most so many rows."""
    subsets = Counter({(0, 0): 1})
    for rise in rises:
        fitting = ((i, row) for i, row in subsets if i < length and row + rise <= rows)
        subsets.update({(i + 1, row + rise): subsets[i, row] for i, row in fitting})
    return len(relations) * sum(i * n for (i, _), n in subsets.items()) // len(rises)


def term_count(relations: Polynomials, length: int) -> int:
    """The number of terms in the first maps. A relation stands once for each subset with it."""
    return len(relations) * sum(math.comb(relations.shape[1] - 1, i) for i in range(length))


def koszul_maps(
    relations: Polynomials,
    length: int,
    p: int,
    is_wanted: Callable[[tuple[int, ...]], bool] = lambda subset: True,
) -> Iterator[tuple[np.ndarray, Polynomials]]:
    """For i = 1, 2, ...: the subsets of i relations as rows, and the map that leaves them.

    The subsets that are wanted must form a simplicial complex.
    """
    count = relations.shape[1]
    starts = np.searchsorted(relations.columns, np.arange(count + 1))
    before: dict[tuple[int, ...], int] = {(): 0}
    for i in range(1, length + 1):
        longer = ((*face, j) for face in before for j in range(max(face, default=-1) + 1, count))
        subsets = list(filter(is_wanted, longer))
        if not subsets:
            return
        faces = [before[subset[:k] + subset[k + 1 :]] for subset in subsets for k in range(i)]
        dropped = np.ravel(subsets)
        entries = np.arange(len(faces))
        lengths = np.diff(starts)[dropped]
        terms = relations.where(ranges(starts[dropped], lengths))
        values = terms.coefficients * np.repeat(1 - 2 * (entries % i % 2), lengths)
        places = np.repeat(faces, lengths), np.repeat(entries // i, lengths), terms.exponents
        yield (
            np.array(subsets),
            Polynomials((len(before), len(subsets)), *places, residues(values, p)),
        )
        before = {subset: j for j, subset in enumerate(subsets)}
