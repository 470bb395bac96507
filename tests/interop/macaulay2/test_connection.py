"""The life of the Python process behind a Macaulay2 that runs in a terminal."""

import os
import signal

import pexpect
import psutil
import pytest
from helpers import eventually, is_gone, macaulay2_command

from sage_svdcomplex.interop.macaulay2.source import package_loader

pytestmark = pytest.mark.macaulay2

LONG_CALL = "svdHomology({random(RR^150, RR^150)}, Precision => 5000)"  # takes many minutes


class Terminal:
    def __init__(self, folder):
        self.folder = folder
        flags = ["-q", "--silent", "--no-debug", "--no-readline", "--no-preload"]
        environment = os.environ | {"TMPDIR": str(folder)}
        program, *words = macaulay2_command()
        self.child = pexpect.spawn(
            program, words + flags, env=environment, encoding="utf-8", echo=False, timeout=20
        )
        self.child.delaybeforesend = None
        self.evaluate(package_loader())

    def evaluate(self, code):
        self.child.sendline(f'print("<" | toString({code}) | ">")')
        self.child.expect(r"<([^<>\n]*)>\r\n")
        return self.child.match[1]

    def small_call(self):
        assert self.evaluate("sum values svdHomology {matrix {{1, 2}}}") == "1"
        return self.python()

    def python(self):
        (process,) = psutil.Process(self.child.pid).children()
        return process

    def begin(self, code):
        """Returns once Python is at work."""
        python = self.small_call()
        idle = python.cpu_times().user
        self.child.sendline(code)
        eventually(lambda: python.cpu_times().user > idle + 0.2)
        return python


@pytest.fixture(scope="module")
def terminal(tmp_path_factory):
    terminal = Terminal(tmp_path_factory.mktemp("terminal"))
    yield terminal
    terminal.child.close(force=True)


def test_one_python_serves_calls_errors_and_interrupts_of_other_work(terminal):
    python = terminal.small_call()
    assert terminal.evaluate("try svdHomology {matrix {{1}}, matrix {{1}}} else 0") == "0"
    terminal.child.sendline('print "looping"; while true do 1')
    terminal.child.expect("looping")
    terminal.child.sendintr()
    terminal.child.expect("interrupted")
    assert terminal.small_call() == python


def test_the_next_call_recovers_from_a_killed_python(terminal):
    python = terminal.small_call()
    python.kill()
    eventually(lambda: is_gone(python.pid))
    terminal.begin(LONG_CALL).kill()
    terminal.child.expect("Python ended during the call")
    terminal.small_call()


def test_progress_shows_and_ctrl_c_stops_a_loop_that_catches_errors(terminal):
    python = terminal.begin(f"count = 0; for i to 2 do (try {LONG_CALL}; count = count + 1)")
    terminal.child.expect(r"-- svdcomplex, \d+ s: singular values")
    terminal.child.sendintr()
    terminal.child.expect("interrupted")
    eventually(lambda: is_gone(python.pid))
    assert terminal.evaluate("count") == "0"


def test_python_stops_when_macaulay2_alone_is_interrupted(terminal):
    python = terminal.begin(LONG_CALL)
    os.kill(terminal.child.pid, signal.SIGINT)
    terminal.child.expect("interrupted")
    eventually(lambda: is_gone(python.pid))


def test_a_call_after_an_alarm_gets_its_own_answer(terminal):
    terminal.small_call()
    assert terminal.evaluate(f"alarm 1; try {LONG_CALL} else 0") == "0"
    terminal.small_call()


@pytest.mark.slow
def test_a_macaulay2_that_was_held_up_asks_again(terminal):
    python = terminal.begin(LONG_CALL)
    os.kill(terminal.child.pid, signal.SIGSTOP)
    eventually(lambda: is_gone(python.pid))
    os.kill(terminal.child.pid, signal.SIGCONT)
    eventually(lambda: set(psutil.Process(terminal.child.pid).children()) - {python})
    terminal.child.sendintr()
    terminal.child.expect("interrupted")


@pytest.mark.parametrize(
    "ending", ["exit", "kill", pytest.param("restart", marks=pytest.mark.slow)]
)
def test_nothing_outlives_macaulay2(tmp_path, ending):
    terminal = Terminal(tmp_path)
    # Over this field, Python starts a Macaulay2 of its own.
    assert terminal.evaluate("pdim svdBetti ideal vars((GF 4)[x,y])") == "2"
    python = terminal.python()
    family = [python, *python.children(recursive=True)]
    assert len(family) > 1
    assert list(tmp_path.iterdir())
    if ending == "kill":
        terminal.begin(LONG_CALL)
        terminal.child.kill(signal.SIGKILL)
    else:
        terminal.child.sendline(ending)
    eventually(lambda: all(is_gone(process.pid) for process in family))
    assert list(tmp_path.iterdir()) == []
    terminal.child.close(force=True)


def test_tasks_get_their_own_answers(user):
    user.evaluate(
        """allowableThreads = 3; rows = apply({2, 5}, n -> matrix {toList(1 .. n)});
        tasks = apply(rows, A -> schedule(() -> unique apply(20, k -> (svdHomology {A})#1)));
        while not all(tasks, isReady) do nanosleep 10000000"""
    )
    assert user.holds("taskResult \\ tasks == {{1}, {4}}")
