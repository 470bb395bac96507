import json
import re

import numpy as np
import pexpect
import pytest
from helpers import CASES, COMMAND, DATA, run

from sage_svdcomplex import constant_strands, load, perturb, random_complex, save
from sage_svdcomplex.cli import main
from sage_svdcomplex.paper import checks, published

CUBES = DATA / "cases" / "five_cubes.m2"


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return call


def test_json(cli):
    code, out, err = cli(
        "betti",
        CUBES,
        "--json",
        "--method",
        "schreyer",
        "--certify",
        "--output",
        "t.json",
        "--plot",
        "t.png",
    )
    reply = json.loads(out)
    assert (code, err, reply["status"], reply["method"]) == (0, "", "proved", "schreyer")
    assert (
        {(i, d): n for i, d, n in reply["betti"]} == load("t.json").entries == CASES["five_cubes"]
    )


@pytest.mark.parametrize(
    ("arguments", "totals"),
    [
        ("--k3 6 6 -1/2 1 --nonminimal --length-limit 3", "1 55 359 1211"),
        ("--veronese 2 2 --characteristic 2", "1 6 8 3"),
        ("--gorenstein 3 3 3 --seed 2", "1 5 5 1"),
        ("--stanley-reisner a,b b,c c,a", "1 1"),
        ("--k3 3 3 --row 1", "10 16"),
    ],
)
def test_families(cli, arguments, totals):
    assert cli("betti", *arguments.split())[1].splitlines()[1].split()[1:] == totals.split()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S = QQ[x,y]\nideal(x^2 + y)", "homogeneous"),
        ("S = QQ[x,y]/(x*y)\nideal x", "quotient ring"),
        ("S = QQ[x,y]\nideal(x,, y))", r"in\.m2, line 2"),
        ("", "empty"),
        ("S = QQ[x,y]\n42", "ideal or a module"),
    ],
)
def test_bad_files_get_one_line_and_code_2(cli, tmp_path, text, message):
    (tmp_path / "in.m2").write_text(text)
    code, out, err = cli("betti", "in.m2")
    assert (code, out) == (2, "")
    assert re.fullmatch(f"svdcomplex: .*{message}.*\n", err)


def test_other_exit_codes(cli, monkeypatch):
    np.savetxt("A.csv", np.diag([1, 3e-8]), delimiter=",")
    assert cli("svd", "A.csv", "--atol", "1e-8")[0] == 3
    assert cli("svd", "absent.npz")[0] == cli("svd", "A.csv", "--output", "A.csv")[0] == 2
    assert cli("betti", CUBES, "--timeout", 0)[0] == 1
    monkeypatch.setenv("M2BRIDGE_EXECUTABLE", "/nonexistent")
    assert cli("betti", "--points", "A.csv")[0] == 0
    code, _, err = cli("betti", CUBES)
    assert (code, "pip install" in err) == (1, True)
    code, out, _ = cli("doctor")
    assert (code, "broken" in out) == (1, True)


