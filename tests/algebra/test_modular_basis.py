"""The kernel's Groebner bases, against Macaulay2's."""

import re

import numpy as np
import pytest
from helpers import INPUTS, bases_of
from random_modules import random_module

from m2bridge import GradedModule
from sage_svdcomplex.algebra.backend import Variant
from sage_svdcomplex.algebra.modular_basis import ModularBasis

pytestmark = pytest.mark.macaulay2


def terms(matrix, p):
    return sorted(np.column_stack([matrix.places, matrix.coefficients % p]).tolist())


def assert_agree(bases, through=None):
    p, computation = bases.prime(0), bases.computation(0)
    assert computation.advance(through)
    expected = bases.monic(bases.backend.groebner(bases.variant(), through), p)
    assert terms(computation.elements(), p) == terms(expected, p)


@pytest.mark.parametrize("field", ["QQ", "ZZ/2", "ZZ/3", "ZZ/32003", "ZZ/2147483647"])
def test_random_modules(field):
    for seed in range(12):
        code = re.sub(r"\bQQ\b|ZZ/\d+", field, random_module(seed, "QQ"))
        bases = bases_of(GradedModule(code))
        assert bases.by_kernel
        assert_agree(bases)


def test_a_dense_ideal_modulo_the_largest_prime():
    """Its sums are long enough to overflow 64 bits."""
    code = "S = ZZ/2147483647[a..e]; ideal random(S^1, S^{6:-3})"
    assert_agree(bases_of(GradedModule(code)))


def test_exponents_outgrow_their_packing():
    """The basis of this ideal has the power z^37, which five bits do not hold."""
    mora = "S = ZZ/101[x,y,z,t,u_1..u_8]; ideal(x^7 - y*z^5*t, x*y^5 - z^6, x^6*z - y^6*t)"
    bases = bases_of(GradedModule(mora))
    assert_agree(bases)
    assert bases.computation(0).leads().exponents.max() == 37


def test_it_resumes_degree_by_degree():
    bases = bases_of(GradedModule(INPUTS / "more" / "mixed_module.m2"))
    module, p, stops = bases.module, bases.prime(0), []
    matrix, grading = module.presentation.modulo(p), bases.given_grading()
    stepwise = ModularBasis(matrix, module.weights, module.degrees, p, grading)
    while stepwise.through is not None:
        stepwise.advance(stepwise.through + 1 if stops else max(module.degrees))
        stops.append(stepwise.through)
    assert len(stops) > 3
    assert bases.computation(0).advance(None)
    assert terms(stepwise.elements(), p) == terms(bases.computation(0).elements(), p)


def test_a_limit_of_effort_loses_only_its_own_call():
    bases = bases_of(GradedModule(INPUTS / "field" / "dense_cubics_7_in_6.m2"))
    computation = bases.computation(0)
    assert computation.advance(4)
    count, spent = len(computation), computation.spent
    assert not computation.advance(None, limit=1.1 * spent)
    assert (len(computation), computation.through) == (count, 4)
    assert computation.advance(None)
    assert len(computation) == len(bases.backend.groebner(Variant(bases.prime(0))).leads)
