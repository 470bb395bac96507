"""Betti tables of exact modules: which route they take, and the status of the result."""

from __future__ import annotations

import contextlib
import operator
from collections import Counter
from dataclasses import replace

import numpy as np

from m2bridge import GradedModule
from m2bridge.algebra.grading import Grading, own_grading
from m2bridge.algebra.groebner import groebner_basis

from ...linalg.arithmetic import kernels, primes
from ...linalg.arithmetic.kernels import PRIME_LIMIT
from ...runtime.errors import InputError, TooLargeError, UndecidedRankError
from ..fibres import Fibres, UnluckyPrimeError
from ..flatness.proofs import is_flat
from ..frames import FRAME_LIMIT
from ..job import AnyPlanner, Job
from ..koszul.modular import cut_shows_a_complete_intersection
from ..monomial.route import is_monomial, minimal_generators, monomial_strands
from ..table import BettiTable
from .old_checkpoints import resumed_from_format_1
from .own_field import proved, table_in_own_field
from .race import NoKernelError, quickest_route

_ATTEMPTS = 6


def exact_table(module: GradedModule, method: str, job: Job) -> BettiTable:
    if table := resumed_from_format_1(module, method, job):
        return table
    if method == "monomial" or (
        method == "auto" and job.ranks != "svd" and is_monomial(module._presentation)
    ):
        return _by_monomial_route(module, job)
    if (
        job.ranks == "svd"
        or not _has_small_primes(module)
        or (method == "schreyer" and not kernels.available())
    ):
        return table_in_own_field(module, method, job)

    first_bits = primes.FIRST_BITS
    for _ in range(_ATTEMPTS):
        with (
            contextlib.closing(Fibres(module, job.window, first_bits)) as fibres,
            contextlib.suppress(UnluckyPrimeError),
        ):
            return _by_primes(fibres, method, job)
        first_bits = primes.confirming_bits(fibres.height)
    raise UndecidedRankError(f"{_ATTEMPTS} random primes in a row were unlucky")


def _has_small_primes(module: GradedModule) -> bool:
    """Whether the field is a prime field within the kernels' reach, or has reductions that are."""
    if module.characteristic:
        return module.characteristic < PRIME_LIMIT and module._is_prime_field
    height = primes.height_of(module._presentation.coefficients)
    return 1 << primes.confirming_bits(height) < PRIME_LIMIT


def _by_monomial_route(module: GradedModule, job: Job) -> BettiTable:
    if job.ranks == "svd":
        raise InputError('the monomial route is exact; ranks="svd" needs another method')
    if is_monomial(module._presentation):
        generators = minimal_generators(module)
    elif not is_monomial(generators := groebner_basis(module).polynomials):
        raise InputError(
            'method="monomial" needs relations that monomials generate; try method="auto"'
        )
    job.progress.stage("multidegrees")
    return job.table(job.planner(monomial_strands(module, generators, job.window)), "monomial")


def _by_primes(fibres: Fibres, method: str, job: Job) -> BettiTable:
    job.progress.stage("Groebner basis")
    is_cheap = fibres.try_exact()
    if method != "schreyer" and _is_complete_intersection(fibres, is_cheap):
        return _koszul_complex_of_generators(fibres, job)

    # Over QQ a proof is first sought by the cheap means that every table gets.
    attempt = replace(job, ranks="auto") if not fibres.module.characteristic else job
    try:
        route, planner = quickest_route(fibres, method, attempt)
    except NoKernelError:
        return table_in_own_field(fibres.module, "schreyer", job)
    table = attempt.table(planner, route)
    if job.ranks == "exact":
        return _certified(fibres, table, planner, job)
    if table.status == "proved" and not is_flat(fibres, table):
        fibres[1]  # raises unless a second prime has the same Hilbert function
        return replace(table, status="checked")
    return table


def _certified(fibres: Fibres, table: BettiTable, planner: AnyPlanner, job: Job) -> BettiTable:
    is_flat(fibres, table, insist=True)
    return proved(fibres.module, table, planner, job)


def _is_complete_intersection(fibres: Fibres, has_basis: bool) -> bool:
    shifts, degrees = fibres.module.degrees, fibres.column_degrees
    if len(shifts) != 1 or len(degrees) > len(fibres.module.weights) or shifts[0] in degrees:
        return False
    if not degrees:
        return True
    if not has_basis and fibres.through is None and cut_shows_a_complete_intersection(fibres):
        return True
    return fibres.basis.through is None and fibres.basis.has_codimension(len(degrees))


def _koszul_complex_of_generators(fibres: Fibres, job: Job) -> BettiTable:
    module, matrix = fibres.module, fibres.presentation
    grading = (
        own_grading(module)
        if module._multigrading
        else Grading(np.array(module.weights)[:, None], np.array(module.degrees)[:, None])
    )
    leads = matrix.where(np.unique(matrix.columns, return_index=True)[1])
    counts = Counter({(0, tuple(grading.generators[0].tolist())): 1})
    for step in (leads.exponents @ grading.variables).tolist():
        counts.update(
            {(i + 1, tuple(map(operator.add, d, step))): n for (i, d), n in counts.items()}
        )
        if len(counts) > FRAME_LIMIT // 20:
            raise TooLargeError(f"the table has over {FRAME_LIMIT // 20} nonzero entries")
    table = job.table_from(counts, "proved", "koszul")
    return replace(table, nonminimal=table)
