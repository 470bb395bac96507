"""Taking the boundaries and coboundaries off some vectors, with sparse matrices.

The part of v in the span of the columns of F is F y, where (F* M F) y = F* M v. That system is
singular. With a tiny shift it can be factored, and repeating the step on what is left of v removes
the effect of the shift. Its two systems are smaller and much sparser than the Laplacian. Where
their factors would fill in, as for a solid, conjugate gradients are tried first.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse

from ...arithmetic.factorizations import symmetric_factors
from ...arithmetic.matrices import adjoint
from ...runtime import interrupts
from ...runtime.errors import UndecidedRankError
from ...runtime.optional import import_module
from . import iteration
from .inner_products import not_definite

_SHIFT = 1e-13
_TOLERANCE = 1e-10
_STEPS = 40

FINE = 1e-13
"""An iteration ends when a unit vector has inner products this small with the columns of F."""

ROUGH = 1e-8
"""The same bound for a first round, whose result will be polished."""

_FILL = 50
"""A product F* M F with more than so many entries for each of F is not formed."""

Sparse: TypeAlias = sparse.spmatrix

Step = Callable[[np.ndarray], np.ndarray]


class Projections:
    """The orthogonal projections that take boundaries or coboundaries off the vectors of a term.

    The term has the inner product M, the map A leaves it and the map B arrives. All three are CSR
    matrices of one type. ``noise`` is the relative error of the maps.
    """

    def __init__(self, A: Sparse, B: Sparse, M: Sparse, degree: int, noise: float) -> None:
        self.M = M
        self.degree = degree
        self._A = A
        self._noise = noise
        self._is_diagonal = M.nnz == M.shape[0]
        if not self._is_diagonal:
            _check_definite(M, degree)
        weights = M.diagonal()
        self._boundaries = _Span(B, M, noise)
        self._off_the_cycles = _Span(
            sparse.diags(1 / weights) @ adjoint(A), sparse.diags(weights).tocsr(), noise
        )

    def without_boundaries(self, vectors: np.ndarray, tolerance: float = FINE) -> np.ndarray:
        return self._or_failure(self._boundaries.taken_off(vectors, tolerance))

    def as_cycles(self, vectors: np.ndarray, tolerance: float = FINE) -> np.ndarray:
        """The nearest cycles for the diagonal of M, which is cheaper than for M itself."""
        return self._or_failure(self._off_the_cycles.taken_off(vectors, tolerance))

    def without_coboundaries(self, vectors: np.ndarray) -> np.ndarray:
        if self._is_diagonal:
            return self.as_cycles(vectors)
        step = _onto_solutions(adjoint(self._A), self.M, max(_SHIFT, self._noise))
        return self._or_failure(_repeated(step, vectors, self.M, self._noise))

    @property
    def prefers_a_basis(self) -> bool:
        """Whether ``without_coboundaries`` would factor a system that fills in."""
        return not self._is_diagonal and iteration.would_fill_in(self.M)

    def _or_failure(self, vectors: np.ndarray | None) -> np.ndarray:
        if vectors is None:
            raise self.failure()
        return vectors

    def failure(self) -> UndecidedRankError:
        place = f"the maps at degree {self.degree}"
        return UndecidedRankError(
            f"cannot separate the harmonic cycles in degree {self.degree}: with this inner "
            "product, a map there has a singular value too near to zero, or to its error, for the "
            "sparse method",
            place=place,
            degree=self.degree,
        )


class _Span:
    """The span of the columns of F, in a space with the inner product M."""

    def __init__(self, F: Sparse, M: Sparse, noise: float) -> None:
        self._F: Sparse = _unit_columns(F, M.diagonal().real) if F.count_nonzero() else None
        self._M = M
        self._noise = noise
        self._gram: Sparse = None
        if self._F is not None:
            self._products = adjoint(M @ self._F).tocsr()
            if (np.diff(self._F.indptr).astype(float) ** 2).sum() <= _FILL * self._F.nnz:
                self._gram = self._products @ self._F
        self._iterates = self._gram is not None and iteration.would_fill_in(self._gram)

    def taken_off(self, vectors: np.ndarray, tolerance: float) -> np.ndarray | None:
        """The vectors less their orthogonal projections; None if those cannot be found."""
        if self._F is None:
            return vectors
        if self._iterates:
            remainders = self._by_iteration(vectors, tolerance)
            if remainders is not None:
                return remainders
            self._iterates = False
        return _repeated(self._step, vectors, self._M, self._noise)

    def _by_iteration(self, vectors: np.ndarray, tolerance: float) -> np.ndarray | None:
        F = self._F
        products = self._products
        gram = self._gram

        def times_gram(y: np.ndarray) -> np.ndarray:
            return gram @ y if gram.nnz < F.nnz + products.nnz else products @ (F @ y)

        bounds = max(tolerance, 10 * self._noise) * _lengths(vectors, self._M)
        rights = products @ vectors
        solutions = np.zeros_like(rights)
        for k, enough in enumerate(bounds):
            try:
                solution = iteration.solve(times_gram, rights[:, k], enough)
            except iteration.NotDefiniteError:  # by rounding, since the system is singular
                return None
            if solution is None:
                return None
            solutions[:, k] = solution
        return vectors - F @ solutions

    @functools.cached_property
    def _step(self) -> Step:
        """Nearly the orthogonal projection, by a factorisation."""
        shift = max(_SHIFT, self._noise)
        if self._gram is not None:
            factors = symmetric_factors(self._gram + shift * sparse.identity(self._gram.shape[0]))
            if factors is not None:
                return lambda vectors: self._F @ factors.solve(self._products @ vectors)
        return _onto_solutions(self._M @ self._F, self._M, shift)


def _repeated(step: Step, vectors: np.ndarray, M: Sparse, noise: float) -> np.ndarray | None:
    """What is left of the vectors once a step takes no more off them; None if it goes on."""
    enough = max(_TOLERANCE, 100 * noise) * _lengths(vectors, M)
    for _ in range(_STEPS):
        interrupts.check()
        part = step(vectors)
        vectors = vectors - part
        if (_lengths(part, M) <= enough).all():
            return vectors
    return None


def _lengths(vectors: np.ndarray, M: Sparse) -> np.ndarray:
    return np.sqrt(abs(np.einsum("ij,ij->j", vectors.conj(), M @ vectors)))


def _check_definite(M: Sparse, degree: int) -> None:
    is_definite = iteration.is_definite(M) if iteration.would_fill_in(M) else None
    if is_definite is None:
        factors = symmetric_factors(M)
        is_definite = factors is not None and (factors.U.diagonal().real > 0).all()
    if not is_definite:
        raise not_definite(degree)


def _unit_columns(F: Sparse, weights: np.ndarray) -> Sparse:
    """The nonzero columns, scaled to length 1 for these weights of the rows."""
    F = F / max(abs(F.data).max(initial=0), np.finfo(float).tiny)
    squares = abs(F).power(2).T @ weights
    used = np.flatnonzero(squares)
    return (F.tocsc()[:, used] @ sparse.diags(squares[used] ** -0.5, 0, 2 * used.shape)).tocsr()


def _onto_solutions(G: Sparse, M: Sparse, shift: float) -> Step:
    """Nearly the projection onto the span of M^-1 G. A larger system stands in for G* M^-1 G."""
    if G.count_nonzero() == 0:
        return np.zeros_like
    size = M.shape[0]
    scales = sparse.diags(M.diagonal().real ** -0.5)
    G = _unit_columns(G, 1 / M.diagonal().real)
    blocks = [
        [scales @ M @ scales, scales @ G],
        [adjoint(scales @ G), -shift * sparse.identity(G.shape[1])],
    ]
    factors = import_module("scipy.sparse.linalg").splu(sparse.bmat(blocks, format="csc"))

    def step(vectors: np.ndarray) -> np.ndarray:
        right = np.concatenate([np.zeros_like(vectors), adjoint(G) @ vectors])
        return scales @ factors.solve(right)[:size]

    return step
