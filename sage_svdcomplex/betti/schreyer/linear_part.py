"""The linear entries of the minimal resolution modulo a prime, in a few multidegrees.

In Schreyer's resolution, the coefficients of one variable anticommute with the constants. So they
act on the homology of the constant strands, which generates the minimal resolution, and there they
are the coefficients of that variable in the minimal maps.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...algebra.bases import Bases, remembered
from ...algebra.frames import Frame, Packing
from ...algebra.grading import Grading
from ...algebra.window import Cell, Window
from ...arithmetic.blocks import ranges, unique_rows
from ...arithmetic.modular import kernel_basis, sparse_product
from ...ranks.methods.costs import dense_effort
from ...runtime import estimates
from ...runtime.effort import Budget, OverBudget, Unable, required
from . import maps
from .by_kernel import KernelResolution
from .resolution import determining

MultidegreesByCell = Mapping[Cell, Collection[tuple[int, ...]]]
"""For some cells, some multidegrees in the ring's own grading."""

_RANKS_FOR_AN_ECHELON_FORM = 2
_OUT_OF_REACH = np.iinfo(np.int64).max


class _Terms(NamedTuple):
    """Terms of a map that are constant or linear. A constant has the variable -1."""

    rows: np.ndarray
    columns: np.ndarray
    variables: np.ndarray
    values: np.ndarray


class _Homology(NamedTuple):
    """A basis of ``cycles``, as columns, with the key of each in the finest grading.

    The ``coordinates`` of a cycle's class are that matrix times its entries at the ``free`` ones
    among the elements of the frame.
    """

    keys: np.ndarray
    cycles: sparse.csr_matrix
    free: np.ndarray
    coordinates: sparse.csr_matrix


def linear_part(bases: Bases, wanted: MultidegreesByCell, budget: Budget) -> LinearPart | Unable:
    """The linear part between the wanted generators, modulo the first prime.

    The frame shows what the homology will take before anything is resolved.
    """
    resolution = KernelResolution(bases, determining(Window(cells=frozenset(wanted))))
    frame = resolution.frame_in_all_variables(budget.left / estimates.SYZYGY_ELEMENT)
    if isinstance(frame, Unable):
        return frame
    if any(i >= len(frame.levels) for i, _ in wanted):
        return Unable("the resolution modulo the prime ends before a wanted generator")
    own = bases.module.grading
    grading = Grading(np.array(own.variables), np.array(own.generators))
    multidegrees = frame.multidegrees(grading)
    elements = {
        (i, d): _elements_in(multidegrees[i], _in_degree(frame, i, d), some)
        for (i, d), some in wanted.items()
    }
    effort = sum(_effort_of_homology(frame, cell, some) for cell, some in elements.items())
    if not budget.spend(effort):
        return OverBudget("the blocks are too large")

    tops: dict[int, int] = {}
    for i, d in sorted(wanted, key=lambda cell: cell[1]):
        tops.update({j: d for j in (i, i + 1) if 0 < j < len(frame.levels)})
    greatest = np.max([a for some in wanted.values() for a in some], axis=0)
    is_rising = grading.variables.min(axis=0) >= 0
    below = _only_below(frame, multidegrees, greatest, is_rising)
    p = bases.prime(0)
    basis = required(bases.monic(bases.first_basis(), p))
    step = min(bases.module.weights)
    whole = maps.whole_maps(below, basis, p, tops, budget, step)
    if isinstance(whole, Unable):
        return whole
    terms = {i: _low_terms(frame, i, whole.pop(i), p) for i in list(whole)}
    return LinearPart(frame, terms, elements, bases.module.weights, p)


class LinearPart:
    """The generators of the minimal resolution at some cells, and the linear maps between them.

    Of each cell it has the part that these ``elements`` of the frame span.
    """

    def __init__(
        self,
        frame: Frame,
        terms: Mapping[int, _Terms],
        elements: Mapping[Cell, np.ndarray],
        weights: tuple[int, ...],
        p: int,
    ) -> None:
        self._frame = frame
        self._terms = terms
        self._elements = elements
        self._weights = weights
        self.p = p

    def keys(self, cell: Cell) -> np.ndarray:
        """For each generator at a cell, its multidegree in the finest grading as a key."""
        return self._homology(cell).keys

    def cells_below(self, cell: Cell) -> list[Cell]:
        """The cells that a linear entry can reach from this one."""
        i, d = cell
        return sorted({(i - 1, d - weight) for weight in self._weights} & self._elements.keys())

    @remembered
    def coefficients(self, cell: Cell, below: Cell) -> sparse.csr_matrix:
        """The linear map from the generators at a cell to those at one of its cells below.

        Each variable has a matrix of coefficients, and these stand one under another.
        """
        cycles = self._homology(cell).cycles
        _, _, free, coordinates = self._homology(below)
        height = len(free)
        terms = self._between(cell[0], free, self._elements[cell])
        places = terms.variables * height + terms.rows, terms.columns
        shape = len(self._weights) * height, cycles.shape[0]
        images = sparse_product(sparse.csr_matrix((terms.values, places), shape), cycles, self.p)
        parts = [images[k * height : (k + 1) * height] for k in range(len(self._weights))]
        return sparse.vstack([sparse_product(coordinates, part, self.p) for part in parts], "csr")

    @remembered
    def _homology(self, cell: Cell) -> _Homology:
        i, d = cell
        elements = self._elements[cell]
        what = "the linear part of the resolution"
        constants = self._constants(i, _in_degree(self._frame, i - 1, d), elements)
        free, cycles = kernel_basis(constants, self.p, 0, what)
        boundaries = self._constants(i + 1, elements[free], _in_degree(self._frame, i + 1, d))
        kept, cocycles = kernel_basis(boundaries.T.tocsr(), self.p, 0, what)
        keys = self._frame.levels[i].keys[elements[free[kept]]]
        return _Homology(keys, cycles[:, kept], elements[free], cocycles.T.tocsr())

    def _constants(self, i: int, rows: np.ndarray, columns: np.ndarray) -> sparse.csr_matrix:
        """Map i between some elements of one degree."""
        shape = len(rows), len(columns)
        if 0 in shape:
            return sparse.csr_matrix(shape, dtype=np.int64)
        terms = self._between(i, rows, columns)
        return sparse.csr_matrix((terms.values, (terms.rows, terms.columns)), shape=shape)

    def _between(self, i: int, rows: np.ndarray, columns: np.ndarray) -> _Terms:
        """The terms of map i in these rows and columns, which are numbered anew."""
        terms = self._terms[i]
        row_numbers = _numbers(rows, len(self._frame.levels[i - 1]))[terms.rows]
        column_numbers = _numbers(columns, len(self._frame.levels[i]))[terms.columns]
        here = np.flatnonzero((row_numbers >= 0) & (column_numbers >= 0))
        places = row_numbers[here], column_numbers[here]
        return _Terms(*places, terms.variables[here], terms.values[here])


