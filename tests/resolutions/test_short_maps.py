"""The length of the coefficients over QQ: pivots, scaling, and the lift that proves them."""

import itertools
import math
import random
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from helpers import faults_of
from random_modules import random_module

from sage_svdcomplex import minimal_resolution
from sage_svdcomplex.arithmetic import lifting
from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.arithmetic.primes import descending_primes
from sage_svdcomplex.arithmetic.sparse import SparseMatrix
from sage_svdcomplex.resolutions import contraction, pivots


def tangent_developable(genus):
    return f"""S = QQ[z_0..z_{genus}]; D = (i, j) -> z_i * z_(j+1) - z_(i+1) * z_j;
        ideal apply(subsets({genus - 2}, 2),
            q -> D(q#0 + 2, q#1) - 2 * D(q#0 + 1, q#1 + 1) + D(q#0, q#1 + 2))"""


def lengths(F, i):
    return [abs(x.numerator * x.denominator).bit_length() for x in F.terms(i).coefficients.tolist()]


@pytest.mark.macaulay2
def test_an_order_gives_shorter_maps_than_sparsity(monkeypatch):
    chosen = minimal_resolution(tangent_developable(11), row_limit=1)
    monkeypatch.setattr(pivots, "_FEW_ENTRIES", math.inf)
    usual = minimal_resolution(tangent_developable(11), row_limit=1)
    assert chosen.betti.totals == usual.betti.totals == [1, 36, 160, 315, 288]
    assert sum(lengths(chosen, 4)) < 0.8 * sum(lengths(usual, 4))


@pytest.mark.macaulay2
def test_scales_do_not_pile_up_in_the_last_maps():
    """The last map has the quadrics again. Integers in every map would give it over 100 bits."""
    F = minimal_resolution(tangent_developable(10))
    assert max(lengths(F, 8)) < 50
    assert F.terms(1).coefficients.dtype == np.int64


@pytest.mark.macaulay2
@pytest.mark.parametrize(
    "seeds", [range(8), pytest.param(range(8, 120), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_rows_and_columns_from_any_two_orders_give_a_resolution(oracle, monkeypatch, seeds):
    generator = random.Random(0)
    measured = []

    def any_length(reductions, primes):
        measured.append(len(primes) > 1 and len(reductions[0].values))
        return generator.random()

    monkeypatch.setattr(pivots, "_FEW_ENTRIES", 1)
    monkeypatch.setattr(pivots, "_SHORT_BITS", 0)
    monkeypatch.setattr(pivots, "_length", any_length)
    for code in tangent_developable(6), *(random_module(seed, "QQ") for seed in seeds):
        limit = generator.choice([None, None, 2])
        assert not faults_of(oracle, code, minimal_resolution(code, limit), limit), code
    assert any(measured)


@pytest.mark.parametrize("is_compiled", [True, False])
def test_an_order_takes_the_first_independent_rows_and_columns(monkeypatch, is_compiled):
    if not is_compiled:
        monkeypatch.setattr(contraction, "uses_kernels", lambda p: False)
    p = 101
    generator = np.random.default_rng(0)

    def first_independent(M, order):
        reduced, rank = flint().nmod_mat(M[:, order].tolist(), p).rref()
        return sorted(order[np.flatnonzero(row)[0]] for row in reduced.tolist()[:rank])

    for _ in range(20):
        M = generator.integers(-1, 2, (7, 4)) @ generator.integers(-1, 2, (4, 9))
        A = SparseMatrix(M.shape, *np.nonzero(M), M[M != 0])
        order = generator.permutation(16)
        anywhere = contraction.Pivots(np.ones(7, bool), np.ones(9, bool))
        rows, columns = contraction.eliminate(A, p, anywhere, order).pivots
        assert np.flatnonzero(rows).tolist() == first_independent(M.T, np.argsort(order[:7]))
        assert np.flatnonzero(columns).tolist() == first_independent(M, np.argsort(order[7:]))


@pytest.mark.parametrize("fraction", [Fraction(1), Fraction(-1), Fraction(-1000, 1021), 3**40])
def test_the_length_of_a_fraction_shows_in_its_residue(fraction):
    modulus = math.prod(itertools.islice(descending_primes(31), 3))
    residue = fraction.numerator * pow(fraction.denominator, -1, modulus) % modulus
    bits = abs(fraction.numerator * fraction.denominator).bit_length()
    assert abs(pivots._bits(residue, modulus) - bits) <= 1


@pytest.mark.parametrize("others", [[], [5], [Fraction(1, 3), 7]])
def test_a_guess_that_a_later_prime_refutes_is_dropped(others):
    """The last number looks like 5 modulo the first three primes."""
    primes = descending_primes(31)
    numbers = [*others, 5 + math.prod(itertools.islice(descending_primes(31), 3))]
    lift = lifting.Lift(needed=lambda found: 120)
    while lift.values is None:
        p = next(primes)
        residues = [x.numerator * pow(x.denominator, -1, p) % p for x in numbers]
        lift.add(np.arange(len(numbers))[:, None], np.array(residues), p)
    assert lift.values.tolist() == numbers


def test_the_bound_of_the_proof_holds_and_is_close():
    generator = random.Random(0)
    for _ in range(50):
        values = [
            gmpy2.mpq(generator.randint(1, 10 ** generator.randint(0, 9)), generator.randint(1, 99))
            for _ in range(6)
        ]
        which = np.array([generator.randrange(6) for _ in range(12)])
        groups = np.array([generator.choice([0, 2, 7]) for _ in range(10)])
        found = lifting.Fractions(np.array(values, dtype=object), which)
        largest = 0
        for group in set(groups.tolist()):
            own = [values[k] for k in which[2:][groups == group]]
            common = math.lcm(*(int(x.denominator) for x in own))
            largest = max(largest, common, int(max(own) * common))
        assert 0 <= found.bits(slice(2, None), groups) - largest.bit_length() <= 2
