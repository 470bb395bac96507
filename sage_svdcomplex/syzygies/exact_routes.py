"""Betti tables of exact modules: choosing between the Koszul and the Schreyer route."""

from __future__ import annotations

import math
from dataclasses import replace

import m2bridge
from m2bridge import GradedModule, NonminimalResolution, Reduction

from ..linalg.errors import TooLargeError
from .algebra import Algebra
from .job import Job
from .koszul_route import KoszulPlan, koszul_seconds, koszul_strands
from .planner import Planner
from .schreyer_route import resolution_for, schreyer_seconds, schreyer_strands
from .table import BettiTable
from .window import Window

# Macaulay2's time for an element of the frame, and for a product in the multiplication tables.
_FRAME_SECONDS = 3e-6
_TABLE_SECONDS = 3e-5


def exact_table(module: GradedModule, method: str, job: Job) -> BettiTable:
    resolution = resolution_for(module, job.window)
    if method == "schreyer":
        return _by_schreyer(resolution, job)
    job.progress.stage("regular sequence")
    plan = KoszulPlan(Reduction(module, length_limit=job.window.extent()[0]), job.window)
    planner = _koszul_planner(plan, job)[0] if method == "koszul" else _koszul_if_cheaper(plan, resolution, job)
    return job.table(planner, "koszul") if planner else _by_schreyer(resolution, job)


def _koszul_planner(plan: KoszulPlan, job: Job) -> tuple[Planner, Algebra]:
    job.progress.stage("multiplication tables")
    algebra, top = plan.algebra(), None if plan.is_whole else plan.top
    return job.planner(koszul_strands(algebra, plan.support, plan.wanted, top, job.block_memory)), algebra


def _koszul_if_cheaper(plan: KoszulPlan, resolution: NonminimalResolution, job: Job) -> Planner | None:
    """Each estimate has a cost of its own, so it is made only while it can still pay."""
    frame_cost = _FRAME_SECONDS * sum(map(abs, plan.reduction.numerator.values()))
    setup_cost = _TABLE_SECONDS * plan.length * len(plan.reduction.weights)

    def schreyer_cost() -> float:
        try:
            # Floating point needs the strands lifted from many primes.
            return schreyer_seconds(resolution) * (5 if job.ranks == "svd" else 1)
        except m2bridge.TooLargeError:
            return math.inf

    if frame_cost < 0.05 and schreyer_cost() < setup_cost + 1e-6 * plan.volume:
        return None
    try:
        planner, algebra = _koszul_planner(plan, job)
    except TooLargeError:
        return None
    koszul_cost = koszul_seconds(algebra, planner.remaining())
    return planner if koszul_cost < 20 * frame_cost or koszul_cost <= schreyer_cost() else None


def _by_schreyer(resolution: NonminimalResolution, job: Job) -> BettiTable:
    planner = job.planner(schreyer_strands(resolution, job.window, job.ranks == "svd", job.progress))
    table = job.table(planner, "schreyer")
    if job.ranks != "exact" or table.status == "proved":
        return table
    # A lift proves nothing, but Koszul matrices are exact as they come.
    rest = Window(cells=planner.unproved())
    proof = exact_table(resolution.module, "koszul", replace(job, window=rest))
    entries = {cell: count for cell, count in table.entries.items() if cell not in rest}
    return replace(table, entries=entries | proof.entries, status=proof.status)
