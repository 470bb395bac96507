"""From matrices as the user wrote them to a graded module, or to the reason why there is none.

The columns need not be homogeneous, if what they span is. Rows whose degrees were not stated have
degree 0 if that will do, and are shifted otherwise. A bare matrix lies in no free module, so if
degree 0 grades only its span, and a shift grades its columns, the two must give one table. A module
that the ring's multidegrees do not grade may still be graded by the degree alone.
``m2bridge/m2/gradings.m2`` has the same rules for the modules that only Macaulay2 holds.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arithmetic.blocks import unique_rows
from ..arithmetic.fields import Field
from ..runtime.errors import InputError, TooLargeError
from .columns import chosen, collected, homogeneous_parts, nonzero_columns, without_zero_columns
from .degrees import offsets_along_entries
from .heft import heft_vector
from .inhomogeneous import inhomogeneous_error, shown_degrees, stated_rows_error
from .module import Module, Multigrading
from .polynomials import Polynomials
from .spans import BasisOf, FreeModule
from .subquotient import Subquotient

DEGREE_BOUND = 1 << 31

Multidegrees = Sequence[Sequence[int]]


class Written(NamedTuple):
    """What some ``generators`` span modulo some ``relations``; for None, the cokernel of those.

    The ``variables`` and the ``rows`` have multidegrees; None leaves those of the rows open. The
    variables get the ``new_degrees`` instead, if there are any.
    """

    field: Field
    variables: Multidegrees
    rows: Multidegrees | None
    relations: Polynomials
    generators: Polynomials | None = None
    heft: Sequence[int] | None = None
    new_degrees: Multidegrees | None = None


@dataclass(frozen=True)
class Graded:
    """The written matrices with like terms added, and multidegrees that grade what they span."""

    field: Field
    relations: Polynomials
    generators: Polynomials | None
    variables: np.ndarray
    heft: np.ndarray
    rows: np.ndarray
    basis_of: BasisOf
    doubt: str | None = None
    """Why the degrees of the rows are not determined, if they are not."""

    @property
    def free(self) -> FreeModule:
        """The target of the matrices."""
        weights = tuple((self.variables @ self.heft).tolist())
        return FreeModule(
            self.field, weights, tuple((self.rows @ self.heft).tolist()), self.basis_of
        )

    @property
    def columns(self) -> Polynomials:
        """The generators, if there are any, and then the relations."""
        return self.relations if self.generators is None else self.generators.beside(self.relations)

    def degrees_of(self, matrix: Polynomials) -> np.ndarray:
        """The multidegree of each term."""
        return matrix.exponents @ self.variables + self.rows[matrix.rows]

    def parts(self, matrix: Polynomials) -> Polynomials:
        """The homogeneous parts of the columns."""
        return homogeneous_parts(matrix, self.degrees_of(matrix))[0]

    def is_homogeneous(self, matrix: Polynomials) -> bool:
        return self.parts(matrix).shape[1] == len(nonzero_columns(matrix))

    def fits(self) -> bool:
        """Whether the relations span a graded submodule, and so they do with the generators."""
        spans = [self.relations]
        if self.generators is not None and not self.is_homogeneous(self.generators):
            spans.append(self.columns)
        return all(
            self.is_homogeneous(matrix) or self.free.spans_all_of(matrix, self.parts(matrix))
            for matrix in spans
        )

    def module(self) -> Module:
        if self.generators is None:
            return self._cokernel(self.parts(self.relations))
        subquotient, numbers = self.subquotient()
        return replace(subquotient.presented(self.basis_of), generator_numbers=numbers)

    def subquotient(self) -> tuple[Subquotient, tuple[int | None, ...]]:
        """What the generators span, not yet presented; and its ``generator_numbers``."""
        assert self.generators is not None
        relations = self.parts(self.relations)
        generators, numbers = self._numbered_generators(self.generators, relations)
        return Subquotient(self._cokernel(generators.beside(relations)), len(numbers)), numbers

    def _cokernel(self, matrix: Polynomials) -> Module:
        heft = self.heft.tolist()
        own = Multigrading(heft, self.variables.tolist(), self.rows.tolist())
        free = self.free
        return Module(self.field, free.weights, free.degrees, matrix, None if heft == [1] else own)

    def _numbered_generators(
        self, generators: Polynomials, relations: Polynomials
    ) -> tuple[Polynomials, tuple[int | None, ...]]:
        """Homogeneous generators, each with the number of the user's generator that it equals.

        A mere part of one has None. Such parts are left out where the whole ones give them.
        """
        parts, origins = homogeneous_parts(generators, self.degrees_of(generators))
        if self.is_homogeneous(generators):
            return parts, tuple(origins.tolist())
        nonzero = self._outside(parts, np.arange(len(origins)), relations)
        is_whole = np.bincount(origins[nonzero])[origins[nonzero]] == 1
        whole = chosen(parts, nonzero[is_whole])
        needed = self._outside(parts, nonzero[~is_whole], whole.beside(relations))
        numbers = (*origins[nonzero[is_whole]].tolist(), *[None] * len(needed))
        return whole.beside(chosen(parts, needed)), numbers

    def _outside(self, matrix: Polynomials, numbers: np.ndarray, span: Polynomials) -> np.ndarray:
        """Those of some homogeneous columns that do not lie in a span."""
        if not len(span):
            return numbers
        free = self.free
        leads = free.leads(span)
        adds = [free.leads(span.beside(chosen(matrix, [j]))) != leads for j in numbers]
        return numbers[np.array(adds, dtype=bool)]


def graded(written: Written, basis_of: BasisOf) -> Graded:
    """The grading of what was written. ``InputError`` says why if there is none, or several."""
    start = _as_stated(written, basis_of)
    may_shift = written.rows is None
    found = _fitted(start, may_shift)
    coarse = start
    if start.heft.tolist() != [1] and written.new_degrees is None:
        coarse = _by_degree_alone(start)
        if found is None:
            found = _fitted(coarse, may_shift)
        elif not np.array_equal(found.rows, start.rows):
            other = _fitted(coarse, may_shift)
            if other and (found.doubt or other.free.degrees != found.free.degrees):
                found = other
    if found is None:
        stated = (
            None if may_shift else stated_rows_error(start.columns, start.variables, start.rows)
        )
        is_ideal = written.generators is None and len(start.rows) == 1
        name = "generator" if is_ideal else "column"
        raise stated or inhomogeneous_error(start.columns, name, coarse.variables)
    if found.doubt:
        raise InputError(found.doubt)
    return found


def _as_stated(written: Written, basis_of: BasisOf) -> Graded:
    """The matrices in the degrees that were given, whether those fit or not."""
    variables = written.variables
    heft = written.heft
    if written.new_degrees is not None:
        if len(written.new_degrees) != len(variables):
            raise InputError(
                f"expected {len(variables)} degrees, one for each variable, "
                f"not {len(written.new_degrees)}"
            )
        variables = written.new_degrees
        heft = None
    heft = heft_vector(variables) if heft is None else heft
    rows = np.zeros((written.relations.shape[0], len(heft)), dtype=np.int64)
    if written.rows is not None and any(map(any, written.rows)):
        if any(len(row) != len(heft) for row in written.rows):
            raise InputError(
                f"the rows have the degrees {shown_degrees(written.rows)}, which are not of the "
                "same length as the new degrees of the variables; give the ring itself those "
                "degrees"
            )
        rows[:] = written.rows
    weights = np.array(variables) @ heft
    p = written.field.characteristic
    start = Graded(
        written.field,
        collected(written.relations, weights, p),
        None if written.generators is None else collected(written.generators, weights, p),
        np.array(variables, dtype=np.int64),
        np.array(heft, dtype=np.int64),
        rows,
        basis_of,
    )
    if (start.degrees_of(start.columns) @ start.heft >= DEGREE_BOUND).any():
        raise TooLargeError("the degree of a term is over the limit of 2^31")
    return start


def _by_degree_alone(fine: Graded) -> Graded:
    column = fine.heft[:, None]
    return replace(
        fine, variables=fine.variables @ column, rows=fine.rows @ column, heft=np.array([1])
    )


def _fitted(start: Graded, may_shift: bool) -> Graded | None:
    """The grading as it is if it fits, or else with shifted rows if that is allowed and fits."""
    if not may_shift or start.is_homogeneous(start.columns):
        return start if start.fits() else None
    rows, blocks = _shifted_rows(start)
    shifted = replace(start, rows=rows)
    if shifted.is_homogeneous(shifted.columns):
        if _fits_too(start, shifted):
            doubt = _doubt_about_shifting(shifted) if start.generators is None else None
            return replace(shifted, doubt=doubt) if doubt else start
    elif start.fits():
        return start
    elif np.array_equal(rows, start.rows) or not shifted.fits():
        return None
    return replace(shifted, doubt=_doubt_about_shifts(shifted, blocks))


def _fits_too(start: Graded, shifted: Graded) -> bool:
    """Whether ``start`` fits, when the columns are homogeneous as ``shifted``.

    Their parts are then homogeneous as shifted too, so no basis is needed past their degrees.
    """
    free = shifted.free
    spans = [start.relations] if start.generators is None else [start.relations, start.columns]
    for matrix in spans:
        parts, origins = homogeneous_parts(matrix, start.degrees_of(matrix))
        degrees = parts.first_terms().degrees(free.weights, free.degrees)
        split = degrees[np.bincount(origins)[origins] > 1].tolist()
        # Nearly every matrix fails in the first degree, where the bases cost least.
        tops = sorted({min(split), max(split)}) if split else []
        if not all(free.agree_through(matrix, parts, top) for top in tops):
            return False
    return True


def _shifted_rows(start: Graded) -> tuple[np.ndarray, np.ndarray]:
    """Degrees of the rows that fit the lead terms of the entries, and the block of each row.

    A block is a set of rows that the columns connect. Its lowest row gets degree 0.
    """
    matrix = start.columns
    entries = unique_rows(np.column_stack([matrix.columns, matrix.rows]))[1]
    leads = matrix.where(np.unique(entries, return_index=True)[1])
    count = len(start.rows)
    roots, offsets = offsets_along_entries([leads], count, len(start.variables))
    degrees = offsets[:count] @ start.variables
    blocks = np.unique(roots[:count], return_inverse=True)[1]
    order = np.lexsort([*degrees.T[::-1], degrees @ start.heft, blocks])
    lowest = order[np.unique(blocks[order], return_index=True)[1]]
    return degrees - degrees[lowest][blocks], blocks


def _adding_rows(shifted: Graded) -> list[int]:
    """The rows of the module's lead terms. A summand of the free module with none adds nothing."""
    killed = shifted.free.leads(without_zero_columns(shifted.parts(shifted.relations)))
    if shifted.generators is None:
        spanned = {(row, *[0] * len(shifted.variables)) for row in range(len(shifted.rows))}
    else:
        spanned = shifted.free.leads(shifted.parts(shifted.columns))
    return [row for row, *_ in spanned - killed]


