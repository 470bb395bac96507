"""What a cluster can gain, and what one of two workers does gain.

The *chain* is the longest series of steps that must run in turn, with any number of workers: all
that the client does, and the longest series of tasks that wait for each other. Both it and the work
are CPU seconds on one core, and leave out the start of Python and the network. The gain is the work
of the split run over its chain; the net gain is that of the whole run over the same chain.
A time on Dask is the median of three, taken in turn. Name some inputs to run only those.
"""

from __future__ import annotations

import copy
import heapq
import json
import math
import os
import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

from measuring import INPUTS, checked, heading, ours, row

from sage_svdcomplex import betti_table
from sage_svdcomplex.ranks import engine, scheduling, splitting, tasks
from sage_svdcomplex.ranks.methods.operators import Packed
from sage_svdcomplex.ranks.methods.wiedemann import Stretch
from sage_svdcomplex.runtime.cores import as_worker

NAMES = ["k3_genus21", "canonical_genus17"]
WORKERS = 100


@dataclass
class Trace:
    """The seconds of a run: all its ``work``, and that which others could do meanwhile."""

    work: float = 0
    beside: float = 0
    sequences: float = 0
    basis: float = 0
    matrices: list[splitting.Postponed] = field(default_factory=list)

    @property
    def chain(self) -> float:
        return self.work - self.beside

    def run_all(self, jobs: Sequence[scheduling.Job[object]], *_: object) -> Iterator[object]:
        """Stands in for the scheduler: one task at a time, on the clock of a worker for each."""
        chains = []
        for k, job in enumerate(map(scheduling._as_job, jobs)):
            clock = 0.0
            running: list[tuple[float, int, scheduling.Ended]] = []
            try:
                step = next(job)
                while True:
                    for task in step.tasks:
                        seconds, result = self._timed(task)
                        self.beside += seconds
                        heapq.heappush(running, (clock + seconds, id(task), (task, result)))
                    clock, _, ended = heapq.heappop(running)
                    step = job.send([ended])
            except StopIteration as end:
                chains.append(clock)
                yield k, end.value
        self.beside -= max(chains)

    def _timed(self, task: scheduling.Runnable[object]) -> tuple[float, object]:
        with as_worker():
            seconds, result = timed(task.run)
        if isinstance(task, tasks._Attempt):
            self.matrices += result[1]
        elif isinstance(task, Stretch):
            self.sequences += seconds
        elif not isinstance(task, tasks.Task):
            self.basis += seconds
        return seconds, result


def timed(work: Callable[[], object]) -> tuple[float, object]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def traced(path: Path, workers: float) -> Trace:
    """A run whose executor claims so many workers."""
    trace = Trace()
    with (
        mock.patch.object(engine, "run_all", trace.run_all),
        mock.patch.object(engine, "workers_of", lambda _: workers),
        ThreadPoolExecutor(1) as unused,
    ):
        trace.work, table = timed(lambda: betti_table(path, executor=unused))
    expected = json.loads(path.with_name("expected.json").read_text())[path.stem]["betti"]
    if table.entries != {(i, d): n for i, d, n in expected} or table.status != "proved":
        sys.exit(f"wrong table for {path.stem}")
    return trace


def on_dask(path: Path, workers: int) -> float:
    """The seconds of the command, on a cluster that is running and has loaded the package."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        dashboard_address=None,
        host="127.0.0.1",
        preload=["sage_svdcomplex.betti.koszul.strands"],
    ) as cluster:
        run = ours(str(path), "--scheduler", cluster.scheduler_address, repeats=1)
        return checked(path, run).seconds


def grown(A: Packed, genus: int) -> Packed:
    """The sizes that the matrix of genus 17 would have for another odd genus.

    With n = genus - 2, the middle map of the Koszul complex has the side n C(n, n // 2). In genus
    13, 15 and 17 its pivots leave 40 to 45% of that, with about 3 n entries for each row left.
    """
    n = genus - 2
    growth = n * math.comb(n, n // 2) / (15 * math.comb(15, 7))
    larger = copy.copy(A)
    larger.shape = round(A.shape[0] * growth), round(A.shape[1] * growth)
    larger.entries = round(A.entries * growth * n / 15)
    return larger


def estimate(whole: Trace, split: Trace) -> None:
    """Scale each kind of work on genus 17 by the ratio of its counts of operations."""
    (matrix,) = split.matrices
    known = matrix.A
    sequence_pace = split.sequences / matrix.layout.sequences / matrix.layout.sequence_effort(known)
    basis_pace = split.basis / matrix.layout.basis_effort()
    heading(
        f"An estimate for a general curve on {WORKERS} workers",
        *("Genus", "Side", "Minutes on one core", "Sequences", "Minutes", "Net gain", "Basis, GB"),
    )
    for genus in 19, 21:
        A = grown(known, genus)
        rank = A.shape[1]
        layout = splitting.best_layout(A, rank, WORKERS)
        sequence = sequence_pace * layout.sequence_effort(A)
        seconds = splitting.chain(sequence, basis_pace * layout.basis_effort())
        # Building the matrix, and all else that is not split, grows with its entries.
        seconds += (split.work - split.sequences - split.basis) * A.entries / known.entries
        growth = splitting.whole_effort(A, rank) / splitting.whole_effort(known, matrix.upper)
        alone = whole.work * growth
        cells = alone / 60, layout.sequences, seconds / 60, alone / seconds
        row(genus, rank, *cells, layout.basis_bytes / 1e9)


def main(names: list[str]) -> None:
    paths = [next(INPUTS.glob(f"**/{name}.m2")) for name in names or NAMES]
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    betti_table(INPUTS / "k3_genus13.m2", "koszul")  # loads all that a run needs
    heading(
        "With any number of workers",
        *("Input", "Whole: work", "Chain", "Split: work", "Chain", "Sequences"),
        *("Work, split over whole", "Gain", "Net gain"),
    )
    traces = {}
    for path in paths:
        whole, split = traces[path.stem] = traced(path, 1), traced(path, math.inf)
        sequences = sum(matrix.layout.sequences for matrix in split.matrices)
        ratios = split.work / whole.work, split.work / split.chain, whole.work / split.chain
        row(path.stem, whole.work, whole.chain, split.work, split.chain, sequences, *ratios)
    os.sched_setaffinity(0, allowed)

    heading("On Dask", "Input", "Seconds on one worker", "On two", "Gain")
    pairs = [[on_dask(paths[-1], workers) for workers in (1, 2)] for _ in range(3)]
    one, two = map(statistics.median, zip(*pairs, strict=True))
    row(paths[-1].stem, one, two, one / two)
    if "canonical_genus17" in traces:
        estimate(*traces["canonical_genus17"])


if __name__ == "__main__":
    main(sys.argv[1:])
