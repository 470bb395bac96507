"""Inner products on the terms of a complex: x* M y, for a positive definite matrix M."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.factorizations import eigh, finite, frobenius_norm, svd
from ...arithmetic.matrices import (
    DOUBLE,
    Matrix,
    adjoint,
    as_array,
    as_matrix,
    as_numbers,
    dense,
    of_one_type,
    rounded,
)
from ...arithmetic.precise import multiprecision
from ...runtime.errors import InputError
from ...runtime.options import integer
from ..matrix_complex import MatrixComplex, MatrixLike
from ..projection import reconciled, singular_vectors
from ..results import Decomposition

InnerProducts = Mapping[int, MatrixLike]
"""For some degrees, a positive definite matrix or a vector of positive weights."""


def checked_products(
    C: MatrixComplex, given: InnerProducts | None, bits: int = DOUBLE
) -> dict[int, Matrix]:
    """The matrix of each given inner product. That it is definite shows when it is factored."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError("expected inner_products to be a dict from degrees to matrices or weights")
    products = {}
    for key, entries in given.items():
        degree = integer(key, "a degree in inner_products")
        if degree not in C.dimensions:
            raise InputError(f"inner_products names degree {degree}, where the complex has no term")
        with multiprecision.working(bits):
            products[degree] = _matrix(entries, C.dimension(degree), name_of(degree), bits)
    return products


def name_of(degree: int) -> str:
    return f"the inner product in degree {degree}"


def not_definite(degree: int) -> InputError:
    return InputError(f"expected {name_of(degree)} to be positive definite")


def _matrix(entries: MatrixLike, size: int, name: str, bits: int) -> Matrix:
    """The Hermitian matrix of one inner product, which the user gave as a matrix or as weights."""
    is_matrix = sparse.issparse(entries) or isinstance(entries, ExactMatrix)
    given = entries if is_matrix else as_array(entries, name)
    if given.shape not in [(size,), (size, size)]:
        raise InputError(
            f"expected {name} to be {size} weights or a {size} x {size} matrix; its shape is "
            f"{given.shape}"
        )
    if len(given.shape) == 2:
        M = as_matrix(given, name)[0]
        M = multiprecision.convert(dense(M)) if bits > DOUBLE else rounded(M, name)
    elif bits > DOUBLE:
        M = multiprecision.convert(np.diag(as_numbers(given, name)[0]))
    else:
        M = sparse.diags(rounded(as_numbers(given, name)[0], name) + 0.0, 0, (size, size)).tocsr()
    if frobenius_norm(M - adjoint(M)) > 1e-7 * finite(frobenius_norm(M)):
        raise InputError(f"expected {name} to be symmetric, or Hermitian if it is complex")
    if not all(x.real > 0 for x in M.diagonal().tolist()):
        raise InputError(f"expected {name} to be positive definite, so its diagonal to be positive")
    return M / 2 + adjoint(M) / 2


def check_definite(M: np.ndarray, degree: int) -> None:
    """Refuse an inner product in high precision that is not positive definite.

    Once M is scaled to a unit diagonal, doubles can tell.
    """
    scales = abs(M.diagonal()) ** 0.5
    _root(rounded(M / np.outer(scales, scales), name_of(degree)), degree)


def _root(M: Matrix, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """R with M = R* R, and its inverse."""
    M = dense(M)
    scales = abs(M.diagonal()) ** 0.5
    values, W = eigh(M / np.outer(scales, scales))
    if len(values) and values[0] <= len(values) * np.finfo(float).eps:
        raise not_definite(degree)
    return adjoint(W * values**0.5) * scales, W / values**0.5 / scales[:, None]


def with_inner_products(euclidean: Decomposition, products: dict[int, Matrix]) -> Decomposition:
    """The decomposition with respect to other inner products. Ranks do not depend on them.

    In the coordinates R x, an inner product is Euclidean. A map L S V* becomes (R L) S (R^-* V)*,
    and only the small middle of that product needs another SVD.
    """
    C = euclidean.complex
    U = [euclidean.U[i] for i in C.degrees]
    ranks = [euclidean.ranks[i] for i in C.degrees[1:]]
    with multiprecision.working(euclidean.precision):
        roots, inverses = zip(
            *(
                _root(products[i], i) if i in products else 2 * (np.eye(C.dimension(i)),)
                for i in C.degrees
            ),
            strict=True,
        )
        triples = []
        spectra = {}
        for k, i in enumerate(C.degrees[1:]):
            L, V = singular_vectors(U, ranks, k)
            image, coimage = of_one_type([roots[k] @ L, adjoint(inverses[k + 1]) @ V])
            P = svd(image, full=False)[0]
            Q = svd(coimage, full=False)[0]
            middle = adjoint(P) @ image * euclidean.singular_values[i] @ adjoint(coimage) @ Q
            left, values, right = svd(middle)
            triples.append((P @ left, values, Q @ adjoint(right)))
            spectra[i] = np.concatenate([values, 0 * euclidean.spectra[i][len(values) :]])
        levels = [values.max(initial=0) for _, values, _ in triples]
        bases = reconciled(triples, levels) if triples else U
        weighted = dict(zip(C.degrees, map(np.matmul, inverses, bases), strict=True))
    return replace(
        euclidean,
        U={i: weighted[i] for i in euclidean.U},
        spectra={i: spectra[i] for i in euclidean.spectra},
        inner_products=products,
    )
