"""The minimal resolution over QQ in exact arithmetic, for a small frame with long coefficients.

Lifting from primes pays a fixed price for each prime, and a coefficient of 10,000 digits needs
thousands. Here Schreyer's maps are found by division over QQ, and their constants are cancelled one
by one. The work is counted, and is given up once it has cost about what the primes would.
"""

from __future__ import annotations

import heapq
import operator
from dataclasses import dataclass
from typing import NamedTuple

import gmpy2
import numpy as np

from ..algebra.reduction import product_price
from ..betti.schreyer.by_kernel import KernelResolution
from ..runtime import estimates, interrupts, memory
from ..runtime.effort import Budget, OverBudget, Unable
from .packed import Packed, RationalMap

Exponents = tuple[int, ...]
"""A monomial, with the exponent of the last variable first. Of one degree, less is greater."""

Key = tuple[Exponents, int]
"""A term m e_k, as (m times the lead monomial in F_0 that e_k stands for, -k).

Keys are in Schreyer's order.
"""

_LONG_BITS = 128
"""A basis with no longer coefficient is always lifted from primes."""
_GROWTH = 14
"""A lift takes about so many times the bits of the longest coefficient of the basis.

It is 4 for points in the plane, 11 in four dimensions, and 25 in five.
"""
_FRACTION_PRODUCTS = 15
"""Bringing a fraction to lowest terms takes about as long as so many products of integers."""

_KEY_PRICE = estimates.EXACT_VECTOR / 2
"""Making the key of a term, and looking it up."""

_TOO_DEAR = OverBudget("exact arithmetic takes more effort than lifting from primes")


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
        price = _KEY_PRICE + product_price(_bits(multiple), column.bits())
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
        budget.left -= product_price(_bits(factor), self.bits()) * len(self.numerators)
        self.denominator *= factor
        for key in self.numerators:
            self.numerators[key] *= factor


class DirectMaps(NamedTuple):
    """The minimal maps, and the generators of Schreyer's resolution that stay in each module."""

    homology: list[np.ndarray]
    maps: list[RationalMap]


def direct_maps(resolution: KernelResolution, length_limit: int | None) -> DirectMaps | Unable:
    """The minimal resolution, unless lifting it from primes should be quicker."""
    frame = resolution.frame()
    elements, lead_coefficients = resolution.bases.elements(resolution.basis())
    numbers = elements.coefficients
    bits = max(map(_bits, numbers.tolist())) if numbers.dtype == object and len(numbers) else 1
    primes = _GROWTH * bits / 31
    budget = Budget(primes * estimates.PRIME_OF_A_MAP * (len(frame.levels) - 1))
    if bits <= _LONG_BITS or not budget.spend(estimates.EXACT_VECTOR * len(frame)):
        return _TOO_DEAR

    leads = _lead_monomials(resolution)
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

    staying = [set(range(len(level))) for level in leads]
    for i in reversed(range(len(maps))):
        if not _cancel_constants(maps[i], leads[i], staying[i], staying[i + 1], budget):
            return _TOO_DEAR
    homology = [np.array(sorted(staying[0]), dtype=np.int64)]
    for level, kept in list(zip(frame.levels, staying, strict=True))[1:][:length_limit]:
        if not kept:
            break
        numbers = np.array(sorted(kept))
        homology.append(numbers[np.argsort(level.degrees[numbers], kind="stable")])
    return DirectMaps(
        homology,
        [
            _packed(maps[i], leads[i], homology[i], homology[i + 1], resolution)
            for i in range(len(homology) - 1)
        ],
    )


def _lead_monomials(resolution: KernelResolution) -> list[list[Exponents]]:
    """For each element of each level, the monomial in F_0 that its lead term comes down to."""
    frame = resolution.frame()
    module = resolution.bases.module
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
        pending = rest.add(columns[parent], gmpy2.mpq(1), _over(multiple, leads[parent]), budget)
        heapq.heapify(pending)
        while pending:
            monomial, row = term = heapq.heappop(pending)
            if term not in rest.numerators:
                continue
            budget.left -= estimates.EXACT_VECTOR * len(in_row[row]) / 4
            k = next(k for k in in_row[row] if all(map(operator.le, leads[k], monomial)))
            factor = syzygy[monomial, -k] = -rest[term]
            for new in rest.add(columns[k], factor, _over(monomial, leads[k]), budget):
                heapq.heappush(pending, new)
            if budget.left < 0:
                return _TOO_DEAR
        syzygies.append(Column.of(syzygy))
    return syzygies


def _cancel_constants(
    columns: list[Column], leads: list[Exponents], rows: set[int], kept: set[int], budget: Budget
) -> bool:
    """Clear the row of each constant, and drop it and its column; False past the budget.

    ``rows`` and ``kept`` are the generators of the target and of the source that are still there.
    """
    for j in sorted(kept):
        column = columns[j]
        constants = [(m, row) for m, row in column.numerators if m == leads[-row]]
        if not constants:
            continue
        lead, row = pivot = min(constants, key=lambda term: _bits(column[term]))
        kept.remove(j)
        rows.remove(-row)
        value = column[pivot]
        for other in (columns[k] for k in kept):
            budget.left -= estimates.EXACT_TERM * len(other.numerators)
            in_row = [term for term in other.numerators if term[1] == row]
            for term in in_row:
                other.add(column, -other[term] / value, _over(term[0], lead), budget)
                if budget.left < 0:
                    return False
            if in_row:
                other.reduce(budget)
    return True


def _packed(
    columns: list[Column],
    leads: list[Exponents],
    rows: np.ndarray,
    kept: np.ndarray,
    resolution: KernelResolution,
) -> RationalMap:
    """The map between the generators that stay, sorted by column, row and monomial."""
    numbers = {-k: number for number, k in enumerate(rows.tolist())}
    terms = sorted(
        (j, numbers[row], _over(m, leads[-row]), columns[k][m, row])
        for j, k in enumerate(kept.tolist())
        for m, row in columns[k].numerators
        if row in numbers
    )
    places, targets, exponents, coefficients = zip(*terms, strict=True)
    values = np.empty(len(terms), dtype=object)
    values[:] = coefficients
    monomials = resolution.packing().pack(np.array(exponents)[:, ::-1])
    which = np.arange(len(terms))
    matrix = Packed(np.array(targets, np.int32), np.array(places, np.int32), monomials, which)
    return RationalMap(matrix, values)


def _over(multiple: Exponents, divisor: Exponents) -> Exponents:
    return tuple(map(operator.sub, multiple, divisor))


def _bits(x: gmpy2.mpq | int) -> int:
    return int(max(x.numerator.bit_length(), x.denominator.bit_length()))
