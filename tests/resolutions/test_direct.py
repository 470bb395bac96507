"""Resolutions with long coefficients, which are found in exact arithmetic and not from primes."""

import random

import pytest
from helpers import faults_of
from random_modules import random_module

from sage_svdcomplex import minimal_resolution, points
from sage_svdcomplex.betti.schreyer import by_division
from sage_svdcomplex.runtime import estimates

pytestmark = pytest.mark.macaulay2

LONG = "S = QQ[x,y,z]; ideal(x^2 - (10^2000+1)*y*z, x*y - 7^2000*z^2, y^2 - 3*x*z, x*z - y*z)"
MODULE = "S = QQ[x,y,z]; cokernel matrix {{x, 3^300*y, z, 0, y}, {y/5^200, z, 0, x + z, x - y}}"


def is_direct(F):
    return "over QQ, and its constants" in str(F.evidence)


@pytest.mark.parametrize(("code", "limit"), [(LONG, None), (LONG, 1), (MODULE, None), (MODULE, 2)])
def test_long_coefficients(oracle, code, limit):
    F = minimal_resolution(code, limit)
    assert is_direct(F)
    assert F.status == "proved"
    assert not faults_of(oracle, code, F, limit)


def test_random_modules(oracle, monkeypatch):
    monkeypatch.setattr(by_division, "_LONG_BITS", -1)
    monkeypatch.setattr(estimates, "PRIME_OF_A_MAP", 1e3)
    count = 0
    for seed in range(32):
        code = random_module(seed, "QQ").replace(", MonomialOrder => Lex", "")
        limit = random.Random(seed).choice([None, None, 0, 1, 2])
        F = minimal_resolution(code, limit)
        if is_direct(F):
            count += 1
            assert not faults_of(oracle, code, F, limit), seed
    assert count >= 12


def test_past_its_budget_the_maps_are_lifted(oracle, monkeypatch):
    monkeypatch.setattr(estimates, "PRIME_OF_A_MAP", 2e-7)
    F = minimal_resolution(MODULE)
    assert not is_direct(F)
    assert not faults_of(oracle, MODULE, F, None)


def test_points_in_space_are_resolved_directly():
    """Sixteen general points in P^3 have the table of the minimal resolution conjecture."""
    generator = random.Random(0)
    F = minimal_resolution(
        points([[generator.randint(-99, 99) for _ in "wxyz"] for _ in range(16)])
    )
    assert is_direct(F)
    assert F.betti.entries == {(0, 0): 1, (1, 3): 4, (1, 4): 3, (2, 5): 12, (3, 6): 6}
    maps = [F.at(i, [2, -3, 5, 7]) for i in (1, 2, 3)]
    assert not (maps[0] @ maps[1]).nnz and not (maps[1] @ maps[2]).nnz
