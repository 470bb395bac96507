"""The rank engine, against FLINT and against planted ranks."""

from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from complexes import torus
from helpers import slow
from scipy import sparse

from sage_svdcomplex import (
    MatrixComplex,
    UndecidedRankError,
    random_stanley_reisner,
    simplicial_complex,
    svd_homology,
)
from sage_svdcomplex.arithmetic import primes
from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.arithmetic.modular import dense_pivots
from sage_svdcomplex.linalg import ExactMatrix, Field
from sage_svdcomplex.ranks import engine
from sage_svdcomplex.ranks.ledger import Ledger
from sage_svdcomplex.ranks.tasks import StoredBlocks
from sage_svdcomplex.runtime import estimates
from sage_svdcomplex.runtime.effort import Unable


def sparse_product(seed, m, k, n, density):
    random = np.random.default_rng(seed)
    X, Y = (
        random.integers(-3, 4, shape) * (random.random(shape) < density)
        for shape in [(m, k), (k, n)]
    )
    return X @ Y


@pytest.mark.parametrize("p", [2, 8388593, 2**31 - 1, *slow(3, 32003, 2097143)])
@pytest.mark.parametrize(
    ("shape", "density"),
    [((700, 540, 600), 1), ((600, 400, 300), 0.006), ((20, 9, 600), 0.3), ((513, 600, 513), 1)],
)
def test_dense_pivots(p, shape, density):
    A = sparse_product(p, *shape, density) % p
    rows, columns = dense_pivots(A.astype(float), p)
    ranks = [flint().nmod_mat(B.tolist(), p).rank() for B in (A, A[np.ix_(rows, columns)])]
    assert ranks == [len(rows), len(columns)] == [len(rows)] * 2


@pytest.mark.parametrize("seed", [0, 1, *slow(2, 3, 4, 5)])
def test_sparse_ranks_over_every_field(seed):
    A = sparse_product(seed, 300, 260, 280, 0.008)
    for p in 2, 101, 2**31 - 1, 2**89 - 1:
        expected = flint().fmpz_mod_mat(A.tolist(), flint().fmpz_mod_ctx(p)).rank()
        assert svd_homology(MatrixComplex([A], field=p)).ranks == {1: expected}
    expected = flint().fmpz_mat(A.tolist()).rank()
    results = [svd_homology([A], ranks=ranks) for ranks in ("auto", "exact", "svd")]
    results += [svd_homology([sparse.csr_matrix(A * scale)]) for scale in (0.1, 1e100j / 3)]
    assert [r.ranks[1] for r in results] == [expected] * 5
    assert results[1].status == "proved"


def test_elimination_is_not_fooled_by_large_pivots():
    """Every pivot of this matrix is 1, and its least singular value is 2^-300."""
    A = sparse.identity(300) - 2 * sparse.eye(300, k=1)
    assert svd_homology([A]).ranks == {1: 299}
    assert svd_homology([A.astype(int)]).ranks == {1: 300}


def test_a_sparse_matrix_has_a_grey_zone_too():
    A = sparse.diags([*[1.0] * 200, 3e-10])
    with pytest.raises(UndecidedRankError) as caught:
        svd_homology({5: A}, atol=1e-10)
    assert caught.value.degree == 5
    assert [svd_homology([A], atol=atol).ranks[1] for atol in (1e-12, 1e-9)] == [201, 200]


def test_a_surface_with_scaled_cells():
    C, random = simplicial_complex(torus(60)).rounded(), np.random.default_rng(0)
    scales = [random.uniform(0.5, 2, size) for size in C.dimensions.values()]
    maps = [
        sparse.diags(1 / scales[k]) @ A @ sparse.diags(scales[k + 1]) for k, A in enumerate(C.maps)
    ]
    assert svd_homology(maps).homology == {0: 1, 1: 2, 2: 1}


@pytest.mark.parametrize("seed", range(3))
def test_simplicial_homology_with_and_without_elimination(seed):
    C = random_stanley_reisner(11, 26, seed=seed)
    expected = {i: np.linalg.matrix_rank(C.differential(i).toarray()) for i in C.degrees[1:]}
    assert svd_homology(C).ranks == svd_homology(C.rounded()).ranks == expected


@pytest.mark.parametrize(("cheap_effort", "status"), [(0, "checked"), (1, "proved")])
def test_an_unlucky_prime_is_outvoted(monkeypatch, cheap_effort, status):
    drawn = iter([1048583, 1048589, 1048601, 1048609])
    monkeypatch.setattr(primes, "random_prime", lambda bits: next(drawn))
    monkeypatch.setattr(engine, "_CHEAP_EXACT", engine._Stage("cheap exact", effort=cheap_effort))
    r = svd_homology([[[2, 2, 2], [2, 2 + 1048583, 2], [2, 2, 2]]])
    assert (r.ranks, r.status) == ({1: 2}, status)


def product(numbers):
    half = len(numbers) // 2
    return product(numbers[:half]) * product(numbers[half:]) if half else numbers[0]


@pytest.mark.parametrize("pieces", [1, 100])
def test_huge_entries_cannot_make_every_prime_unlucky(monkeypatch, pieces):
    """The determinant of the upper block is the product of all primes from 2^20 to 2^23."""
    monkeypatch.setattr(engine, "_CHEAP_EXACT", engine._Stage("cheap exact", effort=0))
    unlucky = np.array_split([n for n in range(2**20 + 1, 2**23, 2) if gmpy2.is_prime(n)], pieces)
    factors = [int(product(list(map(gmpy2.mpz, some.tolist())))) for some in unlucky]
    A = np.diag(np.array([*factors, 0], dtype=object)) + np.eye(pieces + 1, k=1, dtype=int)
    A[-2, -1] = 0
    assert svd_homology([A]).ranks == {1: pieces}


def test_a_tiny_difference_is_seen(monkeypatch):
    monkeypatch.setattr(engine, "_CHEAP_EXACT", engine._Stage("cheap exact", effort=0))
    r = svd_homology([[[1, 1, 1], [1, 1 + Fraction(1, 10**40), 1], [1, 1, 1]]])
    assert (r.ranks, r.status) == ({1: 2}, "checked")


def test_the_same_prime_twice_is_one_opinion():
    blocks = StoredBlocks(
        {1: ExactMatrix.from_dense([[1, 1], [1, 1]])}, dict.fromkeys([0, 1], np.zeros(2, int)), 1
    )
    asked = []

    def source(number):
        if number is None:
            return Unable("only its reductions are known")
        asked.append(number)
        return blocks.over(Field([101, 103][number]))

    ledger = Ledger(blocks.dimensions, source, Field(), np.arange(1))
    requests, solver = [engine.Request(ledger, 1, np.array([True]))], engine.Engine()
    solver.begin(requests)
    solver.begin(requests)
    assert (solver.finish(lambda: requests, str), asked) == ("checked", [0, 0, 1])


@pytest.mark.slow
def test_a_million_faces():
    C = simplicial_complex(torus(409))
    assert svd_homology(C).homology == svd_homology(C.rounded()).homology == {0: 1, 1: 2, 2: 1}


def test_a_stored_complex_is_proved_however_long_a_prime_should_take(monkeypatch):
    monkeypatch.setattr(estimates, "BLOCK_SIDE", 1)
    circle = simplicial_complex([[k, (k + 1) % 500] for k in range(500)])
    result = svd_homology(circle)
    assert (result.homology, result.status) == ({0: 1, 1: 1}, "proved")
