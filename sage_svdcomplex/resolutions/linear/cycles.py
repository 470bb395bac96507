"""The linear syzygies over a prime field, found one variable at a time.

Let V be the linear forms, and Q the quadrics of an ideal with no linear form. The entry (i, i + 1)
of the table is the space of *cycles*: sums of e_T (x) q_T, over the sets T of i - 1 variables and
with q_T in Q, that the Koszul map sends to zero. No other generator and no Groebner basis matters.

Set all variables after z to zero, and suppose that the cycles with z = 0 too are known.

1. On the sets without z, a cycle is one of those, plus any quadrics that z divides. Write each of
   its q_T as z l_T plus terms without z.
2. On the sets with z, the Koszul map of the linear forms l_T then dictates the rest, up to a sign.
3. The forms that it gives must lie in Q. That is the only condition, and a small system.

So no map of the resolution is formed. The systems fall into blocks under any grading of Q.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import INT64_BOUND, Field
from ...arithmetic.null_spaces import null_space
from ...runtime import memory
from ...runtime.errors import TooLargeError
from ...runtime.progress import Progress
from .exterior import ENTRY_BYTES, Summands, Tensors, faces
from .quadrics import Quadrics, column_of


class Cycles(NamedTuple):
    """A basis of the cycles. It is the identity in the coordinates ``units``, which determine it.

    A coordinate is a row here: a set, and a quadric.
    """

    basis: Tensors
    units: np.ndarray


def cycles_of(quadrics: Quadrics, i: int, progress: Progress) -> Cycles:
    """The linear syzygies in column i of some quadrics over a prime field."""
    field = quadrics.matrix.field
    n = len(quadrics.order)
    size = i - 1
    cycles = _unit_tensors(0, np.arange(0), field)
    if not quadrics.unknowns(i):
        return cycles
    _require_room(quadrics, i)
    last_variables = quadrics.lead_variables()[1]
    ones = np.ones(len(quadrics), dtype=np.int64)
    shape = quadrics.matrix.shape[::-1]
    coordinates = ExactMatrix(shape, quadrics.leads(), np.arange(len(quadrics)), ones, field)
    other_monomials, remainders = null_space(quadrics.matrix, "the quadrics")

    progress.stage(f"linear syzygies over {field}", n)
    for z in range(n):
        progress.advance(1)
        new = _unit_tensors(math.comb(z, size), np.flatnonzero(last_variables == z), field)
        basis = cycles.basis.plus(new.basis, len(cycles.units))
        units = np.vstack([cycles.units, new.units])
        if size and len(units):
            with_z = np.arange(math.comb(z + 1, 2), math.comb(z + 2, 2))
            quotients = quadrics.matrix.submatrix(np.arange(len(quadrics)), with_z)
            every = np.arange(len(basis.sets))
            linear = basis.mapped(
                Summands(every, basis.sets, basis.factors, 0 * every + 1), quotients
            )

            so_far = np.flatnonzero(other_monomials <= with_z[-1])
            modulo_quadrics = remainders.submatrix(np.arange(shape[0]), so_far)
            conditions = linear.mapped(_koszul_map(linear, size, n), modulo_quadrics).matrix
            if conditions.nnz:
                free, solutions = null_space(conditions, "the linear syzygies")
                units = units[free]
                basis = basis.combined(solutions)
                linear = linear.combined(solutions)

            koszul = _koszul_map(linear, size, n)
            joining_z = koszul._replace(
                sets=koszul.sets + math.comb(z, size), signs=(-1) ** size * koszul.signs
            )
            basis = basis.plus(linear.mapped(joining_z, coordinates))
        cycles = Cycles(basis, units)
    return cycles


def _require_room(quadrics: Quadrics, i: int) -> None:
    n = len(quadrics.order)
    unknowns = quadrics.unknowns(i)
    if math.comb(n, i - 1) * n**3 >= INT64_BOUND:
        raise TooLargeError(
            f"the sets of {i - 1} among {n} variables are too many to number; betti_table with "
            f"entry=({i}, {i + 1}) may still count these syzygies"
        )
    what = f"the search for linear syzygies, with {unknowns:.2g} unknowns,"
    memory.require(ENTRY_BYTES * unknowns, what)


def _unit_tensors(set_count: int, quadrics: np.ndarray, field: Field) -> Cycles:
    """Each of the first so many sets times each of some quadrics."""
    every = np.arange(set_count * len(quadrics))
    sets, places = np.divmod(every, max(len(quadrics), 1))
    identity = ExactMatrix((len(every), len(every)), every, every, np.ones_like(every), field)
    return Cycles(
        Tensors(sets, quadrics[places], identity), np.column_stack([sets, quadrics[places]])
    )


def _koszul_map(linear: Tensors, size: int, variable_count: int) -> Summands:
    """The Koszul map on sets times linear forms, for a table with a row for each monomial."""
    found = faces(linear.sets, size, variable_count)
    monomials = column_of(found.variables, linear.factors[found.sources])
    return Summands(found.sources, found.rests, monomials, found.signs)
