import numpy as np
import pytest

from sage_svdcomplex.arithmetic.rounding import Rounding, seen_rounding


def through(form, values):
    return np.array([float(form % x) for x in values])


def shortest_singles(values):
    return np.array([float(str(x)) for x in values.astype("float32")])


CUTS = {
    "4 places": lambda x: x.round(4),
    "8 places": lambda x: x.round(8),
    "13 places": lambda x: x.round(13),
    "%.4g": lambda x: through("%.4g", x),
    "%g": lambda x: through("%g", x),
    "%.15g": lambda x: through("%.15g", x),
    "singles": lambda x: x.astype("float32").astype(float),
    "4 places in singles": lambda x: x.round(4).astype("float32").astype(float),
    "shortest singles": shortest_singles,
    "singles in %.8e": lambda x: through("%.8e", x.astype("float32")),
    "singles in %.9f": lambda x: through("%.9f", x.astype("float32")),
}


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("size", [40, 6000])
@pytest.mark.parametrize("scale", [0.1, 1, 20])
def test_rounding_is_seen_and_bounded(cut, size, scale):
    true = scale * np.random.default_rng(size).normal(size=size)
    true[:3] = 0, 1, 0.5
    values = CUTS[cut](true)
    rounding = seen_rounding(values)
    errors = abs(values - true)
    bounds = rounding.bounds(values)
    assert rounding.is_sure
    assert (errors <= bounds + 2 * np.spacing(abs(true))).all()
    assert np.linalg.norm(bounds) < 12 * np.linalg.norm(errors)


@pytest.mark.parametrize("scale", [1e-30, 1e12, 1e200])
def test_significant_digits_at_any_scale(scale):
    values = through("%.5e", scale * np.random.default_rng(0).normal(size=30))
    assert seen_rounding(values) == Rounding(digits=6)


@pytest.mark.parametrize(
    "values",
    [
        [],
        [0.0],
        [0.1, 0.25, 1e-9, 3e20, 1e-320, 1.7e308],
        np.arange(100_000.0),
        np.arange(1000) / 1024,
        2.0 ** np.arange(-60, 60),
        np.random.default_rng(0).normal(size=50).round(3),
        np.random.default_rng(0).normal(size=50_000),
        np.random.default_rng(0).uniform(1, 2, size=50),
        1 / np.arange(1, 28),
    ],
)
def test_numbers_that_show_no_rounding(values):
    assert seen_rounding(np.array(values)) is None


def test_a_few_long_numbers_may_be_typed():
    assert seen_rounding(np.array([1, 1, 1.0001] * 50)) == Rounding(places=4, is_sure=False)
    assert seen_rounding(np.float32([0.1, 1]).astype(float)) == Rounding(bits=24, is_sure=False)
    powers = (np.arange(11, 99, 4) / 100)[:, None] ** np.arange(4)
    assert not seen_rounding(powers).is_sure


def test_both_parts_of_complex_numbers_count():
    values = np.exp(1j * np.arange(1, 7)).round(6)
    assert seen_rounding(values) == Rounding(places=6)
    assert Rounding(places=6).bounds(values) == pytest.approx(5e-7 * 2**0.5)


def test_text_shows_zeros_at_the_end():
    values = np.array([1, 0.5] * 10)
    assert seen_rounding(values, {(7, 6): 10, (6, 6): 10}) == Rounding(places=6)
    assert seen_rounding(values, {(19, 18): 10, (19, 19): 10}) is None
    assert seen_rounding(values, {(2, 1): 10, (1, 1): 10}) is None
