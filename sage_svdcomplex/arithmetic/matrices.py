"""The kinds of matrix in a complex, and what all of them can do.

A matrix is an ``ExactMatrix``, a SciPy CSR matrix of doubles, a NumPy array of doubles, or for
higher precision a NumPy array of mpmath numbers.
"""

from __future__ import annotations

import numbers
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from ..runtime import memory
from ..runtime.errors import InputError
from .exact import ExactMatrix, whole
from .precise import mpfr, multiprecision

Matrix = Any

DOUBLE = 53

_SHORT_FLOATS = np.float16, np.float32, np.complex64


def as_matrix(entries: Any, name: str) -> tuple[Matrix, int | None]:
    """A checked copy of the user's matrix, and the bits of its entries; None if they are exact."""
    if isinstance(entries, ExactMatrix):
        return entries, None
    if not isinstance(entries, np.ndarray) and sparse.issparse(entries):
        if len(entries.shape) != 2:
            raise InputError(f"expected {name} to be a matrix, not a vector")
        if entries.dtype.kind in "biu":
            return _summed_integers(sparse.coo_matrix(entries, copy=True)), None
        csr = sparse.csr_matrix(entries, copy=True)
        csr.sum_duplicates()
        values, bits = _doubles(csr.data, name)
        return sparse.csr_matrix((values, csr.indices, csr.indptr), shape=csr.shape), bits
    array = as_array(entries, name)
    if array.shape == (0,):
        array = array.reshape(0, 0)
    if array.ndim != 2:
        raise InputError(
            f"expected {name} to be a matrix, but it has {array.ndim} dimensions; a complex is a "
            "list of matrices, so write [A] for a single map"
        )
    array, precision = as_numbers(array, name)
    return (ExactMatrix.from_dense(array) if precision is None else array), precision


def _summed_integers(coo: sparse.coo_matrix) -> ExactMatrix:
    """SciPy adds up the entries that share a place, and the sum may outgrow their type."""
    if max(-int(coo.data.min(initial=0)), int(coo.data.max(initial=0))) * coo.nnz < 1 << 63:
        coo = sparse.csr_matrix((coo.data.astype(np.int64), (coo.row, coo.col)), coo.shape).tocoo()
        return ExactMatrix(coo.shape, coo.row, coo.col, coo.data)
    places, which = np.unique(np.array([coo.row, coo.col]), axis=1, return_inverse=True)
    sums = np.zeros(places.shape[1], dtype=object)
    np.add.at(sums, which.ravel(), coo.data.astype(object))
    return ExactMatrix(coo.shape, places[0], places[1], sums)


def as_array(entries: Any, name: str) -> np.ndarray:
    if isinstance(entries, np.ndarray):
        if type(entries) is not np.ndarray and np.ma.is_masked(entries):
            raise InputError(f"{name} has masked entries")
        return np.asarray(entries)
    if hasattr(entries, "base_ring"):
        raise InputError(f"{name} has a ring of its own; expected an array or nested lists")
    try:
        array = np.array(_keeping_types(entries), dtype=object)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if array.ndim == 1 and any(isinstance(row, (list, tuple, np.ndarray)) for row in array):
        raise InputError(f"{name} has rows of different lengths")
    return array


def _keeping_types(entries: Any) -> Any:
    """Nested lists. NumPy would turn the entries of a row of short floats into doubles."""
    if isinstance(entries, (list, tuple)):
        is_row = not entries or isinstance(entries[0], numbers.Number)
        return entries if is_row else list(map(_keeping_types, entries))
    if hasattr(entries, "__array__") and (array := np.asarray(entries)).dtype in _SHORT_FLOATS:
        return _keeping_types(list(array)) if array.ndim else array[()]
    return entries.tolist() if hasattr(entries, "tolist") else entries


def as_numbers(array: np.ndarray, name: str) -> tuple[np.ndarray, int | None]:
    """A copy with entries of one kind, and their bits; None if they are exact."""
    if array.dtype.kind in "biu":
        return array.astype(np.int64 if array.dtype.kind == "b" else array.dtype), None
    if array.dtype.kind in "fc":
        return _doubles(array, name)
    items = array.ravel().tolist()
    kinds = set(map(type, items))
    # Inside some versions of Sage, mpmath's numbers do not register with ``numbers``.
    precise = {kind for kind in kinds if hasattr(kind, "_mpf_") or hasattr(kind, "_mpc_")}
    precise |= kinds.intersection(mpfr.NUMBERS)
    for kind in kinds - precise:
        if not issubclass(kind, numbers.Complex):
            example = next(x for x in items if type(x) is kind)
            raise InputError(f"expected numbers in {name}, not {example!r:.60}")
    if all(issubclass(kind, numbers.Rational) for kind in kinds):
        if not kinds <= {int, Fraction}:
            items = [Fraction(whole(x.numerator), whole(x.denominator)) for x in items]
        return np.array(items, dtype=object).reshape(array.shape), None
    if precise:
        return multiprecision.adopt(array, name)
    real = all(issubclass(kind, numbers.Real) for kind in kinds)
    try:
        values, _ = _doubles(array.astype(float if real else complex), name)
    except OverflowError:
        raise InputError(f"{name} mixes floats with numbers beyond their range") from None
    widths = [np.finfo(np.dtype(kind)).nmant + 1 for kind in kinds.intersection(_SHORT_FLOATS)]
    return values, int(min([DOUBLE, *widths]))


