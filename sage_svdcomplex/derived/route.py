"""From two modules to the homology of F (x) N or Hom(F, N), with its evidence. Read ``_attempt``.

Let a prime p be flat for M and for N. Then the minimal resolution of M modulo p lifts to one over
the integers localised at p, and each strand modulo p is the reduction of a strand over QQ. So its
ranks are lower bounds, as for a Betti table, and no map has to be lifted.
"""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ..algebra.backend import Backend, Variant
from ..algebra.bases import Bases
from ..algebra.chosen_primes import Primes, at_lucky_primes
from ..algebra.cuts import candidate_cuts
from ..algebra.free_complex import FreeComplex
from ..algebra.series import codimension
from ..algebra.subquotient import reduced
from ..algebra.window import Cell, Window
from ..betti.exact import exact_table
from ..betti.job import Job
from ..betti.proofs.flatness import prove_flatness
from ..betti.proofs.ranks import confirm_ranks
from ..runtime.effort import CERTIFY, Allowance, OverBudget, Unable, Unlucky, required
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind, Supposition
from .counting import Numerator
from .duality import close_by_duality
from .fibres import Fibre, numerator_of
from .planner import DegreePlanner, Problem
from .resolving import betti_numbers, require_same_shape, resolved, resolved_over_qq

_CUT_EFFORT = 1.0
"""What a basis of a linear section may take, to show that a module is Cohen-Macaulay."""

_NEXT_MAP_EFFORT = 0.1
"""If the last map took no more, the next one is computed too, for the bounds that it gives."""

_SERIES_OVER_QQ = 3
"""A Hilbert series over QQ takes at least so many times what it does modulo a prime."""

_TOO_DEAR = OverBudget("their ranks over QQ take more effort than was allowed")


class Homology(NamedTuple):
    """The nonzero dimensions, by the number of the free module and the degree.

    ``numerator`` is that of the Hilbert series of M. The evidence holds for it too.
    """

    numbers: dict[Cell, int]
    numerator: Numerator
    evidence: Evidence


def homology(problem: Problem, backend: Backend, job: Job) -> Homology:
    """The homology at the first lucky primes. The backend may hold any module."""
    attempt = functools.partial(_attempt, problem, backend, job)
    return at_lucky_primes(attempt, problem.M, problem.N)


def _attempt(problem: Problem, backend: Backend, job: Job, primes: Primes) -> Homology:
    """The whole course at one choice of primes. It raises ``Unlucky`` if they are."""
    M = Bases(problem.M, backend.holding(problem.M), None, primes=primes)
    N = M
    if problem.N is not problem.M:
        N = Bases(problem.N, backend.holding(problem.N), None, primes=primes)
    if not primes.can_confirm:
        job = replace(job, ranks="exact")
    job.progress.stage("Groebner basis")

    if (terms := _without_maps(problem, M, N)) is not None:
        planner = DegreePlanner(problem, terms, _no_fibre, replace(job, checkpoint=None))
        route = "the Hilbert series alone."
        facts = [*_flatness(M, N, None, job), Fact(Kind.ONE_TERM)]
    else:
        problem = replace(problem, last_row=_last_row(problem, N))
        planner = _solved(problem, M, N, job)
        if _next_map_may_help(planner):
            planner = _solved(replace(problem, length=problem.length + 1), M, N, job)
        strands = "Hom(F, N)" if problem.is_dual else "F (x) N"
        where = f" modulo {primes[0]}" if M.is_over_qq else ""
        route = f"the strands of {strands}, for a minimal resolution F{where}."
        facts = _flatness(M, N, planner, job)
        facts += _rank_facts(planner, M, N, job, is_flat=all(fact.is_proved for fact in facts))

    supposed = [Supposition.TRUE_RANKS, *[Supposition.FLAT_PRIME] * M.is_over_qq]
    numbers = {(i, d): n for (i, (d,)), n in planner.counts().items()}
    return Homology(numbers, M.numerator(), Evidence.of(route, facts, suppositions=supposed))


