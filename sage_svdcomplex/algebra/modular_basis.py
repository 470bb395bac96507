"""A Groebner basis modulo a prime by the compiled kernel, which counts its steps and can resume."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arithmetic.modular import centred
from ..runtime import memory
from ..runtime.effort import OverBudget, Unable
from .f4 import NEVER, Course, Layout, Packed
from .grading import Grading
from .polynomials import Polynomials


class ModularBasis:
    """The reduced Groebner basis of the columns of a matrix, with coefficients from 1 below p.

    Terms are ordered by degree, then reverse lexicographically, and then by row. The finer the
    ``grading`` of the matrix, the smaller the kernel's matrices.
    """

    def __init__(
        self,
        matrix: Polynomials,
        weights: Sequence[int],
        degrees: Sequence[int],
        p: int,
        grading: Grading | None,
    ) -> None:
        self.weights = weights
        self._matrix = matrix
        self._degrees = degrees
        self._p = p
        self._grading = grading
        self._layout = Layout.of(matrix, weights, degrees, grading)
        self._given = self._packed(self._layout)
        self._found = Packed(*(part[:0] for part in self._given))
        self._done = -NEVER
        self.spent = 0.0
        """The effort so far."""

    def in_order(self, order: Sequence[int]) -> ModularBasis:
        """A new start, in which variable k is the one that was ``order[k]``."""
        matrix = replace(self._matrix, exponents=self._matrix.exponents[:, list(order)])
        grading = self._grading
        if grading:
            grading = replace(grading, variables=grading.variables[list(order)])
        return ModularBasis(
            matrix, [self.weights[j] for j in order], self._degrees, self._p, grading
        )

    @property
    def through(self) -> int | None:
        """The degree through which the basis is right; None once it is whole."""
        return None if self._done == NEVER else self._done

    def reaches(self, degree: int | None) -> bool:
        return self._done >= (NEVER if degree is None else min(degree, NEVER))

    def advance(
        self, through: int | None, enough: float = math.inf, limit: float = math.inf
    ) -> bool:
        """Go on towards a degree, or to the end for None, and say whether that was reached.

        No further degree is begun once ``enough`` effort is spent in all. At the ``limit`` the work
        of this call is given up.
        """
        while not self.reaches(through):
            before = self.spent
            outcome = self._run(through, enough, limit)
            if outcome is None or isinstance(outcome, OverBudget):
                break
            self._widen()
            # The work must be done again, and should come as far as it would have.
            enough, limit = enough + self.spent - before, limit + self.spent - before
        return self.reaches(through)

    def __len__(self) -> int:
        return len(self._found.lengths)

    def essential_terms(self) -> int:
        """How many terms have only variables of the lead terms. No other affects a table."""
        monomials = self._found.monomials
        packing = self._layout.packing
        used = packing.unpack(np.bitwise_or.reduce(monomials[self._found.starts], keepdims=True))
        others = packing.pack((used == 0) * ((1 << packing.bits) - 1))
        return int(np.count_nonzero(~(monomials & others).any(axis=1)))

    def leads(self) -> Polynomials:
        """The lead terms. Column k has the k-th least."""
        return self._layout.unpack(self._found.leads())

    def elements(self) -> Polynomials:
        """The monic elements, in the order of ``leads``, with coefficients from -p/2 to p/2."""
        size = 8 * (len(self.weights) + 4) * len(self._found.rows)
        memory.require(size, "the Groebner basis")
        return self._layout.unpack(self._found)

    def _run(self, through: int | None, enough: float, limit: float) -> Unable | None:
        course = Course(through, enough - self.spent, limit - self.spent, self._done)
        new = self._layout.new_elements(self._found, self._given, self._p, course)
        self.spent += course.spent
        if isinstance(new, Unable):
            return new
        self._found = self._found.followed_by(new)
        self._done = max(course.done, self._done)
        return None

    def _widen(self) -> None:
        """Make room for higher exponents. Nothing changes unless there is memory for all of it."""
        layout = self._layout.wider()
        found = layout.repack(self._found, self._layout)
        given = self._packed(layout)
        self._layout = layout
        self._found = found
        self._given = given

    def _packed(self, layout: Layout) -> Packed:
        values = centred(self._matrix.coefficients, self._p).astype(np.int32)
        return layout.pack(self._matrix)._replace(values=values)
