"""Ctrl-C ends what is running, and breaks nothing that comes later."""

import sys
import threading
import time

import pytest
from helpers import succeed

from sage_svdcomplex.runtime import interrupts, memory, optional
from sage_svdcomplex.runtime.cores import cores

DURING_AN_IMPORT = """
import os, signal, sys

class Interrupting:
    def find_spec(self, name, path, target=None):
        if sum(other.startswith(package + ".") for other in list(sys.modules)) >= 3:
            sys.meta_path.remove(self)
            os.kill(os.getpid(), signal.SIGINT)

def work():
    from m2bridge import stanley_reisner
    from sage_svdcomplex import betti_table
    from sage_svdcomplex.arithmetic.flint_library import flint
    from sage_svdcomplex.algebra.symmetry import import_module

    assert import_module("igraph").Graph(3, [(0, 1)]).count_automorphisms() == 2
    assert flint().fmpz(7).is_prime()
    return betti_table(stanley_reisner(["ab", "c"])).totals

package = sys.argv[1]
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupting())
try:
    work()
except KeyboardInterrupt:
    print(work())
"""

WHILE_FACTORING = """
import math, os, signal, threading
from sage_svdcomplex.exceptional.factors import Factors
from sage_svdcomplex.runtime.effort import Budget

signal.signal(signal.SIGINT, signal.default_int_handler)
# No search would end on this number, and the first to be tried is the one that finds all factors.
factors = Factors(unfactored={(2**521 - 1) * (2**607 - 1): 7})
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    factors.split(Budget(math.inf))
except KeyboardInterrupt:
    print("interrupted")
"""

WITHIN_ONE_JOB = """
import os, signal
from sage_svdcomplex.runtime import interrupts, memory

def endless():
    os.kill(os.getpid(), signal.SIGINT)
    while True:
        interrupts.check()

signal.signal(signal.SIGINT, signal.default_int_handler)
with memory.limited_to(None):
    interrupts.in_parallel(8 * [int])
    if not os.fork():
        signal.alarm(30)
        os._exit(interrupts.heeding(lambda: 7))
    print(os.waitstatus_to_exitcode(os.wait()[1]))
    try:
        interrupts.heeding(endless)
    except KeyboardInterrupt:
        print(interrupts.heeding(lambda: interrupts.check() or 8))
"""

WITHOUT_WAKING_THE_MAIN_THREAD = """
import signal, threading, time
from sage_svdcomplex.runtime import interrupts

def endless():
    time.sleep(0.2)
    # Python notes this signal, but the main thread sleeps on, as if it had come before the wait.
    signal.pthread_kill(threading.get_ident(), signal.SIGINT)
    while True:
        interrupts.check()

signal.signal(signal.SIGINT, signal.default_int_handler)
signal.alarm(30)
try:
    interrupts.heeding(endless)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.macaulay2
@pytest.mark.parametrize("package", ["numpy", "igraph", "flint"])
def test_an_interrupted_import_breaks_no_later_call(package):
    assert succeed([sys.executable, "-c", DURING_AN_IMPORT, package]) == "[1, 2, 1]\n"


def test_an_interrupt_as_the_importing_thread_starts_leaves_no_half_module(tmp_path, monkeypatch):
    (tmp_path / "slow_module.py").write_text("import time\ntime.sleep(1)\nis_whole = True\n")
    monkeypatch.syspath_prepend(tmp_path)
    start = threading.Thread.start

    def interrupted_start(thread):
        start(thread)
        time.sleep(0.1)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(threading.Thread, "start", interrupted_start)
        optional.import_module("slow_module")
    begun = sys.modules.get("slow_module")
    assert begun is None or hasattr(begun, "is_whole")
    assert optional.import_module("slow_module").is_whole


def test_an_interrupt_that_does_not_wake_the_main_thread_is_not_lost():
    assert succeed([sys.executable, "-c", WITHOUT_WAKING_THE_MAIN_THREAD]) == "interrupted\n"


def test_factoring_is_interrupted():
    assert succeed([sys.executable, "-c", WHILE_FACTORING]) == "interrupted\n"


def test_a_job_goes_on_after_a_fork_and_after_an_interrupt():
    assert succeed([sys.executable, "-c", WITHIN_ONE_JOB]) == "7\n8\n"


def test_a_job_reuses_its_threads_and_they_end_with_it():
    with memory.limited_to(None):
        threads = {interrupts.heeding(threading.current_thread) for _ in range(3 * cores())}
    assert len(threads) <= cores()
    for thread in threads:
        thread.join(30)
        assert not thread.is_alive()


def test_work_within_work_does_not_wait_for_its_own_thread():
    def inner():
        return sum(interrupts.in_parallel(3 * [lambda: 1]))

    with memory.limited_to(None):
        for _ in range(3):
            assert interrupts.in_parallel(2 * cores() * [inner]) == 2 * cores() * [3]
