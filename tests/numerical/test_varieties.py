"""Samples of varieties, their equations, and complete intersections."""

import math
import pickle
import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from floating_point import exact_table, verdict
from helpers import betti_by_res
from varieties import VARIETIES

from m2bridge import GradedModule
from sage_svdcomplex import (
    InputError,
    TooLargeError,
    UndecidedRankError,
    betti_table,
    equations,
    load,
    points,
    samples,
    save,
    vanishing_forms,
)

QUARTIC, LINES = VARIETIES["rational quartic"], VARIETIES["two skew lines"]
QUARTIC_TABLE = {(0, 0): 1, (1, 2): 1, (1, 3): 3, (2, 4): 4, (3, 5): 1}
LINES_TABLE = {(0, 0): 1, (1, 2): 4, (2, 3): 4, (3, 4): 1}


def values(form, X):
    return sum(c * (X ** np.array(e)).prod(axis=1) for e, c in form.items())


@pytest.mark.filterwarnings("ignore:the table is partial")
@pytest.mark.parametrize("name", ["elliptic quintic", "scroll S(2, 3)", "P1 x P2"])
def test_varieties(oracle, name):
    table = betti_table(samples(VARIETIES[name].noisy(600, 77)), rtol=1e-10)
    assert table.entries == exact_table(oracle, VARIETIES[name].code)
    # Degree 12 of P1 x P2 has dimension 13 * 91, which so few points cannot fill.
    assert table.is_partial == (name == "P1 x P2")


@pytest.mark.filterwarnings("ignore:the table is partial")
def test_the_table_says_how_far_it_looked(tmp_path):
    table = betti_table(samples(QUARTIC.noisy(30, 0)), rtol=1e-10)
    assert (table.entries, table.hilbert_function) == (
        QUARTIC_TABLE,
        [1, 4, 9, 13, 17, 21, 25, 29][: table.through_degree + 1],
    )
    assert f"(equations sought through degree {table.through_degree})" in repr(table)
    save(table, tmp_path / "t.json")
    assert vars(load(tmp_path / "t.json")) == vars(table)


@pytest.mark.filterwarnings("ignore:the table is partial")
@pytest.mark.parametrize("count", [1, 5, 11, 15, 19])
def test_following_the_advice_gives_the_table(count):
    for _ in range(6):
        try:
            table = betti_table(samples(QUARTIC.noisy(count, 1)), rtol=1e-10)
            break
        except UndecidedRankError as error:
            count += int(re.search(r"too few samples.*add about (\d+) more", str(error))[1])
    assert table.entries == QUARTIC_TABLE
    with pytest.warns(UserWarning, match="partial") as caught:
        assert betti_table(samples(QUARTIC.noisy(count, 1)), rtol=1e-10).is_partial
    count += int(re.search(r"add about (\d+) more", str(caught[0].message))[1])
    assert not betti_table(samples(QUARTIC.noisy(count, 1)), rtol=1e-10).is_partial


def test_a_curve_of_high_degree_is_not_taken_for_the_plane():
    t = np.random.default_rng(0).uniform(0, 7, 200)
    X = np.column_stack([np.cos(7 * t), np.sin(2 * t)])
    assert betti_table(samples(X, affine=True), rtol=1e-13).entries == {(0, 0): 1, (1, 14): 1}
    with pytest.raises(UndecidedRankError, match="no equation has shown"):
        betti_table(samples(X[:40], affine=True), rtol=1e-13)


@pytest.mark.parametrize("length", [1, 0.5, 0.2, 0.1, 0.02])
def test_a_short_arc_is_not_taken_for_a_simpler_curve(length):
    random = np.random.default_rng(0)
    X = random.uniform(1, 1 + length, (60, 1)) ** np.array([0, 1, 3, 4])
    noisy = samples(X * (1 + 1e-10 * random.standard_normal(X.shape)))
    assert verdict(noisy, QUARTIC_TABLE, 1e-10) != "wrong"


def test_repeats_do_not_count_as_more_points():
    X = np.tile(QUARTIC.noisy(12, 0), (30, 1))
    with pytest.raises(UndecidedRankError, match="360 points, of which 12 are distinct"):
        betti_table(samples(X), rtol=1e-10)


def test_a_rare_component_is_found_and_an_outlier_is_named():
    random = np.random.default_rng(0)
    X = random.standard_normal((20_000, 4)) * [1, 1, 0, 0]
    X[:20] = X[:20, ::-1]
    assert betti_table(samples(X), rtol=1e-10).entries == LINES_TABLE
    Y = QUARTIC.noisy(5_000, 0)
    Y[1234] += 1e-5 * np.linalg.norm(Y[1234])
    with pytest.raises(UndecidedRankError, match="point 1234"):
        betti_table(samples(Y), rtol=1e-10)


