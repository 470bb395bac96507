"""The minimal resolution modulo one prime: the lemma, applied to Schreyer's resolution."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arithmetic.sparse import SparseMatrix
from ..betti.schreyer.resolution import Resolution
from ..runtime import interrupts
from ..runtime.cores import cores
from ..runtime.effort import required
from ..strands.assembly import Term
from .contraction import Elimination, Pivots, eliminate, in_rows
from .lemma import minimal_map
from .packed import GROUP_WIDTH, Operator, Packed

_TERMS_FOR_A_THREAD = 20_000
"""The columns of a map are computed in shares. With fewer terms, a share is not worth a thread."""

_TERMS_FOR_A_SHARE = 1_000_000
"""A share has at most about so many terms, which bounds what is held at once."""


@dataclass(frozen=True, eq=False)
class Contraction:
    """The constant strands of a ``resolution`` modulo p, eliminated. Item i belongs to map i + 1.

    The minimal resolution is wanted through the free module ``length``, and through the last row
    of the resolution's window.
    """

    resolution: Resolution
    p: int
    eliminations: Sequence[Elimination]
    length: int

    @classmethod
    def of(
        cls,
        resolution: Resolution,
        p: int,
        length_limit: int | None,
        eliminating: Callable[[int, SparseMatrix, Pivots], Elimination] | None = None,
    ) -> Contraction:
        """Eliminate map by map, with the usual pivots or by ``eliminating``.

        That takes the number of a map, its constants, and where they may have pivots.
        """
        terms = resolution.terms()
        eliminations = list[Elimination]()
        constants = required(
            resolution.constants(p * resolution.bases.is_over_qq, resolution.tops())
        )
        is_kept = np.ones(len(terms[0].keys), dtype=bool)
        for i in range(1, len(terms)):
            shape = len(is_kept), len(terms[i].keys)
            none = np.zeros(0, dtype=np.int64)
            A = constants.get(i) or SparseMatrix(shape, none, none, none)
            A = in_rows(A, is_kept)
            free = Pivots(is_kept, np.ones(shape[1], dtype=bool))
            eliminations.append(eliminating(i, A, free) if eliminating else eliminate(A, p, free))
            is_kept = ~eliminations[-1].pivots.columns
        length = len(eliminations) if length_limit is None else min(length_limit, len(eliminations))
        return cls(resolution, p, eliminations, length)

    def replayed(self, p: int) -> Contraction:
        """The contraction modulo another prime, with pivots only where this one has them."""

        def eliminating(i: int, A: SparseMatrix, _: Pivots) -> Elimination:
            return eliminate(A, p, self.eliminations[i - 1].pivots)

        return Contraction.of(self.resolution, p, self.length, eliminating)

    @property
    def rank(self) -> int:
        """The sum of the ranks of the constants of all maps."""
        return sum(int(found.pivots.rows.sum()) for found in self.eliminations)

    @functools.cached_property
    def homology(self) -> list[np.ndarray]:
        """The generators that stay in each free module: by degree, but F_0's in their order."""
        row_limit = self.resolution.window.row_limit
        staying = []
        for i, term in enumerate(self.resolution.terms()[: self.length + 1]):
            stays = np.ones(len(term.keys), dtype=bool)
            if row_limit is not None:
                # The next row is there only as the target of the constants.
                stays &= term.degrees <= i + row_limit
            if i > 0:
                stays &= ~self.eliminations[i - 1].pivots.columns
            if i < len(self.eliminations):
                stays &= ~self.eliminations[i].pivots.rows
            found = np.flatnonzero(stays)
            if i and not len(found):
                break
            staying.append(found[np.argsort(term.degrees[found], kind="stable")] if i else found)
        return staying

    def minimal_maps(self) -> Iterator[Packed]:
        """The minimal maps in turn, each sorted by column, row and monomial."""
        terms = self.resolution.terms()
        p = self.p
        tops = {i: int(terms[i].degrees[H[-1]]) for i, H in enumerate(self.homology) if i}
        whole = self.resolution.whole_maps(p * self.resolution.bases.is_over_qq, tops)
        for i, (columns, rows, monomials, values) in zip(tops, whole, strict=False):
            d = Packed.of(rows, columns, monomials, values, p)
            operators = _Operators.of(self, i, d)
            source = terms[i]
            count = max(
                min(d.size // _TERMS_FOR_A_THREAD, 4 * cores()), d.size // _TERMS_FOR_A_SHARE
            )
            works = [
                functools.partial(_Share(operators, self.homology[i], *share).minimal_columns)
                for share in _shares(source, self.homology[i], count)
            ]
            D = Packed.joined(interrupts.in_parallel(works) if works[1:] else [works[0]()])
            order = D.columns.astype(np.int64) * len(self.homology[i - 1]) + D.rows
            yield D.where(np.argsort(order, kind="stable"))


@dataclass(frozen=True, eq=False)
class _Operators:
    """What the lemma needs of one map d: F -> G. The rows of ``project`` are numbered within H."""

    p: int
    words: int
    source: Term
    target: Term
    include: Operator
    minus_homotopy: Operator
    perturbation: Operator
    project: Operator

    @classmethod
    def of(cls, contraction: Contraction, i: int, d: Packed) -> _Operators:
        p = contraction.p
        words = d.monomials.shape[1]
        found = contraction.eliminations[i - 1]
        target, source = contraction.resolution.terms()[i - 1 : i + 1]
        n, m = found.homotopy.shape
        rows, columns = contraction.homology[i - 1 : i + 1]
        numbers = np.full(m, -1)
        numbers[rows] = np.arange(len(rows))
        is_needed = found.pivots.columns.copy()
        is_needed[columns] = True
        matters = (found.pivots.rows | (numbers >= 0))[d.rows] & is_needed[d.columns]
        d_plus = d.where(matters & d.monomials.any(axis=1))

        def constant(rows: np.ndarray, columns: np.ndarray, values: np.ndarray) -> Packed:
            return Packed.of(rows, columns, np.zeros((len(rows), words), np.uint64), values, p)

        homotopy = found.homotopy
        kernel = found.kernel
        cokernel = found.cokernel
        include = [
            constant(columns, columns, np.ones_like(columns)),
            constant(kernel.rows, kernel.columns, kernel.values),
        ]
        project = [
            constant(numbers[rows], rows, np.ones_like(rows)),
            constant(numbers[cokernel.rows], cokernel.columns, cokernel.values),
        ]
        return cls(
            p,
            words,
            source,
            target,
            Operator(Packed.joined(include), n, p),
            Operator(constant(homotopy.rows, homotopy.columns, -homotopy.values), m, p),
            Operator(d_plus, n, p),
            Operator(Packed.joined(project), m, p),
        )


@dataclass(frozen=True, eq=False)
class _Share:
    """Some ``columns`` of a minimal map, as the lemma's ``ContractedMap``.

    They are places in ``homology``, sorted by degree, and come in groups of one multidegree.
    """

    operators: _Operators
    homology: np.ndarray
    columns: np.ndarray
    group_ends: np.ndarray

    def minimal_columns(self) -> Packed:
        D = Packed.joined([rows for _, rows in minimal_map(self)])
        return D._replace(columns=self.columns.astype(np.int32)[D.columns])

    @functools.cached_property
    def _own_degrees(self) -> np.ndarray:
        return self.operators.source.degrees[self.homology[self.columns]]

    def degrees(self) -> Iterable[int]:
        lower = self.operators.target.degrees
        return list(
            np.unique(np.r_[self._own_degrees, lower[lower < self._own_degrees[-1]]]).tolist()
        )

    def include(self, degree: int) -> list[Packed]:
        own = np.arange(*np.searchsorted(self._own_degrees, [degree, degree + 1]))
        ones = np.ones_like(own)
        monomials = np.zeros((len(own), self.operators.words), np.uint64)
        units = Packed.of(self.homology[self.columns[own]], own, monomials, ones, self.operators.p)
        return [self.operators.include.times(units, self.group_ends)] if len(own) else []

    def minus_homotopy(self, degree: int, y: Sequence[Packed]) -> list[Packed]:
        x = self.operators.minus_homotopy.times(Packed.joined(y), self.group_ends)
        return [x] if x.size else []

    def perturbation(self, degree: int, x: Sequence[Packed]) -> Iterator[tuple[int, Packed]]:
        y = self.operators.perturbation.times(Packed.joined(x), self.group_ends)
        degrees = self.operators.target.degrees[y.rows]
        if y.size and degrees.min() == degrees.max():
            yield int(degrees[0]), y
            return
        order = np.argsort(degrees, kind="stable")
        starts = np.flatnonzero(np.diff(degrees[order], prepend=degree))
        for start, end in itertools.pairwise([*starts.tolist(), y.size]):
            yield int(degrees[order[start]]), y.where(order[start:end])

    def project(self, degree: int, y: Sequence[Packed]) -> Packed:
        return self.operators.project.times(Packed.joined(y), self.group_ends)


def _shares(
    term: Term, homology: np.ndarray, count: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """About so many lists of places in ``homology``, each with the ends of its groups.

    The groups are dealt out in turn, so that the shares take about the same work.
    """
    order = np.lexsort([term.keys[homology], term.degrees[homology]])
    keys = term.keys[homology[order]]
    degrees = term.degrees[homology[order]]
    places = np.arange(len(order))
    is_new = np.r_[True, (keys[1:] != keys[:-1]) | (degrees[1:] != degrees[:-1])]
    groups = np.cumsum((places - np.maximum.accumulate(places * is_new)) % GROUP_WIDTH == 0) - 1
    count = min(max(count, 1), int(groups[-1]) + 1)
    for share in range(count):
        own = groups % count == share
        yield order[own], np.searchsorted(groups[own], groups[own], side="right")
