"""``svdcomplex svd --homology --integral``, and the stored form of its result."""

import json

import pytest
from helpers import DATA

from sage_svdcomplex import InputError, integral_homology, load, save
from sage_svdcomplex.cli import main

PLANE = ["012", "023", "034", "045", "015", "124", "235", "134", "245", "135"]
FIXTURE = DATA / "formats" / "integral-homology-1.json"


@pytest.fixture
def svd(tmp_path, capsys):
    """What is printed, or the message for bad input."""

    def call(name, text, *options):
        (tmp_path / name).write_text(text)
        code = main(["svd", str(tmp_path / name), "--homology", "--integral", *options])
        out, err = capsys.readouterr()
        assert code == (0 if out else 2)
        return out or err

    return call


def test_facets_meshes_and_matrices(svd):
    facets = "".join(" ".join(facet) + "\n" for facet in PLANE)
    assert "H_1 = ZZ/2\n" in svd("plane.txt", facets, "--facets")
    points = "".join(f"{t} {t**2} {t**3}\n" for t in range(6))
    faces = "".join(f"3 {line}\n" for line in facets.splitlines())
    assert "H_1 = ZZ/2\n" in svd("plane.off", f"OFF\n6 10 0\n{points}{faces}")
    found = json.loads(svd("A.csv", f"{3**60},0\n0,3\n0,0\n", "--json"))
    assert (found["homology"]["0"], found["torsion"]["0"]) == (1, ["3", str(3**60)])
    assert "H_0 = ZZ/2\n" in svd("A.txt", "4.000000000000000000e+00 -6.000000000000000000e+00\n")


def test_refusals(svd):
    assert "row 0, column 1" in svd("A.csv", "1,0.5\n")
    assert "row 0, column 1" in svd("A.csv", "1,1.00000000000000000000001\n")
    rounded = ",".join(f"{7**k:g}" for k in range(9, 17))
    assert "all its digits" in svd("A.csv", rounded)
    assert "no --characteristic" in svd("A.csv", "2\n", "--characteristic", "0")
    assert "no --rtol" in svd("A.csv", "2\n", "--rtol", "1e-8")


@pytest.mark.parametrize("name", ["Z.json", "Z.m2", "Z.tex"])
def test_the_result_is_saved(name, svd, tmp_path):
    svd("A.json", f"[[{2**70}, 0], [0, 6]]", "-o", str(tmp_path / name))
    assert load(tmp_path / name).torsion == {0: (2, 3 * 2**70), 1: ()}
    Z = integral_homology({-2: [[10**5000]]})
    save(Z, tmp_path / name)
    assert load(tmp_path / name) == Z


def test_the_stored_form(tmp_path):
    Z = load(FIXTURE)
    assert (Z.homology, Z.torsion) == ({0: 1, 1: 0}, {0: (2, 12), 1: ()})
    (tmp_path / "Z.json").write_text(FIXTURE.read_text().replace('"12"', '"13"'))
    with pytest.raises(InputError, match="no list of invariant factors"):
        load(tmp_path / "Z.json")
