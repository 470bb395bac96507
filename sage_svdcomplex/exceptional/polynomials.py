"""Polynomials in c, one of which every exceptional polynomial divides.

They are the three kinds of ``multiples``, with k[c] in place of ZZ. Over GF(p) the basis and the
constant maps are interpolated from their residues, and ``ranks`` finds where each map loses rank.

Over QQ that is done modulo several primes, and only the resulting polynomials are lifted. Each is
determined by the family and its piece alone. A prime can lose a factor, if it divides its leading
coefficient or makes two factors equal; the degree is then lower, and such primes are kept apart.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..algebra.backend import Backend
from ..algebra.window import Cell
from ..arithmetic.blocks import components
from ..arithmetic.lifting import Lift
from ..arithmetic.primes import fresh_primes
from ..betti.job import Job
from ..runtime.effort import Budget, TooLarge, Unable
from ..runtime.errors import UndecidedRankError
from .family import DEGREE_LIMIT
from .integral import GradedMatrix
from .interpolation import Functions, Interpolation, Moduli, Residues
from .multiples import UNLUCKY, Kept, Multiples, homology
from .ranks import Line, Loss, loss_of
from .samples import BASIS, QUOTIENTS, ROW_BITS, Sampler, Shape
from .series import Block
from .univariate import (
    Coefficients,
    Univariate,
    normalised,
    prime_to,
    product_of,
    radical,
    univariate,
)

PRIME_BITS = 30

_PLAIN_PRIMES = 2
_PLAIN_DEGREE = 24
_MOVING_SHARE = 4
"""Polynomials that need more primes, or have a higher degree, are first compared with those in
other coordinates, if that takes at most this multiple of the effort. Most long ones only mark a
change of the lead terms."""
_MOVES = 2

_ELIMINATING_SHARE = 0.15
"""An elimination may take this share of the effort that power series would."""

_GROWTH = 1.3
"""An interpolation that fails is tried again with so many times the moduli."""


class Outcome(NamedTuple):
    """The ``rank`` of a piece, and the polynomial outside whose roots it keeps that.

    For the basis, the rank is 0 and the polynomial is its denominator.
    """

    rank: int
    polynomial: Coefficients


Outcomes = dict[Cell, Outcome]


@dataclass
class _Source:
    """A ``sampler``, and the ``lengths`` that its pieces had modulo the last prime."""

    sampler: Sampler
    lengths: Counter[Cell] = field(default_factory=Counter)


def polynomials_of(
    family: GradedMatrix, p: int, kept: Kept, job: Job, backend: Backend, budget: Budget
) -> Multiples[Coefficients] | Unable:
    """The polynomials that show what is to be ``kept``, for a family in characteristic p."""

    def source_of(matrix: GradedMatrix) -> _Source:
        return _Source(Sampler(matrix, kept, job.window, backend))

    if p:
        found = _modulo(source_of(family), p, {}, job, budget)
    else:
        found = _lifted(family, source_of, job, budget)
    if isinstance(found, Unable):
        return found
    shape, outcomes = found
    sizes = dict(shape.sizes)
    ranks = Counter({piece: outcome.rank for piece, outcome in outcomes.items()})
    if any(ranks[i, d] != sizes[1, d] for i, d in outcomes if i == QUOTIENTS):
        raise UndecidedRankError(UNLUCKY)
    has_table = Kept.SATURATED_TABLE in kept
    within = {cell: size for cell, size in sizes.items() if has_table and cell in job.window}
    return Multiples({outcome.polynomial for outcome in outcomes.values()}, homology(within, ranks))


def _lifted(
    family: GradedMatrix, source_of: Callable[[GradedMatrix], _Source], job: Job, budget: Budget
) -> tuple[Shape, Outcomes] | Unable:
    """The outcomes over QQ. Each is confirmed by a prime that had no part in lifting it."""
    lifts: dict[tuple[Shape, Cell, int, int], Lift] = defaultdict(Lift)
    done: dict[Shape, Outcomes] = defaultdict(dict)
    plain = source_of(family)
    matrices = map(family.moved, range(_MOVES))
    moves = (source_of(matrix) for matrix in matrices if not isinstance(matrix, Unable))
    moved = None
    for count, p in enumerate(fresh_primes(1 << PRIME_BITS - 1, 1 << PRIME_BITS)):
        before = budget.left
        found = _modulo(plain, p, done, job, budget)
        if isinstance(found, Unable):
            return found
        shape, outcomes = found
        pending = {piece: outcomes[piece] for piece in outcomes.keys() - done[shape].keys()}
        degree = max((len(f) - 1 for _, f in pending.values()), default=0)
        if degree and not moved and (count >= _PLAIN_PRIMES or degree > _PLAIN_DEGREE):
            moved = next(moves, None)
        if degree and moved:
            allowed = _MOVING_SHARE * (before - budget.left)
            for_moving = Budget(allowed)
            other = _modulo(moved, p, {}, job, for_moving)
            budget.left -= allowed - for_moving.left
            shared = other if isinstance(other, Unable) else _shared(pending, other[1], p)
            if isinstance(shared, Unable):
                moved = None
            else:
                pending = shared
        for piece, (rank, residues) in pending.items():
            lift = lifts[shape, piece, rank, len(residues)]
            lift.add(np.arange(len(residues))[:, None], np.array(residues), p)
            if lift.values is not None:
                done[shape][piece] = Outcome(rank, normalised(univariate(lift.values.tolist(), 0)))
        # A prime that divides all the relations leaves no piece, and so has nothing to confirm.
        if done[shape].keys() == shape.pieces and (shape.pieces or not len(family.matrix)):
            return shape, done[shape]
    raise UndecidedRankError(UNLUCKY)


def _shared(outcomes: Outcomes, others: Outcomes, p: int) -> Outcomes | Unable:
    """Outcomes with only the factors that those in other coordinates have too, if that pays."""
    product = univariate(product_of((other.polynomial for other in others.values()), p), p)
    shared = {
        piece: Outcome(rank, normalised(univariate(f, p).gcd(product)))
        for piece, (rank, f) in outcomes.items()
    }
    before, after = (max(len(f) for _, f in one.values()) for one in (outcomes, shared))
    return shared if 2 * after <= before else Unable("other coordinates have the same factors")


def _modulo(
    source: _Source, p: int, done: Mapping[Shape, Outcomes], job: Job, budget: Budget
) -> tuple[Shape, Outcomes] | Unable:
    """The outcomes modulo p of the pieces that are not ``done``, and of the basis as far as those.

    A factor is listed only with the first piece that has it. So later primes need only that one.
    """
    job.progress.stage(f"values of the parameter modulo {p}")
    unwanted = {shape: _unwanted(shape, outcomes) for shape, outcomes in done.items()}
    found = _interpolated(source, Moduli(p, source.sampler.degree), unwanted, budget)
    if isinstance(found, Unable):
        return found
    shape, functions = found

    job.progress.stage(f"minors modulo {p}", len(functions))
    outcomes = {}
    known = univariate([1], p)
    # A piece depends on the basis through its own degree.
    for piece in sorted(shape.pieces, key=lambda piece: piece[::-1]):
        if piece not in functions:
            known *= univariate(done[shape][piece].polynomial, p)
            continue
        if piece[0] == BASIS:
            outcome = Outcome(0, normalised(radical(prime_to(functions[piece].denominator, known))))
        elif isinstance(loss := _loss(functions[piece], known, budget), Unable):
            return loss
        else:
            outcome = loss
        outcomes[piece] = outcome
        known *= univariate(outcome.polynomial, p)
        job.progress.advance(1)
    return shape, outcomes


def _unwanted(shape: Shape, done: Outcomes) -> set[Cell]:
    """The pieces that are done, and on which no other depends."""
    top = max((d for _, d in shape.pieces - done.keys()), default=math.inf)
    return {(i, d) for i, d in done if i != BASIS or d > top}


@dataclass
class _Series:
    """The samples that have one shape, and the pieces that were interpolated from them."""

    moduli: list[Coefficients] = field(default_factory=list)
    samples: dict[Cell, list[Residues]] = field(default_factory=lambda: defaultdict(list))
    functions: dict[Cell, Functions] = field(default_factory=dict)
    next_try: float = 0


def _interpolated(
    source: _Source, moduli: Moduli, done: dict[Shape, set[Cell]], budget: Budget
) -> tuple[Shape, dict[Cell, Functions]] | Unable:
    """The generic shape, and its pieces over GF(p)(c) that are not ``done``.

    Few moduli are unlucky, so the first shape that has enough samples is the generic one.
    """
    by_shape: dict[Shape, _Series] = defaultdict(_Series)
    while True:
        batch = source.sampler.sample(moduli.draw(source.sampler.room), moduli.p, done, budget)
        if isinstance(batch, Unable):
            return batch
        shape = batch.shape
        series = by_shape[shape]
        series.moduli += batch.moduli
        for piece, sample in batch.residues.items():
            series.samples[piece].append(sample)
        total = sum(len(modulus) - 1 for modulus in series.moduli)
        margin = moduli.margin()
        expected = max((source.lengths[piece] for piece in series.samples), default=0)
        if total < max(margin + max(expected, 1), series.next_try):
            continue

        interpolation = Interpolation(series.moduli, moduli.p, margin)
        for piece in sorted(series.samples, key=lambda piece: piece[::-1]):
            functions = interpolation.functions(series.samples[piece], mixed=piece[0] == BASIS)
            if functions is None:
                break
            series.functions[piece] = functions
            source.lengths[piece] = min(functions.length, DEGREE_LIMIT)
            done.setdefault(shape, set()).add(piece)
            del series.samples[piece]
        if not series.samples:
            return shape, series.functions
        if total >= DEGREE_LIMIT + margin:
            return TooLarge(
                f"its basis or its strands have a degree over {DEGREE_LIMIT} in the parameter"
            )
        series.next_try = margin + min(math.ceil(_GROWTH * (total - margin)), DEGREE_LIMIT)


def _loss(functions: Functions, known: Univariate, budget: Budget) -> Outcome | Unable:
    """The rank of a matrix, and where it is lower, outside the roots of ``known``."""
    rank = 0
    lost = known**0
    for block in _blocks(functions):
        # Where one block loses rank, it no longer matters what the others do.
        loss = _loss_of_block(block, known * lost, budget)
        if isinstance(loss, Unable):
            return loss
        rank += loss.rank
        lost *= loss.polynomial
    return Outcome(rank, normalised(lost))


def _loss_of_block(lines: list[Line], known: Univariate, budget: Budget) -> Loss | Unable:
    """By elimination while that is cheap, and otherwise by power series."""
    block = Block(lines, known.modulus())
    allowed = min(_ELIMINATING_SHARE * block.effort(), budget.left)
    for_eliminating = Budget(allowed)
    loss = loss_of(lines, known, for_eliminating)
    budget.left -= allowed - for_eliminating.left
    return block.loss(known, budget) if isinstance(loss, Unable) and budget.left > 0 else loss


def _blocks(functions: Functions) -> Iterator[list[Line]]:
    """The columns of each connected part of a matrix, over its denominator; the smallest first."""
    columns, rows = np.divmod(functions.keys, 1 << ROW_BITS)
    shape = columns.max(initial=0) + 1, rows.max(initial=0) + 1
    # SciPy holds no polynomials, so the pattern carries their numbers.
    numbers = sparse.csr_matrix((functions.which + 1, (columns, rows)), shape=shape)
    for part in sorted((part for _, _, part in components(numbers)), key=lambda part: part.nnz):
        entries = [functions.numerators[k - 1] for k in part.data.tolist()]
        listed = list(zip(part.indices.tolist(), entries, strict=True))
        yield [dict(listed[start:end]) for start, end in itertools.pairwise(part.indptr.tolist())]
