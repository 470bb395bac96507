import itertools
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from helpers import BENCHMARKS, COMMAND, DATA, FRONTIER, INPUTS, eventually
from paths import large_blocks

from m2bridge import gorenstein, k3_surface
from sage_svdcomplex import betti_table, kernels
from sage_svdcomplex.paper.published import GORENSTEIN, K3
from sage_svdcomplex.ranks import scheduling
from sage_svdcomplex.ranks.tasks import Task
from sage_svdcomplex.runtime import estimates

GENUS_19 = [*COMMAND, "betti", str(INPUTS / "k3_genus19.m2"), "--json"]


@pytest.fixture
def tasks(monkeypatch):
    """The tasks that run in this process."""
    seen, run = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task: seen.append(task) or run(task))
    return seen


def entries(output):
    return {(i, d): n for i, d, n in json.loads(output)["betti"]}


def test_executors(tasks):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert betti_table(k3_surface(6, 6, (0, -1)), executor=pool).entries == K3[0, -1]
        assert betti_table(k3_surface(3, 3), "schreyer", "svd", executor=pool).is_natural
    assert not tasks
    with ThreadPoolExecutor(3) as pool:
        assert betti_table(k3_surface(6, 6), executor=pool).entries == K3[2, -1]


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker():
    from distributed import Client, LocalCluster

    without_macaulay2 = {"M2BRIDGE_EXECUTABLE": "/nonexistent"}
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    with LocalCluster(env=without_macaulay2, **options) as cluster, Client(cluster) as client:
        pids = client.run(os.getpid)
        with subprocess.Popen(
            [*GENUS_19, "--scheduler", cluster.scheduler_address], stdout=subprocess.PIPE
        ) as run:
            busy = []

            def some_worker_has_a_queue():
                busy[:] = [
                    worker for worker, queue in client.processing().items() if len(queue) > 1
                ]
                return busy

            eventually(some_worker_has_a_queue, 120)
            os.kill(pids[busy[0]], signal.SIGKILL)
            assert run.poll() is None
            assert entries(run.communicate(timeout=300)[0]) == BENCHMARKS["k3_genus19"]


@pytest.mark.slow
def test_a_killed_run_resumes(tmp_path, tasks):
    def middle_blocks():
        bodies = (json.loads(path.read_text())["body"] for path in tmp_path.glob("*.json"))
        return [
            key
            for body in bodies
            if (body["degree"], body["map"]) == (10, 9)
            for key in body["blocks"]
        ]

    with subprocess.Popen([*GENUS_19, "--checkpoint", str(tmp_path)]) as run:
        eventually(middle_blocks, 120)
        run.kill()
    finished = middle_blocks()
    table = betti_table(INPUTS / "k3_genus19.m2", checkpoint=tmp_path)
    assert (table.entries, table.status) == (BENCHMARKS["k3_genus19"], "proved")
    computed = [key for task in tasks for key in task.source.keys[task.blocks].tolist()]
    assert computed
    assert not set(computed) & set(finished)


@pytest.mark.parametrize(
    "options", [{"method": "koszul"}, {"method": "koszul", "ranks": "svd"}, {"method": "schreyer"}]
)
def test_only_whole_records_of_the_same_input_count(options, tmp_path, tasks):
    generic, resonant = k3_surface(4, 4), k3_surface(4, 4, (0, -1))
    expected = betti_table(resonant)
    assert betti_table(generic, checkpoint=tmp_path, **options) != expected
    foreign = set(tmp_path.glob("*.json"))
    assert betti_table(resonant, checkpoint=tmp_path, **options) == expected
    own = sorted(set(tmp_path.glob("*.json")) - foreign)

    tasks.clear()
    assert betti_table(resonant, checkpoint=tmp_path, **options) == expected
    assert not tasks

    for path in foreign:
        path.rename(tmp_path / (own[0].name[:17] + path.name))
    for k, path in enumerate(own):
        record = json.loads(path.read_text())
        record["body"]["ranks"] = [0] * len(record["body"]["ranks"])
        path.write_text(json.dumps(record) if k % 2 else path.read_text()[:-9])
    assert betti_table(resonant, checkpoint=tmp_path, **options) == expected
    assert tasks


@pytest.mark.macaulay2
@pytest.mark.parametrize(
    ("version", "method"), [(1, "koszul"), *itertools.product([2, 3], ["koszul", "schreyer"])]
)
def test_stored_checkpoints(version, method, tmp_path, tasks):
    shutil.copytree(DATA / "formats" / f"checkpoint-{version}", tmp_path, dirs_exist_ok=True)
    table = betti_table(k3_surface(3, 3), method, checkpoint=tmp_path)
    assert table.totals == [1, 10, 16, 16, 10, 1]
    assert not tasks


def test_ctrl_c_stops_the_kernels_in_every_thread(monkeypatch):
    """The run would take minutes. Once it is interrupted, no worker may begin another slice."""
    slices, run, count = [], kernels.run, itertools.count(1)

    def spy(name, *arguments, **options):
        result = run(name, *arguments, **options)
        if name == "krylov_steps":
            slices.append(threading.current_thread())
            if next(count) == 3:
                os.kill(os.getpid(), signal.SIGINT)
        return result

    monkeypatch.setattr(kernels, "run", spy)
    monkeypatch.setattr(scheduling, "cores", lambda: 2)
    with pytest.raises(KeyboardInterrupt):
        betti_table(k3_surface(10, 10), "koszul", entry=(10, 11))
    finished = len(slices)
    eventually(lambda: not any(t.is_alive() for t in set(slices) - {threading.main_thread()}))
    assert len(slices) <= finished + 2


def test_a_job_of_days_says_so_before_it_starts(monkeypatch):
    monkeypatch.setattr(estimates, "BLOCK_SIDE", 1e6)
    with pytest.warns(RuntimeWarning, match=r"would take about .* days"):
        assert betti_table(k3_surface(4, 4), "koszul").is_natural


@pytest.mark.parametrize(("certify", "status"), [(False, "checked"), (True, "proved")])
def test_a_krylov_rank_over_a_finite_field_is_no_proof(monkeypatch, certify, status):
    large_blocks(monkeypatch)
    table = betti_table(gorenstein(18, characteristic=32003), "koszul", certify=certify)
    assert (table.entries, table.status) == (GORENSTEIN, status)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["canonical_genus15", "canonical_genus17", "k3_genus21"])
def test_the_frontier(name):
    table = betti_table(INPUTS / "frontier" / f"{name}.m2")
    assert (table.entries, table.status) == (FRONTIER[name], "proved")
