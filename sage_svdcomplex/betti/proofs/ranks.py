"""Whether the ranks modulo the first prime are those over QQ.

Most are, since their bounds meet. The blocks that stay *open* get exact arithmetic: on the matrices
of the route that ran if it can give them over QQ, and otherwise on those of another route.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...algebra.bases import Bases
from ...algebra.window import Cell, MultiCell, Window
from ...runtime.effort import OverBudget, Unable, Unlucky, unless_too_large
from ...strands.evidence import Fact
from ...strands.planner import Planner
from ..choice import choose
from ..job import Job
from ..koszul.route import KoszulRoute
from ..plan import Plan
from ..protocol import Route
from ..schreyer.route import SchreyerRoute

_LISTED_CELLS = 8

_RANKS_TOO_DEAR = OverBudget("their ranks over QQ take more effort than was allowed")


class Ranks(NamedTuple):
    """The Betti numbers that the ranks give, and how sure those are."""

    counts: Counter[MultiCell]
    fact: Fact


def prove_ranks(bases: Bases, job: Job, plan: Plan, planner: Planner) -> Ranks | Unable:
    """Within the allowance of the bases. With none, this does whatever exact work it takes."""
    requests = planner.open()
    if not requests:
        return Ranks(planner.counts(), Fact(True, _why_closed(planner, plan)))
    if not planner.strands.is_over_qq:
        return Unable("a Krylov method found their ranks")
    cells, insists = planner.unproved()[0], bases.allowance == np.inf
    unable = None if insists else unless_too_large(planner.engine.prove, requests)
    exactly = f"The ranks at {_listed(cells)} were found in exact arithmetic over QQ"
    others = "the others have lower and upper bounds that meet."
    if not planner.open():
        return Ranks(planner.counts(), Fact(True, f"{exactly}; {others}"))
    if isinstance(unable, Unlucky) or not (unable or insists):
        return unable or _RANKS_TOO_DEAR
    second = unless_too_large(_by_another_route, bases, job, plan, planner)
    if isinstance(second, Unable):
        return second if isinstance(second, Unlucky) or not unable else unable
    return Ranks(second[1], Fact(True, f"{exactly}, on the {second[0].route} route; {others}"))


def confirm_ranks(planner: Planner, plan: Plan, unproved: Unable) -> Ranks | Unable:
    """More primes for the blocks that are open. They may even close them."""
    if unable := planner.confirm():
        return unable
    if not planner.open():
        return Ranks(planner.counts(), Fact(True, _why_closed(planner, plan)))
    entries = f"The entries at {_listed(planner.unproved()[0])} could be smaller"
    if planner.strands.is_over_qq:
        primes = f"{planner.strands.traits.votes} random primes agree on the ranks there"
        return Ranks(planner.counts(), Fact(False, f"{entries}. {primes}, but {unproved.reason}."))
    test = "which passed a random test that errs with probability below 2^-40"
    return Ranks(planner.counts(), Fact(False, f"{entries}: {unproved.reason}, {test}."))


def _by_another_route(
    bases: Bases, job: Job, plan: Plan, first: Planner
) -> tuple[Plan, Counter[MultiCell]] | Unable:
    """All the Betti numbers, with those that are open found again."""
    cells, open_maps = first.unproved()
    job = replace(job, window=Window(cells=cells))
    routes, insists, primes = list[Route](), bases.allowance == np.inf, plan.primes
    if insists or plan.engine not in ("kernel", "interpreter"):
        routes.append(SchreyerRoute(bases, job, for_proof=True))
    if insists or plan.route != "koszul":
        routes.append(KoszulRoute(bases, job, for_proof=True))
    # Neither route has matrices over QQ without a basis there, which soon shows if it is too dear.
    basis = bases.exact(job.window.last_degree_needed)
    choice = basis if isinstance(basis, Unable) else choose(routes, bases.allowance)
    if isinstance(choice, Unable):
        return choice
    second, counts = job.planner(choice.strands), first.counts()
    second.solve()
    kept = Counter({place: n for place, n in counts.items() if job.cell(place) not in cells})
    if bases.is_modular and choice.plan.primes == primes and kept + second.counts() == counts:
        _close_all_but(second, cells, open_maps)
    if insists:
        second.engine.ranks = "exact"
    unable = second.engine.prove(second.open())
    if unable or second.open():
        return unable or _RANKS_TOO_DEAR
    return choice.plan, kept + second.counts()


def _close_all_but(planner: Planner, cells: frozenset[Cell], open_maps: set[Cell]) -> None:
    """Close the maps (i, degree) at these cells that another route has closed at the same prime.

    The rank that a prime takes from a map is the number of generators that cancel over QQ and not
    modulo the prime, so it is the same on every route.
    """
    closed = {(j, d) for i, d in cells for j in (i, i + 1)} - open_maps
    for name, ledger in planner.strands.ledgers.items():
        for i, bounds in ledger.maps.items():
            here = np.isin(planner.strands.parts[name].degrees, [d for j, d in closed if j == i])
            bounds.upper = np.where(here & bounds.tried, bounds.lower, bounds.upper)


def _why_closed(planner: Planner, plan: Plan) -> str:
    if plan.route == "complete intersection":
        return "The generators are a regular sequence, since their ideal has that codimension."
    if planner.strands.is_over_qq and not planner.strands.traits.only_exact:
        return (
            "A rank modulo a prime is a lower bound over QQ, and bounds its neighbours from above. "
            "Every rank that is needed has bounds that meet."
        )
    return "Every rank that is needed was found in exact arithmetic."


def _listed(cells: frozenset[Cell]) -> str:
    """As (i, degree)."""
    more = f" and {len(cells) - _LISTED_CELLS} more" * (len(cells) > _LISTED_CELLS)
    return "(i, degree) = " + ", ".join(map(str, sorted(cells)[:_LISTED_CELLS])) + more
