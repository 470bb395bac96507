"""The Groebner basis and the constant strands of a family over GF(p)[c], modulo one polynomial.

Modulo an irreducible polynomial of degree k, the family is a module over GF(p^k). Our kernels have
only GF(p), so they get the same module with the generators e, c e, ..., c^(k-1) e for each e. Its
basis and Schreyer's resolution are then k *copies* of those over GF(p^k). The columns of copy 0
hold it all: their entry in a row of copy j is the coefficient of c^j.

Both are determined by the lead terms, with no further choice. So at all moduli with the generic
lead terms, they are the residues of one basis and one resolution over GF(p)(c).
"""

from __future__ import annotations

import functools
import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..algebra.backend import Backend
from ..algebra.bases import Bases, effort_of_basis
from ..algebra.frames import Frame, frame_of, hashed, packing_for_resolving, top_degrees
from ..algebra.grading import Grading, finest_grading
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..algebra.window import Cell, Window
from ..arithmetic.fields import Field
from ..betti.schreyer.resolution import determining
from ..runtime import estimates
from ..runtime.effort import Budget, OverBudget, Unable, required
from .division import Division, constants_of, first_map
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


@dataclass(frozen=True)
class Shape:
    """The ``leads`` of a basis, the ranks of its resolution, and the pieces that matter."""

    leads: bytes
    sizes: tuple[tuple[Cell, int], ...]
    pieces: frozenset[Cell]


class _Copies(NamedTuple):
    """A frame of k copies. Element t of level i is number ``numbers[i][t]`` of ``copies[i][t]``."""

    frame: Frame
    copies: list[np.ndarray]
    numbers: list[np.ndarray]
    shape: Shape


