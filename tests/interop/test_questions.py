"""A result knows its field, its variables, its cut and its input, wherever it goes."""

import json
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import DATA, run_macaulay2

import sage_svdcomplex
from m2bridge import cokernel, k3_surface
from sage_svdcomplex import (
    InputError,
    MatrixComplex,
    betti_table,
    exceptional_primes,
    from_macaulay2,
    load,
    minimal_resolution,
    nonminimal_betti_table,
    plot,
    points,
    save,
    svd_homology,
    to_macaulay2,
)

QUARTIC = "S = QQ[a..d]; monomialCurveIdeal(S, {1,3,4})"


def document(value, folder):
    save(value, folder / "value.json")
    return json.loads((folder / "value.json").read_text())


@pytest.mark.macaulay2
@pytest.mark.parametrize(
    ("field", "name", "characteristic"),
    [
        ("QQ", "QQ", 0),
        ("ZZ/2", "GF(2)", 2),
        ("GF 9", "GF(3^2)", 3),
        ("frac(ZZ/5[c,d])", "GF(5)(c, d)", 5),
        ("toField(QQ[a]/(a^2-2))", "QQ[a]/(a^2-2)", 0),
        ("RR", "RR", 0),
        ("CC", "CC", 0),
    ],
)
def test_a_table_names_its_field(field, name, characteristic, tmp_path):
    table = betti_table(f"K = {field}; K[u,v]; ideal(u^2, v^3)")
    copies = [pickle.loads(pickle.dumps(table))]
    for suffix in "json", "m2", "tex", "json.gz":
        save(table, tmp_path / f"t.{suffix}")
        copies.append(load(tmp_path / f"t.{suffix}"))
    for t in table, *copies:
        assert (t, t.characteristic, t.variable_degrees) == (table, characteristic, [1, 1])
        assert f"(over {name})" in repr(t) and f"over {name}" in to_macaulay2(t)
        assert f"over {name.partition('^')[0]}" in t._latex_()
        assert t._question == table._question and t._question.variables == ("u", "v")


def test_every_kind_of_table_has_its_ring():
    weighted = "ZZ/3[x,y, Degrees => {{2,0},{3,1}}]; ideal(x^2, x*y)"
    quotient = betti_table("R = ZZ/3[x,y, Degrees => {2,3}]/(x*y); coker vars R", length_limit=2)
    table = betti_table(weighted)
    others = table.nonminimal, nonminimal_betti_table(weighted), minimal_resolution(weighted).betti
    for t in quotient, table, *others:
        assert (t.characteristic, t.variable_degrees) == (3, [2, 3])


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.3.0"])
def test_an_older_table_does_not_know(release):
    stored = DATA / "released" / release
    for t in load(stored / "table.json"), pickle.loads((stored / "table.pickle").read_bytes()):
        assert (t.characteristic, t.variable_degrees) == (None, None)
        assert "over" not in repr(t)


def test_a_stored_question():
    t = load(DATA / "formats" / "table-1-with-question.json")
    assert (t.characteristic, t.variable_degrees, t._question.release) == (7, [1, 2], "0.4.0")
    assert t._question.relations.to_columns() == [[(0, (2, 0), 1), (0, (0, 1), 3)]]
    found = load(DATA / "formats" / "homology-1.json")
    assert (found.homology, str(found.complex.field)) == ({0: 1, 1: 1}, "GF(2)")


def test_a_saved_result_holds_its_release_and_its_input(tmp_path):
    saved = document(betti_table(QUARTIC), tmp_path)
    assert saved["question"]["input"] == QUARTIC
    assert saved["release"] == saved["question"]["release"] == sage_svdcomplex.__version__
    assert (
        "(3,3)"
        in document(minimal_resolution(k3_surface(3, 3)), tmp_path)["table"]["question"]["input"]
    )

    columns = [[(0, (2, 0), Fraction(1, 3)), (0, (0, 2), 10**30)]]
    save(betti_table(cokernel(columns, [1, 1])), tmp_path / "t.json")
    assert load(tmp_path / "t.json")._question.relations.to_columns() == columns

    with mpmath.workdps(40):
        long = points([[mpmath.pi, 1], [mpmath.e, 1]])
    assert (
        "3.14159265358979323846264338" in document(betti_table(long), tmp_path)["question"]["input"]
    )


def test_a_very_large_input_leaves_a_digest(tmp_path):
    digests = set()
    for c in 3**500_000, 3**500_000 + 1:
        saved = document(
            betti_table(cokernel([[(0, (1, 0), 1), (0, (0, 1), c)]], [1, 1])), tmp_path
        )
        digests.add(saved["question"]["sha256"])
        assert (tmp_path / "value.json").stat().st_size < 3000
    assert len(digests) == 2


