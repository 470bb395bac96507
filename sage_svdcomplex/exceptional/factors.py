"""Factoring within a counted effort. What is not factored is kept."""

from __future__ import annotations

import functools
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field

import gmpy2

from ..arithmetic.flint_library import flint
from ..runtime import estimates, interrupts
from ..runtime.effort import Budget
from ..runtime.errors import SVDComplexError

_SMALL = 1 << 15

_LEVELS = 24, 32, 40, 48, 56, 64, 72
"""FLINT's elliptic curves find half the primes of so many bits, and nearly all with 8 fewer."""
_LEVEL_GROWTH = 4.7
_SIEVE_BITS = 10
"""The quadratic sieve takes twice as long for every so many bits."""
_PRIME_BITS = 512
"""A longer number is not proved to be prime, and so stays unfactored."""
_BRIEF = 0.15
"""A search of less effort than this is over before another process would have started."""

_SEARCH = """
import sys
bits, sys.path[:] = int(sys.argv[1]), sys.argv[2:]
import flint
whole = flint.fmpz(int(input(), 16))
for part, _ in whole.factor_smooth(bits, 0) if bits else whole.factor():
    print(hex(int(part)))
"""


def without(number: int, other: int) -> int:
    """The greatest divisor of a nonzero number that has no prime in common with another.

    >>> without(-360, 6)
    5
    """
    rest = abs(gmpy2.mpz(number))
    common = gmpy2.gcd(rest, other)
    while common > 1:
        rest //= common
        common = gmpy2.gcd(rest, common * common)
    return int(rest)


@functools.cache
def _small_primes() -> int:
    return int(gmpy2.primorial(_SMALL))


def small_factors(number: int) -> tuple[list[int], int]:
    """The prime factors below 2^15, and what is left without them."""
    smooth = gmpy2.gcd(number, _small_primes())
    return sorted(int(p) for p, _ in flint().fmpz(int(smooth)).factor()), without(number, smooth)


@dataclass
class Factors:
    """A set of primes: those in ``primes``, and those that divide a key of ``unfactored``.

    >>> factors = Factors.of([12, (2**31 - 1) * (2**61 - 1) ** 2, 5 * (2**31 - 1)])
    >>> sorted(factors.primes), factors.unfactored
    ([2, 3, 5, 2147483647, 2305843009213693951], {})

    All these numbers are coprime. Each unfactored one has the count of the levels that were tried
    on it.
    """

    primes: set[int] = field(default_factory=set)
    unfactored: dict[int, int] = field(default_factory=dict)

    @classmethod
    def of(cls, numbers: Iterable[int]) -> Factors:
        factors = cls()
        for number in sorted(numbers):
            factors.add(number)
        return factors

    def hard(self) -> set[int]:
        """The numbers that are worth a search in other coordinates."""
        return set(self.unfactored)

    def add(self, number: int) -> None:
        """Take in the primes of a nonzero integer."""
        small, rest = small_factors(number)
        self.primes.update(small)
        self._add(rest, 0)

    def shared_with(self, numbers: Iterable[int]) -> Factors:
        """The primes that also divide one of these numbers."""
        listed = list(numbers)
        shared = Factors({p for p in self.primes if any(number % p == 0 for number in listed)})
        for own, tried in self.unfactored.items():
            for number in listed:
                shared._add(int(gmpy2.gcd(own, number)), tried)
        return shared

    def include(self, other: Factors) -> None:
        """Take in the primes of another set."""
        for prime in other.primes:
            self._add(prime, 0)
        for number, tried in other.unfactored.items():
            self._add(number, tried)

    def split(self, budget: Budget) -> None:
        """Look for factors, always with the cheapest search that has not been made."""
        while self.unfactored:
            effort, is_sieved, number = min(map(self._next_search, self.unfactored))
            if not budget.spend(effort):
                return
            interrupts.check()
            tried = self.unfactored.pop(number)
            search = _parts if effort < _BRIEF else _parts_from_another_process
            for part in search(number, 0 if is_sieved else _LEVELS[tried]):
                self._add(part, tried + 1)

    def _next_search(self, number: int) -> tuple[float, bool, int]:
        """The effort of the next search, whether it is the all-finding sieve, and the number."""
        bits = max(number.bit_length(), 128)
        tried = self.unfactored[number]
        curves = estimates.CURVES * _LEVEL_GROWTH**tried * (bits / 512) ** 1.6
        sieve = estimates.SIEVE * 2 ** min((bits - 160) / _SIEVE_BITS, 100)
        is_sieved = sieve < _LEVEL_GROWTH * curves or tried >= len(_LEVELS)
        return sieve if is_sieved else curves, is_sieved, number

    def _add(self, number: int, tried: int) -> None:
        """Take in a number. Two that have a common factor split each other."""
        todo = [number]
        while todo:
            number = _root(without(todo.pop(), math.prod(self.primes)))
            other = next((n for n in self.unfactored if gmpy2.gcd(n, number) > 1), None)
            if other is not None and other != number:
                del self.unfactored[other]
                common = int(gmpy2.gcd(other, number))
                todo += [other // common, number // common, common]
            elif number.bit_length() <= _PRIME_BITS and flint().fmpz(number).is_prime():
                self.primes.add(number)
            elif number > 1:
                self.unfactored.setdefault(number, tried)


def _parts(number: int, bits: int) -> list[int]:
    """The primes of up to about so many bits, and the rest of the number. For 0, all its primes."""
    whole = flint().fmpz(number)
    return [int(part) for part, _ in (whole.factor_smooth(bits, 0) if bits else whole.factor())]


def _parts_from_another_process(number: int, bits: int) -> list[int]:
    """``_parts``, where Ctrl-C can end it. FLINT neither watches a flag nor lets Python run."""
    command = [sys.executable, "-I", "-c", _SEARCH, str(bits), *map(os.path.abspath, sys.path)]
    # The sieve keeps its relations in a file of the current folder.
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            command, input=hex(number), capture_output=True, text=True, cwd=folder
        )
    if done.returncode:
        raise SVDComplexError(f"factoring ended with code {done.returncode}: {done.stderr[-300:]}")
    return [int(part, 16) for part in done.stdout.split()]


def _root(number: int) -> int:
    """The least integer of which it is a power."""
    exponent = 2
    while number > 1 and gmpy2.is_power(number):
        root, is_exact = gmpy2.iroot(number, exponent)
        number, exponent = (int(root), exponent) if is_exact else (number, exponent + 1)
    return number
