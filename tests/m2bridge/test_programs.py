"""What runs is the program as it was written."""

import pytest

from m2bridge import Session, program
from sage_svdcomplex import InputError, betti_table

pytestmark = pytest.mark.macaulay2

THREE = "S = QQ[x,y,z]\nI = ideal(x^2, x*y, x*z)\n"


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("I = saturat I", "line 3"),
        ("I = I +", "line 3"),
        ("assert(codim I == 2)", "line 3"),
        ("I = saturate I)", "line 3"),
        ("betti res(I, LenghtLimit => 2)", "LenghtLimit"),
        ("restart\nS = QQ[x]\nJ = ideal x", "no variable I"),
        ("clearAll; n = 1", "no variable I"),
    ],
)
def test_no_table_comes_from_a_program_that_fails(rest, cause):
    with pytest.raises(InputError, match=cause):
        betti_table(program(THREE + rest, "I"))


@pytest.mark.parametrize("reading", ["load", "needs", "input"])
def test_nor_from_one_that_reads_a_file_that_fails(tmp_path, reading):
    (tmp_path / "more.m2").write_text("I = saturat I\nn = 1\n")
    (tmp_path / "main.m2").write_text(f'{THREE}{reading} "more.m2"\nI')
    with pytest.raises(InputError, match=r"more\.m2"):
        betti_table(tmp_path / "main.m2")


@pytest.mark.parametrize(
    "rest",
    [
        "I = saturate I",
        "J = saturate I; I := J",
        "I = saturate I; if true then end\nI = ideal(x, y)",
        "I = saturate I\nend\nI = ideal(x, y)",
        "I = saturate I\nrestart",
        "x = 0\nrestart\nS = QQ[u,v]; I = if instance(x, Symbol) then ideal u else ideal(u, v)",
        's = "--"; I = radical I',
    ],
)
def test_a_variable_has_the_value_that_the_program_leaves(rest):
    with Session() as fresh:
        assert betti_table(program(THREE + rest, "I"), session=fresh).totals == [1, 1]


def test_a_name_may_have_any_letters():
    assert betti_table(program("S = QQ[x,y]; Γ' = ideal x", "Γ'")).totals == [1, 1]


@pytest.mark.parametrize("name", ["J", "K", "I; exit 1", ""])
def test_a_name_that_the_program_never_assigns(name):
    with Session() as m2:
        m2.evaluate("J = ideal vars(QQ[t])")
        with pytest.raises(InputError, match="defines no variable"):
            betti_table(program(THREE, name), session=m2)


def test_a_restart_leaves_the_variables_of_the_session():
    with Session() as m2:
        m2.evaluate("n = 7")
        assert betti_table("restart\n" + THREE, session=m2).totals == [1, 3, 3, 1]
        assert m2.evaluate("n") == "7"
