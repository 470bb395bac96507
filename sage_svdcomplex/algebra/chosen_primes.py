"""The primes modulo which one attempt at a module over QQ works."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from ..arithmetic.primes import FIRST_BITS, confirming_bits, height_of, prime_avoiding
from ..runtime.effort import Unable, first_lucky
from ..runtime.errors import UndecidedRankError
from .module import Module

T = TypeVar("T")

_DRAWS = 6
_LONGEST_BITS = 30
"""Our kernels take no longer primes."""


@dataclass(frozen=True, eq=False)
class Primes:
    """Distinct random primes that divide none of the ``denominators``; ``primes[0]`` is the first.

    The sequence begins with the ``given`` ones. Each of the others is drawn when it is first read,
    and never changes: an attempt that meets an unlucky prime is given up with all its primes.
    The first has ``first_bits``, and the later ones are long enough to confirm a rank for
    coefficients of this ``height``, if any that our kernels take is.

    >>> primes = Primes(height=10, denominators=frozenset(), given=(101,))
    >>> primes[0], primes[1].bit_length(), primes[1] == primes[1]
    (101, 22, True)
    """

    height: float
    denominators: frozenset[int]
    given: tuple[int, ...] = ()
    first_bits: int = FIRST_BITS
    _drawn: list[int] = field(default_factory=list, init=False, repr=False)

    @classmethod
    def for_module(cls, module: Module, given: tuple[int, ...] = ()) -> Primes:
        """Primes at which the presentation of a module can be reduced."""
        if module.characteristic:
            return cls(0, frozenset(), given)
        coefficients = module.presentation.coefficients
        fractions = coefficients.tolist() if coefficients.dtype == object else []
        return cls(height_of(coefficients), frozenset(c.denominator for c in fractions), given)

    def drawn_again(self) -> Primes:
        """A new choice, for when this one was unlucky. Its first prime is as long as the others."""
        return Primes(self.height, self.denominators, first_bits=self.confirming_bits)

    @property
    def confirming_bits(self) -> int:
        """The size of each prime after the first."""
        return min(confirming_bits(self.height), _LONGEST_BITS)

    @property
    def can_confirm(self) -> bool:
        """False if the coefficients are so long that too many of these primes could be unlucky."""
        return confirming_bits(self.height) <= _LONGEST_BITS

    def __getitem__(self, number: int) -> int:
        while len(known := [*self.given, *self._drawn]) <= number:
            bits = self.confirming_bits if known else self.first_bits
            self._drawn.append(prime_avoiding([*self.denominators, *known], bits))
        return known[number]


def draws(*modules: Module) -> Iterator[Primes]:
    """The choices of primes for some modules that are tried in turn, while they are unlucky."""
    of_each = [Primes.for_module(module) for module in modules]
    denominators = frozenset().union(*(own.denominators for own in of_each))
    primes = Primes(max(own.height for own in of_each), denominators)
    for _ in range(_DRAWS):
        yield primes
        primes = primes.drawn_again()


def at_lucky_primes(attempt: Callable[[Primes], T], *modules: Module) -> T:
    """The result of an attempt at the first of the ``draws`` at which it is not ``Unlucky``."""
    found = first_lucky(attempt, draws(*modules))
    if isinstance(found, Unable):
        raise UndecidedRankError(f"{_DRAWS} random primes in a row were unlucky")
    return found
