"""An order of the variables in which the Groebner basis is small.

The Betti table does not depend on that order, but the basis and the resolution do, by factors of
ten and more. The search is local: move one variable or swap two, and keep the change unless the
basis has grown. Bases are compared through a low degree, which rises when no more is gained there.
"""

from __future__ import annotations

import math
import random
from typing import NamedTuple

import numpy as np

from ..runtime import estimates, interrupts
from ..runtime.effort import LONGEST_DETOUR, required
from .bases import Bases
from .frames import frame_of, top_degrees
from .modular_basis import ModularBasis
from .window import Window

Order = tuple[int, ...]
"""The variables, from the greatest to the least."""

_WORTHWHILE_EFFORT = 0.7
"""A table that is foreseen to take less keeps its order."""
_SHARE, _MOST_EFFORT = 0.25, 30
"""The search may take this share of the effort that is foreseen, up to a limit."""
_FIRST_STRIDE, _OVERRUN = 0.15, 3
"""A stride of the whole basis ends with its degree, or is given up at so many times its effort."""
_TRIALS_FOR_A_VARIABLE = 6
"""After so many trials with no gain, the degree rises."""
_GAIN = 0.97
"""A size must shrink by this factor to count as a gain."""
_TIES = 6
"""Coordinates are general if so many neighbours change nothing, nor as many random orders."""


def better_order(bases: Bases) -> Order:
    """It may be the given one. The trials are seeded, so the result is always the same."""
    given = tuple(range(len(bases.module.weights)))
    if len(given) < 3:
        return given
    search, whole = _Search(bases, given), bases.computation(0)
    stride = _FIRST_STRIDE
    while not search.has_ended:
        is_complete = whole.advance(bases.through, stride, _OVERRUN * stride)
        has_grown = len(whole) > bases.module.presentation.shape[1]
        # An element has at most a descendant for each set of variables.
        most = estimates.SYZYGY_ELEMENT * 2.0 ** min(len(given), 60) * whole.essential_terms()
        if is_complete and (not has_grown or most <= _WORTHWHILE_EFFORT):
            break
        foreseen = _resolving_effort(whole, bases) + (0 if is_complete else whole.spent)
        # If the generators may be the basis, no order can rescue a hopeless job: finish and see.
        is_futile = foreseen > LONGEST_DETOUR and not has_grown and stride < _MOST_EFFORT
        if foreseen > _WORTHWHILE_EFFORT and search.spent < _SHARE * foreseen and not is_futile:
            before = search.order
            search.go_on(min(_SHARE * foreseen, 2 * search.spent + stride))
            whole = whole if search.order == before else search.basis(search.order)
        elif is_complete:
            break
        else:
            stride = 2 * max(stride, whole.spent)
    return search.order if search.has_gained else given


def _resolving_effort(basis: ModularBasis, bases: Bases) -> float:
    """Roughly that of a Schreyer resolution: an element with k children has 2^k descendants."""
    module, leads = bases.module, basis.leads()
    frame = required(frame_of(leads, basis.weights, module.degrees, top_degrees(Window(1))))
    if len(frame.levels) < 3:
        return 0
    pairs = frame.levels[2]
    _, starts, counts = np.unique(pairs.parents, return_index=True, return_counts=True)
    variables = np.logical_or.reduceat(frame.packing.unpack(pairs.monomials), starts).sum(axis=1)
    levels = module.levels_within(Window(degree_limit=bases.through)) or math.inf
    size = (2.0 ** np.minimum(np.minimum(counts, variables), min(levels, 60))).sum()
    return float(estimates.SYZYGY_ELEMENT * size * basis.essential_terms() / len(basis))


class _Trial(NamedTuple):
    """The size of the basis in some order, through some degree; and the effort that it took."""

    size: float
    effort: float


class _Search:
    def __init__(self, bases: Bases, order: Order) -> None:
        self._bases, self._generator = bases, random.Random(0)
        self.order, self.spent, self.has_gained, self.has_ended = order, 0.0, False, False
        self._best = _Trial(math.inf, 0)
        self._degree: int | None = None
        self._trials = self._ties = self._since_gain = 0

    def basis(self, order: Order) -> ModularBasis:
        return self._bases.computation(0).in_order(order)

    def go_on(self, until: float) -> None:
        """Make trials until so much effort is spent in all."""
        patience = _TRIALS_FOR_A_VARIABLE * len(self.order)
        if not self._trials:
            self._raise_the_degree()
        while self.spent < until and not self.has_ended:
            interrupts.check()
            self._try(self._neighbour())
            self.has_ended = self._ties == self._trials == 2 * _TIES or self.spent > _MOST_EFFORT
            if self._since_gain >= patience:
                # A higher degree is tried only if the search has gained in this one.
                self.has_ended |= self._degree == self._bases.through or self._mark == self._first
                self._raise_the_degree()

    def _raise_the_degree(self) -> None:
        """To the first that takes more effort than the last, and than a trial's start."""
        basis, top = self.basis(self.order), self._bases.through
        if not self.has_ended:
            basis.advance(top, enough=max(1.5 * self._best.effort, estimates.TRIAL / 2))
            self._degree = top if basis.reaches(top) else basis.through
            self._best, self._since_gain = _Trial(_size(basis), basis.spent), 0
            self._first = self._mark = self._best.size
            self.spent += basis.spent

    def _try(self, order: Order) -> None:
        basis = self.basis(order)
        is_done = basis.advance(self._degree, limit=1.5 * self._best.effort + estimates.TRIAL)
        size = _size(basis) if is_done else math.inf
        self.spent += basis.spent + estimates.TRIAL
        self._trials, self._since_gain = self._trials + 1, self._since_gain + 1
        self._ties += size == self._best.size
        if size <= self._best.size:
            self.order, self._best = order, _Trial(size, basis.spent)
        if size < _GAIN * self._mark:
            self._mark, self._since_gain, self.has_gained = size, 0, True

    def _neighbour(self) -> Order:
        order = list(self.order)
        if self._ties == self._trials >= _TIES:
            return tuple(self._generator.sample(order, len(order)))
        i, j = self._generator.sample(range(len(order)), 2)
        if self._generator.getrandbits(1):
            order.insert(j, order.pop(i))
        else:
            order[i], order[j] = order[j], order[i]
        return tuple(order)


def _size(basis: ModularBasis) -> float:
    """The frame grows with the number of elements, and the work on it with their terms."""
    return len(basis) * basis.essential_terms()
