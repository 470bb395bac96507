"""What the user stated reaches Python as it was written."""

import pytest

pytestmark = pytest.mark.macaulay2


def test_stated_degrees(user):
    user.evaluate("S = QQ[x,y];")
    rows = user.complaint("svdBetti coker map(S^{-1,-5}, S^{-3}, {{x^2},{y}})")
    assert "degrees {1, 5} that its rows were given" in rows
    assert "given the degree 5" in user.complaint("svdBetti coker map(S^1, S^{-5}, {{x^2}})")
    assert user.holds("M = coker(x * id_(S^{-1})); svdBetti M === betti res M")


@pytest.mark.parametrize(
    ("module", "primes"),
    [
        ("ZZ[x,y,z]; X = ideal jacobian ideal(x^3 + y^2*z)", "{2, 3}"),
        ("ZZ[a][x]; X = ideal(a + x, a + 7*x)", "{2, 3}"),
        ("ZZ[x,y]; X = image matrix {{x + y, 5*x}}", "{5}"),
    ],
)
def test_coefficients_over_the_integers(user, module, primes):
    user.evaluate(f"S = {module};")
    assert user.holds(f'sort keys (svdExceptionalPrimes X)#"tables" == {primes}')


def test_the_augmentation_allows_for_zero_generators(user):
    user.evaluate("S = QQ[x,y]; M = image matrix{{0, x, 0, y, x*y}}; C = svdResolution M;")
    user.evaluate("onto = if class C === Complex then (augmentationMap C)_0 else coverMap M;")
    assert user.holds("coker onto == 0 and onto * C.dd_1 == 0")
