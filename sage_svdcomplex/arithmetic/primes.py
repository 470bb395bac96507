"""Random primes, large enough that the input at hand cannot make most of them unlucky.

A prime is *unlucky* for a matrix over QQ if the rank drops modulo it. Then it divides a certain
nonzero integer, a minor. The *height* of an input is the number of bits in all its coefficients
together, and an integer of that many bits has at most height / 20 prime factors of 21 bits.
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


def random_prime(bits: int) -> int:
    """Each prime of this size is equally likely. No seed applies: no input can foresee it."""
    generator = random.SystemRandom()
    while not gmpy2.is_prime(number := generator.randrange(1 << bits - 1, 1 << bits) | 1):
        pass
    return number


def modulo_random_primes(
    reduce: Callable[[Field], T], height: float, first_bits: int = FIRST_BITS
) -> Callable[[int], T]:
    """Reductions of something over QQ, by number: each modulo another prime at which it exists.

    ``reduce`` raises ``InputError`` at any other prime. All but number 0 are fit to confirm.
    """
    used: set[int] = set()

    @functools.cache
    def reduction(number: int) -> T:
        least = confirming_bits(height) if number else first_bits
        for bits in [least, *(bits for bits in _HEIGHTS if bits > least)]:
            for prime in (random_prime(bits) for _ in range(_DRAWS)):
                if prime not in used:
                    used.add(prime)
                    try:
                        return reduce(Field(prime))
                    except InputError:
                        continue
        raise InputError("the denominators are divisible by every prime that was drawn")

    return reduction


def descending_primes(bits: int) -> Iterator[int]:
    """The primes of this size from the greatest, for work that is a proof whatever the primes."""
    return filter(gmpy2.is_prime, range((1 << bits) - 1, 1 << bits - 1, -2))


def fresh_primes(low: int, high: int) -> Iterator[int]:
    """Distinct random primes in a range. They end when it seems to have no more."""
    generator, used, misses = random.SystemRandom(), set(), 0
    while misses < 20 * _DRAWS:
        prime = int(gmpy2.next_prime(generator.randrange(low, high)))
        if prime < high and prime not in used:
            used.add(prime)
            misses = 0
            yield prime
        else:
            misses += 1


def prime_avoiding(numbers: Sequence[int], least_bits: int) -> int:
    """A random prime that divides none of the numbers. It is longer if most short ones do."""
    for bits in [least_bits, *(bits for bits in _HEIGHTS if bits > least_bits)]:
        for prime in (random_prime(bits) for _ in range(_DRAWS)):
            if all(number % prime for number in numbers):
                return prime
    raise InputError("the denominators are divisible by every prime that was drawn")
