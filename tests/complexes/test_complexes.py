import pickle
from fractions import Fraction

import numpy as np
import pytest
from helpers import array
from scipy import sparse

from sage_svdcomplex import (
    ExactMatrix,
    InputError,
    MatrixComplex,
    NotAComplexError,
    TooLargeError,
    distance,
    nearest_complex,
    perturb,
    pseudoinverse,
    random_complex,
    random_stanley_reisner,
    simplicial_complex,
    svd_complex,
    svd_homology,
)
from sage_svdcomplex.paper.published import EXAMPLE

GAUSSIAN = np.random.default_rng(0).standard_normal


@pytest.mark.parametrize(
    ("maps", "options", "error", "message"),
    [
        ([np.ones((2, 3)), np.ones((4, 5))], {}, InputError, "compose in degree 1: [^;]*$"),
        (
            [np.ones((3, 2)), np.ones((5, 3))],
            {},
            InputError,
            "transposed, or in the reversed order",
        ),
        ({4: [[1.0, float("nan")]]}, {}, InputError, "degree 4 contains NaN"),
        ([sparse.csr_matrix([[np.inf]])], {}, InputError, "degree 1 contains infinity"),
        ([[[1]], [[1, 2], [3]]], {}, InputError, "degree 2 has rows of different lengths"),
        ([[["1"]]], {}, InputError, "expected numbers"),
        ([[1, 2], [3, 4]], {}, InputError, r"write \[A\]"),
        (np.eye(2), {}, InputError, r"write \[A\]"),
        ([GAUSSIAN((30, 40)), GAUSSIAN((40, 20))], {}, NotAComplexError, "at degree 1"),
        (
            [GAUSSIAN((3, 4)), GAUSSIAN((4, 2))],
            {"threshold": 1e-4},
            NotAComplexError,
            "at degree 1",
        ),
        (perturb(EXAMPLE, 1e-3), {"rtol": 1e-9}, NotAComplexError, "too small"),
        ([[[10**30, 1]], [[0], [1]]], {}, NotAComplexError, "at degree 1"),
        (EXAMPLE, {"atol": -1}, InputError, "atol"),
        (EXAMPLE, {"atol": {9: 1}}, InputError, "degree 9"),
        (EXAMPLE, {"rtol": 1e-3, "threshold": 1e-3}, InputError, "not both"),
        (EXAMPLE, {"method": "qr"}, InputError, "projection, laplacian"),
        ({1: [[1]], 10**9: [[1]]}, {}, TooLargeError, "longer"),
    ],
)
def test_bad_input(maps, options, error, message):
    with pytest.raises(error, match=message):
        svd_homology(maps, **options)


def test_what_cannot_fit_is_refused():
    with pytest.raises(TooLargeError, match="GB"):
        svd_complex([sparse.identity(10**6)])
    with pytest.raises(TooLargeError, match="precision"):
        svd_complex([np.eye(300)], precision=100)
    with pytest.raises(TooLargeError, match="facet"):
        simplicial_complex([range(60)])


def test_inputs_are_neither_changed_nor_shared():
    maps = {
        1: np.array(EXAMPLE[0], dtype=float),
        2: sparse.csr_matrix(np.array(EXAMPLE[1], dtype=float)),
    }
    C = MatrixComplex(maps)
    for function in (
        svd_complex,
        pseudoinverse,
        lambda B: nearest_complex(B, ranks=[1, 1]),
        lambda B: perturb(B, 1),
    ):
        function(maps)
    assert [array(A).tolist() for A in maps.values()] == EXAMPLE[:2]
    maps[1][0, 0] = 0
    assert C.differential(1)[0, 0] == 14
    with pytest.raises(ValueError, match="read-only"):
        C.differential(1)[0, 0] = 0


