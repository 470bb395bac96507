"""Schreyer's resolution over QQ in exact arithmetic, for a small frame with long coefficients.

Lifting from primes pays a fixed price for each prime, and a coefficient of 10,000 digits needs
thousands. Here each map is found by division over QQ, with the reducers that the kernel takes, so
the maps are the same. The work is counted, and is given up once it has cost what the primes would.
"""

from __future__ import annotations

import heapq
import operator
from dataclasses import dataclass
from typing import NamedTuple

import gmpy2
import numpy as np

from ...algebra.bases import Bases
from ...algebra.frames import Frame
from ...algebra.polynomials import Polynomials
from ...algebra.reduction import product_price
from ...arithmetic.lifting import plain_rational
from ...arithmetic.sparse import SparseMatrix
from ...runtime import estimates, interrupts, memory
from ...runtime.effort import Budget, OverBudget, Unable

Exponents = tuple[int, ...]
"""A monomial, with the exponent of the last variable first. Of one degree, less is greater."""

Key = tuple[Exponents, int]
"""A term m e_k, as (m times the lead monomial in F_0 that e_k stands for, -k).

Keys are in Schreyer's order.
"""

_LONG_BITS = 128
"""A basis with no longer coefficient is always lifted from primes."""
_FRACTION_PRODUCTS = 15
"""Bringing a fraction to lowest terms takes about as long as so many products of integers."""

_KEY_PRICE = estimates.EXACT_VECTOR / 4
"""Making the key of a term, and looking it up."""

TOO_DEAR = OverBudget("exact arithmetic takes more effort than lifting from primes")


