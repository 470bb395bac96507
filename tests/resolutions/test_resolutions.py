import itertools
import json
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from helpers import BENCHMARKS, COMMAND, DATA, INPUTS, faults_of, run, succeed
from paths import no_compiler

from m2bridge import k3_surface
from sage_svdcomplex import InputError, TooLargeError, betti_table, load, minimal_resolution, save
from sage_svdcomplex.arithmetic.flint_library import flint
from sage_svdcomplex.resolutions import route

CURVE = "S = QQ[a,b,c_1,d_(1,2)]; minors(2, matrix {{a, 2*b, c_1}, {3*b, c_1, d_(1,2)/7}})"


def same(F, G):
    return (F.betti, F.generators, F.evidence, F._ring) == (
        G.betti,
        G.generators,
        G.evidence,
        G._ring,
    ) and all(
        F.multidegrees(i) == G.multidegrees(i) and all(map(np.array_equal, F.terms(i), G.terms(i)))
        for i in range(F.length + 1)
    )


def composition(F, i):
    """The nonzero terms of the product of maps i and i + 1, in Python's own arithmetic."""
    by_column, total = {}, Counter()
    for row, column, e, c in zip(*(part.tolist() for part in F.terms(i)), strict=True):
        by_column.setdefault(column, []).append((row, e, c))
    for middle, column, f, d in zip(*(part.tolist() for part in F.terms(i + 1)), strict=True):
        for row, e, c in by_column[middle]:
            total[row, column, tuple(np.add(e, f))] += c * d
    return [place for place, c in total.items() if c]


def test_the_terms_of_a_k3_surface_over_qq():
    F = minimal_resolution(k3_surface(3, 3))
    assert F.betti == betti_table(k3_surface(3, 3)) and F.betti.totals == [1, 10, 16, 16, 10, 1]
    assert (F.degrees(3), F.degrees(6), len(F.terms(6).rows)) == ([5] * 16, [], 0)
    assert F.terms(6).exponents.shape == (0, 8)
    for i in range(1, 5):
        assert composition(F, i) == []
        assert {type(c) for c in F.terms(i).coefficients.tolist()} <= {int, Fraction}
        assert abs(F.terms(i).coefficients).max() < 100


def test_a_large_resolution_has_the_published_table_and_is_exact_at_a_point():
    p = 32003
    F = minimal_resolution((INPUTS / "gorenstein18.m2").read_text().replace("QQ", f"(ZZ/{p})"))
    assert F.betti.entries == BENCHMARKS["gorenstein18"]
    point, maps = np.random.default_rng(0).integers(2, 100, 8), []
    for i in range(1, 9):
        rows, columns, exponents, values = F.terms(i)
        A = np.zeros(F.betti.totals[i - 1 : i + 1], dtype=np.int64)
        np.add.at(A, (rows, columns), (point**exponents).prod(axis=1) % p * values)
        maps.append(A % p)
    assert not any((A @ B % p).any() for A, B in itertools.pairwise(maps))
    ranks = [0, *(flint().nmod_mat(A.tolist(), p).rank() for A in maps), 0]
    assert np.add(ranks[:-1], ranks[1:]).tolist() == F.betti.totals


def test_every_run_gives_the_same_maps():
    assert same(minimal_resolution(k3_surface(4, 3)), minimal_resolution(k3_surface(4, 3)))


def test_the_plain_arithmetic_gives_the_maps_of_the_kernels(monkeypatch):
    compiled = minimal_resolution(k3_surface(4, 4, characteristic=3))
    for module in "packed", "contraction":
        monkeypatch.setattr(f"sage_svdcomplex.resolutions.{module}.uses_kernels", lambda p: False)
    assert same(compiled, minimal_resolution(k3_surface(4, 4, characteristic=3)))


def test_an_unlucky_first_prime_is_given_up(monkeypatch):
    """The carpet has more syzygies in characteristic 2 and 3."""
    carpet, large = k3_surface(4, 4, (2, 1)), route.descending_primes
    monkeypatch.setattr(
        route, "descending_primes", lambda bits: (p for ps in ([3], large(bits)) for p in ps)
    )
    F = minimal_resolution(carpet)
    assert F.betti.is_natural and "modulo 3." not in str(F.evidence) and composition(F, 3) == []


def test_a_complete_intersection_keeps_its_generators():
    F = minimal_resolution("S = QQ[x,y,z]; ideal(2*x^2 + 3*y^2, x^2 + z^2/5)")
    assert F.betti.method == "complete intersection"
    assert F.terms(1).coefficients.tolist() == [2, 3, 1, Fraction(1, 5)]


def test_a_redundant_generator_is_dropped():
    F = minimal_resolution("S = QQ[x,y]; coker map(S^{0,-1,0}, , {{x, y^2}, {1, 0}, {y, x^2}})")
    assert (F.generators, F.degrees(0), F.degrees(1)) == ((0, 2), [0, 0], [2])


@pytest.mark.parametrize(
    ("module", "generators"),
    [
        ("image matrix{{0, x, 0, y, x*y}}", (1, 3)),
        ("module ideal(x + y^2, 0, y^2, x)", (2, 3)),
        ("subquotient(matrix{{y, 0, x, y^2}}, matrix{{y}})", (2,)),
    ],
)
def test_the_generators_have_the_numbers_that_the_user_gave_them(oracle, module, generators):
    code = f"S = QQ[x,y]; {module}"
    F = minimal_resolution(code)
    assert F.generators == generators
    if "+" not in module:
        assert faults_of(oracle, code, F) == []


def test_a_generator_that_is_homogeneous_modulo_the_relations():
    F = minimal_resolution("QQ[x,y]; subquotient(matrix{{x + y^2, 0, y}}, matrix{{y^2}})")
    assert (F.generators, F.degrees(0)) == ((0, 2), [1, 1])


