"""Betti numbers of a monomial ideal, or of a sum of quotients by such, one multidegree at a time.

The Schreyer frame says which multidegrees can have any, and in which columns. Each is a block. If
its columns are not neighbours nothing can cancel; otherwise its simplicial complex decides.
A small ideal needs no frame, and a symmetric one takes one multidegree of each orbit instead.
"""

from __future__ import annotations

import hashlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...algebra.backend import Variant
from ...algebra.bases import Bases, remembered
from ...algebra.frames import Frame, frame_of, key_factors, top_degrees
from ...algebra.grading import own_grading
from ...algebra.module import Module
from ...algebra.polynomials import Polynomials
from ...algebra.window import Window
from ...arithmetic.blocks import unique_rows
from ...ranks.ledger import Traits
from ...runtime import estimates, interrupts
from ...runtime.effort import Budget, OverBudget, Unable
from ...strands.assembly import Part, Strands, Term, split
from ...strands.facts import Fact, Kind, Supposition
from ..job import Job
from ..plan import Plan
from ..protocol import Estimate
from .listed import betti_numbers, small_box
from .orbits import Orbits
from .simplicial import MonomialIdeals

_COMPARISONS = 1 << 20
"""So many pairs of monomials are compared at a time."""

_SMALL_FRAME = 1e6
_LEAST_ORDER = 6
"""Symmetries are sought if the frame has more elements, and used if their group has this order."""
_GROWTH = 4
_ORBITS_SHARE = 0.3
"""The frame then grows by this factor at a time, and the orbits take this share of its effort."""


def is_monomial(matrix: Polynomials) -> bool:
    """Whether each column has at most one term."""
    return bool((np.diff(matrix.columns) > 0).all())


def minimal_generators(module: Module) -> Polynomials:
    """The minimal generators among the columns of a monomial presentation."""
    matrix = module.presentation
    degrees = module.degrees_of(matrix)
    distinct = unique_rows(np.column_stack([matrix.rows, degrees, matrix.exponents]))[0]
    # A monomial can be divided only by one of its row and of lower degree.
    starts = np.flatnonzero(np.diff(distinct[:, :2], axis=0).any(axis=1)) + 1
    groups = np.split(distinct, starts) if len(distinct) else []
    minimal = [distinct[:0]]
    for _, in_row in itertools.groupby(groups, lambda group: group[0, 0]):
        kept, *higher = in_row
        for group in higher:
            kept = np.concatenate([kept, group[~_are_multiples(group[:, 2:], kept[:, 2:])]])
        minimal.append(kept)
    found = np.concatenate(minimal)
    shape = (matrix.shape[0], len(found))
    ones = np.ones(len(found), dtype=np.int64)
    return Polynomials(shape, found[:, 0], np.arange(len(found)), found[:, 2:], ones)


