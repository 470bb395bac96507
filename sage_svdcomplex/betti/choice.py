"""The route of least effort. The choice rests on counts alone, so it is the same everywhere."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..algebra.bases import Bases
from ..runtime.effort import Budget, OverBudget, TooLarge, Unable, Unlucky, unless_too_large
from ..strands.assembly import Strands
from .complete_intersection import CompleteIntersectionRoute, is_long, is_regular_on_a_section
from .job import Job
from .koszul.route import KoszulRoute
from .monomial.route import MonomialRoute, is_monomial
from .plan import Plan
from .protocol import Estimate, Route
from .schreyer.route import SchreyerRoute

_PATIENCE = 3
"""A route is abandoned once it has taken so many times the effort of its rival, and one unit."""


class Choice(NamedTuple):
    plan: Plan
    strands: Strands


def routes_for(bases: Bases, job: Job, plan: Plan | None = None) -> list[Route]:
    """Those that the job allows, in the order in which they are looked at; or that of a plan."""
    routes: dict[str, Route] = {
        "monomial": MonomialRoute(bases, job),
        "complete intersection": CompleteIntersectionRoute(bases, job),
        "schreyer": SchreyerRoute(bases, job, engine=plan.engine if plan else None),
        "koszul": KoszulRoute(bases, job, cut=plan.cut if plan else None),
    }
    method = "schreyer" if job.engine == "macaulay2" else job.method
    if plan:
        names = [plan.route]
    elif job.ranks == "svd":
        names = ["schreyer", "koszul"] if method == "auto" else [method]
    elif method == "koszul" and is_long(bases.module):
        names = ["complete intersection", method]
    else:
        names = list(routes) if method == "auto" else [method]
    return [routes[name] for name in names]


def needs_a_basis(bases: Bases, job: Job) -> bool:
    """Whether the routes that the job allows will ask for the Groebner basis of the module."""
    if job.method in ("auto", "monomial") and is_monomial(bases.module.presentation):
        return False
    may_be_regular = job.method == "auto" or (job.method == "koszul" and is_long(bases.module))
    return job.method != "monomial" and not (may_be_regular and is_regular_on_a_section(bases))


def choose(routes: Sequence[Route], most: float = math.inf) -> Choice | Unable:
    """Look further at whichever route stands lowest, until that one's estimate is final.

    No route is taken that needs more than ``most``. If all are unable, the answer has every limit
    of size that was met, or else the last reason.
    """
    estimates = dict.fromkeys(routes, Estimate(0, is_final=False))
    answer: Estimate | Strands | Unable
    refusals = [Unable("no route takes this module")]
    while estimates:
        route, *others = sorted(estimates, key=lambda route: estimates[route].effort)
        rival = min([most, *(estimates[other].effort for other in others)])
        budget = _PATIENCE * rival + 1
        if estimates[route].effort > most:
            return OverBudget("every route takes more effort than was allowed")
        if estimates[route].is_final:
            answer = unless_too_large(route.strands, Budget(budget))
        else:
            answer = unless_too_large(route.estimate, rival)
        if isinstance(answer, Strands):
            return Choice(route.plan(), answer)
        if isinstance(answer, Estimate):
            estimates[route] = answer
        elif isinstance(answer, OverBudget):
            estimates[route] = Estimate(2 * budget)
        elif isinstance(answer, Unlucky):
            return answer
        else:
            del estimates[route]
            refusals.append(answer)
    limits = dict.fromkeys(found.reason for found in refusals if isinstance(found, TooLarge))
    return TooLarge("; by another route, ".join(limits)) if limits else refusals[-1]
