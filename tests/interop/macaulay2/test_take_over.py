"""``svdTakeOver``: the answers are Macaulay2's own, and the count shows who gave them.

A Macaulay2 whose hooks we do not know must give the same answers, with none of ours among them.
"""

import pytest
from helpers import macaulay2_command, run

from sage_svdcomplex.interop.macaulay2.source import package_loader

pytestmark = pytest.mark.macaulay2

CURVE = "S = QQ[a..d]; comodule monomialCurveIdeal(S, {1,3,4})"
MODULES = [
    CURVE,
    "S = ZZ/101[a..e]; coker random(S^{0,1}, S^{-1,-1,-2,-2})",
    "S = ZZ/7[a,b,c, Degrees => {{1,0},{1,0},{0,1}}]; comodule ideal(a^2 + b^2, a*c + b*c, c^2)",
    "S = ZZ/5[a,b,c, Degrees => {2,3,4}]; comodule ideal(a^3 + b^2, a^2 + c, b*c)",
    "S = QQ[a,b,c, Degrees => {-1,-2,-1}]; comodule ideal(a^2 + b, b*c, c^3)",
    "S = QQ[a,b,c]; subquotient(matrix {{a^2, a*b, c^3}}, matrix {{b^4}})",
]
METHODS = """{(regularity, Module), (regularity, Ideal), (pdim, Module), (minimalBetti, Module),
    (freeResolution, Module)}"""


@pytest.fixture
def known(user):
    """Whether the switch works in this Macaulay2. It is off again after the test."""
    yield user.holds('match("^1[.]26[.]", version#"VERSION")')
    user.evaluate("svdTakeOver false")


def answers(user):
    return int(user.evaluate("sum values svdTakeOver()"))


def compare(user, module, question, switch="svdTakeOver(true, Threshold => 0)"):
    """Assert that the switch leaves the answer as it is, and count the answers that we gave."""
    user.evaluate("svdTakeOver false")
    expected = user.evaluate(f"setRandomSeed 1; M = ({module}); {question}")
    before = answers(user)
    assert user.evaluate(f"{switch}; setRandomSeed 1; M = ({module}); {question}") == expected
    return answers(user) - before


@pytest.mark.parametrize("module", MODULES)
def test_the_numbers_share_one_table(user, known, module):
    question = "regularity M, pdim M, sort pairs minimalBetti M"
    maps = user.evaluate('(svdTakeOver())_"res"')
    assert compare(user, module, question) == known
    assert user.evaluate('(svdTakeOver())_"res"') == maps


@pytest.mark.parametrize("module", MODULES)
def test_res_ext_and_tor_share_one_resolution(user, known, module):
    question = "sort pairs betti res M, poincare Ext^2(M, S^1), poincare Tor_1(M, M)"
    assert compare(user, module, question) == known


@pytest.mark.parametrize(
    ("module", "question"),
    [
        (CURVE, "regularity ann M"),
        (CURVE, "regularity(M, Weights => {2})"),
        (CURVE, "rank HH^1((sheaf M)(-3)), rank HH^0((sheaf M)(1))"),
        (CURVE, "sort pairs minimalBetti(M, LengthLimit => 2)"),
        (CURVE.replace("QQ", "ZZ/101"), "sort pairs minimalBetti(M, DegreeLimit => 1)"),
        (MODULES[1], "sort pairs minimalBetti(M, DegreeLimit => 0, LengthLimit => 1)"),
        (MODULES[3], "sort pairs minimalBetti(M, Weights => {3})"),
        ("S = (GF 9)[x,y,z]; comodule ideal(x^2, x*y, z^3)", "pdim M"),
        ("S = QQ[x,y,z]/(x^2, x*y); coker matrix {{y^2, z}}", "regularity M, pdim M"),
        ("S = QQ[x,y]; coker matrix {{1, 0, 0}, {0, x, y}}", "sort pairs betti res M"),
        ("S = QQ[x,y]; coker matrix {{1, 0, 0}, {0, x, y}}", "res M; pdim M, regularity M"),
    ],
)
def test_other_questions(user, known, module, question):
    assert (compare(user, module, question) > 0) == known


@pytest.mark.parametrize(
    ("module", "question"),
    [
        ("S = QQ[x,y]/(x^2); coker vars S", "sort pairs betti res(M, LengthLimit => 3)"),
        ("S = ZZ[x]; comodule ideal(2, x)", "length res M"),
        ("S = ZZ/3[x,y, SkewCommutative => true]; coker vars S", "length res(M, LengthLimit => 2)"),
        ("S = QQ[x,y]; S^{1,2}", "regularity M, pdim M, regularity ideal 0_S"),
        (CURVE, "sort pairs betti res(M, DegreeLimit => 1)"),
        (CURVE, "sort pairs betti res(M, Strategy => 2)"),
    ],
)
def test_what_we_do_not_take(user, known, module, question):
    assert compare(user, module, question) == 0


def test_the_zero_module(user, known):
    compare(user, "S = QQ[x,y]; comodule ideal(x, 1)", "pdim M, regularity M, regularity ann M")


