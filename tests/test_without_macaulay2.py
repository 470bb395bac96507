"""A module in arrays starts no Macaulay2, and has the answers that Macaulay2's `res` gives."""

import contextlib
import os
import random
import re
import textwrap

import pytest
from helpers import ROOT, betti_by_res, run_sage
from random_modules import random_module

import m2bridge
from m2bridge.locate import VARIABLE
from m2bridge.sources import Ring
from sage_svdcomplex import (
    apolar,
    betti_table,
    constant_strands,
    exceptional_primes,
    load,
    minimal_resolution,
    nonminimal_betti_table,
    points,
    save,
    svd_homology,
)
from sage_svdcomplex.algebra import chosen_primes
from sage_svdcomplex.cli import main
from sage_svdcomplex.runtime.effort import Allowance


@contextlib.contextmanager
def no_macaulay2():
    """Whoever asks a session for its process fails, even if one is running."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(m2bridge.Session, "_running", lambda _: pytest.fail("Macaulay2 was asked"))
        yield


def ideal_of(X, field="QQ"):
    """Macaulay2 code for the ideal of some points."""
    rows = str([list(point) for point in X]).replace("[", "{").replace("]", "}")
    return (
        f"S = {field}[x_1..x_{len(X[0])}]; "
        f"intersect apply({rows}, P -> minors(2, vars S || matrix(S, {{P}})))"
    )


@pytest.mark.parametrize("seed", range(1, 6))
def test_tables_strands_and_maps_agree_with_res(seed, oracle):
    code = random_module(seed)
    built = m2bridge.GradedModule(code)
    source = m2bridge.cokernel(
        built.columns(), built.weights, built.degrees, built.characteristic, built.modulus
    )
    expected = betti_by_res(oracle, code)
    is_ours = not built.modulus and built.characteristic < 1 << 31
    with no_macaulay2() if is_ours else contextlib.nullcontext():
        for options in {}, {"method": "schreyer"}, {"method": "koszul"}, {"certify": True}:
            table = betti_table(source, **options)
            assert (table.entries, table.status) == (expected, "proved")
        homology = {
            (i, d): n
            for d, strand in constant_strands(source).items()
            for i, n in svd_homology(strand).homology.items()
            if n
        }
        assert homology == expected
        assert nonminimal_betti_table(source).entries.keys() >= expected.keys()
        if not built.modulus:
            F = minimal_resolution(source)
            assert (F.betti.entries, F.status) == (expected, "proved")


def test_families_points_and_forms(oracle, tmp_path, capsys):
    X = [(1, 0, 0), (0, 1, 0), (1, 1, 6), (0, 0, 1), (1, 2, 3)]
    expected = {p: betti_by_res(oracle, ideal_of(X, f"(ZZ/{p})")) for p in (2, 3, 5, 7)}
    generic = betti_by_res(oracle, ideal_of(X))
    with no_macaulay2():
        found = exceptional_primes(points(X))
        assert found.generic.entries == generic
        assert {p: found.tables.get(p, found.generic).entries for p in expected} == expected
        assert sorted(exceptional_primes(m2bridge.k3_surface(4, 4, e=(2, 1))).tables) == [2, 3]
        assert betti_table(m2bridge.veronese(2, 2), ranks="svd").totals == [1, 6, 8, 3]
        assert betti_table(points(X), rtol=1e-10).entries == generic
        F = minimal_resolution(apolar({(1, 1, 1): 1}))
        for name in "F.json", "F.m2":
            save(F, tmp_path / name)
        assert load(tmp_path / "F.json").betti.totals == [1, 3, 3, 1]
        assert main(["betti", "--gorenstein", "18"]) == 0
    assert "2: . 10  63 288 420 288  63 10 ." in capsys.readouterr().out


def test_the_primes_of_inhomogeneous_generators_and_of_a_submodule():
    x, y, square = (1, 0), (0, 1), (0, 2)
    with no_macaulay2():
        # Modulo 3 the ideal (x + y^2, 3x) is not graded; modulo 5, (x, x + 5y) has one generator.
        mixed = m2bridge.cokernel([[(0, x, 1), (0, square, 1)], [(0, x, 3)]], [1, 1])
        found = exceptional_primes(mixed)
        assert (found.generic.entries[1, 2], found.tables, found.unsettled) == (1, {}, 3)
        columns = [[(0, x, 1)], [(0, x, 1), (0, y, 5)]]
        found = exceptional_primes(Ring([[1], [1]]).presentation(columns, [None], 2))
        assert (found.generic.totals, found.tables.keys()) == ([2, 1], {5})


def test_many_points_have_the_table_of_their_ideal(oracle):
    generator = random.Random(0)

    def number():
        return generator.randint(-(10**40), 10**40)

    general = [[number() for _ in range(3)] for _ in range(17)]
    on_a_conic = [[1, t, t * t] for t in (number() for _ in range(15))]
    # One prime sees two of these as one.
    colliding = [[1, 0, 0], [1, 2097143, 0], *general]
    for X in general, on_a_conic, colliding:
        reduced = [[c % 32003 for c in point] for point in X]
        expected = betti_by_res(oracle, ideal_of(reduced, "(ZZ/32003)"))
        with no_macaulay2():
            table = betti_table(points(X))
            part = betti_table(points(X), length_limit=1)
        assert (table.entries, table.status, table.characteristic) == (expected, "proved", 0)
        assert "The points were reduced" in table.evidence.route
        assert part.entries == {(i, d): n for (i, d), n in expected.items() if i <= 1}


def test_many_points_whose_table_could_cancel():
    """Three points on a line and one off it have a generator and a syzygy of degree 3."""
    three_on_a_line = [[1, 0, 0], [0, 1, 0], [1, 3**170_000, 0], [0, 0, 1]]
    ghost = {(0, 0): 1, (1, 2): 2, (1, 3): 1, (2, 3): 1, (2, 4): 1}
    with no_macaulay2():
        tables = [betti_table(points(three_on_a_line), certify=flag) for flag in (False, True)]
    assert [table.entries for table in tables] == [ghost, ghost]
    assert [table.status for table in tables] == ["checked", "proved"]


def test_coefficients_too_long_for_a_second_prime_are_proved(monkeypatch):
    """The limit is lowered to nothing, and so is the effort that a proof gets unasked."""
    monkeypatch.setattr(Allowance, "after", classmethod(lambda cls, _: cls(0)))
    source = m2bridge.gorenstein(7, variables=4)
    with no_macaulay2():
        before = betti_table(source)
        monkeypatch.setattr(chosen_primes, "confirming_bits", lambda height: 62)
        after = betti_table(source)
    assert (before.status, after.status, after.entries) == ("checked", "proved", before.entries)


def test_a_resolution_that_is_handed_over_in_sage(tmp_path, monkeypatch):
    (tmp_path / "handed.sage").write_text(
        "from sage_svdcomplex import betti_table, nonminimal_resolution\n"
        "S.<x, y> = QQ[]\n"
        "table = betti_table(nonminimal_resolution(S.ideal(x^2 - y^2, x*y)), degrees=[-1, -1])\n"
        "print(table.entries, table.status)\n"
    )
    monkeypatch.setenv(VARIABLE, os.devnull)
    output = run_sage(tmp_path / "handed.sage", tmp_path)
    assert output == "{(0, 0): 1, (1, 2): 2, (2, 4): 1} proved\n"


def test_the_sage_examples_of_the_manual(tmp_path, monkeypatch):
    """All run, but for those that give Macaulay2 code, name its engine, or have another ring."""
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    text = "".join(page.read_text() for page in pages)
    examples = re.findall(r"(?ms)^```sage\n(.*?)^```", text)
    sources = "".join(path.read_text() for path in sorted(ROOT.glob("sage_svdcomplex/**/*.py")))
    examples += map(textwrap.dedent, re.findall(r"(?m)^ +sage: .*\n(?: +[^ \n\"].*\n)*", sources))
    other_rings = r"QuadraticField|NumberField|ExteriorAlgebra|\.quotient\(|exceptional_values"
    asks = f'"macaulay2"|; ideal|{other_rings}'
    kept = [example for example in examples if not re.search(asks, example)]
    assert len(kept) > max(20, 0.8 * len(examples))
    (tmp_path / "page.txt").write_text(re.sub("sage: from passagemath.*\n", "", "\n".join(kept)))
    monkeypatch.setenv(VARIABLE, os.devnull)
    output = run_sage(ROOT / "tests/support/run_session.sage", tmp_path, "page.txt")
    assert "failed=0" in output, output
