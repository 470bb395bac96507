"""The Schreyer resolution by our compiled kernel, for QQ and the prime fields below 2^31."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import kernels
from ...algebra.backend import Basis
from ...algebra.bases import Bases, remembered
from ...algebra.frames import FRAME_LIMIT, Frame, frame_of, hashed, packing_for_resolving
from ...algebra.grading import Grading, finest_grading, own_grading
from ...algebra.module import Module
from ...algebra.polynomials import Polynomials
from ...algebra.window import Cell, Window
from ...arithmetic.blocks import unique_rows
from ...arithmetic.lifting import Fractions, Lift, lift_all
from ...arithmetic.primes import descending_primes, fresh_primes
from ...arithmetic.sparse import SparseMatrix
from ...runtime import estimates, memory
from ...runtime.effort import Allowance, Budget, OverBudget, TooLarge, Unable, required
from ...runtime.progress import Progress
from ...strands.assembly import Term
from . import maps
from .by_division import TOO_DEAR, DividedMaps, divided_maps
from .resolution import Constants, Resolution, unlimited

_PRIME_BITS = 31
_LIFTED_BYTES = 300
_SHORT = 1 << 10

_FEWEST_PRIMES = 2
_FEWEST_FOR_FRACTIONS = 8
"""A lift takes at least so many primes: at all, and if its basis has long coefficients."""

_GROWTH = 1
"""These maps lift from fewer and cheaper primes than minimal ones, which division has to beat."""

_TERMS_FOR_A_THREAD = 5000
"""A resolution with fewer terms spends its time in Python, where threads only take turns."""

_TOO_DEAR = OverBudget("the resolution over QQ takes more effort than was allowed")


def kernel_takes(module: Module) -> bool:
    is_small = module.characteristic < kernels.PRIME_LIMIT and not module.field.modulus
    return is_small and kernels.available()


def has_short_coefficients(bases: Bases) -> bool:
    """Whether the first basis has only small integers, as the one over QQ then mostly has."""
    coefficients = bases.elements(bases.first_basis())[0].coefficients
    return bool(coefficients.dtype != object and abs(coefficients).max(initial=0) <= _SHORT)


class _Cost(NamedTuple):
    """The effort that one prime of a lift takes, and the number of terms that are lifted."""

    effort: float
    terms: int


class _Integral(NamedTuple):
    """Constants that were found modulo a prime, but in so small numbers that it played no part."""

    basis: Polynomials
    tops: Mapping[int, int]
    constants: Constants

    def covers(
        self, exact: Polynomials, tops: Mapping[int, int], module: Module, through: int | None
    ) -> bool:
        """Whether they are those of an exact basis, which is known through some degree."""
        a, b = (
            unique_rows(np.column_stack([basis.places, basis.coefficients]))[0]
            for basis in (module.through(self.basis, through), exact)
        )
        return np.array_equal(a, b) and all(
            top <= self.tops.get(i, -math.inf) for i, top in tops.items()
        )


class KernelResolution(Resolution):
    engine = "kernel"

    def __init__(self, bases: Bases, window: Window, progress: Progress | None = None) -> None:
        super().__init__(bases, window)
        self._progress = progress or Progress()
        self._frame = list[Frame]()
        self._integral: _Integral | None = None

    def frame_within(self, most: float) -> Frame | Unable:
        """The frame, if it has at most so many elements. The Hilbert series may show it has not."""
        least = 0 if self.window.is_partial else sum(map(abs, self.bases.numerator().values()))
        if least > FRAME_LIMIT:
            return TooLarge(
                f"the resolution has rank at least {least}, over the limit of {FRAME_LIMIT}; "
                "ask for a part of it"
            )
        if least > most:
            return OverBudget(f"the resolution has rank at least {least}")
        if not self._frame:
            frame = self._frame_in(self.bases.variables_in_lead_terms(), self.grading(), most)
            if isinstance(frame, Unable):
                return frame
            self._frame.append(frame)
        return self._frame[0]

    def frame(self) -> Frame:
        return required(self.frame_within(math.inf))

    @remembered
    def grading(self) -> Grading:
        # A pattern modulo a prime could show a finer grading than there is over QQ.
        relations = self.bases.relations().keeping(self.bases.variables_in_lead_terms())
        is_given = relations is self.bases.module.presentation
        return self.bases.given_grading() if is_given else finest_grading(relations)

    @remembered
    def sizes(self) -> dict[Cell, int]:
        return {(i, d): n for (i, d), n in self.frame().sizes().items() if d <= self.top(i)}

    @remembered
    def terms(self) -> list[Term]:
        frame = self.frame()
        own = own_grading(self.bases.module)
        labels = [np.column_stack([level.degrees, level.keys]) for level in frame.levels]
        if own.variables.size:
            labels = list(map(np.hstack, zip(labels, frame.multidegrees(own), strict=True)))
        return [Term(rows, hashed(rows)) for rows in labels]

    def prime(self, number: int) -> int:
        return self.bases.prime(number)

    def basis(self) -> Basis:
        return self.bases.first_basis()

    def lifting_primes(self) -> Iterator[int]:
        primes = fresh_primes(1 << _PRIME_BITS - 1, 1 << _PRIME_BITS)
        return (p for p in primes if self.bases.is_good(self.basis(), p))

    def modulo(self, number: int, tops: Mapping[int, int], budget: Budget) -> Constants | Unable:
        basis = self.bases.modulo(number, self._through(tops))
        p = self.prime(number)
        self._progress.stage(f"resolving modulo {p}", len(self.frame()))
        return self._constants(basis, p, tops, budget)

    def constants(self, p: int, tops: Mapping[int, int]) -> Constants | Unable:
        own = self.bases.module.characteristic
        found = self._constants(self.basis(), p or own, tops, unlimited())
        if isinstance(found, Unable) and not (p or own):
            divided = self._divided()
            return found if isinstance(divided, Unable) else {i: divided.constants(i) for i in tops}
        if isinstance(found, Unable) or not own:
            return found
        return {i: replace(A, values=A.values.astype(np.int64) % own) for i, A in found.items()}

    def differential(self, p: int, i: int) -> Polynomials | Unable:
        own = self.bases.module.characteristic
        if not (p or own or isinstance(divided := self._divided(), Unable)):
            return divided.differential(i)
        frame = required(self.frame_in_all_variables(math.inf))
        basis = self.bases.monic(self.basis(), p or own)
        if isinstance(basis, Unable):
            return basis
        tops = {k: int(frame.levels[k].degrees.max()) for k in range(1, i + 1)}
        found = maps.whole_maps(frame, basis, p or own, tops, unlimited())
        if isinstance(found, Unable):
            return found
        matrix = maps.as_matrix(frame, i, found[i])
        return matrix.modulo(own) if own else matrix

    def whole_maps(self, p: int, tops: Mapping[int, int]) -> Iterator[list[np.ndarray]]:
        module = self.bases.module
        frame = required(self.frame_in_all_variables(math.inf))
        p = p or module.characteristic
        basis = required(self.bases.monic(self.basis(), p))
        step = min(module.weights)
        for i, found in enumerate(maps.each_whole_map(frame, basis, p, tops, unlimited(), step), 1):
            yield maps.terms_of(frame, i, required(found))

    def proved(self, tops: Mapping[int, int], effort: float) -> Constants | Unable:
        """In machine integers if they suffice, and otherwise by a lift that proves itself."""
        bases = self.bases
        # The first prime shows what each prime of a lift takes, before any basis over QQ is begun.
        if bases.rests_on_a_prime and not has_short_coefficients(bases):
            cost = self._cost_of_a_prime(tuple(tops.items()), effort)
            if isinstance(cost, Unable):
                return cost
        basis = bases.exact(self._through(tops), Allowance(effort).for_a_basis)
        if isinstance(basis, Unable):
            return basis
        self._progress.stage("resolving over QQ", len(self.frame()))
        found = self._constants(basis, 0, tops, Budget(effort))
        return self._lifted_whole(basis, tops, effort) if isinstance(found, Unable) else found

    @remembered
    def _cost_of_a_prime(self, tops: tuple[tuple[int, int], ...], effort: float) -> _Cost | Unable:
        """The cost of one prime of a lift, unless the fewest primes exceed this effort."""
        bases = self.bases
        basis = bases.first_basis()
        p = bases.prime(0)
        if not bases.rests_on_a_prime:
            p = next(p for p in descending_primes(_PRIME_BITS) if bases.is_good(basis, p))
        fewest = _FEWEST_PRIMES if has_short_coefficients(bases) else _FEWEST_FOR_FRACTIONS
        allowed = min(effort / fewest, 1e6)
        budget = Budget(allowed)
        trial = self._tails(basis, p, dict(tops), budget)
        if isinstance(trial, Unable):
            return _TOO_DEAR
        terms = sum(len(found.rows) for found in trial)
        is_within = budget.spend(estimates.LIFTED_TERM * (terms + 1000 * len(trial)))
        return _Cost(allowed - budget.left, terms) if is_within else _TOO_DEAR

    def _tails(
        self, basis: Basis, p: int, tops: Mapping[int, int], budget: Budget
    ) -> list[maps.Tails] | Unable:
        """All terms of map 1, 2, ... through their tops, and of the rows that those depend on."""
        module = self.bases.module
        monic = module.through(required(self.bases.monic(basis, p)), self._through(tops))
        step = min(module.weights)
        found = []
        for tails in maps.each_whole_map(self.frame(), monic, p, tops, budget, step):
            if isinstance(tails, Unable):
                return tails
            found.append(tails)
        return found

    def _lifted_whole(
        self, basis: Basis, tops: Mapping[int, int], effort: float
    ) -> Constants | Unable:
        """Lift all terms of the maps, with so many primes that the lift is a proof.

        A column of a map solves a triangular system: its product with the map before has no term
        that a lead term divides. Only earlier columns of lower degree have tails in that system.
        Over a common denominator, each equation is an integer that every prime divides. Once the
        primes' product exceeds what that can be, it is zero. Likewise the first map is the exact
        basis. So the lift is Schreyer's resolution.
        """
        bases = self.bases
        frame = self.frame()
        cost = self._cost_of_a_prime(tuple(tops.items()), effort)
        if isinstance(cost, Unable):
            return cost
        elements = bases.module.through(bases.elements(basis)[0], self._through(tops))
        numbers = elements.coefficients.tolist()
        given = max((max(abs(c.numerator), c.denominator) for c in numbers), default=1) ** 2
        good = (p for p in descending_primes(_PRIME_BITS) if bases.is_good(basis, p))
        least = _FEWEST_PRIMES + 2 * (given.bit_length() // _PRIME_BITS)
        if least * cost.effort > effort:
            return _TOO_DEAR
        memory.require((_LIFTED_BYTES + 16 * least) * cost.terms, "the resolution over QQ")

        def needed(found: Fractions) -> int:
            """A coefficient of a product has a summand for each term of a column, at most."""
            size = max(given.bit_length(), found.bits(slice(None), lift.places[:, 0]))
            return 1 + len(lift.places).bit_length() + 2 * size

        def modulo(p: int, _: Sequence[int]) -> dict[int, tuple[np.ndarray, np.ndarray]]:
            places = []
            values = []
            for i, found in enumerate(required(self._tails(basis, p, tops, unlimited())), 1):
                columns, rows, monomials, own = maps.terms_of(frame, i, found)
                levels = np.full(len(rows), i)
                places.append(np.column_stack([levels, rows, columns, monomials.view(np.int64)]))
                values.append(own)
            return {0: (np.concatenate(places), np.concatenate(values))}

        lift: Lift = Lift(bases.denominators(basis), scaled=True, needed=needed)
        primes = itertools.islice(good, int(min(effort / cost.effort, 1e6)))
        if lift_all({0: lift}, modulo, primes, in_parallel=cost.terms > _TERMS_FOR_A_THREAD):
            return _TOO_DEAR
        constants = {}
        is_constant = ~lift.places[:, 3:].any(axis=1)
        for i in tops:
            here = is_constant & (lift.places[:, 0] == i)
            shape = (len(frame.levels[i - 1]), len(frame.levels[i]))
            rows, columns = lift.places[here, 1:3].T
            constants[i] = SparseMatrix(shape, rows, columns, np.asarray(lift.values)[here])
        return constants

    @remembered
    def _divided(self) -> DividedMaps | Unable:
        """The maps over QQ by division, if that is quicker than a lift. It needs every reducer."""
        if self.window.extent()[2] is not None:
            return TOO_DEAR
        return divided_maps(self.bases, self.frame(), _GROWTH)

    def _through(self, tops: Mapping[int, int]) -> int:
        """These constants depend on the basis only through this degree.

        Each level of the frame lies higher than the one before by at least the least weight.
        """
        step = min(self.bases.module.weights, default=1)
        top = max((d - max(i - 2, 0) * step for i, d in tops.items()), default=0)
        known = self.bases.first_basis().through
        return top if known is None else min(top, known)

    def _constants(
        self, basis: Basis, p: int, tops: Mapping[int, int], budget: Budget
    ) -> Constants | Unable:
        monic = self.bases.monic(basis, p)
        step = min(self.bases.module.weights)
        if isinstance(monic, Unable):
            return monic
        if (
            not p
            and self._integral
            and self._integral.covers(monic, tops, self.bases.module, basis.through)
        ):
            return self._integral.constants
        found = maps.constant_parts(
            self.frame(), monic, p, tops, step, budget, self._progress.advance
        )
        if isinstance(found, Unable):
            return found
        if found[1] and self.bases.rests_on_a_prime and not self._integral:
            self._integral = _Integral(monic, tops, found[0])
        return found[0]

    @remembered
    def frame_in_all_variables(self, most: float) -> Frame | Unable:
        """The frame for whole maps, if it has at most so many elements."""
        if len(self.bases.variables_in_lead_terms()) == len(self.bases.module.weights):
            return self.frame_within(most)
        grading = finest_grading(self.bases.relations())
        return self._frame_in(range(len(grading.variables)), grading, most)

    def _frame_in(self, variables: Sequence[int], grading: Grading, most: float) -> Frame | Unable:
        module = self.bases.module
        leads = self.bases.first_basis().leads
        keys = hashed(grading.variables), hashed(grading.generators)
        packing = packing_for_resolving(module, leads, variables)
        return frame_of(leads, module.weights, module.degrees, self.top, keys, most, packing)
