import pytest
from helpers import BENCHMARKS, INPUTS, bases_of, betti_by_res
from paths import large_blocks

from m2bridge import GradedModule
from sage_svdcomplex import betti_table
from sage_svdcomplex.linalg.arithmetic import primes
from sage_svdcomplex.linalg.ranks.tasks import Task
from sage_svdcomplex.runtime.effort import Budget
from sage_svdcomplex.syzygies.algebra.cuts import Cut
from sage_svdcomplex.syzygies.routes.koszul import route, symmetry

pytestmark = pytest.mark.macaulay2

SHUFFLED_VERONESE = """P = QQ[s,t,u]; forms = (basis(3, P))_{4,7,0,2,9,1,6,3,8,5};
    ker map(P, QQ[z_1..z_10], forms)"""


def order_of_group(code):
    bases = bases_of(GradedModule(code))
    generators = symmetry.symmetries(bases, Cut(len(bases.module.weights), ()), 30)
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
    monkeypatch.setattr(route, "_SYMMETRY_SHARE", 1e4)
    for effort in 1e9, -1:
        monkeypatch.setattr(route, "_SYMMETRY_EFFORT", effort)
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
    assert betti_table(code, "koszul").entries == expected
    part = betti_table(code, "koszul", length_limit=2)
    assert part.entries == {(i, d): n for (i, d), n in expected.items() if i <= 2}
