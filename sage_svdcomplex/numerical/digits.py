"""Arithmetic on arrays of doubles, or of gmpy2's numbers when more digits are needed.

The latter have dtype ``object``. Sizes, errors and singular values are always doubles.
"""

from __future__ import annotations

import gmpy2
import numpy as np

from ..arithmetic import factorizations
from ..arithmetic.precise.qr import QR, qr
from ..runtime.errors import TooLargeError

BITS_LIMIT = 800
"""The rounding error of more bits would come near the end of the range of doubles."""

SIDE_LIMIT = 300
"""A matrix in high precision may take as much work as a square one of this side."""


class PrecisionLimitError(TooLargeError):
    """A matrix is too large for high precision, though it may not be for doubles."""


def is_complex(values: np.ndarray) -> bool:
    if values.dtype != object:
        return values.dtype.kind == "c"
    return not {complex, type(gmpy2.mpc())}.isdisjoint(map(type, values.flat))


def doubles(values: np.ndarray) -> np.ndarray:
    return values.astype(complex if is_complex(values) else float, copy=False)


def log_sizes(values: np.ndarray) -> np.ndarray:
    """The logarithms to base 2 of the absolute values; minus infinity for zero."""
    if values.dtype == object:
        return np.frompyfunc(gmpy2.log2, 1, 1)(abs(values)).astype(float)
    with np.errstate(divide="ignore"):
        return np.log2(abs(values))


def times_two_to(values: np.ndarray, powers: np.ndarray) -> np.ndarray:
    """The values times 2 to some integer powers, with no rounding."""
    if values.dtype == object:
        return values * gmpy2.mpfr(2) ** powers.astype(object)
    if values.dtype.kind == "c":
        return np.ldexp(values.real, powers) + 1j * np.ldexp(values.imag, powers)
    return np.ldexp(values, powers)


def square_roots(values: np.ndarray) -> np.ndarray:
    """The square roots of nonnegative numbers, in high precision."""
    return np.asarray(np.frompyfunc(gmpy2.sqrt, 1, 1)(values))


def lengths(vectors: np.ndarray) -> np.ndarray:
    """The length of each vector along the last axis, as a double, however short it is."""
    sizes = factorizations.finite(abs(doubles(vectors)))
    largest = sizes.max(axis=-1, keepdims=True, initial=np.finfo(float).tiny)
    return largest[..., 0] * np.linalg.norm(sizes / largest, axis=-1)


def adjoints(stack: np.ndarray) -> np.ndarray:
    return stack.conj().swapaxes(-1, -2)


def check_size(rows: int, columns: int) -> None:
    if rows * columns * min(rows, columns) > SIDE_LIMIT**3:
        raise PrecisionLimitError(
            f"a {rows} x {columns} matrix is over the limit for high precision, which is the work "
            f"of {SIDE_LIMIT} x {SIDE_LIMIT}; with an rtol of 1e-15 or more, doubles are used"
        )


def left_singular(A: np.ndarray, full: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The left singular vectors and the singular values; with ``full``, a square matrix of vectors.

    In high precision, pivoted QR stands in for the SVD. Wherever the spectrum has a gap, the
    columns before it span the same space, up to the values after it.
    """
    rows, columns = A.shape
    if A.dtype != object:
        # A = R* Q* has the left vectors of R*, and its long right vectors are not needed.
        if columns > 2 * rows > 200:
            A = adjoints(np.asarray(np.linalg.qr(adjoints(A), mode="r")))
        return factorizations.svd(A, full=full and rows > columns)[:2]
    factors, values = _triangularize(A)
    return factors.basis(rows if full else min(rows, columns)), values


def spectrum(A: np.ndarray) -> np.ndarray:
    """The singular values; in high precision, estimates of them to within a small factor."""
    return _triangularize(A)[1] if A.dtype == object else factorizations.singular_values(A)


def _triangularize(A: np.ndarray) -> tuple[QR, np.ndarray]:
    """The QR factorisation with column pivoting, and estimates of the singular values."""
    check_size(*A.shape)
    factors = qr(A, pivoting=True)
    if A.size == 0:
        return factors, np.zeros(0)
    # Stewart's QLP: the diagonal of a second triangular factor follows the singular values. Each
    # row of R keeps its own scale in it, so doubles suffice.
    first = factorizations.finite(doubles(factors.R[: min(A.shape)]))
    second = np.linalg.qr(first.T, mode="r")
    return factors, -np.sort(-abs(np.diagonal(second)))


def nearest_unitary(W: np.ndarray) -> np.ndarray:
    """The unitary factor of a square matrix whose singular values are at most 1."""
    if W.dtype != object:
        X, _, Yh = factorizations.svd(W)
        return X @ Yh
    # Newton and Schulz's iteration squares the defect in each step.
    enough = 2.0 ** (-gmpy2.get_context().precision / 2)
    for _ in range(100):
        defect = np.eye(len(W)) - adjoints(W) @ W
        W = W + W @ defect / 2
        if lengths(defect.ravel()) < enough:
            break
    return W
