"""How many cores this process may use, and holding BLAS to them."""

from __future__ import annotations

import contextlib
import functools
import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from . import cgroups

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

_thread = threading.local()


def cores() -> int:
    """The cores that the process is bound to, or fewer if its job has a quota of CPU time.

    Neither ``os`` nor psutil knows of quotas, which ``cgroups`` reads.
    """
    return _cores_at(int(time.monotonic()))


@functools.lru_cache(maxsize=1)
def _cores_at(second: int) -> int:
    """The cores, found once a second: reading the quotas takes longer than a small task."""
    bound = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([bound or 1, *map(math.ceil, cgroups.cpu_limits(Path("/")))])


def cores_for_one_task() -> int:
    """The cores that this thread's work may spread over: one, if it is a worker among others."""
    return 1 if getattr(_thread, "is_worker", False) else cores()


@contextlib.contextmanager
def as_worker() -> Iterator[None]:
    """Keep this thread to one core. The scheduler decides how many workers share a machine."""
    limit_blas(1)
    _thread.is_worker = True
    try:
        yield
    finally:
        _thread.is_worker = False


def limit_blas(threads: int) -> contextlib.AbstractContextManager[object]:
    """Hold BLAS to this many threads, until the result is left as a context, if it ever is.

    A BLAS built on OpenMP keeps the limit for each thread, so every worker must ask for its own.
    """
    libraries = _blas("scipy.linalg" in sys.modules)
    present = [library["num_threads"] for library in libraries.info()]
    return libraries.limit(limits=min([threads, *present]))


@functools.cache
def _blas(with_scipy: bool) -> ThreadpoolController:
    """The loaded BLAS libraries. The search is slow, and repeated only once SciPy adds its own."""
    from threadpoolctl import ThreadpoolController

    from . import accelerate  # noqa: F401  (it registers its controller)

    return ThreadpoolController().select(user_api="blas")
