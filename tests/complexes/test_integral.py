"""Homology over ZZ, against planted answers, FLINT's Smith form and the literature."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from integer_complexes import (
    bar_complex,
    lens_space,
    matching_complex,
    planted,
    random_triangles,
    symmetric_group,
)
from scipy import sparse

from sage_svdcomplex import (
    ExactMatrix,
    InputError,
    MatrixComplex,
    NotAComplexError,
    integral_homology,
    kernels,
    svd_homology,
)
from sage_svdcomplex.arithmetic.euclid import split_diagonal
from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.arithmetic.primes import FIRST_BITS, descending_primes
from sage_svdcomplex.arithmetic.smith import invariant_factors, rank_and_orders

P = 2**89 - 1
Q = 2**107 - 1


def by_flint(entries):
    """The rank, and the invariant factors above 1."""
    form = flint().fmpz_mat(entries).snf()
    diagonal = [int(form[k, k]) for k in range(min(form.nrows(), form.ncols()))]
    return sum(map(bool, diagonal)), tuple(x for x in diagonal if x > 1)


def torsion_of(C):
    return {i: factors for i, factors in integral_homology(C).torsion.items() if factors}


@pytest.mark.parametrize("instructions", ["portable", "none"])
@pytest.mark.parametrize(("size", "steps", "count"), [(5, 8, 30), (30, 1, 5), (20, 12, 3)])
def test_planted_groups(size, steps, count, instructions, monkeypatch):
    monkeypatch.setenv(kernels.VARIABLE, instructions)
    for seed in range(count):
        C, free, torsion = planted(seed, size, steps, 2**64 if seed % 2 else 2**250)
        Z = integral_homology(C)
        assert (Z.homology, Z.torsion) == (free, torsion), seed


def test_each_step_against_flint():
    generator = random.Random(0)
    split_off = 0
    for _ in range(150):
        m, r, n = (generator.randint(1, 7) for _ in range(3))
        entries = [0] * generator.randint(0, 20) + [-1, 2, 3, -4, 6, 9, 1009, 1009 * 1013]
        left = np.array(generator.choices(entries, k=m * r), dtype=object).reshape(m, r)
        right = np.array(generator.choices(entries, k=r * n), dtype=object).reshape(r, n)
        A = ExactMatrix.from_dense(left @ right)
        if not A.nnz:
            continue
        expected = by_flint(A.tolist())
        rank, orders = rank_and_orders(A)
        assert (rank, invariant_factors(orders)) == expected
        diagonal, rest = split_diagonal(ExactMatrix((50, 50), A.rows, A.columns, A.values))
        rank, orders = by_flint(rest.submatrix(np.arange(m), np.arange(n)).tolist())
        assert (rank + len(diagonal), invariant_factors([*diagonal, *orders])) == expected
        split_off += len(diagonal)
    assert split_off > 50


@pytest.mark.parametrize(
    "factors",
    [(P, P * Q, P * Q), (P * Q, P * Q, P * Q), (P, P**2 * Q, P**5 * Q), (2, 2**70, 2**200)],
)
def test_large_factors_are_not_factored(factors):
    U = np.array([[2, 3, 5], [3, 5, 7], [7, 11, 18]], dtype=object)
    assert torsion_of([U @ np.diag(np.array(factors, dtype=object)) @ U.T]) == {0: factors}


def test_the_primes_that_find_pivots_may_be_unlucky():
    n = math.prod(itertools.islice(descending_primes(FIRST_BITS), 3))
    Z = integral_homology([[[2, 4, 6], [2, 4 + 2 * n, 6], [4, 8 + 2 * n, 12]]])
    assert (Z.ranks, Z.torsion[0]) == ({1: 2}, (2, 2 * n))


def test_spaces_and_groups():
    assert torsion_of(lens_space(12, 5)) == {1: (12,)}
    assert torsion_of(lens_space(7, 2).dual()) == {2: (7,)}
    assert torsion_of(bar_complex(*symmetric_group(3), 4)) == {1: (2,), 3: (6,)}
    Z = integral_homology(matching_complex(itertools.combinations(range(9), 2)))
    assert (Z.homology, Z.torsion[2]) == ({0: 1, 1: 0, 2: 42, 3: 70}, (3,) * 8)


def test_a_sparse_complex_with_no_unit():
    C = lens_space(5, 2, 6)
    ranks = svd_homology(C).ranks
    scaled = [ExactMatrix(A.shape, A.rows, A.columns, A.values.astype(object) * P) for A in C.maps]
    expected = {i - 1: (P,) * rank for i, rank in ranks.items()}
    assert torsion_of(scaled) == expected | {1: (*expected[1][1:], 5 * P)}


def test_the_burst_of_torsion_in_a_random_complex():
    C = random_triangles(75, 2454, 1)
    (order,) = torsion_of(C)[1]
    primes = [int(p) for p, _ in flint().fmpz(order).factor()]
    rational = svd_homology(C).ranks[2]
    assert order > 2**64
    assert all(svd_homology(C, field=p).ranks[2] == rational - 1 for p in primes[:2])


@pytest.mark.slow
def test_large_complexes():
    assert torsion_of(lens_space(101, 7, 16)) == {1: (101,)}
    assert torsion_of(bar_complex(*symmetric_group(4), 4)) == {1: (2,), 2: (2,), 3: (2, 12)}
    assert torsion_of(matching_complex(itertools.combinations(range(11), 2))) == {3: (3,) * 45}


def test_universal_coefficients():
    complexes = [planted(seed)[0] for seed in range(8)] + [random_triangles(20, 165, 0)]
    for C, (p, order) in itertools.product(complexes, [(2, 2), (3, 9), (2**31 - 1, 2**31 - 1)]):
        Z = integral_homology(C)
        seen = {i: sum(x % p == 0 for x in factors) for i, factors in Z.torsion.items()}
        expected = {i: h + seen[i] + seen.get(i + C.step, 0) for i, h in Z.homology.items()}
        assert svd_homology(C, field=order).homology == expected


@pytest.mark.parametrize(
    "A",
    [
        [[2.0, 0], [0, Fraction(6, 2)]],
        np.diag([2, 3]).astype(np.uint8),
        np.diag([2, 3]).astype(np.float32),
        np.diag([2 + 0j, 3]),
        sparse.diags([2.0, 3.0]),
    ],
)
def test_kinds_of_integers(A):
    assert torsion_of([A]) == {0: (6,)}
    assert svd_homology([A], field=3).homology == {0: 1, 1: 1}


def test_long_integers_beside_floats_keep_their_digits():
    assert torsion_of([[[0.0]], [[2**70 + 1]]]) == {1: (2**70 + 1,)}
    assert torsion_of([[[0.0, 2**70 + 1]]]) == {0: (2**70 + 1,)}


def test_empty_terms_and_cuts():
    assert integral_homology([]).homology == {}
    assert integral_homology(MatrixComplex({}, dimensions={4: 2})).homology == {4: 2}
    assert integral_homology([sparse.csr_matrix((2, 3))]).homology == {0: 2, 1: 3}
    Z = integral_homology(MatrixComplex([[[2, 0]]])._being_cut_at([1]))
    assert (Z.homology, Z.torsion) == ({0: 0}, {0: (2,)}) and "cut at degree 1" in repr(Z)


@pytest.mark.parametrize(
    ("C", "words"),
    [
        ({5: [[1, 0], [Fraction(1, 2), 1]]}, "degree 5 has 1/2 in row 1, column 0"),
        ([[[1, 1 + 2**-52]]], "1.0000000000000002 in row 0, column 1"),
        ([[[0.0]], [[Fraction(2**70 + 1, 2**70)]]], "degree 2 has .* not an integer"),
        ([[[1j]]], "not an integer"),
        ([[[1e20]]], "rounded to 53 bits"),
        ([np.array([[2**24 + 1]], dtype=np.float32)], "rounded to 24 bits"),
        (MatrixComplex([[[1]]], field=5), r"over GF\(5\)"),
    ],
)
def test_other_entries_are_refused(C, words):
    with pytest.raises(InputError, match=words):
        integral_homology(C)


def test_a_product_that_is_not_zero_is_refused_by_place():
    with pytest.raises(NotAComplexError, match=r"degree 1.*row 0, column 1"):
        integral_homology([[[1, 1]], [[1, 1], [-1, 2**80]]])


@pytest.mark.parametrize(
    ("C", "options", "words"),
    [
        ([[[2]]], {"field": 6}, "prime power"),
        ([[[2]]], {"field": 2, "rtol": 1e-8}, r"GF\(2\)"),
        ([[[1, Fraction(1, 6)]]], {"field": 3}, "1/6 in row 0, column 1"),
        (MatrixComplex([[[1]]], field=5), {"field": 3}, r"over GF\(5\)"),
    ],
)
def test_what_has_no_such_field(C, options, words):
    with pytest.raises(InputError, match=words):
        svd_homology(C, **options)


def test_printing_and_pickling():
    Z = integral_homology(MatrixComplex([np.diag([2, 2, 4, 0, 0])], step=1))
    assert repr(Z) == "H^0 = ZZ^2\nH^1 = ZZ^2 + (ZZ/2)^2 + ZZ/4\nproved; over ZZ"
    assert r"H^{1} & = & \mathbb{Z}^{2} \oplus (\mathbb{Z}/2)^{2} \oplus" in Z._repr_latex_()
    assert pickle.loads(pickle.dumps(Z)) == Z
    assert repr(integral_homology([[[10**5000]]])).count("0") > 5000
