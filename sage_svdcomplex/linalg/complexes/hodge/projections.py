"""Taking the boundaries and coboundaries off some vectors, with sparse matrices.

The part of v in the span of the columns of F is F y, where (F* M F) y = F* M v. That system is
singular. With a tiny shift it can be factored, and repeating the step on what is left of v removes
the effect of the shift. Its two systems are smaller and much sparser than the Laplacian.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from ....runtime import interrupts
from ....runtime.errors import UndecidedRankError
from ...arithmetic.factorizations import symmetric_factors
from ...arithmetic.matrices import adjoint
from .inner_products import not_definite

_SHIFT = 1e-13
_TOLERANCE = 1e-10
_STEPS = 40

_FILL = 50
"""A product F* M F with more than so many entries for each of F is not formed."""

Step = Callable[[np.ndarray], np.ndarray]


class Projections:
    """For a term with inner product M, the map A that leaves it and the map B that arrives.

    All three are CSR matrices of one type. ``noise`` is the relative error of the maps.
    """

    def __init__(self, A: Any, B: Any, M: Any, degree: int, noise: float) -> None:
        self.M, self.degree = M, degree
        self._tolerance, shift = max(_TOLERANCE, 100 * noise), max(_SHIFT, noise)
        self._boundary = _onto_span(B, M, shift)
        if M.nnz == M.shape[0]:
            self._coboundary = _onto_span(sparse.diags(1 / M.diagonal()) @ adjoint(A), M, shift)
        else:
            _check_definite(M, degree)
            self._coboundary = _onto_solutions(adjoint(A), M, shift)

    def without_boundaries(self, vectors: np.ndarray) -> np.ndarray:
        return self._without(self._boundary, vectors)

    def without_coboundaries(self, vectors: np.ndarray) -> np.ndarray:
        return self._without(self._coboundary, vectors)

    def _without(self, step: Step, vectors: np.ndarray) -> np.ndarray:
        enough = self._tolerance * self._lengths(vectors)
        for _ in range(_STEPS):
            interrupts.check()
            part = step(vectors)
            vectors = vectors - part
            if (self._lengths(part) <= enough).all():
                return vectors
        raise self.failure()

    def _lengths(self, vectors: np.ndarray) -> np.ndarray:
        return np.sqrt(abs(np.einsum("ij,ij->j", vectors.conj(), self.M @ vectors)))

    def failure(self) -> UndecidedRankError:
        place = f"the maps at degree {self.degree}"
        return UndecidedRankError(
            f"cannot separate the harmonic cycles in degree {self.degree}: with this inner "
            "product, a map there has a singular value too near to zero, or to its error, for the "
            "sparse method",
            *(place, self.degree),
        )


def _check_definite(M: Any, degree: int) -> None:
    factors = symmetric_factors(M)
    if factors is None or not (factors.U.diagonal().real > 0).all():
        raise not_definite(degree)


def _unit_columns(F: Any, weights: np.ndarray) -> Any:
    """The nonzero columns, scaled to length 1 for these weights of the rows."""
    F = F / max(abs(F.data).max(initial=0), np.finfo(float).tiny)
    squares = abs(F).power(2).T @ weights
    used = np.flatnonzero(squares)
    return (F.tocsc()[:, used] @ sparse.diags(squares[used] ** -0.5, 0, 2 * used.shape)).tocsr()


def _onto_span(F: Any, M: Any, shift: float) -> Step:
    """Nearly the orthogonal projection onto the span of the columns of F."""
    if F.count_nonzero() == 0:
        return np.zeros_like
    F = _unit_columns(F, M.diagonal().real)
    if (np.diff(F.indptr).astype(float) ** 2).sum() > _FILL * F.nnz:
        return _onto_solutions(M @ F, M, shift)
    products = adjoint(M @ F).tocsr()
    factors = symmetric_factors(products @ F + shift * sparse.identity(F.shape[1]))
    if factors is None:
        return _onto_solutions(M @ F, M, shift)
    return lambda vectors: F @ factors.solve(products @ vectors)


def _onto_solutions(G: Any, M: Any, shift: float) -> Step:
    """The same for the span of M^-1 G. A larger system stands in for G* M^-1 G, which is dense."""
    if G.count_nonzero() == 0:
        return np.zeros_like
    size, scales = M.shape[0], sparse.diags(M.diagonal().real ** -0.5)
    G = _unit_columns(G, 1 / M.diagonal().real)
    blocks = [
        [scales @ M @ scales, scales @ G],
        [adjoint(scales @ G), -shift * sparse.identity(G.shape[1])],
    ]
    from scipy.sparse.linalg import splu

    factors = splu(sparse.bmat(blocks, format="csc"))

    def step(vectors: np.ndarray) -> np.ndarray:
        right = np.concatenate([np.zeros_like(vectors), adjoint(G) @ vectors])
        return scales @ factors.solve(right)[:size]

    return step
