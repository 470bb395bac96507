"""A module modulo some linear forms: whether they are a regular sequence, and the tables if so."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import kernels
from ...algebra.backend import Algebra as ExactAlgebra
from ...algebra.backend import Variant
from ...algebra.bases import DENSE_TAIL, Bases, remembered
from ...algebra.cuts import Cut, free_cut
from ...algebra.frames import frame_of, top_degrees
from ...algebra.grading import Grading, grading_of
from ...algebra.module import Module
from ...algebra.multiplication import MultiplicationTables
from ...algebra.series import codimension, hilbert_function
from ...algebra.window import Cell, Window
from ...arithmetic.fields import QQ, Field
from ...ranks.methods.costs import block_effort, dense_effort, krylov_effort
from ...runtime import estimates
from ...runtime.effort import Allowance, OverBudget, Unable, Unlucky, required
from ...strands.assembly import Strands
from ...strands.facts import Fact, Kind, Supposition
from ...strands.planner import NEEDED_SHARE
from .algebra import Algebra
from .pieces import Pieces
from .strands import Algebras, Extent, term_sizes

_EXPANSION_LIMIT = 1_000_000
"""A cut that gives the presentation more terms costs more than it saves."""
_LEAST_SHARE = 0.05


class Support:
    """Cells that hold all the Betti numbers in a window, if the length is not finite."""

    def __init__(self, bases: Bases, window: Window) -> None:
        self._bases = bases
        self._window = window

    def cells(self, weights: Sequence[int]) -> set[Cell]:
        """The cells for a section in variables of these weights."""
        if (through := self._bases.first_basis().through) is not None:
            values = hilbert_function(self._bases.numerator(), weights, through)
            return set(term_sizes(weights, values))
        return {(i, d) for i, d in self._cells_of_frame() if i <= len(weights)}

    def last_degree(self) -> int:
        """A cut that is regular through this degree keeps all the Betti numbers in the window.

        That includes those in columns that the section has too few variables to show.
        """
        if (through := self._bases.first_basis().through) is not None:
            return through
        weights = sorted(self._bases.module.weights)
        cells = (cell for cell in self._cells_of_frame() if cell in self._window)
        return max((d - sum(weights[: max(i - 2, 0)]) for i, d in cells), default=-(1 << 62))

    @remembered
    def _cells_of_frame(self) -> set[Cell]:
        module = self._bases.module
        leads = self._bases.first_basis().leads
        frame = frame_of(leads, module.weights, module.degrees, top_degrees(self._window))
        return set(required(frame).sizes())


class Section:
    """A cut that may be regular, and the ``extent`` of the quotient that a window would need.

    Modulo a small prime, linear algebra verifies the cut and finds the tables. Over other fields
    a Groebner basis of the quotient does both.
    """

    def __init__(self, bases: Bases, cut: Cut, window: Window, support: Support) -> None:
        self._bases = bases
        self.cut = cut
        numerator = bases.numerator()
        weights = [bases.module.weights[k] for k in cut.kept]
        is_finite = bases.first_basis().through is None and codimension(numerator) in (
            None,
            len(weights),
        )
        self.extent = Extent(
            weights, numerator, None if is_finite else support.cells(weights), window
        )

        # Through this degree the quotient must have the dimensions that a regular sequence gives.
        if is_finite:
            # A generator can lie higher still, hidden in the series by a relation of its degree.
            ended = max(numerator, default=0) - sum(weights) + max(weights, default=0)
            self._through = max([ended, *bases.module.degrees])
        elif cut == free_cut(bases):
            self._through = self.extent.top
        else:
            self._through = max(self.extent.top, support.last_degree())
        self.hilbert_function = hilbert_function(numerator, weights, self._through)

    def effort(self) -> float:
        """The effort of the first tables, if no grading splits their echelon forms."""
        bases = self._bases
        sizes = np.array(list(self.hilbert_function.values()), dtype=float)
        if not bases.is_modular:
            elements = bases.elements(bases.first_basis())[0]
            mean_terms = len(elements) / max(elements.shape[1], 1)
            return float(estimates.NORMAL_FORM * sizes.sum() * len(self.cut.kept) * mean_terms**0.5)
        candidates = min(len(self.cut.kept), 3) * sizes
        pieces = estimates.PIECE_VECTOR * (sizes + 20) + dense_effort(candidates, candidates)
        return float(pieces.sum())

    def least_effort_of_ranks(self) -> float:
        """A low estimate of the ranks, since zeros and symmetries may spare nearly all of them.

        With no finer grading, each map is one block. If it is dense too, and has no dual, little
        is spared.
        """
        values = self.extent.hilbert_function
        wanted = self.extent.wanted
        sizes = {c: min(n, 1 << 62) for c, n in term_sizes(self.extent.weights, values).items()}
        maps = [(i, d) for i, d in wanted if (i, d) in sizes and (i - 1, d) in sizes]
        rows, columns = (np.array([sizes[i - k, d] for i, d in maps], float) for k in (1, 0))
        if np.linalg.matrix_rank(self.grading().variables[self.cut.nonzero or [0]]) > 1:
            return float(_LEAST_SHARE * estimates.BLOCK_SIDE * columns.sum())
        tail = self._bases.mean_tail()
        dimensions = list(values.values())
        if tail < DENSE_TAIL or dimensions == dimensions[::-1]:
            return float(_LEAST_SHARE * block_effort(rows, columns).sum())
        entries = columns * [i * min(values.get(d - i + 1, 1), tail) for i, d in maps]
        return float(NEEDED_SHARE * krylov_effort(rows, columns, entries, tiled=True).sum())

    def algebras(self) -> Algebras | None:
        """The tables, with those that a proof or a second prime asks for; None if not regular."""
        bases = self._bases
        module = self._bases.module
        self.extent.check_length(sum(self.hilbert_function.values()))
        if not bases.is_modular:
            if not is_regular(bases, self.cut):
                return None
            tables = exact_tables(module, bases.algebra, self.cut, self.extent.top)
            return Algebras.of(Algebra.of_module(module, tables, self.extent.weights))
        first = self._modulo(0)
        if first is None:
            return None
        return Algebras(first, module.field, self._reduction, self._over_qq)

    def strands(self, algebras: Algebras, memory_limit: float | None) -> Strands:
        """The strands of a cut that ``algebras`` has found regular."""
        bases = self._bases
        strands = self.extent.strands(algebras, memory_limit)
        if self.cut.forms:
            # What is regular modulo a flat prime is regular over QQ.
            fact = Fact(Kind.CUT_KEEPS_THE_SERIES, count=len(self.cut.forms))
            strands = replace(strands, supposes=frozenset([Supposition.REGULAR_CUT]), facts=(fact,))
        if bases.rests_on_a_prime:
            strands = replace(strands, supposes=strands.supposes | {Supposition.FLAT_PRIME})
        if not bases.is_modular:
            return strands
        # Tables modulo a random prime cannot name the blocks in a checkpoint, but their shape can.
        first = algebras.first
        shape = "koszul", self.cut, first.variable_keys.tolist(), sorted(first.keys.tolist())
        return replace(strands, fingerprint=lambda: bases.module.fingerprint(*shape))

    def exact_effort(self) -> float:
        """The effort of the tables over QQ, once those modulo the first prime are there."""
        bases = self._bases
        first = self._modulo(0)
        assert first is not None
        products = len(first.degrees) * len(first.weights) + len(first.values)
        if self.cut == free_cut(bases):
            return estimates.NORMAL_FORM * products
        # Any other cut needs a Groebner basis of its own, and makes the fractions longer.
        return estimates.NORMAL_FORM * products * first.density + 3 * bases.effort_over_qq

    def moved_by(self, permutation: Sequence[int]) -> Algebra:
        """The first tables, with each multidegree replaced by its image under a symmetry."""
        grading = replace(self.grading(), variables=self.grading().variables[list(permutation)])
        pieces = self._pieces(0)
        assert pieces is not None
        tables = pieces.tables(grading, self.extent.top)
        return Algebra.exact(tables, self.extent.weights, QQ)

    @remembered
    def grading(self) -> Grading:
        relations = self._bases.relations().keeping(self.cut.nonzero)
        return grading_of(self._bases.module, relations, self.cut.alike)

    @remembered
    def _pieces(self, number: int) -> Pieces | None:
        module = self._bases.module
        p = self._bases.prime(number)
        relations = self._bases.relations().keeping(self.cut.nonzero)
        pieces = Pieces(relations.modulo(p), module.weights, module.degrees, self.cut, p)
        return pieces if pieces.have(self.hilbert_function, self._through) else None

    @remembered
    def _modulo(self, number: int) -> Algebra | None:
        if (pieces := self._pieces(number)) is None:
            return None
        tables = pieces.tables(self.grading(), self.extent.top)
        field = self._bases.prime(number)
        return Algebra.of_module(self._bases.module, tables, self.extent.weights, Field(field))

    def _reduction(self, prime_number: int | None) -> Algebra | Unable:
        """The tables modulo one of the primes, or over a prime field itself."""
        if not self._bases.is_over_qq:
            prime_number = 0
        if prime_number is None:
            return Unable("the tables over QQ are made only for a proof")
        return self._like_the_first(self._modulo(prime_number))

    @remembered
    def _over_qq(self, allowance: Allowance) -> Algebra | Unable:
        bases = self._bases
        if self.exact_effort() <= allowance.effort:
            basis = bases.exact(None, allowance.for_a_basis)
            if isinstance(basis, Unable):
                return basis
        if self.exact_effort() > allowance.effort:  # the basis has shown more of what it will take
            return OverBudget("the multiplication tables over QQ take more effort than was allowed")
        top = self.extent.top
        tables = exact_tables(bases.module, bases.algebra, self.cut, top, self.grading())
        return self._like_the_first(Algebra.of_module(bases.module, tables, self.extent.weights))

    def _like_the_first(self, found: Algebra | None) -> Algebra:
        """Further tables, which must have the multidegrees of those modulo the first prime."""
        first = self._modulo(0)
        assert first is not None
        if found is first:
            return first
        if found is None or not np.array_equal(np.sort(found.keys), np.sort(first.keys)):
            raise Unlucky("the graded pieces of the cut module depend on the prime")
        return found


def is_regular(bases: Bases, cut: Cut) -> bool:
    """A removed variable stays in the ring and occurs nowhere, so the series must not change.

    Over QQ a prime shows that, since the series can only rise modulo one.
    """
    if cut == free_cut(bases):
        return True
    if cut.expansion(bases.module.presentation) > _EXPANSION_LIMIT:
        return False
    through = bases.first_basis().through
    prime = bases.prime(1) if bases.is_over_qq else 0
    variant = Variant(prime if prime < kernels.PRIME_LIMIT else 0, cut.forms)
    own = bases.numerator()
    other = bases.numerator_of(bases.algebra.groebner(variant, through))
    top = math.inf if through is None else through
    return all(own.get(d, 0) == other.get(d, 0) for d in {*own, *other} if d <= top)


def exact_tables(
    module: Module, algebra: ExactAlgebra, cut: Cut, top: int, grading: Grading | None = None
) -> MultiplicationTables:
    """Over the module's own field, through degree ``top``; by default in their finest grading."""
    monomials, products, basis = algebra.normal_forms(cut.forms, top)
    grading = grading or grading_of(module, basis)
    return MultiplicationTables(
        module.degrees_of(monomials),
        grading.of(monomials.rows, monomials.exponents),
        grading.variables[cut.kept],
        products,
    )
