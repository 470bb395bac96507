"""The blocks of a Koszul complex, counted without listing their bases; and their orbits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...algebra.grading import Grading
from ...arithmetic.blocks import roots_of
from ...ranks.ledger import Ledger
from ...runtime.errors import TooLargeError
from .algebra import Algebra

BLOCK_COUNT_LIMIT = 10_000_000


class Census(NamedTuple):
    """The sorted ``keys`` of a graded space, and how many basis vectors have each.

    ``facts`` has a row for each key: its total degree, and then its image under each symmetry.
    ``multidegrees`` has one in the ring's own grading, with no columns if that is the plain one.
    """

    keys: np.ndarray
    counts: np.ndarray
    facts: np.ndarray
    multidegrees: np.ndarray

    def where(self, chosen: np.ndarray) -> Census:
        return Census(*(part[chosen] for part in self))


def merged(parts: Sequence[Census]) -> Census:
    keys, counts, facts, multidegrees = map(np.concatenate, zip(*parts, strict=True))
    distinct, first, which = np.unique(keys, return_index=True, return_inverse=True)
    if multidegrees.size and (multidegrees[first][which] != multidegrees).any():
        raise TooLargeError(
            'the Koszul complex has too many multidegrees to tell apart; try method="schreyer"'
        )
    totals = np.bincount(which, counts, len(distinct)).astype(np.int64)
    return Census(distinct, totals, facts[first], multidegrees[first])


def _own_grading(algebra: Algebra) -> Grading:
    sizes = len(algebra.weights), len(algebra.degrees)
    return algebra.own or Grading(*(np.zeros((size, 0), dtype=np.int64) for size in sizes))


def exterior_powers(algebra: Algebra, length: int, moved: Sequence[Algebra] = ()) -> list[Census]:
    """For each i through ``length``, the subsets of i variables; empty if they have too many keys.

    Each of ``moved`` is the algebra again, with its keys taken to their images by a symmetry.
    """
    variables = np.column_stack([algebra.weights, *(other.variable_keys for other in moved)])
    one = np.ones(1, dtype=np.int64)
    own = _own_grading(algebra).variables
    zeros = (np.zeros((1, part.shape[1]), dtype=np.int64) for part in (variables, own))
    empty_set = Census(0 * one, one, *zeros)
    powers = [empty_set, *length * [empty_set.where(one[:0])]]
    for key, facts, multidegree in zip(algebra.variable_keys, variables, own, strict=True):
        for i in range(length, 0, -1):
            keys, counts, before, multidegrees = powers[i - 1]
            larger = Census(keys + key, counts, before + facts, multidegrees + multidegree)
            powers[i] = merged([powers[i], larger])
        if sum(len(power.keys) for power in powers) > BLOCK_COUNT_LIMIT // 20:
            return []
    return powers


def blocks_of_term(
    algebra: Algebra, power: Census, degree: int, moved: Sequence[Algebra] = ()
) -> Census:
    """The part of one degree of an exterior power, tensored with the module."""
    facts = np.column_stack([algebra.degrees, *(other.keys for other in moved)])
    module = Census(
        algebra.keys, np.ones(len(facts), dtype=np.int64), facts, _own_grading(algebra).generators
    )
    parts = [power.where(power.keys[:0])]
    for weight in np.unique(power.facts[:, 0]):
        subsets = power.where(power.facts[:, 0] == weight)
        piece = merged([module.where(algebra.degrees == degree - weight)])
        check_block_count(len(subsets.keys) * len(piece.keys) // 4)
        keys = np.add.outer(subsets.keys, piece.keys)
        counts = np.outer(subsets.counts, piece.counts)
        sums = (
            (left[:, None] + right).reshape(keys.size, right.shape[1])
            for left, right in zip(subsets[2:], piece[2:], strict=True)
        )
        parts.append(Census(keys.ravel(), counts.ravel(), *sums))
    return merged(parts)


def check_block_count(count: float) -> None:
    if count > BLOCK_COUNT_LIMIT:
        raise TooLargeError(
            f"the Koszul complex has more blocks than the limit of {BLOCK_COUNT_LIMIT}; "
            'try method="schreyer"'
        )


def mark_orbits(ledgers: Mapping[int, Ledger], algebra: Algebra, moved: Sequence[Algebra]) -> None:
    """Set the ``orbits`` of each ledger, by the symmetries that keep the sizes of its blocks."""
    length = max((max(ledger.dimensions) for ledger in ledgers.values()), default=0)
    powers = exterior_powers(algebra, length, moved) if moved else []
    for degree, ledger in ledgers.items() if powers else ():
        terms = merged(
            [blocks_of_term(algebra, powers[i], degree, moved) for i in ledger.dimensions]
        )
        count = len(ledger.keys)
        moves: list[np.ndarray] = [np.arange(count)]
        for images in terms.facts[:, 1:].T:
            places = np.asarray(np.searchsorted(ledger.keys, images)) % max(count, 1)
            if (ledger.keys[places] == images).all() and all(
                (term[places] == term).all() for term in ledger.dimensions.values()
            ):
                moves.append(places)
        ledger.orbits = roots_of(count, np.tile(moves[0], len(moves)), np.concatenate(moves))[0]
