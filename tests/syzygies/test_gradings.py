"""A grading is kept, replaced as a whole, or refused."""

import pytest

from sage_svdcomplex import InputError, betti_table

pytestmark = pytest.mark.macaulay2

TORSION = """S = QQ[x,y,z, Degrees => {{1,0},{1,1},{1,2}}, DegreeGroup => ZZ^1 ++ coker matrix{{3}}]
"""


@pytest.mark.parametrize(
    ("code", "degrees", "expected"),
    [
        ("QQ[x,y]; module ideal(x,y)", [2, 2], {(0, 2): 2, (1, 4): 1}),
        ("QQ[x,y]; image matrix{{x,0},{0,y}}", [2, 3], {(0, 2): 1, (0, 3): 1}),
        (
            "QQ[x,y]; ideal(x,y)/ideal(x^2,x*y,y^2)",
            [2, 3],
            {(0, 2): 1, (0, 3): 1, (1, 4): 1, (1, 5): 2, (1, 6): 1, (2, 7): 1, (2, 8): 1},
        ),
        ("QQ[y][x]; module ideal(x+y,x*y)", None, {(0, 1): 1, (0, 2): 1, (1, 3): 1}),
        ("S = QQ[x,y]; image map(S^1,S^2,{{x^2,y}})", None, {(0, 1): 1, (0, 2): 1, (1, 3): 1}),
        ("QQ[x,y]; image matrix{{x,0},{y^2,y}}", None, {(0, 1): 2}),
        ("QQ[x,y]; cokernel matrix{{x,0},{y^2,y}}", None, {(0, 0): 2, (1, 1): 2}),
        ("QQ[y][x]; cokernel matrix{{x,0},{y^2+x*y,y+x}}", None, {(0, 0): 2, (1, 1): 2}),
        ("S = QQ[x,y]; image matrix{{0,x,0_S}}", [3, 1], {(0, 3): 1}),
        ("S = QQ[x,y]; S^{-4} ** module ideal x", [3, 1], {(0, 7): 1}),
        ("S = QQ[x,y]; image map(S^2, S^0, 0)", [3, 1], {}),
        ("QQ[x,y]; betti res module ideal(x^3 - y^2)", [2, 3], {(0, 6): 1}),
        ("QQ[x,y]; image matrix{{x^2},{y}}", None, {(0, 2): 1}),
    ],
)
def test_generators_have_their_degrees_in_the_free_module(code, degrees, expected):
    table = betti_table(code, degrees=degrees)
    assert (table.entries, table.status) == (expected, "proved")


def test_a_submodule_under_multidegrees():
    table = betti_table("QQ[x,y]; module ideal(x^2, y)", degrees=[(1, 0), (0, 1)])
    assert table.multigraded == {(0, (0, 1)): 1, (0, (2, 0)): 1, (1, (2, 1)): 1}


def test_a_free_submodule_that_is_not_graded():
    with pytest.raises(InputError, match="homogeneous"):
        betti_table("QQ[x,y]; module ideal(x + y^2)")


@pytest.mark.parametrize(
    "ending", ["ideal(x*y, y^2, z^2)", "ideal(x^3 + y^3)", "S[w]; ideal(w*x)", "S/(x*y)"]
)
def test_torsion_is_refused(ending):
    with pytest.raises(InputError, match="DegreeGroup"):
        betti_table(TORSION + ending)


def test_new_degrees_replace_torsion():
    table = betti_table(TORSION + "ideal(x*y, y^2, z^2)", degrees=[1, 1, 1])
    assert table.totals == [1, 3, 3, 1]


@pytest.mark.parametrize(
    ("code", "message", "weights"),
    [
        (
            "QQ[a,b,c]; ideal(b^2 - a*c, a^3 - b*c, c^2 - a^2*b)",
            r"generator 2, with a\^3-b\*c, has terms of degrees 3 and 2",
            [3, 4, 5],
        ),
        ("R = QQ[a,b]/(a^3 - b^2); ideal a", "the ring's relation 1", [2, 3]),
        ("QQ[a,b]; matrix{{a, b}, {b, a^3}}", "no degrees of the rows", [1, 2]),
    ],
)
def test_weights_that_would_do_are_named(code, message, weights):
    with pytest.raises(InputError, match=f"{message}.*degrees {str(weights)[1:-1]} "):
        betti_table(code, length_limit=2)
    assert betti_table(code, degrees=weights, length_limit=2).status == "proved"


def test_no_weights_are_named_if_none_would_do():
    with pytest.raises(InputError, match=r"generator 1, with a\^2\+a, .* 2 and 1$"):
        betti_table("QQ[a,b]; ideal(a^2 + a, b)")
