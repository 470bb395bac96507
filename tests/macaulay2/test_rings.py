"""Rings other than a singly graded polynomial ring."""

import json
import random

import pytest
from helpers import COMMAND, DATA, INPUTS, multigraded_by_res, plain, run
from paths import PATHS
from random_modules import random_multigraded

from m2bridge import GradedModule, program
from sage_svdcomplex import InputError, betti_table, constant_strands, load, save
from sage_svdcomplex.arithmetic import primes
from sage_svdcomplex.betti.monomial.route import is_monomial
from sage_svdcomplex.macaulay2.quotients import route

pytestmark = pytest.mark.macaulay2

RINGS = DATA / "rings"
SMALL = {(0, 0): 1, (1, 2): 2, (1, 3): 1, (2, 3): 1, (2, 4): 1}
THREE_QUADRICS = {(0, 0): 1, (1, 2): 3, (2, 4): 4, (3, 5): 2}


@pytest.mark.parametrize(
    ("name", "length", "expected"),
    [
        ("ends_in_betti", None, SMALL),
        ("matrix_value", None, SMALL),
        ("mixed_generators", None, SMALL),
        ("quotient_ring_itself", None, SMALL),
        ("fraction_field", None, THREE_QUADRICS),
        ("number_field", None, THREE_QUADRICS),
        ("tower", None, {(0, 0): 1, (1, 2): 3, (2, 4): 5, (3, 5): 4, (4, 6): 1}),
        ("ungraded_matrix", None, {(0, -1): 1, (0, 0): 1, (1, 1): 2}),
        ("exterior", 4, {(0, 0): 1, (1, 2): 1, (2, 3): 2, (3, 4): 3, (4, 5): 4}),
        ("quotient_ring", 4, {(0, 0): 1, (1, 1): 3, (2, 2): 6, (3, 3): 12, (4, 4): 24}),
    ],
)
@pytest.mark.parametrize("certify", [False, True])
def test_rings_and_files(name, length, expected, certify):
    table = betti_table(RINGS / f"{name}.m2", length_limit=length, certify=certify)
    assert (table.entries, table.is_partial) == (expected, length is not None)
    assert table.status == ("checked" if "field" in name and not certify else "proved")


@pytest.mark.parametrize(
    ("code", "message", "following_the_advice"),
    [
        (RINGS / "integers.m2", "ZZ, which is no field.*over QQ", "QQ[p,q]; ideal(p*q)"),
        (RINGS / "local_ring.m2", "local ring.*polynomial ring", "QQ[p,q]; ideal(p*q)"),
        (RINGS / "degree_zero_variable.m2", r"degree 0.*frac", "(frac(QQ[c]))[x,y]; ideal(x*y*c)"),
        (
            "K = QQ[j]/(j^2+1); K[x,y]; ideal(x*y)",
            "toField",
            "toField(QQ[j]/(j^2+1))[x,y]; ideal(x*y)",
        ),
        (
            "R = QQ[x,y]/(x^2); ideal(x*y)",
            "length_limit",
            "R = QQ[x,y]/(x^2); res(ideal(x*y), LengthLimit => 1)",
        ),
        ("QQ[x,d, WeylAlgebra => {x => d}]; ideal(x*d)", "Weyl algebra", "QQ[x,d]; ideal(x*d)"),
    ],
)
def test_what_is_refused_says_what_to_do(code, message, following_the_advice):
    with pytest.raises(InputError, match=message):
        betti_table(code)
    assert betti_table(following_the_advice).entries == {(0, 0): 1, (1, 2): 1}


def test_an_inhomogeneous_ideal_is_still_refused():
    with pytest.raises(InputError, match="homogeneous"):
        betti_table("QQ[p,q,r]; ideal(p*q + r^3, q^2)")


def test_only_polynomial_rings_have_strands():
    with pytest.raises(InputError, match="exterior algebra; betti_table takes it"):
        constant_strands(RINGS / "exterior.m2")


