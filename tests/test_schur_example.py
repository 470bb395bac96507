"""The example on Schur functors agrees with Weyl's dimensions, and with the published data."""

import ast
import re
import sys

import pytest
from helpers import ROOT, succeed

from m2bridge import Session, veronese
from m2bridge.locate import wheel_executable
from sage_svdcomplex import betti_table


@pytest.fixture(scope="module")
def printed():
    """The multiplicities that the example prints, by column and row and then by partition."""
    text = succeed([sys.executable, str(ROOT / "examples" / "schur_functors.py")])
    return {
        (int(i), int(row)): {
            ast.literal_eval(partition): int(n or 1)
            for n, partition in re.findall(r"(?:(-?\d+) )?S(\(.*?\))", summands)
        }
        for i, row, summands in re.findall(r"K\((\d+), (\d+)\).*?: (.*)", text)
    }


def test_the_dimensions_add_up_to_the_table(printed):
    dimensions = {
        (i, i + row): sum(
            n * (a - b + 1) * (b - c + 1) * (a - c + 2) // 2 for (a, b, c), n in functors.items()
        )
        for (i, row), functors in printed.items()
    }
    assert dimensions == betti_table(veronese(2, 4)).entries
    assert printed[1, 1] == {(6, 2, 0): 1, (4, 4, 0): 1}


def test_the_functors_are_those_of_the_package_schur_veronese(printed):
    """Debian's Macaulay2 lacks the package, so this takes the wheel's."""
    with Session(executable=wheel_executable()) as session:
        session.evaluate('needsPackage "SchurVeronese";')
        text = session.evaluate("toString pairs schurBetti(4, 2, 0)")
    published = ast.literal_eval(text.replace("{", "[").replace("}", "]"))
    assert printed == {
        cell: {tuple(partition): n for partition, n in functors}
        for cell, functors in published
        if functors
    }
