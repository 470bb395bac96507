"""The finest torsion-free grading in which a matrix of polynomials is homogeneous."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from ..arithmetic.blocks import roots_of, unique_rows
from ..arithmetic.flint_library import flint
from .module import Module
from .polynomials import Polynomials

# Macaulay2's degrees have 32 bits. Doing without a weighting only makes blocks larger.
_LARGEST_WEIGHT = 1 << 15

_PRIME = 1_048_573

_SMALL_ECHELON = 200_000
"""Rows times rows times columns, up to which an echelon form takes less than loading FLINT."""

MANY_SUMMANDS = ContextVar[float]("many summands", default=1000)
"""Each summand has a coordinate of its own; if there are more, one coordinate numbers them."""


@dataclass(frozen=True, eq=False)
class Grading:
    """A multidegree, as a row, for each variable and for each row of the matrix."""

    variables: np.ndarray
    generators: np.ndarray

    def of(self, rows: np.ndarray, exponents: np.ndarray) -> np.ndarray:
        """The multidegrees of some monomials times generators."""
        return exponents @ self.variables + self.generators[rows]

    def is_kept_by(self, permutation: Sequence[int]) -> bool:
        """Whether permuting the variables takes monomials of one multidegree to such again."""
        own = self.variables.T.tolist()
        moved = self.variables[list(permutation)].T.tolist()
        return len(_echelon(own + moved)) == len(_echelon(own))


def own_grading(module: Module) -> Grading:
    """The ring's own grading. It has no columns if it has no more to tell than the degree."""
    n = len(module.weights)
    m = len(module.degrees)
    own = module.multigrading
    rank, multidegrees = (len(own.heft), own.variables + own.generators) if own else (0, [])
    rows = np.array(multidegrees, dtype=np.int64).reshape(n + m, rank)
    return Grading(rows[:n], rows[n:])


def grading_of(
    module: Module, matrix: Polynomials, alike: Iterable[tuple[int, int]] = ()
) -> Grading:
    """The finest grading of some relations of a module, followed by ``own_grading``."""
    finest = finest_grading(matrix, alike)
    own = own_grading(module)
    return Grading(
        np.hstack([finest.variables, own.variables]), np.hstack([finest.generators, own.generators])
    )


def own_part(multidegrees: np.ndarray, module: Module) -> np.ndarray:
    """The columns of some multidegrees in ``grading_of`` that belong to ``own_grading``."""
    rank = len(module.multigrading.heft) if module.multigrading else 0
    return multidegrees[:, multidegrees.shape[1] - rank :]


def finest_grading(matrix: Polynomials, alike: Iterable[tuple[int, int]] = ()) -> Grading:
    """The grading in which, moreover, the two variables of each pair in ``alike`` agree.

    >>> from sage_svdcomplex.macaulay2.replies import parse_polynomials
    >>> finest_grading(parse_polynomials("p_0p_2-p_1^2", (1, 1), 3)).variables[:, :2].tolist()
    [[2, -1], [1, 0], [0, 1]]
    """
    n = matrix.exponents.shape[1]
    summands, lasts, offsets = _summands(matrix)
    weightings = _kernel(_gram(_relations(matrix, offsets, list(alike))))

    # A grading is a weighting of the variables, and a shift of each summand. The basis of these is
    # in echelon form, which does not depend on how it was found. That form is made on only those
    # generators that have a pivot, and with only the shifts of their summands.
    pivots = _generators_with_pivots(offsets, weightings)
    met = sorted(set(summands[pivots].tolist()))
    chosen = sorted({*pivots, *lasts[met].tolist()})
    steps = offsets[chosen].tolist()
    rows = [[*w, *(sum(map(operator.mul, w, step)) for step in steps)] for w in weightings]
    rows += [[0] * n + [int(summands[g] == k) for g in chosen] for k in met]
    places = [*range(n), *(n + g for g in chosen)]
    basis = {
        places[j]: row
        for j, row in _from_the_right(rows).items()
        if max(map(abs, row)) < _LARGEST_WEIGHT
    }
    short = np.array([*basis.values()], dtype=np.int64).reshape(len(basis), len(places)).T
    shifts = np.zeros((len(lasts), len(basis)), dtype=np.int64)
    shifts[met] = short[[n + chosen.index(lasts[k]) for k in met]]
    whole = np.vstack([short[:n], offsets @ short[:n] + shifts[summands]])
    columns = {
        pivot: column
        for pivot, column in zip(basis, whole.T, strict=True)
        if abs(column).max() < _LARGEST_WEIGHT
    }

    numbers = np.concatenate([np.full(n, -1), summands])
    if len(lasts) <= MANY_SUMMANDS.get():
        columns.update({n + lasts[k]: numbers == k for k in set(range(len(lasts))) - set(met)})
    else:
        columns[len(numbers)] = np.maximum(numbers, 0)
    ordered = [*(columns[pivot] for pivot in sorted(columns)), 0 * numbers]
    multidegrees = np.array(ordered, dtype=np.int64).T
    return Grading(multidegrees[:n], multidegrees[n:])


