from collections import Counter
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import array
from rank_rule import plant, verdict
from scipy import sparse
from scipy.linalg import lapack

from sage_svdcomplex import (
    InputError,
    MatrixComplex,
    UndecidedRankError,
    laplacians,
    perturb,
    random_complex,
    random_stanley_reisner,
    simplicial_complex,
    svd_complex,
    svd_homology,
)
from sage_svdcomplex.paper.published import EXAMPLE

METHODS = pytest.mark.parametrize("method", ["projection", "laplacian"])
FLOATS = [np.array(A, dtype=float) for A in EXAMPLE]
EPSILON = np.finfo(float).eps


def assert_decomposes(r, tolerance):
    """Checked from the definition, and not through ``residuals``."""
    C = r.complex
    for U in r.U.values():
        assert abs(U.conj().T @ U - np.eye(len(U))).max(initial=0) < 100 * EPSILON
    for i, values in r.singular_values.items():
        A = array(C.differential(i)).astype(complex)
        expected, offset = np.zeros(A.shape), r.ranks.get(i + C.step, 0)
        expected[offset : offset + len(values), : len(values)] = np.diag(values)
        assert (array(r.normal_form.differential(i)) == expected).all()
        assert abs(r.U[i + C.step].conj().T @ A @ r.U[i] - expected).max(
            initial=0
        ) <= tolerance * abs(A).max(initial=0)


@METHODS
@pytest.mark.parametrize(("maps", "status"), [(EXAMPLE, "proved"), (FLOATS, "numerical")])
def test_the_papers_example(method, maps, status):
    r = svd_complex(maps, method)
    assert (r.homology, r.ranks, r.status) == ({0: 1, 1: 1, 2: 1, 3: 1}, {1: 2, 2: 2, 3: 2}, status)
    published = [34.489, 28.714, 114.08, 47.193, 45.993, 35.209]
    assert np.concatenate(list(r.singular_values.values())) == pytest.approx(published, rel=5e-5)
    assert_decomposes(r, 20 * EPSILON)
    assert max(vars(r.residuals()).values()) < 20 * EPSILON


@METHODS
@pytest.mark.parametrize("options", [{"threshold": 1e-2}, {"rtol": 2e-3}, {}])
def test_the_stability_remark(method, options):
    for seed in range(20):
        r = svd_homology(perturb(EXAMPLE, 1e-3, seed=seed), method, **options)
        assert list(r.homology.values()) == [1, 1, 1, 1]


def test_the_study_with_the_bound_given():
    counts = Counter(verdict(case, atol=case.bounds) for case in map(plant, range(2000)))
    assert counts["wrong"] == 0
    assert counts["right"] >= 1980


def test_with_the_bound_given_the_laplacian_method_is_never_wrong():
    counts = Counter(
        verdict(case, atol=case.bounds, method="laplacian") for case in map(plant, range(300))
    )
    assert counts["wrong"] == 0
    assert counts["right"] > 200


def test_the_residual_does_not_grow_with_the_condition_number():
    for case in map(plant, range(150)):
        assert_decomposes(svd_complex(case.truth, rtol=0), 2e-13)


def test_residuals_notice_a_wrong_basis():
    r = svd_complex(FLOATS)
    r.U[1][:, 0] *= -2
    assert min(vars(r.residuals()).values()) > 0.5


def test_where_the_papers_rule_fails():
    graded, noise = [np.diag([1, 1e-5])], [1e-9 * np.random.default_rng(0).standard_normal((4, 4))]
    assert [svd_homology(graded, **rule).ranks[1] for rule in ({}, {"threshold": 1e-4})] == [2, 1]
    assert [
        svd_homology(noise, **rule).ranks[1] for rule in ({"atol": 1e-8}, {"threshold": 1e-4})
    ] == [0, 4]


def test_the_grey_zone():
    with pytest.raises(UndecidedRankError, match="from degree 7") as caught:
        svd_homology({7: np.diag([1, 3e-8])}, atol=1e-8)
    assert caught.value.degree == 7
    assert caught.value.singular_values == pytest.approx([1, 3e-8])
    margin = svd_homology([np.diag([1, 1e-3, 1e-9])], atol=1e-8).margins[1]
    assert (margin.kept, margin.dropped, margin.ratio) == pytest.approx((1e-3, 1e-9, 1e5), rel=1e-4)


def test_the_next_map_settles_a_grey_value():
    assert svd_homology([np.diag([1, 3e-8]), np.array([[0], [1.0]])], atol=1e-8).ranks == {
        1: 1,
        2: 1,
    }


def test_two_approximations():
    A = np.random.default_rng(0).standard_normal((6, 2)) @ np.random.default_rng(1).standard_normal(
        (2, 6)
    )
    assert svd_homology([A.round(5)], rtol=0).ranks == {1: 6}
    assert svd_homology([A.round(5)], second=[A.round(10)]).ranks == {1: 2}
    assert svd_homology([A.astype(np.float32)]).ranks == {1: 2}


