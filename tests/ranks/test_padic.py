import math
import random

import flint
import numpy as np
import pytest

from sage_svdcomplex.ranks.methods import padic
from sage_svdcomplex.runtime.effort import Budget, OverBudget, Unable


def rank_of(A, effort=math.inf):
    return padic.rank_by_lifting(np.arange(A.size).reshape(A.shape), A.ravel(), Budget(effort))


def random_matrix(generator, rows, columns, bits):
    entries = [generator.randint(-(2**bits), 2**bits) for _ in range(rows * columns)]
    return np.array(entries, dtype=object).reshape(rows, columns)


@pytest.mark.parametrize("seed", range(60))
def test_ranks_agree_with_flint(seed):
    generator = random.Random(seed)
    rows, inner, columns = (generator.randint(1, 25) for _ in range(3))
    left, right = (generator.choice([0, 3, 19, 20, 70]) for _ in range(2))
    A = random_matrix(generator, rows, inner, left) @ random_matrix(
        generator, inner, columns, right
    )
    assert rank_of(A) == flint.fmpz_mat(A.tolist()).rank()


@pytest.mark.parametrize("power", [1, 2, 7, 40])
def test_an_unlucky_prime_proves_nothing(monkeypatch, power):
    """The larger rank shows only in a late digit, long after the probes seem to have ended."""
    p, generator = 1048573, random.Random(power)
    monkeypatch.setattr(padic, "descending_primes", lambda _: [p])
    A = random_matrix(generator, 9, 4, 3) @ random_matrix(generator, 4, 8, 3)
    assert rank_of(A) == 4
    A[8, 7] += p**power
    assert rank_of(A) == Unable("the matrix loses rank modulo every prime that was tried")
    monkeypatch.setattr(padic, "descending_primes", lambda _: [p, 1048571])
    assert rank_of(A) == 5


def test_entries_that_are_too_long_are_refused():
    A = np.array([[2**1200, 2], [2**1199, 1]], dtype=object)
    assert isinstance(rank_of(A), OverBudget)


def test_the_zero_matrix():
    assert rank_of(np.zeros((3, 2), dtype=object)) == 0


def test_a_proof_that_is_too_dear_is_not_begun():
    A = np.array([[1, 2], [2, 4]], dtype=object)
    assert rank_of(A) == 1
    assert isinstance(rank_of(A, effort=0), OverBudget)
