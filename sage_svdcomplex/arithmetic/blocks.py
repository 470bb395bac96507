"""Splitting matrices and complexes along the connected components of their nonzero pattern."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..runtime.optional import import_module
from .matrices import Matrix, pattern

_FEW_EDGES = 100_000
"""SciPy finds the components of a larger graph. Its import takes several times as long as a small
table, so a smaller graph goes to ``roots_of``, which must exist: no library gives its ways."""


def component_labels(maps: Sequence[Matrix], sizes: Sequence[int]) -> tuple[int, list[np.ndarray]]:
    """The number of components of a chain of matrices, and that of each basis vector."""
    starts = np.cumsum([0, *sizes])
    if starts[-1] == 0:
        return 0, [np.zeros(0, dtype=int) for _ in sizes]
    edges = [np.zeros((2, 0), dtype=int)]
    edges += [np.array(pattern(A)) + starts[k : k + 2, None] for k, A in enumerate(maps)]
    tails, heads = np.concatenate(edges, axis=1)
    if len(tails) > _FEW_EDGES:
        csgraph = import_module("scipy.sparse.csgraph")
        graph = sparse.csr_matrix((np.ones(len(tails)), (tails, heads)), shape=2 * (starts[-1],))
        labels = csgraph.connected_components(graph, directed=False)[1]
    else:
        labels = np.unique(roots_of(int(starts[-1]), tails, heads)[0], return_inverse=True)[1]
    return int(labels.max()) + 1, np.split(labels, starts[1:-1])


def roots_of(
    size: int, tails: np.ndarray, heads: np.ndarray, steps: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """For each vertex of a graph, the first of its component, and the way from there.

    >>> roots, ways = roots_of(4, np.array([3, 1]), np.array([1, 2]), np.array([[5], [2]]))
    >>> roots.tolist(), ways.tolist()
    ([0, 1, 1, 1], [[0], [0], [2], [-5]])

    Each edge has a row of ``steps``, and a way is their sum along some path. In each round, every
    root that has a lower one for a neighbour goes under the lowest.
    """
    steps = np.zeros((len(tails), 0), dtype=np.int64) if steps is None else steps
    roots, ways = np.arange(size), np.zeros((size, steps.shape[1]), dtype=np.int64)
    edges = np.arange(len(tails))
    while len(edges := edges[roots[tails[edges]] != roots[heads[edges]]]):
        ends = roots[tails[edges]], roots[heads[edges]]
        low, high = np.minimum(*ends), np.maximum(*ends)
        order = np.argsort(high * size + low)
        chosen = order[np.diff(high[order], prepend=-1) > 0]
        edge, is_forward = edges[chosen], ends[1][chosen] == high[chosen]
        between = ways[tails[edge]] + steps[edge] - ways[heads[edge]]
        roots[high[chosen]] = low[chosen]
        ways[high[chosen]] = np.where(is_forward[:, None], between, -between)
        while (roots != (above := roots[roots])).any():
            ways, roots = ways + ways[roots], above
    return roots, ways


def members(labels: np.ndarray, count: int) -> list[np.ndarray]:
    """For each label from 0 below ``count``, the indices that carry it."""
    if not count:
        return []
    return pieces(np.argsort(labels, kind="stable"), np.bincount(labels, minlength=count).tolist())


def pieces(array: np.ndarray, lengths: Iterable[int]) -> list[np.ndarray]:
    """Consecutive slices of these lengths. ``np.split`` takes ten times as long over each."""
    ends = itertools.accumulate(lengths, initial=0)
    return [array[start:end] for start, end in itertools.pairwise(ends)]


def components(A: Matrix) -> Iterator[tuple[np.ndarray, np.ndarray, Any]]:
    """The rows, columns and entries of each nonzero block of a SciPy CSR matrix."""
    if not A.data.all():
        A = A.copy()
        A.eliminate_zeros()
    if A.nnz == 0:
        return
    count, (row_labels, column_labels) = component_labels([A], A.shape)
    # An empty row or column is a component too, and there may be very many.
    used = np.unique(column_labels[np.bincount(A.indices, minlength=A.shape[1]) > 0])
    numbers = np.full(count, len(used))
    numbers[used] = np.arange(len(used))
    row_groups, column_groups = (
        members(numbers[labels], len(used) + 1)[:-1] for labels in (row_labels, column_labels)
    )
    if count == 1:
        yield row_groups[0], column_groups[0], A
        return
    local = np.empty(A.shape[1], dtype=A.indices.dtype)
    for columns in column_groups:
        local[columns] = np.arange(len(columns))
    ordered = A[np.concatenate(row_groups)]
    start = 0
    for rows, columns in zip(row_groups, column_groups, strict=True):
        pointers = ordered.indptr[start : start + len(rows) + 1]
        start += len(rows)
        span = slice(pointers[0], pointers[-1])
        arrays = ordered.data[span], local[ordered.indices[span]], pointers - pointers[0]
        yield rows, columns, sparse.csr_matrix(arrays, shape=(len(rows), len(columns)))


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The ranges of the given starts and lengths, one after another.

    >>> ranges(np.array([10, 0]), np.array([2, 3])).tolist()
    [10, 11, 0, 1, 2]
    """
    ends = np.cumsum(lengths)
    return np.repeat(starts - ends + lengths, lengths) + np.arange(ends[-1] if len(ends) else 0)


def unique_rows(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As ``np.unique(rows, axis=0, return_inverse=True)``, several times faster."""
    order = np.lexsort(rows.T[::-1])
    ordered = rows[order]
    is_new = np.ones(len(rows), dtype=bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    inverse = np.empty(len(rows), dtype=np.int64)
    inverse[order] = np.cumsum(is_new) - 1
    return ordered[is_new], inverse


def without_repeats(
    hashes: np.ndarray, agree: Callable[[np.ndarray], bool]
) -> tuple[np.ndarray, np.ndarray]:
    """For items with these hashes: whether each is kept, and which of the kept ones it equals.

    ``agree`` takes, for each item, the first that has its hash, and says whether all those pairs
    are equal. If not, every item is kept.
    """
    _, first, which = np.unique(hashes, return_index=True, return_inverse=True)
    own, same = np.arange(len(hashes)), first[which]
    same = same if agree(same) else own
    return same == own, (np.cumsum(same == own) - 1)[same]
