"""Runs of solvers in which not every path gave a finite solution."""

import math

import numpy as np
import pytest

from sage_svdcomplex import InputError, betti_table, points, samples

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
        main_data([*CIRCLE, (50, 0)], settings="EndpointFiniteThreshold: 10;\nvariable x,y;"),
        main_data([*CIRCLE, (5e13, 1)]),
    ],
    ids=range(10),
)
def test_six_points_of_a_circle(text, read):
    data = read(text)
    assert (repr(data), betti_table(data).totals) == ("6 affine points in P^2", [1, 2, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (main_data([*CIRCLE, (13333.3, 1428.6)], "#"), "1 of the paths failed"),
        (main_data([*CIRCLE, (np.nan, np.nan), (2, 3)], "##"), "2 of the paths failed"),
        (main_data(CIRCLE) + "It appears that 2 path crossing(s) occurred", "may be missing"),
        (main_data(CIRCLE).replace("Multiplicity: 1", "Multiplicity: 2", 1), "line 5 is multiple"),
        (phcpack([(5, 5), *CIRCLE]).replace("-16 ==", "-16 = no solution ==", 1), "paths failed"),
        (phcpack(CIRCLE).replace("m : 1", "m : 3", 1), "is multiple"),
        (phcpack(CIRCLE).replace("-16 ==", "-16 = real singular ==", 1), "is multiple"),
    ],
    ids=range(7),
)
def test_a_run_that_may_not_show_the_scheme_needs_the_users_word(text, message, read, tmp_path):
    with pytest.raises(InputError, match=f"{message}.*as_found=True"):
        read(text)
    data = read(text, as_found=True)
    assert (repr(data), betti_table(data).totals) == ("6 affine points in P^2", [1, 2, 1])
    assert len(samples(tmp_path / "solutions").points.coordinates) == 6


def test_a_list_shows_a_multiple_solution_by_repeating_it(read):
    with pytest.raises(InputError, match="is multiple"):
        read(solution_list([*CIRCLE, CIRCLE[2]]))


@pytest.mark.parametrize("layout", [solution_list, main_data])
def test_a_large_solution_is_not_dropped(layout, read):
    text = layout([(0.5 + 0.25j, 1.5 - 0.75j), (-1.25 + 0.5j, 0.125 + 2j), (2.5e5 + 1j, -0.5)])
    with pytest.raises(InputError, match=r"size 2.5e\+05.*infinity=100000.*infinity=math.inf"):
        read(text)
    assert betti_table(read(text, infinity=math.inf)).totals == [1, 3, 2]
    assert betti_table(read(text, infinity=1e5)).totals == [1, 2, 1]


def test_solutions_keep_the_names_of_their_variables(read):
    assert read(phcpack(CIRCLE, names=("x1", "x0"))).names == ("x1", "x0")
    assert read(main_data(CIRCLE).replace("x y", "b a")).names == ("b", "a")
    assert read(solution_list(CIRCLE)).names is None


def test_only_the_list_of_finite_solutions_has_none_at_infinity(read):
    roots = np.exp(2j * np.pi * np.arange(3) / 3)
    text = solution_list([*zip(roots, roots.conj(), strict=True), (0.31 + 0.52j, 4.1e15 - 2.2e15j)])
    assert betti_table(read(text, "nonsingular_solutions")).totals == [1, 3, 2]
    assert repr(read(text, "real_finite_solutions")) == "4 affine points in P^2"
    assert repr(read(text, affine=False)) == "4 points in P^1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (solution_list([]), "no finite solutions"),
        (solution_list([(1e15, 2e15)]), "may be at infinity"),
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
