"""The SVD of a complex from those of its direct summands, which its pattern of zeros shows."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..arithmetic.blocks import component_labels, members
from ..arithmetic.matrices import Matrix, compressed
from ..runtime.progress import Progress
from .projection import Factors

_WORTH_SPLITTING = 100
"""Terms of at most this dimension are decomposed faster than they are split."""

_GATHERED = 24
"""Small summands are decomposed together, about so many basis vectors at a time."""

Summand = list[np.ndarray]
"""For each term, the basis vectors that belong to a summand."""


def summands_of(maps: Sequence[Matrix]) -> list[Summand]:
    """Direct summands of a complex of doubles; none if it is small or does not split."""
    sizes = [maps[0].shape[0], *(A.shape[1] for A in maps)]
    if max(sizes) <= _WORTH_SPLITTING or all(_has_no_zero(A) for A in maps):
        return []
    count, labels = component_labels(maps, sizes)
    totals = np.bincount(np.concatenate(labels), minlength=count)
    order = np.argsort(totals, kind="stable")
    groups = np.empty(count, dtype=int)
    groups[order] = np.unique(np.cumsum(totals[order]) // _GATHERED, return_inverse=True)[1]
    terms = [members(groups[term], groups.max() + 1) for term in labels]
    return list(map(list, zip(*terms, strict=True))) if groups.any() else []


def _has_no_zero(A: Matrix) -> bool:
    return isinstance(A, np.ndarray) and A.size > 0 and bool(A.all())


def by_summands(
    maps: Sequence[Matrix],
    summands: Sequence[Summand],
    factor: Callable[[list[np.ndarray]], Factors],
    progress: Progress,
) -> Factors:
    """The factors of a complex, given the way to ``factor`` the dense maps of each summand."""
    kind = np.result_type(*(A.dtype for A in maps))
    rows = [compressed(A).tocsr() for A in maps]
    works = [float(sum(len(term) ** 3 for term in summand)) for summand in summands]
    progress.stage("singular values", sum(works))
    parts = []
    for summand, work in zip(summands, works, strict=True):
        pieces = (A[summand[k]][:, summand[k + 1]] for k, A in enumerate(rows))
        parts.append(factor([piece.toarray().astype(kind, copy=False) for piece in pieces]))
        progress.advance(work)

    return _direct_sum(maps, summands, parts, kind)


def _direct_sum(
    maps: Sequence[Matrix], summands: Sequence[Summand], parts: Sequence[Factors], kind: np.dtype
) -> Factors:
    """The factors of a complex from the ``parts``, which are the factors of its summands.

    The singular values of each map are merged in descending order, and the vectors follow them.
    """
    whole = Factors(ranks=[], spectra=[], U=[])
    # places[k][s] says where the singular values of map k on summand s stand among all of them.
    places = []
    for k, A in enumerate(maps):
        kept = np.concatenate([part.spectra[k][: part.ranks[k]] for part in parts])
        dropped = np.concatenate([part.spectra[k][part.ranks[k] :] for part in parts])
        order = np.argsort(-kept, kind="stable")
        places.append(np.split(np.argsort(order), np.cumsum([p.ranks[k] for p in parts])[:-1]))
        length = min(A.shape[0] - (whole.ranks[-1] if k else 0), A.shape[1])
        whole.spectra.append(np.r_[kept[order], -np.sort(-dropped), np.zeros(length)][:length])
        whole.ranks.append(len(kept))

    no_places = [np.zeros(0, dtype=int)] * len(parts)
    ranks = [0, *whole.ranks, 0]
    places = [no_places, *places, no_places]
    for k in range(len(maps) + 1):
        size = sum(len(summand[k]) for summand in summands)
        next_cycle = ranks[k] + ranks[k + 1]
        U = np.zeros((size, size), dtype=kind)
        for s, (summand, part) in enumerate(zip(summands, parts, strict=True)):
            # The columns of U: the complement of the kernel, then the image, then the homology.
            paired = np.r_[places[k][s], ranks[k] + places[k + 1][s]]
            homology = np.arange(next_cycle, next_cycle + len(summand[k]) - len(paired))
            U[np.ix_(summand[k], np.r_[paired, homology])] = part.U[k]
            next_cycle += len(homology)
        whole.U.append(U)
    return whole
