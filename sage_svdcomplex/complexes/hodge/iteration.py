"""Conjugate gradients, for the systems whose sparse factors would fill in.

SciPy's ``cg`` does not report a direction of negative curvature, which is how an inner product is
found not to be definite; and no one call of it serves all the versions that we support.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ...runtime import interrupts
from ...runtime.optional import import_module

_WIDE = 8
"""A graph is wide if it has more than so many times the square of its depth in vertices.

Surfaces have 1 to 5 whatever their size. A mesh of tetrahedra has 10 from a thousand vertices on,
and there the two methods take about the same time.
"""

MOST_STEPS = 2_000

Operator = Callable[[np.ndarray], np.ndarray]


def would_fill_in(G: sparse.csr_matrix) -> bool:
    """Whether iteration beats factoring for a matrix with this symmetric pattern.

    Factoring costs the cube of a separator, which is about a level of a breadth-first search.
    Iteration takes a number of steps in proportion to the number of levels.
    """
    graph = sparse.csr_matrix((np.ones(G.nnz), G.indices, G.indptr), shape=G.shape)
    start = int(np.diff(G.indptr).argmax())
    reached, parents = import_module("scipy.sparse.csgraph").breadth_first_order(graph, start)
    depth = 0
    vertex = reached[-1]
    while vertex != start and _WIDE * depth**2 < len(reached):
        vertex = parents[vertex]
        depth += 1
    return len(reached) > max(_WIDE * depth**2, 1_000)


class NotDefiniteError(ArithmeticError):
    """The iteration has met a direction whose curvature is not positive."""


def solve(G: Operator, right: np.ndarray, enough: float) -> np.ndarray | None:
    """A vector y for which G y - right has at most the length ``enough``.

    G is positive semidefinite, and ``right`` lies in its image. None if it takes too many steps.
    """
    get_blas_funcs = import_module("scipy.linalg").get_blas_funcs
    add_multiple, dot = get_blas_funcs(
        ["axpy", "dotc" if right.dtype == complex else "dot"], [right]
    )
    solution = np.zeros_like(right)
    residual = right.copy()
    direction = right.copy()
    square = dot(residual, residual).real
    for _ in range(MOST_STEPS):
        if square <= enough**2:
            return solution
        interrupts.check()
        image = G(direction)
        curvature = dot(direction, image).real
        if curvature <= 0:
            raise NotDefiniteError
        solution = add_multiple(direction, solution, a=square / curvature)
        residual = add_multiple(image, residual, a=-square / curvature)
        before = square
        square = dot(residual, residual).real
        direction *= square / before
        direction += residual
    return None


def is_definite(M: sparse.csr_matrix) -> bool | None:
    """Whether a Hermitian matrix with a positive diagonal is definite; None if this cannot tell.

    While every direction has positive curvature, no step shortens the part of the residual along
    an eigenvector whose value is negative or zero. So a residual that vanishes shows that a random
    vector had no such part.
    """
    scales = M.diagonal().real ** -0.5
    probe = np.random.default_rng(0).standard_normal(len(scales)).astype(M.dtype)
    try:
        found = solve(lambda y: scales * (M @ (scales * y)), probe, 1e-8)
    except NotDefiniteError:
        return False
    return None if found is None else True
