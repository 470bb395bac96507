"""The pivots of a contraction over QQ that give the shortest fractions.

The entries of i and p are quotients of minors of the constants, so their length depends on the
columns C and the rows B that have the pivots: i on C alone, and p on B alone. Where pivots 1 and -1
run out, a choice by sparsity gives minors of the usual size. The first independent generators in
a monomial order often give far smaller ones, but which order does so depends on the module, and
differs between rows and columns. So each is tried, and its fractions are measured modulo a few
primes. Any pivots give a right answer.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..algebra.frames import Frame
from ..arithmetic.remainders import with_residues
from ..arithmetic.sparse import SparseMatrix
from ..betti.schreyer.by_kernel import KernelResolution
from ..betti.schreyer.resolution import Constants, Resolution
from ..runtime.effort import required
from .contraction import Elimination, Pivots, eliminate, in_rows
from .modular import Contraction

_PRIMES = 3
"""So many primes show the length of a fraction of up to about 85 bits."""
_SAMPLE = 100
"""The length of a matrix is estimated from about so many entries."""

_FEW_ENTRIES = 2000
_SHORT_BITS = 4
"""With fewer entries in i and p, or with shorter ones on average, no other pivots are tried."""

_GAIN = 0.9
"""Another order must bring the length down to this share, since a sample may mislead."""


def short_contraction(
    resolution: Resolution, p: int, length_limit: int | None, primes: Iterator[int]
) -> Contraction:
    """A contraction modulo p whose lift to QQ is short. ``primes`` are good ones, for measuring."""
    if not isinstance(resolution, KernelResolution):
        return Contraction.of(resolution, p, length_limit)

    @functools.cache
    def other_constants() -> dict[int, Constants]:
        others = itertools.islice((q for q in primes if q != p), _PRIMES - 1)
        return {q: required(resolution.constants(q, resolution.tops())) for q in others}

    def eliminating(i: int, A: SparseMatrix, free: Pivots) -> Elimination:
        usual = eliminate(A, p, free)
        entries = len(usual.kernel.values) + len(usual.cokernel.values)
        if entries < _FEW_ENTRIES:
            return usual
        if _length([usual.kernel], [p]) + _length([usual.cokernel], [p]) < _SHORT_BITS * entries:
            return usual
        others = {q: in_rows(found[i], free.rows) for q, found in other_constants().items()}
        return eliminate(A, p, _shortest({p: A, **others}, free, _orders(resolution.frame(), i)))

    return Contraction.of(resolution, p, length_limit, eliminating)


def _orders(frame: Frame, i: int) -> Iterator[np.ndarray]:
    """Orders of the rows and columns of map i, each in both directions.

    The lead term of a generator is a monomial times a generator before it. One order compares these
    monomials, from the last back to the first; the other compares their product.
    """
    places = [np.arange(len(frame.levels[0]))]
    products = [frame.levels[0].monomials]
    for level in frame.levels[1 : i + 1]:
        places.append(_places([places[-1][level.parents], *level.monomials.T]))
        products.append(products[-1][level.parents] + level.monomials)
    for rows, columns in places[-2:], [_places(list(own.T)) for own in products[-2:]]:
        yield np.r_[rows, columns]
        yield -np.r_[rows, columns]


def _places(keys: Sequence[np.ndarray]) -> np.ndarray:
    """The place of each item when they are sorted by the last key, then by the one before it."""
    return np.argsort(np.lexsort(keys))


def _shortest(
    reductions: dict[int, SparseMatrix], free: Pivots, orders: Iterator[np.ndarray]
) -> Pivots:
    """The rows that give the shortest p and the columns that give the shortest i.

    They may come from two orders, since any basis of the rows meets any basis of the columns in an
    invertible matrix. ``reductions`` has the constants modulo each prime.
    """
    primes = list(reductions)
    rows = []
    columns = []
    for order in itertools.chain([None], orders):
        first = eliminate(reductions[primes[0]], primes[0], free, order)
        found = [first, *(eliminate(reductions[q], q, first.pivots, order) for q in primes[1:])]
        weight = _GAIN if order is None else 1
        rows.append((weight * _length([e.cokernel for e in found], primes), first.pivots.rows))
        columns.append((weight * _length([e.kernel for e in found], primes), first.pivots.columns))
    return Pivots(*(min(tried, key=lambda pair: pair[0])[1] for tried in (rows, columns)))


def _length(reductions: Sequence[SparseMatrix], primes: Sequence[int]) -> float:
    """About the number of bits in a matrix over QQ, from its reductions modulo some primes."""
    first = reductions[0]
    count = len(first.values)
    if not count:
        return 0
    sample = slice(None, None, count // _SAMPLE + 1)
    rows = first.rows[sample]
    columns = first.columns[sample]
    residues = np.column_stack([_entries(A, rows, columns) for A in reductions])
    integers, modulus = with_residues(residues % np.array(primes), np.array(primes))
    return count * math.fsum(_bits(int(x), int(modulus)) for x in integers) / len(integers)


def _entries(A: SparseMatrix, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The entries of A at some places, zeros included."""
    near = np.flatnonzero(np.isin(A.rows, rows) & np.isin(A.columns, columns))
    places = zip(A.rows[near].tolist(), A.columns[near].tolist(), strict=True)
    values = dict(zip(places, A.values[near].tolist(), strict=True))
    return np.array(
        [values.get(place, 0) for place in zip(rows.tolist(), columns.tolist(), strict=True)]
    )


def _bits(residue: int, modulus: int) -> int:
    """About the length of the shortest fraction a/b with this residue.

    It shows as a quotient of about modulus / |ab| in Euclid's algorithm.
    """
    largest = 1
    a = modulus
    b = residue
    while b:
        largest = max(largest, a // b)
        a, b = b, a % b
    return modulus.bit_length() - largest.bit_length() + 1
