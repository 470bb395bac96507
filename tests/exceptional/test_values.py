"""Families whose exceptional values are known, the refusals, and the forms of the result."""

import itertools
import json
import pickle
import random
import sys

import flint
import pytest
from helpers import DATA, ROOT, run

from m2bridge import veronese
from sage_svdcomplex import (
    InputError,
    TooLargeError,
    exceptional_values,
    load,
    save,
    to_macaulay2,
)
from sage_svdcomplex.algebra.polynomials import Polynomials
from sage_svdcomplex.algebra.window import Window
from sage_svdcomplex.exceptional import polynomials, search, values
from sage_svdcomplex.exceptional.integral import GradedMatrix
from sage_svdcomplex.exceptional.multiples import Kept
from sage_svdcomplex.exceptional.ranks import loss_of
from sage_svdcomplex.exceptional.samples import BASIS, Sampler
from sage_svdcomplex.exceptional.series import Block
from sage_svdcomplex.exceptional.univariate import normalised, radical
from sage_svdcomplex.runtime.effort import Budget, TooLarge

FAMILIES = ROOT / "benchmarks" / "inputs" / "families"
LINES = "QQ[t][x,y]; ideal(x + t*y, t*x + 2*y)"
RESULTANT = -125, 0, 4660, 9655, 11962, 61153, -75086, -145556, 189822, 119567, 8878, -49531, 75929


def totals(code, **options):
    found = exceptional_values(code, **options)
    assert found.unsettled == (1,) and found.status == "checked"
    return found.generic.totals, {f: table.totals for f, table in found.tables.items()}


def test_the_known_families():
    singular = {f: [1, 4, 12, 12, 3] for f in [(-1, 1), (1, 1), (1, 0, 1)]}
    assert totals(FAMILIES / "dwork.m2") == ([1, 4, 6, 4, 1], singular)
    assert totals(FAMILIES / "net_of_conics.m2") == ([1, 3, 3, 1], {RESULTANT: [1, 3, 4, 2]})
    assert totals(FAMILIES / "k3_4.m2")[1] == {(0, 1): [1, 21, 69, 99, 99, 69, 21, 1]}
    generic, tables = totals(FAMILIES / "six_points.m2")
    assert generic == [1, 4, 3] and (-20, 4, 1) in tables


@pytest.mark.slow
@pytest.mark.parametrize("field", ["QQ", "ZZ/61"])
@pytest.mark.parametrize(("a", "at_zero", "at_one"), [(5, 140, 5), (6, 720, 48)])
def test_the_surfaces_of_the_paper(field, a, at_zero, at_one):
    found = exceptional_values((FAMILIES / f"k3_{a}.m2").read_text().replace("QQ", field))
    expected = {(0, 1): at_zero, (1, 1): at_one, (-1 if field == "QQ" else 60, 1): at_one}
    assert found.generic.is_natural
    assert {f: table[a, a + 1] for f, table in found.tables.items()} == expected


def test_a_family_is_what_was_written():
    assert totals("QQ[c][x,y]; ideal(c*x, y)")[1] == {(0, 1): [1, 1]}
    assert totals("QQ[x,c,y, Degrees => {1,0,3}]; ideal(c*x, y)")[1] == {(0, 1): [1, 1]}
    assert totals("ZZ[c][x,y]; ideal(6*x, (2*c - 1)*y)")[1] == {(-1, 2): [1, 1]}
    scaled = exceptional_values("(frac(QQ[c]))[x,y]; ideal(c*x, y)")
    assert not scaled.tables and "took out c;" in repr(scaled)
    assert totals("(frac(QQ[c]))[x,y]; ideal(x + (1/(c - 3))*y, y)")[1] == {(-3, 1): [1, 1]}


def test_a_lead_term_that_vanishes_is_no_answer():
    assert totals("QQ[c][x,y]; ideal((c^2 + 1)*x + y)") == ([1, 1], {})


def test_submodules():
    code = "S = QQ[c][x,y]; image matrix {{x^2 + c*y^2, x*y + y^2, 0}}"
    found = exceptional_values(code)
    assert found.generic.entries == {(0, 2): 2, (1, 4): 1}
    assert {f: t.entries for f, t in found.tables.items()} == {(1, 1): {(0, 2): 2, (1, 3): 1}}
    assert totals("S = QQ[c][x,y]; image matrix {{0_S}}") == ([], {})


