"""Each compiled rank method, on every instruction set, against FLINT and the plain version."""

import numpy as np
import pytest
from helpers import slow
from scipy import sparse

from sage_svdcomplex import kernels
from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.linalg import ExactMatrix, Field
from sage_svdcomplex.ranks.methods import exact_ranks, krylov, operators

# The largest narrow prime, the least wide one, and the largest of all.
PRIMES = [1009, 32003, 4194301, 4194319, 2**31 - 1]
SMALL_PRIMES = [2, 3, 7, 53, 103]


@pytest.fixture(params=kernels.INSTRUCTIONS)
def instructions(request, monkeypatch):
    """A set that the processor lacks runs as the next narrower one."""
    monkeypatch.setenv(kernels.VARIABLE, request.param)
    assert kernels.INSTRUCTIONS.index(kernels.instructions()) <= request.param_index


def worst_residues(random, shape, p):
    if p < 5:
        return random.integers(0, p, shape)
    return random.choice([p // 2, p // 2 - 1], shape) * random.choice([1, 1, 1, -1], (shape[0], 1))


def matrices(p):
    """Dense and sparse, with the largest residues, and with repeated rows and columns."""
    random = np.random.default_rng(p)
    for m, n, density in (
        (300, 270, 1),
        (45, 400, 1),
        (500, 460, 0.006),
        (420, 450, 0.03),
        (3, 2, 1),
    ):
        A = worst_residues(random, (m, n), p) * (random.random((m, n)) < density)
        A = A[random.integers(0, m, m + m // 2)][:, random.integers(0, n, n + n // 2)] % p
        yield A, flint().nmod_mat(A.tolist(), p).rank()


def as_operator(A, p):
    return operators.Complement(sparse.csr_matrix(A), np.zeros(0, dtype=int), p)


def pivots_of(A, p, upper):
    exact = ExactMatrix.from_dense(A, Field(p))
    return exact_ranks.exact_ranks(exact, np.zeros(A.shape[1], dtype=int), np.array([upper]))


@pytest.mark.parametrize("p", [2, 3, *PRIMES])
def test_elimination(p, monkeypatch):
    for A, rank in matrices(p):
        for name in "none", *kernels.INSTRUCTIONS:
            monkeypatch.setenv(kernels.VARIABLE, name)
            for upper in min(A.shape), rank:
                result = pivots_of(A, p, upper)
                assert (result.ranks[0], result.final[0]) == (rank, True)
            square = A[np.ix_(result.pivot_rows, result.pivot_columns)]
            assert flint().nmod_mat(square.tolist(), p).rank() == len(square) == rank


@pytest.mark.parametrize("largest", [1, 3, 200, 2**15, 2**31])
def test_elimination_over_the_integers(largest):
    random = np.random.default_rng(largest)
    X = random.choice([1, -1, largest], (120, 90)) * (random.random((120, 90)) < 0.05)
    A = np.hstack([X, X[:, :30] - X[:, 30:60]])
    result = pivots_of(A, 0, 120)
    assert (result.ranks[0], result.final[0]) == (flint().fmpz_mat(A.tolist()).rank(), True)


@pytest.mark.parametrize("p", [2, 53, 4194301, 4194319, 2**31 - 1, *slow(3, 7, 103, 1009, 32003)])
def test_krylov(p, instructions):
    for A, rank in matrices(p):
        operator = as_operator(A, p)
        assert [krylov.krylov_rank(operator, upper) for upper in (rank, 999)] == [rank, rank]


@pytest.mark.parametrize(
    "p", [2, PRIMES[-1], *(pytest.param(p, marks=pytest.mark.slow) for p in PRIMES[:-1])]
)
def test_the_complement_of_a_triangle(p, instructions, monkeypatch):
    monkeypatch.setattr(krylov, "_SIDE_FOR_A_THREAD", 20)
    monkeypatch.setattr(operators, "_SHARED_ROWS", 5)
    for A, rank in matrices(p):
        complement, rows, columns = operators.triangular_complement(sparse.csr_matrix(A), p)
        size = complement.unknowns
        triangle = A[np.ix_(rows[:size], columns[:size])]
        assert triangle.diagonal().all() and not np.triu(triangle, 1).any()
        formed = complement.transposed_array().astype(int) % p
        assert (complement.T.transposed_array().astype(int) % p == formed.T).all()
        assert size + (formed.size and flint().nmod_mat(formed.tolist(), p).rank()) == rank
        assert size == rank or size + krylov.krylov_rank(complement, 999) == rank


@pytest.mark.parametrize("p", [2, 5, *PRIMES[1:]])
@pytest.mark.parametrize("shape", [(13, 13), (3, 150), (17, 1), (8, 6)])
def test_krylov_on_tiles(p, shape, instructions, monkeypatch):
    monkeypatch.setattr(krylov, "_SIDE_FOR_A_THREAD", 20)
    random = np.random.default_rng(0)
    tiles = (
        np.array([worst_residues(random, shape, p) for _ in range(6)])
        * (np.arange(6) > 0)[:, None, None]
    )
    pattern = (random.integers(1, 6, (12, 9)) * (random.random((12, 9)) < 0.5))[:, [0, *range(9)]]
    whole = np.block([[tiles[k] for k in row] for row in pattern]) % p
    rank = krylov.krylov_rank(operators.Tiled(sparse.csr_matrix(pattern), tiles, p), 9999)
    assert rank == flint().nmod_mat(whole.tolist(), p).rank()


@pytest.mark.parametrize("p", [2, 3, 2**31 - 1])
@pytest.mark.parametrize(("size", "shears"), [(1, 3), (2, 1), (37, 0), (37, 3), (200, 4)])
def test_a_mixer_is_symmetric_and_invertible(p, size, shears, instructions):
    mixer = operators.Mixer(size, p, shears, np.random.default_rng(size))
    identity, columns = as_operator(np.eye(size, dtype=int), p).fields(), []
    for start in range(0, size, operators.LANES):
        x, y = operators.zero_vectors(size), operators.zero_vectors(size)
        x[:] = operators.encoded(np.eye(size, operators.LANES, -start, dtype=int), p)
        operators.apply(identity, x, y, p, mixer)
        columns.append(operators.decoded(y, p))
    M = np.hstack(columns)[:, :size].astype(int) % p
    assert (M == M.T).all() and flint().nmod_mat(M.tolist(), p).rank() == size


def many_equal_blocks(p):
    """Each has rank 1, and its transpose times it is zero. Most rows and columns are empty."""
    return sparse.block_diag([np.ones((p, p), int)] * 150 + [np.zeros((700, 600), int)]), 150


@pytest.mark.parametrize("p", [2, 3, 5])
def test_krylov_on_a_matrix_that_no_diagonal_helps(p, monkeypatch):
    monkeypatch.setattr(krylov, "_SIDE_FOR_A_THREAD", 20)
    A, rank = many_equal_blocks(p)
    assert {krylov.krylov_rank(as_operator(A, p), 9999) for _ in range(5)} == {rank}


@pytest.mark.parametrize("p", [2, 3, 5])
def test_a_krylov_run_that_falls_short_is_no_rank(p, monkeypatch):
    """With diagonal matrices alone, the process breaks down over so small a field."""
    A, rank = many_equal_blocks(p)
    operator, probes = as_operator(A, p), krylov.probes_for(p)
    runs = [krylov._Lanczos(operator, operator.T, 0, probes) for _ in range(3)]
    found = [(run.run(9999), run.missed()) for run in runs]
    assert all(size + probes < rank and missed == probes for size, missed in found)
    monkeypatch.setattr(krylov, "Mixer", lambda n, p, _, random: operators.Mixer(n, p, 0, random))
    assert krylov.krylov_rank(operator, 9999) is None
