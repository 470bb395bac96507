"""Modules over quotient rings, exterior algebras, number fields and fields of rational functions.

A *specialisation* is the module over a finite field, at random values of any parameters; for a
number field the value is a root of its polynomial. Nearly all have the module's own Betti table.
"""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterator
from dataclasses import replace

from m2bridge.handle import Specialisation

from ..algebra.module import Module
from ..arithmetic import primes
from ..betti.exact import exact_table
from ..betti.job import Job
from ..betti.table import BettiTable
from ..runtime.errors import InputError, UndecidedRankError
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind
from .modules import Macaulay2Backend, module_in_macaulay2
from .quotients.route import Terms, fine_grading, has_series_of, length_for, minimal_terms

_DRAWS = 400
"""A number field of degree n has a root modulo at least one prime in n."""

_MOST_TABLES = 8

_ROUTES = {
    "macaulay2": "macaulay2: a minimal resolution, step by step, by Macaulay2's Groebner bases",
    "linear algebra": "linear algebra: a minimal resolution, step by step, on graded pieces",
}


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
    job, length = replace(job, checkpoint=None), length_for(module, job.window)
    may_specialise = job.ranks != "exact" and (module.has_parameters or not module.characteristic)
    if may_specialise and (table := _by_specialisations(module, backend, length, job)):
        return table
    terms = minimal_terms(module, backend, fine_grading(module), length, job.progress)
    return _table_of(terms, module, job, Fact(Kind.MINIMAL_OVER_OWN_FIELD))


def _table_of(terms: Terms, module: Module, job: Job, fact: Fact) -> BettiTable:
    evidence = Evidence.of(f"{_ROUTES[terms.method]}, over {module.field}.", [fact])
    return job.table(terms.counts(module), terms.method, evidence)


def _specialisations(
    module: Module, backend: Macaulay2Backend
) -> Iterator[tuple[Module, Macaulay2Backend]]:
    """Independent ones. They end early if the field seems to have none.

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
            yield plain, special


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
            terms = minimal_terms(special, there, own, length, job.progress)
            table = _table_of(terms, special, job, Fact(Kind.RESOLUTION_LIFTS))
            found = terms.generators if grading else table.multigraded
            # If a prime is flat, its resolution lifts to QQ, where only neighbours can cancel.
            may_lift = grading and not seen and terms.admit_no_cancellation()
            if may_lift and has_series_of(backend, there):
                return table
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
