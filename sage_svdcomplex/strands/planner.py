"""From the strands of a module to its Betti numbers, computing as few ranks as possible.

A Betti number that is zero fixes a rank, and zeros spread. In a minimal resolution the least
degree rises from each column to the next, and for a module of finite length so does the greatest.
If that module has one generator and a simple socle, its Koszul complex is its own dual. So the
planner looks first where a zero is likely to begin, and then computes only what remains.
"""

from __future__ import annotations

import abc
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..algebra.window import Cell, MultiCell
from ..arithmetic.blocks import unique_rows
from ..ranks.engine import Engine, Request, check_consistent
from ..ranks.ledger import Ledger
from ..ranks.rule import Margin
from ..runtime import estimates
from ..runtime.effort import Allowance, Unable
from .assembly import Strands

NEEDED_SHARE = 0.3
"""Zeros found on the way spare all but about this share of the work that is first listed."""

_NEGLIGIBLE_EFFORT = 0.02


def describe(ledger: Ledger, i: int) -> str:
    return f"map {i} of the strand of degree {ledger.name}"


class Planner(abc.ABC):
    """Finds the Betti numbers at the wanted cells of some strands."""

    def __init__(self, strands: Strands, engine: Engine) -> None:
        self.strands = strands
        self.engine = engine

    @abc.abstractmethod
    def remaining(self) -> list[Request]:
        """The blocks that still need a first computation."""

    @abc.abstractmethod
    def solve(self) -> None:
        """Give each block that is needed its first computation."""

    @abc.abstractmethod
    def open(self) -> list[Request]:
        """Draw all conclusions, and list the blocks whose bounds still leave room."""

    @abc.abstractmethod
    def _wanted_blocks(self) -> Iterator[tuple[Ledger, int, np.ndarray | bool]]:
        """For each term of a ledger that has wanted cells, the blocks that lie in them."""

    def prove(self, requests: Sequence[Request], allowance: Allowance) -> Unable | None:
        """Give some open blocks exact arithmetic over QQ, if that is cheap or is insisted on."""
        engine = replace(self.engine, ranks="exact") if allowance.insists else self.engine
        source = self.strands.source_over_qq
        if source is None:
            return engine.prove(requests)

        def over_qq(ledger: Ledger) -> Ledger:
            return ledger.with_source(lambda _: source(ledger.name, allowance))

        return engine.prove([replace(one, ledger=over_qq(one.ledger)) for one in requests])

    def confirm(self) -> Unable | None:
        """Give the open blocks more primes, until enough of them agree."""
        return self.engine.confirm(self.open, describe)

    def counts(self) -> Counter[MultiCell]:
        """The Betti numbers that the lower bounds give, by multidegree in the ring's grading."""
        strands = self.strands
        counts = Counter(strands.known)
        for ledger, i, wanted in self._wanted_blocks():
            part = strands.parts[ledger.name]
            homology = ledger.block_homology(i) * wanted * part.multiplicities
            labels = part.labels[homology > 0]
            own = strands.multidegrees(labels) if strands.multidegrees else labels[:, :1]
            distinct, which = unique_rows(own)
            sums = np.bincount(which, homology[homology > 0], len(distinct)).astype(int).tolist()
            counts.update({(i, tuple(d)): n for d, n in zip(distinct.tolist(), sums, strict=True)})
        return counts

    def unproved(self) -> tuple[frozenset[Cell], set[Cell]]:
        """The wanted cells that the bounds leave in doubt, and the open maps (i, degree) there."""
        cells = set()
        maps = set()
        for ledger, i, wanted in self._wanted_blocks():
            for j in {i, i + 1} & ledger.maps.keys():
                degrees = self.strands.parts[ledger.name].degrees[ledger.maps[j].open & wanted]
                cells |= {(i, d) for d in np.unique(degrees).tolist()}
                maps |= {(j, d) for d in np.unique(degrees).tolist()}
        return frozenset(cells), maps

    def margins(self) -> dict[str, Margin]:
        return {
            describe(ledger, i): bounds.margin
            for ledger in self.strands.ledgers.values()
            for i, bounds in ledger.maps.items()
            if bounds.margin
        }

    def effort_spent(self) -> float:
        return sum(
            Request(ledger, i, bounds.tried).cost
            for ledger in self.strands.ledgers.values()
            for i, bounds in ledger.maps.items()
            if bounds.tried.any()
        )


