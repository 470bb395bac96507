"""Why a stride of pairs ended."""

import pytest

from m2bridge import Session, TooLargeError, program
from sage_svdcomplex.algebra.backend import Variant
from sage_svdcomplex.macaulay2.modules import Macaulay2Backend

pytestmark = pytest.mark.macaulay2


def test_an_overflow_is_no_alarm():
    code = "QQ[x,y,z]; n = 2^30 + 5; ideal(x^n*y + z^(n+1), x*y^n + z^(n+1))"
    with pytest.raises(TooLargeError, match=r"2\^31"):
        Macaulay2Backend.of(program(code)).some_pairs(Variant(), None, 100, True)


def test_an_alarm_ends_a_stride():
    with Session(timeout=120) as m2:
        m2.evaluate('M2Bridge#"private dictionary"#"alarmSeconds" <- 1')
        backend = Macaulay2Backend.of(program("S = QQ[a..j]; ideal random(S^1, S^{9:-3})"), m2)
        assert backend.some_pairs(Variant(), None, 10**8, True) is None
        assert m2.evaluate("1 + 1") == "2"
