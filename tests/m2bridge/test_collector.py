"""Macaulay2's fastest Groebner engine goes wrong if memory is collected while it runs."""

import gmpy2
import pytest

from m2bridge import Macaulay2Error, Session, k3_surface
from sage_svdcomplex.algebra.backend import Variant
from sage_svdcomplex.macaulay2.modules import Macaulay2Backend

pytestmark = pytest.mark.macaulay2

COLLECT_OFTEN = """
allowableThreads = 3;
-- Version 1.21 can hang if it collects while its threads start.
schedule(() -> (nanosleep 200000000; while true do (collectGarbage(); nanosleep 20000000)));
nanosleep 200000000
"""

COUNT_COLLECTIONS = """
ours = name -> value (value getGlobalSymbol "M2Bridge")#"private dictionary"#name;
key = if (GCstats())#?"numGCs" then "numGCs" else "number of collections";
count = () -> (GCstats())#key;
collects = () -> (before := count(); collectGarbage(); count() > before);
"""


def test_bases_are_right_while_another_thread_collects():
    with Session(timeout=60) as session:
        backend = Macaulay2Backend.of(k3_surface(17, 17), session)
        over_qq, prime = sorted(backend.groebner(Variant()).leads.exponents.tolist()), 1 << 20
        session.evaluate(COLLECT_OFTEN)
        for _ in range(10):
            prime = int(gmpy2.next_prime(prime))
            assert sorted(backend.groebner(Variant(prime)).leads.exponents.tolist()) == over_qq


def test_collection_is_paused_and_goes_on_even_after_an_error():
    with Session() as session:
        session.evaluate(COUNT_COLLECTIONS)
        paused = '(ours "withoutCollection")'
        assert session.evaluate(f"({paused} collects, collects())") == "(false,true)"
        assert session.evaluate("collects()") == "true"
        with pytest.raises(Macaulay2Error, match="division by zero"):
            session.evaluate(f"{paused}(() -> 1/0)")
        assert session.evaluate("collects()") == "true"
