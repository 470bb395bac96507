"""A strand of m2bridge is a complex wherever one is taken."""

import pytest

import sage_svdcomplex as sv
from m2bridge import GradedModule, NonminimalResolution, k3_surface

pytestmark = pytest.mark.macaulay2


@pytest.fixture(scope="module")
def strands():
    return NonminimalResolution(GradedModule(k3_surface(3, 3))).strands()


def test_every_function_of_a_complex(strands):
    strand, C = strands[5], sv.as_complex(strands[5])
    assert sv.MatrixComplex(strand) == C
    assert sv.svd_complex(strand).homology == sv.svd_homology(strand).homology == {3: 16, 4: 0}
    assert sv.penrose_residual(strand, sv.pseudoinverse(strand)) == 0
    assert sv.harmonic_basis(strand, 3).shape == (strand.dimensions[3], 16)
    assert sv.laplacians(strand).keys() == {3, 4}
    assert 0 < sv.distance(strand, sv.perturb(strand, 1e-9)) < 1e-6
    assert sv.project_to_complex(strand, {3: 16, 4: 0}).distance < 1e-9
    assert sv.to_macaulay2(strand) == sv.to_macaulay2(C)


def test_strands_are_stored(strands, tmp_path):
    sv.save(strands, tmp_path / "strands.json")
    assert sv.load(tmp_path / "strands.json") == {d: sv.as_complex(s) for d, s in strands.items()}


@pytest.mark.parametrize(("field", "name"), [("ZZ/2", "GF(2)"), ("GF 4", "GF(2^2)")])
def test_a_strand_keeps_its_field(field, name):
    module = GradedModule(f"({field})[x,y]; ideal(x^2 + y^2, x*y)")
    assert str(sv.as_complex(NonminimalResolution(module).strands()[3]).field) == name


def test_a_strand_modulo_a_prime_is_over_that_field():
    strands = NonminimalResolution(GradedModule(k3_surface(3, 3))).strands_modulo(101)
    assert str(sv.as_complex(strands[4]).field) == "GF(101)"
