"""The first rows of a resolution, against Macaulay2's whole one."""

import json
import pickle
import random

import pytest
from helpers import COMMAND, succeed
from paths import no_compiler, usual
from random_modules import random_module, random_multigraded

import sage_svdcomplex
from m2bridge import Macaulay2TimeoutError, k3_surface
from sage_svdcomplex import (
    InputError,
    betti_table,
    load,
    minimal_resolution,
    points,
    save,
    to_macaulay2,
)

pytestmark = pytest.mark.macaulay2

# The rows of the table, whether d^2 = 0, and whether the homology vanishes as far as the rows go.
EXAMINATION = """(X, F, last, r) -> (
    M := if instance(X, Ideal) then comodule X else X;
    R := ring F;
    heftOf := (A, d) -> sum(heft A, d, times);
    G := res minimalPresentation M;
    cells := (C, top) -> sort flatten for i to top list
        for d in degrees C_i list (i, heftOf(ring C, d));
    wanted := select(cells(G, min(last, numgens R)), (i, d) -> d - i <= r);
    isExactAt := i -> all(degrees source mingens HH_i F, d -> heftOf(R, d) > i + r + 1);
    {wanted == cells(F, numgens R), all(1 .. numgens R, i -> F.dd_i * F.dd_(i + 1) == 0),
        all(1 .. min(last - 1, numgens R), isExactAt)})""".replace("last", "stop")


def agrees(oracle, code, F, length_limit, row_limit):
    stop = 100 if length_limit is None else length_limit
    oracle.evaluate(to_macaulay2(F))
    oracle.evaluate(f"X = ({code});")
    return (
        oracle.evaluate(f"toString ({EXAMINATION})(X, F, {stop}, {row_limit})").count("true") == 3
    )


def compare(oracle, seeds):
    left_out = []
    for seed in seeds:
        generator = random.Random(seed)
        code = random_multigraded(seed) if seed % 9 == 8 else random_module(seed)
        code = code.replace(", MonomialOrder => Lex", "")
        length_limit = generator.choice([None, None, None, generator.randint(0, 3)])
        engine = generator.choice(["auto", "auto", "auto", "macaulay2"])
        rows = [d - i for i, d in sage_svdcomplex.betti_table(code)] or [0]
        row_limit = generator.choice(rows) - generator.choice([0, 0, 0, 1])
        F = minimal_resolution(code, length_limit, row_limit=row_limit, engine=engine)
        assert F.status == "proved"
        try:
            assert agrees(oracle, code, F, length_limit, row_limit), (seed, row_limit, engine, code)
        except Macaulay2TimeoutError:
            left_out.append(seed)
    assert len(left_out) <= len(seeds) // 25, left_out


@pytest.mark.parametrize(("start", "path"), [(0, usual), (4, no_compiler)])
def test_random_modules(oracle, monkeypatch, start, path):
    path(monkeypatch)
    compare(oracle, range(start, start + 4))


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(20))
def test_many_random_modules(oracle, monkeypatch, batch):
    (no_compiler if batch % 5 == 4 else usual)(monkeypatch)
    compare(oracle, range(70_000 + 50 * batch, 70_050 + 50 * batch))


@pytest.mark.parametrize(
    ("code", "row_limit"),
    [
        ("S = QQ[a..e]; ideal(a, b^2 + c*d, c^2, d^3 - e^3)", 2),
        ("S = QQ[a..e]; ideal(a^2, b^9)", 1),
        ("S = QQ[x,y]; ideal(x^2, x*y)", -1),
        ("S = (GF 4)[x,y]; coker map(S^{-2,0}, , {{x, 0, 0}, {0, x^2, x*y}})", 1),
        # The first prime lowers the rank of the constants.
        ("S = QQ[x,y,z]; ideal(x^2 + y*z, x*y + z^2, y^2 + 2^31*x*z)", 1),
    ],
)
def test_awkward_modules(oracle, code, row_limit):
    assert agrees(oracle, code, minimal_resolution(code, row_limit=row_limit), None, row_limit)


