import math
import random

import flint
import numpy as np
import pytest
from scipy import sparse

from sage_svdcomplex.ranks.methods import padic
from sage_svdcomplex.runtime.effort import Budget, OverBudget, Unable


def indexed(A):
    pattern = np.arange(1, A.size + 1).reshape(A.shape) * (A != 0)
    return sparse.csr_matrix(pattern), np.r_[0, A.ravel()]


def rank_of(A, effort=math.inf):
    return padic.rank_by_lifting(*indexed(A), Budget(effort))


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


def sparse_product(seed):
    """Several panels of sparse rows, among which the dependent ones are scattered."""
    rng = np.random.default_rng(seed)
    height, inner, width = rng.integers([70, 20, 70], [130, 70, 130])
    left, right = (
        rng.integers(-5, 6, shape) * (rng.random(shape) < 0.08)
        for shape in [(height, inner), (inner, width)]
    )
    return (left @ right).astype(object)


@pytest.mark.parametrize("seed", range(5))
def test_dependent_rows_and_effort_are_the_same_with_any_instructions(monkeypatch, seed):
    A = sparse_product(seed)
    echelon, _, rank = flint.fmpz_mat(A.T.tolist()).rref()
    independent = [np.flatnonzero(row)[0] for row in echelon.tolist()[:rank]]
    efforts = set()
    for instructions in "avx512", "avx2", "portable", "none":
        monkeypatch.setenv("SVDCOMPLEX_KERNELS", instructions)
        budget = Budget(10)
        found = padic.exact_rank(*indexed(A), budget)
        assert found.rank == rank
        assert found.dependent_rows.tolist() == sorted({*range(len(A))} - {*independent})
        efforts.add(budget.left)
    assert len(efforts) == 1


def test_a_row_that_depends_on_earlier_ones_only_modulo_the_prime():
    """The rank is right modulo the first prime, but there the second row equals the first."""
    p = 1048573
    A = np.array([[1, 0, 0], [1, p, 0], [0, 1, 0]], dtype=object)
    found = padic.exact_rank(*indexed(A), Budget(1))
    assert (found.rank, found.dependent_rows.tolist()) == (2, [2])


@pytest.mark.parametrize("row", [0, 40, -1])
def test_one_false_relation_among_many_is_found_even_if_the_probes_miss_it(monkeypatch, row):
    A = sparse_product(0)
    rank = flint.fmpz_mat(A.tolist()).rank()
    monkeypatch.setattr(padic, "fractions_of", lambda *_: ([1], [math.factorial(40)]))
    A[row] += 1048573**2 * np.arange(A.shape[1], dtype=object) ** 3
    assert flint.fmpz_mat(A.tolist()).rank() == rank + 1
    assert rank_of(A) != rank


def test_the_side_with_the_short_relations_is_taken():
    generator = random.Random(0)
    square = random_matrix(generator, 90, 60, 40)
    A = np.hstack([square, square[:, :30] - square[:, 30:]])
    assert rank_of(A, effort=0.1) == rank_of(A.T, effort=0.1) == 60
