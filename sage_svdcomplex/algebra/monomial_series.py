"""The Hilbert numerator of a monomial module, by Bigatti's pivots.

For a power p of a variable, the *pivot*, the sequence 0 -> S/(I : p) -> S/I -> S/(I + p) -> 0 gives
N(I) = N(I + p) + t^deg(p) N(I : p). A median power of the commonest variable about halves the
generators, however large the exponents are. Ideals in separate variables multiply their numerators.
"""

from __future__ import annotations

import itertools
import operator
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from .. import kernels
from ..runtime.effort import Unable
from .polynomials import Polynomials
from .series import codimension

Monomial = tuple[int, ...]

_BRIEF_GENERATORS = 24
"""So few generators take too little time to need a thread that heeds Ctrl-C."""


def hilbert_numerator(
    leads: Polynomials, weights: Sequence[int], degrees: Sequence[int]
) -> dict[int, int]:
    """The Hilbert numerator of the cokernel of some terms, whose rows have these ``degrees``.

    >>> leads = Polynomials.from_columns([[(0, (2, 0), 1)], [(0, (1, 1), 1)]], 1, 2)
    >>> hilbert_numerator(leads, [1, 3], [0])
    {0: 1, 2: -1, 4: -1, 5: 1}
    """
    order = leads.rows.argsort(kind="stable")
    ends = leads.rows[order].searchsorted(np.arange(len(degrees) + 1))
    return _numerator_of_rows(leads.exponents[order], ends, weights, degrees)


def monomial_codimension(leads: Polynomials) -> int | None:
    """The codimension of a monomial ideal, which is that of its radical; None for the unit ideal.

    >>> monomial_codimension(Polynomials.from_columns([[(0, (2, 0), 1)], [(0, (1, 1), 1)]], 1, 2))
    1
    """
    supports = np.minimum(leads.exponents, 1)
    ends = np.array([0, len(supports)])
    return codimension(_numerator_of_rows(supports, ends, [1] * supports.shape[1], [0]))


def _numerator_of_rows(
    exponents: np.ndarray, ends: np.ndarray, weights: Sequence[int], degrees: Sequence[int]
) -> dict[int, int]:
    """Row i has the generators from ``ends[i]`` to ``ends[i + 1]``."""
    largest = int(exponents.max(initial=0))
    top = largest * sum(weights) + max(map(abs, degrees), default=0)
    if len(weights) and largest < 1 << 31 and top < 1 << 62 and kernels.available():
        found = kernels.attempt(
            "hilbert_numerator",
            "the Hilbert series",
            len(weights),
            np.array(weights, dtype=np.int64),
            len(degrees),
            np.array(degrees, dtype=np.int64),
            ends,
            np.ascontiguousarray(exponents, dtype=np.int32),
            results=[np.int64],
            brief=len(exponents) <= _BRIEF_GENERATORS,
        )
        if not isinstance(found, Unable):
            terms = found[0].tolist()
            return dict(zip(terms[::2], terms[1::2], strict=True))
    total = Counter[int]()
    monomials = list(map(tuple, exponents.tolist()))
    for shift, (start, end) in zip(degrees, itertools.pairwise(ends.tolist()), strict=True):
        total.update({shift + d: c for d, c in _numerator(monomials[start:end], weights).items()})
    return {d: c for d, c in sorted(total.items()) if c}


def _numerator(ideal: list[Monomial], weights: Sequence[int]) -> Counter[int]:
    """The plain version, in integers of any length. The generators need not be minimal."""
    if not all(map(any, ideal)):
        return Counter()
    product = Counter({0: 1})
    for component in _components(ideal):
        factor = _of_connected(component, weights)
        before, product = product, Counter()
        for shift, scale in factor.items():
            product.update({shift + d: scale * c for d, c in before.items() if scale and c})
    return product


def _of_connected(ideal: list[Monomial], weights: Sequence[int]) -> Counter[int]:
    """The numerator of an ideal that does not split into ideals in separate variables."""
    mixed = [m for m in ideal if len(m) - m.count(0) > 1]
    if len(ideal) == 1 or not mixed:
        return Counter({0: 1, min(sum(map(operator.mul, m, weights)) for m in ideal): -1})
    counts = [len(mixed) - column.count(0) for column in zip(*mixed, strict=True)]
    most = max(counts)
    commonest = [j for j, count in enumerate(counts) if count == most]
    j = commonest[len(commonest) // 2]
    power = sorted(m[j] for m in mixed if m[j])[most // 2]

    pivot = tuple(power * (k == j) for k in range(len(weights)))
    total = _numerator([*(m for m in ideal if m[j] < power), pivot], weights)
    of_colon = _numerator(_colon(ideal, j, power), weights)
    total.update({d + power * weights[j]: c for d, c in of_colon.items()})
    return total


def _colon(ideal: list[Monomial], j: int, power: int) -> list[Monomial]:
    """The ideal divided by a power of variable j. Only generators that lose it can newly divide."""

    def divided(m: Monomial) -> Monomial:
        return (*m[:j], max(m[j] - power, 0), *m[j + 1 :])

    def is_multiple(m: Monomial) -> bool:
        return any(all(map(operator.le, divisor, m)) for divisor in divisors)

    divisors: list[Monomial] = []
    for m in sorted({divided(m) for m in ideal if 0 < m[j] <= power}, key=sum):
        if not is_multiple(m):
            divisors.append(m)
    without = [m for m in ideal if not m[j] and not is_multiple(m)]
    return divisors + without + [divided(m) for m in ideal if m[j] > power]


def _components(ideal: list[Monomial]) -> Iterable[list[Monomial]]:
    """The generators, in as many groups with no common variable as can be."""
    groups: dict[int, list[Monomial]] = {}
    for m in ideal:
        support = sum(1 << j for j, e in enumerate(m) if e)
        members = [m]
        for other in [other for other in groups if other & support]:
            support |= other
            joined = groups.pop(other)
            joined += members
            members = joined
        groups[support] = members
    return groups.values()
