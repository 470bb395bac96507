"""Rational functions over GF(p), from their residues modulo random irreducible polynomials.

Over a large field these *moduli* are linear, and a residue is a value. A small field has too few
values, so its moduli have a higher degree. No bound on the degrees of the functions is known. One
is accepted once it is determined by some of the moduli, and agrees with the others.
"""

from __future__ import annotations

import functools
import itertools
import math
import operator
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arithmetic.blocks import unique_rows
from ..arithmetic.flint_library import flint
from ..arithmetic.modular import sparse_product
from ..runtime import interrupts, memory
from .univariate import Coefficients, Univariate, is_irreducible, univariate

CONFIDENCE_BITS = 42
"""A wrong function of a degree that we have met passes with probability below 2 to minus this."""

_SPARSENESS = 32
"""The field of a modulus has so many elements for each root that a function may have."""
_LEAST_DEGREE = 16
_MANY_FUNCTIONS = 30


class Moduli:
    """Distinct random irreducible polynomials, for functions of about some degree or more."""

    def __init__(self, p: int, degree: int) -> None:
        self.p = p
        self.total = 0
        """The sum of the degrees of those that were drawn."""
        self._expected = max(degree, _LEAST_DEGREE)
        self._drawn: set[Coefficients] = set()
        self._generator = random.SystemRandom()

    def _roots(self) -> int:
        return max(self._expected, self.total)

    def _degree(self) -> int:
        return next(k for k in itertools.count(1) if self.p**k >= _SPARSENESS * self._roots())

    def draw(self, count: int) -> list[Coefficients]:
        """So many moduli of one degree; or fewer, if the next would need a higher degree."""
        degree = self._degree()
        moduli: list[Coefficients] = []
        while len(moduli) < count and self._degree() == degree:
            modulus = (*(self._generator.randrange(self.p) for _ in range(degree)), 1)
            is_prime = degree == 1 or is_irreducible(univariate(modulus, self.p))
            if is_prime and modulus not in self._drawn:
                self._drawn.add(modulus)
                self.total += degree
                moduli.append(modulus)
        return moduli

    def margin(self) -> int:
        """The sum of the degrees of the moduli that must confirm a function."""
        degree = self._degree()
        return degree * math.ceil(CONFIDENCE_BITS / math.log2(self.p**degree / self._roots()))


class Residues(NamedTuple):
    """The function with the key ``keys[t]`` has the residue ``digits[t]``, constant first.

    The keys are sorted, and a function that is left out has the residue zero.
    """

    keys: np.ndarray
    digits: np.ndarray


class Functions(NamedTuple):
    """The function with the key ``keys[t]`` is ``numerators[which[t]]`` over the denominator."""

    keys: np.ndarray
    which: np.ndarray
    numerators: list[Univariate]
    denominator: Univariate

    @property
    def length(self) -> int:
        """The sum of the degrees of the moduli that determine these functions."""
        return max(map(len, self.numerators), default=0) + int(self.denominator.degree())


class Interpolation:
    """The Chinese remainder theorem for some moduli, of which a ``margin`` only confirms."""

    def __init__(self, moduli: Sequence[Coefficients], p: int, margin: int) -> None:
        self._p = p
        self._margin = margin
        polynomials = [univariate(modulus, p) for modulus in moduli]
        self._product = functools.reduce(operator.mul, polynomials)
        memory.require(40 * self._product.degree() ** 2, "the interpolation in the parameter")
        self._units = []
        """For each digit of each modulus, the polynomial in which only that digit is 1."""
        for modulus in polynomials:
            others = self._product // modulus
            inverse = (others % modulus).xgcd(modulus)[1]
            powers = range(modulus.degree())
            self._units += [others * (inverse.left_shift(j) % modulus) for j in powers]

    def functions(self, samples: Sequence[Residues], mixed: bool = False) -> Functions | None:
        """The functions with these residues, over their least common denominator.

        The result is None if the moduli are too few to confirm them. Where only the denominator is
        wanted, they may be ``mixed``: replaced by a few random combinations, without keys. Each of
        those loses a given factor of the denominator with probability at most 1/p.
        """
        keys, digits = _aligned(samples)
        enough = math.ceil((CONFIDENCE_BITS + len(self._units).bit_length()) / math.log2(self._p))
        if mixed and len(digits) > enough:
            digits = self._combinations(digits, enough)
            keys = which = keys[:0]
        else:
            digits, which = unique_rows(digits)
        # A random combination is as hard as the hardest function, and shows at once if it fails.
        combination = self._residue(self._combinations(digits, 1)[0])
        denominator = denominator_of(combination, self._product, self._margin)
        if denominator is None:
            return None
        numerators: list[Univariate] = []
        for residue in self._residues(digits):
            interrupts.check()
            numerator = residue * denominator % self._product
            factor = denominator_of(numerator, self._product, self._margin)
            if factor is None:
                return None
            if factor.degree():
                numerators = [earlier * factor for earlier in numerators]
                denominator *= factor
                numerator = numerator * factor % self._product
            numerators.append(numerator)
        return Functions(keys, which, numerators, denominator)

    def _combinations(self, digits: np.ndarray, count: int) -> np.ndarray:
        factors = np.random.default_rng().integers(self._p, size=(count, len(digits), 1))
        return np.array([(own * digits % self._p).sum(axis=0) % self._p for own in factors])

    def _residue(self, digits: np.ndarray) -> Univariate:
        """The polynomial with these digits, modulo the product of the moduli."""
        return sum(map(operator.mul, self._units, digits.tolist()))

    def _residues(self, digits: np.ndarray) -> Iterator[Univariate]:
        """The ``_residue`` of each row. For many rows it pays to make a matrix of the units."""
        if len(digits) < _MANY_FUNCTIONS:
            return map(self._residue, digits)
        rows = sparse_product(sparse.csr_matrix(digits), self._matrix, self._p).toarray()
        return (flint().nmod_poly(row.tolist(), self._p) for row in rows)

    @functools.cached_property
    def _matrix(self) -> sparse.csr_matrix:
        matrix = np.zeros((len(self._units), len(self._units)), dtype=np.int64)
        for row, unit in zip(matrix, self._units, strict=True):
            row[: len(unit)] = list(map(int, unit.coeffs()))
        return sparse.csr_matrix(matrix)


def denominator_of(residue: Univariate, modulus: Univariate, margin: int) -> Univariate | None:
    """The denominator of a fraction with this residue that leaves a margin unused, if any.

    In Euclid's algorithm, what a fraction leaves unused is the degree of the next quotient.
    """
    before = modulus
    numerator = residue
    earlier = 0 * modulus
    denominator = modulus**0
    while numerator and before.degree() - numerator.degree() <= margin:
        quotient, remainder = divmod(before, numerator)
        before, numerator = numerator, remainder
        earlier, denominator = denominator, earlier - quotient * denominator
    return None if denominator.gcd(modulus).degree() else denominator


def _aligned(samples: Sequence[Residues]) -> tuple[np.ndarray, np.ndarray]:
    """All the keys, and for each a row with its digits at all the moduli."""
    keys = samples[0].keys
    for sample in samples:
        if not np.array_equal(sample.keys, keys):
            keys = np.union1d(keys, sample.keys)
    width = sum(sample.digits.shape[1] for sample in samples)
    memory.require(48 * len(keys) * width, "the interpolation in the parameter")
    digits = np.zeros((len(keys), width), dtype=np.int64)
    start = 0
    for own_keys, own in samples:
        digits[keys.searchsorted(own_keys), start : start + own.shape[1]] = own
        start += own.shape[1]
    return keys, digits
