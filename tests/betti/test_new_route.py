"""The recipe for a new route, and what its suppositions do to the status."""

from collections import Counter
from dataclasses import dataclass

import pytest
from paths import no_basis_and_no_lifting, unlucky_primes

from sage_svdcomplex import betti_table
from sage_svdcomplex.betti import choice, plan
from sage_svdcomplex.betti.protocol import Estimate
from sage_svdcomplex.runtime.effort import Unable
from sage_svdcomplex.strands.assembly import Strands
from sage_svdcomplex.strands.facts import Fact, Kind, Supposition

pytestmark = pytest.mark.macaulay2

TWISTED_CUBIC = "S = QQ[a..d]; minors(2, matrix {{a,b,c}, {b,c,d}})"
ITS_TABLE = {(0, 0): 1, (1, 2): 3, (2, 3): 2}


@dataclass(eq=False)
class LinearRoute:
    """Quadrics whose lead terms are a Borel-fixed ideal's have a linear resolution.

    So their table can be read off the Hilbert series. The route knows only the lead terms modulo
    the first prime, and so it supposes that this prime is flat.
    """

    bases: object
    job: object
    supposes: tuple = (Supposition.FLAT_PRIME,)
    spent: float = 0

    def estimate(self, rival):
        leads = sorted(self.bases.first_basis().leads.exponents.tolist())
        is_square = leads == [[0, 0, 2, 0], [0, 1, 1, 0], [0, 2, 0, 0]]
        return Estimate(0) if is_square else Unable("the lead terms are not those of (b, c)^2")

    def plan(self):
        return plan.Plan("linear", self.job.window, self.bases.standing_in())

    def strands(self, budget):
        series = self.bases.numerator()
        counts = Counter({(max(d - 1, 0), (d,)): abs(c) for d, c in series.items()})
        return Strands.of_minimal(counts, self.job.cell, self.supposes, [])


def add_the_route(monkeypatch, **options):
    routes = {"linear": lambda bases, job, _: LinearRoute(bases, job, **options), **choice.ROUTES}
    monkeypatch.setattr(choice, "ROUTES", routes)
    monkeypatch.setitem(plan.DESCRIPTIONS, "linear", "a linear resolution, by the Hilbert series")


def kinds(table):
    return [fact.kind for fact in table.evidence.facts]


def test_the_route_is_proved_with_the_fact_of_flatness(monkeypatch):
    add_the_route(monkeypatch)
    table = betti_table(TWISTED_CUBIC)
    assert (table.entries, table.method, table.status) == (ITS_TABLE, "linear", "proved")
    assert [fact.about for fact in table.evidence.facts] == [Supposition.FLAT_PRIME]
    assert betti_table(TWISTED_CUBIC, length_limit=1).totals == [1, 3]


def test_the_route_is_not_proved_without_that_fact(monkeypatch):
    add_the_route(monkeypatch)
    no_basis_and_no_lifting(monkeypatch)
    table = betti_table(TWISTED_CUBIC)
    assert (table.entries, table.method, table.status) == (ITS_TABLE, "linear", "checked")
    assert kinds(table) == [Kind.SAME_HILBERT_FUNCTION]
    assert betti_table(TWISTED_CUBIC, certify=True).status == "proved"


def test_a_prime_that_is_not_flat_does_not_fool_the_route(monkeypatch):
    """Modulo 2 these quadrics are those of the twisted cubic, and over QQ a regular sequence."""
    add_the_route(monkeypatch)
    unlucky_primes(monkeypatch)
    taken = []
    strands = LinearRoute.strands
    monkeypatch.setattr(LinearRoute, "strands", lambda *a: taken.append(a) or strands(*a))
    table = betti_table("QQ[a..d]; ideal(a*c - b^2, a*d - b*c + 2*(a^2 + d^2), b*d - c^2)")
    assert len(taken) == 1
    assert (table.totals, table.status) == ([1, 3, 3, 1], "proved")


def test_a_supposition_that_nothing_proves_is_a_doubt(monkeypatch):
    add_the_route(monkeypatch, supposes=(Supposition.FLAT_PRIME, Supposition.REGULAR_CUT))
    table = betti_table(TWISTED_CUBIC)
    assert table.status == "checked"
    missing = Fact(Kind.UNSUPPORTED, supposition=Supposition.REGULAR_CUT.value)
    assert table.evidence.doubts == (missing,)


def test_a_checkpoint_resumes_by_the_route(monkeypatch, tmp_path):
    add_the_route(monkeypatch)
    first = betti_table(TWISTED_CUBIC, checkpoint=tmp_path)
    assert betti_table(TWISTED_CUBIC, checkpoint=tmp_path).evidence == first.evidence
