"""The SVD of the constant strands is a contraction of them, and so gives the minimal maps.

The inclusion i is an orthonormal basis of the harmonic space, the projection p is its adjoint,
and the homotopy h is the pseudoinverse of the strand.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...arithmetic.factorizations import singular_values
from ...arithmetic.matrices import DOUBLE
from ...complexes.decomposition import Cutoffs, svd_complex
from ...complexes.pseudoinverses import pseudoinverse_from
from ...ranks.rule import GAP
from ...runtime.errors import UndecidedRankError
from ...runtime.progress import Progress
from ..decisions import contradiction
from ..digits import adjoints
from .koszul import KoszulResolution, Summand, contracted, multiplied


def rows_of(betti: Mapping[Summand, int], i: int) -> list[int]:
    """The rows in which column i of the table is not zero."""
    return sorted(q for j, q in betti if j == i)


def needed_strands(betti: Mapping[Summand, int]) -> dict[int, range]:
    """For each degree, the i of the summands with homology, or in which the lemma's h lands."""
    summands = set(betti)
    for i, top in betti:
        summands |= {(i, q) for q in range(min(rows_of(betti, i - 1), default=top), top)}
    columns = {i + q: [j for j, r in summands if j + r == i + q] for i, q in summands}
    return {degree: range(min(some), max(some) + 1) for degree, some in sorted(columns.items())}


@dataclass(frozen=True, eq=False)
class Contraction:
    """``harmonic`` has i for each summand, and ``homotopy`` the part of h that lands in it."""

    resolution: KoszulResolution
    betti: Mapping[Summand, int]
    harmonic: dict[Summand, np.ndarray] = field(default_factory=dict)
    homotopy: dict[Summand, np.ndarray] = field(default_factory=dict)


def contraction_of(
    K: KoszulResolution, betti: Mapping[Summand, int], bits: int, progress: Progress
) -> Contraction:
    """The contraction of those strands of K that the minimal maps need.

    ``betti`` has the homology at each summand, as it was decided with so many ``bits``.
    """
    result = Contraction(K, betti)
    strands = needed_strands(betti)
    work = {d: sum(K.size((i, d - i)) ** 3 for i in some) for d, some in strands.items()}
    progress.stage("the SVD of the strands", sum(work.values()))
    for d, columns in strands.items():
        maps = {i: K.constant_part((i, d - i)) for i in [*columns, columns.stop]}
        homology = {i: betti.get((i, d - i), 0) for i in columns}
        try:
            svd = svd_complex(maps, atol=_cutoffs(maps, homology))
            agrees = homology.items() <= svd.homology.items()
        except UndecidedRankError:
            agrees = False
        if not agrees:
            raise _disagreement(f"the strand of degree {d}", bits)
        inverse = pseudoinverse_from(svd)
        result.harmonic.update({(i, d - i): svd.homology_basis(i).copy() for i in columns})
        result.homotopy.update({(i, d - i): np.asarray(inverse.differential(i - 1)) for i in maps})
        progress.advance(work[d])
    return result


def _cutoffs(maps: Mapping[int, np.ndarray], homology: Mapping[int, int]) -> Cutoffs:
    """Where to cut each spectrum, for the homology that the table has decided.

    That and the rank of the first map give all the ranks. A wrong first rank makes every other
    one too large, and so keeps a value that is noise: the right one keeps the largest values.
    """
    # Item r is the last value that the rank r keeps. Past the end it is negative.
    spectra = {i: np.r_[np.inf, singular_values(A), 0, -1] for i, A in maps.items()}
    ranks = {min(maps): np.arange(min(maps[min(maps)].shape) + 1)}
    for i, dimension in homology.items():
        ranks[i + 1] = maps[i].shape[1] - dimension - ranks[i]
    ranks = {i: np.clip(r, -1, len(spectra[i]) - 2) for i, r in ranks.items()}
    best = np.min([spectra[i][r] for i, r in ranks.items()], axis=0).argmax()
    gaps = {i: spectra[i][[r[best], r[best] + 1]].clip(0) for i, r in ranks.items()}
    return Cutoffs(
        {i: min(GAP * dropped, (kept + dropped) / 2) for i, (kept, dropped) in gaps.items()}
    )


