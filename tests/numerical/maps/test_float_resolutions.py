import itertools
import tracemalloc
from collections import Counter

import mpmath
import numpy as np
import pytest
from float_resolutions import (
    at_a_point,
    column_norms,
    gorenstein,
    on_form,
    on_points,
    trials,
    value,
)
from helpers import BENCHMARKS
from varieties import VARIETIES

from m2bridge import power_sum
from sage_svdcomplex import (
    InputError,
    TooLargeError,
    UndecidedRankError,
    apolar,
    betti_table,
    equations,
    minimal_resolution,
    points,
    samples,
    vanishing_forms,
)


def normal(seed, *shape, is_complex=False):
    parts = np.random.default_rng(seed).standard_normal((2, *shape))
    return parts[0] + 1j * parts[1] if is_complex else parts[0]


def checked(data, **options):
    """The resolution, once it is seen to be a minimal one with the degrees of the table."""
    F = minimal_resolution(data, **options)
    assert F.status == "numerical" and F.betti == betti_table(data, **options)
    assert Counter((i, d) for i in range(F.length + 1) for d in F.degrees(i)) == F.betti.entries
    for i in range(1, F.length + 1):
        rows, columns, exponents, _ = F.terms(i)
        degrees = np.array(F.degrees(i))[columns] - np.array(F.degrees(i - 1))[rows]
        assert (exponents.sum(axis=1) == degrees).all() and degrees.min() > 0
        assert (np.diff(columns) >= 0).all()
    assert list(F.error_bounds) == list(range(1, F.length + 1))
    assert list(F.residuals) == list(range(1, F.length))
    largest, least = at_a_point(F, normal(99, F.terms(1).exponents.shape[1]))
    assert largest < 1 < least
    return F


@pytest.mark.parametrize("seed", range(16))
def test_points_in_any_subspace(seed):
    random = np.random.default_rng(seed)
    count, n = random.integers([1, 2], [12, 6])
    span, is_complex = random.integers(2, n + 1), seed % 3 == 0
    X = normal(seed, count, span, is_complex=is_complex) @ normal(seed + 100, span, n)
    F = checked(points(X * 10 ** random.uniform(-50, 50, (count, 1))))
    assert on_points(F, X) < 1 and max(F.error_bounds.values()) < 1e-7
    assert {F.terms(i).coefficients.dtype for i in range(1, F.length + 1)} == {X.dtype}
    assert np.allclose(column_norms(F, F.length), 1)


def test_the_maps_are_in_the_users_coordinates_and_units():
    angles = np.arange(40.0)
    X = np.column_stack([1e-4 * (np.cos(angles) + 30), 1e4 * (np.sin(angles) - 20)])
    _, _, exponents, coefficients = checked(samples(X, affine=True)).terms(1)
    circle = dict(zip(map(tuple, exponents.tolist()), coefficients, strict=True))
    expected = {(2, 0, 0): 1e8, (0, 2, 0): 1e-8, (1, 0, 1): -6e5, (0, 1, 1): 4e-3, (0, 0, 2): 1299}
    assert {e: circle[e] / circle[0, 0, 2] * 1299 for e in expected} == pytest.approx(expected)


@pytest.mark.parametrize("shape", [(40, 2), pytest.param((150, 3), marks=pytest.mark.slow)])
def test_high_degrees_keep_their_digits(shape):
    X = normal(0, *shape)
    F = checked(points(X))
    assert max(abs(value(F, 1, x)).max() for x in X) < 1e-13 and F.error_bounds[1] < 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_complex_forms_and_cones(seed):
    """The linear forms are thin in one direction, and from the second seed on miss another."""
    linear = normal(seed, 3 + seed, 4, is_complex=True) * [1, 1, 0.03, seed < 2]
    linear = linear @ normal(seed + 100, 4, 4, is_complex=True)
    data = apolar(np.einsum("si,sj,sk->ijk", linear, linear, linear))
    F = checked(data, rtol=1e-14)
    assert on_form(F, data.form.terms()) < 1 and F.degrees(1).count(1) == 4 - min(
        3 + seed, 3 + (seed < 2)
    )


