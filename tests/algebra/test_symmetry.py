import pytest
from helpers import BENCHMARKS, INPUTS, bases_of, betti_by_res, multigraded_by_res
from paths import large_blocks

from m2bridge import GradedModule
from sage_svdcomplex import betti_table
from sage_svdcomplex.algebra import symmetry
from sage_svdcomplex.algebra.cuts import Cut
from sage_svdcomplex.arithmetic import primes
from sage_svdcomplex.ranks.tasks import Task
from sage_svdcomplex.runtime.effort import Budget

pytestmark = pytest.mark.macaulay2

SHUFFLED_VERONESE = """P = QQ[s,t,u]; forms = (basis(3, P))_{4,7,0,2,9,1,6,3,8,5};
    ker map(P, QQ[z_1..z_10], forms)"""


def order_of_group(code):
    bases = bases_of(GradedModule(code))
    generators = symmetry.symmetries(bases, Cut(len(bases.module.weights), ()), 300)
    return max(len(list(symmetry._elements(generators, Budget(30)))), 1)


@pytest.mark.parametrize(
    ("code", "order"),
    [
        (SHUFFLED_VERONESE, 6),
        ("S = QQ[x_1..x_12]; minors(2, genericMatrix(S, 3, 4))", 6 * 24),
        # Here the permutations need signs.
        ("S = QQ[x_1..x_10]; pfaffians(4, genericSkewMatrix(S, 5))", 120),
        # The graph does not see coefficients, or generators past the lowest degree.
        ("QQ[x,y,z]; ideal(x^2 + y^2 + 2*z^2)", 2),
        ("QQ[x,y,z]; ideal(x*y*z, x^4, y^4, z^5)", 2),
        ("QQ[x,y,z]; ideal(x^2 + 2*y^2 + 5*z^2)", 1),
    ],
)
def test_the_group(code, order):
    assert order_of_group(code) == order


def test_a_symmetry_modulo_the_prime_is_none(monkeypatch):
    monkeypatch.setattr(
        primes, "random_prime", lambda bits: 101 if bits == primes.FIRST_BITS else 103
    )
    assert order_of_group("QQ[x,y]; ideal(x^2 + 102*y^2)") == 1


def test_one_block_of_each_orbit_is_computed(monkeypatch):
    blocks, run = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task: blocks.append(len(task.blocks)) or run(task))
    counts = []
    monkeypatch.setattr(symmetry, "_SHARE", 1e4)
    for effort in 1e9, -1:
        monkeypatch.setattr(symmetry, "WORTHWHILE_EFFORT", effort)
        table = betti_table(INPUTS / "veronese5.m2", "koszul")
        assert table.entries == BENCHMARKS["veronese5"]
        counts.append(sum(blocks))
        blocks.clear()
    assert counts[1] < counts[0] / 2


@pytest.mark.parametrize(
    "code",
    [
        SHUFFLED_VERONESE,
        "S = QQ[x_1..x_12]; minors(2, genericMatrix(S, 3, 4))",
        "S = ZZ/3[x_1..x_9]; permanents(2, genericMatrix(S, 3, 3))",
        "S = QQ[x_1..x_10]; minors(2, genericSymmetricMatrix(S, 4))",
        "S = QQ[x_1..x_5]; ideal apply(5, k -> S_k * S_((k+1) % 5) - S_((k+3) % 5)^2)",
    ],
)
def test_tables_of_symmetric_ideals(oracle, monkeypatch, code):
    large_blocks(monkeypatch)
    expected = betti_by_res(oracle, code)
    for method in "koszul", "schreyer":
        assert betti_table(code, method).entries == expected
        part = betti_table(code, method, length_limit=2)
        assert part.entries == {(i, d): n for (i, d), n in expected.items() if i <= 2}


def test_a_resolution_needs_one_multidegree_of_each_orbit(oracle, monkeypatch):
    code = "S = QQ[x_1..x_9]; permanents(2, genericMatrix(S, 3, 3))"
    blocks, run = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task: blocks.append(len(task.blocks)) or run(task))
    plain, before = betti_table(code, "schreyer"), sum(blocks)
    large_blocks(monkeypatch)
    blocks.clear()
    assert betti_table(code, "schreyer").entries == plain.entries == betti_by_res(oracle, code)
    assert 0 < sum(blocks) < before / 5


def test_a_symmetry_that_moves_the_rings_own_degrees_is_not_used(oracle, monkeypatch):
    large_blocks(monkeypatch)
    code = """S = QQ[x_1..x_9, Degrees => splice {3:{1,0,0}, 3:{0,1,0}, 3:{0,0,1}}];
        permanents(2, genericMatrix(S, 3, 3))"""
    assert betti_table(code, "schreyer").multigraded == multigraded_by_res(oracle, code)
