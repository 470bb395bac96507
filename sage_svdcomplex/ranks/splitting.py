"""Splitting the rank of one large matrix into tasks, for many workers or for a checkpoint.

A task that meets such a matrix postpones it, and goes on as if its rank met the upper bound. The
rank is then found by the sequences of ``methods/wiedemann.py``. Each goes on in *stretches*, at its
own pace, while other tasks take the terms that all have reached into the order basis. If the rank
is another, the first task runs again, and knows it.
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
from .scheduling import Job, Runnable, Step, alone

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
    """The effort until the end, on so many workers: they share all but the last piece."""
    sequence = layout.sequence_effort(A)
    basis = layout.basis_effort()
    *earlier, last = _pieces(basis)
    return max(
        chain(sequence, basis), (layout.sequences * sequence + sum(earlier)) / workers + last
    )


def _pieces(basis: float) -> list[float]:
    """Each piece of the basis must pass through all the earlier ones, so the later take longer."""
    return [basis / _PIECES * (0.5 + k / (_PIECES - 1)) for k in range(_PIECES)]


def chain(sequence: float, basis: float) -> float:
    """The time with a worker for each task, from that of one sequence and that of the basis."""
    *earlier, last = _pieces(basis)
    return sequence / _PIECES + sum(max(piece, sequence / _PIECES) for piece in earlier) + last


@dataclass(eq=False)
class _Run:
    """One attempt, whose sequence k has ``done[k]`` terms. The others are as in ``Stretch``."""

    layout: Layout
    attempt: int
    done: np.ndarray
    vectors: np.ndarray
    terms: np.ndarray
    probed: np.ndarray

    @classmethod
    def begun(cls, layout: Layout, attempt: int, side: int) -> _Run:
        lanes = LANES * layout.sequences
        shapes = [
            (layout.sequences,),
            (layout.sequences, side, LANES),
            (layout.length, lanes, layout.observed),
            (layout.level + 1, lanes, LANES * -(-layout.probes // LANES)),
        ]
        memory.require(4 * sum(map(math.prod, shapes)), "the sequences of a split rank")
        return cls(layout, attempt, *(np.zeros(shape, np.int32) for shape in shapes))

    @classmethod
    def restored(cls, arrays: Mapping[str, np.ndarray]) -> _Run:
        layout = Layout(*map(int, arrays["layout"]))
        run = cls.begun(layout, int(arrays["attempt"]), arrays["vectors"].shape[1])
        run.done[:] = arrays["done"]
        run.vectors[:] = arrays["vectors"]
        run.terms[: run.done.max()] = arrays["terms"]
        run.probed[: run.done.max()] = arrays["probed"]
        return run

    def arrays(self) -> dict[str, np.ndarray]:
        return {
            "layout": np.array([str(number) for number in astuple(self.layout)]),
            "attempt": np.array(self.attempt),
            "done": self.done,
            "vectors": self.vectors,
            "terms": self.terms[: self.done.max()],
            "probed": self.probed[: self.done.max()],
        }

    def stretch(self, A: Packed, k: int, length: int) -> Stretch:
        """The task of giving sequence k at most so many more terms."""
        start = int(self.done[k])
        stop = min(start + length, self.layout.length)
        return Stretch(A, self.layout, k, self.vectors[k] if start else None, start, stop)

    def take(self, stretch: Stretch, result: tuple[np.ndarray, np.ndarray, np.ndarray]) -> None:
        k = stretch.sequence
        places = slice(stretch.start, stretch.stop), slice(LANES * k, LANES * (k + 1))
        self.vectors[k], self.terms[places], self.probed[places] = result
        self.done[k] = stretch.stop


def split_rank(matrix: Postponed, checkpoint: Checkpoint | None) -> Job[int | None]:
    """The rank as ``krylov_rank`` gives it. A run that fails its test is followed by one that
    mixes more."""
    side = matrix.A.shape[1]
    stored = checkpoint.recall_sequences(matrix.key) if checkpoint else None
    run = _Run.restored(stored) if stored else _Run.begun(matrix.layout.seeded(), 0, side)
    while True:
        rank = yield from _finished(matrix, run, checkpoint)
        if rank is not None or run.attempt + 1 == krylov.ATTEMPTS:
            return rank
        layout = replace(matrix.layout, shears=run.layout.shears + 4).seeded()
        run = _Run.begun(layout, run.attempt + 1, side)


def _finished(matrix: Postponed, run: _Run, checkpoint: Checkpoint | None) -> Job[int | None]:
    """What a run gives. Each task begins as soon as it can, so no worker waits for a slower one."""
    layout = run.layout
    piece = -(-layout.length // _PIECES)
    stretch = -(
        -piece // max(math.ceil(layout.sequence_effort(matrix.A) / _PIECES / _KEPT_EFFORT), 1)
    )
    basis = empty_basis(layout)
    is_extending = False
    resting = list(range(layout.sequences))
    reached = int(run.done.min())

    def extension(stop: int) -> Extension:
        return Extension(layout, basis, rows_of_series(layout, run.terms, basis.order, stop), piece)

    while reached < layout.length or is_extending:
        tasks: list[Runnable[object]] = [
            run.stretch(matrix.A, k, stretch) for k in resting if run.done[k] < layout.length
        ]
        resting = []
        if not is_extending and basis.order + piece <= reached:
            tasks.append(extension(reached // piece * piece))
            is_extending = True
        for task, result in (yield Step(tasks, float(run.done.mean()) / layout.length)):
            if isinstance(task, Stretch):
                run.take(task, result)
                resting.append(task.sequence)
            else:
                basis = result
                is_extending = False
        if checkpoint and run.done.min() > reached:
            checkpoint.store_sequences(matrix.key, run.arrays())
        reached = int(run.done.min())
    return (yield from alone(Verdict(extension(layout.length), run.probed, matrix.upper), 1))