def _summands(matrix: Polynomials) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The summand of each row of a matrix, the last row of each summand, and each row's offset.

    A row has the multidegree of the last one of its summand, times the monomial of its offset.
    """
    m = matrix.shape[0]
    rows = matrix.rows
    exponents = matrix.exponents
    if m < 2:
        return np.arange(m), np.arange(m), np.zeros((m, exponents.shape[1]), dtype=np.int64)
    # Neighbouring terms of a column have one multidegree, which links their rows.
    links = np.flatnonzero((matrix.columns[1:] == matrix.columns[:-1]) & (rows[1:] != rows[:-1]))
    if len(links) > 4 * m:  # one link is enough for each pair of rows
        pairs, which = unique_rows((m * rows[links] + rows[links + 1])[:, None])
        examples = np.zeros(len(pairs), dtype=np.int64)
        examples[which] = links
        links = examples
    steps = exponents.take(links, axis=0) - exponents.take(links + 1, axis=0)
    roots, offsets = roots_of(m, rows[links], rows[links + 1], steps)
    _, from_the_end, summands = np.unique(roots[::-1], return_index=True, return_inverse=True)
    lasts = m - 1 - from_the_end
    summands = summands[::-1]
    return summands, lasts, offsets - offsets[lasts[summands]]


def _relations(
    matrix: Polynomials, offsets: np.ndarray, alike: Sequence[tuple[int, int]]
) -> np.ndarray:
    """The linear relations among the weights of the variables, as rows."""
    terms = matrix.exponents
    if offsets.any():
        terms = terms + offsets.take(matrix.rows, axis=0)
    differences = terms[1:] - terms[:-1]
    differences[np.flatnonzero(matrix.columns[1:] != matrix.columns[:-1])] = 0
    if not alike:
        return np.asarray(differences)
    unit = np.eye(terms.shape[1], dtype=np.int64)
    return np.vstack([differences, *(unit[j] - unit[k] for j, k in alike)])


def _generators_with_pivots(offsets: np.ndarray, weightings: list[list[int]]) -> list[int]:
    """Each generator that is the last one of nonzero degree, for some sum of the weightings.

    They are found modulo a prime. Missing one would only give another basis of the same gradings.
    """
    if not (weightings and offsets.any()):
        return []
    residues = np.array([[a % _PRIME for a in w] for w in weightings], dtype=np.int64)
    degrees = residues @ (offsets.T % _PRIME) % _PRIME
    pivots = []
    for k, row in enumerate(degrees):
        if len(nonzero := row.nonzero()[0]):
            pivots.append(j := int(nonzero[-1]))
            later = k + 1 + degrees[k + 1 :, j].nonzero()[0]
            degrees[later] = (degrees[later] * row[j] - degrees[later, j, None] * row) % _PRIME
    return pivots


def _from_the_right(rows: list[list[int]]) -> dict[int, list[int]]:
    """The echelon form in which the last entry of a row is its pivot, by the column of that."""
    return {len(row) - 1 - j: row[::-1] for j, row in _echelon([row[::-1] for row in rows])}


def _gram(relations: np.ndarray) -> list[list[int]]:
    """A small matrix with the same kernel."""
    doubles = relations.astype(float)
    gram = doubles.T @ doubles
    # No partial sum exceeds the largest entry, which lies on the diagonal.
    if gram.max(initial=0) < 1 << 52:
        return list(gram.astype(np.int64).tolist())
    integers = relations.astype(object)
    return list((integers.T @ integers).tolist())


def _echelon(rows: list[list[int]]) -> list[tuple[int, list[int]]]:
    """The reduced echelon form over QQ as primitive rows, each with its positive pivot's column."""
    if rows and len(rows) ** 2 * len(rows[0]) > _SMALL_ECHELON:
        return _echelon_by_flint(rows)
    done: dict[int, list[int]] = {}

    def cleared(row: list[int], j: int, by: list[int]) -> list[int]:
        if not row[j]:
            return row
        combined = [by[j] * a - row[j] * b for a, b in zip(row, by, strict=True)]
        divisor = math.gcd(*combined) or 1
        return [a // divisor for a in combined]

    for row in rows:
        for j, other in done.items():
            row = cleared(row, j, other)
        pivot = next((j for j, a in enumerate(row) if a), None)
        if pivot is not None:
            divisor = math.gcd(*row) * (1 if row[pivot] > 0 else -1)
            row = [a // divisor for a in row]
            done = {j: cleared(other, pivot, row) for j, other in done.items()} | {pivot: row}
    return sorted(done.items())


def _echelon_by_flint(rows: list[list[int]]) -> list[tuple[int, list[int]]]:
    echelon, _, rank = flint().fmpz_mat(rows).rref()
    primitive = []
    for row in ([*map(int, entries)] for entries in echelon.tolist()[:rank]):
        pivot = next(j for j, a in enumerate(row) if a)
        divisor = math.gcd(*row) * (1 if row[pivot] > 0 else -1)
        primitive.append((pivot, [a // divisor for a in row]))
    return primitive


def _kernel(square: list[list[int]]) -> list[list[int]]:
    echelon = dict(_echelon(square))
    scale = math.lcm(*(row[j] for j, row in echelon.items()))
    return [
        [
            -echelon[j][free] * scale // echelon[j][j] if j in echelon else scale * (j == free)
            for j in range(len(square))
        ]
        for free in range(len(square))
        if free not in echelon
    ]
