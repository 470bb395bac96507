"""``svdcomplex svd --characteristic``."""

import json

import pytest

from sage_svdcomplex import MatrixComplex, save
from sage_svdcomplex.cli import main

PLANE = "1 2 3\n1 3 4\n1 4 5\n1 5 6\n1 2 6\n2 3 5\n3 4 6\n2 4 5\n3 5 6\n2 4 6\n"


@pytest.fixture
def svd(tmp_path, capsys):
    """The homology, or the message for bad input."""

    def call(name, content, p, *options):
        if isinstance(content, str):
            (tmp_path / name).write_text(content)
        else:
            save(content, tmp_path / name)
        code = main(["svd", str(tmp_path / name), "--json", "--characteristic", str(p), *options])
        out, err = capsys.readouterr()
        assert code == (0 if out else 2)
        return list(json.loads(out)["homology"].values()) if out else err

    return call


def test_the_projective_plane(svd):
    assert svd("plane.txt", PLANE, 2, "--facets") == [1, 1, 1]
    assert svd("plane.txt", PLANE, 3, "--facets") == [1, 0, 0]
    assert svd("plane.txt", PLANE, 0, "--facets") == [1, 0, 0]
    assert svd("point.txt", "7\n", 2, "--facets") == [1]


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("A.csv", "3/2\n", []),
        ("A.sms", "1 1 M\n1 1 3\n0 0 0\n", []),
        ("A.mtx", f"%%MatrixMarket matrix array integer general\n1 1\n{3**50}\n", []),
        ("A.json", "[[6]]", []),
        ("A.m2", "matrix {{3}}", []),
        ("C.json", MatrixComplex([[[3]]]).dual(), []),
        ("strands.json", {4: MatrixComplex([[[3]]])}, ["--strand", "4"]),
    ],
)
def test_every_exact_input(name, content, options, svd):
    assert [svd(name, content, p, *options) for p in (3, 5)] == [[1, 1], [0, 0]]


def test_maps_that_are_a_complex_only_modulo_the_prime(svd):
    assert svd("C.json", "[[[1, 1]], [[1], [1]]]", 2) == [0, 0, 0]
    assert "not a complex" in svd("C.json", "[[[1, 1]], [[1], [1]]]", 3)


def test_what_has_no_reduction(svd):
    assert "1.5 in row 0, column 0" in svd("A.csv", "1.5\n", 2)
    assert "denominator" in svd("A.csv", "1/2\n", 2)
    assert "prime" in svd("A.csv", "1\n", 4)
    assert "over GF(3^2)" in svd("C.json", MatrixComplex([[[3]]], field=9), 2)
    assert svd("C.json", MatrixComplex([[[3]]], field=9), 3) == [0, 0]
