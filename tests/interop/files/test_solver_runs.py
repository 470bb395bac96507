"""Runs of solvers in which not every path gave a finite solution."""

import numpy as np
import pytest

from sage_svdcomplex import InputError, betti_table, points

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CIRCLE = np.column_stack([np.cos(np.arange(6)), np.sin(np.arange(6))])
ESTIMATES = "== err : 1.0E-15 = rco : 1.0E-01 = res : 1.0E-16 =="
RULE = "=" * 59


def coordinates(row):
    return "".join(f"{x.real:.15e} {x.imag:.15e}\n" for x in row)


def solution_list(rows):
    return f"{len(rows):<49}\n\n" + "".join(coordinates(row) + "\n" for row in rows)


def main_data(rows, marks="", error=1e-13, settings="variable_group x,y;"):
    """The last paths get the marks."""
    text = "Number of variables: 2\nVariables:  x y\nRank: 2\n"
    for k, (row, mark) in enumerate(zip(rows, marks.rjust(len(rows)), strict=True)):
        text += f"-----\nSolution {k} (path number {k}{mark.strip()})\n"
        text += f"Accuracy estimate, user's coordinates: {0.1 if mark == '#' else error:e}\n"
        text += coordinates(row) + "Multiplicity: 1\n"
    return text + f"-----\nAt tol=1e-10, there appear to be {len(rows)} solutions.\n{settings}\n"


def phcpack(rows, title="THE SOLUTIONS :", end=ESTIMATES, names=("x", "y")):
    text = f"{title}\n\n{len(rows)} 2\n{RULE}\n"
    for k, row in enumerate(rows, 1):
        text += f"solution {k} :\nt : 1.0E+00 0.0E+00\nm : 1\nthe solution for t :\n"
        text += "".join(f" {v} : {x:.14E} {0:.14E}\n" for v, x in zip(names, row, strict=True))
        text += end + "\n"
    return text


@pytest.fixture
def read(tmp_path):
    def call(text, name="solutions", **options):
        (tmp_path / name).write_text(text)
        return points(tmp_path / name, **options)

    return call


@pytest.mark.parametrize(
    "text",
    [
        main_data(1.2e5 * CIRCLE, "", 1e-8, "EndpointFiniteThreshold: 1e10;\nvariable_group x,y;"),
        main_data(1e6 * CIRCLE, "", 1e-8, "ENDPOINTFINITETHRESHOLD:1e7; % 1\nvariable_group x,y;"),
        main_data(CIRCLE, settings="%hom_variable_group x,y,z;\nvariable_group x,y;"),
        main_data(CIRCLE, settings="variable_group x,y; % EndpointFiniteThreshold: 0.1;"),
        main_data(CIRCLE, "&"),
        phcpack(CIRCLE, end=RULE),
        phcpack(CIRCLE[:3], "THE GENERATING SOLUTIONS :") + phcpack(CIRCLE),
        solution_list(1.2e5 * CIRCLE),
    ],
    ids=range(8),
)
def test_six_points_of_a_circle(text, read):
    data = read(text)
    assert (repr(data), betti_table(data).totals) == ("6 affine points in P^2", [1, 2, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (main_data([*CIRCLE, (13333.3, 1428.6)], "#"), "1 paths that failed"),
        (main_data([*CIRCLE, (np.nan, np.nan), (2, 3)], "##"), "2 paths that failed"),
        (
            main_data([*CIRCLE, (50, 0)], settings="EndpointFiniteThreshold: 10;\nvariable x,y;"),
            "1 paths that failed or diverged",
        ),
        (main_data(CIRCLE) + "It appears that 2 path crossing(s) occurred", "may be missing"),
        (solution_list([(3e7, 1), *CIRCLE, (1e16, 2e16)]), "2 of the .* line 3, .* at infinity"),
    ],
    ids=range(5),
)
def test_the_same_with_a_warning(text, message, read):
    with pytest.warns(UserWarning, match=message):
        data = read(text)
    assert (repr(data), betti_table(data).totals) == ("6 affine points in P^2", [1, 2, 1])


def test_only_the_list_of_finite_solutions_has_none_at_infinity(read):
    roots = np.exp(2j * np.pi * np.arange(3) / 3)
    text = solution_list([*zip(roots, roots.conj(), strict=True), (0.31 + 0.52j, 4.1e15 - 2.2e15j)])
    with pytest.warns(UserWarning, match="at infinity"):
        assert betti_table(read(text, "nonsingular_solutions")).totals == [1, 3, 2]
    assert repr(read(text, "real_finite_solutions")) == "4 affine points in P^2"
    assert repr(read(text, affine=False)) == "4 points in P^1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (solution_list([]), "no finite solutions"),
        (solution_list([(1e15, 2e15)]), "no finite solutions.*at infinity"),
        (solution_list(CIRCLE)[:50], "6 solutions are announced, and 0 follow"),
        (main_data([]), "no finite solutions"),
        (main_data(CIRCLE[:1], "#"), "no finite solutions"),
        (main_data(CIRCLE).replace("6 solutions", "a unique solution"), "1 solutions are announ"),
        (phcpack([]), "no finite solutions"),
        (phcpack(CIRCLE) + phcpack([]), "no finite solutions"),
        (phcpack(CIRCLE[:3], "THE GENERATING SOLUTIONS :"), "each orbit"),
        (phcpack(CIRCLE, "THE START SOLUTIONS :"), "start solutions"),
        (phcpack(CIRCLE, names=("x", "zz1")), "witness points"),
        ("0-element Vector{Vector{ComplexF64}}\n", "no finite solutions"),
    ],
    ids=range(12),
)
def test_what_is_no_whole_list_is_refused(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text, affine=True)
