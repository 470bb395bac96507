"""The minimal maps from a contraction: with columns of norm 1, their errors, and their terms.

The norm of a matrix of forms is the root of the sum of their squared Bombieri norms. It bounds the
Frobenius norm of its value at any point of length 1.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...algebra.polynomials import Polynomials
from ...arithmetic.factorizations import finite
from ...resolutions.lemma import minimal_map
from ..digits import lengths
from ..monomials import monomials
from .contraction import Columns, Contraction, TwinColumns, rows_of
from .koszul import KoszulResolution

_PROBES = 8
"""A twin is followed on this many random combinations of the columns of one degree."""

_POINTS = 3

Blocks = dict[int, np.ndarray]
"""Columns of one degree: by the degree of the rows, an array of rows, columns and coordinates."""


@dataclass(frozen=True, eq=False)
class Map:
    """A map in so many ``variables``, by the degree of its columns.

    ``shifts`` has the degree of each row. ``motion`` is the distance to the farthest twin's map.
    """

    variables: int
    shifts: np.ndarray
    columns: Mapping[int, Blocks]
    motion: float

    def at(self, point: np.ndarray) -> np.ndarray:
        """The value at a point."""
        parts = []
        for degree, blocks in self.columns.items():
            some = next(iter(blocks.values()))
            parts.append(np.zeros((len(self.shifts), some.shape[1]), dtype=some.dtype))
            for lower, block in blocks.items():
                values = monomials(self.variables, degree - lower).values(point[None])[0]
                parts[-1][self.shifts == lower] = block @ values
        return np.hstack(parts)

    def cancellation(self, points: np.ndarray) -> float:
        """How many times larger the terms of the entries are than their sums, at a typical point.

        Rounding the coefficients changes the values there by that much more than the last bit.
        """
        worst = 1.0
        for degree, blocks in self.columns.items():
            for lower, block in blocks.items():
                values = monomials(self.variables, degree - lower).values(points).T
                terms = (abs(block) @ abs(values)).sum(axis=(0, 1))
                sums = abs(block @ values).sum(axis=(0, 1))
                if terms.all():
                    share = float(np.median(sums / terms))
                    worst = max(worst, 1 / share if share else math.inf)
        return worst

    def terms(self, places: np.ndarray, dtype: type) -> Polynomials:
        """The map as polynomials, in a ring whose variables are ours where ``places`` is true."""
        parts = []
        count = 0
        for degree, blocks in self.columns.items():
            # All columns of one degree have the same rows and monomials.
            rows = []
            exponents = []
            values = []
            for lower, block in sorted(blocks.items()):
                basis = monomials(self.variables, degree - lower)
                own = np.zeros((len(basis), len(places)), dtype=np.int16)
                own[:, places] = basis.exponents
                rows.append(np.repeat(np.flatnonzero(self.shifts == lower), len(basis)))
                exponents.append(np.tile(own, (len(block), 1)))
                values.append(np.hstack(list(block * basis.roots(block))))
            coefficients: np.ndarray = np.hstack(values).astype(dtype, copy=False)
            columns, which = np.nonzero(coefficients)
            parts.append(
                (
                    np.concatenate(rows)[which],
                    count + columns,
                    np.vstack(exponents).take(which, axis=0),
                    coefficients[columns, which],
                )
            )
            count += len(coefficients)
        arrays = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
        return Polynomials((len(self.shifts), count), *arrays)


def minimal_maps(contraction: Contraction, twins: Sequence[KoszulResolution]) -> Iterator[Map]:
    """The maps in turn. Each generator is scaled so that its image has norm 1."""
    K = contraction.resolution
    betti = contraction.betti
    random = np.random.default_rng(0)
    # By degree, the factors by which the generators of the target were divided.
    target_norms = {0: np.ones(1)}

    def blocks_of(columns: Columns) -> Blocks:
        by_row_degree = minimal_map(columns)
        return {
            d: target_norms[d][:, None, None] * block
            for d, block in by_row_degree
            if d in target_norms
        }

    for i in range(1, max(i for i, _ in betti) + 1):
        columns = {}
        norms = {}
        squares = np.zeros(len(twins))
        for q in rows_of(betti, i):
            count = betti[i, q]
            blocks = blocks_of(Columns(contraction, K, (i, q), np.eye(count)))
            norm = lengths(np.hstack([lengths(block).T for block in blocks.values()]))
            with np.errstate(divide="ignore", invalid="ignore"):
                blocks = {d: finite(block / norm[:, None]) for d, block in blocks.items()}
            columns[i + q] = blocks
            norms[i + q] = norm

            # Orthonormal combinations, so scaled, have on average the norm of all the columns.
            probes = np.linalg.qr(random.standard_normal((count, min(count, _PROBES))))[0]
            probes *= math.sqrt(count / probes.shape[1])
            ours = {d: probes.T @ block for d, block in blocks.items()}
            for t, twin in enumerate(twins):
                theirs = blocks_of(TwinColumns(contraction, twin, (i, q), probes / norm[:, None]))
                squares[t] += sum(np.linalg.norm(theirs[d] - ours[d]) ** 2 for d in ours)

        shifts = np.repeat(list(target_norms), list(map(len, target_norms.values())))
        yield Map(K.y.shape[1], shifts, columns, float(finite(squares).max() ** 0.5))
        # A common factor does not matter, and could grow from map to map.
        largest = max(norm.max() for norm in norms.values())
        target_norms = {d: norm / largest for d, norm in norms.items()}


def residual(earlier: Map, later: Map) -> float:
    """The norm of the product over the product of the norms, summed over a few random points."""
    points = np.random.default_rng(0).uniform(-1, 1, (_POINTS, earlier.variables))
    pairs = ((earlier.at(p), later.at(p)) for p in points / lengths(points)[:, None])
    norm = np.linalg.norm
    products, factors = np.sum([(norm(A @ B), norm(A) * norm(B)) for A, B in pairs], axis=0)
    return float(products and products / factors)