def test_a_later_failure_is_an_error():
    for name in "IJ":
        with pytest.raises(InputError, match="line 4"):
            betti_table(program(RINGS / "error_after_ideal.m2", name))
    done = run([*COMMAND, "betti", RINGS / "error_after_ideal.m2", "--name", "I"])
    assert (done.returncode, done.stdout) == (2, "") and "line 4" in done.stderr


@pytest.mark.parametrize(("start", "path"), list(enumerate(PATHS)))
@pytest.mark.parametrize("first", [0, pytest.param(2, marks=pytest.mark.slow)])
def test_multidegrees_on_every_route(oracle, monkeypatch, start, path, first):
    path(monkeypatch)
    for seed in 4 * start + first, 4 * start + first + 1:
        code, generator = random_multigraded(seed), random.Random(seed)
        expected, module = multigraded_by_res(oracle, code), GradedModule(code)
        for method in [
            "auto",
            "koszul",
            "schreyer",
            *["monomial"] * is_monomial(plain(module).presentation),
        ]:
            ranks = generator.choice(["auto", "exact", "auto" if module.characteristic else "svd"])
            table = betti_table(module, method, "auto" if method == "monomial" else ranks)
            assert table.multigraded == expected, (seed, method, ranks, code)
        part = betti_table(module, length_limit=1).multigraded
        assert part == {place: n for place, n in expected.items() if place[0] <= 1}


def test_multidegrees_are_stored(tmp_path):
    expected = {
        (0, (0, 0)): 1,
        (1, (1, 2)): 1,
        (1, (2, 1)): 1,
        (1, (2, 2)): 1,
        (2, (2, 3)): 1,
        (2, (3, 2)): 1,
    }
    save(betti_table(RINGS / "multigraded.m2"), tmp_path / "table.json")
    assert load(tmp_path / "table.json").multigraded == expected
    assert load(DATA / "formats" / "multigraded-1.json").multigraded == expected


def test_other_degrees(tmp_path):
    curve = "QQ[x,y,z]; ideal(x^3 - y*z, y^2 - x*z, z^2 - x^2*y)"
    assert sorted(betti_table(curve, degrees=[3, 4, 5]).entries)[-2:] == [(2, 13), (2, 14)]
    (tmp_path / "I.m2").write_text("QQ[x,y,z]; ideal(x*z, y^2)")
    done = run([*COMMAND, "betti", tmp_path / "I.m2", "--json", "--degrees", "1,0", "1,0", "-1,2"])
    assert [2, [2, 2], 1] in json.loads(done.stdout)["multigraded"]
    for degrees, message in [
        ([1, 1], "3 degrees"),
        ([1, 1, 1], "homogeneous"),
        ([1, (1, 0), 1], "one length"),
    ]:
        with pytest.raises(InputError, match=message):
            betti_table(curve, degrees=degrees)


@pytest.mark.parametrize("longest", [0, 2000])
@pytest.mark.parametrize(
    "name",
    [
        "complete_intersection_module",
        "curve_residue_field",
        "orlik_solomon",
        "residue_field_gorenstein",
    ],
)
@pytest.mark.slow
def test_larger_rings_by_both_methods(monkeypatch, name, longest):
    for limit in "_LONGEST_RING", "_LONGEST_EXTERIOR_ALGEBRA":
        monkeypatch.setattr(route, limit, longest)
    case = json.loads((INPUTS / "rings" / "expected.json").read_text())[name]
    length = min(case["length_limit"], 2 if name == "orlik_solomon" and not longest else 4)
    table = betti_table(INPUTS / "rings" / f"{name}.m2", length_limit=length)
    assert table.entries == {(i, d): n for i, d, n in case["betti"] if i <= length}


def test_an_unlucky_prime_over_a_quotient(monkeypatch):
    """Modulo 7 the ring has other relations."""
    draws, draw = iter([7]), primes.random_prime
    monkeypatch.setattr(primes, "random_prime", lambda bits: next(draws, None) or draw(bits))
    table = betti_table("R = QQ[x,y]/(x^2, x^2 + 7*y^2); coker vars R", length_limit=3)
    assert (table.totals, table.status) == ([1, 2, 3, 4], "checked")


