"""Flatness by Macaulay matrices: few syzygies are lifted, and no unlucky prime passes."""

import itertools
import random

import pytest

from sage_svdcomplex.algebra.module import Module
from sage_svdcomplex.algebra.polynomials import Polynomials
from sage_svdcomplex.arithmetic.fields import QQ
from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.betti.proofs import flatness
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
    return flatness._MacaulayMatrix(degree, len(rows), (flint().nmod_mat(A, p) if p else A).rank())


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
    assert flatness._ranks_are_kept(module, rational, Budget(10)) is None
    if seed % 2:
        with pytest.raises(Unlucky):
            flatness._ranks_are_kept(module, modular, Budget(10))


def test_multiples_of_a_syzygy_are_not_lifted(monkeypatch):
    """Two quadrics with a common factor have one syzygy, in degree 3."""
    columns = [[(0, (2, 0, 0), 1), (0, (1, 1, 0), 2)], [(0, (1, 1, 0), 3), (0, (1, 0, 1), 5)]]
    module = Module(QQ, (1, 1, 1), (0,), Polynomials.from_columns(columns, 1, 3))
    matrices = [matrix_in_degree(columns, [2, 2], (1, 1, 1), d, 0) for d in (3, 4, 5)]
    lifted = []
    exact_rank = flatness.exact_rank
    monkeypatch.setattr(flatness, "exact_rank", lambda *a: lifted.append(a) or exact_rank(*a))
    assert flatness._ranks_are_kept(module, matrices, Budget(1)) is None
    assert [pattern.shape[0] for pattern, _, _ in lifted] == [6]


def test_too_many_syzygies_are_foreseen(monkeypatch):
    module, listed = planted(0, 101)
    matrices = [matrix_in_degree(*listed, 7, 0)]
    monkeypatch.setattr(flatness, "exact_rank", lambda *_: pytest.fail("the lifting was begun"))
    assert isinstance(flatness._ranks_are_kept(module, matrices, Budget(1e-6)), OverBudget)