def test_free_and_zero_modules():
    assert totals("S = QQ[c][x]; S^2") == ([2], {})
    assert totals("S = ZZ/2[c][x]; ideal(0_S)") == ([1], {})
    assert totals("S = QQ[c][x]; ideal(c + 0*x)") == ([], {(0, 1): [1]})


def test_every_value_of_a_small_field_may_be_exceptional():
    generic, tables = totals("ZZ/2[c][x,y]; ideal(x, x + (c^16 + c)*y)")
    assert generic == [1, 2, 1] and sorted(len(f) - 1 for f in tables) == [1, 1, 2, 4, 4, 4]


def test_multidegrees_over_an_extension():
    found = exceptional_values("ZZ/3[c][x,y]; ideal((c^2 + 1)*x, y)", degrees=[(1, 0), (0, 1)])
    table = found.tables[1, 0, 1]
    assert table.multigraded == {(0, (0, 0)): 1, (1, (0, 1)): 1}
    assert "over GF(3)[c]/(c^2 + 1)" in repr(table)


@pytest.mark.parametrize(
    ("product", "factors"),
    [
        ("({p}*c - 1)", lambda p: [(-1, p)]),
        ("c*(c - {p})", lambda p: [(-p, 1), (0, 1)]),
        ("{p}*c", lambda p: [(0, 1)]),
    ],
)
def test_an_unlucky_prime_loses_no_factor(monkeypatch, product, factors):
    p = 2**30 - 35
    fresh = polynomials.fresh_primes
    monkeypatch.setattr(polynomials, "fresh_primes", lambda *r: itertools.chain([p], fresh(*r)))
    code = f"QQ[c][x,y]; ideal(x, x + {product.format(p=p)}*y)"
    assert sorted(totals(code)[1]) == factors(p)


def test_long_candidates_that_depend_on_the_coordinates_are_not_lifted(monkeypatch):
    primes = []
    modulo = polynomials._modulo
    monkeypatch.setattr(polynomials, "_modulo", lambda *a: primes.append(a[1]) or modulo(*a))
    code = "QQ[c][x,y,z]; ideal((3^500*c^3 + 1)*x + y + 2*z, (c - 5)*x^2)"
    assert list(totals(code)[1]) == [(-5, 1)] and len(set(primes)) < 8


def test_a_table_that_is_too_large_is_unsettled(monkeypatch):
    monkeypatch.setattr(values._OverPolynomials, "_over_a_number_field", lambda *_: TooLarge("no"))
    found = exceptional_values(LINES)
    assert not found.tables and found.unsettled == (-2, 0, 1)
    assert "unless it is a root of t^2 - 2" in repr(found)


def test_limits(monkeypatch):
    with pytest.raises(TooLargeError, match="degree 100000 in the parameter"):
        exceptional_values("QQ[c][x,y]; ideal(x + c^100000*y)")
    with pytest.raises(TooLargeError, match="below 2"):
        exceptional_values("ZZ/4294967311[c][x]; ideal(c*x)")
    monkeypatch.setattr(search, "EFFORT_LIMIT", 0.001)
    with pytest.raises(TooLargeError, match="ask for a part"):
        exceptional_values(LINES)


@pytest.mark.macaulay2
@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("QQ[x,y]; ideal x", "no parameter"),
        (veronese(1, 2), "no parameter"),
        ("QQ[c,d][x,y]; ideal(c*x + d*y)", "2 parameters .*: c, d; .* put numbers for d"),
        ("(frac(QQ[c,d]))[x,y]; ideal(c*x + d*y)", "2 parameters"),
        ("(frac(QQ[c]))[x,u, Degrees => {1,0}]; ideal(c*x*u)", "degree 0: u, c"),
        ("(toField(QQ[c]/(c^2 + 1)))[x]; ideal(c*x)", "number field"),
        ("(GF 4)[c][x]; ideal(c*x)", r"over GF\(4\)"),
        ("R = QQ[c][x,y]/(x*y); ideal(c*x)", "quotient ring"),
        ("QQ[c][x,y]; ideal(x + c*y^2, y)", "homogeneous parts"),
        ([[1, 2]], "not list"),
    ],
)
def test_refusals(given, words):
    with pytest.raises(InputError, match=words):
        exceptional_values(given)


