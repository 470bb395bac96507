"""The SVD of a complex from its Laplacians: the paper's second algorithm, for any eigenvalues.

The two halves of a Laplacian annihilate each other. With a minus sign between them, the
eigenvectors are the same, but the sign of an eigenvalue tells which map it belongs to. A repeated
eigenvalue of one map needs no pairing either: the map itself takes a right vector to its left one.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arithmetic.exact import ExactMatrix
from ..arithmetic.factorizations import eigh, frobenius_norm, singular_values, svd
from ..arithmetic.matrices import Matrix, adjoint
from ..arithmetic.precise import multiprecision
from ..ranks.rule import Tolerance, rounding_level
from ..runtime import memory
from ..runtime.errors import UndecidedRankError
from .matrix_complex import ComplexLike, as_complex, map_name
from .projection import Decide, Factors, reconciled


class SquaredAwayError(UndecidedRankError):
    """A singular value is clear in the data, but its square is lost in the Laplacians."""


def laplacians(C: ComplexLike) -> dict[int, Matrix]:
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
        A = C.differential(i)
        B = C.differential(i - C.step)
        if C.field:
            # With A stacked on the transpose of B, one sparse product gives the sum of both halves.
            rows = np.r_[A.rows, A.shape[0] + B.columns]
            columns = np.r_[A.columns, B.rows]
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
    threshold: float | None,
    bits: int,
) -> Factors:
    """The factors of the complex with these maps, which leave these degrees.

    The ranks come from ``decide``. Without it they follow the paper's rule: the rank of a map is
    the number of eigenvalues that the Laplacians at its two ends share, up to ``threshold``.
    """
    # In these units an eigenvalue below 1 can be noise, or rounding in the squared matrix.
    floors = [rounding_level(1, max(B.shape), bits) ** 0.5 * frobenius_norm(B) for B in maps]
    units = [
        (floor + tolerance.noise * (decide is not None)) or 1
        for floor, tolerance in zip(floors, tolerances, strict=True)
    ]
    eigenpairs = _signed_eigenpairs([B / unit for B, unit in zip(maps, units, strict=True)])

    factors = Factors(ranks=[], spectra=[], U=[])
    triples = []
    for k, B in enumerate(maps):
        # The squares of the singular values of B are the positive eigenvalues at its source, and
        # the negative ones at its target.
        ascending, eigenvectors = eigenpairs[k + 1]
        squares = ascending[::-1]
        visible = min(int((squares > 4).sum()), *B.shape)
        if threshold is not None:
            at_target = eigenpairs[k][0][:visible]
            is_shared = abs(squares[:visible] + at_target) <= threshold * squares[:visible]
            visible = visible if is_shared.all() else int(is_shared.argmin())
        coimage = eigenvectors[:, ::-1][:, :visible]

        # The singular values are taken from B itself, since squaring has lost half their digits.
        left, kept, turn = svd(B @ coimage, full=False)
        missing = min(B.shape) - visible
        rest = singular_values(B - left @ (adjoint(left) @ B))[:missing] if missing else kept[:0]
        spectrum = np.concatenate([kept, rest])
        rank = visible if decide is None else decide(k, spectrum)
        if rank > visible:
            place = map_name(degrees[k])
            raise SquaredAwayError(
                f"cannot decide the rank of {place} from the Laplacians, which square the "
                'condition number; use method="projection"',
                place=place,
                degree=degrees[k],
                singular_values=spectrum,
                grey_zone=(tolerances[k].noise, 2 * units[k]),
            )
        right = coimage @ adjoint(turn)
        factors.spectra.append(spectrum)
        factors.ranks.append(rank)
        triples.append((left[:, :rank], kept[:rank], right[:, :rank]))
    factors.U = reconciled(triples, units)
    return factors


def _signed_eigenpairs(maps: Sequence[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each term, the ascending eigenvalues and the eigenvectors of A* A - B B*.

    A is the map that leaves the term, and B the map that arrives.
    """
    leaving = [0, *(adjoint(A) @ A for A in maps)]
    arriving = [*(B @ adjoint(B) for B in maps), 0]
    return [eigh(np.asarray(plus - minus)) for plus, minus in zip(leaving, arriving, strict=True)]