def test_complex_equations_in_thin_coordinates():
    change = normal(0, 4, 4, is_complex=True) * [1, 1, 1, 0.01] @ normal(1, 4, 4, is_complex=True)
    X = normal(2, 100, 1, is_complex=True) ** np.arange(4) @ change
    F = checked(equations(vanishing_forms(points(X[:9]), 2, rtol=0)))
    assert F.betti.totals == [1, 3, 2] and on_points(F, X) < 1 and F.error_bounds[1] < 1e-3


def test_a_complete_intersection_keeps_its_equations():
    powers = np.eye(12, dtype=int) * np.array([5, 1, 40, 2] * 3)
    forms = [{tuple(powers[k]): 1.5, tuple(np.roll(powers[k], 4)): -0.25j} for k in range(4)]
    F = minimal_resolution(equations(forms))
    _, columns, exponents, coefficients = F.terms(1)
    found = [
        dict(zip(map(tuple, exponents[columns == j]), coefficients[columns == j], strict=True))
        for j in range(4)
    ]
    assert found == forms
    assert F.degrees(2) == [6, 45, 7, 41, 3, 42]
    largest, least = at_a_point(F, normal(0, 12))
    assert largest < 1 < least


def test_the_smallest_modules():
    assert minimal_resolution(equations([{(0, 0): 2.5}])).degrees(0) == []
    for data in equations([{(1, 1): 0.0}]), points([[2.5]]):
        F = minimal_resolution(data, rtol=1e-12)
        assert (F.length, F.degrees(0), F.generators) == (0, [0], (0,))
    assert checked(apolar({(0, 0, 0): 2.5})).betti.totals == [1, 3, 3, 1]


@pytest.mark.parametrize(
    "data",
    [
        points(normal(0, 9, 5)),
        samples(VARIETIES["rational quartic"].noisy(300, 0, 0)),
        apolar({e: c / 3 for e, c in power_sum(6, 4).items()}),
        equations([{(2, 0, 0): 1.0}, {(0, 2, 0): 1.0}, {(0, 0, 3): 1.0}]),
    ],
    ids=str,
)
def test_length_limit(data):
    whole = minimal_resolution(data)
    assert minimal_resolution(data, length_limit=0).length == 0
    for length in 1, 2:
        F = checked(data, length_limit=length)
        assert F.length == length and F.degrees(length) == whole.degrees(length)
        with pytest.raises(InputError, match="partial"):
            F.terms(length + 1)


def test_too_few_samples_give_the_rows_that_they_show():
    X = VARIETIES["rational normal curve of degree 3"].noisy(12, 0, 0)
    with pytest.warns(UserWarning, match="partial"):
        F = checked(samples(X))
    assert F.betti.is_partial and F.betti.totals == [1, 3, 2] and on_points(F, X) < 1


def off_a_line(gap):
    return [[1, 0, 0], [1, 1, 0], [0, 1, 0], [1, -1, gap], [0, 0, 1], [1, 2, 3], [2, -1, 2]]


def test_near_a_special_position_the_verdicts_are_those_of_the_table():
    def verdict(function, gap):
        try:
            return function(points(off_a_line(gap)), rtol=1e-10)
        except UndecidedRankError as error:
            return str(error)

    totals = []
    for gap in 1e-4, 1e-7, 3e-9, 1e-10, 1e-13:
        F = verdict(minimal_resolution, gap)
        assert getattr(F, "betti", F) == verdict(betti_table, gap)
        totals.append(None if isinstance(F, str) else F.betti.totals)
    assert [key for key, _ in itertools.groupby(totals)] == [[1, 3, 2], None, [1, 4, 3]]


