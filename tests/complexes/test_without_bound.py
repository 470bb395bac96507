"""Floats with no bound on their error: the planted ranks, or an error with a way to them."""

import tracemalloc
from collections import Counter
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
from rank_rule import KINDS, has_lone_noise, offered, plant, spoilt, stands_clear, verdict
from scipy import sparse

from sage_svdcomplex import (
    MatrixComplex,
    NotAComplexError,
    TooLargeError,
    UndecidedRankError,
    harmonic_basis,
    nearest_complex,
    penrose_residual,
    perturb,
    pseudoinverse,
    random_complex,
    svd_complex,
    svd_homology,
)

OUTER = np.outer([1 / 3, 2 / 7, 3 / 11], [1, np.pi, np.e])


def noisy(maps, size):
    random = np.random.default_rng(0)
    return [A + size * random.normal(size=A.shape) for A in maps]


def ways_out(maps, function=svd_homology):
    """The ranks that the error promises, each checked by following its option."""
    with pytest.raises(UndecidedRankError) as caught:
        function(maps)
    ways = offered(str(caught.value))
    for option, ranks in ways:
        assert list(svd_homology(maps, **option).ranks.values()) == ranks
    return [ranks for _, ranks in ways]


@pytest.mark.parametrize("kind", KINDS)
def test_spoilt_complexes_are_answered_or_have_a_way_out(kind):
    undecided = 0
    for seed in range(1000, 1015):
        case = spoilt(kind, seed)
        if verdict(case) != "right":
            undecided += 1
            assert list(case.ranks.values()) in ways_out(case.data)
    if kind.startswith("lone map, noise"):
        assert undecided == 15
    elif kind.startswith(("a zero map, noise 1e-14", "lone map, clean")):
        assert undecided <= 12
    else:
        assert undecided <= 2


def test_none_is_wrong_far_above_the_noise():
    cases = [case for case in map(plant, range(300)) if not has_lone_noise(case)]
    counts = Counter(map(verdict, filter(stands_clear, cases)))
    assert counts["wrong"] == 0 and counts["right"] > 50


@pytest.mark.parametrize(
    "function", [svd_homology, svd_complex, pseudoinverse, lambda C: harmonic_basis(C, 1)]
)
def test_every_function_has_the_rule(function):
    assert ways_out(noisy([OUTER], 1e-9), function) == [[1], [3]]


def test_a_true_value_is_not_dropped_for_the_noise_of_a_neighbour():
    maps = [np.diag([1, 1e-7, 0, 0])[:3], np.diag([0, 0, 1e-4, 0])[:, 1:]]
    assert ways_out(noisy(maps, 1e-10)) == [[1, 1], [2, 1]]
    Q = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    assert [2, 1] in ways_out([np.diag([1, 1e-8]) @ Q[:2], *noisy([Q[2:].T], 1e-8)])


@pytest.mark.parametrize("seed", range(10))
def test_noise_in_the_nonzero_entries_alone(seed):
    C = random_complex([1, 1, 1], [2, 2], seed=seed)
    assert svd_homology(perturb(C, 1e-6, seed=seed)).ranks == {1: 2, 2: 2}


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, sparse.csr_matrix])
def test_the_rounding_that_digits_show_is_the_error(form):
    r = svd_complex([form(OUTER.round(8))])
    assert (r.ranks, r.assumed_error) == ({1: 1}, "rounding to 8 decimal places")
    r = svd_homology([form(OUTER.astype("float32").astype(str).astype(float))])
    assert (r.ranks, r.assumed_error) == ({1: 1}, "rounding to 24 bits")
    assert svd_homology([form(OUTER.round(8))], rtol=0).ranks == {1: 3}


def test_a_few_decimals_must_give_one_answer_either_way():
    assert ways_out([[[1, 1], [1, 1.0001]]]) == [[1], [2]]
    assert ways_out([[[1, 3], [0.333333, 1]]]) == [[1], [2]]
    assert svd_homology([[[1, 1], [1, 2.0001]]]).ranks == {1: 2}
    assert svd_homology([[[1, 0.1], [0, 1e-9]]]).ranks == {1: 2}


def test_a_map_that_is_only_rounding_is_zero():
    assert svd_complex(noisy([np.diag([1.0, 2, 0]), np.zeros((3, 2))], 1e-16)).ranks == {1: 2, 2: 0}
    assert svd_homology([[[0.1 + 0.2 - 0.3, 0]], [[np.pi], [1]]]).ranks == {1: 0, 2: 1}
    maps = noisy([OUTER, np.zeros((3, 2)), np.zeros((2, 4))], 1e-16)
    assert svd_homology(maps).ranks == {1: 1, 2: 0, 3: 0}
    with pytest.raises(NotAComplexError):
        svd_homology(noisy([np.zeros((3, 3))] * 2, 1))


