"""The Python process behind a Macaulay2 session. ``SVDBetti/connection.m2`` is the other end.

The two talk through standard input and output, and use no files. A message ends in the byte 4.
An empty message gets an empty reply, which shows that Python is alive. Any other is a request
in JSON, and its reply is Macaulay2 source for a pair:

    ("answer", a function that makes the result; see ``calls``)
    ("error", a message)
    ("again", null)

Macaulay2 cannot tell anyone that it was interrupted. So while Python works it sends a *pulse*, an
empty line, and a Macaulay2 that still waits sends one back. If none comes, Python replies "again",
in case Macaulay2 was only held up, and ends. Ending is the one way in which work is cancelled: it
stops compiled code too, and ``m2bridge`` cleans up after it. The next call starts another Python.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import gc
import importlib
import json
import os
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from m2bridge.errors import Macaulay2Error
from m2bridge.session import shared_session

from ...runtime import memory
from .console import Console, prepare_progress_bars

PROTOCOL = 3
"""Changes whenever a copy of the package that was installed earlier would be misunderstood."""

_END = b"\x04"
_PULSE_SECONDS = 0.25

# Macaulay2 may miss pulses for this long, or for this share of the call so far.
_PATIENCE_SECONDS = 2
_PATIENCE_SHARE = 0.1

_PR_SET_PDEATHSIG = 1


class Channel:
    """Standard input and output. When the input ends, so does this process."""

    def __init__(self) -> None:
        self._output = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # whatever else is printed must not pass for a reply
        self._messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._missed_pulses = 0
        threading.Thread(target=self._listen, daemon=True).start()

    def receive(self) -> str:
        return self._messages.get().decode("utf-8", "replace").strip()

    def send(self, message: str) -> None:
        self._write(message.encode("utf-8", "replace").replace(_END, b" ") + _END)

    @contextlib.contextmanager
    def pulsing(self, console: Console) -> Iterator[None]:
        done = threading.Event()
        thread = threading.Thread(target=self._pulse, args=[console, done], daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _pulse(self, console: Console, done: threading.Event) -> None:
        # Time is counted in pulses, so that it stands still while the session is suspended.
        seconds = 0.0
        while not done.wait(_PULSE_SECONDS):
            seconds += _PULSE_SECONDS
            silence = self._missed_pulses * _PULSE_SECONDS
            if silence >= max(_PATIENCE_SECONDS, _PATIENCE_SHARE * seconds):
                self.send('("again", null)')
                os._exit(0)
            if not silence:
                console.show_progress(seconds)
            self._missed_pulses += 1
            self._write(b"\n")

    def _listen(self) -> None:
        pieces: list[bytes] = []
        while piece := os.read(0, 1 << 16):
            self._missed_pulses = 0
            *endings, beginning = piece.split(_END)
            for ending in endings:
                self._messages.put(b"".join([*pieces, ending]))
                pieces.clear()
            pieces.append(beginning)
        os._exit(0)

    def _write(self, data: bytes) -> None:
        try:
            self._output.write(data)
            self._output.flush()
        except BrokenPipeError:
            os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # The end of the input can go unseen: FLINT keeps Python's other threads waiting, and a
        # program that Macaulay2 started later holds the pipe open.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    prepare_progress_bars()
    channel = Channel()
    while True:
        message = channel.receive()
        channel.send(message and _serve(json.loads(message, strict=False), channel))


def _serve(request: dict[str, Any], channel: Channel) -> str:
    if request["protocol"] != PROTOCOL:
        return (
            '("error", "this copy of SVDBetti is from another version of sage-svdcomplex; load '
            'the package as its manual says, and install it again")'
        )
    console = Console(sys.stderr, request["arguments"].get("progress") is not False)
    # A terminal sends Ctrl-C to Python too. Between calls it is meant for something else.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        with console.attached(), channel.pulsing(console):
            if isinstance(request["arguments"].get("program"), str):
                threading.Thread(target=_start_macaulay2, daemon=True).start()
            return str(
                _calls().reply(request["call"], request["arguments"], request.get("reads digits"))
            )
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


@functools.cache
def _calls() -> ModuleType:
    """The module that answers requests. What it imports lasts, so no garbage is sought there."""
    calls = importlib.import_module(".calls", __package__)
    memory.keep_freed_memory()
    gc.freeze()
    return calls


def _start_macaulay2() -> None:
    """The first start takes about as long as importing SciPy, so the two overlap."""
    with contextlib.suppress(Macaulay2Error):  # the call will meet it again, and report it
        _ = shared_session().pid


if __name__ == "__main__":
    main()
