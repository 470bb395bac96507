"""Entries on both sides of each width of machine number, against Python's integers."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from sage_svdcomplex import ExactMatrix, InputError, MatrixComplex, svd_homology
from sage_svdcomplex.linalg import Field

EDGES = [2**bits + step for bits in (31, 53, 62, 63, 64) for step in (-1, 0, 1)]


@pytest.mark.parametrize("n", EDGES)
def test_products_and_ranks(n):
    A = ExactMatrix.from_dense([[n, n + 1], [-n + 1, -n]])
    assert (A @ A).tolist() == [[1, 0], [0, 1]]
    assert svd_homology([A]).ranks == {1: 2}
    assert svd_homology([[[1, n], [n, n * n]]]).ranks == {1: 1}


def test_numpy_integers_in_a_list_do_not_wrap_around():
    A = ExactMatrix.from_dense([[np.int64(2**40), Fraction(1, 3)], [0, np.uint64(2**63)]])
    assert (A @ A).tolist() == [[2**80, Fraction(2**40 + 2**63, 3)], [0, 2**126]]


@pytest.mark.parametrize(
    ("kind", "value"), [(np.uint8, 128), (np.int64, 2**62), (np.uint64, 2**63)]
)
def test_repeated_places_of_a_sparse_matrix_add_up(kind, value):
    A = sparse.coo_matrix((np.full(4, value, dtype=kind), ([0] * 4, [0] * 4)))
    assert MatrixComplex([A]).maps[0].tolist() == [[4 * value]]


@pytest.mark.parametrize("order", [9, 7**22, 7**23, 2**64, 32003**5])
def test_elements_of_large_fields(order):
    field = Field.of_order(order)
    p, top = field.characteristic, order // field.characteristic
    A = ExactMatrix.from_dense([[1, top]], field)
    assert field._negated(A.values).tolist() == [p - 1, (p - 1) * top]
    assert ExactMatrix.from_dense([[-1, -p - 1, -(p**30) - 1]], field).tolist() == [[p - 1] * 3]
    with pytest.raises(InputError, match="no element"):
        ExactMatrix.from_dense([[order]], field)


def test_a_float_is_not_rounded_to_an_exact_entry():
    with pytest.raises(InputError, match="integer or a fraction"):
        ExactMatrix.from_dense(np.array([[0.5]]))
