"""From an exact module over a polynomial ring to its Betti table. Read ``_table`` first."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..algebra.backend import Backend
from ..algebra.bases import Bases
from ..algebra.module import Module
from ..arithmetic.primes import confirming_bits
from ..runtime.effort import Unable, Unlucky, required
from ..runtime.errors import UndecidedRankError
from ..strands.evidence import Evidence, Fact
from ..strands.planner import Planner
from .choice import choose, needs_a_basis, routes_for
from .job import Job
from .plan import Plan, cannot_resume, store, stored_plan
from .proofs.flatness import prove_flatness
from .proofs.ranks import Ranks, confirm_ranks, prove_ranks
from .protocol import Route
from .spelling import best_spelling, prove_the_cut, respelt
from .table import BettiTable

_DRAWS = 6


class _Start(NamedTuple):
    """Some primes, and the routes to choose from. ``is_stored`` if they come from a checkpoint."""

    bases: Bases
    routes: Sequence[Route]
    is_stored: bool = False


Resumer = Callable[[Module, Any, Job], tuple[Bases, Route] | None]
"""From the job's checkpoint, if an earlier release wrote it, the route that its records are of."""


def exact_table(
    module: Module, backend: Backend, job: Job, resumer: Resumer | None = None
) -> BettiTable:
    """An unlucky prime shows itself on the way, and then the table is begun again."""
    for bases, routes, is_stored in _starts(module, backend, job, resumer):
        table = _table(module, bases, routes, job.for_module(bases.module))
        if not isinstance(table, Unable) or not (is_stored or isinstance(table, Unlucky)):
            return required(table)
        if is_stored:
            cannot_resume(table.reason)
    raise UndecidedRankError(f"{_DRAWS} random primes in a row were unlucky")


def _table(module: Module, bases: Bases, routes: Sequence[Route], job: Job) -> BettiTable | Unable:
    choice = choose(routes)
    if isinstance(choice, Unable):
        return choice
    plan, strands = replace(choice.plan, spelling=bases.spelling), choice.strands
    store(plan, module, job)

    planner = job.planner(strands)
    planner.solve()
    if job.ranks == "svd":
        return job.numerical_table(planner, plan.route, plan, "rounding to 53 bits")
    bases.earn(planner.effort_spent())

    facts, ranks = _prove(bases, job, plan, planner)
    if job.ranks == "exact" and isinstance(ranks, Unable) and not isinstance(ranks, Unlucky):
        bases.allowance = math.inf
        facts, ranks = _prove(bases, job, plan, planner)
    elif isinstance(ranks, Unable) and not isinstance(ranks, Unlucky):
        ranks = confirm_ranks(planner, plan, ranks)
    if isinstance(ranks, Unable):
        return ranks
    if job.ranks == "exact":
        bases.allowance = math.inf
    if isinstance(cut := prove_the_cut(bases), Unlucky):
        return cut
    evidence = Evidence.of(plan, [*cut, *facts, ranks.fact])
    return job.table(ranks.counts, plan.route, evidence, strands.sizes)


def _prove(
    bases: Bases, job: Job, plan: Plan, planner: Planner
) -> tuple[list[Fact], Ranks | Unable]:
    """That the prime is flat, if the strands rest on one; and then that its ranks are right."""
    if not (bases.rests_on_a_prime and plan.route in ("koszul", "schreyer")):
        return [], prove_ranks(bases, job, plan, planner)
    cells = Counter({job.cell(place): n for place, n in planner.counts().items()})
    flatness = prove_flatness(bases, cells, job.window, needs_basis=bool(planner.open()))
    if isinstance(flatness, Unlucky):
        return [], flatness
    if flatness.is_proved:
        return [flatness], prove_ranks(bases, job, plan, planner)
    return [flatness], Unable("their ranks over QQ need that basis too")


def _starts(
    module: Module, backend: Backend, job: Job, resumer: Resumer | None
) -> Iterator[_Start]:
    """The checkpoint's plan if it has one, and then new primes, as often as they are asked for."""
    through = job.window.last_degree_needed
    own_field = job.ranks == "svd" or job.engine == "macaulay2"
    if resumer and (earlier := resumer(module, backend, job)):
        yield _Start(earlier[0], [earlier[1]], is_stored=True)
    if plan := stored_plan(module, job):
        bases = respelt(Bases(module, backend, through, own_field, plan.primes), plan.spelling)
        yield _Start(bases, routes_for(bases, job, plan), is_stored=True)
    bases = Bases(module, backend, through, own_field)
    for _ in range(_DRAWS):
        bases = best_spelling(bases, job) if needs_a_basis(bases, job) else bases
        yield _Start(bases, routes_for(bases, job))
        bases = Bases(module, backend, through, own_field, first_bits=confirming_bits(bases.height))
