"""What columns span: whether two spans are equal, and the relations among generators.

Each question is put to the Groebner basis of a homogeneous matrix. The order is reverse
lexicographic, so a new last variable can both homogenize and eliminate.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..arithmetic.fields import Field
from ..arithmetic.primes import prime_avoiding
from .columns import chosen, collected, without_zero_columns
from .module import Module
from .polynomials import Polynomials

_PRIME_BITS = 30
_EASY_BITS = 100
"""A number of this length is factored at once."""

BasisOf = Callable[[Module, int | None], tuple[Polynomials, Polynomials]]
"""The reduced Groebner basis of the relations of a module, and its lead terms in the same order.

It is right through the given degree, or whole for None."""

Monomial = tuple[int, ...]
"""A row, and then the exponents."""


@dataclass(frozen=True)
class FreeModule:
    """A free module with generators of these ``degrees``, in variables of these ``weights``."""

    field: Field
    weights: tuple[int, ...]
    degrees: tuple[int, ...]
    basis_of: BasisOf

    def leads(self, matrix: Polynomials, through: int | None = None) -> set[Monomial]:
        """The minimal lead terms of what homogeneous columns span, through a degree or in all."""
        leads = self._basis(matrix, through)[1]
        if through is not None:
            leads = leads.where(leads.degrees(self.weights, self.degrees) <= through)
        return set(map(tuple, leads.places[:, 1:].tolist()))

    def spans_all_of(self, matrix: Polynomials, larger: Polynomials) -> bool:
        """Whether any columns span all that some homogeneous ones do, whose span holds them.

        The spans are equal if their lead terms are. With the homogenizing variable set to 1, the
        basis of the homogenized columns is a basis of the columns themselves. Over QQ that basis
        can be huge if the answer is no, so a no is taken from two random primes. A yes is exact.
        """
        if not self.field.characteristic and all(
            not self._spans_modulo_a_prime(matrix, larger) for _ in range(2)
        ):
            return False
        extended, homogeneous = self._homogenized(matrix)
        own = extended._basis(homogeneous)[1]
        return all(
            (own.exponents[own.rows == row, :-1] <= exponents).all(axis=1).any()
            for row, *exponents in self.leads(larger)
        )

    def agree_through(self, matrix: Polynomials, larger: Polynomials, degree: int) -> bool:
        """Whether two homogeneous matrices span the same through a degree.

        The span of the ``larger`` holds the other. Over QQ a no is taken from two random primes.
        """

        def agree(free: FreeModule, first: Polynomials, second: Polynomials) -> bool:
            return free.leads(first, degree) == free.leads(second, degree)

        is_possible = self.field.characteristic or any(
            agree(*self._modulo_a_prime(matrix, larger)) for _ in range(2)
        )
        return bool(is_possible) and agree(self, matrix, larger)

    def dividing_denominator(self, matrix: Polynomials) -> int:
        """A number d such that any columns over ZZ span, over ZZ[1/d], all that they do over QQ.

        Each order of the terms gives one, most of whose primes belong to that order alone. So a
        long one is replaced by its common divisor with that of the reversed variables and rows.
        """
        denominator = self._denominator_of_basis(matrix)
        if denominator.bit_length() <= _EASY_BITS:
            return denominator
        mirror = replace(self, weights=self.weights[::-1], degrees=self.degrees[::-1])
        rows = len(self.degrees) - 1 - matrix.rows
        mirrored = replace(matrix, rows=rows, exponents=matrix.exponents[:, ::-1])
        return math.gcd(denominator, mirror._denominator_of_basis(mirrored))

    def _denominator_of_basis(self, matrix: Polynomials) -> int:
        """The denominator of a monic Groebner basis, and of the combinations that give it.

        Dividing by that basis brings in no others.
        """
        extended, homogeneous = self._homogenized(without_zero_columns(matrix))
        module = Module(self.field, extended.weights, self.degrees, homogeneous)
        tracking = tracking_module(module, homogeneous.shape[1])
        free = replace(self, weights=tracking.weights, degrees=tracking.degrees)
        elements, leads = free._basis(tracking.presentation)
        leads = leads.where(leads.rows < len(self.degrees))
        lead_of = dict(zip(leads.columns.tolist(), leads.coefficients.tolist(), strict=True))
        terms = zip(elements.columns.tolist(), elements.coefficients.tolist(), strict=True)
        return math.lcm(*{Fraction(c, lead_of[j]).denominator for j, c in terms if j in lead_of})

    def _spans_modulo_a_prime(self, matrix: Polynomials, larger: Polynomials) -> bool:
        free, reduced, reduced_larger = self._modulo_a_prime(matrix, larger)
        return free.spans_all_of(reduced, reduced_larger)

    def _modulo_a_prime(
        self, matrix: Polynomials, larger: Polynomials
    ) -> tuple[FreeModule, Polynomials, Polynomials]:
        numbers = [*matrix.coefficients.tolist(), *larger.coefficients.tolist()]
        p = prime_avoiding([*{c.denominator for c in numbers}], _PRIME_BITS)
        return replace(self, field=Field(p)), matrix.modulo(p), larger.modulo(p)

    def _basis(
        self, matrix: Polynomials, through: int | None = None
    ) -> tuple[Polynomials, Polynomials]:
        matrix = without_zero_columns(matrix)
        if not len(matrix):
            return matrix, matrix
        return self.basis_of(Module(self.field, self.weights, self.degrees, matrix), through)

    def _homogenized(self, matrix: Polynomials) -> tuple[FreeModule, Polynomials]:
        """This module and these columns, with a last variable that makes them homogeneous."""
        degrees = matrix.degrees(self.weights, self.degrees)
        tops = np.full(matrix.shape[1], degrees.min(initial=0))
        np.maximum.at(tops, matrix.columns, degrees)
        exponents = np.column_stack([matrix.exponents, tops[matrix.columns] - degrees])
        return replace(self, weights=(*self.weights, 1)), replace(matrix, exponents=exponents)


def tracking_module(module: Module, count: int) -> Module:
    """A cokernel with further rows, whose basis says how much of the first columns is in each.

    For j below ``count``, column j gets the entry t in a new row j, for a new last variable t.
    Terms with t come last, so an element that leads in a new row is zero in all the old ones.
    """
    matrix = with_markers(module.presentation, count, len(module.weights))
    shifts = [degree - 1 for degree in module.column_degrees[:count]]
    return Module(module.field, (*module.weights, 1), (*module.degrees, *shifts), matrix)


def with_markers(matrix: Polynomials, count: int, place: int) -> Polynomials:
    """The matrix of ``tracking_module``, with its new variable at this place among the others."""
    rank, width = matrix.shape
    places = np.insert(matrix.places, 2 + place, 0, axis=1)
    markers = np.zeros((count, places.shape[1]), dtype=np.int64)
    markers[:, 0] = np.arange(count)
    markers[:, 1] = rank + np.arange(count)
    markers[:, 2 + place] = 1
    coefficients = np.concatenate([matrix.coefficients, np.ones(count, matrix.coefficients.dtype)])
    return Polynomials.at((rank + count, width), np.vstack([places, markers]), coefficients)


def tracked_relations(module: Module, elements: Polynomials, leads: Polynomials) -> Polynomials:
    """The relations among the tracked columns modulo the others, from the tracking basis."""
    rank = len(module.degrees)
    syzygies = chosen(elements, leads.columns[leads.rows >= rank])
    syzygies = replace(
        syzygies,
        shape=(syzygies.shape[0] - rank, syzygies.shape[1]),
        rows=syzygies.rows - rank,
        exponents=syzygies.exponents[:, :-1],
    )
    return collected(syzygies, module.weights, module.characteristic)
