"""A fact for each supposition of some strands: a proof, or else the agreement of random primes."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ...algebra.bases import Bases
from ...algebra.window import MultiCell
from ...runtime.effort import CERTIFY, Allowance, Unable
from ...strands.assembly import Strands
from ...strands.facts import Fact, Supposition
from ...strands.planner import Planner
from ..job import Job
from ..plan import Plan
from .flatness import prove_flatness
from .ranks import Ranks, confirm_open_ranks, needs_a_basis_over_qq, prove_ranks
from .zeros import prove_zeros_regular

_SHARE_IN_VAIN = 0.05
"""The part of the allowance for flatness, once the ranks have kept the table from being proved."""


class Proof(NamedTuple):
    """The Betti numbers, which exact ranks or a second prime may have lowered; and the facts."""

    counts: Counter[MultiCell]
    facts: list[Fact]


def suppositions_of(strands: Strands, bases: Bases) -> set[Supposition]:
    """What the table rests on: all that the route declares, its ranks, and any zero variables."""
    suppositions = set(strands.supposes)
    if strands.known is None:
        suppositions.add(Supposition.TRUE_RANKS)
    if bases.uncut is not None:
        suppositions.add(Supposition.REGULAR_ZEROS)
    return suppositions


def prove(
    bases: Bases, job: Job, plan: Plan, planner: Planner, allowance: Allowance
) -> Proof | Unable:
    """The facts for strands whose ranks are known modulo the first prime.

    Every job first tries what the allowance pays for, since those are the cheap proofs. Then a job
    that certifies does whatever is left, and any other asks a second prime.
    """
    certifies = job.ranks == "exact"
    flatness, ranks = _flatness_and_ranks(bases, job, plan, planner, allowance)
    if certifies and (isinstance(ranks, Unable) or not all(fact.is_proved for fact in flatness)):
        flatness, ranks = _flatness_and_ranks(bases, job, plan, planner, CERTIFY)
    elif isinstance(ranks, Unable):
        ranks = confirm_open_ranks(bases, job, planner, ranks)
    if isinstance(ranks, Unable):
        return ranks
    zeros = []
    if bases.uncut is not None:
        last_allowance = CERTIFY if certifies else allowance
        zeros = [prove_zeros_regular(bases.uncut, bases.variable_change, last_allowance)]
    return Proof(ranks.counts, [*zeros, *flatness, *planner.strands.facts, *ranks.facts])


def _flatness_and_ranks(
    bases: Bases, job: Job, plan: Plan, planner: Planner, allowance: Allowance
) -> tuple[list[Fact], Ranks | Unable]:
    """Prove that the prime is flat, if the strands suppose it, and that its ranks are right.

    The proof that is likelier to fail comes first, since the other then gains nothing. That is
    flatness if the ranks need its basis over QQ, and otherwise the ranks.
    """
    if Supposition.FLAT_PRIME not in planner.strands.supposes:
        return [], prove_ranks(bases, job, plan, planner, allowance)
    counts = planner.counts()
    cells = Counter({job.cell(place): n for place, n in counts.items()})
    if needs_a_basis_over_qq(bases, plan, planner, allowance):
        flatness = prove_flatness(bases, cells, job.window, allowance, needs_basis=True)
        if not flatness.is_proved:
            return [flatness], Unable("their ranks over QQ need that basis too")
        return [flatness], prove_ranks(bases, job, plan, planner, allowance)
    ranks = prove_ranks(bases, job, plan, planner, allowance)
    is_in_vain = isinstance(ranks, Unable)
    own = Allowance(_SHARE_IN_VAIN * allowance.effort) if is_in_vain else allowance
    return [prove_flatness(bases, cells, job.window, own, is_in_vain, multigraded=counts)], ranks
