"""What stands around the numbers of a table: passed over on evidence, or asked about."""

import ast
import random
import re

import mpmath
import pytest

from sage_svdcomplex import InputError, MatrixComplex, points
from sage_svdcomplex.interop.files.options import Options
from sage_svdcomplex.interop.files.readers import read_complex

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

EXPECTED = MatrixComplex([[[1, 2], [3, 5]]])


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "A.csv").write_text(text, "utf-8")
        return tmp_path / "A.csv"

    return write


def read(path, **options):
    return read_complex([path], Options(**options))


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y\np,1,2\nq,3,5\nTotal,4,7\n",
        "p;1;2\nq;3;5\n\nSumme:;4;7\n",
        ",x,y\n,1,2\n,3,5\nTOTAL,4,7\n",
        "1 2\n3 5\nGrand Total 4 7\n",
        "id,x,y\n1,1,2\n2,3,5\nSum,4,7\n",
        "p,1,2\nSubtotal,1,2\nq,3,5\nTotal,=SUM(B1:B3),\n",
        "x,y,Total\n1,2,3\n3,5,8\n",
        "name,x,y,Row sums\np,1,2,3\nq,3,5,8\nΣ,4,7,11\n",
    ],
)
def test_totals_are_left_out(text, file):
    assert read(file(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("NO,NO2,O2\n1,1,0\n1,2,2\n", [[1, 1, 0], [1, 2, 2]]),
        (
            "sample,a,b,total nitrogen\nA,1,0,0\nB,0,1,0\nC,0,0,1\n",
            [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
        ),
        ("firm,a,b\nShell,1,0\nTotal SA,0,1\nBP,2,0\n", [[1, 0], [0, 1], [2, 0]]),
        ("p,a,b\nA,1,0\nB,0,1\nC,1,1\n", [[1, 0], [0, 1], [1, 1]]),
        ("a,b,c\n1,2,3\n3,5,8\n", [[1, 2, 3], [3, 5, 8]]),
        ("name,x,y\nfirst,1,0\n#3,0,1\nlast,2,0\n", [[1, 0], [0, 1], [2, 0]]),
        ("#1,1,2\n#2,3,5\n", [[1, 2], [3, 5]]),
        ("1,2\n#7,7\n3,5 # checked\n", [[1, 2], [3, 5]]),
        ('"x" "y"\n"1" 1.5 3\n"2" 2 4\n"3" 5 10\n', [[1.5, 3], [2, 4], [5, 10]]),
        ('"","V1","V2"\n"4",1,2\n"9",3,5\n', [[1, 2], [3, 5]]),
        ("id,x,y\n1.0,1,2\n2.0,3,5\n", [[1, 2], [3, 5]]),
        ("x,y,id\n1,2,0\n3,5,1\n0,0,2\n", [[1, 2], [3, 5], [0, 0]]),
        ("id,x,y,notes\n1,1,2,\n2,3,5,\n", [[1, 2], [3, 5]]),
        ("id,x,y,\n1,1,2,good\n2,3,5,\n", [[1, 2], [3, 5]]),
        ("V1 V2\n1 1 2\n2 3 5\n", [[1, 2], [3, 5]]),
        ("   0  1\n0  1  2\n1  3  5\n", [[1, 2], [3, 5]]),
        ("# id x y\n0 1 2\n1 3 5\n", [[1, 2], [3, 5]]),
        (",2020,2021\np,1,2\nq,3,5\n", [[1, 2], [3, 5]]),
        ("Run 7 of May\n1 2\n3 5\nSource: our own\n", [[1, 2], [3, 5]]),
        ("| x | y |\n|---|---|\n| 1 | 2 |\n| 3 | 5 |\n", [[1, 2], [3, 5]]),
        ("p,0.33,1\nq,0.33,1\nTotal,0.67,2\n", [[0.33, 1], [0.33, 1]]),
        ("2 4\n1 1 1 1\n0 1 3 4\n", [[1, 1, 1, 1], [0, 1, 3, 4]]),
        ("2\n1 2\n3 5\n", [[1, 2], [3, 5]]),
        ("1,2,3\n4,5,6\n7,8,9\n", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("0,1\n1,0\n", [[0, 1], [1, 0]]),
        ("1 2\n2 4\n", [[1, 2], [2, 4]]),
        ("1 1 1\n2 4 8\n3 9 27\n", [[1, 1, 1], [2, 4, 8], [3, 9, 27]]),
        ("t,y\n1,0.5\n2,0.25\n3,1.5\n", [[1, 0.5], [2, 0.25], [3, 1.5]]),
        ("1.5D+00 2.5*^1\n", [[1.5, 25]]),
    ],
)
def test_evidence_settles_the_layout(text, rows, file):
    assert read(file(text)) == MatrixComplex([rows])


@pytest.mark.parametrize(
    ("text", "without", "whole"),
    [
        ("0,1,2\n1,2,4\n2,4,8\n", (2, 3), (3, 3)),
        ("2020;2021\n5;7\n1;1\n", (2, 2), (3, 2)),
        ("name,5,10\np,1,2\nq,3,5\n", (2, 2), (3, 2)),
        ("My matrix\n2 2\n1 0\n0 1\n", (2, 2), (3, 2)),
        ("2 2\n1 0\n0 1\n", (2, 2), (3, 2)),
        ("p,0.1,2\nq,0.2,5\nRazem,0.3,7\n", (2, 2), (3, 2)),
        ("p,1,2\nq,3,5\n,4,7\n", (2, 2), (3, 2)),
        ("p,1,2\nq,3,5\nTotal,4,8\n", (2, 2), (3, 2)),
        ("p,1,2\nq,3,5\nAverage,2,3.5\n", (2, 2), (3, 2)),
        ("Shell,1,0\nBP,0,1\nTotal SA,1,1\n", (2, 2), (3, 2)),
        ("p,1,2\n%fat,0,1\nq,3,5\n", (2, 2), (3, 2)),
        ("x,y,mean\n1,2,1.5\n3,5,4\n", (2, 2), (2, 3)),
        ("x,y,total\n1,2,4\n3,5,4\n", (2, 2), (2, 3)),
        ("x,y,label\n1.5,2,0\n3,4,1\n", (2, 2), (2, 3)),
        (",x,y\n4,1,2\n9,3,5\n", (2, 2), (2, 3)),
        ("id,x,y\n101,1,2\n205,3,5\n", (2, 2), (2, 3)),
        ("NO,NO2,O2\n1,1,0\n2,2,2\n", (2, 2), (2, 3)),
        ("year,x,y\n2020,1,2\n2021,3,5\nTotal,4,7\n", (2, 2), (2, 3)),
        ("1 0.5 0.25\n2 1.5 0.75\n3 2.5 0.5\n", (3, 2), (3, 3)),
    ],
)
def test_a_doubt_names_an_option_for_each_reading(text, without, whole, file):
    with pytest.raises(InputError, match="say which") as caught:
        read(file(text))
    ways = re.findall(r"\((\w+)=([^)]+)\)", str(caught.value))
    shapes = [read(file(text), **{key: ast.literal_eval(x)}).maps[0].shape for key, x in ways]
    assert shapes == [without, whole]


def test_no_dress_changes_the_numbers(file):
    """Random matrices as pandas, R and spreadsheets save them are read right, or asked about."""
    generator = random.Random(0)
    asked = 0
    for _ in range(400):
        m = generator.randint(2, 6)
        n = generator.randint(2, 5)
        rows = [[generator.randint(-9, 9) for _ in range(n)] for _ in range(m)]
        cells = [list(map(str, row)) for row in rows]
        header = generator.choice([None, [f"V{j}" for j in range(n)]])
        index = generator.choice([None, "p{}", *(["{}", '"{}"'] if header else [])])
        if index:
            cells = [[index.format(k), *row] for k, row in enumerate(cells, 1)]
            header = header and [*generator.choice([[], ["id"]]), *header]
            if generator.random() < 0.5:
                cells.append(["Total", *(str(sum(column)) for column in zip(*rows, strict=True))])
        lines = [header, *cells] if header else cells
        text = "\n".join(map(generator.choice(",;\t ").join, lines))
        try:
            C = read(file(generator.choice(["", "Measured in May 2024\n"]) + text))
        except InputError as error:
            assert "say which" in str(error), text
            asked += 1
        else:
            assert C.maps[0].tolist() == rows, text
    assert asked < 8


def test_a_header_of_words_is_the_header(file):
    for text in "alpha beta\n1 2\n3 5\n", "x,y\n1,2\n3,5\n":
        assert read(file(text), header=True) == EXPECTED


def test_columns_by_name_or_number(file):
    path = file("day,y,note,x\n2024-05-01,2,7,1\n2024-05-02,5,,3\n")
    assert read(path, columns="x,2") == read(path, columns=["x", "y"]) == EXPECTED
    assert points(path, affine=True, columns="x,y").names == ("x", "y")
    with pytest.raises(InputError, match="from 1 to 4, or one of day, y"):
        read(path, columns="z")


@pytest.mark.parametrize(
    "text", ["x,y\n0,1\n1,0\n0,-1\n3,4\n2,7\n", "lon lat\n1 2\n3 5\n", "1,2,2\n0.5,1,1\n0,0,1\n"]
)
def test_points_that_may_be_affine_are_asked_about(text, file):
    with pytest.raises(InputError, match=r"affine=True.*affine=False"):
        points(file(text))
    assert points(file(text), affine=True).affine


def test_points_that_are_plainly_projective_are_not(file):
    assert repr(points(file("x0,x1\n0,1\n1,0\n"))) == "2 points in P^1"
    assert points(file("u,v,w\n0,1,1\n1,0,1\n")).names == ("u", "v", "w")


@pytest.mark.parametrize(
    "text", ["sumac,1,2\ntotally,3,5\n", "1,2,min\n3,5,max\n", "Totals of May\nx,y\n1,2\n3,5\n"]
)
def test_other_labels_are_no_totals(text, file):
    assert read(file(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("New York City 1 2\nBoston 3 5\nAlbany 0 1\n", "line 1"),
        ("p,n/a,oops,3\nq,1,2,4\nr,0,5,1\n", "line 1"),
        (",2,7\n3,-5,1\n4,0,12\n15,6,2\n", "line 1"),
        ("1;2\n1.500;6\n", "line 2: the point in 1.500.*decimal_comma=False"),
        ("x,y,z\n1,2,\n3,5,\n", "'z' has no values"),
        ("1 ± 0.1\n3 ± 0.2\n", "line 1"),
        ("row,col,value\n1,1,5\n1,2,7\n2,2,3\n", "entries of a matrix"),
        ("NA,NA\n1,2\n3,5\n", "line 1"),
        ("1,2\n3,5\nNA,NA\n", "line 3"),
        ("p,1,2\nq,3,5\nr,,\n", "line 3"),
        ("1,sqrt(2)\n3,sqrt(5)\n", "line 1"),
        ("3 3 3\n1 1 5\n2 2 7\n3 1 4\n", "list of entries"),
        ("[1, 2]\n[3, 5\n", "line 2"),
        ("[1, 2]\n[3, …, 5]\n", "line 2"),
    ],
)
def test_doubts(text, message, file):
    with pytest.raises(InputError, match=message):
        read(file(text))


@pytest.mark.parametrize(
    "text",
    [
        "[1, 2]\n[3, 5]\n",
        "[1 2]\n[3 5]",
        " Int32[1, 2],\n Int32[3, 5]",
        "[1 2; 3 5]",
        "[1;2]\n[3;5]",
        "A = [1 2\n     3 5];",
        "[[1 2]\n [3 5]]",
        "array([[1, 2],\n       [3, 5]])",
        "{{1, 2}, {3, 5}}",
    ],
)
def test_rows_in_brackets(text, file):
    assert read(file(text)) == EXPECTED


def test_julias_bare_rows_may_be_affine(file):
    path = file("[1.0, 2.0]\n[-3.5, 5.0e-3]\n")
    assert points(path, affine=True).coordinates.tolist() == [[1, 2, 1], [-3.5, 0.005, 1]]
    with pytest.raises(InputError, match="affine=True"):
        points(path)


def test_long_numbers_with_a_plus(file):
    """These reach gmpy2 through mpmath, and some versions of it take no plus."""
    tail = "0" * 29 + "1"
    ((x, y, z),) = points(file(f"+1.{tail},+.5{tail},+2.{tail}+3.{tail}i")).coordinates
    with mpmath.workprec(200):
        errors = x - 1, 10 * (y - 0.5), z.real - 2, z.imag - 3
        assert [float(abs(e)) * 1e30 for e in errors] == pytest.approx([1] * 4, rel=1e-4)