class Sampler:
    """The pieces of a family modulo p that show what is to be ``kept`` in a window."""

    def __init__(
        self, family: GradedMatrix, p: int, kept: Kept, window: Window, backend: Backend
    ) -> None:
        self._rows = len(family.degrees)
        if family.generators:
            family = _graph(family)
        self._family = family._replace(matrix=family.matrix.modulo(p))
        self._p = p
        self._kept = kept
        self._window = window
        self._backend = backend
        self._frames: dict[tuple[int, bytes], _Copies | Unable] = {}
        matrix = self._family.matrix
        grading = finest_grading(replace(matrix, exponents=matrix.exponents[:, :-1]))
        if family.generators:
            grading = Grading(grading.variables[:-1], grading.generators[self._rows :])
        self._grading = grading

    def sample(
        self, modulus: Coefficients, done: Mapping[Shape, Container[Cell]], budget: Budget
    ) -> tuple[Shape, dict[Cell, Residues]] | Unable:
        """The shape modulo an irreducible polynomial, and its pieces that are not ``done``."""
        p = self._p
        k = len(modulus) - 1
        matrix, weights, degrees, generators = self._family
        repeated = tuple(d for d in degrees for _ in range(k))
        module = Module(Field(p), weights, repeated, residues_of(matrix, modulus, p))
        through = self._window.last_degree_needed
        bases = Bases(module, self._backend.holding(module), through)
        basis = module.through(required(bases.monic(bases.first_basis(), p)), through)
        if not budget.spend(estimates.SAMPLE + effort_of_basis(basis)):
            return OverBudget("its Groebner bases take more effort than was allowed")

        leads = module.through(bases.first_basis().leads, through)
        if generators:
            basis, leads = _syzygies_in_graph(basis, leads, k * self._rows)
            own = tuple(d + 1 for d in repeated[k * self._rows :])
            module = Module(module.field, weights[:-1], own, basis)
        key = k, leads.places.tobytes()
        if key not in self._frames:
            self._frames[key] = self._copies(module, leads, k)
        found = self._frames[key]
        if isinstance(found, Unable):
            return found
        pieces = [piece for piece in found.shape.pieces if piece not in done.get(found.shape, ())]
        residues = _residues(module, basis, found, pieces, k, budget) if pieces else {}
        return residues if isinstance(residues, Unable) else (found.shape, residues)

    def _copies(self, module: Module, leads: Polynomials, k: int) -> _Copies | Unable:
        lead_degrees = set(module.degrees_of(leads).tolist())
        has_table = Kept.SATURATED_TABLE in self._kept
        for_table = top_degrees(determining(self._window if has_table else Window(0)), 0)

        def top(i: int) -> int:
            """Q needs the first two maps as far as the basis goes."""
            return max([for_table(i), *(lead_degrees if i <= 2 else ())])

        keys = hashed(self._grading.variables), hashed(self._grading.generators).repeat(k)
        variables = np.flatnonzero(leads.exponents.any(axis=0)).tolist()
        packing = packing_for_resolving(module, leads, variables)
        frame = frame_of(leads, module.weights, module.degrees, top, keys, math.inf, packing)
        if isinstance(frame, Unable):
            return frame
        copies = [np.arange(len(module.degrees)) % k]
        for level in frame.levels[1:]:
            copies.append(copies[-1][level.parents])
        numbers = [
            np.argsort(np.argsort(own, kind="stable")) % max(len(own) // k, 1) for own in copies
        ]

        sizes = {cell: size // k for cell, size in frame.sizes().items()}
        pieces = {(BASIS, d) for d in lead_degrees}
        if Kept.HILBERT_FUNCTION in self._kept:
            pieces |= {(QUOTIENTS, d) for d in lead_degrees}
        if has_table:
            pieces |= maps_meeting(self._window, sizes)
        first = leads.where(leads.rows % k == 0)
        terms = sorted(np.column_stack([first.rows // k, first.exponents]).tolist())
        shape = Shape(np.array(terms).tobytes(), tuple(sorted(sizes.items())), frozenset(pieces))
        return _Copies(frame, copies, numbers, shape)


def _graph(family: GradedMatrix) -> GradedMatrix:
    """The columns h + z e in place of the generators h, with a new last variable z and new rows e.

    A term with z is less than any without. So the elements of the basis that lead in a new row
    have no other rows: they are z times the basis of the relations among the generators.
    """
    matrix, weights, degrees, count = family
    own = matrix.first_terms().degrees([*weights, 0], degrees)[:count]
    places = np.insert(matrix.places, -1, 0, axis=1)
    new = np.zeros((count, places.shape[1]), dtype=np.int64)
    new[:, 0] = np.arange(count)
    new[:, 1] = len(degrees) + np.arange(count)
    new[:, -2] = 1
    coefficients = np.concatenate([matrix.coefficients, np.ones(count, dtype=np.int64)])
    shape = len(degrees) + count, matrix.shape[1]
    graph = Polynomials.at(shape, np.vstack([places, new]), coefficients)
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
    module: Module, basis: Polynomials, found: _Copies, pieces: list[Cell], k: int, budget: Budget
) -> dict[Cell, Residues] | Unable:
    """The entries of some pieces, from the monic basis of the module of k copies."""
    frame, copies, numbers, shape = found
    p = module.characteristic
    quotient_degrees = [d for i, d in pieces if i == QUOTIENTS]
    cells = {*pieces, *((2, d) for d in quotient_degrees)} & dict(shape.sizes).keys()
    tops = dict(sorted((i, d) for i, d in cells if i > 0))
    element_of = np.full(basis.shape[1], -1)
    element_of[frame.columns] = np.arange(len(frame.columns))
    constants = constants_of(frame, basis, module, tops, budget)
    if isinstance(constants, Unable):
        return constants

    def of_map(i: int, d: int) -> np.ndarray:
        """A key, a digit's place and a value for each constant."""
        if (i, d) not in cells:
            return np.zeros((3, 0), dtype=np.int64)
        A = constants[i]
        here = (copies[i][A.columns] == 0) & (frame.levels[i].degrees[A.columns] == d)
        rows = A.rows[here]
        keys = numbers[i][A.columns[here]] << ROW_BITS | numbers[i - 1][rows]
        return np.array([keys, copies[i - 1][rows], A.values[here]])

    def of_basis(d: int) -> np.ndarray:
        elements = element_of[basis.columns]
        here = (copies[1][elements] == 0) & (module.degrees_of(basis) == d)
        places = np.column_stack([numbers[1][elements], basis.rows // k, basis.exponents])
        return np.array([hashed(places[here]), basis.rows[here] % k, basis.coefficients[here]])

    @functools.cache
    def division() -> Division:
        return Division(frame, 1, first_map(frame, basis), p)

    def of_quotients(d: int) -> np.ndarray:
        """The columns of the second map come first, and then those of the relations."""
        relations = module.presentation.keeping(frame.packing.variables)
        here = (relations.columns % k == 0) & (module.degrees_of(relations) == d)
        offset = sum(size for (i, _), size in shape.sizes if i == 2)
        entries = [
            ((offset + j // k) << ROW_BITS | int(numbers[1][row]), copies[1][row], value)
            for j, column in enumerate(relations.where(here).to_columns())
            for row, exponents, value in division().quotients(column)
            if not any(exponents)
        ]
        return np.hstack([of_map(2, d), np.array(entries, dtype=np.int64).reshape(-1, 3).T])

    residues = {}
    for i, d in pieces:
        ways = {BASIS: of_basis, QUOTIENTS: of_quotients}
        keys, places, values = ways.get(i, functools.partial(of_map, i))(d)
        distinct, which = np.unique(keys, return_inverse=True)
        digits = np.zeros((len(distinct), k), dtype=np.int32)
        digits[which, places] = values % p
        residues[i, d] = Residues(distinct, digits)
    return residues
