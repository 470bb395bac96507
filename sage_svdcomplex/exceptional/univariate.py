"""Polynomials in a parameter over QQ or GF(p), as tuples and in FLINT; and their factors."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..arithmetic.exact import number_text
from ..arithmetic.flint_library import flint
from ..runtime.effort import Budget

Coefficients = tuple[int, ...]
"""A polynomial up to a constant factor, constant first: coprime integers of which the last is
positive, or residues of which the last is 1."""

Univariate = Any
"""A polynomial of python-flint, which ships no types: ``fmpq_poly`` or ``nmod_poly``."""

_EASY_DEGREE = 8
"""The table at a root of higher degree over GF(p) takes more than a search in other coordinates."""


def univariate(coefficients: Sequence[int | Fraction], p: int) -> Univariate:
    """The polynomial with these coefficients, constant first: over QQ for p = 0, or modulo p."""
    library = flint()
    if p:
        return library.nmod_poly([int(c) % p for c in coefficients], p)
    return library.fmpq_poly(
        [library.fmpq(int(c.numerator), int(c.denominator)) for c in coefficients]
    )


def normalised(f: Univariate) -> Coefficients:
    """The tuple that stands for a nonzero polynomial.

    >>> normalised(univariate([1, Fraction(-2, 3)], 0)), normalised(univariate([1, 2], 5))
    ((-3, 2), (3, 1))
    """
    monic = f / f.leading_coefficient()
    return tuple(map(int, (monic.numer() if hasattr(monic, "numer") else monic).coeffs()))


def product_of(polynomials: Iterable[Coefficients], p: int) -> Coefficients:
    return normalised(math.prod((univariate(f, p) for f in polynomials), start=univariate([1], p)))


def common_factor(polynomials: Iterable[Univariate]) -> Univariate:
    """A greatest common divisor of some nonzero polynomials."""
    common, *others = sorted(polynomials, key=len)
    for f in others:
        if not common.degree():
            break
        common = common.gcd(f)
    return common


def prime_to(f: Univariate, other: Univariate) -> Univariate:
    """The greatest divisor of a nonzero polynomial that has no factor in common with another."""
    common = f.gcd(other)
    while common.degree():
        f //= common
        common = f.gcd(common * common)
    return f


def radical(f: Univariate) -> Univariate:
    """The product of the distinct irreducible factors of a nonzero polynomial."""
    return math.prod((factor for factor, _ in f.factor_squarefree()[1]), start=f**0)


def irreducibles(p: int) -> Iterator[Coefficients]:
    """The irreducible polynomials modulo p, by degree. For p = 0: c - 1, c - 2, and so on."""
    number = p
    while True:
        if not p:
            yield -(number + 1), 1
        else:
            digits = [number // p**j % p for j in range(number.bit_length()) if p**j <= number]
            if digits[-1] == 1 and is_irreducible(univariate(digits, p)):
                yield tuple(digits)
        number += 1


def is_irreducible(f: Univariate) -> bool:
    return [factor.degree() for factor, _ in f.factor()[1]] == [f.degree()]


def linear_factor(f: Coefficients, p: int) -> Coefficients | None:
    """One of the linear factors of a polynomial of degree at least 2 modulo p, if it has any.

    >>> linear_factor((0, 1, 0, 1), 7), linear_factor((1, 0, 1), 7)
    ((0, 1), None)
    """
    reduced = univariate(f, p)
    c = univariate([0, 1], p)
    factors = reduced.gcd(c.pow_mod(p, reduced) - c).factor()[1]
    return normalised(factors[0][0]) if factors else None


def text_of(f: Coefficients, name: str) -> str:
    """A polynomial as Macaulay2 and Sage read it.

    >>> text_of((-20, 4, 1), "c")
    'c^2 + 4*c - 20'
    """
    text = ""
    for power, coefficient in reversed(list(enumerate(f))):
        factors = [] if abs(coefficient) == 1 and power else [number_text(abs(coefficient))]
        if power:
            factors.append(name if power == 1 else f"{name}^{power}")
        if coefficient:
            text += f" {'-' if coefficient < 0 else '+'} {'*'.join(factors)}"
    return text.removeprefix(" + ")


@dataclass
class Irreducibles:
    """The methods of ``search.Candidates`` for k[c], where everything can be factored.

    >>> sorted(Irreducibles.of([(-1, 0, 0, 0, 1)], 0).primes)
    [(-1, 1), (1, 0, 1), (1, 1)]
    """

    characteristic: int
    primes: set[Coefficients]
    unfactored: set[Coefficients] = field(default_factory=set)

    @classmethod
    def of(cls, polynomials: Iterable[Coefficients], p: int) -> Irreducibles:
        factors = (factor for f in polynomials for factor, _ in univariate(f, p).factor()[1])
        return cls(p, set(map(normalised, factors)))

    def hard(self) -> set[Coefficients]:
        """Over QQ none is, since a polynomial of any degree has a root modulo many primes."""
        return {f for f in self.primes if self.characteristic and len(f) - 1 > _EASY_DEGREE}

    def split(self, budget: Budget) -> None:
        """Nothing is left to factor."""

    def shared_with(self, numbers: Iterable[Coefficients]) -> Irreducibles:
        p = self.characteristic
        return Irreducibles(p, self.primes & Irreducibles.of(numbers, p).primes)

    def include(self, other: Irreducibles) -> None:
        self.primes |= other.primes
