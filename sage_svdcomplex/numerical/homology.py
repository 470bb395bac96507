"""The Betti table from graded pieces: their Koszul homology, through the planner."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..algebra.window import Cell
from ..arithmetic.matrices import DOUBLE
from ..arithmetic.precise import mpfr
from ..betti.choice import choose
from ..betti.job import Job
from ..betti.koszul.algebra import Algebra
from ..betti.koszul.blocks import KoszulStrand
from ..betti.koszul.strands import Algebras, koszul_strands, term_sizes
from ..betti.plan import Plan
from ..betti.protocol import Estimate
from ..betti.table import BettiTable
from ..ranks.engine import Request
from ..ranks.rule import WIDE, Margin, undecided
from ..runtime import memory
from ..runtime.effort import Budget, required
from ..runtime.errors import UndecidedRankError
from ..strands.assembly import Strands
from . import digits
from .coordinates.units import Variables
from .data import Form
from .decisions import Decisions
from .pieces import Pieces

_LEAST_GAP = 300

_FEW_LINEAR_FORMS = 3
"""Each linear form in the ideal doubles the Koszul complex. More than these are split off."""


@dataclass(frozen=True, eq=False)
class Quotient:
    """The ``pieces`` whose Koszul homology is the table. Before any cut they had ``variables``."""

    pieces: Pieces
    variables: Variables
    decisions: Decisions


@dataclass(frozen=True, eq=False)
class Finding:
    """A table and its ``source``: the quotient ring, or a regular sequence among the equations."""

    table: BettiTable
    source: Quotient | list[Form]


class NumericalRoute:
    """The Koszul complex of graded pieces in floating point, through a ``last_row`` if given.

    Its ranks rest on no prime. What they do rest on, the assumed error, makes the table numerical.
    """

    def __init__(
        self, pieces: Pieces, decisions: Decisions, job: Job, last_row: int | None
    ) -> None:
        self.spent = 0.0
        self.algebra = _algebra(pieces, decisions)
        self.sizes = term_sizes([1] * pieces.variables, dict(enumerate(pieces.sizes)))
        self._support = {(i, d) for i, d in self.sizes if last_row is None or d - i <= last_row}
        self.wanted = {cell for cell in self._support if cell in job.window}
        self._top = None if last_row is None or pieces.sizes[-1] == 0 else pieces.degree
        self._decisions = decisions
        self._job = job

    def estimate(self, rival: float) -> Estimate:
        """No other route takes floating-point data, so there is no rival to compare with."""
        return Estimate(0)

    def strands(self, budget: Budget) -> Strands:
        algebras = Algebras.of(self.algebra)
        memory_limit = self._job.block_memory
        strands = koszul_strands(algebras, self._support, self.wanted, self._top, memory_limit)
        if self._decisions.bits > DOUBLE:
            return _in_high_precision(strands, self._decisions)
        return strands

    def plan(self) -> Plan:
        return Plan("koszul", self._job.window)


def koszul_table(
    pieces: Pieces, decisions: Decisions, job: Job, last_row: int | None = None
) -> BettiTable:
    """The table in the job's window. Without a ``last_row``, the pieces are the whole module."""
    span = pieces.sizes[1] if pieces.degree else 0
    is_corner = job.window.row is None and job.window.cells is None
    if is_corner and 0 < span < pieces.variables - _FEW_LINEAR_FORMS:
        table = koszul_table(pieces.in_spanning_variables(), decisions, job, last_row)
        return _with_linear_forms(table, pieces.variables - span)
    route = NumericalRoute(pieces, decisions, job, last_row)
    plan, strands, _ = required(choose([route]))
    job = replace(job, ranks="svd")
    if decisions.bits > DOUBLE:
        job = replace(job, executor=None, checkpoint=None)
    planner = job.planner(strands)
    planner.solve()
    table = job.numerical_table(planner, plan.route, plan)
    if decisions.bits == DOUBLE:
        _look_for_gaps(strands, decisions)
    if _could_cancel(table, route.sizes, route.wanted):
        decisions.doubts.drops.append("a Koszul map")
        if not decisions.is_error_stated:
            _require_gaps(table, strands)
        for q, errors in enumerate(route.algebra.errors, 1):
            decisions.require_accuracy(min(errors), np.zeros(0), f"the products of degree {q}")
    return table


