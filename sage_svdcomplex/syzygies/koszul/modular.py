"""The Koszul route modulo primes: a cut, verified by the graded pieces that it leaves."""

from __future__ import annotations

import functools
import math
import random
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from m2bridge.algebra.cuts import Cut, candidate_cuts, free_cut, general_cut
from m2bridge.algebra.grading import Grading, grading_of
from m2bridge.algebra.groebner import groebner_basis
from m2bridge.algebra.series import codimension, hilbert_function
from m2bridge.reduction import Quotient

from ...linalg.arithmetic.fields import QQ
from ...linalg.ranks.costs import dense_seconds
from ...runtime import estimates
from ..fibres import Fibres, UnluckyPrimeError
from ..frames import frame_of, top_degrees
from ..job import Job
from ..planner import Strands
from ..window import Cell, Window
from .algebra import Algebra
from .counting import mark_orbits
from .pieces import Pieces
from .route import Algebras, KoszulPlan, term_sizes
from .symmetry import symmetries

_CHEAP_TABLES_SECONDS = 0.25
"""Tables over QQ, which open blocks need for a proof, are made unasked if they take no longer."""

_SHORT = 1500
"""A complete intersection of at most this length is cut by general forms."""


class ModularPlan:
    """A cut that may be regular, and the part of the quotient that the window would need."""

    def __init__(self, fibres: Fibres, cut: Cut, window: Window, support: Support) -> None:
        self._fibres, self.cut, basis = fibres, cut, fibres.basis
        weights = [fibres.module.weights[k] for k in cut.kept]
        is_whole = basis.through is None
        has_finite_length = is_whole and codimension(basis.numerator) in (None, len(weights))
        self.plan = KoszulPlan(
            weights, basis.numerator, None if has_finite_length else support(weights), window
        )

        # Through this degree the quotient must have the dimensions that a regular sequence gives.
        if has_finite_length:
            # A generator can lie higher still, hidden in the series by a relation of its degree.
            ended = max(basis.numerator, default=0) - sum(weights) + max(weights, default=0)
            self._through = max([ended, *fibres.module.degrees])
        elif cut == free_cut(basis):
            self._through = self.plan.top
        else:
            self._through = max(self.plan.top, support.last_degree)
        self.hilbert_function = hilbert_function(basis.numerator, weights, self._through)

    @property
    def seconds(self) -> float:
        """The time for the graded pieces, if no grading splits their echelon forms."""
        sizes = np.array(list(self.hilbert_function.values()), dtype=float)
        candidates = min(len(self.plan.weights), 3) * sizes
        return float(
            (estimates.PIECE_VECTOR * (sizes + 20) + dense_seconds(candidates, candidates)).sum()
        )

    def algebra(self, number: int) -> Algebra | None:
        """The tables modulo a prime; None if the cut is not regular there."""
        self.plan.check_length(sum(self.hilbert_function.values()))
        fibres, module = self._fibres, self._fibres.module
        fibre, relations = fibres[number], fibres.relations.keeping(self.cut.nonzero)
        p = fibre.field.characteristic
        pieces = Pieces(fibre.reduced(relations), module.weights, module.degrees, self.cut, p)
        if not pieces.have(self.hilbert_function, self._through):
            return None
        self._pieces = pieces
        tables = pieces.tables(self._grading, self.plan.top)
        return Algebra.of_module(module, tables, self.plan.weights, fibre.field)

    @functools.cached_property
    def _grading(self) -> Grading:
        relations = self._fibres.relations.keeping(self.cut.nonzero)
        return grading_of(self._fibres.module, relations, self.cut.alike)

    def strands(self, first: Algebra, job: Job) -> Strands:
        fibres, plan = self._fibres, self.plan

        @functools.cache
        def algebra(number: int | None) -> Algebra:
            if number == 0 or fibres.module.characteristic:
                return first
            if number is None:
                tables = Quotient(fibres.module, self.cut)._tables(plan.top, self._grading)
                found: Algebra | None = Algebra.of_module(fibres.module, tables, plan.weights)
            else:
                found = self.algebra(number)
            if found is None or sorted(found.keys.tolist()) != sorted(first.keys.tolist()):
                raise UnluckyPrimeError
            return found

        algebras = Algebras(first, fibres.field, algebra, not self.has_cheap_tables(first))
        strands = plan.strands(algebras, job.block_memory)
        facts = "koszul", self.cut, first.variable_keys.tolist(), sorted(first.keys.tolist())
        return replace(strands, fingerprint=lambda: fibres.fingerprint(*facts))

    def find_orbits(self, algebra: Algebra, strands: Strands, seconds: float) -> None:
        """Tell each ledger which of its blocks a symmetry of the module moves to each other.

        The cut itself need not be kept: it is enough that its grading is, since the homology and
        the dimensions determine the ranks. But that argument needs the whole of a strand.
        """
        is_graded = any(len(ledger.keys) > 1 for ledger in strands.ledgers.values())
        if not is_graded or (self.cut.alike and not self.plan.is_whole):
            return
        variables, moves = self._grading.variables, []
        for permutation in symmetries(self._fibres, self.cut, seconds):
            moved = variables[list(permutation)]
            if self._grading.is_kept_by(permutation):
                tables = self._pieces.tables(replace(self._grading, variables=moved), self.plan.top)
                moves.append(Algebra.exact(tables, self.plan.weights, algebra.field or QQ))
        mark_orbits(strands.ledgers, algebra, moves)

    def has_cheap_tables(self, first: Algebra) -> bool:
        """Whether Macaulay2 would soon have the tables over QQ."""
        exact = self._fibres.exact
        if not exact or exact.through is not None or self._fibres.module.characteristic:
            return False
        products = len(first.degrees) * len(first.weights) + len(first.values)
        growth = 1 if self.cut == free_cut(exact) else first.density
        return estimates.NORMAL_FORM * products * growth < _CHEAP_TABLES_SECONDS


