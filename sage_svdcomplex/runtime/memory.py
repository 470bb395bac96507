"""One account of memory for a job, shared by its steps, its threads and its Macaulay2.

The account has two parts. Arrays and the kernels' buffers are *counted*, by a ``Meter`` that sees
each allocation and refuses one that would pass the limit; that takes no system call. All the rest,
such as Python's objects, FLINT's matrices and Macaulay2, is *measured* now and then, as the growth
of the processes beyond the count, and lowers the meter's ceiling.

So a step need not say what it allocates. It calls ``require`` only to be refused before its work
and with an estimate, and ``reserved`` around a library that takes much memory of its own.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import resource
import sys
import time
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Protocol

from . import cgroups
from .cores import cores
from .errors import TooLargeError
from .optional import import_module

_ALWAYS_FITS = 1 << 26
"""With no limit of the user's, a forecast of fewer bytes is not even compared."""

_LEAST_MEASURED = 1 << 27
"""A smaller limit binds only what is counted. Python grows by tens of megabytes as it loads
libraries, and Macaulay2 before it collects any garbage, however small the job is."""

_GROWTH_PER_SECOND = 1e9
_UNSEEN_SHARE = 1 / 25
"""Processes are measured so often that, at the rate above, this share of the limit goes unseen.
As much again may be memory that is freed, but not yet handed back to the system."""

_KEPT_BY_A_THREAD = 1 << 26
"""The freed memory that glibc may keep for each thread. Where that could come to a tenth of the
limit, a job that has reached a quarter of it hands back each large block as it is freed."""

_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3


class Quota(ctypes.Structure):
    """What a job allows a meter: the structure of this name in ``kernels/meter.c``."""

    _fields_ = tuple((name, ctypes.c_int64) for name in ("ceiling", "slack", "thrifty"))


class Meter(Protocol):
    """The count of the bytes that this process has in arrays and buffers."""

    def add(self, size: int) -> int:
        """Count so many more bytes, or fewer, and return the count."""

    def trim(self) -> None:
        """Hand freed memory back to the system."""

    def under(self, quota: Quota) -> contextlib.AbstractContextManager[None]:
        """In this context the thread's allocations are counted, and fail above the ceiling."""


class _NoMeter:
    """The meter of a package that has no kernels. It counts nothing, so all is measured."""

    def add(self, size: int) -> int:
        return 0

    def trim(self) -> None:
        pass

    def under(self, quota: Quota) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext()


_meter: Meter = _NoMeter()
_account: ContextVar[Account | None] = ContextVar("account of memory", default=None)


# A forked child does none of its parent's jobs.
os.register_at_fork(after_in_child=lambda: _account.set(None))


def provide_meter(meter: Meter) -> None:
    """The meter is compiled, and the kernels lie above this module, so they hand it down."""
    global _meter
    _meter = meter


class Account:
    """What one job may take. The user's ``limit`` is on its growth, from now on.

    With no limit, all that its processes hold must fit in the ``capacity``. Such an account needs
    no measurement to start from, so a short job makes none.
    """

    def __init__(self, limit: float | None) -> None:
        machine = _recent_capacity()
        self.limit = limit
        self.size = machine if limit is None else int(min(limit, machine))
        slack = int(_UNSEEN_SHARE * max(self.size, _LEAST_MEASURED))
        self.quota = Quota(ceiling=self.size, slack=slack, thrifty=sys.maxsize)
        self._interval = self.quota.slack / _GROWTH_PER_SECOND
        self._starts: dict[int, int] = {}
        self._counted_at_start = 0
        self._uncounted = 0
        self._uncounted_when_trimmed = 0
        self.start_here()

    def start_here(self) -> None:
        """Take what this process now holds as its start. Other processes keep theirs."""
        self._starts.pop(os.getpid(), None)
        self._follow(os.getpid())
        if self.limit is not None:
            self._counted_at_start = _meter.add(0)
            if self.size < 10 * _KEPT_BY_A_THREAD * cores():
                self.quota.thrifty = self._counted_at_start + self.size // 4
        self._set_uncounted(0)

    @property
    def left(self) -> int:
        """The bytes that the job may still take, as of the last measurement."""
        return int(self.quota.ceiling) - _meter.add(0)

    def require_left(self, size: float, what: str) -> None:
        """Raise ``TooLargeError`` unless so many bytes fit beside all that the job holds."""
        if size <= self.left and time.monotonic() < self._next_measurement:
            return
        self.measure(trim=size > self.left)
        if size > self.left:
            raise self.refusal(what)

    def watch(self, pid: int, name: str) -> None:
        """Have another process's growth count from now on, and refuse it once it does not fit."""
        if pid not in self._starts:
            self._follow(pid)
        elif time.monotonic() >= self._next_measurement:
            self.measure()
            if self._counted + self._uncounted > max(self.size, _LEAST_MEASURED):
                raise self.refusal(name)

    def measure(self, trim: bool = False) -> None:
        """Find what the processes hold beyond the count. ``trim`` first hands back what is free."""
        uncounted = self._growth() - self._counted
        # Much of a sudden rise is memory that was freed, and would be charged again when reused.
        if trim or uncounted > self._uncounted_when_trimmed + self.quota.slack:
            _meter.trim()
            uncounted = self._growth() - self._counted
            self._uncounted_when_trimmed = uncounted
        self._set_uncounted(max(uncounted, 0))

    def refusal(self, what: str) -> TooLargeError:
        """The error for a step that does not fit beside the rest of the job."""
        message = f"{what} needs more memory than the limit of {self.size / 1e9:.3g} GB leaves it"
        way_out = "a larger memory_limit" if self.size == self.limit else "more memory"
        return TooLargeError(f"{message}; it takes {way_out}, or a smaller question")

    @property
    def _counted(self) -> int:
        return _meter.add(0) - self._counted_at_start

    def _follow(self, pid: int) -> None:
        self._starts[pid] = 0 if self.limit is None else resident(pid)

    def _growth(self) -> int:
        return sum(max(resident(pid) - start, 0) for pid, start in list(self._starts.items()))

    def _set_uncounted(self, size: int) -> None:
        self._uncounted = size
        for_counted = min(self.size, max(self.size, _LEAST_MEASURED) - size)
        self.quota.ceiling = self._counted_at_start + for_counted
        self._next_measurement = time.monotonic() + self._interval


