"""The package's functions of a graded module."""

import pytest
from random_rings import RING_KINDS, random_ring_module

from sage_svdcomplex import BettiTable, to_macaulay2
from sage_svdcomplex.betti.table import Refinement

pytestmark = pytest.mark.macaulay2

QUARTIC = "S = QQ[a..d]; I = monomialCurveIdeal(S, {1,3,4}); "
PROGRAM_OF = '(value SVDBetti#"private dictionary"#"programOf")'

# What the random modules leave out.
UNUSUAL = [
    "S = QQ[a,b, Degrees => {{1,0},{0,1}}, Heft => {2,3}]; ideal(a^2, a*b)",
    "S = QQ[a,b, Degrees => {-1,-2}]; ideal(a^4 - b^2, a*b)",
    "S = QQ[a,b][c,d, Join => false]; ideal(a*c - b^2, d^2, b*d)",
    "A = QQ[a,b]/(a^2); S = A[c,d]/(b*c); ideal(a*d, c^2)",
    "A = QQ[a,b, SkewCommutative => true]; S = A[c,d, SkewCommutative => true]; "
    "ideal(a*c + d*b, a*d + b*c)",
    "S = ZZ/5[a,b,c, SkewCommutative => {b,c}]; ideal(a*b + b*c, a^2)",
    "A = QQ[a,b,c]/(a*b); S = A/(c^2); coker vars S",
    "k = toField(ZZ/3[e]/(e^2 + 1)); S = k[a,b]; ideal(a^2 + b^2, a*(a + e*b))",
    "k = frac(QQ[e,f]); S = k[a,b, Degrees => {2:{1,0}}]; ideal(e*a + f*b, 1/f*a + 1/e*b)",
    "k = GF(ZZ/3[e]/(e^2 + 1)); S = k[a,b]; ideal(a^2 + b^2, a*(a + e*b))",
    "S = (GF 5)[a,b]; ideal(a^2 + b^2, a*(a + 2*b))",
    "S = QQ[a,b]; subquotient(matrix {{a, b^2}}, matrix {{a^3}})",
    "S = QQ[a,b,c]; ideal((a + b/2 + c)^12, (a + b/2 + c)^11 * a)",
    "S = QQ[a,b]; S^{1,2}",
    "S = QQ[a,b]; S^0",
    "S = QQ[a,b]; ideal 0_S",
]


@pytest.mark.parametrize(
    "code", [random_ring_module(seed)[0] for seed in range(2 * len(RING_KINDS))] + UNUSUAL
)
def test_the_program_builds_the_module_again(user, code):
    user.evaluate(f"X = ({code}); Y = value {PROGRAM_OF} X;")
    assert user.holds("betti res(X, LengthLimit => 3) == betti res(Y, LengthLimit => 3)")
    assert user.holds("heft ring X === heft ring Y and char ring X == char ring Y")


def test_a_tally_has_the_keys_of_macaulay2(user):
    refinement = Refinement(
        (2, 3), {(0, (0, 0)): 1, (1, (2, 0)): 1, (1, (1, 1)): 1, (2, (2, 1)): 1}
    )
    table = BettiTable({(0, 0): 1, (1, 4): 1, (1, 5): 1, (2, 7): 1}, _refinement=refinement)
    assert user.holds(f"({to_macaulay2(table)}) == betti res({UNUSUAL[0]})")


@pytest.mark.parametrize("X", ["I", "S/I", "gens I", "comodule I", "res I", "S^1 ** res I"])
def test_what_stands_for_a_module(user, X):
    assert user.holds(f"{QUARTIC} svdBetti({X}) === betti res I")


def test_a_resolution_over_a_quotient_has_its_length(user):
    user.evaluate("R = QQ[x,y]/(x*y); C = res(coker vars R, LengthLimit => 3)")
    assert user.holds("svdBetti C == betti C")


