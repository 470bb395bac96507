"""Harmonic cycles, and the Hodge decomposition of a vector."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.factorizations import eigh, frobenius_norm, identity
from ...arithmetic.inertia import split_spectrum
from ...arithmetic.matrices import DOUBLE, Matrix, adjoint, as_array, as_numbers, dense, rounded
from ...arithmetic.precise import multiprecision
from ...ranks.rule import Size
from ...runtime import memory
from ...runtime.errors import InputError, UndecidedRankError
from ...runtime.options import integer
from ..decomposition import is_mostly_sparse, svd_complex, svd_homology
from ..matrix_complex import ComplexLike, MatrixComplex, MatrixLike, as_complex
from ..results import Decomposition, Homology
from ..thin import first_columns
from .inner_products import InnerProducts, check_definite, checked_products
from .precise_bases import PreciseBases
from .projections import FINE, ROUGH, Projections

_DENSE_LIMIT = 3_000
"""Up to this dimension, the SVD takes over where a quicker method fails."""

_SPARE_PROBES = 2
_FEW_CYCLES = 20


@dataclass(frozen=True)
class HodgeResiduals:
    """Three relative errors.

    They say how far the harmonic vectors are from being a ``cycle``, and from being a ``cocycle``
    (orthogonal to the boundaries); and how far the columns or parts are from ``orthogonality``.
    """

    cycle: float
    cocycle: float
    orthogonality: float


class HarmonicBasis(np.ndarray):
    """An array that has ``residuals()``, and the ``homology`` that says how many columns it has."""

    homology: Homology
    _residuals: HodgeResiduals

    def residuals(self) -> HodgeResiduals:
        return self._residuals

    def __reduce__(self) -> tuple[object, ...]:
        return restored_basis, (np.asarray(self), vars(self))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        # What is computed from a basis is a plain array.
        def plain(values: tuple[object, ...]) -> tuple[object, ...]:
            return tuple(np.asarray(x) if isinstance(x, HarmonicBasis) else x for x in values)

        if "out" in options:
            options["out"] = plain(options["out"])
        return getattr(ufunc, method)(*plain(inputs), **options)


def restored_basis(columns: np.ndarray, attributes: dict[str, object]) -> HarmonicBasis:
    """Columns as a harmonic basis with these attributes."""
    basis = columns.view(HarmonicBasis)
    vars(basis).update(attributes)
    return basis


@dataclass(frozen=True, eq=False)
class HodgeDecomposition:
    """Three orthogonal parts that add up to a vector, and the ``homology`` of its complex."""

    boundary: np.ndarray
    harmonic: np.ndarray
    coboundary: np.ndarray
    homology: Homology = field(repr=False)
    _residuals: HodgeResiduals = field(repr=False)

    def residuals(self) -> HodgeResiduals:
        return self._residuals


def harmonic_basis(
    C: ComplexLike, i: int, inner_products: InnerProducts | None = None, **options: Any
) -> HarmonicBasis:
    """Orthonormal columns that span the cycles of degree i that are orthogonal to the boundaries.

    >>> from sage_svdcomplex import simplicial_complex
    >>> triangle = simplicial_complex([[0, 1], [1, 2], [0, 2]])
    >>> H = harmonic_basis(triangle, 1, {1: [1, 1, 2]})
    >>> abs(H).round(9).tolist(), H.residuals().cycle < 1e-14
    ([[0.5], [0.5], [0.5]], True)

    ``inner_products`` is as in ``svd_complex``, and so are the other options. A large sparse
    complex stays sparse. ``C`` may be one of Sage's complexes::

        sage: from sage_svdcomplex import harmonic_basis
        sage: harmonic_basis(SimplicialComplex([[0, 1], [1, 2], [0, 2]]), 1).shape
        (3, 1)
    """
    term = _HodgeTerm(as_complex(C), i, inner_products, options)
    H = term.basis()
    with multiprecision.working(term.bits):
        defect = frobenius_norm(adjoint(H) @ (term.M @ H) - identity(H.shape[1], H))
        residuals = term.residuals(H, H, defect)
    return restored_basis(H, {"homology": term.homology, "_residuals": residuals})


def hodge_decomposition(
    C: ComplexLike,
    i: int,
    v: MatrixLike,
    inner_products: InnerProducts | None = None,
    **options: Any,
) -> HodgeDecomposition:
    """A vector of degree i as a ``boundary``, a ``harmonic`` cycle and a ``coboundary``.

    >>> parts = hodge_decomposition([[[1, -1]]], 1, [3, 1])
    >>> parts.harmonic.round(9).tolist(), parts.coboundary.round(9).tolist()
    ([2.0, 2.0], [1.0, -1.0])

    The boundary is in the image of the map that arrives in degree i, and the coboundary is
    orthogonal to the kernel of the map that leaves. ``v`` may also have a column for each of
    several vectors. The other arguments are as in ``harmonic_basis``::

        sage: from sage_svdcomplex import hodge_decomposition
        sage: triangle = SimplicialComplex([[0, 1], [1, 2], [0, 2]])
        sage: hodge_decomposition(triangle, 0, vector([3, 0, 0])).harmonic
        array([1., 1., 1.])
    """
    term = _HodgeTerm(as_complex(C), i, inner_products, options)
    given = as_numbers(
        as_array(dense(v) if _is_sparse_or_exact(v) else v, "the vector"), "the vector"
    )[0]
    if given.ndim not in (1, 2) or len(given) != term.size:
        raise InputError(
            f"expected a vector with {term.size} entries, the dimension of degree {i}; its shape "
            f"is {given.shape}"
        )
    with multiprecision.working(term.bits):
        V = multiprecision.convert(given) if term.bits > DOUBLE else rounded(given, "v") + 0.0
        V = V[:, None] if V.ndim == 1 else V
        scale = frobenius_norm(V) or 1
        parts = term.parts(V / scale)
        overlaps = (abs((parts[k - 1].conj() * (term.M @ parts[k])).sum()) for k in range(3))
        square = abs((V.conj() / scale * (term.M @ (V / scale))).sum()) or 1
        residuals = term.residuals(parts[1], V / scale, max(overlaps) / square)
        boundary, harmonic, coboundary = (scale * part.reshape(given.shape) for part in parts)
    return HodgeDecomposition(boundary, harmonic, coboundary, term.homology, residuals)


def _is_sparse_or_exact(v: MatrixLike) -> bool:
    return isinstance(v, ExactMatrix) or sparse.issparse(v)


class _HodgeTerm:
    """One term of a complex, with its inner product M, the map A from it and the map B to it."""

    homology: Homology

    def __init__(
        self, C: MatrixComplex, i: int, products: InnerProducts | None, options: dict[str, Any]
    ) -> None:
        self.C = C
        self.i = integer(i, "the degree")
        self.options = options
        C._require_whole_at(self.i)
        self.size = C.dimension(self.i)
        self.bits = integer(options.get("precision") or max(C.precision or 0, DOUBLE), "precision")
        floats = C.rounded(self.bits)
        self.A = floats.differential(self.i)
        self.B = floats.differential(self.i - C.step)
        # The other inner products have no bearing on the three subspaces of this term.
        checked = checked_products(C, products, self.bits)
        self.products = {self.i: checked[self.i]} if self.i in checked else {}
        self.is_sparse = self.bits == DOUBLE and self.size > 0 and is_mostly_sparse(floats)
        self.is_precise = self.bits > DOUBLE and self.size > 0
        euclidean = np.eye if self.bits > DOUBLE or not self.size else sparse.identity
        self.M = self.products[self.i] if self.products else euclidean(self.size)

    def basis(self) -> np.ndarray:
        """An orthonormal basis of the harmonic cycles, by the quickest method that can tell."""
        if self.is_sparse:
            with self._unless_dense_can_help():
                return self._sparse_basis(self._projections(float))
        if self.is_precise:
            with self._unless_dense_can_help():
                return self._precise_bases().harmonic()
        return self._decomposition().homology_basis(self.i).copy()

    def parts(self, V: np.ndarray) -> list[np.ndarray]:
        """The boundary, the harmonic part and the coboundary of each column."""
        if self.is_sparse:
            with self._unless_dense_can_help():
                return self._sparse_parts(V)
        if self.is_precise:
            with self._unless_dense_can_help():
                return self._precise_bases().parts(V)
        bases = self._decomposition().U
        U = first_columns(bases, self.i) if self.i in bases else self.M
        coimage, image, cycles = np.split(U, np.cumsum(self._ranks()), axis=1)
        boundary, harmonic, coboundary = (
            part @ (adjoint(part) @ (self.M @ V)) for part in (image, cycles, coimage)
        )
        # Beside a tall map only some of the harmonic cycles are at hand.
        return [
            boundary,
            harmonic if U.shape[1] == len(U) else V - boundary - coboundary,
            coboundary,
        ]

    def residuals(self, harmonic: np.ndarray, whole: np.ndarray, defect: Size) -> HodgeResiduals:
        """The residuals of ``harmonic``, the harmonic part of the columns of ``whole``.

        ``defect`` is the error in orthogonality, which the caller has measured.
        """
        cycle = _relative_image(self.A, harmonic, whole)
        cocycle = _relative_image(adjoint(self.B), self.M @ harmonic, self.M @ whole)
        return HodgeResiduals(cycle, cocycle, float(defect))

    def _unless_dense_can_help(self) -> contextlib.suppress:
        """A context that lets a quicker method's failure through only if the complex is large."""
        is_small = max(self.C.dimensions.values()) <= _DENSE_LIMIT
        return contextlib.suppress(*[UndecidedRankError] * is_small)

    def _decomposition(self) -> Decomposition:
        self.homology = decomposition = svd_complex(
            self.C, inner_products=self.products, **self.options
        )
        return decomposition

    def _ranks(self) -> tuple[int, int]:
        """The ranks of A and of B."""
        ranks = self.homology.ranks
        return ranks.get(self.i, 0), ranks.get(self.i - self.C.step, 0)

    def _precise_bases(self) -> PreciseBases:
        for X in self.A, self.B:
            multiprecision.check_size(X.shape)
        if self.products:
            check_definite(self.M, self.i)
        self.homology = svd_homology(self.C, **self.options)
        return PreciseBases(self.A, self.B, self.M, self._ranks(), self.bits)

    def _projections(self, kind: DTypeLike) -> Projections:
        self.homology = svd_homology(self.C, **self.options)
        kind = np.result_type(kind, self.A.dtype, self.B.dtype, self.M.dtype)
        A, B, M = (sparse.csr_matrix(X, dtype=kind) for X in (self.A, self.B, self.M))
        margins = self.homology.margins
        noises = [
            float(margins[j].noise / _norm(X))
            for j, X in [(self.i, A), (self.i - self.C.step, B)]
            if j in margins and X.count_nonzero()
        ]
        return Projections(A, B, M, self.i, max(noises, default=0))

    def _sparse_basis(self, projections: Projections) -> np.ndarray:
        """The harmonic cycles, as what is left of random vectors after both projections.

        A few more vectors than the dimension of homology show that nothing else is left.
        """
        count = self.homology.homology[self.i]
        M = projections.M
        memory.require(96 * self.size * (count + _SPARE_PROBES), f"{count} harmonic cycles")
        H = np.random.default_rng(0).standard_normal((self.size, count + _SPARE_PROBES))
        H = H / np.sqrt(M.diagonal())[:, None]
        # A rough round shows which combinations of the probes are left, and fine ones polish them.
        # If it leaves too many, a map has small singular values, and only a fine round can count.
        for tolerance in ROUGH, FINE, FINE:
            H = projections.without_boundaries(projections.as_cycles(H, tolerance), tolerance)
            squares, turn = eigh(adjoint(H) @ (M @ H))
            is_left = squares > 1e-6
            if tolerance == FINE and np.count_nonzero(is_left) != count:
                raise projections.failure()
            is_polished = H.shape[1] == count
            H = H @ (turn[:, is_left] / squares[is_left] ** 0.5)
            if is_polished:
                break
        return H

    def _has_tiny_values(self) -> bool:
        """Whether a map may have a nonzero singular value that the projections take for zero."""
        for X, rank in zip((self.A, self.B), self._ranks(), strict=True):
            if rank == 0:
                continue
            split = split_spectrum(X, 0)
            # Where counting them is not cheap, a small term is checked in full.
            if (split is None and self.size <= _DENSE_LIMIT) or (split and split[0] < rank):
                return True
        return False

    def _sparse_parts(self, V: np.ndarray) -> list[np.ndarray]:
        projections = self._projections(V.dtype)
        cocycles = projections.without_boundaries(V.astype(projections.M.dtype))
        is_few = self.homology.homology[self.i] <= _FEW_CYCLES
        # Finding a basis also checks that the projections miss no direction.
        if is_few or projections.prefers_a_basis or self._has_tiny_values():
            H = self._sparse_basis(projections)
            harmonic = H @ (adjoint(H) @ (projections.M @ cocycles))
        else:
            harmonic = projections.without_coboundaries(cocycles)
        return [V - cocycles, harmonic, cocycles - harmonic]


def _norm(A: Matrix) -> Size:
    """A bound on the spectral norm, which is close for a sparse matrix."""
    sizes = abs(A)
    return sizes.sum(axis=0).max() ** 0.5 * sizes.sum(axis=1).max() ** 0.5


def _relative_image(A: Matrix, vectors: np.ndarray, whole: np.ndarray) -> float:
    """The length of A times the vectors, relative to the norms of A and of ``whole``."""
    length = 0 if 0 in A.shape else frobenius_norm(A @ vectors)
    return float(length and length / _norm(A) / frobenius_norm(whole))
