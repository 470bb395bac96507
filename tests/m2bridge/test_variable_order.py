"""The variables of each family are in the order that the manual gives."""

import itertools
import math

import numpy as np
import pytest

from m2bridge import apolar_ideal, k3_surface, points_ideal, stanley_reisner, veronese
from sage_svdcomplex import minimal_resolution


def vanishes(source, point):
    return not np.any(minimal_resolution(source, length_limit=1).at(1, point).tolist())


@pytest.mark.parametrize(("n", "d"), [(1, 3), (2, 3), (3, 2)])
def test_veronese(n, d):
    exponents = [e for e in itertools.product(range(d + 1), repeat=n + 1) if sum(e) == d]
    point = [math.prod(map(pow, (2, 3, 5, 7), e)) for e in sorted(exponents, reverse=True)]
    assert vanishes(veronese(n, d), point)
    assert not vanishes(veronese(n, d), [point[1], point[0], *point[2:]])


def test_k3_surface():
    # With x_i = s^i and y_j = t^j the mixed quadrics say that s^2 - e_1 s t + e_2 t^2 = 0.
    x = [2**i for i in range(3)]
    y = [1] * 5
    assert vanishes(k3_surface(2, 4, (5, 6)), x + y)
    assert not vanishes(k3_surface(2, 4, (5, 6)), x[::-1] + y)
    assert not vanishes(k3_surface(2, 4, (5, 6)), y + x)


def test_stanley_reisner():
    first_map = minimal_resolution(stanley_reisner(["zb", "ba"])).terms(1)
    assert first_map.exponents.tolist() == [[1, 0, 1]]


def test_points_and_forms():
    assert vanishes(points_ideal([(1, 2, 3), (0, 1, 5)]), [1, 2, 3])
    assert not vanishes(points_ideal([(1, 2, 3), (0, 1, 5)]), [3, 2, 1])
    first_map = minimal_resolution(apolar_ideal({(1, 4, 2): 1})).terms(1)
    assert sorted(first_map.exponents.tolist()) == [[0, 0, 3], [0, 5, 0], [2, 0, 0]]
