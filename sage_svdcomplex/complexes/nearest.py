"""From any matrices to a complex with given ranks: the paper's projection, and a nearest one."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arithmetic.factorizations import frobenius_norm
from ..arithmetic.matrices import DOUBLE, adjoint, dense, of_one_type
from ..arithmetic.precise import multiprecision
from ..ranks.rule import rounding_level
from ..runtime import memory
from ..runtime.aliases import SageObject
from ..runtime.errors import InputError
from ..runtime.options import integer, nonnegative
from .descent import Point, descend
from .matrix_complex import ComplexLike, MatrixComplex, as_complex
from .noise import difference
from .projection import separately, singular_vectors, successive_projection
from .thin import extended, restricted, subspaces, thinned_sizes

ByDegree = Sequence[int] | Mapping[int, int]
"""A number for each term or each map: a list from the lowest degree, or a dict by degree."""


@dataclass(frozen=True)
class Projection:
    """A complex, and its Frobenius distance from the data."""

    complex: MatrixComplex
    distance: float

    def to_sage(self) -> SageObject:
        """The complex as a Sage ``ChainComplex``."""
        return self.complex.to_sage()


@dataclass(frozen=True)
class NearestComplex(Projection):
    """A local minimum of the distance, if ``converged``.

    ``residual`` is the norm of the part of the remaining difference that is tangent to the
    complexes of these ranks. It vanishes at a critical point.
    """

    iterations: int
    residual: float
    converged: bool


def distance(C: ComplexLike, D: ComplexLike) -> float:
    """The Frobenius distance between two sequences of matrices of the same shapes.

    >>> distance([[[3.0, 0.0]]], [[[0.0, 4.0]]])
    5.0

    In Sage::

        sage: from sage_svdcomplex import distance
        sage: distance([matrix(RDF, [[3, 0]])], [matrix(RDF, [[0, 4]])])
        5.0
    """
    C = as_complex(C)
    D = as_complex(D)
    if (C.step, C.dimensions) != (D.step, D.dimensions):
        raise InputError(f"expected equal dimensions, not {C.dimensions} and {D.dimensions}")
    bits = max(C.precision or DOUBLE, D.precision or DOUBLE)
    with multiprecision.working(bits):
        pairs = zip(C.rounded(bits).maps, D.rounded(bits).maps, strict=True)
        return math.hypot(*(frobenius_norm(difference(A, B)) for A, B in pairs))


def project_to_complex(
    B: ComplexLike, homology: ByDegree | None = None, *, ranks: ByDegree | None = None
) -> Projection:
    """A complex near the matrices ``B`` with the given homology or ranks: the paper's algorithm.

    >>> result = project_to_complex([[[1.0, 0.0]], [[0.1], [1.0]]], homology=[0, 0, 0])
    >>> round(result.distance, 6)
    0.1

    ``homology`` has a number for each term and ``ranks`` one for each map, as a list from the
    lowest degree or as a dict. The result is not the nearest complex; see ``nearest_complex``.

    In Sage::

        sage: from sage_svdcomplex import project_to_complex
        sage: B = [matrix(RDF, [[1, 0]]), matrix(RDF, [[0.1], [1]])]
        sage: project_to_complex(B, homology=[0, 0, 0]).to_sage().betti()
        {0: 0, 1: 0, 2: 0}
    """
    B = as_complex(B)
    wanted = _ranks(B, homology, ranks)
    bits = max(B.precision or DOUBLE, DOUBLE)
    maps, spaces = _dense_maps(B, bits)
    if not maps:
        return Projection(B.rounded(bits), 0.0)
    with multiprecision.working(bits):
        factors = successive_projection(maps, lambda k, _: wanted[k])
        values = [s[:r] for s, r in zip(factors.spectra, wanted, strict=True)]
        result = _assemble(B, factors.U, spaces, values, bits)
    return Projection(result, distance(B, result))


def nearest_complex(
    B: ComplexLike,
    homology: ByDegree | None = None,
    *,
    ranks: ByDegree | None = None,
    tolerance: float = 1e-8,
    max_iterations: int = 500,
) -> NearestComplex:
    """A complex with the given homology or ranks that is nearest to ``B`` among its neighbours.

    >>> result = nearest_complex([[[1.0, 0.0]], [[0.1], [1.0]]], homology=[0, 0, 0])
    >>> round(result.distance, 4), result.converged
    (0.0706, True)

    The minimum is local: it is the best found from the paper's projection, from its dual, and from
    the maps' own singular vectors. It is never farther than the paper's projection. The search,
    in doubles, stops when the first-order residual is below ``tolerance`` times the distance.

    In Sage::

        sage: from sage_svdcomplex import nearest_complex
        sage: B = [matrix(RDF, [[1, 0]]), matrix(RDF, [[0.1], [1]])]
        sage: nearest_complex(B, homology=[0, 0, 0]).to_sage().betti()
        {0: 0, 1: 0, 2: 0}
    """
    B = as_complex(B).rounded()
    wanted = _ranks(B, homology, ranks)
    maps, spaces = _dense_maps(B, DOUBLE)
    tolerance = nonnegative(tolerance, "tolerance")
    steps = integer(max_iterations, "max_iterations", 0)
    projection = project_to_complex(B, ranks=dict(zip(B.degrees[1:], wanted, strict=True)))
    if not maps:
        return NearestComplex(projection.complex, 0.0, 0, 0.0, True)

    starts = [
        successive_projection(maps, lambda k, _: wanted[k]).U,
        _bases_from_the_dual(maps, wanted),
        separately(maps, wanted, [1] * len(maps)).U,
    ]
    descents = [descend(Point(maps, wanted, U), tolerance, steps) for U in starts]
    point, iterations = min(descents, key=lambda descent: descent[0].distance)
    descended = _assemble(B, point.U, spaces, point.values, DOUBLE)
    best = min(Projection(descended, distance(B, descended)), projection, key=lambda p: p.distance)
    converged = point.is_critical(tolerance)
    return NearestComplex(best.complex, best.distance, iterations, point.residual, converged)


def _bases_from_the_dual(maps: Sequence[np.ndarray], ranks: Sequence[int]) -> list[np.ndarray]:
    """The U_i that the paper's projection gives when it starts at the other end of the complex."""
    dual = successive_projection([adjoint(A) for A in maps[::-1]], lambda k, _: ranks[-1 - k])
    r = [0, *ranks, 0]
    bases = []
    for k, U in enumerate(dual.U[::-1]):
        # Taking adjoints exchanges the image with the complement of the kernel.
        image, coimage, homology = np.split(U, [r[k + 1], r[k + 1] + r[k]], axis=1)
        bases.append(np.hstack([coimage, image, homology]))
    return bases


