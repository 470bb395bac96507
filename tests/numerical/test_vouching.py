"""A table that the data do not bear out is partial or undecided."""

import math
from functools import reduce

import mpmath
import numpy as np
import pytest
from varieties import VARIETIES

from sage_svdcomplex import (
    UndecidedRankError,
    apolar,
    betti_table,
    equations,
    points,
    samples,
    vanishing_forms,
)
from sage_svdcomplex.arithmetic.precise import mpfr
from sage_svdcomplex.numerical import digits


def test_a_complex_zero_as_a_pivot():
    A = np.array([[0, 1j], [2j, 0], [0, 0]])
    with mpfr.working(100):
        assert digits.spectrum(mpfr.precise(A) * (1 + 0j)) == pytest.approx([2, 1])


def test_roots_of_unity_with_more_digits():
    # They are the complete intersection x^3 = y^3 = z^3.
    with mpmath.workdps(32):
        roots = [mpmath.expjpi(mpmath.mpf(2 * k) / 3) for k in range(3)]
        grid = points([[a, b] for a in roots for b in roots], affine=True)
    assert betti_table(grid, rtol=1e-29).entries == {(0, 0): 1, (1, 3): 2, (2, 6): 1}


@pytest.mark.slow
def test_the_cyclic_5_roots_with_more_digits():
    with mpmath.workdps(32):
        roots = [mpmath.expjpi(mpmath.mpf(2 * k) / 5) for k in range(5)]
        a, b = (-3 + mpmath.sqrt(5)) / 2, (-3 - mpmath.sqrt(5)) / 2
        rows = [[roots[s * k % 5] for k in range(5)] for s in range(1, 5)]
        rows += [r[s:] + r[:s] for r in ([1, 1, 1, a, b], [1, 1, 1, b, a]) for s in range(5)]
        X = [[w * x for x in row] for row in rows for w in roots]
    assert betti_table(points(X, affine=True), rtol=1e-29).totals == [1, 8, 23, 31, 20, 5]


def at_100_bits(x):
    with mpmath.workprec(100):
        return +x


@pytest.mark.parametrize(
    ("shorten", "bits"),
    [(float, 53), (np.float32, 24), (lambda x: mpmath.mpf(float(x)), 53), (at_100_bits, 100)],
)
def test_short_numbers_among_long_ones(shorten, bits):
    with mpmath.workdps(50):
        X = [[shorten(mpmath.cos(k)), mpmath.sin(k)] for k in range(12)]
        a, b = mpmath.sqrt(2), mpmath.sqrt(3)
        square = {(2, 0): a * a / 7, (1, 1): shorten(2 * a * b / 7), (0, 2): b * b / 7}
        lines = [{(1, 0): a, (0, 1): b}, {(1, 0): shorten(a / 7), (0, 1): shorten(b / 7)}]
        table = betti_table(points(X[:6], affine=True))
        assert (table.totals, table.assumed_error) == ([1, 2, 1], f"rounding to {bits} bits")
        assert betti_table(samples(X, affine=True)).entries == {(0, 0): 1, (1, 2): 1}
        assert betti_table(apolar(square)).hilbert_function == [1, 1, 1]
        assert betti_table(equations(lines)).totals == [1, 1]


def test_a_double_among_long_numbers_cannot_meet_a_small_rtol():
    with mpmath.workdps(50):
        mixed = points([[math.cos(k), mpmath.sin(k)] for k in range(6)], affine=True)
        exact = points(
            [[k / 2, mpmath.pi * k * k + 1e-30 * mpmath.mpf(k == 1)] for k in range(6)], affine=True
        )
    with pytest.raises(UndecidedRankError, match="the data have 53 bits"):
        betti_table(mixed, rtol=1e-40)
    assert betti_table(exact, rtol=1e-40).totals == [1, 4, 3]


def test_rows_of_short_floats():
    rows = [np.float32([math.cos(k), math.sin(k)]) for k in range(6)]
    assert betti_table(points(rows, affine=True)).totals == [1, 2, 1]


def power_sum(forms, degree):
    return sum(reduce(np.multiply.outer, degree * [np.array(a)]) for a in forms)


def test_a_long_tensor_keeps_its_digits():
    with mpmath.workdps(50):
        T = power_sum([[mpmath.sqrt(2), mpmath.pi]], 3)
    assert betti_table(apolar(T), rtol=1e-40).hilbert_function == [1, 1, 1, 1]


def test_scaling_does_not_hide_a_value_of_a_catalecticant():
    octic = apolar(power_sum([(3.0, 1), (6, 1), (5, 3), (5, -3)], 8))
    with pytest.raises(UndecidedRankError, match="times the error in the data as given"):
        betti_table(octic, rtol=6e-7)
    assert betti_table(octic, rtol=1e-9).hilbert_function == [1, 2, 3, 4, 4, 4, 3, 2, 1]


