import pytest

pytestmark = pytest.mark.macaulay2

MODULES = [
    "S = QQ[a..d]; minors(2, matrix {{a, 2*b, c}, {3*b, c, d/7}})",
    "S = QQ[a..d]; minors(2, random(S^2, S^{3:-1})) + ideal(a^2 + 3^40/5^30*b*c)",
    "S = ZZ/32003[x_0..x_9]; minors(2, genericMatrix(S, 2, 5)) + ideal(x_0^2)",
    "S = ZZ/7[a,b,c, MonomialOrder => Lex, Degrees => {{1,0},{1,0},{0,1}}]; ideal(a^2 + b^2, "
    "a*c + 2*b*c, c^2)",
    "S = QQ[a,b,c, MonomialOrder => {GRevLex => {1,1,1}}, Degrees => {1,2,3}]; ideal(a^3 + c "
    "+ a*b, b^3 + c^2, b*c)",
    "S = QQ[a,b][c,d]; ideal(a*c + b*d, a^2, b*c*d)",
    "S = ZZ/(2^61 - 1)[a,b]; ideal(3*a^2 + b^2, a*b, b^3)",
    "S = QQ[a,b]; coker matrix {{a, 1, b^2}, {b, 2, 0}}",
    "S = QQ[a,b]; image matrix {{a, 0, b, a + b}}",
    "S = QQ[a]; S^{1,2}",
]


@pytest.mark.parametrize("code", MODULES)
def test_it_is_what_res_gives(user, code):
    user.evaluate(
        f"X = ({code}); C = svdResolution X; M = if instance(X, Ideal) then comodule X else X;"
    )
    user.evaluate("D = res prune M;")
    assert user.holds('class C === class D and ring C === S and svdStatus() == "proved"')
    assert user.holds("C.dd^2 == 0 and isHomogeneous C and betti C === betti D")
    assert user.holds("all(1 .. length C, i -> HH_i C == 0) and ann HH_0 C == ann M")
    assert user.holds("betti dual C === betti dual D and betti(C ** C) === betti(D ** D)")
    assert user.holds("not instance(C, Complex) or isQuasiIsomorphism augmentationMap C")
    assert user.holds("svdBetti C === betti D")


def test_a_length_limit_and_the_zero_module(user):
    user.evaluate("S = QQ[a..d]; I = (ideal vars S)^2;")
    assert user.holds("betti svdResolution(I, LengthLimit => 2) === betti res(I, LengthLimit => 2)")
    assert user.holds("(svdResolution ideal 1_S)_0 == 0")


def test_rows_past_the_first_digits(user):
    user.evaluate("S = ZZ/101[x_1..x_14]; C = svdResolution(ideal vars S, LengthLimit => 8);")
    assert user.holds("rank C_7 == 3432 and C.dd_7 * C.dd_8 == 0")


def test_the_session_computes_no_groebner_basis(user):
    user.evaluate("S = QQ[a..d]; I = ideal random(S^1, S^{2:-2}); C = svdResolution I;")
    user.evaluate("f = relations comodule I;")
    has_basis = "any(values f.cache, x -> instance(x, GroebnerBasis))"
    assert not user.holds(has_basis)
    user.evaluate("gb f;")
    assert user.holds(has_basis)
