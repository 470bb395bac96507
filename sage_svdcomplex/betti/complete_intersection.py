"""Generators that are a regular sequence: their Koszul complex is the minimal resolution.

A sequence that is regular modulo a prime is regular over QQ, so the prime cannot mislead.
"""

from __future__ import annotations

import functools
import math
import operator
import random
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..algebra.bases import Bases, remembered
from ..algebra.cuts import general_cut, leaves_finite_length
from ..algebra.module import Module
from ..algebra.monomial_series import monomial_codimension
from ..runtime import memory
from ..runtime.effort import Budget, TooLarge, Unable
from ..runtime.progress import Progress
from ..strands.assembly import Strands
from ..strands.facts import Fact, Kind, Supposition
from .job import Job
from .plan import Plan
from .protocol import Estimate

_ENTRY_LIMIT = 2_500_000
_ENTRY_BYTES = 400
_LONG = 500
"""The Koszul route would take seconds over a complete intersection of greater length."""
_GENERAL_CUT = 1500
"""Up to this length a general linear space is tried, after a coordinate space."""
_CUT_EFFORT = 2


def is_long(module: Module) -> bool:
    return _length(module) > _LONG


def _length(module: Module) -> int:
    """The length of a linear section, if the module is a complete intersection."""
    degrees = [d - min(module.degrees) for d in module.column_degrees[: len(module.weights)]]
    return math.prod(degrees) // min(module.weights) ** len(degrees)


@dataclass(eq=False)
class CompleteIntersectionRoute:
    bases: Bases
    job: Job
    spent: float = 0

    def estimate(self, rival: float) -> Estimate | Unable:
        return (
            Estimate(0)
            if is_regular(self.bases, self.job.progress)
            else Unable("this is no complete intersection")
        )

    def plan(self) -> Plan:
        return Plan("complete intersection", self.job.window, self.bases.standing_in())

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
        fact = Fact(Kind.CODIMENSION_IS_THE_COUNT)
        return Strands.of_minimal(counts, self.job.cell, [Supposition.REGULAR_GENERATORS], [fact])


def is_regular(bases: Bases, progress: Progress) -> bool:
    """Whether the module is a complete intersection, and its relations the regular sequence."""
    module = bases.module
    count = len(bases.module.column_degrees)
    if not (_has_few_relations(module) and count):
        return _has_few_relations(module)
    progress.stage("Groebner basis")
    if is_regular_on_a_section(bases):
        return True
    basis = bases.first_basis()
    return basis.through is None and monomial_codimension(basis.leads) == count


def _has_few_relations(module: Module) -> bool:
    shifts = module.degrees
    degrees = module.column_degrees
    return len(shifts) == 1 and len(degrees) <= len(module.weights) and shifts[0] not in degrees


@remembered
def is_regular_on_a_section(bases: Bases) -> bool:
    """Whether c forms in more variables have no common zero on some space of dimension c.

    That takes a Groebner basis in c variables, and none of the ideal itself.
    """
    module = bases.module
    exponents = module.presentation.exponents
    count = len(module.column_degrees)
    may_cut = bases.is_modular and 0 < count < len(module.weights) and bases.through is None
    if not (may_cut and _has_few_relations(module)):
        return False
    # Variables with a pure power are the likeliest to leave a finite length.
    pure = exponents[(exponents > 0).sum(axis=1) == 1].any(axis=0)
    removed = np.argsort(~pure, kind="stable")[count:].tolist()
    draw = functools.partial(random.Random(0).randrange, 1, 1 << 20)
    coordinate, general = (
        general_cut(module.weights, removed, zero, draw) for zero in (removed, ())
    )
    # The coordinate space is the cheaper, and a general one can cost more than the ideal itself.
    if pure.sum() >= count and leaves_finite_length(bases, coordinate):
        return True
    is_short = _length(module) <= _GENERAL_CUT
    return is_short and not bases.is_cheap() and leaves_finite_length(bases, general, _CUT_EFFORT)
