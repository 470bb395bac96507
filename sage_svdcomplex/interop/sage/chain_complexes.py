"""The chain complexes that we give to Sage. Importing this needs Sage.

Sage tests d^2 = 0 exactly and counts pivots, and neither means anything over floats.
"""

from __future__ import annotations

import functools
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...algebra.window import Window
from ...arithmetic.fields import Field
from ...arithmetic.matrices import dense
from ...arithmetic.precise import multiprecision
from ...complexes.decomposition import svd_homology
from ...complexes.integral import IntegralHomology, integral_homology
from ...complexes.matrix_complex import MatrixComplex
from ...complexes.projection import separately
from ...runtime.aliases import (
    SageComplex,
    SageInteger,
    SageMatrix,
    SageObject,
    SageRing,
)
from ...runtime.errors import InputError
from ...runtime.optional import require
from .from_sage import complex_from, plain
from .near_zero import NoisyMap
from .to_sage import sage_matrix

# Through ``require``, which starts Sage first: unpickling may be what imports this module.
ChainComplex = require("sage.homology.chain_complex").ChainComplex
ChainComplex_class: Any = require("sage.homology.chain_complex").ChainComplex_class
Chain_class: Any = require("sage.homology.chain_complex").Chain_class
coercion_model = require("sage.structure.element").coercion_model
matrix = require("sage.matrix.constructor").matrix
HomologyGroup = require("sage.homology.homology_group").HomologyGroup
ZZ = require("sage.rings.integer_ring").ZZ


Degrees = Any
"""Sage's argument for one degree, for some, or with None for all."""