def _without_maps(problem: Problem, M: Bases, N: Bases) -> dict[int, Numerator] | None:
    """The only homology that can be nonzero, by its position, if Hilbert series give it."""
    if not (M.numerator() and N.numerator()):
        return {0: {}}
    c = codimension(M.numerator()) or 0
    if not (problem.is_into_the_ring and _is_cohen_macaulay(M, c)):
        return None
    return {-c: {-d: (-1) ** c * n for d, n in M.numerator().items()}}


def _no_fibre(number: int) -> Fibre:
    raise AssertionError("a complex of one term has no rank")


def _is_cohen_macaulay(M: Bases, c: int) -> bool:
    """Whether a linear section of finite length shows this modulo the first prime.

    Forms are a regular sequence if and only if cutting by them keeps the numerator.
    """
    if len(M.variables_in_lead_terms()) == c:
        return True
    for cut in candidate_cuts(M) if M.by_kernel else ():
        if len(cut.kept) != c:
            break
        basis = M.counted(Variant(M.variant().prime, cut.forms)).within(_CUT_EFFORT, None)
        if isinstance(basis, Unable):
            break
        numerator = M.numerator_of(basis)
        if codimension(numerator) == c:
            return numerator == M.numerator()
    return False


def _last_row(problem: Problem, N: Bases) -> int | None:
    """A bound on the degrees, and so on the rows, of the generators of F that meet a piece of N."""
    weights = N.module.weights
    if not problem.is_dual:
        highest = max(problem.degrees) - min(N.module.degrees)
    elif codimension(N.numerator()) == len(weights):
        highest = max(N.numerator()) - sum(weights) - min(problem.degrees)
    else:
        return None
    return max(highest, *problem.M.degrees)


def _solved(problem: Problem, M: Bases, N: Bases, job: Job) -> DegreePlanner:
    """The planner, with every wanted rank found modulo the first prime."""

    def resolution(number: int) -> FreeComplex:
        window = Window(problem.length, row_limit=problem.last_row)
        return resolved(reduced(M.module, M.prime(number)), M.backend, window, job)

    F = resolution(0)

    @functools.cache
    def fibre(number: int) -> Fibre:
        own = resolution(number) if number else F
        second = reduced(N.module, N.prime(number))
        if number:
            if own.positions != F.positions or numerator_of(second, N.backend) != N.numerator():
                raise Unlucky("the Hilbert function or the Betti table depends on the prime")
            require_same_shape(own, F)
        return Fibre(problem.oriented(own), second, N.numerator(), M.backend)

    terms = {i: fibre(0).term(i) for i in fibre(0).G.positions}
    # These determine the ranks over QQ, so what another flat prime has stored is a lower bound too.
    shape = sorted(betti_numbers(F).items()), *(sorted(B.numerator().items()) for B in (M, N))
    fingerprint = M.module.fingerprint(N.module.fingerprint(), problem.is_dual, shape)
    planner = DegreePlanner(problem, terms, fibre, job, fingerprint)
    _enter_what_is_known(planner, M)
    planner.solve()
    return planner


def _enter_what_is_known(planner: DegreePlanner, M: Bases) -> None:
    """Bound the ranks by what holds over every field."""
    problem = planner.problem
    ledger = planner.ledger
    if problem.is_into_the_ring:
        # Ext^i(M, S) vanishes below the codimension. Where F is cut, the next rank is unknown.
        c = codimension(M.numerator()) or 0
        ledger.exact_at.update(-i for i in range(min(c, problem.length)))
    first = ledger.maps.get(problem.map_number(1))
    if first is None or problem.N is not problem.M:
        return
    if len(planner.fibre(0).G.degrees(0)) == 1:
        first.upper[:] = 0  # the relations of a cyclic module kill it
    elif problem.is_dual and 0 in problem.degrees:
        k = problem.degrees.index(0)
        first.upper[k] = min(first.upper[k], ledger.dimensions[0][k] - 1)  # the identity is a cycle