def test_a_missing_length_is_named_once(user):
    assert user.complaint("svdBetti ideal vars(QQ[x,y]/(x*y))").count("LengthLimit") == 1


def test_a_submodule_keeps_its_free_module(user):
    user.evaluate("S = QQ[x,y]; B = svdBetti image map(S^1, S^2, {{x^2, y}})")
    assert user.holds("B == betti res module ideal(x^2, y)")


def test_the_relations_of_a_skew_ring_are_two_sided(user):
    user.evaluate("S = QQ[a,b,c,d, Degrees => {1,1,2,1}, SkewCommutative => true]")
    user.evaluate("I = ideal(a*b + c); J = I + c*d; R = S/I")
    assert user.holds("svdBetti(R, LengthLimit => 2) == betti res(J, LengthLimit => 2)")
    user.evaluate("B = svdBetti(coker vars R, LengthLimit => 3)")
    assert user.holds("B == betti res(prune coker vars(S/J), LengthLimit => 3)")


def test_the_users_names_are_left_alone(user):
    user.evaluate("S = (GF 9)[symbol p, symbol t, symbol R1]; f = p*t + R1^2; svdBetti ideal f")
    user.evaluate("svdHomology {id_((coefficientRing S)^200)}")
    assert user.holds("f == p*t + R1^2")


@pytest.mark.parametrize(
    "options",
    [
        "DegreeLimit => 1",
        "DegreeLimit => 3",
        "DegreeLimit => 3, LengthLimit => 2",
        "Weights => {2}",
        "Weights => {2}, DegreeLimit => 3",
        "LengthLimit => infinity",
    ],
)
def test_options_mean_what_they_do_for_minimal_betti(user, options):
    user.evaluate("S = ZZ/101[a..d]; M = () -> S^{-1} ** comodule monomialCurveIdeal(S, {1,4,5})")
    assert user.holds(f"svdBetti(M(), {options}) == minimalBetti(M(), {options})")


def test_through_degree_is_the_internal_degree(user):
    user.evaluate(QUARTIC + "expected = select(pairs betti res I, (key, n) -> key#2 <= 4)")
    assert user.holds("svdBetti(I, ThroughDegree => 4) == new BettiTally from expected")


def test_the_strands_lie_between_the_two_tables(user):
    user.evaluate(
        """S = (GF 9)[x,y,z]; I = ideal(x^2 - y^2, x*y + (coefficientRing S)_0 * z^2, y*z);
        strands = svdStrands I;
        tableOf = count -> new BettiTally from flatten for d in keys strands list for i to 3 list (
            n := count(strands#d, i);
            if n == 0 then continue else (i, {d}, d) => n)
        """
    )
    assert user.holds("all(values strands, C -> ring C === coefficientRing S)")
    assert user.holds("tableOf((C, i) -> numgens prune HH_i C) == betti res I")
    assert user.holds("tableOf((C, i) -> numgens C_i) == svdBetti(I, Minimize => false)")
    assert not user.holds("svdBetti(I, Minimize => false) == betti res I")


def test_a_status_is_never_overstated(user):
    user.evaluate("S = QQ[x,y]; exact = svdBetti ideal(x^5 + y^5, x*y^3)")
    assert user.evaluate("svdStatus exact, svdStatus multigraded exact") == "(proved,proved)"
    user.evaluate("R = RR[x,y]; rounded = svdBetti ideal(x^5 + .5*y^5, x*y^3)")
    user.evaluate("use S; svdBetti ideal(x^5 + y^5, x*y^3)")
    assert user.evaluate("svdStatus rounded, svdStatus()") == "(numerical,proved)"
    assert "several inputs had this table" in user.printed


