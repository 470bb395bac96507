"""Data with no stated error are answered rightly, or the error offers each answer."""

import itertools
import re
from collections import Counter
from fractions import Fraction
from functools import reduce

import mpmath
import numpy as np
import pytest
from floating_point import (
    UNSTATED_NOISE,
    UNSTATED_ROUNDING,
    cases,
    exact_table,
    rounding_to,
    verdict,
)

from sage_svdcomplex import (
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
from sage_svdcomplex.paper.published import GORENSTEIN

ANGLES = np.random.default_rng(0).uniform(0, 6.28, 300)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def normal(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


def affine(X):
    return points(X, affine=True)


def power_sum(forms, degree):
    return sum(reduce(np.multiply.outer, degree * [a]) for a in np.asarray(forms))


def offered(data):
    """The totals for each option that the error recommends, once following it has given them."""
    with pytest.raises(UndecidedRankError) as caught:
        betti_table(data)
    offers = re.findall(r"rtol=(\S+) gives the table with totals (\[.*?\])", str(caught.value))
    tables = [betti_table(data, rtol=float(rtol)).totals for rtol, _ in offers]
    assert list(map(str, tables)) == [totals for _, totals in offers]
    return tables


@pytest.mark.parametrize("step", [6, pytest.param(1, marks=pytest.mark.slow)])
def test_the_families(oracle, step):
    noisy = Counter()
    rounded = Counter()
    for k, case in list(enumerate(cases(101)))[9::step]:
        expected = exact_table(oracle, case.code)
        noisy.update(verdict(case.turned(d, k), expected) for d in UNSTATED_NOISE.values())
        rounded.update(verdict(case.turned(d, k), expected) for d in UNSTATED_ROUNDING.values())
    assert set(noisy) == {"right", "undecided"}
    assert rounded["wrong"] == 0
    assert rounded["right"] >= 0.9 * rounded.total()


@pytest.mark.parametrize(
    ("X", "error"),
    [
        (CIRCLE[:8].round(4), "4 decimal places"),
        (CIRCLE[:8].round(8).tolist(), "8 decimal places"),
        (CIRCLE[:8].astype("float32").tolist(), "24 bits"),
        (
            [[float(f"{x:.6e}") for x in row] for row in CIRCLE[:8] * [1e5, 3]],
            "7 significant digits",
        ),
        (((CIRCLE[:8] + 0.5) * (0.6 + 0.7j)).round(7), "7 decimal places"),
    ],
)
def test_the_rounding_that_points_show_is_their_error(X, error):
    table = betti_table(affine(X))
    assert table.entries == {(0, 0): 1, (1, 2): 1, (1, 4): 1, (2, 6): 1}
    assert table.assumed_error == f"rounding to {error}"
    assert len(vanishing_forms(affine(X), 2)) == 1
    assert minimal_resolution(affine(X)).betti.entries == table.entries
    assert betti_table(affine(X), rtol=0).totals == [1, 3, 2]


def test_a_rounded_tensor_and_rounded_equations():
    table = betti_table(apolar(power_sum(normal(0, 4, 3), 4).round(7)))
    assert table.hilbert_function == [1, 3, 4, 3, 1]
    rows = [np.poly([np.e / 3, *normal(seed, 3)]).round(8) for seed in (1, 2)]
    one_common_root = equations([{(4 - k, k): c for k, c in enumerate(row)} for row in rows])
    assert betti_table(one_common_root).entries == {(0, 0): 1, (1, 4): 2, (2, 7): 1}


def test_a_few_long_decimals_may_be_typed_or_rounded():
    assert betti_table(affine([[0, 0], [1, 0], [0.5, 0.8660]])).totals == [1, 3, 2]
    assert betti_table(affine([[0, 0], [1, 0], [0.5, 0.86603]])).totals == [1, 3, 2]
    assert offered(affine([[0, 0], [3, 1], [1, 0.333333]])) == [[1, 2, 1], [1, 3, 2]]


def test_short_numbers_are_as_typed():
    assert betti_table(affine([[0, 0], [1, 0], [2, 1e-9]])).totals == [1, 3, 2]


def with_three_on_a_line():
    X = normal(0, 6, 3)
    X[2] = 0.3 * X[0] + 0.7 * X[1]
    return X


@pytest.mark.parametrize("noise", [1e-12, 1e-8, 1e-6])
@pytest.mark.parametrize(
    ("exact", "X"),
    [
        ([[t, t * t] for t in range(8)], CIRCLE[:8]),
        ([[t, 2 * t] for t in range(5)], normal(1, 5, 1) * [1, 2] + 3),
        ([[0, 0], [1, 0], [0, 1]], normal(2, 3, 2)[[0, 1, 2, 1]]),
        (
            [[0, 0, 0], [3, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [2, 5, 7]],
            with_three_on_a_line(),
        ),
    ],
    ids=["conic", "line", "repeat", "three on a line"],
)
@pytest.mark.filterwarnings("ignore:points that agree")
def test_noisy_points_get_both_answers(exact, X, noise):
    data = affine(X + noise * normal(3, *X.shape))
    special, general = offered(data)
    assert special == betti_table(affine(exact)).totals
    assert general == betti_table(affine(np.rint(1000 * normal(4, *X.shape)).astype(int))).totals
    with pytest.raises(UndecidedRankError, match="rtol=0"):
        minimal_resolution(data)


def test_noise_is_seen_under_a_finer_rounding():
    X = (CIRCLE[:8] + 1e-7 * normal(0, 8, 2)).round(12)
    assert offered(affine(X)) == [[1, 2, 1], [1, 3, 2]]


def test_noisy_samples_and_their_forms():
    data = samples(CIRCLE + 1e-9 * normal(0, 300, 2), affine=True)
    assert offered(data)[0] == [1, 1]
    with pytest.raises(UndecidedRankError, match=r"gives 1 form\b.*rtol=0 gives 0 forms"):
        vanishing_forms(data, 2)


@pytest.mark.parametrize("mask", [[1, 1, 1], [1, 1, 0]])
def test_a_noisy_form_in_fewer_variables(mask):
    tensor = power_sum(normal(0, 2, 3) * mask, 4)
    noise = power_sum(normal(1, 15, 3), 4)
    special, general = offered(apolar(tensor + 1e-9 * noise))
    assert special == betti_table(apolar({(4, 0, 0): 1, (0, 4, 0): 1})).totals
    assert general == [1, 7, 7, 1]


def test_noise_among_true_zeros_is_not_taken_for_units():
    X = normal(0, 8, 4) * np.repeat(np.repeat(np.eye(2), 2, 1), 4, 0)
    X[:, 3] += 1e-9 * normal(1, 8)
    with pytest.raises(UndecidedRankError, match="may be noise"):
        betti_table(points(X))


@pytest.mark.parametrize("unit", [1e-4, 1e-6, 1e-7, 1e-9, 1e-30])
def test_no_coordinate_is_zero_because_of_its_units(unit):
    X = normal(0, 6, 3)
    expected = betti_table(affine(np.rint(1000 * X).astype(int))).entries
    allowed = {"right"} if unit == 1e-4 else {"right", "undecided"}
    assert verdict(affine(X * [1, 1, unit]), expected, 1e-8) in allowed
    assert verdict(affine((X * [1, 1, max(unit, 1e-8)]).round(8)), expected) in allowed


@pytest.mark.parametrize("seed", range(8))
def test_no_variable_is_absent_because_of_its_units(seed):
    units = 10.0 ** np.random.default_rng(seed).choice([-6, 0, 6], 4)
    cubic = [
        {(1, 0, 1, 0): 1, (0, 2, 0, 0): -1},
        {(0, 1, 0, 1): 1, (0, 0, 2, 0): -1},
        {(1, 0, 0, 1): 1, (0, 1, 1, 0): -1},
    ]
    scaled = equations([{e: c * (units**e).prod() for e, c in f.items()} for f in cubic])
    assert verdict(scaled, {(0, 0): 1, (1, 2): 3, (2, 3): 2}, 1e-12) != "wrong"
    forms = np.rint(100 * normal(seed, 5, 4)).astype(int)
    expected = betti_table(apolar(power_sum(forms, 3))).entries
    assert verdict(apolar(power_sum(forms * units, 3)), expected, 1e-12) != "wrong"


def test_a_search_that_the_sample_ends_is_partial():
    X = np.column_stack([CIRCLE, np.cos(7 * ANGLES)])
    with pytest.warns(UserWarning, match="partial.*more points"):
        table = betti_table(samples(X[:60], affine=True))
    assert (table.entries, (1, 7) in table.window) == ({(0, 0): 1, (1, 2): 1}, False)
    table = betti_table(samples(X, affine=True))
    assert (table.entries, table.is_partial) == (
        {(0, 0): 1, (1, 2): 1, (1, 7): 1, (2, 9): 1},
        False,
    )


@pytest.mark.parametrize("rtol", [None, 1e-14])
def test_the_sextic_of_a_four_bar_linkage(rtol):
    crank = np.exp(1j * np.random.default_rng(0).uniform(-np.pi, np.pi, 600))
    distance = abs(3 - crank)
    along = (distance**2 + 3**2 - 2.5**2) / (2 * distance)
    rocker = crank + (3 - crank) / distance * (along + 1j * np.sqrt(9 - along**2))
    pen = crank + (rocker - crank) * (0.4 + 0.6j)
    table = betti_table(samples(np.column_stack([pen.real, pen.imag]), affine=True), rtol=rtol)
    assert (table.entries, table.is_partial) == ({(0, 0): 1, (1, 6): 1}, False)


@pytest.mark.parametrize("seed", range(4))
def test_a_thin_subspace_is_found(seed):
    directions = np.linalg.qr(normal(seed, 6, 4))[0].T
    X = (normal(seed + 9, 40, 4) * [2, 1, 0.5, 0.02] @ directions + 0.3).round(4)
    assert betti_table(samples(X, affine=True), degree_limit=1).entries == {(0, 0): 1, (1, 1): 2}


def long(rows, digits):
    with mpmath.workdps(digits):
        return points([[mpmath.mpf(x.numerator) / x.denominator for x in row] for row in rows])


def test_no_digit_of_many_long_points_is_dropped():
    integers = np.random.default_rng(0).integers(-(10**6), 10**6, (22, 8)).tolist()
    X = [[Fraction(n, 999983) for n in row] for row in integers]
    X[2] = [a + b + Fraction(k == 0, 10**30) for k, (a, b) in enumerate(zip(*X[:2], strict=True))]
    with pytest.raises(TooLargeError, match=r"could raise the rank of a Koszul map; .*rtol=1e-15"):
        betti_table(long(X, 50))


def test_no_digit_past_the_limit_of_precision_is_dropped():
    X = [[Fraction(t, 3), Fraction(t * t, 7), Fraction(1)] for t in range(6)]
    X[1][1] += Fraction(1, 10**280)
    with pytest.raises(TooLargeError, match="at most 800 bits") as caught:
        betti_table(long(X, 300))
    rtol = float(re.search(r"rtol=(\S+) gives", str(caught.value))[1])
    assert betti_table(long(X, 300), rtol=rtol).totals == [1, 2, 1]
    X[1][1] += Fraction(1, 10**100)
    assert betti_table(long(X, 300)).totals == [1, 4, 3]


def test_no_digit_of_exact_samples_is_dropped():
    X = [[t, t * t + Fraction(t**3, 10**30)] for t in map(Fraction, range(-20, 20))]
    with pytest.raises(UndecidedRankError, match="exact samples it is higher"):
        vanishing_forms(samples(X, affine=True), 2)
    assert vanishing_forms(samples(X, affine=True), 2, rtol=1e-100) == []


def test_no_digit_of_long_doubles_is_dropped():
    t = np.arange(6, dtype=np.longdouble) / 7
    X = np.column_stack([t, t * t])
    assert betti_table(affine(X)).totals == [1, 2, 1]
    X[1, 1] += 2000 * np.finfo(np.longdouble).eps
    assert betti_table(affine(X)).totals == [1, 4, 3]
    assert betti_table(affine(X), rtol=1e-10).totals == [1, 2, 1]


def test_an_exact_equation_among_rounded_ones():
    forms = [{(1, 0, 0): 1, (0, 1, 0): 10**400}, {(1, 0, 0): 0.123456, (0, 0, 1): 1.0}]
    assert betti_table(equations(forms)).totals == [1, 2, 1]


def test_a_small_koszul_value_does_not_sink_into_the_rounding():
    # By chance, this sum of 18 powers is within its rounding of one with a further syzygy.
    case = next(itertools.islice(cases(7), 7, None))
    with pytest.raises(UndecidedRankError, match="no clear gap"):
        betti_table(case.turned(rounding_to(6), 707))
    assert betti_table(case.turned(rounding_to(9), 707)).entries == GORENSTEIN
