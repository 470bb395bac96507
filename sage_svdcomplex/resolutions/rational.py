"""The minimal resolution over QQ, from those modulo many primes, with a proof.

All primes take the pivots of the first, so their maps are reductions of the same rational ones.
Let D be the maps that rational reconstruction gives.

1. Over common denominators, D_i D_(i+1) has integer coefficients that every prime divides. Primes
   are added until their product exceeds what those can be, and then D_i D_(i+1) = 0 over QQ.
2. In the same way, the columns of D_1 are elements of the Groebner basis over QQ.
3. D is exact modulo the first prime, and so by Nakayama's lemma over QQ. Its cokernel has the
   Hilbert function that the module has modulo that prime, which is the one over QQ. By 2 it maps
   onto the module, so it is the module.
4. D has no constant entry, since it has none modulo any of the primes. So it is minimal.

For the rows up to r, step 3 holds at F_i through degree i + r + 1, which determines those rows.

None of this assumes that a prime is lucky. If the first is not, a later one shows a higher rank.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..arithmetic.lifting import Fractions, Lift, lift_all
from ..arithmetic.primes import height_of
from ..runtime import memory
from ..runtime.effort import TooLarge, Unable, Unlucky
from ..runtime.progress import Progress
from .modular import Contraction
from .packed import Packed, RationalMap, at_places, places_of

_LIFTED_BYTES = 150
"""A term while it is lifted, without its residues and its digits."""


class _Places:
    """The places of the terms of all maps. Nearly every prime has those of the one before."""

    def __init__(self) -> None:
        self._supports = list[np.ndarray]()
        self._places = np.zeros((0, 0), dtype=np.int64)

    def __call__(self, maps: Sequence[Packed]) -> np.ndarray:
        """For each term, the number of its map and then its place there."""
        supports = [part for D in maps for part in (D.rows, D.columns, D.monomials)]
        if not (self._supports and all(map(np.array_equal, supports, self._supports))):
            self._supports = supports
            self._places = np.concatenate(
                [np.insert(places_of(D), 0, i, axis=1) for i, D in enumerate(maps, 1)]
            )
        return self._places


def lifted_maps(
    first: Contraction,
    primes: Iterator[int],
    maps_of: Callable[[Contraction], Sequence[Packed]],
    progress: Progress,
) -> tuple[list[RationalMap], int] | Unable:
    """The maps over QQ, and the number of primes they took.

    ``maps_of`` gives the minimal maps of a contraction. If a later prime gives the constants more
    rank than the first did, ``Unlucky`` is raised.
    """
    resolution = first.resolution
    used = list[int]()
    bases = resolution.bases
    basis = resolution.basis()
    latest = [first]
    places = _Places()
    if len(first.homology) == 1:
        return [], 1
    # Only the elements through the last degree of F_1 can be columns of D_1.
    top = int(resolution.terms()[1].degrees[first.homology[1][-1]])
    numbers = bases.module.through(bases.elements(basis)[0], top).coefficients.tolist()
    given = max(max(abs(c.numerator), c.denominator) for c in numbers) ** 2

    # The fractions of the maps are seldom shorter than those of the basis, on average.
    sample = bases.elements(basis)[0].coefficients[:: len(bases.elements(basis)[0]) // 1000 + 1]
    expected = int(2 * height_of(sample) / len(sample)) // first.p.bit_length()

    def with_the_same_pivots() -> Iterator[int]:
        yield first.p
        for p in primes:
            latest[0] = found = first.replayed(p)
            if found.rank < first.rank:
                continue
            if not all(elimination.is_whole for elimination in found.eliminations):
                raise Unlucky("the ranks of the constants were too low at the first prime")
            yield p

    def modulo(p: int, _: Sequence[int]) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        maps = maps_of(latest[0])
        used.append(p)
        _require_room(sum(D.size for D in maps), max(len(used), expected) * p.bit_length())
        progress.stage(f"lifting to QQ, with prime {len(used)}")
        return {0: (places(maps), np.concatenate([D.values for D in maps]))}

    def parts() -> list[slice]:
        ends = np.searchsorted(lift.places[:, 0], np.arange(1, len(first.homology) + 1))
        return list(itertools.starmap(slice, itertools.pairwise(ends)))

    def needed(found: Fractions) -> int:
        """A coefficient of D_i D_(i+1) comes from a row and a column, with a summand for each term.

        The Groebner basis stands for the rows before D_1.
        """
        bits = 0
        rows_before = given.bit_length()
        for part in parts():
            columns, rows = lift.places[part, 1:3].T
            summands = int(np.bincount(columns).max())
            bits = max(bits, 1 + summands.bit_length() + rows_before + found.bits(part, columns))
            rows_before = found.bits(part, rows)
        return bits

    lift: Lift = Lift(bases.denominators(basis), needed=needed)
    if lift_all({0: lift}, modulo, with_the_same_pivots(), in_parallel=False):
        return TooLarge("the coefficients need more primes than this Macaulay2 has")
    found = lift.fractions
    assert found is not None
    maps = []
    for part in parts():
        own = found.at(part)
        maps.append(RationalMap(at_places(lift.places[part, 1:], own.which), own.values))
    return maps, len(used)


def _require_room(terms: int, bits: int) -> None:
    """Refuse a lift that cannot fit. A term is held as residues, and then also as a fraction."""
    what = f"the minimal resolution over QQ, with {terms:.2g} terms of {bits} bits or more,"
    memory.require(terms * (_LIFTED_BYTES + bits / 3), what)
