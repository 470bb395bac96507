"""Matrix Market and SMS."""

import itertools
import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.io
from helpers import array
from scipy import sparse

from sage_svdcomplex import InputError, MatrixComplex, points, svd_homology
from sage_svdcomplex.interop.files.options import Options
from sage_svdcomplex.interop.files.readers import read_complex, read_facets

TRIANGLE = "3 3 M\n1 1 -1\n1 2 1\n2 2 -1\n2 3 1\n3 1 1\n3 3 -1\n0 0 0\n"


def market(kind, body):
    return f"%%MatrixMarket matrix {kind}\n" + body.replace("|", "\n") + "\n"


@pytest.fixture
def read(tmp_path):
    def call(text, name="A.txt", precision=None):
        (tmp_path / name).write_text(text)
        return read_complex([tmp_path / name], Options(), precision)

    return call


@pytest.mark.parametrize(
    ("layout", "field", "symmetry"),
    [
        kind
        for kind in itertools.product(
            ["array", "coordinate"],
            ["integer", "real", "complex", "pattern"],
            ["general", "symmetric", "skew-symmetric", "hermitian"],
        )
        if kind[:2] != ("array", "pattern")
        and (kind[1], kind[2]) != ("pattern", "skew-symmetric")
        and (kind[2] != "hermitian" or kind[1] == "complex")
    ],
)
def test_every_kind_as_scipy_writes_it(layout, field, symmetry, tmp_path):
    B = np.array([[1, 0, 3], [4, 5, 0], [7, -8, 0]])
    B = {"real": B / 4, "complex": B + 0.5j * B[::-1]}.get(field, B)
    mirrored = {"symmetric": B + B.T, "skew-symmetric": B - B.T, "hermitian": B + B.conj().T}
    A = mirrored.get(symmetry, B[:2])
    A = (A != 0).astype(int) if field == "pattern" else A
    stored = A if layout == "array" else sparse.coo_matrix(A)
    scipy.io.mmwrite(tmp_path / "A.mtx", stored, field=field, symmetry=symmetry)
    C = read_complex([tmp_path / "A.mtx"], Options())
    assert array(C.maps[0]).tolist() == A.tolist()
    assert C.precision == (None if field in ("integer", "pattern") else 53)


@pytest.mark.parametrize(
    ("text", "rank"),
    [
        (market("coordinate pattern general", "2 2 4|1 1|1 2|2 1|2 2"), 1),
        (market("array integer general", f"2 2|{10**20}|{10**20 + 1}|1|1"), 2),
        (market("coordinate integer symmetric", f"2 2 3|1 1 1|1 2 {2**63}|2 2 {2**126}"), 1),
        (market("coordinate integer skew-symmetric", f"2 2 1|2 1 {-(2**63)}"), 2),
        (market("coordinate rational general", "2 2 4|1 1 1/3|1 2 1|2 1 1|2 2 +3"), 1),
        ("% title\n" + market("coordinate integer general", "3 3 1|2 2 5")[:-1], 1),
        (market("Coordinate Integer General", "3 2 0")[1:], 0),
        (TRIANGLE, 2),
        (f"2 2 M\n1 1 {10**30}\n1 2 1\n2 1 1\n2 2 1/{10**30}\n0 0 0", 1),
        ("2 5 M\n0 0 0\n", 0),
    ],
)
def test_exact_entries_give_a_proof(text, rank, read):
    result = svd_homology(read(text))
    assert (result.ranks[1], result.status) == (rank, "proved")


def test_sms(read):
    assert svd_homology(read(TRIANGLE, "triangle.sms")).homology == {0: 1, 1: 1}
    assert read("1 2 M\n1 2 -2/3\n0 0 0") == MatrixComplex([[[0, Fraction(-2, 3)]]])
    assert array(read("1 2 R\n1 1 3\n1 2 0.5\n0 0 0").maps[0]).tolist() == [[3.0, 0.5]]
    assert read("1 2 M\n3 4 F\n") == MatrixComplex([[[1, 2], [3, 4]]])
    with pytest.raises(InputError, match="the letter M"):
        read("1 2\n3 4\n", "A.sms")


