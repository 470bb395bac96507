"""A grading is kept, replaced as a whole, or refused."""

from collections import Counter

import pytest

from m2bridge import cokernel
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
    ("ending", "entries"),
    [
        ("ideal(x*y, y^2)", {(0, 0): 1, (1, 2): 2, (2, 3): 1}),
        ("ideal(x^3 + y^3)", {(0, 0): 1, (1, 3): 1}),
        ("S[w]; ideal(w*x)", {(0, 0): 1, (1, 2): 1}),
        ("S/(x*y)", {(0, 0): 1, (1, 2): 1}),
        ("R = S/(x^2); res(ideal x, LengthLimit => 2)", {(0, 0): 1, (1, 1): 1, (2, 2): 1}),
        ("S^{{-2,1}}/(z)", {(0, 2): 1, (1, 3): 1}),
    ],
)
def test_degrees_count_modulo_torsion(ending, entries):
    assert betti_table(TORSION + ending).entries == entries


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


BIGRADED = "S = QQ[x,y, Degrees => {{1,0},{0,1}}]; "
COLUMN = [[(0, (2, 0), 1), (1, (0, 1), 1)]]


@pytest.mark.parametrize(
    ("module", "degrees", "cause"),
    [
        ("S = QQ[x,y]; coker map(S^{-1,-5}, S^{-3}, {{x^2},{y}})", None, r"degrees \{1, 5\} that"),
        ("S = QQ[x,y]; image map(S^{-1,-1}, , {{x^2},{y}})", None, r"degrees \{1, 1\} that"),
        ("S = QQ[x,y]/(x^3); coker map(S^{0,-2}, , {{x^2},{y}})", None, "rows were given"),
        ("S = QQ[x,y]; coker map(S^{-1,-2}, , {{x^2},{y}})", [1, 3], "rows were given"),
        ("S = QQ[x,y]; coker map(S^{-1,-2}, , {{x^2},{y}})", [(1, 0), (0, 1)], "same length"),
        (BIGRADED + "coker map(S^{{0,0},{-1,-1}}, , {{x},{y}})", None, "rows were given"),
        (cokernel(COLUMN, [1, 1], [0, 0]), None, "rows were given"),
        (cokernel(COLUMN, [1, 1], [1, 5]), None, "rows were given"),
        (cokernel(COLUMN, [1, 2], [0, 0]), [1, 1], "rows were given"),
        ("S = QQ[x,y]; coker map(S^2, S^{-3}, {{x^2},{y}})", None, "given the degree 3"),
        ("S = QQ[x,y]; coker map(S^{-1}, S^{-3,-5}, {{x^2,y}})", None, "column 2 .* degree 5"),
        ("S = QQ[x,y]; image map(S^1, S^{-5}, {{x^2}})", None, "given the degree 5"),
        ("S = QQ[x,y]; coker map(S^1, S^{-5}, {{x^2}})", [2, 3], "given the degree 5"),
        ("QQ[x,y]; matrix{{x^2,0},{y,0},{0,x}}", None, r"\{0, 1, 0\} and \{0, 1, 1\}"),
        ("QQ[x,y]; matrix{{x},{y},{0}}", [1, 2], "2 blocks"),
    ],
)
def test_degrees_that_do_not_fit_or_are_not_determined_are_refused(module, degrees, cause):
    with pytest.raises(InputError, match=cause):
        betti_table(module, degrees=degrees, length_limit=2)


@pytest.mark.parametrize(
    ("module", "degrees", "expected"),
    [
        ("S = QQ[x,y]; coker map(S^{-1,-2}, S^{-3}, {{x^2},{y}})", None, [(0, 1), (0, 2), (1, 3)]),
        ("S = QQ[x,y]; coker map(S^{-1,-2}, , {{x^2},{y}})", [2, 3], [(0, 1), (0, 2), (1, 5)]),
        ("S = QQ[x,y]; coker map(S^1, S^{-4}, {{x^2}})", [2, 3], [(0, 0), (1, 4)]),
        ("S = QQ[x,y]; coker(x * id_(S^{-1}))", None, [(0, 1), (1, 2)]),
        ("QQ[x,y]; matrix{{y}} || matrix{{x^2}}", None, [(0, -1), (0, 0), (1, 1)]),
        ("QQ[x,y]; sub(ideal(x), {x => y^3})", None, [(0, 0), (1, 3)]),
        (cokernel(COLUMN, [1, 1], [0, 0]), [1, 2], [(0, 0), (0, 0), (1, 2)]),
        # The second block adds nothing, so its shift does not matter.
        ("QQ[x,y]; matrix{{x^2,0},{y,0},{0,1}}", None, [(0, 0), (0, 1), (1, 2)]),
        ("QQ[x,y]; image matrix{{x^2},{y},{0}}", None, [(0, 2)]),
    ],
)
def test_degrees_that_fit_are_kept(module, degrees, expected):
    assert betti_table(module, degrees=degrees).entries == Counter(expected)


@pytest.mark.parametrize(
    "matrix", ["map(S^{{-1,0},{-1,0}}, , {{x},{y}})", "matrix{{x,0},{y,0},{0,x}}"]
)
def test_multidegrees_of_rows_are_not_made_up(matrix):
    assert {len(d) for _, d in betti_table(BIGRADED + matrix).multigraded} == {1}
