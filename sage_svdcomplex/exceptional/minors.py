"""The primes at which integer matrices lose rank.

A pivot 1 or -1 is one at every prime, so those are eliminated first. What is left falls into
*blocks*, the connected parts of its pattern. If a block A of rank r loses rank modulo p, then p
divides its minors of size r, and so by Cauchy and Binet the determinant of every r x r product
P A Q of integer matrices. The greatest common divisor of a few such has little else in it.
"""

from __future__ import annotations

import contextlib
import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import gmpy2
import numpy as np
from scipy import sparse

from ..arithmetic.blocks import components
from ..arithmetic.exact import ExactMatrix, number_text
from ..arithmetic.fields import Field
from ..arithmetic.flint_library import flint
from ..arithmetic.modular import dense_pivots
from ..arithmetic.primes import height_of, random_prime
from ..arithmetic.sparse import SparseMatrix
from ..betti.job import Job
from ..ranks.checkpoint import read_record, write_record
from ..ranks.methods.exact_ranks import sparse_pivots
from ..ranks.scheduling import run_all
from ..runtime import estimates, interrupts, memory
from ..runtime.effort import Budget, OverBudget, Unable
from .factors import small_factors, without

FORMAT = "svdcomplex-minors"
VERSION = 1

_TASK_EFFORT = 0.2
"""Small blocks are gathered into tasks of about this effort."""
_MOST_MINORS = 8
_MULTIPLIERS = [k for k in range(-8, 9) if k]


class Graded(NamedTuple):
    """An integer matrix, with a degree for each column. No row meets two degrees."""

    matrix: SparseMatrix
    degrees: np.ndarray


class Loss(NamedTuple):
    """A matrix has at least this ``rank`` at each prime that divides none of the ``numbers``."""

    rank: int
    numbers: list[int]


def losses(
    maps: Sequence[Graded], known: int, job: Job, budget: Budget
) -> tuple[set[int], Counter[tuple[int, int]]] | Unable:
    """The numbers of a ``Loss`` for all the maps, and its ranks by map and degree.

    The primes that divide ``known`` are left out of account.
    """
    job.progress.stage("pivots over ZZ")
    ranks = Counter[tuple[int, int]]()
    places = []
    blocks = []
    for i, (A, degrees) in enumerate(maps):
        pivots, rest = _after_unit_pivots(ExactMatrix(A.shape, A.rows, A.columns, A.values))
        ranks.update((i, d) for d in degrees[pivots].tolist())
        for column, block in _blocks(rest, known):
            if not budget.spend(_effort(block)):
                return OverBudget("the minors of its strands take more effort than was allowed")
            places.append((i, int(degrees[column])))
            blocks.append(block)
    numbers = set()
    for k, loss in _computed(blocks, known, job):
        ranks[places[k]] += loss.rank
        numbers.update(loss.numbers)
    return numbers, ranks


def _after_unit_pivots(A: ExactMatrix) -> tuple[np.ndarray, ExactMatrix]:
    """The columns of the unit pivots, and their Schur complement in A's own rows and columns."""
    if not A.nnz or A.values.dtype == object:
        return A.columns[:0], A
    done = sparse_pivots(A, *_one_block(A), 0, math.inf)
    rest = done.remainder.tocoo()
    places = done.rows[rest.row], done.columns[rest.col]
    return done.pivot_columns, ExactMatrix(A.shape, *places, rest.data)


def _blocks(A: ExactMatrix, known: int) -> Iterator[tuple[int, ExactMatrix]]:
    """Each block, with no more rows than columns, and a column of A that lies in it."""
    # SciPy holds no big numbers, so the pattern carries their indices.
    indices = sparse.csr_matrix((np.arange(1, A.nnz + 1), (A.rows, A.columns)), shape=A.shape)
    for _, columns, part in components(indices):
        part = part.tocoo()
        values = A.values[part.data - 1]
        if known > 1:
            values = _shortened(_shortened(values, part.col, known), part.row, known)
        block = ExactMatrix(part.shape, part.row, part.col, values)
        yield columns[0], block if part.shape[0] <= part.shape[1] else block.T


