"""The strands of one complex as a ledger with a block for each degree, and the ranks it needs."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..algebra.free_complex import FreeComplex
from ..algebra.module import Module
from ..algebra.window import Cell, MultiCell
from ..betti.job import Job
from ..ranks.checkpoint import Checkpoint
from ..ranks.engine import Engine, Request
from ..ranks.ledger import Ledger, Traits
from ..ranks.methods.costs import block_effort
from ..ranks.tasks import Blocks, Solver
from ..runtime.effort import Allowance, Unable
from ..strands.assembly import Part, Strands
from ..strands.planner import Planner
from .counting import Numerator, as_counts, hilbert_values
from .fibres import Degrees, Fibre, is_the_ring

_BOUNDING_EFFORT = 0.2
"""A map that only bounds the wanted ones may take this much more than they did."""

_LARGEST_SIDE = 10**7
"""A block with a longer side gets its rank from a Hilbert series, which is no work of a task."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The homology of Hom(F, N) if that ``is_dual``, or else of F (x) N, in some ``degrees``.

    F resolves ``M``, and is made through F_``length``. The answer depends on the ranks of its maps
    through ``last_map``; any later one only bounds them. ``cell`` gives the entry of the user's
    table in which the homology at F_i in some degree takes part, or None.
    """

    M: Module
    N: Module
    is_dual: bool
    degrees: Sequence[int]
    length: int
    last_map: int
    cell: Callable[[int, int], Cell | None]
    last_row: int | None = None
    """No generator of F in a later row takes part in these degrees."""

    @property
    def is_into_the_ring(self) -> bool:
        """Whether the homology is Ext(M, S)."""
        return self.is_dual and is_the_ring(self.N)

    def oriented(self, F: FreeComplex) -> FreeComplex:
        """The complex that is tensored with N, from the resolution; or the resolution from that."""
        return F.dual() if self.is_dual else F

    def map_number(self, i: int) -> int:
        """The number in the complex of map i of F. The dual of F_i is in position -i."""
        return 1 - i if self.is_dual else i


class DegreePlanner(Planner):
    """Finds the ranks of a complex whose terms have Hilbert series with these numerators.

    ``fibre(k)`` is the complex modulo prime number k, or over its own finite field. The
    ``fingerprint`` is a digest of all that determines the ranks.
    """

    def __init__(
        self,
        problem: Problem,
        terms: Mapping[int, Numerator],
        fibre: Callable[[int], Fibre],
        job: Job,
        fingerprint: str = "",
    ) -> None:
        weights = problem.M.weights
        values = [hilbert_values(term, weights, problem.degrees) for term in terms.values()]
        dimensions = as_counts([n for term in values for n in term]).reshape(len(terms), -1)
        degrees = np.array(problem.degrees)
        part = Part(degrees, degrees[:, None], dict(zip(terms, dimensions, strict=True)))
        strands = Strands(
            supposes=frozenset(),
            parts={0: part},
            source=lambda *_: Unable("each request has its own source"),
            field=problem.M.field,
            traits=Traits(is_at_hand=True, effort=_effort),
            sizes={},
            valid=set(),
            support=set(),
            step=min(weights),
            fingerprint=lambda: fingerprint,
        )
        checkpoint = None
        # A checkpoint holds ranks of 64 bits.
        if job.checkpoint is not None and dimensions.dtype != object:
            checkpoint = Checkpoint(job.checkpoint, fingerprint)
        ranks = "auto" if strands.is_over_qq else job.ranks
        super().__init__(strands, Engine(ranks, job.executor, checkpoint, job.progress))
        self.problem = problem
        self.fibre = fibre
        self.ledger = strands.ledgers[0]
        wanted = map(problem.map_number, range(1, problem.last_map + 1))
        self._wanted = sorted(self.ledger.maps.keys() & wanted)

    def remaining(self) -> list[Request]:
        return self._requests(self._wanted, lambda i: ~self.ledger.maps[i].tried)

    def solve(self) -> None:
        """Compute the wanted maps, and then in the open degrees any other that is no dearer."""
        self.engine.begin(self.remaining())
        is_open = np.any([request.mask for request in self.open()], axis=0)
        others = self.ledger.maps.keys() - self._wanted
        if requests := self._requests(others, lambda _: is_open):
            effort = _BOUNDING_EFFORT + self.effort_spent()
            source = self.fibre(0).source(*self.extent(requests), effort)
            if not isinstance(source, Unable):
                self.engine.begin(self._served(requests, lambda _: source))

    def open(self) -> list[Request]:
        return self._requests(self._wanted, lambda _: True)

    def extent(self, requests: Sequence[Request]) -> tuple[list[int], Degrees]:
        """The maps of some requests, and the degrees that any of them asks for."""
        blocks = np.flatnonzero(np.any([request.mask for request in requests], axis=0)).tolist()
        return [request.i for request in requests], {k: self.problem.degrees[k] for k in blocks}

    def prove_on(self, fibre: Fibre, allowance: Allowance) -> Unable | None:
        """Give the open blocks exact arithmetic, on the same complex over QQ."""
        requests = self.open()
        source = fibre.source(*self.extent(requests), allowance.effort)
        if isinstance(source, Unable):
            return source
        return self.prove(self._served(requests, lambda _: source), allowance)

    def effort_spent(self) -> float:
        """The effort of the ranks so far. Huge blocks have had no matrix, and must not count."""
        return min(super().effort_spent(), self.fibre(0).likely_effort_of_series(self._wanted))

    def counts(self) -> Counter[MultiCell]:
        """The homology that the lower bounds give, by free module and degree."""
        counts = Counter[MultiCell]()
        for i in self.ledger.dimensions:
            homology = zip(
                self.problem.degrees, self.ledger.block_homology(i).tolist(), strict=True
            )
            counts.update({(abs(i), (d,)): n for d, n in homology if n})
        return counts

    def unproved(self) -> tuple[frozenset[Cell], set[Cell]]:
        """The entries of the user's table that are in doubt, and the open maps (i, degree)."""
        degrees = np.array(self.problem.degrees)
        maps = {(r.i, d) for r in self.open() for d in degrees[r.mask].tolist()}
        cells = (self.problem.cell(abs(j), d) for i, d in maps for j in (i - 1, i))
        return frozenset(filter(None, cells)), maps

    def _wanted_blocks(self) -> Iterator[tuple[Ledger, int, np.ndarray | bool]]:
        return ((self.ledger, i, True) for i in self.ledger.dimensions)

    def _requests(
        self, maps: Collection[int], where: Callable[[int], np.ndarray | bool]
    ) -> list[Request]:
        """Draw all conclusions, and list the open blocks of some maps that meet a condition."""
        ledger = self.ledger
        ledger.tighten()
        candidates = (Request(ledger, i, ledger.maps[i].open & where(i)) for i in sorted(maps))
        requests = [request for request in candidates if request.mask.any()]

        @functools.cache
        def source(number: int | None) -> Blocks | Solver | Unable:
            return self.fibre(number or 0).source(*self.extent(requests))

        return self._served(requests, source)

    def _served(
        self, requests: Sequence[Request], source: Callable[[int | None], Blocks | Solver | Unable]
    ) -> list[Request]:
        """The requests with a source that has only their maps, so the engine must see no other."""
        view = self.ledger.with_source(source)
        view.maps = {request.i: request.bounds for request in requests}
        return [replace(request, ledger=view) for request in requests]


def _effort(name: int, i: int, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    fits = np.maximum(rows, columns) < _LARGEST_SIDE
    return np.asarray(block_effort(rows * fits, columns * fits))
