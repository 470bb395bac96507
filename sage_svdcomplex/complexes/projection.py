"""The SVD of a complex by successive projection: the paper's first algorithm."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arithmetic.factorizations import completed, frobenius_norm, singular_values, svd
from ..arithmetic.matrices import adjoint

Decide = Callable[[int, np.ndarray], int]
"""Given the position of a map in its complex and its singular values, the rank."""


@dataclass
class Factors:
    """U[k]* B[k] U[k+1] is in normal form, with the first ``ranks[k]`` values of ``spectra[k]``.

    Of a term that is far larger than its neighbours, U[k] may have only the first columns.
    """

    ranks: list[int]
    spectra: list[np.ndarray]
    U: list[np.ndarray]


def successive_projection(
    maps: Sequence[np.ndarray], decide: Decide, bases: bool = True
) -> Factors:
    """Decompose each map on the kernel of the one before, where its image must lie."""
    result = Factors([], [], [])
    # The rows of Q span the complement of that kernel, and those of P the kernel; at first, all.
    Q, P = maps[0][:0, :0], None
    for k, B in enumerate(maps):
        projected = B if P is None else P @ B
        if not bases and k == len(maps) - 1:
            spectrum = singular_values(projected)
            return Factors([*result.ranks, decide(k, spectrum)], [*result.spectra, spectrum], [])
        left, spectrum, Vh = svd(projected, full=bases or projected.shape[0] < projected.shape[1])
        rank = decide(k, spectrum)
        if bases:
            result.U.append(
                left if P is None else np.concatenate([adjoint(Q), adjoint(P) @ left], axis=1)
            )
        Q, P = Vh[:rank], Vh[rank:]
        result.ranks.append(rank)
        result.spectra.append(spectrum)
    result.U.append(adjoint(Vh))
    return result


def largest_leak(maps: Sequence[np.ndarray], factors: Factors, levels: Sequence[Any]) -> Any:
    """How much of a map the projection discarded, relative to that map's level of error."""
    leaks = [
        frobenius_norm(adjoint(factors.U[k][:, : factors.ranks[k - 1]]) @ maps[k]) / levels[k]
        for k in range(1, len(maps))
        if levels[k]
    ]
    return max(leaks, default=0)


def reconciled(
    triples: Sequence[tuple[np.ndarray, np.ndarray, np.ndarray]], levels: Sequence[Any]
) -> list[np.ndarray]:
    """The U_i from the left vectors, values and right vectors of each map, found separately.

    In a term, the right vectors of one map and the left vectors of the next are orthogonal only up
    to the error over their singular values. Orthogonalising from the best known vector to the worst
    moves each by no more than its own uncertainty, so the residual stays at the level of the error,
    where the projection multiplies it by a condition number.
    """
    lefts, values, rights = zip(*triples, strict=True)
    strengths = [s / (level or 1) for s, level in zip(values, levels, strict=True)]
    bases = []
    for k in range(len(triples) + 1):
        vectors = np.concatenate([*rights[max(k - 1, 0) : k], *lefts[k : k + 1]], axis=1)
        order = np.argsort(-np.concatenate(strengths[max(k - 1, 0) : k + 1]), kind="stable")
        U = completed(vectors[:, order])
        U[:, order] = U[:, : len(order)].copy()
        bases.append(U)
    return bases


def separately(maps: Sequence[np.ndarray], ranks: Sequence[int], levels: Sequence[Any]) -> Factors:
    """The decomposition from a plain SVD of each map, for known ranks."""
    parts = [svd(B, full=False) for B in maps]
    triples = [
        (U[:, :r], s[:r], adjoint(Vh[:r])) for (U, s, Vh), r in zip(parts, ranks, strict=True)
    ]
    return Factors(list(ranks), [s for _, s, _ in parts], reconciled(triples, levels))


def singular_vectors(
    U: Sequence[np.ndarray], ranks: Sequence[int], k: int
) -> tuple[np.ndarray, np.ndarray]:
    """The left and the right singular vectors of map k, as columns."""
    offset = ranks[k - 1] if k else 0
    return U[k][:, offset : offset + ranks[k]], U[k + 1][:, : ranks[k]]
