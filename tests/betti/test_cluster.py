"""One block as many tasks: on executors, in a checkpoint, and on Dask clusters that lose parts."""

import ast
import json
import signal
import sys
import warnings
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np
import pytest
from helpers import COMMAND, FIELD, FRONTIER, INPUTS, run
from paths import split_blocks, watched

from m2bridge import gorenstein, k3_surface
from sage_svdcomplex import betti_table
from sage_svdcomplex.paper.published import GORENSTEIN
from sage_svdcomplex.ranks import scheduling, splitting
from sage_svdcomplex.ranks.checkpoint import Checkpoint
from sage_svdcomplex.ranks.methods import wiedemann

LOCAL = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
GENUS_13 = INPUTS / "field" / "canonical_genus13.m2"

SMALL_BLOCKS_SPLIT = """
from sage_svdcomplex.ranks import splitting
splitting.LEAST_EFFORT = 0.05
splitting._MOST_TIME = splitting._MOST_WORK = 99
"""
A_WORKER_DIES = """
import os, pathlib, signal
from sage_svdcomplex.ranks.methods.wiedemann import Stretch

def noted(stretch, run=Stretch.run, log=pathlib.Path({log!r})):
    is_first = stretch.sequence == 0 and stretch.start and "killed" not in log.read_text()
    with log.open("a") as file:
        print("killed" if is_first else (stretch.sequence, stretch.start), file=file)
    if is_first:
        os.kill(os.getpid(), signal.SIGKILL)
    return run(stretch)

if Stretch.run.__name__ == "run":  # Dask may load this twice
    Stretch.run = noted
"""
THE_CLIENT_DIES = """
import os, signal
from sage_svdcomplex.ranks.checkpoint import Checkpoint

def fatal(checkpoint, key, arrays, store=Checkpoint.store_sequences, calls=[]):
    store(checkpoint, key, arrays)
    calls.append(key)
    if len(calls) == 3:
        os.kill(os.getpid(), signal.SIGKILL)

Checkpoint.store_sequences = fatal
"""
THE_COMMAND = "\nimport runpy; runpy.run_module('sage_svdcomplex', run_name='__main__')"


class Silent(Executor):
    """An executor that does not say how many workers it has."""

    def __init__(self, pool):
        self.submit = pool.submit


@pytest.fixture
def small_blocks_split(monkeypatch):
    for name, value in ("LEAST_EFFORT", 0.05), ("_MOST_TIME", 99), ("_MOST_WORK", 99):
        monkeypatch.setattr(splitting, name, value)


@pytest.mark.slow
def test_the_workers_decide_on_the_split_and_not_on_the_answer(small_blocks_split, monkeypatch):
    (splits,) = watched(monkeypatch, wiedemann.Verdict, "run").values()
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(3) as three:
        for executor, count in (None, 0), (one, 0), (three, 1), (Silent(one), 1):
            splits.clear()
            table = betti_table(GENUS_13, "koszul", executor=executor)
            assert (table.entries, table.status) == (FIELD["canonical_genus13"], "proved")
            assert len(splits) == count


@pytest.mark.slow
def test_a_long_block_resumes_with_no_executor(small_blocks_split, monkeypatch, tmp_path):
    def interrupted(checkpoint, key, arrays, store=Checkpoint.store_sequences):
        store(checkpoint, key, arrays)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(splitting, "_KEPT_EFFORT", 0.05)
        patch.setattr(Checkpoint, "store_sequences", interrupted)
        betti_table(GENUS_13, "koszul", checkpoint=tmp_path)
    (later,) = watched(monkeypatch, wiedemann.Stretch, "run", lambda one: one.start).values()
    (first,) = watched(monkeypatch, wiedemann.Stretch, "run", lambda one: not one.start).values()
    table = betti_table(GENUS_13, "koszul", checkpoint=tmp_path)
    assert (table.entries, table.status) == (FIELD["canonical_genus13"], "proved")
    assert later and not first and not list(tmp_path.glob("*.sequences"))


@pytest.mark.parametrize(("certify", "status"), [(False, "checked"), (True, "proved")])
def test_a_split_rank_over_a_finite_field_is_no_proof(monkeypatch, certify, status):
    forced = split_blocks(monkeypatch)
    table = betti_table(gorenstein(18, characteristic=32003), "koszul", certify=certify)
    assert (table.entries, table.status) == (GORENSTEIN, status)
    assert all(forced.values())


def test_a_block_whose_split_lacks_memory_is_done_whole(monkeypatch):
    def too_large(task):
        raise MemoryError

    split_blocks(monkeypatch)
    monkeypatch.setattr(wiedemann.Extension, "run", too_large)
    (refusals,) = watched(monkeypatch, wiedemann.Extension, "run").values()
    with ThreadPoolExecutor(2) as pool:
        table = betti_table(gorenstein(18, characteristic=32003), "koszul", executor=pool)
    assert table.entries == GORENSTEIN
    assert refusals


def test_the_client_says_that_it_waits_for_a_worker(monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setattr(scheduling, "_PATIENCE_SECONDS", 0.05)
    said = []
    with (
        LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOCAL) as cluster,
        Client(cluster) as client,
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("always", RuntimeWarning)
        warnings.showwarning = lambda text, *_, **__: (said.append(str(text)), cluster.scale(1))
        assert betti_table(k3_surface(3, 3), executor=client).totals == [1, 10, 16, 16, 10, 1]
    assert "the cluster has no worker; waiting for one to join" in said


@pytest.mark.parametrize(
    ("path", "setting"),
    [
        pytest.param(GENUS_13, SMALL_BLOCKS_SPLIT, id="13"),
        pytest.param(INPUTS / "frontier/canonical_genus17.m2", "", id="17", marks=pytest.mark.slow),
    ],
)
def test_a_worker_and_then_the_client_die_within_the_one_block(path, setting, tmp_path):
    from distributed import LocalCluster

    log = tmp_path / "log"
    log.touch()
    preload = tmp_path / "preload.py"
    preload.write_text(setting + A_WORKER_DIES.format(log=str(log)))
    with LocalCluster(n_workers=2, preload=[str(preload)], **LOCAL) as cluster:
        arguments = ["betti", path, "--json", "--method", "koszul", "--checkpoint", tmp_path]
        arguments += ["--scheduler", cluster.scheduler_address]
        first = run([sys.executable, "-c", setting + THE_CLIENT_DIES + THE_COMMAND, *arguments])
        assert first.returncode == -signal.SIGKILL, first.stderr
        before = log.read_text().splitlines()
        assert "killed" in before
        (stored,) = tmp_path.glob("*.sequences")
        done = np.load(stored)["done"]
        log.write_text("killed\n")
        second = run([sys.executable, "-c", setting + THE_COMMAND, *arguments])
    assert (second.returncode, second.stderr) == (0, "")
    table = json.loads(second.stdout)
    assert {(i, d): n for i, d, n in table["betti"]} == (FIELD | FRONTIER)[path.stem]
    assert table["status"] == "proved"
    # The dead worker may have held one result that the client had not fetched.
    assert len(before) - len(set(before)) <= 1
    after = [ast.literal_eval(line) for line in log.read_text().splitlines()[1:]]
    assert after and all(start >= done[sequence] > 0 for sequence, start in after)
    assert not list(tmp_path.glob("*.sequences"))


def test_resolve_refuses_a_scheduler(tmp_path):
    arguments = ["--k3", "3", "3", "--output", tmp_path / "F.json", "--scheduler", "anywhere"]
    done = run([*COMMAND, "resolve", *arguments])
    assert done.returncode == 2 and "resolve runs on one machine" in done.stderr
