"""The package's functions of a complex, against Macaulay2's own arithmetic and SVDComplexes."""

import re

import pytest
from helpers import ROOT

pytestmark = pytest.mark.macaulay2

# Its homology has dimensions 1, 1, 0, from degree -1.
INTEGERS = "complex({matrix {{3,4,0}, {6,8,0}}, matrix {{-8}, {6}, {0}}}, Base => -1)"
NOISY = "complex {matrix {{1., .02, -.01}, {.03, 1, .01}}, matrix {{.1}, {-.05}, {1}}}"


@pytest.fixture(autouse=True)
def definitions(user):
    user.evaluate(
        """star = f -> if instance(ring f, ComplexField)
            then matrix applyTable(entries transpose f, conjugate) else transpose f
        distance = (C, D) -> sqrt sum(min C + 1 .. max C,
            i -> sum(flatten entries(C.dd_i - D.dd_i), x -> x^2))"""
    )


ENTRIES = {
    "ZZ": "(-7)^j",
    "QQ": "(-2)^j / (j + 3)",
    "ZZ/32003": "(-7)^j",
    "ZZ/(2^61 - 1)": "(-7)^j",
    "GF 5": "j + 1",
    "GF 27": "kk_0^j",
    "RR_53": "(-7.)^(j - 60) * (.1 + .2)",
    "CC_53": "(j + 1) / 8 - 2^(j % 5) * ii",
    "RR_200": "(-1)^j * sqrt toRR(200, j + 2)",
    "CC_200": "(j + 1) / 8 - 2^(j % 5) * toCC(200, 0, 1)",
}


@pytest.mark.parametrize(
    ("ring", "size"),
    [(ring, 3) for ring in ENTRIES]
    # From this size on, matrices cross in sparse form.
    + [pytest.param(ring, 101, marks=[pytest.mark.slow] * ("_200" in ring)) for ring in ENTRIES],
)
def test_every_bit_crosses_both_ways(user, ring, size):
    """With one entry in each row and column, a Laplacian has no sums that could round."""
    user.evaluate(
        f"""kk = {ring}; n = {size}; entry = j -> promote({ENTRIES[ring]}, kk);
        A = map(kk^(n + 1), kk^n, apply(n, j -> ((j + 2) % (n + 1), j) => entry j));
        L = svdLaplacians {{A}}; if kk === ZZ then A = promote(A, QQ)"""
    )
    assert user.holds("entries L#0 == entries(A * star A) and ring L#0 === ring A")
    assert user.holds("entries L#1 == entries(star A * A)")


def test_a_dense_real_matrix_of_any_magnitude_comes_back_in_place(user):
    user.evaluate("A = matrix {{2.^-500, 0, 0}, {0, 0, -2.^-499}}; P = (svdPseudoinverse {A}).dd_0")
    assert user.holds("P == matrix {{2.^500, 0}, {0, 0}, {0, -2.^499}}")


@pytest.mark.parametrize(
    "call",
    [
        "C",
        "C ** QQ",
        "C ** RR_53",
        "C ** RR_24",
        "C ** CC_53",
        "C ** RR_100",
        "C ** RR_53, Precision => 80",
        "C ** RR_100, Precision => 53",
        "C ** RR_53, Strategy => Laplacian, Threshold => 1e-4",
        'C ** RR_53, Strategy => "laplacian", AbsoluteError => 1/10^9',
        "C ** RR_53, GapThreshold => .001",
        "C ** RR_53, C ** RR_24",
    ],
)
def test_u_is_a_map_of_complexes(user, call):
    user.evaluate(f'C = {INTEGERS}; r = svdComplex({call}); U = r#"map"; D = target U')
    assert user.holds('r#"homology" === hashTable {-1 => 1, 0 => 1, 1 => 0}')
    assert user.holds(f'svdHomology({call}) === r#"homology" and svdStatus() == r#"status"')
    assert user.holds('source U === r#"normal form" and all(-1 .. 1, i -> U_i == r#"U"#i)')
    assert user.holds("all(0 .. 1, i -> entries D.dd_i == entries C.dd_i)")
    assert user.holds("all(0 .. 1, i -> norm(D.dd_i * U_i - U_(i-1) * (source U).dd_i) < 1e-12)")


def test_a_finite_field_has_ranks_alone(user):
    user.evaluate(f"r = svdComplex({INTEGERS} ** (ZZ/2))")
    assert user.holds('sort keys r == {"homology", "ranks", "status"}')
    assert user.holds('r#"ranks" === hashTable {0 => 1, 1 => 0}')


