"""The scripts beside this file, in a real Sage with its preparser."""

from pathlib import Path

import pytest
from helpers import ROOT, run_sage


@pytest.mark.parametrize(
    "name",
    [
        "parts",
        "resolutions",
        "primes",
        "values",
        "complexes",
        "inherited",
        "inputs",
        "modules",
        "other_rings",
    ],
)
def test_sage(name, tmp_path):
    assert run_sage(Path(__file__).with_name(f"{name}.sage"), tmp_path).endswith("all passed\n")


@pytest.mark.parametrize("count", [12, pytest.param(500, marks=pytest.mark.slow)])
def test_torsion_is_that_of_sage(count, tmp_path):
    output = run_sage(Path(__file__).with_name("torsion.sage"), tmp_path, ROOT, count)
    assert output.endswith(f"{count} agree\n")
