"""Maps between floating-point chain complexes. Importing this needs Sage.

Sage tests exactly that every map it builds commutes with the differentials, and over floats none
does. Sums, multiples, composites and duals of chain maps are chain maps, so these test nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ...arithmetic.factorizations import frobenius_norm
from ...arithmetic.precise import multiprecision
from ...complexes.decomposition import svd_homology
from ...ranks.rule import GAP, Size, rounding_level
from ...runtime.aliases import (
    SageComplex,
    SageInteger,
    SageMatrix,
    SageObject,
)
from ...runtime.errors import InputError
from ...runtime.optional import require
from .from_sage import complex_from, plain

ChainComplexMorphism: Any = require("sage.homology.chain_complex_morphism").ChainComplexMorphism
ChainComplexHomspace: Any = require("sage.homology.chain_complex_homspace").ChainComplexHomspace


class NumericalChainMap(ChainComplexMorphism):
    """A map that commutes with the differentials within their error."""

    def __init__(
        self, matrices: Mapping[SageInteger, SageMatrix], domain: SageComplex, codomain: SageComplex
    ) -> None:
        super().__init__(matrices, domain, codomain, check=False)

    def __reduce__(self) -> tuple[object, ...]:
        return NumericalChainMap, (self._matrix_dictionary, self.domain(), self.codomain())

    def _with(
        self,
        matrix: Callable[[SageInteger], SageMatrix],
        domain: SageComplex,
        codomain: SageComplex,
    ) -> NumericalChainMap:
        return NumericalChainMap({i: matrix(i) for i in self._matrix_dictionary}, domain, codomain)

    def _call_(self, chain: SageObject) -> SageObject:
        degrees = self.domain().nonzero_degrees()
        return self.codomain()({i: self.in_degree(i) * chain.vector(i) for i in degrees})

    def dual(self) -> NumericalChainMap:
        """The transposes, between the dual complexes."""
        ends = self.codomain().dual(), self.domain().dual()
        return self._with(lambda i: self.in_degree(i).transpose(), *ends)

    def __neg__(self) -> NumericalChainMap:
        return self * -1

    def __add__(self, other: SageObject) -> NumericalChainMap:
        ends = self.domain(), self.codomain()
        if (
            not isinstance(other, ChainComplexMorphism)
            or (other.domain(), other.codomain()) != ends
        ):
            raise TypeError("expected a chain map between the same complexes")
        return self._with(lambda i: self.in_degree(i) + other.in_degree(i), *ends)

    __radd__ = __add__

    def __mul__(self, other: SageObject) -> NumericalChainMap:
        if isinstance(other, ChainComplexMorphism):
            return self._composite(self, other)
        scalar = self.domain().base_ring()(other)
        return self._with(lambda i: scalar * self.in_degree(i), self.domain(), self.codomain())

    def __rmul__(self, other: SageObject) -> NumericalChainMap:
        is_map = isinstance(other, ChainComplexMorphism)
        return self._composite(other, self) if is_map else self * other

    def _composite(self, second: SageObject, first: SageObject) -> NumericalChainMap:
        if second.domain() != first.codomain():
            raise TypeError("the maps do not compose: one must start where the other ends")
        ends = first.domain(), second.codomain()
        return self._with(lambda i: second.in_degree(i) * first.in_degree(i), *ends)

    def _has_full_rank_on(self, C: SageComplex) -> bool:
        ranks = {
            i: svd_homology(complex_from([self.in_degree(i)])).ranks[1] for i in C.nonzero_degrees()
        }
        return all(rank == C.free_module_rank(i) for i, rank in ranks.items())

    def is_injective(self) -> bool:
        """Whether it is injective in every degree, by singular values."""
        return self._has_full_rank_on(self.domain())

    def is_surjective(self) -> bool:
        """Whether it is surjective in every degree, by singular values."""
        return self._has_full_rank_on(self.codomain())

    def is_identity(self) -> bool:
        """Whether its matrices are identities, up to rounding."""
        bits = int(self.domain().base_ring().precision())
        return all(
            A.is_square()
            and (not A.nrows() or _norm(A - 1) <= GAP * rounding_level(_norm(A), A.nrows(), bits))
            for A in self._matrix_dictionary.values()
        )


class NumericalHomspace(ChainComplexHomspace):
    """The chain maps from a floating-point complex."""

    def __call__(self, matrices: Mapping[SageInteger, SageMatrix]) -> NumericalChainMap:
        C = self.domain()
        D = self.codomain()
        ring = C.base_ring()
        step = C.degree_of_differential()
        for i, A in matrices.items():
            if A.dimensions() != (D.free_module_rank(i), C.free_module_rank(i)):
                raise InputError(f"the matrix in degree {i} does not fit the two complexes")
        f = NumericalChainMap({i: A.change_ring(ring) for i, A in matrices.items()}, C, D)
        for i in C.nonzero_degrees():
            if not D.free_module_rank(i + step):
                continue
            before = f.in_degree(i)
            after = f.in_degree(i + step)
            residual = D.differential(i) * before - after * C.differential(i)
            allowed = _error(D, i) * _norm(before) + _norm(after) * _error(C, i)
            if _norm(residual) > GAP * allowed:
                raise InputError(f"the matrices do not commute with the map from degree {i}")
        return f


def _error(C: SageComplex, degree: SageInteger) -> Size:
    """The size of the error in the map from this degree: what shows in it, or else rounding."""
    if hasattr(C, "_map"):
        return C._map(degree).error
    A = C.differential(degree)
    return rounding_level(_norm(A), max(A.dimensions()), int(C.base_ring().precision()))


def _norm(A: SageMatrix) -> Size:
    with multiprecision.working(int(A.base_ring().precision())):
        return frobenius_norm(plain(A))
