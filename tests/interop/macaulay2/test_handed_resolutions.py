"""Resolutions that are handed to SVDBetti, and those that it hands to Complexes."""

from pathlib import Path

import pytest
from helpers import run_macaulay2

import m2bridge
from sage_svdcomplex.interop.macaulay2.source import PACKAGE, package_loader

pytestmark = pytest.mark.macaulay2

THREE_FORMS = "S = QQ[x,y,z]; J = () -> ideal(x^2, y^3, z^7);"
CURVE = (
    "S = QQ[a..d]; M = comodule ideal(a*c-b^2+a*b, 2*a*d-b*c, b*d-3*c^2+a*d, a^2+d^2);"
    "N = coker vars S;"
)


def test_both_packages_read_a_resolution_alike():
    theirs = Path(m2bridge.__file__).with_name("m2") / "resolved.m2"
    assert theirs.read_text() == (PACKAGE.with_suffix("") / "resolved.m2").read_text()


@pytest.mark.parametrize(
    "cut",
    [
        "res(J(), DegreeLimit => 2)",
        "res(J(), LengthLimit => 0)",
        "res(J(), PairLimit => 1)",
        "res(J(), SyzygyLimit => 1)",
        "svdResolution(J(), LengthLimit => 0)",
        "svdResolution(J(), LengthLimit => 2)",
    ],
)
def test_a_cut_resolution_stands_for_its_module(user, cut):
    assert user.holds(f"{THREE_FORMS} svdBetti {cut} === betti res J()")


def test_the_older_type_of_complex(tmp_path):
    (tmp_path / "old.m2").write_text(
        f"""{package_loader()}
        if not Core.Dictionary#?"ChainComplex" then needsPackage "OldChainComplexes"
        {THREE_FORMS}
        C = res J()
        assert(class C === ChainComplex and class svdResolution J() === ChainComplex)
        assert(svdBetti C === betti C)
        assert(svdBetti res(J(), DegreeLimit => 2) === betti C)
        assert(svdHomology(C ** coker vars S) === hashTable {{0 => 1, 1 => 3, 2 => 3, 3 => 1}})
        D = chainComplex {{matrix {{{{3., 4}}}}, matrix {{{{-8.}}, {{6}}}}}}
        assert((svdComplex(D, D))#"ranks"#2 == 1 and (svdLaplacians D)#0 == matrix {{{{25.}}}})
        assert(length svdPseudoinverse D == 2 and length svdNearest(D, {{0, 0, 0}}) == 2)
        for E in {{res J(), svdResolution J()}} do (
            E.dd_1 = map(E_0, E_1, {{{{x^2, y^3, 0}}}});
            assert(try (svdBetti E; false) else true))
        print "done"
        """
    )
    assert "done" in run_macaulay2(tmp_path / "old.m2")


def test_other_hash_tables_are_refused(user):
    assert "expected an ideal" in user.complaint("svdBetti new MutableHashTable")
    assert "expected a complex" in user.complaint("svdHomology new MutableHashTable")


@pytest.mark.parametrize("module", ["M", "coker matrix {{1, 0, 0, 0}, {2, a^2 + b*c, a*b, c^2}}"])
def test_a_class_in_ext_does_not_depend_on_the_resolution(user, module):
    user.evaluate(f"{CURVE} M = {module}; C = svdResolution M;")
    if not user.holds("class C === Complex"):
        assert user.holds("class C === class res M")  # the older type has no classes in Ext
        return
    user.evaluate(
        """D = res M; E = Ext^2(M, N); G = svdResolution N;
        phi = extend(D, C, (augmentationMap C)_0 // (augmentationMap D)_0);
        psi = extend(G, res N, id_(G_0));
        classes = apply(numgens E, j -> yonedaMap E_{j});"""
    )
    assert user.holds("#classes > 1 and all(classes, f -> yonedaMap'(f * phi) == yonedaMap' f)")
    assert user.holds("all(classes, f -> yonedaMap'(psi * f * phi) == yonedaMap' f)")


def test_the_evidence_names_the_field_and_the_cut(user):
    user.evaluate("S = ZZ/5[x,y,z]; B = svdBetti(ideal(x^5, y^6, z^9), LengthLimit => 1);")
    assert "over ZZ/5" in user.evaluate("svdEvidence B")
    assert "i <= 1" in user.evaluate("svdEvidence B")
    user.evaluate("T = (GF 9)[x,y,z]; svdBetti(ideal(x^5, y^6, z^9), LengthLimit => 1);")
    assert "over ZZ/5" not in user.evaluate("svdEvidence()")
    assert all(field in user.evaluate("svdEvidence B") for field in ["ZZ/5", "GF 9"])
    user.evaluate("svdResolution(ideal vars S, LengthLimit => 2);")
    assert "i <= 2" in user.evaluate("svdEvidence()")
    user.evaluate("svdHomology {matrix {{2}}}")
    assert "over QQ, not ZZ" in user.evaluate("svdEvidence()")


def test_no_status_is_left_over_from_an_earlier_call(user):
    user.evaluate("svdHomology {matrix {{2}}}; svdPseudoinverse {matrix {{2.}}};")
    assert "no status" in user.complaint("svdStatus()")


@pytest.mark.parametrize("altered", ["C[1]", "dual C", "C ** coker vars S", "C ** (S/(x))"])
def test_an_altered_resolution_does_not_stand_for_the_first_module(user, altered):
    for resolve in ["res", "svdResolution"]:
        complaint = user.complaint(f"{THREE_FORMS} C = {resolve} J(); svdBetti({altered})")
        assert "resolution" in complaint
