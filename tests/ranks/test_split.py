"""The rank from independent sequences, against FLINT; and the order basis under it."""

import math
import shutil
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA
from scipy import sparse

from sage_svdcomplex import kernels
from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.ranks import splitting
from sage_svdcomplex.ranks.checkpoint import Checkpoint
from sage_svdcomplex.ranks.methods import krylov, polynomial_matrices, wiedemann
from sage_svdcomplex.ranks.methods.operators import Complement, Packed, decoded, encoded
from sage_svdcomplex.ranks.methods.order_basis import OrderBasis
from sage_svdcomplex.runtime import memory

PRIMES = [
    3,
    2**31 - 1,
    *(pytest.param(p, marks=pytest.mark.slow) for p in (2, 103, 32003, 4194301)),
]
STORED = DATA / "formats" / "sequences-1"


def rank_of(A, p):
    return flint().nmod_mat(A.tolist(), p).rank()


def as_operator(A, p):
    return Complement(sparse.csr_matrix(A), np.zeros(0, dtype=int), p)


def completed(job, choose=lambda running: 0):
    """The result of a job, whose running tasks end one at a time, as they are chosen."""
    try:
        running = [*next(job).tasks]
        while True:
            task = running.pop(choose(running))
            running += job.send([(task, task.run())]).tasks
    except StopIteration as end:
        assert not running
        return end.value


def postponed(A, p, upper, more_sequences=0, observed=32):
    operator = Packed(as_operator(A, p))
    sequences = krylov.probes_for(p) // 16 + 1 + more_sequences
    layout = wiedemann.Layout(p, upper, sequences, observed, wiedemann.shears_for(operator))
    return splitting.Postponed(operator, upper, "key", layout)


