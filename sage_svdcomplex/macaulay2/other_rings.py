"""Modules over quotient rings, exterior algebras, number fields and fields of rational functions.

A *specialisation* is the module over a finite field, at random values of any parameters; for a
number field the value is a root of its polynomial. Nearly all have the module's own Betti table.
"""

from __future__ import annotations

import functools
import itertools
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

from m2bridge.handle import Specialisation

from ..algebra.grading import Grading
from ..algebra.module import Module
from ..algebra.unused import narrowed
from ..arithmetic import primes
from ..betti.choice import choose
from ..betti.exact import exact_table
from ..betti.job import Job
from ..betti.plan import Plan
from ..betti.protocol import Estimate
from ..betti.table import BettiTable
from ..runtime.effort import Budget, required, unless_too_large
from ..runtime.errors import InputError, UndecidedRankError
from ..strands.assembly import Strands
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind, Supposition
from .modules import Macaulay2Backend, module_in_macaulay2
from .quotients.route import Terms, fine_grading, has_series_of, length_for, minimal_terms

_DRAWS = 400
"""A number field of degree n has a root modulo at least one prime in n."""

_MOST_TABLES = 8


@dataclass(eq=False)
class StepwiseRoute:
    """A minimal resolution through term ``length``, built one step at a time.

    If the module ``is_specialisation`` of the user's, the strands suppose that it is a general one.
    """

    module: Module
    backend: Macaulay2Backend
    job: Job
    grading: Grading
    length: int
    is_specialisation: bool = False
    spent: float = 0

    @functools.cached_property
    def terms(self) -> Terms:
        return minimal_terms(
            self.module, self.backend, self.grading, self.length, self.job.progress
        )

    def estimate(self, rival: float) -> Estimate:
        """The route has no rival, and nothing shows the size of a step before it is taken."""
        return Estimate(0)

    def strands(self, budget: Budget) -> Strands:
        counts = self.terms.counts(self.module)
        if self.is_specialisation:
            return Strands.of_minimal(
                counts, self.job.cell, [Supposition.GENERAL_SPECIALISATION], []
            )
        return Strands.of_minimal(counts, self.job.cell, [], [Fact(Kind.MINIMAL_OVER_OWN_FIELD)])

    def plan(self) -> Plan:
        return Plan(self.terms.method, self.job.window, field=str(self.module.field))


def table_over_other_ring(module: Module, backend: Macaulay2Backend, job: Job) -> BettiTable:
    if job.ranks == "svd":
        raise InputError('ranks="svd" needs a polynomial ring over QQ; here expected ranks="auto"')
    for name, value in ("method", job.method), ("engine", job.engine):
        if module.is_over_quotient and value != "auto":
            raise InputError(
                f'{name}="{value}" needs a polynomial ring; here expected {name}="auto"'
            )
    if job.checkpoint is not None:
        cause = "parameters get new values in every run"
        if module.is_over_quotient:
            cause = "a resolution over this ring has no blocks"
        warnings.warn(f"nothing is kept in the checkpoint: {cause}", RuntimeWarning, stacklevel=2)
    job = replace(job, checkpoint=None)
    length = length_for(module, job.window)
    if narrow := narrowed(module):
        module = narrow.module
        backend = backend.holding(module)
    may_specialise = job.ranks != "exact" and (module.has_parameters or not module.characteristic)
    if may_specialise and (table := _by_specialisations(module, backend, length, job)):
        return table
    return _table_by(StepwiseRoute(module, backend, job, fine_grading(module), length))


def _table_by(route: StepwiseRoute, *proofs: Fact) -> BettiTable:
    """The table of the route. It is proved if these facts show all that its strands suppose."""
    plan, strands, _ = required(choose([route]))
    evidence = Evidence.of(plan, [*strands.facts, *proofs], suppositions=strands.supposes)
    return route.job.table(strands.known or {}, plan.route, evidence)


def _specialisations(
    module: Module, backend: Macaulay2Backend
) -> Iterator[tuple[Module, Macaulay2Backend]]:
    """Independent specialisations. They end early if the field seems to have none.

    The unlucky values of a parameter are the roots of a polynomial, such as a^p - a. So its field
    has 2^21 elements for each unit of degree, or in characteristic 0 a prime that suits the degree.
    """
    p = module.characteristic
    degree = max(backend.ask("degree in the parameters"), 1) if module.has_parameters else 0
    if p:
        k = next(k for k in itertools.count(1) if p**k >= degree << primes.FIRST_BITS)
        fields: Iterator[tuple[int, int]] = itertools.repeat((p, k), _MOST_TABLES)
    else:
        bits = primes.confirming_bits(backend.ask("bits") + degree)
        fields = ((primes.random_prime(bits), 1) for _ in range(_DRAWS))
    for field in fields:
        special = Macaulay2Backend(Specialisation(backend.handle, *field))
        if special.facts() and (plain := module_in_macaulay2(special)):
            # A backend that holds a module of ours knows only its degrees.
            yield replace(plain, multigrading=module.multigrading), special


def _by_specialisations(
    module: Module, backend: Macaulay2Backend, length: int, job: Job
) -> BettiTable | None:
    """The first table that two of them give, unless one proves it. None if there are too few."""
    seen: list[object] = []
    grading = None if module.has_parameters else fine_grading(module)
    for special, there in itertools.islice(_specialisations(module, backend), _MOST_TABLES):
        if not special.is_over_quotient:
            table = exact_table(special, there, job)
            found: object = table.multigraded
        else:
            own = grading or fine_grading(special)
            route = StepwiseRoute(special, there, job, own, length, is_specialisation=True)
            table = _table_by(route)
            terms = route.terms
            found = terms.generators if grading else table.multigraded
            # If a prime is flat, its resolution lifts to QQ, where only neighbours can cancel.
            may_lift = grading and not seen and terms.admit_no_cancellation()
            if may_lift and unless_too_large(has_series_of, backend, there) is True:
                return _table_by(route, Fact(Kind.RESOLUTION_LIFTS))
        if found in seen:
            doubt = Fact(Kind.TWO_VALUES_AGREE if module.has_parameters else Kind.TWO_PRIMES_AGREE)
            return table._with_evidence(Evidence.of(table.evidence.route, [doubt]))
        seen.append(found)
    if len(seen) < _MOST_TABLES:
        return None
    raise UndecidedRankError(
        f"{_MOST_TABLES} random specialisations do not agree on the table; certify=True computes "
        "over the field itself"
    )
