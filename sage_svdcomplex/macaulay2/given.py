"""A graded free resolution that the user already has."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from m2bridge.session import Session
from m2bridge.sources import cokernel, multidegrees_from

from ..algebra.backend import Variant
from ..algebra.degrees import fitting_degrees
from ..algebra.frames import hashed
from ..algebra.free_complex import FreeComplex, Ring
from ..algebra.heft import heft_vector
from ..algebra.kernel_algebra import KernelAlgebra, serves
from ..algebra.monomial_series import hilbert_numerator
from ..algebra.polynomials import Polynomials
from ..algebra.window import Cell, MultiCell, Window
from ..arithmetic.fields import Field
from ..arithmetic.sparse import SparseMatrix
from ..betti.job import Job
from ..betti.table import BettiTable
from ..complexes.matrix_complex import MatrixComplex, as_complex
from ..runtime.errors import InputError
from ..strands.assembly import Term, listed_strands
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind
from .modules import Macaulay2Backend, over_a_polynomial_ring

_ROUTE = "given: the homology of the constant strands of the resolution that was handed over."
_RANKS = {
    "proved": Kind.GIVEN_RANKS_PROVED,
    "checked": Kind.GIVEN_RANKS_AGREE,
    "numerical": Kind.GIVEN_RANKS_NUMERICAL,
}


@dataclass(frozen=True, eq=False)
class GivenResolution:
    """A free complex over an exact field that is said to be a resolution.

    Its maps must compose to zero. Their exactness is tested when a Betti table is asked for.
    """

    complex: FreeComplex
    stated_shifts: Sequence[Sequence[int]] | None = None
    """The multidegrees of the first generators, if the user gave any that is not zero."""

    @classmethod
    def of(
        cls,
        maps: Sequence[Polynomials],
        rows: int,
        field: Field,
        degrees: object,
        shifts: Sequence[Sequence[int]] | None = None,
        first: int = 0,
    ) -> GivenResolution:
        """The maps, graded by the degrees of the variables and any of the first generators."""
        variables = multidegrees_from(degrees)
        heft = heft_vector(variables)
        terms = fitting_degrees(maps, rows, variables, heft, shifts)
        stated = shifts if shifts is not None and terms[0].any() else None
        # A field that came from Sage knows its ring, and so the names of the variables.
        names = tuple(getattr(field._home, "variable_names", tuple)())
        if len(names) != len(variables):
            names = tuple(f"x{j}" for j in range(len(variables)))
        ring = Ring(field, names, tuple(map(tuple, variables)), tuple(heft))
        return cls(FreeComplex(ring, tuple(terms), tuple(maps), first), stated)

    def graded_by(self, degrees: object) -> GivenResolution:
        """The same maps with other degrees for the variables, if any are given."""
        if degrees is None:
            return self
        F = self.complex
        variables = multidegrees_from(degrees)
        if len(variables) != len(F.ring.names):
            raise InputError(f"expected {len(F.ring.names)} degrees, one for each variable")
        shifts = self.stated_shifts
        if shifts is not None and len(shifts[0]) != len(variables[0]):
            raise InputError(
                "the shifts of this resolution are not of the same length as the new degrees of "
                "the variables; give both to graded_free_resolution"
            )
        return self.of(F.maps, len(F.multidegrees[0]), F.field, degrees, shifts, F.first)

    def strands(self, window: Window) -> dict[int, MatrixComplex]:
        """The constant strands in a window, by degree."""
        F = self.complex
        found = {}
        for d, C in self._complexes([F.degrees(i) for i in F.positions]):
            sizes = {i: n for i, n in C.dimensions.items() if (i, d) in window}
            if any(sizes.values()):
                maps = {i: C.differential(i) for i in sizes if i - 1 in sizes}
                cut_at = [i for i in sizes if i + 1 not in sizes and C.dimension(i + 1)]
                part = MatrixComplex(maps, dimensions=sizes, field=F.field)
                found[d] = part._being_cut_at(cut_at)
        return found

    def nonminimal_table(self, job: Job) -> BettiTable:
        counts: dict[MultiCell, int] = {(i, (d,)): n for (i, d), n in self._sizes().items()}
        return job.table(counts, "given", Evidence("given: the resolution that was handed over."))

    def betti_table(self, job: Job, session: Session | None) -> BettiTable:
        F = self.complex
        heft = None if F.ring.heft == (1,) else F.ring.heft
        job = replace(job, window=self._trusted_window(job.window, session), heft=heft)
        distinct = sorted({tuple(d) for term in F.multidegrees for d in term.tolist()})
        numbers = {d: k for k, d in enumerate(distinct)}
        labels = [[numbers[tuple(d)] for d in term.tolist()] for term in F.multidegrees]
        from ..complexes.decomposition import svd_homology  # late, for the start of the command

        results = {k: svd_homology(C, ranks=job.ranks) for k, C in self._complexes(labels)}
        counts: dict[MultiCell, int] = {
            (i, distinct[k]): n for k, r in results.items() for i, n in r.homology.items()
        }
        weakest = max(
            (r.status for r in results.values()), key=list(_RANKS).index, default="proved"
        )
        facts = [Fact(Kind.GIVEN_COMPLEX_IS_EXACT), Fact(_RANKS[weakest])]
        evidence = Evidence.of(_ROUTE, facts, weakest == "numerical")
        return job.table(counts, "given", evidence, self._sizes())

    def _sizes(self) -> Counter[Cell]:
        F = self.complex
        return Counter((i, d) for i in F.positions for d in F.degrees(i).tolist())

    def _complexes(
        self, labels: Sequence[Sequence[int] | np.ndarray]
    ) -> list[tuple[int, MatrixComplex]]:
        """The complex of constants, split in one pass by a label for each generator."""
        F = self.complex
        columns = [np.array(term, dtype=np.int64).reshape(-1, 1) for term in labels]
        constants = {}
        for i, A in enumerate(F.maps, 1):
            own = A.keeping([])
            constants[i] = SparseMatrix(A.shape, own.rows, own.columns, own.coefficients)
        terms = [Term(column, hashed(column)) for column in columns]
        found = []
        for label, strand in listed_strands(terms, constants, lambda _: 1 << 62, F.field).items():
            C = as_complex(strand)
            maps = {F.first + i: C.differential(i) for i in C.degrees[1:]}
            sizes = {F.first + i: n for i, n in C.dimensions.items()}
            found.append((label, MatrixComplex(maps, dimensions=sizes, field=F.field)))
        return found

    def _first_homology(self, session: Session | None) -> int | None:
        """The first position past the start at which the complex is not exact.

        The cokernel of the map to a position maps onto the image of the map from it. The complex
        is exact there if the two have the same Hilbert series.
        """
        F = self.complex
        weights = list(F.ring.weights)

        def cokernel_series(i: int) -> Counter[int]:
            degrees = F.degrees(i).tolist()
            if i == F.positions[-1] or not degrees:
                return Counter(degrees)
            field = F.field.characteristic, F.field.modulus
            source = cokernel(F.differential(i + 1).to_columns(), weights, degrees, *field)
            backend = Macaulay2Backend.of(source, session)
            module = over_a_polynomial_ring(backend, "a resolution")
            algebra = KernelAlgebra(module) if serves(module) else backend
            leads = algebra.groebner(Variant()).leads
            return Counter(hilbert_numerator(leads, weights, degrees))

        series = map(cokernel_series, F.positions)
        for i, (before, here) in enumerate(itertools.pairwise(series), F.first + 1):
            image = Counter(F.degrees(i - 1).tolist())
            image.subtract(before)
            if image != here:
                return i
        return None

    def _trusted_window(self, window: Window, session: Session | None) -> Window:
        """The part of a window in which the strands give the Betti numbers of the cokernel."""
        position = self._first_homology(session)
        length = window.extent()[0]
        if position is None or (length is not None and length < position):
            return window
        if position < self.complex.positions[-1]:
            raise InputError(
                f"this complex is no resolution: it has homology at position {position}; give "
                f"length_limit={position - 1}, or the first map as a matrix"
            )
        # It is a resolution that was cut off, so its last module may be too large.
        return replace(window, length_limit=position - 1)
