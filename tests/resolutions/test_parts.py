"""A resolution that was cut is minimal up to its cut, and answers nothing past it."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from helpers import betti_by_res, faults_of

from m2bridge import GradedModule, NonminimalResolution
from sage_svdcomplex import (
    InputError,
    as_complex,
    constant_strands,
    load,
    minimal_resolution,
    points,
    save,
    svd_complex,
    svd_homology,
)

QUARTIC = "S = QQ[a..d]; monomialCurveIdeal(S, {1,3,4})"
FIRST = 2**31 - 1
"""The first prime that the maps are computed at."""


@pytest.mark.parametrize(
    ("code", "length"),
    [
        ("ideal(z*(x-215*y), w*(x^4+x^3*y+17*x^2*y^2+41*x*y^3+7*y^4), z^2)", 1),
        ("ideal(z*(x-2*y), w*(x^31-y^31), z^2)", 1),
        ("ideal(z*(x-2*y), w*(x^31-y^31), z*w*y^31)", 1),
        (f"ideal(z*(x-y), w*(x^2+{FIRST - 1}*y^2), z^2)", 1),
        (f"ideal(z*(x-y), w*(x^2+{FIRST - 1}*y^2), z^2)", 2),
        (f"ideal(z*(x-y), w*(x^2+{FIRST * (2**31 - 19) - 1}*y^2), z^2, w^3)", 2),
        (f"cokernel map(S^{{0,-1}}, S^{{-1,-1}}, {{{{x, x}}, {{0, {FIRST}}}}})", 0),
    ],
)
def test_the_last_module_is_minimal_though_the_first_prime_is_unlucky(code, length, oracle):
    code = f"S = QQ[x,y,z,w]; {code}"
    F = minimal_resolution(code, length_limit=length)
    whole = betti_by_res(oracle, code)
    assert F.betti.entries == {(i, d): n for (i, d), n in whole.items() if i <= length}
    assert F.status == "proved"
    assert not length or faults_of(oracle, code, F, length) == []


def test_nothing_past_the_cut_is_answered(tmp_path):
    cut = minimal_resolution(QUARTIC, length_limit=2)
    save(cut, tmp_path / "F.json")
    for F in cut, load(tmp_path / "F.json"), pickle.loads(pickle.dumps(cut)):
        assert F.degrees(2) == [4, 4, 4, 4]
        assert repr(F).endswith("S^4 <- ... (proved, over QQ, partial: i <= 2)")
        assert r"S(-4)^{4} \leftarrow \cdots" in F._latex_()
        for ask in F.degrees, F.multidegrees, F.terms, lambda i, F=F: F.at(i, [1, 2, 3, 4]):
            with pytest.raises(InputError, match="map 3 is not in this partial resolution"):
                ask(3)


@pytest.mark.parametrize(("code", "limit"), [(QUARTIC, 4), ("QQ[x,y]; ideal(x^2, x*y)", 2)])
def test_a_resolution_that_has_ended_is_not_cut(code, limit):
    F = minimal_resolution(code, length_limit=limit)
    assert F.degrees(limit + 3) == [] and "..." not in repr(F)


@pytest.mark.parametrize("field", ["QQ", "ZZ/101"])
def test_the_maps_at_a_point(field):
    """Off the curve they are exact. On it, the homology is an exterior algebra on two forms."""
    F = minimal_resolution(QUARTIC.replace("QQ", f"({field})"))
    s = Fraction(2, 3)
    for point, homology in ([1, 2, 3, 5], [0, 0, 0, 0]), ([1, s, s**3, s**4], [1, 2, 1, 0]):
        found = svd_homology([F.at(i, point) for i in (1, 2, 3)])
        assert list(found.homology.values()) == homology
        assert found.complex.field.characteristic == F.betti.characteristic
    assert F.at(4, point).shape == (1, 0) and F.at(0, point).shape == (0, 1)


def test_exact_maps_at_a_complex_point():
    F = minimal_resolution("QQ[x,y]; ideal(x^2 + y^2/3)")
    value, unit = F.at(1, [1j, 3.0]), F.at(1, [1, 0])[0, 0]
    assert value == pytest.approx(np.array([[2 * unit]]))


def test_maps_in_floating_point_vanish_on_their_points():
    X = np.random.default_rng(0).normal(size=(7, 3))
    F = minimal_resolution(points(X))
    assert abs(F.at(1, X[0])).max() < 1e-12 < 1e-3 < abs(F.at(1, X[0] + X[1])).max()


@pytest.mark.parametrize(
    ("field", "point", "cause"),
    [
        ("QQ", [1], "needs a last coordinate 1"),
        ("QQ", ["1", 2], "finite numbers"),
        ("QQ", [np.nan, 2], "finite numbers"),
        ("QQ", [1e200, 2], "beyond the range"),
        ("ZZ/7", [0.5, 1], r"in GF\(7\)"),
        ("ZZ/7", [Fraction(1, 7), 1], r"in GF\(7\)"),
    ],
)
def test_bad_points(field, point, cause):
    with pytest.raises(InputError, match=cause):
        minimal_resolution(f"({field})[x,y]; ideal(x^2)").at(1, point)


@pytest.mark.macaulay2
@pytest.mark.parametrize("limit", [0, 1, 2, 3])
def test_a_cut_strand_gives_only_the_homology_that_it_knows(limit, oracle, tmp_path):
    code = "S = QQ[x,y,z]; ideal(x^2 - y*z, x*y - z^2, y^2 + x*z + z^2)"
    table = betti_by_res(oracle, code)
    save(constant_strands(code, length_limit=limit), tmp_path / "strands.json")
    unknown = set()
    for strands in (
        load(tmp_path / "strands.json"),
        NonminimalResolution(GradedModule(code), length_limit=limit).strands(),
    ):
        for d, strand in strands.items():
            for found in svd_homology(strand), svd_complex(as_complex(strand).rounded()):
                assert found.homology == {i: table.get((i, d), 0) for i in found.homology}
                unknown |= {(i, d) for i in strand.dimensions if i not in found.homology}
    assert {i for i, _ in unknown} == ({limit} if limit in (1, 2) else set())
    assert (1, 2) not in unknown