@pytest.mark.parametrize("generators", ["x, x + y^2", "x + y^2, x", "x + y^2, x - y^2"])
def test_no_resolution_is_on_parts_of_the_generators(generators):
    code = f"QQ[x,y]; module ideal({generators})"
    with pytest.raises(InputError, match="replace each other generator by its homogeneous parts"):
        minimal_resolution(code)
    assert betti_table(code).entries == {(0, 1): 1, (0, 2): 1, (1, 3): 1}


def test_other_degrees_and_a_length():
    F = minimal_resolution(
        "S = QQ[x,y,z]; ideal(x*y, x*z, y*z)", 1, degrees=[(1, 0), (0, 1), (1, 1)]
    )
    assert sorted(F.multidegrees(1)) == [(1, 1), (1, 2), (2, 1)] and F.length == 1
    with pytest.raises(InputError, match="partial"):
        F.terms(2)
    assert minimal_resolution("S = QQ[x,y,z]; res(ideal(x, y, z), LengthLimit => 2)").length == 2


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("R = QQ[x]/x^2; ideal x", "quotient ring.*length_limit"),
        ("R = QQ[x,y, SkewCommutative => true]; ideal x", "exterior algebra"),
        ("R = QQ[x,y]; ideal(x^2 + y)", "homogeneous"),
    ],
)
def test_refusals(code, message):
    with pytest.raises(InputError, match=message):
        minimal_resolution(code)


@pytest.mark.parametrize(
    ("M", "limit"),
    [(k3_surface(6, 6), 2e8), (k3_surface(12, 12), 1e9), ("S = QQ[x_1..x_40]; ideal vars S", None)],
)
def test_what_is_too_large_is_refused_with_its_size(M, limit):
    with pytest.raises(
        TooLargeError, match=r"minimal resolution, with .* terms, needs about .* GB"
    ):
        minimal_resolution(M, memory_limit=limit)


def test_with_no_compiler(monkeypatch):
    no_compiler(monkeypatch)
    F = minimal_resolution(k3_surface(3, 3))
    assert F.betti.totals == [1, 10, 16, 16, 10, 1] and composition(F, 2) == []


@pytest.mark.parametrize(
    "code",
    [
        CURVE,
        "S = QQ[x,y]; ideal(x^2 + y^2/3^99, x*y, y^3)",
        "S = ZZ/(2^64 - 59)[x,y, Degrees => {{1,0},{0,1}}]; ideal(x^2, x*y)",
        "S = QQ[x]; S^0",
    ],
)
def test_saving_and_pickling(code, tmp_path):
    F = minimal_resolution(code)
    save(F, tmp_path / "F.json")
    assert same(F, load(tmp_path / "F.json")) and same(F, pickle.loads(pickle.dumps(F)))


def test_version_1_opens(oracle):
    F = load(DATA / "formats" / "resolution-1.json")
    assert F._ring.names == ("a", "b", "c_1", "d_(1,2)") and faults_of(oracle, CURVE, F) == []


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["version"], 3, "version 3"),
        (["maps", 0, "rows", 0], 5, "damaged"),
        (["maps", 0, "rows", 0], -1, "negative"),
        (["maps", 0, "rows", 0], 0.5, "integers"),
        (["maps", 0, "monomials", 0, 0], 3, "degree"),
        (["maps", 1, "coefficients"], [1], "integers"),
        (["maps"], [], "damaged"),
        (["degrees", 2], [[3]], "table"),
    ],
)
def test_a_damaged_file_is_refused(path, value, message, tmp_path):
    part = document = json.loads((DATA / "formats" / "resolution-1.json").read_text())
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    (tmp_path / "F.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=message):
        load(tmp_path / "F.json")


def test_names_that_macaulay2_would_run_are_not_written(oracle, tmp_path):
    text = (DATA / "formats" / "resolution-1.json").read_text()
    (tmp_path / "F.json").write_text(text.replace('"b"', '"b\\"); exit 1; (\\""'))
    save(load(tmp_path / "F.json"), tmp_path / "F.m2")
    assert (
        oracle.evaluate(f'load "{tmp_path}/F.m2"; toString gens ring F')
        == "{a, bexit1, c_1, d_(1,2)}"
    )


@pytest.mark.macaulay2
def test_the_command(oracle, tmp_path):
    (tmp_path / "curve.m2").write_text(CURVE)
    for name in "F.json", "F.m2":
        assert "total: 1 3 2" in succeed(
            [*COMMAND, "resolve", "curve.m2", "-o", name], cwd=tmp_path
        )
    assert same(load(tmp_path / "F.json"), minimal_resolution(CURVE))
    oracle.evaluate(f'namesIn = 7; load "{tmp_path}/F.m2"; use ring F; I = {CURVE.split("; ")[1]};')
    assert oracle.evaluate("namesIn == 7 and ideal F.dd_1 == I") == "true"
    done = run([*COMMAND, "resolve", "curve.m2", "-o", "curve.m2"], cwd=tmp_path)
    assert done.returncode == 2 and (tmp_path / "curve.m2").read_text() == CURVE


def test_long_coefficients_are_foreseen_from_the_first_prime(monkeypatch):
    monkeypatch.setattr("sage_svdcomplex.runtime.estimates.PRIME_OF_A_MAP", 0)
    primes, maps = [], route._maps
    monkeypatch.setattr(
        route, "_maps", lambda found, progress: primes.append(found.p) or maps(found, progress)
    )
    with pytest.raises(TooLargeError, match=r"over QQ, with .* terms of \d{3,4} bits"):
        minimal_resolution(k3_surface(4, 4, (3**999, 5**999)), memory_limit=2.2e6)
    assert len(primes) == 1
