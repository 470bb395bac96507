"""A graded module as plain data."""

from __future__ import annotations

import functools
import hashlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arithmetic.exact import number_text
from ..arithmetic.fields import Field
from .polynomials import Polynomials
from .window import Window


class Multigrading(NamedTuple):
    """The ring's own grading. A multidegree times ``heft`` is a degree."""

    heft: list[int]
    variables: list[list[int]]
    generators: list[list[int]]


class VariableChange(NamedTuple):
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
        if degree is None:
            return matrix
        is_within = self.degrees_of(matrix) <= degree
        return matrix if is_within.all() else matrix.where(is_within)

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
            digest.update(b"%d:" % array.size)
            digest.update(np.ascontiguousarray(array, dtype="<i8").ravel().data)
        write = number_text if matrix.coefficients.dtype == object else str
        digest.update(" ".join(map(write, matrix.coefficients.tolist())).encode())
        return digest.hexdigest()
