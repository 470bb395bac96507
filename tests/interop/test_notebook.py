"""What a notebook shows, in a fresh kernel with no magic."""

import re
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

from m2bridge import cokernel, k3_surface
from sage_svdcomplex import equations, minimal_resolution


def test_a_fresh_kernel_shows_pictures_and_mathematics(monkeypatch, tmp_path):
    monkeypatch.setenv("JUPYTER_PATH", str(Path(sys.prefix, "share", "jupyter")))
    start = "import m2bridge; from sage_svdcomplex import *; M = m2bridge.veronese(1, 3)\n"
    cells = {
        start + "t = betti_table(M); plot(t)": "image/png",
        "t.evidence": "text/latex",
        "minimal_resolution(M)": "text/latex",
        "%matplotlib inline\nplot(t)": "image/png",
    }
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.NotebookClient(
        notebook, timeout=120, kernel_name="python3", resources={"metadata": {"path": tmp_path}}
    ).execute()
    shown = [[output.data for output in cell.outputs] for cell in notebook.cells]
    for (only,), kind in zip(shown, cells.values(), strict=True):
        assert kind in only
    assert shown[1][0]["text/plain"].endswith("Status: proved")
    assert shown[2][0]["text/latex"].count(r"\begin{pmatrix}") == 2


def first_map(F):
    return re.search(r"pmatrix} (.*?) \\end", F._repr_latex_())[1]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("QQ[x,y_1]; ideal(x^12 - 2/3*y_1^12)", r"x^{12}-\tfrac{2}{3} y_{1}^{12}"),
        ("ZZ/7[ab,t]; ideal(ab^2 + 6*t*ab)", r"{\text{ab}}^{2}- {\text{ab}} t"),
        ("K = GF 4; K[x,y]; ideal(x + (K_0 + 1)*y)", r"x+(1+\alpha) y"),
        (cokernel([[(0, (1,), 1)], [(1, (1,), 1)]], [1], [0, 0]), r"x_{0} & 0 \\ 0 & x_{0}"),
    ],
)
def test_a_small_map_is_shown(source, expected):
    assert first_map(minimal_resolution(source)) == expected


def test_floats_do_not_pass_for_exact():
    F = minimal_resolution(equations([{(2, 0): 1.0, (0, 2): 1.0}]))
    assert re.search(r"\d\.\d{3}", first_map(F)) and "numerical" in F._repr_latex_()


def test_a_part_shows_as_a_part_and_a_large_map_is_left_out():
    shown = minimal_resolution(k3_surface(3, 3), length_limit=2)._repr_latex_()
    assert r"\cdots" in shown and "partial" in shown
    assert "d_{1}" in shown and "d_{2}" not in shown