@dataclass(eq=False)
class Column:
    """An element of a free module of the frame, as integers over one denominator.

    So a sum takes a product for each term, where fractions would take greatest common divisors.
    """

    numerators: dict[Key, gmpy2.mpz]
    denominator: gmpy2.mpz

    @classmethod
    def of(cls, fractions: dict[Key, gmpy2.mpq]) -> Column:
        common = gmpy2.lcm(1, *{x.denominator for x in fractions.values()})
        return cls({k: common // x.denominator * x.numerator for k, x in fractions.items()}, common)

    def __getitem__(self, key: Key) -> gmpy2.mpq:
        return gmpy2.mpq(self.numerators[key], self.denominator)

    def add(
        self, column: Column, factor: gmpy2.mpq, monomial: Exponents, budget: Budget
    ) -> list[Key]:
        """Add a term times a column, and list the terms that are new."""
        interrupts.check()
        memory.check("the minimal resolution over QQ")
        total = self.numerators
        multiplier = factor * self.denominator / column.denominator
        if multiplier.denominator != 1:
            self._widen(multiplier.denominator, budget)
        multiple = multiplier.numerator
        price = _KEY_PRICE + product_price(bits_of(multiple), column.bits())
        budget.left -= price * (len(column.numerators) + 2 * _FRACTION_PRODUCTS)
        new = []
        for (m, row), c in column.numerators.items():
            key = tuple(map(operator.add, m, monomial)), row
            if key not in total:
                total[key] = multiple * c
                new.append(key)
            elif value := total[key] + multiple * c:
                total[key] = value
            else:
                del total[key]
        return new

    def reduce(self, budget: Budget) -> None:
        """Cancel what the denominator shares with all numerators."""
        bits = self.bits()
        budget.left -= product_price(bits, bits) * (len(self.numerators) + _FRACTION_PRODUCTS)
        shared = gmpy2.gcd(self.denominator, *self.numerators.values())
        if shared != 1:
            self.denominator //= shared
            self.numerators = {key: c // shared for key, c in self.numerators.items()}

    def bits(self) -> int:
        """The length of the longest of its integers."""
        return max(map(gmpy2.bit_length, [self.denominator, *self.numerators.values()]))

    def _widen(self, factor: gmpy2.mpz, budget: Budget) -> None:
        """Multiply the denominator and all numerators by a factor."""
        budget.left -= product_price(bits_of(factor), self.bits()) * len(self.numerators)
        self.denominator *= factor
        for key in self.numerators:
            self.numerators[key] *= factor


class DividedMaps(NamedTuple):
    """The columns of map 1, 2, ...; and what is left of the budget.

    ``leads`` has, for each element of each level, the monomial in F_0 of its lead term.
    """

    maps: list[list[Column]]
    leads: list[list[Exponents]]
    budget: Budget

    def differential(self, i: int) -> Polynomials:
        leads = self.leads[i - 1]
        columns = [
            [
                (-row, over(m, leads[-row])[::-1], plain_rational(column[m, row]))
                for m, row in column.numerators
            ]
            for column in self.maps[i - 1]
        ]
        return Polynomials.from_columns(columns, len(leads), len(leads[0]))

    def constants(self, i: int) -> SparseMatrix:
        A = self.differential(i)
        A = A.where(A.exponents.sum(axis=1) == 0)
        return SparseMatrix(A.shape, A.rows, A.columns, A.coefficients)


def divided_maps(bases: Bases, frame: Frame, growth: float) -> DividedMaps | Unable:
    """All maps of a frame with all its rows, unless lifting them from primes should be quicker.

    A lift is priced as that of minimal maps with ``growth`` times the bits of the basis.
    """
    elements, lead_coefficients = bases.elements(bases.first_basis())
    numbers = elements.coefficients
    bits = max(map(bits_of, numbers.tolist())) if numbers.dtype == object and len(numbers) else 1
    primes = growth * bits / 31
    budget = Budget(primes * estimates.PRIME_OF_A_MAP * (len(frame.levels) - 1))
    if bits <= _LONG_BITS or not budget.spend(estimates.EXACT_VECTOR * len(frame)):
        return TOO_DEAR

    leads = _lead_monomials(bases, frame)
    columns = elements.to_columns()
    scales = lead_coefficients.tolist()
    first = [
        Column.of({(e[::-1], -row): gmpy2.mpq(c) / scales[j] for row, e, c in columns[j]})
        for j in frame.columns.tolist()
    ]
    maps = [first] if first else []
    for i in range(2, len(frame.levels)):
        parents = frame.levels[i].parents.tolist()
        following = _syzygies(maps[-1], leads[i - 1], leads[i], parents, budget)
        if isinstance(following, Unable):
            return following
        maps.append(following)
    return DividedMaps(maps, leads, budget)


def _lead_monomials(bases: Bases, frame: Frame) -> list[list[Exponents]]:
    """For each element of each level, the monomial in F_0 that its lead term comes down to."""
    module = bases.module
    totals = [np.zeros((len(module.degrees), len(module.weights)), dtype=np.int64)]
    for level in frame.levels[1:]:
        total = totals[-1][level.parents]
        total[:, list(frame.packing.variables)] += frame.packing.unpack(level.monomials)
        totals.append(total)
    return [list(map(tuple, total[:, ::-1].tolist())) for total in totals]


def _syzygies(
    columns: list[Column],
    leads: list[Exponents],
    multiples: list[Exponents],
    parents: list[int],
    budget: Budget,
) -> list[Column] | Unable:
    """The next map. Each of its columns divides a multiple of one of these monic columns by all."""
    in_row: dict[int, list[int]] = {}
    for k, column in enumerate(columns):
        in_row.setdefault(min(column.numerators)[1], []).append(k)
    syzygies = []
    for multiple, parent in zip(multiples, parents, strict=True):
        syzygy = {(multiple, -parent): gmpy2.mpq(1)}
        rest = Column.of({})
        pending = rest.add(columns[parent], gmpy2.mpq(1), over(multiple, leads[parent]), budget)
        heapq.heapify(pending)
        while pending:
            monomial, row = term = heapq.heappop(pending)
            if term not in rest.numerators:
                continue
            budget.left -= estimates.EXACT_VECTOR * len(in_row[row]) / 4
            k = next(k for k in in_row[row] if all(map(operator.le, leads[k], monomial)))
            factor = syzygy[monomial, -k] = -rest[term]
            for new in rest.add(columns[k], factor, over(monomial, leads[k]), budget):
                heapq.heappush(pending, new)
            if budget.left < 0:
                return TOO_DEAR
        syzygies.append(Column.of(syzygy))
    return syzygies


def over(multiple: Exponents, divisor: Exponents) -> Exponents:
    """The quotient of two monomials."""
    return tuple(map(operator.sub, multiple, divisor))


def bits_of(x: gmpy2.mpq | int) -> int:
    """The length of the numerator or of the denominator, whichever is longer."""
    return int(max(x.numerator.bit_length(), x.denominator.bit_length()))
