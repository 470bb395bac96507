"""What the chooser and the proofs do at a limit of memory."""

import pytest
from helpers import betti_by_res

from m2bridge import k3_surface
from sage_svdcomplex import TooLargeError, betti_table
from sage_svdcomplex.algebra import orders
from sage_svdcomplex.algebra.bases import Bases
from sage_svdcomplex.betti import variable_change
from sage_svdcomplex.betti.koszul.route import KoszulRoute
from sage_svdcomplex.betti.proofs import flatness
from sage_svdcomplex.runtime import estimates
from sage_svdcomplex.strands.facts import Supposition

pytestmark = pytest.mark.macaulay2

COMMUTING = """S = QQ[m_0..m_17, Degrees => splice {9:{1,0}, 9:{0,1}}];
    (X, Y) = (genericMatrix(S, m_0, 3, 3), genericMatrix(S, m_9, 3, 3)); ideal(X*Y - Y*X)"""


def out_of_memory(*_):
    raise MemoryError


def in_doubt(table):
    return {fact.about: fact.data["reason"] for fact in table.evidence.doubts}


@pytest.mark.parametrize("step", [(Bases, "exact"), (flatness, "_deciding_degrees")])
def test_a_proof_of_flatness_that_does_not_fit_leaves_a_checked_table(monkeypatch, oracle, step):
    code = "S = QQ[a..d]; minors(2, matrix {{a,b,c}, {b,c,d}})"
    monkeypatch.setattr(*step, out_of_memory)
    table = betti_table(code)
    assert (table.entries, table.status) == (betti_by_res(oracle, code), "checked")
    assert "memory" in in_doubt(table)[Supposition.FLAT_PRIME]
    with pytest.raises(TooLargeError):
        betti_table(code, certify=True)


def test_a_proof_of_a_cut_that_does_not_fit_leaves_a_checked_table(monkeypatch):
    monkeypatch.setattr(variable_change, "better_order", lambda _: tuple(range(18)))
    monkeypatch.setattr(variable_change, "_WHOLE_BASIS_EFFORT", 0)
    monkeypatch.setattr(Bases, "is_cheap", lambda _: False)
    exact = Bases.exact

    def only_for_the_cut_module(bases, *arguments):
        return exact(bases, *arguments) if bases.variable_change.zero else out_of_memory()

    monkeypatch.setattr(Bases, "exact", only_for_the_cut_module)
    table = betti_table(COMMUTING)
    assert (table.totals, table.status) == ([1, 8, 33, 60, 61, 32, 5], "checked")
    assert "memory" in in_doubt(table)[Supposition.REGULAR_ZEROS]


def test_a_refusal_for_memory_leads_on_to_a_short_route_and_not_to_one_of_weeks(monkeypatch):
    monkeypatch.setattr(KoszulRoute, "estimate", out_of_memory)
    assert betti_table(k3_surface(3, 3)).totals == [1, 10, 16, 16, 10, 1]
    monkeypatch.setattr(estimates, "SYZYGY_ELEMENT", 1e5)
    with pytest.raises(TooLargeError, match=r"memory.*by another route, it would take \S+ days"):
        betti_table(k3_surface(3, 3))
    assert betti_table(k3_surface(3, 3), "schreyer").totals == [1, 10, 16, 16, 10, 1]


def test_a_hopeless_job_is_refused_before_any_search(monkeypatch):
    monkeypatch.setattr(orders, "_FIRST_STRIDE", 0.02)
    monkeypatch.setattr(orders._Search, "go_on", lambda *_: pytest.fail("an order was sought"))
    with pytest.raises(TooLargeError, match=r"rank at least \d+.* it would take \S+ days"):
        betti_table(k3_surface(22, 22))
