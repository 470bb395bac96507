"""Hodge theory where sparse factors would fill in. The oracle is the definition of the parts."""

import numpy as np
import pytest
from helpers import slow
from scipy import sparse
from scipy.sparse.linalg import lsqr
from solids import drilled_cube, whitney_complex

from sage_svdcomplex import InputError, MatrixComplex, harmonic_basis, hodge_decomposition
from sage_svdcomplex.complexes.hodge import iteration, projections

MANY = [(i, j) for i in range(1, 10, 2) for j in range(1, 10, 2)][:-1]


@pytest.fixture
def factored(monkeypatch):
    """The sides of the matrices that are factored."""
    sides, factors = [], projections.symmetric_factors
    monkeypatch.setattr(
        projections, "symmetric_factors", lambda G: sides.append(G.shape[0]) or factors(G)
    )
    return sides


def distance_to_image(A, v):
    return np.linalg.norm(A @ lsqr(A, v, atol=1e-14, btol=1e-14)[0] - v) / np.linalg.norm(v)


def assert_parts(C, M, v, parts):
    B, A = C.differential(0), C.differential(1)
    assert np.allclose(parts.boundary + parts.harmonic + parts.coboundary, v)
    assert distance_to_image(B, parts.boundary) < 1e-9
    assert distance_to_image(A.T, M @ parts.coboundary) < 1e-9
    assert np.linalg.norm(A @ parts.harmonic) < 1e-10 * np.linalg.norm(v)
    assert np.linalg.norm(B.T @ (M @ parts.harmonic)) < 1e-10 * np.linalg.norm(M @ v)


@pytest.mark.parametrize(("side", "tunnels"), [(10, [(1, 1)]), (10, []), *slow((11, MANY))])
def test_whitney_forms(side, tunnels, factored):
    C, M = whitney_complex(drilled_cube(side, tunnels))
    v = np.random.default_rng(0).normal(size=M.shape[0]) * (1 if tunnels else 1 + 2j)
    parts = hodge_decomposition(C, 1, v, {1: M})
    assert parts.homology.homology[1] == len(tunnels)
    assert_parts(C, M, v, parts)
    assert max(factored, default=0) < 2_000


def test_if_the_iteration_is_too_slow_the_system_is_factored(factored, monkeypatch):
    monkeypatch.setattr(iteration, "MOST_STEPS", 5)
    C, M = whitney_complex(drilled_cube(7))
    v = np.random.default_rng(0).normal(size=M.shape[0])
    assert_parts(C, M, v, hodge_decomposition(C, 1, v, {1: M}))
    assert M.shape[0] in factored


def test_weights_of_very_different_sizes():
    C, _ = whitney_complex(drilled_cube(7))
    weights = 10 ** np.random.default_rng(0).uniform(-3, 3, C.dimension(1))
    H = harmonic_basis(C, 1, {1: weights})
    assert H.T @ (weights[:, None] * H) == pytest.approx(np.eye(1))
    assert abs(C.differential(1) @ H).max() < 1e-9 * abs(H).max()
    assert abs(C.differential(0).T @ (weights[:, None] * H)).max() < 1e-9


def test_a_small_singular_value_is_not_taken_for_a_harmonic_cycle():
    """One more face, of tiny weight, closes the tunnel."""
    C, _ = whitney_complex(drilled_cube(9))
    loop = np.asarray(harmonic_basis(C, 1)).T
    A = sparse.vstack([C.differential(1), 1e-4 * loop]).tocsr()
    closed = MatrixComplex({0: C.differential(0), 1: A}, step=1)
    parts = hodge_decomposition(closed, 1, loop[0], atol=1e-13)
    assert abs(parts.harmonic).max() < 1e-9 and np.allclose(parts.coboundary, loop[0])


def test_an_inner_product_with_one_negative_direction_is_refused(factored):
    C, M = whitney_complex(drilled_cube(9))
    M = M.tolil()
    M[0, 1] = M[1, 0] = 1.01 * (M[0, 0] * M[1, 1]) ** 0.5
    with pytest.raises(InputError, match="positive definite"):
        harmonic_basis(C, 1, {1: M.tocsr()})
    assert factored == []


def test_beside_a_tall_map():
    A = np.random.default_rng(0).normal(size=(60_000, 3))
    v = np.random.default_rng(1).normal(size=60_000)
    parts = hodge_decomposition([A], 0, v)
    assert np.allclose(parts.boundary, A @ np.linalg.lstsq(A, v, rcond=None)[0])
    assert np.allclose(parts.boundary + parts.harmonic, v)
