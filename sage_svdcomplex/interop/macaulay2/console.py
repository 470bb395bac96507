"""What the user of a Macaulay2 session sees of a call: its progress, and warnings."""

from __future__ import annotations

import contextlib
import io
import os
import threading
import warnings
from collections.abc import Iterator
from typing import TextIO

from tqdm import tqdm

from .dialect import DIALECT

QUIET_SECONDS = 2
"""A shorter call shows no progress."""

LOG_SECONDS = 30
"""The time between two lines of progress in a file. A terminal has one line, which is redrawn."""


def prepare_progress_bars() -> None:
    """Make tqdm, which draws the progress bars, fit for a process that may be killed."""
    tqdm.set_lock(threading.RLock())  # its own lock can be a named semaphore, which would be left
    os.environ.pop("COLUMNS", None)  # a bar that fills the terminal leaves no room for our prefix


class Console(io.TextIOBase):
    """A stand-in for standard error during one call, which passes on a little of what it gets."""

    def __init__(self, stream: TextIO, shows_progress: bool) -> None:
        self._stream = stream
        self._shows_progress = shows_progress
        self._stage = "working"
        self._due: float = QUIET_SECONDS
        self._width = 0  # of the line that stands on the terminal
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def attached(self) -> Iterator[None]:
        with contextlib.redirect_stderr(self), warnings.catch_warnings():
            warnings.showwarning = self._warn
            try:
                yield
            finally:
                self._shows_progress = False
                self._replace_line("")

    def write(self, text: str) -> int:
        """``Progress`` writes its line here again and again; keep the latest."""
        self._stage = text.strip() or self._stage
        return len(text)

    def show_progress(self, seconds: float) -> None:
        """Say what a call that has run so long is doing, if it is time to."""
        if not self._shows_progress or seconds < self._due:
            return
        line = f"-- svdcomplex, {seconds:.0f} s: {self._stage}"
        if self._stream.isatty():
            self._replace_line(line)
        else:
            self._replace_line(line + "\n")
            self._due = seconds + LOG_SECONDS

    def _warn(self, message: Warning | str, *_: object, **__: object) -> None:
        self._replace_line(f"-- warning: {DIALECT.translate(str(message))}\n")

    def _replace_line(self, text: str) -> None:
        with self._lock, contextlib.suppress(OSError):
            erasure = f"\r{' ' * self._width}\r" if self._width else ""
            self._width = 0 if text.endswith("\n") else len(text)
            self._stream.write(erasure + text)
            self._stream.flush()
