"""Resolutions from floats in Sage, in Macaulay2, from the command and in files."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from float_resolutions import on_points
from helpers import COMMAND, DATA, run, run_macaulay2, run_sage, succeed

from sage_svdcomplex import betti_table, equations, load, minimal_resolution, points, save
from sage_svdcomplex.interop.macaulay2.source import package_loader

SIZE = "largest = A -> max({0} | apply(flatten apply(flatten entries A, listForm), t -> abs t#1))"


def test_sage(tmp_path):
    assert run_sage(Path(__file__).with_name("floats.sage"), tmp_path).endswith("all passed\n")


@pytest.mark.macaulay2
def test_svd_resolution(tmp_path):
    (tmp_path / "script.m2").write_text(f"""{package_loader()}
        {SIZE}
        for pair in {{(RR_53, 1), (CC_53, ii), (RR_200, 1), (CC_100, ii)}} do (
            S := (pair#0)(monoid [Variables => 4]);
            unit := promote(numeric(precision pair#0, pair#1), S);
            (u, v) := (3 * S_0 + unit * S_3, 7 * S_1 - S_2);
            C := svdResolution ideal(u * S_2 - v^2, u * S_3 - v * S_2, v * S_3 - S_2^2);
            assert(ring C === S and svdStatus() == "numerical" and isHomogeneous C.dd_2);
            assert(degrees C_1 == {{{{2}}, {{2}}, {{2}}}} and degrees C_2 == {{{{3}}, {{3}}}});
            assert(largest(C.dd_1 * C.dd_2) < 1e-13 and largest C.dd_2 > 0.1);
            at := p -> largest (map(S, S, apply(p, c -> c * 1_S))) C.dd_1;
            assert(at {{7 - 56 * unit, 18, 84, 168}} < 1e-9 and at {{1, 2, 3, 4}} > 0.01));
        S = RR[x, y]
        I = ideal(x^2 + 1e-9 * y^2, x^2, x * y)
        print(rank (svdResolution I)_1, rank (svdResolution(I, RelativeError => 1e-6))_1)
        print length svdResolution(coker gens I, LengthLimit => 1)
        print((svdResolution ideal(x^2 + 1e-200 * y^2)).dd_1_(0, 0) == x^2 + 1e-200 * y^2)
    """)
    assert run_macaulay2(tmp_path / "script.m2") == "(3, 2)\n1\ntrue\n"


@pytest.mark.parametrize(
    "name", ["finite_solutions", pytest.param("phc_double_double.txt", marks=pytest.mark.slow)]
)
def test_resolve_reads_a_solvers_file(name, tmp_path):
    path = DATA / "solvers" / name
    succeed([*COMMAND, "resolve", "--points", str(path), "-o", str(tmp_path / "F.json")])
    F, data = load(tmp_path / "F.json"), points(path)
    assert F.betti == betti_table(data) and F.betti.assumed_error == betti_table(data).assumed_error
    assert on_points(F, data.coordinates.astype(complex)) < 1 and F.error_bounds[1] < 1e-6


@pytest.mark.slow
@pytest.mark.macaulay2
def test_resolve_writes_samples_for_macaulay2(tmp_path):
    t = np.random.default_rng(0).normal(size=(200, 1))
    np.savetxt(tmp_path / "cubic.txt", t ** np.arange(1, 4))
    resolve = [*COMMAND, "resolve", "--samples", "cubic.txt", "--affine", "--rtol", "1e-12"]
    succeed([*resolve, "-o", "F.m2"], cwd=tmp_path)
    (tmp_path / "script.m2").write_text(f"""load "F.m2"
        {SIZE}
        at = p -> largest (map(ring F, ring F, apply(p, c -> c * 1_(ring F)))) F.dd_1
        print(rank F_1, rank F_2, largest(F.dd_1 * F.dd_2) < 1e-13)
        print(at {{2, 4, 8, 1}} < 1e-11, at {{1, 4, 8, 1}} < 0.01)
    """)
    assert run_macaulay2("script.m2", cwd=tmp_path) == "(3, 2, true)\n(true, false)\n"


@pytest.mark.slow
def test_resolve_refuses_what_will_not_fit(tmp_path):
    np.savetxt(tmp_path / "X.txt", np.random.default_rng(0).normal(size=(40, 8)))
    resolve = [*COMMAND, "resolve", "--points", "X.txt", "--memory-limit", "0.2", "-o", "F.json"]
    done = run(resolve, cwd=tmp_path)
    assert done.returncode and "terms, needs about" in done.stderr
    assert not (tmp_path / "F.json").exists()


@pytest.mark.parametrize(
    "data",
    [
        points(np.random.default_rng(0).normal(size=(7, 4))),
        points(np.random.default_rng(0).normal(size=(5, 3, 2)) @ [1e-3, 1e-3j], affine=True),
        equations([{(2, 0): 0.1}, {(0, 3): 0.3j}]),
        equations([{(0, 0): 0.1}]),
    ],
    ids=str,
)
def test_files_and_pickles_keep_every_bit(data, tmp_path):
    F = minimal_resolution(data, rtol=1e-12)
    save(F, tmp_path / "F.json")
    for G in load(tmp_path / "F.json"), pickle.loads(pickle.dumps(F)):
        assert (G.betti, G.evidence, G.length) == (F.betti, F.evidence, F.length)
        assert (G.residuals, G.error_bounds) == (F.residuals, F.error_bounds)
        for i in range(1, F.length + 1):
            assert all(map(np.array_equal, G.terms(i), F.terms(i)))
