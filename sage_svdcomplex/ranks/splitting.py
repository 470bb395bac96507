"""Splitting the rank of one large matrix into tasks, for many workers or for a checkpoint.

A task that meets such a matrix postpones it, and goes on as if its rank met the upper bound. The
rank is then found in *rounds*: in each, every sequence of ``methods/wiedemann.py`` goes a stretch
further, while one more task takes the earlier terms into the order basis. If the rank is another,
the first task runs again, and knows it.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace

import numpy as np

from ..runtime import memory
from .checkpoint import Checkpoint
from .methods import costs, krylov
from .methods.operators import LANES, Operator, Packed
from .methods.wiedemann import (
    Extension,
    Layout,
    Stretch,
    Verdict,
    empty_basis,
    rows_of_series,
    shears_for,
)
from .scheduling import Job, Round, Runnable

LEAST_EFFORT = 2
"""A rank that takes less does not repay the sending of its matrix."""
_KEPT_EFFORT = 600
"""With a checkpoint, no stretch of work on one matrix is much longer than this."""
_PIECES = 7
"""The order basis takes the terms in so many pieces. Only the last must wait for the sequences."""
_MOST_WORK = 2
"""A split may take so many times the work of the whole."""
_MOST_TIME = 0.8
"""A split for workers must bring the time down to this share."""
_MOST_SEQUENCES = 128
_SHAPES = 0.35, 0.5, 0.7, 1, 1.5, 2, 3
"""The ratios that are tried, of the rows of U to the columns of V."""


@dataclass(frozen=True, eq=False)
class Postponed:
    """A matrix to be split. It is not wider than high, and its rank is at most ``upper``."""

    A: Packed
    upper: int
    key: str
    layout: Layout


@dataclass(frozen=True)
class Splitting:
    """Decides, within a task, which matrices are split. Each is known by a digest, its *key*.

    The task may use so many ``workers``. If they ``are_cores`` of this process, they can share a
    matrix that is not split. The work ``is_kept`` if there is a checkpoint, which has some on the
    matrices that are ``begun``. Those that were split already have their ``ranks``.
    """

    workers: float
    are_cores: bool = False
    is_kept: bool = False
    begun: frozenset[str] = frozenset()
    ranks: Mapping[str, int | None] = field(default_factory=dict)

    def rank(self, A: Operator, upper: int, postponed: list[Postponed]) -> int | None:
        """What ``krylov_rank`` gives; or ``upper``, for a matrix that joins the ``postponed``."""
        whole = whole_effort(A, upper)
        if whole < LEAST_EFFORT:
            return krylov.krylov_rank(A, upper)
        packed = Packed(A if A.shape[0] >= A.shape[1] else A.T)
        key = packed.digest()
        if key in self.ranks:
            return self.ranks[key]
        layout = best_layout(packed, upper, self.workers, memory.allowed())
        if (
            self._pays(packed, layout)
            or key in self.begun
            or (self.is_kept and whole > _KEPT_EFFORT)
        ):
            postponed.append(Postponed(packed, upper, key, layout))
            return upper
        return krylov.krylov_rank(A, upper)

    def _pays(self, A: Packed, layout: Layout) -> bool:
        if self.workers == 1 or self.are_cores or _is_wasteful(A, layout):
            return False
        return _time(A, layout, self.workers) < _MOST_TIME * whole_effort(A, layout.upper)


def whole_effort(A: Operator | Packed, upper: int) -> float:
    """The effort of a rank that is not split."""
    return float(costs.krylov_effort(upper, max(A.shape), A.entries, A.is_tiled))


def best_layout(A: Packed, upper: int, workers: float, room: float = math.inf) -> Layout:
    """The sizes that end soonest, of those whose basis fits the ``room``, in bytes.

    More rows of U shorten the sequences, and enlarge the basis.
    """
    layouts = [
        Layout(A.p, upper, sequences, LANES * blocks, shears_for(A))
        for sequences in range(krylov.probes_for(A.p) // LANES + 1, _MOST_SEQUENCES + 1)
        for blocks in {max(round(sequences * ratio), 2) for ratio in _SHAPES}
    ]
    return min(
        layouts,
        key=lambda one: (max(one.basis_bytes, room), _is_wasteful(A, one), _time(A, one, workers)),
    )


def _is_wasteful(A: Packed, layout: Layout) -> bool:
    work = layout.sequences * layout.sequence_effort(A) + layout.basis_effort()
    return work > _MOST_WORK * whole_effort(A, layout.upper)


def _time(A: Packed, layout: Layout, workers: float) -> float:
    """The effort along the longest chain of tasks, on so many workers."""
    turns = max(math.ceil(layout.sequences / workers), 1)
    sequences = turns * layout.sequence_effort(A)
    is_any_free = layout.sequences < turns * workers
    basis = layout.basis_effort()
    return chain(sequences, basis) if is_any_free else sequences + basis


def chain(sequence: float, basis: float) -> float:
    """The time for all rounds, from that of one sequence and that of the basis beside it."""
    # Each piece of the basis must pass through all the earlier ones, so the later take longer.
    pieces = basis / _PIECES * np.linspace(0.5, 1.5, _PIECES)
    return float(
        sequence / _PIECES + np.maximum(pieces[:-1], sequence / _PIECES).sum() + pieces[-1]
    )


@dataclass(eq=False)
class _Run:
    """One attempt, whose sequences have ``done`` terms. The arrays are those of ``Stretch``."""

    layout: Layout
    attempt: int
    done: int
    vectors: np.ndarray
    terms: np.ndarray
    probed: np.ndarray

    @classmethod
    def begun(cls, layout: Layout, attempt: int, side: int) -> _Run:
        lanes = LANES * layout.sequences
        shapes = [
            (layout.sequences, side, LANES),
            (layout.length, lanes, layout.observed),
            (layout.level + 1, lanes, LANES * -(-layout.probes // LANES)),
        ]
        memory.require(4 * sum(map(math.prod, shapes)), "the sequences of a split rank")
        return cls(layout, attempt, 0, *(np.zeros(shape, np.int32) for shape in shapes))

    @classmethod
    def restored(cls, arrays: Mapping[str, np.ndarray]) -> _Run:
        layout = Layout(*map(int, arrays["layout"]))
        run = cls.begun(layout, int(arrays["attempt"]), arrays["vectors"].shape[1])
        run.done = len(arrays["terms"])
        run.vectors[:] = arrays["vectors"]
        run.terms[: run.done] = arrays["terms"]
        run.probed[: run.done] = arrays["probed"]
        return run

    def arrays(self) -> dict[str, np.ndarray]:
        return {
            "layout": np.array([str(number) for number in astuple(self.layout)]),
            "attempt": np.array(self.attempt),
            "vectors": self.vectors,
            "terms": self.terms[: self.done],
            "probed": self.probed[: self.done],
        }

    def stretches(self, A: Packed, stop: int) -> list[Stretch]:
        return [
            Stretch(A, self.layout, k, vectors if self.done else None, self.done, stop)
            for k, vectors in enumerate(self.vectors)
        ]

    def take(self, results: list[tuple[np.ndarray, np.ndarray, np.ndarray]], stop: int) -> None:
        for k, (vectors, terms, probed) in enumerate(results):
            lanes = slice(LANES * k, LANES * (k + 1))
            self.vectors[k] = vectors
            self.terms[self.done : stop, lanes] = terms
            self.probed[self.done : stop, lanes] = probed
        self.done = stop


def split_rank(matrix: Postponed, checkpoint: Checkpoint | None) -> Job[int | None]:
    """The rank as ``krylov_rank`` gives it. A run that fails its test is followed by one that
    mixes more."""
    side = matrix.A.shape[1]
    stored = checkpoint.recall_sequences(matrix.key) if checkpoint else None
    run = _Run.restored(stored) if stored else _Run.begun(matrix.layout.seeded(), 0, side)
    while True:
        rank = yield from _rounds(matrix, run, checkpoint)
        if rank is not None or run.attempt + 1 == krylov.ATTEMPTS:
            return rank
        layout = replace(matrix.layout, shears=run.layout.shears + 4).seeded()
        run = _Run.begun(layout, run.attempt + 1, side)


def _rounds(matrix: Postponed, run: _Run, checkpoint: Checkpoint | None) -> Job[int | None]:
    layout = run.layout
    piece = -(-layout.length // _PIECES)
    stretch = -(
        -piece // max(math.ceil(layout.sequence_effort(matrix.A) / _PIECES / _KEPT_EFFORT), 1)
    )
    basis = empty_basis(layout)

    def extension(stop: int) -> Extension:
        return Extension(layout, basis, rows_of_series(layout, run.terms, basis.order, stop))

    while run.done < layout.length or basis.order + piece < layout.length:
        stop = min(run.done + stretch, layout.length)
        stretches = run.stretches(matrix.A, stop) if stop > run.done else []
        tasks: list[Runnable[object]] = [*stretches]
        if basis.order + piece <= run.done:
            tasks.append(extension(basis.order + piece))
        results = yield Round(tasks, run.done / layout.length)
        if len(tasks) > len(stretches):
            basis = results.pop()
        run.take(results, stop)
        if checkpoint and stretches:
            checkpoint.store_sequences(matrix.key, run.arrays())
    rank: int | None
    (rank,) = yield Round([Verdict(extension(layout.length), run.probed, matrix.upper)], 1)
    return rank