def test_a_spectrum_that_runs_into_the_rounding_is_undecided():
    for side in 11, 14:
        assert ways_out([1 / (np.arange(side) + np.arange(side)[:, None] + 1)])


def test_an_entry_in_small_units_is_not_taken_for_zero():
    maps = [np.diag([np.pi, 1e-30])]
    assert ways_out(maps) == [[1]]
    assert svd_homology(MatrixComplex(maps).equilibrated()).ranks == {1: 2}


def test_more_than_53_bits_are_meant():
    with mpmath.workdps(40):
        assert svd_homology([mpmath.hilbert(14)]).ranks == {1: 14}
        assert svd_homology([[[1, 1], [1, 1 + mpmath.pi / 10**20]]]).ranks == {1: 2}


@pytest.mark.parametrize(
    "maps",
    [
        [[[1.0, 1], [1, 1 + Fraction(1, 10**25)]]],
        [[[10**20, 10**20, 0.5], [10**20, 10**20 + 1, 0.5]]],
        [[[1, 1, 0], [1, 1 + Fraction(1, 10**25), 0]], [[0.0], [0.0], [1.5]]],
    ],
)
def test_no_rank_is_lost_with_digits(maps):
    with pytest.raises(UndecidedRankError, match=r"all the digits given the ranks? (is|are) 2"):
        svd_homology(maps)


def test_long_doubles_keep_their_rank():
    """Where NumPy's long doubles are doubles, there is no precision to offer."""
    hilbert = 1 / (np.arange(12) + np.arange(12)[:, None] + 1).astype(np.longdouble)
    assert ([12] in ways_out([hilbert])) == (np.finfo(np.longdouble).nmant > 52)


@pytest.mark.parametrize("bits", [20, 32, 100])
@pytest.mark.parametrize("kind", [gmpy2.mpfr, gmpy2.mpc])
def test_gmpy2s_numbers_have_their_precision(kind, bits):
    C = MatrixComplex(
        [[[kind(gmpy2.mpq(i, j), precision=bits) for j in (3, 7, 11)] for i in (1, 5, 13)]]
    )
    r = svd_homology(C)
    assert (r.ranks, r.assumed_error) == ({1: 1}, f"rounding to {bits} bits")


def test_a_large_sparse_map_has_the_same_rule():
    random = np.random.default_rng(0)
    path = sparse.diags([1.0, -1.0], [0, 1], (39, 40))
    edges = sparse.vstack([sparse.kron(path, sparse.eye(40)), sparse.kron(sparse.eye(40), path)])
    A = sparse.csr_matrix(edges @ sparse.diags(random.uniform(0.5, 2, 1600)))
    assert svd_homology([A]).ranks == {1: 1599}
    rounded = A.copy()
    rounded.data = A.data.astype("float32").astype(float)
    assert svd_homology([rounded]).ranks == {1: 1599}
    A.data *= 1 + 1e-8 * random.normal(size=A.nnz)
    assert ways_out([A]) == [[1599], [1600]]


@pytest.mark.parametrize("shape", [(60_000, 4), (4, 60_000)])
def test_memory_is_in_proportion_to_a_tall_or_wide_matrix(shape):
    A = np.random.default_rng(1).normal(size=shape)
    tracemalloc.start()
    try:
        r = svd_complex([A])
        P = pseudoinverse([A])
        assert svd_homology([A]).ranks == svd_homology([A], "laplacian").ranks == r.ranks == {1: 4}
        assert max(*vars(r.residuals()).values(), penrose_residual([A], P)) < 1e-13
        nearest = nearest_complex([A], ranks=[3])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 30 * A.nbytes
    assert np.allclose(P.differential(0), np.linalg.pinv(A), atol=1e-15)
    assert nearest.distance == pytest.approx(np.linalg.svd(A, compute_uv=False)[-1])


def test_the_whole_basis_of_a_long_term_is_formed_when_it_is_read():
    random = np.random.default_rng(0)
    Q = np.linalg.qr(random.normal(size=(1100, 5)) + 1j * random.normal(size=(1100, 5)))[0]
    maps = [np.diag([3, 2]) @ Q[:, :2].conj().T, Q[:, 2:] @ OUTER]
    r = svd_complex(maps)
    assert r.homology == {0: 0, 1: 1097, 2: 2}
    assert np.allclose(r.U[1].conj().T @ r.U[1], np.eye(1100))
    for i, A in enumerate(maps, 1):
        assert np.allclose(r.U[i - 1] @ r.normal_form.differential(i) @ r.U[i].conj().T, A)


def test_a_precision_past_the_limit_is_too_large():
    with pytest.raises(TooLargeError, match="precision is over the limit"):
        svd_homology([OUTER], precision=1 << 20)
