"""What users do with the tables: known varieties, statuses, options, files and refusals."""

import json
import math
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest
from helpers import DATA, ROOT, run

from m2bridge import cokernel, k3_surface, veronese
from sage_svdcomplex import (
    InputError,
    TooLargeError,
    cohomology_table,
    ext_table,
    load,
    plot,
    points,
    save,
    tor_table,
)
from sage_svdcomplex.algebra import chosen_primes
from sage_svdcomplex.algebra.chosen_primes import Primes
from sage_svdcomplex.derived import fibres
from sage_svdcomplex.derived.counting import hilbert_values
from sage_svdcomplex.runtime.effort import Allowance
from sage_svdcomplex.strands.facts import Kind

INPUTS = ROOT / "benchmarks" / "inputs" / "cohomology"
CASES = json.loads((INPUTS / "expected.json").read_text())
QUARTIC = """S = QQ[a..d]; I = ideal(a^4 + b^4 + c^4 + d^4 + a*b*c*d)
coker(map(S^{4:-1}, , jacobian I) | id_(S^{4:-1}) ** gens I)"""


def ideal(*forms, weights=(1, 1, 1, 1), p=0):
    columns = [[(0, e, c) for e, c in form.items()] for form in forms]
    return cokernel(columns, weights, characteristic=p)


def skew_lines(p=0):
    monomials = (1, 0, 1, 0), (1, 0, 0, 1), (0, 1, 1, 0), (0, 1, 0, 1)
    return ideal(*({e: 1} for e in monomials), p=p)


def kinds(table):
    return {fact.kind for fact in table.evidence.facts}


