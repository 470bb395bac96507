import os
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from helpers import eventually, is_gone, succeed

from m2bridge import (
    GradedModule,
    Macaulay2CrashError,
    Macaulay2Error,
    Macaulay2NotFoundError,
    Macaulay2TimeoutError,
    NonminimalResolution,
    Session,
    k3_surface,
    locate,
)
from m2bridge.literals import literal
from sage_svdcomplex import betti_table, svd_homology

pytestmark = pytest.mark.macaulay2


@pytest.fixture(scope="module")
def m2():
    with Session() as session:
        yield session


def program(folder, text):
    path = folder / "M2"
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def test_state_survives_an_error(m2):
    m2.evaluate("kept = 41")
    with pytest.raises(Macaulay2Error, match="division by zero"):
        m2.evaluate("1/0")
    assert m2.evaluate("kept + 1") == "42"


@pytest.mark.parametrize(
    "code",
    ["(1 + ", '"open', "1 )", "-* open", "f = x -> 1 + f x; f 1", "debuggingMode = true; 1/0"],
)
def test_the_call_after_broken_code_works(m2, code):
    with pytest.raises(Macaulay2Error):
        m2.evaluate(code + "\n1/0")
    assert m2.evaluate("2 + 2") == "4"


@pytest.mark.parametrize(
    "text",
    ['"; exit 1; "', "\\", '\\"', "///", "a\nb\tc", "é∂", "i1 : ", "$1 \\1", "x" * 300_000],
    ids=lambda t: repr(t[:20]),
)
def test_text_stays_text(m2, text):
    assert m2.evaluate(literal(text)) == text


def test_printed_output_is_not_the_reply(m2):
    assert m2.evaluate('for i to 20000 do print "o1 = <0123456789abcdef:ok>"; 7') == "7"
    assert m2.printed.count("o1 =") == 20001


def test_numbers_past_pythons_limit_for_digits(m2):
    module = GradedModule("QQ[x]; ideal(10^5000/3 * x)", m2)
    assert module.columns()[0][0][2] * 3 == 10**5000
    assert m2.evaluate(f"{literal(10**5000)} == 10^5000") == "true"


def test_the_users_names_do_not_matter(m2):
    m2.evaluate("handlers = records = toJSON = internal = kk = R = G = f = n = i = 3")
    assert NonminimalResolution(GradedModule(k3_surface(2, 2), m2)).betti[1, 2] == 3


def test_the_init_file_is_not_read(tmp_path, monkeypatch):
    (tmp_path / ".Macaulay2").mkdir()
    (tmp_path / ".Macaulay2/init.m2").write_text("exit 3")
    monkeypatch.setenv("HOME", str(tmp_path))
    with Session() as session:
        assert session.evaluate("1") == "1"


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        (signal.SIGKILL, Macaulay2CrashError),
        (signal.SIGSTOP, Macaulay2TimeoutError),
        (None, KeyboardInterrupt),
    ],
)
def test_a_fault_in_the_middle_of_a_resolution(fault, error, monkeypatch):
    with Session() as session, ThreadPoolExecutor(1) as pool:
        small, large = (GradedModule(k3_surface(a, a), session) for a in (2, 7))
        resolution, pid, folder = (
            NonminimalResolution(large),
            session.pid,
            session._process.directory,
        )
        call, requests, strikes = session._call, [], []

        def spy(handler, *arguments):
            """The first request for strands is a short trial. The second takes many seconds."""
            requests.append(handler)
            if requests.count("strands") != 2:
                return call(handler, *arguments)
            idle = psutil.Process(pid).cpu_times().user
            strikes.append(pool.submit(strike_once_busy, idle))
            return call(handler, *arguments, timeout=2 if fault == signal.SIGSTOP else None)

        def strike_once_busy(idle):
            eventually(lambda: psutil.Process(pid).cpu_times().user > idle + 0.05)
            os.kill(*((pid, fault) if fault else (os.getpid(), signal.SIGINT)))

        with monkeypatch.context() as patch, pytest.raises(error):
            patch.setattr(session, "_call", spy)
            resolution.strands()
        assert [strike.exception() for strike in strikes] == [None]
        assert is_gone(pid)
        assert not folder.exists()
        assert NonminimalResolution(small).betti[3, 6] == 1


def test_ctrl_c_between_two_requests_keeps_the_process(m2, monkeypatch):
    resolution, pid = NonminimalResolution(GradedModule(k3_surface(3, 3), m2)), m2.pid
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(
            "sage_svdcomplex.macaulay2.resolver.parse_matrix",
            lambda *_: signal.raise_signal(signal.SIGINT),
        )
        resolution.strands()
    strand = resolution.strands()[3]
    assert svd_homology(strand, ranks="exact").homology[2] == 16
    assert m2.pid == pid


