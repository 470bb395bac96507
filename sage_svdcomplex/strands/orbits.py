"""Strands whose Betti numbers a symmetry permutes: only one multidegree of each orbit is kept."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arithmetic.blocks import roots_of, unique_rows
from .assembly import Part


def one_of_each_orbit(
    part: Part, multidegrees: Sequence[np.ndarray], moves: Sequence[np.ndarray]
) -> Part:
    """The part with no dimensions in the other blocks, and with ``multiplicities`` for the kept.

    ``multidegrees[i]`` has a row for each vector of term i. Each of the ``moves`` is a matrix that
    takes such a row to its image. Blocks of one orbit have the same homology but not the same
    size, so the smallest is kept; and if one of them is missing, none has any homology.
    """
    of_blocks = np.zeros((len(part.keys), multidegrees[0].shape[1]), dtype=np.int64)
    for i, some in part.elements.items():
        of_blocks[part.blocks[i]] = multidegrees[i][some]
    for i, some in part.elements.items():
        if (of_blocks[part.blocks[i]] != multidegrees[i][some]).any():  # two share a key
            return part
    distinct, which = unique_rows(of_blocks)
    images = [np.rint(distinct @ move).astype(np.int64) for move in moves]
    everything, numbers = unique_rows(np.concatenate([distinct, *images]))
    own = numbers[: len(distinct)]
    others = numbers[len(distinct) :]
    orbits = roots_of(len(everything), np.tile(own, len(moves)), others)[0]

    costs = np.zeros(len(everything))
    costs[own] = np.bincount(which, sum(sizes**2.0 for sizes in part.dimensions.values()))
    order = np.lexsort([costs, orbits])
    counts = np.zeros(len(everything), dtype=np.int64)
    _, firsts, members = np.unique(orbits[order], return_index=True, return_counts=True)
    counts[order[firsts]] = members
    multiplicities = counts[own][which]
    dimensions = {i: sizes * (multiplicities > 0) for i, sizes in part.dimensions.items()}
    return replace(part, dimensions=dimensions, multiplicities=multiplicities)
