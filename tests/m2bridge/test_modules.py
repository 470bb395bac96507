import codecs
from fractions import Fraction

import pytest
from helpers import betti_by_res, plain

import m2bridge
from m2bridge import GradedModule, InputError, Session, TooLargeError, cokernel, program
from m2bridge.graded import handle_of
from sage_svdcomplex import betti_table

pytestmark = pytest.mark.macaulay2

CLEAN = "-- Une idée\nS = QQ[x,y]\nI = ideal(x^2, x*y)\n"
TABLE = {(0, 0): 1, (1, 2): 2, (2, 3): 1}


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("latin-1"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(" = ", "\xa0= ").encode(),
        (CLEAN + "print betti res I\nI;  -- that is all;\n\n").encode(),
        ("restart\n" + CLEAN + "end--\nthis is (not code").encode(),
        (CLEAN + "exit 0\n").encode(),
        ('note = "\nend\n"\n-*\nend\n*-\n' + CLEAN).encode(),
        b'needs "neighbour.m2"\nI',
    ],
    ids=range(12),
)
def test_files_as_people_save_them(content, tmp_path):
    folder = tmp_path / 'mes "idées"'
    folder.mkdir()
    (folder / "neighbour.m2").write_text(CLEAN)
    (folder / "a b.m2").write_bytes(content)
    assert [betti_table(folder / "a b.m2").entries for _ in range(2)] == [TABLE, TABLE]


def test_a_variable_by_name():
    assert betti_table(program(CLEAN + "J = ideal x\nprint 3", name="I")).entries == TABLE
    with pytest.raises(InputError, match="no variable exit 1"):
        GradedModule(program(CLEAN, name="exit 1"))


@pytest.mark.parametrize(
    "code",
    [
        "k = GF(27, Variable => g); k[x,y]; ideal(x, (g^3 - g + 1) * y)",
        "QQ[x,y]; saturate(ideal(x^2, x*y))",
        "QQ[x,y]; ideal(x*y) : ideal y",
        "QQ[x,y]; ideal(monomialIdeal(x*y) : monomialIdeal y)",
        "QQ[x,y]; first decompose ideal(x^2)",
        "QQ[x,y]; integralClosure ideal x",
        "QQ[x,y]; cokernel (res ideal x).dd_1",
    ],
)
def test_a_new_process_loads_the_packages_that_a_program_needs(code):
    with m2bridge.Session() as session:
        assert betti_table(code, session=session).entries == {(0, 0): 1, (1, 1): 1}


def test_a_repeated_degree_does_not_load_every_package():
    with m2bridge.Session() as session:
        assert GradedModule("QQ[x,y, Degrees => {2:3}]; ideal x", session).weights == (3, 3)
        loaded = 'QQ[x]; ideal x^(if PackageDictionary#?"Classic" then 2 else 1)'
        assert betti_table(loaded, session=session).entries == {(0, 0): 1, (1, 1): 1}
        session.evaluate("null")
        assert betti_table(loaded, session=session).entries == {(0, 0): 1, (1, 2): 1}


def test_programs_do_not_see_each_other():
    GradedModule("x = 5; y = 7; gbTrace = 3; QQ[z_1, z_2]; ideal z_1")
    assert GradedModule("assert(gbTrace == 0); QQ[x,y,z]; ideal x").weights == (1, 1, 1)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("QQ[x,y]; ideal(x^2 + y)", "homogeneous"),
        ("QQ[x]\nideal(x +* )", "line 2"),
        ("-- nothing\n;", "empty"),
        ("ZZ[x]; ideal x", "ZZ, which is no field"),
        ("QQ[x,y, Degrees => {1,-1}]; ideal x", "positive"),
        ("ideal(2/1)", "at least one variable"),
        ("input.m2", "pathlib.Path"),
    ],
)
def test_bad_programs(code, message):
    with pytest.raises(InputError, match=message):
        GradedModule(code)


@pytest.mark.parametrize("minus_one", [-1, -4, -(3**50) - 1, Fraction(1, 2)])
def test_a_negative_integer_in_an_extension_field_means_what_it_says(minus_one):
    columns = [[(0, (1, 0), 1), (0, (0, 1), c)] for c in (minus_one, 2)]
    assert betti_table(cokernel(columns, [1, 1], [0], 3, (2, 2, 1))).totals == [1, 1]


@pytest.mark.parametrize(
    ("coefficient", "options", "message"),
    [
        (9, {"characteristic": 3, "modulus": (2, 2, 1)}, "below 9"),
        (1, {"modulus": (2, 2, 1)}, "prime characteristic"),
        (1, {"characteristic": 2**64 + 13}, r"below 2\^64"),
        (1, {"degrees": [2**31]}, r"2\^31"),
    ],
)
def test_bad_presentations(coefficient, options, message):
    with pytest.raises(InputError, match=message):
        cokernel([[(0, (1,), coefficient)]], [1], **options)


def test_a_presentation_survives_the_round_trip():
    for field in [{}, {"characteristic": 3, "modulus": (1, 0, 1)}]:
        columns = [[(0, (2, 0), 7 if field else Fraction(-1, 3)), (1, (0, 1), 5)]]
        module = GradedModule(cokernel(columns, [1, 3], [0, -1], **field))
        assert (module.columns(), module.degrees, module.modulus) == (
            columns,
            (0, -1),
            field.get("modulus", ()),
        )


