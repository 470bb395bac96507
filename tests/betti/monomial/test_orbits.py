"""Symmetric monomial ideals, one multidegree of each orbit."""

import itertools
import random
from math import comb

import numpy as np
import pytest
from helpers import HARD, INPUTS, betti_by_res, multigraded_by_res
from paths import changed_variables
from windows import part_asked_for

from m2bridge import cokernel
from sage_svdcomplex import betti_table
from sage_svdcomplex.algebra import symmetry
from sage_svdcomplex.betti.monomial import orbits, route


def invariant_ideal(seed):
    """The orbits of a few monomials under one or two random permutations."""
    generator = random.Random(seed)
    n = generator.randint(4, 6)
    moves = [generator.sample(range(n), n) for _ in range(generator.choice([1, 1, 2]))]
    monomials = [(1, *generator.choices([0, 0, 1, 2], k=n - 1)) for _ in range(2)]
    for m in monomials:
        monomials += {tuple(m[j] for j in move) for move in moves} - set(monomials)
    field = generator.choice(["QQ", "ZZ/2"])
    listed = ", ".join("S_{" + ",".join(map(str, m)) + "}" for m in monomials)
    return f"S = {field}[x_1..x_{n}]; ideal({listed})"


@pytest.fixture
def by_orbits(monkeypatch):
    changed_variables(monkeypatch)
    by_frame = route.MonomialRoute._by_frame

    def only_if_trivial(self, frame, *arguments):
        assert len(frame) <= 2
        return by_frame(self, frame, *arguments)

    monkeypatch.setattr(route.MonomialRoute, "_by_frame", only_if_trivial)


@pytest.mark.parametrize("limit", [2, 20_000])
def test_random_invariant_ideals(oracle, by_orbits, monkeypatch, limit):
    monkeypatch.setattr(orbits, "_GROUP_LIMIT", limit)
    for seed in range(12):
        code = invariant_ideal(seed)
        whole = betti_by_res(oracle, code)
        for options in {}, {"length_limit": 2}, {"degree_limit": 7}, {"row": 4}:
            table = betti_table(code, **options)
            assert table.entries == part_asked_for(whole, options), code


def test_the_rings_own_grading_is_kept(oracle, by_orbits):
    code = """S = QQ[a..f, Degrees => {{1,0},{1,0},{1,0},{0,1},{0,1},{0,1}}];
        ideal(a*d, b*e, c*f, a*b*c, d*e*f)"""
    assert betti_table(code).multigraded == multigraded_by_res(oracle, code)


def test_a_group_too_large_to_list(by_orbits):
    """The squarefree cubics in 16 variables have a linear resolution with known ranks."""
    cubics = [[int(j in some) for j in range(16)] for some in itertools.combinations(range(16), 3)]
    table = betti_table(cokernel([[(0, e, 1)] for e in cubics], [1] * 16))
    linear = {(i, i + 2): comb(16, i + 2) * comb(i + 1, 2) for i in range(1, 15)}
    assert table.entries == {(0, 0): 1, **linear}


def test_a_name_that_needs_several_numbers(by_orbits):
    """A cycle of 12 powers with 60 exponents: 61^12 is more than a double can tell apart."""
    edges = [
        [(0, [a * (j == k) + (61 - a) * (j == (k + 1) % 12) for j in range(12)], 1)]
        for k in range(12)
        for a in range(1, 61, 2)
    ]
    # Each generator has one syzygy of degree 63 with the next one around the cycle.
    table = betti_table(cokernel(edges, [1] * 12), degree_limit=63)
    assert table.entries == {(0, 0): 1, (1, 61): 360, (2, 63): 360}


def test_an_ideal_with_no_symmetry_needs_no_graph(monkeypatch):
    monkeypatch.setattr(symmetry, "_Graph", None)
    spider = [(0, 1), (0, 2), (2, 3), (0, 4), (4, 5), (5, 6)]
    edges = np.array([[int(j in edge) for j in range(7)] for edge in spider])
    assert symmetry.monomial_symmetries(edges, [1] * 7) == []


def test_the_short_cycles_of_a_complete_graph():
    table = betti_table(INPUTS / "hard" / "short_cycles_of_k7.m2")
    assert (table.entries, table.status) == (HARD["short_cycles_of_k7"], "proved")
