"""Whether the ranks modulo the first prime are those over QQ.

Most are, since their bounds meet. There are two ways with the blocks that stay *open*. They can all
get exact arithmetic: on the matrices of the route that ran if it can give them over QQ, and
otherwise on those of another route. That is quick if the coefficients are short. Or the linear part
of the resolution modulo the prime leaves only its *corners* to exact arithmetic: see
``cancellations``.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...algebra.bases import Bases
from ...algebra.window import Cell, MultiCell, Window
from ...runtime.effort import Allowance, OverBudget, TooLarge, Unable, unless_too_large
from ...strands.assembly import Origin
from ...strands.facts import Fact, Kind
from ...strands.planner import Planner
from ..choice import choose
from ..job import Job
from ..koszul.route import KoszulRoute
from ..plan import Plan
from ..protocol import Route
from ..schreyer.by_kernel import has_short_coefficients
from ..schreyer.route import SchreyerRoute
from .cancellations import confirm_corners, corners_of, prove_corners

_RANKS_TOO_DEAR = OverBudget("their ranks over QQ take more effort than was allowed")

_LINEAR_SHARE = 0.5
"""The part of an allowance for the linear part. The corners have a whole one of their own."""
_KOSZUL_SHARE = 0.25
"""The part for the Koszul complex, once the linear part has proved too dear."""


class Ranks(NamedTuple):
    """The Betti numbers that the ranks give, and how sure those are. With no rank, no fact."""

    counts: Counter[MultiCell]
    facts: list[Fact]


@dataclass(frozen=True)
class _OpenCorners(Unable):
    """All ranks are right if those of the ``corners`` are, and these are not proved."""

    corners: tuple[Cell, ...]


def needs_a_basis_over_qq(bases: Bases, plan: Plan, planner: Planner, allowance: Allowance) -> bool:
    """Whether ``prove_ranks`` will begin by asking for a Groebner basis over QQ."""
    if not planner.open():
        return False
    return not _has_a_linear_part(bases, plan, allowance) or has_short_coefficients(bases)


def _has_a_linear_part(bases: Bases, plan: Plan, allowance: Allowance) -> bool:
    """Our kernel must resolve at the prime of the ranks. Whoever insists has tried it already."""
    return bases.by_kernel and plan.primes[:1] == (bases.prime(0),) and not allowance.insists


def prove_ranks(
    bases: Bases, job: Job, plan: Plan, planner: Planner, allowance: Allowance
) -> Ranks | Unable:
    """Close the open blocks within an allowance. The proof supposes that the prime is flat."""
    if not planner.open():
        return _closed(planner)
    if not planner.strands.is_over_qq:
        return Unable("a Krylov method found their ranks")
    if not _has_a_linear_part(bases, plan, allowance):
        return _by_exact_ranks(bases, job, plan, planner, allowance)

    # A checkpoint keeps only the ranks that are entered in the ledgers.
    if has_short_coefficients(bases) or job.checkpoint is not None:
        counts = planner.counts()
        exact = _by_exact_ranks(bases, job, plan, planner, allowance)
        # The linear part supposes that nothing has cancelled in the blocks that are closed.
        if isinstance(exact, Ranks) or planner.counts() != counts:
            return exact
        linear = unless_too_large(_by_the_linear_part, bases, job, planner, allowance)
        return linear if isinstance(linear, (Ranks, _OpenCorners)) else exact
    linear = unless_too_large(_by_the_linear_part, bases, job, planner, allowance)
    if isinstance(linear, Ranks):
        return linear
    if not isinstance(linear, (_OpenCorners, OverBudget)):
        return _by_exact_ranks(bases, job, plan, planner, allowance)
    # The resolution is too dear even at the corners, or even modulo one prime. So it is over QQ,
    # but a small Koszul complex may not be.
    brief = Allowance(_KOSZUL_SHARE * allowance.effort)
    exact = _by_exact_ranks(bases, job, plan, planner, brief, without=Origin.RESOLUTION)
    return exact if isinstance(exact, Ranks) else linear


def _by_the_linear_part(
    bases: Bases, job: Job, planner: Planner, allowance: Allowance
) -> Ranks | Unable:
    """Show that the Betti numbers modulo the prime are right. The ledgers stay as they are."""
    corners = corners_of(bases, job, planner, _LINEAR_SHARE * allowance.effort)
    if isinstance(corners, Unable):
        return corners
    cells = tuple(sorted(planner.unproved()[0]))
    if not corners:
        return Ranks(planner.counts(), [Fact(Kind.LINEAR_PART_ALLOWS_NO_CANCELLING, cells=cells)])
    unable = unless_too_large(prove_corners, bases, corners, allowance)
    if isinstance(unable, (OverBudget, TooLarge)):
        return _OpenCorners(unable.reason, tuple(corners))
    fact = Fact(Kind.RANKS_AT_THE_CORNERS, cells=cells, corners=tuple(corners))
    return unable or Ranks(planner.counts(), [fact])


def _by_exact_ranks(
    bases: Bases,
    job: Job,
    plan: Plan,
    planner: Planner,
    allowance: Allowance,
    without: Origin | None = None,
) -> Ranks | Unable:
    """Find the open ranks over QQ. An allowance that insists goes to the quickest route."""
    cells = tuple(sorted(planner.unproved()[0]))
    own = planner.strands.origin_over_qq
    origins = set(Origin) - {without}
    unable = None
    if not allowance.insists and (without is None or own != without):
        unable = unless_too_large(planner.prove, planner.open(), allowance)
        if not planner.open():
            return Ranks(planner.counts(), [Fact(Kind.RANKS_OVER_QQ, cells=cells)])
        if unable is None:  # the matrices were there, and another route's would be no easier
            return _RANKS_TOO_DEAR
        origins -= {own}
    second = unless_too_large(_by_another_route, bases, job, plan, planner, allowance, origins)
    if isinstance(second, Unable):
        return unable or second
    route, counts = second
    return Ranks(counts, [Fact(Kind.RANKS_BY_ANOTHER_ROUTE, cells=cells, route=route)])


def confirm_open_ranks(
    bases: Bases, job: Job, planner: Planner, unproved: Unable
) -> Ranks | Unable:
    """Ask a second prime for what ``prove_ranks`` left: the corners alone, if they are known."""
    if not isinstance(unproved, _OpenCorners) or job.checkpoint is not None:
        return confirm_ranks(planner, unproved)
    difference = unless_too_large(confirm_corners, bases, unproved.corners)
    if difference is not None:
        return confirm_ranks(planner, unproved)
    cells = tuple(sorted(planner.unproved()[0]))
    fact = Fact(Kind.PRIMES_AGREE_ON_RANKS, cells=cells, count=2, reason=unproved.reason)
    return Ranks(planner.counts(), [fact])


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
    bases: Bases, job: Job, plan: Plan, first: Planner, allowance: Allowance, origins: set[Origin]
) -> tuple[str, Counter[MultiCell]] | Unable:
    """The name of that route, and all the Betti numbers, with the open ones found again."""
    cells, open_maps = first.unproved()
    job = replace(job, window=Window(cells=cells))
    candidates: dict[Origin, Route] = {
        Origin.RESOLUTION: SchreyerRoute(bases, job, for_proof=allowance),
        Origin.KOSZUL_COMPLEX: KoszulRoute(bases, job, for_proof=True),
    }
    routes = [route for origin, route in candidates.items() if origin in origins]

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
