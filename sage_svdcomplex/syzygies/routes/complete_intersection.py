"""Generators that are a regular sequence: their Koszul complex is the minimal resolution.

A sequence that is regular modulo a prime is regular over QQ, so the prime cannot mislead.
"""

from __future__ import annotations

import math
import operator
import random
from collections import Counter
from dataclasses import dataclass

import numpy as np

from m2bridge.backend import Variant

from ...runtime import memory
from ...runtime.effort import Budget, TooLarge, Unable
from ...runtime.progress import Progress
from ..algebra.bases import Bases
from ..algebra.cuts import general_cut
from ..job import Job
from ..module import Module
from ..plan import Plan
from ..strands.assembly import Strands
from ..window import Cell
from .protocol import Estimate

_ENTRY_LIMIT, _ENTRY_BYTES = 2_500_000, 400
_LONG = 500
"""The Koszul route would take seconds over a complete intersection of greater length."""
_GENERAL_CUT = 1500
"""Up to this length the test is on a general linear space, and beyond on a coordinate space."""


def is_long(module: Module) -> bool:
    return _length(module) > _LONG


def _length(module: Module) -> int:
    """That of a linear section, if the module is a complete intersection."""
    degrees = [d - min(module.degrees) for d in module.column_degrees[: len(module.weights)]]
    return math.prod(degrees) // min(module.weights) ** len(degrees)


@dataclass(eq=False)
class CompleteIntersectionRoute:
    bases: Bases
    job: Job

    def estimate(self, rival: float) -> Estimate | Unable:
        return (
            Estimate(0)
            if is_regular(self.bases, self.job.progress)
            else Unable("this is no complete intersection")
        )

    def plan(self) -> Plan:
        return Plan("complete intersection", self.job.window, self.bases.primes())

    def strands(self, budget: Budget) -> Strands | Unable:
        module = self.bases.module
        own = module.grading
        counts = Counter({(0, tuple(own.generators[0])): 1})
        for step in (module.presentation.first_terms().exponents @ own.variables).tolist():
            counts.update(
                {(i + 1, tuple(map(operator.add, d, step))): n for (i, d), n in counts.items()}
            )
            if len(counts) > _ENTRY_LIMIT:
                return TooLarge(f"the table has over {_ENTRY_LIMIT} nonzero entries")
            memory.require(_ENTRY_BYTES * len(counts), "the table")
        sizes: Counter[Cell] = Counter()
        for place, count in counts.items():
            sizes[self.job.cell(place)] += count
        return Strands.of_minimal(counts, sizes)


def is_regular(bases: Bases, progress: Progress) -> bool:
    """Whether the module is a complete intersection, and its relations the regular sequence."""
    module = bases.module
    shifts, degrees = module.degrees, module.column_degrees
    if len(shifts) != 1 or len(degrees) > len(module.weights) or shifts[0] in degrees:
        return False
    if not degrees:
        return True
    progress.stage("Groebner basis")
    may_cut = bases.is_modular and len(degrees) < len(module.weights) and bases.through is None
    if may_cut and not bases.cheap() and _is_finite_on_a_linear_space(bases):
        return True
    basis = bases.first()
    return basis.through is None and bases.backend.codimension(basis) == len(degrees)


def _is_finite_on_a_linear_space(bases: Bases) -> bool:
    """Whether c forms in more variables have no common zero on some space of dimension c.

    That takes a Groebner basis in c variables, and none of the ideal itself.
    """
    module = bases.module
    exponents, count = module.presentation.exponents, len(module.column_degrees)
    # Variables with a pure power are the likeliest to leave a finite length.
    pure = exponents[(exponents > 0).sum(axis=1) == 1].any(axis=0)
    removed = np.argsort(~pure, kind="stable")[count:].tolist()
    generator, zero = random.Random(0), removed * (_length(module) > _GENERAL_CUT)
    cut = general_cut(module.weights, removed, zero, lambda: generator.randrange(1 << 20))
    basis = bases.backend.groebner(Variant(bases.variant().prime, cut.forms))
    return bases.backend.codimension(basis) == count
