"""The paper's way: from Macaulay2's resolution through its strands and the SVD to Sage."""

import pytest
from helpers import COMMAND, ROOT, run_sage, succeed

from m2bridge import k3_surface
from sage_svdcomplex import (
    InputError,
    betti_table,
    constant_strands,
    kernels,
    nonminimal_betti_table,
)

pytestmark = pytest.mark.macaulay2


@pytest.fixture
def no_resolving_kernel(monkeypatch):
    attempt = kernels.attempt

    def guarded(name, *arguments, **options):
        assert name not in ("syzygies", "frame_step")
        return attempt(name, *arguments, **options)

    monkeypatch.setattr(kernels, "attempt", guarded)


@pytest.mark.parametrize("name", ["pipeline", pytest.param("paper", marks=pytest.mark.slow)])
def test_from_the_engine_to_a_sage_complex(name, tmp_path):
    script = ROOT / "tests" / "interop" / "sage" / f"{name}.sage"
    assert run_sage(script, tmp_path).endswith("all passed\n")


@pytest.mark.parametrize("options", [{}, {"ranks": "svd"}, {"length_limit": 2}])
def test_the_engine_is_used_when_it_is_asked_for(no_resolving_kernel, options):
    table = betti_table(k3_surface(3, 3), engine="macaulay2", **options)
    assert table.totals == [1, 10, 16, 16, 10, 1][: 3 if table.is_partial else 6]
    assert table.method == "schreyer" and "Macaulay2's nonminimal engine" in table.evidence.route
    assert nonminimal_betti_table(k3_surface(3, 3), engine="macaulay2").totals[2] == 25
    with pytest.raises(AssertionError):
        constant_strands(k3_surface(3, 3))


def test_on_the_command_line():
    output = succeed([*COMMAND, "betti", "--k3", "3", "3", "--engine", "macaulay2", "--explain"])
    assert "Macaulay2's nonminimal engine" in output


@pytest.mark.parametrize(
    ("M", "options", "message"),
    [
        (k3_surface(3, 3), {"engine": "singular"}, "one of auto, macaulay2"),
        (k3_surface(3, 3), {"engine": "macaulay2", "method": "koszul"}, "has none"),
        ("RR[x]; ideal x", {"engine": "macaulay2"}, "inexact"),
        ("R = QQ[x]/x^2; ideal x", {"engine": "macaulay2", "length_limit": 1}, "polynomial ring"),
    ],
)
def test_where_there_is_no_engine(M, options, message):
    with pytest.raises(InputError, match=message):
        betti_table(M, **options)
