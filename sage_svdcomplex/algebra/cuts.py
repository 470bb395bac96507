"""Linear forms that may be a regular sequence, read off the lead terms of a Groebner basis.

Cutting by a regular sequence keeps the Betti table. General forms serve whenever any do, but they
destroy every grading, so sparse ones are proposed first. The sets of variables whose product is no
multiple of the radical of a lead term form a simplicial complex. Call two variables *alike* if
exchanging them turns one facet into another. Every facet has equally many variables from a class
of alike ones, and that many forms in each class make a system of parameters. For 2 x 2 minors the
classes are the antidiagonals, and for a Grassmannian the ranks of its poset.
"""

from __future__ import annotations

import functools
import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..runtime.effort import Unable
from .backend import Form, Variant
from .bases import Bases
from .polynomials import Polynomials
from .series import codimension, hilbert_function

# The walk over the facets ends after so many tests of a lead term.
_WALK = 300_000

_SUMS = 2
"""A cut through the coordinate points has at most so many forms that are sums."""
_POINT_TRIALS = 45
_POINT_EFFORT = 0.02
"""So many such cuts are tried, each with this effort."""

Draw = Callable[[], int]
"""A source of random coefficients."""


@dataclass(frozen=True)
class Cut:
    """Each form (j, ((k, c), ...)) puts the sum of the c x_k for x_j. The others are ``kept``."""

    variables: int
    forms: tuple[Form, ...]

    @property
    def kept(self) -> list[int]:
        return sorted(set(range(self.variables)) - {j for j, _ in self.forms})

    @property
    def alike(self) -> list[tuple[int, int]]:
        """The pairs of variables that a grading must not tell apart."""
        return [(j, k) for j, terms in self.forms for k, _ in terms]

    @property
    def nonzero(self) -> list[int]:
        """The variables that are not set to zero."""
        return sorted(set(range(self.variables)) - {j for j, terms in self.forms if not terms})

    def expansion(self, matrix: Polynomials) -> float:
        """A bound on the number of terms that the substitution makes."""
        counts = np.ones(len(matrix))
        for j, terms in self.forms:
            powers, which = np.unique(matrix.exponents[:, j], return_inverse=True)
            sizes = [math.comb(max(len(terms) - 1, 0) + e, e) for e in powers.tolist()]
            counts = np.minimum(
                counts * np.array([float(min(size, 1 << 60)) for size in sizes])[which], 1e18
            )
        return float(counts.sum())


def free_cut(bases: Bases) -> Cut:
    """The variables that occur in no lead term. This sequence is always regular."""
    n = len(bases.module.weights)
    in_lead_terms = bases.variables_in_lead_terms()
    return Cut(n, tuple((j, ()) for j in range(n) if j not in in_lead_terms))


def general_cut(
    degrees: Sequence[object], removed: Sequence[int], zero: Sequence[int], draw: Draw
) -> Cut:
    """Each ``removed`` variable is a combination of the kept ones of its degree, or ``zero``."""
    kept = [k for k in range(len(degrees)) if k not in removed]
    forms = (
        (j, tuple((k, draw()) for k in kept if degrees[k] == degrees[j] and j not in zero))
        for j in removed
    )
    return Cut(len(degrees), tuple(forms))


def leaves_finite_length(bases: Bases, cut: Cut, effort: float = math.inf) -> bool:
    """Whether a cut leaves a finite length modulo the first prime; False past some effort."""
    counted = bases.counted(Variant(bases.variant().prime, cut.forms))
    basis = counted.within(effort if bases.by_kernel else math.inf, None)
    if isinstance(basis, Unable):
        return False
    exponents = basis.leads.exponents[:, cut.kept]
    return bool(exponents[(exponents > 0).sum(axis=1) == 1].any(axis=0).all())


