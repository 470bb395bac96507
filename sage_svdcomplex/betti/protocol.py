"""What a route offers: an estimate of its effort, its strands and its plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ..runtime.effort import Budget, Unable
from ..strands.assembly import Strands
from .plan import Plan


class Estimate(NamedTuple):
    """The effort of a route. Until it ``is_final``, what a further look at the route is worth.

    Learning the effort of a route takes some itself, so a route that is certain to be quicker than
    that ends the search.
    """

    effort: float
    is_final: bool = True


class Route(Protocol):
    """A way from a module to strands. Making one takes no work.

    A route that cannot go on returns ``Unable``, and one that meets an unlucky prime raises
    ``Unlucky``. It proves nothing about its primes: its strands say what they suppose.
    """

    spent: float
    """The effort that its sizes and its strands have taken, which is worth a longer proof."""

    def estimate(self, rival: float) -> Estimate | Unable:
        """Look one step further. The best of the other routes stands at the effort ``rival``."""

    def strands(self, budget: Budget) -> Strands | Unable:
        """The strands, after a final estimate. If that can be far too low, the budget is heeded."""

    def plan(self) -> Plan:
        """The plan, after a final estimate."""


@dataclass(eq=False)
class ReadyRoute:
    """A route whose plan and strands are there already."""

    ready_plan: Plan
    ready_strands: Strands
    spent: float = 0

    def estimate(self, rival: float) -> Estimate:
        return Estimate(0)

    def strands(self, budget: Budget) -> Strands:
        return self.ready_strands

    def plan(self) -> Plan:
        return self.ready_plan
