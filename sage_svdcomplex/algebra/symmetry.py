"""Permutations of the variables, with signs, that preserve an ideal.

Such a symmetry permutes the multidegrees, and those of one orbit have equal Betti numbers.
Candidates are the automorphisms of a graph that depends only on the lowest piece of the ideal: its
monomials, and which of them its echelon form ties together. That piece also determines the signs.
Macaulay2 then verifies each candidate over the module's own field. The graph of a monomial ideal
has all its generators, and they are the test.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..arithmetic.blocks import component_labels, unique_rows
from ..arithmetic.modular import reduced_echelon
from ..runtime import estimates
from ..runtime.effort import Budget, Unable
from ..runtime.optional import import_module
from .backend import Variant
from .bases import Bases
from .cuts import Cut
from .frames import key_factors
from .grading import Grading

Permutation = tuple[int, ...]

WORTHWHILE_EFFORT, _SHARE, _MOST_EFFORT = 1.0, 0.1, 30
"""Symmetries are sought if the ranks would take more: for this share of that, up to a limit."""

_MOVE_ERROR = 2.0**-35
"""A monomial has fewer than 2^31 factors, so the errors of their images add up to less than 1/2."""

_MONOMIAL_LIMIT = 5000


def symmetries(
    bases: Bases, cut: Cut, effort_of_ranks: float, colours: Sequence[Hashable] | None = None
) -> list[Permutation]:
    """Generators of the symmetries of an ideal, once the cut has set its variables to zero.

    They keep the classes of variables that the cut makes alike, and the ``colours``, by default the
    weights. The search ends after a share of the effort of the ranks, with what it has by then.
    """
    if effort_of_ranks <= WORTHWHILE_EFFORT or not bases.is_modular:
        return []
    module, p = bases.module, bases.prime(0)
    effort = min(_SHARE * effort_of_ranks, _MOST_EFFORT)
    relations = bases.relations().modulo(p).keeping(cut.nonzero)
    if len(module.degrees) != 1 or not len(relations):
        return []
    degrees = module.degrees_of(relations)
    lowest = relations.where(degrees == degrees.min())
    monomials, columns = unique_rows(lowest.exponents)
    if len(monomials) > _MONOMIAL_LIMIT:
        return []
    rows = np.unique(lowest.columns, return_inverse=True)[1]
    piece = _Piece(monomials, sparse.csr_matrix((lowest.coefficients, (rows, columns))), p)
    generators, budget = _candidates(piece, colours or module.weights, cut), Budget(effort)
    zeros = Variant(0, tuple(form for form in cut.forms if not form[1]))
    given = module.presentation.keeping(cut.nonzero)
    counted = bases.counted(zeros)
    if not generators or isinstance(
        counted.within(effort, int(module.degrees_of(given).max())), Unable
    ):
        return []

    def is_symmetry(permutation: Permutation) -> bool:
        signs = piece.signs(permutation) if budget.spend(estimates.SYMMETRY_TRIAL) else None
        return bool(signs and bases.algebra.is_symmetry(zeros.forms, permutation, signs))

    found = list(filter(is_symmetry, generators))
    if len(found) < len(generators):
        # The graph has more symmetry than the ideal, so its other elements are tried in turn.
        known = set(_elements(found, budget))
        for g in _elements(generators, budget):
            if g not in known and is_symmetry(g):
                found.append(g)
                known = set(_elements(found, budget))
    return found


def moves_of_multidegrees(bases: Bases, effort_of_ranks: float) -> tuple[Grading, list[np.ndarray]]:
    """The finest grading of an ideal, with the degree first, and how symmetries act on it.

    Each move is a matrix that takes a multidegree, as a row, to its image; in doubles, so exact
    that rounding gives the integers. The symmetries keep the ring's own multidegrees.
    """
    module, n = bases.module, len(bases.module.weights)
    variables = np.column_stack([module.weights, bases.given_grading().variables])
    own, moves = list(map(tuple, module.grading.variables)), []
    # Only variables that the ideal tells apart further than the ring does can move a multidegree.
    if effort_of_ranks > WORTHWHILE_EFFORT and len(unique_rows(variables)[0]) > len(set(own)):
        for permutation in symmetries(bases, Cut(n, ()), effort_of_ranks, own):
            moved = variables[list(permutation)]
            move = np.linalg.lstsq(variables, moved, rcond=None)[0]
            moves += [move] if abs(variables @ move - moved).max() < _MOVE_ERROR else []
    return Grading(variables, 0 * variables[:1]), moves


class _Piece:
    """A space of forms modulo p. Column k of ``echelon`` belongs to row k of ``monomials``."""

    def __init__(self, monomials: np.ndarray, forms: Any, p: int) -> None:
        self.monomials, self._p = monomials, p
        self._pivots, self.echelon = self._reduced(forms)

    def _reduced(self, forms: Any) -> tuple[np.ndarray, Any]:
        pivots, rows = reduced_echelon(forms, self._p, min(forms.shape))
        return np.sort(pivots), sparse.csr_matrix(
            rows[np.argsort(pivots)].astype(np.int64) % self._p
        )

    def signs(self, permutation: Permutation) -> list[int] | None:
        """Signs s such that putting s[k] x_k for x_j, where k = permutation[j], keeps the space."""
        moved = self.monomials[:, np.argsort(permutation)]
        distinct, places = unique_rows(moved)
        if not np.array_equal(distinct, self.monomials):
            return None
        A, (_, B) = self.echelon, self._reduced(self.echelon[:, np.argsort(places)])
        if not (np.array_equal(A.indptr, B.indptr) and np.array_equal(A.indices, B.indices)):
            return None
        flipped = A.data != B.data
        if ((A.data + B.data) % self._p)[flipped].any():
            return None
        # An entry changes sign if its monomial and that of its pivot have different signs.
        pivots = np.repeat(self._pivots, np.diff(A.indptr))
        system = np.column_stack([self.monomials[A.indices] + self.monomials[pivots], flipped]) % 2
        n = len(permutation)
        unknowns, solved = reduced_echelon(sparse.csr_matrix(unique_rows(system)[0]), 2, n + 1)
        if n in unknowns:
            return None
        signs = np.ones(n, dtype=int)
        signs[unknowns[solved[:, n] != 0]] = -1
        return list(signs.tolist())


def monomial_symmetries(generators: np.ndarray, colours: Sequence[Hashable]) -> list[Permutation]:
    """Generators of the group that keeps some monomials, given as rows of exponents."""
    if not _may_be_symmetric(generators, colours):
        return []
    known = {row.tobytes() for row in generators}
    found = _Graph(generators, colours).automorphisms()
    return [
        g for g in found if all(row.tobytes() in known for row in generators[:, list(g)].copy())
    ]


def _may_be_symmetric(monomials: np.ndarray, colours: Sequence[Hashable]) -> bool:
    """False if the neighbourhoods of the variables tell them all apart, as in most ideals.

    That spares the import of igraph, which takes longer than a table of a million entries.
    """
    labels = np.array([list(colours).index(colour) for colour in colours])
    for incidence in 3 * [monomials, monomials.T]:
        sums = incidence @ key_factors(len(labels))[labels]
        labels = np.unique(sums, return_inverse=True)[1]
    return len(set(zip(colours, labels.tolist(), strict=True))) < len(colours)


def group_within(generators: list[Permutation], limit: int, n: int) -> np.ndarray:
    """As rows, the group of as many of the first generators as the limit allows."""
    group = [tuple(range(n))]
    for count in range(1, len(generators) + 1):
        larger = list(itertools.islice(_elements(generators[:count], Budget(math.inf)), limit + 1))
        if len(larger) > limit:
            break
        group = larger
    return np.array(group)


class _Graph:
    """Its first vertices are the variables, and their powers join them to some ``monomials``."""

    def __init__(self, monomials: np.ndarray, colours: Sequence[Hashable]) -> None:
        self._variables = len(colours)
        self._colours: list[Hashable] = [("variable", colour) for colour in colours]
        self._edges: list[tuple[int, int]] = []
        powers = {
            (j, e): self.vertex(("power", e), [j])
            for j in range(len(colours))
            for e in set(monomials[:, j].tolist()) - {0}
        }
        factors = ([powers[j, e] for j, e in enumerate(row) if e] for row in monomials.tolist())
        self.monomials = np.array([self.vertex("monomial", some) for some in factors])

    def vertex(self, colour: Hashable, neighbours: Iterable[int]) -> int:
        self._edges.extend((len(self._colours), int(k)) for k in neighbours)
        self._colours.append(colour)
        return len(self._colours) - 1

    def automorphisms(self) -> list[Permutation]:
        """Generators of its group, on the variables."""
        igraph = import_module("igraph")
        numbers = {colour: k for k, colour in enumerate(dict.fromkeys(self._colours))}
        graph = igraph.Graph(len(self._colours), self._edges)
        group = graph.automorphism_group(color=[numbers[c] for c in self._colours])
        return [tuple(generator[: self._variables]) for generator in group]


def _candidates(piece: _Piece, colours: Sequence[Hashable], cut: Cut) -> list[Permutation]:
    # A variable that has been set to zero stays where it is.
    nonzero = cut.nonzero
    graph = _Graph(piece.monomials, [(c, j in nonzero or -1 - j) for j, c in enumerate(colours)])
    count, (of_rows, of_monomials) = component_labels([piece.echelon], piece.echelon.shape)
    for label, rank in enumerate(np.bincount(of_rows, minlength=count).tolist()):
        graph.vertex(("tie", rank), graph.monomials[of_monomials == label])
    classes: dict[tuple[int, ...], list[int]] = {}
    for j, terms in cut.forms:
        classes.setdefault(tuple(k for k, _ in terms), []).append(j)
    for kept, removed in classes.items():
        if kept:
            graph.vertex(("class", len(removed)), [*kept, *removed])
    return graph.automorphisms()


def _elements(generators: list[Permutation], budget: Budget) -> Iterator[Permutation]:
    """The group that these generate, the shortest words first, while the budget lasts."""
    queue, seen = list(generators), set(generators)
    for g in queue:
        if not budget.spend(estimates.GROUP_ELEMENT):
            return
        yield g
        products = {tuple(h[k] for k in g) for h in generators} - seen
        seen |= products
        queue += sorted(products)
