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

_FEW_KEYS = 1000
"""NumPy's own stable sort is the quickest for fewer keys."""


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
    roots = np.arange(size)
    ways = np.zeros((size, steps.shape[1]), dtype=np.int64)
    edges = np.arange(len(tails))
    while len(edges := edges[roots[tails[edges]] != roots[heads[edges]]]):
        ends = roots[tails[edges]], roots[heads[edges]]
        low, high = np.minimum(*ends), np.maximum(*ends)
        lowest = np.arange(size)
        np.minimum.at(lowest, high, low)
        candidates = np.flatnonzero(low == lowest[high])
        by_root = np.full(size, -1)
        by_root[high[candidates]] = candidates
        moved = np.flatnonzero(by_root >= 0)
        if steps.shape[1]:
            edge = edges[by_root[moved]]
            between = ways[tails[edge]] + steps[edge] - ways[heads[edge]]
            ways[moved] = np.where((roots[heads[edge]] == moved)[:, None], between, -between)
        roots[moved] = lowest[moved]
        while (roots != (above := roots[roots])).any():
            ways += ways.take(roots, axis=0)
            roots = above
    return roots, ways


def stable_order(keys: np.ndarray) -> np.ndarray:
    """As ``np.argsort(keys, kind="stable")`` for signed integers, several times faster.

    NumPy sorts values far quicker than indices, so each index rides in the low bits of its key.
    """
    if len(keys) < _FEW_KEYS:
        return keys.argsort(kind="stable")
    least, most = int(keys.min()), int(keys.max())
    if least >= 0 and most < 256:  # NumPy sorts single bytes by counting, in one pass
        return keys.astype(np.uint8).argsort(kind="stable")
    room = len(keys).bit_length()
    lost = max(max(-least, most).bit_length() + room - 63, 0)
    packed = keys.astype(np.int64) >> lost << room | np.arange(len(keys))
    packed.sort()
    order: np.ndarray = packed & (1 << room) - 1
    # Only keys that differ in the lost bits alone can be out of order, so this takes one pass.
    return order[keys[order].argsort(kind="stable")] if lost else order


def lexical_order(columns: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """As ``np.lexsort``: the last column counts most. Columns of few values are sorted together."""
    if len(columns[0]) < _FEW_KEYS or any(column.dtype.kind != "i" for column in columns):
        return np.lexsort(columns)
    keys: list[np.ndarray] = []
    scale = 1 << 63
    for column in columns:
        least = int(column.min())
        span = int(column.max()) - least + 1
        if scale * span < 1 << 62:
            keys[-1] += scale * (column.astype(np.int64, copy=False) - least)
            scale *= span
        else:
            keys.append(column.astype(np.int64) - (least if span < 1 << 62 else 0))
            scale = span
    order = stable_order(keys[0])
    for key in keys[1:]:
        order = order[stable_order(key[order])]
    return order


def members(labels: np.ndarray, count: int) -> list[np.ndarray]:
    """For each label from 0 below ``count``, the indices that carry it."""
    if not count:
        return []
    return pieces(stable_order(labels), np.bincount(labels, minlength=count).tolist())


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
    order = lexical_order(rows.T[::-1])
    ordered = rows.take(order, axis=0)
    is_new = np.ones(len(rows), dtype=bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    inverse = np.empty(len(rows), dtype=np.int64)
    inverse[order] = np.cumsum(is_new) - 1
    return ordered.compress(is_new, axis=0), inverse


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
