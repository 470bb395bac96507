"""One Macaulay2 process: its start, one framed exchange at a time, and its end.

The other half of the protocol is ``m2/M2Bridge.m2``.
"""

from __future__ import annotations

import contextlib
import json
import math
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
import weakref
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from .errors import Macaulay2CrashError, Macaulay2Error, Macaulay2MemoryError, Macaulay2TimeoutError
from .locate import startable

START_TIMEOUT = 60.0

_LONGEST_WAIT = 86400.0  # the system counts milliseconds in 32 bits
_WATCHED_WAIT = 0.02

_SERVER = Path(__file__).with_name("m2") / "M2Bridge.m2"
_FLAGS = (
    *("-q", "--silent", "--no-debug", "--no-backtrace", "--no-preload", "--stop"),
    *("--no-prompts", "--no-readline", "--no-tty", "--print-width", "0"),
)

_NO_MEMORY = re.compile("out of memory|bad_alloc|cannot (re)?allocate memory", re.IGNORECASE)
_ECHO = re.compile(r"m2bridge(Serve|Finish) \d+;|.*--back ?trace.*")

# Its input ends when Python does, however that happens, and then it cleans up.
_WATCHDOG = 'trap "" HUP INT TERM; read group; read _; kill -s KILL -- "-$group"; rm -rf -- "$1"'

_running: weakref.WeakSet[Process] = weakref.WeakSet()
_watcher: ContextVar[Callable[[int], None] | None] = ContextVar("watcher", default=None)


@contextlib.contextmanager
def watched_by(watcher: Callable[[int], None]) -> Iterator[None]:
    """Meanwhile ``watcher`` gets Macaulay2's process number before each call, and often in it.

    An exception that it raises ends the call and the process.
    """
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


class Process:
    """A running Macaulay2 with the bridge's package loaded."""

    def __init__(self, executable: str) -> None:
        self._token = os.urandom(8).hex()
        self._frame = re.compile(rf"\n<{self._token}:([^>\n]*)>\n".encode())
        self._requests = 0
        self.directory = Path(tempfile.mkdtemp(prefix="m2bridge-"))
        self._children: list[subprocess.Popen[bytes]] = []
        self._finalizer = weakref.finalize(self, _clean_up, self._children, self.directory)
        _running.add(self)
        try:
            self._spawn(executable)
            word, _ = self._await_frame(START_TIMEOUT)
        except BaseException:
            self.close()
            raise
        self.version = word.removeprefix("ready ")

    def _spawn(self, executable: str) -> None:
        # Both children get their own process group, out of reach of the terminal's Ctrl-C.
        options: dict[str, Any] = {
            "stdin": subprocess.PIPE,
            "start_new_session": True,
            "bufsize": 0,
        }
        watchdog = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHDOG, "m2bridge-watchdog", str(self.directory)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **options,
        )
        self._children.append(watchdog)
        folder = f"{self.directory}/"
        settings = {"M2BRIDGE_DIRECTORY": folder, "M2BRIDGE_TOKEN": self._token, "TMPDIR": folder}
        program, libraries = startable(executable)
        self._child = subprocess.Popen(
            [program, *_FLAGS, str(_SERVER)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, **settings, **libraries},
            **options,
        )
        self._children.append(self._child)
        assert watchdog.stdin is not None
        watchdog.stdin.write(b"%d\n" % self._child.pid)
        from pexpect.fdpexpect import fdspawn  # only now, while Macaulay2 starts

        self._output = fdspawn(self._child.stdout, maxread=1 << 16, use_poll=True)

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def alive(self) -> bool:
        return self._finalizer.alive and self._child.poll() is None

    def exchange(self, request: str, timeout: float | None) -> tuple[bool, Any, str]:
        """Whether the request succeeded, its reply, and what Macaulay2 printed meanwhile."""
        try:
            return self._exchange(request, timeout)
        except BaseException:
            # The engine can ignore an interrupt, and a half-read reply would spoil the next.
            self.close()
            raise

    def _exchange(self, request: str, timeout: float | None) -> tuple[bool, Any, str]:
        watcher = _watcher.get()
        if watcher:
            watcher(self.pid)
        self._requests += 1
        reply = self.directory / "reply"
        try:
            reply.unlink(missing_ok=True)
            (self.directory / "request").write_bytes(request.encode("utf-8", "surrogateescape"))
        except OSError as error:
            raise Macaulay2Error(f"cannot write to {self.directory}: {error.strerror}") from error
        assert self._child.stdin is not None
        with contextlib.suppress(BrokenPipeError):  # reported below, with the last output
            self._child.stdin.write(
                b"m2bridgeServe %d;\nm2bridgeFinish %d;\n" % (2 * (self._requests,))
            )
        word, printed = self._await_frame(timeout, watcher)
        if word == "error":
            return False, None, printed
        if word != "ok":
            raise Macaulay2CrashError("the code restarted Macaulay2")
        try:
            return True, json.loads(reply.read_text("utf-8", "replace"), strict=False), printed
        except (OSError, ValueError) as error:
            raise Macaulay2CrashError(
                f"Macaulay2's reply is missing or cut short; is the disk of {self.directory} full?"
            ) from error

    def _await_frame(
        self, timeout: float | None, watcher: Callable[[int], None] | None = None
    ) -> tuple[str, str]:
        import pexpect

        patterns = [self._frame, pexpect.EOF, pexpect.TIMEOUT]
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        step = _WATCHED_WAIT if watcher else _LONGEST_WAIT
        while True:
            left = max(deadline - time.monotonic(), 0)
            outcome = self._output.expect(patterns, min(left, step), searchwindowsize=1 << 17)
            if outcome != 2 or left <= step:
                break
            if watcher:
                watcher(self.pid)
        printed = _ECHO.sub("", self._output.before.decode("utf-8", "replace")).strip()
        if outcome == 0:
            return self._output.match[1].decode(), printed
        if outcome == 2:
            raise Macaulay2TimeoutError(f"Macaulay2 did not answer within {timeout:g} s")
        last_words = printed[-1000:]
        message = f"Macaulay2 {self._cause_of_death()}\n{last_words}".strip()
        if self._child.returncode == -signal.SIGKILL or _NO_MEMORY.search(last_words):
            raise Macaulay2MemoryError(message)
        raise Macaulay2CrashError(message)

    def _cause_of_death(self) -> str:
        try:
            code = self._child.wait(5)
        except subprocess.TimeoutExpired:
            return "closed its output"
        if code >= 0:
            return f"exited with code {code}"
        hint = ", perhaps for lack of memory" if code == -signal.SIGKILL else ""
        return f"was killed by signal {-code} ({signal.strsignal(-code)}){hint}"

    def close(self) -> None:
        """Kill the process and remove its files."""
        self._finalizer()

    def _disown(self) -> None:
        """In a forked child: let go of the parent's process, without harming it."""
        if self._finalizer.detach():
            _close_pipes(self._children)


def _close_pipes(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        for pipe in filter(None, (child.stdin, child.stdout)):
            pipe.close()


def _clean_up(children: list[subprocess.Popen[bytes]], directory: Path) -> None:
    for child in children:
        if child.returncode is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
    _close_pipes(children)
    shutil.rmtree(directory, ignore_errors=True)


def _after_fork() -> None:
    for process in list(_running):
        process._disown()


os.register_at_fork(after_in_child=_after_fork)
