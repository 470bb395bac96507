"""Betti numbers from strands in very many degrees, with no search for zeros.

That search takes about a millisecond for each degree. Here the blocks of many degrees share a
ledger, and all the ranks that a window needs are computed at once.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ..algebra.window import Cell
from ..ranks.engine import Engine, Request
from ..ranks.ledger import Ledger
from .assembly import Strands
from .planner import Planner


class BundlePlanner(Planner):
    def __init__(self, strands: Strands, wanted: Iterable[Cell], engine: Engine) -> None:
        super().__init__(strands, engine)
        by_column: dict[int, list[int]] = {}
        for i, d in wanted:
            by_column.setdefault(i, []).append(d)
        self._wanted = {
            (ledger, i): np.isin(strands.parts[name].degrees, by_column[i])
            for name, ledger in strands.ledgers.items()
            for i in ledger.dimensions.keys() & by_column.keys()
        }

    def remaining(self) -> list[Request]:
        return [request.where(~request.bounds.tried) for request in self.open()]

    def solve(self) -> None:
        self.engine.begin(self.remaining())

    def open(self) -> list[Request]:
        requests = []
        for ledger in self.strands.ledgers.values():
            ledger.tighten()
            for i, bounds in ledger.maps.items():
                target, source = (self._wanted.get((ledger, j), False) for j in (i - 1, i))
                requests.append(Request(ledger, i, bounds.open & (target | source)))
        return [request for request in requests if request.mask.any()]

    def _wanted_blocks(self) -> Iterator[tuple[Ledger, int, np.ndarray | bool]]:
        return ((ledger, i, wanted) for (ledger, i), wanted in self._wanted.items())
