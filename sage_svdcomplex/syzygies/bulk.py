"""Betti numbers from strands in very many degrees, with no search for zeros.

The planner works degree by degree, at about a millisecond for each. Here the blocks of many degrees
share a ledger, and all the ranks that a window needs are computed at once.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..linalg.ranks.engine import Engine, Request
from ..linalg.ranks.ledger import Ledger
from .planner import Outcome, Strands, describe
from .window import Cell

_BUNDLES = 24


def bundle_starts(degrees: np.ndarray) -> np.ndarray:
    """The least degree of each ledger, for blocks of these sorted and distinct degrees."""
    return degrees[:: len(degrees) // _BUNDLES + 1]


class BulkPlanner:
    """A ``Planner`` for strands that give the ``block_degrees`` of each ledger."""

    def __init__(self, strands: Strands, wanted: Iterable[Cell], engine: Engine) -> None:
        self.strands, self.engine = strands, engine
        by_column: dict[int, list[int]] = {}
        for i, d in wanted:
            by_column.setdefault(i, []).append(d)
        self._wanted = {
            (ledger, i): np.isin(strands.block_degrees[name], by_column[i])
            for name, ledger in strands.ledgers.items()
            for i in ledger.dimensions.keys() & by_column.keys()
        }

    def _open(self) -> list[Request]:
        requests = []
        for ledger in self.strands.ledgers.values():
            ledger.tighten()
            for i, bounds in ledger.maps.items():
                target, source = (self._wanted.get((ledger, j), False) for j in (i - 1, i))
                requests.append(Request(ledger, i, bounds.open & (target | source)))
        return [request for request in requests if request.mask.any()]

    def remaining(self) -> list[Request]:
        return [request.where(~request.bounds.tried) for request in self._open()]

    def solve(self) -> Outcome:
        self.engine.begin(self.remaining())
        status = self.engine.finish(self._open, describe)
        entries = {}
        for (ledger, i), wanted in self._wanted.items():
            homology = ledger.block_homology(i) * wanted
            degrees, which = np.unique(self._degrees(ledger)[homology > 0], return_inverse=True)
            counts = np.bincount(which, homology[homology > 0]).astype(int).tolist()
            entries.update({(i, d): n for d, n in zip(degrees.tolist(), counts, strict=True)})
        return Outcome(entries, status, {})

    def unproved(self) -> frozenset[Cell]:
        return frozenset(
            (i, d)
            for request in self._open()
            for i in (request.i - 1, request.i)
            for d in self._degrees(request.ledger)[
                request.mask & self._wanted.get((request.ledger, i), False)
            ].tolist()
        )

    def _degrees(self, ledger: Ledger) -> np.ndarray:
        return self.strands.block_degrees[ledger.name]