def _are_multiples(monomials: np.ndarray, divisors: np.ndarray) -> np.ndarray:
    found = []
    for some in np.array_split(monomials, 1 + len(monomials) * len(divisors) // _COMPARISONS):
        interrupts.check()
        divides = np.ones((len(some), len(divisors)), dtype=bool)
        for exponents, least in zip(some.T, divisors.T, strict=True):
            divides &= exponents[:, None] >= least
        found.append(divides.any(axis=1))
    return np.concatenate(found)


@dataclass(eq=False)
class MonomialRoute:
    bases: Bases
    job: Job
    spent: float = 0

    def estimate(self, rival: float) -> Estimate | Unable:
        if self.job.ranks == "svd":
            return Unable('the monomial route is exact; ranks="svd" needs another method')
        if self._generators() is None:
            return Unable(
                'method="monomial" needs relations that monomials generate; try method="auto"'
            )
        return Estimate(0)

    def plan(self) -> Plan:
        return Plan("monomial", self.job.window)

    @remembered
    def _generators(self) -> Polynomials | None:
        """If this route is asked for, a Groebner basis may show that monomials generate."""
        module = self.bases.module
        algebra = self.bases.algebra
        if is_monomial(module.presentation):
            return minimal_generators(module)
        if self.job.method != "monomial":
            return None
        elements = algebra.polynomials(algebra.groebner(Variant()))[0]
        return elements if is_monomial(elements) else None

    def strands(self, budget: Budget) -> Strands | Unable:
        self.job.progress.stage("multidegrees")
        module = self.bases.module
        leads = self._generators()
        assert leads is not None
        n = len(module.weights)
        m = len(module.degrees)
        job = self.job
        # Only the blocks of a frame go to an executor or into a checkpoint.
        if (
            m == 1
            and not (job.executor or job.checkpoint)
            and (box := small_box(leads)) is not None
        ):
            return self._by_list(leads, box, [1] * len(box))

        length, degree, row = job.window.extent()
        if row is not None:
            # A rank comes from all the columns before it in its degree, whatever their rows.
            last = row + (n if length is None else min(length, n))
            degree = last if degree is None else min(degree, last)
        found = self._frame_or_orbits(leads, Window(length, degree))
        if isinstance(found, Orbits):
            job.progress.stage("homology")
            return self._by_list(leads, *found.listed())
        return found if isinstance(found, Unable) else self._by_frame(found, leads, length, degree)

    def _by_list(
        self, leads: Polynomials, multidegrees: np.ndarray, orbit_sizes: Sequence[int]
    ) -> Strands:
        """The table from the homology in listed multidegrees, which is found at once."""
        counts = betti_numbers(self.bases.module, leads, multidegrees, orbit_sizes)
        fact = Fact(Kind.EXACT_RANKS)
        return Strands.of_minimal(counts, self.job.cell, [Supposition.TRUE_RANKS], [fact])

    def _frame_or_orbits(self, leads: Polynomials, window: Window) -> Frame | Orbits | Unable:
        """The frame or the orbits: whichever is listed first, as the effort for both grows."""
        module = self.bases.module
        n = len(self.bases.module.weights)
        keys = key_factors(n + len(module.degrees))
        top = top_degrees(window)

        def frame_within(most: float) -> Frame | Unable:
            return frame_of(leads, module.weights, module.degrees, top, (keys[:n], keys[n:]), most)

        if len(module.degrees) != 1:
            return frame_within(math.inf)
        if not isinstance(frame := frame_within(most := _SMALL_FRAME), Unable):
            return frame
        self.job.progress.stage("symmetries")
        orbits = Orbits(module, leads, window)
        if orbits.order < _LEAST_ORDER:
            return frame_within(math.inf)
        while isinstance(frame, Unable):
            most = _GROWTH * most if isinstance(frame, OverBudget) else math.inf
            if orbits.advance(_ORBITS_SHARE * most * estimates.SIMPLICIAL_BLOCK):
                return orbits
            frame = frame_within(most)
        return frame

    def _by_frame(
        self, frame: Frame, leads: Polynomials, length: int | None, degree: int | None
    ) -> Strands:
        module = self.bases.module
        n = len(self.bases.module.weights)
        generators = frame.levels[1].monomials if frame.levels[1:] else frame.levels[0].monomials
        ideals = MonomialIdeals(
            frame.packing, generators, frame.first_children(0), module.characteristic
        )
        parts = split(_terms(frame), lambda _: 1 << 62, many=0)
        sizes = frame.sizes()
        own = own_grading(module)

        def multidegrees(labels: np.ndarray) -> np.ndarray:
            exponents = frame.packing.unpack(_monomials(labels))
            variables = own.variables[list(frame.packing.variables)]
            return exponents @ variables + own.generators[labels[:, 1]]

        def fingerprint() -> str:
            ring = module.characteristic, module.weights, module.degrees
            facts = ("monomial", *ring, length, degree), leads.rows.tolist()
            return hashlib.sha256(repr((*facts, leads.exponents.tolist())).encode()).hexdigest()

        return Strands(
            supposes=frozenset(),
            parts=parts,
            source=lambda name, _: _Simplicial.of(ideals, parts[name]),
            field=module.field,
            traits=Traits(only_exact=True, effort=_effort),
            sizes=sizes,
            valid={(i, d) for i, d in sizes if length is None or i <= length},
            support={(i, d) for i, d in sizes if i <= n},
            step=min(module.weights),
            fingerprint=fingerprint,
            multidegrees=multidegrees if module.multigrading else None,
        )


def _terms(frame: Frame) -> list[Term]:
    """An element is labelled by its degree, its generator and the product of its ancestors."""
    terms = []
    roots = np.arange(len(frame.levels[0]))
    products = frame.levels[0].monomials
    for i, level in enumerate(frame.levels):
        if i:
            roots = roots[level.parents]
            products = products[level.parents] + level.monomials
        labels = np.column_stack([level.degrees, roots, products.view(np.int64)])
        terms.append(Term(labels, level.keys))
    return terms


def _monomials(labels: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(labels[:, 2:]).view(np.uint64)


def _effort(degree: int, i: int, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return estimates.SIMPLICIAL_BLOCK * (np.minimum(rows, columns) > 0)


@dataclass(frozen=True, eq=False)
class _Simplicial:
    """The blocks of one ledger as a ``Solver``, which gets ranks from homology."""

    ideals: MonomialIdeals
    labels: np.ndarray
    dimensions: dict[int, np.ndarray]

    @classmethod
    def of(cls, ideals: MonomialIdeals, part: Part) -> _Simplicial:
        return cls(ideals, part.labels, part.dimensions)

    def ranks(self, blocks: np.ndarray, maps: Sequence[int]) -> dict[int, np.ndarray]:
        labels = self.labels[blocks]
        rows = labels[:, 1].astype(np.int32)
        betti = self.ideals.betti_numbers(_monomials(labels), rows, max(maps))
        ranks = {min(self.dimensions): np.zeros(len(blocks), dtype=np.int64)}
        for i in range(min(self.dimensions), max(maps)):
            ranks[i + 1] = self.dimensions[i][blocks] - betti[:, i] - ranks[i]
        return {i: ranks[i] for i in maps}