def test_the_examination_can_fail(oracle):
    code = "S = QQ[x,y,z]; ideal(x^2, x*y, z^3)"
    assert not agrees(oracle, code, minimal_resolution(code, row_limit=1), None, 2)


def test_a_row_of_a_resolution_that_no_memory_holds():
    code = "S = ZZ/101[x_1..x_40]; ideal apply(gens S, x -> x^2)"
    assert minimal_resolution(code, row_limit=2).betti.totals == [1, 40, 780]


def test_the_rows_know_that_they_are_a_part(tmp_path):
    F = minimal_resolution(k3_surface(3, 3), row_limit=1)
    save(F, tmp_path / "F.json")
    for G in F, load(tmp_path / "F.json"), pickle.loads(pickle.dumps(F)):
        assert repr(G).endswith("S^10 <- S^16 <- ... (proved, over QQ, partial: row <= 1)")
        assert "partial" in G._latex_() and "row <= 1" in to_macaulay2(G).splitlines()[0]
        assert G.betti[3, 4] == 0
        with pytest.raises(InputError, match="row <= 1"):
            G.betti[3, 5]
        with pytest.raises(InputError, match="row <= 1"):
            G.degrees(3)


def test_the_limit_of_a_program_and_of_the_command(tmp_path):
    code = "S = QQ[x,y,z]; I = ideal(x^2, x*y, z^3)"
    assert minimal_resolution(f"{code}; res(I, DegreeLimit => 1)").betti.totals == [1, 2, 1]
    (tmp_path / "I.m2").write_text(code)
    succeed([*COMMAND, "resolve", "I.m2", "--row-limit", "1", "-o", "F.json"], cwd=tmp_path)
    assert json.loads((tmp_path / "F.json").read_text())["degrees"] == [[[0]], [[2], [2]], [[3]]]


def test_saved_rows_are_not_taken_for_a_resolution(tmp_path):
    """The first row resolves S/(x^2), which is another module."""
    code = "S = QQ[x,y]; ideal(x^2, y^3)"
    save(minimal_resolution(code, row_limit=1), tmp_path / "rows.m2")
    with pytest.raises(InputError, match=r"only the first rows of a resolution \(row <= 1\)"):
        betti_table(tmp_path / "rows.m2")
    save(minimal_resolution(code, length_limit=1), tmp_path / "first_map.m2")
    assert betti_table(tmp_path / "first_map.m2").totals == [1, 2, 1]


def test_saved_json_is_not_run_as_a_program(tmp_path):
    save(minimal_resolution(k3_surface(2, 2), row_limit=1), tmp_path / "F.json")
    with pytest.raises(InputError, match="saved as JSON, and no Macaulay2 program"):
        betti_table(tmp_path / "F.json")


def test_refusals():
    with pytest.raises(InputError, match="all their rows"):
        minimal_resolution(points([[1.0, 0.5], [0.25, 1.0]]), rtol=1e-12, row_limit=1)
    with pytest.raises(InputError, match="integer for row_limit"):
        minimal_resolution(k3_surface(2, 2), row_limit=1.5)
    with pytest.raises(InputError, match="Did you mean row_limit"):
        minimal_resolution(k3_surface(2, 2), rowlimit=1)


@pytest.mark.parametrize("name", [name for name in sage_svdcomplex.__all__ if name.islower()])
def test_every_function_names_its_options(name):
    with pytest.raises(InputError, match=f"{name} has no option colour; it takes"):
        getattr(sage_svdcomplex, name)(colour=1)


def test_the_evidence_claims_exactness_only_in_the_rows():
    quartic = "S = QQ[a..d]; ideal(b*c - a*d, c^3 - b*d^2, a*c^2 - b^2*d, b^3 - a^2*c)"
    assert "only in the degrees that the rows up to 1" in str(
        minimal_resolution(quartic, row_limit=1).evidence
    )
    assert "only in the degrees" not in str(minimal_resolution(quartic).evidence)