def _doubles(values: np.ndarray, name: str) -> tuple[np.ndarray, int]:
    doubles = values.astype(complex if values.dtype.kind == "c" else float)
    if not np.isfinite(doubles).all():
        raise InputError(f"{name} contains {'NaN' if np.isnan(doubles).any() else 'infinity'}")
    return doubles, min(int(np.finfo(values.dtype).nmant) + 1, DOUBLE)


def rounded(matrix: Matrix, name: str) -> Matrix:
    """The matrix in doubles; sparse if it was large and sparse."""
    if not isinstance(matrix, ExactMatrix) and matrix.dtype != object:
        return matrix
    if isinstance(matrix, ExactMatrix) and matrix.field.characteristic:
        raise InputError(f"{name} is over {matrix.field}, which has no floating-point numbers")
    values = matrix.values if isinstance(matrix, ExactMatrix) else matrix
    try:
        doubles = values.astype(complex if has_imaginary_part(matrix) else float)
        largest = abs(doubles).max(initial=0)
    except OverflowError:
        largest = np.inf
    if not 1e-300 < largest < np.inf and np.count_nonzero(values):
        raise InputError(
            f"{name} has entries beyond the range of doubles; pass precision=, or use the "
            "complex's .equilibrated()"
        )
    if not isinstance(matrix, ExactMatrix):
        return doubles
    result = sparse.csr_matrix((doubles, (matrix.rows, matrix.columns)), shape=matrix.shape)
    return result if is_sparse(result) else dense(result)


def has_imaginary_part(matrix: Matrix) -> bool:
    """Whether the entries are of a complex kind."""
    if isinstance(matrix, ExactMatrix):
        return False
    return matrix.dtype == complex or (
        matrix.dtype == object
        and any(isinstance(x, complex) or hasattr(x, "_mpc_") for x in matrix.flat)
    )


def is_sparse(matrix: Matrix) -> bool:
    """Whether a matrix of doubles is large and empty enough for sparse methods to pay."""
    cells = matrix.shape[0] * matrix.shape[1]
    return cells > 10_000 and 10 * count_nonzero(matrix) < cells


def compressed(matrix: Matrix) -> Matrix:
    """A matrix of doubles in CSR form; SciPy converts an array several times slower."""
    if not isinstance(matrix, np.ndarray):
        return matrix
    places = np.flatnonzero(matrix != 0)
    rows, columns = np.divmod(places, max(matrix.shape[1], 1))
    pointers = np.searchsorted(rows, np.arange(matrix.shape[0] + 1))
    return sparse.csr_matrix((matrix[rows, columns], columns, pointers), shape=matrix.shape)


def count_nonzero(matrix: Matrix) -> int:
    return int(np.count_nonzero(matrix != 0) if isinstance(matrix, np.ndarray) else matrix.nnz)


def entries_of(matrix: Matrix) -> np.ndarray:
    """An array that holds every nonzero entry of a floating-point matrix."""
    return matrix if isinstance(matrix, np.ndarray) else np.asarray(matrix.data)


def dense(matrix: Matrix) -> np.ndarray:
    if isinstance(matrix, np.ndarray):
        return matrix
    memory.require(8 * matrix.shape[0] * matrix.shape[1], f"a dense {matrix.shape} matrix")
    return np.asarray(matrix.toarray())


def of_one_type(arrays: list[np.ndarray]) -> list[np.ndarray]:
    """All complex, if any is."""
    if any(A.dtype == complex for A in arrays):
        return [A.astype(complex) for A in arrays]
    return arrays


def pattern(matrix: Matrix) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of the nonzero entries."""
    if isinstance(matrix, ExactMatrix):
        return matrix.rows, matrix.columns
    rows, columns = matrix.nonzero()
    return rows, columns


def submatrix(matrix: Matrix, rows: np.ndarray, columns: np.ndarray) -> Matrix:
    if isinstance(matrix, ExactMatrix):
        return matrix.submatrix(rows, columns)
    return matrix[rows][:, columns]


def adjoint(matrix: Matrix) -> Matrix:
    """The conjugate transpose."""
    if isinstance(matrix, ExactMatrix) or matrix.dtype.kind == "f":
        return matrix.T
    return matrix.conj().T
