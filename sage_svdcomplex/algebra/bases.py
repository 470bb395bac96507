"""The Groebner bases of one module: modulo primes, and over its own field.

Reducing a presentation modulo p can only raise the Hilbert function. If it has not risen, the prime
is *flat*: the complexes modulo p are reductions of those over QQ, and their ranks are lower bounds.
So a table over QQ is found from a basis modulo a prime. A basis over QQ serves only for proofs.

Our kernel finds the bases modulo primes, and Macaulay2 all others. Answers are remembered.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar, cast

import numpy as np

from .. import kernels
from ..arithmetic.modular import centred
from ..arithmetic.primes import FIRST_BITS, confirming_bits, height_of, prime_avoiding
from ..runtime import estimates
from ..runtime.effort import Unable, Unlucky
from .backend import Backend, Basis, Variant
from .grading import Grading, finest_grading
from .groebner import CountedBasis
from .modular_basis import ModularBasis
from .module import Module, Spelling
from .polynomials import Polynomials

F = TypeVar("F", bound=Callable[..., Any])

PROOF_EFFORT, PROOF_SHARE = 1.0, 0.3
"""Each way to a proof may take this effort, and this share of the effort spent on the table."""

_CHEAP_EFFORT = 0.03

DENSE_TAIL = 40
"""A basis is *dense* if its elements have so many terms: the prices were measured on such."""

INTEGER_BOUND = 1 << 20
"""Over the integers, the kernel for resolutions gives up at a larger coefficient."""

_OTHER_LEADS = Unlucky("the lead terms of the Groebner basis depend on the prime")


def remembered(method: F) -> F:
    """Each object keeps the results of this method, by its arguments."""

    @functools.wraps(method)
    def wrapper(self: Any, *arguments: Any) -> Any:
        results, key = vars(self).setdefault("_results", {}), (method.__name__, *arguments)
        if key not in results:
            results[key] = method(self, *arguments)
        return results[key]

    return cast(F, wrapper)


@dataclass(frozen=True, eq=False)
class _KernelBasis(Basis):
    computation: ModularBasis


class Bases:
    """The module is needed through degree ``through``, or wholly if that is None.

    Unless it must keep to its ``own_field``, a prime stands in for QQ. The first primes may be
    ``given``; otherwise the first has ``first_bits``.
    """

    def __init__(
        self,
        module: Module,
        backend: Backend,
        through: int | None,
        own_field: bool = False,
        given: Sequence[int] = (),
        first_bits: int = FIRST_BITS,
    ) -> None:
        self.module, self.backend, self.through = module, backend, through
        self.is_over_qq = not module.characteristic
        coefficients = module.presentation.coefficients
        self.height = height_of(coefficients) if self.is_over_qq else 0
        largest = module.characteristic or 1 << confirming_bits(self.height)
        self.is_modular = not (own_field or module.field.modulus) and largest < kernels.PRIME_LIMIT
        """Whether the work is done in our kernels' arithmetic: modulo a prime below 2^31."""
        is_prime_field = (
            not module.field.modulus and 0 < module.characteristic < kernels.PRIME_LIMIT
        )
        self.by_kernel = (self.is_modular or is_prime_field) and kernels.available()
        self.spelling, self.uncut = Spelling(), cast("Bases | None", None)
        """How this module comes from the user's; and the bases before any variable was zero."""
        self.allowance = PROOF_EFFORT
        """The effort that each way to a proof may take."""
        self._primes, self._first_bits = list(given), first_bits
        self._known: dict[Variant, Basis] = {}
        self._over_qq = CountedBasis(backend, module.presentation, Variant(), self.is_over_qq)

    def earn(self, effort: float) -> None:
        """Note some work on the table, which makes a longer proof worth its while."""
        self.allowance += PROOF_SHARE * effort

    def prime(self, number: int) -> int:
        """One of some random primes; over a finite field, the characteristic."""
        if not self.is_over_qq:
            return self.module.characteristic
        while len(self._primes) <= number:
            bits = confirming_bits(self.height) if self._primes else self._first_bits
            denominators = {c.denominator for c in self._fractions()}
            self._primes.append(prime_avoiding([*denominators, *self._primes], bits))
        return self._primes[number]

    def primes(self) -> tuple[int, ...]:
        """The first two, if they stand in for QQ."""
        return (self.prime(0), self.prime(1)) if self.rests_on_a_prime else ()

    @property
    def rests_on_a_prime(self) -> bool:
        return self.is_over_qq and self.is_modular

    def variant(self, number: int = 0) -> Variant:
        return Variant(self.prime(number) if self.rests_on_a_prime else 0)

    @remembered
    def given_grading(self) -> Grading:
        return finest_grading(self.module.presentation)

    @remembered
    def computation(self, number: int) -> ModularBasis:
        """The kernel's basis modulo one of the primes, as far as it has come."""
        module, p = self.module, self.prime(number)
        matrix = module.presentation.modulo(p)
        return ModularBasis(matrix, module.weights, module.degrees, p, self.given_grading())

    @remembered
    def is_cheap(self) -> bool:
        """Whether the whole basis modulo the first prime takes next to nothing."""
        return self.by_kernel and self.computation(0).advance(None, limit=_CHEAP_EFFORT)

    @remembered
    def first(self) -> Basis:
        """The basis from which the table is found: modulo the first prime, or else exact."""
        return self._at(0, None if self.through is None or self.is_cheap() else self.through)

    @remembered
    def numerator(self) -> dict[int, int]:
        """That of the Hilbert series, right as far as the first basis is."""
        return self.numerator_of(self.first())

    def numerator_of(self, basis: Basis) -> dict[int, int]:
        module = self.module
        return self.backend.hilbert_numerator(basis.leads, module.weights, module.degrees)

    def occurring(self) -> list[int]:
        """The variables of the lead terms. The others form a regular sequence."""
        return list(np.flatnonzero(self.first().leads.exponents.any(axis=0)).tolist())

    @remembered
    def mean_tail(self) -> float:
        """How many terms follow the lead term of an element, in those variables."""
        elements = self.elements(self.first())[0]
        return max(len(elements.keeping(self.occurring())) / max(elements.shape[1], 1) - 1, 0)

    @remembered
    def elements(self, basis: Basis) -> tuple[Polynomials, np.ndarray]:
        """Those of a basis, and the lead coefficient of each column.

        If the lead terms are those of the first basis, the columns are numbered as they are there.
        """
        if isinstance(basis, _KernelBasis):
            elements = self.module.through(basis.computation.elements(), basis.through)
            elements, leads = replace(elements, shape=basis.leads.shape), basis.leads
        else:
            elements, leads = self.backend.polynomials(basis)
        first = self.module.through(self.first().leads, basis.through)
        if len(first) != len(leads):
            return elements, leads.coefficients
        numbers = np.zeros(len(leads), dtype=np.int64)
        numbers[_order(leads)] = first.columns[_order(first)]
        coefficients = np.ones(first.shape[1], dtype=leads.coefficients.dtype)
        coefficients[numbers] = leads.coefficients
        renumbered = replace(elements, shape=first.shape, columns=numbers[elements.columns])
        return renumbered.where(np.argsort(renumbered.columns, kind="stable")), coefficients

    def exact(self, through: int | None, share: float = 0.5) -> Basis | Unable:
        """The basis over the module's own field, within this share of the allowance.

        By default it leaves the rest to the steps of a proof that build on it.
        """
        known = self._known.get(Variant()) or (None if self.rests_on_a_prime else self.first())
        if known and _reaches(known, through):
            return known
        if self.rests_on_a_prime:
            like = self.module.through(self.elements(self.first())[0], through)
            # Where coefficients do not grow, QQ takes about what the prime took.
            allowance = share * self.allowance + effort_of_basis(like) * _is_small(like)
            found = self._over_qq.within(allowance, through, like)
        else:
            found = self.backend.groebner(Variant(), through)
        return found if isinstance(found, Unable) else self._kept(found)

    @property
    def effort_over_qq(self) -> float:
        """What the basis over QQ has taken so far."""
        return self._over_qq.spent

    def modulo(self, number: int, through: int | None) -> Basis | Unable:
        """The basis modulo one of the primes, or an exact one that can be reduced there."""
        if number == 0 or not self.rests_on_a_prime:
            return self.first()
        known = self._known.get(self.variant(number))
        for basis in filter(None, [self._known.get(Variant()), known]):
            if _reaches(basis, through):
                return basis
        return self._kept(self._at(number, through))

    def is_good(self, basis: Basis, p: int) -> bool:
        """Whether a basis keeps its lead terms, and so is a basis still, modulo this prime."""
        if basis.variant.prime or not self.is_over_qq:
            return True
        leads = self.elements(basis)[1].tolist()
        return all(c.numerator % p and c.denominator % p for c in leads + self.denominators(basis))

    def monic(self, basis: Basis, p: int) -> Polynomials | Unable:
        """Its elements with lead coefficient 1: modulo p, or for p = 0 in small integers."""
        elements, leads = self.elements(basis)
        if not p:
            if not _is_small(elements, INTEGER_BOUND) or (abs(leads) != 1).any():
                return Unable("the Groebner basis is not monic with small integer coefficients")
            return replace(elements, coefficients=elements.coefficients * leads[elements.columns])
        if not self.is_good(basis, p):
            return _OTHER_LEADS
        inverses = [c.denominator * pow(c.numerator, -1, p) % p for c in leads.tolist()]
        reduced = elements.modulo(p)
        values = reduced.coefficients * np.array(inverses, dtype=np.int64)[reduced.columns] % p
        return replace(reduced, coefficients=centred(values, p))

    @remembered
    def denominators(self, basis: Basis) -> list[int]:
        """For each degree of a basis over QQ, the least common denominator once it is monic."""
        elements, lead_coefficients = self.elements(basis)
        degrees, leads = self.module.degrees_of(elements).tolist(), lead_coefficients.tolist()
        common = dict.fromkeys(degrees, 1)
        terms = zip(elements.columns.tolist(), degrees, elements.coefficients.tolist(), strict=True)
        for j, d, c in terms:
            if c * common[d] % leads[j]:
                common[d] = math.lcm(common[d], (Fraction(c) / leads[j]).denominator)
        return list(common.values())

    @remembered
    def relations(self) -> Polynomials:
        """Generators of the relations over the module's own field, in a grading as fine as can be.

        A reduced basis shows every grading that the module has, and a presentation may hide one.
        """
        given, top = self.module.presentation, max(self.module.column_degrees, default=0)
        top = top if self.first().through is None else min(top, self.first().through or 0)
        shown = self.module.through(self.elements(self.first())[0], top)
        ranks = [
            grading.variables.shape[1] for grading in (self.given_grading(), finest_grading(shown))
        ]
        exact = self.exact(top) if ranks[0] < ranks[1] else None
        if not isinstance(exact, Basis):
            return given
        return self.module.through(self.elements(exact)[0], top)

    def _at(self, number: int, through: int | None) -> Basis:
        if not self.by_kernel:
            return self.backend.groebner(self.variant(number), through)
        computation = self.computation(number)
        computation.advance(through)
        leads = self.module.through(computation.leads(), through)
        leads = replace(leads, shape=(leads.shape[0], len(leads)))
        return _KernelBasis(self.variant(number), through, leads, computation)

    def _fractions(self) -> list[Any]:
        coefficients = self.module.presentation.coefficients
        return list(coefficients.tolist()) if coefficients.dtype == object else []

    def _kept(self, basis: Basis) -> Basis | Unable:
        """A further basis, if it has the lead terms of the first as far as both go."""
        a = self.module.through(self.first().leads, basis.through)
        b = self.module.through(basis.leads, self.first().through)
        if not np.array_equal(a.places[_order(a), 1:], b.places[_order(b), 1:]):
            return _OTHER_LEADS
        self._known[basis.variant] = basis
        return basis


def _reaches(basis: Basis, degree: int | None) -> bool:
    return basis.through is None or (degree is not None and degree <= basis.through)


def effort_of_basis(elements: Polynomials) -> float:
    """What these elements took modulo a prime."""
    count = len(np.unique(elements.columns))
    return estimates.BASIS_ELEMENT * count + estimates.BASIS_TERM * len(elements)


def _is_small(matrix: Polynomials, bound: int = 1 << 10) -> bool:
    coefficients = matrix.coefficients
    return bool(coefficients.dtype != object and abs(coefficients).max(initial=0) <= bound)


def _order(leads: Polynomials) -> np.ndarray:
    return np.lexsort([leads.rows, *leads.exponents.T])