def resident(pid: int) -> int:
    """The bytes that a process holds, without the code that it maps from files; 0 once it ends."""
    psutil = import_module("psutil")
    try:
        found = psutil.Process(pid).memory_info()
    except psutil.Error:
        return 0
    return int(found.rss - getattr(found, "shared", 0))  # only Linux tells them apart


def current() -> Account | None:
    """The account that this thread's work is charged to."""
    return _account.get()


@contextlib.contextmanager
def charged_to(account: Account) -> Iterator[Account]:
    """Charge this thread's work to an account. Any lack of memory leaves as ``TooLargeError``."""
    token = _account.set(account)
    try:
        with for_step("this job"), _meter.under(account.quota):
            yield account
    finally:
        _account.reset(token)


def limited_to(size: float | None) -> contextlib.AbstractContextManager[Account]:
    """Open an account of so many bytes; for None, of the machine's memory.

    >>> with limited_to(1e9), limited_to(None), limited_to(2e9):
    ...     allowed()
    1000000000

    Work within a job stays in the job's account, unless it asks for less than is left there.
    """
    outer = current()
    if outer is not None and (size is None or size >= min(outer.left, outer.size)):
        return charged_to(outer)
    return charged_to(Account(size))


def limit() -> float | None:
    """The limit that the user has put on the present job, if any."""
    account = current()
    return None if account is None else account.limit


def allowed() -> int:
    """The bytes that the whole job may take: the user's limit, and at most the capacity."""
    account = current()
    return _recent_capacity() if account is None else account.size


def require(size: float, what: str, room: float | None = None) -> None:
    """Refuse ``what`` beforehand if its forecast, of ``size`` bytes, is more than is ``allowed``.

    A forecast is rough, and may include what is held already, so it is compared with the whole
    limit, or with the ``room`` that is given. A job that has passed its limit is refused here too.
    """
    if room is not None or size >= _ALWAYS_FITS or limit() is not None:
        room = allowed() if room is None else room
        if size > room:
            raise TooLargeError(
                f"{what} needs about {size / 1e9:.3g} GB of memory, "
                f"and the limit is {room / 1e9:.3g} GB"
            )
    check(what)


def check(what: str = "this job") -> None:
    """Raise ``TooLargeError`` if the job has passed its limit. This is cheap enough for a loop."""
    if account := current():
        account.require_left(0, what)


@contextlib.contextmanager
def reserved(size: float, what: str) -> Iterator[None]:
    """Count so many bytes meanwhile, for a library whose allocations the meter does not see."""
    require(size, what)
    if account := current():
        account.require_left(size, what)
    _meter.add(int(size))
    try:
        yield
    finally:
        _meter.add(-int(size))


@contextlib.contextmanager
def for_step(what: str) -> Iterator[None]:
    """Name the step in the refusal of any array that is allocated meanwhile."""
    try:
        yield
    except TooLargeError:
        raise
    except MemoryError as error:
        raise refusal(error, what) from None


def refusal(error: MemoryError, what: str = "this job") -> TooLargeError:
    """Any lack of memory as our error. NumPy's own, for a refused array, names no limit."""
    if isinstance(error, TooLargeError):
        return error
    if type(error) is not MemoryError and error.args and isinstance(error.args[0], str):
        return TooLargeError(str(error))  # another process has died, and not by our limit
    return (current() or Account(None)).refusal(what)


def capacity() -> int:
    """The bytes that this process may use: the machine's, a job's, or a ``ulimit``.

    psutil reports the machine's alone, and knows no control groups.
    """
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    limits += cgroups.memory_limits(Path("/"))
    return min(limit for limit in limits if limit > 0)


def _recent_capacity() -> int:
    """Callers ask very often, so the system is asked once a second."""
    return _capacity_at(int(time.monotonic()))


@functools.lru_cache(maxsize=1)
def _capacity_at(second: int) -> int:
    return capacity()


def keep_freed_memory() -> None:
    """Have the C library reuse large arrays, and not ask the system for fresh pages each time.

    That saves a tenth of a short run. It changes the whole process, so the user's own never calls
    it: only the command, the Python behind a Macaulay2 session, and the workers of an executor.
    """
    with contextlib.suppress(AttributeError):  # only glibc has it
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, 1 << 25)
        ctypes.CDLL(None).mallopt(_M_TRIM_THRESHOLD, 1 << 27)
