"""Inputs that are large in one way only. The work is counted or bounded, and never timed."""

import json
import random
from collections import Counter

import numpy as np
import pytest
from helpers import multigraded_by_res

from m2bridge import cokernel
from sage_svdcomplex import TooLargeError, betti_table, minimal_resolution
from sage_svdcomplex.algebra import grading

HUGE = 10**18


@pytest.fixture
def widest_grading(monkeypatch):
    """A list of the numbers of variables in which finest gradings were sought."""
    widths = []
    gram = grading._gram
    monkeypatch.setattr(grading, "_gram", lambda A: widths.append(A.shape[1]) or gram(A))
    return widths


def spread_out(columns, places, variables):
    def exponents(short):
        long = np.zeros(variables, dtype=int)
        long[places] = short
        return long.tolist()

    return [[(row, exponents(e), c) for row, e, c in column] for column in columns]


def four_steps_of_res(oracle, code):
    text = oracle.evaluate(f"""X = ({code});
        C = res(prune if instance(X, Ideal) then comodule X else X, LengthLimit => 4);
        apply(pairs betti C, (key, n) -> {{key#0, key#2, n}})""")
    entries = Counter()
    for i, d, n in json.loads(text.replace("{", "[").replace("}", "]")):
        entries[i, d] += n
    return entries


TWISTED_CUBIC = [
    [(0, (1, 0, 1, 0), 1), (0, (0, 2, 0, 0), -1)],
    [(0, (1, 0, 0, 1), 1), (0, (0, 1, 1, 0), -1)],
    [(0, (0, 1, 0, 1), 1), (0, (0, 0, 2, 0), -1)],
]


def test_unused_variables_reach_no_algebra_and_stay_in_the_answer(widest_grading):
    places = [3, 700, 701, 2999]
    source = cokernel(spread_out(TWISTED_CUBIC, places, 3000), [1] * 3000)
    table = betti_table(source)
    assert (table.entries, table.status) == ({(0, 0): 1, (1, 2): 3, (2, 3): 2}, "proved")
    assert len(table.variable_degrees) == 3000

    F = minimal_resolution(source)
    assert len(F.variables) == 3000
    point = [0] * 3000
    for place, value in zip(places, [1, 2, 4, 8], strict=True):
        point[place] = value
    assert F.at(1, point).tolist() == [[0, 0, 0]]
    point[2999] = 9
    first, second = (np.array(F.at(i, point).tolist()) for i in (1, 2))
    assert first.any() and second.any() and not (first @ second).any()
    assert max(widest_grading) == 4


@pytest.mark.parametrize(
    "code",
    [
        "R = GF(9)[p,q,r,s,t]; g = (coefficientRing R)_0; ideal(q^2 - g*r*t, q*r, t^2 + g*q*t)",
        "R = QQ[p,q,r,s, Degrees => {{1,0},{1,2},{0,1},{2,2}}]; ideal(q^2 - s*r^2, q*s, r^3)",
        "R = QQ[p,q,r,s]/(q^3 + s^3); coker matrix {{q, s}}",
        "R = ZZ/7[p,q,r,s]/(p*s); coker matrix {{q^2, q*s}}",
        "R = QQ[p,q,r,s, SkewCommutative => true]; coker matrix {{q + s, q*r}}",
        "R = QQ[p,q,r,s, SkewCommutative => {0, 3}]; coker matrix {{q^2, q*r}}",
        "R = ZZ/5[p,q,r]; image matrix {{p^2, p*r + r^2}}",
        "R = QQ[p,q,r]; R^{0,-2}",
    ],
)
def test_unused_variables_in_every_kind_of_ring(oracle, code):
    expected = four_steps_of_res(oracle, code)
    F = minimal_resolution(code, length_limit=4)
    assert betti_table(code, length_limit=4).entries == F.betti.entries == expected
    assert F.variables[:3] == ("p", "q", "r")
    assert all(F.terms(i).exponents.shape[1] == len(F.variables) for i in range(F.length + 1))
    assert not any(F.terms(i).exponents[:, 0].any() for i in (1, 2)) or "p*" in code


@pytest.mark.parametrize("field", ["QQ", "ZZ/7", "GF(9)", "toField(QQ[j]/(j^2+1))"])
@pytest.mark.parametrize("kind", ["]", "]/(q*r)", ", SkewCommutative => true]"])
def test_unused_variables_leave_the_multidegrees(oracle, field, kind):
    ring = f"({field})[p,q,r,s, Degrees => {{{{1,0}},{{1,0}},{{0,1}},{{1,1}}}}{kind}"
    code = f"R = {ring}; coker matrix {{{{q, 2*s + q*r}}}}"
    expected = multigraded_by_res(oracle, code, 3)
    assert betti_table(code, length_limit=3).multigraded == expected
    assert minimal_resolution(code, length_limit=3).betti.multigraded == expected


@pytest.mark.parametrize("field", ["QQ", "ZZ/101"])
def test_a_resolution_that_has_ended_stops(field):
    code = f"R = {field}[x,y,z]/(x^2 + y*z); coker matrix {{{{y, z^2}}}}"
    koszul = {(0, 0): 1, (1, 1): 1, (1, 2): 1, (2, 3): 1}
    assert betti_table(code, length_limit=HUGE).entries == koszul
    assert betti_table(code, degree_limit=HUGE).entries == koszul
    assert minimal_resolution(code, length_limit=HUGE).betti.entries == koszul


def test_a_resolution_that_never_ends_is_refused_or_computed_in_full():
    code = "R = QQ[x]/(x^2); coker vars R"
    assert betti_table(code, length_limit=20).totals == [1] * 21
    with pytest.raises(TooLargeError, match="never ends"):
        minimal_resolution(code, length_limit=HUGE)


def test_both_echelon_forms_agree():
    generator = random.Random(0)
    for _ in range(30):
        left = np.array([[generator.randint(-3, 3) for _ in range(3)] for _ in range(5)])
        right = np.array([[generator.randint(-1, 2) for _ in range(7)] for _ in range(3)])
        rows = (left @ right).tolist()
        assert grading._echelon_by_flint(rows) == grading._echelon(rows)