class RankedChainComplex(ChainComplex_class):
    """A chain complex that is not checked again, and whose ranks come from our engine.

    Over floats it is given its ranks, and carries them through ``dual`` and ``shift``. Over an
    exact ring it finds them when they are asked for, and likewise its homology over ZZ.
    """

    _ours: MatrixComplex | None = None
    _integral: IntegralHomology | None = None
    _cut_at: frozenset[int] = frozenset()
    """The degrees of a strand beside which a map was not computed."""

    def __init__(
        self,
        differentials: Mapping[SageInteger, SageMatrix],
        ring: SageRing,
        step: int,
        ranks: Mapping[int, int],
    ) -> None:
        padded = ChainComplex(dict(differentials), base_ring=ring, degree=step, check=False)
        super().__init__(ZZ, ZZ(step), ring, padded.differential())
        self._ranks = {int(i): int(rank) for i, rank in ranks.items()}
        self._by_characteristic: dict[int, dict[int, int]] = {}

    def __reduce__(self) -> tuple[object, ...]:
        step = int(self.degree_of_differential())
        return (
            self._kind(),
            (self.differential(), self.base_ring(), step, self._ranks),
            {"_cut_at": self._cut_at},
        )

    def __setstate__(self, state: dict[str, frozenset[int]]) -> None:
        self._cut_at = state["_cut_at"]

    def homology(
        self, deg: Degrees = None, *arguments: SageObject, **options: SageObject
    ) -> SageObject:
        """As in Sage, but for any degree at which a strand was cut."""
        self._require_known(deg)
        return super().homology(deg, *arguments, **options)

    def _homology_in_degree(
        self, deg: SageInteger, base_ring: SageRing, verbose: bool, generators: bool, algorithm: str
    ) -> SageObject:
        """The step of Sage's ``homology`` for one degree. Generators are left to Sage."""
        if base_ring is not ZZ or generators or self.base_ring().characteristic():
            return super()._homology_in_degree(deg, base_ring, verbose, generators, algorithm)
        if self._integral is None:
            self._ours = self._ours or complex_from(self)
            self._integral = integral_homology(self._ours, progress=bool(verbose))
        # Sage's groups are equal only if their summands come in the same order: torsion first.
        orders = [*self._integral.torsion.get(int(deg), ())]
        orders += [0] * self._integral.homology.get(int(deg), 0)
        return HomologyGroup(len(orders), ZZ, list(map(ZZ, orders)))

    def betti(self, deg: Degrees = None, base_ring: SageRing | None = None) -> SageObject:
        """As in Sage, but for any degree at which a strand was cut."""
        self._require_known(deg)
        return super().betti(deg, base_ring)

    def _require_known(self, deg: Degrees) -> None:
        """Refuse these degrees if the strand was cut at one of them."""
        asked = self.nonzero_degrees() if deg is None else deg
        for degree in asked if isinstance(asked, (list, tuple)) else [asked]:
            if degree in self._cut_at:
                raise InputError(
                    f"this strand was cut at degree {degree}, so its homology there is not known; "
                    "ask for another degree, or give a limit that goes one step further"
                )

    def rank(self, degree: SageInteger, ring: SageRing | None = None) -> SageInteger:
        """The rank of the differential that leaves this degree, over the base ring or another."""
        own = self.base_ring()
        ring = own if ring is None else ring
        p = int(ring.characteristic())
        if (p and not ZZ(p).is_prime()) or own.characteristic() not in (0, p):
            return super().rank(degree, ring)
        if p not in self._by_characteristic:
            C = self._ours = self._ours or complex_from(self)
            if p and not own.characteristic():
                C = C.with_maps(A.over(Field(p)) for A in C.maps)
            self._by_characteristic[p] = svd_homology(C).ranks
        return ZZ(self._by_characteristic[p].get(int(degree), 0))

    def cartesian_product(self, *factors: SageComplex, **options: SageObject) -> SageComplex:
        """The direct sum, as in Sage. A strand that was cut is refused."""
        _require_whole([self, *_listed(factors)])
        return super().cartesian_product(*factors, **options)

    def tensor(self, *factors: SageComplex, **options: SageObject) -> SageComplex:
        """The tensor product, as in Sage. A strand that was cut is refused."""
        _require_whole([self, *_listed(factors)])
        return super().tensor(*factors, **options)

    def _kind(self) -> type:
        """The class, without the category that Sage mixes into each instance's."""
        return RankedChainComplex if self.base_ring().is_exact() else NumericalChainComplex

    def _like(
        self,
        differentials: Mapping[SageInteger, SageMatrix],
        step: SageInteger,
        ranks: Mapping[int, int],
        moved: int = 0,
    ) -> SageComplex:
        """A complex of the same kind, whose degrees are ours plus ``moved``."""
        other = self._kind()(differentials, self.base_ring(), step, ranks)
        other._cut_at = frozenset(int(i + moved) for i in self._cut_at)
        return other

    def dual(self) -> SageComplex:
        """The transposed differentials, which go the other way."""
        step = self.degree_of_differential()
        maps = {i + step: A.transpose() for i, A in self.differential().items()}
        return self._like(maps, -step, {i + step: rank for i, rank in self._ranks.items()})

    def shift(self, n: SageInteger = 1) -> SageComplex:
        """The same complex, moved by n degrees against the differential, with Sage's sign."""
        # Sage's own negative shift turns the entries into floats.
        step = self.degree_of_differential()
        maps = {i - n * step: (-1 if n % 2 else 1) * A for i, A in self.differential().items()}
        ranks = {i - n * step: rank for i, rank in self._ranks.items()}
        return self._like(maps, step, ranks, -n * step)


def _listed(factors: Sequence[SageObject]) -> Sequence[SageComplex]:
    """The factors of a product, which Sage takes one by one or as one list."""
    return factors[0] if factors and isinstance(factors[0], (list, tuple)) else factors


def _require_whole(factors: Sequence[SageComplex]) -> None:
    """Refuse a cut strand as a factor: the terms that it lacks would count as zero."""
    for C in factors:
        if isinstance(C, RankedChainComplex) and C._cut_at:
            raise InputError(
                f"this strand was cut at degree {min(C._cut_at)}, so the homology of a sum or a "
                "product with it is not known; compute the strands without the limit"
            )