def _assemble(
    B: MatrixComplex,
    U: Sequence[np.ndarray],
    spaces: Mapping[int, np.ndarray],
    values: Sequence[np.ndarray],
    bits: int,
) -> MatrixComplex:
    """The complex on the terms of B that has the bases U and these singular values.

    Where a term was thinned to one of the ``spaces``, U is written in that subspace.
    """
    U = extended(U, spaces)
    ranks = [len(s) for s in values]
    vectors = [singular_vectors(U, ranks, k) for k in range(len(values))]
    maps = [left * s @ adjoint(right) for (left, right), s in zip(vectors, values, strict=True)]
    # Data of too low a rank give a complex of lower rank than was asked for.
    floors = [rounding_level(frobenius_norm(A), max(A.shape), bits) for A in maps]
    true_ranks = [int((s > floor).sum()) for s, floor in zip(values, floors, strict=True)]
    return B.with_maps(maps, bits)._having_ranks(dict(zip(B.degrees[1:], true_ranks, strict=True)))


def _dense_maps(B: MatrixComplex, bits: int) -> tuple[list[np.ndarray], dict[int, np.ndarray]]:
    """The maps, and for each term that was thinned the subspace in which they are written."""
    sizes = [B.dimension(i) for i in B.degrees]
    widths = thinned_sizes(sizes) if bits == DOUBLE else sizes
    memory.require(200 * sum(map(operator.mul, sizes, widths)), "a dense projection")
    maps = B.rounded(bits).maps
    spaces = subspaces(maps) if maps and bits == DOUBLE else {}
    return of_one_type([dense(A) for A in restricted(maps, spaces)]), spaces


def _listed(numbers: ByDegree, degrees: Sequence[int], name: str) -> list[int]:
    """A list from the lowest degree, or a dict, in the order of ``degrees``."""
    if not isinstance(numbers, Mapping):
        if not hasattr(numbers, "__len__") or len(numbers) != len(degrees):
            raise InputError(
                f"expected {len(degrees)} numbers for {name}, for degrees {sorted(degrees)}"
            )
        numbers = dict(zip(sorted(degrees), numbers, strict=True))
    if unknown := [i for i in numbers if i not in degrees and numbers[i]]:
        raise InputError(f"impossible {name} in degree {unknown[0]}, which is outside the complex")
    return [integer(numbers.get(i, 0), f"{name} in degree {i}", 0) for i in degrees]


def _ranks(B: MatrixComplex, homology: ByDegree | None, ranks: ByDegree | None) -> list[int]:
    """The rank that the user wants of each map of B, whichever way it was stated."""
    if homology is None and ranks is not None:
        return _possible_ranks(B, _listed(ranks, B.degrees[1:], "ranks"))
    if homology is not None and ranks is None:
        return _ranks_from_homology(B, _listed(homology, B.degrees, "homology"))
    raise InputError("expected either homology or ranks")


def _possible_ranks(B: MatrixComplex, ranks: list[int]) -> list[int]:
    """The same ranks, checked: an image lies in a kernel, so r_k + r_(k+1) <= c_k."""
    r = [0, *ranks, 0]
    for k, degree in enumerate(B.degrees):
        size = B.dimension(degree)
        if r[k] + r[k + 1] > size:
            raise InputError(
                f"impossible ranks in degree {degree}: "
                f"{r[k]} + {r[k + 1]} exceeds the dimension {size}"
            )
    return ranks


def _ranks_from_homology(B: MatrixComplex, homology: list[int]) -> list[int]:
    """The ranks that solve c_k = r_k + r_(k+1) + h_k, from r_0 = 0 upwards."""
    sizes = [B.dimension(i) for i in B.degrees]
    r = [0]
    for k, h in enumerate(homology):
        r.append(sizes[k] - r[k] - h)
        room = sizes[k + 1] if k + 1 < len(sizes) else 0
        if not 0 <= r[-1] <= room:
            raise InputError(
                f"impossible homology in degree {B.degrees[k]}: "
                f"it needs rank {r[-1]} of the map to "
                f"that degree, which can have rank 0 to {room}"
            )
    return r[1:-1]
