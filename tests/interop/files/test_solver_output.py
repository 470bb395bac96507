"""Solutions, facets and rounded numbers in text.

In ``data/solvers`` the phc files were written by PHCpack 2.4.86. The others follow the layouts of
Bertini 1 and HomotopyContinuation.jl 2. Each has six points of a conic.
"""

import contextlib
import random

import numpy as np
import pytest
from helpers import DATA

from sage_svdcomplex import InputError, SVDComplexError, betti_table, points, samples
from sage_svdcomplex.interop.files.options import Options
from sage_svdcomplex.interop.files.readers import read_complex, read_facets, read_points

SOLVERS = {path.name: path.read_text("utf-8") for path in sorted((DATA / "solvers").iterdir())}
ON_CONIC = {(0, 0): 1, (1, 2): 1, (1, 3): 1, (2, 5): 1}
CIRCLE = np.column_stack([np.cos(np.arange(6)), np.sin(np.arange(6))])

SPHERE = [[1, 2, 3], [1, 2, 4], [1, 3, 4], [2, 3, 4]]
FACETS = {
    "plain": "1 2 3\n1 2 4\n1 3 4\n2 3 4\n",
    "indexed": ",0,1,2\n0,1,2,3\n1,1,2,4\n2,1,3,4\n3,2,3,4\n",
    "floats": "# sphere\nu;v;w\n1.0;2.0;3.0\n1;2;4\n1;3;4\n2;3;4e0\n",
    "lists": "sphere = [[1,2,3], [1,2,4],\n [1,3,4], [2,3,4]];",
    "braces": "{1 2 3}\n{1 2 4}\n{1 3 4}\n{2 3 4}",
    "off": "OFF\n5 4 0\n" + "0.5 0 1\n" * 5 + "3 1 2 3\n3 1 2 4\n3 1 3 4\n3 2 3 4 255 0 0\n",
    "obj": "o ball\n" + "v 0.5 0 1\n" * 4 + "f 1/1 2/2 3/3\nf 1//2 2 4\nf 1 3 -1\nf 2 3 4\n",
}


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "data").write_bytes(text.encode(encoding))
        return tmp_path / "data"

    return write


@pytest.mark.parametrize("name", SOLVERS)
def test_each_layout(name, file):
    data = points(file(SOLVERS[name]))
    assert (repr(data), betti_table(data).entries) == ("6 affine points in P^2", ON_CONIC)
    again = points(file("\n" + SOLVERS[name].replace("\n", " \r\n"), "utf-16"))
    assert (again.coordinates == data.coordinates).all()
    with pytest.raises(InputError, match="--points"):
        read_complex([file(SOLVERS[name])], Options())


def test_the_values_and_the_estimates(file):
    x, y, _ = points(file(SOLVERS["phc_input.txt"])).coordinates.T
    assert abs(x**3 - 2 * x * y + y**3 - 7).max() < 1e-12
    assert betti_table(points(file(SOLVERS["phc_double_double.txt"]))).margin > 1e25
    table = betti_table(points(file(SOLVERS["main_data"])))
    assert table.assumed_error == "the estimates of Bertini, up to 6e-13"
    with pytest.warns(UserWarning, match="far below what the file suggests"):
        betti_table(points(file(SOLVERS["finite_solutions"])), rtol=5e-13)


def test_where_bertini_is_projective(file):
    text = SOLVERS["main_data"].replace("variable_group", "hom_variable_group")
    assert repr(points(file(text))) == "6 points in P^1"
    with pytest.raises(InputError, match="product of spaces"):
        points(file(text.replace("END;", "variable_group z;")))
    normalized = file("2\n\n1 0\n0.5 0.25\n\n-0.5 0\n1 0\n")
    with pytest.raises(InputError, match=r"line 3.*affine=False"):
        points(normalized)
    assert repr(points(normalized, affine=False)) == "2 points in P^1"


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("phc_input.txt", "==\nsolution 3", "at infinity ==\nsolution 3"),
        ("main_data", "3.000000000000000e-13", "infinity"),
        ("julia_results.txt", ":success", ":at_infinity"),
    ],
)
def test_paths_that_diverged_are_left_out(name, old, new, file):
    assert len(points(file(SOLVERS[name].replace(old, new, 1))).coordinates) == 5


