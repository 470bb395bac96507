"""The Betti numbers of a monomial ideal in one multidegree b, by Hochster's formula.

The vertices V are the variables of b. Each generator that divides b gives a *nonface*: the
variables in which it reaches b. The Betti number of S/I at (i, b) is then the dimension of the
homology, on the faces with |V| - i vertices, of the complex with those minimal nonfaces.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ... import kernels
from ...algebra.frames import Packing
from ...runtime import interrupts


@dataclass(frozen=True, eq=False)
class MonomialIdeals:
    """The ideal of row r has the minimal ``generators`` from ``first[r]`` to ``first[r + 1]``."""

    packing: Packing
    generators: np.ndarray
    first: np.ndarray
    characteristic: int

    def betti_numbers(
        self, multidegrees: np.ndarray, rows: np.ndarray, columns: int, is_brief: bool = False
    ) -> np.ndarray:
        """For each packed multidegree, the first ``columns`` Betti numbers of its row."""
        betti = np.zeros((len(rows), columns), dtype=np.int64)
        todo = np.arange(len(rows))
        if kernels.available():
            # The kernel's integers stay below any prime that is too large for it.
            p = self.characteristic if self.characteristic < kernels.PRIME_LIMIT else 0
            kernels.run(
                "monomial_betti_numbers",
                "the simplicial complex of a multidegree",
                *(self.packing.structure(), p, self.generators, self.first),
                *(len(rows), multidegrees, rows, columns, betti),
                brief=is_brief,
            )
            todo = np.flatnonzero(betti[:, 0] < 0)
        generators = self.packing.unpack(self.generators) if len(todo) else self.generators
        for k, b in zip(todo, self.packing.unpack(multidegrees[todo]), strict=True):
            own = generators[self.first[rows[k]] : self.first[rows[k] + 1]]
            found = _top_betti_numbers(
                own[(own <= b).all(axis=1)][:, b > 0] == b[b > 0], self.characteristic
            )
            betti[k] = [found.get(i, 0) for i in range(columns)]
        return betti


def _top_betti_numbers(incidence: np.ndarray, p: int) -> dict[int, int]:
    """The Betti numbers by column. The rows of ``incidence`` are nonfaces, its columns vertices."""
    if incidence.shape == (0, 0):
        return {0: 1}
    if not (incidence.any(axis=0).all() and incidence.any(axis=1).all()) or not incidence.size:
        return {}
    # The Taylor complex shows that nonfaces and vertices may change places.
    incidence = incidence.T if len(incidence) < incidence.shape[1] else incidence
    n = incidence.shape[1]
    nonfaces = {sum(1 << v for v in np.flatnonzero(row).tolist()) for row in incidence}
    cells = sorted(_outside_a_star(nonfaces, n), key=int.bit_count, reverse=True)
    present = set(cells)
    betti = dict.fromkeys(range(n + 1), 0)

    # Each reduced boundary is kept under its greatest cell, whose own boundary is then skipped.
    boundaries: dict[int, dict[int, int | Fraction]] = {}
    for cell in (cell for cell in cells if cell not in boundaries):
        interrupts.check()
        facets = (cell ^ 1 << v for v in range(n) if cell >> v & 1)
        chain: dict[int, int | Fraction] = {
            f: (-1) ** k for k, f in enumerate(facets) if f in present
        }
        while chain and (last := max(chain)) in boundaries:
            other = boundaries[last]
            factor = chain[last] * (pow(int(other[last]), -1, p) if p else Fraction(1, other[last]))
            sums = {f: chain.get(f, 0) - factor * c for f, c in other.items()}
            chain = {
                f: c
                for f, c in (chain | {f: c % p if p else c for f, c in sums.items()}).items()
                if c
            }
        if chain:
            boundaries[max(chain)] = chain
        else:
            betti[n - cell.bit_count()] += 1
    return betti


def _outside_a_star(nonfaces: set[int], n: int) -> Iterator[int]:
    """The faces outside the star of one vertex. It is a cone, so they have all the homology."""
    apex = 1 << min(
        range(n), key=lambda v: sum(2.0 ** -s.bit_count() for s in nonfaces if s >> v & 1)
    )

    def supersets(face: int, optional: list[int], forbidden: list[int]) -> Iterator[int]:
        if all(s & ~face for s in forbidden):
            yield face
            for k, vertex in enumerate(optional):
                yield from supersets(face | vertex, optional[k + 1 :], forbidden)

    forbidden = [s for s in nonfaces if not s & apex]
    for s in (s for s in nonfaces if s & apex):
        yield from supersets(s ^ apex, [1 << v for v in range(n) if not s >> v & 1], forbidden)
        forbidden.append(s ^ apex)
