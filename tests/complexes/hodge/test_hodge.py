import pickle

import mpmath
import numpy as np
import pytest
from complexes import torus
from helpers import array
from scipy import linalg, sparse

from sage_svdcomplex import (
    InputError,
    MatrixComplex,
    UndecidedRankError,
    harmonic_basis,
    hodge_decomposition,
    perturb,
    pseudoinverse,
    random_complex,
    simplicial_complex,
    svd_complex,
    svd_homology,
)

SMALL = random_complex([1, 2, 1], [3, 2])
TORUS = simplicial_complex(torus(9))
WHEEL = simplicial_complex([[0, k] for k in range(1, 150)] + [[1, 2], [3, 4]], reduced=True)


def inner_product(kind, size, random):
    weights = 10 ** random.uniform(-2, 2, size)
    if kind == "weights":
        return weights
    band = sparse.diags([0.4j if kind == "complex" else 0.4], [1], (size, size))
    scales = sparse.diags(weights**0.5)
    M = scales @ (sparse.identity(size) + band + band.conj().T) @ scales
    return M.toarray() if kind == "dense" else M


def as_matrix(M):
    return np.diag(M) if M.ndim == 1 else array(M)


def maps_at(C, i):
    return (array(C.rounded().differential(j)) for j in (i, i - C.step))


@pytest.mark.parametrize("kind", ["weights", "sparse", "dense", "complex"])
@pytest.mark.parametrize("C", [SMALL, SMALL.dual(), TORUS, WHEEL], ids=repr)
def test_against_dense_linear_algebra(C, kind, monkeypatch):
    monkeypatch.setattr("sage_svdcomplex.complexes.hodge.harmonic._DENSE_LIMIT", 0)
    random = np.random.default_rng(0)
    products = {i: inner_product(kind, n, random) for i, n in C.dimensions.items() if n > 1}
    for i, size in C.dimensions.items():
        (A, B), M = maps_at(C, i), as_matrix(products.get(i, np.ones(1)))
        expected = linalg.null_space(np.vstack([A, B.T @ M]), 1e-11)
        H = harmonic_basis(C, i, products)
        assert H.shape == expected.shape
        assert np.allclose(expected @ (expected.conj().T @ H), H, atol=1e-8)
        assert np.allclose(H.conj().T @ M @ H, np.eye(H.shape[1]))
        assert max(vars(H.residuals()).values()) < 1e-10

        v = random.standard_normal(size)
        parts = hodge_decomposition(C, i, v, products)
        boundary = B @ np.linalg.pinv(B.T @ M @ B, 1e-12) @ B.T @ M @ v
        assert np.allclose(parts.boundary, boundary, atol=1e-6)
        assert np.allclose(parts.harmonic, H @ H.conj().T @ M @ v, atol=1e-8)
        assert np.allclose(parts.boundary + parts.harmonic + parts.coboundary, v)
        assert max(vars(parts.residuals()).values()) < 1e-9


@pytest.mark.parametrize("kind", ["weights", "complex"])
def test_the_svd_for_other_inner_products(kind):
    random = np.random.default_rng(1)
    products = {i: inner_product(kind, SMALL.dimension(i), random) for i in (0, 1)}
    r = svd_complex(perturb(SMALL, 1e-12), rtol=1e-11, inner_products=products)
    R0, R1 = (linalg.cholesky(as_matrix(products[i])) for i in (0, 1))
    A = array(SMALL.rounded().differential(1))
    euclidean = R0 @ A @ linalg.inv(R1)
    assert r.singular_values[1] == pytest.approx(linalg.svdvals(euclidean)[:3], rel=1e-7)
    assert np.allclose(A @ r.U[1], r.U[0] @ r.normal_form.differential(1), atol=1e-6)
    assert max(vars(r.residuals()).values()) < 1e-9
    assert np.allclose(r.homology_projector(1) @ r.homology_basis(1), r.homology_basis(1))
    inverse = pseudoinverse(SMALL, inner_products=products).differential(0)
    assert np.allclose(inverse, linalg.solve(R1, np.linalg.pinv(euclidean, 1e-12) @ R0))


