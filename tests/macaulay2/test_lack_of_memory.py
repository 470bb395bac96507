"""Macaulay2 dies for lack of memory during a proof."""

import pytest

from m2bridge import Macaulay2CrashError, Session
from m2bridge.handle import Handle
from sage_svdcomplex import TooLargeError, betti_table

CODE = "R = QQ[x,y,z]/(x^2 + y*z); coker vars R"
LAST_WORDS = 'stderr << "*** out of memory, exiting ***" << endl; exit 1'


def dying_at(monkeypatch, fatal, code):
    ask = Handle.ask

    def dying(handle, handler, *arguments):
        if handler == fatal:
            handle.session.evaluate(code)
        return ask(handle, handler, *arguments)

    monkeypatch.setattr(Handle, "ask", dying)


def test_a_proof_gives_way_to_a_second_prime(monkeypatch):
    dying_at(monkeypatch, "series", LAST_WORDS)
    with Session() as session:
        table = betti_table(CODE, length_limit=3, session=session)
    assert (table.totals, table.status) == ([1, 3, 4, 4], "checked")


@pytest.mark.parametrize(
    "fatal, code, error",
    [("series", "exit 1", Macaulay2CrashError), ("minimal resolution", LAST_WORDS, TooLargeError)],
)
def test_another_death_or_one_before_the_table_is_an_error(monkeypatch, fatal, code, error):
    dying_at(monkeypatch, fatal, code)
    with Session() as session, pytest.raises(error, match="exited with code 1"):
        betti_table(CODE, length_limit=3, session=session)
