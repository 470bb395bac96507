"""The unit of work: the ranks of consecutive maps on some blocks of a complex.

A task carries what it needs to build its matrices, so it can run in any process.
"""

from __future__ import annotations

import copy
import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np
from scipy import sparse

from ..arithmetic.blocks import ranges, stable_order
from ..arithmetic.equilibration import equilibrate
from ..arithmetic.exact import ExactMatrix
from ..arithmetic.factorizations import frobenius_norm
from ..arithmetic.fields import Field
from ..arithmetic.matrices import DOUBLE, Matrix, submatrix
from ..arithmetic.primes import height_of
from .checkpoint import Checkpoint
from .methods import krylov
from .methods.block_ranks import BlockRanks
from .methods.exact_ranks import exact_ranks
from .methods.numerical_ranks import numerical_ranks
from .methods.operators import Tiled
from .methods.refinement import look_below_rounding
from .rule import Tolerance, stored_error
from .scheduling import Job, alone
from .splitting import Postponed, Splitting, split_rank

_TILES_EFFORT = 2
"""If tiles save this much, they are tried even for a proof, which they give at full rank."""

Ranks = dict[int, BlockRanks]
"""The ranks of some maps, block by block."""


class Blocks(Protocol):
    """A complex that is a direct sum of numbered blocks. Map i goes from term i to term i - 1."""

    def matrix(self, i: int, blocks: np.ndarray) -> Matrix:
        """Map i on the given blocks, in their order: an ``ExactMatrix`` or a CSR matrix."""

    def tiled(self, i: int, effort: float) -> Tiled | None:
        """Map i over a prime field, if it is one block and tiles save at least this time."""

    def tolerance(self, i: int) -> Tolerance:
        """The grey zone of an inexact map."""

    def twins(self) -> Sequence[Blocks]:
        """Copies of the complex that were computed from disturbed data, if there are any."""


@runtime_checkable
class Solver(Protocol):
    """A complex that has its own way to the exact ranks of its blocks, and shows no matrices."""

    def ranks(self, blocks: np.ndarray, maps: Sequence[int]) -> dict[int, np.ndarray]:
        """For each of these maps, its rank on each of these blocks."""


class StoredBlocks:
    """Matrices in memory; ``labels[i]`` gives the block of each basis vector of term i."""

    def __init__(
        self,
        maps: Mapping[int, Matrix],
        labels: Mapping[int, np.ndarray],
        count: int,
        tolerances: Mapping[int, Tolerance] | None = None,
    ) -> None:
        self.maps = maps
        self.labels = labels
        self.count = count
        self._tolerances = tolerances or {}
        self.dimensions = {i: np.bincount(term, minlength=count) for i, term in labels.items()}
        self._orders = {i: stable_order(term) for i, term in labels.items()}

    def _basis(self, i: int, blocks: np.ndarray) -> np.ndarray:
        sizes = self.dimensions[i]
        return self._orders[i][ranges((np.cumsum(sizes) - sizes)[blocks], sizes[blocks])]

    def matrix(self, i: int, blocks: np.ndarray) -> Matrix:
        if self.count == 1:
            return self.maps[i]
        return submatrix(self.maps[i], self._basis(i - 1, blocks), self._basis(i, blocks))

    def tiled(self, i: int, effort: float) -> None:
        return None

    def tolerance(self, i: int) -> Tolerance:
        return self._tolerances[i]

    def twins(self) -> Sequence[Blocks]:
        return ()

    @property
    def height(self) -> float:
        return sum(height_of(A.values) for A in self.maps.values() if isinstance(A, ExactMatrix))

    def over(self, field: Field) -> StoredBlocks:
        return self.with_maps({i: A.over(field) for i, A in self.maps.items()})

    def with_maps(self, maps: Mapping[int, Matrix]) -> StoredBlocks:
        other = copy.copy(self)
        other.maps = maps
        return other


