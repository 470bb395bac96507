"""Dense factorisations and norms that take empty, huge, tiny and high-precision matrices."""

from __future__ import annotations

import contextlib
import math
from typing import Any, TypeVar

import numpy as np
import scipy

from ..runtime import memory
from ..runtime.errors import UndecidedRankError
from ..runtime.optional import import_module
from .matrices import Matrix, adjoint, dense
from .precise import mpfr, multiprecision
from .precise.qr import qr

Numbers = TypeVar("Numbers")

_QR = {"f": ("dgeqrf", "dorgqr"), "c": ("zgeqrf", "zungqr")}
_GUARD_BITS = 32
_UNRESERVED_ENTRIES = 100_000
_SMALL = 64
_SMALL_WORKSPACE = 6 * _SMALL**2


def finite(values: Numbers) -> Numbers:
    """The number or array, unless it holds NaN or infinity.

    Every comparison with NaN is false, so it would pass for a value below any bound. All norms,
    factorisations and counts of singular values go through here.
    """
    array = np.asarray(values)
    if array.dtype == object:
        is_finite = all(abs(x) < math.inf for x in array.flat)
    else:
        is_finite = bool(np.isfinite(array).all())
    if not is_finite:
        raise UndecidedRankError(
            "cannot decide: the arithmetic has overflowed or divided by zero; scale the data to "
            "sizes nearer to 1"
        )
    return values


def identity(size: int, like: np.ndarray) -> np.ndarray:
    return np.eye(size, dtype=like.dtype)


def _workspace(A: np.ndarray, entries: int) -> contextlib.AbstractContextManager[None]:
    """Reserve the copies and the workspace that ``numpy.linalg`` allocates outside any array."""
    if entries < _UNRESERVED_ENTRIES:
        return contextlib.nullcontext()
    return memory.reserved(A.itemsize * entries, f"the factorisation of a {A.shape} matrix")


def svd(A: np.ndarray, full: bool = True) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """U, s and V* with A = U diag(s) V*."""
    m, n = finite(A).shape
    if A.size == 0:
        return identity(m, A)[:, : m * full], np.zeros(0), identity(n, A)[: n * full]
    if A.dtype == object:
        U, s, Vh = multiprecision.factor("svd", A, full_matrices=full)
        return U, s.ravel()[: min(m, n)], Vh
    if A.dtype == float and max(m, n) <= _SMALL:
        # The transpose is in LAPACK's order already, and this skips NumPy's query for workspace.
        V, s, Uh, failed = scipy.linalg.lapack.dgesdd(
            A.T, full_matrices=full, lwork=_SMALL_WORKSPACE
        )
        if not failed:
            return Uh.T, s, V.T
    try:
        factors = m * m + n * n if full else (m + n) * min(m, n)
        with _workspace(A, m * n + factors + 4 * min(m, n) ** 2):
            U, s, Vh = np.linalg.svd(A, full_matrices=full)
    except np.linalg.LinAlgError:
        # Divide and conquer now and then fails to converge where QR iteration does not.
        U, s, Vh = scipy.linalg.svd(A, full_matrices=full, lapack_driver="gesvd")
    return U, s, Vh


def singular_values(A: np.ndarray) -> np.ndarray:
    if A.size and A.dtype == object:
        return multiprecision.singular_values(finite(A))
    if A.size:
        try:
            with _workspace(A, A.size):
                return np.linalg.svd(finite(A), compute_uv=False)
        except np.linalg.LinAlgError:
            pass
    return svd(A, full=False)[1]


def eigh(A: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ascending eigenvalues and the eigenvectors of a Hermitian matrix."""
    if finite(A).size == 0:
        return np.zeros(0), A
    if A.dtype == object:
        values, vectors = multiprecision.factor("eigh", (A + adjoint(A)) / 2)
        return values.ravel(), vectors
    with _workspace(A, 3 * A.size):
        values, vectors = np.linalg.eigh(A)
    return values, vectors


def completed(columns: np.ndarray) -> np.ndarray:
    """A unitary matrix that starts with the Gram-Schmidt process of nearly orthonormal columns."""
    size, count = columns.shape
    if count == 0:
        return identity(size, columns)
    if size == 1:
        return columns / abs(columns[0, 0]) if columns[0, 0] else identity(1, columns)
    if columns.dtype == object:
        multiprecision.check_size(columns.shape)
        with mpfr.working(multiprecision.working_bits() + _GUARD_BITS):
            Q = qr(mpfr.precise(finite(columns)), pivoting=False).basis(size)
        return multiprecision.convert(Q)
    # On small matrices NumPy's qr spends longer around LAPACK than in it. R has a real diagonal.
    geqrf, orgqr = (getattr(scipy.linalg.lapack, name) for name in _QR[columns.dtype.kind])
    reflectors = np.zeros((size, size), dtype=columns.dtype, order="F")
    reflectors[:, :count], scales = geqrf(columns, lwork=64 * size)[:2]
    signs = np.copysign(1, reflectors.diagonal().real)
    return orgqr(reflectors, scales, lwork=64 * size, overwrite_a=True)[0] * signs


def symmetric_factors(G: Any) -> Any:
    """The sparse LU factors of a Hermitian matrix with pivots on the diagonal; None if one is 0."""
    options = {"SymmetricMode": True}
    splu = import_module("scipy.sparse.linalg").splu
    try:
        factors = splu(G.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
    except RuntimeError:
        return None
    return factors if (factors.perm_r == factors.perm_c).all() else None


def determinant(A: np.ndarray) -> Any:
    if A.size == 0:
        return 1
    return multiprecision.determinant(A) if A.dtype == object else np.linalg.det(A)


def frobenius_norm(A: Matrix) -> Any:
    values = (A if isinstance(A, np.ndarray) else A.data).ravel()
    if values.dtype == object:
        return finite(sum(abs(x) ** 2 for x in values) ** 0.5)
    square = float(np.vdot(values, values).real)
    if 1e-280 < square < 1e280:
        return square**0.5
    # A complex number's modulus can overflow, and so can its quotient by a tiny real one.
    parts = abs(finite(np.concatenate([values.real, values.imag])))
    largest = float(parts.max(initial=0))
    return largest and largest * float(np.linalg.norm(parts / largest))


def spectral_norm(A: Matrix) -> Any:
    """The largest singular value; for a large matrix an estimate, good to a few percent."""
    scale = finite(frobenius_norm(A))
    if not scale:
        return 0.0
    A = A / scale
    if A.dtype == object:
        A = A.astype(complex)
    if max(A.shape) <= 200:
        return scale * float(singular_values(dense(A))[0])
    probes = np.random.default_rng(0).standard_normal((A.shape[1], 4))
    for _ in range(25):
        probes = adjoint(A) @ (A @ probes)
        probes /= np.linalg.norm(probes, axis=0).max()
    return scale * float(np.linalg.norm(A @ probes, axis=0).max())
