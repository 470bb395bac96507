"""From a source to a ``Module``, through Macaulay2 only if the source needs it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from m2bridge.graded import require_polynomial_ring
from m2bridge.handle import Handle
from m2bridge.session import Session
from m2bridge.sources import Source, home_of, written_out

from ..algebra.bases import Bases
from ..algebra.degrees import fitting_degrees
from ..algebra.module import Module, Multigrading
from ..algebra.polynomials import Polynomials
from ..algebra.window import Window
from ..arithmetic.fields import Field
from ..runtime.errors import InputError
from ..runtime.progress import Progress
from .backend import Macaulay2Algebra
from .schreyer import Macaulay2Resolution

_DEGREE_BOUND = 1 << 31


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


def over_a_polynomial_ring(backend: Macaulay2Algebra, what: str) -> Module:
    module = module_of(backend)
    if module is None:
        raise InputError("Macaulay2 does not resolve over RR or CC; expected an exact field")
    if module.is_over_quotient or module.has_parameters:
        require_polynomial_ring(backend.handle, what)
    return module


def module_of(backend: Macaulay2Algebra) -> Module | None:
    """None over RR and CC. Macaulay2 is not started if the source has the terms as they stand."""
    return _as_written(backend.source) or module_in_macaulay2(backend)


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


def _as_written(source: Source) -> Module | None:
    """None if Macaulay2 has something to do: add like terms, find a grading, or refuse."""
    data = written_out(source)
    if data is None:
        return None
    heft = _evident_heft(data.variables) if data.heft is None else list(data.heft)
    if heft is None:
        return None
    columns = [[term for term in column if term[2]] for column in data.columns]
    if any(len({term[:2] for term in column}) < len(column) for column in columns):
        return None
    variables, given = np.array(data.variables), [row for row in data.rows if row is not None]
    matrix = Polynomials.from_columns([*filter(None, columns)], len(data.rows), len(variables))
    try:
        rows, sources = fitting_degrees(
            [matrix], len(data.rows), data.variables, heft, given or None
        )
    except InputError:
        return None
    if (sources @ heft >= _DEGREE_BOUND).any():
        return None
    return Module(
        Field(data.characteristic, tuple(data.modulus))._at(home_of(source)),
        tuple((variables @ heft).tolist()),
        tuple((rows @ heft).tolist()),
        matrix,
        None if heft == [1] else Multigrading(heft, variables.tolist(), rows.tolist()),
    )


def _evident_heft(variables: Sequence[Sequence[int]]) -> list[int] | None:
    """The heft vector that Macaulay2 would take, in the two cases where it does not search."""
    degrees = np.array(variables)
    if (degrees[:, 0] > 0).all():
        return [1] + [0] * (degrees.shape[1] - 1)
    are_units = (degrees >= 0).all() and (degrees.sum(axis=1) == 1).all()
    return [1] * degrees.shape[1] if are_units and degrees.any(axis=0).all() else None
