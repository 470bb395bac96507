"""What a result is the answer to: the field, the variables and the input."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

from ..algebra.polynomials import Polynomials
from ..version import __version__

Multidegrees = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Question:
    """The ring and the input of a computation, and the ``release`` that made it.

    ``field`` is a name, such as QQ, GF(2^3) or RR. The ``variables`` have the multidegrees
    ``variable_degrees``, and the product of a multidegree with ``heft`` is a degree.

    ``given`` is the input in words: a program, a family with its arguments, or floating-point data.
    An exact module over a polynomial ring is also kept as the cokernel of ``relations``, whose rows
    have the multidegrees ``generator_degrees``. A very large input is left out of both, and only
    its ``digest`` identifies it.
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

    @property
    def weights(self) -> list[int]:
        """The degree of each variable."""
        return [
            sum(h * c for h, c in zip(self.heft, multidegree, strict=True))
            for multidegree in self.variable_degrees
        ]
