"""The logic of the account of memory. benchmarks/memory.py has the peaks of real jobs."""

import gzip
import json
import os
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from m2bridge import Session, k3_surface
from sage_svdcomplex import TooLargeError, betti_table, load, minimal_resolution, save
from sage_svdcomplex.interop.files import storage
from sage_svdcomplex.interop.files.stored import polynomials
from sage_svdcomplex.macaulay2.account import one_account
from sage_svdcomplex.ranks import scheduling
from sage_svdcomplex.runtime import interrupts, memory
from sage_svdcomplex.runtime.progress import Progress

MB = 10**6


def megabytes(count):
    return np.empty(count * MB, np.uint8)


@pytest.fixture
def processes(monkeypatch):
    """The bytes that each process is said to hold. The account measures at every check."""
    sizes = {os.getpid(): 700 * MB}
    monkeypatch.setattr(memory, "resident", lambda pid: sizes.get(pid, 0))
    monkeypatch.setattr(memory, "_GROWTH_PER_SECOND", float("inf"))
    return sizes


def test_what_earlier_steps_hold_counts_until_it_is_freed():
    from_before = megabytes(50)
    with memory.limited_to(10 * MB):
        first = megabytes(6)
        with pytest.raises(TooLargeError, match=r"the second step .* limit of 0\.01 GB"):  # noqa: SIM117
            with memory.for_step("the second step"):
                megabytes(6)
        del first
        megabytes(6)
    assert len(megabytes(60)) > len(from_before)