class NumericalChain(Chain_class):
    """A chain that is a cycle or a boundary if it is one within the error of its complex."""

    def is_cycle(self) -> bool:
        """Whether the differential takes it to zero."""
        return all(self.parent()._map(i).kills(v) for i, v in self._parts())

    def is_boundary(self) -> bool:
        """Whether it is in the image of the differential."""
        step = self.parent().degree_of_differential()
        return all(self.parent()._map(i - step).reaches(v) for i, v in self._parts())

    def _parts(self) -> list[tuple[int, np.ndarray]]:
        return [(int(i), plain(v.column())) for i, v in self._vec.items()]


class NumericalChainComplex(RankedChainComplex):
    """A chain complex over RDF, CDF or the like, whose homology comes from its given ranks."""

    Element = NumericalChain

    def rank(self, degree: SageInteger, ring: SageRing | None = None) -> SageInteger:
        """The rank of the differential that leaves this degree."""
        self._check_ring(ring)
        return ZZ(self._ranks.get(int(degree), 0))

    def _check_ring(self, ring: SageRing) -> None:
        if ring is not None and ring.is_exact():
            raise InputError(f"a complex over {self.base_ring()} has no homology over {ring}")

    def _map(self, degree: int) -> NoisyMap:
        step = self.degree_of_differential()
        before, after = (
            plain(self.differential(i)) if self.rank(i) else None
            for i in (degree - step, degree + step)
        )
        A = plain(self.differential(degree))
        bits = int(self.base_ring().precision())
        return NoisyMap(A, int(self.rank(degree)), bits, before, after)

    def _Hom_(self, other: SageComplex, category: SageObject | None = None) -> SageObject:
        from .chain_maps import NumericalHomspace

        return NumericalHomspace(self, other)

    def _flip_(self) -> SageComplex:
        maps = {-i: A for i, A in self.differential().items()}
        ranks = {-i: rank for i, rank in self._ranks.items()}
        return self._like(maps, -self.degree_of_differential(), ranks)

    def _with_others(self, factors: Sequence[SageComplex]) -> list[NumericalChainComplex]:
        """This complex and the given ones, over one ring and each with its ranks."""
        others = _listed(factors)
        _require_whole([self, *others])
        step = self.degree_of_differential()
        if not all(
            isinstance(C, ChainComplex_class) and C.degree_of_differential() == step for C in others
        ):
            raise InputError(f"expected chain complexes with a differential of degree {step}")
        ring = coercion_model.common_parent(*(C.base_ring() for C in [self, *others]))

        def ranks(C: SageComplex) -> Mapping[int, int]:
            has_ranks = isinstance(C, NumericalChainComplex)
            return C._ranks if has_ranks else svd_homology(complex_from(C)).ranks

        return [
            NumericalChainComplex(C.differential(), ring, step, ranks(C)) for C in [self, *others]
        ]

    def cartesian_product(
        self, *factors: SageComplex, subdivide: bool = False, **_: object
    ) -> SageComplex:
        """The direct sum."""
        summands = self._with_others(factors)
        degrees = {i for C in summands for i in C.differential()}
        maps = {
            i: matrix.block_diagonal([C.differential(i) for C in summands], subdivide=subdivide)
            for i in degrees
        }
        ranks = {i: sum(C.rank(i) for C in summands) for i in degrees}
        return summands[0]._like(maps, self.degree_of_differential(), ranks)

    def tensor(self, *factors: SageComplex, subdivide: bool = False, **_: object) -> SageComplex:
        """The tensor product, in the bases and with the signs that Sage uses."""
        return functools.reduce(lambda C, D: C._times(D, subdivide), self._with_others(factors))

    def _times(self, other: NumericalChainComplex, subdivide: bool) -> SageComplex:
        """The tensor product of two, with d(x y) = dx y + (-1)^a x dy for x of degree a."""
        ring = self.base_ring()
        step = self.degree_of_differential()
        terms: dict[SageInteger, list[tuple[SageInteger, SageInteger]]] = {}
        for a, b in itertools.product(self.nonzero_degrees(), other.nonzero_degrees()):
            terms.setdefault(a + b, []).append((a, b))

        def size(a: SageInteger, b: SageInteger) -> SageInteger:
            return self.free_module_rank(a) * other.free_module_rank(b)

        def block(
            target: tuple[SageInteger, SageInteger], a: SageInteger, b: SageInteger
        ) -> SageMatrix:
            if target == (a + step, b):
                A = self.differential(a)
                B = matrix.identity(ring, other.free_module_rank(b))
            elif target == (a, b + step):
                sign = -1 if a % 2 else 1
                A = sign * matrix.identity(ring, self.free_module_rank(a))
                B = other.differential(b)
            else:
                return matrix(ring, size(*target), size(a, b))
            return A.tensor_product(B, subdivide=False)

        maps = {}
        ranks: dict[int, int] = {}
        for i in sorted(terms, reverse=step < 0):
            dimension = sum(size(a, b) for a, b in terms[i])
            rows = [[block(t, a, b) for a, b in terms[i]] for t in terms.get(i + step, [])]
            maps[i] = (
                matrix.block(rows, subdivide=subdivide) if rows else matrix(ring, 0, dimension)
            )
            # Kuenneth's formula gives the homology, and that the rank.
            homology = sum(self.betti(a) * other.betti(b) for a, b in terms[i])
            ranks[i] = dimension - homology - ranks.get(i - step, 0)
        return self._like(maps, step, ranks)

    def homology(
        self,
        deg: Degrees = None,
        base_ring: SageRing | None = None,
        generators: bool = False,
        *_: object,
        **__: object,
    ) -> SageObject:
        """The homology as a vector space; with ``generators``, orthonormal harmonic cycles."""
        ring = self.base_ring() if base_ring is None else base_ring
        self._check_ring(ring)
        self._require_known(deg)
        if deg is None or isinstance(deg, (list, tuple)):
            degrees = self.nonzero_degrees() if deg is None else deg
            return {i: self.homology(i, ring, generators) for i in degrees}
        arriving = deg - self.degree_of_differential()
        dimension = self.free_module_rank(deg) - self.rank(deg) - self.rank(arriving)
        if not generators:
            return HomologyGroup(dimension, ring)
        return [
            (HomologyGroup(1, ring), self({deg: v}))
            for v in self._harmonic_cycles(int(deg), dimension)
        ]

    def _harmonic_cycles(self, degree: int, dimension: int) -> list[SageObject]:
        C = complex_from(self)
        if dimension == 0 or not C.maps:
            return list((self.base_ring() ** dimension).basis())
        with multiprecision.working(C.precision):
            ranks = [self._ranks.get(i, 0) for i in C.degrees[1:]]
            levels = [abs(dense(A)).max(initial=0) for A in C.maps]
            U = separately([dense(A) for A in C.maps], ranks, levels).U[C.degrees.index(degree)]
        return list(sage_matrix(U[:, -dimension:], self.base_ring()).columns())