class ZeroPlanner(Planner):
    """Looks for zeros first, one degree at a time."""

    def __init__(self, strands: Strands, wanted: Iterable[Cell], engine: Engine) -> None:
        super().__init__(strands, engine)
        self.wanted = set(wanted) & strands.support
        self.possible = set(strands.support)
        self._mirror: tuple[int, np.ndarray] | None = None
        self._changed = set(strands.ledgers)
        self._deduce()

    def remaining(self) -> list[Request]:
        """The ranks still needed once the cheap and telling ones at the ends are known."""
        ends = {0, 1, self.strands.codimension}
        requests = self._untried(
            cell for cell in self.possible & self.strands.valid if cell[0] in ends
        )
        budget = max(effort_of(self._untried(self.wanted)), _NEGLIGIBLE_EFFORT)
        self._compute([request for request in requests if request.cost <= budget / 4])
        return self._untried(self.wanted)

    def solve(self) -> None:
        todo = self.remaining()
        for request in todo:
            self.strands.check_size(request)
        self.engine.progress.foresee(NEEDED_SHARE * effort_of(todo))
        while todo:
            wave = self._next_wave(todo)
            self.engine.progress.afterwards = max(effort_of(todo) - effort_of(wave), 0)
            self._compute(wave)
            todo = self._untried(self.wanted)

    def open(self) -> list[Request]:
        self._changed.update(self.strands.ledgers)
        self._deduce()
        return self._open(self.wanted)

    def _wanted_blocks(self) -> Iterator[tuple[Ledger, int, np.ndarray | bool]]:
        return ((self.strands.ledgers[d], i, True) for i, d in self.wanted & self.possible)

    def _compute(self, wave: list[Request]) -> None:
        self.engine.begin(wave)
        self._changed.update(request.ledger.name for request in wave)
        self._deduce()

    def _next_wave(self, todo: list[Request]) -> list[Request]:
        """The maps at the corner where a zero would spare most, after any far cheaper ones."""
        total = effort_of(todo)
        if total < _NEGLIGIBLE_EFFORT:
            return todo
        likely_zeros = [
            (i, d)
            for i, d in self.possible & self.strands.valid
            if self.strands.ledgers[d].least_homology(i) == 0 and self._untried([(i, d)])
        ]
        # A zero spreads to the right along the top row, and to the left along the bottom one.
        likely_zeros.sort(key=lambda cell: (cell[1] - cell[0], cell[0]))
        corners = likely_zeros[:1] + likely_zeros[-1:] * (self.strands.codimension is not None)
        wave = self._untried([max(corners, key=self._leverage)]) if corners else todo
        wait = effort_of(wave) / self.engine.gain(effort_of(wave))
        small = max(min(wait / 100, 1), estimates.PLANNED_CELL * len(self.possible))
        return [request for request in todo if request.cost < small] or wave

    def _leverage(self, cell: Cell) -> float:
        """The work that a zero at this cell would settle, over the work of finding it."""
        settled = self.possible - self._spread(self.possible - {cell})
        return effort_of(self._untried(settled & self.wanted)) / effort_of(self._untried([cell]))

    def _maps_at(self, cells: Iterable[Cell]) -> list[Request]:
        ledgers = self.strands.ledgers
        places = {(d, j) for i, d in cells if (i, d) in self.possible for j in (i, i + 1)}
        return [
            Request(ledgers[d], i, ledgers[d].maps[i].open)
            for d, i in sorted(places)
            if i in ledgers[d].maps
        ]

    def _open(self, cells: Iterable[Cell]) -> list[Request]:
        """The open blocks of the maps at these cells; of dual or symmetric blocks, only one."""
        requests = [
            r.where(r.ledger.representatives() == np.arange(len(r.mask)))
            for r in self._maps_at(cells)
        ]
        if self._mirror is not None:
            places = {(request.ledger.name, request.i) for request in requests}
            requests = [self._halved(request, places) for request in requests]
        return [request for request in requests if request.mask.any()]

    def _untried(self, cells: Iterable[Cell]) -> list[Request]:
        requests = (r.where(~r.bounds.tried) for r in self._open(cells))
        return [request for request in requests if request.mask.any()]

    def _dual(self, ledger: Ledger, i: int) -> tuple[Ledger, int, np.ndarray]:
        """The strand and the map that are dual to these, and the dual of each block."""
        assert self._mirror is not None and self.strands.codimension is not None
        other = self.strands.ledgers[self._mirror[0] - ledger.name]
        blocks = np.searchsorted(other.keys, self._mirror[1] - ledger.keys)
        return other, self.strands.codimension + 1 - i, blocks

    def _halved(self, request: Request, places: set[tuple[int, int]]) -> Request:
        other, j, blocks = self._dual(request.ledger, request.i)
        own = (request.ledger.name, request.i)
        dual = (other.name, j)
        if own == dual:
            return request.where(np.arange(len(blocks)) <= other.representatives()[blocks])
        return request.where(np.full(len(blocks), own < dual or dual not in places))

    def _deduce(self) -> None:
        """Draw all conclusions from the strands that have changed."""
        ledgers = self.strands.ledgers
        while True:
            for d in list(self._changed) if self._mirror else ():
                ledgers[d].tighten()
                for i, bounds in ledgers[d].maps.items():
                    other, j, blocks = self._dual(ledgers[d], i)
                    other.maps[j].absorb(bounds, np.argsort(blocks))
                    self._changed.add(other.name)
            for d in self._changed:
                ledgers[d].tighten()
                check_consistent(ledgers[d], describe)
                self.possible -= {
                    (i, d)
                    for i in ledgers[d].dimensions
                    if (i, d) in self.strands.valid and not ledgers[d].homology(i)
                }
            self._changed.clear()
            self.possible = self._spread(self.possible)
            for i, d in self.strands.valid - self.possible:
                if i not in ledgers[d].exact_at:
                    ledgers[d].exact_at.add(i)
                    self._changed.add(d)
            if self._mirror is None and self._find_mirror():
                self._changed.update(ledgers)
            if not self._changed:
                return

    def _spread(self, possible: set[Cell]) -> set[Cell]:
        """The cells that can be nonzero, if all outside these are zero."""
        columns: dict[int, set[int]] = {}
        for i, d in possible:
            columns.setdefault(i, set()).add(d)
        for i in sorted(columns.keys() - {0}):
            least = min(columns.get(i - 1, ()), default=np.inf) + self.strands.step
            columns[i] = {d for d in columns[i] if d >= least}
        for i in reversed(range(self.strands.codimension or 0)):
            greatest = max(columns.get(i + 1, ()), default=-np.inf) - self.strands.step
            columns[i] = {d for d in columns.get(i, ()) if d <= greatest}
        return {(i, d) for i, degrees in columns.items() for d in degrees}

    def _find_mirror(self) -> bool:
        """Look for one generator and a simple socle; their multidegrees add up to the mirror."""
        ends = []
        for column in 0, self.strands.codimension:
            degrees = [d for i, d in self.possible if i == column]
            if not self.strands.codimension or len(degrees) != 1:
                return False
            ledger = self.strands.ledgers[degrees[0]]
            homology = ledger.block_homology(column or 0)
            if homology.sum() != 1:
                return False
            ends.append((ledger.name, ledger.keys[homology > 0]))
        self._mirror = ends[0][0] + ends[1][0], ends[0][1] + ends[1][1]
        return True


def effort_of(requests: Iterable[Request]) -> float:
    return sum(request.cost for request in requests)
