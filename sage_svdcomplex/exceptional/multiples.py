"""Some integers, one of which every exceptional prime divides.

The argument holds over any principal ideal domain, and ``polynomials`` applies it to k[c].

Let f be the presentation over ZZ, and G the reduced monic Groebner basis of its image over QQ. Let
p be a prime that divides none of three kinds of integer, and R the ring ZZ localised at p.

1. *The denominators of G.* Dividing by monic elements brings in no new denominator. So G is a
   Groebner basis over R and modulo p, the columns of f lie in its span over R, and Schreyer's
   resolution F of the cokernel of G is defined over R and is a resolution modulo p still.
2. *Those at which the constant part of Q loses rank.* The matrix Q over ZZ has a row for each
   element of G. A column either writes a multiple of a column of f in terms of G, or is a syzygy
   of G. Its constant part is onto modulo p, so by Nakayama's lemma f spans all that G does. Hence
   F resolves the module modulo p, and the Hilbert function has not risen.
3. *Those at which a constant map of F loses rank.* The Betti numbers over any field are the ranks
   of F less those of its constant maps. So the table modulo p is the table over QQ.

The cokernel of G over R has no torsion, so it does not depend on the relations that f lists: call
it the *saturated* module. Kinds 1 and 3 alone show that the saturated module keeps its table modulo
p, and kinds 1 and 2 alone that the cokernel of f keeps its Hilbert function, and is saturated.

A part of a table depends on the module only up to some degree, and on the maps at its own cells;
the argument is then read that far. No symmetry or duality is used, and the only cut is this: the
variables in no lead term are set to zero in F, which changes no constant.

The primes of kinds 1 and 2 are those at which the lead terms change. Most of them depend on the
coordinates, and not on the module. In other coordinates over ZZ, the argument gives other integers,
and an exceptional prime divides one of those too.
"""

from __future__ import annotations

import enum
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from ..algebra.backend import Basis
from ..algebra.bases import Bases
from ..algebra.division import constant_quotients
from ..algebra.window import Cell, Window
from ..arithmetic.exact import without_denominators
from ..arithmetic.sparse import SparseMatrix
from ..betti.job import Job
from ..betti.schreyer.by_kernel import KernelResolution, kernel_takes
from ..betti.schreyer.resolution import Resolution, determining
from ..macaulay2.modules import Macaulay2Backend
from ..macaulay2.schreyer import Macaulay2Resolution
from ..runtime.effort import Budget, OverBudget, Unable, first_lucky
from ..runtime.errors import UndecidedRankError
from .integral import Presented
from .minors import Graded, losses

N = TypeVar("N")

UNLUCKY = "two random primes were both unlucky for the rank of one block; try again"


class Kept(enum.Flag):
    """What a presentation is to keep modulo a prime."""

    HILBERT_FUNCTION = enum.auto()
    SATURATED_TABLE = enum.auto()
    TABLE = HILBERT_FUNCTION | SATURATED_TABLE


@dataclass(frozen=True)
class Multiples(Generic[N]):
    """At a prime that divides none of the ``numbers``, the table is at most ``entries``.

    It is at least the generic table there, and ``entries`` is that unless a rank was too low. If
    only the Hilbert function is to be kept, there are no entries.
    """

    numbers: set[N]
    entries: dict[Cell, int]


def multiples_of(
    presented: Presented, kept: Kept, job: Job, budget: Budget
) -> Multiples[int] | Unable:
    """The integers of those kinds that show what is to be ``kept``."""
    module, backend, window = presented.module, presented.backend, job.window
    job.progress.stage("Groebner basis over QQ")
    through = window.last_degree_needed

    def try_the_basis(trial: Bases) -> Basis | Unable:
        """A basis modulo a prime shows early whether the one over QQ is within reach."""
        found = trial.exact(through, budget.left)
        if not isinstance(found, Unable):
            budget.left -= trial.effort_over_qq
        return found

    # The prime is unlucky only once the basis over QQ has been found, so one trial is enough.
    if isinstance(
        outcome := first_lucky(try_the_basis, [Bases(module, backend, through)]), OverBudget
    ):
        return outcome
    bases = Bases(module, backend, through, own_field=True)
    denominators = bases.denominators(bases.first_basis())

    strands = _constant_maps(bases, job, budget) if Kept.SATURATED_TABLE in kept else ({}, [])
    if isinstance(strands, Unable):
        return strands
    sizes, maps = strands
    spanned = len(bases.first_basis().leads) if Kept.HILBERT_FUNCTION in kept else 0
    quotients = _quotients(bases, backend, spanned, job, budget)
    if isinstance(quotients, Unable):
        return quotients
    found = losses([quotients, *maps], math.lcm(*denominators), job, budget)
    if isinstance(found, Unable):
        return found
    numbers, ranks = found
    if sum(rank for (i, _), rank in ranks.items() if i == 0) != spanned:
        raise UndecidedRankError(UNLUCKY)
    return Multiples({*denominators, *numbers}, homology(sizes, ranks))


