"""The Koszul route: cut the module by a regular sequence, and take the homology of what is left."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from ...algebra.backend import Form
from ...algebra.bases import Bases
from ...algebra.cuts import candidate_cuts, cuts_through_points
from ...algebra.symmetry import symmetries
from ...runtime.effort import Budget, Unlucky
from ...strands.assembly import Strands
from ...strands.planner import NEEDED_SHARE, effort_of
from ..job import Job
from ..plan import Plan
from ..protocol import Estimate
from .algebra import Algebra
from .counting import mark_orbits
from .section import Section, Support

_QUICK_EFFORT = 0.05
"""If another route takes less, this one is not worth a look."""

_CAUTION = 3
"""Tables are not made if another route takes less than so many times their effort."""


class KoszulRoute:
    """The route by the deepest cut that is regular, or by the given ``cut``.

    If its strands are ``for_proof``, the estimate includes the tables over QQ.
    """

    def __init__(
        self, bases: Bases, job: Job, cut: tuple[Form, ...] | None = None, for_proof: bool = False
    ) -> None:
        self._bases = bases
        self._job = job
        self._cut = cut
        self._for_proof = for_proof
        self.spent = 0.0
        self._steps = self._estimates()

    def estimate(self, rival: float) -> Estimate:
        return next(self._steps)

    def strands(self, budget: Budget) -> Strands:
        return self._strands

    def plan(self) -> Plan:
        return Plan("koszul", self._job.window, self._bases.standing_in(), self._cut or ())

    def _estimates(self) -> Iterator[Estimate]:
        """Before each cut is tried, what trying it is worth; after a regular one, the effort."""
        bases = self._bases
        job = self._job
        effort_of_cuts = 0.0
        yield Estimate(_QUICK_EFFORT, is_final=False)
        job.progress.stage("Groebner basis")
        support = Support(bases, job.window)
        cuts = itertools.chain(cuts_through_points(bases), candidate_cuts(bases))
        for cut in (cut for cut in cuts if self._cut in (None, cut.forms)):
            section = Section(bases, cut, job.window, support)
            effort_of_cuts += section.effort()
            least = max(_CAUTION * effort_of_cuts, section.least_effort_of_ranks())
            yield Estimate(least, is_final=False)
            job.progress.stage("graded pieces")
            if algebras := section.algebras():
                self.spent = effort_of_cuts
                self._cut = cut.forms
                self._strands = section.strands(algebras, job.block_memory)
                yield Estimate(self._effort(section, algebras.first))
        # The last candidate is regular at any prime that keeps the Hilbert function.
        raise Unlucky("no cut is regular modulo this prime")

    def _effort(self, section: Section, algebra: Algebra) -> float:
        """The effort of the ranks, from the sizes of the blocks that need one.

        Which blocks do depends on the generators and the socle, since a Gorenstein complex is its
        own dual. The cheap ranks at the two ends show those, and the ledgers keep them.
        """
        planner = self._job.planner(self._strands)
        self._find_orbits(section, algebra, NEEDED_SHARE * effort_of(planner.remaining()))
        requests = planner.remaining()
        for request in requests:
            self._strands.check_size(request)
        tables = section.exact_effort() if self._for_proof and self._bases.is_modular else 0
        return NEEDED_SHARE * effort_of(requests) + tables

    def _find_orbits(self, section: Section, algebra: Algebra, effort: float) -> None:
        """Tell each ledger which of its blocks a symmetry of the module moves to each other.

        The cut itself need not be kept: it is enough that its grading is, since the homology and
        the dimensions determine the ranks. But that argument needs the whole of a strand.
        """
        ledgers = self._strands.ledgers
        cut = section.cut
        is_graded = any(len(ledger.keys) > 1 for ledger in ledgers.values())
        if is_graded and (section.extent.is_whole or not cut.alike):
            kept = filter(section.grading().is_kept_by, symmetries(self._bases, cut, effort))
            if moved := [section.moved_by(permutation) for permutation in kept]:
                mark_orbits(ledgers, algebra, moved)
