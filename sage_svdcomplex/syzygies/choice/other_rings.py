"""Modules over quotient rings, exterior algebras, number fields and fields of rational functions.

A *specialisation* is the module modulo a random prime, at random values of any parameters; for a
number field the value is a root of its polynomial. Nearly all have the module's own Betti table.
"""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from m2bridge import GradedModule, Session
from m2bridge.module import NoSpecialisationError, Specialisation

from ...linalg.arithmetic import primes
from ...runtime.cores import cores
from ...runtime.errors import InputError, UndecidedRankError
from ..beside import Beside
from ..job import Job
from ..quotients.route import (
    Terms,
    fine_grading,
    first_steps,
    has_series_of,
    length_for,
    minimal_terms,
)
from ..table import BettiTable
from .exact import exact_table

_DRAWS = 400
"""A number field of degree n has a root modulo at least one prime in n."""

_MOST_TABLES = 8
_LEAST_PRIME = 1000
"""A smaller field has too few values for a parameter."""

_BESIDE_SECONDS = 0.4
_PROOF_SECONDS = 0.3


def table_over_other_ring(module: GradedModule, method: str, job: Job) -> BettiTable:
    if job.ranks == "svd":
        raise InputError('ranks="svd" needs a polynomial ring over QQ; here expected ranks="auto"')
    if module._is_over_quotient and method != "auto":
        raise InputError(f'method="{method}" needs a polynomial ring; here expected method="auto"')
    length, p = length_for(module, job), module.characteristic
    can_specialise = p == 0 or (module._has_parameters and p > _LEAST_PRIME)
    if can_specialise and job.ranks != "exact":
        if not module._has_parameters:
            return _over_a_quotient_of_qq(module, length, job)
        with contextlib.suppress(NoSpecialisationError):
            return _by_vote(module, method, job)
    terms = minimal_terms(module, fine_grading(module), length, job.progress)
    return terms.table(module, job, "proved")


def _specialisations(module: GradedModule) -> Iterator[Specialisation]:
    """Independent ones. Raises ``NoSpecialisationError`` if the field seems to have none."""
    bits = primes.confirming_bits(module._ask("bits"))
    for _ in range(_DRAWS if module.characteristic == 0 else 4 * _MOST_TABLES):
        with contextlib.suppress(NoSpecialisationError):
            yield Specialisation(module, module.characteristic or primes.random_prime(bits))
    raise NoSpecialisationError


def _by_vote(module: GradedModule, method: str, job: Job) -> BettiTable:
    """The first table that enough specialisations give: as many as are worth two random primes."""
    p = module.characteristic
    needed = max(math.ceil(2 * primes.FIRST_BITS / math.log2(p)), 2) if p else 2
    votes: Counter[object] = Counter()
    for special in _specialisations(module):
        if special._is_over_quotient:
            table = table_over_other_ring(special, method, job)
        else:
            table = exact_table(special, method, job)
        votes[key := tuple(table.multigraded.items())] += 1
        if votes[key] == needed:
            return replace(table, status="checked")
        if votes.total() == _MOST_TABLES:
            break
    raise _disagreement()


def _over_a_quotient_of_qq(module: GradedModule, length: int, job: Job) -> BettiTable:
    """If the prime is flat, its resolution lifts to QQ, where only neighbours can cancel."""
    grading, specials = fine_grading(module), _specialisations(module)
    first, second = next(specials), next(specials)
    source = module._as_source(second.characteristic)

    def terms_of(special: GradedModule, reply: Any = None) -> Terms:
        return minimal_terms(special, grading, length, job.progress, reply)

    def elsewhere(session: Session) -> Any:
        return first_steps(GradedModule(source, session), grading, length)

    job.progress.stage("resolving")
    seconds = _BESIDE_SECONDS if cores() > 1 else 1e9
    with contextlib.closing(Beside(module.session, seconds, elsewhere)) as beside:
        reply = first_steps(first, grading, length)
        beside.first_is_done()
        found = [terms_of(first, reply)]
        if found[0].admit_no_cancellation() and has_series_of(module, first, _PROOF_SECONDS):
            return found[0].table(module, job, "proved")
        found.append(terms_of(second, beside.result()))
    while found[-1].generators not in [terms.generators for terms in found[:-1]]:
        if len(found) == _MOST_TABLES:
            raise _disagreement()
        found.append(terms_of(next(specials)))
    return found[-1].table(module, job, "checked")


def _disagreement() -> UndecidedRankError:
    return UndecidedRankError(
        f"{_MOST_TABLES} random specialisations do not agree on the table; certify=True computes "
        "over the field itself"
    )
