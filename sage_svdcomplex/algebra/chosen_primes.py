"""The primes modulo which one attempt at a module over QQ works."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..arithmetic.primes import FIRST_BITS, confirming_bits, height_of, prime_avoiding
from .module import Module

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