def test_whitening_does_not_hide_that_points_are_off_a_conic():
    decided = 0
    for seed in range(150):
        random = np.random.default_rng(seed)
        u = random.uniform(-1, 1, 7) + random.uniform(-3, 3)
        X = np.column_stack([u**0, u, u * u]) * 10 ** random.uniform(-1, 1, 3)
        X = X / np.linalg.norm(X, axis=1)[:, None] + 1e-5 * random.normal(size=X.shape)
        sixth = np.linalg.svd(np.einsum("ai,aj->aij", X, X).reshape(7, 9))[1][5]
        try:
            forms = vanishing_forms(points(X), 2, rtol=sixth / random.choice([12, 20, 50, 300]))
        except UndecidedRankError:
            continue
        assert forms == []
        decided += 1
    assert decided > 30


def plane_curve(s, degree):
    return samples(np.column_stack([s, s**degree, 0.3 * s + 0.2 * s**degree + 0.5]), affine=True)


def test_an_undecided_degree_leaves_a_partial_table():
    random = np.random.default_rng(0)
    quartic = plane_curve(random.uniform(-1, 1, 1000), 4)
    s = random.normal(size=1000)
    pq = np.vander(s, 9) @ random.normal(size=(9, 2))
    on_a_quadric = samples(np.column_stack([pq, pq * s[:, None]]))
    for data, rtol, degree in (quartic, 1e-5, 1), (on_a_quadric, 1e-14, 2):
        with pytest.warns(UserWarning, match="partial.*cannot decide the rank"):
            table = betti_table(data, rtol=rtol)
        assert (table.entries, table.is_partial) == ({(0, 0): 1, (1, degree): 1}, True)
    table = betti_table(quartic, rtol=1e-12)
    assert table.entries == {(0, 0): 1, (1, 1): 1, (1, 4): 1, (2, 5): 1}
    assert not table.is_partial


def test_a_degree_limit_that_is_not_reached_is_not_claimed():
    quartic = plane_curve(np.random.default_rng(0).uniform(-1, 1, 1000), 4)
    with pytest.warns(UserWarning, match="partial"):
        table = betti_table(quartic, rtol=1e-5, degree_limit=6)
    assert (1, 4) not in table.window


def test_lone_points_do_not_end_the_search_in_silence():
    septic = plane_curve(np.random.default_rng(1).lognormal(size=300), 7)
    with pytest.warns(UserWarning, match="partial"):
        assert (1, 7) not in betti_table(septic, rtol=1e-13).window


def unit_trace_matrices(count, size):
    """Symmetric matrices of corank 1: a hyperplane section of the determinant."""
    A = np.random.default_rng(0).normal(size=(count, size, size - 1))
    M = A @ A.transpose(0, 2, 1)
    M /= np.trace(M, axis1=1, axis2=2)[:, None, None]
    i, j = np.triu_indices(size)
    return samples(M[:, i, j], affine=True)


@pytest.mark.slow
def test_a_quartic_in_a_hyperplane():
    with pytest.warns(UserWarning, match="partial.*limit of size"):
        table = betti_table(unit_trace_matrices(2000, 4), rtol=1e-14)
    assert table.entries == {(0, 0): 1, (1, 1): 1, (1, 4): 1, (2, 5): 1}


def test_a_search_that_stops_for_its_cost_is_partial(monkeypatch):
    monkeypatch.setattr("sage_svdcomplex.numerical.varieties.HORIZON", 6)
    data, whole = unit_trace_matrices(500, 3), {(0, 0): 1, (1, 1): 1, (1, 3): 1, (2, 4): 1}
    table = betti_table(data, rtol=1e-13)
    assert (table.entries, table.is_partial) == (whole, False)
    for name, limit, entries in (
        ("TEST_LIMIT", 200, 4),
        ("COLUMN_LIMIT", 200, 4),
        ("COLUMN_LIMIT", 100, 2),
    ):
        monkeypatch.setattr(f"sage_svdcomplex.numerical.varieties.{name}", limit)
        with pytest.warns(UserWarning, match="partial.*limit"):
            table = betti_table(data, rtol=1e-13)
        assert (table.entries, table.is_partial) == (dict(list(whole.items())[:entries]), True)


def test_a_curve_whose_error_grows_fast_is_searched_to_the_end():
    octic = samples(VARIETIES["rational normal curve of degree 8"].noisy(200, 0))
    table = betti_table(octic, rtol=1e-10)
    assert (table.through_degree, table.is_partial) == (12, False)
    assert table.hilbert_function == [8 * q + 1 for q in range(13)]
