import itertools
import math
import multiprocessing
import random
from concurrent.futures import ProcessPoolExecutor

import pytest
from helpers import CASES, DATA, FIELD, INPUTS, bases_of, betti_by_res, plain

from m2bridge import GradedModule, cokernel
from sage_svdcomplex import InputError, betti_table, kernels
from sage_svdcomplex.betti.monomial import route
from sage_svdcomplex.ranks.tasks import Task

pytestmark = pytest.mark.macaulay2

EVERY_KERNEL = pytest.mark.parametrize("instructions", ["none", *kernels.INSTRUCTIONS])


def ideal_of(exponents, **options):
    return cokernel([[(0, tuple(e), 1)] for e in exponents], [1] * len(exponents[0]), **options)


@pytest.mark.parametrize(
    "name", ["cycle9_cubed", "edge_ideal_16", "random_monomials_7", "squarefree_quartics_16"]
)
def test_published_inputs(name):
    table = betti_table(INPUTS / "field" / f"{name}.m2")
    assert (table.entries, table.method, table.status) == (FIELD[name], "monomial", "proved")


@EVERY_KERNEL
def test_the_characteristic_matters(instructions, monkeypatch):
    monkeypatch.setenv(kernels.VARIABLE, instructions)
    for name in "projective_plane_char0", "projective_plane_char2":
        assert betti_table(DATA / "cases" / f"{name}.m2", "monomial").entries == CASES[name]


@pytest.mark.parametrize("seed", range(12))
def test_random_monomial_ideals(oracle, monkeypatch, seed):
    generator = random.Random(seed)
    n, top, size = generator.choice([(9, 1, 2), (9, 1, 3), (9, 1, 6), (5, 3, 4), (14, 2, 7)])
    supports = [generator.sample(range(n), size) for _ in range(7 if n > 9 else 18)]
    monomials = ("*".join(f"S_{j}^{generator.randint(1, top)}" for j in s) for s in supports)
    field = ["QQ", "ZZ/2", "ZZ/3", "GF 4", "ZZ/2147483659"][seed % 5]
    code = f"S = ({field})[Variables => {n}]; ideal({', '.join(monomials)})"
    expected = betti_by_res(oracle, code)
    for instructions in "none", *kernels.INSTRUCTIONS:
        monkeypatch.setenv(kernels.VARIABLE, instructions)
        assert betti_table(code, "monomial").entries == expected


def test_more_variables_than_a_word_has_bits():
    """Variables that occur in the same generators act as one of a higher weight."""
    cycle = [[int(j in (k, (k + 1) % 5)) for j in range(5)] for k in range(5)]
    table = betti_table(ideal_of([[e for e in row for _ in range(20)] for row in cycle]))
    assert table.entries == {(0, 0): 1, (1, 40): 5, (2, 60): 5, (3, 100): 1}


def test_the_first_columns_of_a_huge_table():
    edges = [[int(j in edge) for j in range(40)] for edge in itertools.combinations(range(40), 2)]
    table = betti_table(ideal_of(edges), length_limit=2)
    assert table.totals == [1, math.comb(40, 2), 2 * math.comb(40, 3)]


def test_multidegrees_whose_keys_collide(monkeypatch):
    monkeypatch.setattr(route, "key_factors", lambda count, real=route.key_factors: real(count) % 2)
    assert betti_table(INPUTS / "field" / "cycle9_cubed.m2").entries == FIELD["cycle9_cubed"]


def test_an_executor_and_a_checkpoint(tmp_path, monkeypatch):
    source = INPUTS / "field" / "edge_ideal_16.m2"
    monkeypatch.setattr(Task, "run", lambda task: pytest.fail("a block was computed here"))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert (
            betti_table(source, executor=pool, checkpoint=tmp_path).entries
            == FIELD["edge_ideal_16"]
        )
    assert betti_table(source, checkpoint=tmp_path).entries == FIELD["edge_ideal_16"]


def test_the_ideal_counts_and_not_its_generators():
    assert betti_table("QQ[x,y]; ideal(x^2 + x*y, x*y)", "monomial").totals == [1, 2, 1]
    with pytest.raises(InputError, match="monomials generate"):
        betti_table("QQ[x,y]; ideal(x^2 + y^2, x*y)", "monomial")
    with pytest.raises(InputError, match="another method"):
        betti_table("QQ[x,y]; ideal(x*y)", "monomial", "svd")


@pytest.mark.parametrize("seed", range(10))
def test_minimal_generators_are_macaulay2s_lead_terms(seed, monkeypatch):
    monkeypatch.setattr(route, "_COMPARISONS", 7)
    draw = random.Random(seed).randrange
    columns = [[(draw(3), (draw(4), draw(4), draw(3)), 1 + draw(5))] for _ in range(4 * seed)]
    module = GradedModule(cokernel(columns, [1, 2, 1], [0, -1, 2]))
    ours, theirs = (
        sorted(column[0][:2] for column in matrix.to_columns())
        for matrix in (
            route.minimal_generators(plain(module)),
            bases_of(module).first_basis().leads,
        )
    )
    assert ours == theirs


@pytest.mark.parametrize("degrees", [None, [2, 1, 1], [(1, 0), (0, 1), (0, 1)]])
def test_macaulay2_is_not_started(monkeypatch, degrees):
    source = ideal_of([[2, 0, 0], [1, 1, 0], [0, 1, 3]], characteristic=3)
    expected = betti_table("ZZ/3[x,y,z]; ideal(x^2, x*y, y*z^3)", degrees=degrees)
    monkeypatch.setenv("M2BRIDGE_EXECUTABLE", "/nonexistent")
    table = betti_table(source, degrees=degrees)
    assert (table, table.multigraded) == (expected, expected.multigraded)