@pytest.mark.parametrize("make", [points, samples])
def test_a_degree_limit_stops_the_work(make):
    table = betti_table(make(QUARTIC.noisy(100, 0)), rtol=1e-10, degree_limit=5)
    assert (table.entries, table.hilbert_function) == (QUARTIC_TABLE, [1, 4, 9, 13, 17, 21])
    assert betti_table(make(QUARTIC.noisy(100, 0)), rtol=1e-10, row=1).entries == {(1, 2): 1}


def test_parts_of_the_table_of_points():
    X = np.random.default_rng(0).integers(-20, 20, (9, 4))
    whole = betti_table(points(X)).entries
    for limit in range(7):
        part = betti_table(points(X * 1.0), degree_limit=limit).entries
        assert part == {cell: n for cell, n in whole.items() if cell[1] <= limit}


def test_too_many_points_are_sent_to_samples():
    with pytest.raises(TooLargeError, match="samples"):
        points(np.ones((2001, 2)))


@pytest.mark.parametrize("make", [points, samples])
def test_vanishing_forms_give_the_table_back(make):
    units = np.array([1e-3, 1, 50, 1e4])
    X = QUARTIC.noisy(40, 0, 0) @ (np.eye(4) + 3 * np.eye(4, k=1)) * units
    quadrics, cubics = (vanishing_forms(make(X), d) for d in (2, 3))
    assert (len(vanishing_forms(make(X), 1)), len(quadrics), len(cubics)) == (0, 1, 7)
    fresh = QUARTIC.noisy(5, 1, 0) @ (np.eye(4) + 3 * np.eye(4, k=1)) * units
    for form in quadrics + cubics:
        sizes = values({e: abs(c) for e, c in form.items()}, abs(fresh))
        assert (abs(values(form, fresh)) < 1e-9 * sizes).all()
    both = pickle.loads(pickle.dumps(quadrics + cubics))
    assert betti_table(equations(both)).entries == QUARTIC_TABLE


def test_vanishing_forms_are_as_sparse_as_the_truth():
    forms = vanishing_forms(points(LINES.noisy(20, 0)), 2, rtol=1e-10)
    assert forms == [{e: 1} for e in [(1, 0, 1, 0), (1, 0, 0, 1), (0, 1, 1, 0), (0, 1, 0, 1)]]


def test_exact_and_precise_vanishing_forms():
    X = np.array([[Fraction(t, 3), Fraction(t * t, 7), 1] for t in range(6)])
    assert vanishing_forms(points(X), 2) == [{(2, 0, 0): Fraction(-9, 7), (0, 1, 1): 1}]
    assert [list(values(f, X)) for f in vanishing_forms(points(X), 3)] == [[0] * 6] * 4
    with mpmath.workdps(50):
        circle = points([[mpmath.cos(t), mpmath.sin(t)] for t in range(6)], affine=True)
        (form,) = vanishing_forms(circle, 2)
        assert abs(form[2, 0, 0] + form[0, 0, 2]) < 1e-45 < abs(form[2, 0, 0])
    with pytest.raises(UndecidedRankError, match="too few"):
        vanishing_forms(samples(X), 3)
    with pytest.raises(InputError, match="points or samples"):
        vanishing_forms(X, 2)


def power(n, k, d):
    return tuple(d * (j == k) for j in range(n))


@pytest.mark.parametrize(
    ("n", "degrees"), [(6, [5]), (2, [45]), (2, [25, 25]), (3, [25, 30]), (12, [2] * 12)]
)
def test_pure_powers(n, degrees):
    forms = [{power(n, k, d): 1.0} for k, d in enumerate(degrees)]
    forms[-1][power(n, n - 1, degrees[-1])] = 0.5
    table = betti_table(equations(forms))
    assert (table.totals, table.regularity) == (
        [math.comb(len(degrees), i) for i in range(len(degrees) + 1)],
        sum(degrees) - len(degrees),
    )


@pytest.mark.parametrize(
    "code",
    [
        "S = QQ[x_0..x_7]; ideal apply(4, k -> x_k^2 + x_(k+1)*x_(k+4) - 3*x_7*x_(k+2))",
        "S = QQ[x_0..x_5]; ideal(random(1, S), random(3, S), random(4, S))",
        "S = QQ[x_0..x_3]; f = random(1, S); ideal(f * random(1, S), f * random(2, S))",
        "S = QQ[x_0..x_5]; f = random(5, S); ideal(f, 3*f)",
        "S = QQ[x_0..x_9]; ideal(x_0*x_1, x_0*x_2, x_1*x_2)",
        "S = QQ[x,y]; ideal(x^25, x^10*y^12, y^26)",
        "S = QQ[x,y]; ideal(x^22*(x + y)*y, x^22*(x^3 - y^3))",
    ],
)
def test_simple_equations(oracle, code):
    columns = GradedModule(f"setRandomSeed 1; {code}").columns()
    table = betti_table(equations([{e: float(c) for _, e, c in f} for f in columns]))
    assert table.entries == betti_by_res(oracle, f"setRandomSeed 1; {code}")
    last = len(table.hilbert_function) - 1
    expected = oracle.evaluate(f"I = ({code}); hilbertFunction({last}, I)")
    assert table.hilbert_function[last] == int(expected)
