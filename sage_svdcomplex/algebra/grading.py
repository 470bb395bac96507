"""The finest torsion-free grading in which a matrix of polynomials is homogeneous."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from ..arithmetic.flint_library import flint
from .degrees import offsets_along_entries
from .module import Module
from .polynomials import Polynomials

# Macaulay2's degrees have 32 bits. Doing without a weighting only makes blocks larger.
_LARGEST_WEIGHT = 1 << 15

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
    m = matrix.shape[0]
    first = np.searchsorted(matrix.columns, matrix.columns)
    if m > 1:
        roots, offsets = (part[:m] for part in offsets_along_entries([matrix], m, n))
    else:
        roots = np.arange(m)
        offsets = np.zeros((m, n), dtype=np.int64)
    # Two terms of a column differ by a linear relation among the weights of the variables.
    shifted = matrix.exponents + offsets[matrix.rows]
    unit = np.eye(n, dtype=np.int64)
    relations = np.vstack([shifted - shifted[first], *(unit[j] - unit[k] for j, k in alike)])

    # A summand can be shifted alone, so each weighting may vanish on its last generator.
    _, lasts, summands = np.unique(roots[::-1], return_index=True, return_inverse=True)
    lasts = m - 1 - lasts
    summands = summands[::-1]
    offsets = (offsets - offsets[lasts[summands]]).astype(object)
    weightings = _kernel(_gram(relations))
    basis = _from_the_right([[*w, *(offsets @ np.array(w, dtype=object))] for w in weightings])
    # The echelon form does not depend on how the space was found. Few shifts take part in it.
    met = {summands[pivot - n] for pivot in basis if pivot >= n}
    shifts = [[0] * n + (summands == k).astype(int).tolist() for k in met]
    basis = _from_the_right([*basis.values(), *shifts])
    rows: dict[int, Sequence[int] | np.ndarray] = {
        j: r for j, r in basis.items() if max(map(abs, r)) < _LARGEST_WEIGHT
    }
    if len(lasts) <= MANY_SUMMANDS.get():
        for k in set(range(len(lasts))) - met:
            rows[n + lasts[k]] = np.r_[[0] * n, summands == k]
    else:
        rows[n + m] = np.r_[[0] * n, summands]
    multidegrees = np.array([*(rows[j] for j in sorted(rows)), [0] * (n + m)], dtype=np.int64).T
    return Grading(multidegrees[:n], multidegrees[n:])


def _from_the_right(rows: list[list[int]]) -> dict[int, list[int]]:
    """The echelon form in which the last entry of a row is its pivot, by the column of that."""
    return {len(row) - 1 - j: row[::-1] for j, row in _echelon([row[::-1] for row in rows])}


def _gram(relations: np.ndarray) -> list[list[int]]:
    """A small matrix with the same kernel."""
    if int(abs(relations).max(initial=0)) ** 2 * len(relations) < 1 << 53:
        doubles = relations.astype(float)
        return list((doubles.T @ doubles).astype(np.int64).tolist())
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
