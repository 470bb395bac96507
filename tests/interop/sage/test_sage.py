"""The scripts beside this file, in a real Sage with its preparser."""

from pathlib import Path

import pytest
from helpers import run_sage


@pytest.mark.parametrize(
    "name",
    [
        "parts",
        "resolutions",
        "primes",
        "complexes",
        "inherited",
        "inputs",
        "modules",
        "other_rings",
    ],
)
def test_sage(name, tmp_path):
    assert run_sage(Path(__file__).with_name(f"{name}.sage"), tmp_path).endswith("all passed\n")
