"""The rank engine: which computation a block gets, and what is done when it is not enough.

A rank modulo a prime is a lower bound on the rank over QQ, and the ledger turns lower bounds into
upper ones. A block whose bounds meet is proved. One that stays open gets exact arithmetic if that
is cheap, and otherwise more primes, until two of them agree.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np

from ..arithmetic.blocks import unique_rows
from ..arithmetic.fields import QQ
from ..runtime.effort import Unable
from ..runtime.errors import UndecidedRankError
from ..runtime.progress import Progress
from . import splitting
from .checkpoint import Checkpoint
from .ledger import Bounds, Ledger
from .methods.block_ranks import BlockRanks
from .scheduling import Job, run_all, workers_of
from .tasks import Blocks, Ranks, Solver, Task

_TASK_EFFORT = 0.2
"""Small blocks are gathered into tasks of about this length."""
_FREE_PROOF_EFFORT = 0.3
"""What one task may spend on a proof that nobody asked for."""
_USUAL_GAIN = 8
"""Many workers are about so many times as fast on a block that is split."""
PRIMES = 12
"""The most primes that a block gets."""


@dataclass(frozen=True, eq=False)
class Request:
    """The blocks of map ``i`` where ``mask`` is set."""

    ledger: Ledger
    i: int
    mask: np.ndarray

    @property
    def bounds(self) -> Bounds:
        return self.ledger.maps[self.i]

    @property
    def cost(self) -> float:
        return float(self.ledger.costs(self.i).compress(self.mask).sum())

    def where(self, mask: np.ndarray) -> Request:
        return Request(self.ledger, self.i, self.mask & mask)


Open = Callable[[], Sequence[Request]]
"""Draws all conclusions, and lists the wanted blocks whose bounds are still apart."""
Describe = Callable[[Ledger, int], str]
"""Names a map in a message."""


@dataclass(frozen=True)
class _Stage:
    """One kind of computation of ranks. Checkpoints store its results under its ``name``.

    It works modulo the prime of number ``prime``; with none, in floating point or in the complex's
    own field. The efforts are those of a ``Task``.
    """

    name: str
    prime: int | None = None
    floating: bool = False
    effort: float = math.inf
    proof_effort: float = 0


_SVD = _Stage("svd", floating=True)
_EXACT = _Stage("exact", proof_effort=2)
_PROOF = _Stage("proof", proof_effort=math.inf)
_CHEAP_EXACT = _Stage("cheap exact", effort=_FREE_PROOF_EFFORT)


def _modular(number: int) -> _Stage:
    return _Stage(f"prime {number + 1}", prime=number)


@dataclass
class Engine:
    """Computes the ranks that are requested, and enters them in their ledgers.

    ``ranks`` is "auto", "svd" for floating point alone, or "exact" for a proof of everything.
    """

    ranks: str = "auto"
    executor: Executor | None = None
    checkpoint: Checkpoint | None = None
    progress: Progress = field(default_factory=Progress)

    def is_numerical(self, ledger: Ledger) -> bool:
        return ledger.field is None or self.ranks == "svd"

    def gain(self, effort: float) -> float:
        """About how many times as fast the executor does so much work, if it is one block."""
        if self.executor is None or effort < splitting.LEAST_EFFORT:
            return 1
        return min(workers_of(self.executor), _USUAL_GAIN)

    def begin(self, requests: Sequence[Request]) -> None:
        """Give each block its first computation."""
        if not requests:
            return
        ledger = requests[0].ledger
        if self.is_numerical(ledger):
            stage = _SVD
        elif ledger.field == QQ and not ledger.traits.only_exact:
            stage = _modular(0)
        else:
            stage = _PROOF if self.ranks == "exact" else _EXACT
        unable = self._run(requests, stage)
        assert unable is None, unable

    def finish(self, still_open: Open, describe: Describe) -> str:
        """Settle a complex that is at hand, and return its status."""
        self.prove(still_open())
        self.confirm(still_open, describe)
        return "checked" if still_open() else "proved"

    def prove(self, requests: Sequence[Request]) -> Unable | None:
        """Over QQ: exact arithmetic for these open blocks, if that is wanted or cheap.

        It is cheap if it soon settles the largest block; otherwise the rest would be in vain.
        """
        if not requests or self.is_numerical(requests[0].ledger) or requests[0].ledger.field != QQ:
            return None
        if self.ranks == "exact":
            return self._run(requests, _EXACT)
        hardest = max(requests, key=lambda r: r.ledger.costs(r.i)[r.mask].max())
        costs = hardest.ledger.costs(hardest.i) * hardest.mask
        if costs.max() > _FREE_PROOF_EFFORT and not hardest.ledger.traits.is_at_hand:
            return None
        first = np.arange(len(costs)) == costs.argmax()
        unable = self._run([hardest.where(first)], _CHEAP_EXACT)
        if unable or hardest.bounds.open[first].any():
            return unable
        return self._run([r.where(r.bounds.open) for r in requests], _CHEAP_EXACT)

    def confirm(self, still_open: Open, describe: Describe) -> Unable | None:
        """Over QQ: more primes for the blocks that are still open, until enough of them agree.

        Over a finite field only a Krylov method leaves a block open, and its rank has passed a
        test. In floating point an open block is an error.
        """
        requests = still_open()
        if requests and self.is_numerical(requests[0].ledger):
            raise _doubt(requests, describe)
        if not requests or requests[0].ledger.field != QQ:
            return None
        for number in range(1, PRIMES):
            lacking = (r.where(~r.bounds.confirmed(r.ledger.traits.votes)) for r in still_open())
            requests = [request for request in lacking if request.mask.any()]
            if not requests:
                return None
            if unable := self._run(requests, _modular(number)):
                return unable
        place = describe(requests[0].ledger, requests[0].i)
        raise UndecidedRankError(f"{PRIMES} primes do not agree on the rank of {place}", place)

    def _run(self, requests: Sequence[Request], stage: _Stage) -> Unable | None:
        """Give these blocks one stage. No matrix is built for what the checkpoint has."""
        plans: list[tuple[Task, Ledger, float]] = []
        for run in _runs([self._recalled(r, stage) for r in requests if r.mask.any()]):
            source = run[0].ledger.source(stage.prime)
            if isinstance(source, Unable):
                return source
            plans += _plans(run, source, stage)
        if not plans:
            return None
        tasks, ledgers, costs = zip(*plans, strict=True)
        self.progress.stage(f"ranks ({stage.name})", sum(costs))
        jobs = self._jobs(tasks, costs)
        with contextlib.closing(run_all(jobs, costs, self.executor, self.progress)) as results:
            for k, result in results:
                ledger = ledgers[k]
                blocks = tasks[k].blocks
                for i, ranks in result.items():
                    self._record(ledger, i, blocks, ranks, stage)
                    if self.checkpoint:
                        self.checkpoint.store(
                            (ledger.name, i, stage.name), ledger.keys[blocks], ranks
                        )
        return None

    def _jobs(self, tasks: Sequence[Task], costs: Sequence[float]) -> list[Task | Job[Ranks]]:
        """The tasks. One that deserves several workers, or a checkpoint of its own, may split."""
        jobs: list[Task | Job[Ranks]] = [*tasks]
        large = [k for k, cost in enumerate(costs) if cost >= splitting.LEAST_EFFORT]
        if not large or (self.executor is None and self.checkpoint is None):
            return jobs
        workers = workers_of(self.executor)
        begun = self.checkpoint.begun_sequences() if self.checkpoint else frozenset()
        total = sum(costs)
        for k in large:
            share = max(float(np.rint(workers * (costs[k] / total))), 1)
            if share > 1 or self.checkpoint:
                policy = splitting.Splitting(
                    share, self.executor is None, self.checkpoint is not None, begun
                )
                jobs[k] = tasks[k].as_job(policy, self.checkpoint)
        return jobs

    def _recalled(self, request: Request, stage: _Stage) -> Request:
        """What is left of a request once the checkpoint has answered."""
        if self.checkpoint is None:
            return request
        ledger = request.ledger
        blocks = np.flatnonzero(request.mask)
        found, ranks = self.checkpoint.recall(
            (ledger.name, request.i, stage.name), ledger.keys[blocks]
        )
        self._record(ledger, request.i, blocks[found], ranks, stage)
        mask = request.mask.copy()
        mask[blocks[found]] = False
        return request.where(mask)

    def _record(
        self, ledger: Ledger, i: int, blocks: np.ndarray, result: BlockRanks, stage: _Stage
    ) -> None:
        bounds = ledger.maps[i]
        ranks = result.ranks
        bounds.tried[blocks] = True
        bounds.raise_lower(blocks, ranks)
        if stage.prime is not None:
            bounds.votes[blocks] |= (ranks == bounds.lower[blocks]) * (2 << stage.prime)
        else:
            final = blocks[result.final]
            bounds.upper[final] = np.minimum(bounds.upper[final], ranks[result.final])
        bounds.doubts.update({int(blocks[k]): doubt for k, doubt in result.doubts.items()})
        if result.margin and (bounds.margin is None or result.margin.ratio < bounds.margin.ratio):
            bounds.margin = result.margin


def _runs(requests: Sequence[Request]) -> Iterator[list[Request]]:
    """The requests, grouped into consecutive maps of one complex."""
    ordered = sorted((r for r in requests if r.mask.any()), key=lambda r: (r.ledger.name, r.i))
    runs: dict[tuple[int, int], list[Request]] = {}
    for place, request in enumerate(ordered):
        # Along a run, the number of the map rises in step with the place in the list.
        runs.setdefault((request.ledger.name, request.i - place), []).append(request)
    yield from runs.values()


def _plans(
    run: list[Request], source: Blocks | Solver, stage: _Stage
) -> Iterator[tuple[Task, Ledger, float]]:
    """Tasks of a convenient size for a run of maps, each with its ledger and cost."""
    ledger = run[0].ledger
    for maps, blocks in _alike(run, takes_all=isinstance(source, Solver)):
        costs = np.sum([ledger.costs(i)[blocks] for i in maps], axis=0)
        total = costs.sum()
        # A much smaller neighbour is worth computing for the pivots that it clears.
        for i in {maps[0] - 1, maps[-1] + 1} & ledger.maps.keys():
            if total > _TASK_EFFORT / 10 and 0 < 3 * ledger.costs(i)[blocks].sum() < total:
                maps.append(i)
        order = costs.argsort(kind="stable")
        batches = [order]
        if total >= _TASK_EFFORT:
            numbers = np.cumsum(costs[order]) // _TASK_EFFORT
            batches = np.split(order, np.flatnonzero(np.diff(numbers)) + 1)
        for batch in batches:
            chosen = blocks[batch]
            terms = {j: ledger.dimensions[j][chosen] for i in maps for j in (i - 1, i)}
            upper = {i: ledger.maps[i].upper[chosen] for i in maps}
            task = Task(
                source, chosen, terms, upper, stage.floating, stage.effort, stage.proof_effort
            )
            yield task, ledger, float(costs[batch].sum())


def _alike(run: list[Request], takes_all: bool) -> Iterator[tuple[list[int], np.ndarray]]:
    """The blocks that want the same maps of a run, each group with the numbers of those maps.

    A source that ``takes_all`` finds the ranks of all maps at once.
    """
    wanted = np.array([request.mask for request in run])
    todo = np.flatnonzero(wanted.any(axis=0))
    if takes_all or wanted[:, todo].all():
        yield [request.i for request in run], todo
        return
    patterns, kinds = unique_rows(np.packbits(wanted[:, todo], axis=0).T)
    for kind, pattern in enumerate(np.unpackbits(patterns, axis=1, count=len(run))):
        maps = [request.i for request, wants in zip(run, pattern, strict=True) if wants]
        yield maps, todo[kinds == kind]


def _doubt(requests: Sequence[Request], describe: Describe) -> UndecidedRankError:
    for request in requests:
        for block, doubt in request.bounds.doubts.items():
            if request.mask[block]:
                place = describe(request.ledger, request.i)
                message = f"cannot decide the rank of {place}: {doubt}"
                return UndecidedRankError(
                    message, place, request.i, doubt.singular_values, doubt.grey_zone
                )
    place = describe(requests[0].ledger, requests[0].i)
    return UndecidedRankError(f"cannot decide the rank of {place}", place, requests[0].i)


def check_consistent(ledger: Ledger, describe: Describe) -> None:
    """Floating-point ranks that no complex can have mean that the error bound was too small."""
    for i, bounds in ledger.maps.items():
        if (bounds.lower > bounds.upper).any():
            place = describe(ledger, i)
            raise UndecidedRankError(
                f"cannot decide the rank of {place}: the singular values above the error bound "
                "give ranks that no complex has, so the error is larger than the bound",
                place,
                i,
            )
