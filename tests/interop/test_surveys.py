"""Lists and dicts of results are kept, and plain Macaulay2 checks the tables in a saved file."""

import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import DATA, macaulay2_command, run

from m2bridge import k3_surface, stanley_reisner
from m2bridge.literals import literal
from sage_svdcomplex import (
    InputError,
    betti_table,
    constant_strands,
    exceptional_primes,
    load,
    minimal_resolution,
    nonminimal_betti_table,
    points,
    save,
    simplicial_complex,
    svd_complex,
    svd_homology,
)

TRIANGLE = simplicial_complex([[0, 1, 2]])
PATH = stanley_reisner(["ab", "bc", "cd"])
QUARTIC = "S = QQ[a..d]; monomialCurveIdeal(S, {1,3,4})"


@pytest.fixture(scope="module")
def survey():
    table = betti_table(PATH)
    return {
        'a "name" %': [table, (minimal_resolution(PATH), svd_homology(TRIANGLE)), []],
        (3, ("x", -1), ()): {np.int64(2): TRIANGLE, "2": table},
        Fraction(-1, 3): exceptional_primes(PATH),
        2**70: table,
    }


@pytest.mark.parametrize("suffix", ["json", "json.gz", "m2", "tex"])
def test_a_survey_comes_back_as_it_was(survey, suffix, tmp_path):
    save(survey, tmp_path / f"s.{suffix}")
    back = load(tmp_path / f"s.{suffix}")
    assert repr(back) == repr(survey).replace("np.int64(2)", "2")
    assert back[2**70].dimension == 2 and back[2**70].status == "proved"


def test_a_stored_survey():
    found = load(DATA / "formats" / "survey-1.json")
    assert list(found) == [(1, "a"), Fraction(1, 2)]
    assert found[1, "a"][0].entries == {(0, 0): 1, (1, 2): 1} and found[Fraction(1, 2)] == ()


def test_strands_stay_strands_in_a_survey(tmp_path):
    strands = constant_strands(PATH)
    save([strands], tmp_path / "s.json")
    assert json.loads((tmp_path / "s.json").read_text())["members"][0]["kind"] == "strands"
    assert load(tmp_path / "s.json") == [strands]


def test_what_is_no_survey_is_refused_by_its_place(tmp_path):
    endless = []
    endless.append(endless)
    for value, cause in [
        ({"a": [TRIANGLE, 7]}, "at 'a' in the survey: at 1 in the survey: .* not int"),
        ([svd_complex(TRIANGLE)], "save its normal_form"),
        ({0.5: TRIANGLE}, "keys of a survey"),
        (endless, "contains itself"),
    ]:
        with pytest.raises(InputError, match=cause):
            save(value, tmp_path / "s.json")
    assert not list(tmp_path.iterdir())


def script(path):
    return run([*macaulay2_command(), "--script", str(path)])


@pytest.mark.macaulay2
def test_plain_macaulay2_confirms_tables_of_every_kind(survey, tmp_path):
    tables = [
        betti_table(k3_surface(2, 3, characteristic=3)),
        betti_table(QUARTIC, row=2),
        betti_table(QUARTIC, entry=(2, 4)),
        betti_table(QUARTIC, degree_limit=3),
        betti_table("QQ[x,y,z, Degrees => {{1,0},{1,1},{2,-1}}]; ideal(x^2, x*y/3, x^3 - y*z)"),
        betti_table("S = QQ[x,y, Degrees => {2,3}]; coker map(S^{1,-1}, , {{x^2, x*y}, {x, y}})"),
        betti_table("K = GF 9; K[x,y]; ideal(x^2 - K_0^2*y^2, x^3 - K_0*x^2*y, x*y - K_0*y^2)"),
        betti_table("R = ZZ/5[x,y]/(x*y); coker vars R", length_limit=2),
        betti_table("E = QQ[e,f,g, SkewCommutative => true]; ideal(e*f + g*e)", length_limit=2),
        betti_table("S = QQ[x]; S^{0,2}"),
        betti_table("S = QQ[x]; ideal 1_S"),
        betti_table("S = QQ[x,y,z]; ideal((x + y + z)^14)"),
        nonminimal_betti_table(QUARTIC),
    ]
    save({"tables": tables, "others": survey}, tmp_path / "s.m2")
    done = script(tmp_path / "s.m2")
    assert done.returncode == 0 and "confirms 15 of 16" in done.stdout, done.stderr


@pytest.mark.macaulay2
def test_the_check_can_fail_and_loading_does_not_run_it(oracle, tmp_path):
    path = tmp_path / "t.m2"
    whole = betti_table(QUARTIC)
    part = betti_table(QUARTIC, row=2)
    oracle.evaluate("I = a = S = x = 5")
    for table, cause in [
        (replace(part, entries={(1, 3): 3, (2, 4): 4}), "assertion failed"),
        (betti_table(points([[1.0, 0.0], [0.0, 1.0]])), "no table in this file"),
        (replace(whole, entries=whole.entries | {(2, 3): 1, (1, 3): 4}), "assertion failed"),
    ]:
        save(table, path)
        assert oracle.evaluate(f"class value get {literal(str(path))}") == "BettiTally"
        with pytest.raises(Exception, match=cause):
            oracle.evaluate("checkSaved()")
    assert script(path).returncode != 0
    assert oracle.evaluate("toString (I, a, S, x)") == "(5,5,5,5)"
    assert oracle.evaluate("toString savedIdeal_0") == "b*c-a*d"