def test_a_partial_table_shows_no_zero_that_it_does_not_know():
    t = betti_table("QQ[x,y]; ideal(x^2, x*y, y^3)", degree_limit=3)
    assert "2: . 1 ?" in repr(t) and "?" in t._latex_()
    assert "partial: degree <= 3" in to_macaulay2(t)
    assert (2, 3) in t and (2, 2) not in t and list(t) == [(0, 0), (1, 2), (1, 3), (2, 3)]
    for ask in lambda: (2, 4) in t, lambda: t.get((2, 4)):
        with pytest.raises(InputError, match="not in this partial table"):
            ask()
    for part in {"entry": (2, 4)}, {"row": 2}:
        with pytest.raises(InputError, match="does not determine the totals"):
            _ = betti_table(QUARTIC, **part).totals


@pytest.mark.parametrize(
    ("C", "name"),
    [
        ([[[2]]], "QQ"),
        (MatrixComplex([[[2]]], field=2), "GF(2)"),
        ([[[2.5]]], "RR"),
        ([[[2j]]], "CC"),
    ],
)
def test_a_homology_names_its_field(C, name, tmp_path):
    found = svd_homology(C)
    save(found, tmp_path / "H.json")
    assert repr(load(tmp_path / "H.json")) == repr(found)
    assert f"over {name}" in repr(found) and f"over {name}" in found._latex_()
    assert f"over {name}" in to_macaulay2(found)


@pytest.mark.macaulay2
def test_a_file_is_in_the_language_of_its_suffix(oracle, tmp_path):
    table, C = betti_table(QUARTIC), MatrixComplex([[[1, 2]]])
    save(table, tmp_path / "t.m2")
    save(table, tmp_path / "t.tex")
    save(C, tmp_path / "C.m2")
    assert oracle.evaluate(f'(value get "{tmp_path}/t.m2") === betti res ({QUARTIC})') == "true"
    assert from_macaulay2(tmp_path / "C.m2") == load(tmp_path / "C.m2") == C
    lines = (tmp_path / "t.tex").read_text().splitlines()
    assert [line for line in lines if not line.startswith("%")] == [rf"\[ {table._latex_()} \]"]

    F = minimal_resolution(QUARTIC)
    save(F, tmp_path / "F.m2")
    assert minimal_resolution(tmp_path / "F.m2").betti == table
    with pytest.raises(InputError, match="a Macaulay2 program"):
        load(tmp_path / "F.m2")


@pytest.mark.macaulay2
@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (["x_(-1)", "x_0", "x_1"], "{x_(-1), x_0, x_1}"),
        (["ring", "F", "betti"], "{ring, F, betti}"),
        (["F_1", "x", "x_2"], "{F_1, x, x_2}"),
        (["y_{1, 2}", 'a"); exit 3; --', "x_b"], "{y_{1, 2}, aexit3, xb}"),
    ],
)
def test_a_saved_resolution_keeps_its_variables(names, shown, tmp_path):
    saved = document(minimal_resolution("QQ[p,q,r]; ideal(q^2, q*r)"), tmp_path)
    (tmp_path / "F.json").write_text(json.dumps(saved | {"variables": names}))
    save(load(tmp_path / "F.json"), tmp_path / "F.m2")
    (tmp_path / "use.m2").write_text(
        'load "F.m2"\nuse ring F; S = ring F;\n'
        "print toString gens S; print(ideal F.dd_1 == ideal(S_1^2, S_1*S_2)); print pdim betti F"
    )
    assert run_macaulay2("use.m2", cwd=tmp_path).splitlines() == [shown, "true", "2"]


def test_stored_words_stay_words(tmp_path, oracle):
    words = "$x_^$ \\input{secret} *- error 1 -* 100%\n"
    saved = document(betti_table(points(np.eye(3))), tmp_path) | {"assumed_error": words}
    (tmp_path / "t.json").write_text(json.dumps(saved))
    table = load(tmp_path / "t.json")
    plot(table, tmp_path / "t.png")
    assert r"\input" not in table._latex_() and r"\text{ error" not in table._latex_()
    assert oracle.evaluate(f"pdim ({to_macaulay2(table)})") == "2"


@pytest.mark.macaulay2
def test_a_list_of_primes_knows_its_fields(oracle, tmp_path):
    code = "ZZ[x,y]; ideal(x + y, x + 7*y)"
    found = exceptional_primes(code)
    for suffix in "json", "m2", "tex":
        save(found, tmp_path / f"E.{suffix}")
        E = load(tmp_path / f"E.{suffix}")
        assert [t.characteristic for t in (E.generic, *E.tables.values())] == [0, 2, 3]
        assert E.generic._question.given == code and "(over GF(3))" in repr(E.tables[3])
    assert "Modulo 3" in (tmp_path / "E.tex").read_text().splitlines()[1]
    assert oracle.evaluate(f'sort keys (value get "{tmp_path}/E.m2")#"tables"') == "{2, 3}"
