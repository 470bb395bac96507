import pytest

pytestmark = pytest.mark.macaulay2


@pytest.mark.parametrize(
    "ring",
    [
        "(frac(QQ[t]))[x,y]",
        "(K = frac(QQ[t]))[x,y]",
        "QQ[t][x,y]",
        "ZZ/7[x,t,y, Degrees => {1,0,1}]",
    ],
)
def test_the_keys_are_the_users_polynomials(user, ring):
    user.evaluate(f"S = {ring}; V = svdExceptionalValues ideal(x + t*y, t*x - y);")
    assert user.holds('keys V#"tables" == {t^2 + 1} and V#"unsettled" == 1')
    assert user.holds('V#"generic" === betti res coker vars(QQ(monoid [Variables => 2]))')
    assert user.holds('pdim V#"tables"#(t^2 + 1) == 1 and svdStatus() == "checked"')
    assert "Where t^2 + 1 = 0" in user.evaluate("net V")


def test_modules_limits_and_errors(user):
    user.evaluate("S = QQ[t][x,y]; M = subquotient(matrix {{x}}, matrix {{t*x*y}});")
    assert user.holds('keys (svdExceptionalValues M)#"tables" == {t}')
    assert user.holds('#(svdExceptionalValues(M, LengthLimit => 0))#"tables" == 0')
    user.evaluate("S = QQ[s,t][x];")
    assert "degree 0: s, t" in user.complaint("svdExceptionalValues ideal(s*t*x)")