def _numbers(chosen: np.ndarray, count: int) -> np.ndarray:
    """For each of so many things, its place among the chosen ones, or -1."""
    numbers = np.full(count, -1)
    numbers[chosen] = np.arange(len(chosen))
    return numbers


def _in_degree(frame: Frame, i: int, degree: int) -> np.ndarray:
    """The elements of a level that have some degree. The level need not exist."""
    if not 0 <= i < len(frame.levels):
        return np.zeros(0, dtype=np.int64)
    return np.flatnonzero(frame.levels[i].degrees == degree)


def _effort_of_homology(frame: Frame, cell: Cell, elements: np.ndarray) -> float:
    """The effort of the reduced echelon forms of the two maps at each block of these elements."""
    i, d = cell
    keys, sizes = np.unique(frame.levels[i].keys[elements], return_counts=True)
    effort = 0.0
    for j in {i - 1, i + 1}.intersection(range(len(frame.levels))):
        others = np.sort(frame.levels[j].keys[_in_degree(frame, j, d)])
        counts = others.searchsorted(keys, side="right") - others.searchsorted(keys)
        effort += _RANKS_FOR_AN_ECHELON_FORM * dense_effort(sizes, counts).sum()
    return effort


def _elements_in(
    multidegrees: np.ndarray, elements: np.ndarray, wanted: Collection[tuple[int, ...]]
) -> np.ndarray:
    """Those of some elements of a level whose multidegrees are wanted."""
    distinct, which = unique_rows(multidegrees[elements])
    is_wanted = np.array([tuple(a) in wanted for a in distinct.tolist()], dtype=bool)
    return elements[is_wanted[which]]


def _only_below(
    frame: Frame, multidegrees: list[np.ndarray], greatest: np.ndarray, is_rising: np.ndarray
) -> Frame:
    """The frame with the elements beyond a multidegree moved out of the reach of every top degree.

    In a coordinate that ``is_rising`` no variable is negative, so no element depends on a greater.
    """
    levels = []
    for level, own in zip(frame.levels, multidegrees, strict=True):
        is_beyond = (own > greatest)[:, is_rising].any(axis=1)
        levels.append(replace(level, degrees=np.where(is_beyond, _OUT_OF_REACH, level.degrees)))
    return replace(frame, levels=levels)


def _low_terms(frame: Frame, i: int, tails: maps.Tails, p: int) -> _Terms:
    """The constant and the linear terms of map i, from its lead terms and its tails."""
    level = frame.levels[i]
    leads, of_leads = _of_low_degree(level.monomials, frame.packing)
    low, of_tails = _of_low_degree(tails.monomials.reshape(-1, frame.packing.words), frame.packing)
    firsts = low.searchsorted(tails.starts)
    counts = low.searchsorted(tails.ends) - firsts
    order = ranges(firsts, counts)
    return _Terms(
        np.r_[level.parents[leads], tails.rows[low[order]]],
        np.r_[leads, np.repeat(np.arange(len(level)), counts)],
        np.r_[of_leads, of_tails[order]],
        np.r_[np.ones_like(leads), tails.values[low[order]]] % p,
    )


def _of_low_degree(monomials: np.ndarray, packing: Packing) -> tuple[np.ndarray, np.ndarray]:
    """Which packed monomials are 1 or a variable; and for each of those, -1 or the variable.

    Each has at most one bit, which is the lowest of an exponent.
    """
    lowest_bits = packing.pack(np.ones((1, len(packing.variables)), dtype=np.int64))[0]
    low = np.flatnonzero((monomials[:, 0] & monomials[:, 0] - np.uint64(1)) == 0)
    variables = np.full(len(low), -1)
    for k, bits in enumerate(lowest_bits):
        words = monomials[low, k]
        is_low = (words & (words - np.uint64(1) | ~bits)) == 0
        kept = np.flatnonzero(is_low & ((words == 0) | (variables < 0)))
        fields = (np.frexp(words[kept].astype(float))[1] - 1) // packing.bits
        variables = np.where(fields < 0, variables[kept], k * packing.fields + fields)
        low = low[kept]
    return low, variables
