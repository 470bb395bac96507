"""A nonminimal resolution, whoever computes it; and lifting it from primes to QQ.

Made monic, a Groebner basis determines its Schreyer resolution without any division. So every prime
at which the basis over QQ keeps its lead terms gives a reduction of that resolution.
"""

from __future__ import annotations

import abc
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Protocol, cast

import numpy as np

from ...algebra.backend import Backend, Basis
from ...algebra.bases import Bases
from ...algebra.frames import Packing, packing_for_resolving, top_degrees
from ...algebra.polynomials import Polynomials
from ...algebra.window import Cell, Window
from ...arithmetic.lifting import Lift, lift_all
from ...arithmetic.sparse import SparseMatrix
from ...runtime import memory
from ...runtime.effort import Budget, Unable, required
from ...runtime.progress import Progress
from ...strands.assembly import Term, listed_strands
from ...strands.strand import Strand
from ..question import Question, StrandOrigin

Constants = dict[int, SparseMatrix]
"""The constant entries of each map, between the whole free modules."""

Counter = Callable[[int], None] | None
"""A function that is told how many primes a lift has taken so far."""

_TERM_BYTES = 500
"""A term with a long rational coefficient, while it is lifted and then held by Sage."""


class Resolution(abc.ABC):
    """The part of a Schreyer resolution in a window, with the targets of its maps."""

    engine: str
    """Who computes it, as in ``Plan``."""
    has_small_primes = False
    """Whether it lifts to QQ from primes of 15 bits, of which there are few."""
    is_fit_for_ranks = True
    """Whether its primes are large enough, for these coefficients, to confirm a rank."""
    resolves_over_qq = True
    """Whether ``proved`` can give its constants over QQ at all."""
    votes = 2
    """So many of its primes must agree on a rank."""
    has_lifted = False
    """Whether any constants that it gave over QQ were lifted from primes."""

    def __init__(self, bases: Bases, window: Window) -> None:
        self.bases = bases
        self.window = window
        self.top = top_degrees(window, spare_columns=0)

    @abc.abstractmethod
    def sizes(self) -> dict[Cell, int]:
        """The ranks of the free modules. They cost only the Groebner basis."""

    @abc.abstractmethod
    def terms(self) -> list[Term]:
        """The generators of each free module. Their last labels are the ring's own multidegrees."""

    @abc.abstractmethod
    def prime(self, number: int) -> int:
        """One of the random primes for ranks over QQ."""

    @abc.abstractmethod
    def modulo(self, number: int, tops: Mapping[int, int], budget: Budget) -> Constants | Unable:
        """The constants of map i through ``tops[i]``: modulo that prime, or in a finite field."""

    @abc.abstractmethod
    def proved(self, tops: Mapping[int, int], effort: float) -> Constants | Unable:
        """The constants over QQ, up to a factor for each map, with nothing left to chance."""

    # The rest is over the module's own field, from its exact basis.

    @abc.abstractmethod
    def constants(self, p: int, tops: Mapping[int, int]) -> Constants | Unable:
        """The constants modulo a good prime; for p = 0 in the module's field, if with no lift."""

    @abc.abstractmethod
    def differential(self, p: int, i: int) -> Polynomials | Unable:
        """Map i over the polynomial ring, with p as for ``constants``."""

    @abc.abstractmethod
    def lifting_primes(self) -> Iterator[int]:
        """Distinct good primes at random."""

    @abc.abstractmethod
    def basis(self) -> Basis:
        """The exact basis."""

    def packing(self) -> Packing:
        """A packing of monomials in all the variables, with room for every term."""
        module = self.bases.module
        return packing_for_resolving(module, self.basis().leads, range(len(module.weights)))

    def whole_maps(self, p: int, tops: Mapping[int, int]) -> Iterator[list[np.ndarray]]:
        """Map 1, 2, ... modulo a good prime or over a finite field, at least through their tops.

        Each has the column, the row, the packed monomial and the value of every term.
        """
        for i in sorted(tops):
            A = required(self.differential(p, i))
            yield [A.columns, A.rows, self.packing().pack(A.exponents), A.coefficients]

    def betti(self) -> dict[Cell, int]:
        return {cell: n for cell, n in self.sizes().items() if cell in self.window}

    def tops(self) -> dict[int, int]:
        """For each map, the last degree in the window in which it can have a constant."""
        sizes = self.sizes()
        return dict(sorted((i, d) for i, d in self.betti() if (i - 1, d) in sizes))

    def strands(self, counter: Counter = None) -> dict[int, Strand] | Unable:
        constants = self.lifted_constants(counter)
        if isinstance(constants, Unable):
            return constants
        return listed_strands(self.terms(), constants, self.top, self.bases.module.field)

    def lifted_constants(self, counter: Counter = None, scaled: bool = False) -> Constants | Unable:
        """All the constants. With ``scaled``, a map of a strand may be multiplied by an integer.

        A lift is confirmed modulo a further prime, which is no proof.
        """
        direct = self.constants(0, self.tops())
        if not isinstance(direct, Unable):
            return direct
        sizes = self.sizes()
        terms = self.terms()
        factors = self.bases.denominators(self.basis())
        lifts = {(i, d): Lift(factors, scaled) for i, d in self.betti() if (i - 1, d) in sizes}

        def modulo(p: int, cells: Sequence[Cell]) -> dict[Cell, tuple[np.ndarray, np.ndarray]]:
            constants = required(self.constants(p, dict(sorted(cells))))
            found = {}
            for i, d in cells:
                A = constants[i]
                here = terms[i].degrees[constants[i].columns] == d
                found[i, d] = np.column_stack([A.rows[here], A.columns[here]]), A.values[here]
            return found

        if unable := self._lift(lifts, modulo, counter):
            return unable
        self.has_lifted = bool(lifts)
        lifted = {}
        for i in self.tops():
            own = [lift for (j, _), lift in lifts.items() if j == i]
            rows, columns = np.concatenate([lift.places for lift in own]).T
            values = np.concatenate([np.asarray(lift.values) for lift in own])
            shape = len(terms[i - 1].keys), len(terms[i].keys)
            lifted[i] = SparseMatrix(shape, rows, columns, values)
        return lifted

    def lifted_differential(self, i: int, counter: Counter = None) -> Polynomials | Unable:
        direct = self.differential(0, i)
        if not isinstance(direct, Unable):
            return direct
        lift = Lift(self.bases.denominators(self.basis()))

        def modulo(p: int, _: Sequence[int]) -> dict[int, tuple[np.ndarray, np.ndarray]]:
            A = required(self.differential(p, i))
            memory.require(_TERM_BYTES * len(A), f"map {i} of the resolution over QQ")
            return {i: (A.places, A.coefficients)}

        unable = self._lift({i: lift}, modulo, counter)
        shape = self.rank(i - 1), self.rank(i)
        return unable or Polynomials.at(shape, lift.places, np.asarray(lift.values))

    def rank(self, i: int) -> int:
        return sum(n for (j, _), n in self.sizes().items() if j == i)

    def _lift(self, lifts: Mapping, modulo: Callable, counter: Counter) -> Unable | None:
        return lift_all(lifts, modulo, self.lifting_primes(), self.engine == "kernel", counter)


