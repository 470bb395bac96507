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

from ..runtime.errors import TooLargeError
from .backend import Form, Variant
from .bases import Bases
from .grading import Grading
from .modular_basis import ModularBasis
from .polynomials import Polynomials
from .series import codimension, hilbert_function

# The walk over the facets ends after so many tests of a lead term.
_WALK = 300_000

_SUMS, _POINT_TRIALS, _POINT_EFFORT = 2, 45, 0.02
"""Cuts through points have at most so many sums; so many are tried, each with this effort."""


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
    n, occurring = len(bases.module.weights), bases.occurring()
    return Cut(n, tuple((j, ()) for j in range(n) if j not in occurring))


def general_cut(
    degrees: Sequence[object], removed: Sequence[int], zero: Sequence[int], draw: Callable[[], int]
) -> Cut:
    """Each ``removed`` variable is a combination of the kept ones of its degree, or ``zero``."""
    kept = [k for k in range(len(degrees)) if k not in removed]
    forms = (
        (j, tuple((k, draw()) for k in kept if degrees[k] == degrees[j] and j not in zero))
        for j in removed
    )
    return Cut(len(degrees), tuple(forms))


def leaves_finite_length(bases: Bases, cut: Cut, effort: float = math.inf) -> bool:
    """Whether an ideal does so modulo the cut and the first prime; False past some effort."""
    module, p, kept = bases.module, bases.prime(0), cut.kept
    if bases.by_kernel:
        # The forms join the generators. They lead with their own variables, if those come first.
        matrix, unit = module.presentation.keeping(cut.nonzero), np.eye(cut.variables, dtype=int)
        forms = [[(j, -1), *terms] for j, terms in cut.forms if terms]
        columns = [[(0, tuple(unit[k]), c) for k, c in form] for form in forms]
        matrix = matrix.beside(Polynomials.from_columns(columns, 1, cut.variables)).modulo(p)
        order = [form[0][0] for form in forms] + kept
        plain = Grading(np.zeros((cut.variables, 0), np.int64), np.zeros((1, 0), np.int64))
        basis = ModularBasis(matrix, module.weights, module.degrees, p, plain).in_order(order)
        basis.advance(None, limit=effort)
        exponents = basis.leads().exponents[:, len(forms) :]
    else:
        variant = Variant(bases.variant().prime, cut.forms)
        exponents = bases.backend.groebner(variant).leads.exponents[:, kept]
    return bool(exponents[(exponents > 0).sum(axis=1) == 1].any(axis=0).all())


def cuts_through_points(bases: Bases) -> Iterator[Cut]:
    """Systems of parameters in the variables whose coordinate points lie on the variety.

    Each such variable must occur in some form. If there are hardly more of them than forms, a few
    sums keep most of the grading, and the order of the variables has no part in finding them.
    """
    module, numerator, points = bases.module, bases.numerator(), _coordinate_points(bases)
    n, own = len(module.weights), module.grading.variables
    sums = len(points) - n + (codimension(numerator) or 0)
    may_help = len(module.degrees) == 1 and bases.by_kernel and bases.first().through is None
    if not (may_help and 0 < sums <= _SUMS and len(points) - sums > n - len(bases.occurring())):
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
    module, numerator = bases.module, bases.numerator()
    own = module.multigrading
    degrees: Sequence[object] = own.variables if own else module.weights
    weights, last = module.weights, free_cut(bases)
    n, free = len(weights), [j for j, _ in last.forms]
    dimension = n - (codimension(numerator) or 0) if numerator else 0
    nonfaces = _nonfaces(bases.first().leads) if dimension > len(free) else []
    starts = [(sets, _a_facet(sets, n)) for sets in nonfaces]
    largest = max((facet for _, facet in starts), key=int.bit_count, default=0)
    order = sorted(range(n), key=lambda j: (j not in free, not largest >> j & 1, -j))

    generator, p = random.Random(0), module.characteristic
    bounds = [min(bound, p - 1) if p else bound for bound in (9, 1000)]
    least = 0 if 0 < p < 10 else 1  # a small field has too few forms without its zero
    draws = [functools.partial(generator.randint, least, bound) for bound in bounds]
    draws = draws if least else 2 * draws

    # The coordinate points on the variety. If they suffice, every grading and symmetry survives.
    points = _coordinate_points(bases)
    if len(points) == dimension > len(free) and len(module.degrees) == 1:
        kept = [w for j, w in enumerate(weights) if j not in points]
        if _series_allows(bases, kept):
            yield Cut(n, tuple((j, ()) for j in points))

    for count in range(dimension, len(free), -1):
        if not _series_allows(bases, [weights[j] for j in order[count:]]):
            continue
        if count == dimension == largest.bit_count():
            classes = _classes([s for s in starts if s[1].bit_count() == dimension], degrees)
            # Every minor of Pascal's triangle is positive.
            yield _cut_in(classes, largest, n, lambda a, b: math.comb(a + b, a))
            # Other coefficients matter only in a class that the facet splits.
            if any(0 < sum(largest >> j & 1 for j in some) < len(some) for some in classes):
                for draw in draws:
                    yield _cut_in(classes, largest, n, lambda a, b, draw=draw: draw())  # type: ignore[misc]
        for draw in draws[least:]:
            yield general_cut(degrees, order[:count], free, draw)
    yield last


def _series_allows(bases: Bases, weights: Sequence[int]) -> bool:
    """Whether the series, with only these variables left, could be that of a module.

    It must have no negative coefficient, and be a polynomial if it has no pole at 1. With weights
    it may have other poles still.
    """
    numerator, through = bases.numerator(), bases.first().through
    top = max(numerator) if through is None else through
    try:
        values = hilbert_function(numerator, weights, top)
    except TooLargeError:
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
    n, steps, seen = len(degrees), 0, set()
    label = list(range(n))

    def join(j: int, k: int) -> None:
        if label[j] != label[k] and degrees[j] == degrees[k]:
            label[:] = [label[j] if other == label[k] else other for other in label]

    for nonfaces, start in starts:
        facets, known = [start], {start}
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
