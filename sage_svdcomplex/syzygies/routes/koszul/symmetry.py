"""Permutations of the variables, with signs, that preserve an ideal.

Such a symmetry moves the blocks of the Koszul complex, and blocks of one orbit have equal ranks.
Candidates are the automorphisms of a graph that depends only on the lowest piece of the ideal: its
monomials, and which of them its echelon form ties together. That piece also determines the signs.
Macaulay2 then verifies each candidate over the module's own field.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from m2bridge.backend import Variant

from ....linalg.arithmetic.blocks import component_labels, unique_rows
from ....linalg.arithmetic.modular import reduced_echelon
from ....runtime.effort import Budget, Unable
from ...algebra.bases import Bases
from ...algebra.cuts import Cut
from ...algebra.groebner import CountedBasis

Permutation = tuple[int, ...]

_MONOMIAL_LIMIT = 5000
_TRIAL_EFFORT, _ELEMENT_EFFORT = 5e-3, 2e-5
"""The price of testing a permutation, and of listing one."""


def symmetries(bases: Bases, cut: Cut, effort: float) -> list[Permutation]:
    """Generators of the symmetries of an ideal, once the cut has set its variables to zero.

    They keep the classes of variables that the cut makes alike. The search ends after about this
    effort, with what it has by then.
    """
    module, p = bases.module, bases.prime(0)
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
    generators, budget = _automorphisms(piece, module.weights, cut), Budget(effort)
    zeros = Variant(0, tuple(form for form in cut.forms if not form[1]))
    given = module.presentation.keeping(cut.nonzero)
    counted = CountedBasis(bases.backend, given, zeros, bases.is_over_qq)
    if not generators or isinstance(
        counted.within(effort, int(module.degrees_of(given).max())), Unable
    ):
        return []

    def is_symmetry(permutation: Permutation) -> bool:
        signs = piece.signs(permutation) if budget.spend(_TRIAL_EFFORT) else None
        return bool(signs and bases.backend.ask("is symmetry", zeros.forms, permutation, signs))

    found = list(filter(is_symmetry, generators))
    if len(found) < len(generators):
        # The graph has more symmetry than the ideal, so its other elements are tried in turn.
        known = set(_elements(found, budget))
        for g in _elements(generators, budget):
            if g not in known and is_symmetry(g):
                found.append(g)
                known = set(_elements(found, budget))
    return found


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


def _automorphisms(piece: _Piece, weights: tuple[int, ...], cut: Cut) -> list[Permutation]:
    """Generators of the group of the graph, on its first vertices, which are the variables."""
    import igraph

    n = len(weights)
    # A variable that has been set to zero stays where it is.
    colours: list[Any] = [
        ("variable", w) if j in cut.nonzero else ("zero", j) for j, w in enumerate(weights)
    ]
    edges: list[tuple[int, int]] = []

    def vertex(colour: Any, neighbours: Any) -> int:
        edges.extend((len(colours), int(k)) for k in neighbours)
        colours.append(colour)
        return len(colours) - 1

    powers = {
        (j, e): vertex(("power", e), [j])
        for j in range(n)
        for e in set(piece.monomials[:, j].tolist())
        if e
    }
    monomials = np.array(
        [
            vertex("monomial", [powers[j, e] for j, e in enumerate(row) if e])
            for row in piece.monomials.tolist()
        ]
    )
    count, (of_rows, of_monomials) = component_labels([piece.echelon], piece.echelon.shape)
    for label, rank in enumerate(np.bincount(of_rows, minlength=count).tolist()):
        vertex(("tie", rank), monomials[of_monomials == label])
    classes: dict[tuple[int, ...], list[int]] = {}
    for j, terms in cut.forms:
        classes.setdefault(tuple(k for k, _ in terms), []).append(j)
    for kept, removed in classes.items():
        if kept:
            vertex(("class", len(removed)), [*kept, *removed])

    numbers = {colour: k for k, colour in enumerate(dict.fromkeys(colours))}
    group = igraph.Graph(len(colours), edges).automorphism_group(
        color=[numbers[c] for c in colours]
    )
    return [tuple(generator[:n]) for generator in group]


def _elements(generators: list[Permutation], budget: Budget) -> Iterator[Permutation]:
    """The group that these generate, the shortest words first, while the budget lasts."""
    queue, seen = list(generators), set(generators)
    for g in queue:
        if not budget.spend(_ELEMENT_EFFORT):
            return
        yield g
        products = {tuple(h[k] for k in g) for h in generators} - seen
        seen |= products
        queue += sorted(products)
