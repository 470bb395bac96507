"""Whether the first prime is flat: by counting, by Macaulay matrices, or by a basis over QQ.

It is flat if every syzygy of the columns of the presentation modulo p lifts to QQ. The minimal ones
lie in the degrees of the columns and of the second column of the Betti table, so it is enough that
the Hilbert function has not risen in those.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from ...algebra.bases import Bases
from ...algebra.frames import frame_of, top_degrees
from ...algebra.module import Module
from ...algebra.series import hilbert_function, numerator_of_regular_sequence
from ...algebra.window import Cell, Window
from ...arithmetic.blocks import ranges, unique_rows
from ...ranks.methods.padic import DIGITS_LIMIT, primitive_parts, rank_by_lifting
from ...ranks.methods.relations import has_rank_at_most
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
"""A basis over QQ within this share of the allowance comes before dense Macaulay matrices."""

_REFINED_BOUND = 1 << 32
"""Larger coefficients leave no room for a digit of a syzygy in machine integers."""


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

    effort = allowance.for_a_basis if needs_basis else _QUICK_SHARE * allowance.effort
    basis = bases.exact(degrees[-1], effort)
    if isinstance(basis, OverBudget) and not needs_basis:
        refining = Budget(allowance.effort)
        lifting = Budget(allowance.effort)
        # The last degree has the largest matrix. If that is too dear, the others cost nothing.
        failures = (
            unless_too_large(_rank_is_kept, module, bases.numerator(), d, refining, lifting)
            for d in reversed(degrees)
        )
        if not any(failures):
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


def _rank_is_kept(
    module: Module, numerator: Mapping[int, int], degree: int, refining: Budget, lifting: Budget
) -> Unable | None:
    """Prove that the prime keeps the rank of the presentation in a degree; or say why not.

    Floating point is tried first, and then p-adic lifting. Each has a budget for all degrees.
    """
    series = Counter(module.column_degrees), Counter(module.degrees), numerator
    functions = [_values(one, module.weights, degree) for one in series]
    if None in functions:
        return OverBudget("the Hilbert function has too many values")
    source, target, quotient = ((values or {}).get(degree, 0) for values in functions)
    if target - quotient == min(source, target):
        return None
    effort_of_pivots = estimates.LIFTING_ENTRY * source * target
    if source * target > DIGITS_LIMIT or effort_of_pivots > lifting.left:
        return OverBudget("a Macaulay matrix is too large")
    integers = np.r_[
        0, primitive_parts(module.presentation.coefficients, module.presentation.columns)
    ]
    pattern = _macaulay_pattern(module, degree)
    if _is_bounded_by_refining(pattern, integers, target - quotient, refining):
        return None
    lifting.spend(effort_of_pivots)
    rank = rank_by_lifting(pattern.toarray(), integers, lifting)
    if isinstance(rank, Unable):
        return rank
    if rank != target - quotient:
        raise Unlucky("the prime raises the Hilbert function")
    return None


def _is_bounded_by_refining(
    pattern: sparse.csr_matrix, integers: np.ndarray, rank: int, budget: Budget
) -> bool:
    """Whether floating point finds exact relations that keep a Macaulay matrix to this rank.

    Those among the rows are syzygies, whose numbers are mostly the shorter. The columns are taken
    only if they are far fewer.
    """
    if abs(integers).max() >= _REFINED_BOUND:
        return False
    A = pattern.astype(np.int64)
    A.data = integers.astype(np.int64)[pattern.data]
    return has_rank_at_most(A.T.tocsr() if A.shape[0] > 2 * A.shape[1] else A, rank, budget)


def _macaulay_pattern(module: Module, degree: int) -> sparse.csr_matrix:
    """A row for each monomial times a column of the presentation that has this degree.

    Its entries are the numbers of the terms of the presentation, from 1, and 0 for none. The orders
    are those of a Groebner basis and its syzygies, which keeps the numbers in both kernels short.
    """
    matrix = module.presentation
    weights = module.weights
    # A product is named by its exponents from the last variable to the first, and then its row.
    factors, which = unique_rows(np.column_stack([matrix.exponents[:, ::-1], matrix.rows]))
    term_degrees = module.degrees_of(matrix)
    products = list[np.ndarray]()
    parts = []
    height = 0
    for own in np.unique(term_degrees[term_degrees <= degree]).tolist():
        terms = np.flatnonzero(term_degrees == own)
        columns = np.unique(matrix.columns[terms], return_inverse=True)[1]
        used, places = np.unique(which[terms], return_inverse=True)
        monomials = np.pad(_monomials(weights, degree - own)[:, ::-1], [(0, 0), (0, 1)])
        start = sum(map(len, products))
        for k, monomial in enumerate(monomials):
            rows = height + columns * len(monomials) + k
            parts.append(np.array([rows, start + k * len(used) + places, terms + 1]))
            products.append(factors[used] + monomial)
        height += (columns[-1] + 1) * len(monomials)
    rows, places, numbers = np.concatenate(parts, axis=1)
    basis, which = unique_rows(np.concatenate(products))
    shape = height, len(basis)
    return sparse.csr_matrix((numbers, (rows, which[places])), shape=shape, dtype=np.int32)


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
