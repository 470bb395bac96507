"""Totals in a spreadsheet, rows in brackets, and signs."""

import mpmath
import pytest

from sage_svdcomplex import InputError, MatrixComplex, points
from sage_svdcomplex.interop.files.readers import Reader

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

EXPECTED = MatrixComplex([[[1, 2], [3, 5]]])


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "A.csv").write_text(text, "utf-8")
        return tmp_path / "A.csv"

    return write


def read(path):
    return Reader().complexes_and_error([path])[0]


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
    with pytest.warns(UserWarning, match="is left out"):
        assert read(file(text)) == EXPECTED


def test_totals_under_another_name_get_a_warning(file):
    with pytest.warns(UserWarning, match="line 3: this row is the sum"):
        assert read(file("p,0.1,2\nq,0.2,5\nRazem,0.3,7\n")).dimension(0) == 3


@pytest.mark.parametrize(
    "text", ["sumac,1,2\ntotally,3,5\n", "1,2,min\n3,5,max\n", "Totals of May\nx,y\n1,2\n3,5\n"]
)
def test_other_labels_are_no_totals(text, file):
    assert read(file(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p,1,2\nq,3,5\nAverage,2,3.5\n", "line 3: the row 'Average' may be a summary"),
        ("x,y,mean\n1,2,1.5\n3,5,4\n", "line 1: the column 'mean' may be a summary"),
        ("year,x,y\n2020,1,2\n2021,3,5\nTotal,4,7\n", "line 4: 'Total' stands below numbers"),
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
    ],
)
def test_rows_in_brackets(text, file):
    assert read(file(text)) == EXPECTED


def test_julias_bare_rows_may_be_affine(file):
    path = file("[1.0, 2.0]\n[-3.5, 5.0e-3]\n")
    assert points(path, affine=True).coordinates.tolist() == [[1, 2, 1], [-3.5, 0.005, 1]]
    with pytest.raises(InputError, match="--affine"):
        points(path)


def test_long_numbers_with_a_plus(file):
    """These reach gmpy2 through mpmath, and some versions of it take no plus."""
    tail = "0" * 29 + "1"
    ((x, y, z),) = points(file(f"+1.{tail},+.5{tail},+2.{tail}+3.{tail}i")).coordinates
    with mpmath.workprec(200):
        errors = x - 1, 10 * (y - 0.5), z.real - 2, z.imag - 3
        assert [float(abs(e)) * 1e30 for e in errors] == pytest.approx([1] * 4, rel=1e-4)
