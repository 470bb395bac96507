import math
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from helpers import COMMAND, DATA, run, succeed

from m2bridge import (
    apolar_ideal,
    cokernel,
    gorenstein,
    k3_surface,
    points_ideal,
    stanley_reisner,
    veronese,
)
from sage_svdcomplex import (
    InputError,
    TooLargeError,
    as_complex,
    betti_table,
    exceptional_primes,
    load,
    points,
    save,
)
from sage_svdcomplex.exceptional import minors, search

PLANE = ["123", "134", "145", "156", "126", "235", "346", "245", "356", "246"]
P89, P107, P127 = (2**k - 1 for k in (89, 107, 127))

# The primes are those of Eisenbud and Schreyer, "Equations and syzygies of K3 carpets and unions of
# scrolls", Remark 6.1. With each is the entry (a, a + 1); for a = 8 there is no published list.
CARPETS = {
    3: {2: 3},
    4: {2: 24, 3: 6},
    5: {2: 140, 3: 14},
    6: {2: 720, 3: 48, 5: 120},
    7: {2: 3465, 3: 642, 5: 315},
}


def carpet(a, **field):
    return k3_surface(a, a, e=(2, 1), **field)


def totals(found):
    return {p: table.totals for p, table in found.tables.items()}


@pytest.mark.parametrize("a", [3, 4, 5, 6, pytest.param(7, marks=pytest.mark.slow)])
def test_carpets(a):
    found = exceptional_primes(carpet(a))
    assert {p: table[a, a + 1] for p, table in found.tables.items()} == CARPETS[a]
    assert found.generic.is_natural and (found.unsettled, found.status) == (1, "proved")


def test_the_projective_plane():
    found = exceptional_primes(stanley_reisner(PLANE))
    assert (found.generic.totals, totals(found)) == ([1, 10, 15, 6], {2: [1, 10, 15, 7, 1]})
    assert repr(found).endswith(
        "Modulo 2, by (i, degree):\n    (3, 6): 0 -> 1,  (4, 6): 0 -> 1\n"
        "No other prime changes the table."
    )


def test_torsion_of_order_15():
    """A disc whose boundary runs 15 times round a triangle."""
    rim = [(k % 3, (k + 1) % 3, 3 + k, 3 + (k + 1) % 45) for k in range(45)]
    facets = [f for a, b, c, d in rim for f in ((a, b, c), (b, c, d), (c, d, 48))]
    rows = {frozenset(edge) for a, b, c in facets for edge in ((a, b), (b, c), (a, c))}
    edges = {edge: k for k, edge in enumerate(rows)}
    # Its boundary map, times a variable, presents a module that has a syzygy where it has a cycle.
    columns = [
        [(edges[frozenset(e)], (1,), s) for e, s in (((b, c), 1), ((a, c), -1), ((a, b), 1))]
        for a, b, c in map(sorted, facets)
    ]
    assert list(exceptional_primes(cokernel(columns, [1], [0] * len(edges))).tables) == [3, 5]


@pytest.mark.macaulay2
@pytest.mark.parametrize(
    ("code", "expected"),
    [
        # The basis over QQ is x, y, with no denominator.
        ("QQ[x,y]; ideal(x + y, x + 1000004*y)", {1000003: [1, 1]}),
        ("QQ[x,y]; ideal(x + y, x + 1000004*y, y)", {}),
        # The lead term changes at 5, and the table does not.
        ("QQ[x,y]; ideal(5*x^2 + y^2)", {}),
        ("QQ[x,y]; ideal(x/7 + y/7, x/3 + 2*y)", {5: [1, 1]}),
        ("ZZ[x,y]/(x + y, x + 4*y)", {3: [1, 1]}),
        ("ZZ[x,y]; I = ideal(x + y, x + 4*y); minimalBetti I", {3: [1, 1]}),
        ("ZZ[x,y]; res ideal(x + y, x + 4*y)", {3: [1, 1]}),
        ("ZZ[x][y,z]; ideal(x*y + x*z, x*y + 4*x*z)", {3: [1, 1]}),
        ("ZZ[x,y]; image matrix {{x + y, 5*x}}", {5: [1]}),
        ("QQ[x,y]; image matrix {{x + y, 5*x}}", {}),
        ("QQ[x,y]; module ideal(x + y, x + 4*y)", {3: [1]}),
        # Macaulay2's relation between these generators has the coefficient 5.
        ("QQ[x,y]; module ideal(x^2, 5*x*y + y^2)", {}),
        ("S = ZZ[x,y]; subquotient(matrix{{x}}, matrix{{x + 3*y}})", {3: []}),
        # Over ZZ a relation keeps its content.
        ("ZZ[x,y,z]; ideal jacobian ideal(x^3 + y^2*z)", {2: [1, 2, 1], 3: [1, 2, 1]}),
        ("ZZ[x,y]/(6*x, y)", {2: [1, 1], 3: [1, 1]}),
        ("ZZ[x]; ideal(5*x)", {5: [1]}),
        # These generators have parts of two multidegrees over QQ.
        ("ZZ[a][x]; ideal(a + x, a + 7*x)", {2: [1, 1], 3: [1, 1]}),
        ("QQ[a,x, Degrees => {{1,0},{0,1}}]; ideal(a + x, a + 6*x)", {5: [1, 1]}),
        # A generator that is redundant everywhere but at 7.
        ("S = ZZ[x]; coker map(S^{0,-1}, , {{x}, {7}})", {7: [2, 1]}),
        ("S = ZZ[x]; coker map(S^2, , {{1, 1}, {1, 12}})", {11: [1]}),
        ("S = ZZ[x]; S^{1,2}", {}),
        ("S = ZZ[x]; S^0", {}),
        ("S = ZZ[x]; ideal 1_S", {}),
        (f"ZZ[x,y]; ideal(x^2 + {P89}*y^2, x*y)", {P89: [1, 2, 1]}),
    ],
)
def test_small_modules(code, expected):
    found = exceptional_primes(code)
    assert (totals(found), found.unsettled, found.status) == (expected, 1, "proved")


