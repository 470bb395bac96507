"""The invariants of a table are Macaulay2's, or are refused with the reason."""

import json
from collections import Counter

import numpy as np
import pytest
from helpers import DATA
from random_modules import random_module, random_multigraded

from m2bridge import Macaulay2TimeoutError
from sage_svdcomplex import (
    InputError,
    apolar,
    betti_table,
    load,
    minimal_resolution,
    nonminimal_betti_table,
    points,
    save,
)

NAMES = "hilbert_numerator", "dimension", "degree", "depth", "is_cohen_macaulay", "is_gorenstein"
QUARTIC = "S = QQ[a..d]; monomialCurveIdeal(S, {1,3,4})"

# The depth and the type of M, by their definition: the first nonzero Ext^i(k, M) and its dimension.
BY_KOSZUL = """M -> (
    d := i -> transpose koszul(i, vars ring M) ** M;
    ext := i -> minimalPresentation if i == 0 then kernel d 1
        else if i == numgens ring M then cokernel d i else homology(d(i + 1), d i);
    i := 0;
    while ext i == 0 do i = i + 1;
    {i, numgens ext i})"""

# The same from Macaulay2's own resolution, which is far quicker.
BY_RES = "M -> {numgens ring M - pdim M, rank (res M)_(pdim M)}"

ORACLE = """(depthAndType, X) -> (
    M := minimalPresentation(if instance(X, Ideal) then comodule X else X);
    numerator := apply(listForm poincare M, (e, c) -> {sum(e, heft ring M, times), c});
    {numerator, dim M, degree M, numgens M} | if M == 0 then {0, 0} else depthAndType M)"""


def invariants(table):
    found = []
    for name in NAMES:
        try:
            found.append(getattr(table, name))
        except InputError:
            found.append("refused")
    return found


def by_macaulay2(oracle, code, way):
    text = oracle.evaluate(f"toString ({ORACLE}) ({way}, ({code}))", timeout=20)
    terms, dimension, degree, generators, depth, socle = json.loads(
        text.replace("{", "[").replace("}", "]")
    )
    numerator = Counter()
    for d, c in terms:
        numerator[d] += c
    known = [{d: c for d, c in numerator.items() if c}, dimension, degree]
    if not generators:
        return [*known, "refused", "refused", "refused"]
    is_gorenstein = (depth == dimension and socle == 1) if generators == 1 else "refused"
    return [*known, depth, depth == dimension, is_gorenstein]


def compare(oracle, seeds, way):
    """The kinds of answer that occurred, and the seeds that Macaulay2 did not finish."""
    seen = set()
    unfinished = []
    for seed in seeds:
        code = random_multigraded(seed) if seed % 5 == 4 else random_module(seed)
        found = invariants(betti_table(code))
        try:
            assert found == by_macaulay2(oracle, code, way), code
            seen.add(tuple(found[4:]))
        except Macaulay2TimeoutError:
            unfinished.append(seed)
    return seen, unfinished


def test_a_few_random_modules(oracle):
    seen, unfinished = compare(oracle, range(2000, 2010), BY_KOSZUL)
    assert len(seen) >= 3 and not unfinished


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(5))
def test_a_thousand_random_modules(batch, oracle):
    """Each batch has three spare seeds, since Macaulay2's own resolution does not always end."""
    seen, unfinished = compare(oracle, range(203 * batch, 203 * (batch + 1)), BY_RES)
    print("Macaulay2 did not finish the seeds", unfinished)
    assert len(unfinished) <= 3
    assert seen >= {(True, True), (True, False), (False, False), (True, "refused")}


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("S = QQ[x,y]; ideal 1_S", [{}, -1, 0, "refused", "refused", "refused"]),
        ("S = QQ[x,y]; ideal 0_S", [{0: 1}, 2, 1, 2, True, True]),
        ("S = QQ[x,y]; S^{3} / x^2", [{-3: 1, -1: -1}, 1, 2, 1, True, True]),
        ("S = QQ[x]; S^{0,0}", [{0: 2}, 1, 2, 1, True, "refused"]),
        ("QQ[x,y, Degrees => {2,3}]; ideal(x^3 - y^2)", [{0: 1, 6: -1}, 1, 6, 1, True, True]),
        ("QQ[x,y, Degrees => {-1,-1}]; ideal(x*y)", [{0: 1, 2: -1}, 1, 2, 1, True, True]),
        (
            "(frac(QQ[c]))[x,y]; ideal(x^2 - c*y^2, x*y)",
            [{0: 1, 2: -2, 4: 1}, 0, 4, 0, True, True],
        ),
        (
            "K = toField(QQ[a]/(a^2-2)); K[x,y]; ideal(x^2 - 2*y^2, x*y - a*y^2)",
            [{0: 1, 2: -2, 3: 1}, 1, 1, 0, False, False],
        ),
    ],
)
def test_the_edges(code, expected):
    assert invariants(betti_table(code)) == expected


def test_floating_point_data():
    cloud = np.random.default_rng(0).normal(size=(4, 3))
    assert invariants(betti_table(points(cloud)))[1:] == [1, 4, 1, True, True]
    assert invariants(betti_table(points(cloud, affine=True)))[1:] == [1, 4, 1, True, False]
    assert invariants(betti_table(apolar({(1, 1, 1, 0): 1.0})))[1:] == [0, 8, 0, True, True]


def test_the_table_of_a_resolution_and_an_old_table():
    numerator = {0: 1, 2: -1, 3: -3, 4: 4, 5: -1}
    assert invariants(minimal_resolution(QUARTIC).betti) == [numerator, 2, 4, 1, False, False]
    old = load(DATA / "released" / "0.3.0" / "table.json")
    assert old.hilbert_numerator[0] == 1 and invariants(old)[1:] == ["refused"] * 5


def test_a_table_that_cannot_know_says_why(tmp_path):
    for table, cause in [
        (betti_table(QUARTIC, length_limit=2), "partial table"),
        (betti_table("R = QQ[x,y]/(x*y); coker vars R", length_limit=2), "quotient ring"),
        (betti_table("QQ[e, SkewCommutative => true]; ideal e", length_limit=2), "exterior"),
        (nonminimal_betti_table(QUARTIC), "need not be minimal"),
        (betti_table(QUARTIC, method="koszul").nonminimal, "need not be minimal"),
    ]:
        save(table, tmp_path / "t.json")
        for name in NAMES:
            for t in table, load(tmp_path / "t.json"):
                with pytest.raises(InputError, match=cause):
                    getattr(t, name)
