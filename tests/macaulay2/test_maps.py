"""Minimal resolutions over quotient rings, exterior algebras and fields that have generators."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from helpers import COMMAND, DATA, succeed
from random_rings import MINIMAL_TABLE, RING_KINDS, random_ring_module

from m2bridge import cokernel
from m2bridge.literals import literal
from sage_svdcomplex import InputError, betti_table, load, minimal_resolution, save, to_macaulay2

pytestmark = pytest.mark.macaulay2

# What is wrong with F, over a copy of the ring of X, as its minimal resolution through a length.
FAULTS = f"""(X, F, kept, limit, parameters) -> (
    S := ring X;
    M := if instance(X, Ideal) then comodule X else X;
    kk := ultimate(R -> if isField R then R else coefficientRing R, S);
    variables := generators(S, CoefficientRing => kk);
    phi := map(S, ring F, variables | apply(parameters, t -> sub(t, S)));
    free := i -> S^(-degrees F_i);
    d := for i to 2 + length F list
        map(free(i - 1), free i, if F.dd_i == 0 then 0 else phi F.dd_i);
    top := if limit === null then 1 + length F else min(limit, 1 + length F);
    onto := map(M, free 0, (id_(cover M))_kept);
    atOrigin := map(S, S, apply(variables, x -> 0));
    failed := {{
        "table" => M != 0 and betti F != ({MINIMAL_TABLE})(M, limit),
        "homogeneous" => not all(d, isHomogeneous),
        "minimal" => any(d, f -> atOrigin f != 0),
        "complex" => any(1 ..< #d - 1, i -> d#i * d#(i + 1) != 0) or
            any(1 .. length F, i -> F.dd_i * F.dd_(i + 1) != 0),
        "exact" => any(1 ..< top, i -> not isSubset(kernel d#i, image d#(i + 1))),
        "module" => cokernel onto != 0 or top > 0 and kernel onto != image d#1}};
    demark(" ", first \\ select(failed, last)))"""

OVER_A_FUNCTION_FIELD = (
    "k = toField((frac(QQ[c]))[r]/(c*r^2 - 1)); R = k[x,y]/(x^2 - (c + 1)*r*y^2); coker vars R"
)


def faults(oracle, code, F, limit, parameters):
    oracle.evaluate(to_macaulay2(F).strip() + ";")
    oracle.evaluate('scan(characters "abcrstxyzw", name -> (s := getSymbol name; s <- s))')
    oracle.evaluate(f"X = ({code});")
    arguments = f"X, F, {literal(F.generators)}, {literal(limit)}, {{{parameters}}}"
    return oracle.evaluate(f"({FAULTS})({arguments})", timeout=60).split()


def same(F, G):
    return to_macaulay2(F) == to_macaulay2(G) and (F.betti, F.evidence) == (G.betti, G.evidence)


@pytest.mark.parametrize(
    "seed",
    [
        *range(3, len(RING_KINDS)),
        *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 120)),
    ],
)
def test_random_modules(oracle, seed):
    code, limit = random_ring_module(seed)
    F = minimal_resolution(code, limit)
    has_generator = "field" in RING_KINDS[seed % len(RING_KINDS)]
    assert faults(oracle, code, F, limit, "a" * has_generator) == []


@pytest.mark.parametrize(
    ("code", "limit", "parameters"),
    [
        (
            "S = (frac(QQ[s,t]))[x,y,z]; ideal(x^2 - 1/s*y*z, 1/(s + t)*x*y - z^2, t*y^2 - x*z/3)",
            None,
            "s,t",
        ),
        (
            "S = (frac(ZZ[t]))[x,y]; "
            "coker map(S^{0,0,-1}, , {{x/2, t*y, x}, {y, 1/t*x, 0}, {0, 0, 1}})",
            None,
            "t",
        ),
        (
            "k = toField(QQ[a,b]/(a^2 - 2, b^2 - a)); S = k[x,y]; ideal(x^2 - b*y^2, a*x*y, y^3)",
            None,
            "a,b",
        ),
        ("k = toField(ZZ/3[a]/(a^2 + 1)); R = k[x,y]/(x^2 + y^2); ideal(x + a*y)", 3, "a"),
        ("k = GF(9, Variable => a); R = k[x,y,z]/(x*y - a*z^2); ideal(x, z)", 3, "a"),
        (OVER_A_FUNCTION_FIELD, 3, "r,c"),
        ("R = QQ[x,y,z]/(x*y/2 - z^2/3); image matrix {{x, 0, z, x + z}}", 3, ""),
        ("R = ZZ/(2^64 - 59)[x,y]/(x^2 - 3*y^2); coker vars R", 2, ""),
        ("E = QQ[x,y,z,w, SkewCommutative => true]; ideal(x*y + 2*z*w, x*z*w)", 3, ""),
        ("R = ZZ/101[x,y,z,w]/(x^2, y^2, z^2, w^2, x*y + z*w); coker vars R", 6, ""),
        ("R = QQ[x,y]/(x^2); coker vars R", 0, ""),
        ("R = QQ[x,y]/(x^2); R^{0, 2}", 2, ""),
        ("R = QQ[x,y]/(x^2); ideal 1_R", 2, ""),
    ],
)
def test_other_rings(oracle, code, limit, parameters, tmp_path):
    F = minimal_resolution(code, limit)
    assert faults(oracle, code, F, limit, parameters) == []
    assert F.status == "proved" and "computed by Macaulay2" in str(F.evidence)
    save(F, tmp_path / "F.json")
    assert same(F, load(tmp_path / "F.json")) and same(F, pickle.loads(pickle.dumps(F)))


def test_a_resolution_over_a_quotient_knows_whether_it_has_ended():
    F = minimal_resolution("R = QQ[x]/x^2; ideal x", 3)
    assert repr(F).startswith("Minimal resolution R^1 <- R^1 <- R^1 <- R^1 <- ...")
    with pytest.raises(InputError, match="partial"):
        F.degrees(4)
    assert minimal_resolution("R = QQ[x,y]/x^2; ideal y", 3).degrees(9) == []
    with pytest.raises(InputError, match="length_limit"):
        minimal_resolution("R = QQ[x]/x^2; ideal x")


def test_the_value_at_a_point_of_the_ring():
    F = minimal_resolution("R = QQ[x,y]/(x*y); ideal x", 2)
    assert [F.at(i, [Fraction(1, 2), 0]).tolist() for i in (1, 2)] == [[[Fraction(1, 2)]], [[0]]]
    for point, message in ([1, 1], "do not vanish"), ([0.5, 0], "exactly"):
        with pytest.raises(InputError, match=message):
            F.at(1, point)
    # In GF(4), with a^2 = a + 1, the codes 2 and 3 are a and a + 1; so a^2 + a (a + 1) = a.
    form = [(0, (2, 0), 1), (0, (0, 2), 0), (0, (1, 1), 1)]
    F = minimal_resolution(cokernel([form], [1, 1], characteristic=2, modulus=[1, 1, 1]))
    assert F.at(1, [2, 3]).tolist() == [[2]] and F.at(2, [2, 3]).shape == (1, 0)
    with pytest.raises(InputError, match="code of an element"):
        F.at(1, [4, 0])


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("E = QQ[x,y, SkewCommutative => true]; ideal x", "do not commute"),
        ("S = (frac(QQ[t]))[x,y]; ideal(t*x + y)", r"cannot lie over QQ\(t\)"),
    ],
)
def test_where_there_are_no_values(code, message):
    with pytest.raises(InputError, match=message):
        minimal_resolution(code, 1).at(1, [1, 1])


def test_terms_have_exponents_for_the_parameters():
    F = minimal_resolution("S = (frac(QQ[t]))[x,y]; ideal(x - 1/t^2*y)")
    terms = F.terms(1)
    assert F.variables == ("x", "y", "t") and F.terms(2).exponents.shape == (0, 3)
    assert terms.exponents.tolist() == [[1, 0, 2], [0, 1, 0]] and np.sum(terms.coefficients) == 0


def test_version_2_opens(oracle):
    F = load(DATA / "formats" / "resolution-2.json")
    assert faults(oracle, OVER_A_FUNCTION_FIELD, F, 3, "r,c") == []


@pytest.mark.parametrize(
    ("name", "value"), [("skew", [7]), ("field", None), ("parameters", ["r"]), ("relations", {})]
)
def test_a_damaged_ring_is_refused(name, value, tmp_path):
    document = json.loads((DATA / "formats" / "resolution-2.json").read_text())
    (tmp_path / "F.json").write_text(json.dumps(document | {name: value}))
    with pytest.raises(InputError, match=r"F\.json"):
        load(tmp_path / "F.json")


def test_the_command(tmp_path):
    code = "k = toField(QQ[a]/(a^2 - 2)); R = k[x,y]/(x^2 - 2*y^2); ideal(x - a*y)"
    (tmp_path / "line.m2").write_text(code)
    command = [*COMMAND, "resolve", "line.m2", "--length-limit", "3", "-o", "F.m2"]
    assert "total: 1 1 1 1" in succeed(command, cwd=tmp_path)
    assert betti_table(tmp_path / "F.m2").totals == [1, 1, 1, 1]