def test_accents_in_an_ascii_locale(tmp_path):
    (tmp_path / "idée.m2").write_text("-- idée\nQQ[x]; ideal x", "utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert "total: 1 1" in run([*COMMAND, "betti", tmp_path / "idée.m2"], env=ascii_only).stdout


def test_doctor(cli):
    code, out, _ = cli("doctor")
    assert code == 0
    assert re.search(r"version 1\.\d+.*nonminimal engine for primes", out)


def test_points(cli):
    X = np.random.default_rng(0).standard_normal((5, 3))
    np.save("X.npy", X)
    np.savetxt("X.csv", X, delimiter=",")
    for name in "X.npy", "X.csv":
        reply = json.loads(cli("betti", "--points", name, "--rtol", "1e-10", "--json")[1])
        assert reply["betti"] == [[0, 0, 1], [1, 2, 1], [1, 3, 2], [2, 4, 2]]


def test_svd(cli):
    np.savez("C.npz", *published.EXAMPLE)
    reply = json.loads(cli("svd", "C.npz", "--json", "--method", "laplacian", "--plot", "C.pdf")[1])
    assert reply["singular_values"]["2"] == pytest.approx([114.08, 47.193], rel=1e-4)
    assert cli("svd", "C.npz", "--pseudoinverse", "--output", "P.json")[0] == 0
    assert load("P.json").differential(0).tolist() == published.PSEUDOINVERSE
    save(constant_strands(CUBES), "strands.json")
    assert "--strand" in cli("svd", "strands.json")[2]
    assert (
        json.loads(cli("svd", "strands.json", "--strand", 7, "--homology", "--json")[1])[
            "homology"
        ]["3"]
        == 10
    )


def test_progress_shows_on_a_terminal_only():
    arguments = ["betti", "--k3", "6", "6", "--method", "koszul"]
    shown = pexpect.spawn(COMMAND[0], COMMAND[1:] + arguments, timeout=120, encoding="utf-8").read()
    assert re.search(r"ranks .*%.* left", shown)
    assert run(COMMAND + arguments).stderr == "proved, by the koszul route\n"


def test_the_paper(cli):
    code, out, _ = cli("paper")
    assert (code, "MISMATCH" in out) == (0, False)


def test_a_mismatch_with_the_paper_fails(cli, monkeypatch):
    first = list(checks.checks(full=False))[:1]
    monkeypatch.setattr("sage_svdcomplex.cli.paper.checks", lambda full: first)
    monkeypatch.setattr(published, "SINGULAR_VALUES", "1 2 3")
    assert cli("paper")[0] == 1


@pytest.mark.slow
def test_the_whole_paper(cli):
    code, out, _ = cli("paper", "--full")
    assert (code, "100 right, 0 wrong" in out) == (0, True)


ONE, NEAR = "1." + "0" * 48, "1." + "0" * 29 + "1" + "0" * 18
LONG_DIGITS = {
    "A.csv": f"{ONE},{ONE}\n{ONE},{NEAR}\n",
    "short.csv": f"1;1\n1;{NEAR.replace('.', ',')}\n",
    "complex.csv": f"1 1i\n1 {NEAR}i\n",
    "A.json": f"[[1.0, 1], [1, {NEAR}]]",
    "strings.json": f'[[1.0, 1], [1, "{NEAR}"]]',
    "A.mtx": f"%%MatrixMarket matrix array real general\n2 2\n1\n1\n1\n{NEAR}\n",
    "hermitian.mtx": "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n"
    f"1 1 1 0\n2 1 0.6 0.8\n2 2 {NEAR} 0\n",
}


@pytest.mark.parametrize("name", LONG_DIGITS)
def test_no_reader_cuts_the_digits_that_are_asked_for(cli, tmp_path, name):
    (tmp_path / name).write_text(LONG_DIGITS[name])
    for bound in [], ["--rtol", 1e-45]:
        reply = json.loads(cli("svd", name, "--json", "--precision", 200, *bound)[1])
        assert reply["singular_values"]["1"] == pytest.approx([2, 5e-31], rel=1e-9, abs=0)
    for options, rank in [((), 2), (("--rtol", 1e-45), 2), (("--rtol", 1e-9), 1)]:
        assert json.loads(cli("svd", name, "--json", *options)[1])["ranks"] == {"1": rank}
    code, _, err = cli("svd", name, "--rtol", 1e-45, "--precision", 53)
    assert (code, "precision of 167 bits" in err) == (2, True)


def test_typed_decimals_get_the_bits_that_a_bound_needs(cli, tmp_path):
    (tmp_path / "A.txt").write_text("0.1 0.3\n0.3 0.9\n")
    reply = json.loads(cli("svd", "A.txt", "--json", "--precision", 200, "--rtol", 1e-45)[1])
    assert reply["ranks"] == {"1": 1}


def test_more_bits_do_not_make_the_rounding_of_doubles_a_singular_value(cli):
    np.savetxt("A.txt", np.outer([1, 1 / 3], [1 / 7, 0.3]))
    np.save("A.npy", 1 + np.diag([0, 2.0**-56]).astype(np.longdouble))
    assert json.loads(cli("svd", "A.txt", "--json", "--precision", 200)[1])["ranks"] == {"1": 1}
    has_long_doubles = np.finfo(np.longdouble).nmant > 56
    reply = json.loads(cli("svd", "A.npy", "--json", "--precision", 200, "--rtol", 1e-30)[1])
    assert reply["ranks"] == {"1": 1 + has_long_doubles}


def test_affine_points_and_samples(cli):
    t = np.arange(30.0)
    np.savetxt("X.csv", np.column_stack([np.cos(t), np.sin(t)]), "%.8f", ",")
    code, out, err = cli("betti", "--samples", "X.csv", "--affine")
    assert (code, "total: 1 1" in out, "sought through degree" in out) == (0, True, True)
    assert re.search(r"assumed error: rounding to 8 decimal places\n.*30 affine points", err)
    reply = json.loads(cli("betti", "--points", DATA / "solvers" / "main_data", "--json")[1])
    assert (reply["hilbert_function"], "Bertini" in reply["assumed_error"]) == ([1, 3, 5, 6], True)
    assert cli("betti", "--k3", 3, 3, "--affine")[0] == 2


def test_facets(cli, tmp_path):
    (tmp_path / "sphere.txt").write_text("1 2 3\n1 2 4\n1 3 4\n2 3 4\n")
    assert "homology 1 0 1" in cli("svd", "--facets", "sphere.txt")[1]
    assert json.loads(cli("betti", "--facets", "sphere.txt", "--json")[1])["betti"][1] == [1, 4, 1]
    code, _, err = cli("svd", "sphere.txt")
    assert (code, "(--facets)" in err, "(--no-facets)" in err) == (2, True, True)
    assert "dimension 4 3" in cli("svd", "sphere.txt", "--no-facets")[1]


def test_the_rounding_of_a_matrix_is_its_bound(cli):
    np.savetxt("A.csv", np.outer([1, 1 / 3, 1 / 7], [1 / 9, 0.3, 2 / 3]), "%.6f", ",")
    reply = json.loads(cli("svd", "A.csv", "--json")[1])
    assert (reply["ranks"], reply["assumed_error"]) == ({"1": 1}, "rounding to 6 decimal places")
    assert json.loads(cli("svd", "A.csv", "--json", "--rtol", 0)[1])["ranks"]["1"] > 1
    for k, A in enumerate(perturb(random_complex([1, 1, 1], [2, 2]), 1e-5).maps):
        np.savetxt(f"B{k}.csv", A, "%.10f", ",")
    reply = json.loads(cli("svd", "B0.csv", "B1.csv", "--json")[1])
    assert (reply["ranks"], "products" in reply["assumed_error"]) == ({"1": 2, "2": 2}, True)


def test_an_undecided_rank_is_still_drawn(cli, tmp_path):
    np.savetxt("A.csv", np.diag([1, 3e-8]), delimiter=",")
    np.savetxt("X.csv", [[1, 0, 0], [0, 1, 0], [1, 1, 1], [1, 1, 1 + 2e-7]], delimiter=",")
    assert cli("svd", "A.csv", "--atol", "1e-8", "--plot", "A.svg")[0] == 3
    assert cli("betti", "--points", "X.csv", "--rtol", "1e-8", "--plot", "X.svg")[0] == 3
    assert all("in doubt" in (tmp_path / name).read_text() for name in ("A.svg", "X.svg"))
