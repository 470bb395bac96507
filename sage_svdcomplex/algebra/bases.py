"""The Groebner bases of one module: modulo primes, and over its own field.

Reducing a presentation modulo p can only raise the Hilbert function. If it has not risen, the prime
is *flat*: the complexes modulo p are reductions of those over QQ, and their ranks are lower bounds.
So a table over QQ is found from a basis modulo a prime. A basis over QQ serves only for proofs.

Our kernels find the bases over QQ and prime fields, and Macaulay2 all others. This store only
computes and remembers: the primes are chosen before it is made, and an effort is passed to each
call that has a limit. A basis whose lead terms differ from those of the first raises ``Unlucky``.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Final, TypeVar, cast

import numpy as np

from .. import kernels
from ..arithmetic.blocks import lexical_order, stable_order
from ..arithmetic.modular import centred
from ..runtime import estimates
from ..runtime.effort import Unable, Unlucky
from .backend import Algebra, Backend, Basis, Variant
from .chosen_primes import Primes
from .grading import Grading, finest_grading
from .groebner import CountedBasis
from .kernel_algebra import BasisWithElements, CountedByKernel, KernelAlgebra, serves
from .modular_basis import ModularBasis
from .module import Module, VariableChange
from .monomial_series import hilbert_numerator
from .polynomials import Polynomials

F = TypeVar("F", bound=Callable[..., Any])

_CHEAP_EFFORT = 0.03
"""A basis modulo a prime that takes less is found whole, even if only a part is needed."""

_GRADING_EFFORT = 0.5
"""What a basis over QQ may take, if all it does is show a finer grading."""

DENSE_TAIL = 40
"""A basis is *dense* if its elements have so many terms: the prices were measured on such."""

INTEGER_BOUND = 1 << 20
"""Over the integers, the kernel for resolutions gives up at a larger coefficient."""

_OTHER_LEADS = "the lead terms of the Groebner basis depend on the prime"


def remembered(method: F) -> F:
    """Each object keeps the results of this method, by its arguments."""

    @functools.wraps(method)
    def wrapper(self: object, *arguments: object) -> object:
        results = vars(self).setdefault("_results", {})
        key = method.__name__, *arguments
        if key not in results:
            results[key] = method(self, *arguments)
        return results[key]

    return cast(F, wrapper)


@dataclass(frozen=True, eq=False)
class _KernelBasis(Basis):
    computation: ModularBasis


class Bases:
    """The bases of a module that is needed through degree ``through``, or wholly if that is None.

    Unless it must keep to its ``own_field``, the first of the ``primes`` stands in for QQ; by
    default they are new random ones. The module may come from the user's by a ``variable_change``.
    If that sets variables to zero, ``uncut`` has the bases of the module that still has them.
    With ``by_backend``, the backend does the exact algebra even where our kernels could.
    """

    def __init__(
        self,
        module: Module,
        backend: Backend,
        through: int | None,
        own_field: bool = False,
        primes: Primes | None = None,
        variable_change: VariableChange = VariableChange(),  # noqa: B008
        uncut: Bases | None = None,
        by_backend: bool = False,
    ) -> None:
        self.module: Final = module
        self.backend: Final = backend
        self.through: Final = through
        self.primes: Final = primes or Primes.for_module(module)
        self.variable_change: Final = variable_change
        self.uncut: Final = uncut
        self.is_over_qq: Final = not module.characteristic

        largest_prime = module.characteristic or 1 << self.primes.confirming_bits
        fits_the_kernels = not module.field.modulus and largest_prime < kernels.PRIME_LIMIT
        self.is_modular: Final = fits_the_kernels and not own_field
        """Whether the work is done in our kernels' arithmetic: modulo a prime below 2^31."""
        is_prime_field = fits_the_kernels and not self.is_over_qq
        self.by_kernel: Final = (self.is_modular or is_prime_field) and kernels.available()

        self._known: dict[Variant, Basis] = {}
        is_ours = serves(module) and not by_backend
        self._own = KernelAlgebra(module) if is_ours else None
        self.algebra: Final[Algebra] = self._own or backend
        """What finds the bases over QQ, those after substitutions, and normal forms."""

    @remembered
    def counted(self, variant: Variant) -> CountedByKernel | CountedBasis:
        """The work on the basis of a variant, for calls that limit their effort."""
        if self._own:
            return self._own.counted(variant)
        zero = {j for j, terms in variant.forms if not terms}
        nonzero = [j for j in range(len(self.module.weights)) if j not in zero]
        presentation = self.module.presentation.keeping(nonzero)
        is_over_qq = self.is_over_qq and not variant.prime
        return CountedBasis(self.backend, presentation, variant, is_over_qq)

    def prime(self, number: int) -> int:
        """One of the chosen primes; over a finite field, the characteristic."""
        return self.module.characteristic or self.primes[number]

    def standing_in(self) -> tuple[int, ...]:
        """The first two primes, if they stand in for QQ."""
        return (self.primes[0], self.primes[1]) if self.rests_on_a_prime else ()

    @property
    def rests_on_a_prime(self) -> bool:
        return self.is_over_qq and self.is_modular

    def variant(self, number: int = 0) -> Variant:
        return Variant(self.prime(number) if self.rests_on_a_prime else 0)

    @remembered
    def given_grading(self) -> Grading:
        return self._own.given_grading() if self._own else finest_grading(self.module.presentation)

    @remembered
    def computation(self, number: int) -> ModularBasis:
        """The kernel's basis modulo one of the primes, as far as it has come."""
        module = self.module
        p = self.prime(number)
        matrix = module.presentation.modulo(p)
        return ModularBasis(matrix, module.weights, module.degrees, p, self.given_grading())

    @remembered
    def is_cheap(self) -> bool:
        """Whether the whole basis modulo the first prime takes next to nothing."""
        return self.by_kernel and self.computation(0).advance(None, limit=_CHEAP_EFFORT)

    @remembered
    def first_basis(self) -> Basis:
        """The basis from which the table is found: modulo the first prime, or else exact."""
        return self._at(0, None if self.through is None or self.is_cheap() else self.through)

    @remembered
    def numerator(self) -> dict[int, int]:
        """The numerator of the Hilbert series, right through the degree of the first basis."""
        return self.numerator_of(self.first_basis())

    def numerator_of(self, basis: Basis) -> dict[int, int]:
        module = self.module
        return hilbert_numerator(basis.leads, module.weights, module.degrees)

    def variables_in_lead_terms(self) -> list[int]:
        """The variables of the lead terms. The others form a regular sequence."""
        return list(np.flatnonzero(self.first_basis().leads.exponents.any(axis=0)).tolist())

    @remembered
    def mean_tail(self) -> float:
        """How many terms follow the lead term of an element, in those variables."""
        elements = self.elements(self.first_basis())[0]
        return max(
            len(elements.keeping(self.variables_in_lead_terms())) / max(elements.shape[1], 1) - 1, 0
        )

    @remembered
    def elements(self, basis: Basis) -> tuple[Polynomials, np.ndarray]:
        """The elements of a basis, and the lead coefficient of each column.

        If the lead terms are those of the first basis, the columns are numbered as they are there.
        """
        if isinstance(basis, _KernelBasis):
            elements = self.module.through(basis.computation.elements(), basis.through)
            elements = replace(elements, shape=basis.leads.shape)
            leads = basis.leads
            if basis is self.first_basis():
                return elements, leads.coefficients
        elif isinstance(basis, BasisWithElements):
            elements = basis.elements
            leads = basis.leads
        else:
            elements, leads = self.backend.polynomials(basis)
        first = self.module.through(self.first_basis().leads, basis.through)
        if len(first) != len(leads):
            return elements, leads.coefficients
        numbers = np.zeros(len(leads), dtype=np.int64)
        numbers[_order(leads)] = first.columns[_order(first)]
        coefficients = np.ones(first.shape[1], dtype=leads.coefficients.dtype)
        coefficients[numbers] = leads.coefficients
        renumbered = replace(elements, shape=first.shape, columns=numbers[elements.columns])
        return renumbered.where(stable_order(renumbered.columns)), coefficients

    def exact(self, through: int | None, effort: float) -> Basis | Unable:
        """The basis over the module's own field, if all calls together take at most this effort."""
        known = self._known.get(Variant()) or (
            None if self.rests_on_a_prime else self.first_basis()
        )
        if known and _reaches(known, through):
            return known
        if self.rests_on_a_prime:
            like = self.module.through(self.elements(self.first_basis())[0], through)
            # Where coefficients do not grow, QQ takes about what the prime took.
            effort += effort_of_basis(like) * _is_small(like)
            found = self.counted(Variant()).within(effort, through, like)
        else:
            found = self.algebra.groebner(Variant(), through)
        return found if isinstance(found, Unable) else self._kept(found)

    @property
    def effort_over_qq(self) -> float:
        """What the basis over QQ has taken so far."""
        return self.counted(Variant()).spent

    def modulo(self, number: int, through: int | None) -> Basis:
        """The basis modulo one of the primes, or an exact one that can be reduced there."""
        if number == 0 or not self.rests_on_a_prime:
            return self.first_basis()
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
        """The elements with lead coefficient 1: modulo p, or for p = 0 in small integers."""
        elements, leads = self.elements(basis)
        if not p:
            if not _is_small(elements, INTEGER_BOUND) or (abs(leads) != 1).any():
                return Unable("the Groebner basis is not monic with small integer coefficients")
            return replace(elements, coefficients=elements.coefficients * leads[elements.columns])
        if not self.is_good(basis, p):
            raise Unlucky(_OTHER_LEADS)
        inverses = [c.denominator * pow(c.numerator, -1, p) % p for c in leads.tolist()]
        reduced = elements.modulo(p)
        values = reduced.coefficients * np.array(inverses, dtype=np.int64)[reduced.columns] % p
        return replace(reduced, coefficients=centred(values, p))

    @remembered
    def denominators(self, basis: Basis) -> list[int]:
        """For each degree of a basis over QQ, the least common denominator once it is monic."""
        elements, lead_coefficients = self.elements(basis)
        degrees = self.module.degrees_of(elements).tolist()
        leads = lead_coefficients.tolist()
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
        given = self.module.presentation
        first = self.first_basis()
        top = max(self.module.column_degrees, default=0)
        if first.through is not None:
            top = min(top, first.through)
        shown = finest_grading(self.module.through(self.elements(first)[0], top))
        if shown.variables.shape[1] <= self.given_grading().variables.shape[1]:
            return given
        exact = self.exact(top, _GRADING_EFFORT)
        if not isinstance(exact, Basis):
            return given
        return self.module.through(self.elements(exact)[0], top)

    def _at(self, number: int, through: int | None) -> Basis:
        if not self.by_kernel:
            return self.algebra.groebner(self.variant(number), through)
        computation = self.computation(number)
        computation.advance(through)
        leads = self.module.through(computation.leads(), through)
        leads = replace(leads, shape=(leads.shape[0], len(leads)))
        return _KernelBasis(self.variant(number), through, leads, computation)

    def _kept(self, basis: Basis) -> Basis:
        """Remember a further basis. It must have the lead terms of the first as far as both go."""
        a = self.module.through(self.first_basis().leads, basis.through)
        b = self.module.through(basis.leads, self.first_basis().through)
        if not np.array_equal(a.places[_order(a), 1:], b.places[_order(b), 1:]):
            raise Unlucky(_OTHER_LEADS)
        self._known[basis.variant] = basis
        return basis


def _reaches(basis: Basis, degree: int | None) -> bool:
    return basis.through is None or (degree is not None and degree <= basis.through)


def effort_of_basis(elements: Polynomials) -> float:
    """What these elements took modulo a prime."""
    count = int(np.count_nonzero(np.bincount(elements.columns)))
    return estimates.BASIS_ELEMENT * count + estimates.BASIS_TERM * len(elements)


def _is_small(matrix: Polynomials, bound: int = 1 << 10) -> bool:
    coefficients = matrix.coefficients
    return bool(coefficients.dtype != object and abs(coefficients).max(initial=0) <= bound)


def _order(leads: Polynomials) -> np.ndarray:
    return lexical_order([leads.rows, *leads.exponents.T])
