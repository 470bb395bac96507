"""Betti tables from Macaulay2's Groebner basis and normal forms over the module's own field.

This is the slow way. It serves where no prime may stand in for the field: for a proof, for ranks by
floating point, and over GF(p^k) and large prime fields.
"""

from __future__ import annotations

from dataclasses import replace

import m2bridge
from m2bridge import GradedModule, Reduction

from ...runtime import estimates
from ...runtime.errors import TooLargeError
from ..job import AnyPlanner, Job
from ..koszul.algebra import Algebra
from ..koszul.route import Algebras, KoszulPlan
from ..planner import Strands, seconds_of
from ..schreyer.in_macaulay2 import (
    lifted_strands,
    resolution_for,
    seconds_in_macaulay2,
    strands_in_macaulay2,
)
from ..table import BettiTable
from ..window import Window

_LIFTING_PRIMES = 5
"""A lift to QQ takes about so many resolutions."""


def table_in_own_field(module: GradedModule, method: str, job: Job) -> BettiTable:
    job.progress.stage("Groebner basis")
    if method == "koszul":
        return job.table(_koszul_planner(*_reduced(module, job), job), "koszul")
    planner = _koszul_if_cheaper(module, job) if method == "auto" else None
    return job.table(planner, "koszul") if planner else _by_schreyer(module, job)


def proved(module: GradedModule, table: BettiTable, planner: AnyPlanner, job: Job) -> BettiTable:
    """A table with the entries that its planner left open found again, in exact arithmetic."""
    if table.status == "proved":
        return table
    rest = Window(cells=planner.unproved())
    job = replace(job, window=rest, ranks="exact")
    exact = _koszul_if_cheaper(module, job, engine=False) or job.planner(
        _schreyer_strands(module, job, engine=False)
    )
    proof = job.table(exact, table.method or "")
    entries = {cell: count for cell, count in table.entries.items() if cell not in rest}
    refinement = table._refinement
    if refinement and proof._refinement:
        kept = {k: n for k, n in refinement.entries.items() if refinement.cell(k) not in rest}
        refinement = replace(refinement, entries={**kept, **proof._refinement.entries})
    return replace(
        table, entries=entries | proof.entries, status=proof.status, _refinement=refinement
    )


def _reduced(module: GradedModule, job: Job) -> tuple[Reduction, KoszulPlan]:
    job.progress.stage("regular sequence")
    length, degree, _ = job.window.extent()
    reduction = Reduction(module, length_limit=length, degree_limit=degree)
    return reduction, KoszulPlan(
        reduction.weights, reduction.numerator, reduction.support, job.window
    )


def _koszul_planner(reduction: Reduction, plan: KoszulPlan, job: Job) -> AnyPlanner:
    job.progress.stage("multiplication tables")
    plan.check_length()
    algebra = Algebra.of_module(reduction.module, reduction.tables(plan.top), plan.weights)
    return job.planner(plan.strands(Algebras.of(algebra), job.block_memory))


def _koszul_if_cheaper(module: GradedModule, job: Job, engine: bool = True) -> AnyPlanner | None:
    """The planner of the Koszul route, or None as soon as the Schreyer route is seen to be quicker.

    The tables are made only if they alone take less time than a resolution.
    """
    resolution = resolution_for(module, job.window, engine)

    def schreyer_within(seconds: float) -> bool:
        least = estimates.ENGINE_ELEMENT * module.outline.least_rank
        if seconds < least and not job.window.is_partial:
            return False
        resolutions = _LIFTING_PRIMES if job.ranks == "svd" else 1
        try:
            return resolutions * seconds_in_macaulay2(resolution) < seconds
        except m2bridge.TooLargeError:
            return False

    try:
        reduction, plan = _reduced(module, job)
        products = sum(plan.hilbert_function.values()) * len(plan.weights)
        if schreyer_within(estimates.NORMAL_FORM * products * module.outline.mean_terms**0.5):
            return None
        planner = _koszul_planner(reduction, plan, job)
    except TooLargeError:
        if schreyer_within(float("inf")):
            return None
        raise
    return None if schreyer_within(seconds_of(planner.remaining())) else planner


def _schreyer_strands(module: GradedModule, job: Job, engine: bool = True) -> Strands:
    if job.ranks == "svd":
        return lifted_strands(module, job.window, job.progress)
    resolution = resolution_for(module, job.window, engine)
    return strands_in_macaulay2(resolution, job.window, False, job.progress)


def _by_schreyer(module: GradedModule, job: Job) -> BettiTable:
    planner = job.planner(_schreyer_strands(module, job))
    table = job.table(planner, "schreyer")
    return proved(module, table, planner, job) if job.ranks == "exact" else table
