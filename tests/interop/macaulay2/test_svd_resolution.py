import pytest

pytestmark = pytest.mark.macaulay2

MODULES = [
    "S = QQ[a..d]; minors(2, matrix {{a, 2*b, c}, {3*b, c, d/7}})",
    "S = QQ[a..d]; minors(2, random(S^2, S^{3:-1})) + ideal(a^2 + 3^40/5^30*b*c)",
    "S = ZZ/32003[x_0..x_9]; minors(2, genericMatrix(S, 2, 5)) + ideal(x_0^2)",
    "S = ZZ/7[a,b,c, MonomialOrder => Lex, Degrees => {{1,0},{1,0},{0,1}}]; ideal(a^2 + b^2, "
    "a*c + 2*b*c, c^2)",
    "S = QQ[a,b,c, MonomialOrder => {GRevLex => {1,1,1}}, Degrees => {1,2,3}]; ideal(a^3 + c "
    "+ a*b, b^3 + c^2, b*c)",
    "S = QQ[a,b][c,d]; ideal(a*c + b*d, a^2, b*c*d)",
    "S = ZZ/(2^61 - 1)[a,b]; ideal(3*a^2 + b^2, a*b, b^3)",
    "S = QQ[a,b]; coker matrix {{a, 1, b^2}, {b, 2, 0}}",
    "S = QQ[a,b]; image matrix {{a, 0, b, a + b}}",
    "S = QQ[a]; S^{1,2}",
]


@pytest.mark.parametrize("code", MODULES)
def test_it_is_what_res_gives(user, code):
    user.evaluate(
        f"X = ({code}); C = svdResolution X; M = if instance(X, Ideal) then comodule X else X;"
    )
    # A module of its own, since M now remembers our resolution.
    user.evaluate("f = presentation M; D = res coker map(target f, source f, entries f);")
    assert user.holds('class C === class D and ring C === S and svdStatus() == "proved"')
    assert user.holds("C.dd^2 == 0 and isHomogeneous C and betti C === betti D")
    assert user.holds("all(1 .. length C, i -> HH_i C == 0) and ann HH_0 C == ann M")
    assert user.holds("betti dual C === betti dual D and betti(C ** C) === betti(D ** D)")
    assert user.holds("not instance(C, Complex) or isQuasiIsomorphism augmentationMap C")
    assert user.holds("C_0 === cover M and HH_0 C == coker presentation M")
    assert user.holds("svdBetti C === betti res prune coker D.dd_1")


def test_a_length_limit_and_the_zero_module(user):
    user.evaluate("S = QQ[a..d]; I = (ideal vars S)^2;")
    assert user.holds("betti res(I, LengthLimit => 2) === betti svdResolution(I, LengthLimit => 2)")
    assert user.holds("HH_0 svdResolution ideal 1_S == 0 and (svdResolution S^0)_0 == 0")
    assert user.holds("length svdResolution(I, LengthLimit => 0) == 0")


def test_rows_past_the_first_digits(user):
    user.evaluate("S = ZZ/101[x_1..x_14]; C = svdResolution(ideal vars S, LengthLimit => 8);")
    assert user.holds("rank C_7 == 3432 and C.dd_7 * C.dd_8 == 0")


def test_the_session_computes_no_groebner_basis(user):
    user.evaluate("S = QQ[a..d]; I = ideal random(S^1, S^{2:-2}); C = svdResolution I;")
    user.evaluate("f = relations comodule I;")
    has_basis = "any(values f.cache, x -> instance(x, GroebnerBasis))"
    assert not user.holds(has_basis)
    user.evaluate("gb f;")
    assert user.holds(has_basis)


def has_complexes(user):
    """Whether `res` returns a Complex. The older type has no augmentation and no cache of ours."""
    return user.holds("class res (QQ[x])^1 === Complex")


@pytest.mark.parametrize(
    "module",
    [
        "coker matrix {{1, 0, 0}, {0, x, y}}",
        "coker map(S^{0, -1, -2}, , {{x, y^2, 0, z^3}, {1, z, y, 0}, {0, 3, 0, x}})",
        "subquotient(matrix {{x^2, x*y, x^2 + x*y, 0, y^3, x^3}}, matrix {{z^4}})",
        "coker matrix {{x, y}, {z^2, x^2}}",
        "comodule ideal(x^2, y^2 + x^2*z, x*y*z)",
    ],
)
def test_it_starts_from_all_the_generators(user, module):
    user.evaluate(f"S = QQ[x,y,z]; M = {module}; C = svdResolution M;")
    assert "res computed" not in user.evaluate("svdEvidence()")
    assert ("Not minimal" in user.evaluate("svdEvidence()")) == user.holds(
        "numgens M > numgens prune M"
    )
    assert user.holds("HH_0 C == coker presentation M and C.dd^2 == 0")
    assert user.holds("all(1 .. length C, i -> HH_i C == 0)")
    assert user.holds("isHomogeneous C or not isHomogeneous M")
    assert user.holds("(extend(C, C, matrix id_M))_1 != 0")
    if has_complexes(user):
        assert user.holds("isQuasiIsomorphism augmentationMap C")