class Support:
    """Cells that hold all the Betti numbers in a window, if the length is not finite."""

    def __init__(self, fibres: Fibres, window: Window) -> None:
        self._fibres, self._window = fibres, window

    def __call__(self, weights: list[int]) -> set[Cell]:
        basis = self._fibres.basis
        if basis.through is not None:
            return set(
                term_sizes(weights, hilbert_function(basis.numerator, weights, basis.through))
            )
        return {(i, d) for i, d in self._cells_of_frame if i <= len(weights)}

    @property
    def last_degree(self) -> int:
        """A cut that is regular through this degree keeps all the Betti numbers in the window.

        That includes those in columns that the quotient has too few variables to show.
        """
        if self._fibres.basis.through is not None:
            return self._fibres.basis.through
        weights = sorted(self._fibres.module.weights)
        cells = (cell for cell in self._cells_of_frame if cell in self._window)
        return max((d - sum(weights[: max(i - 2, 0)]) for i, d in cells), default=-(1 << 62))

    @functools.cached_property
    def _cells_of_frame(self) -> set[Cell]:
        module, leads = self._fibres.module, self._fibres.basis.leads
        keys = np.zeros(len(module.weights), np.int64), np.zeros(len(module.degrees), np.int64)
        top, largest = top_degrees(self._window), int(leads.exponents.max(initial=1))
        return set(frame_of(leads, module.weights, module.degrees, keys, top, largest).sizes())


def modular_plans(fibres: Fibres, window: Window) -> Iterator[ModularPlan]:
    """A plan for each candidate cut, the deepest first. The last is regular at any lucky prime."""
    support = Support(fibres, window)
    return (ModularPlan(fibres, cut, window, support) for cut in candidate_cuts(fibres.basis))


def cut_shows_a_complete_intersection(fibres: Fibres) -> bool:
    """Whether c forms in more variables have no common zero on some space of dimension c.

    Then they are a regular sequence, modulo a prime and so over QQ. This takes a Groebner basis in
    c variables, and none of the ideal itself.
    """
    module, matrix = fibres.module, fibres.presentation
    degrees, n = fibres.column_degrees, len(module.weights)
    if len(module.degrees) != 1 or not 0 < len(degrees) < n or min(degrees) <= module.degrees[0]:
        return False
    # Variables with a pure power are the likeliest to leave a finite length.
    pure = matrix.exponents[(matrix.exponents > 0).sum(axis=1) == 1].any(axis=0)
    removed = np.argsort(~pure, kind="stable")[len(degrees) :].tolist()
    product = math.prod(d - module.degrees[0] for d in degrees)
    length = product // min(module.weights) ** len(degrees)
    generator, p = random.Random(0), fibres.prime(0)
    cut = general_cut(
        module.weights, removed, [] if length <= _SHORT else removed, lambda: generator.randrange(p)
    )
    basis = groebner_basis(module, 0 if module.characteristic else p, cut)
    return basis.has_codimension(len(degrees))
