"""Floating-point data that span a small part of a large space."""

import mpmath
import numpy as np
import pytest

from sage_svdcomplex import betti_table, points, samples


def embedded(coordinates, variables, is_complex=False):
    """The points after a random linear embedding, which only adds linear forms to their ideal."""
    parts = np.random.default_rng(0).standard_normal((coordinates.shape[1], variables, 2))
    return coordinates @ (parts @ [1, 1j if is_complex else 0])


def exact_table(coordinates, variables, **window):
    padded = np.pad(coordinates, [(0, 0), (0, variables - coordinates.shape[1])])
    return betti_table(points(padded.tolist()), **window)


ON_A_CONIC = np.arange(-3, 4)[:, None] ** np.arange(3)


@pytest.mark.parametrize("window", [{}, {"length_limit": 3}, {"degree_limit": 4}])
@pytest.mark.parametrize("is_complex", [False, True])
def test_points_of_a_plane_in_a_large_space(window, is_complex):
    table = betti_table(points(embedded(ON_A_CONIC, 40, is_complex)), **window)
    assert table.entries == exact_table(ON_A_CONIC, 40, **window).entries


def test_points_with_many_digits():
    with mpmath.workdps(40):
        rows = [[mpmath.mpf(int(c)) / 3 for c in (*row, *2 * row, *-row)] for row in ON_A_CONIC]
        table = betti_table(points(rows))
    assert table.entries == exact_table(ON_A_CONIC, 9).entries


def test_a_twisted_cubic_in_a_large_space():
    t = np.linspace(-1, 1, 120)[:, None]
    table = betti_table(samples(embedded(t ** np.arange(4), 20)))
    assert sum(table.totals) == 6 * 2**16
    assert (table[1, 1], table[1, 2], table[18, 19]) == (16, 3, 2)
