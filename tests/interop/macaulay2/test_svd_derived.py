import pytest

pytestmark = pytest.mark.macaulay2


def test_sheaves_and_varieties_are_pushed_forward(user):
    user.evaluate("S = QQ[a..d]; I = monomialCurveIdeal(S, {1,3,4}); R = S/I; X = Proj R;")
    user.evaluate(
        "byHH = F -> hashTable select(flatten table(2, toList(-1..1), "
        "(i, e) -> ((i, e), rank HH^i(F(e)))), pair -> pair#1 > 0);"
    )
    for given in "X", "OO_X", "R", "I":
        assert user.holds(f"svdCohomology({given}, -1, 1) === byHH OO_X^1")
    assert user.holds("svdCohomology(cotangentSheaf X, -1, 1) === byHH cotangentSheaf X")
    assert user.holds("svdCohomology(I, 0, 3, Local => true) === hashTable {(1, 1) => 1}")
    assert user.holds('svdStatus() == "proved"')
    assert "affine" in user.complaint("svdCohomology(OO_(Spec R), 0, 1)")
    assert "a quotient ring" in user.complaint("svdExt(R^1, R^1, 0, 1)")


def test_ext_and_tor(user):
    user.evaluate("T = QQ[u]; S = QQ[x,y]; I = ideal(x^2, y^3);")
    assert user.holds("svdExt(I, S, -9, -4) === hashTable {(2, -5) => 1, (2, -4) => 2}")
    tor = 'svdTor(I, coker vars S, 0, 9, LengthLimit => 1, RankMethod => "exact")'
    assert user.holds(f"{tor} === hashTable {{(0, 0) => 1, (1, 2) => 1, (1, 3) => 1}}")
    assert "the same ring" in user.complaint("svdTor(I, ideal u, 0, 1)")
    assert "at least one twist" in user.complaint("svdExt(I, I, 1, 0)")
