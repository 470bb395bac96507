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
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

import gmpy2
import numpy as np

from ..arithmetic.fields import INT64_BOUND
from ..arithmetic.lifting import Fractions, Lift, lift_all, plain_rational
from ..arithmetic.primes import height_of
from ..runtime import memory
from ..runtime.effort import TooLarge, Unable, Unlucky
from ..runtime.progress import Progress
from .modular import Contraction
from .packed import Packed, at_places, places_of

_LIFTED_BYTES = 150
"""A term while it is lifted, without its residues and its digits."""

_SLACK = 1 << 10
"""Integers are preferred to fractions that are shorter by no more than this factor."""

_RATIONAL = np.frompyfunc(gmpy2.mpq, 1, 1)
_PLAIN = np.frompyfunc(plain_rational, 1, 1)


def lifted_maps(
    first: Contraction,
    primes: Iterator[int],
    maps_of: Callable[[Contraction], Sequence[Packed]],
    progress: Progress,
) -> tuple[list[Packed], int] | Unable:
    """The maps, whose values are integers and fractions, and the number of primes they took.

    ``maps_of`` gives the minimal maps of a contraction. If a later prime gives the constants more
    rank than the first did, ``Unlucky`` is raised.
    """
    resolution = first.resolution
    used = list[int]()
    bases = resolution.bases
    basis = resolution.basis()
    latest = [first]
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
            latest[0] = found = Contraction.of(resolution, p, first.length, like=first)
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
        levels = np.repeat(np.arange(1, len(maps) + 1), [D.size for D in maps])
        joined = Packed.joined(maps)
        return {0: (np.column_stack([levels, places_of(joined)]), joined.values)}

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
    values = np.asarray(lift.values)
    return [at_places(lift.places[part, 1:], values[part]) for part in parts()], len(used)


def _require_room(terms: int, bits: int) -> None:
    """Refuse a lift that cannot fit. A term is held as residues, and then also as a fraction."""
    what = f"the minimal resolution over QQ, with {terms:.2g} terms of {bits} bits or more,"
    memory.require(terms * (_LIFTED_BYTES + bits / 3), what)


def with_short_columns(maps: Iterable[Packed]) -> Iterator[Packed]:
    """Scale each generator to give its column coprime integers, unless those would be longer."""
    scales = None
    for D in maps:
        values = _RATIONAL(D.values)
        starts = np.flatnonzero(np.diff(D.columns, prepend=-1))
        if scales is not None and (scales != 1).any():
            values = values / scales[D.rows]
        scales = np.array(
            [_scale(set(column)) for column in np.split(values, starts[1:])], dtype=object
        )
        numbers = _PLAIN(values * scales[D.columns] if (scales != 1).any() else values)
        are_short = set(map(type, numbers)) == {int} and abs(numbers).max() < INT64_BOUND
        yield D._replace(values=numbers.astype(np.int64) if are_short else numbers)


def _scale(column: Collection[gmpy2.mpq]) -> gmpy2.mpq | int:
    """The factor that makes some fractions coprime integers; 1 if those are much longer."""
    denominator = gmpy2.lcm(1, *(x.denominator for x in column))
    scale = gmpy2.mpq(denominator, gmpy2.gcd(0, *(x.numerator for x in column)))
    longest = max(abs(x.numerator) * x.denominator for x in column)
    return scale if max(map(abs, column)) * scale <= _SLACK * longest else 1
