"""The options of one Betti table, and the table that its counts and its evidence make."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from ..algebra.module import Module
from ..algebra.window import Cell, MultiCell, Window
from ..ranks.checkpoint import Checkpoint
from ..ranks.engine import Engine
from ..runtime.progress import Progress
from ..strands.assembly import Strands
from ..strands.evidence import Evidence
from ..strands.many_degrees import BundlePlanner
from ..strands.planner import Planner, ZeroPlanner
from .table import BettiTable, Refinement


@dataclass(frozen=True)
class Job:
    """The fields are the options of ``betti_table``, with ``certify`` as exact ``ranks``."""

    window: Window
    ranks: str
    progress: Progress
    executor: Executor | None = None
    checkpoint: str | os.PathLike[str] | None = None
    memory_limit: float | None = None
    method: str = "auto"
    engine: str = "auto"
    heft: tuple[int, ...] | None = None
    """The heft vector of the ring, if Betti numbers are wanted by multidegree too."""

    @property
    def block_memory(self) -> float | None:
        """The memory for blocks; None for what is allowed here. An executor's may have any."""
        return math.inf if self.executor and self.memory_limit is None else self.memory_limit

    def for_module(self, module: Module) -> Job:
        """The job with the module's grading, and the limits of the call that ended its program."""
        window = self.window
        own = module.multigrading
        if window.length_limit is None:
            window = replace(window, length_limit=module.limits.length_limit)
        if window.row_limit is None:
            window = replace(window, row_limit=module.limits.row_limit)
        return replace(self, window=window, heft=tuple(own.heft) if own else None)

    def planner(self, strands: Strands) -> Planner:
        checkpoint = None
        if self.checkpoint is not None:
            checkpoint = Checkpoint(self.checkpoint, strands.fingerprint())
        # Over QQ a proof is first sought by the cheap means that every table gets.
        ranks = "auto" if self.ranks == "exact" and strands.is_over_qq else self.ranks
        engine = Engine(ranks, self.executor, checkpoint, self.progress)
        kind = BundlePlanner if strands.is_bundled else ZeroPlanner
        return kind(strands, (cell for cell in strands.valid if cell in self.window), engine)

    def cell(self, place: MultiCell) -> Cell:
        return Refinement(self.heft or (1,), {}).cell(place)

    def numerical_table(
        self, planner: Planner, method: str, route: object, assumed_error: str | None = None
    ) -> BettiTable:
        """The table from ranks that floating point has found. An undecided one is an error."""
        planner.confirm()
        evidence = Evidence.numerical(route, assumed_error)
        sizes = planner.strands.sizes
        details = {"margins": planner.margins(), "assumed_error": assumed_error}
        return self.table(planner.counts(), method, evidence, sizes, **details)

    def table(
        self,
        counts: Mapping[MultiCell, int],
        method: str,
        evidence: Evidence,
        sizes: Mapping[Cell, int] | None = None,
        **details: Any,
    ) -> BettiTable:
        """The table of Betti numbers in the ring's own grading, read from terms of some ``sizes``.

        Both may reach beyond the window. ``details`` are further fields of the table.
        """
        cells = {place: self.cell(place) for place in counts}
        inside = {place: n for place, n in counts.items() if cells[place] in self.window}
        entries: Counter[Cell] = Counter()
        for place, count in inside.items():
            entries[cells[place]] += count
        table = BettiTable(entries, None, method, self.window)
        if sizes is not None:
            within = {cell: n for cell, n in sizes.items() if cell in self.window}
            details["nonminimal"] = replace(table, entries=within)
        refinement = Refinement(self.heft, inside) if self.heft else None
        return replace(table, _refinement=refinement, **details)._with_evidence(evidence)
