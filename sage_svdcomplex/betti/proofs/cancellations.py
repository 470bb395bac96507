"""That nothing cancels over QQ, from the linear part of the minimal resolution modulo the prime.

If the prime p is flat, that resolution lifts to one over the integers localised at p. The constant
entries c of the lift are multiples of p, and the table is that over QQ just if c = 0. Let L be the
coefficients of one variable. Since the maps compose to zero,

    L c + c L = 0.

If c is not zero, divide it by the highest power of p that divides it. What is left solves these
linear equations modulo p, where L is known. So if they have no solution but zero, nothing cancels.

The open maps are taken from left to right, each supposing that c vanishes on those before it. Then
L c = 0, which settles the map if the linear entries on its target are independent. If they are not,
the equations of the later maps may settle it. What remains is a *corner*, and only the corners need
arithmetic over QQ. A map is named by the cell of its source.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...algebra.bases import Bases
from ...algebra.columns import without_zero_columns
from ...algebra.window import Cell, MultiCell, Window
from ...arithmetic.blocks import ranges
from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import QQ, Field
from ...arithmetic.sparse import SparseMatrix
from ...ranks.methods.costs import dense_effort
from ...ranks.methods.exact_ranks import exact_ranks
from ...runtime.effort import Allowance, Budget, OverBudget, Unable, first_lucky, required
from ...strands.planner import Planner
from ..job import Job
from ..schreyer.by_kernel import KernelResolution
from ..schreyer.linear_part import LinearPart, MultidegreesByCell, linear_part
from ..schreyer.resolution import unlimited
from .flatness import prove_flatness

_SYSTEM_SHARE = 0.5
"""The equations of several maps together may take this share of the effort that is left."""

_HIGHER_RANK = Unable("a rank is higher than modulo the first prime")

Unknowns = tuple[np.ndarray, np.ndarray]
"""The row and the column of each entry of c that the finest grading allows."""


def corners_of(bases: Bases, job: Job, planner: Planner, effort: float) -> list[Cell] | Unable:
    """Some of the open maps. If the first prime keeps their ranks, then it keeps all."""
    open_maps = sorted(planner.unproved()[1])
    if any((j, d) not in job.window for i, d in open_maps for j in (i - 1, i)):
        return Unable("an open map leaves the part that was asked for")
    counts = planner.counts()
    wanted = _multidegrees_involved(bases, job, counts, open_maps)
    if not wanted:
        return []
    budget = Budget(effort)
    linear = linear_part(bases, wanted, budget)
    if isinstance(linear, Unable):
        return linear

    # The counts come from lower bounds, which a Krylov method can leave below the ranks.
    ends = {_target(cell) if _target(cell) in wanted else cell for cell in open_maps}
    for i, d in ends & wanted.keys():
        if len(linear.keys((i, d))) != sum(counts[i, a] for a in wanted[i, d]):
            return _HIGHER_RANK
    open_maps = [cell for cell in open_maps if cell in wanted and _target(cell) in wanted]
    corners = []
    while open_maps:
        settled = _settled(linear, open_maps, budget)
        if not settled:
            corners.append(open_maps[0])
        open_maps = [cell for cell in open_maps[1:] if cell not in settled]
    return corners


def _multidegrees_involved(
    bases: Bases, job: Job, counts: Counter[MultiCell], open_maps: Sequence[Cell]
) -> MultidegreesByCell:
    """Where both ends of an open map are nonzero, and where a variable leads from its target.

    A ledger may not know that one end is zero throughout. Then all of the other end is involved.
    """
    variables = np.unique(bases.module.grading.variables, axis=0)
    cells = {place: job.cell(place) for place in counts}
    nonzero = set(cells.values())
    lone_ends = {
        end
        for cell in open_maps
        for end in (cell, _target(cell))
        if not nonzero.issuperset([cell, _target(cell)])
    }
    places = {place for place in counts if cells[place] in lone_ends}
    for i, a in counts:
        if counts[i - 1, a] and cells[i, a] in open_maps:
            below = [(i - 2, tuple(b)) for b in (a - variables).tolist()]
            places.update([(i, a), (i - 1, a), *(place for place in below if counts[place])])
    wanted: dict[Cell, set[tuple[int, ...]]] = {}
    for place in places:
        wanted.setdefault(cells[place], set()).add(place[1])
    return wanted


def _settled(linear: LinearPart, open_maps: Sequence[Cell], budget: Budget) -> list[Cell]:
    """The first of these maps, perhaps with later ones, if c is zero there; otherwise none."""
    first = open_maps[0]
    target = _target(first)
    keys = linear.keys(target)
    parts = [linear.coefficients(target, below) for below in linear.cells_below(target)]
    entries = sparse.vstack([sparse.csr_matrix((0, len(keys)), dtype=np.int64), *parts], "csr")
    if _has_independent_columns(entries, linear.p):
        return [first]
    # The grading may keep c away from the generators whose entries are dependent.
    can_be_hit = np.isin(keys, linear.keys(first))
    if not can_be_hit.all() and _has_independent_columns(entries[:, can_be_hit], linear.p):
        return [first]

    unknowns: dict[Cell, Unknowns] = {}
    count = 0
    effort = 0.0
    for cell in _chain(linear, open_maps):
        ends = linear.keys(_target(cell)), linear.keys(cell)
        count += int(_matches(*ends)[2].sum())
        if dense_effort(2 * count, count) > _SYSTEM_SHARE * budget.left:
            break
        unknowns[cell] = _pairs(*ends)
        effort = dense_effort(2 * count, count)
    if len(unknowns) < 2:
        return []
    budget.spend(effort)
    is_zero = _has_independent_columns(_equations(linear, unknowns, open_maps), linear.p)
    return list(unknowns) if is_zero else []


def _target(cell: Cell) -> Cell:
    return cell[0] - 1, cell[1]


def _chain(linear: LinearPart, open_maps: Sequence[Cell]) -> list[Cell]:
    """The first of these maps, and the later ones from which variables lead down to it."""
    chain = [open_maps[0]]
    for cell in open_maps[1:]:
        if any(below in chain for below in linear.cells_below(cell)):
            chain.append(cell)
    return chain


def _equations(
    linear: LinearPart, unknowns: Mapping[Cell, Unknowns], open_maps: Sequence[Cell]
) -> sparse.coo_matrix:
    """The equations L c + c L = 0 that hold no other open map, with a column for each unknown."""
    ends = np.cumsum([len(rows) for rows, _ in unknowns.values()]).tolist()
    starts = dict(zip(unknowns, [0, *ends], strict=False))
    triples = [np.zeros((3, 0), dtype=np.int64)]
    height = 0
    for cell, (rows, columns) in unknowns.items():
        width = len(linear.keys(cell))
        for end in linear.cells_below(_target(cell)):
            before = end[0] + 1, end[1]
            if before in open_maps and before not in unknowns:
                continue
            # An equation is named by a variable, a generator at ``end`` and one at ``cell``.
            on_target = linear.coefficients(_target(cell), end)
            part = on_target.tocsc()[:, rows].tocoo()
            numbers = height + part.row.astype(np.int64) * width + columns[part.col]
            triples.append(np.array([numbers, starts[cell] + part.col, part.data]))
            if before in unknowns:
                earlier_rows, earlier_columns = unknowns[before]
                on_source = linear.coefficients(cell, before).tocoo()
                variables, images = np.divmod(on_source.row.astype(int), len(linear.keys(before)))
                own, which = _pairs(earlier_columns, images)
                stacked_rows = variables[which] * len(linear.keys(end)) + earlier_rows[own]
                numbers = height + stacked_rows * width + on_source.col[which]
                triples.append(np.array([numbers, starts[before] + own, on_source.data[which]]))
            height += on_target.shape[0] * width
    numbers, places, values = np.concatenate(triples, axis=1)
    used, numbers = np.unique(numbers, return_inverse=True)
    return sparse.coo_matrix((values, (numbers, places)), shape=(len(used), ends[-1]))


def _pairs(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All the indices j and k with a[j] = b[k].

    >>> [part.tolist() for part in _pairs(np.array([7, 5, 7]), np.array([7, 6, 7]))]
    [[0, 0, 2, 2], [0, 2, 0, 2]]
    """
    order, firsts, counts = _matches(a, b)
    return np.repeat(np.arange(len(a)), counts), order[ranges(firsts, counts)]


