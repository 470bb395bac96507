"""Upper bounds on ranks by iterative refinement, against FLINT's ranks."""

import math

import numpy as np
import pytest
from scipy import sparse

from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.ranks.methods.relations import has_rank_at_most
from sage_svdcomplex.runtime.effort import Budget


def is_bounded(A, rank, effort=math.inf):
    return has_rank_at_most(sparse.csr_matrix(A), rank, Budget(effort))


def deficient(seed):
    """A product through a smaller space, with no zero row, and its rank."""
    rng = np.random.default_rng(seed)
    height, width = rng.integers(12, 70, 2)
    inner = rng.integers(2, min(height, width))
    A = rng.integers(-5, 6, (height, inner)) @ rng.integers(-5, 6, (inner, width))
    A = A[A.any(axis=1)]
    return A, flint().fmpz_mat(A.tolist()).rank()


@pytest.mark.parametrize("seed", range(12))
def test_the_rank_is_a_bound_and_no_smaller_number_is(seed):
    A, rank = deficient(seed)
    assert is_bounded(A, rank)
    assert not is_bounded(A, rank - 1)


@pytest.mark.parametrize("bits", [10, 20, 30])
def test_a_rank_that_doubles_barely_see_is_not_lost(bits):
    """The first two rows have the determinant 1, and the third is their sum."""
    n = 1 << bits
    A = np.array([[n, n - 1, 0], [n + 1, n, 0], [2 * n + 1, 2 * n - 1, 0]])
    assert not is_bounded(A, 1)


def test_a_small_budget_proves_nothing():
    A, rank = deficient(0)
    assert not is_bounded(A, rank, effort=3e-4)
