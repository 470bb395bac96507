"""Whether the first prime is flat: by counting, by Macaulay matrices, or by a basis over QQ.

It is flat if every syzygy of the columns of the presentation modulo p lifts to QQ. The minimal ones
lie in the degrees of the columns and of the second column of the Betti table, so it is enough that
the Hilbert function has not risen in those.
"""

from __future__ import annotations

import contextlib
import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from m2bridge import Macaulay2Error
from m2bridge.algebra.groebner import groebner_basis, groebner_basis_within
from m2bridge.algebra.polynomials import Polynomials
from m2bridge.algebra.series import hilbert_function, numerator_of_regular_sequence

from ...linalg.arithmetic.blocks import ranges, unique_rows
from ..fibres import Fibres, UnluckyPrimeError
from ..table import BettiTable
from .padic import DIGITS_LIMIT, rank_by_lifting

# Each kind of proof must end within its seconds, and this share of the time spent on the table.
# Lifting gets longer because it foresees its cost, where a basis over QQ may use its time in vain.
_LIFTING_SECONDS, _BASIS_SECONDS, _SHARE = 1.0, 0.4, 0.25

_ENTRIES_A_SECOND = 1e6
"""A Macaulay matrix is not begun if it has more entries than this for each second allowed."""


def is_flat(fibres: Fibres, table: BettiTable, insist: bool = False) -> bool:
    """Whether the first prime, which gave this table, can be proved flat.

    Unless told to ``insist``, this gives up after a moderate time. It raises ``UnluckyPrimeError``
    if it finds that the prime is not flat.
    """
    if fibres.exact or not fibres.column_degrees:
        return True
    start = time.perf_counter() + _SHARE * fibres.seconds_spent
    if table.is_partial:
        degrees, through, numerator = [], fibres.through, fibres.basis.numerator
    else:
        degrees = sorted({*fibres.column_degrees, *(d for i, d in table.entries if i == 2)})
        through, numerator = degrees[-1], _alternating_sums(table)
    with contextlib.suppress(Macaulay2Error):  # if the Hilbert function has too many values
        if _meets_lower_bound(fibres, numerator, through):
            return True
        deadline = start + _LIFTING_SECONDS
        if degrees and all(_rank_is_kept(fibres, numerator, d, deadline) for d in degrees):
            return True
    seconds, over_qq = start + _BASIS_SECONDS - time.perf_counter(), None
    if insist:
        over_qq = groebner_basis(fibres.module, through=through)
    elif seconds > 0:
        over_qq = groebner_basis_within(fibres.module, seconds, through)
    if over_qq is None:
        return False
    if not fibres.basis.has_hilbert_function_of(over_qq, through):
        raise UnluckyPrimeError
    return True


def _alternating_sums(table: BettiTable) -> dict[int, int]:
    """The numerator of the Hilbert series."""
    sums: Counter[int] = Counter()
    for (i, d), count in table.entries.items():
        sums[d] += (-1) ** i * count
    return {d: c for d, c in sums.items() if c}


def _meets_lower_bound(fibres: Fibres, numerator: Mapping[int, int], through: int | None) -> bool:
    """Whether the Hilbert function is as low as any can be, until it ends or passes a degree.

    For an ideal that is Froeberg's bound, the series of a regular sequence of the same degrees.
    For another module it is the dimension of the target less that of the source.
    """
    module, columns = fibres.module, fibres.column_degrees
    if len(module.degrees) == 1:
        shift = module.degrees[0]
        bound = numerator_of_regular_sequence([d - shift for d in columns], shift)
    else:
        bound = {d: module.degrees.count(d) - columns.count(d) for d in {*module.degrees, *columns}}
    differing = [d for d in {*bound, *numerator} if bound.get(d, 0) != numerator.get(d, 0)]
    if not differing or (through is not None and min(differing) > through):
        return True
    # Where the module is zero modulo p, it is zero over QQ.
    last = max([*numerator, *differing]) + max(module.weights) if through is None else through
    return all(d < min(differing) for d in hilbert_function(numerator, module.weights, last))


def _rank_is_kept(
    fibres: Fibres, numerator: Mapping[int, int], degree: int, deadline: float
) -> bool:
    """Whether the presentation is seen to have one rank in this degree, over QQ and modulo p."""
    source, target, quotient = (
        hilbert_function(series, fibres.module.weights, degree).get(degree, 0)
        for series in (Counter(fibres.column_degrees), Counter(fibres.module.degrees), numerator)
    )
    modulo_p = target - quotient
    if modulo_p == min(source, target):
        return True
    if source * target > min(_ENTRIES_A_SECOND * (deadline - time.perf_counter()), DIGITS_LIMIT):
        return False
    integers = np.r_[0, _primitive_coefficients(fibres.presentation)]
    rank = rank_by_lifting(_macaulay_pattern(fibres, degree), integers, deadline)
    if rank is not None and rank != modulo_p:
        raise UnluckyPrimeError
    return rank is not None


def _macaulay_pattern(fibres: Fibres, degree: int) -> np.ndarray:
    """A row for each monomial times a column of the presentation that has this degree.

    Its entries are the numbers of the terms of the presentation, from 1, and 0 for none. The orders
    are those of a Groebner basis and its syzygies, which keeps the numbers in both kernels short.
    """
    matrix, weights = fibres.presentation, fibres.module.weights
    # A product is named by its exponents from the last variable to the first, and then its row.
    factors, which = unique_rows(np.column_stack([matrix.exponents[:, ::-1], matrix.rows]))
    term_degrees = matrix.degrees(weights, fibres.module.degrees)
    products, parts, height = list[np.ndarray](), [], 0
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
    pattern = np.zeros((height, len(basis)), dtype=np.int32)
    pattern[rows, which[places]] = numbers
    return pattern


def _monomials(weights: Sequence[int], degree: int) -> np.ndarray:
    """Their exponents, as rows.

    >>> _monomials([1, 2], 4).tolist()
    [[4, 0], [2, 1], [0, 2]]
    """
    exponents, left = np.zeros((1, len(weights)), dtype=np.int64), np.array([degree])
    lightest, *others = np.argsort(weights).tolist()
    for j in others:
        counts = left // weights[j] + 1
        exponents = np.repeat(exponents, counts, axis=0)
        exponents[:, j] = ranges(0 * counts, counts)
        left = np.repeat(left, counts) - weights[j] * exponents[:, j]
    exponents[:, lightest], rest = np.divmod(left, weights[lightest])
    return exponents[rest == 0]


def _primitive_coefficients(matrix: Polynomials) -> np.ndarray:
    """Those of each column, scaled to coprime integers."""
    integers = []
    for column in np.split(matrix.coefficients, np.flatnonzero(np.diff(matrix.columns)) + 1):
        numbers = column.tolist()
        top = math.lcm(*(c.denominator for c in numbers))
        bottom = math.gcd(*(c.numerator for c in numbers))
        integers += [c.numerator // bottom * (top // c.denominator) for c in numbers]
    return np.array(integers, dtype=object)