@pytest.mark.parametrize(
    ("source", "code"),
    [
        (m2bridge.veronese(2, 3), "P = QQ[s,t,u]; ker map(P, QQ[z_1..z_10], basis(3, P))"),
        (m2bridge.veronese(1, 1), "QQ[s,t]; ideal(0*s)"),
        (
            m2bridge.apolar_ideal({(2, 1, 0): 3, (0, 0, 3): 1, (1, 1, 1): Fraction(1, 2)}),
            "QQ[s,t,u]; inverseSystem(3*s^2*t + u^3 + s*t*u/2)",
        ),
        (
            m2bridge.apolar_ideal({(3, 0): 1, (2, 1): 3, (1, 2): 3, (0, 3): 1}, characteristic=5),
            "ZZ/5[s,t]; ideal(s - t, s^4)",
        ),
        (
            m2bridge.stanley_reisner(["ab", "bc", "cd", "de", "ea"]),
            "QQ[v_1..v_5]; ideal apply(5, k -> v_(k+1) * v_((k+2) % 5 + 1))",
        ),
        (
            m2bridge.points_ideal([[1, 0, 0], [2, 0, 0], [0, 1, 0], [1, 1, 0], [0, 0, 1]]),
            "QQ[s,t,u]; intersect(ideal(u, s*t*(s-t)), ideal(s,t))",
        ),
        (m2bridge.points_ideal([[1, 2]]), "QQ[s,t]; ideal s"),
    ],
    ids=lambda x: getattr(x, "label", ""),
)
def test_families(oracle, source, code):
    assert betti_table(source).entries == betti_by_res(oracle, code)


def test_a_power_sum_is_seeded_and_has_the_rank_of_its_summands():
    assert (
        m2bridge.power_sum(3, 4, 4, seed=1)
        == m2bridge.power_sum(3, 4, 4, seed=1)
        != m2bridge.power_sum(3, 4, 4)
    )
    assert betti_table(m2bridge.gorenstein(3, 5, 4))[1, 1] == 2


@pytest.mark.parametrize(
    ("make", "error"),
    [
        (lambda: m2bridge.k3_surface(1, 3), InputError),
        (lambda: m2bridge.k3_surface(3, 3, ("1; exit 1", 2)), InputError),
        (lambda: m2bridge.k3_surface(3, 3, (Fraction(1, 5), 2), characteristic=5), InputError),
        (lambda: m2bridge.veronese(2, 2, characteristic=4), InputError),
        (lambda: m2bridge.apolar_ideal({(1, 0): 1, (1, 1): 1}), InputError),
        (lambda: m2bridge.points_ideal([[0, 0]]), InputError),
        (lambda: m2bridge.veronese(10**6, 10**6), TooLargeError),
        (lambda: m2bridge.gorenstein(5, 50, 50), TooLargeError),
    ],
)
def test_bad_families(make, error):
    with pytest.raises(error):
        make()


@pytest.mark.parametrize("field", ["QQ", "ZZ/101"])
def test_a_matrix_with_many_rows_arrives_whole(field):
    module = GradedModule(
        f"S = {field}[x,y,z, Degrees => {{1,1,2}}]; "
        "cokernel(matrix {{x^2 - z/3, 0, 5*z}, {y^2, x*y - z, 0}} ** S^(apply(70, k -> k % 3)))"
    )
    p = module.characteristic

    def normalised(columns):
        return [sorted((i, e, c % p if p else c) for i, e, c in column) for column in columns]

    assert handle_of(module).ask("polynomials")[2]
    assert normalised(plain(module).presentation.to_columns()) == normalised(module.columns())


def test_a_program_gets_the_minors_that_macaulay2_would_give():
    matrix = "matrix table(3, 4, (i, j) -> (i + 2)^j * x - j * y + z/(i + 1))"
    with Session() as session:
        usual = session.evaluate(f"S = QQ[x,y,z]; toExternalString minors(3, {matrix})")
        before = session.evaluate("hash lookup(minors, ZZ, Matrix)")
        ours, theirs = (
            GradedModule(f"S = QQ[x,y,z]; {ideal}", session)
            for ideal in (f"minors(3, {matrix})", usual)
        )
        assert handle_of(ours).columns() == handle_of(theirs).columns()
        assert session.evaluate("hash lookup(minors, ZZ, Matrix)") == before


def test_the_limit_on_the_degree_of_a_term():
    def binomial(degree, weights):
        return cokernel([[(0, (degree, 0), 1), (0, (0, degree), 2)], [(0, (1, 1), 1)]], weights)

    d = 2**30
    assert list(betti_table(binomial(d, [1, 1])).entries) == [(0, 0), (1, 2), (1, d), (2, d + 2)]
    with pytest.raises(TooLargeError, match=r"2\^31"):
        binomial(2**31, [1, 1])
    with pytest.raises(TooLargeError, match=r"2\^31"):
        GradedModule(binomial(d, [4, 4]))
    with pytest.raises(TooLargeError, match="degree of the form"):
        m2bridge.apolar_ideal({(d,): 1})