@pytest.mark.parametrize(
    "name",
    ["ideal_over_segre_ring", "one_variable_over_cycle_ring", "residue_field_over_cycle_ring"],
)
def test_rings_with_many_variables(name):
    case = json.loads((INPUTS / "rings" / "expected.json").read_text())[name]
    table = betti_table(INPUTS / "rings" / f"{name}.m2", length_limit=case["length_limit"])
    assert (table.entries, table.status) == ({(i, d): n for i, d, n in case["betti"]}, "proved")


def test_wide_maps_keep_their_multidegrees(oracle):
    """These are too wide for `syz`, and the engine is given only one degree."""
    code = """S = (ZZ/101)(monoid [Degrees => entries id_(ZZ^5) | entries id_(ZZ^5),
            Variables => 10]);
        cokernel vars(S / ideal apply(10, i -> S_i * S_((i + 1) % 10)))"""
    assert betti_table(code, length_limit=5).multigraded == multigraded_by_res(oracle, code, 5)


@pytest.mark.parametrize("certify", [False, True])
@pytest.mark.parametrize(
    ("ending", "totals"),
    [
        ("cokernel vars(P / ideal(a*b + c))", [1, 3, 7, 16]),
        ("cokernel vars(P / ideal(a*b + c, c*d))", [1, 3, 7, 16]),
        ("P / ideal(a*b + c)", [1, 2, 5, 11]),
        ("ideal(a*b + c)", [1, 1, 1, 1]),
    ],
)
def test_relations_are_two_sided_and_ideals_left(ending, totals, certify):
    ring = "P = QQ[a,b,c,d, Degrees => {1,1,2,1}, SkewCommutative => true]; "
    assert betti_table(ring + ending, length_limit=3, certify=certify).totals == totals


@pytest.mark.parametrize(
    ("field", "generators"),
    [
        ("ZZ/1009[a]", "x + a*y, x + a^1009*y"),
        ("ZZ/1009[a]", "(x + a*y)^1009, x^1009 + a*y^1009"),
        ("ZZ/1009[a]", "x, (a^504 - 1)*y"),
        ("ZZ/1009[a]", "x + a*y, x^1009 + a*y^1009"),
        ("ZZ/32003[a,b]", "x, 1/(a^32003 - a) * (b^32003 - b) * y"),
        ("ZZ/2[a]", "x, (a^4096 - a)*y"),
        ("QQ[a]", "x, (a^720720 - 1)*y"),
    ],
)
def test_no_value_of_a_parameter_is_special(field, generators):
    table = betti_table(f"K = frac({field}); K[x,y]; ideal({generators})")
    assert (table.totals, table.status) == ([1, 2, 1], "checked")


def test_the_proof_over_qq_has_a_budget(monkeypatch):
    code = "R = QQ[x,y]/(x^2 + x*y, y^2); coker vars R"
    assert betti_table(code, length_limit=2).status == "proved"
    for limit in "_PROOF_PAIRS", "_PROOF_TERMS":
        with monkeypatch.context() as patch:
            patch.setattr(route, limit, 1)
            table = betti_table(code, length_limit=2)
        assert (table.totals, table.status) == ([1, 2, 3], "checked"), limit


def test_a_number_field_modulo_large_primes(monkeypatch):
    monkeypatch.setattr(primes, "confirming_bits", lambda height: 30)
    code = "K = toField(QQ[j]/(j^3 - 2)); K[x,y]; ideal(x - j*y, j^2*x - 2*y)"
    table = betti_table(code)
    assert (table.totals, table.status) == ([1, 1], "checked")


def test_an_algebraic_extension_of_a_finite_field_is_kept():
    table = betti_table("K = toField(ZZ/3[e]/(e^2 + 1)); K[x,y]; ideal(x + e*y, e*x - y)")
    assert (table.totals, table.status) == ([1, 1], "proved")