@pytest.mark.parametrize("field", ["QQ", "GF 4"])
@pytest.mark.parametrize("residue_field", ["S^1 / m", "coker vars S", "S / m"])
def test_a_complex_tensored_with_the_residue_field_gives_tor(user, field, residue_field):
    user.evaluate(
        f"""S = ({field})[x,y]; m = ideal vars S; k = {residue_field}; use S;
        f = map(S^1, , {{{{x^2, x*y, x^2 + x*y}}}}); minimal = res ideal f;
        larger = complex {{f, map(source f, , {{{{y, 1}}, {{-x, 1}}, {{0, -1}}}})}};
        tor = hashTable {{0 => 1, 1 => 2, 2 => 1}}"""
    )
    assert user.holds("select(svdHomology(minimal ** k), n -> n > 0) === tor")
    assert user.holds("svdHomology(larger ** k) === tor")


def test_projection_and_laplacians_agree_with_svdcomplexes(user):
    user.evaluate(f'needsPackage "SVDComplexes"; B = {NOISY}; h = hashTable {{0=>0, 1=>0, 2=>0}}')
    older = user.version == "1.21"
    user.evaluate("theirs = chainComplex {B.dd_1, B.dd_2}" if older else "theirs = B")
    assert user.holds("distance(svdProjection(B, h), projectToComplex(theirs, h)) < 1e-12")
    assert user.holds("all(3, i -> norm((svdLaplacians B)#i - (laplacians theirs)#i) < 1e-12)")


def test_the_nearest_complex_is_nearer_than_the_projection(user):
    user.evaluate(f"B = ({NOISY})[3]; N = svdNearest(B, {{0, 0, 0}})")
    assert user.holds("concentration N == (-3, -1) and norm(N.dd_(-2) * N.dd_(-1)) < 1e-12")
    assert user.holds("distance(B, N) < .9 * distance(B, svdProjection(B, {0, 0, 0}))")


def test_the_manual_translates_every_name_in_svdcomplexes(user):
    names = user.evaluate('(needsPackage "SVDComplexes")#"exported symbols"')
    rows = re.findall(r"^\| (.*?) \|", (ROOT / "docs/macaulay2.md").read_text(), re.MULTILINE)
    assert set(re.findall(r"\w+", names)) - set(re.findall(r"\w+", " ".join(rows))) == set()


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("svdHomology {}", "a list of matrices"),
        ("svdHomology {matrix {{1}}, matrix {{1.}}}", "over one ring"),
        ("svdHomology complex({matrix {{1}}, matrix {{1}}}, Base => 7)", "degree 8"),
        ("svdHomology {matrix {{1., 1/0.}}}", "the map from degree 1 contains infinity"),
        ("svdHomology {map(ZZ^1 / ideal 2, ZZ^1, 1)}", "free modules"),
        ("svdHomology res ideal vars(QQ[x,y])", "tensor it with the residue field"),
        ("S = QQ[x,y]; svdHomology(res ideal x ** (S^1/(x, y^2)))", "tensor it with the residue"),
        ("S = QQ[x]/(x^2 - 1); svdHomology {id_(S^1/x)}", "tensor it with the residue field"),
        ("svdHomology {id_((frac(QQ[x]))^1)}", "coefficients in ZZ, QQ"),
        ("svdHomology({matrix {{1.}}}, GapThreshold => .1, Threshold => .1)", "only one"),
        ("svdProjection({matrix {{1.}}}, {2, 0})", "impossible homology in degree 0"),
        ('svdProjection({matrix {{1.}}}, hashTable {"a" => 0})', "keys of the homology"),
    ],
)
def test_bad_input_is_named(user, code, cause):
    assert cause in user.complaint(code)


def test_a_warning_of_python_reaches_the_user(user):
    assert user.holds("try (svdLaplacians {matrix {{1e200}}}; false) else true")
    assert "-- warning: overflow" in user.printed


def test_an_error_for_each_degree(user):
    maps = "{matrix {{1e-6, 0}}, matrix {{0}, {1e-6}}}"
    bounds = "AbsoluteError => hashTable {1 => 1e-3, 2 => 0}"
    assert user.holds(f"svdHomology({maps}, {bounds}) === hashTable {{0 => 1, 1 => 1, 2 => 0}}")
