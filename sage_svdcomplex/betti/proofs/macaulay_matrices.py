"""That the Macaulay matrices of a presentation have the same ranks over QQ as modulo a prime.

The matrix of one degree has a row for each monomial times a column of the presentation. Its rank
modulo the prime is known from the Hilbert function. If that is full, it cannot rise over QQ.
Otherwise the matrix is *deficient*, and needs an exact rank.

In a multigraded ring it splits into a matrix for each multidegree. Few of those hold a minimal
syzygy, and of these most have full rank.
"""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...algebra.module import Module
from ...algebra.monomial_series import hilbert_numerator
from ...algebra.polynomials import Polynomials
from ...algebra.series import hilbert_function
from ...arithmetic.blocks import ranges, unique_rows
from ...ranks.methods.padic import DIGITS_LIMIT, exact_rank, primitive_parts
from ...ranks.methods.panels import LANES, LONGEST_SUM
from ...runtime import estimates
from ...runtime.effort import Budget, OverBudget, Unable, Unlucky

_FEW_ROWS = 100
"""Setting up a Macaulay matrix takes about as much as so many of its rows."""
_FEW_DIGITS = 4
_MANY_MULTIDEGREES = 10_000
"""The Hilbert function is not listed in more multidegrees than this."""


class MacaulayMatrix(NamedTuple):
    """The presentation in one degree: its number of rows, and its rank modulo the prime."""

    degree: int
    height: int
    rank: int


class Deficient(NamedTuple):
    """Deficient matrices of a module, by rising degree."""

    module: Module
    matrices: Sequence[MacaulayMatrix]

    @property
    def usual_effort(self) -> float:
        """What their exact ranks take if the coefficients are short."""
        return estimates.MACAULAY_ROW * sum(_FEW_ROWS + one.height for one in self.matrices)


def deficient_in_degrees(
    module: Module, numerator: Mapping[int, int], degrees: Sequence[int], effort: float
) -> Deficient | Unable:
    """The deficient matrices in some rising degrees, unless one is out of this effort's reach.

    The ``numerator`` is that of the Hilbert series modulo the prime.
    """
    series = Counter(module.column_degrees), Counter(module.degrees), numerator
    try:
        sources, targets, quotients = (
            hilbert_function(one, module.weights, degrees[-1]) for one in series
        )
    except MemoryError:
        return OverBudget("the Hilbert function has too many values")
    terms_of_row = len(module.presentation) // module.presentation.shape[1]
    matrices = []
    for degree in degrees:
        height = sources.get(degree, 0)
        width = targets.get(degree, 0)
        rank = width - quotients.get(degree, 0)
        if rank == min(height, width):
            continue
        is_too_large = height * terms_of_row > DIGITS_LIMIT or rank >= LONGEST_SUM
        if is_too_large or _least_effort(height, width, 0) > effort:
            return OverBudget("a Macaulay matrix is too large")
        matrices.append(MacaulayMatrix(degree, height, rank))
    return Deficient(module, matrices)


def deficient_in_multidegrees(
    module: Module, leads: Polynomials, of_syzygies: Collection[tuple[int, ...]], effort: float
) -> Deficient | Unable:
    """The same in the multidegrees of the columns and of their minimal syzygies.

    The ``leads`` are those of a Groebner basis modulo the prime, which must reach all of these.
    Each multidegree is written as one integer, so the module that is returned has other degrees.
    """
    heft, variables, generators = module.grading
    top = max([*module.column_degrees, *(int(np.dot(a, heft)) for a in of_syzygies)])
    factors = top - min(module.degrees) + max(module.weights)
    kinds = len(set(map(tuple, variables)))
    count = math.comb(factors + kinds, kinds) * len(set(map(tuple, generators)))

    # The degree is the leading digit. The coordinates follow, and are too small to carry into it.
    base = 2 * (int(np.abs(generators).max()) + factors * int(np.abs(variables).max())) + 1
    places = [base ** len(heft) * h + base**j for j, h in enumerate(heft)]
    if count > _MANY_MULTIDEGREES or base * sum(map(abs, places)) >= 1 << 62:
        return OverBudget("there are too many multidegrees")

    def numbers(multidegrees: Collection[Sequence[int]]) -> tuple[int, ...]:
        return tuple(int(np.dot(a, places)) for a in multidegrees)

    fine = replace(
        module, weights=numbers(variables), degrees=numbers(generators), multigrading=None
    )
    numerator = hilbert_numerator(leads, fine.weights, fine.degrees)
    degrees = sorted({*fine.column_degrees, *numbers(of_syzygies)})
    return deficient_in_degrees(fine, numerator, degrees, effort)


