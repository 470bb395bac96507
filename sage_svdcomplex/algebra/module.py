"""A graded module as plain data."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from m2bridge.backend import Backend
from m2bridge.sources import Source, home_of, written_out

from ..arithmetic.exact import number_text
from ..arithmetic.fields import Field
from ..runtime.errors import InputError
from .degrees import fitting_degrees
from .polynomials import Polynomials
from .window import Window

_DEGREE_BOUND = 1 << 31


class Multigrading(NamedTuple):
    """The ring's own grading. A multidegree times ``heft`` is a degree."""

    heft: list[int]
    variables: list[list[int]]
    generators: list[list[int]]


class Spelling(NamedTuple):
    """Another way to write a module: its variable k is the user's ``order[k]``; () for the same.

    The user's variables in ``zero`` are set to zero. They are a regular sequence if they are in no
    lead term through the degree ``regular_through``.
    """

    order: tuple[int, ...] = ()
    zero: tuple[int, ...] = ()
    regular_through: int | None = None

    def fits(self, variables: int) -> bool:
        is_cut_rightly = isinstance(self.regular_through, int) and {*self.zero} <= {*self.order}
        is_order = sorted(self.order) in ([], list(range(variables)))
        return is_order and (is_cut_rightly or self[1:] == ((), None))


@dataclass(frozen=True, eq=False)
class Module:
    """The cokernel of ``presentation``, a homogeneous matrix with no zero column.

    The variables have the degrees ``weights``, and the rows ``degrees``; ``multigrading`` is given
    if the ring's own grading tells more. The ring is a polynomial ring, unless some variables are
    ``skew`` or it has ``ring_relations``. If the field ``has_parameters``, then ``field`` is the
    one under them, and only Macaulay2 has the terms of the two matrices.
    """

    field: Field
    weights: tuple[int, ...]
    degrees: tuple[int, ...]
    presentation: Polynomials
    multigrading: Multigrading | None = None
    ring_relations: Polynomials | None = None
    skew: tuple[int, ...] = ()
    has_parameters: bool = False
    limits: Window = Window()  # noqa: RUF009
    """Those of a call such as ``res(I, LengthLimit => 3)`` that ended its program."""
    generator_numbers: tuple[int | None, ...] | None = None
    """For a submodule, which of the user's generators each row is; None for a part of one."""

    @property
    def characteristic(self) -> int:
        return self.field.characteristic

    @property
    def grading(self) -> Multigrading:
        """The ring's own, even if that is only the degree."""
        return self.multigrading or Multigrading(
            [1], [[w] for w in self.weights], [[d] for d in self.degrees]
        )

    @property
    def is_over_quotient(self) -> bool:
        """Whether the ring has relations, as an exterior algebra has too."""
        return self.ring_relations is not None or bool(self.skew)

    @functools.cached_property
    def column_degrees(self) -> list[int]:
        return list(self.degrees_of(self.presentation.first_terms()).tolist())

    def degrees_of(self, matrix: Polynomials) -> np.ndarray:
        """Those of the terms of a matrix that has a row for each generator."""
        return matrix.degrees(self.weights, self.degrees)

    def through(self, matrix: Polynomials, degree: int | None) -> Polynomials:
        """The terms of such a matrix up to a degree; all of them for None."""
        return matrix if degree is None else matrix.where(self.degrees_of(matrix) <= degree)

    def levels_within(self, window: Window) -> int | None:
        """How many maps of a resolution reach a window; each raises the lowest degree."""
        length, degree, _ = window.extent()
        limits = [] if length is None else [length]
        if degree is not None:
            limits.append((degree - min(self.degrees, default=0)) // min(self.weights) + 1)
        return max(min(limits), 1) if limits else None

    def fingerprint(self, *facts: object) -> str:
        """A digest of the presentation and of some more facts."""
        matrix, ring = self.presentation, (self.characteristic, self.weights, self.degrees)
        modulus = (self.field.modulus,) if self.field.modulus else ()
        digest = hashlib.sha256(repr((ring, facts + modulus)).encode())
        for array in matrix.rows, matrix.columns, matrix.exponents:
            digest.update(b"%d:" % array.size + array.astype("<i8").tobytes())
        digest.update(" ".join(map(number_text, matrix.coefficients.tolist())).encode())
        return digest.hexdigest()


def module_of(backend: Backend) -> Module | None:
    """None over RR and CC. Macaulay2 is not started if the source has the terms as they stand."""
    return _as_written(backend.source) or module_in_macaulay2(backend)


def module_in_macaulay2(backend: Backend) -> Module | None:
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
