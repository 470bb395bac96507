"""Sparse vectors in the tensor product of an exterior power of the linear forms with a space W.

A basis vector of the exterior power is a set of variables t_1 < t_2 < ..., and has the number
C(t_1, 1) + C(t_2, 2) + .... So the sets of the first variables come first, however many follow.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arithmetic.blocks import ranges
from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import INT64_BOUND
from ...arithmetic.modular import exact_product
from ...runtime import interrupts, memory

ENTRY_BYTES = 120
"""The memory of an entry of a sparse matrix, while that is put together and multiplied."""


class Summands(NamedTuple):
    """A map as a list of summands, each of which takes one coordinate of some ``Tensors``.

    Summand s puts that coordinate, ``sources[s]``, on the set ``sets[s]``. There it is multiplied
    by ``signs[s]``, and by the row ``table_rows[s]`` of a table.
    """

    sources: np.ndarray
    sets: np.ndarray
    table_rows: np.ndarray
    signs: np.ndarray


@dataclass(frozen=True, eq=False)
class Tensors:
    """The columns of ``matrix``. Its row k is the set ``sets[k]`` times vector ``factors[k]`` of W.

    Coordinates that are zero in all the columns may be left out.
    """

    sets: np.ndarray
    factors: np.ndarray
    matrix: ExactMatrix

    def combined(self, coefficients: ExactMatrix) -> Tensors:
        """The linear combinations that the columns of a matrix give."""
        return _without_zero_rows(self.sets, self.factors, exact_product(self.matrix, coefficients))

    def plus(self, other: Tensors, first_column: int = 0) -> Tensors:
        """The sum with some tensors in other coordinates, which start at the given column."""
        A = self.matrix
        B = other.matrix
        matrix = ExactMatrix(
            (A.shape[0] + B.shape[0], max(A.shape[1], first_column + B.shape[1])),
            np.r_[A.rows, A.shape[0] + B.rows],
            np.r_[A.columns, first_column + B.columns],
            np.r_[A.values, B.values],
            A.field,
        )
        return Tensors(np.r_[self.sets, other.sets], np.r_[self.factors, other.factors], matrix)

    def mapped(self, summands: Summands, table: ExactMatrix) -> Tensors:
        """The images under a map. No two summands may have the same source and the same set."""
        interrupts.check()
        by_row = np.argsort(table.rows, kind="stable")
        row_lengths = np.bincount(table.rows, minlength=table.shape[0])
        lengths = row_lengths[summands.table_rows]
        memory.require(ENTRY_BYTES * int(lengths.sum()), "a Koszul map of the quadrics")
        entries = by_row[
            ranges((np.cumsum(row_lengths) - row_lengths)[summands.table_rows], lengths)
        ]
        width = max(table.shape[1], 1)
        places = np.repeat(summands.sets, lengths) * width + table.columns[entries]
        targets, rows = np.unique(places, return_inverse=True)
        operator = ExactMatrix(
            (len(targets), len(self.sets)),
            rows,
            np.repeat(summands.sources, lengths),
            np.repeat(summands.signs, lengths) * table.values[entries],
            table.field,
        )
        return _without_zero_rows(*np.divmod(targets, width), exact_product(operator, self.matrix))


def _without_zero_rows(sets: np.ndarray, factors: np.ndarray, A: ExactMatrix) -> Tensors:
    is_used = np.bincount(A.rows, minlength=len(sets)) > 0
    if not is_used.all():
        A = A.submatrix(np.flatnonzero(is_used), np.arange(A.shape[1]))
    return Tensors(sets[is_used], factors[is_used], A)


class Faces(NamedTuple):
    """Each way to take a variable out of some sets.

    Way s takes ``variables[s]`` from the set in place ``sources[s]`` of the list. That leaves the
    set ``rests[s]``, and has the sign ``signs[s]`` in the Koszul map.
    """

    sources: np.ndarray
    variables: np.ndarray
    rests: np.ndarray
    signs: np.ndarray


def faces(sets: np.ndarray, size: int, variable_count: int) -> Faces:
    """The faces of the sets of this size that have these numbers.

    >>> found = faces(np.array([4]), 2, 5)
    >>> found.variables.tolist(), found.rests.tolist(), found.signs.tolist()
    ([1, 3], [3, 1], [1, -1])
    """
    memory.require(ENTRY_BYTES * size * len(sets), "a Koszul map of the quadrics")
    binomials = np.array(
        [
            [min(math.comb(t, k), INT64_BOUND) for t in range(variable_count)]
            for k in range(size + 1)
        ]
    )
    before, which = np.unique(sets, return_inverse=True)
    after = np.zeros_like(before)
    variables = np.empty((len(before), size), dtype=np.int64)
    rests = np.empty_like(variables)
    for k in range(size, 0, -1):
        t = np.searchsorted(binomials[k], before, side="right") - 1
        before -= binomials[k, t]
        variables[:, k - 1] = t
        rests[:, k - 1] = before + after
        # Once an earlier variable is gone, this one is in place k - 1.
        after += binomials[k - 1, t]
    sources = np.repeat(np.arange(len(sets)), size)
    signs = np.tile(1 - 2 * (np.arange(size) % 2), len(sets))
    return Faces(sources, variables[which].ravel(), rests[which].ravel(), signs)
