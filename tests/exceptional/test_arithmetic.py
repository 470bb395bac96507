"""Minors against Smith's normal form, and factoring within a budget."""

import math

import numpy as np
import pytest

from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.exceptional.factors import Factors
from sage_svdcomplex.exceptional.minors import loss_of
from sage_svdcomplex.linalg import ExactMatrix
from sage_svdcomplex.runtime.effort import Budget

P31, P61, P89, P107, P127, P521 = (2**k - 1 for k in (31, 61, 89, 107, 127, 521))


@pytest.mark.parametrize("seed", range(60))
def test_the_numbers_of_a_loss_have_the_primes_of_the_invariant_factors(seed):
    random = np.random.default_rng(seed)
    m, n, inner = random.integers(1, 12, 3)
    X, Y = (random.integers(-4, 5, shape).astype(object) for shape in ((m, inner), (inner, n)))
    X[0, 0] = Y[0, 0] = 100
    A = X * random.choice(np.array([1, 1, 2, 15, P31, P89], object), inner) @ Y
    smith = flint().fmpz_mat(A.tolist()).snf()
    invariants = [int(smith[k, k]) for k in range(min(m, n)) if smith[k, k]]

    rank, numbers = loss_of(ExactMatrix.from_dense(A))
    assert rank == len(invariants)
    product, last = math.prod(numbers), invariants[-1]
    assert pow(product, 1000, last) == 0 and pow(last, 1000, product) == 0


def test_known_primes_are_left_out():
    A = ExactMatrix.from_dense([[6 * P61, 0], [5, 35 * P89]])
    assert loss_of(A, known=10 * P61) == (2, [3, 7, P89])


def test_what_the_budget_leaves_is_kept():
    factors = Factors.of([6 * (P31 * P61 * P107 * P127) ** 3])
    factors.split(Budget(0))
    assert (factors.primes, list(factors.unfactored)) == ({2, 3}, [P31 * P61 * P107 * P127])
    factors.split(Budget(0.1))
    assert (factors.primes, list(factors.unfactored)) == ({2, 3, P31}, [P61 * P107 * P127])


def test_numbers_split_each_other():
    factors = Factors.of([P89 * P107**2, P107 * P127 * P521])
    assert (factors.primes, list(factors.unfactored)) == ({P89, P107}, [P127 * P521])
    shared = factors.shared_with([P89 * P61, 7 * P521])
    assert (shared.primes, list(shared.unfactored)) == ({P89}, [P521])


def test_the_sieve_finishes_a_short_number():
    factors = Factors.of([P61 * P89])
    factors.split(Budget(1))
    assert (factors.primes, factors.unfactored) == ({P61, P89}, {})
