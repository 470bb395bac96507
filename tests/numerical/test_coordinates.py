"""Shifts, units and extra digits must not change a table."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from coordinates import moved
from floating_point import Case, verdict
from helpers import betti_by_res, slow

from m2bridge import GradedModule, power_sum
from sage_svdcomplex import (
    TooLargeError,
    UndecidedRankError,
    apolar,
    betti_table,
    equations,
    points,
)

ANGLES = np.arange(6) + 0.3
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
ON_CONIC = {(0, 0): 1, (1, 2): 1, (1, 3): 1, (2, 5): 1}
GENERAL = {(0, 0): 1, (1, 3): 4, (2, 4): 3}


def with_roots(roots):
    coefficients = np.poly(roots)
    return {(len(roots) - k, k): float(c) for k, c in enumerate(coefficients)}


@pytest.mark.parametrize("seed", range(6))
def test_affine_points_in_any_units(seed):
    random = np.random.default_rng(seed)
    for X, expected in (CIRCLE, ON_CONIC), (random.uniform(-1, 1, (6, 2)), GENERAL):
        Y = (X + random.uniform(-1000, 1000, 2)) * 10 ** random.uniform(-4, 4, 2)
        assert betti_table(points(Y, affine=True)).entries == expected
        assert betti_table(points(X * 1e-30, affine=True), rtol=1e-12).entries == expected


@pytest.mark.parametrize("seed", range(10))
def test_neither_reading_of_rtol_gives_a_wrong_table(seed):
    random = np.random.default_rng(seed)
    for X, expected in (CIRCLE, ON_CONIC), (random.uniform(-1, 1, (6, 2)), GENERAL):
        Y = np.column_stack([X + 100, np.ones(6)]) * 10 ** random.uniform(-3, 3, 3)
        noise = 1e-11 * random.uniform(-0.5, 0.5, Y.shape)
        for sizes in Y, np.linalg.norm(Y, axis=1, keepdims=True):
            assert verdict(points(Y + noise * sizes), expected, 1e-11) != "wrong"


def test_points_far_from_the_origin_and_on_a_short_arc():
    far = np.random.default_rng(0).uniform(-1, 1, (10, 2)) + 1000
    assert betti_table(points(far, affine=True), rtol=1e-10).totals == [1, 5, 4]
    exact = [[Fraction(t, 21) ** k for k in (4, 3, 1, 0)] for t in range(20)]
    assert betti_table(points(np.array(exact, dtype=float))) == betti_table(points(exact))


def test_a_coordinate_that_is_only_noise():
    noise = np.random.default_rng(0).standard_normal((6, 1))
    in_a_plane = betti_table(points(np.hstack([CIRCLE, 0 * noise]), affine=True))
    assert in_a_plane[1, 1] == 1
    for size, rtol in (1e-11, 1e-10), (1e-11, None), (1e-17, None):
        noisy = points(np.hstack([CIRCLE, size * noise]), affine=True)
        with pytest.raises(UndecidedRankError, match="coordinate 2") as caught:
            betti_table(noisy, rtol=rtol)
        assert "write 0" in str(caught.value)
        assert str(in_a_plane.totals) in str(caught.value)
        assert betti_table(noisy, rtol=0).totals == [1, 4, 5, 2]


def test_what_rounding_left_of_zeros_is_not_scaled_up():
    random = np.random.default_rng(0)
    lines = random.integers(1, 99, (8, 4)) * np.repeat(np.repeat(np.eye(2, dtype=int), 2, 1), 4, 0)
    dusty = lines + 1e-15 * random.standard_normal(lines.shape)
    assert betti_table(points(dusty)) == betti_table(points(lines))


@pytest.mark.parametrize("unit", [1e-4, 1e-9, 1e7])
def test_small_roots_are_not_common_roots(unit):
    odd, even = unit * np.array([1, 3, 5, 7]), unit * np.array([2, 4, 6, 8])
    coprime = equations([with_roots(odd), with_roots(even)])
    assert betti_table(coprime).entries == {(0, 0): 1, (1, 4): 2, (2, 8): 1}
    one_in_common = equations([with_roots(odd), with_roots([odd[1], *even[1:]])])
    assert betti_table(one_in_common).entries == {(0, 0): 1, (1, 4): 2, (2, 7): 1}
    assert verdict(coprime, betti_table(coprime).entries, 1e-12) != "wrong"


@pytest.mark.parametrize(
    ("summands", "n", "degree"), [(5, 4, 4), (9, 3, 5), *slow((12, 4, 4), (7, 5, 3))]
)
def test_no_shift_of_a_form_gives_a_wrong_table(summands, n, degree):
    case = Case("", "", power_sum(summands, n, degree, seed=1))
    expected = betti_table(apolar(case.exact)).entries
    outcomes = [
        verdict(moved(case, shift, 4, 1).in_floats(), expected) for shift in 10.0 ** np.arange(8)
    ]
    assert (outcomes[0], "wrong" in outcomes) == ("right", False)


def precise(x):
    return mpmath.mpf(x.numerator) / x.denominator


@pytest.mark.parametrize("rtol", [None, 1e-50])
@pytest.mark.parametrize("gap", [0, Fraction(1, 10**20)])
def test_points_with_more_digits(gap, rtol):
    X = [[Fraction(t * t, 9) + gap * (t == 0), Fraction(t, 3), Fraction(1)] for t in range(-2, 4)]
    with mpmath.workdps(60):
        data = points([[precise(x) * mpmath.mpc(1, k) for x in p] for k, p in enumerate(X)])
    assert betti_table(data, rtol=rtol).entries == (GENERAL if gap else ON_CONIC)
    assert betti_table(data, rtol=1e-12).entries == ON_CONIC
    assert betti_table(points(X), rtol=1e-40).entries == (GENERAL if gap else ON_CONIC)


@pytest.mark.parametrize("gap", ["0", "1/10^25"])
def test_forms_and_equations_with_more_digits(oracle, gap):
    def forms(code):
        columns = GradedModule(code).columns()
        with mpmath.workdps(50):
            return [{e: precise(c) for _, e, c in column} for column in columns]

    code = f"QQ[x,y,z]; ideal((x + y/3)*(z - x/7), (x + y/3)*(y + z) + {gap}*z^2, x^3/3 - y*z^2)"
    assert betti_table(equations(forms(code))).entries == betti_by_res(oracle, code)
    form = f"x^4/3 + (x + y)^4/7 + (y - z)^4 + {gap}*(x + 2*y + 5*z)^4"
    expected = betti_by_res(oracle, f"QQ[x,y,z]; inverseSystem({form})")
    assert betti_table(apolar(*forms(f"QQ[x,y,z]; ideal({form})"))).entries == expected


def test_digits_that_the_data_do_not_have():
    with pytest.raises(UndecidedRankError, match="the data have 53 bits"):
        betti_table(points(CIRCLE, affine=True), rtol=1e-50)
    with mpmath.workdps(60):
        table = betti_table(points(mpmath.matrix(CIRCLE.tolist()), affine=True))
    assert (table.entries, table.assumed_error) == (ON_CONIC, "rounding to 53 bits")


def test_the_size_limit_of_high_precision(monkeypatch):
    monkeypatch.setattr("sage_svdcomplex.numerical.digits.SIDE_LIMIT", 5)
    with mpmath.workdps(40):
        data = points([[mpmath.cos(t), mpmath.sin(t)] for t in range(6)], affine=True)
    with pytest.raises(TooLargeError, match="rtol of 1e-15"):
        betti_table(data, rtol=1e-30)
    assert betti_table(data, rtol=1e-15).entries == ON_CONIC
    with pytest.raises(TooLargeError, match=r"could raise the rank.*rtol=1e-15 gives.*\[1, 2, 1\]"):
        betti_table(data)
    with mpmath.workdps(40):
        general = points([[mpmath.cos(t), mpmath.sqrt(t)] for t in range(6)], affine=True)
    with pytest.warns(UserWarning, match="rounded to doubles"):
        table = betti_table(general)
    assert (table.entries, table.assumed_error) == (GENERAL, "rounding to 53 bits")