@pytest.mark.parametrize("p", [2, 101])
def test_a_loss_is_the_common_factor_of_the_largest_minors(p):
    generator = random.Random(p)

    def matrix(m, n):
        def entry():
            return flint.nmod_poly(
                [generator.randrange(p) for _ in range(generator.randrange(4))], p
            )

        return [[entry() for _ in range(n)] for _ in range(m)]

    one = flint.nmod_poly([1], p)

    def determinant(A):
        minors = ([row[:j] + row[j + 1 :] for row in A[1:]] for j in range(len(A)))
        return sum((-1) ** j * A[0][j] * determinant(B) for j, B in enumerate(minors)) if A else one

    for _ in range(25):
        m, r, n = generator.randint(2, 4), generator.randint(1, 4), generator.randint(2, 5)
        columns = list(zip(*matrix(r, n), strict=True))
        A = [[sum(map(one.__class__.__mul__, row, c)) for c in columns] for row in matrix(m, r)]
        for rank in range(min(m, n), -1, -1):
            common = 0 * one
            for rows in itertools.combinations(A, rank):
                for kept in itertools.combinations(range(n), rank):
                    common = common.gcd(determinant([[row[j] for j in kept] for row in rows]))
            if common:
                break
        lines = [{j: f for j, f in enumerate(row) if f} for row in A if any(row)]
        loss = loss_of(lines, one, Budget(10))
        assert (loss.rank, normalised(loss.polynomial)) == (rank, normalised(radical(common)))


@pytest.mark.parametrize("p", [32003, 2**30 - 35, 2**31 - 1])
def test_power_series_find_the_loss_of_an_elimination(p):
    generator = random.Random(p)

    def entry(degree):
        return flint.nmod_poly([generator.randrange(p) for _ in range(degree + 1)], p)

    extra = 0
    for m, r, n in (6, 6, 6), (4, 4, 7), (7, 4, 4), (6, 3, 5), (1, 1, 1), (3, 2, 3):
        degree = 0 if m == 3 else 1
        planted = entry(3 * degree)
        left = [[entry(degree) for _ in range(r)] for _ in range(m)]
        right = [[entry(degree) * planted ** (2 - min(i, 2)) for _ in range(n)] for i in range(r)]
        lines = [
            {j: sum(f * g[j] for f, g in zip(row, right, strict=True)) for j in range(n)}
            for row in left
        ]
        rank, lost = loss_of(lines, planted**0, Budget(10))
        found = Block(lines, p).loss(planted**0, Budget(10))
        assert found.rank == rank == r and not found.polynomial % lost and not lost % planted
        extra += found.polynomial.degree() > lost.degree()
    assert extra <= 1


def test_a_batch_drops_the_values_with_other_lead_terms():
    columns = [[(0, (1, 0, 1), 1), (0, (0, 1, 0), 1)]]  # c x + y
    family = GradedMatrix(Polynomials.from_columns(columns, 1, 3), (1, 1), (0,))
    sampler = Sampler(family, Kept.TABLE, Window(), backend=None)
    batch = sampler.sample([(0, 1), (99, 1), (98, 1)], 101, {}, Budget(1))
    assert batch.moduli == [(99, 1), (98, 1)]
    assert sorted(batch.residues[BASIS, 1].digits.tolist()) == [[1, 1], [51, 34]]


def test_the_result_is_printed_and_stored(oracle, tmp_path):
    found = exceptional_values(LINES)
    assert "Where t^2 - 2 = 0" in repr(found) and "QQ(t)" in found._latex_()
    assert found.generic.status == "checked" and found.generic.characteristic == 0
    for name in "v.json", "v.m2", "v.tex":
        save(found, tmp_path / name)
        assert load(tmp_path / name) == found
    assert pickle.loads(pickle.dumps(found)) == found
    stored = load(DATA / "formats" / "values-1.json")
    assert (stored.generic, stored.tables, repr(stored)) == (
        found.generic,
        found.tables,
        repr(found),
    )
    assert oracle.evaluate(f'keys ({to_macaulay2(found)})#"tables"') == "{{-2, 0, 1}}"


def test_the_command(tmp_path):
    (tmp_path / "lines.m2").write_text(LINES)
    done = run([sys.executable, "-m", "sage_svdcomplex", "values", "--json", tmp_path / "lines.m2"])
    assert [f for f, _ in json.loads(done.stdout)["tables"]] == [["-2", "0", "1"]]