def cuts_through_points(bases: Bases) -> Iterator[Cut]:
    """Systems of parameters in the variables whose coordinate points lie on the variety.

    Each such variable must occur in some form. If there are hardly more of them than forms, a few
    sums keep most of the grading, and the order of the variables has no part in finding them.
    """
    module = bases.module
    numerator = bases.numerator()
    points = _coordinate_points(bases)
    n = len(module.weights)
    own = module.grading.variables
    sums = len(points) - n + (codimension(numerator) or 0)
    may_help = len(module.degrees) == 1 and bases.by_kernel and bases.first_basis().through is None
    if not (
        may_help
        and 0 < sums <= _SUMS
        and len(points) - sums > n - len(bases.variables_in_lead_terms())
    ):
        return
    pairs = [(k, j) for k, j in itertools.combinations(points, 2) if own[j] == own[k]]
    for chosen in itertools.islice(itertools.combinations(pairs, sums), _POINT_TRIALS):
        partners = {j: k for k, j in chosen}
        if len({*partners, *partners.values()}) == 2 * sums:
            zero = [(j, ()) for j in points if j not in {*partners, *partners.values()}]
            cut = Cut(n, tuple(sorted(zero + [(j, ((k, 1),)) for j, k in partners.items()])))
            is_possible = _series_allows(bases, [module.weights[k] for k in cut.kept])
            if is_possible and leaves_finite_length(bases, cut, _POINT_EFFORT):
                yield cut
                return


def _coordinate_points(bases: Bases) -> list[int]:
    """The variables of which no generator has a pure power."""
    exponents = bases.module.presentation.exponents
    return list(np.flatnonzero(~exponents[(exponents > 0).sum(axis=1) == 1].any(axis=0)).tolist())


def candidate_cuts(bases: Bases) -> Iterator[Cut]:
    """Sequences that the Hilbert series allows, the longest first; the last is ``free_cut``.

    Their forms are homogeneous in the ring's own grading.
    """
    module = bases.module
    numerator = bases.numerator()
    n = len(module.weights)
    dimension = n - (codimension(numerator) or 0) if numerator else 0
    last = free_cut(bases)
    if dimension > len(last.forms):
        yield from _cut_by_points(bases, dimension)
        yield from _cuts_from_a_facet(bases, dimension, [j for j, _ in last.forms])
    yield last


def _cut_by_points(bases: Bases, dimension: int) -> Iterator[Cut]:
    """The variables whose coordinate points lie on the variety, if they may be parameters.

    Setting them to zero keeps every grading and every symmetry.
    """
    module = bases.module
    points = _coordinate_points(bases)
    kept_weights = [w for j, w in enumerate(module.weights) if j not in points]
    is_ideal = len(module.degrees) == 1
    if is_ideal and len(points) == dimension and _series_allows(bases, kept_weights):
        yield Cut(len(module.weights), tuple((j, ()) for j in points))


def _cuts_from_a_facet(bases: Bases, dimension: int, free: list[int]) -> Iterator[Cut]:
    """Cuts that remove the ``free`` variables and more of a largest facet; sparse ones first."""
    module = bases.module
    n = len(module.weights)
    own = module.multigrading
    degrees: Sequence[object] = own.variables if own else module.weights
    starts = [(sets, _a_facet(sets, n)) for sets in _nonfaces(bases.first_basis().leads)]
    facet = max((facet for _, facet in starts), key=int.bit_count, default=0)
    order = sorted(range(n), key=lambda j: (j not in free, not facet >> j & 1, -j))
    sparse_draws, general_draws = _draws(module.characteristic)

    for count in range(dimension, len(free), -1):
        if not _series_allows(bases, [module.weights[j] for j in order[count:]]):
            continue
        if count == dimension == facet.bit_count():
            largest = [start for start in starts if start[1].bit_count() == dimension]
            yield from _cuts_in_classes(_classes(largest, degrees), facet, n, sparse_draws)
        for draw in general_draws:
            yield general_cut(degrees, order[:count], free, draw)


def _draws(characteristic: int) -> tuple[list[Draw], list[Draw]]:
    """Seeded sources of coefficients, one for each try: for sparse cuts, and for general ones."""
    generator = random.Random(0)
    bounds = [min(bound, characteristic - 1) if characteristic else bound for bound in (9, 1000)]
    if 0 < characteristic < 10:
        # A small field has too few forms without its zero, and needs more tries.
        tries: list[Draw] = [functools.partial(generator.randint, 0, b) for b in 2 * bounds]
        return tries, tries
    small, large = (functools.partial(generator.randint, 1, bound) for bound in bounds)
    return [small, large], [large]