class _OnDemand(Mapping[SageInteger, SageMatrix]):
    """The differentials of a complex, by degree; each is built when it is first looked at."""

    def __init__(self, degrees: range, build: Callable[[int], SageMatrix]) -> None:
        self._degrees = degrees
        self._build = functools.cache(build)

    def __getitem__(self, degree: SageInteger) -> SageMatrix:
        if degree not in self:
            raise KeyError(degree)
        return self._build(int(degree))

    def __contains__(self, degree: SageInteger) -> bool:
        return degree in self._degrees

    def __iter__(self) -> Iterator[SageInteger]:
        return map(ZZ, self._degrees)

    def __len__(self) -> int:
        return len(self._degrees)

    def __copy__(self) -> dict[SageInteger, SageMatrix]:
        return dict(self)


class LazyResolution(ChainComplex_class):
    """A free resolution whose ranks are known, and whose maps are built when they are asked for.

    If it is only a ``part``, it refuses the terms and maps past its last.
    """

    def __init__(
        self, ring: SageRing, ranks: Sequence[int], build: Callable[[int], SageMatrix], part: Window
    ) -> None:
        super().__init__(ZZ, ZZ(-1), ring, {})
        self._terms = dict(enumerate(ranks))
        self._part = part

        def differential(i: int) -> SageObject:
            shape = self._terms.get(i - 1, 0), self._terms.get(i, 0)
            A = build(i) if all(shape) else matrix(ring, *shape, sparse=True)
            A.set_immutable()
            return A

        self._diff = _OnDemand(range(len(ranks) + 1 if ranks else 0), differential)

    def _require(self, degree: SageInteger) -> None:
        if self._part.is_partial and degree is not None and degree >= len(self._terms):
            raise InputError(f"position {degree} is not in this partial resolution ({self._part})")

    def differential(self, dim: SageInteger | None = None) -> SageObject:
        """The map that leaves a degree, or all of them."""
        self._require(dim)
        maps = super().differential(dim)
        if dim is None and self._part.is_partial:
            maps.pop(len(self._terms), None)
        return maps

    def matrix(self, degree: SageInteger) -> SageMatrix:
        """A differential, by the name that it has in Sage's free resolutions."""
        return self.differential(degree)

    def nonzero_degrees(self) -> tuple[SageInteger, ...]:
        """The degrees in which the resolution is not zero."""
        return tuple(map(ZZ, self._terms))

    def free_module_rank(self, degree: SageInteger) -> SageInteger:
        """The rank of a term."""
        self._require(degree)
        return ZZ(self._terms.get(degree, 0))

    def free_module(self, degree: SageInteger | None = None) -> SageObject:
        """A term, or the sum of all."""
        rank = sum(self._terms.values()) if degree is None else self.free_module_rank(degree)
        return self.base_ring() ** rank

    def rank(self, degree: SageInteger, ring: SageRing | None = None) -> SageInteger:
        """The rank of a differential. In a whole resolution it follows from those of the terms."""
        self._require(degree)
        if not self._part.is_partial and ring in (None, self.base_ring()):
            later = [i for i in self._terms if i >= degree > 0]
            return ZZ(sum((-1) ** (i - degree) * self._terms[i] for i in later))
        self._require_exact("the rank of a map in a part of a resolution, or over another ring")
        return super().rank(degree, ring)

    def homology(self, *arguments: SageObject, **options: SageObject) -> SageObject:
        """As in Sage, for exact maps."""
        self._require_exact("homology")
        return super().homology(*arguments, **options)

    def betti(self, *arguments: SageObject, **options: SageObject) -> SageObject:
        """As in Sage, for exact maps."""
        self._require_exact("homology")
        return super().betti(*arguments, **options)

    def _require_exact(self, what: str) -> None:
        if not self.base_ring().is_exact():
            raise InputError(
                f"Sage would count pivots for {what}, which means nothing over floats; give the "
                "maps at a point, F.at(i, point), to svd_homology"
            )

    def _repr_(self) -> str:
        ranks = ", ".join(map(str, self._terms.values())) or "0"
        part = f", ... (partial: {self._part})" if self._part.is_partial else ""
        return f"Free resolution with ranks {ranks}{part} over {self.base_ring()}"

    def _ascii_art_(self) -> SageObject:
        # Sage's drawings end in a zero.
        art = require("sage.typeset.ascii_art").ascii_art
        return art(self._repr_()) if self._part.is_partial else super()._ascii_art_()

    def _unicode_art_(self) -> SageObject:
        art = require("sage.typeset.unicode_art").unicode_art
        return art(self._repr_()) if self._part.is_partial else super()._unicode_art_()

    def _latex_(self) -> str:
        if not self._part.is_partial:
            return str(super()._latex_())
        terms = [f"S^{{{rank}}}" for rank in self._terms.values()]
        return r" \leftarrow ".join([*terms, r"\cdots"])

    def __reduce__(self) -> tuple[object, ...]:
        build = functools.partial(operator.getitem, dict(self._diff))
        return LazyResolution, (self.base_ring(), list(self._terms.values()), build, self._part)
