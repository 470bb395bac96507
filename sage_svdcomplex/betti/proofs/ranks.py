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
from ...runtime.effort import Allowance, OverBudget, Unable, unless_too_large
from ...strands.assembly import Origin
from ...strands.facts import Fact, Kind
from ...strands.planner import Planner
from ..choice import choose
from ..job import Job
from ..koszul.route import KoszulRoute
from ..plan import Plan
from ..protocol import Route
from ..schreyer.route import SchreyerRoute

_RANKS_TOO_DEAR = OverBudget("their ranks over QQ take more effort than was allowed")


class Ranks(NamedTuple):
    """The Betti numbers that the ranks give, and how sure those are. With no rank, no fact."""

    counts: Counter[MultiCell]
    facts: list[Fact]


def prove_ranks(
    bases: Bases, job: Job, plan: Plan, planner: Planner, allowance: Allowance
) -> Ranks | Unable:
    """Close the open blocks within an allowance. One that insists goes to the quickest route."""
    requests = planner.open()
    if not requests:
        return _closed(planner)
    if not planner.strands.is_over_qq:
        return Unable("a Krylov method found their ranks")
    cells = tuple(sorted(planner.unproved()[0]))
    unable = None
    if not allowance.insists:
        unable = unless_too_large(planner.prove, requests, allowance)
        if not planner.open():
            return Ranks(planner.counts(), [Fact(Kind.RANKS_OVER_QQ, cells=cells)])
        if unable is None:  # the matrices were there, and another route's would be no easier
            return _RANKS_TOO_DEAR
    second = unless_too_large(_by_another_route, bases, job, plan, planner, allowance)
    if isinstance(second, Unable):
        return unable or second
    route, counts = second
    return Ranks(counts, [Fact(Kind.RANKS_BY_ANOTHER_ROUTE, cells=cells, route=route)])


def confirm_ranks(planner: Planner, unproved: Unable) -> Ranks | Unable:
    """Give more primes to the blocks that are open. They may even close them."""
    if unable := planner.confirm():
        return unable
    if not planner.open():
        return _closed(planner)
    cells = tuple(sorted(planner.unproved()[0]))
    if planner.strands.is_over_qq:
        votes = planner.strands.traits.votes
        fact = Fact(Kind.PRIMES_AGREE_ON_RANKS, cells=cells, count=votes, reason=unproved.reason)
    else:
        fact = Fact(Kind.KRYLOV_RANKS, cells=cells)
    return Ranks(planner.counts(), [fact])


def _closed(planner: Planner) -> Ranks:
    """The result when no block is open."""
    strands = planner.strands
    if strands.known is not None:
        return Ranks(planner.counts(), [])
    by_a_prime = strands.is_over_qq and not strands.traits.only_exact
    return Ranks(planner.counts(), [Fact(Kind.BOUNDS_MEET if by_a_prime else Kind.EXACT_RANKS)])


def _by_another_route(
    bases: Bases, job: Job, plan: Plan, first: Planner, allowance: Allowance
) -> tuple[str, Counter[MultiCell]] | Unable:
    """The name of that route, and all the Betti numbers, with the open ones found again."""
    cells, open_maps = first.unproved()
    job = replace(job, window=Window(cells=cells))
    candidates: dict[Origin, Route] = {
        Origin.RESOLUTION: SchreyerRoute(bases, job, for_proof=allowance),
        Origin.KOSZUL_COMPLEX: KoszulRoute(bases, job, for_proof=True),
    }
    tried = None if allowance.insists else first.strands.origin_over_qq
    routes = [route for origin, route in candidates.items() if origin != tried]

    # Neither route has matrices over QQ without a basis there, which soon shows if it is too dear.
    basis = bases.exact(job.window.last_degree_needed, allowance.for_a_basis)
    choice = basis if isinstance(basis, Unable) else choose(routes, allowance.effort)
    if isinstance(choice, Unable):
        return choice
    second = job.planner(choice.strands)
    second.solve()

    counts = first.counts()
    kept = Counter({place: n for place, n in counts.items() if job.cell(place) not in cells})
    if bases.is_modular and choice.plan.primes == plan.primes and kept + second.counts() == counts:
        _close_all_but(second, cells, open_maps)
    unable = second.prove(second.open(), allowance.raised_by(choice.spent))
    if unable or second.open():
        return unable or _RANKS_TOO_DEAR
    return choice.plan.route, kept + second.counts()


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
