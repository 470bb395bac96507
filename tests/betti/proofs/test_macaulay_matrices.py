"""Flatness by Macaulay matrices: few syzygies are lifted, and no unlucky prime passes."""

import itertools
import random

import pytest
from helpers import bases_of, multigraded_by_res
from paths import no_basis_over_qq

from m2bridge import GradedModule
from sage_svdcomplex import betti_table
from sage_svdcomplex.algebra.chosen_primes import Primes
from sage_svdcomplex.algebra.module import Module
from sage_svdcomplex.algebra.polynomials import Polynomials
from sage_svdcomplex.arithmetic.fields import QQ
from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.betti.proofs import macaulay_matrices
from sage_svdcomplex.betti.proofs.macaulay_matrices import (
    Deficient,
    MacaulayMatrix,
    deficient_in_multidegrees,
    ranks_are_kept,
)
from sage_svdcomplex.runtime.effort import Budget, OverBudget, Unlucky

LIFTING_PRIME = 1048573


def monomials(weights, degree):
    candidates = itertools.product(range(degree + 1), repeat=len(weights))
    return [e for e in candidates if sum(map(int.__mul__, e, weights)) == degree]


def matrix_in_degree(columns, degrees, weights, degree, p):
    """The Macaulay matrix with its rank by FLINT, modulo p or over QQ."""
    rows = [
        {(row, tuple(map(int.__add__, e, m))): c for row, e, c in column}
        for column, own in zip(columns, degrees, strict=True)
        for m in monomials(weights, degree - own)
    ]
    terms = sorted({term for row in rows for term in row})
    A = flint().fmpz_mat([[row.get(term, 0) for term in terms] for row in rows])
    return MacaulayMatrix(degree, len(rows), (flint().nmod_mat(A, p) if p else A).rank())


def planted(seed, p):
    """Columns of mixed degrees that have a common zero modulo p, and for odd seeds only there."""
    generator = random.Random(seed)
    weights = generator.choice([(1, 1, 1), (1, 2, 1), (1, 1, 1, 1)])
    height = generator.randint(1, 2)
    degrees = [generator.randint(2, 3) for _ in range(len(weights) + 2 * height)]
    columns = [
        [
            (row, e, generator.randint(1, 9) * (p if e[0] == degree else 1))
            for row in range(height)
            for e in monomials(weights, degree)
            if e[0] < degree or seed % 2
        ]
        for degree in degrees
    ]
    presentation = Polynomials.from_columns(columns, height, len(weights))
    return Module(QQ, weights, (0,) * height, presentation), (columns, degrees, weights)


@pytest.mark.parametrize("p", [101, LIFTING_PRIME])
@pytest.mark.parametrize("seed", range(8))
def test_only_a_flat_prime_is_proved_flat(seed, p):
    module, listed = planted(seed, p)
    modular, rational = ([matrix_in_degree(*listed, d, q) for d in range(3, 8)] for q in (p, 0))
    assert (modular != rational) == seed % 2
    assert ranks_are_kept(Deficient(module, rational), Budget(10)) is None
    if seed % 2:
        with pytest.raises(Unlucky):
            ranks_are_kept(Deficient(module, modular), Budget(10))


def test_multiples_of_a_syzygy_are_not_lifted(monkeypatch):
    """Two quadrics with a common factor have one syzygy, in degree 3."""
    columns = [[(0, (2, 0, 0), 1), (0, (1, 1, 0), 2)], [(0, (1, 1, 0), 3), (0, (1, 0, 1), 5)]]
    module = Module(QQ, (1, 1, 1), (0,), Polynomials.from_columns(columns, 1, 3))
    matrices = [matrix_in_degree(columns, [2, 2], (1, 1, 1), d, 0) for d in (3, 4, 5)]
    lifted = []
    exact_rank = macaulay_matrices.exact_rank
    monkeypatch.setattr(
        macaulay_matrices, "exact_rank", lambda *a: lifted.append(a) or exact_rank(*a)
    )
    assert ranks_are_kept(Deficient(module, matrices), Budget(1)) is None
    assert [pattern.shape[0] for pattern, _, _ in lifted] == [6]


def test_too_many_syzygies_are_foreseen(monkeypatch):
    module, listed = planted(0, 101)
    matrices = [matrix_in_degree(*listed, 7, 0)]
    monkeypatch.setattr(
        macaulay_matrices, "exact_rank", lambda *_: pytest.fail("the lifting was begun")
    )
    assert isinstance(ranks_are_kept(Deficient(module, matrices), Budget(1e-6)), OverBudget)


GRADINGS = {
    "{{1,0}, {1,0}, {0,1}, {0,1}, {0,1}}": ["{1,1}", "{1,1}", "{2,1}", "{1,2}", "{0,2}"],
    "{{1,-2}, {1,-2}, {1,3}, {1,3}, {2,1}}": ["{2,1}", "{2,1}", "{3,-1}", "{3,4}", "{2,6}"],
    "{{1,0,0}, {1,0,0}, {0,1,0}, {0,1,0}, {-1,0,1}}": ["{1,1,0}", "{1,1,1}", "{2,1,0}", "{1,2,0}"],
}


@pytest.mark.parametrize("grading", GRADINGS)
@pytest.mark.parametrize("seed", range(4))
def test_an_unlucky_prime_shows_in_some_multidegree(oracle, grading, seed):
    """The forms have the common factor a modulo 7, and for even seeds over QQ too."""
    code = f"""setRandomSeed {seed}; S = QQ[a..e, Degrees => {grading}];
        factorOf = m -> if m % a == 0 then 1 else {7 * (seed % 2)};
        form = D -> sum(flatten entries basis(D, S), m -> random(1, 5) * factorOf m * m);
        ideal apply({{{", ".join(GRADINGS[grading])}}}, form)"""
    modulo_7 = f"I = ({code}); sub(I, ZZ/7[a..e, Degrees => {grading}])"
    of_syzygies = [a for i, a in multigraded_by_res(oracle, modulo_7) if i == 2]
    bases = bases_of(GradedModule(code), primes=Primes(0, frozenset(), (7,)))
    deficient = deficient_in_multidegrees(bases.module, bases.first_basis().leads, of_syzygies, 1)
    if seed % 2:
        with pytest.raises(Unlucky):
            ranks_are_kept(deficient, Budget(1))
    else:
        assert deficient.matrices and ranks_are_kept(deficient, Budget(1)) is None


def test_a_dense_bigraded_module_needs_no_exact_rank(oracle, monkeypatch):
    """Its matrix in degree 8 is deficient, but not in the multidegrees of the minimal syzygies."""
    code = """setRandomSeed 1; S = QQ[a..f, Degrees => {3:{1,0}, 3:{0,1}}];
        form = () -> sum(flatten entries basis({1,1}, S), m -> random(-9, 9) * m);
        cokernel matrix table(2, 8, (i, j) -> form())"""
    no_basis_over_qq(monkeypatch)
    monkeypatch.setattr(macaulay_matrices, "exact_rank", lambda *_: pytest.fail("it was lifted"))
    table = betti_table(code)
    assert table.multigraded == multigraded_by_res(oracle, code.replace("QQ", "ZZ/32003"))
    assert table.status == "proved"
