"""The pseudoinverse complex: in floating point, over QQ, and over finite fields."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np

from ..arithmetic.exact import ExactMatrix
from ..arithmetic.factorizations import finite, frobenius_norm
from ..arithmetic.matrices import DOUBLE, adjoint, dense
from ..arithmetic.precise import multiprecision
from ..runtime.errors import InputError, NoPseudoinverseError
from ..runtime.progress import Progress
from .decomposition import svd_complex
from .matrix_complex import ComplexLike, MatrixComplex, as_complex, map_name
from .noise import check_exact
from .projection import singular_vectors
from .results import Decomposition
from .thin import first_columns, restricted, subspaces


def pseudoinverse(
    C: ComplexLike, *, exact: bool | None = None, progress: bool = False, **options: Any
) -> MatrixComplex:
    """The complex of the Moore-Penrose pseudoinverses, whose maps go the other way.

    >>> pseudoinverse([[[1, 2], [2, 4]]]).differential(0).tolist()
    [[Fraction(1, 25), Fraction(2, 25)], [Fraction(2, 25), Fraction(4, 25)]]

    The pseudoinverse of A_i: C_i -> C_(i-1) leaves degree i - 1, so it is ``differential(i - 1)``.
    Exact input gets an exact result, unless ``exact=False`` or an option of ``svd_complex`` is
    given. Over a finite field there may be none: that raises ``NoPseudoinverseError``.

    In Sage::

        sage: from sage_svdcomplex import pseudoinverse
        sage: pseudoinverse([matrix(QQ, [[1], [2]])]).to_sage().differential(0)
        [1/5 2/5]
    """
    C = as_complex(C)
    options = {name: value for name, value in options.items() if value is not None}
    if exact and (C.field is None or options):
        raise InputError("exact=True needs exact entries, and takes no numerical options")
    if C.field is not None and exact is not False and not options:
        check_exact(C)
        with contextlib.closing(Progress(progress)) as shown:
            return C.with_reversed_maps(
                _exact_pseudoinverse(A, i, shown)
                for A, i in zip(C.maps, C.degrees[1:], strict=True)
            )
    return pseudoinverse_from(svd_complex(C, progress=progress, **options))


def pseudoinverse_from(decomposition: Decomposition) -> MatrixComplex:
    """The pseudoinverse of a complex whose SVD is at hand."""
    C = decomposition.complex
    U = [first_columns(decomposition.U, i) for i in C.degrees]
    ranks = [decomposition.ranks[i] for i in C.degrees[1:]]
    maps = []
    with multiprecision.working(decomposition.precision):
        for k, i in enumerate(C.degrees[1:]):
            left, right = singular_vectors(U, ranks, k)
            # The pseudoinverse of L S R* is R S^-1 L*.
            maps.append(
                right / decomposition.singular_values[i] @ decomposition._adjoint(i + C.step, left)
            )
    result = C.with_reversed_maps(maps, decomposition.precision)
    return result._having_ranks({i + C.step: rank for i, rank in decomposition.ranks.items()})


def _independent_columns(A: ExactMatrix) -> np.ndarray:
    """The indices of the first columns that are a basis of the column space."""
    echelon, rank = A.to_flint().rref()
    pivots = []
    j = 0
    for i in range(rank):
        while echelon[i, j] == 0:
            j += 1
        pivots.append(j)
    # Over GF(p^k) the k columns of an entry are pivots together.
    return np.array(pivots[:: A.field.degree], dtype=int) // A.field.degree


def _exact_pseudoinverse(A: ExactMatrix, degree: int, progress: Progress) -> ExactMatrix:
    """With the columns of C and the rows of R bases for those of A, A+ = R' (C' A R')^-1 C'."""
    progress.stage(f"inverting {map_name(degree)}")
    if A.nnz == 0:
        return A.T
    columns = A.submatrix(np.arange(A.shape[0]), _independent_columns(A))
    rows = A.submatrix(_independent_columns(columns.T), np.arange(A.shape[1]))
    Ct = columns.T.to_flint()
    Rt = rows.T.to_flint()
    core = Ct * A.to_flint() * Rt
    if A.field.characteristic and core.rank() < core.nrows():
        raise NoPseudoinverseError(
            f"{map_name(degree)} has no pseudoinverse over {A.field}: its kernel or its image "
            "meets its own orthogonal complement"
        )
    return ExactMatrix.from_flint(Rt * (core.inv() * Ct), A.field)


def _thinned_pair(A: np.ndarray, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A and X in the subspace that they touch, where A X or X A would be far larger than they."""
    if len(A) > len(X):
        X, A = _thinned_pair(X, A)
        return A, X
    spaces = subspaces([A, X])
    A, X = restricted([A, X], {k: columns for k, columns in spaces.items() if k == 1})
    return A, X


def penrose_residual(C: ComplexLike, P: MatrixComplex) -> float:
    """The largest relative error in the four Penrose relations between a complex and ``P``.

    >>> A = [[[1.0, 2.0], [2.0, 4.0]]]
    >>> penrose_residual(A, pseudoinverse(A, rtol=1e-12)) < 1e-14
    True

    Over a finite field, and over QQ if both are exact, it is 0 if they hold and 1 if not.

    In Sage::

        sage: from sage_svdcomplex import penrose_residual, pseudoinverse
        sage: C = [matrix(QQ, [[1], [2]])]
        sage: penrose_residual(C, pseudoinverse(C))
        0.0
    """
    C = as_complex(C)
    P = as_complex(P)
    if (P.step, P.dimensions) != (-C.step, C.dimensions):
        raise InputError("expected a complex with the same terms, whose maps go the other way")
    bits = max(C.precision or DOUBLE, P.precision or DOUBLE)
    exact = C.field is not None and P.field is not None
    if not exact:
        C = C.rounded(bits)
        P = P.rounded(bits)
    worst = 0.0
    with multiprecision.working(bits):
        for A, X in zip(C.maps, reversed(P.maps), strict=True):
            A, X = (A, X) if exact else (dense(A), dense(X))
            if bits == DOUBLE and not exact:
                A, X = _thinned_pair(A, X)
            AX = A @ X
            XA = X @ A
            relations = [(AX @ A, A), (XA @ X, X), (AX, adjoint(AX)), (XA, adjoint(XA))]
            for left, right in relations:
                if exact:
                    worst = max(worst, float(left != right))
                elif error := frobenius_norm(left - right):
                    size = max(frobenius_norm(left), frobenius_norm(right))
                    worst = max(worst, float(finite(error / size)))
    return worst