def _doubt_about_shifting(shifted: Graded) -> str | None:
    """A module that is graded with and without the shifts is a sum, with a summand for each shift.

    The tables are the same only if all the summands that move are zero.
    """
    if not shifted.rows[_adding_rows(shifted)].any():
        return None
    return (
        f"this matrix is homogeneous if its rows have the degrees "
        f"{shown_degrees(shifted.rows.tolist())}, but what its columns span is also graded if they "
        f"have {shown_degrees((0 * shifted.rows).tolist())}, and the tables differ; state either "
        "as the shifts of graded_matrix"
    )


def _doubt_about_shifts(shifted: Graded, blocks: np.ndarray) -> str | None:
    """Each block can be shifted by itself, which changes the table if two add to the module."""
    if not blocks.any():
        return None
    adding = np.unique(blocks[_adding_rows(shifted)])
    if len(adding) < 2:
        return None
    own = shown_degrees(shifted.rows.tolist())
    other = shifted.rows + np.outer(blocks == adding[-1], shifted.variables[0])
    return (
        f"this matrix is homogeneous only once its rows are shifted, and it falls into "
        f"{len(adding)} blocks that can be shifted apart: the degrees {own} and "
        f"{shown_degrees(other.tolist())} of the rows both fit, and give different tables; state "
        "them as the shifts of graded_matrix"
    )