def _disagreement(place: str, bits: int) -> UndecidedRankError:
    if bits == DOUBLE:
        return contradiction(place, "its SVD does not show the homology that the table has")
    return UndecidedRankError(
        f"cannot decide the rank of {place} in the {DOUBLE} bits that the maps have: the data are "
        "too near to a more special position; an rtol of 1e-15 or more resolves that one",
        place,
    )


@dataclass(frozen=True, eq=False)
class Columns:
    """Columns of a minimal map, as the lemma takes them: those that come from a ``summand``.

    They are the combinations of its harmonic basis that the columns of ``weights`` give.
    """

    contraction: Contraction
    resolution: KoszulResolution
    summand: Summand
    weights: np.ndarray

    @property
    def _lowest(self) -> int:
        """The first row of the table in which the target has a generator."""
        return rows_of(self.contraction.betti, self.summand[0] - 1)[0]

    def degrees(self) -> range:
        return range(self.summand[0] - 1 + self._lowest, sum(self.summand) + 1)

    def include(self, degree: int) -> list[np.ndarray]:
        if degree < sum(self.summand):
            return []
        basis = self.contraction.harmonic[self.summand] @ self.weights
        return [basis.reshape(*self.resolution.shape(self.summand), -1, 1)]

    def minus_homotopy(self, degree: int, y: Sequence[np.ndarray]) -> list[np.ndarray]:
        summand = self.summand[0], degree - self.summand[0]
        is_needed = summand[1] >= self._lowest and self.resolution.size(summand)
        return [-self._h(summand, sum(y[1:], y[0]))] if is_needed else []

    def perturbation(
        self, degree: int, x: Sequence[np.ndarray]
    ) -> Iterator[tuple[int, np.ndarray]]:
        i = self.summand[0]
        entries = sum(self.summand) - degree
        for q, y in self.resolution.perturbation((i, degree - i), x[0], entries, self._lowest):
            yield i - 1 + q, y

    def project(self, degree: int, y: Sequence[np.ndarray]) -> np.ndarray:
        """Its axes are the rows, the columns, and Bombieri's basis."""
        summand = self.summand[0] - 1, degree - self.summand[0] + 1
        if summand not in self.contraction.betti:
            return np.zeros((0, *y[0].shape[2:]))
        return _times(adjoints(self.contraction.harmonic[summand]), sum(y[1:], y[0]))

    def _h(self, summand: Summand, y: np.ndarray) -> np.ndarray:
        """h y, which lands in this summand."""
        x = _times(self.contraction.homotopy[summand], y)
        return x.reshape(*self.resolution.shape(summand), *y.shape[2:])


class TwinColumns(Columns):
    """The same columns for the ``resolution`` of a twin, to first order in its disturbance.

    If its constant part is d0 + e, then by the lemma again (1 - h e) i, p (1 - e h) and
    h (1 - e h) contract it. These need no second SVD, and keep the bases matched.
    """

    def include(self, degree: int) -> list[np.ndarray]:
        included = super().include(degree)
        if included and self.contraction.homotopy[self.summand].size:
            return [included[0] - self._h(self.summand, self._e(self.summand, included[0]))]
        return included

    def minus_homotopy(self, degree: int, y: Sequence[np.ndarray]) -> list[np.ndarray]:
        return super().minus_homotopy(degree, self._corrected(degree, y))

    def project(self, degree: int, y: Sequence[np.ndarray]) -> np.ndarray:
        return super().project(degree, self._corrected(degree, y))

    def _corrected(self, degree: int, y: Sequence[np.ndarray]) -> Sequence[np.ndarray]:
        """(1 - e h) y."""
        summand = self.summand[0], degree - self.summand[0]
        if summand in self.contraction.homotopy and self.contraction.homotopy[summand].size:
            return [*y, -self._e(summand, self._h(summand, sum(y[1:], y[0])))]
        return y

    def _e(self, summand: Summand, x: np.ndarray) -> np.ndarray:
        """e x, where e is the change in the constant part that leaves this summand."""
        i, q = summand
        tables = self.resolution.table(q) - self.contraction.resolution.table(q)
        return multiplied(tables, contracted(x, len(tables), i))


def _times(A: np.ndarray, x: np.ndarray) -> np.ndarray:
    """The product with a matrix of forms, whose first two axes count as one."""
    return (A @ x.reshape(A.shape[1], math.prod(x.shape[2:]))).reshape(len(A), *x.shape[2:])