def test_weights_do_not_change_ranks_and_precision_is_kept():
    r = svd_complex([np.eye(2)], inner_products={0: [1e-40, 1e40]})
    assert (r.ranks, r.singular_values[1].tolist()) == ({1: 2}, pytest.approx([1e20, 1e-20]))
    H = harmonic_basis([[[1, -1]]], 1, {1: [1, 2]}, precision=200)
    with mpmath.workprec(200):
        assert abs(3 * H[0, 0] ** 2 - 1) < 1e-55


def test_a_large_complex_stays_sparse(monkeypatch):
    C = simplicial_complex(torus(50))
    monkeypatch.setattr("sage_svdcomplex.runtime.memory.allowed", lambda: 1 << 26)
    H = harmonic_basis(C, 1)
    assert (H.shape, H.homology.status, type(H.T @ H)) == ((7500, 2), "proved", np.ndarray)
    assert abs(C.rounded().differential(1) @ H).max() < 1e-12


def test_a_pickled_basis_keeps_its_facts():
    H = harmonic_basis([[[1, -1]]], 1)
    again = pickle.loads(pickle.dumps(H))
    assert again.tolist() == H.tolist()
    assert (again.residuals(), again.homology.homology) == (H.residuals(), {0: 0, 1: 1})


def test_a_noisy_sparse_complex():
    random = np.random.default_rng(0)
    maps = [A.copy() for A in TORUS.rounded().maps]
    for A in maps:
        A.data += 1e-9 * random.standard_normal(A.nnz)
    noisy, exact = harmonic_basis(maps, 1, rtol=1e-8), harmonic_basis(TORUS, 1)
    assert np.allclose(noisy @ noisy.T, exact @ exact.T, atol=1e-6)


def test_a_tiny_singular_value_is_not_taken_for_harmonic(monkeypatch):
    block = sparse.csr_matrix([[1, 1], [1, 1 + 1e-9]])
    C = MatrixComplex([sparse.block_diag([sparse.identity(200), block, np.zeros((1, 1))])])
    assert abs(harmonic_basis(C, 1, rtol=0)[-1]) == pytest.approx([1])
    monkeypatch.setattr("sage_svdcomplex.complexes.hodge.harmonic._DENSE_LIMIT", 0)
    with pytest.raises(UndecidedRankError, match="cannot separate"):
        hodge_decomposition(C, 1, np.arange(203), rtol=0)


@pytest.mark.parametrize("C", [SMALL, TORUS], ids=repr)
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda n: {1: np.ones(n + 1)}, "weights or a"),
        (lambda n: {1: -np.ones(n)}, "positive definite"),
        (lambda n: {1: np.full(n, np.nan)}, "NaN"),
        (lambda n: {1: np.eye(n) + np.eye(n, k=1)}, "symmetric"),
        (lambda n: {1: np.eye(n) + 2 * np.eye(n, k=1) + 2 * np.eye(n, k=-1)}, "positive definite"),
        (lambda n: {7: [1]}, "degree 7"),
        (lambda n: np.ones(n), "a dict"),
    ],
)
def test_bad_inner_products(C, make, message):
    with pytest.raises(InputError, match=message):
        harmonic_basis(C, 1, make(C.dimension(1)))


def test_edge_cases():
    assert harmonic_basis(TORUS, 5).shape == (0, 0)
    assert not hodge_decomposition(TORUS, 0, np.zeros((81, 2))).harmonic.any()
    with pytest.raises(InputError, match="81 entries"):
        hodge_decomposition(TORUS, 0, [1, 2])


def test_every_numerical_result_names_its_error():
    noisy = perturb(SMALL, 1e-8)
    assert svd_homology(SMALL).assumed_error is None
    assert svd_homology(SMALL.rounded()).assumed_error == "rounding to 53 bits"
    assert "from the products" in svd_complex(noisy).assumed_error
    assert "assumed error: atol 1e-06 and rtol" in repr(svd_complex(noisy, atol=1e-6, rtol=1e-9))


@pytest.mark.parametrize("size", [200, 4000])
def test_a_tiny_singular_value_among_many_cycles(size):
    block = sparse.csr_matrix([[1, 1], [1, 1 + 1e-11]])
    A = sparse.block_diag([block, sparse.identity(size), sparse.csr_matrix((1, 30))])
    v = np.eye(size + 32, 1)[:, 0]
    if size > 3000:
        with pytest.raises(UndecidedRankError, match="cannot separate"):
            hodge_decomposition([A], 1, v, rtol=0)
    else:
        assert abs(hodge_decomposition([A], 1, v, rtol=0).harmonic).max() < 1e-12


