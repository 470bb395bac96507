"""The table of an ideal that is a sum of independent ones, as the product of their tables.

The tensor product of the minimal resolutions of S/I and S/J is that of S/(I + J), if

- I and J are written in disjoint sets of variables; or
- J is one form with a pure power of a variable that I does not have. It is monic in that variable,
  and so a nonzerodivisor on S/I.

Both hold over any field and are read off the terms, so they leave nothing to prove. Any route
would take time that doubles with each such form, while the table gains one column.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..algebra.columns import chosen
from ..algebra.linear_forms import with_linear_forms_solved
from ..algebra.module import Module
from ..algebra.window import MultiCell
from ..arithmetic.blocks import component_labels
from ..runtime import interrupts, memory
from ..strands.evidence import Evidence
from .job import Job
from .table import BettiTable

_LEAST_VARIABLES = 12
"""With fewer, the whole takes about as long as its factors would together."""

_ENTRY_BYTES = 400


class Factors(NamedTuple):
    """S/I, and numbers of generators of I: those that are a factor alone, and groups of others."""

    module: Module
    single: np.ndarray
    groups: list[np.ndarray]


def factors_of(module: Module, job: Job) -> Factors | None:
    """None unless the module is S/I for such a sum, and the job gains by it.

    One row or entry of a product would need far more of each factor. A complete intersection has
    a route of its own.
    """
    is_free_to_choose = job.method == job.engine == "auto" and job.ranks != "svd"
    is_corner = job.window.row is None and job.window.cells is None
    is_wide_ideal = len(module.degrees) == 1 and len(module.weights) >= _LEAST_VARIABLES
    if not (is_free_to_choose and is_corner and is_wide_ideal and len(module.presentation)):
        return None
    if module.degrees[0] in module.column_degrees:
        return None  # the ideal is the whole ring
    # Substituting makes an ideal denser, so it is done only if the ideal does not split as it is.
    factors = _split(module)
    if len(factors.groups) == 1 and not len(factors.single):
        factors = _split(with_linear_forms_solved(module))
        if not factors.groups:
            factors = factors._replace(single=factors.single[1:], groups=[factors.single[:1]])
    return factors if factors.groups and len(factors.single) + len(factors.groups) > 1 else None


def _split(module: Module) -> Factors:
    matrix = module.presentation
    in_term = matrix.exponents > 0
    occurs = np.logical_or.reduceat(in_term, np.unique(matrix.columns, return_index=True)[1])
    is_pure = in_term.sum(axis=1) == 1
    is_left = _without_monic_forms(occurs, matrix.columns[is_pure], in_term[is_pure].argmax(axis=1))

    occurs &= is_left[:, None]
    labels = component_labels([occurs], occurs.shape)[1][0]
    sizes = np.bincount(labels)
    groups = [np.flatnonzero(labels == label) for label in np.flatnonzero(sizes > 1)]
    single = np.flatnonzero(sizes[labels] == 1)
    return Factors(module, single, groups)


def _without_monic_forms(occurs: np.ndarray, forms: np.ndarray, powered: np.ndarray) -> np.ndarray:
    """Which forms are left, once all are taken away that are monic in a variable of their own.

    ``occurs`` has a row for each form and a column for each variable. Form ``forms[k]`` has a pure
    power of variable ``powered[k]``. Taking one form away may leave a variable to another.
    """
    is_left = np.ones(len(occurs), dtype=bool)
    owners = occurs.sum(axis=0)
    while len(monic := np.unique(forms[is_left[forms] & (owners[powered] == 1)])):
        is_left[monic] = False
        owners -= occurs[monic].sum(axis=0)
    return is_left


def product_table(
    factors: Factors, job: Job, table_of: Callable[[Module, Job], BettiTable]
) -> BettiTable:
    """The table of a module, from that of each group of its generators."""
    module = factors.module
    job = job.for_module(module)
    grading = module.grading
    shift = tuple(grading.generators[0])
    # No factor lowers the column, the degree or the row, so each is needed in the same window.
    tables = [
        table_of(replace(module, presentation=chosen(module.presentation, group)), job)
        for group in factors.groups
    ]
    counts: Mapping[MultiCell, int] = {(0, shift): 1}
    for table in tables:
        steps = {
            (i, tuple(map(operator.sub, d, shift))): n for (i, d), n in table.multigraded.items()
        }
        counts = _product(counts, steps, job)
    leads = chosen(module.presentation, factors.single).first_terms()
    for degree in (leads.exponents @ np.array(grading.variables)).tolist():
        counts = _product(counts, {(0, (0,) * len(shift)): 1, (1, tuple(degree)): 1}, job)

    largest = max(tables, key=lambda table: sum(table.entries.values()))
    route = (
        f"{largest.evidence.route} That is the largest of {len(tables) + len(factors.single)} "
        "factors with variables of their own. The table is the product of theirs, and each fact is "
        "about one of them."
    )
    facts = dict.fromkeys(fact for table in tables for fact in table.evidence.facts)
    return job.table(counts, str(largest.method), Evidence.of(route, facts))


def _product(
    first: Mapping[MultiCell, int], second: Mapping[MultiCell, int], job: Job
) -> Mapping[MultiCell, int]:
    """The ranks of the tensor product of two free complexes, within the job's window."""
    product: Counter[MultiCell] = Counter()
    for (j, e), m in second.items():
        interrupts.check()
        memory.require(_ENTRY_BYTES * (len(product) + len(first)), "the table")
        for (i, d), n in first.items():
            product[i + j, tuple(map(operator.add, d, e))] += m * n
    if not job.window.is_partial:
        return product
    return {place: n for place, n in product.items() if job.cell(place) in job.window}