def _matches(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The order that sorts b; and for each entry of a, where its equals begin and their number."""
    order = np.argsort(b, kind="stable")
    firsts = b[order].searchsorted(a)
    return order, firsts, b[order].searchsorted(a, side="right") - firsts


def _has_independent_columns(A: sparse.spmatrix, p: int) -> bool:
    """Whether the rank modulo p is the number of columns."""
    height, width = A.shape
    if height < width:
        return False
    entries = A.tocoo()
    matrix = SparseMatrix(A.shape, entries.row, entries.col, entries.data)
    return bool(_rank(matrix, Field(p)) == width)


def _rank(A: SparseMatrix, field: Field, effort: float = math.inf) -> int | Unable:
    """The rank, with nothing left to chance. Only over QQ is the effort heeded."""
    if not len(A.values):
        return 0
    matrix = ExactMatrix(A.shape, A.rows, A.columns, A.values, field)
    one_block = np.zeros(A.shape[1], dtype=np.int64)
    found = exact_ranks(matrix, one_block, np.array([min(A.shape)]), effort)
    if not found.final.all():
        return OverBudget("their ranks over QQ take more effort than was allowed")
    return int(found.ranks[0])


def prove_corners(bases: Bases, corners: Sequence[Cell], allowance: Allowance) -> Unable | None:
    """Prove that the first prime keeps the ranks of these maps; or say why not.

    A later map is lifted to QQ with all the rows above it. That is the dearest step, and so comes
    first. The first two maps need only the presentation, unless they lie in those rows anyway.
    """
    last_row = max((d - i for i, d in corners if i > 2), default=-math.inf)
    lifted = [(i, d) for i, d in corners if d - i <= last_row]
    if lifted and (unable := _Corners(bases, lifted).differ(None, allowance.effort)):
        return unable
    for i, d in corners:
        proof = _keeps_the_generators if i == 1 else _keeps_the_relations
        if (i, d) not in lifted and (unable := proof(bases, d, allowance)):
            return unable
    return None


def confirm_corners(bases: Bases, corners: Sequence[Cell]) -> Unable | None:
    """See whether the second prime gives these maps the ranks that the first gave."""
    return _Corners(bases, corners).differ(1, math.inf)


def _keeps_the_generators(bases: Bases, degree: int, allowance: Allowance) -> Unable | None:
    """The first map has the rank of the constants of the presentation."""
    matrix = bases.module.presentation
    is_constant = ~matrix.exponents.any(axis=1) & (bases.module.degrees_of(matrix) == degree)
    terms = matrix.where(is_constant)
    constants = SparseMatrix(terms.shape, terms.rows, terms.columns, terms.coefficients)
    rank = _rank(constants, QQ, allowance.effort)
    if isinstance(rank, Unable):
        return rank
    return None if rank == _rank(constants, Field(bases.prime(0))) else _HIGHER_RANK


def _keeps_the_relations(bases: Bases, degree: int, allowance: Allowance) -> Unable | None:
    """The second map cancels those relations of a degree that follow from the lower ones.

    So its rank is kept if the prime is flat, in that degree, for the lower relations alone.
    """
    module = bases.module
    matrix = without_zero_columns(module.through(module.presentation, degree - 1))
    lower = replace(module, presentation=matrix)
    own = Bases(lower, bases.backend.holding(lower), degree, primes=bases.primes)

    def attempt(own: Bases) -> Unable | None:
        fact = prove_flatness(own, {(2, degree): 1}, Window(), allowance, needs_basis=False)
        return None if fact.is_proved else OverBudget(str(fact.data["reason"]))

    return first_lucky(attempt, [own])


class _Corners:
    """Some maps of the constant strands of Schreyer's resolution, and nothing past their rows."""

    def __init__(self, bases: Bases, corners: Sequence[Cell]) -> None:
        self._corners = corners
        self._resolution = KernelResolution(bases, Window(cells=frozenset(corners)))
        self._tops = dict(sorted(corners))

    def differ(self, prime_number: int | None, effort: float) -> Unable | None:
        """None if their ranks are those of the first prime: at another, or over QQ for None."""
        resolution = self._resolution
        if prime_number is None:
            other = resolution.proved(self._tops, effort)
        else:
            other = resolution.modulo(prime_number, self._tops, unlimited())
        if isinstance(other, Unable):
            return other
        field = QQ if prime_number is None else Field(resolution.prime(prime_number))
        first = required(resolution.modulo(0, self._tops, unlimited()))
        for i, d in self._corners:
            rank = _rank(self._in_degree(other[i], i, d), field, effort)
            if isinstance(rank, Unable):
                return rank
            if rank != _rank(self._in_degree(first[i], i, d), Field(resolution.prime(0))):
                return _HIGHER_RANK
        return None

    def _in_degree(self, A: SparseMatrix, i: int, degree: int) -> SparseMatrix:
        here = self._resolution.frame().levels[i].degrees[A.columns] == degree
        return SparseMatrix(A.shape, A.rows[here], A.columns[here], A.values[here])
