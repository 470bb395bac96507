"""Stopping compiled work, which Python cannot interrupt: it watches a flag instead."""

from __future__ import annotations

import contextlib
import ctypes
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, TimeoutError
from typing import TypeVar
from weakref import WeakKeyDictionary

from . import memory
from .cores import cores

T = TypeVar("T")

_WAKING_SECONDS = 0.2

_thread = threading.local()

_idle_pools = WeakKeyDictionary[object, ThreadPoolExecutor]()
"""The threads of each job, by its account of memory. They end with the job, and a forked child,
which has none of its parent's accounts, never looks for them."""


class StoppedError(Exception):
    """Work ended early, because its ``Stop`` was set."""


class Stop:
    """A flag that asks all the work under it to end. A copy in another process is never set.

    It carries the job's account of memory to the threads that do that work. In another process
    each piece of work gets an account of its own, with the same limit.
    """

    def __init__(self, memory_limit: float | None = None) -> None:
        self.flag = ctypes.c_int32(0)
        self._account = memory.current() if memory_limit is None else None
        self._memory_limit = memory.limit() if memory_limit is None else memory_limit

    def __reduce__(self) -> tuple[type[Stop], tuple[float | None]]:
        return Stop, (self._memory_limit,)

    def set(self) -> None:
        self.flag.value = 1

    def run(self, work: Callable[[], T]) -> T:
        """Do some work under this flag, in the calling thread."""
        account = self._account or memory.Account(self._memory_limit)
        with _under(self), memory.charged_to(account):
            return work()


@contextlib.contextmanager
def _under(stop: Stop) -> Iterator[None]:
    before = getattr(_thread, "stop", None)
    _thread.stop = stop
    try:
        yield
    finally:
        _thread.stop = before


def current() -> Stop:
    """The flag that this thread's work is under; a new one if there is none."""
    return getattr(_thread, "stop", None) or Stop()


def check() -> None:
    """Raise ``StoppedError`` if this thread's work is to end, and refuse a job past its memory."""
    if current().flag.value:
        raise StoppedError
    memory.check()


def heeding(work: Callable[[], T]) -> T:
    """Do compiled work. Only the main thread gets Ctrl-C, so it waits while another works."""
    if threading.current_thread() is threading.main_thread():
        return in_parallel([work])[0]
    return current().run(work)


def in_parallel(works: Sequence[Callable[[], T]]) -> list[T]:
    """The results of some work on all cores. Ctrl-C stops it, and an error cancels what waits."""
    stop = current()
    job = memory.current() or stop
    # A pool that is in use is not listed, so work within this work gets threads of its own.
    pool = _idle_pools.pop(job, None) or ThreadPoolExecutor(cores())
    try:
        futures = [pool.submit(stop.run, work) for work in works]
        results = [_awaited(future) for future in futures]
    except BaseException as error:
        # The caller may recover from an error, and go on under the same flag.
        if not isinstance(error, Exception):
            stop.set()
        pool.shutdown(cancel_futures=True)
        raise
    _idle_pools[job] = pool
    return results


def _awaited(future: Future[T]) -> T:
    """A Ctrl-C that comes just before a wait does not end it, so no wait is long."""
    while not future.done():
        with contextlib.suppress(TimeoutError):
            future.exception(_WAKING_SECONDS)
    return future.result()
