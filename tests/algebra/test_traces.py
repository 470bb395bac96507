"""Replays of a Groebner basis modulo other primes, against bases that are computed anew."""

import itertools

import numpy as np
import pytest

from sage_svdcomplex import kernels
from sage_svdcomplex.algebra import f4
from sage_svdcomplex.algebra.polynomials import Polynomials
from sage_svdcomplex.arithmetic.primes import descending_primes
from sage_svdcomplex.arithmetic.remainders import residues_modulo

PRIMES = np.fromiter(descending_primes(30), np.int64, 7)


def modulo_the_primes(columns, variables):
    matrix = Polynomials.from_columns(columns, 1, variables)
    layout = f4.Layout.of(matrix, [1] * variables, [0], None)
    given = layout.pack(matrix)
    return layout, given._replace(values=residues_modulo(given.values, PRIMES))


@pytest.fixture(params=[1, 3])
def cores(request, monkeypatch):
    monkeypatch.setattr(f4, "cores_for_one_task", lambda: request.param)
    monkeypatch.setattr(f4, "_THREAD_EFFORT", 1e-12)


@pytest.mark.parametrize("instructions", kernels.INSTRUCTIONS)
def test_a_replay_is_the_basis_and_costs_less(instructions, cores, monkeypatch):
    monkeypatch.setenv(kernels.VARIABLE, instructions)
    random = np.random.default_rng(0)
    cubes = [e for e in itertools.product(range(4), repeat=5) if sum(e) == 3]
    cubics = [[(0, e, int(random.integers(1, 999))) for e in cubes] for _ in range(5)]
    layout, given = modulo_the_primes(cubics, 5)
    replaying = f4.Course(None)
    found = f4.Tracer(layout).bases_modulo(given, PRIMES, replaying)
    for k, p in enumerate(PRIMES.tolist()):
        anew = f4.Course(None)
        basis = layout.traced(given._replace(values=given.values[k]), p, anew).basis
        assert all(map(np.array_equal, basis, found._replace(values=found.values[:, k])))
    assert replaying.spent < len(PRIMES) * anew.spent / 2


def test_replays_end_before_a_prime_that_loses_a_term(cores):
    columns = [[(0, (2, 0), 1), (0, (0, 2), int(PRIMES[3]))], [(0, (1, 1), 1)]]
    layout, given = modulo_the_primes(columns, 2)
    tracer = f4.Tracer(layout)
    lucky = tracer.bases_modulo(given, PRIMES, f4.Course(None))
    assert (len(lucky.lengths), lucky.values.shape[1]) == (3, 3)
    rest = given._replace(values=given.values[3:])
    assert len(tracer.bases_modulo(rest, PRIMES[3:], f4.Course(None)).lengths) == 2
