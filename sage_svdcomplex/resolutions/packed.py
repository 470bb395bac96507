"""Sparse matrices of polynomials modulo a prime, and their product."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arithmetic.blocks import ranges, unique_rows
from ..arithmetic.fields import INT64_BOUND
from ..runtime import interrupts, memory

GROUP_WIDTH = 32
"""The kernel takes up to so many columns side by side."""

_BRIEF = 100_000
"""A product with fewer pairs of terms is over before Ctrl-C could matter."""
_PAIRS_AT_ONCE = 1 << 21


class Packed(NamedTuple):
    """One item for each term. Monomials are packed as in a frame, so they multiply by adding.

    Values lie between -p/2 and p/2.
    """

    rows: np.ndarray
    columns: np.ndarray
    monomials: np.ndarray
    values: np.ndarray

    @classmethod
    def of(
        cls,
        rows: np.ndarray,
        columns: np.ndarray,
        monomials: np.ndarray,
        values: np.ndarray,
        p: int,
    ) -> Packed:
        """The matrix with these terms modulo p, from arrays of any integer type."""
        wide: np.ndarray = (values.astype(wide_type(p)) + p // 2) % p - p // 2
        own: np.ndarray = wide.astype(_value_type(p))
        rows = rows.astype(np.int32, copy=False)
        columns = columns.astype(np.int32, copy=False)
        return cls(rows, columns, monomials, own)

    @classmethod
    def joined(cls, summands: Sequence[Packed]) -> Packed:
        """The sum of some matrices, in which like terms stay apart."""
        return (
            summands[0]
            if len(summands) == 1
            else cls(*map(np.concatenate, zip(*summands, strict=True)))
        )

    @property
    def size(self) -> int:
        return len(self.rows)

    def where(self, terms: np.ndarray | slice) -> Packed:
        """The terms that are marked, numbered, or in a slice."""
        if isinstance(terms, slice):
            return Packed(*(part[terms] for part in self))
        numbers = np.flatnonzero(terms) if terms.dtype == bool else terms
        # On the rows of the monomials, ``take`` is several times quicker than an index.
        return Packed(*(part.take(numbers, axis=0) for part in self))

    def by_column(self) -> Packed:
        is_sorted = (self.columns[1:] >= self.columns[:-1]).all()
        return self if is_sorted else self.where(np.argsort(self.columns, kind="stable"))


class RationalMap(NamedTuple):
    """A matrix over QQ. The value of a term is the place of its coefficient among the ``numbers``.

    Those are fractions of gmpy2's. Short ones stand for many terms, and are worked on only once.
    """

    terms: Packed
    numbers: np.ndarray


class Operator:
    """A matrix with ``width`` columns, made ready to multiply others."""

    def __init__(self, matrix: Packed, width: int, p: int) -> None:
        self._matrix = matrix.by_column()
        self._p = p
        self._lengths = np.bincount(matrix.columns, minlength=width)
        self._starts = np.r_[0, np.cumsum(self._lengths)]

    def times(self, X: Packed, group_ends: np.ndarray) -> Packed:
        """The product, sorted by column, row and monomial.

        Column j of X may be taken side by side with the next ones, up to ``group_ends[j]``. That is
        quicker if they have one multidegree.
        """
        A = self._matrix
        X = X.by_column()
        words = X.monomials.shape[1]
        pairs = int(self._lengths[X.rows].sum())
        if not pairs:
            return X.where(slice(0))
        if not uses_kernels(self._p):
            return self._plain_times(X, pairs)
        rows, columns, monomials, values = kernels.run(
            "product",
            "a map of the minimal resolution",
            *(words, self._p, kernels.structure(A.size, *A), self._starts),
            *(kernels.structure(X.size, *X), group_ends),
            results=[np.int32, np.int32, np.uint64, np.int32],
            brief=pairs < _BRIEF,
        )
        return Packed(rows, columns, monomials.reshape(-1, words), values)

    def _plain_times(self, X: Packed, pairs: int) -> Packed:
        A = self._matrix
        p = self._p
        sums = X.where(slice(0))
        for terms in np.array_split(np.arange(X.size), 1 + pairs // _PAIRS_AT_ONCE):
            interrupts.check()
            memory.require(200 * sums.size, "a map of the minimal resolution")
            lengths = self._lengths[X.rows[terms]]
            a = A.where(ranges(self._starts[X.rows[terms]], lengths))
            x = X.where(np.repeat(terms, lengths))
            values = a.values.astype(wide_type(p)) * x.values % p
            new = Packed(a.rows, x.columns, a.monomials + x.monomials, values)
            sums = _collected(Packed.joined([sums, new]), p)
        return sums


def uses_kernels(p: int) -> bool:
    return p < kernels.PRIME_LIMIT and kernels.available()


def wide_type(p: int) -> type:
    """The type that holds the product of two residues."""
    return np.int64 if p < kernels.PRIME_LIMIT else object


def _value_type(p: int) -> type:
    return np.int32 if p < kernels.PRIME_LIMIT else object


def places_of(A: Packed) -> np.ndarray:
    """A row of integers for each term. They ascend in a product."""
    return np.column_stack([A.columns, A.rows, A.monomials[:, ::-1].view(np.int64)])


def at_places(places: np.ndarray, values: np.ndarray) -> Packed:
    """The matrix with these values at these places, which are as ``places_of`` gives them."""
    monomials = np.ascontiguousarray(places[:, :1:-1]).view(np.uint64)
    return Packed(places[:, 1].astype(np.int32), places[:, 0].astype(np.int32), monomials, values)


def _collected(A: Packed, p: int) -> Packed:
    """The matrix with like terms added up, and no zero term."""
    places, which = unique_rows(places_of(A))
    sums: np.ndarray = np.zeros(len(places), dtype=wide_type(p))
    np.add.at(sums, which, A.values)
    sums %= p
    return Packed.of(*at_places(places[sums != 0], sums[sums != 0]), p)


def residues(values: np.ndarray, p: int) -> np.ndarray:
    """The values between 0 and p, as the user gets them. For p = 0 they stay as they are."""
    return (values.astype(np.int64 if p < INT64_BOUND else object) % p) if p else values
