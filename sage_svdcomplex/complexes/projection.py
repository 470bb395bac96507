"""The SVD of a complex by successive projection: the paper's first algorithm."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arithmetic.factorizations import completed, frobenius_norm, singular_values, svd
from ..arithmetic.matrices import adjoint
from ..ranks.rule import Size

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
    """Decompose each map on the kernel of the one before, where its image must lie.

    Without ``bases`` only the ranks and the spectra are found, which is cheaper.
    """
    factors = Factors(ranks=[], spectra=[], U=[])
    # The rows of P span the kernel of the map before, and those of Q its orthogonal complement.
    # No map leaves the first term, so there P is the identity, which None stands for.
    P = None
    Q = maps[0][:0, :0]
    for k, B in enumerate(maps):
        projected = B if P is None else P @ B
        if not bases and k == len(maps) - 1:
            # No further map needs the kernel of this one.
            spectrum = singular_values(projected)
            return Factors([*factors.ranks, decide(k, spectrum)], [*factors.spectra, spectrum], [])
        is_wide = projected.shape[0] < projected.shape[1]
        left, spectrum, Vh = svd(projected, full=bases or is_wide)
        rank = decide(k, spectrum)
        if bases:
            # The left vectors are coordinates in the kernel: first the image, then the homology.
            U = left if P is None else np.concatenate([adjoint(Q), adjoint(P) @ left], axis=1)
            factors.U.append(U)
        Q = Vh[:rank]
        P = Vh[rank:]
        factors.ranks.append(rank)
        factors.spectra.append(spectrum)
    factors.U.append(adjoint(Vh))
    return factors


def largest_leak(maps: Sequence[np.ndarray], factors: Factors, levels: Sequence[Size]) -> Size:
    """How much of a map the projection discarded, relative to that map's level of error."""
    leaks = [
        frobenius_norm(adjoint(factors.U[k][:, : factors.ranks[k - 1]]) @ maps[k]) / levels[k]
        for k in range(1, len(maps))
        if levels[k]
    ]
    return max(leaks, default=0)


def reconciled(
    triples: Sequence[tuple[np.ndarray, np.ndarray, np.ndarray]], levels: Sequence[Size]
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
        # Term k has the right vectors of map k - 1 and the left ones of map k, where those exist.
        vectors = np.concatenate([*rights[max(k - 1, 0) : k], *lefts[k : k + 1]], axis=1)
        order = np.argsort(-np.concatenate(strengths[max(k - 1, 0) : k + 1]), kind="stable")
        U = completed(vectors[:, order])
        U[:, order] = U[:, : len(order)].copy()  # back from the order of strength
        bases.append(U)
    return bases


def separately(maps: Sequence[np.ndarray], ranks: Sequence[int], levels: Sequence[Size]) -> Factors:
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
