"""What is known about the ranks of a complex, block by block."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..arithmetic.fields import Field
from ..runtime.effort import Unable
from ..runtime.errors import UndecidedRankError
from .methods.costs import block_effort
from .rule import Margin
from .tasks import Blocks, Solver


@dataclass(eq=False)
class Bounds:
    """The rank of one map on each block lies from ``lower`` to ``upper``.

    ``votes`` has a bit for each prime that gave the lower bound, so that a computation repeated
    with the same prime counts once. ``tried`` marks the blocks that have had any computation.
    """

    lower: np.ndarray
    upper: np.ndarray
    votes: np.ndarray
    tried: np.ndarray
    margin: Margin | None = None
    doubts: dict[int, UndecidedRankError] = field(default_factory=dict)

    @property
    def open(self) -> np.ndarray:
        return self.lower < self.upper

    def confirmed(self, primes: int) -> np.ndarray:
        """Where at least this many primes gave the lower bound."""
        votes = self.votes
        for _ in range(primes - 1):
            votes = votes & (votes - 1)
        return votes > 0

    def raise_lower(self, blocks: np.ndarray | slice, ranks: np.ndarray) -> None:
        self.votes[blocks] *= ranks <= self.lower[blocks]
        self.lower[blocks] = np.maximum(self.lower[blocks], ranks)

    def absorb(self, other: Bounds, blocks: np.ndarray) -> None:
        """Take over what is known of a map whose block ``blocks[k]`` has the rank of block k."""
        self.raise_lower(slice(None), other.lower[blocks])
        self.upper = np.minimum(self.upper, other.upper[blocks])
        self.votes |= other.votes[blocks] * (other.lower[blocks] == self.lower)
        self.tried |= other.tried[blocks]

    def share(self, orbits: np.ndarray) -> None:
        """Pool what is known of the blocks, where block k has the rank of block ``orbits[k]``."""
        pooled = Bounds(self.lower.copy(), self.upper.copy(), 0 * self.votes, self.tried.copy())
        np.maximum.at(pooled.lower, orbits, self.lower)
        np.minimum.at(pooled.upper, orbits, self.upper)
        np.bitwise_or.at(pooled.votes, orbits, self.votes * (self.lower == pooled.lower[orbits]))
        np.logical_or.at(pooled.tried, orbits, self.tried)
        self.absorb(pooled, orbits)


@dataclass(frozen=True)
class Traits:
    """What the engine should know about a source of complexes."""

    only_exact: bool = False
    """Over QQ: the complex itself is as cheap as a reduction, so no prime is used."""
    is_at_hand: bool = False
    """Over QQ: the exact matrices exist already, so a proof is worth a try at any size."""
    votes: int = 2
    """How many primes must agree on a rank; more than two if they are small."""
    effort: Callable[[int, int, np.ndarray, np.ndarray], np.ndarray] | None = None
    """The time for each block, from the name, the map, and the rows and columns of the blocks."""


class Ledger:
    """Bounds on the ranks of a complex whose term i has dimensions ``dimensions[i]``, by block.

    ``source(None)`` gives the complex itself, over ``field`` or in floating point if that is None.
    Over QQ, ``source(k)`` gives it modulo the k-th of some random primes, and may be ``Unable`` for
    all but the complex that gets the first computation. ``keys`` name the blocks, and ``name`` the
    complex, in checkpoints and messages.
    """

    def __init__(
        self,
        dimensions: dict[int, np.ndarray],
        source: Callable[[int | None], Blocks | Solver | Unable],
        field: Field | None,
        keys: np.ndarray,
        name: int = 0,
        traits: Traits | None = None,
    ) -> None:
        self.dimensions = dimensions
        self.source = source
        self.field = field
        self.keys = keys
        self.name = name
        self.traits = traits or Traits()
        self.maps: dict[int, Bounds] = {}
        for i, term in dimensions.items():
            if i - 1 in dimensions:
                upper = np.minimum(term, dimensions[i - 1])
                self.maps[i] = Bounds(0 * upper, upper, 0 * upper, upper < 0)
        self._costs: dict[int, np.ndarray] = {}
        self.orbits: np.ndarray | None = None
        """For each block, the first one that is known to have the same ranks."""
        self.exact_at: set[int] = set()
        """The terms where the homology is known to vanish."""

    def with_source(self, source: Callable[[int | None], Blocks | Solver | Unable]) -> Ledger:
        """A ledger that shares these bounds, and takes its matrices from another source."""
        view = copy.copy(self)
        view.source = source
        return view

    def _side(self, i: int, side: str) -> np.ndarray | int:
        return getattr(self.maps[i], side) if i in self.maps else 0

    def block_homology(self, i: int) -> np.ndarray:
        """The homology that the lower bounds give, which bounds the true one from above."""
        return self.dimensions[i] - self._side(i, "lower") - self._side(i + 1, "lower")

    def homology(self, i: int) -> int:
        return int(self.block_homology(i).sum())

    def least_homology(self, i: int) -> int:
        least = self.dimensions[i] - self._side(i, "upper") - self._side(i + 1, "upper")
        return int(np.maximum(least, 0).sum())

    def tighten(self) -> None:
        """Apply r_i + r_(i+1) <= c_i, with equality where the homology vanishes."""
        if self.orbits is not None:
            for bounds in self.maps.values():
                bounds.share(self.orbits)
        # The maps form a chain, so one sweep in each direction draws every conclusion.
        ascending = sorted(self.maps)
        upwards = [(i, i - 1, i - 1) for i in ascending]
        downwards = [(i, i, i + 1) for i in reversed(ascending)]
        for i, term, neighbour in upwards + downwards:
            bounds = self.maps[i]
            size = self.dimensions[term]
            if neighbour in self.maps:
                bounds.upper = np.minimum(bounds.upper, size - self.maps[neighbour].lower)
            if term in self.exact_at:
                bounds.raise_lower(slice(None), size - self._side(neighbour, "upper"))

    def representatives(self) -> np.ndarray:
        return np.arange(len(self.keys)) if self.orbits is None else self.orbits

    def costs(self, i: int) -> np.ndarray:
        """Rough effort for the rank of each block of map i."""
        if i not in self._costs:
            rows = self.dimensions[i - 1].astype(float)
            columns = self.dimensions[i].astype(float)
            effort = self.traits.effort
            self._costs[i] = (
                effort(self.name, i, rows, columns) if effort else block_effort(rows, columns)
            )
        return self._costs[i]