def test_long_numbers_keep_their_digits(read):
    C = read(market("array real general", f"2 1|+{10**20 + 1}|+1.{'0' * 29}1"), precision=200)
    with mpmath.workprec(200):
        assert C.maps[0][0, 0] == 10**20 + 1
        assert abs(C.maps[0][1, 0] - 1 - mpmath.mpf("1e-30")) < 1e-50


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (market("array real symmetric", "2 2|1|2"), "cut short.*should list 3, and 2 follow"),
        (market("array integer skew-symmetric", "2 2|0|1|0"), "too many entries"),
        (market("array real general", "99999999 99999999|1"), "cut short"),
        (market("coordinate real general", "2 2 2|1 1 1"), "cut short"),
        (market("coordinate pattern general", "2 2 1|1 1|2 2"), "too many entries"),
        (market("coordinate real symmetric", "2 2 3|1 1 1.5|2 1 2|1 2 2"), "line 5.*one triangle"),
        (market("coordinate complex hermitian", "2 2 2|1 2 1 1|2 1 1 -1"), "one triangle"),
        (market("coordinate pattern general", "2 2 2|1 1|1 1"), "line 4.*twice; see line 3"),
        (market("coordinate integer general", "2 2 1|0 1 1"), "line 3.*counting from 1"),
        (market("coordinate integer general", "2 2 1|1 3 1"), "outside a 2 x 2"),
        (market("coordinate integer symmetric", "3 2 1|1 1 1"), "must be square"),
        (market("coordinate real skew-symmetric", "2 2 1|1 1 1"), "diagonal"),
        (market("array complex hermitian", "1 1|1 1"), "diagonal"),
        (market("coordinate integer general", "2 2 1|1 1 1.5"), "line 3.*one integer value"),
        (market("coordinate complex general", "2 2 1|1 1 1.5"), "line 3.*one complex value"),
        (market("coordinate pattern general", "2 2 1|1 1 7"), "line 3"),
        (market("coordinate real general", "2 2|1 1 1"), "rows, columns and entries"),
        (market("coordinate real general", "1 1 1|1 1 1e999"), "infinity"),
        (market("coordinate real", "1 1 0"), "expected general or symmetric"),
        (market("array pattern general", "1 1"), "pattern"),
        (TRIANGLE.removesuffix("0 0 0\n"), "breaks off"),
        (TRIANGLE + TRIANGLE[6:], "line 9: the file goes on"),
        (TRIANGLE.replace("3 3 -1", "3 1 -1"), "twice"),
        (TRIANGLE.replace("3 3 M", "3 2 M"), "outside"),
    ],
)
def test_the_message_names_the_cause(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    ["2 2 M\n1 2 3\n2 1 4\n0 0 0", market("coordinate integer general", "2 2 2|1 2 3|2 1 4")],
)
def test_a_list_of_entries_is_not_taken_for_a_table(text, tmp_path):
    (tmp_path / "A").write_text(text)
    assert points(tmp_path / "A").coordinates.tolist() == [[0, 3], [4, 0]]
    with pytest.raises(InputError, match="entries of a matrix"):
        read_facets(tmp_path / "A", Options())


@pytest.mark.parametrize(
    "head", ["9000 9000 M", market("coordinate integer general", "9000 9000 N")]
)
def test_memory_is_a_small_multiple_of_the_file(head, tmp_path):
    count = 150_000
    places = np.random.default_rng(0).choice(9000**2, count, replace=False)
    rows, columns = np.divmod(places, 9000)
    lines = "".join(f"{i + 1} {j + 1} {j % 7 + 1}\n" for i, j in zip(rows, columns, strict=True))
    text = head.replace(" N", f" {count}") + "\n" + lines + "0 0 0\n" * head.endswith("M")
    (tmp_path / "A").write_text(text)
    tracemalloc.start()
    (A,) = read_complex([tmp_path / "A"], Options()).maps
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (A.to_scipy() != sparse.coo_matrix((columns % 7 + 1, (rows, columns)), A.shape)).nnz == 0
    assert peak < 10 * len(text)
