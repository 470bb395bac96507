import pytest
from integer_complexes import planted

from sage_svdcomplex import integral_homology, to_macaulay2

pytestmark = pytest.mark.macaulay2

GROUPS_AGREE = """
groupsAgree = (Z, C) -> all(keys Z#"torsion", i -> (
    H := prune HH_i C;
    Z#"homology"#i == rank H and Z#"torsion"#i == sort select(abs \\ flatten entries presentation H, x -> x > 1)));
"""  # noqa: E501


def test_the_groups_are_those_of_prune(user):
    user.evaluate(GROUPS_AGREE)
    user.evaluate(
        "C = complex({matrix {{0, 0, 0}}, matrix {{2, 4}, {6, 3^50 * 4}, {0, 0}}}, Base => -2);"
        "Z = svdIntegralHomology C;"
    )
    assert user.holds('groupsAgree(Z, C) and #Z#"torsion"#-1 == 2 and svdStatus() == "proved"')
    assert "H_-1 = ZZ + ZZ/2 + ZZ/" in user.evaluate("net Z")
    assert user.holds('(svdIntegralHomology {matrix {{6.}}})#"torsion"#0 == {6}')
    assert user.holds('(svdIntegralHomology complex ZZ^2)#"homology"#0 == 2')


def test_an_exported_answer_has_the_degrees_of_the_exported_complex(user):
    C = planted(3, size=2)[0]
    for D in C, C.dual():
        user.evaluate(f"Z = {to_macaulay2(integral_homology(D))};")
        user.evaluate(f"C = ({to_macaulay2(D)});")
        assert user.holds('Z#"torsion" === (svdIntegralHomology C)#"torsion"')
        assert user.holds('any(values Z#"torsion", factors -> #factors > 0)')


def test_refusals(user):
    assert "1/2 in row 0, column 1" in user.complaint("svdIntegralHomology {matrix {{1, 1/2}}}")
    assert "svdHomology takes" in user.complaint("svdIntegralHomology {id_((ZZ/5)^1)}")
    assert "at degree 1" in user.complaint("svdIntegralHomology {matrix {{2}}, matrix {{3}}}")