def _cuts_in_classes(
    classes: list[list[int]], facet: int, n: int, draws: Sequence[Draw]
) -> Iterator[Cut]:
    """Systems of parameters in which each form has the variables of only one class."""
    # Every minor of Pascal's triangle is positive.
    yield _cut_in(classes, facet, n, lambda a, b: math.comb(a + b, a))
    # Other coefficients matter only in a class that the facet splits.
    if any(0 < sum(facet >> j & 1 for j in members) < len(members) for members in classes):
        for draw in draws:
            yield _cut_in(classes, facet, n, lambda a, b, draw=draw: draw())  # type: ignore[misc]


def _series_allows(bases: Bases, weights: Sequence[int]) -> bool:
    """Whether the series, with only these variables left, could be that of a module.

    It must have no negative coefficient, and be a polynomial if it has no pole at 1. With weights
    it may have other poles still.
    """
    numerator = bases.numerator()
    through = bases.first_basis().through
    top = max(numerator) if through is None else through
    try:
        values = hilbert_function(numerator, weights, top)
    except MemoryError:
        return False
    must_end = through is None and codimension(numerator) == len(weights)
    has_ended = max(values, default=-math.inf) <= top - sum(weights)
    return min(values.values(), default=0) >= 0 and (has_ended or not must_end)


def _nonfaces(leads: Polynomials) -> list[list[int]]:
    """For each row that is not zero, the supports of its lead terms as bit masks."""
    bits = np.packbits(leads.exponents > 0, axis=1, bitorder="little")
    rows: list[set[int]] = [set() for _ in range(leads.shape[0])]
    for row, support in zip(leads.rows.tolist(), bits, strict=True):
        rows[row].add(int.from_bytes(support.tobytes(), "little"))
    return [list(sets) for sets in dict.fromkeys(map(frozenset, rows)) if 0 not in sets]


def _a_facet(nonfaces: list[int], n: int) -> int:
    facet = 0
    for j in reversed(range(n)):
        if all(nonface & ~(facet | 1 << j) for nonface in nonfaces):
            facet |= 1 << j
    return facet


def _classes(starts: list[tuple[list[int], int]], degrees: Sequence[object]) -> list[list[int]]:
    """The classes of alike variables, from a walk that starts at one facet of each complex."""
    n = len(degrees)
    steps = 0
    seen = set()
    label = list(range(n))

    def join(j: int, k: int) -> None:
        if label[j] != label[k] and degrees[j] == degrees[k]:
            label[:] = [label[j] if other == label[k] else other for other in label]

    for nonfaces, start in starts:
        facets = [start]
        known = {start}
        for facet in facets:
            if (steps := steps + len(nonfaces) + n) > _WALK:
                break
            # A vertex can enter in place of one that lies in every nonface that it would complete.
            leaving: dict[int, int] = {}
            for nonface in nonfaces:
                if (entering := nonface & ~facet) & (entering - 1) == 0:
                    leaving[entering] = leaving.get(entering, facet) & nonface
            for entering, choices in leaving.items():
                for j in range(choices.bit_length()):
                    if choices >> j & 1 and (other := facet ^ 1 << j ^ entering) not in known:
                        join(j, entering.bit_length() - 1)
                        known.add(other)
                        facets.append(other)
        seen |= known

    # The complexes of different rows may disagree on the count of a class.
    masks = {name: sum(1 << j for j in range(n) if label[j] == name) for name in set(label)}
    uneven = [j for j, mask in masks.items() if len({(f & mask).bit_count() for f in seen}) > 1]
    for j in uneven:
        for k in uneven:
            join(j, k)
    return [[j for j in range(n) if label[j] == name] for name in sorted(set(label))]


def _cut_in(
    classes: list[list[int]], facet: int, n: int, coefficient: Callable[[int, int], int]
) -> Cut:
    forms = []
    for members in classes:
        kept = [k for k in members if not facet >> k & 1]
        for a, j in enumerate(j for j in members if facet >> j & 1):
            forms.append((j, tuple((k, coefficient(a, b)) for b, k in enumerate(kept))))
    return Cut(n, tuple(sorted(forms)))