def test_a_factor_of_a_whole_relation_is_taken_out_and_named():
    found = exceptional_primes("QQ[x,y]; ideal(6*x, y)")
    assert not found.tables and repr(found).endswith("took out 6; over ZZ it would stay.")


def test_points():
    six = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1], [1, 2, 7], [3, 5, 11]]
    found = exceptional_primes(points(six))
    assert {p: t for p, t in totals(found).items() if p < 12} == {2: [1, 3, 2]}
    # Three points of a line, of which two meet at a prime that is longer than a machine word.
    found = exceptional_primes(points([[1, 0], [0, 1], [1, P89]]))
    assert found.tables[P89].entries == {(0, 0): 1, (1, 2): 1}
    assert (list(found.tables), found.status) == ([P89], "proved")


def test_a_form_is_not_examined_where_differentiation_fails():
    form = {(3, 0, 0): 1, (0, 3, 0): 1, (0, 0, 3): 35}
    found = exceptional_primes(apolar_ideal(form))
    assert found.tables == {p: betti_table(apolar_ideal(form, characteristic=p)) for p in (5, 7)}
    assert (found.unsettled, found.status) == (6, "checked")
    assert "Not examined: 2, 3, since differentiation needs" in repr(found)


@pytest.mark.parametrize(
    ("family", "undefined"),
    [
        (partial(k3_surface, 3, 3, (Fraction(2, 5), 7)), [5]),
        (partial(k3_surface, 3, 4), []),
        (partial(veronese, 2, 2), []),
        (partial(gorenstein, 4, 3, 3), [2, 3]),
        (partial(points_ideal, [[1, 0, 0], [0, 1, 0], [1, 1, 6], [1, 6, 5]]), []),
        (partial(cokernel, [[(0, (1, 0), 6)], [(0, (0, 2), Fraction(5, 17))]], [1, 1]), []),
    ],
)
def test_a_family_agrees_with_itself_in_each_characteristic(family, undefined):
    found = exceptional_primes(family())
    assert found.unsettled == math.prod(undefined)
    for p in {2, 3, 5, 7, 11, 13, *found.tables} - {*undefined}:
        assert found.tables.get(p, found.generic) == betti_table(family(characteristic=p))


@pytest.mark.parametrize(
    ("code", "degrees"),
    [
        ("ZZ[x,y]; ideal(x + y^2, x + 6*y^2)", None),
        ("ZZ[x,y]; module ideal(x + y^2, x + 6*y^2)", None),
        ("ZZ[x,y]; ideal(x + y, x + 6*y)", [(1, 0), (0, 1)]),
    ],
)
def test_an_input_that_is_not_graded_modulo_a_prime(code, degrees):
    found = exceptional_primes(code, degrees=degrees)
    assert (found.tables, found.unsettled, found.status) == ({}, 5, "checked")
    assert "5, since what was given is not graded there" in repr(found)


def test_multidegrees():
    found = exceptional_primes(
        "ZZ[x,y,z]; ideal(x*z + y*z, x*z + 3*y*z)", degrees=[(1, 0), (1, 0), (0, 1)]
    )
    assert found.tables[2].multigraded == {(0, (0, 0)): 1, (1, (1, 1)): 1}


def test_other_coordinates_spare_the_factoring():
    found = exceptional_primes(f"ZZ[x,y]; ideal({P107 * P127}*x^2 + x*y + {P89 * P127}*y^2)")
    assert (found.tables, found.unsettled) == ({}, 1)


