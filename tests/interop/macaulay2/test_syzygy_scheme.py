"""``svdSyzygyScheme`` in a user's session."""

import pytest

pytestmark = pytest.mark.macaulay2


@pytest.mark.parametrize("field", ["QQ", "ZZ/101"])
def test_the_scheme_is_an_ideal_of_the_users_ring(user, field):
    user.evaluate(f"S = {field}[a..e]; J = minors(2, matrix {{{{a,b,c}}, {{b/3,c,d+e}}}});")
    user.evaluate("I = J + ideal(e^2, a^3);")
    assert user.holds('svdSyzygyScheme(I, 2) == J and svdStatus() == "proved"')
    assert user.holds("svdSyzygyScheme(S/I, 3) == 0")
    assert user.holds("try (svdSyzygyScheme(J + ideal(J_0, (ring J)_0), 2); false) else true")
