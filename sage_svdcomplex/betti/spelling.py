"""The module as it is best written down: its variables in a good order, and some set to zero.

A variable that occurs in no lead term is a nonzerodivisor, so setting it to zero keeps the table.
If the whole Groebner basis is dear, such variables are taken from its first degrees, and the rest
of it is never needed. For a cut is regular once every syzygy of the cut relations lifts, and the
minimal ones lift if the variables are in no lead term through the last of their degrees.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..algebra.backend import Basis
from ..algebra.bases import Bases
from ..algebra.module import Spelling
from ..algebra.orders import better_order
from ..algebra.window import Window
from ..runtime.effort import Unable, Unlucky
from ..strands.evidence import Fact
from .choice import choose
from .job import Job
from .schreyer.route import SchreyerRoute

_WHOLE_BASIS_EFFORT, _CUT_BASIS_EFFORT = 0.3, 0.3
"""A basis that takes less is found whole. That of a cut may take so much more than the whole."""


def best_spelling(bases: Bases, job: Job) -> Bases:
    """The bases of the module in a new spelling, or these if theirs will do."""
    if not (bases.by_kernel and bases.is_modular):
        return bases
    job.progress.stage("Groebner basis")
    order = better_order(bases)
    ordered = bases if list(order) == sorted(order) else respelt(bases, Spelling(order))
    whole, effort = ordered.computation(0), _WHOLE_BASIS_EFFORT
    while not job.window.is_partial and not whole.advance(None, enough=effort):
        effort, free = 2 * max(effort, whole.spent), _unused(whole.leads().exponents)
        if not free:
            break
        spelling = Spelling(order, tuple(order[k] for k in free))
        cut = respelt(bases, spelling)
        if not cut.computation(0).advance(None, limit=effort + _CUT_BASIS_EFFORT):
            continue
        if isinstance(top := _last_degree_of_syzygies(cut, job), Unable):
            break
        whole.advance(top := max([top, *bases.module.column_degrees]))
        if whole.through is not None and _unused(whole.leads().exponents) == free:
            return respelt(bases, spelling._replace(regular_through=top))
    return ordered


def respelt(bases: Bases, spelling: Spelling) -> Bases:
    """Macaulay2 gets the new module only if it is asked about it."""
    if not spelling.order:
        return bases
    module, order = bases.module, list(spelling.order)
    kept = module.presentation.keeping([j for j in order if j not in spelling.zero])
    used, columns = np.unique(kept.columns, return_inverse=True)
    shape, exponents = (kept.shape[0], len(used)), kept.exponents[:, order]
    own = module.multigrading
    module = replace(
        module,
        weights=tuple(module.weights[j] for j in order),
        presentation=replace(kept, shape=shape, columns=columns, exponents=exponents),
        multigrading=own and own._replace(variables=[own.variables[j] for j in order]),
    )
    backend = bases.backend.holding(module)
    found = Bases(module, backend, bases.through, given=bases.primes())
    found.spelling = spelling
    if spelling.regular_through is not None:
        found.uncut = respelt(bases, Spelling(spelling.order))
        found.uncut.through = spelling.regular_through
    return found


def prove_the_cut(bases: Bases) -> list[Fact] | Unlucky:
    """That the variables which were set to zero, if any, are a regular sequence."""
    uncut, (order, zero, top) = bases.uncut, bases.spelling
    if uncut is None:
        return []
    leads = uncut.module.through(uncut.first().leads, top)
    if not set(zero) <= {order[k] for k in _unused(leads.exponents)}:
        return Unlucky("the variables that were set to zero are not a regular sequence")
    uncut.allowance, variables = bases.allowance, f"The {len(zero)} variables that were set to zero"
    reason = f"in no lead term through degree {top}, where the first syzygies end"
    exact = uncut.exact(top, share=1)
    if isinstance(exact, Basis):
        return [Fact(True, f"{variables} are a regular sequence: they are {reason}.")]
    second = exact if isinstance(exact, Unlucky) else uncut.modulo(1, top)
    if isinstance(second, Unlucky):
        return second
    return [Fact(False, f"{variables} are {reason}, modulo two primes; over QQ {exact.reason}.")]


def _unused(exponents: np.ndarray) -> list[int]:
    return list(np.flatnonzero(~exponents.any(axis=0)).tolist())


def _last_degree_of_syzygies(bases: Bases, job: Job) -> int | Unable:
    """That of the first three columns of the table modulo the first prime."""
    job = replace(job, window=Window(length_limit=2), checkpoint=None, heft=None)
    choice = choose([SchreyerRoute(bases, job)])
    if isinstance(choice, Unable):
        return choice
    planner = job.planner(choice.strands)
    planner.solve()
    heft = bases.module.grading.heft
    return max((int(np.dot(d, heft)) for _, d in planner.counts()), default=0)
