"""Running tasks here, on threads, or on the user's executor."""

from __future__ import annotations

import contextlib
import functools
import math
import os
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Protocol, TypeVar, cast, runtime_checkable

from ..runtime import interrupts, memory
from ..runtime.cores import as_worker, cores, limit_blas
from ..runtime.errors import SVDComplexError
from ..runtime.progress import Progress, reporting_to

Result = TypeVar("Result", covariant=True)

_SERIAL_SECONDS = 0.03
"""Less work than this does not repay the start of threads."""
_SHARED_SECONDS = 0.3
"""A task of this length is long enough for the cores to share it well."""
_PATIENCE_SECONDS = 5
"""After so long without a result, a cluster is asked whether it has workers."""


class Runnable(Protocol[Result]):
    """A task. It carries all that it needs, so it can run in any process."""

    def run(self) -> Result: ...


class Step(NamedTuple):
    """The tasks of a job that can begin now, perhaps none, and the share of it that is done."""

    tasks: Sequence[Runnable[object]]
    share: float


Ended = tuple[Runnable[object], Any]
"""A task with its result."""

Job = Generator[Step, list[Ended], Result]
"""Tasks that wait for each other. After each step it is sent some of its tasks that have ended."""


@runtime_checkable
class _Client(Protocol):
    """A client of Dask."""

    def nthreads(self) -> dict[str, int]:
        """The threads of each worker."""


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
    client_pid: int,
    listener: Callable[[float], None] | None = None,
    turns: _Turns | None = None,
) -> Result:
    if os.getpid() != client_pid:
        # Dask has its workers give back each freed array, which doubles the time of an order basis.
        memory.keep_freed_memory()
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


@contextlib.contextmanager
def _without_advice() -> Iterator[None]:
    """Dask warns of large tasks, about which a user can do nothing."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        yield


def run_all(
    tasks: Sequence[Runnable[Result] | Job[Result]],
    costs: Sequence[float],
    executor: Executor | None,
    progress: Progress,
) -> Generator[tuple[int, Result], None, None]:
    """The index and result of each task or job, as they finish. The longest start first."""
    order = sorted(range(len(tasks)), key=lambda k: -costs[k])
    left = sum(costs)
    shares = [0.0] * len(tasks)

    def note(k: int, share: float) -> None:
        progress.advance(max(share - shares[k], 0) * costs[k])
        shares[k] = max(share, shares[k])

    def here(k: int) -> tuple[int, Result]:
        result = _run_here(_as_job(tasks[k]), costs[k], functools.partial(note, k))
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

    client = _dask_client(executor)
    if executor is not None and hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # a Dask client, whose futures are its own
    with limit_blas(1), _explaining_a_lost_cluster(), contextlib.ExitStack() as stack:
        pool = executor or ThreadPoolExecutor(cores())
        stop = interrupts.Stop()
        turns = _Turns(cores())
        if executor is None:
            stack.callback(pool.shutdown, wait=False)
        jobs = {k: _as_job(tasks[k]) for k in order}
        running: dict[Future[object], tuple[int, Runnable[object]]] = {}
        counts: Counter[int] = Counter()
        failures: dict[int, Future[object]] = {}
        finished: SimpleQueue[Future[object]] = SimpleQueue()
        stack.callback(stop.set)
        stack.callback(lambda: [future.cancel() for future in running])

        def submit(k: int, step: Step) -> None:
            note(k, step.share)
            counts[k] += len(step.tasks)
            # A listener and a lock cannot be sent to another process.
            listener = functools.partial(note, k) if counts[k] == 1 else None
            local = () if executor else (listener, turns)
            for task in step.tasks:
                with _without_advice() if client else contextlib.nullcontext():
                    future = pool.submit(_as_worker, task, stop, os.getpid(), *local)
                running[future] = k, task
                future.add_done_callback(finished.put)

        for k in order:
            submit(k, next(jobs[k]))
        while running:
            future = _next_of(finished, client)
            k, task = running.pop(future)
            counts[k] -= 1
            # A job hears of a lack of memory only when its other tasks have given theirs back.
            if isinstance(future.exception(), MemoryError):
                failures[k] = future
            if k in failures and counts[k]:
                continue
            try:
                step = _resumed(jobs[k], _outcome(task, failures.pop(k, future)))
            except StopIteration as end:
                note(k, 1)
                yield k, end.value
            else:
                submit(k, step)


def _outcome(task: Runnable[object], future: Future[object]) -> Iterator[Ended]:
    yield task, future.result()


def _as_job(task: Runnable[Result] | Job[Result]) -> Job[Result]:
    return task if isinstance(task, Generator) else alone(task)


def alone(task: Runnable[Result], share: float = 0) -> Job[Result]:
    """The result of one task, in a job that has no other running."""
    ((_, result),) = yield Step([task], share)
    return cast(Result, result)


def _resumed(job: Job[Result], ended: Iterable[Ended]) -> Step:
    """The next step of a job, which is given the tasks that have ended, or their lack of memory."""
    try:
        listed = list(ended)
    except MemoryError as error:
        return job.throw(error)
    return job.send(listed)


def _run_here(job: Job[Result], cost: float, listener: Callable[[float], None]) -> Result:
    """The result of a job, each of whose steps has all the cores."""

    def ended(step: Step) -> Iterator[Ended]:
        listener(step.share)
        if len(step.tasks) == 1:
            with reporting_to(listener):
                result = step.tasks[0].run()
            yield step.tasks[0], result
            return
        for k, result in run_all(step.tasks, [cost] * len(step.tasks), None, Progress()):
            yield step.tasks[k], result

    step = next(job)
    while True:
        try:
            step = _resumed(job, ended(step))
        except StopIteration as end:
            return cast(Result, end.value)


def _next_of(finished: SimpleQueue[Future[object]], client: _Client | None) -> Future[object]:
    """Wait for a task to end, and say so if the cluster has nobody to run it."""
    has_said = False
    while True:
        with contextlib.suppress(Empty):
            return finished.get(timeout=_PATIENCE_SECONDS)
        if client is not None and not has_said and not client.nthreads():
            has_said = True
            warnings.warn(
                "the cluster has no worker; waiting for one to join", RuntimeWarning, stacklevel=2
            )


def _dask_client(executor: Executor | None) -> _Client | None:
    """The executor if it is a Dask client, or the client that it comes from."""
    client = getattr(executor, "_client", executor)
    return client if isinstance(client, _Client) else None


def workers_of(executor: Executor | None) -> float:
    """How many tasks can run at once. That is infinite if the executor does not say.

    A cluster with no worker yet may get any number.
    """
    if executor is None:
        return cores()
    if client := _dask_client(executor):
        with _explaining_a_lost_cluster():
            return sum(client.nthreads().values()) or math.inf
    return getattr(executor, "_max_workers", math.inf)
