import itertools
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from coordinates import moved
from floating_point import NOISE_LEVELS, cases, exact_table, verdict
from helpers import betti_by_res
from scipy.stats import unitary_group

from m2bridge import power_sum
from sage_svdcomplex import (
    InputError,
    UndecidedRankError,
    apolar,
    betti_table,
    equations,
    points,
    samples,
)
from sage_svdcomplex.paper.published import GORENSTEIN

ANGLES = np.arange(6) + 0.3
CONIC = np.column_stack([np.cos(ANGLES), np.sin(ANGLES), np.ones(6)])
ON_CONIC = {(0, 0): 1, (1, 2): 1, (1, 3): 1, (2, 5): 1}
GENERAL = {(0, 0): 1, (1, 3): 4, (2, 4): 3}


def off_conic(gap):
    return points(CONIC + gap * np.eye(6, 3))


@pytest.mark.parametrize("step", [9, pytest.param(1, marks=pytest.mark.slow)])
def test_the_families(oracle, step):
    counts = Counter()
    for k, case in list(enumerate(list(cases(100))[7:]))[::step]:
        expected = exact_table(oracle, case.code)
        for noise in NOISE_LEVELS:
            counts[noise, verdict(case.with_noise(noise, 0), expected, noise)] += 1
        counts[None, verdict(moved(case, 1000, 4, k).in_floats(), expected)] += 1
    assert {outcome for _, outcome in counts} <= {"right", "undecided"}
    for noise in 1e-10, None:
        assert counts[noise, "undecided"] <= 0.05 * counts[noise, "right"]


def test_eleven_points_break_the_minimal_resolution_conjecture():
    table = betti_table(points(np.random.default_rng(0).standard_normal((11, 7))), rtol=1e-10)
    assert (table[3, 5], table[4, 5], table.hilbert_function) == (1, 5, [1, 7, 11])


def test_the_gorenstein_example_without_macaulay2(monkeypatch):
    monkeypatch.setenv("M2BRIDGE_EXECUTABLE", "/nonexistent")
    table = betti_table(apolar({e: float(c) for e, c in power_sum(18).items()}))
    assert (table.entries, table.status, table.hilbert_function) == (
        GORENSTEIN,
        "numerical",
        [1, 8, 18, 8, 1],
    )
    assert table.margins["the catalecticant of degree 2"].ratio >= table.margin > 1e4


@pytest.mark.parametrize("seed", range(5))
def test_coordinates_scales_and_repeats_do_not_matter(seed):
    random = np.random.default_rng(seed)
    X = np.vstack([CONIC, CONIC[:2]]) @ unitary_group.rvs(3, random_state=seed)
    scales = 10 ** random.uniform(-200, 200, (8, 1)) * np.exp(1j * random.uniform(0, 7, (8, 1)))
    with pytest.warns(UserWarning, match="6 of 8 are left.* 0 and 6"):
        assert betti_table(points(X * scales), rtol=1e-12).entries == ON_CONIC


def test_a_tensor_in_any_unitary_coordinates(oracle):
    forms = np.array([[1, 0, 0], [0, 1, 0], [1, 1, 0], [0, 0, 1]])
    expected = betti_by_res(oracle, "QQ[s,t,u]; inverseSystem(s^4 + t^4 + (s+t)^4 + u^4)")
    for L in forms, forms @ unitary_group.rvs(3, random_state=0):
        table = betti_table(apolar(np.einsum("ai,aj,ak,al->ijkl", L, L, L, L)))
        assert (table.entries, table.status == "numerical") == (expected, L is not forms)


def test_the_table_jumps_through_a_band_of_doubt():
    outcomes = []
    for gap in np.geomspace(1e-2, 1e-13, 45):
        try:
            outcomes.append(betti_table(off_conic(gap), rtol=1e-9).entries)
        except UndecidedRankError as error:
            assert "degree 2" in error.place or "strand" in error.place
            assert "times more accurate" in str(error)
            outcomes.append(None)
    assert [outcome for outcome, _ in itertools.groupby(outcomes)] == [GENERAL, None, ON_CONIC]


def test_points_that_nearly_coincide():
    with pytest.raises(UndecidedRankError, match="points 0 and 1"):
        betti_table(points([[1, 0], [1, 2e-7], [0, 1]]), rtol=1e-8)


def test_exact_data_take_the_exact_route():
    X = [[1, t, t * t + Fraction(t == 0, 10**40)] for t in range(6)]
    table = betti_table(points(X))
    assert (table.entries, table.status) == (GENERAL, "proved")
    assert betti_table(points(X), rtol=1e-12).entries == ON_CONIC


@pytest.mark.parametrize(
    "generators",
    [
        "x*y, x*z, y*z",
        "x^2, x*y",
        "x^2, y^2, z^3",
        "x*z - y^2, x^3, x^2*y, x^2*z - x*y^2",
        "x + 2*y",
        "x, y, z",
        "x^3*y - z^4, x*z",
        "0*x",
        "1 + 0*x",
    ],
)
@pytest.mark.parametrize("field", ["RR", "CC"])
def test_equations_from_macaulay2(oracle, field, generators):
    unit = {"RR": "0.3", "CC": "ii"}[field]
    code = f"{field}[x,y,z]; sub(ideal({generators}), {{x => x + {unit}*z, y => y - 0.7*x}})"
    table = betti_table(code, rtol=1e-12)
    assert (table.entries, table.is_partial) == (
        betti_by_res(oracle, f"QQ[x,y,z]; ideal({generators})"),
        False,
    )


def test_equations_through_a_degree():
    data = equations([{(3, 0, 0): 1.0, (0, 1, 2): 0.5}, {(0, 3, 0): 1.0, (1, 0, 2): 0.25}])
    for degree in range(9):
        table = betti_table(data, degree_limit=degree)
        assert table.is_partial == (degree < 6)
        assert table.entries == {
            cell: n for cell, n in {(0, 0): 1, (1, 3): 2, (2, 6): 1}.items() if cell[1] <= degree
        }


@pytest.mark.parametrize("X", [[[2.0]], [[1.0, 2.0, 3.0]], [[1.0, 0.0], [0.0, 1.0]]])
def test_very_few_points(X):
    assert betti_table(points(X)) == betti_table(points(np.array(X, dtype=int)))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: points([[1.0, 2.0], [0.0, 0.0]]), "row 1"),
        (lambda: points([[1.0, np.nan]]), "NaN"),
        (lambda: points([[1.0, 2.0], [3.0]]), "different lengths"),
        (lambda: points([1.0, 2.0]), "one point a row"),
        (lambda: apolar({(2, 0): 1.0, (1, 0): 1.0}), "homogeneous"),
        (lambda: apolar({(2, 0): 0.0}), "nonzero"),
        (lambda: apolar({(2, -1): 1.0}), "exponent"),
        (lambda: apolar(np.triu(np.ones((3, 3)))), "symmetric"),
        (lambda: equations([{(1, 0): 1.0}, {(1,): 1.0}]), "number of variables"),
        (lambda: betti_table(points(CONIC), certify=True), "inexact"),
    ],
)
def test_bad_data(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_the_names_of_coordinates_are_kept():
    named = replace(points([[1.5, 2.5], [0.5, 3.5]], affine=True), names=("s", "t"))
    assert points(named).names == samples(named).points.names == ("s", "t")
    assert points([[1.5, 2.5]]).names is None
    assert samples(named).variable_names() == ("s", "t", "h")
    assert replace(named, names=("h", "h0")).variable_names() == ("h", "h0", "h1")
    assert replace(named, names=("a", "b", "c"), affine=False).variable_names() == ("a", "b", "c")
