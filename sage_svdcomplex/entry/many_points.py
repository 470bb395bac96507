"""The Betti table of many points over QQ, from the same points modulo a prime.

The ideal of N points has coefficients that are minors of size N, so to write it down over QQ takes
far longer than its table. If the points keep their Hilbert function modulo p, their ideal there is
the reduction of the saturated ideal over ZZ. Its minimal resolution then lifts, and the table over
QQ can differ only where two neighbouring terms share a degree.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from m2bridge.families import in_characteristic, points_behind
from m2bridge.written import field_of, new_degrees

from ..algebra.annihilators import Piece, joined, pieces_of_points
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..algebra.window import Cell, MultiCell, Window
from ..arithmetic.fields import Field
from ..arithmetic.primes import FIRST_BITS, descending_primes, random_prime
from ..betti.exact import exact_table
from ..betti.job import Job
from ..betti.question import Question
from ..betti.table import BettiTable
from ..macaulay2.modules import Macaulay2Backend
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind, Supposition
from .recording import question_of_module

_SHORT = 1 << 19
_LONG = 1 << 22
"""The ideal of N points with coordinates of b bits has some N^3 b bits. A short one is written down
at once. One that is not long is written down if the table modulo a prime proves nothing."""

_CONFIRMING_BITS = 30
_DRAWS = 4


class _Reduction(NamedTuple):
    """The table of some points modulo a prime at which they keep their Hilbert function."""

    prime: int
    table: BettiTable


def table_of_many_points(backend: Macaulay2Backend, job: Job) -> BettiTable | None:
    """None if the source is no set of points over QQ, or if its ideal had better be written out."""
    source = backend.source
    points = points_behind(source)
    if not points or field_of(source)[0] or new_degrees(source):
        return None
    size = len(points) ** 2 * sum(max(map(abs, point)).bit_length() for point in points)
    if size <= _SHORT or job.ranks == "svd" or job.engine != "auto":
        return None
    # Any prime can give a proof, and a checkpoint needs the same one each time.
    first = next(_reductions(points, descending_primes(FIRST_BITS), backend, job), None)
    if first and not _cancellable(first.table, job.window):
        return _over_qq(first, Fact(Kind.NOTHING_CAN_CANCEL), job)
    if size <= _LONG or job.ranks == "exact":
        return None
    primes = (random_prime(_CONFIRMING_BITS) for _ in itertools.count())
    seen: list[_Reduction] = []
    for reduction in _reductions(points, primes, backend, replace(job, checkpoint=None)):
        cells = _cancellable(reduction.table, job.window)
        if not cells:
            return _over_qq(reduction, Fact(Kind.NOTHING_CAN_CANCEL), job)
        seen.append(reduction)
        # An unlucky prime can only add to a table.
        least = min((other.table for other in seen), key=lambda t: sum(t.entries.values()))
        agreeing = {other.prime for other in seen if other.table.entries == least.entries}
        if len(agreeing) == 2:
            reason = "the ideal over QQ is too long to write down"
            doubt = Fact(Kind.PRIMES_AGREE_ON_RANKS, cells=cells, count=2, reason=reason)
            return _over_qq(reduction, doubt, job)
    return None


def question_of_points(backend: Macaulay2Backend, names: Sequence[str]) -> Question:
    """The question of points over QQ whose ideal was never written down. It lists the points."""
    count = len((points_behind(backend.source) or [[]])[0])
    free = Module(Field(0), (1,) * count, (0,), Polynomials.from_columns([], 1, count))
    return replace(question_of_module(free, backend, names), generator_degrees=None, relations=None)


def _reductions(
    points: Sequence[Sequence[int]], primes: Iterator[int], backend: Macaulay2Backend, job: Job
) -> Iterator[_Reduction]:
    """The tables at the flat ones among a few primes, in a window that has all its neighbours."""
    length, degree, row = job.window.extent()
    window = Window(
        None if length is None else length + 1, degree, row_limit=None if row is None else row + 1
    )
    for p in itertools.islice(primes, _DRAWS):
        job.progress.stage(f"the ideal of the points modulo {p}")
        pieces = list(pieces_of_points(points, p))
        if _keeps_hilbert_function(points, pieces):
            ideal = joined([piece.forms for piece in pieces])
            module = Module(Field(p), (1,) * len(points[0]), (0,), ideal)
            there = Macaulay2Backend.of(in_characteristic(backend.source, p), backend.session)
            yield _Reduction(p, exact_table(module, there, replace(job, window=window)))


def _keeps_hilbert_function(points: Sequence[Sequence[int]], pieces: Sequence[Piece]) -> bool:
    """Whether the points have the same one over QQ as in these pieces modulo a prime.

    A dimension modulo the prime is a lower bound. It is right if it is the number of points, and
    also if its degree has no new form: the earlier forms lift, and leave no more over QQ.
    """
    if pieces[-1].dimension < len(points):
        return False
    doubtful = [
        degree
        for degree, piece in enumerate(pieces, 1)
        if piece.dimension < len(points) and len(piece.forms)
    ]
    exact = itertools.islice(pieces_of_points(points, 0), max(doubtful, default=0))
    return all(a.dimension == b.dimension for a, b in zip(exact, pieces, strict=False))


def _cancellable(table: BettiTable, window: Window) -> tuple[Cell, ...]:
    """The cells of a window that have a nonzero neighbour of the same degree."""
    cells = table.entries.keys()
    return tuple(
        sorted((i, d) for i, d in cells if (i, d) in window and cells & {(i - 1, d), (i + 1, d)})
    )


def _over_qq(reduction: _Reduction, about_ranks: Fact, job: Job) -> BettiTable:
    prime, table = reduction
    facts = [Fact(Kind.POINTS_KEEP_THEIR_RANKS, prime=prime), *table.evidence.facts, about_ranks]
    evidence = Evidence.of(
        f"{table.evidence.route} The points were reduced modulo {prime}.",
        facts,
        suppositions=[Supposition.FLAT_PRIME, Supposition.TRUE_RANKS],
    )
    counts: dict[MultiCell, int] = {(i, (d,)): n for (i, d), n in table.entries.items()}
    sizes = table.nonminimal and table.nonminimal.entries
    return job.table(counts, str(table.method), evidence, sizes or None)
