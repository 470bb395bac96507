"""The route of least effort. The choice rests on counts alone, so it is the same everywhere."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from ..algebra.bases import Bases
from ..runtime.effort import LONGEST_DETOUR, Budget, OverBudget, TooLarge, Unable, unless_too_large
from ..strands.assembly import Strands
from .complete_intersection import CompleteIntersectionRoute, is_long, is_regular_on_a_section
from .job import Job
from .koszul.route import KoszulRoute
from .monomial.route import MonomialRoute, is_monomial
from .plan import Plan
from .protocol import Estimate, Route
from .schreyer.route import SchreyerRoute

K = TypeVar("K")

_PATIENCE = 3
"""A route is abandoned once it has taken so many times the effort of its rival, and one unit."""

ROUTES: dict[str, Callable[[Bases, Job, Plan | None], Route]] = {
    "monomial": lambda bases, job, _: MonomialRoute(bases, job),
    "complete intersection": lambda bases, job, _: CompleteIntersectionRoute(bases, job),
    "schreyer": lambda bases, job, plan: SchreyerRoute(bases, job, plan.engine if plan else None),
    "koszul": lambda bases, job, plan: KoszulRoute(bases, job, plan.cut if plan else None),
}
"""How each route is made, afresh or for a stored plan. They are looked at in this order."""


class Choice(NamedTuple):
    """The plan and the strands of the chosen route, and the effort that all routes have spent."""

    plan: Plan
    strands: Strands
    spent: float


def routes_for(bases: Bases, job: Job, plan: Plan | None = None) -> list[Route]:
    """The routes that the job's options allow; or the one route of a stored plan."""
    method = "schreyer" if job.engine == "macaulay2" else job.method
    if plan:
        names = [plan.route] if plan.route in ROUTES else []
    elif job.ranks == "svd":
        names = ["schreyer", "koszul"] if method == "auto" else [method]
    elif method == "koszul" and is_long(bases.module):
        names = ["complete intersection", method]
    else:
        names = list(ROUTES) if method == "auto" else [method]
    return [ROUTES[name](bases, job, plan) for name in names]


def needs_a_basis(bases: Bases, job: Job) -> bool:
    """Whether the routes that the job allows will ask for the Groebner basis of the module."""
    if job.method in ("auto", "monomial") and is_monomial(bases.module.presentation):
        return False
    may_be_regular = job.method == "auto" or (job.method == "koszul" and is_long(bases.module))
    return job.method != "monomial" and not (may_be_regular and is_regular_on_a_section(bases))


def lowest(estimates: Mapping[K, Estimate], most: float) -> tuple[K, float]:
    """The route that stands lowest, and the effort that it must beat. This is the whole rule.

    >>> lowest({"schreyer": Estimate(5), "koszul": Estimate(2, is_final=False)}, most=60)
    ('koszul', 5)
    """
    route, *others = sorted(estimates, key=lambda route: estimates[route].effort)
    return route, min([most, *(estimates[other].effort for other in others)])


def choose(
    routes: Sequence[Route], most: float = math.inf, longest_detour: float = LONGEST_DETOUR
) -> Choice | Unable:
    """Look further at whichever route stands lowest, until that one's estimate is final.

    No route is taken that needs more than ``most``; nor, once another has met a limit of size, one
    that needs more than ``longest_detour``.
    """
    estimates = dict.fromkeys(routes, Estimate(0, is_final=False))
    refusals: list[Unable] = []
    ceiling = most
    while estimates:
        route, rival = lowest(estimates, ceiling)
        effort, is_final = estimates[route]
        if effort > most:
            return OverBudget("every route takes more effort than was allowed")
        if effort > ceiling:
            refusals.append(_too_long(effort))
            break
        patience = _PATIENCE * rival + 1
        answer: Estimate | Strands | Unable
        if is_final:
            answer = unless_too_large(route.strands, Budget(patience))
        else:
            answer = unless_too_large(route.estimate, rival)

        if isinstance(answer, Strands):
            return Choice(route.plan(), answer, sum(one.spent for one in routes))
        if isinstance(answer, Estimate):
            estimates[route] = answer
        elif isinstance(answer, OverBudget):
            estimates[route] = Estimate(2 * patience)
        else:
            del estimates[route]
            refusals.append(answer)
            if isinstance(answer, TooLarge):
                ceiling = min(most, longest_detour)
    return _refusal(refusals)


def _too_long(effort: float) -> TooLarge:
    return TooLarge(
        f"it would take {effort / 86400:.2g} days or more on one core; ask for a part of the "
        "table, or insist on a route with the option method"
    )


def _refusal(refusals: Sequence[Unable]) -> Unable:
    """Every limit of size that was met; or, if none was, the reason of the last route."""
    limits = dict.fromkeys(one.reason for one in refusals if isinstance(one, TooLarge))
    if limits:
        return TooLarge("; by another route, ".join(limits))
    return refusals[-1] if refusals else Unable("no route takes this module")
