"""A Groebner basis by Macaulay2 within a counted effort, where our kernels do not serve.

Macaulay2 cannot count its work, but it stops after a given number of pairs. So it goes in strides,
and each is paid for beforehand, at a price that the size of the elements so far sets.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arithmetic.primes import height_of
from ..runtime import estimates
from ..runtime.effort import OverBudget, Unable
from .backend import TOO_DEAR, Backend, Basis, Variant
from .polynomials import Polynomials

_FIRST_STRIDE = 16
_LONGEST_STRIDE_EFFORT = 5
_PAIRS_FOR_AN_ELEMENT = 10
_PAIRS_FOR_A_TERM = 0.6
"""A basis takes at least about so many: Macaulay2 puts a long reduction back as a new pair."""
_MONOMIAL_BITS = 30
"""A term costs as much as so many more bits in its coefficient."""

_ALARM = OverBudget("a Groebner basis was stopped by an alarm, far past the effort counted for it")


@dataclass
class CountedBasis:
    """The basis of one variant of a module, whose ``presentation`` is given. Calls add up."""

    backend: Backend
    presentation: Polynomials
    variant: Variant
    is_over_qq: bool
    spent: float = 0
    _pairs: int = 0
    _so_far: Polynomials | None = None

    def within(
        self, allowance: float, through: int | None, like: Polynomials | None = None
    ) -> Basis | Unable:
        """The basis through a degree, if all calls together take no more than this effort.

        ``like`` is the same basis modulo a prime. It shows early that the effort will not do.
        """
        if allowance == math.inf:
            return self.backend.groebner(self.variant, through)
        if self._longest_reduction(like) > allowance:
            return TOO_DEAR
        while True:
            present = self._so_far or self.presentation
            bits = self._bits(present)
            left = allowance - self.spent
            price = _price(present, bits)
            # While the elements are short the price is steady, and strides may be long.
            is_steady = bits < 32 and len(present) < 8 * _count(present)
            longest = max(self._pairs * (7 if is_steady else 1), _FIRST_STRIDE)
            stride = min(longest, int(min(left, _LONGEST_STRIDE_EFFORT) / price))
            if stride < 1 or (like and self._foreseen(like) > left):
                return TOO_DEAR
            is_new = not self._pairs
            self._pairs += stride
            found = self.backend.some_pairs(self.variant, through, self._pairs, is_new)
            if not isinstance(found, Polynomials):
                return found or _ALARM
            self._so_far = found
            self.spent += stride * price

    def _foreseen(self, like: Polynomials) -> float:
        """The least that the rest should take. Generators may have factors that soon go."""
        pairs = max(_PAIRS_FOR_AN_ELEMENT * _count(like), _PAIRS_FOR_A_TERM * len(like))
        return (pairs - self._pairs) * _price(like, self._bits(self._so_far) if self._so_far else 0)

    def _bits(self, matrix: Polynomials) -> float:
        """The mean length of a coefficient."""
        sample = matrix.coefficients[:: len(matrix) // 1000 + 1]
        return height_of(sample) / max(len(sample), 1) if self.is_over_qq else 0

    def _longest_reduction(self, like: Polynomials | None) -> float:
        """The effort that one generator may take, which no limit on pairs can cut short.

        Each step by a long generator of low degree branches, until all monomials have been met.
        """
        matrix = self.presentation
        lengths = np.bincount(matrix.columns)[matrix.columns]
        degrees = matrix.exponents.sum(axis=1)
        variables = matrix.exponents.shape[1]
        if not (lengths > 2).any():
            return 0
        gap = int(degrees.max() - degrees[lengths > 2].min())
        branches = int(lengths[degrees == degrees[lengths > 2].min()].max()) - 1
        steps = min(max(branches, 1) ** min(gap, 64), math.comb(gap + variables - 1, variables - 1))
        steps = min(steps, gap * len(like) if like else 1 << 62)
        return estimates.REDUCTION_STEP * steps * (1 + gap * self._bits(matrix) / 64)


def _count(matrix: Polynomials) -> int:
    return int(np.count_nonzero(np.diff(matrix.columns))) + 1


def _price(elements: Polynomials, bits: float) -> float:
    """The effort of one pair, which meets a few elements for each term, and at most all."""
    mean_terms = len(elements) / _count(elements)
    terms_met = min(3 * mean_terms**2, len(elements))
    return estimates.PAIR + estimates.PAIR_BIT * terms_met * (_MONOMIAL_BITS + bits)
