"""A Groebner basis modulo a prime by the compiled kernel, which counts its steps and can resume."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arithmetic.blocks import ranges
from ..arithmetic.modular import centred
from ..runtime import estimates, memory
from ..runtime.effort import OverBudget, Unable
from ..runtime.errors import TooLargeError
from .frames import Packing, hashed
from .grading import Grading
from .polynomials import Polynomials

_NEVER = (1 << 63) - 1
_EXPONENT_BITS = 32
_BRIEF_EFFORT = 0.05


class _Packed(NamedTuple):
    """Polynomial k has ``lengths[k]`` terms. Those of a basis have the greatest first."""

    lengths: np.ndarray
    monomials: np.ndarray
    rows: np.ndarray
    values: np.ndarray

    @property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.lengths) - self.lengths


class ModularBasis:
    """That of the columns of a matrix, whose coefficients lie from 1 below p.

    Terms are ordered by degree, then reverse lexicographically, and then by row. The finer the
    ``grading`` of the matrix, the smaller the kernel's matrices.
    """

    def __init__(
        self,
        matrix: Polynomials,
        weights: Sequence[int],
        degrees: Sequence[int],
        p: int,
        grading: Grading,
    ) -> None:
        self._matrix, self._p, self._grading = matrix, p, grading
        self.weights, self._degrees = weights, degrees
        self._weights, self._shifts = (np.array(x, dtype=np.int64) for x in (weights, degrees))
        self._keys = hashed(grading.variables), hashed(grading.generators)
        self._packing = _roomy(len(weights), int(matrix.exponents.max(initial=0)).bit_length() + 2)
        self._given = self._packed(matrix)
        self._found = _Packed(*(part[:0] for part in self._given))
        self._done = -_NEVER
        self.spent = 0.0
        """The effort so far."""

    def in_order(self, order: Sequence[int]) -> ModularBasis:
        """A new start, in which variable k is the one that was ``order[k]``."""
        matrix = replace(self._matrix, exponents=self._matrix.exponents[:, list(order)])
        grading = replace(self._grading, variables=self._grading.variables[list(order)])
        return ModularBasis(
            matrix, [self.weights[j] for j in order], self._degrees, self._p, grading
        )

    @property
    def through(self) -> int | None:
        """The degree through which the basis is right; None once it is whole."""
        return None if self._done == _NEVER else self._done

    def reaches(self, degree: int | None) -> bool:
        return self._done >= (_NEVER if degree is None else min(degree, _NEVER))

    def advance(
        self, through: int | None, enough: float = math.inf, limit: float = math.inf
    ) -> bool:
        """Go on towards a degree, or to the end for None, and say whether that was reached.

        No further degree is begun once ``enough`` effort is spent in all. At the ``limit`` the work
        of this call is given up.
        """
        while not self.reaches(through):
            before = self.spent
            outcome = self._run(_NEVER if through is None else min(through, _NEVER), enough, limit)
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
        monomials, packing = self._found.monomials, self._packing
        used = packing.unpack(np.bitwise_or.reduce(monomials[self._found.starts], keepdims=True))
        others = packing.pack((used == 0) * ((1 << packing.bits) - 1))
        return int(np.count_nonzero(~(monomials & others).any(axis=1)))

    def leads(self) -> Polynomials:
        """Column k has the k-th least lead term."""
        return self._unpacked(np.ones_like(self._found.lengths))

    def elements(self) -> Polynomials:
        """They are monic, in the order of ``leads``, with coefficients from -p/2 to p/2."""
        size = 8 * (len(self._weights) + 4) * len(self._found.rows)
        memory.require(size, "the Groebner basis")
        return self._unpacked(self._found.lengths)

    def _run(self, top: int, enough: float, limit: float) -> Unable | None:
        parts = zip(self._found, self._given, strict=True)
        lengths, *terms = (np.concatenate(pair) for pair in parts)
        ends, known = np.r_[0, np.cumsum(lengths)], len(self._found.lengths)
        sizes = self._p, len(self._shifts), len(lengths), known
        budgets = [min((x - self.spent) / estimates.BASIS_STEP, 1 << 62) for x in (enough, limit)]
        course = np.array([self._done, top, 0, *map(int, budgets)], dtype=np.int64)
        found = kernels.attempt(
            "groebner_basis",
            "the Groebner basis",
            self._packing.structure(),
            kernels.structure(*sizes, self._weights, self._shifts, ends, *self._keys, *terms),
            course,
            results=[np.int64, np.uint64, np.int32, np.int32],
            brief=limit - self.spent < _BRIEF_EFFORT,
        )
        self.spent += estimates.BASIS_STEP * int(course[2])
        if isinstance(found, Unable):
            return found
        found[1] = found[1].reshape(-1, self._packing.words)
        new = np.diff(found[0][len(lengths) :]), *(part[ends[-1] :] for part in found[1:])
        self._found = _Packed(*map(np.concatenate, zip(self._found, new, strict=True)))
        self._done = max(int(course[0]), self._done)
        return None

    def _widen(self) -> None:
        """Make room for higher exponents."""
        if self._packing.bits >= _EXPONENT_BITS:
            raise TooLargeError("the Groebner basis has an exponent over the limit of 2^31")
        exponents = self._packing.unpack(self._found.monomials)
        self._packing = _roomy(len(self._weights), self._packing.bits + 1)
        self._found = self._found._replace(monomials=self._packing.pack(exponents))
        self._given = self._packed(self._matrix)

    def _packed(self, matrix: Polynomials) -> _Packed:
        return _Packed(
            np.unique(matrix.columns, return_counts=True)[1],
            self._packing.pack(matrix.exponents),
            matrix.rows.astype(np.int32),
            centred(matrix.coefficients, self._p).astype(np.int32),
        )

    def _unpacked(self, lengths: np.ndarray) -> Polynomials:
        """So many of the first terms of each element."""
        found, starts = self._found, self._found.starts
        leads, rows = self._packing.unpack(found.monomials[starts]), found.rows[starts]
        order = np.lexsort([rows, *-leads.T, leads @ self._weights + self._shifts[rows]])
        terms = ranges(starts[order], lengths[order])
        return Polynomials(
            (len(self._shifts), len(order)),
            found.rows[terms].astype(np.int64),
            np.repeat(np.arange(len(order)), lengths[order]),
            self._packing.unpack(found.monomials[terms]),
            found.values[terms].astype(np.int64),
        )


def _roomy(variables: int, bits: int) -> Packing:
    """A packing with at least so many bits for an exponent, and no word that they do not need."""
    words = -(-variables // (64 // min(bits, _EXPONENT_BITS)))
    return Packing(tuple(range(variables)), min(64 // -(-variables // words), _EXPONENT_BITS))
