"""Schreyer's maps over QQ by exact division, against the same maps lifted from primes."""

import math
import random

import pytest
from random_modules import random_module

from sage_svdcomplex import betti_table, constant_strands
from sage_svdcomplex.betti.schreyer import by_division, by_kernel
from sage_svdcomplex.betti.schreyer.resolution import Resolution

pytestmark = pytest.mark.macaulay2

LONG = "S = QQ[x,y,z]; ideal(x^2 - (10^2000+1)*y*z, x*y - 7^2000*z^2, y^2 - 3*x*z, x*z - y*z)"


def test_long_coefficients_take_no_primes(monkeypatch):
    expected = betti_table(LONG).entries
    monkeypatch.delattr(Resolution, "_lift")
    assert betti_table(constant_strands(LONG)).entries == expected


def test_division_and_lifting_give_the_same_maps(monkeypatch):
    resolutions = []
    strands = Resolution.strands

    def keeping(self, counter):
        resolutions.append(self)
        return strands(self, counter)

    def listed(A):
        return sorted(zip(A.rows.tolist(), A.columns.tolist(), A.values.tolist(), strict=True))

    def found(code, limits, long_bits):
        monkeypatch.setattr(by_division, "_LONG_BITS", long_bits)
        constant_strands(code, **limits)
        own = resolutions[-1]
        constants = own.lifted_constants()
        maps = [own.lifted_differential(i) for i in range(1, len(own.terms()))]
        return (
            [[sorted(column) for column in A.to_columns()] for A in maps],
            {i: listed(constants[i]) for i in own.tops()},
        )

    monkeypatch.setattr(Resolution, "strands", keeping)
    monkeypatch.setattr(by_kernel, "_GROWTH", 1e6)
    spared = 0
    for seed in range(24):
        code = random_module(seed, "QQ").replace(", MonomialOrder => Lex", "")
        limits = random.Random(seed).choice([{}, {}, {"length_limit": 2}, {"degree_limit": 4}])
        assert found(code, limits, math.inf) == found(code, limits, -1), seed
        spared += resolutions[-2].has_lifted and not resolutions[-1].has_lifted
    assert spared >= 3