def _least_effort(height: int, width: int, relations: int) -> float:
    """A low guess at the effort of an exact rank: two passes over each slot of each panel."""
    slots = height * width + _FEW_DIGITS * relations * (height + width)
    return 2 * estimates.PANEL_SLOT * min(slots, sys.maxsize) / LANES


def ranks_are_kept(deficient: Deficient, budget: Budget) -> Unable | None:
    """Prove that these Macaulay matrices have the same ranks over QQ; or say why not.

    If a row depends on earlier rows, so do its multiples in later degrees. Those are left out, as
    in Faugere's F5, and so little more than the minimal syzygies is lifted.
    """
    module, matrices = deficient
    presentation = module.presentation
    integers = np.r_[0, primitive_parts(presentation.coefficients, presentation.columns)]
    dependent = np.zeros((0, 1 + len(module.weights)), dtype=np.int64)
    for degree, _, rank in matrices:
        pattern, labels = _macaulay_pattern(module, degree)
        kept = np.flatnonzero(~_are_multiples(labels, dependent))
        if len(kept) == rank:
            continue
        relations = min(len(kept), pattern.shape[1]) - rank
        if _least_effort(len(kept), pattern.shape[1], relations) > budget.left:
            return OverBudget("a Macaulay matrix has too many syzygies")
        found = exact_rank(pattern[kept], integers, budget)
        if isinstance(found, Unable):
            return found
        if found.rank != rank:
            raise Unlucky("the prime raises the Hilbert function")
        dependent = np.concatenate([dependent, labels[kept[found.dependent_rows]]])
    return None


def _are_multiples(labels: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each label of a row, whether it is a monomial times one of some other labels."""
    is_multiple = np.zeros(len(labels), dtype=bool)
    for other in others:
        same = np.flatnonzero(labels[:, 0] == other[0])
        is_multiple[same] |= (labels[same] >= other).all(axis=1)
    return is_multiple


def _macaulay_pattern(module: Module, degree: int) -> tuple[sparse.csr_matrix, np.ndarray]:
    """A row for each monomial times a column of the presentation that has this degree.

    Its entries are the numbers of the terms of the presentation, from 1, and 0 for none. Each row
    has a *label*: the turn of its column, and then the exponents. Rows go by their labels, so
    multiplying by a monomial keeps their order, and a syzygy of the first few columns keeps its
    short numbers. Columns with few terms have their turns first, which keeps the factors sparse.
    """
    matrix = module.presentation
    # A product is named by its row, from the last, and its exponents, from the last variable.
    factors, which = unique_rows(np.column_stack([-matrix.rows, matrix.exponents[:, ::-1]]))
    term_degrees = module.degrees_of(matrix)
    turns = np.bincount(matrix.columns).argsort(kind="stable").argsort()
    products = list[np.ndarray]()
    parts = []
    labels = []
    height = 0
    for own in np.unique(term_degrees[term_degrees <= degree]).tolist():
        terms = np.flatnonzero(term_degrees == own)
        listed, columns = np.unique(matrix.columns[terms], return_inverse=True)
        used, places = np.unique(which[terms], return_inverse=True)
        monomials = _monomials(module.weights, degree - own)[:, ::-1]
        start = sum(map(len, products))
        for k, monomial in enumerate(np.pad(monomials, [(0, 0), (1, 0)])):
            rows = height + columns * len(monomials) + k
            parts.append(np.array([rows, start + k * len(used) + places, terms + 1]))
            products.append(factors[used] + monomial)
        height += len(listed) * len(monomials)
        exponents = np.tile(monomials, (len(listed), 1))
        labels.append(np.column_stack([turns[listed].repeat(len(monomials)), exponents]))
    rows, places, numbers = np.concatenate(parts, axis=1)
    basis, which = unique_rows(np.concatenate(products))
    sorted_labels, positions = unique_rows(np.concatenate(labels))
    shape = height, len(basis)
    pattern = sparse.csr_matrix((numbers, (positions[rows], which[places])), shape, dtype=np.int32)
    return pattern, sorted_labels


def _monomials(weights: Sequence[int], degree: int) -> np.ndarray:
    """The exponents of the monomials of one degree, as rows.

    >>> _monomials([1, 2], 4).tolist()
    [[4, 0], [2, 1], [0, 2]]
    """
    exponents = np.zeros((1, len(weights)), dtype=np.int64)
    left = np.array([degree])
    lightest, *others = np.argsort(weights).tolist()
    for j in others:
        counts = left // weights[j] + 1
        exponents = np.repeat(exponents, counts, axis=0)
        exponents[:, j] = ranges(0 * counts, counts)
        left = np.repeat(left, counts) - weights[j] * exponents[:, j]
    exponents[:, lightest], rest = np.divmod(left, weights[lightest])
    return exponents[rest == 0]