def test_a_map_that_the_error_leaves_no_digit_of_is_refused():
    X = points(np.tile(off_a_line(1e-8), 2))
    with pytest.raises(UndecidedRankError, match=r"no digit of map 2.*length_limit=1"):
        minimal_resolution(X, rtol=1e-10)
    assert minimal_resolution(X, length_limit=1, rtol=1e-10).error_bounds[1] < 1


@pytest.mark.parametrize(("count", "space"), [(13, 2), (5, 2), (9, 3), (4, 1)])
def test_far_from_the_origin_the_generators_tell_the_points_from_others(count, space):
    on, off = np.random.default_rng(count).uniform(-1, 1, (2, count, space))
    answered = []
    for shift in 0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e7:
        try:
            F = minimal_resolution(points(on + shift, affine=True), rtol=1e-15)
        except InputError as error:
            assert "subtract their centre" in str(error)
            continue
        sizes = [[np.linalg.norm(F.at(1, [*x + shift, 1])) for x in X] for X in (on, off)]
        assert max(sizes[0]) < 1e-2 * np.median(sizes[1])
        answered.append(shift)
    assert answered[:3] == [0, 1e1, 1e2] and 1e7 not in answered


def test_a_position_that_doubles_cannot_tell_from_a_special_one_is_refused():
    with mpmath.workdps(60):
        data = points([[mpmath.mpf(x) / 3 for x in row] for row in off_a_line(1e-30)])
    assert betti_table(data, rtol=1e-50).totals == [1, 3, 2]
    with pytest.raises(UndecidedRankError, match="53 bits that the maps have"):
        minimal_resolution(data, rtol=1e-50)
    assert checked(data, rtol=1e-15).betti.totals == [1, 4, 3]


def test_maps_beyond_the_range_of_doubles_are_refused():
    huge = equations([{(2, 0): mpmath.mpf("1e400"), (0, 2): mpmath.mpf(1)}])
    uneven = apolar({(4, 0): 1e-200, (2, 2): 1.0, (0, 4): 3e200})
    for data in uneven, huge:
        assert betti_table(data).totals[0] == 1
        with pytest.raises(InputError, match="range of doubles"):
            minimal_resolution(data)


def test_the_residual_is_that_of_the_maps():
    X = normal(0, 9, 1) ** np.arange(4) + 1e-9 * normal(1, 9, 4)
    F = checked(points(X), rtol=1e-8)
    A, B = (value(F, i, normal(2, 4)) for i in (1, 2))
    assert 0.1 < np.linalg.norm(A @ B) / np.linalg.norm(A) / np.linalg.norm(B) / F.residuals[1] < 10
    assert 1e-13 < F.residuals[1] < F.error_bounds[1]


@pytest.mark.parametrize(
    "data",
    [
        points(normal(0, 20, 7)),
        equations([{tuple(2 * e): 1.0} for e in np.eye(13, dtype=int)]),
    ],
    ids=str,
)
def test_the_memory_limit_is_kept(data):
    def peak(limit):
        tracemalloc.start()
        try:
            minimal_resolution(data, memory_limit=limit)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    used = peak(None)
    with pytest.raises(TooLargeError, match=r"this resolution, with .* terms, needs about"):
        peak(used)
    assert peak(4 * used) < 4 * used


@pytest.mark.parametrize("count", [5, pytest.param(500, marks=pytest.mark.slow)])
def test_noisy_data_in_poor_coordinates(count, oracle):
    found = trials(oracle, count)
    assert [t for t in found if t.outcome == "wrong" or not t.is_as_the_table] == []
    assert [t for t in found if t.largest_share > 1] == []
    assert sum(t.outcome == "right" and t.least_share > 1 for t in found) > count / 3


@pytest.mark.slow
def test_the_papers_gorenstein_algebra():
    F = checked(gorenstein())
    assert F.betti.entries == BENCHMARKS["gorenstein18"]
    assert on_form(F, gorenstein().form.terms()) < 1 and max(F.residuals.values()) < 1e-11
