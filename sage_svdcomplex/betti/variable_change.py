"""The module as it is best written down: its variables in a good order, and some set to zero.

A variable that occurs in no lead term is a nonzerodivisor, so setting it to zero keeps the table.
If the whole Groebner basis is dear, such variables are taken from its first degrees, and the rest
of it is never needed. For a cut is regular once every syzygy of the cut relations lifts, and the
minimal ones lift if the variables are in no lead term through the last of their degrees.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..algebra.bases import Bases
from ..algebra.modular_basis import ModularBasis
from ..algebra.module import Module, VariableChange
from ..algebra.orders import better_order
from ..algebra.window import Window
from ..runtime.effort import Unable
from .choice import choose
from .job import Job
from .schreyer.route import SchreyerRoute

_WHOLE_BASIS_EFFORT = 0.3
"""A basis that takes less is found whole."""
_CUT_BASIS_EFFORT = 0.3
"""The basis of a cut may take so much more than the whole one has had."""


def in_best_variables(bases: Bases, job: Job) -> Bases:
    """The bases of the module after a change of its variables, or these if none would help."""
    if not (bases.by_kernel and bases.is_modular):
        return bases
    job.progress.stage("Groebner basis")
    order = better_order(bases)
    ordered = bases if list(order) == sorted(order) else changed(bases, VariableChange(order))
    whole = ordered.computation(0)
    effort = _WHOLE_BASIS_EFFORT
    while not job.window.is_partial and not whole.advance(None, enough=effort):
        effort = 2 * max(effort, whole.spent)
        free = _in_no_lead_term(whole)
        if not free:
            break
        change = VariableChange(order, tuple(order[k] for k in free))
        cut = changed(bases, change)
        if not cut.computation(0).advance(None, limit=effort + _CUT_BASIS_EFFORT):
            continue
        last_syzygy = _last_degree_of_syzygies(cut, job)
        if isinstance(last_syzygy, Unable):
            break
        top = max([last_syzygy, *bases.module.column_degrees])
        whole.advance(top)
        if whole.through is not None and _in_no_lead_term(whole) == free:
            return changed(bases, change._replace(regular_through=top))
    return ordered


def changed(bases: Bases, change: VariableChange) -> Bases:
    """The bases after a change, at the same primes. Macaulay2 gets the module only if asked."""
    if not change.order:
        return bases
    uncut = None
    if change.regular_through is not None:
        whole = _changed_module(bases.module, VariableChange(change.order))
        backend = bases.backend.holding(whole)
        uncut = Bases(whole, backend, change.regular_through, primes=bases.primes)
    module = _changed_module(bases.module, change)
    backend = bases.backend.holding(module)
    return Bases(
        module, backend, bases.through, primes=bases.primes, variable_change=change, uncut=uncut
    )


def _changed_module(module: Module, change: VariableChange) -> Module:
    order = list(change.order)
    kept = module.presentation.keeping([j for j in order if j not in change.zero])
    used, columns = np.unique(kept.columns, return_inverse=True)
    presentation = replace(
        kept, shape=(kept.shape[0], len(used)), columns=columns, exponents=kept.exponents[:, order]
    )
    own = module.multigrading
    return replace(
        module,
        weights=tuple(module.weights[j] for j in order),
        presentation=presentation,
        multigrading=own and own._replace(variables=[own.variables[j] for j in order]),
    )


def _in_no_lead_term(basis: ModularBasis) -> list[int]:
    return list(np.flatnonzero(~basis.leads().exponents.any(axis=0)).tolist())


def _last_degree_of_syzygies(bases: Bases, job: Job) -> int | Unable:
    """The last degree in the first three columns of the table modulo the first prime."""
    job = replace(job, window=Window(length_limit=2), checkpoint=None, heft=None)
    choice = choose([SchreyerRoute(bases, job)])
    if isinstance(choice, Unable):
        return choice
    planner = job.planner(choice.strands)
    planner.solve()
    heft = bases.module.grading.heft
    return max((int(np.dot(d, heft)) for _, d in planner.counts()), default=0)
