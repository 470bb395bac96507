import contextlib
import json
import os
import random
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
from helpers import DATA
from scipy import sparse

from m2bridge import k3_surface
from sage_svdcomplex import (
    InputError,
    MatrixComplex,
    SVDComplexError,
    betti_table,
    constant_strands,
    from_macaulay2,
    load,
    plot,
    points,
    random_stanley_reisner,
    save,
    svd_complex,
    to_macaulay2,
)
from sage_svdcomplex.interop.files.options import Options
from sage_svdcomplex.interop.files.readers import read_complex
from sage_svdcomplex.paper.published import EXAMPLE

COMPLEXES = {
    "rational": MatrixComplex({-2: [[Fraction(-(10**5000), 3), 0]], -1: [[0], [7]]}),
    "finite": MatrixComplex([[[5, 7], [0, 1]]], field=9),
    "prime": MatrixComplex([[[5, 7]]], field=2**61 - 1),
    "real": MatrixComplex([[[0.1, -1e-300], [1e300, 0]], np.zeros((2, 0))]),
    "complex": MatrixComplex([[[0.1 - 2j, 3]]]),
    "precise": MatrixComplex([[[Fraction(1, 3), 0, 2]]]).rounded(200),
    "sparse": random_stanley_reisner(9, 10).rounded(),
    "bare": MatrixComplex({}, dimensions={3: 2}),
}
MATRIX = [[1.5, -2.0, 0.0], [4.0, 0.25, 1e-7]]


def read(path, **options):
    return read_complex([path], Options(**options))


@pytest.mark.parametrize("name", COMPLEXES)
def test_complexes_come_back_equal(name, tmp_path):
    for C in COMPLEXES[name], COMPLEXES[name].dual():
        save(C, tmp_path / "C.json")
        assert (load(tmp_path / "C.json"), read(tmp_path / "C.json").precision) == (C, C.precision)


@pytest.mark.macaulay2
@pytest.mark.parametrize("name", [name for name in COMPLEXES if name != "bare"])
def test_macaulay2_source_reads_back_equal(name):
    assert from_macaulay2(to_macaulay2(COMPLEXES[name])) == COMPLEXES[name]


def test_tables_and_strands_come_back_equal(tmp_path):
    tables = [betti_table(k3_surface(3, 3), entry=(2, 3)), betti_table(points(np.eye(3)))]
    for value in [constant_strands(k3_surface(3, 3)), *tables]:
        save(value, tmp_path / "value.json")
        back = load(tmp_path / "value.json")
        assert back == value
        assert getattr(back, "__dict__", None) == getattr(value, "__dict__", None)


def test_files_of_format_1():
    folder = DATA / "formats"
    assert load(folder / "finite-1.json") == COMPLEXES["finite"]
    assert load(folder / "complex-1.json") == COMPLEXES["complex"]
    assert load(folder / "precise-1.json") == COMPLEXES["precise"]
    assert load(folder / "strands-1.json")[3].differential(2).tolist() == [[Fraction(-1, 3)]]
    table = load(folder / "table-1.json")
    assert (table.entries, table.status, table.hilbert_function) == (
        {(1, 2): 3, (2, 3): 2},
        "numerical",
        [1, 3],
    )
    assert (str(table.window), table.margin > 1e6, table.nonminimal[1, 2]) == ("row 1", True, 4)