@pytest.mark.slow
@pytest.mark.parametrize("certify", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_known_varieties(name, certify):
    case = CASES[name]
    path = INPUTS / f"{name}.m2"
    twists = range(case["twists"][0], case["twists"][1] + 1)
    if case["functor"] == "cohomology":
        table = cohomology_table(path, twists, certify=certify)
    else:
        function = {"ext": ext_table, "tor": tor_table}[case["functor"]]
        table = function(path, None, twists, case.get("length_limit"), certify=certify)
    assert [[i, d, table[i, d]] for i, d, _ in case["numbers"]] == case["numbers"]
    if certify or name not in ("pfaffian_threefold", "canonical_10"):
        assert table.status == "proved"


@pytest.mark.parametrize("weights", [(1, 1, 1), (2, 3), (1, 4, 6, 9), (8,), (5, 1000)])
def test_monomials_are_counted(weights):
    counts = [1] + [0] * 1100
    for w in weights:
        for d in range(w, len(counts)):
            counts[d] += counts[d - w]
    degrees = [*range(40), *range(1090, 1101)]
    assert hilbert_values({0: 1}, weights, degrees) == [counts[d] for d in degrees]


@pytest.mark.parametrize("p", [0, 2, 2**61 - 1])
def test_far_twists_of_two_lines(p):
    H = cohomology_table(skew_lines(p), range(-(10**9), 10**9 + 1, 10**9))
    assert H.entries == {(0, 0): 2, (0, 10**9): 2 * 10**9 + 2, (1, -(10**9)): 2 * 10**9 - 2}
    assert (H.status, H.characteristic) == ("proved", p)


def test_numbers_beyond_machine_integers(tmp_path):
    E = ext_table(skew_lines(), cokernel([], [1] * 4), range(10**9, 10**9 + 1), checkpoint=tmp_path)
    assert E.entries == {(2, 10**9): 2 * (10**9 + 3)}
    H = cohomology_table(cokernel([], [1] * 7), range(10**6, 10**6 + 1))
    save(H, tmp_path / "H.json")
    assert load(tmp_path / "H.json")[0, 10**6] == math.comb(10**6 + 6, 6)


def test_a_cohen_macaulay_module_needs_no_map():
    H = cohomology_table(k3_surface(6, 6), range(-1, 2))
    assert H.entries == {(0, 0): 1, (0, 1): 14, (2, -1): 14, (2, 0): 1}
    assert Kind.ONE_TERM in kinds(H) and H.status == "proved"


def test_neighbours_are_proved_or_doubted(monkeypatch):
    expected = {(1, 0): 19, (2, 0): 1}
    default = cohomology_table(QUARTIC, range(1))
    assert default.entries == expected and Kind.RANKS_OVER_QQ in kinds(default)
    certified = cohomology_table(QUARTIC, range(1), certify=True)
    assert certified.entries == expected and Kind.SERRE_DUALITY in kinds(certified)
    monkeypatch.setattr(Allowance, "after", lambda work: Allowance(0))
    doubted = cohomology_table(QUARTIC, range(1))
    assert (doubted.entries, doubted.status) == (expected, "checked")
    assert doubted.evidence.doubts[-1].data["cells"] == ((1, 0), (2, 0))


@pytest.mark.parametrize("effort", [0, 1])
@pytest.mark.parametrize("limit", [None, 0])
def test_a_first_prime_that_is_unlucky(monkeypatch, effort, limit):
    """Modulo 101 the two points coincide, though the prime is flat for both; or N is not flat."""
    given = Primes.for_module
    monkeypatch.setattr(Allowance, "after", lambda work: Allowance(effort))
    draws = chosen_primes.draws
    monkeypatch.setattr(
        chosen_primes, "draws", lambda M, *others: [given(M, (101,)), *draws(M, *others)]
    )
    point = ideal({(1, 0): 1}, weights=(1, 1))
    near = {(1, 0): 1, (0, 1): 101}
    for N, expected in (
        (ideal(near, weights=(1, 1)), {(0, 0): 1}),
        (ideal({(1, 0): 1}, near, weights=(1, 1)), {(0, 0): 1, (1, 1): 1}),
    ):
        T = tor_table(point, N, range(4), limit)
        assert T.entries == {
            cell: n for cell, n in expected.items() if not (cell[0] and limit == 0)
        }


def test_a_checkpoint_and_an_executor(tmp_path, monkeypatch):
    """The Veronese surface moves in a family of dimension 35 - 8."""
    with ProcessPoolExecutor(1) as executor:
        first = ext_table(
            veronese(2, 2, characteristic=7),
            None,
            range(1),
            1,
            checkpoint=tmp_path,
            executor=executor,
        )
    monkeypatch.delattr(fibres.Fibre, "source")
    assert (
        ext_table(veronese(2, 2, characteristic=7), None, range(1), 1, checkpoint=tmp_path) == first
    )
    assert first[1, 0] == 27


@pytest.mark.parametrize("suffix", ["json", "m2", "tex"])
def test_files_pickles_and_pictures(tmp_path, suffix):
    T = tor_table(skew_lines(), None, range(4, -1, -2), 1)
    save(T, tmp_path / f"T.{suffix}")
    for again in load(tmp_path / f"T.{suffix}"), pickle.loads(pickle.dumps(T)):
        assert (again, again.evidence, repr(again)) == (T, T.evidence, repr(T))
    assert r"\text{(row i" in T._repr_latex_()
    assert sorted(text.get_text() for text in plot(T).axes[0].texts) == sorted(
        ["1", "6", "10", "·", "4", str(T[1, 4])]
    )


def test_the_stored_format_opens():
    H = load(DATA / "formats" / "derived-table-1.json")
    assert cohomology_table(skew_lines(), range(-2, 2), local=True) == H
    assert H.entries == {(1, 0): 1, (2, -2): 2}


def test_what_was_not_computed_is_refused():
    E = ext_table(skew_lines(), None, range(0, 5, 2), 1)
    for cell in (0, 1), (0, 6), (2, 0), 3:
        with pytest.raises(InputError, match=r"not computed|a place"):
            E[cell]


@pytest.mark.parametrize(
    ("M", "N", "cause"),
    [
        ("QQ[x,y]; ideal x", "QQ[y,x]; ideal x", "over one ring"),
        (skew_lines(), skew_lines(5), "over one ring"),
        ("R = QQ[x]; I = ideal x; T = QQ[y]; (I, ideal y)", None, "different rings"),
        ("R = QQ[x,y]/(x*y); coker vars R", None, "a quotient ring"),
        ("RR[x,y]; ideal x", None, "floating-point"),
        (points([[1.0, 0.5], [0.25, 1.0]]), None, "floating-point"),
        ("GF(4)[x,y]; ideal x", None, "a prime field"),
        ("QQ[x,y, Degrees => {{1,0}, {0,1}}]; ideal x", None, "product of projective spaces"),
    ],
)
def test_refusals_name_the_cause(M, N, cause):
    with pytest.raises(InputError, match=cause):
        ext_table(M, N, range(2))


@pytest.mark.parametrize(
    "twists", [(0, 3), [0, 3], 2, range(0), range(10**30), range(10**10, 10**10 + 1)]
)
def test_bad_twists(twists):
    with pytest.raises((InputError, TooLargeError), match="twist"):
        cohomology_table(skew_lines(), twists)


def test_the_command_prints_what_it_saves(tmp_path):
    (tmp_path / "lines.m2").write_text("QQ[a..d]; module intersect(ideal(a, b), ideal(c, d))")
    command = [sys.executable, "-m", "sage_svdcomplex", "cohomology", "lines.m2", "--json"]
    done = run([*command, "--twists", "-1", "2", "-o", "H.json"], cwd=tmp_path)
    assert json.loads(done.stdout)["entries"] == [[0, 2, "4"], [1, 0, "1"]]
    assert load(tmp_path / "H.json")._questions[0].relations is None