def maps_meeting(window: Window, sizes: Mapping[Cell, int]) -> set[Cell]:
    """The sources of the constant maps that meet a window, in a resolution with these ranks."""
    cells = [cell for cell in sizes if cell in window]
    return {(j, d) for i, d in cells for j in (i, i + 1) if {(j, d), (j - 1, d)} <= sizes.keys()}


def homology(sizes: Mapping[Cell, int], ranks: Counter[Cell]) -> dict[Cell, int]:
    """The Betti numbers at some cells of a resolution, whose constant maps have these ranks."""
    entries = Counter({(i, d): size - ranks[i + 1, d] for (i, d), size in sizes.items()})
    entries.subtract({(i, d): ranks[i, d] for i, d in sizes if i})
    return dict(+entries)


def _constant_maps(
    bases: Bases, job: Job, budget: Budget
) -> tuple[dict[Cell, int], list[Graded]] | Unable:
    """The ranks of Schreyer's resolution in the window, and its constant maps that meet those."""
    resolution = _resolution(bases, job)
    sizes = resolution.sizes()
    cells = [cell for cell in sizes if cell in job.window]
    wanted = maps_meeting(job.window, sizes)
    constants = resolution.proved(dict(sorted(wanted)), budget.left) if wanted else {}
    if isinstance(constants, Unable):
        return constants
    maps = []
    for i in range(1, max(constants, default=0) + 1):
        degrees = resolution.terms()[i].degrees
        maps.append(_in_degrees(constants.get(i), degrees, [d for j, d in wanted if j == i]))
    return {cell: sizes[cell] for cell in cells}, maps


def _resolution(bases: Bases, job: Job) -> Resolution:
    if kernel_takes(bases.module):
        return KernelResolution(bases, determining(job.window), job.progress)
    return Macaulay2Resolution(bases, determining(job.window), False, job.progress)


def _quotients(
    bases: Bases, backend: Macaulay2Backend, count: int, job: Job, budget: Budget
) -> Graded | Unable:
    """The constant part of Q, which stands before the maps of the resolution as map 0.

    It has a row for each of the ``count`` elements of the basis. With 0 it is left out.
    """
    if not count:
        return _in_degrees(None, np.zeros(0, dtype=int), [])
    if kernel_takes(bases.module):
        Q = _constants_of_quotients(bases, job, budget)
        if isinstance(Q, Unable):
            return Q
        Q = replace(Q, values=_cleared(Q.values, Q.columns))
    else:
        whole = backend.parse_matrix(backend.ask("quotients", bases.through), count)
        whole = replace(whole, coefficients=_cleared(whole.coefficients, whole.columns)).keeping([])
        Q = SparseMatrix(whole.shape, whole.rows, whole.columns, whole.coefficients)
    return Graded(Q, np.zeros(Q.shape[1], int))


def _constants_of_quotients(bases: Bases, job: Job, budget: Budget) -> SparseMatrix | Unable:
    """Q over QQ: the relations divided by the basis, and the second map of the resolution."""
    elements = bases.elements(bases.first_basis())[0]
    divided = constant_quotients(bases.module, elements)
    top = int(bases.module.degrees_of(elements).max())
    resolution = KernelResolution(bases, Window(2, top), job.progress)
    sizes = resolution.sizes()
    shared = [d for i, d in sizes if i == 2 and (1, d) in sizes]
    constants = resolution.proved({2: max(shared)}, budget.left) if shared else {}
    if isinstance(constants, Unable):
        return constants
    if not shared:
        return divided
    syzygies = constants[2]
    rows, columns = divided.shape
    return SparseMatrix(
        (rows, columns + syzygies.shape[1]),
        np.r_[divided.rows, resolution.frame().columns[syzygies.rows]],
        np.r_[divided.columns, columns + syzygies.columns],
        np.concatenate([divided.values, syzygies.values]),
    )


def _in_degrees(A: SparseMatrix | None, degrees: np.ndarray, wanted: list[int]) -> Graded:
    """The columns of the wanted degrees, in integers. None is the empty matrix."""
    if A is None:
        return Graded(SparseMatrix((0, 0), *np.zeros((3, 0), dtype=np.int64)), degrees[:0])
    kept = np.isin(degrees[A.columns], wanted)
    columns = A.columns[kept]
    return Graded(
        SparseMatrix(A.shape, A.rows[kept], columns, _cleared(A.values[kept], columns)), degrees
    )


def _cleared(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Each column times its least common denominator. That can only add primes."""
    return without_denominators(values, columns)[0] if values.dtype == object else values
