"""What the layers below reach through ``runtime.optional.sage_side``."""

from __future__ import annotations

import numpy as np

from ...arithmetic.fields import QQ, Field
from ...arithmetic.matrices import DOUBLE, rounded
from ...complexes.decomposition import svd_homology
from ...complexes.matrix_complex import MatrixComplex
from ...complexes.noise import check_exact
from ...complexes.results import Decomposition
from ...runtime.aliases import (
    SageComplex,
    SageInteger,
    SageMatrix,
    SageObject,
    SageRing,
)
from ...runtime.errors import InputError
from ...runtime.optional import require
from .forms import polynomials
from .from_sage import complex_arguments, field_of, is_a
from .resolutions import graded_resolution, sage_ideal
from .to_sage import float_field, sage_field, sage_matrix, table_matrix

__all__ = [
    "chain_complex",
    "chain_map",
    "complex_arguments",
    "graded_resolution",
    "polynomials",
    "sage_ideal",
    "table_matrix",
]


def _differentials(C: MatrixComplex, ring: SageRing) -> dict[SageInteger, SageMatrix]:
    ZZ = require("sage.rings.integer_ring").ZZ
    maps = {i: C.differential(i) for i in C.degrees}
    if is_a(ring, "RealDoubleField", "ComplexDoubleField"):
        maps = {i: rounded(A, f"the map from degree {i}") for i, A in maps.items()}
    matrices = {ZZ(i): sage_matrix(A, ring) for i, A in maps.items()}
    for A in matrices.values():
        A.set_immutable()  # or Sage would copy it
    return matrices


def chain_complex(C: MatrixComplex, ring: SageRing | None = None) -> SageComplex:
    """A Sage chain complex with the same degrees and direction."""
    if ring is None:
        ring = sage_field(C.field) if C.field else float_field(C.maps, C.precision or DOUBLE)
    target = field_of(ring)
    allowed = [QQ, target] if target else [QQ, None]
    if C.field not in allowed:
        raise InputError(f"the entries of this complex do not lie in {ring}")
    if target is None:
        return _with_ranks(
            C, ring, svd_homology(C).ranks if C._known_ranks is None else C._known_ranks
        )
    if target.characteristic and C.field == QQ:
        C = C.with_maps(A.over(Field(target.characteristic)) for A in C.maps)
    check_exact(C)
    try:
        return _with_ranks(C, ring, {})
    except TypeError as error:
        raise InputError(f"cannot make a chain complex over {ring}: {error}") from None


def _with_ranks(C: MatrixComplex, ring: SageRing, ranks: dict[int, int]) -> SageComplex:
    """C as a Sage complex that is told its ranks. Over an exact ring it finds them itself."""
    from .chain_complexes import NumericalChainComplex, RankedChainComplex

    kind = RankedChainComplex if ring.is_exact() else NumericalChainComplex
    result = kind(_differentials(C, ring), ring, C.step, ranks)
    result._ours = C if ring.is_exact() else None
    result._cut_at = C._cut_at
    return result


def chain_map(decomposition: Decomposition) -> SageObject:
    """The U_i, as a map from the normal form to the complex that was decomposed."""
    from .chain_maps import NumericalChainMap

    ring = float_field(
        [*decomposition.complex.maps, *decomposition.U.values()], decomposition.precision
    )
    source, target = (
        _with_ranks(C, ring, decomposition.ranks)
        for C in (decomposition.normal_form, decomposition.complex)
    )
    matrices = {i: sage_matrix(np.asarray(U), ring) for i, U in decomposition.U.items()}
    return NumericalChainMap(matrices, source, target)