def _shortened(values: np.ndarray, lines: np.ndarray, known: int) -> np.ndarray:
    """Each row, or each column, divided by the primes of ``known`` that all its entries have."""
    pairs = list(zip(lines.tolist(), values.tolist(), strict=True))
    common = dict[int, gmpy2.mpz]()
    for k, x in pairs:
        common[k] = gmpy2.gcd(common.get(k, 0), x)
    common = {k: c // without(c, known) for k, c in common.items()}
    return np.array([int(x // common[k]) for k, x in pairs], dtype=object)


def _effort(A: ExactMatrix) -> float:
    """The effort of two minors, each from as many word-sized primes as Hadamard's bound asks."""
    m, n = A.shape
    words = (height_of(A.values[:: A.nnz // 100 + 1]) / min(A.nnz, 100) + 8) / 60
    determinants = 2 * (1 + m * words) * m * m * (m + 10 * words)
    return estimates.BLAS_BLOCK + estimates.RATIONAL_ENTRY * m * n + estimates.MINOR * determinants


def _computed(blocks: list[ExactMatrix], known: int, job: Job) -> Iterator[tuple[int, Loss]]:
    """The loss of each block with its index, from the checkpoint or else from a task."""
    efforts = np.array(list(map(_effort, blocks)))
    order = np.argsort(efforts, kind="stable")
    ends = np.flatnonzero(np.diff(np.cumsum(efforts[order]) // _TASK_EFFORT)) + 1
    todo = []
    for batch in np.split(order, ends) if blocks else ():
        task = _Task([blocks[k] for k in batch], known)
        path = None if job.checkpoint is None else Path(job.checkpoint, f"{task.digest()}.minors")
        if stored := path and _recalled(path):
            yield from zip(batch.tolist(), stored, strict=True)
        else:
            todo.append((task, batch, path))
    costs = [float(efforts[batch].sum()) for _, batch, _ in todo]
    job.progress.stage("minors", sum(costs))
    running = run_all([task for task, _, _ in todo], costs, job.executor, job.progress)
    with contextlib.closing(running):
        for k, found in running:
            _, batch, path = todo[k]
            if path:
                listed = [[rank, list(map(hex, numbers))] for rank, numbers in found]
                write_record(path, FORMAT, VERSION, {"input": path.stem, "blocks": listed})
            yield from zip(batch.tolist(), found, strict=True)


def _recalled(path: Path) -> list[Loss] | None:
    version, body = read_record(path, FORMAT)
    if version != VERSION or body["input"] != path.stem:
        return None
    return [Loss(rank, [int(x, 16) for x in numbers]) for rank, numbers in body["blocks"]]


@dataclass(frozen=True, eq=False)
class _Task:
    blocks: list[ExactMatrix]
    known: int

    def run(self) -> list[Loss]:
        return [loss_of(A, self.known) for A in self.blocks]

    def digest(self) -> str:
        digest = hashlib.sha256(hex(self.known).encode())
        for A in self.blocks:
            digest.update(b";%d %d %d:" % (*A.shape, A.nnz))
            digest.update(np.r_[A.rows, A.columns].astype("<i8").tobytes())
            digest.update(" ".join(map(number_text, A.values.tolist())).encode())
        return digest.hexdigest()[:40]


def loss_of(A: ExactMatrix, known: int = 1) -> Loss:
    """The loss of a matrix of integers. A small prime is listed only if the rank does drop.

    >>> loss_of(ExactMatrix.from_dense([[1, 1, 3], [1, 7, 15]]))
    Loss(rank=2, numbers=[2, 3])
    """
    library = flint()
    memory.require(100 * A.shape[0] * A.shape[1], f"the minors of a {A.shape} matrix")
    dense = A.toarray()
    rows, columns = _pivots(A)
    rank = len(rows)
    divisor = 0
    drops = dict[int, bool]()
    whole = library.fmpz_mat(dense.tolist())
    for minor in _minors(dense, rows, columns):
        interrupts.check()
        if not minor:
            continue
        primes, rest = small_factors(without(gmpy2.gcd(divisor, minor), known))
        drops |= {p: library.nmod_mat(whole, p).rank() < rank for p in primes if p not in drops}
        before = divisor
        divisor = rest
        if divisor in (1, before):
            break
    return Loss(rank, [p for p in drops if drops[p]] + [divisor] * (divisor > 1))


def _pivots(A: ExactMatrix) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of a largest minor that is nonzero modulo one of two random primes."""
    found = []
    for p in random_prime(30), random_prime(30):
        reduced = A.over(Field(p))
        done = sparse_pivots(reduced, *_one_block(A), p, math.inf)
        pivots = done.pivot_rows, done.pivot_columns
        found.append(dense_pivots(1.0 * reduced.toarray(), p) if done.remainder.nnz else pivots)
        if len(found[-1][0]) == min(A.shape):
            break
    return max(found, key=lambda pivots: len(pivots[0]))


def _one_block(A: ExactMatrix) -> tuple[np.ndarray, np.ndarray]:
    return np.zeros(A.shape[1], dtype=int), np.array([min(A.shape)])


def _minors(A: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Iterator[int]:
    """The minor at the pivots, and then with random multiples of the other lines added to those."""
    matrix = flint().fmpz_mat
    generator = np.random.default_rng(0)

    def mixed(B: np.ndarray, kept: np.ndarray) -> np.ndarray:
        others = np.delete(B, kept, axis=0)
        factors = generator.choice(_MULTIPLIERS, (len(kept), len(others)))
        if int(abs(B).max()) * len(B) * max(_MULTIPLIERS) < 1 << 53:  # doubles are exact
            return B[kept] + (factors @ others.astype(float)).astype(np.int64)
        return np.asarray(B[kept] + factors.astype(object) @ others.astype(object))

    yield int(matrix(A[np.ix_(rows, columns)].tolist()).det())
    for _ in range(_MOST_MINORS - 1 if A.shape != (len(rows), len(rows)) else 0):
        yield int(matrix(mixed(mixed(A.T, columns).T, rows).tolist()).det())
