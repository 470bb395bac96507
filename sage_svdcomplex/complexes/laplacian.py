"""The SVD of a complex from its Laplacians: the paper's second algorithm, for any eigenvalues.

The two halves of a Laplacian annihilate each other. With a minus sign between them, the
eigenvectors are the same, but the sign of an eigenvalue tells which map it belongs to. A repeated
eigenvalue of one map needs no pairing either: the map itself takes a right vector to its left one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arithmetic.exact import ExactMatrix
from ..arithmetic.factorizations import eigh, frobenius_norm, singular_values, svd
from ..arithmetic.matrices import Matrix, adjoint
from ..arithmetic.precise import multiprecision
from ..ranks.rule import Tolerance, rounding_level
from ..runtime import memory
from ..runtime.errors import UndecidedRankError
from .matrix_complex import as_complex, map_name
from .projection import Decide, Factors, reconciled


class SquaredAwayError(UndecidedRankError):
    """A singular value is clear in the data, but its square is lost in the Laplacians."""


def laplacians(C: Any) -> dict[int, Matrix]:
    """A* A + B B* in each degree, where A leaves it and B arrives. Exact input gives exact output.

    >>> laplacians([[[-1], [1]]])[0].tolist()
    [[1, -1], [-1, 1]]

    In Sage::

        sage: from sage_svdcomplex import laplacians
        sage: laplacians(simplicial_complexes.Simplex(1))[0].tolist()
        [[1, -1], [-1, 1]]
    """
    C = as_complex(C)
    result = {}
    for i, size in C.dimensions.items():
        A, B = C.differential(i), C.differential(i - C.step)
        if C.field:
            rows, columns = np.r_[A.rows, A.shape[0] + B.columns], np.r_[A.columns, B.rows]
            values = np.concatenate([A.values, B.values])
            stacked = ExactMatrix((A.shape[0] + B.shape[1], size), rows, columns, values, C.field)
            result[i] = stacked.T @ stacked
            continue
        if any(isinstance(M, np.ndarray) and M.size for M in (A, B)):
            memory.require(32 * size**2, f"the Laplacian in degree {i}")
        with multiprecision.working(C.precision):
            halves = [M @ adjoint(M) for M in (adjoint(A), B) if 0 not in M.shape]
            total = sum(halves[1:], halves[0]) if halves else adjoint(A) @ A
        result[i] = np.asarray(total) if isinstance(total, np.matrix) else total
    return result


def laplacian_method(
    maps: Sequence[np.ndarray],
    degrees: Sequence[int],
    decide: Decide | None,
    tolerances: Sequence[Tolerance],
    threshold: float,
    bits: int,
) -> Factors:
    """Ranks by ``decide``; without it, the count of eigenvalues shared up to ``threshold``."""
    # In these units an eigenvalue below 1 can be noise, or rounding in the squared matrix.
    floors = [rounding_level(1, max(B.shape), bits) ** 0.5 * frobenius_norm(B) for B in maps]
    units = [
        (floor + t.noise * (decide is not None)) or 1
        for floor, t in zip(floors, tolerances, strict=True)
    ]
    scaled = [B / unit for B, unit in zip(maps, units, strict=True)]
    down = [0, *(adjoint(B) @ B for B in scaled)]
    up = [*(B @ adjoint(B) for B in scaled), 0]
    spectra = [eigh(np.asarray(plus - minus)) for plus, minus in zip(down, up, strict=True)]

    result, triples = Factors([], [], []), []
    for k, B in enumerate(maps):
        values, vectors = spectra[k + 1][0][::-1], spectra[k + 1][1][:, ::-1]
        rank = min(int((values > 4).sum()), *B.shape)
        if decide is None:
            shared = abs(values[:rank] + spectra[k][0][:rank]) <= threshold * values[:rank]
            rank = rank if shared.all() else int(shared.argmin())
        left, kept, turn = svd(B @ vectors[:, :rank], full=False)
        missing = min(B.shape) - rank
        rest = singular_values(B - left @ (adjoint(left) @ B))[:missing] if missing else kept[:0]
        spectrum = np.concatenate([kept, rest])
        result.spectra.append(spectrum)
        result.ranks.append(rank if decide is None else decide(k, spectrum))
        if result.ranks[k] > rank:
            place = map_name(degrees[k])
            raise SquaredAwayError(
                f"cannot decide the rank of {place} from the Laplacians, which square the "
                'condition number; use method="projection"',
                *(place, degrees[k], spectrum, (tolerances[k].noise, 2 * units[k])),
            )
        r = result.ranks[k]
        triples.append((left[:, :r], kept[:r], (vectors[:, :rank] @ adjoint(turn))[:, :r]))
    result.U = reconciled(triples, units)
    return result
