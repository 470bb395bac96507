"""From rational numbers modulo several primes to the numbers themselves."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import gmpy2
import numpy as np

from ..runtime import interrupts
from ..runtime.cores import cores, limit_blas
from ..runtime.effort import OverBudget, Unable
from .blocks import unique_rows, without_repeats
from .remainders import chinese_units

K = TypeVar("K")

_SAMPLE = 12
"""So many entries are lifted first. Only when that succeeds are all the others tried."""

_WIDE_SAMPLE = 1000
"""Of very many entries, so many more are lifted next. A try that fails late is dear."""

_SLACK = 1 << 10
"""A random residue passes for a small integer or fraction about once in so many tries."""

_WITNESS = 1 << 20
"""The product of the primes that must confirm a lift, having had no part in it."""

_POWERS = 5
_CANDIDATES = 1000
"""Common denominators are sought among so many products of such powers."""

_STEPWISE_BITS = 500
"""Euclid's algorithm removes so many bits step by step, and more by halves."""
_GUARD_BITS = 64

_LIFTED_AT_ONCE = 1 << 15
_PIECE_BITS = 21
_LIMB_BITS = 16
_CHUNK = 1 << 19

_RATIONALS = np.frompyfunc(gmpy2.mpq, 2, 1)
_NUMERATORS = np.frompyfunc(gmpy2.numer, 1, 1)
_DENOMINATORS = np.frompyfunc(gmpy2.denom, 1, 1)


@dataclass(frozen=True, eq=False)
class Fractions:
    """Place k has the value with the number ``which[k]``. The values are fractions of gmpy2's."""

    values: np.ndarray
    which: np.ndarray

    @functools.cached_property
    def numerators(self) -> np.ndarray:
        return np.asarray(_NUMERATORS(self.values))

    @functools.cached_property
    def denominators(self) -> np.ndarray:
        return np.asarray(_DENOMINATORS(self.values))

    @functools.cached_property
    def _sizes(self) -> np.ndarray:
        """Each value is less in magnitude than 2 to this power."""
        return np.asarray(bit_lengths(self.numerators) - bit_lengths(self.denominators) + 1)

    def at(self, places: slice) -> Fractions:
        """The fractions at some places, without the values that only the others have."""
        is_used = np.zeros(len(self.values), dtype=bool)
        is_used[self.which[places]] = True
        return Fractions(self.values[is_used], (np.cumsum(is_used) - 1)[self.which[places]])

    def bits(self, places: np.ndarray | slice, groups: np.ndarray) -> int:
        """A bound on the length of a group's common denominator, and of the numerators over it.

        Each of the given places is in one of the ``groups``.
        """
        order = np.argsort(groups, kind="stable")
        which = self.which[places][order]
        starts = np.flatnonzero(np.diff(groups[order], prepend=groups.min() - 1))
        largest = np.maximum(np.maximum.reduceat(self._sizes[which], starts), 0)
        common = [gmpy2.lcm(*set(own)) for own in runs(self.denominators[which], starts)]
        return int((largest + bit_lengths(common)).max())


def bit_lengths(integers: np.ndarray | Sequence[gmpy2.mpz]) -> np.ndarray:
    """The number of bits of each of gmpy2's integers, without its sign."""
    return np.fromiter(map(gmpy2.bit_length, integers), np.int64, len(integers))


def runs(items: np.ndarray, starts: np.ndarray) -> Iterator[list[gmpy2.mpz]]:
    """The numbers from each start to the next, and from the last to the end."""
    for start, end in itertools.pairwise([*starts.tolist(), len(items)]):
        yield items[start:end].tolist()


class _Guess(NamedTuple):
    """Fractions that agree with the first ``prime_count`` primes.

    ``distinct`` has a place for each value, and a ``factor`` will clear the denominators.
    """

    fractions: Fractions
    distinct: np.ndarray
    factor: gmpy2.mpz | int
    prime_count: int


