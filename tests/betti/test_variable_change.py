"""The order of the variables, and the cuts that come before a Groebner basis."""

import shutil

import pytest
from helpers import BENCHMARKS, DATA, HARD, INPUTS, bases_of, betti_by_res, multigraded_by_res
from paths import no_basis_over_qq
from relabelling import relabelled

from m2bridge import GradedModule
from sage_svdcomplex import betti_table
from sage_svdcomplex.algebra import orders
from sage_svdcomplex.algebra.bases import Bases
from sage_svdcomplex.algebra.cuts import cuts_through_points
from sage_svdcomplex.arithmetic import primes
from sage_svdcomplex.betti import variable_change
from sage_svdcomplex.betti.complete_intersection import is_regular_on_a_section
from sage_svdcomplex.ranks.tasks import Task

pytestmark = pytest.mark.macaulay2

COMMUTING = """S = QQ[m_0..m_17, Degrees => splice {9:{1,0}, 9:{0,1}}];
    (X, Y) = (genericMatrix(S, m_0, 3, 3), genericMatrix(S, m_9, 3, 3)); ideal(X*Y - Y*X)"""


@pytest.fixture
def cutting_early(monkeypatch):
    """The given order stays, and the cut is taken from the lowest degree of the basis."""
    monkeypatch.setattr(
        variable_change, "better_order", lambda b: tuple(range(len(b.module.weights)))
    )
    monkeypatch.setattr(variable_change, "_WHOLE_BASIS_EFFORT", 0)
    monkeypatch.setattr(Bases, "is_cheap", lambda _: False)


def test_the_search_shrinks_the_basis_and_is_repeatable():
    module = GradedModule(INPUTS / "hard" / "cyclic_7.m2")
    first, second = bases_of(module), bases_of(module)
    order = orders.better_order(first)
    assert order == orders.better_order(second)
    given, better = first.computation(0), first.computation(0).in_order(order)
    assert given.advance(None) and better.advance(None)
    assert len(better) < len(given) / 3


def test_a_search_whose_exponents_outgrow_their_packing():
    """The wider packing starts again, and must still reach the next degree."""
    bases = bases_of(GradedModule(relabelled(INPUTS / "hard" / "adjacent_minors_4x5.m2", 1)))
    better = bases.computation(0).in_order(orders.better_order(bases))
    assert better.advance(None) and len(better) < 300


def test_an_ideal_in_general_coordinates_keeps_its_order():
    bases = bases_of(GradedModule(INPUTS / "field" / "dense_quadrics_10_in_9.m2"))
    assert orders.better_order(bases) == tuple(range(9))


def test_weights_and_multidegrees_move_with_their_variables(oracle, monkeypatch):
    monkeypatch.setattr(variable_change, "better_order", lambda _: (3, 0, 4, 2, 1))
    code = """S = QQ[a..e, Degrees => {{1,0},{2,1},{3,2},{1,1},{2,0}}];
        ideal(a*c - b^2, a*d - b, e - a^2, c*e - a*b^2, b*d - c)"""
    table = betti_table(code)
    assert "another order" in table.evidence.route
    assert table.multigraded == multigraded_by_res(oracle, code)


@pytest.mark.parametrize("field", ["QQ", "ZZ/2"])
def test_a_cut_before_the_basis(oracle, cutting_early, field):
    code = COMMUTING.replace("QQ", field)
    table = betti_table(code)
    assert "set to zero" in table.evidence.route
    assert (table.multigraded, table.status) == (multigraded_by_res(oracle, code), "proved")


def test_a_variable_that_only_seems_free_is_kept(oracle, cutting_early):
    """In degree 2 neither z nor w is in a lead term, but the depth is 0."""
    code = "QQ[x,y,z,w]; ideal(x^2, y^2, x*z^3 - y*w^3)"
    table = betti_table(code)
    assert "set to zero" not in table.evidence.route
    assert table.entries == betti_by_res(oracle, code)


def test_a_cut_that_is_regular_only_modulo_the_prime(oracle, cutting_early, monkeypatch):
    """Modulo 101 the last generator is redundant, and w is in no lead term."""
    drawn, draw = iter([101]), primes.random_prime
    monkeypatch.setattr(primes, "random_prime", lambda bits: next(drawn, 0) or draw(bits))
    code = "QQ[x,y,z,w]; ideal(x^2 - y*z, x*y - z^2, y^3, x^2 - y*z + 101*x*w)"
    assert betti_table(code).entries == betti_by_res(oracle, code)


def test_a_cut_with_no_basis_over_qq_is_not_proved(cutting_early, monkeypatch):
    no_basis_over_qq(monkeypatch)
    table = betti_table(COMMUTING)
    assert table.status == "checked"
    assert any("set to zero" in sentence for sentence in table.evidence.unproved)
    assert betti_table(COMMUTING, certify=True).status == "proved"


def test_a_checkpoint_keeps_the_change(cutting_early, monkeypatch, tmp_path):
    first = betti_table(COMMUTING, checkpoint=tmp_path)
    monkeypatch.setattr(variable_change, "better_order", None)
    monkeypatch.setattr(Task, "run", None)
    second = betti_table(COMMUTING, checkpoint=tmp_path)
    assert (second, second.evidence) == (first, first.evidence)
    assert "set to zero" in second.evidence.route


def test_a_stored_change_still_resumes(oracle, monkeypatch, tmp_path):
    shutil.copytree(DATA / "formats" / "checkpoint-3-respelt", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(Task, "run", None)
    table = betti_table(COMMUTING, checkpoint=tmp_path)
    assert "another order" in table.evidence.route and "set to zero" in table.evidence.route
    assert table.multigraded == multigraded_by_res(oracle, COMMUTING)


def test_many_variables_need_no_basis_of_their_own(monkeypatch):
    bases = bases_of(GradedModule("S = QQ[x_1..x_40]; ideal random(S^1, S^{3:-2})"))
    monkeypatch.setattr(Bases, "computation", None)
    assert is_regular_on_a_section(bases)


@pytest.mark.parametrize("seed", range(3))
def test_a_relabelled_k3_surface_keeps_its_sparse_cut(seed):
    code = relabelled(INPUTS / "k3_genus13.m2", seed)
    (cut,) = cuts_through_points(bases_of(GradedModule(code)))
    assert sorted(len(terms) for _, terms in cut.forms) == [0, 0, 1]
    assert betti_table(code, "koszul").entries == BENCHMARKS["k3_genus13"]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(HARD))
def test_hard_ideals_relabelled(name):
    assert betti_table(relabelled(INPUTS / "hard" / f"{name}.m2", 1)).entries == HARD[name]
