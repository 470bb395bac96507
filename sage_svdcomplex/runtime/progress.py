"""Progress on standard error."""

from __future__ import annotations

import contextlib
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from .cores import cores
from .optional import import_module

if TYPE_CHECKING:
    from tqdm import tqdm

_LONG_SECONDS = 86400

_thread = threading.local()


@contextlib.contextmanager
def reporting_to(listener: Callable[[float], None] | None) -> Iterator[None]:
    """Meanwhile, pass what this thread says to ``report`` on to a listener."""
    _thread.listener = listener
    try:
        yield
    finally:
        _thread.listener = None


def report(share: float) -> None:
    """Say which share of this thread's task is done, if anything listens."""
    if listener := getattr(_thread, "listener", None):
        listener(share)


class Progress:
    """One line that names the current stage and, where its work is known, the time left."""

    def __init__(self, shown: bool = False) -> None:
        self._shown = shown
        self._bar: tqdm | None = None
        self.afterwards = 0.0
        """The most effort that is known to follow the next stage."""

    def foresee(self, effort: float) -> None:
        """Warn of a job that would take days, whether or not progress is shown."""
        if (seconds := effort / cores()) > _LONG_SECONDS:
            warnings.warn(
                f"this job would take about {seconds / 86400:.2g} days on this machine; consider a "
                "checkpoint and a cluster, or ask for a part of the table",
                RuntimeWarning,
                stacklevel=2,
            )

    def stage(self, name: str, work: float | None = None) -> None:
        """Begin a stage. If its ``work`` is known, the line shows the time left."""
        self.close()
        if self._shown:
            bar = import_module("tqdm").tqdm
            layout = "{desc} {percentage:3.0f}%|{bar}| {remaining} left" if work else "{desc}"
            if work and (later := self.afterwards / cores()) >= 1:
                layout += f", then up to {bar.format_interval(later)}"
            self._bar = bar(desc=name, total=work, bar_format=layout, leave=False, smoothing=0)
        self.afterwards = 0.0

    def advance(self, work: float) -> None:
        """Count so much of the stage's work as done."""
        if (bar := self._bar) is not None and bar.total:  # workers call this too
            bar.update(min(work, bar.total - bar.n))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
