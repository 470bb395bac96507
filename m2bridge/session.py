"""A Macaulay2 that outlives errors, time-outs, interrupts and crashes."""

from __future__ import annotations

import math
import os
import re
import threading
import weakref
from typing import Any

from .errors import InputError, Macaulay2Error, Macaulay2NotFoundError, TooLargeError
from .literals import literal
from .locate import HOW_TO_INSTALL, Candidate, candidates
from .process import Process

_sessions: weakref.WeakSet[Session] = weakref.WeakSet()


class Session:
    """A persistent Macaulay2, started on first use.

    >>> with Session() as m2:
    ...     _ = m2.evaluate("S = QQ[x,y]")
    ...     m2.evaluate("(x + y)^2")
    'x^2+2*x*y+y^2'

    ``executable`` names the program; the default is the first that starts among
    ``M2BRIDGE_EXECUTABLE``, PATH and the wheel. ``timeout`` limits each call, in seconds.

    Variables survive an error. A time-out, Ctrl-C or crash ends the process, and the next call
    starts another. Threads take turns; a forked child gets a process of its own.
    """

    def __init__(
        self, executable: str | os.PathLike[str] | None = None, *, timeout: float | None = None
    ) -> None:
        self.timeout = timeout
        self.printed = ""
        """What Macaulay2 printed during the last call."""
        self._executable = executable
        self._process: Process | None = None
        self._others: list[Session] | None = None
        self._lock = threading.RLock()
        _sessions.add(self)

    def __enter__(self) -> Session:
        self._running()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def version(self) -> str:
        """Macaulay2's version."""
        return self._running().version

    @property
    def pid(self) -> int:
        """Macaulay2's process number."""
        return self._running().pid

    def evaluate(self, code: str, *, timeout: float | None = None) -> str:
        """Run Macaulay2 code and return its last value as text."""
        return str(self._call("evaluate", code, timeout=timeout))

    def close(self) -> None:
        """End the process and remove its files."""
        with self._lock:
            if self._process is not None:
                self._process.close()
                self._process = None
            for other in self._others or ():
                other.close()

    def _alternatives(self) -> list[Session]:
        """Sessions of the other Macaulay2s that are installed; none if the user named one."""
        if self._others is None:
            paths = [choice.path for choice in candidates(self._executable)[1:]]
            self._others = [Session(path, timeout=self.timeout) for path in paths]
        return self._others

    def _running(self) -> Process:
        with self._lock:
            if self._process is None or not self._process.alive:
                self.close()
                self._process = _start(candidates(self._executable))
            return self._process

    def _call(self, handler: str, *arguments: object, timeout: float | None = None) -> Any:
        """Call one of the handlers in ``m2/`` on plain data."""
        request = literal([handler, *arguments])
        limit = _seconds(self.timeout if timeout is None else timeout)
        with self._lock:
            succeeded, reply, self.printed = self._running().exchange(request, limit)
            if not succeeded:
                raise _exception(self.printed)
            return reply


def _seconds(timeout: Any) -> float | None:
    if timeout is None:
        return None
    try:
        seconds = float(timeout)
    except OverflowError:
        seconds = math.inf if timeout > 0 else -math.inf
    except (TypeError, ValueError):
        seconds = math.nan
    if not seconds >= 0:
        raise InputError(f"expected timeout to be a number of seconds, not {timeout!r:.40}")
    return seconds


def _start(choices: list[Candidate]) -> Process:
    failures = []
    for choice in choices:
        try:
            return Process(choice.path)
        except (OSError, Macaulay2Error) as error:
            failures.append(f"{choice.path} (from {choice.origin}) does not start: {error}.")
    raise Macaulay2NotFoundError(" ".join([*(failures or ["No Macaulay2 found."]), HOW_TO_INSTALL]))


def _exception(printed: str) -> Macaulay2Error:
    if refusal := re.search(r"error: \[(input|size)\] (.*)", printed):
        return (InputError if refusal[1] == "input" else TooLargeError)(refusal[2])
    if "monomial exponent overflow" in printed:
        return TooLargeError("a degree is over Macaulay2's limit of 2^31")
    # What the code printed before it failed is no part of the message.
    first = re.search(r"^.*:\d+:\d+.* error", printed, re.MULTILINE)
    return Macaulay2Error(printed[first.start() if first else 0 :][:2000] or "Macaulay2 failed")


_shared: dict[str | None, Session] = {}


def shared_session() -> Session:
    """The session that is used when none is given. It ends with Python."""
    choices = candidates()
    return _shared.setdefault(choices[0].path if choices else None, Session())


def _after_fork() -> None:
    # A thread that held a lock does not exist in the child.
    for session in list(_sessions):
        session._lock = threading.RLock()


os.register_at_fork(after_in_child=_after_fork)