class Resolving(Backend, Protocol):
    """A backend that also computes Schreyer resolutions."""

    def resolution(
        self, bases: Bases, window: Window, by_engine: bool, progress: Progress
    ) -> Resolution:
        """The resolution by its fast engine, if that is wanted and takes the field; else slowly."""


def resolution_by_backend(
    bases: Bases, window: Window, by_engine: bool, progress: Progress
) -> Resolution:
    """The resolution by the system that holds the module."""
    return cast(Resolving, bases.backend).resolution(bases, window, by_engine, progress)


def determining(window: Window) -> Window:
    """The part of a resolution that determines the Betti numbers in a window: one step longer."""
    length, degree, row = window.extent()
    return Window(None if length is None else length + 1, degree, row_limit=row)


def marking_cuts(
    strands: Mapping[int, Strand],
    window: Window,
    longer: Callable[[Window], Resolution],
    question: Question,
    is_lifted: bool,
) -> dict[int, Strand]:
    """The strands in a window, each knowing its origin, and where it lacks a map.

    ``longer`` gives the same resolution in another window; only its shape is asked for.
    """
    last = window.length_limit
    following = {} if last is None else longer(determining(window)).sizes()
    degrees = tuple(sorted(strands))
    marked = {}
    for d, strand in strands.items():
        cut_at = {i for i in strand.dimensions if (i, d) not in window}
        if last is not None and (last + 1, d) in following:
            cut_at.add(last)
        origin = StrandOrigin(d, degrees, window, is_lifted, question)
        marked[d] = replace(strand, cut_at=frozenset(cut_at), origin=origin)
    return marked


def unlimited() -> Budget:
    return Budget(math.inf)