@pytest.mark.parametrize(("code", "message"), [("exit 3", "code 3"), ("restart()", "restarted")])
def test_code_that_ends_the_process(code, message):
    with Session(timeout=30) as session:
        with pytest.raises(Macaulay2CrashError, match=message):
            session.evaluate(code)
        assert session.evaluate("1") == "1"


def test_a_reply_that_is_cut_short(m2, monkeypatch):
    read = Path.read_text
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_text", lambda *arguments: read(*arguments)[:-1])
        with pytest.raises(Macaulay2CrashError, match="cut short"):
            m2.evaluate("12345")
    assert m2.evaluate("12345") == "12345"


@pytest.mark.parametrize(
    ("limit", "code"),
    [
        ("-f 100", 'concatenate(10^6 : "x")'),
        ("-d 1500000", "L = for i to 99 list 3^(10^3) << 2^29; 1"),
    ],
    ids=["disk", "memory"],
)
@pytest.mark.slow
def test_running_out_under_a_cap(limit, code, tmp_path):
    capped = program(tmp_path, f'ulimit {limit}; exec "{locate.candidates()[0].path}" "$@"')
    with Session(capped, timeout=120) as session:
        with pytest.raises(Macaulay2Error, match=r"killed|exited|memory|cut short|writ"):
            session.evaluate(code)
        assert session.evaluate("1") == "1"


def test_nothing_is_left_when_python_is_killed(tmp_path):
    code = (
        "from m2bridge import Session; s = Session(); print(s.pid, flush=True); "
        "s.evaluate('while true do 1')"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code],
        stdout=subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(tmp_path)},
    ) as python:
        pid = int(python.stdout.readline())
        assert list(tmp_path.iterdir())
        python.kill()
    eventually(lambda: is_gone(pid) and not list(tmp_path.iterdir()))


def test_threads_share_a_session(m2):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda k: int(m2.evaluate(f"{k}^2")), range(60))) == [
            k * k for k in range(60)
        ]


def test_a_forked_child_has_its_own_process():
    code = """
import os, sys
from m2bridge import Session
session = Session()
session.evaluate("a = 5")
pid = session.pid
if os.fork() == 0:
    print(session.evaluate("a"), session.pid != pid, flush=True)
    sys.exit()
os.wait()
print(session.evaluate("a"), session.pid == pid)
"""
    assert succeed([sys.executable, "-c", code]) == "a True\n5 True\n"


def test_a_named_executable_has_no_substitute(tmp_path, monkeypatch):
    broken = program(tmp_path, "kill -ILL $$")
    with pytest.raises(Macaulay2NotFoundError, match=r"from argument.*Illegal instruction"):
        Session(broken).evaluate("1")
    monkeypatch.setenv(locate.VARIABLE, str(tmp_path / "absent"))
    with pytest.raises(Macaulay2NotFoundError, match=locate.VARIABLE):
        Session().evaluate("1")


def test_a_broken_candidate_is_passed_over(tmp_path, monkeypatch):
    program(tmp_path, "exit 1")
    monkeypatch.delenv(locate.VARIABLE)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    with Session() as session:
        assert session.evaluate("1") == "1"
    monkeypatch.setattr(locate, "wheel_executable", lambda: None)
    with pytest.raises(Macaulay2NotFoundError, match="pip install"):
        Session().evaluate("1")


def test_time_outs_of_any_length(monkeypatch):
    monkeypatch.setattr("m2bridge.process._LONGEST_WAIT", 0.2)
    with Session() as session:
        for seconds in 25 * 86400, float("inf"), 10**400:
            assert session.evaluate("1 + 1", timeout=seconds) == "2"
        assert session.evaluate("sleep 1; 3", timeout=float("inf")) == "3"
        for seconds in -1, float("nan"), "long":
            with pytest.raises(ValueError, match="number of seconds"):
                session.evaluate("1", timeout=seconds)
        with pytest.raises(TimeoutError, match=r"within 0\.5 s"):
            session.evaluate("sleep 30", timeout=0.5)


def test_an_installation_under_a_path_with_a_space(tmp_path, monkeypatch):
    folder = tmp_path / "My Programs"
    folder.mkdir()
    (folder / "wheels").symlink_to(Path(locate.wheel_executable()).parents[1])
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    (folder / "the ring.m2").write_text("S = QQ[x,y]")
    (folder / "the ideal.m2").write_text('load "the ring.m2"\nideal(x, y^2)')
    (folder / "a typo.m2").write_text('load "the ring.m2"\nidea(x, y^2)')
    with Session(folder / "wheels/bin/M2") as m2:
        assert betti_table(folder / "the ideal.m2", session=m2).totals == [1, 2, 1]
        with pytest.raises(ValueError, match=r"a typo\.m2, line 2"):
            betti_table(folder / "a typo.m2", session=m2)
