"""A graded free resolution that the user already has."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from m2bridge.handle import heft_vector
from m2bridge.session import Session
from m2bridge.sources import cokernel, multidegrees_from

from ..algebra.backend import Variant
from ..algebra.degrees import fitting_degrees
from ..algebra.frames import hashed
from ..algebra.polynomials import Polynomials
from ..algebra.window import Cell, MultiCell, Window
from ..arithmetic.fields import Field
from ..arithmetic.sparse import SparseMatrix
from ..betti.job import Job
from ..betti.table import BettiTable
from ..complexes.decomposition import svd_homology
from ..complexes.matrix_complex import MatrixComplex, as_complex
from ..runtime.errors import InputError
from ..strands.assembly import Term, listed_strands
from ..strands.evidence import Evidence, Fact
from .modules import Macaulay2Backend

_ROUTE = "given: the homology of the constant strands of the resolution that was handed over."
_EXACT = Fact(True, "The complex is exact, by the Hilbert series of the cokernel of each map.")
_RANKS = {
    "proved": Fact(True, "Every rank was proved."),
    "checked": Fact(False, "Some ranks agree modulo random primes, but could be larger."),
    "numerical": Fact(False, "Floating point alone decided the ranks."),
}


@dataclass(frozen=True, eq=False)
class FreeComplex:
    """``maps[k]`` goes to the free module in position first + k, of ``multidegrees[k]``.

    The variables have the multidegrees ``variables``, and ``heft`` makes a degree of each. The maps
    must compose to zero. That they are exact is tested when a Betti table is asked for.
    """

    maps: Sequence[Polynomials]
    multidegrees: Sequence[np.ndarray]
    field: Field
    variables: Sequence[Sequence[int]]
    heft: Sequence[int]
    first: int = 0
    stated_shifts: Sequence[Sequence[int]] | None = None
    """The multidegrees of the first generators, if the user gave any that is not zero."""

    @classmethod
    def of(
        cls,
        maps: Sequence[Polynomials],
        rows: int,
        field: Field,
        degrees: Any,
        shifts: Sequence[Sequence[int]] | None = None,
        first: int = 0,
    ) -> FreeComplex:
        """With these multidegrees for the variables, and for the first generators if given."""
        variables = multidegrees_from(degrees)
        heft = [1] if all(len(d) == 1 and d[0] > 0 for d in variables) else heft_vector(variables)
        terms = fitting_degrees(maps, rows, variables, heft, shifts)
        stated = shifts if shifts is not None and terms[0].any() else None
        return cls(maps, terms, field, variables, heft, first, stated)

    def variable_names(self) -> tuple[str, ...]:
        """Those of the Sage ring that the complex came from, if any."""
        return tuple(getattr(self.field._home, "variable_names", tuple)())

    def graded_by(self, degrees: Any) -> FreeComplex:
        if degrees is None:
            return self
        variables = multidegrees_from(degrees)
        if len(variables) != len(self.variables):
            raise InputError(f"expected {len(self.variables)} degrees, one for each variable")
        shifts = self.stated_shifts
        if shifts is not None and len(shifts[0]) != len(variables[0]):
            raise InputError(
                "the shifts of this resolution are not of the same length as the new degrees of "
                "the variables; give both to graded_free_resolution"
            )
        rows = len(self.multidegrees[0])
        return self.of(self.maps, rows, self.field, degrees, shifts, self.first)

    def strands(self, window: Window) -> dict[int, MatrixComplex]:
        found = {}
        for d, C in self._complexes([self._degrees(k) for k in range(len(self.multidegrees))]):
            sizes = {i: n for i, n in C.dimensions.items() if (i, d) in window}
            if any(sizes.values()):
                maps = {i: C.differential(i) for i in sizes if i - 1 in sizes}
                cut_at = [i for i in sizes if i + 1 not in sizes and C.dimension(i + 1)]
                part = MatrixComplex(maps, dimensions=sizes, field=self.field)
                found[d] = part._being_cut_at(cut_at)
        return found

    def nonminimal_table(self, job: Job) -> BettiTable:
        counts: dict[MultiCell, int] = {(i, (d,)): n for (i, d), n in self._sizes().items()}
        return job.table(counts, "given", Evidence("given: the resolution that was handed over."))

    def betti_table(self, job: Job, session: Session | None) -> BettiTable:
        heft = None if list(self.heft) == [1] else tuple(self.heft)
        job = replace(job, window=self._trusted_window(job.window, session), heft=heft)
        distinct = sorted({tuple(d) for term in self.multidegrees for d in term.tolist()})
        numbers = {d: k for k, d in enumerate(distinct)}
        labels = [[numbers[tuple(d)] for d in term.tolist()] for term in self.multidegrees]
        results = {k: svd_homology(C, ranks=job.ranks) for k, C in self._complexes(labels)}
        counts: dict[MultiCell, int] = {
            (i, distinct[k]): n for k, r in results.items() for i, n in r.homology.items()
        }
        weakest = max(
            (r.status for r in results.values()), key=list(_RANKS).index, default="proved"
        )
        evidence = Evidence.of(_ROUTE, [_EXACT, _RANKS[weakest]], weakest == "numerical")
        return job.table(counts, "given", evidence, self._sizes())

    def _degrees(self, k: int) -> list[int]:
        return list((self.multidegrees[k] @ self.heft).tolist())

    def _sizes(self) -> Counter[Cell]:
        positions = range(len(self.multidegrees))
        return Counter((self.first + k, d) for k in positions for d in self._degrees(k))

    def _complexes(self, labels: Sequence[Sequence[int]]) -> list[tuple[int, MatrixComplex]]:
        """The complex of constants, split by a label for each generator."""
        columns = [np.array(term, dtype=np.int64).reshape(-1, 1) for term in labels]
        constants = {}
        for i, A in enumerate(self.maps, 1):
            own = A.keeping([])
            constants[i] = SparseMatrix(A.shape, own.rows, own.columns, own.coefficients)
        terms = [Term(column, hashed(column)) for column in columns]
        found = []
        for label, strand in listed_strands(
            terms, constants, lambda _: 1 << 62, self.field
        ).items():
            C = as_complex(strand)
            maps = {self.first + i: C.differential(i) for i in C.degrees[1:]}
            sizes = {self.first + i: n for i, n in C.dimensions.items()}
            found.append((label, MatrixComplex(maps, dimensions=sizes, field=self.field)))
        return found

    def _first_homology(self, session: Session | None) -> int | None:
        """The first position past the start at which the complex is not exact.

        The cokernel of the map to a position maps onto the image of the map from it. The complex
        is exact there if the two have the same Hilbert series.
        """
        weights = (np.array(self.variables) @ self.heft).tolist()

        def cokernel_series(k: int) -> Counter[int]:
            if k == len(self.maps) or not self._degrees(k):
                return Counter(self._degrees(k))
            field = self.field.characteristic, self.field.modulus
            source = cokernel(self.maps[k].to_columns(), weights, self._degrees(k), *field)
            backend = Macaulay2Backend.of(source, session)
            leads = backend.groebner(Variant()).leads
            return Counter(backend.hilbert_numerator(leads, weights, self._degrees(k)))

        series = map(cokernel_series, range(len(self.multidegrees)))
        for k, (before, here) in enumerate(itertools.pairwise(series), 1):
            image = Counter(self._degrees(k - 1))
            image.subtract(before)
            if image != here:
                return self.first + k
        return None

    def _trusted_window(self, window: Window, session: Session | None) -> Window:
        """The part of a window in which the strands give the Betti numbers of the cokernel."""
        position, length = self._first_homology(session), window.extent()[0]
        if position is None or (length is not None and length < position):
            return window
        if position < self.first + len(self.maps):
            raise InputError(
                f"this complex is no resolution: it has homology at position {position}; give "
                f"length_limit={position - 1}, or the first map as a matrix"
            )
        # It is a resolution that was cut off, so its last module may be too large.
        return replace(window, length_limit=position - 1)
