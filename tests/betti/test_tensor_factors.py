"""Sums of ideals that have variables of their own, against Macaulay2's `res`."""

import math
import random

import pytest
from helpers import betti_by_res

from m2bridge import cokernel
from sage_svdcomplex import betti_table, points
from sage_svdcomplex.betti import tensor_factors


def random_sum(seed):
    """Two small ideals apart, and forms with a last variable as a power or only as a factor."""
    generator = random.Random(seed)

    def quadric(names):
        monomials = {"*".join(sorted(generator.choices(names, k=2))) for _ in range(2)}
        return " + ".join(f"{generator.randint(1, 4)}*{m}" for m in sorted(monomials))

    forms = [quadric(names) for names in ("abc", "abc", "abc", "def", "def", "def")]
    forms += [generator.choice(["g^2 + a*d", "g*a + b*d", "g*a", "g - 2*a"])]
    forms += [generator.choice(["h^2 + g*e", "h*g + a^2", "h + g", "h*g"])]
    generator.shuffle(forms)
    field = generator.choice(["QQ", "ZZ/5", "GF(25, Variable => w)"])
    shift = generator.randint(-2, 2)
    return f"S = {field}[a..h]; S^{{{shift}}} ** comodule ideal({', '.join(forms)})"


@pytest.mark.parametrize("seeds", [[0], pytest.param(range(1, 30), marks=pytest.mark.slow)])
def test_random_sums_whole_and_in_part(oracle, monkeypatch, seeds):
    monkeypatch.setattr(tensor_factors, "_LEAST_VARIABLES", 0)
    products = 0
    for seed in seeds:
        code = random_sum(seed)
        expected = betti_by_res(oracle, code)
        table = betti_table(code)
        assert (table.entries, table.status) == (expected, "proved"), code
        products += "product" in table.evidence.route
        part = betti_table(code, length_limit=3, degree_limit=seed % 8 + 1)
        assert part.entries == {
            (i, d): n for (i, d), n in expected.items() if i <= 3 and d <= seed % 8 + 1
        }
    assert products >= len(seeds) / 2


def test_multidegrees_are_those_of_the_whole(monkeypatch):
    code = """S = QQ[a..f, Degrees => {{1,0},{1,0},{0,1},{0,1},{1,1},{2,0}}];
        S^{{1,-2}} ** comodule ideal(a^2, a*b + b^2, b^3, c^2 - d^2, c*d^2, c^2*d, e - a*c, f*f)"""
    whole = betti_table(code)
    monkeypatch.setattr(tensor_factors, "_LEAST_VARIABLES", 0)
    product = betti_table(code)
    assert "product" in product.evidence.route and "product" not in whole.evidence.route
    assert product.multigraded == whole.multigraded


@pytest.mark.parametrize("copies", [3, 30])
def test_many_twisted_cubics(copies):
    def monomial(k, i, j):
        return [(v == 4 * k + i) + (v == 4 * k + j) for v in range(4 * copies)]

    minors = [(0, 2, 1, 1), (0, 3, 1, 2), (1, 3, 2, 2)]
    columns = [
        [(0, monomial(k, a, b), 1), (0, monomial(k, c, d), -1)]
        for k in range(copies)
        for a, b, c, d in minors
    ]
    # The terms of (1 + 3 s t^2 + 2 s^2 t^3)^copies.
    expected = {
        (a + 2 * b, 2 * a + 3 * b): math.comb(copies, a) * math.comb(copies - a, b) * 3**a * 2**b
        for a in range(copies + 1)
        for b in range(copies - a + 1)
    }
    assert betti_table(cokernel(columns, [1] * 4 * copies)).entries == expected


@pytest.mark.parametrize("p", [0, 7])
def test_dense_linear_forms_are_solved(p):
    """The cone over a twisted cubic in 30 variables, cut by 26 forms and by the sum of two."""
    generator = random.Random(p)

    def monomial(*variables):
        return [variables.count(v) for v in range(30)]

    # The last 26 columns are unitriangular, so the forms are regular on the cone.
    rows = [
        [generator.randint(1, 6) if j < 4 + k else int(j == 4 + k) for j in range(30)]
        for k in range(26)
    ]
    rows.append([a + b for a, b in zip(rows[0], rows[-1], strict=True)])
    columns = [[(0, monomial(j), c) for j, c in enumerate(row)] for row in rows]
    minors = [(0, 2, 1, 1), (0, 3, 1, 2), (1, 3, 2, 2)]
    columns += [[(0, monomial(a, b), 1), (0, monomial(c, d), -1)] for a, b, c, d in minors]
    table = betti_table(cokernel(columns, [1] * 30, characteristic=p))
    expected = {(k, k): math.comb(26, k) for k in range(27)}
    expected |= {
        (i, i + 1): 3 * math.comb(26, i - 1) + 2 * (i > 1 and math.comb(26, i - 2))
        for i in range(1, 29)
    }
    assert (table.entries, table.status) == (expected, "proved")


def test_dependent_linear_forms_alone():
    columns = [
        [(0, [int(v == j) for v in range(40)], (j + k) ** 2) for j in range(40)]
        for k in range(1, 9)
    ]
    assert betti_table(cokernel(columns, [1] * 40)).totals == [1, 3, 3, 1]


def test_three_points_in_a_large_space():
    table = betti_table(points([[t**k for k in range(41)] for t in (1, 2, 3)]))
    linear = {(i, i): math.comb(38, i) for i in range(39)}
    assert {cell: n for cell, n in table.entries.items() if cell[0] == cell[1]} == linear
    assert (sum(table.totals), table.status) == (6 * 2**38, "proved")