def _next_map_may_help(planner: DegreePlanner) -> bool:
    """Whether the last map before a cut is open, and was so easy that the next is worth a try."""
    problem = planner.problem
    requests = [r for r in planner.open() if r.i == problem.map_number(problem.length)]
    if not (requests and planner.strands.is_over_qq) or problem.length >= len(problem.M.weights):
        return False
    fibre = planner.fibre(0)
    maps, degrees = planner.extent(requests)
    by_matrices = fibre.effort_of_matrices(maps, degrees, is_over_qq=False)
    return min(by_matrices, fibre.likely_effort_of_series(maps)) < _NEXT_MAP_EFFORT


def _flatness(M: Bases, N: Bases, planner: DegreePlanner | None, job: Job) -> list[Fact]:
    """The facts about the first prime: for M, and for N unless that is M or is free."""
    if not M.is_over_qq:
        return []
    job.progress.stage("proving the prime flat")
    table = None
    if planner and planner.problem.length >= 2 and planner.problem.last_row is None:
        table = betti_numbers(planner.problem.oriented(planner.fibre(0).G))
    needs_basis = bool(planner and planner.open())
    facts = [_flat(M, table, job, needs_basis)]
    if N is not M and len(N.module.presentation):
        fact = _flat(N, None, job, needs_basis)
        facts.append(
            Fact(Kind.SECOND_IS_FLAT if fact.is_proved else Kind.SECOND_IN_DOUBT, fact=fact)
        )
    return facts


def _flat(bases: Bases, table: Mapping[Cell, int] | None, job: Job, needs_basis: bool) -> Fact:
    """The fact about one module. Its Betti ``table`` modulo the prime is found if it is None."""
    if table is None:
        modular = reduced(bases.module, bases.prime(0))
        own_job = Job(Window(2), "auto", job.progress, memory_limit=job.memory_limit)
        table = exact_table(modular, bases.backend.holding(modular), own_job).entries
    allowance = Allowance.after(0)
    if job.ranks != "exact":
        return prove_flatness(bases, table, Window(), allowance, needs_basis)
    # No one way is the quickest for all modules, so all get more effort in turn.
    while not (fact := prove_flatness(bases, table, Window(), allowance, False)).is_proved:
        allowance = Allowance(4 * allowance.effort, insists=True)
    return fact


def _rank_facts(planner: DegreePlanner, M: Bases, N: Bases, job: Job, is_flat: bool) -> list[Fact]:
    """Close the open blocks by exact arithmetic if that is cheap or wanted; else confirm them."""
    facts = []
    unable: Unable | None = Unable("their ranks over QQ need that basis too")
    certifies = job.ranks == "exact"
    cells = planner.unproved()[0]
    if M.is_over_qq and certifies and close_by_duality(planner, M, job):
        facts.append(Fact(Kind.SERRE_DUALITY))
    if M.is_over_qq and is_flat and planner.open():
        allowance = CERTIFY if certifies else Allowance.after(planner.effort_spent())
        unable = allowance.attempt(_close_over_qq, planner, M, N, job, allowance)
        if certifies:
            required(unable)
    if cells and not planner.open():
        return [*facts, Fact(Kind.RANKS_OVER_QQ, cells=tuple(sorted(cells)))]
    return required(confirm_ranks(planner, unable or _TOO_DEAR)).facts


def _close_over_qq(
    planner: DegreePlanner, M: Bases, N: Bases, job: Job, allowance: Allowance
) -> Unable | None:
    """Lift the resolution as far as the last open map, and find the open ranks on it."""
    problem = planner.problem
    first = planner.fibre(0)
    maps, degrees = planner.extent(planner.open())
    by_matrices = first.effort_of_matrices(maps, degrees, is_over_qq=True)
    if min(by_matrices, _SERIES_OVER_QQ * first.likely_effort_of_series(maps)) > allowance.effort:
        return _TOO_DEAR
    if isinstance(basis := N.exact(None, allowance.for_a_basis), Unable):
        return basis
    length = 1 - maps[0] if problem.is_dual else maps[-1]
    window = Window(length, row_limit=problem.last_row)
    F = resolved_over_qq(M, problem.oriented(first.G), window, job, allowance)
    if isinstance(F, Unable):
        return F
    fibre = Fibre(problem.oriented(F), N.module, N.numerator(), M.backend)
    return planner.prove_on(fibre, allowance)
