"""Division modulo a prime along a Schreyer frame, which also gives its maps without the kernels."""

from __future__ import annotations

import heapq
import operator
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import kernels
from ..algebra.frames import Frame
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..arithmetic.sparse import SparseMatrix
from ..betti.schreyer.maps import constant_parts
from ..runtime import interrupts
from ..runtime.effort import Budget, Unable

Term = tuple[int, tuple[int, ...], Any]
"""A row, exponents and a value. An array of values stands for as many columns with one pattern."""
Column = Sequence[Term]


def constants_of(
    frame: Frame, basis: Polynomials, module: Module, tops: Mapping[int, int], budget: Budget
) -> dict[int, SparseMatrix] | Unable:
    """The constants of Schreyer's maps through their ``tops``; without the kernels, by division."""
    p = module.characteristic
    if kernels.available():
        found = constant_parts(frame, basis, p, tops, min(module.weights), budget)
        return found if isinstance(found, Unable) else found[0]
    constants = {}
    columns = first_map(frame, basis) if tops else []
    for i in range(1, max(tops, default=0) + 1):
        if i > 1:
            columns = Division(frame, i - 1, columns, p).syzygies()
        A = Polynomials.from_columns(columns, len(frame.levels[i - 1]), len(module.weights))
        A = A.keeping([])
        constants[i] = SparseMatrix(A.shape, A.rows, A.columns, A.coefficients)
    return constants


def first_map(frame: Frame, basis: Polynomials) -> list[Column]:
    """The basis in the order of the frame, without the variables that are in no lead term."""
    columns = basis.keeping(frame.packing.variables).to_columns()
    return [columns[j] for j in frame.columns.tolist()]


class Division:
    """Division modulo p by the columns of map i, whose lead terms are level i of a frame."""

    def __init__(self, frame: Frame, i: int, columns: Sequence[Column], p: int) -> None:
        self._frame = frame
        self._i = i
        self._columns = columns
        self._p = p
        self._variables = len(next(filter(None, columns))[0][1])
        self._first_children = frame.first_children(i - 1).tolist()
        self._leads = self._monomials(i)
        totals = np.zeros((len(frame.levels[0]), self._variables), dtype=np.int64)
        for j in range(1, i):
            totals = totals[frame.levels[j].parents] + self._monomials(j)
        self._totals = totals.tolist()
        """For each row, the monomial that it leads to in the module's own generators."""

    def _monomials(self, i: int) -> np.ndarray:
        packing = self._frame.packing
        level = self._frame.levels[i]
        exponents = np.zeros((len(level), self._variables), dtype=np.int64)
        exponents[:, list(packing.variables)] = packing.unpack(level.monomials)
        return exponents

    def quotients(self, column: Column) -> list[Term]:
        """The quotients of a column in the span. A term goes to the first lead that divides it."""
        left: dict[tuple[int, tuple[int, ...]], int | np.ndarray] = {}
        waiting: list[tuple[tuple[int, ...], int, tuple[int, ...]]] = []
        found: list[Term] = []

        def add(row: int, exponents: tuple[int, ...], value: int | np.ndarray) -> None:
            if (row, exponents) not in left:
                total = tuple(map(operator.add, self._totals[row], exponents))
                heapq.heappush(waiting, (total[::-1], -row, exponents))
            left[row, exponents] = (left.get((row, exponents), 0) + value) % self._p

        for row, exponents, value in column:
            add(row, exponents, value)
        while waiting:
            interrupts.check()
            _, negated, exponents = heapq.heappop(waiting)
            factor = left[-negated, exponents]
            if np.count_nonzero(factor):
                start, end = self._first_children[-negated : 2 - negated]
                divides = (self._leads[start:end] <= exponents).all(axis=1)
                number = start + int(np.flatnonzero(divides)[0])
                monomial = tuple((exponents - self._leads[number]).tolist())
                found.append((number, monomial, factor))
                for row, own, value in self._columns[number]:
                    add(row, tuple(map(operator.add, own, monomial)), -factor * value)
        return found

    def syzygies(self) -> list[Column]:
        """The columns of the next map."""
        parents = self._frame.levels[self._i + 1].parents.tolist()
        columns: list[Column] = []
        for parent, monomial in zip(parents, self._monomials(self._i + 1).tolist(), strict=True):
            negated = [
                (row, tuple(map(operator.add, exponents, monomial)), -value)
                for row, exponents, value in self._columns[parent]
            ]
            columns.append([(parent, tuple(monomial), 1), *self.quotients(negated)])
        return columns