class Lift:
    """Rational numbers at some *places*, which are rows of integers, known modulo primes.

    >>> lift = Lift()
    >>> for p in 101, 103, 107, 109, 113, 127:
    ...     lift.add(np.array([[0, 0]]), np.array([-22 * pow(7, -1, p) % p]), p)
    >>> lift.values.tolist()
    [Fraction(-22, 7)]

    A fraction takes primes for its numerator and for its denominator. If a product of powers of the
    ``factors`` is a common denominator, only the numerators have to be found. With ``scaled``,
    they are then given as they are, which saves reducing each fraction.

    A further prime confirms the numbers, which is no proof. For one, ``needed`` takes the numbers
    that were found, and gives how many bits the product of the primes must exceed.
    """

    def __init__(
        self,
        factors: Sequence[int] = (),
        scaled: bool = False,
        needed: Callable[[Fractions], int] | None = None,
    ) -> None:
        self._scaled = scaled
        self._needed = needed
        self._least_product = 0
        self.places = np.zeros((0, 0), dtype=np.int64)
        self.fractions: Fractions | None = None
        """The numbers, once they are confirmed."""
        self._guess: _Guess | None = None
        self._candidates = _products(tuple(factors))
        self._primes: list[int] = []
        self._residues: list[np.ndarray] = []
        self._sample = np.zeros(0, dtype=int)
        self._bits_tried = 0

    @property
    def values(self) -> np.ndarray | None:
        """The number at each place as one of Python's, once it is confirmed."""
        return None if self.fractions is None else self._plain_values

    @functools.cached_property
    def _plain_values(self) -> np.ndarray:
        assert self.fractions is not None
        return np.asarray(plain_rationals(self.fractions.values)[self.fractions.which])

    def add(self, places: np.ndarray, residues: np.ndarray, prime: int) -> None:
        """Take in the numbers modulo one more prime. Those that vanish there may be left out."""
        is_aligned = places is self.places or np.array_equal(places, self.places)
        if not self._primes or not is_aligned:
            residues = self._aligned(places, residues)
        self._primes.append(prime)
        self._residues.append(
            (residues.astype(np.int64, copy=False) % prime).astype(np.min_scalar_type(-prime))
        )

        used = len(self._primes)
        witness = 1
        while used and witness < _WITNESS and not self._needed:
            used -= 1
            witness *= self._primes[used]
        bits = sum(p.bit_length() for p in self._primes[:used])
        # A try takes quadratic time, so with many primes they are spaced out.
        is_due = bits > 1.03 * self._bits_tried or self._guess is not None
        if is_due and math.prod(self._primes) > self._least_product:
            self._bits_tried = bits
            if not (self._guess and self._still_holds(self._guess)):
                self._guess = None
                self._try(used)
            if self._guess and math.prod(self._primes) > self._least_product:
                self._accept(self._guess)

    def _accept(self, guess: _Guess) -> None:
        found = guess.fractions
        values = found.values if guess.factor == 1 else found.values * guess.factor
        self.fractions = Fractions(values, found.which)
        self._guess = None
        self._residues.clear()

    def _still_holds(self, guess: _Guess) -> bool:
        """Whether the primes after a guess agree with it. This is quicker than a lift."""
        found = guess.fractions
        later = self._residues[guess.prime_count :]
        if any((r[guess.distinct][found.which] != r).any() for r in later):
            return False
        modulus, units = chinese_units(tuple(self._primes[guess.prime_count :]))
        for start in range(0, len(guess.distinct), _LIFTED_AT_ONCE):
            part = slice(start, start + _LIFTED_AT_ONCE)
            residues = np.array([r[guess.distinct[part]] for r in later], dtype=np.int64)
            multiples = found.denominators[part] * _combinations(residues, units)
            if ((found.numerators[part] - multiples) % modulus).any():
                return False
        return True

    def _aligned(self, places: np.ndarray, residues: np.ndarray) -> np.ndarray:
        """Take the union of the old places and the new, and give the residues on it."""
        if not len(self.places):
            self.places = places
            new = np.arange(len(places))
            self._residues = [np.zeros(len(places), r.dtype) for r in self._residues]
            self._sample = np.unique(np.linspace(0, len(places) - 1, _SAMPLE).astype(int))[
                : len(places)
            ]
        else:
            both = np.concatenate([self.places, places])
            self.places, which = unique_rows(both)
            self._guess = None
            old, new = np.split(which, [len(both) - len(places)])
            self._residues = [_spread(r, old, len(self.places)) for r in self._residues]
            # The sample has learnt which entries are hardest, and must keep them.
            self._sample = old[self._sample]
        return _spread(residues, new, len(self.places))

    def _try(self, used: int) -> None:
        """Lift from the first ``used`` primes, and see whether the others agree."""
        modulus, units = _chinese_units(tuple(self._primes[:used]))
        sample = np.array([r[self._sample] for r in self._residues[:used]], dtype=np.int64)
        common = _common_denominator(_combinations(sample, units), modulus, self._candidates)
        weights = [unit * common % modulus for unit in units] if common else units

        def lifted(entries: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            residues = np.array([r[entries] for r in self._residues], dtype=np.int64)
            sums = _combinations(residues[:used], weights)
            half = modulus // 2
            if common:
                numerators = (sums + half) % modulus - half
                denominators = np.full(len(sums), common, dtype=object)
                wrong = abs(numerators) > modulus // _SLACK
            else:
                numerators, denominators = fractions_of(sums % modulus, modulus)
                wrong = denominators == 0
            for p, r in zip(self._primes[used:], residues[used:], strict=True):
                wrong |= (numerators - denominators * r.astype(object)) % p != 0
            return numerators, denominators, wrong

        if lifted(self._sample)[2].any():
            return
        if len(self.places) > _LIFTED_AT_ONCE:
            spread = np.arange(0, len(self.places), len(self.places) // _WIDE_SAMPLE)
            if len(hard := spread[lifted(spread)[2]]):
                self._sample = np.union1d(self._sample, hard[:1])
                return
        distinct, which = self._distinct()
        values = np.zeros(len(distinct), dtype=object)
        # With no proof to make, a common denominator that is not wanted need not be divided out.
        is_cleared = bool(common and self._scaled and not self._needed)
        for start in range(0, len(distinct), _LIFTED_AT_ONCE):
            interrupts.check()
            part = slice(start, start + _LIFTED_AT_ONCE)
            numerators, denominators, wrong = lifted(distinct[part])
            if wrong.any():
                self._sample = np.union1d(self._sample, distinct[part][wrong][:1])
                return
            values[part] = _RATIONALS(numerators, 1 if is_cleared else denominators)
        found = Fractions(values, which)
        factor = common if common and self._scaled and not is_cleared else 1
        self._guess = _Guess(found, distinct, factor, len(self._primes))
        if self._needed:
            self._least_product = 1 << self._needed(found)

    def _distinct(self) -> tuple[np.ndarray, np.ndarray]:
        """The first entry with each list of residues; and which of them each entry equals.

        Short numbers repeat very often, and each has to be lifted only once.
        """
        keys = self._residues[0].astype(np.int64) << 31 ^ self._residues[-1]
        is_kept, which = without_repeats(
            keys, lambda same: all((r[same] == r).all() for r in self._residues)
        )
        return np.flatnonzero(is_kept), which


def lift_all(
    lifts: Mapping[K, Lift],
    modulo: Callable[[int, Sequence[K]], Mapping[K, tuple[np.ndarray, np.ndarray]]],
    primes: Iterable[int],
    in_parallel: bool = True,
    progress: Callable[[int], None] | None = None,
) -> Unable | None:
    """Feed primes to some lifts until all have their values; ``Unable`` if the primes run out.

    ``modulo(p, names)`` gives the places and the residues for the lifts with these names.
    """
    unused = iter(primes)
    count = 0
    while names := [name for name, lift in lifts.items() if lift.fractions is None]:
        batch = list(itertools.islice(unused, cores() if in_parallel else 1))
        if not batch:
            return OverBudget(f"the fractions need more than {count} primes")
        works = [functools.partial(modulo, p, names) for p in batch]
        results = interrupts.in_parallel(works) if in_parallel else [works[0]()]
        with limit_blas(1):  # its idle threads would spin beside the next primes
            for p, result in zip(batch, results, strict=True):
                for name in (name for name in names if lifts[name].fractions is None):
                    lifts[name].add(*result[name], p)
        count += len(batch)
        if progress:
            progress(count)
    return None


# The units of many primes are large, so only the latest are kept.
_chinese_units = functools.lru_cache(maxsize=1)(chinese_units)


def _spread(values: np.ndarray, indices: np.ndarray, size: int) -> np.ndarray:
    spread = np.zeros(size, dtype=values.dtype)
    spread[indices] = values
    return spread


def _combinations(residues: np.ndarray, weights: Sequence[gmpy2.mpz]) -> np.ndarray:
    """For each column, the sum of its entries times the weights."""
    if residues.shape[1] < 4 * len(residues) + 50:
        return np.asarray(np.array([*weights, None])[:-1] @ residues.astype(object))
    # Cut into pieces and limbs, the sums are exact in doubles, and BLAS does them.
    shifts = range(0, int(residues.max()).bit_length() or 1, _PIECE_BITS)
    size = (max(weights).bit_length() + 96) // _LIMB_BITS + 1
    scaled = b"".join(int(w << s).to_bytes(2 * size, "little") for s in shifts for w in weights)
    limbs = np.frombuffer(scaled, "<u2").reshape(-1, size).T.astype(float)
    sums = []
    width = max(_CHUNK // size, 1)
    for start in range(0, residues.shape[1], width):
        part = residues[:, start : start + width]
        pieces = np.concatenate([part >> s & (1 << _PIECE_BITS) - 1 for s in shifts])
        digits = (limbs @ pieces.astype(float)).astype(np.int64)
        for k in range(size - 1):
            digits[k + 1] += digits[k] >> _LIMB_BITS
        texts = np.ascontiguousarray(digits.astype("<u2").T).view(f"V{2 * size}").ravel().tolist()
        sums += [int.from_bytes(text, "little") for text in texts]
    return np.array(sums, dtype=object)


@functools.lru_cache(maxsize=1)
def _products(factors: tuple[int, ...]) -> list[gmpy2.mpz]:
    """The least products of powers of the factors. Their small primes count as one more factor."""
    smooth = [gmpy2.gcd(f, gmpy2.primorial(100) ** 16) for f in factors]
    bases = {*(f // s for f, s in zip(factors, smooth, strict=True)), gmpy2.lcm(1, *smooth)} - {1}
    products = [gmpy2.mpz(1)]
    for base in bases:
        products = sorted(x * base**k for x in products for k in range(_POWERS + 1))[:_CANDIDATES]
    return products


def _common_denominator(
    sample: np.ndarray, modulus: gmpy2.mpz, candidates: Sequence[gmpy2.mpz]
) -> gmpy2.mpz | None:
    """The first candidate that makes all of a sample small integers; or None."""
    bound = modulus // (_SLACK * len(candidates))
    for residue in sample:
        candidates = [x for x in candidates if (residue * x + bound) % modulus < 2 * bound]
    return candidates[0] if candidates else None


def fractions_of(residues: np.ndarray, modulus: gmpy2.mpz) -> tuple[np.ndarray, np.ndarray]:
    """Small numerators and denominators for the residues. A denominator 0 marks a failure."""
    root = gmpy2.isqrt(modulus // (2 * _SLACK))
    numerators, denominators = np.zeros((2, len(residues)), dtype=object)
    # Neighbours mostly share a denominator, and testing one is far cheaper than finding it.
    common = gmpy2.mpz(1)
    for k, residue in enumerate(residues):
        fraction = (residue * common + root) % modulus - root, common
        if fraction[0] > root:
            fraction = _reconstruct(residue, modulus, root)
            common = gmpy2.lcm(common, fraction[1])
            common = fraction[1] if common > root else common
        numerators[k], denominators[k] = fraction
        if not common:
            break  # the rest is not worth a look
    return numerators, denominators


def _reconstruct(
    residue: gmpy2.mpz, modulus: gmpy2.mpz, bound: gmpy2.mpz
) -> tuple[gmpy2.mpz, gmpy2.mpz]:
    """The fraction with both parts within the bound, by the half-way Euclidean algorithm."""
    r0 = modulus
    r1 = residue
    s0 = 0
    s1 = 1
    if modulus.bit_length() > 4 * _STEPWISE_BITS:
        r0, r1, (_, s0, _, s1) = _shortened(r0, r1, bound.bit_length() + _GUARD_BITS)
    while r1 > bound:
        quotient = r0 // r1
        r0, r1, s0, s1 = r1, r0 - quotient * r1, s1, s0 - quotient * s1
    if abs(s1) > bound or gmpy2.gcd(r1, s1) != 1:
        return 0, 0
    return (r1, s1) if s1 > 0 else (-r1, -s1)


def _shortened(a: int, b: int, bits: int) -> tuple[int, int, tuple[int, int, int, int]]:
    """Euclid's steps from a >= b >= 0 until b has at most so many bits, in nearly linear time.

    The result is the new pair, and the matrix (u, v, w, x) that gives it as (ua + vb, wa + xb). The
    first steps depend only on the leading bits, so those are shortened in place of the numbers.
    """
    u, v, w, x = 1, 0, 0, 1
    longest = (a.bit_length() - bits) // 2
    while b.bit_length() > bits:
        stride = min(a.bit_length() - bits, longest)
        dropped = max(a.bit_length() - 2 * stride - _GUARD_BITS, 0)
        goal = a.bit_length() - stride
        if stride > _STEPWISE_BITS and b.bit_length() > goal:
            e, f, g, h = _shortened(a >> dropped, b >> dropped, goal - dropped)[2]
            rows = []
            for y, z in (e, f), (g, h):
                # The bits that were dropped may have changed a sign.
                row = y * a + z * b, y * u + z * w, y * v + z * x
                rows.append(row if row[0] >= 0 else tuple(-entry for entry in row))
            (b, w, x), (a, u, v) = sorted(rows)
        if b.bit_length() > bits:
            quotient = a // b
            a, u, v, b, w, x = b, w, x, a - quotient * b, u - quotient * w, v - quotient * x
    return a, b, (u, v, w, x)


def plain_rationals(reduced: np.ndarray) -> np.ndarray:
    """An array of gmpy2's rational numbers as one of Python's."""
    return np.fromiter(map(plain_rational, reduced), object, len(reduced))


def plain_rational(reduced: gmpy2.mpq) -> int | Fraction:
    """One of gmpy2's rational numbers as one of Python's."""
    denominator = int(reduced.denominator)
    if denominator == 1:
        return int(reduced.numerator)
    # Fraction's constructor would look for a common divisor again, several times more slowly.
    fraction: Any = object.__new__(Fraction)
    fraction._numerator = int(reduced.numerator)
    fraction._denominator = denominator
    return fraction
