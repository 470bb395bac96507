import pytest

pytestmark = pytest.mark.macaulay2


@pytest.mark.parametrize("ring", ["ZZ", "QQ"])
def test_the_tables_are_those_of_res(user, ring):
    user.evaluate(
        "over = kk -> (S := kk[x, y, z, Degrees => {{1,0}, {1,0}, {0,1}}]; "
        "ideal(S_0^2 + 5*S_1^2, S_0^2 + S_0*S_1, S_1*S_2));"
        f"E = svdExceptionalPrimes over {ring};"
    )
    assert user.holds('E#"generic" === betti res over QQ and E#"unsettled" == 1')
    assert user.holds('all(pairs E#"tables", (p, B) -> B === betti res over(ZZ/p))')
    assert user.holds('sort keys E#"tables" == {2, 3, 5} and svdStatus() == "proved"')
    assert "Modulo 5" in user.evaluate("net E")


def test_limits_rings_and_errors(user):
    user.evaluate("S = ZZ[x,y]; I = ideal(x^2 + 5*y^2, x^2 + x*y);")
    assert user.holds('#(svdExceptionalPrimes(I, LengthLimit => 1))#"tables" == 0')
    assert user.holds('#(svdExceptionalPrimes(S/I))#"tables" == 3')
    assert "characteristic 7 already" in user.complaint("svdExceptionalPrimes(ZZ/7[x])")