@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "julia_results.txt"])
def test_a_file_that_breaks_off_is_refused(name, file):
    lines = SOLVERS[name].rstrip().split("\n")
    for length in range(len(lines) // 2, len(lines) - 7):
        with pytest.raises(InputError, match=r"line \d+"):
            points(file("\n".join(lines[:length])))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2\n\n1 2\n3 4\n\n5 6\n", "line 6: a solution with 1 coordinates"),
        ("2\n\n1 2\n\n3 x\n", "line 5: expected a real and an imaginary part"),
        ("2\n\n1 2\n\n3 nan\n", "line 5"),
        ("3\n0\n11\n52\n7.5e-01 -1.0e+00\n", "main_data"),
        ("Number of variables: 3\n\n----DIMENSION 2----\n", "line 3: these are witness points"),
        ("2-element Vector{Vector{Float64}}:\n [1.0, 2.0  …  3.0]\n", "line 2.*print all"),
        ("[[1.0, 2.0], [3.0, 4.0]]", "affine=True"),
        (SOLVERS["phc_input.txt"].replace("THE SOL", "START SOL"), "start solutions"),
        (SOLVERS["phc_input.txt"] + "TIMING INFORMATION for stable continuation", "input file"),
    ],
)
def test_errors_name_the_line(text, message, file):
    with pytest.raises(InputError, match=message):
        points(file(text))


@pytest.mark.parametrize(
    ("style", "assumed"),
    [
        ("%.6f", "6 decimal places"),
        ("%.7e", "8 significant digits"),
        ("%.6g", "6 significant digits"),
        ("%.12f", "12 decimal places"),
        ("%.18e", "53 bits"),
        ("%.17g", "53 bits"),
    ],
)
def test_digits_show_the_error(style, assumed, tmp_path):
    np.savetxt(tmp_path / "X.csv", CIRCLE * [1, 30] + [0.01, 7], style, ",")
    table = betti_table(points(tmp_path / "X.csv", affine=True))
    assert (table.entries, table.assumed_error) == (ON_CONIC, f"rounding to {assumed}")


def test_typed_numbers_are_not_taken_for_rounded(file):
    for text in "1000.5,1001.5\n1002.5,1000.5", "0.00001,1\n0.00002,3", "0.5,1.25\n0.123456,3":
        assert samples(file(text)).points.errors is None


def test_long_numbers_keep_their_digits(file):
    rows = "".join(f"{t},{t * t}.0,1\n" for t in range(1, 6))
    assert betti_table(points(file(rows + "0,0.0,1"))).entries == ON_CONIC
    assert betti_table(points(file(rows + f"6,36.{'0' * 29}1,1"))).totals == [1, 4, 3]


def test_a_last_column_of_labels(file):
    for text in "1.5,2,a,x\n3,4,b,y\n", "p 1.5 2 red\nq 3 4 blue":
        assert points(file(text), False).coordinates.tolist() == [[1.5, 2], [3, 4]]
    for text in "1.5,2,a\n3,4,5\n", "1.5,2,NA\n3,4,NA\n", "1.5,2,3x\n3,4,5x\n":
        with pytest.raises(InputError, match="line 1"):
            points(file(text))


@pytest.mark.parametrize("name", FACETS)
def test_facets(name, file):
    assert (
        read_facets(file(FACETS[name]), Options(lone_vertices=None if name != "off" else False))
        == SPHERE
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 2", "line 2: expected distinct"),
        ("1 3\n0.5 3", "line 2: expected the number of a vertex"),
        ("1,2,3\n1,,3", "line 2"),
        ("2\n1 3\n3 4", "header=True"),
        ("[[1,2],\n[2,3]", "line 2: the brackets"),
        (FACETS["off"].replace("3 1 3 4", "4 0 1 3 4"), "triangulate"),
        (FACETS["obj"].replace("-1", "9"), "line 8"),
    ],
)
def test_bad_facets(text, message, file):
    with pytest.raises(InputError, match=message):
        read_facets(file(text), Options())


@pytest.mark.parametrize("rounds", [60, pytest.param(3000, marks=pytest.mark.slow)])
def test_damaged_files_raise_only_our_errors(rounds, file):
    generator, read_back = random.Random(0), 0
    pieces = [
        "",
        "-",
        "9" * 400,
        "e999",
        "e-999",
        "[",
        "]",
        ",",
        "\n",
        "\n\n",
        " ",
        ":",
        "nan",
        "²",
    ]
    table = "x,y,label\n0.540302,0.841471,a\n-0.416147,0.909297,b\n"
    readers = [(text, read_points) for text in [*SOLVERS.values(), table]]
    readers += [(text, read_facets) for text in FACETS.values()]
    for text, read in readers:
        for _ in range(rounds):
            start = generator.randrange(len(text))
            end = start + generator.choice([0, 1, 1, 4, 30, 9999])
            with contextlib.suppress(SVDComplexError):
                read(
                    file(text[:start] + generator.choice(pieces) + text[end:]),
                    Options(lone_vertices=False) if "OFF" in text else Options(),
                )
                read_back += 1
    assert 0 < read_back < rounds * len(readers)
