"""Work in a second Macaulay2, begun if the first is still busy after a while."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from m2bridge import Macaulay2Error, Session

from ..runtime.errors import SVDComplexError

T = TypeVar("T")


class Beside(Generic[T]):
    """Does ``work`` in a session like ``first``, starting after so many seconds."""

    def __init__(self, first: Session, seconds: float, work: Callable[[Session], T]) -> None:
        self._session = Session(first._executable, timeout=first.timeout)
        self._result: T | None = None
        self._start = time.perf_counter()
        self._patience: float | None = None
        self._timer = threading.Timer(seconds, self._compute, [work])
        self._timer.daemon = True
        self._timer.start()

    def _compute(self, work: Callable[[Session], T]) -> None:
        # If this fails, the first Macaulay2 does the work, and reports what is wrong.
        with contextlib.suppress(Macaulay2Error, SVDComplexError):
            self._result = work(self._session)

    def first_is_done(self) -> None:
        """The first Macaulay2 has done the like work. This one is not begun if it still waits."""
        self._timer.cancel()
        self._patience = time.perf_counter() - self._start

    def result(self) -> T | None:
        """None if the work was never begun, or failed, or the first Macaulay2 would be quicker.

        Building a large input again can take the second far longer than the work itself.
        """
        self._timer.join(self._patience)
        if self._timer.is_alive():
            self.close()
            return None
        return self._result

    def close(self) -> None:
        self._timer.cancel()
        while self._timer.is_alive():
            self._session._abort()
            self._timer.join(0.01)
        self._session.close()
