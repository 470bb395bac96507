"""Whether the variables that were set to zero are a regular sequence: see ``variable_change``."""

from __future__ import annotations

from ...algebra.bases import Bases
from ...algebra.module import VariableChange
from ...runtime.effort import Allowance, Unable, Unlucky
from ...strands.facts import Fact, Kind


def prove_zeros_regular(uncut: Bases, change: VariableChange, allowance: Allowance) -> Fact:
    """The fact that the zero variables are in no lead term of ``uncut``, through the syzygies."""
    top = change.regular_through
    assert top is not None
    leads = uncut.module.through(uncut.first_basis().leads, top)
    if leads.exponents[:, [change.order.index(j) for j in change.zero]].any():
        raise Unlucky("the variables that were set to zero are not a regular sequence")

    count = len(change.zero)
    exact = allowance.attempt(uncut.exact, top, allowance.effort)
    if not isinstance(exact, Unable):
        return Fact(Kind.ZEROS_IN_NO_LEAD_TERM, count=count, degree=top)
    uncut.modulo(1, top)  # this raises unless the second prime gives the same lead terms
    return Fact(Kind.ZEROS_REGULAR_MODULO_PRIMES, count=count, degree=top, reason=exact.reason)