def test_every_kind_of_matrix_gives_the_same_complex():
    kinds = [
        np.array,
        lambda A: np.array(A, dtype=np.int8),
        sparse.coo_array,
        lambda A: [list(map(Fraction, row)) for row in A],
    ]
    C = MatrixComplex(EXAMPLE)
    assert all(MatrixComplex([kind(A) for A in EXAMPLE]) == C for kind in kinds)
    assert pickle.loads(pickle.dumps(C)) == C.dual().dual() == C != C.rounded()
    assert C.differential(4).shape == (3, 0)
    assert MatrixComplex([[], [[1], [2]]]).dimensions == {0: 0, 1: 2, 2: 1}
    assert (
        MatrixComplex([np.array([[2**64 - 1]], dtype=np.uint64)]).differential(1)[0, 0] == 2**64 - 1
    )


def test_exact_products_do_not_overflow():
    for scale in 1, 2**40, Fraction(10**30, 7):
        A = np.random.default_rng(1).integers(-9, 9, (5, 5)).astype(object) * scale
        for B in A, np.diag(A.diagonal()):
            assert (ExactMatrix.from_dense(B) @ ExactMatrix.from_dense(B)).tolist() == (
                B @ B
            ).tolist()


def test_blocks():
    C = simplicial_complex([[1, 2], [2, 3], [1, 3], [4, 5], [6]])
    assert [list(svd_homology(B).homology.values()) for B in C.blocks()] == [[1, 1], [1, 0], [1, 0]]


def test_equilibration_undoes_a_bad_scaling():
    random = np.random.default_rng(0)
    scales = [
        np.array([Fraction(10) ** int(k) for k in random.integers(-400, 400, n)])
        for n in (3, 5, 5, 3)
    ]
    maps = [
        np.array(A, dtype=object) * right / left[:, None]
        for A, left, right in zip(EXAMPLE, scales, scales[1:], strict=False)
    ]
    r = svd_homology(MatrixComplex(maps).equilibrated())
    assert r.ranks == {1: 2, 2: 2, 3: 2}
    assert r.margin > 1e10


@pytest.mark.parametrize("seed", range(8))
def test_random_complexes(seed):
    random = np.random.default_rng(seed)
    homology, ranks = random.integers(0, 4, 5), random.integers(0, 12, 4)
    C = random_complex(homology, ranks, seed=seed)
    maps = [array(A) for A in C.maps]
    assert [np.linalg.matrix_rank(A) if A.size else 0 for A in maps] == list(ranks)
    assert list(svd_homology(C).homology.values()) == list(homology)
    assert max(abs(A).max(initial=0) for A in maps) < 500
    assert (
        random_complex(homology, ranks, seed=seed) == C != random_complex(homology, ranks, seed=99)
    )


def test_perturbation_and_distance():
    B = perturb(EXAMPLE, 1e-3, seed=3)
    assert perturb(EXAMPLE, 1e-3, seed=3) == B
    assert all((abs(X - A) <= 1e-3 * np.abs(A)).all() for X, A in zip(B.maps, EXAMPLE, strict=True))
    assert 0 < distance(EXAMPLE, perturb(EXAMPLE, 1e-3, relative=False)) < 1e-3 * 55**0.5
    assert distance([[[3]], [[0]]], [[[0.0]], [[4.0]]]) == 5


def test_the_projective_plane():
    facets = ["124", "126", "134", "135", "156", "235", "236", "245", "346", "456"]
    C = simplicial_complex(facets, reduced=True)
    assert svd_homology(C).homology == {-1: 0, 0: 0, 1: 0, 2: 0}
    assert svd_homology(MatrixComplex(dict(enumerate(C.maps)), field=4)).homology == {
        -1: 0,
        0: 0,
        1: 1,
        2: 1,
    }


def test_stanley_reisner_complexes_have_the_papers_sizes():
    assert 4000 < sum(random_stanley_reisner(13, 35).dimensions.values()) < 7500
    assert random_stanley_reisner(4, 0).dimensions == {0: 4, 1: 6, 2: 4, 3: 1}