def forbid(monkeypatch, name):
    def fail(*arguments, **options):
        pytest.fail(f"{name} was called")

    monkeypatch.setattr(f"sage_svdcomplex.{name}", fail)


def with_noise(C, noise, unit=1):
    random = np.random.default_rng(0)
    maps = [unit * A.astype(float) for A in C.rounded().maps]
    for A in maps:
        A.data *= 1 + noise * random.normal(size=A.nnz)
    return maps


@pytest.mark.parametrize(("noise", "unit"), [(1e-8, 1), (1e-12, 1), (1e-10, 1e9j), (1e-6, 1)])
def test_noise_does_not_make_a_large_complex_dense(noise, unit, monkeypatch):
    C = simplicial_complex(torus(40))
    exact = harmonic_basis(C, 1)
    forbid(monkeypatch, "complexes.hodge.harmonic.svd_complex")
    monkeypatch.setattr("sage_svdcomplex.runtime.memory.allowed", lambda: 1 << 25)
    H = harmonic_basis(with_noise(C, noise, unit), 1, rtol=10 * noise)
    assert H.shape == (4800, 2)
    assert np.linalg.norm(H - exact @ (exact.T @ H)) < 1000 * noise


def test_a_noisy_sparse_map_with_a_large_kernel_on_both_sides(monkeypatch):
    C = simplicial_complex([[(2 * k + j) % 600 for j in range(5)] for k in range(300)])
    monkeypatch.setattr("sage_svdcomplex.runtime.memory.allowed", lambda: 1 << 24)
    assert svd_homology(with_noise(C, 1e-9), rtol=1e-8).ranks == svd_homology(C).ranks


@pytest.mark.parametrize(("value", "rank"), [(0, 399), (1e-7, None), (8e-7, 400), (1e-3, 400)])
def test_a_small_value_of_a_sparse_map_is_not_taken_for_noise(value, rank):
    # The singular values of this circulant are |1 + value - w|, for the 400th roots of unity w.
    A = (1 + value) * sparse.identity(400) - sparse.diags([1.0, 1.0], [1, -399], (400, 400))
    if rank is None:
        with pytest.raises(UndecidedRankError, match="grey zone"):
            svd_homology([A], atol=3e-8)
    else:
        assert svd_homology([A], atol=3e-8).ranks == {1: rank}


@pytest.mark.parametrize(("side", "kind"), [(5, "weights"), (3, "dense"), (3, "complex")])
def test_high_precision_needs_no_svd(side, kind, monkeypatch):
    forbid(monkeypatch, "arithmetic.precise.multiprecision.factor")
    C, random = simplicial_complex(torus(side)), np.random.default_rng(0)
    products = {1: inner_product(kind, C.dimension(1), random)}
    (A, B), M, v = maps_at(C, 1), as_matrix(products[1]), random.standard_normal(C.dimension(1))
    H = harmonic_basis(C, 1, products, precision=100)
    parts = hodge_decomposition(C, 1, v, products, precision=100)
    with mpmath.workprec(100):
        M = (np.frompyfunc(mpmath.mpmathify, 1, 1)(M) + M.conj().T) / 2
        defects = A @ H, B.T @ (M @ H), H.conj().T @ (M @ H) - np.eye(2)
        assert max(abs(X).max() for X in defects) < 1e-26
        assert abs(parts.harmonic - H @ (H.conj().T @ (M @ v))).max() < 1e-26
        assert abs(A @ parts.boundary).max() + abs(B.T @ (M @ parts.coboundary)).max() < 1e-26
        assert abs(parts.boundary + parts.harmonic + parts.coboundary - v).max() < 1e-26


def test_high_precision_with_tiny_values_and_bad_inner_products():
    H = harmonic_basis([[[10**40, 10**40, 0], [10**40, 10**40 + 1, 0]]], 1, precision=100)
    assert abs(H).astype(float).ravel() == pytest.approx([0, 0, 1])
    with pytest.raises(InputError, match="positive definite"):
        harmonic_basis([[[1, -1]]], 1, {1: [[1, 2], [2, 1]]}, precision=100)