@pytest.mark.parametrize(
    "module",
    [
        CURVE,
        "S = QQ[x_1..x_10]; comodule minors(2, genericMatrix(S, 2, 5))",
        "S = QQ[x_1..x_10]; coker(1/32003 * gens minors(2, genericMatrix(S, 2, 5)))",
        "S = ZZ/101[x_1..x_12]; comodule minors(2, genericMatrix(S, 2, 6))",
    ],
)
def test_small_modules_stay_with_macaulay2(user, known, module):
    assert compare(user, module, "pdim M", "svdTakeOver true") == 0


def test_a_large_module_is_taken(user, known):
    user.evaluate("svdTakeOver true; S = QQ[x_1..x_20]; I = minors(2, genericMatrix(S, 4, 5));")
    before = answers(user)
    if known:
        # Macaulay2 would take minutes. A Segre product of P^3 and P^4 is Cohen-Macaulay.
        assert user.evaluate("regularity I, pdim comodule I") == "(4,12)"
    assert answers(user) - before == known


@pytest.mark.parametrize("first", ["svdTakeOver false", "svdTakeOver(true, Threshold => 0)"])
@pytest.mark.parametrize("then", ["svdTakeOver false", "svdTakeOver(true, Threshold => 0)"])
def test_a_class_in_ext_outlasts_a_longer_resolution(user, known, first, then):
    user.evaluate(f"{first}; S = ZZ/101[a..d]; I = ideal random(S^1, S^{{5:-2}}); M = comodule I;")
    user.evaluate("N = coker vars S; E = Ext^1(M, N); C = res(M, LengthLimit => 2);")
    user.evaluate(f"{then}; D = res M;")
    assert user.holds("D.dd_1 == C.dd_1 and D.dd_2 == C.dd_2")
    assert user.holds("length D == 4 and D.dd^2 == 0 and all(1 .. 4, i -> HH_i D == 0)")
    if known:
        user.evaluate("back = apply(numgens E, j -> entries yonedaMap' yonedaMap E_{j});")
        assert user.holds("back == apply(numgens E, j -> entries E_{j})")


def test_switching_off_restores_every_method(user, known):
    user.evaluate(f"usual = lookup \\ {METHODS};")
    user.evaluate("svdTakeOver true; svdTakeOver true;")
    assert user.holds(f"usual === lookup \\ {METHODS}") != known
    user.evaluate("svdTakeOver false")
    assert user.holds(f"usual === lookup \\ {METHODS}")


def test_the_status_is_still_that_of_the_users_call(user, known):
    user.evaluate(f"svdTakeOver(true, Threshold => 0); M = ({CURVE});")
    user.evaluate("svdHomology {matrix {{2.}}}; pdim M; res M;")
    assert user.evaluate("svdStatus()") == "numerical"


@pytest.mark.parametrize("threshold", ["-1", "infinity", '"small"'])
def test_a_bad_threshold(user, threshold):
    assert "Threshold" in user.complaint(f"svdTakeOver(true, Threshold => {threshold})")


def script(tmp_path, code):
    (tmp_path / "script.m2").write_text(f"{package_loader()}\n{code}")
    done = run([*macaulay2_command(), "--script", str(tmp_path / "script.m2")])
    assert done.returncode == 0, done.stderr
    return done


def test_depth_comes_from_a_table(tmp_path, known):
    code = """needsPackage "Depth"; svdTakeOver(true, Threshold => 0)
        S = QQ[a..d]; I = monomialCurveIdeal(S, {1,3,4})
        print(depth comodule I, depth(S/I), (svdTakeOver())_"depth", (svdTakeOver())_"res")"""
    assert script(tmp_path, code).stdout == f"(1, 1, {2 * known}, 0)\n"


def test_unknown_hooks_are_reported(tmp_path, known):
    older = 'needsPackage "OldChainComplexes";' if known else ""
    done = script(
        tmp_path,
        f"""{older} usual = lookup \\ {METHODS}
        print(svdTakeOver true, usual === lookup \\ {METHODS})""",
    )
    assert done.stdout == "(false, true)\n"
    assert "changes nothing" in done.stderr


@pytest.mark.parametrize("outcome", ["checked", "refused"])
def test_only_a_proved_answer_is_used(tmp_path, known, outcome):
    """A stand-in for Python's side spoils each true answer, and withholds the proof."""
    spoiled = {
        "checked": """if name == "betti" then (answer#0 ++ answer#0[-5], "checked", answer#2)
            else (answer#0, answer#1, "checked", answer#3)""",
        "refused": 'refused "out of memory"',
    }[outcome]
    code = f"""ask = SVDBetti#"private dictionary"#"askPython"; usual = value ask; calls = 0
        ask <- (name, kk, arguments, refused) -> (
            calls = calls + 1; answer := usual(name, kk, arguments, refused); {spoiled})
        svdTakeOver(true, Threshold => 0); M = ({CURVE})
        print(pdim M, length res M, calls > 0, #svdTakeOver())"""
    assert script(tmp_path, code).stdout == f"(3, 3, {str(known).lower()}, 0)\n"