@METHODS
def test_high_precision(method):
    A = [[1, 1, 0], [1, 1 + Fraction(1, 10**25), 0]]
    r = svd_complex([A, [[0], [0], [3]]], method, precision=300, ranks="svd")
    assert r.ranks == {1: 2, 2: 1}
    assert float(r.singular_values[1][1]) == pytest.approx(5e-26, rel=1e-12, abs=0)
    assert max(vars(r.residuals()).values()) < 1e-60


def test_exact_input_raises_the_precision_by_itself():
    r = svd_complex([[[1, 1], [1, 1 + Fraction(1, 10**25)]]])
    assert r.singular_values[1] == pytest.approx([2, 5e-26], rel=1e-12, abs=0)
    assert r.U[0].dtype == float


def test_high_precision_input():
    with mpmath.workprec(200):
        third = mpmath.mpf(1) / 3
        singular, regular = (
            [[[third, 1j * third], [1, 1j * (1 + gap)]]] for gap in (0, mpmath.mpf(10) ** -40)
        )
    assert [svd_homology(C).ranks[1] for C in (singular, regular)] == [1, 2]


def test_entries_beyond_doubles():
    C = [[[10**500, 1], [10**500, 2]], [[0], [0]]]
    assert [svd_homology(C, ranks=ranks).ranks[1] for ranks in ("auto", "svd")] == [2, 2]
    with pytest.raises(InputError, match="beyond the range"):
        svd_complex(C)


@METHODS
def test_repeated_eigenvalues(method):
    sphere = simplicial_complex([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]).rounded()
    r = svd_complex(sphere, method)
    assert r.homology == {0: 1, 1: 0, 2: 1}
    assert r.singular_values[1] == pytest.approx([2, 2, 2])
    assert_decomposes(r, 1e-14)
    assert_decomposes(svd_complex(random_stanley_reisner(8, 20).rounded(), method), 1e-13)


def test_the_laplacian_method_knows_its_limit():
    with pytest.raises(UndecidedRankError, match="projection"):
        svd_homology([np.diag([1, 1e-10])], "laplacian")


@METHODS
@pytest.mark.parametrize("step", [-1, 1])
def test_gaps_and_empty_terms(method, step):
    maps = {
        -2 * step: np.zeros((0, 2)),
        -3 * step: sparse.csr_matrix([[1j], [2]]),
        -6 * step: np.zeros((3, 1)),
    }
    r = svd_complex(MatrixComplex(maps, step=step), method)
    assert {-i * step: h for i, h in r.homology.items()} == {1: 0, 2: 1, 3: 0, 4: 0, 5: 3, 6: 1}
    assert_decomposes(r, 1e-15)
    assert svd_complex([], method).homology == {}
    assert svd_complex(MatrixComplex({}, dimensions={4: 2}), method).homology_basis(4).shape == (
        2,
        2,
    )


def test_homology_is_the_kernel_of_the_laplacian():
    C = random_complex([1, 2, 0], [3, 2])
    r, exact, rounded = svd_complex(C), laplacians(C), laplacians(C.rounded())
    for i, h in r.homology.items():
        assert (array(exact[i]) == rounded[i]).all()
        assert r.homology_basis(i).shape == (C.dimension(i), h)
        assert r.homology_projector(i) == pytest.approx(
            np.eye(C.dimension(i)) - np.linalg.pinv(rounded[i]) @ rounded[i], abs=1e-9
        )


@METHODS
def test_determinant_one(method):
    for seed in range(30):
        C = random_complex(np.eye(4, dtype=int)[seed % 4], [2, 1, 2], seed=seed).rounded()
        r = svd_complex([A * (1j if seed % 3 == 0 else 1) for A in C.maps], method, special=True)
        assert [np.linalg.det(U) for U in r.U.values()] == pytest.approx([1] * 4)
        assert_decomposes(r, 1e-12)
    assert svd_complex([[[2.0]]], method, special=True).U[0] == 1
    with pytest.raises(InputError, match="degrees 0 to 1"):
        svd_complex([[[-2.0]]], method, special=True)


def test_an_svd_driver_that_does_not_converge(monkeypatch):
    def fail(*arguments, **options):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(np.linalg, "svd", fail)
    monkeypatch.setattr(lapack, "dgesdd", lambda *arguments, **options: (None, None, None, 1))
    assert svd_homology(FLOATS).ranks == {1: 2, 2: 2, 3: 2}


def test_an_rtol_below_the_rounding_is_honoured_or_refused():
    A = [[[1.0, 1.0], [1.0, 1.0 + 2.0**-52]]]
    assert svd_homology(A, rtol=1e-16).ranks == svd_homology(A, precision=100).ranks == {1: 1}
    assert svd_complex(A, rtol=1e-25, precision=100).ranks == {1: 2}
    for rtol in 1e-25, {1: 1e-25}:
        with pytest.raises(InputError, match="precision of 101 bits"):
            svd_homology(A, rtol=rtol)
