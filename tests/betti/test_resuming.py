"""A checkpoint keeps its plan, and a memory limit binds every route."""

import json

import pytest
from helpers import INPUTS, slow
from paths import no_compiler

from m2bridge import gorenstein, k3_surface, veronese
from sage_svdcomplex import TooLargeError, betti_table
from sage_svdcomplex.betti.koszul.section import Section
from sage_svdcomplex.betti.schreyer import maps
from sage_svdcomplex.betti.schreyer.by_kernel import KernelResolution
from sage_svdcomplex.ranks.checkpoint import Checkpoint
from sage_svdcomplex.ranks.tasks import Task
from sage_svdcomplex.runtime import estimates

EDGES = INPUTS / "field" / "edge_ideal_16.m2"
WAYS = {
    "koszul": (k3_surface(4, 4, (0, -1)), {"method": "koszul"}),
    "koszul with a proof": (gorenstein(7, 5), {"method": "koszul"}),
    "koszul by the SVD": (k3_surface(4, 4), {"method": "koszul", "ranks": "svd"}),
    "koszul over GF(9)": (
        "S = (GF 9)[a..e]; monomialCurveIdeal(S, {1,3,4,7})",
        {"method": "koszul"},
    ),
    "schreyer": (k3_surface(4, 4, (0, -1)), {"method": "schreyer"}),
    "schreyer, checked": (INPUTS / "more" / "jacobian_quartic.m2", {}),
    "schreyer by the SVD": (k3_surface(4, 4), {"method": "schreyer", "ranks": "svd"}),
    "macaulay2": (k3_surface(4, 4), {"engine": "macaulay2"}),
    "monomial": (EDGES, {}),
    "a part": (k3_surface(5, 5, characteristic=7), {"degree_limit": 6}),
}


class Killed(BaseException):
    pass


def records(folder):
    """Each stored block, as often as it was stored."""
    bodies = (json.loads(path.read_text())["body"] for path in folder.glob("*.json"))
    return [
        (b["input"], b["degree"], b["map"], b["stage"], key) for b in bodies for key in b["blocks"]
    ]


@pytest.mark.parametrize("way", WAYS)
def test_a_run_that_was_killed_midway_resumes(way, tmp_path, monkeypatch):
    M, options = WAYS[way]
    stored, store = [], Checkpoint.store
    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "store", lambda *a: stored.append(a[1:3]) or store(*a))
        whole = betti_table(M, checkpoint=tmp_path / "whole", **options)
    count, stored[:] = len(stored), []
    assert count > 1

    def dying(*arguments):
        if len(list(tmp_path.glob("*.json"))) == count // 2:
            raise Killed
        store(*arguments)

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(Checkpoint, "store", dying)
        betti_table(M, checkpoint=tmp_path, **options)
    before = {block[1:] for block in records(tmp_path)}

    def noting(checkpoint, place, keys, result):
        stored.extend((*place, key) for key in keys.tolist())
        store(checkpoint, place, keys, result)

    monkeypatch.setattr(Checkpoint, "store", noting)
    resumed = betti_table(M, checkpoint=tmp_path, **options)
    assert (resumed, resumed.method, resumed.status) == (whole, whole.method, whole.status)
    # The simplicial complex of a multidegree gives the ranks of all its maps at once.
    assert before and stored and (way == "monomial" or not before & set(stored))

    monkeypatch.setattr(Task, "run", lambda _: pytest.fail("a block was computed again"))
    monkeypatch.setattr(maps, "constant_parts", lambda *_: pytest.fail("it was resolved again"))
    assert betti_table(M, checkpoint=tmp_path, **options).evidence.route == resumed.evidence.route


def test_the_stored_plan_holds_when_the_prices_change(tmp_path, monkeypatch):
    first = betti_table(k3_surface(4, 4), checkpoint=tmp_path)
    monkeypatch.setattr(estimates, "SYZYGY_ELEMENT", 1)
    assert (first.method, betti_table(k3_surface(4, 4)).method) == ("schreyer", "koszul")
    assert betti_table(k3_surface(4, 4), checkpoint=tmp_path).evidence == first.evidence


def test_a_plan_that_cannot_be_followed_says_why(tmp_path, monkeypatch):
    expected = betti_table(k3_surface(4, 4), checkpoint=tmp_path)
    no_compiler(monkeypatch)
    with pytest.warns(RuntimeWarning, match="needs the compiled kernels"):
        assert betti_table(k3_surface(4, 4), checkpoint=tmp_path) == expected
    (plan,) = tmp_path.glob("*.plan")
    plan.write_text(plan.read_text()[:-5])
    with pytest.warns(RuntimeWarning, match="damaged"):
        assert betti_table(k3_surface(4, 4), checkpoint=tmp_path) == expected


def test_a_route_that_stores_nothing_says_so(tmp_path):
    with pytest.warns(RuntimeWarning, match="nothing is kept"):
        betti_table("R = QQ[x,y]/(x*y); ideal x", length_limit=2, checkpoint=tmp_path)


@pytest.mark.parametrize(
    ("M", "options"),
    [
        (k3_surface(6, 6), {"method": "koszul"}),
        (k3_surface(6, 6), {"method": "schreyer"}),
        (k3_surface(6, 6), {"engine": "macaulay2"}),
        (k3_surface(6, 6), {"method": "schreyer", "ranks": "svd"}),
        (veronese(2, 4), {}),
        (EDGES, {}),
        ("S = QQ[x_1..x_60]; ideal apply(60, k -> S_k^(k + 1) + S_0^(k + 1))", {}),
        (INPUTS / "rings" / "residue_field_gorenstein.m2", {"length_limit": 4}),
        *slow((INPUTS / "rings" / "residue_field_over_cycle_ring.m2", {"length_limit": 4})),
    ],
)
def test_the_memory_limit_binds(M, options):
    with pytest.raises(TooLargeError, match=r"limit (is|of) 0\.0001 GB"):
        betti_table(M, memory_limit=1e5, **options)


def test_the_memory_limit_binds_a_resolution_as_a_whole():
    """Its five million constants take 60 MB even as three 32-bit integers. No one map does."""
    with pytest.raises(TooLargeError, match=r"resolution.* 0\.06 GB"):
        betti_table(INPUTS / "field" / "dense_quadrics_10_in_9.m2", "schreyer", memory_limit=6e7)


def test_a_proof_that_does_not_fit_leaves_the_table(monkeypatch):
    def too_large(*_):
        raise TooLargeError("it does not fit")

    module = gorenstein(7, 5)
    monkeypatch.setattr(KernelResolution, "proved", too_large)
    proved = betti_table(module, "schreyer")
    assert proved.status == "proved" and "on the koszul route" in str(proved.evidence)
    monkeypatch.setattr(Section, "_over_qq", too_large)
    table = betti_table(module, "schreyer")
    assert table == proved
    assert table.status == "checked" and "it does not fit" in table.evidence.unproved[0]
    with pytest.raises(TooLargeError, match="it does not fit"):
        betti_table(module, "schreyer", certify=True)


def test_a_generous_memory_limit_changes_nothing():
    assert betti_table(k3_surface(5, 5), memory_limit=1e9) == betti_table(k3_surface(5, 5))


@pytest.mark.macaulay2
def test_the_memory_limit_binds_macaulay2():
    code = "L = for k to 10^7 list 3^(10^4) + k; QQ[x]; ideal x"
    with pytest.raises(TooLargeError, match="Macaulay2 needs more memory"):
        betti_table(code, memory_limit=1e6)
