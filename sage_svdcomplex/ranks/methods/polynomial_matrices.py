"""Products of matrices of polynomials in one variable, modulo a prime below 2^31.

Such a matrix is an array of the codes of ``operators``, indexed by power, row and column. Its
columns are a multiple of 16. A product is taken at the points 0, 1, 2, ... and interpolated,
so all the work is in products of constant matrices, and is exact.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from ... import kernels
from .operators import LANES, decoded, encoded

_POINTS = 256
"""With more points than this, evaluation costs more than it saves, and polynomials are cut up."""
_ROOMY_PRIMES = 4194301, 2**31 - 1
"""The largest prime for each kind of code."""


def combined(M: np.ndarray, X: np.ndarray, p: int) -> np.ndarray:
    """The combinations of the slices X[j] whose coefficients are the rows of M."""
    flat = X.reshape(1, len(X), math.prod(X.shape[1:]))
    return _pointwise(M[None], flat, p).reshape(len(M), *X.shape[1:])


def _pointwise(A: np.ndarray, B: np.ndarray, p: int) -> np.ndarray:
    """The products A[k] B[k]."""
    count, height, width = A.shape
    length, rest = divmod(B.shape[2], LANES)
    assert B.shape[:2] == (count, width) and not rest
    C = np.empty((count, height, B.shape[2]), dtype=np.int32)
    arrays = np.ascontiguousarray(A), np.ascontiguousarray(B), C
    kernels.run("dense_products", "a product", count, height, width, length, *arrays, p, brief=True)
    return C


def cleared(
    X: np.ndarray, rows: np.ndarray, M: np.ndarray, pivots: np.ndarray, p: int
) -> np.ndarray:
    """X[rows] - M X[pivots]."""
    result = np.ascontiguousarray(X[rows])
    multiples = combined(M, X[pivots], p)
    kernels.run("dense_difference", "a difference", result, multiples, result.size, p, brief=True)
    return result


def echelon(A: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray]:
    """The first independent columns of a constant matrix, and its reduced echelon form."""
    R = np.array(A, order="C")
    pivots = np.full(len(R), -1, dtype=np.int64)
    kernels.run("dense_echelon", "an echelon form", *R.shape, R, pivots, p, brief=True)
    return pivots[pivots >= 0], R[pivots >= 0]


@functools.lru_cache(maxsize=64)
def _vandermonde(size: int, p: int) -> tuple[np.ndarray, np.ndarray]:
    """The matrix from coefficients to values at the first points, and its inverse."""
    powers = np.ones((size, size), dtype=np.int64)
    for k in range(1, size):
        powers[:, k] = powers[:, k - 1] * np.arange(size) % p
    both = encoded(np.hstack([powers, np.eye(size, dtype=np.int64)]), p)
    return both[:, :size], echelon(both, p)[1][:, size:]


def product(A: np.ndarray, B: np.ndarray, p: int) -> np.ndarray:
    """A B."""
    size = len(A) + len(B) - 1
    if size > min(p, _POINTS):
        return middle_product(A, padded(B, len(A) - 1, len(A) - 1), p)
    values, coefficients = _vandermonde(size, p)
    factors = [combined(values[:, : len(X)], X, p) for X in (A, B)]
    return combined(coefficients, _pointwise(factors[0], factors[1], p), p)


def middle_product(A: np.ndarray, B: np.ndarray, p: int) -> np.ndarray:
    """The coefficients of A B in which all of A takes part: from len(A) - 1 to len(B) - 1."""
    if p < min(len(B), _POINTS):
        # A small field has too few points, but a large one holds the product over the integers.
        largest = (p // 2) ** 2 * len(A) * A.shape[2]
        for q in _ROOMY_PRIMES:
            if 2 * largest < q:
                left, right = (encoded(decoded(X, p), q) for X in (A, B))
                return encoded(decoded(middle_product(left, right, q), q).astype(np.int32) % p, p)
    return _correlation(A[::-1], B, p)


def _correlation(A: np.ndarray, B: np.ndarray, p: int) -> np.ndarray:
    """C[i] is the sum of the A[j] B[i + j]. The method is the transpose of that of ``product``."""
    count = len(B) - len(A) + 1
    points = min(p, _POINTS)
    if len(B) <= points:
        values, coefficients = _vandermonde(len(B), p)
        left = combined(values[:, : len(A)], A, p)
        right = combined(coefficients.T, B, p)
        return combined(values[:, :count].T, _pointwise(left, right, p), p)

    # Cut into pieces, the same sum has pieces for its terms, and correlations for its products.
    piece = max(math.isqrt(len(B)), -(-len(B) // (points - 2)))
    inputs = -(-len(A) // piece)
    outputs = -(-count // piece)
    size = inputs + outputs - 1
    A = padded(A, 0, inputs * piece - len(A)).reshape(inputs, piece, *A.shape[1:])
    B = padded(B, 0, (size + 1) * piece - len(B)).reshape(size + 1, piece, *B.shape[1:])
    values, coefficients = _vandermonde(size, p)
    left = combined(values[:, :inputs], A, p)
    # A piece of A meets two of B.
    first, second = (combined(coefficients.T, pieces, p) for pieces in (B[:-1], B[1:]))
    windows = (np.concatenate([first[k], second[k, :-1]]) for k in range(size))
    products = np.stack([_correlation(X, Y, p) for X, Y in zip(left, windows, strict=True)])
    C = combined(values[:, :outputs].T, products, p)
    return C.reshape(-1, *C.shape[2:])[:count]


def padded(A: np.ndarray, before: int, after: int) -> np.ndarray:
    """A with so many zero coefficients before and after its own."""
    result = np.zeros((before + len(A) + after, *A.shape[1:]), dtype=A.dtype)
    result[before : before + len(A)] = A
    return result


def trimmed(A: np.ndarray) -> np.ndarray:
    """A without its leading coefficients that are zero."""
    length = len(A)
    while length > 1 and not A[length - 1].any():
        length -= 1
    return A[:length]