@dataclass(frozen=True, eq=False)
class Task:
    """The computation of the ranks of consecutive maps, on some ``blocks`` of a ``source``.

    ``upper[i]`` bounds the ranks of map i, and ``dimensions[i]`` gives term i, block by block.
    With ``floating``, exact matrices are rounded. ``effort`` limits exact work over QQ, and
    ``proof_effort`` is what a proved rank may cost more than one that is only tested. A
    ``method`` stands in for ``krylov_rank``.
    """

    source: Blocks | Solver
    blocks: np.ndarray
    dimensions: dict[int, np.ndarray]
    upper: dict[int, np.ndarray]
    floating: bool = False
    effort: float = math.inf
    proof_effort: float = 0
    method: krylov.Method | None = None

    def as_job(self, splitting: Splitting, checkpoint: Checkpoint | None) -> Job[Ranks]:
        """What ``run`` gives, with each matrix that it postpones split into other tasks."""
        ranks: dict[str, int | None] = {}
        result: Ranks | None = None
        try:
            while result is None:
                attempt = _Attempt(self, replace(splitting, ranks=dict(ranks)))
                result, postponed = yield from alone(attempt)
                for matrix in postponed:
                    ranks[matrix.key] = yield from split_rank(matrix, checkpoint)
                    if ranks[matrix.key] != matrix.upper:
                        result = None
                        break
        except MemoryError:
            # The order basis is larger than anything that the whole matrix needs.
            result = yield from alone(self)
        if checkpoint:
            checkpoint.forget_sequences(ranks)
        return result

    def run(self) -> Ranks:
        """The ranks of each map, block by block."""
        if isinstance(self.source, Solver):
            found = self.source.ranks(self.blocks, list(self.upper))
            return {i: BlockRanks(ranks, np.ones(len(ranks), bool)) for i, ranks in found.items()}
        results: Ranks = {}
        sizes = {i: int(term.sum()) for i, term in self.dimensions.items()}
        # Small maps first: their pivots clear rows and columns of their larger neighbours.
        for i in sorted(self.upper, key=lambda i: sizes[i] * sizes[i - 1]):
            rows = np.ones(sizes[i - 1], dtype=bool)
            columns = np.ones(sizes[i], dtype=bool)
            if i - 1 in results:
                rows[results[i - 1].pivot_columns] = False
            if i + 1 in results:
                columns[results[i + 1].pivot_rows] = False
            results[i] = self._ranks(self.source, i, np.flatnonzero(rows), np.flatnonzero(columns))
        nothing = np.zeros(0, dtype=int)
        return {
            i: replace(r, pivot_rows=nothing, pivot_columns=nothing) for i, r in results.items()
        }

    def _ranks(self, source: Blocks, i: int, rows: np.ndarray, columns: np.ndarray) -> BlockRanks:
        def cleared(version: Blocks) -> Matrix:
            A = version.matrix(i, self.blocks)
            return A if A.shape == (len(rows), len(columns)) else submatrix(A, rows, columns)

        method = self.method or krylov.krylov_rank
        if not self.floating and (
            operator := source.tiled(i, min(self.proof_effort, _TILES_EFFORT))
        ):
            upper = int(self.upper[i][0])
            rank = method(operator, upper) if upper else 0
            if rank is not None and (rank == upper or self.proof_effort < math.inf):
                return BlockRanks(np.array([rank]), np.array([rank == upper]))

        A = cleared(source)
        labels = np.repeat(np.arange(len(self.blocks)), self.dimensions[i])[columns]
        if not isinstance(A, ExactMatrix):
            twins = None
            if others := source.twins():
                twins = functools.cache(lambda: [cleared(other) for other in others])
            A = sparse.csr_matrix(A, copy=True)
            result = numerical_ranks(A, labels, self.upper[i], source.tolerance(i), twins)
        elif self.floating:
            B = equilibrate(A)
            tolerance = Tolerance.of(stored_error(B, frobenius_norm(B), DOUBLE))
            result = numerical_ranks(B, labels, self.upper[i], tolerance)
            look_below_rounding(A, B, labels, self.upper[i], tolerance, result)
        else:
            result = exact_ranks(A, labels, self.upper[i], self.effort, self.proof_effort, method)
        result.pivot_rows = rows[result.pivot_rows]
        result.pivot_columns = columns[result.pivot_columns]
        return result


@dataclass(frozen=True)
class _Attempt:
    """A task whose result holds only if each matrix that it postpones has its ``upper`` rank."""

    task: Task
    splitting: Splitting

    def run(self) -> tuple[Ranks, list[Postponed]]:
        postponed: list[Postponed] = []
        method = functools.partial(self.splitting.rank, postponed=postponed)
        return replace(self.task, method=method).run(), postponed