def test_a_status_follows_the_method(user):
    user.evaluate("S = QQ[x,y]; I = ideal(x^6 + y^6, x*y^3)")
    assert user.evaluate('svdStatus svdBetti(I, RankMethod => "svd")') == "numerical"
    assert user.evaluate('svdStatus svdBetti(I, RankMethod => "exact")') == "proved"


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("svdBetti ideal(S_0^2 + S_1)", "homogeneous"),
        ("svdBetti(I, LengthLimit => -1)", "LengthLimit to be at least 0"),
        ("svdBetti(I, DegreeLimit => 1.5)", "integer for DegreeLimit"),
        ("svdBetti(I, Weights => 2)", "Weights to be a list of integers"),
        ("svdBetti(I, Minimize => 0)", "true or false"),
        ("svdBetti(I, RelativeError => 1/0.)", "RelativeError to be a number"),
        ('svdBetti(I, Strategy => "a\\"\\\\ \\004\\n")', "Strategy to be one of"),
        ("svdBetti ideal(S_0^3 - S_1^2, S_2*S_1 - S_3^3)", "generator 1 has terms of degrees"),
        (
            "svdBetti ideal vars(QQ[t, DegreeGroup => coker matrix {{3}}])",
            "DegreeGroup of this ring is finite",
        ),
        ("svdBetti((res I)[1])", "begin at position 0"),
        ("svdBetti complex {gens I, koszul(2, gens I), koszul(3, gens I)}", "no resolution"),
        ("svdBetti ideal 2", "the ring is ZZ"),
        ("svdBetti ideal vars(QQ[t, Inverses => true, MonomialOrder => Lex])", "inverses"),
        ("svdBetti ideal vars(QQ[t, dt, WeylAlgebra => {t => dt}])", "Weyl algebra"),
        ('needsPackage "LocalRings"; svdBetti promote(I, S_(ideal vars S))', "local ring"),
        ("svdStatus betti res(I^3)", "a table that svdBetti returned"),
    ],
)
def test_bad_input_is_named(user, code, cause):
    assert cause in user.complaint(QUARTIC + code)


def test_the_evidence_can_be_read(user):
    evidence = user.evaluate(f"{QUARTIC} svdEvidence svdBetti I")
    assert evidence.startswith("Route: schreyer") and evidence.endswith("Status: proved")
    assert user.evaluate("svdEvidence()") == evidence


@pytest.mark.parametrize(
    "grading",
    [
        "Degrees => {{1,0},{1,1},{1,2}}, DegreeGroup => ZZ^1 ++ coker matrix {{3}}",
        "Degrees => {{0,2},{1,2},{2,2}}, DegreeGroup => coker matrix {{3},{0}}",
        "Degrees => {{1,0},{0,1},{-1,2}}, DegreeGroup => coker matrix {{3},{-3}}",
    ],
)
@pytest.mark.parametrize(
    "module", ["ideal(x^3 + y^3, x*z + y^2, z^3)", "image matrix {{x*z, y^2}}"]
)
def test_a_degree_group_with_torsion(user, grading, module):
    entries = "sort apply(pairs B, (key, count) -> (key#0, key#2, count))"
    ours = user.evaluate(f"S = QQ[x,y,z, {grading}]; B = svdBetti {module}; {entries}")
    weight = 2 if "{0,2}" in grading else 1
    plain = f"QQ[x,y,z, Degrees => {{3:{weight}}}]"
    assert ours == user.evaluate(f"S = {plain}; B = betti res {module}; {entries}")
    user.evaluate(f"S = QQ[x,y,z, {grading}]; C = svdResolution {module};")
    assert user.holds(f"betti C === betti res {module}")


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("S = QQ[x,y]; svdBetti ideal(x^3 - y^2)", "give Degrees => {2, 3} in the ring"),
        ("S = QQ[x]/(x^2); svdBetti coker vars S", "with LengthLimit"),
        ("S = (toField(QQ[t]/(t^2+1)))[x]; svdStrands ideal x", "a number field; svdBetti"),
        ("S = (frac(QQ[t]))[x]; svdStrands ideal x", "a field of rational functions; svdBetti"),
    ],
)
def test_messages_use_the_words_of_macaulay2(user, code, words):
    assert words in user.complaint(code)
