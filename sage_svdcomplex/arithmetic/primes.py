"""Random primes, large enough that the input at hand cannot make most of them unlucky.

A prime is *unlucky* for a matrix over QQ if the rank drops modulo it. Then it divides a certain
nonzero integer, a minor. The *height* of an input is the number of bits in all its coefficients
together, and an integer of that many bits has at most height / 20 prime factors of 21 bits.

Every random prime comes from ``_uniform_prime``. Work that is a proof whatever its primes are takes
``descending_primes``, so that it repeats exactly.
"""

from __future__ import annotations

import functools
import random
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import gmpy2
import numpy as np

from ..runtime.errors import InputError
from .fields import Field

T = TypeVar("T")

FIRST_BITS = 21
"""The size of the first prime. Its ranks are lower bounds, whether it is lucky or not."""

# For each size of prime, the height up to which at most one in twenty can divide such an integer.
# Work is fastest up to 22 bits, half as fast up to 30, and many times slower beyond.
_HEIGHTS = {22: 1 << 17, 30: 1 << 25, 62: float("inf")}

_DRAWS = 10
"""So many primes of one size are tried before longer ones."""

_MOST_REPEATS = 200
"""A range counts as used up after so many draws in a row that gave no new prime."""


def height_of(values: np.ndarray) -> float:
    """The bits of some nonzero integers or fractions together; 1 and -1 have none."""
    if values.dtype != object:
        return float(np.log2(abs(values.astype(float))).sum())
    return sum(x.numerator.bit_length() + x.denominator.bit_length() - 2 for x in values.tolist())


def confirming_bits(height: float) -> int:
    """The size of the primes that confirm a rank.

    >>> confirming_bits(100), confirming_bits(2e6)
    (22, 30)
    """
    return next(bits for bits, limit in _HEIGHTS.items() if height <= limit)


def _uniform_prime(low: int, high: int) -> int:
    """An odd prime in a range that has one. All are equally likely, and no seed applies."""
    generator = random.SystemRandom()
    while True:
        number = generator.randrange(low | 1, high, 2)
        if gmpy2.is_prime(number):
            return number


def random_prime(bits: int) -> int:
    """A prime of this size, which no input can foresee."""
    return _uniform_prime(1 << bits - 1, 1 << bits)


def fresh_primes(low: int, high: int) -> Iterator[int]:
    """Distinct random primes in a range that has some. They end when it seems to have no more."""
    used = set()
    repeats = 0
    while repeats < _MOST_REPEATS:
        prime = _uniform_prime(low, high)
        if prime in used:
            repeats += 1
        else:
            used.add(prime)
            repeats = 0
            yield prime


def _first_that_serves(use: Callable[[int], T | None], least_bits: int) -> T:
    """What ``use`` makes of the first random prime for which it does not return None.

    After a few failures the primes get longer, since the input may rule out most short ones.
    """
    for bits in [least_bits, *(bits for bits in _HEIGHTS if bits > least_bits)]:
        for _ in range(_DRAWS):
            result = use(random_prime(bits))
            if result is not None:
                return result
    raise InputError("the denominators are divisible by every prime that was drawn")


def prime_avoiding(numbers: Sequence[int], least_bits: int) -> int:
    """A random prime that divides none of the numbers. It is longer if most short ones do."""
    return _first_that_serves(lambda p: p if all(n % p for n in numbers) else None, least_bits)


def modulo_random_primes(
    reduce: Callable[[Field], T], height: float, first_bits: int = FIRST_BITS
) -> Callable[[int], T]:
    """Reductions of something over QQ, by number: each modulo another prime at which it exists.

    ``reduce`` raises ``InputError`` at any other prime. All but number 0 are fit to confirm.
    """
    used: set[int] = set()

    def modulo_if_new(prime: int) -> T | None:
        if prime in used:
            return None
        used.add(prime)
        try:
            return reduce(Field(prime))
        except InputError:
            return None

    @functools.cache
    def reduction(number: int) -> T:
        return _first_that_serves(modulo_if_new, confirming_bits(height) if number else first_bits)

    return reduction


def descending_primes(bits: int) -> Iterator[int]:
    """The primes of this size, from the greatest."""
    return filter(gmpy2.is_prime, range((1 << bits) - 1, 1 << bits - 1, -2))
