"""What a route offers: an estimate of its effort, and its strands."""

from __future__ import annotations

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
    """It is made from the bases of a module and a job, with no work."""

    def estimate(self, rival: float) -> Estimate | Unable:
        """Look one step further. The best of the other routes stands at the effort ``rival``."""

    def strands(self, budget: Budget) -> Strands | Unable:
        """After a final estimate. A route whose estimate can be far too low heeds the budget."""

    def plan(self) -> Plan:
        """After a final estimate."""