def test_the_generators_ascend_in_degree(user):
    user.evaluate("S = ZZ/101[a..d]; C = svdResolution ideal(a^5, b, c^3, d^2);")
    assert user.holds("all(1 .. 4, i -> degrees C_i == sort degrees C_i) and C.dd^2 == 0")


def test_a_map_of_modules_is_lifted(user):
    user.evaluate("S = QQ[a,b,c]; f = map(coker matrix {{a, b}}, coker matrix {{a^2, b^2}}, 1);")
    user.evaluate("g = svdResolution f;")
    assert user.holds("class g === class res f and ideal g_2 == ideal(a*b)")
    assert user.holds("rank (svdResolution matrix {{a, b, c}})_2 == 3")


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("S = (GF 9)[a..d]; ideal(a^2, a*b, c^3, d^5)", ", DegreeLimit => 2"),
        ("S = QQ[a..d]; ideal(a^2, a*b, c^3)", ", Strategy => 2"),
        ("S = QQ[a,b,c, Degrees => {{1,0}, {0,1}, {0,1}}]; ideal(a^2 - b*c, a*b)", ""),
        ("S = QQ[a,b]; ideal(a^2 + b^3 + 1, a*b)", ""),
        ("S = (GF 9)[x,y]; ideal(x^2, x*y)", ""),
        ("S = (frac(QQ[t]))[x,y]; ideal(x^2 + t*y^2, x*y)", ""),
        ("S = QQ[x,y]/(x^2); ideal vars S", ", LengthLimit => 3"),
        ("S = ZZ[x]; ideal(2, x)", ""),
    ],
)
def test_what_we_do_not_take_is_left_to_res(user, code, options):
    user.evaluate(f"X = ({code}); C = svdResolution(X{options});")
    assert "res computed the maps" in user.evaluate("svdEvidence()")
    assert user.holds(f"betti C === betti res(ideal X_*{options})")


@pytest.mark.parametrize(
    ("code", "rows"),
    [
        ("S = QQ[a..d]; ideal(a^2, a*b, c^3, d^5)", 2),
        ("S = ZZ/101[a..d]; ideal(a^3, b^4)", 1),
        ("S = QQ[a,b,c]; coker map(S^{0,-1}, , {{a, b, c^3, 0}, {0, 0, a^2, b}})", 1),
    ],
)
def test_a_degree_limit_is_the_last_row(user, code, rows):
    user.evaluate(f"X = ({code}); C = svdResolution(X, DegreeLimit => {rows});")
    assert f"Partial: only row <= {rows}" in user.evaluate("svdEvidence()")
    user.evaluate("B = betti res X;")
    assert user.holds(f"set pairs betti C === set select(pairs B, (k, n) -> k#2 - k#0 <= {rows})")
    assert user.holds("B =!= betti C and B === svdBetti C and C.dd_1 * C.dd_2 == 0")


def remembers(user):
    """A module keeps our resolution only in the version whose cache we know."""
    return user.holds('match("^1[.]26[.]", version#"VERSION")')


def test_ext_uses_it(user):
    user.evaluate("S = QQ[a..d]; M = comodule monomialCurveIdeal(S, {2,3,7});")
    user.evaluate("C = svdResolution M;")
    assert user.holds("numgens prune Ext^2(M, S) == 2")
    if remembers(user):
        assert user.holds("res M === C")
    if has_complexes(user):
        assert user.holds("betti(C, Minimize => true) === betti C")
        user.evaluate("T = RR[x,y]; D = svdResolution ideal(x^2 + .5*y^2, x*y);")
        assert user.holds("betti(D, Minimize => true) === betti D")


@pytest.mark.parametrize("longer", ["res", "svdResolution", "(N -> (minimalBetti N; res N))"])
def test_a_longer_resolution_begins_with_the_shorter(user, longer):
    user.evaluate("S = ZZ/101[a..d]; I = ideal random(S^1, S^{5:-2}); M = comodule I;")
    user.evaluate(f"C = svdResolution(M, LengthLimit => 2); D = {longer} M;")
    assert user.holds("betti D === betti res ideal I_* and D.dd^2 == 0 and HH_2 D == 0")
    if remembers(user):
        assert user.holds("D.dd_1 === C.dd_1 and D.dd_2 === C.dd_2")
