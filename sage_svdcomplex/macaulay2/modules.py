"""From a source to a ``Module``, through Macaulay2 only if the source needs it."""

from __future__ import annotations

import functools
from dataclasses import dataclass

from m2bridge.graded import require_polynomial_ring
from m2bridge.handle import Handle
from m2bridge.session import Session
from m2bridge.sources import Source, home_of

from ..algebra.bases import Bases
from ..algebra.module import Module, Multigrading
from ..algebra.polynomials import Polynomials
from ..algebra.subquotient import Subquotient
from ..algebra.window import Window
from ..arithmetic.fields import Field
from ..runtime.errors import InputError
from ..runtime.progress import Progress
from .arrays import groebner_basis, module_from_arrays, source_of
from .backend import Macaulay2Algebra
from .schreyer import Macaulay2Resolution


@dataclass(frozen=True)
class Macaulay2Backend(Macaulay2Algebra):
    """Macaulay2's algebra, with its nonminimal resolutions: all that the routes ask of it."""

    @classmethod
    def of(
        cls, source: Source, session: Session | None = None, takes_integers: bool = False
    ) -> Macaulay2Backend:
        return cls(Handle(source, session, takes_integers))

    def resolution(
        self, bases: Bases, window: Window, by_engine: bool, progress: Progress
    ) -> Macaulay2Resolution:
        """The Schreyer resolution: by the engine if that is wanted and able, else interpreted."""
        return Macaulay2Resolution(bases, window, by_engine, progress)


@dataclass(frozen=True)
class KnownModule(Macaulay2Backend):
    """The backend of a module that came in arrays. Macaulay2 gets it only when asked about it."""

    module: Module

    @classmethod
    def of_module(cls, module: Module, session: Session | None = None) -> KnownModule:
        handle = Handle(Source("a cokernel", "in arrays", ()), session)
        handle.stand_in(functools.partial(source_of, module))
        return cls(handle, module)

    def holding(self, module: Module) -> KnownModule:
        return self.of_module(module, self.session)


@dataclass(frozen=True)
class KnownSubquotient(Macaulay2Backend):
    """The backend of a subquotient that came in arrays. It is presented only if that is needed."""

    subquotient: Subquotient

    @classmethod
    def of_subquotient(cls, subquotient: Subquotient) -> KnownSubquotient:
        backend = cls(Handle(Source("a subquotient", "in arrays", ())), subquotient)
        backend.handle.stand_in(lambda: source_of(backend.module))
        return backend

    @functools.cached_property
    def module(self) -> Module:
        return self.subquotient.presented(functools.partial(groebner_basis, self.session))

    def holding(self, module: Module) -> KnownModule:  # type: ignore[override]
        return KnownModule.of_module(module, self.session)


def over_a_polynomial_ring(backend: Macaulay2Algebra, what: str) -> Module:
    module = module_of(backend)
    if module is None:
        raise InputError("Macaulay2 does not resolve over RR or CC; expected an exact field")
    if module.is_over_quotient or module.has_parameters:
        require_polynomial_ring(backend.handle, what)
    return module


def module_of(backend: Macaulay2Algebra) -> Module | None:
    """None over RR and CC. Only a program or another ring needs Macaulay2."""
    if isinstance(backend, (KnownModule, KnownSubquotient)):
        return backend.module
    return module_from_arrays(backend) or module_in_macaulay2(backend)


def module_in_macaulay2(backend: Macaulay2Algebra) -> Module | None:
    facts = backend.facts()
    if facts["precision"] is not None:
        return None
    weights, degrees = tuple(facts["weights"]), tuple(facts["degrees"])
    unknown = Polynomials.from_columns([], len(degrees), len(weights))
    relations = None
    if facts["is_quotient"]:
        relations = unknown if facts["has_parameters"] else backend.ring_relations()
    modulus = facts["modulus"] if facts["modulus"][2:] else ()
    numbers = facts.get("generator_numbers")
    return Module(
        Field(int(facts["characteristic"]), modulus)._at(home_of(backend.source)),
        weights,
        degrees,
        unknown if facts["has_parameters"] else backend.presentation(),
        Multigrading(*facts["grading"]) if facts["grading"] else None,
        relations,
        tuple(facts["skew"]),
        facts["has_parameters"],
        Window(facts.get("LengthLimit"), row_limit=facts.get("DegreeLimit")),
        None if numbers is None else tuple(numbers),
    )
