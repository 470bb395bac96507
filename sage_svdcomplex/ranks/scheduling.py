"""Running tasks here, on threads, or on the user's executor."""

from __future__ import annotations

import contextlib
import functools
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, as_completed
from typing import Protocol, TypeVar

from ..runtime import interrupts
from ..runtime.cores import as_worker, cores, limit_blas
from ..runtime.errors import SVDComplexError
from ..runtime.progress import Progress, reporting_to

Result = TypeVar("Result", covariant=True)

_SERIAL_SECONDS = 0.03
"""Less work than this does not repay the start of threads."""
_SHARED_SECONDS = 0.3
"""A task of this length is long enough for the cores to share it well."""


class Runnable(Protocol[Result]):
    """A task. It carries all that it needs, so it can run in any process."""

    def run(self) -> Result: ...


class _Turns:
    """Lets tasks run side by side, in one account of memory. One that is crowded out runs alone."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._places = threading.Semaphore(workers)
        self._door = threading.Lock()

    def run(self, task: Runnable[Result]) -> Result:
        with contextlib.suppress(MemoryError), self._taking(1):
            return task.run()
        with self._taking(self._workers):
            return task.run()

    @contextlib.contextmanager
    def _taking(self, places: int) -> Iterator[None]:
        # Whoever waits for places holds the door, so that no later task slips in before.
        with self._door:
            for _ in range(places):
                self._places.acquire()
        try:
            interrupts.check()
            yield
        finally:
            self._places.release(places)


def _as_worker(
    task: Runnable[Result],
    stop: interrupts.Stop,
    listener: Callable[[float], None] | None = None,
    turns: _Turns | None = None,
) -> Result:
    with as_worker(), reporting_to(listener):
        return stop.run(functools.partial(turns.run, task) if turns else task.run)


@contextlib.contextmanager
def _explaining_a_lost_cluster() -> Iterator[None]:
    """When its scheduler dies, Dask cancels the tasks that it has, and refuses new ones."""
    try:
        yield
    except Exception as error:
        if isinstance(error, CancelledError):
            cause = "it cancelled them, as Dask does when its scheduler dies"
        elif type(error).__module__.startswith("distributed."):
            cause = " ".join(str(error).split()).rstrip(".")
        else:
            raise
        raise SVDComplexError(
            f"the executor did not finish its blocks: {cause:.300}; with a checkpoint, the same "
            "call resumes the run"
        ) from None


def run_all(
    tasks: Sequence[Runnable[Result]],
    costs: Sequence[float],
    executor: Executor | None,
    progress: Progress,
) -> Generator[tuple[int, Result], None, None]:
    """The index and result of each task, as they finish. The longest start first."""
    order = sorted(range(len(tasks)), key=lambda k: -costs[k])
    left = sum(costs)
    shares = [0.0] * len(tasks)

    def note(k: int, share: float) -> None:
        progress.advance(max(share - shares[k], 0) * costs[k])
        shares[k] = max(share, shares[k])

    def here(k: int) -> tuple[int, Result]:
        with reporting_to(functools.partial(note, k)):
            result = tasks[k].run()
        note(k, 1)
        return k, result

    # A task that would leave the other cores idle gets them all.
    while (
        executor is None and order and costs[order[0]] > max(_SHARED_SECONDS, 1.2 * left / cores())
    ):
        with limit_blas(cores()):
            yield here(order[0])
        left -= costs[order.pop(0)]
    if executor is None and (left <= _SERIAL_SECONDS or cores() == 1):
        with limit_blas(1) if left > _SERIAL_SECONDS else contextlib.nullcontext():
            yield from map(here, order)
        return

    if executor is not None and hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # a Dask client, whose futures are its own
    with limit_blas(1), _explaining_a_lost_cluster(), contextlib.ExitStack() as stack:
        pool = executor or ThreadPoolExecutor(cores())
        stop = interrupts.Stop()
        turns = _Turns(cores())
        if executor is None:
            stack.callback(pool.shutdown, wait=False)
        futures: dict[Future[Result], int] = {}
        stack.callback(stop.set)
        stack.callback(lambda: [future.cancel() for future in futures])
        for k in order:
            # A listener and a lock cannot be sent to another process.
            local = () if executor else (functools.partial(note, k), turns)
            futures[pool.submit(_as_worker, tasks[k], stop, *local)] = k
        for future in as_completed(futures):
            note(futures[future], 1)
            yield futures[future], future.result()