@pytest.mark.parametrize("name", kernels.INSTRUCTIONS)
@pytest.mark.parametrize("p", [2, 7, 11, 32003, 4194301, 2**31 - 1])
def test_products_of_polynomial_matrices(p, name, monkeypatch):
    monkeypatch.setenv(kernels.VARIABLE, name)
    monkeypatch.setattr(polynomial_matrices, "_POINTS", 9)
    random = np.random.default_rng(p)
    for a, b in (1, 1), (4, 5), (30, 7), (2, 90):
        A = random.choice([p // 2, p // 2 - 1, 1], (a, 2, 16))
        B = random.integers(0, p, (b, 16, 16))
        expected = np.zeros((a + b - 1, 2, 16), dtype=object)
        for k in range(a):
            expected[k : k + b] += A[k].astype(object) @ B.astype(object)
        found = polynomial_matrices.product(encoded(A, p), encoded(B, p), p)
        assert (decoded(found, p).astype(int) % p == expected % p).all()


@pytest.mark.parametrize("p", PRIMES)
def test_the_degrees_of_an_order_basis_count_solutions(p):
    random = np.random.default_rng(p)
    order = 30
    series = random.integers(0, p, (order, 32, 16)) * (random.random((order, 32, 16)) < 0.02)
    shifts = random.integers(0, 4, 32)
    basis = OrderBasis(p, shifts)
    for piece in np.split(encoded(series, p), [1, 21, 24]):
        basis = basis.extended(piece)
    assert not basis.times(encoded(series, p)).any()
    for level in 9, 17:
        system = np.array(
            [
                np.r_[np.zeros(16 * power, int), series[: order - power, row].ravel()]
                for row in range(32)
                for power in range(level + 1 - shifts[row])
            ]
        )
        assert np.maximum(level + 1 - basis.degrees, 0).sum() == len(system) - rank_of(system, p)


@pytest.mark.parametrize("p", PRIMES)
@pytest.mark.parametrize("k", [0, 3, *(pytest.param(k, marks=pytest.mark.slow) for k in (1, 2, 4))])
def test_ranks_in_sequences(p, k):
    random = np.random.default_rng(p)
    shapes = (200, 190, 1), (900, 150, 0.01), (330, 330, 0.006), (3, 2, 1), (1, 1, 1)
    m, n, density = shapes[k]
    A = random.integers(1, p, (m, n)) * (random.random((m, n)) < density)
    A = A[random.integers(0, m, m)][:, random.integers(0, n, n)]
    rank = rank_of(A, p)
    for upper in rank, n + 1:
        matrix = postponed(A, p, upper, k % 3, 32 + 16 * (k % 2))
        assert completed(splitting.split_rank(matrix, None)) == rank


@pytest.mark.parametrize("p", [32003, pytest.param(2, marks=pytest.mark.slow)])
def test_a_matrix_of_many_equal_blocks_among_zeros(p):
    A = sparse.block_diag([np.ones((2, 2), int)] * 150 + [np.zeros((700, 600), int)])
    assert completed(splitting.split_rank(postponed(A, p, 300), None)) == 150


@pytest.mark.parametrize("p", [32003, pytest.param(2, marks=pytest.mark.slow)])
@pytest.mark.parametrize("side", ["level", "length"])
def test_a_hankel_matrix_that_is_too_small_gives_no_wrong_rank(p, side, monkeypatch):
    """With too few columns, or rows, the probes make up a small loss and expose a large one."""
    A = np.random.default_rng(0).integers(0, p, (300, 300))
    outcomes = set()
    for n in 190, 193, 199, 215, 280:
        matrix = postponed(A[:, :n], p, 999)
        level = 192 // matrix.layout.columns - 1 if side == "level" else 30
        monkeypatch.setattr(wiedemann.Layout, "level", level)
        monkeypatch.setattr(wiedemann.Layout, "length", level + (6 if side == "length" else 20))
        run = splitting._Run.begun(replace(matrix.layout, seed=n), 0, n)
        found = completed(splitting._finished(matrix, run, None))
        assert found in (None, rank_of(A[:, :n], p))
        outcomes.add(found is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize("seed", range(3))
def test_tasks_may_end_in_any_order_and_the_run_stop_anywhere(seed, tmp_path):
    random = np.random.default_rng(seed)
    matrix = postponed(stored_matrix(), 101, 240, more_sequences=2)
    checkpoint = Checkpoint(tmp_path, "input")
    begun = []

    def stopping_when_uneven(running):
        stored = checkpoint.recall_sequences(matrix.key)
        if stored and len(set(stored["done"])) > 1:
            raise KeyboardInterrupt
        return random.integers(len(running))

    def noting(running):
        begun.extend(task for task in running if isinstance(task, wiedemann.Stretch))
        return random.integers(len(running))

    with pytest.raises(KeyboardInterrupt):
        completed(splitting.split_rank(matrix, checkpoint), stopping_when_uneven)
    done = checkpoint.recall_sequences(matrix.key)["done"]
    assert completed(splitting.split_rank(matrix, checkpoint), noting) == 120
    assert begun and all(task.start >= done[task.sequence] for task in begun)


def test_the_other_sequences_do_not_wait_for_a_slow_one():
    matrix = postponed(stored_matrix(), 101, 240, more_sequences=2)
    slow, *running = next(job := splitting.split_rank(matrix, None)).tasks
    ends = []
    while running:
        task = running.pop()
        ends.append(task.stop)
        running += job.send([(task, task.run())]).tasks
    assert slow.stop < matrix.layout.length
    assert ends.count(matrix.layout.length) == matrix.layout.sequences - 1


def test_a_matrix_is_split_only_where_that_pays(monkeypatch):
    monkeypatch.setattr(krylov, "krylov_rank", lambda A, upper: "whole")
    n = 10**5
    large = as_operator(sparse.diags([1] * 20, range(20), (n, n), dtype=int), 32003)
    small = as_operator(sparse.identity(3000, dtype=int), 32003)

    def sequences(A, *policy, **options):
        matrices = []
        rank = splitting.Splitting(*policy, **options).rank(A, A.shape[1], matrices)
        assert rank == (A.shape[1] if matrices else "whole")
        return sum(matrix.layout.sequences for matrix in matrices)

    assert sequences(small, math.inf) == sequences(large, 1) == 0
    assert sequences(large, 8, are_cores=True) == sequences(large, 1, is_kept=True) == 0
    assert 2 <= sequences(large, 2) < sequences(large, math.inf)
    unlimited = sequences(large, math.inf)
    with memory.limited_to(3e8):
        assert 2 <= sequences(large, math.inf) < unlimited
    monkeypatch.setattr(splitting, "_KEPT_EFFORT", 10)
    assert sequences(large, 1, is_kept=True)


def stored_matrix():
    """The matrix of the stored sequences. Each of its 120 columns is there twice."""
    i, j = np.indices((260, 240))
    return (i * (j % 120 + 1) + 7 * i * i) ** 3 % 1009 % 101


@pytest.mark.parametrize("damage", [None, "torn", "altered", "foreign"])
def test_stored_sequences_go_on_if_they_are_whole(damage, tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    (path,) = tmp_path.iterdir()
    content = path.read_bytes()
    matrix = postponed(stored_matrix(), 101, 240, more_sequences=3)
    if damage == "torn":
        path.write_bytes(content[:-99])
    elif damage == "altered":
        path.write_bytes(content[:9001] + bytes([content[9001] ^ 1]) + content[9002:])
    elif damage == "foreign":
        matrix = replace(matrix, key="other")
        path.rename(tmp_path / path.name.replace("key", "other"))
    starts = []
    run = wiedemann.Stretch.run
    monkeypatch.setattr(wiedemann.Stretch, "run", lambda one: starts.append(one.start) or run(one))
    found = completed(splitting.split_rank(matrix, Checkpoint(tmp_path, "input")))
    assert found == rank_of(stored_matrix(), 101) == 120
    assert (0 in starts) == bool(damage)
