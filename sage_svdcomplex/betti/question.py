"""What a result is the answer to: the field, the variables and the input."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

from ..algebra.polynomials import Polynomials
from ..algebra.window import Window
from ..version import __version__

Multidegrees = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Question:
    """The ring and the input of a computation, and the ``release`` that made it.

    ``field`` is a name, such as QQ, GF(2^3) or RR. The ``variables`` have the multidegrees
    ``variable_degrees``, and the product of a multidegree with ``heft`` is a degree.

    ``given`` is the input in words: a program, a family with its arguments, or floating-point data.
    A module over QQ or a finite field is also kept as the cokernel of ``relations``, whose rows
    have the multidegrees ``generator_degrees``. A very large input is left out of both, and only
    its ``digest`` identifies it. If only the field is known, ``heft`` is empty.
    """

    field: str
    characteristic: int
    variables: tuple[str, ...]
    variable_degrees: Multidegrees
    heft: tuple[int, ...]
    given: str
    digest: str
    generator_degrees: Multidegrees | None = None
    relations: Polynomials | None = dataclasses.field(default=None, compare=False, repr=False)
    release: str = __version__
    modulus: tuple[int, ...] = ()
    """The polynomial that defines GF(p^k)."""
    is_over_quotient: bool = False
    """Whether the ring has relations, as an exterior algebra has too."""
    skew: tuple[int, ...] = ()
    """The numbers of the variables that anticommute."""
    ring_relations: Polynomials | None = dataclasses.field(default=None, compare=False, repr=False)
    """The row that the ring is divided by, if the ``relations`` are kept."""
    is_nonminimal: bool = False
    """Whether the sizes of a complex were asked for, and not the Betti numbers of the module."""
    spanning: int = 0
    """If it is not 0, the module is what so many first ``relations`` span modulo the others."""

    @property
    def weights(self) -> list[int]:
        """The degree of each variable."""
        return list(map(self.degree, self.variable_degrees))

    def degree(self, multidegree: tuple[int, ...]) -> int:
        return sum(h * c for h, c in zip(self.heft, multidegree, strict=True))


@dataclass(frozen=True)
class StrandOrigin:
    """The resolution that a constant strand of some ``degree`` was taken from.

    It was computed in a ``window``, where it has strands in the ``degrees``. If it ``is_lifted``,
    its constants come from primes, and were confirmed modulo one more.
    """

    degree: int
    degrees: tuple[int, ...]
    window: Window
    is_lifted: bool
    question: Question
