"""Whether the first prime is flat: by counting, by Macaulay matrices, or by a basis over QQ.

It is flat if every syzygy of the columns of the presentation modulo p lifts to QQ. The minimal ones
lie in the degrees of the columns and of the second column of the Betti table, so it is enough that
the Hilbert function has not risen in those.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...algebra.bases import Bases
from ...algebra.frames import frame_of, top_degrees
from ...algebra.module import Module
from ...algebra.series import hilbert_function, numerator_of_regular_sequence
from ...algebra.window import Cell, Window
from ...arithmetic.blocks import ranges, unique_rows
from ...ranks.methods.padic import DIGITS_LIMIT, exact_rank, primitive_parts
from ...ranks.methods.panels import LANES, LONGEST_SUM
from ...runtime import estimates
from ...runtime.effort import (
    Allowance,
    Budget,
    OverBudget,
    Unable,
    Unlucky,
    required,
    unless_too_large,
)
from ...strands.facts import Fact, Kind

_QUICK_SHARE = 0.25
"""A basis over QQ within this share of the allowance comes before Macaulay matrices."""

_FEW_ROWS = 100
"""Setting up the Macaulay matrices takes about as much as so many of their rows."""
_FEW_DIGITS = 4


class _MacaulayMatrix(NamedTuple):
    """The presentation in one degree: its number of rows, and its rank modulo the first prime."""

    degree: int
    height: int
    rank: int


def prove_flatness(
    bases: Bases, table: Mapping[Cell, int], window: Window, allowance: Allowance, needs_basis: bool
) -> Fact:
    """The fact about the first prime, which gave these Betti numbers in a window.

    If the proof of the ranks ``needs_basis`` over QQ, nothing dear is tried in its place. Where no
    proof fits the allowance or the memory, a second prime must give the same lead terms.
    """
    through = bases.first_basis().through
    degrees = allowance.attempt(_deciding_degrees, bases, table, window)
    if isinstance(degrees, Unable):
        outcome: Fact | Unable = degrees
    else:
        outcome = allowance.attempt(_proof, bases, degrees, allowance, needs_basis)
        if degrees and not needs_basis:  # open ranks would soon ask for more of the second basis
            through = degrees[-1]
    if isinstance(outcome, Fact):
        return outcome
    bases.modulo(1, through)  # this raises unless the lead terms agree
    return Fact(Kind.SAME_HILBERT_FUNCTION, primes=bases.standing_in(), reason=outcome.reason)


def _proof(
    bases: Bases, degrees: Sequence[int], allowance: Allowance, needs_basis: bool
) -> Fact | Unable:
    """The cheapest proof that the Hilbert function has not risen in these degrees."""
    module = bases.module
    p = bases.prime(0)
    if not degrees or _meets_lower_bound(module, bases.numerator(), degrees[-1]):
        return Fact(Kind.FLAT_BY_COUNTING, prime=p)

    if needs_basis:
        basis = bases.exact(degrees[-1], allowance.for_a_basis)
        return basis if isinstance(basis, Unable) else Fact(Kind.FLAT_BY_BASIS, prime=p)

    matrices = _deficient_matrices(module, bases.numerator(), degrees, allowance)
    basis = bases.exact(degrees[-1], _quick_effort(module, matrices, allowance))
    if isinstance(basis, OverBudget):
        if not isinstance(matrices, Unable) and not unless_too_large(
            _ranks_are_kept, module, matrices, Budget(allowance.effort)
        ):
            return Fact(Kind.FLAT_BY_MACAULAY_MATRICES, prime=p, degrees=tuple(degrees))
        basis = bases.exact(degrees[-1], allowance.effort)
    return basis if isinstance(basis, Unable) else Fact(Kind.FLAT_BY_BASIS, prime=p)


def _deciding_degrees(bases: Bases, table: Mapping[Cell, int], window: Window) -> list[int]:
    """The degrees of the columns, and those of their minimal syzygies modulo the prime."""
    module = bases.module
    first = bases.first_basis()
    degrees = {*module.column_degrees, *(d for i, d in table if i == 2)}
    if window.is_partial:
        frame = frame_of(first.leads, module.weights, module.degrees, top_degrees(Window(1)))
        degrees |= {d for i, d in required(frame).sizes() if i == 2 and (i, d) not in window}
    return sorted(d for d in degrees if first.through is None or d <= first.through)


def _meets_lower_bound(module: Module, numerator: Mapping[int, int], through: int) -> bool:
    """Whether the Hilbert function is as low as any can be, until it ends or passes a degree.

    For an ideal that is Froeberg's bound, the series of a regular sequence of the same degrees.
    For another module it is the dimension of the target less that of the source.
    """
    columns = module.column_degrees
    if len(module.degrees) == 1:
        shift = module.degrees[0]
        bound = Counter(numerator_of_regular_sequence([d - shift for d in columns], shift, through))
    else:
        bound = Counter(module.degrees)
        bound.subtract(columns)
    differing = [d for d in {*bound, *numerator} if bound.get(d, 0) != numerator.get(d, 0)]
    if not differing or min(differing) > through:
        return True
    # Where the module is zero modulo p, it is zero over QQ.
    values = _values(numerator, module.weights, through)
    return values is not None and all(d < min(differing) for d in values)


def _values(
    numerator: Mapping[int, int], weights: Sequence[int], top: int
) -> dict[int, int] | None:
    """The Hilbert function; None if it has too many values to list."""
    try:
        return hilbert_function(numerator, weights, top)
    except MemoryError:
        return None


def _deficient_matrices(
    module: Module, numerator: Mapping[int, int], degrees: Sequence[int], allowance: Allowance
) -> list[_MacaulayMatrix] | Unable:
    """The Macaulay matrices in these degrees that have no full rank, unless one is out of reach."""
    series = Counter(module.column_degrees), Counter(module.degrees), numerator
    sources, targets, quotients = (_values(one, module.weights, degrees[-1]) for one in series)
    if sources is None or targets is None or quotients is None:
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
        if is_too_large or _least_effort(height, width, 0) > allowance.effort:
            return OverBudget("a Macaulay matrix is too large")
        matrices.append(_MacaulayMatrix(degree, height, rank))
    return matrices


def _least_effort(height: int, width: int, relations: int) -> float:
    """A low guess at the effort of an exact rank: two passes over each slot of each panel."""
    slots = height * width + _FEW_DIGITS * relations * (height + width)
    return 2 * estimates.PANEL_SLOT * min(slots, sys.maxsize) / LANES


def _quick_effort(
    module: Module, matrices: Sequence[_MacaulayMatrix] | Unable, allowance: Allowance
) -> float:
    """What a basis over QQ may take before Macaulay matrices are tried: about as much as they."""
    share = _QUICK_SHARE * allowance.effort
    if isinstance(matrices, Unable) or module.presentation.coefficients.dtype == object:
        return share
    rows = _FEW_ROWS + sum(matrix.height for matrix in matrices)
    return min(share, estimates.MACAULAY_ROW * rows)


def _ranks_are_kept(
    module: Module, matrices: Sequence[_MacaulayMatrix], budget: Budget
) -> Unable | None:
    """Prove that these Macaulay matrices have the same ranks over QQ; or say why not.

    If a row depends on earlier rows, so do its multiples in later degrees. Those are left out, as
    in Faugere's F5, and so little more than the minimal syzygies is lifted.
    """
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