def _with_linear_forms(table: BettiTable, count: int) -> BettiTable:
    """The table in so many more variables that act as zero: its product with a Koszul complex."""
    binomials = [math.comb(count, k) for k in range(count + 1)]
    entries: Counter[Cell] = Counter()
    for (i, d), n in table.entries.items():
        for k, binomial in enumerate(binomials):
            if (i + k, d + k) in table.window:
                entries[i + k, d + k] += n * binomial
    sizes = None if table.nonminimal is None else _with_linear_forms(table.nonminimal, count)
    return replace(table, entries=entries, nonminimal=sizes)


def _could_cancel(table: BettiTable, terms: Container[Cell], known: Container[Cell]) -> bool:
    """Whether a Koszul map could have a higher rank. That lowers two neighbours in one degree."""
    # Map 1 is onto, since each piece is spanned by products of the one before.
    neighbours = [(j, d) for i, d in table.entries for j in (i - 1, i + 1) if i > 0 and j > 0]
    return any(c in table.entries or (c in terms and c not in known) for c in neighbours)


def _require_gaps(table: BettiTable, strands: Strands) -> None:
    """Raise an error if two entries would cancel, but for a value that was dropped with no gap.

    Koszul maps have many small values, and the least of them may sink into the error by chance.
    """
    for i, degree in table.entries:
        ledger = strands.ledgers.get(degree)
        if (i - 1, degree) not in table.entries or ledger is None or i not in ledger.maps:
            continue
        margin = ledger.maps[i].margin
        if margin and margin.kept < _LEAST_GAP * margin.dropped:
            place = f"map {i} of the strand of degree {degree}"
            raise UndecidedRankError(
                f"cannot decide the rank of {place}: its singular values run down into the error, "
                f"from {margin.kept:.2g} to {margin.dropped:.2g}, with no clear gap; give more "
                "digits, or give the error as rtol to drop whatever lies within it",
                place,
            )


def _look_for_gaps(strands: Strands, decisions: Decisions) -> None:
    """Look at the spectrum of each Koszul map in which a small value was kept."""
    for degree, ledger in strands.ledgers.items():
        for i, bounds in ledger.maps.items():
            if bounds.margin and WIDE * bounds.margin.kept <= 1:
                strand = strands.source(degree, None)
                assert isinstance(strand, KoszulStrand)
                A = strand.matrix(i, np.zeros(1, dtype=int))
                place = f"map {i} of the strand of degree {degree}"
                memory.require(40 * A.shape[0] * A.shape[1], place)
                spectrum = digits.spectrum(A.toarray() if sparse.issparse(A) else A)
                decisions.doubts.look_for_gap(place, spectrum, bounds.margin.noise)


def _algebra(pieces: Pieces, decisions: Decisions) -> Algebra:
    errors = []
    for T in pieces.tables:
        count, n, rows, columns = T.shape
        stacked = decisions.error_of(T.reshape(count, n * rows, columns))
        side_by_side = decisions.error_of(T.swapaxes(1, 2).reshape(count, rows, n * columns))
        errors.append((stacked, side_by_side))
    return Algebra.inexact(pieces.variables, pieces.sizes, pieces.tables, errors)


def _in_high_precision(strands: Strands, decisions: Decisions) -> Strands:
    """Take the ranks out of the hands of the engine, which computes in doubles."""

    def solver(degree: int, _: int | None) -> _PreciseStrand:
        strand = strands.source(degree, None)
        assert isinstance(strand, KoszulStrand)
        return _PreciseStrand(strand, decisions)

    def check_size(request: Request) -> None:
        sizes = request.ledger.dimensions
        digits.check_size(*(int(sizes[i].sum()) for i in (request.i - 1, request.i)))

    return replace(strands, source=solver, check_size=check_size)


@dataclass(frozen=True)
class _PreciseStrand:
    """A ``Solver`` for a strand in high precision. With the total degree alone, it is one block."""

    strand: KoszulStrand
    decisions: Decisions

    def ranks(self, blocks: np.ndarray, maps: Sequence[int]) -> dict[int, np.ndarray]:
        with mpfr.working(self.decisions.bits):
            return {i: np.array([self._rank(i, blocks)]) for i in maps}

    def _rank(self, i: int, blocks: np.ndarray) -> int:
        A = self.strand.matrix(i, blocks)
        spectrum = digits.spectrum(A)
        rounding = self.decisions.rounding(spectrum.max(initial=0), max(A.shape))
        tolerance = self.strand.tolerance(i).widened(rounding)
        rank, possible = tolerance.counts(spectrum)
        place = f"map {i} of the strand of degree {self.strand.degree}"
        if rank < possible:
            raise undecided(place, i, spectrum, tolerance)
        self.decisions.margins[place] = Margin.at(spectrum, rank, tolerance)
        return rank