def test_what_is_not_factored_is_unsettled(monkeypatch):
    monkeypatch.setattr(search, "_FACTORING", 0)
    found = exceptional_primes(f"ZZ[x,y]; ideal(x + y, x + {1 + 6 * P107 * P127}*y)")
    assert (list(found.tables), found.unsettled, found.status) == ([2, 3], P107 * P127, "checked")
    assert "factoring" in found.evidence.unproved[0] and "unless it divides" in repr(found)


def test_a_table_that_is_too_large_leaves_its_prime_unsettled(monkeypatch):
    def refusing(module, *rest):
        if module.characteristic == 3:
            raise TooLargeError("it needs 9 GB")
        return exact_table(module, *rest)

    exact_table = search.exact_table
    monkeypatch.setattr(search, "exact_table", refusing)
    found = exceptional_primes(carpet(4))
    assert (list(found.tables), found.unsettled) == ([2], 3) and "9 GB" in str(found.evidence)


def test_parts_of_a_table():
    assert list(exceptional_primes(carpet(4), length_limit=2).tables) == [2]
    assert exceptional_primes(carpet(4), degree_limit=3).tables == {}
    found = exceptional_primes(carpet(4), entry=(4, 5))
    assert found.tables[3] == betti_table(carpet(4, characteristic=3), entry=(4, 5))


class Counting(ThreadPoolExecutor):
    kinds = ()

    def submit(self, work, task, *rest):
        self.kinds += (type(task).__module__,)
        return super().submit(work, pickle.loads(pickle.dumps(task)), *rest)


def test_an_executor_and_a_checkpoint(tmp_path):
    with Counting(2) as first, Counting(2) as second:
        found = [
            exceptional_primes(carpet(4), executor=e, checkpoint=tmp_path) for e in (first, second)
        ]
    assert found[0] == found[1] and list(found[0].tables) == [2, 3]
    assert minors.__name__ in first.kinds and second.kinds == ()
    (record,) = tmp_path.glob("*.minors")
    record.write_text(record.read_text().replace("0x3", "0x5"))
    assert list(exceptional_primes(carpet(4), checkpoint=tmp_path).tables) == [2, 3]


def test_stored_files(tmp_path, monkeypatch):
    stored = load(DATA / "formats" / "primes-1.json")
    assert totals(stored) == {2: [1, 1], 3: [1, 1]} and stored.unsettled == 1
    save(stored, tmp_path / "again.json")
    assert load(tmp_path / "again.json") == stored == pickle.loads(pickle.dumps(stored))

    shutil.copytree(DATA / "formats" / "minors-1", tmp_path / "checkpoint")
    monkeypatch.setattr(minors, "loss_of", None)
    found = exceptional_primes("ZZ[x,y]; ideal(x + y, x + 7*y)", checkpoint=tmp_path / "checkpoint")
    assert found.tables == stored.tables


@pytest.mark.parametrize(
    ("module", "cause"),
    [
        ("ZZ/5[x]; ideal x", "characteristic 5 already"),
        (k3_surface(3, 3, characteristic=2), "characteristic 2 already"),
        ("RR[x]; ideal x", "floating-point"),
        (points(np.eye(3) / 3), "floating-point"),
        ("S = ZZ[x,y]/(x*y); ideal x", "over QQ or ZZ, and this module is over a quotient ring"),
        ("ZZ[x,y, SkewCommutative => true]; ideal x", "exterior algebra"),
        ("(frac(QQ[t]))[x]; ideal x", "rational functions"),
        ("ZZ[x,y]; ideal(x + y^2)", "homogeneous"),
        ("ideal 6", "ZZ"),
        (as_complex([np.array([[2]])]), "complex of matrices of numbers"),
    ],
)
def test_bad_input(module, cause):
    with pytest.raises(InputError, match=cause):
        exceptional_primes(module)


def test_a_table_over_the_integers_is_still_refused():
    with pytest.raises(InputError, match="no field"):
        betti_table("ZZ[x]; ideal x")


def test_too_large(monkeypatch):
    monkeypatch.setattr(search, "EFFORT_LIMIT", 0.05)
    with pytest.raises(TooLargeError, match="more effort than was allowed; ask for a part"):
        exceptional_primes(carpet(6))


def test_the_command(tmp_path):
    (tmp_path / "I.m2").write_text("S = ZZ[x,y]\nideal(x + y, x + 7*y)\n")
    text = succeed([*COMMAND, "primes", "I.m2", "--explain", "--output", "E.json"], cwd=tmp_path)
    assert text.startswith(repr(load(tmp_path / "E.json"))) and "Modulo 3" in text
    assert text.endswith("Status: proved\n")
    failed = run([*COMMAND, "primes", "--k3", "3", "3", "--characteristic", "2"])
    assert failed.returncode == 2 and "characteristic 2 already" in failed.stderr
