"""The sources that are subquotients, read as generators and relations and not as a presentation."""

from __future__ import annotations

from m2bridge.written import has_generators

from ..algebra.subquotient import Subquotient
from .arrays import graded_source
from .modules import KnownSubquotient, Macaulay2Backend, module_in_macaulay2


def subquotient_of(backend: Macaulay2Backend) -> Subquotient | None:
    """The backend's module, if it is a subquotient with some generator and has no presentation.

    Of a program, the part "columns" must have been asked for.
    """
    if isinstance(backend, KnownSubquotient):
        return backend.subquotient
    if backend.handle.has_part() and (count := backend.facts()["spanning"]):
        quotient = module_in_macaulay2(backend)
        return None if quotient is None else Subquotient(quotient, count)
    if backend.handle.has_built_its_source or not has_generators(backend.source):
        return None
    found = graded_source(backend)
    subquotient = found and found.subquotient()[0]
    return subquotient if subquotient and subquotient.count else None
