"""The Groebner basis and the constant strands of a family over GF(p)[c], modulo polynomials.

Modulo an irreducible polynomial of degree k, the family is a module over GF(p^k). Our kernels have
only GF(p), so they get the same module with the generators e, c e, ..., c^(k-1) e for each e. Its
basis and Schreyer's resolution are then k *copies* of those over GF(p^k). The columns of copy 0
hold it all: their entry in a row of copy j is the coefficient of c^j.

Both are determined by the lead terms, with no further choice. So at all moduli with the generic
lead terms, they are the residues of one basis and one resolution over GF(p)(c).

A small module costs less than the calls that handle it. So the modules at a *batch* of moduli go
through the kernels as one direct sum, in which each modulus has k copies.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..algebra.backend import Backend
from ..algebra.bases import Bases, effort_of_basis
from ..algebra.frames import Frame, frame_of, hashed, packing_for_resolving, top_degrees
from ..algebra.grading import Grading, finest_grading
from ..algebra.modular_basis import ModularBasis
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..algebra.spans import with_markers
from ..algebra.window import Cell, Window
from ..arithmetic.blocks import unique_rows
from ..arithmetic.fields import Field
from ..betti.schreyer.resolution import determining
from ..runtime import estimates
from ..runtime.effort import Budget, OverBudget, Unable, required
from .division import Column, Division, Term, constants_of
from .family import residues_of
from .integral import GradedMatrix
from .interpolation import Residues
from .multiples import Kept, maps_meeting
from .univariate import Coefficients

BASIS = -1
QUOTIENTS = 0
"""A *piece* (i, d) is the constant part of map i in degree d. These stand in place of i for the
basis, and for the constant part of the matrix Q of ``multiples``."""

ROW_BITS = 32
"""The key of an entry of a matrix has its row in so many low bits, and its column above them."""

_BATCH_MODULI = 32
_BATCH_SIZE = 40_000
"""A batch has at most so many moduli; and about so many terms and elements of a frame."""


@dataclass(frozen=True)
class Shape:
    """The ``leads`` of a basis, the ranks of its resolution, and the pieces that matter."""

    leads: bytes
    sizes: tuple[tuple[Cell, int], ...]
    pieces: frozenset[Cell]


class Batch(NamedTuple):
    """Some ``moduli`` that give one ``shape``, and the ``residues`` of its pieces at them."""

    moduli: Sequence[Coefficients]
    shape: Shape
    residues: dict[Cell, Residues]


class _Copies(NamedTuple):
    """A frame of ``total`` copies, of which each modulus has k.

    Element t of level i is number ``numbers[i][t]`` of the copy ``copies[i][t]``.
    """

    frame: Frame
    total: int
    k: int
    copies: list[np.ndarray]
    numbers: list[np.ndarray]
    shape: Shape


class Sampler:
    """The pieces of a family that show what is to be ``kept`` in a window, modulo any prime."""

    def __init__(self, family: GradedMatrix, kept: Kept, window: Window, backend: Backend) -> None:
        self._rows = len(family.degrees)
        self._family = _graph(family) if family.generators else family
        self._kept = kept
        self._window = window
        self._backend = backend
        self._frames: dict[tuple[int, int, bytes], _Copies | Unable] = {}
        matrix = self._family.matrix
        self._grading = finest_grading(replace(matrix, exponents=matrix.exponents[:, :-1]))
        powers = np.zeros(matrix.shape[1], dtype=np.int64)
        np.maximum.at(powers, matrix.columns, matrix.exponents[:, -1])
        self.degree = int(powers.sum())
        """The sum of the degrees of the columns in c."""
        self.room = 1
        """How many moduli the next batch should have. Being a power of 2, it seldom changes."""

    def sample(
        self,
        moduli: Sequence[Coefficients],
        p: int,
        done: Mapping[Shape, Container[Cell]],
        budget: Budget,
    ) -> Batch | Unable:
        """The pieces that are not ``done``, modulo some irreducible polynomials of one degree.

        Only the moduli with the most frequent lead terms are used.
        """
        k = len(moduli[0]) - 1
        count = k * len(moduli)
        matrix, weights, degrees, generators = self._family
        repeated = tuple(d for d in degrees for _ in range(count))
        module = Module(Field(p), weights, repeated, residues_of(matrix.modulo(p), moduli, p))
        grading = _of_copies(self._grading, count, k)
        basis, leads = self._basis(module, grading)
        if not budget.spend(estimates.SAMPLE + effort_of_basis(basis)):
            return OverBudget("its Groebner bases take more effort than was allowed")

        terms = len(basis)
        if generators:
            first = count * self._rows
            basis, leads = _syzygies_in_graph(basis, leads, first)
            module = Module(
                module.field, weights[:-1], tuple(d + 1 for d in repeated[first:]), basis
            )
            grading = Grading(grading.variables[:-1], grading.generators[first:])
        key = count, k, leads.places.tobytes()
        if key not in self._frames:
            each = [_leads_of_copy(leads, j, count) for j in range(0, count, k)]
            usual = max(each, key=each.count)
            if each.count(usual) < len(each):
                alike = [f for f, own in zip(moduli, each, strict=True) if own == usual]
                return self.sample(alike, p, done, budget)
            self._frames[key] = self._copies(module, grading, leads, count, k)
        found = self._frames[key]
        if isinstance(found, Unable):
            return found
        fitting = _BATCH_SIZE * len(moduli) // (terms + len(found.frame) + 1)
        self.room = min(1 << (fitting // 2).bit_length(), _BATCH_MODULI)
        pieces = [piece for piece in found.shape.pieces if piece not in done.get(found.shape, ())]
        residues = _residues(module, basis, found, pieces, budget) if pieces else {}
        return residues if isinstance(residues, Unable) else Batch(moduli, found.shape, residues)

    def _basis(self, module: Module, grading: Grading) -> tuple[Polynomials, Polynomials]:
        """The monic basis of a module as far as the window needs it, and its lead terms."""
        p = module.characteristic
        through = self._window.last_degree_needed
        if kernels.available():
            work = ModularBasis(module.presentation, module.weights, module.degrees, p, grading)
            work.advance(through)
            basis = work.elements()
            leads = work.leads()
        else:
            bases = Bases(module, self._backend.holding(module), through)
            basis = required(bases.monic(bases.first_basis(), p))
            leads = bases.first_basis().leads
        return module.through(basis, through), module.through(leads, through)

    def _copies(
        self, module: Module, grading: Grading, leads: Polynomials, count: int, k: int
    ) -> _Copies | Unable:
        lead_degrees = set(module.degrees_of(leads).tolist())
        has_table = Kept.SATURATED_TABLE in self._kept
        for_table = top_degrees(determining(self._window if has_table else Window(0)), 0)

        def top(i: int) -> int:
            """Q needs the first two maps as far as the basis goes."""
            return max([for_table(i), *(lead_degrees if i <= 2 else ())])

        keys = hashed(grading.variables), hashed(grading.generators)
        variables = np.flatnonzero(leads.exponents.any(axis=0)).tolist()
        packing = packing_for_resolving(module, leads, variables)
        frame = frame_of(leads, module.weights, module.degrees, top, keys, math.inf, packing)
        if isinstance(frame, Unable):
            return frame
        copies = [np.arange(len(module.degrees)) % count]
        for level in frame.levels[1:]:
            copies.append(copies[-1][level.parents])
        numbers = [
            np.argsort(np.argsort(own, kind="stable")) % max(len(own) // count, 1) for own in copies
        ]

        sizes = {cell: size // count for cell, size in frame.sizes().items()}
        pieces = {(BASIS, d) for d in lead_degrees}
        if Kept.HILBERT_FUNCTION in self._kept:
            pieces |= {(QUOTIENTS, d) for d in lead_degrees}
        if has_table:
            pieces |= maps_meeting(self._window, sizes)
        own_leads = _leads_of_copy(leads, 0, count)
        shape = Shape(own_leads, tuple(sorted(sizes.items())), frozenset(pieces))
        return _Copies(frame, count, k, copies, numbers, shape)


def _of_copies(grading: Grading, count: int, k: int) -> Grading:
    """The grading of so many copies, with one more degree that tells their moduli apart."""
    rows = grading.generators.repeat(count, axis=0)
    moduli = np.arange(len(rows)) % count // k
    return Grading(np.pad(grading.variables, [(0, 0), (0, 1)]), np.column_stack([rows, moduli]))


def _leads_of_copy(leads: Polynomials, copy: int, count: int) -> bytes:
    own = leads.where(leads.rows % count == copy)
    return np.array(sorted(np.column_stack([own.rows // count, own.exponents]).tolist())).tobytes()


def _graph(family: GradedMatrix) -> GradedMatrix:
    """The columns h + z e in place of the generators h, with a new last variable z and new rows e.

    A term with z is less than any without. So the elements of the basis that lead in a new row
    have no other rows: they are z times the basis of the relations among the generators.
    """
    matrix, weights, degrees, count = family
    own = matrix.first_terms().degrees([*weights, 0], degrees)[:count]
    graph = with_markers(matrix, count, len(weights))
    return GradedMatrix(graph, (*weights, 1), (*degrees, *(own - 1).tolist()), count)


def _syzygies_in_graph(
    basis: Polynomials, leads: Polynomials, first: int
) -> tuple[Polynomials, Polynomials]:
    """The elements of the basis of a ``_graph`` that lead in the rows from ``first``, over z."""

    def part(matrix: Polynomials) -> Polynomials:
        kept = matrix.where(np.isin(matrix.columns, leads.columns[leads.rows >= first]))
        shape = matrix.shape[0] - first, matrix.shape[1]
        return replace(kept, shape=shape, rows=kept.rows - first, exponents=kept.exponents[:, :-1])

    return part(basis), part(leads)


def _residues(
    module: Module, basis: Polynomials, found: _Copies, pieces: list[Cell], budget: Budget
) -> dict[Cell, Residues] | Unable:
    """The entries of some pieces, from the monic basis of the module of copies."""
    frame, count, k, copies, numbers, shape = found
    p = module.characteristic
    quotient_degrees = [d for i, d in pieces if i == QUOTIENTS]
    cells = {*pieces, *((2, d) for d in quotient_degrees)} & dict(shape.sizes).keys()
    tops = dict(sorted((i, d) for i, d in cells if i > 0))
    element_of = np.full(basis.shape[1], -1)
    element_of[frame.columns] = np.arange(len(frame.columns))
    constants = constants_of(frame, basis, module, tops, budget)
    if isinstance(constants, Unable):
        return constants

    @functools.cache
    def whole_map(i: int) -> tuple[np.ndarray, np.ndarray]:
        """A key, a digit's place and a value for each constant; and its degree."""
        A = constants[i]
        here = np.flatnonzero((copies[i] % k == 0)[A.columns])
        rows = A.rows[here]
        columns = A.columns[here]
        keys = (numbers[i] << ROW_BITS)[columns] | numbers[i - 1][rows]
        entries = np.array([keys, copies[i - 1][rows], A.values[here]])
        return entries, frame.levels[i].degrees[columns]

    def of_map(i: int, d: int) -> np.ndarray:
        if (i, d) not in cells:
            return np.zeros((3, 0), dtype=np.int64)
        entries, degrees = whole_map(i)
        return entries[:, degrees == d]

    elements = element_of[basis.columns]
    basis_degrees = module.degrees_of(basis)
    is_first = (copies[1] % k == 0)[elements]

    def of_basis(d: int) -> np.ndarray:
        here = np.flatnonzero(is_first & (basis_degrees == d))
        rows, copy = np.divmod(basis.rows[here], count)
        places = np.column_stack([numbers[1][elements[here]], rows, basis.exponents[here]])
        return np.array([hashed(places), copy, basis.coefficients[here]])

    @functools.cache
    def division() -> Division:
        """The elements of the first modulus, which carry the values of all moduli."""
        first = np.flatnonzero(copies[1] < k)
        twins = np.zeros((len(first) // k, k), dtype=np.int64)
        twins[numbers[1][first], copies[1][first]] = first
        folded = replace(basis, columns=twins[numbers[1], copies[1] % k][elements])
        needed = folded.where(basis_degrees <= max(module.column_degrees))
        return Division(frame, 1, _stacked(needed.keeping(frame.packing.variables), count, k), p)

    def of_quotients(d: int) -> np.ndarray:
        """The columns of the second map come first, and then those of the relations."""
        relations = module.presentation.keeping(frame.packing.variables)
        here = relations.where((relations.columns % k == 0) & (module.degrees_of(relations) == d))
        offset = sum(size for (i, _), size in shape.sizes if i == 2)
        starts = np.arange(0, count, k)
        parts = [of_map(2, d)]
        for j, column in enumerate(
            _stacked(replace(here, columns=here.columns // count), count, k)
        ):
            for row, exponents, values in division().quotients(column) if column else ():
                if not any(exponents):
                    key = (offset + j) << ROW_BITS | int(numbers[1][row])
                    parts.append(np.array([[key] * len(starts), starts + copies[1][row], values]))
        return np.hstack(parts)

    residues = {}
    for i, d in pieces:
        ways = {BASIS: of_basis, QUOTIENTS: of_quotients}
        keys, places, values = ways.get(i, functools.partial(of_map, i))(d)
        distinct, which = np.unique(keys, return_inverse=True)
        digits = np.zeros((len(distinct), count), dtype=np.int32)
        digits[which, places] = values % p
        residues[i, d] = Residues(distinct, digits)
    return residues


def _stacked(matrix: Polynomials, count: int, k: int) -> list[Column]:
    """The columns in the rows of the first modulus, with an array of the values at all moduli."""
    moduli = matrix.rows % count // k
    places, which = unique_rows(replace(matrix, rows=matrix.rows - k * moduli).places)
    values = np.zeros((len(places), count // k), dtype=np.int64)
    values[which, moduli] = matrix.coefficients
    columns: list[list[Term]] = [[] for _ in range(int(matrix.columns.max(initial=-1)) + 1)]
    for (column, row, *exponents), own in zip(places.tolist(), values, strict=True):
        columns[column].append((row, tuple(exponents), own))
    return [*columns]
