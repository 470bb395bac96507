"""Ext, Tor and cohomology, each in terms of the homology of F (x) N or Hom(F, N)."""

from __future__ import annotations

from collections import Counter

from ..algebra.backend import Backend
from ..algebra.module import Module
from ..algebra.window import Cell
from ..betti.job import Job
from ..strands.evidence import Evidence
from .counting import hilbert_values
from .fibres import ring_as_module
from .planner import Problem
from .route import homology

Found = tuple[dict[Cell, int], Evidence]
"""The nonzero entries of a table, and their evidence."""


def ext_or_tor(
    M: Module, N: Module, is_ext: bool, twists: range, backend: Backend, job: Job
) -> Found:
    """Ext^i(M, N) or Tor_i(M, N) in some degrees, for i through the job's limit."""
    n = len(M.weights)
    last = n if job.window.length_limit is None else min(job.window.length_limit, n)
    length = min(last + 1, n)
    problem = Problem(
        M, N, is_ext, twists, length, length, lambda i, d: (i, d) if i <= last else None
    )
    found = homology(problem, backend, job)
    return {cell: count for cell, count in found.numbers.items() if cell[0] <= last}, found.evidence


def cohomology(
    module: Module, of_relations: bool, is_local: bool, twists: range, backend: Backend, job: Job
) -> Found:
    """The local cohomology of a module or the cohomology of its sheaf, in some twists.

    With ``of_relations`` it is that of the submodule K that the relations span in the free module
    F_0. By the long exact sequence H^i_m(K) = H^(i-1)_m(F_0/K), except at the top.
    """
    weights = module.weights
    n = len(weights)
    total = sum(weights)

    def place(j: int, e: int) -> tuple[int, int, int]:
        """The i, twist and sign with which Ext^j(module, S) in degree e counts in H^i_m."""
        i = n - j + of_relations
        return min(i, n), -e - total, -1 if i > n else 1

    def cell(j: int, e: int) -> Cell:
        i, d, _ = place(j, e)
        return (i, d) if is_local else (max(i - 1, 0), d)

    # The last map takes as much from H^0_m as from H^1_m, so h^0 of a sheaf does not depend on it.
    last_map = n if is_local or of_relations else n - 1
    degrees = [-d - total for d in twists]
    problem = Problem(module, ring_as_module(module), True, degrees, n, last_map, cell)
    found = homology(problem, backend, job)

    local = Counter[Cell]()
    for (j, e), count in found.numbers.items():
        i, d, sign = place(j, e)
        local[i, d] += sign * count
    numerator = Counter(found.numerator)
    if of_relations:
        numerator = Counter(module.degrees)
        numerator.subtract(found.numerator)
        top = hilbert_values(Counter(-d for d in module.degrees), weights, degrees)
        local.update({(n, d): count for d, count in zip(twists, top, strict=True)})
    entries = local
    if not is_local:
        entries = Counter({(i - 1, d): count for (i, d), count in local.items() if i > 1})
        for d, size in zip(twists, hilbert_values(numerator, weights, twists), strict=True):
            entries[0, d] = size - local[0, d] + local[1, d]
    return {cell: count for cell, count in entries.items() if count}, found.evidence
