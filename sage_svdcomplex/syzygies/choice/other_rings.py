"""Modules over quotient rings, exterior algebras, number fields and fields of rational functions.

A *specialisation* is the module over a finite field, at random values of any parameters; for a
number field the value is a root of its polynomial. Nearly all have the module's own Betti table.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace

from m2bridge import GradedModule
from m2bridge.module import NoSpecialisationError, Specialisation

from ...linalg.arithmetic import primes
from ...runtime.errors import InputError, UndecidedRankError
from ..job import Job
from ..quotients.route import fine_grading, has_series_of, length_for, minimal_terms
from ..table import BettiTable
from .exact import exact_table

_DRAWS = 400
"""A number field of degree n has a root modulo at least one prime in n."""

_MOST_TABLES = 8


def table_over_other_ring(module: GradedModule, method: str, job: Job) -> BettiTable:
    if job.ranks == "svd":
        raise InputError('ranks="svd" needs a polynomial ring over QQ; here expected ranks="auto"')
    if module._is_over_quotient and method != "auto":
        raise InputError(f'method="{method}" needs a polynomial ring; here expected method="auto"')
    length = length_for(module, job)
    if job.ranks != "exact" and (module._has_parameters or not module.characteristic):
        with contextlib.suppress(NoSpecialisationError):
            return _by_specialisations(module, method, length, job)
    terms = minimal_terms(module, fine_grading(module), length, job.progress)
    return terms.table(module, job, "proved")


def _specialisations(module: GradedModule) -> Iterator[Specialisation]:
    """Independent ones. Raises ``NoSpecialisationError`` if the field seems to have none.

    The unlucky values of a parameter are the roots of a polynomial, such as a^p - a. So its field
    has 2^21 elements for each unit of degree, or in characteristic 0 a prime that suits the degree.
    """
    p = module.characteristic
    degree = max(module._ask("degree in the parameters"), 1) if module._has_parameters else 0
    if p:
        k = next(k for k in itertools.count(1) if p**k >= degree << primes.FIRST_BITS)
        fields: Iterator[tuple[int, int]] = itertools.repeat((p, k), _MOST_TABLES)
    else:
        bits = primes.confirming_bits(module._ask("bits") + degree)
        fields = ((primes.random_prime(bits), 1) for _ in range(_DRAWS))
    for field in fields:
        with contextlib.suppress(NoSpecialisationError):
            yield Specialisation(module, *field)
    raise NoSpecialisationError


def _by_specialisations(module: GradedModule, method: str, length: int, job: Job) -> BettiTable:
    """The first table that two of them give, unless one is enough to prove it."""
    seen: list[object] = []
    grading = None if module._has_parameters else fine_grading(module)
    for special in itertools.islice(_specialisations(module), _MOST_TABLES):
        if not special._is_over_quotient:
            table = exact_table(special, method, job)
            found: object = table.multigraded
        else:
            terms = minimal_terms(special, grading or fine_grading(special), length, job.progress)
            table = terms.table(special, job, "proved")
            found = terms.generators if grading else table.multigraded
            # If a prime is flat, its resolution lifts to QQ, where only neighbours can cancel.
            may_lift = grading and not seen and terms.admit_no_cancellation()
            if may_lift and has_series_of(module, special):
                return table
        if found in seen:
            return replace(table, status="checked")
        seen.append(found)
    raise UndecidedRankError(
        f"{_MOST_TABLES} random specialisations do not agree on the table; certify=True computes "
        "over the field itself"
    )
