"""Our minimal resolutions as Sage's graded ones. Importing this needs Sage 9.7 or later."""

from __future__ import annotations

import functools
import operator
from collections.abc import Sequence
from typing import Any

from ...algebra.window import Window
from ...runtime.aliases import (
    SageElement,
    SageInteger,
    SageMatrix,
    SageObject,
)
from ...runtime.errors import InputError
from ...runtime.optional import require
from .chain_complexes import LazyResolution

GradedFiniteFreeResolution: Any = require(
    "sage.homology.graded_resolution"
).GradedFiniteFreeResolution
LaurentPolynomialRing = require(
    "sage.rings.polynomial.laurent_polynomial_ring"
).LaurentPolynomialRing
ZZ = require("sage.rings.integer_ring").ZZ


class GradedResolution(GradedFiniteFreeResolution):
    """A resolution whose maps are given. If it is only a ``part``, it refuses what lies past that.

    ``shifts`` has the degrees of the generators of each free module, from F_0 on. A multidegree
    times ``heft`` is a degree.
    """

    _heft: Sequence[int] = ()  # earlier releases pickled none, and had no limit on degrees

    def __init__(
        self,
        relations: SageObject,
        degrees: Sequence[SageObject],
        shifts: Sequence[Sequence[SageObject]],
        maps: Sequence[SageMatrix],
        part: Window,
        heft: Sequence[int],
    ) -> None:
        super().__init__(relations, degrees, shifts[0])
        # These two are what each of Sage's own algorithms fills in.
        self._maps = list(maps)
        self._res_shifts = list(shifts[1:])
        self._part = part
        self._heft = heft

    def _require(self, i: SageInteger) -> None:
        if self._part.is_partial and i > len(self):
            raise InputError(f"position {i} is not in this partial resolution ({self._part})")

    def _repr_(self) -> str:
        whole = str(super()._repr_())
        if not self._part.is_partial:
            return whole
        return f"{whole.removesuffix('0')}... (partial: {self._part})"

    def __getitem__(self, i: SageInteger) -> SageObject:
        self._require(i)
        return super().__getitem__(i)

    def differential(self, i: SageInteger) -> SageObject:
        """The map that leaves position i."""
        self._require(i)
        return super().differential(i)

    def shifts(self, i: SageInteger) -> SageObject:
        """The degrees of the generators in position i."""
        self._require(i)
        return super().shifts(i)

    def betti(self, i: SageInteger, a: SageObject | None = None) -> SageObject:
        """The number of generators of degree a in position i; or all such numbers, by degree."""
        if a is not None and self._part.is_partial:
            degree = sum(map(operator.mul, self._heft, a if self._multigrade else [a]))
            if (int(i), int(degree)) not in self._part:
                raise InputError(f"entry {(i, a)} is not in this partial resolution ({self._part})")
        return super().betti(i, a)

    def K_polynomial(self, names: SageObject | None = None) -> SageElement:
        """The numerator of the Hilbert series. Sage's own method supposes that F_0 is S."""
        if self._part.is_partial:
            raise InputError(
                f"a partial resolution ({self._part}) does not determine the K-polynomial"
            )
        if names is None:
            ring = LaurentPolynomialRing(ZZ, "t", len(self._degrees[0]) if self._multigrade else 1)
        else:
            ring = LaurentPolynomialRing(ZZ, names=names)
        return ring.sum(
            (-1) ** i * ring.monomial(*(degree if self._multigrade else [degree]))
            for i in range(len(self) + 1)
            for degree in self.shifts(i)
        )

    def chain_complex(self) -> LazyResolution:
        """The same as a chain complex. Sage's own would forget a cut, and refuse rounding."""
        ranks = [len(self.shifts(i)) for i in range(len(self) + 1)]
        build = functools.partial(operator.getitem, dict(enumerate(self._maps, 1)))
        return LazyResolution(self._base_ring, ranks if any(ranks) else [], build, self._part)
