"""Minimal resolutions as free complexes: modulo a prime, and over QQ within an effort."""

from __future__ import annotations

from collections import Counter

from ..algebra.backend import Backend
from ..algebra.bases import Bases
from ..algebra.free_complex import FreeComplex
from ..algebra.module import Module
from ..algebra.window import Cell, Window
from ..betti.job import Job
from ..resolutions.route import exact_resolution
from ..runtime import estimates
from ..runtime.effort import Allowance, OverBudget, Unable, Unlucky

_BITS_FOR_A_PRIME = 8
"""Each map takes about one more prime of a lift for so many bits in the basis's longest number."""


def resolved(module: Module, backend: Backend, window: Window, job: Job) -> FreeComplex:
    """The minimal resolution over the module's own field, through a length and perhaps a row."""
    plain = Module(module.field, module.weights, module.degrees, module.presentation)
    own_job = Job(window, "auto", job.progress, memory_limit=job.memory_limit)
    return exact_resolution(plain, backend.holding(plain), own_job)._complex


def betti_numbers(F: FreeComplex) -> Counter[Cell]:
    """The number of generators of each free module in each degree."""
    return Counter((i, d) for i in F.positions for d in F.degrees(i).tolist())


def require_same_shape(F: FreeComplex, first: FreeComplex) -> None:
    """Raise ``Unlucky`` unless a resolution begins with the shape that the first prime gave.

    Resolutions of one shape have the same ranks in all their strands, so they can share a ledger.
    """
    last = F.positions[-1]
    if betti_numbers(F) != {(i, d): n for (i, d), n in betti_numbers(first).items() if i <= last}:
        raise Unlucky("the Betti table depends on the prime")


def resolved_over_qq(
    bases: Bases, like: FreeComplex, window: Window, job: Job, allowance: Allowance
) -> FreeComplex | Unable:
    """The resolution that is ``like`` one modulo the first prime, if the allowance covers it."""
    length = window.length_limit or 0
    if not allowance.insists:
        basis = bases.exact(None, allowance.for_a_basis)
        if isinstance(basis, Unable):
            return basis
        numbers = bases.elements(basis)[0].coefficients.tolist()
        bits = max(((c.numerator * c.denominator).bit_length() for c in numbers), default=0)
        primes = 2 + length * bits / _BITS_FOR_A_PRIME
        terms = sum(map(len, like.maps[:length]))
        each = length * estimates.PRIME_OF_A_MAP + terms * estimates.BASIS_TERM
        if primes * each > allowance.effort:
            return OverBudget("the resolution over QQ takes more effort than was allowed")
    F = resolved(bases.module, bases.backend, window, job)
    if F.positions[-1] < length:
        raise Unlucky("the resolution is shorter over QQ than modulo the prime")
    require_same_shape(F, like)
    return F
