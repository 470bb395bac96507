"""The sources whose matrices are known without Macaulay2."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .families import as_cokernel
from .sources import Source, Term


class WrittenOut(NamedTuple):
    """What some ``generators`` span modulo some ``relations``; for None, the cokernel of those.

    The ring is a polynomial ring. Its ``variables`` and the ``rows`` have multidegrees. Those of
    the rows are None if they are left open, and so is the ``heft`` vector.
    """

    characteristic: int
    modulus: Sequence[int]
    variables: Sequence[Sequence[int]]
    rows: Sequence[Sequence[int] | None]
    relations: Sequence[Sequence[Term]]
    generators: Sequence[Sequence[Term]] | None = None
    heft: Sequence[int] | None = None


def written_out(source: Source) -> WrittenOut | None:
    """The matrices of a source, before any ``new_degrees``; None if they must be computed."""
    source = as_cokernel(source)
    if source._handler == "presentation":
        p, modulus, weights, shifts, columns = source._arguments
        return WrittenOut(p, modulus, [[w] for w in weights], [[d] for d in shifts], columns)
    if source._handler == "subquotient":
        p, variables, heft, rows, relations, generators = source._arguments
        return WrittenOut(p, (), variables, rows, relations, generators, heft)
    if source._handler != "presentation over a ring":
        return None
    p, modulus, parameters, _, variables, skew, quotient, rows, columns, count = source._arguments
    if parameters or skew or quotient:
        return None
    if count is None:
        return WrittenOut(p, modulus, variables, rows, columns)
    return WrittenOut(p, modulus, variables, rows, columns[count:], columns[:count])


def has_generators(source: Source) -> bool:
    """Whether a source is written out as generators and relations, and not as a cokernel."""
    takes_generators = source._handler in ("subquotient", "presentation over a ring")
    return takes_generators and source._arguments[-1] is not None


def new_degrees(source: Source) -> Sequence[Sequence[int]] | None:
    """The multidegrees that ``graded_by`` has given to the variables, if any."""
    return source._degrees


def is_program(source: Source) -> bool:
    return source._handler == "program"


def field_of(source: Source) -> tuple[int, Sequence[int]]:
    """The characteristic and the modulus of the ideal of some points, or of an apolar ideal."""
    p, _, *rest = source._arguments
    return p, rest[0] if source._handler == "points" and rest else ()
