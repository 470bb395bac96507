"""In a real Sage, with its preparser, and in a real Macaulay2."""

from pathlib import Path

import pytest
from helpers import run_macaulay2, run_sage


@pytest.mark.parametrize("name", ["complexes", "modules"])
def test_sage(name, tmp_path):
    assert run_sage(Path(__file__).with_name("sage") / f"{name}.sage", tmp_path).endswith(
        "all passed\n"
    )


@pytest.mark.macaulay2
def test_the_macaulay2_package(tmp_path):
    folder = tmp_path / "it's $HOME"
    folder.mkdir()
    (tmp_path / "check.m2").write_text(
        """value get "!svdcomplex m2"
        check "SVDBetti"
        S = QQ[symbol kk, symbol R]
        print last capture("svdBetti ideal(S_0 + 1)", UserMode => true)
        """
    )
    assert "svdcomplex: expected homogeneous" in run_macaulay2(tmp_path / "check.m2", cwd=folder)