def test_the_count_follows_arrays_that_are_zeroed_resized_and_freed():
    with memory.limited_to(10 * MB) as account:
        left = account.left
        zeros = np.zeros(MB, np.uint8)
        grown = np.arange(1000, dtype=np.int64)
        grown.resize(MB // 4, refcheck=False)
        assert left - account.left == 3 * MB
        with pytest.raises(MemoryError):
            grown.resize(2 * MB, refcheck=False)
        grown.resize(125, refcheck=False)
        assert left - account.left == MB + 1000
        assert grown.tolist() == list(range(125)) and not zeros.any()
        del zeros, grown
        assert account.left == left


def test_small_arrays_are_refused_at_the_next_check():
    with memory.limited_to(MB):
        held = [np.empty(1000) for _ in range(200)]
        with pytest.raises(TooLargeError):
            interrupts.check()
        held.clear()
        interrupts.check()


def test_threads_share_the_account():
    with memory.limited_to(10 * MB):
        assert len(interrupts.in_parallel(2 * [lambda: megabytes(4)])) == 2
        with pytest.raises(TooLargeError, match=r"0\.01 GB"):
            interrupts.in_parallel(2 * [lambda: megabytes(6)])


def test_a_thread_outside_the_job_is_not_refused():
    with memory.limited_to(MB), ThreadPoolExecutor(1) as pool:
        assert len(pool.submit(megabytes, 5).result()) == 5 * MB


def test_work_in_another_process_gets_the_limit():
    with memory.limited_to(MB):
        sent = pickle.dumps(interrupts.Stop())
    with pytest.raises(TooLargeError, match=r"0\.001 GB"):
        pickle.loads(sent).run(lambda: megabytes(2))


def test_a_reservation_counts_while_it_lasts():
    with memory.limited_to(10 * MB):
        with memory.reserved(6 * MB, "a library"):
            with pytest.raises(MemoryError):
                megabytes(6)
            with pytest.raises(TooLargeError, match="another"), memory.reserved(6 * MB, "another"):
                pass
        megabytes(6)


def test_the_growth_of_both_processes_lowers_what_arrays_may_take(processes):
    processes[-1] = 900 * MB
    with memory.limited_to(500 * MB) as account:
        account.watch(-1, "the other")
        processes[-1] += 200 * MB
        processes[os.getpid()] += 250 * MB
        account.watch(-1, "the other")
        assert account.left == 50 * MB
        with pytest.raises(MemoryError):
            megabytes(60)
        processes[-1] += 100 * MB
        with pytest.raises(TooLargeError, match=r"the other needs .* 0\.5 GB"):
            account.watch(-1, "the other")
        del processes[-1]
        memory.check()
        assert account.left == 250 * MB


def test_with_no_limit_all_that_is_held_must_fit_in_the_machine(processes, monkeypatch):
    monkeypatch.setattr(memory, "_capacity_at", lambda _: 800 * MB)
    with memory.limited_to(None):
        memory.check()
        megabytes(90)
        with pytest.raises(MemoryError):
            megabytes(800)
        processes[os.getpid()] = 801 * MB
        with pytest.raises(TooLargeError, match=r"0\.8 GB"):
            memory.check()


def test_a_short_job_measures_nothing(monkeypatch):
    monkeypatch.setattr(memory, "resident", lambda pid: pytest.fail("a process was measured"))
    monkeypatch.setattr(memory, "_GROWTH_PER_SECOND", 1)
    assert betti_table(k3_surface(3, 3)).totals == [1, 10, 16, 16, 10, 1]


def test_blocks_that_do_not_fit_side_by_side_take_turns(monkeypatch):
    both_have_tried = threading.Barrier(2)

    class Block:
        runs = 0

        def run(self):
            self.runs += 1
            try:
                array = megabytes(6)
            finally:
                if self.runs == 1:
                    both_have_tried.wait(60)
            return len(array)

    monkeypatch.setattr(scheduling, "cores", lambda: 2)
    blocks = [Block(), Block()]
    with memory.limited_to(10 * MB):
        results = dict(scheduling.run_all(blocks, [0.1, 0.1], None, Progress()))
    assert results == {0: 6 * MB, 1: 6 * MB}
    assert sorted(block.runs for block in blocks) == [1, 2]


def test_kernels_give_back_all_that_they_take():
    module = k3_surface(4, 4, characteristic=7)
    with memory.limited_to(100 * MB):
        betti_table(module, "schreyer")
        before = memory._meter.add(0)
        for _ in range(5):
            minimal_resolution(module)
        assert memory._meter.add(0) - before < MB


@pytest.mark.parametrize(
    "code",
    [
        "S = ZZ/101[x,y]; R = S/(x^2, x*y, y^2); coker vars R",
        "S = ZZ/7[x,y,z]; R = S/(x^2, y^2, z^2, x*y + y*z, x*z); coker vars R",
    ],
)
def test_an_endless_resolution_is_refused_by_the_limit(code):
    with pytest.raises(TooLargeError, match=r"resolution.*limit (of|is) 0\.01 GB"):
        betti_table(code, length_limit=60, memory_limit=10 * MB)


@pytest.mark.parametrize("e", [(2, -1), (3**50, 5)])
def test_a_resolution_is_saved_in_pieces(e, tmp_path, monkeypatch):
    monkeypatch.setattr(polynomials, "_ITEMS_AT_ONCE", 7)
    F = minimal_resolution(k3_surface(3, 3, e))
    save(F, tmp_path / "F.json.gz")
    written = json.loads(gzip.decompress((tmp_path / "F.json.gz").read_bytes()))
    assert written == json.loads(json.dumps(storage.encode(F)))
    assert load(tmp_path / "F.json.gz").betti == F.betti


@pytest.mark.parametrize("name", ["F.json", "F.m2"])
@pytest.mark.parametrize("is_linked", [False, True])
def test_a_refusal_while_saving_leaves_the_old_file(name, is_linked, tmp_path):
    F = minimal_resolution(k3_surface(5, 5, characteristic=101))
    path = tmp_path / name
    path.write_text("old")
    if is_linked:
        os.link(path, tmp_path / "link")
    with pytest.raises(TooLargeError, match=r"0\.0001 GB"), memory.limited_to(1e5):
        save(F, path, overwrite=True)
    assert path.read_text() == "old" and len(list(tmp_path.iterdir())) == 1 + is_linked


@pytest.mark.macaulay2
def test_macaulay2_is_held_to_the_limit_over_several_calls():
    """Each call takes 50 MB, and keeps it."""
    with Session() as session, pytest.raises(TooLargeError, match=r"Macaulay2 .* 0\.15 GB"):  # noqa: SIM117
        with one_account(150 * MB):
            for k in range(8):
                session.evaluate(f"kept{k} = for j to 250 list 2^(16 * 10^5) + j; 0")
