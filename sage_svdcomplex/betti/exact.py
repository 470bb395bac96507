"""From an exact module over a polynomial ring to its Betti table. Read ``table_by`` first."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..algebra.backend import Backend
from ..algebra.bases import Bases
from ..algebra.chosen_primes import Primes, at_lucky_primes
from ..algebra.module import Module
from ..algebra.unused import narrowed
from ..runtime.effort import LONGEST_DETOUR, Allowance, Unable, first_lucky, required
from ..strands.evidence import Evidence
from .choice import choose, needs_a_basis, routes_for
from .job import Job
from .plan import cannot_resume, store, stored_plan
from .proofs.suppositions import prove, suppositions_of
from .protocol import Route
from .table import BettiTable
from .tensor_factors import factors_of, product_table
from .variable_change import changed, in_best_variables

Start = tuple[Bases, Sequence[Route]]
"""The bases at some primes, and the routes to choose from."""

Resumer = Callable[[Module, Any, Job], Start | None]
"""A function that finds the route of a checkpoint which an earlier release wrote, if it is one."""


def table_by(
    routes: Sequence[Route], bases: Bases, module: Module, job: Job, most: float = math.inf
) -> BettiTable | Unable:
    """The whole course of one table, at one choice of primes. It raises ``Unlucky`` if they are.

    No route is taken that needs more effort than ``most``.
    """
    choice = choose(routes, most, longest_detour=math.inf if job.executor else LONGEST_DETOUR)
    if isinstance(choice, Unable):
        return choice
    strands = choice.strands
    plan = replace(choice.plan, variable_change=bases.variable_change)
    store(plan, module, job)

    planner = job.planner(strands)
    planner.solve()
    if job.ranks == "svd":
        return job.numerical_table(planner, plan.route, plan, "rounding to 53 bits")

    allowance = Allowance.after(choice.spent + planner.effort_spent())
    if not bases.primes.can_confirm:
        job = replace(job, ranks="exact")
    proof = prove(bases, job, plan, planner, allowance)
    if isinstance(proof, Unable):
        return proof
    evidence = Evidence.of(plan, proof.facts, suppositions=suppositions_of(strands, bases))
    return job.table(proof.counts, plan.route, evidence, strands.sizes)


def exact_table(
    module: Module, backend: Backend, job: Job, resumer: Resumer | None = None
) -> BettiTable:
    """The table as the job's checkpoint began it; or else at the first lucky primes."""
    if job.checkpoint is not None and (resumed := _resumed(module, backend, job, resumer)):
        return resumed
    if narrow := narrowed(module):
        return exact_table(narrow.module, backend.holding(narrow.module), job)
    if factors := factors_of(module, job):
        return product_table(
            factors, job, lambda part, own: exact_table(part, backend.holding(part), own)
        )
    return at_lucky_primes(lambda primes: required(table_at(module, backend, job, primes)), module)


def table_at(
    module: Module, backend: Backend, job: Job, primes: Primes, most: float = math.inf
) -> BettiTable | Unable:
    """The table at these primes by the quickest route, unless that needs more than ``most``."""
    bases = _bases(module, backend, job, primes)
    if needs_a_basis(bases, job):
        bases = in_best_variables(bases, job)
    return table_by(routes_for(bases, job), bases, module, job.for_module(bases.module), most)


def _bases(module: Module, backend: Backend, job: Job, primes: Primes) -> Bases:
    by_backend = job.engine == "macaulay2"
    own_field = by_backend or job.ranks == "svd"
    through = job.window.last_degree_needed
    return Bases(module, backend, through, own_field, primes, by_backend=by_backend)


def _resumed(
    module: Module, backend: Backend, job: Job, resumer: Resumer | None
) -> BettiTable | None:
    """The table by the way that the checkpoint records; None if it records none that works."""

    def of_an_earlier_release() -> Start | None:
        return resumer(module, backend, job) if resumer else None

    def of_the_plan() -> Start | None:
        plan = stored_plan(module, job)
        if plan is None:
            return None
        bases = _bases(module, backend, job, Primes.for_module(module, plan.primes))
        bases = changed(bases, plan.variable_change)
        return bases, routes_for(bases, job, plan)

    def attempt(find_start: Callable[[], Start | None]) -> BettiTable | Unable | None:
        if (start := find_start()) is None:
            return None
        bases, routes = start
        return table_by(routes, bases, module, job.for_module(bases.module))

    for way in of_an_earlier_release, of_the_plan:
        outcome = first_lucky(attempt, [way])
        if isinstance(outcome, BettiTable):
            return outcome
        if outcome is not None:
            cannot_resume(outcome.reason)
    return None