def test_a_later_format_is_named(tmp_path):
    (tmp_path / "new.json").write_text('{"format": "svdcomplex", "version": 2}')
    with pytest.raises(InputError, match="version 2"):
        load(tmp_path / "new.json")


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    save(COMPLEXES["real"], tmp_path / "C.json")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*C\.json"):
        save(COMPLEXES["finite"], tmp_path / "C.json")
    assert [load(path) for path in tmp_path.iterdir()] == [COMPLEXES["real"]]


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2,0\n4,0.25,1e-7",
        "\ufeff1.5, -2, 0\r\n\r\n4, .25, 1E-07\r\n,,\r\n",
        "sep=;\nMesures d'été;;\nx;y;z\n1,5;\u22122;0\n4;0,25;1e-7\n",
        "# a comment\n  1.5  -2  0\n  4\t0.25   1e-7\n",
        "1,5 -2 0\n4 0,25 1e-7",
        '"x","y","z",\n"1,5","-2","0",\n"4","0,25","1e-7",\n',
        ",0,1,2\n0,1.5,-2,0\n1,4,0.25,1e-7\n",
        "name\tx\ty\tz\np\t3/2\t-2\t+0\nq\t4\t1/4\t1e-7\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_tables_as_people_save_them(text, encoding, tmp_path):
    (tmp_path / "é a.csv").write_bytes(text.encode(encoding))
    assert read(tmp_path / "é a.csv") == MatrixComplex([MATRIX])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,234;2\n3;4,500", "decimals or thousands"),
        ("0,1,2\n1.5,2,3", "header=True"),
        ("1.O,2\n3,4", "line 1: expected a number"),
        ("1,2\n3,4\n5", "line 3"),
        ("1,2,3\n4,,6", "line 2"),
        ("1;2.5\n3;4,5", "line 2.*one decimal mark"),
        ("1,2\n#DIV/0!,4", "line 2"),
        ("1,,2", "line 1"),
        ("1,nan", "NaN"),
        ("x,y\n", "no row of numbers"),
        ("\n", "empty"),
    ],
)
def test_doubtful_tables(text, message, tmp_path):
    (tmp_path / "A.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "A.csv")


def test_options_settle_the_doubt(tmp_path):
    (tmp_path / "A.csv").write_text("0;1\n1,250;2")
    assert read(tmp_path / "A.csv", header=True, decimal_comma=True) == MatrixComplex([[[1.25, 2]]])
    assert read(tmp_path / "A.csv", header=False, decimal_comma=True) == MatrixComplex(
        [[[0, 1], [1.25, 2]]]
    )
    (tmp_path / "A.csv").write_text("(1+2j), 3 - 0.5*ii, 2i")
    assert read(tmp_path / "A.csv") == MatrixComplex([[[1 + 2j, 3 - 0.5j, 2j]]])


@pytest.fixture
def samples(tmp_path):
    """The paper's example in every format: for each, its files."""
    maps = list(map(np.array, EXAMPLE))
    np.savez(tmp_path / "unnamed.npz", *maps)
    np.savez_compressed(tmp_path / "named.npz", A3=maps[2], A1=maps[0], A2=maps[1])
    (tmp_path / "list.json").write_text(json.dumps(EXAMPLE))
    (tmp_path / "dict.json").write_text(
        json.dumps({i: A.astype(str).tolist() for i, A in enumerate(maps, 1)})
    )
    save(MatrixComplex(EXAMPLE), tmp_path / "own.json")
    for i, A in enumerate(maps):
        np.save(tmp_path / f"dense{i}.npy", A)
        sparse.save_npz(tmp_path / f"sparse{i}.npz", sparse.csr_matrix(A))
        scipy.io.mmwrite(tmp_path / f"market{i}.mtx", sparse.coo_matrix(A) if i else A)
        np.savetxt(tmp_path / f"text{i}.csv", A, "%d", ",")
    names = ["unnamed", "named", "list", "dict", "own", "dense", "sparse", "market", "text"]
    return [sorted(tmp_path.glob(f"{name}*")) for name in names]


def test_every_format(samples):
    for paths in samples:
        assert read_complex(paths, Options()) == MatrixComplex(EXAMPLE)


def test_pickles_are_not_loaded(tmp_path):
    np.savez(tmp_path / "A.npz", np.array([[Fraction(1, 2)]]))
    with pytest.raises(InputError, match="NumPy file of numbers"):
        read(tmp_path / "A.npz")


@pytest.mark.parametrize("rounds", [150, pytest.param(3000, marks=pytest.mark.slow)])
def test_damaged_files_raise_only_our_errors(samples, rounds):
    generator, read_back = random.Random(0), 0
    pieces = [
        b"",
        b"-",
        b"9" * 30,
        b"1e999",
        b'"',
        b"[",
        b"]",
        b"null",
        b"{}",
        b",",
        b"\n",
        b"\0",
        b"\xff",
        b"/0",
        b"true",
        b".5",
    ]
    for path, *_ in samples:
        original = path.read_bytes()
        for _ in range(rounds):
            start = generator.randrange(len(original))
            path.write_bytes(
                original[:start]
                + generator.choice(pieces)
                + original[start + generator.choice([0, 1, 1, 4, 999]) :]
            )
            with contextlib.suppress(SVDComplexError):
                assert isinstance(read(path), MatrixComplex)
                read_back += 1
    assert 0 < read_back < rounds * len(samples)


def test_pictures(tmp_path):
    spectra = plot(svd_complex(EXAMPLE), tmp_path / "values.png")
    assert [len(axes.lines[0].get_ydata()) for axes in spectra.axes] == [2, 2, 2]
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in spectra.axes)
    table = betti_table("QQ[x,y]; ideal(x^2 - y^2, x*y)", "schreyer")
    plain, full = (plot(table, tmp_path / "t.svg", cancelled=c).axes[0] for c in (False, True))
    assert "".join(text.get_text() for text in plain.texts) == "11··2·2·1··1"
    assert [text.get_text() for text in full.texts].count("\u22121") == 2
    assert (tmp_path / "values.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="png"):
        plot(svd_complex(EXAMPLE), tmp_path / "values.doc")
