"""A sparse LU factorization modulo a prime of 20 bits, which solves for many vectors at once.

A *panel* is an array of doubles that holds ``LANES`` vectors as its columns; its rows are *slots*.
The rows of a matrix are eliminated a panel at a time and in their order. Each factor is a list of
small dense matrices on the slots that they touch, so the work is in products of matrices, and yet
a sparse matrix is cheap. All arithmetic is exact, and so the same on every machine.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ... import kernels
from ...runtime import estimates, interrupts
from ...runtime.effort import Budget

LANES = 32
PRIME_BITS = 20
LONGEST_SUM = 1 << 54 - 2 * PRIME_BITS
"""Residues lie between -p/2 and p/2, so this many products of two add up exactly in a double."""

_WHAT = "an exact rank"


class _Step:
    """The sources are reduced, and the targets gain a matrix of ``values`` times them."""

    def __init__(self, sources: np.ndarray, targets: np.ndarray, values: np.ndarray) -> None:
        self.sources = sources.astype(np.int64)
        self.targets = targets.astype(np.int64)
        self.values = np.ascontiguousarray(values)
        arrays = self.sources, self.targets, self.values
        self.structure = kernels.structure(len(sources), len(targets), *arrays).tobytes()

    def restricted(self, is_wanted: np.ndarray) -> _Step:
        """The step for only some of the slots."""
        kept = is_wanted[self.targets]
        return _Step(self.sources, self.targets[kept], self.values[kept])


@dataclass(frozen=True, eq=False)
class Factorization:
    """The factors of a matrix A modulo p. Its ``free`` rows are those that depend on earlier ones.

    The steps work on a slot for each column of A, followed by one for each row. Solving takes
    ``efforts[k]`` if the solution ends within the first k + 1 panels of rows.
    """

    p: int
    free: np.ndarray
    steps: list[_Step]
    efforts: np.ndarray
    effort: float
    """What it took to find the factors."""

    def solve(self, right_side: np.ndarray, z: np.ndarray) -> np.ndarray:
        """The panel of the vectors whose products with A are the ``right_side``, if there are such.

        In the free rows they agree with the panel ``z``, which is zero elsewhere.
        """
        panel = np.concatenate([right_side, z])
        _take(self.steps, panel, self.p)
        return panel[len(right_side) :]


def factorization(A: sparse.csr_matrix, p: int, budget: Budget) -> Factorization | None:
    """The factors of a matrix of residues with fewer than ``LONGEST_SUM`` rows; None if too dear.

    >>> factorization(sparse.csr_matrix([[1.0, 2.0], [3.0, -1.0], [0.0, 1.0]]), 7, Budget(1)).free
    array([1])
    """
    height, width = A.shape
    is_pivot = np.zeros(width, dtype=bool)
    is_free = np.zeros(height, dtype=bool)
    rows_of_entries = np.arange(height).repeat(np.diff(A.indptr))
    forward: list[_Step] = []
    backward: list[tuple[_Step, _Step]] = []
    effort = least = 4 * estimates.LIFTING_DIGIT + estimates.PANEL_SLOT * width
    spent = 0.0
    for start in range(0, height, LANES):
        interrupts.check()
        # Later panels meet more pivots, so they will take no less than the last one.
        if effort * ((height - start) / LANES) > budget.left:
            return None
        rows = np.arange(start, min(start + LANES, height))
        entries = slice(A.indptr[start], A.indptr[rows[-1] + 1])
        panel = np.zeros((width, LANES))
        panel[A.indices[entries], rows_of_entries[entries] - start] = A.data[entries]
        products = _take(forward, panel, p)

        touched = np.flatnonzero(panel.any(axis=1))
        earlier = touched[is_pivot[touched]]
        others = touched[~is_pivot[touched]]
        pivots, echelon, transform = _echelon(panel[others], p)
        lanes = np.flatnonzero(pivots >= 0)
        free_lanes = np.flatnonzero(pivots[: len(rows)] < 0)
        columns = others[pivots[lanes]]
        is_pivot[columns] = True
        is_free[start + free_lanes] = True

        rest = ~is_pivot[others] & echelon.any(axis=1)
        forward.append(_Step(columns, others[rest], -echelon[rest][:, lanes]))
        slots = width + rows
        sources = np.concatenate([columns, slots[free_lanes]])
        own = _Step(sources, slots[lanes], transform[lanes][:, np.concatenate([lanes, free_lanes])])
        backward.append((own, _Step(slots, earlier, -panel[earlier, : len(rows)])))

        effort = least + estimates.PANEL_ENTRY * products + 4 * estimates.PANEL_SLOT * len(touched)
        if not budget.spend(effort):
            return None
        spent += effort

    forward = [step.restricted(is_pivot) for step in forward]
    sizes = [
        step.values.size + own.values.size + before.values.size
        for step, (own, before) in zip(forward, backward, strict=True)
    ]
    steps = forward + [step for pair in reversed(backward) for step in pair]
    efforts = estimates.PANEL_ENTRY * np.cumsum(sizes)
    return Factorization(p, np.flatnonzero(is_free), steps, efforts, spent)


def add_product(
    total: np.ndarray, A: sparse.csr_matrix, digits: np.ndarray, panel: np.ndarray
) -> None:
    """Add the product of an integer matrix and a panel to a total, with no reduction.

    The matrix has the places of A, and each of its entries has a row of ``digits``. The total has a
    panel for each digit, one above the other.
    """
    if kernels.available():
        indices = [part.astype(np.int32, copy=False) for part in (A.indptr, A.indices)]
        compressed = kernels.structure(*A.shape, digits.shape[1], *indices, digits)
        kernels.run("panel_product", _WHAT, compressed, panel, total, brief=True)
        return
    for part, digit in zip(np.split(total, digits.shape[1]), digits.T, strict=True):
        part += sparse.csr_matrix((digit, A.indices, A.indptr), A.shape) @ panel


def _take(steps: Sequence[_Step], panel: np.ndarray, p: int) -> int:
    """Take these steps on a panel, and count the entries of those whose sources are not zero."""
    entries = np.zeros(1, dtype=np.int64)
    if kernels.available():
        table = np.frombuffer(b"".join(step.structure for step in steps), dtype=np.int64)
        kernels.run("panel_steps", _WHAT, len(steps), table, panel, p, entries, brief=True)
        return int(entries[0])
    for step in steps:
        sources = panel[step.sources] = _reduced(panel[step.sources], p)
        if sources.any():
            panel[step.targets] += step.values @ sources
            entries += step.values.size
    return int(entries[0])


def _echelon(panel: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The slot of each vector's pivot, the reduced echelon form, and the matrix that leads to it.

    A vector that depends on earlier ones has the pivot -1.
    """
    count = len(panel)
    both = np.concatenate([panel, np.eye(LANES)])
    pivots = np.full(LANES, -1, dtype=np.int64)
    if kernels.available():
        kernels.run("panel_echelon", _WHAT, count, both, pivots, p, brief=True)
        return pivots, both[:count], both[count:]
    both = _reduced(both, p)
    while (candidates := (both[:count] != 0) & (pivots < 0)).any():
        slot, lane = divmod(int(candidates.argmax()), LANES)
        pivots[lane] = slot
        monic = _reduced(both[:, lane] * pow(int(both[slot, lane]), -1, p), p)
        both = _reduced(both - np.outer(monic, both[slot]), p)
        both[:, lane] = monic
    return pivots, both[:count], both[count:]


def _reduced(integers: np.ndarray, p: int) -> np.ndarray:
    """The residues between -p/2 and p/2. The first quotient may be rounded the wrong way."""
    for _ in range(2):
        integers = integers - p * np.rint(integers / p)
    return integers
