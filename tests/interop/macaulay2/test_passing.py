"""Large matrices on their way between Macaulay2 and Python."""

from pathlib import Path

import numpy as np
import pytest

import m2bridge
from sage_svdcomplex import MatrixComplex, from_macaulay2
from sage_svdcomplex.interop.macaulay2 import source

pytestmark = pytest.mark.macaulay2

PROGRAM_OF = '(value SVDBetti#"private dictionary"#"programOf")'
COLUMNS_OR_PROGRAM = '(value SVDBetti#"private dictionary"#"columnsOrProgram")'
QUICK_MAP = '(value SVDBetti#"private dictionary"#"quickMap")'


def test_both_packages_list_entries_alike():
    theirs = Path(m2bridge.__file__).with_name("m2") / "entries.m2"
    assert theirs.read_text() == (source.PACKAGE.with_suffix("") / "entries.m2").read_text()


@pytest.mark.parametrize("unit", ["1.", "(1 + 2*ii)"])
def test_a_large_result_comes_back_with_every_bit(user, unit):
    """Sums of products of these short numbers are exact. One column is zero, and some are tiny."""
    user.evaluate(
        f"A = matrix table(60, 60, (i, j) -> (if j == 7 then 0 else i - j) * {unit}^(j % 3) * "
        "2.^-(j % 20)); B = matrix applyTable(entries transpose A, conjugate)"
    )
    assert user.holds("(svdLaplacians {A})#1 - B * A == 0")


@pytest.mark.parametrize("spread", [0, 30, 300])
@pytest.mark.parametrize("unit", [1, 1j, 1 + 0.3j])
def test_digits_give_the_doubles_that_decimals_give(user, unit, spread):
    rng = np.random.default_rng(spread)
    A = rng.normal(size=(50, 53)) * 10.0 ** -rng.integers(0, spread + 1, (50, 53)) * unit
    A[:4, 0] = np.array([0, 5e-324, -4, np.nextafter(8, 0)]) * unit
    C = MatrixComplex([A])
    token = source.ATTACH.set(lambda text: f"(utf8 {{{','.join(str(ord(c)) for c in text)}}})")
    try:
        by_digits = source.expression(C)
    finally:
        source.ATTACH.reset(token)
    assert "utf8" in by_digits
    user.evaluate(
        f"A = ((map -> {by_digits}) {QUICK_MAP}).dd_1; B = ({source.expression(C)}).dd_1;"
    )
    assert user.holds("A - B == 0 and ring A === ring B")


@pytest.mark.parametrize(
    "ring",
    [
        "QQ[x,y,z]",
        "(GF 9)[x,y,z]",
        "ZZ/7[x,y,z]/(x*y)",
        "ZZ/7[x,y,z, SkewCommutative => true]",
        "(frac(QQ[c]))[x,y,z]",
        "(toField(QQ[c]/(c^2 - 2)))[x,y,z]",
        "QQ[x][y,z, Join => false]",
    ],
)
def test_a_sparse_presentation_is_as_long_as_its_terms(user, ring):
    user.evaluate(
        f"S = {ring}; small = matrix {{{{S_0, S_1, 0}}, {{0, 2*S_0 - S_1, S_1}}}};"
        "M = cokernel directSum(60 : small)"
    )
    assert user.holds(f"#({PROGRAM_OF} M) < 120 * 180 / 5")
    assert user.holds(
        "svdBetti(M, LengthLimit => 2) == 60 * betti res(cokernel small, LengthLimit => 2)"
    )


def test_a_sparse_presentation_in_floats(user):
    user.evaluate("S = RR[x,y]; M = cokernel directSum(80 : matrix {{x, .5*y}})")
    user.evaluate(f"N = value {PROGRAM_OF} M;")
    assert user.holds("sub(presentation N, vars S) - presentation M == 0")


@pytest.mark.parametrize("field", ["QQ", "(ZZ/7)", "RR_53"])
def test_a_sparse_matrix_of_numbers_keeps_its_places(field):
    C = from_macaulay2(
        f"map({field}^150, {field}^120, {{(149, 0) => 2, (3, 119) => 5, (0, 0) => 1}})"
    )
    expected = np.zeros((150, 120))
    expected[[149, 3, 0], [0, 119, 0]] = 2, 5, 1
    A = C.maps[0]
    assert (np.array(A.tolist() if hasattr(A, "tolist") else A.toarray()) == expected).all()


PRINTED = [
    "S = QQ[a,b,ab, MonomialOrder => Lex]; ideal(a*b - 3/7*ab^2, 0, 10^30*a^2 - b*ab, b^3)",
    "S = ZZ/5[p_3,p_1,p_2, Degrees => {1,2,3}]; image map(S^{4}, , {{p_3^3 - 2*p_2, p_3*p_1}})",
    "S = QQ[a,b,c, Degrees => {{1,0},{0,-1},{0,-1}}, Heft => {2,-3}]; I = ideal(a*b, b*c); I/I^2",
    "S = QQ[a,b, Degrees => {-1,-2}]; cokernel map(S^{1,-1}, , {{a^2, 0}, {a^4 - b^2, b}})",
    "S = ZZ/32003[x,y,z]; cokernel directSum apply(150, k -> koszul(2, vars S) ** S^{k % 2})",
]


@pytest.mark.parametrize("code", PRINTED)
def test_a_plain_module_goes_as_its_printed_presentation(user, code):
    user.evaluate(f"X = ({code});")
    assert user.holds(f"instance({COLUMNS_OR_PROGRAM} X, HashTable)")
    assert user.holds("svdBetti X === betti res(if instance(X, Ideal) then X else trim X)")


@pytest.mark.parametrize("value", ["I / I^2", "image gens I", "kernel gens I"])
def test_a_dense_subquotient_goes_as_its_columns(user, value):
    user.evaluate(f"setRandomSeed 1; S = QQ[a..c]; I = ideal random(S^1, S^{{3:-2}}); X = {value};")
    user.evaluate("B = betti res trim X;")
    assert user.holds('svdBetti X === B and svdStatus() == "proved"')
    assert user.holds('svdBetti(X, Strategy => "schreyer", RankMethod => "exact") === B')
    for row in 2, 3, 4:
        rows = f"new BettiTally from select(pairs B, (k, n) -> k#2 - k#0 <= {row})"
        assert user.holds(f"svdBetti(X, DegreeLimit => {row}) === {rows}")


def test_a_printed_module_reaches_macaulay2_if_that_is_needed(user):
    """Our kernels do not take this prime."""
    user.evaluate("S = ZZ/(2^61 - 1)[a..d]; I = monomialCurveIdeal(S, {1,3,4});")
    assert user.holds(f"instance({COLUMNS_OR_PROGRAM} I, HashTable)")
    assert user.holds("svdBetti I === betti res I")
