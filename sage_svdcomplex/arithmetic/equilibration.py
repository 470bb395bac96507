"""Scaling basis vectors so that the entries of a matrix are of one size.

Ranks do not change, small singular values often grow by orders of magnitude, and exact entries
beyond the range of doubles come within it: each entry is split as mantissa * 2^exponent first.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .exact import ExactMatrix
from .matrices import Matrix, dense, is_sparse

_SWEEPS = 12


@dataclass
class _Split:
    shape: tuple[int, int]
    rows: np.ndarray
    columns: np.ndarray
    mantissas: np.ndarray
    exponents: np.ndarray

    def doubles(self, exponents: np.ndarray) -> sparse.csr_matrix:
        values = self.mantissas * np.exp2(exponents.astype(float))
        return sparse.csr_matrix((values, (self.rows, self.columns)), shape=self.shape)


def _split(A: Matrix) -> _Split:
    if not isinstance(A, ExactMatrix):
        coo = sparse.coo_matrix(A)
        keep = coo.data != 0
        rows = coo.row[keep]
        columns = coo.col[keep]
        values = coo.data[keep]
    elif A.values.dtype != object:
        rows = A.rows
        columns = A.columns
        values = A.values.astype(float)
    else:
        fractions = [(x.numerator, x.denominator) for x in A.values.tolist()]
        exponents = [n.bit_length() - d.bit_length() for n, d in fractions]
        mantissas = [
            n / (d << e) if e >= 0 else (n << -e) / d
            for (n, d), e in zip(fractions, exponents, strict=True)
        ]
        return _Split(
            A.shape, A.rows, A.columns, np.array(mantissas), np.array(exponents, dtype=int)
        )
    powers = np.frexp(abs(values))[1].astype(int) - 1
    return _Split(A.shape, rows, columns, values / np.exp2(powers.astype(float)), powers)


def _least_squares(chain: Sequence[_Split]) -> list[np.ndarray]:
    """The exponents after a change of basis that makes their sum of squares small."""
    sizes = [chain[0].shape[0], *(A.shape[1] for A in chain)]
    scales = [np.zeros(size) for size in sizes]

    def scaled(k: int, scales: Sequence[np.ndarray]) -> np.ndarray:
        A = chain[k]
        return A.exponents - scales[k][A.rows] + scales[k + 1][A.columns]

    for _ in range(_SWEEPS):
        for k, size in enumerate(sizes):
            total = np.zeros(size)
            count = np.zeros(size)
            if k < len(chain):
                total += np.bincount(chain[k].rows, scaled(k, scales), size)
                count += np.bincount(chain[k].rows, minlength=size)
            if k > 0:
                total -= np.bincount(chain[k - 1].columns, scaled(k - 1, scales), size)
                count += np.bincount(chain[k - 1].columns, minlength=size)
            scales[k] += total / np.maximum(count, 1)
    whole = [np.rint(scale).astype(int) for scale in scales]
    return [scaled(k, whole) for k in range(len(chain))]


def equilibrate_chain(maps: Sequence[Matrix]) -> list[Matrix]:
    """The maps of a complex in doubles, after scaling by powers of two; still a complex."""
    chain = [_split(A) for A in maps]
    if not chain:
        return []
    pairs = zip(chain, _least_squares(chain), strict=True)
    results = [A.doubles(e - e.max() if len(e) else e) for A, e in pairs]
    return [A if is_sparse(A) else dense(A) for A in results]


def equilibrate(A: Matrix) -> sparse.csr_matrix:
    """One matrix as sparse doubles, with rows and columns of about equal length."""
    split = _split(A)
    (exponents,) = _least_squares([split])
    sides = (split.rows, A.shape[0]), (split.columns, A.shape[1])
    for index, size in sides:
        largest = np.full(size, np.iinfo(int).min)
        np.maximum.at(largest, index, exponents)
        exponents = exponents - largest[index]
    for _ in range(3):
        for index, size in sides:
            squares = np.bincount(index, abs(split.mantissas) ** 2 * np.exp2(2.0 * exponents), size)
            exponents = exponents - np.rint(np.log2(squares[index]) / 2).astype(int)
    return split.doubles(exponents)
