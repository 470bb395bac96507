"""Sparse matrices over QQ and finite fields."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy import sparse

from ..runtime import interrupts, memory
from ..runtime.errors import InputError
from .fields import INT64_BOUND, QQ, Field
from .flint_library import flint

_PAIRS_AT_ONCE = 1 << 16
"""About so many products of long numbers are held at a time."""


class ExactMatrix:
    """An immutable sparse matrix of integers, fractions or elements of a finite field.

    >>> from fractions import Fraction
    >>> import numpy as np
    >>> A = ExactMatrix.from_dense([[1, Fraction(1, 2)], [0, 3]])
    >>> A[0, 1], (A @ A).tolist()
    (Fraction(1, 2), [[1, 2], [0, 9]])
    >>> np.asarray(A, dtype=float)
    array([[1. , 0.5],
           [0. , 3. ]])

    It has ``values[k]`` in row ``rows[k]`` and column ``columns[k]``; no place occurs twice.
    """

    ndim = 2

    def __init__(
        self,
        shape: tuple[int, int],
        rows: ArrayLike,
        columns: ArrayLike,
        values: ArrayLike,
        field: Field = QQ,
    ) -> None:
        values = _canonical(values, field)
        nonzero = slice(None) if np.count_nonzero(values) == len(values) else values != 0
        self.shape = (int(shape[0]), int(shape[1]))
        self.rows: np.ndarray = np.array(rows, dtype=np.int64)[nonzero]
        self.columns: np.ndarray = np.array(columns, dtype=np.int64)[nonzero]
        self.values: np.ndarray = (values if field.characteristic else values.copy())[nonzero]
        self.field = field
        for array in self.rows, self.columns, self.values:
            array.flags.writeable = False

    @classmethod
    def from_dense(cls, entries: object, field: Field = QQ) -> ExactMatrix:
        array = entries if isinstance(entries, np.ndarray) else np.array(entries, dtype=object)
        rows, columns = np.nonzero(array)
        return cls((array.shape[0], array.shape[1]), rows, columns, array[rows, columns], field)

    @classmethod
    def from_flint(cls, matrix: Any, field: Field) -> ExactMatrix:
        """The inverse of ``to_flint``."""
        p = field.characteristic
        k = field.degree
        values = [int(x) if p else Fraction(int(x.p), int(x.q)) for x in matrix.entries()]
        array = np.array(values, dtype=object).reshape(matrix.nrows(), matrix.ncols())
        if k == 1:
            return cls.from_dense(array, field)
        # The first column of a multiplication matrix holds the element's own digits.
        return cls.from_dense(sum(array[j::k, ::k] * p**j for j in range(k)), field)

    @property
    def nnz(self) -> int:
        return len(self.values)

    @property
    def T(self) -> ExactMatrix:
        return ExactMatrix(self.shape[::-1], self.columns, self.rows, self.values, self.field)

    def toarray(self) -> np.ndarray:
        """A dense array, of int64 if the entries fit and of Python numbers otherwise."""
        memory.require(8 * self.shape[0] * self.shape[1], f"a dense {self.shape} matrix")
        dense = np.zeros(self.shape, dtype=self.values.dtype)
        dense[self.rows, self.columns] = self.values
        return dense

    def tolist(self) -> list[list[int | Fraction]]:
        return list(self.toarray().tolist())

    def astype(self, dtype: DTypeLike) -> np.ndarray:
        return self.toarray().astype(dtype)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return self.toarray() if dtype is None else self.astype(dtype)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, tuple) and not any(isinstance(k, slice) for k in index):
            i, j = (range(size)[k] for size, k in zip(self.shape, index, strict=True))
            return sum(self.values[(self.rows == i) & (self.columns == j)].tolist())
        return self.toarray()[index]

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[list[int | Fraction]]:
        return iter(self.tolist())

    def triples(self) -> list[tuple[int, int, Any]]:
        """(row, column, value) for the nonzero entries, row by row."""
        order = np.lexsort((self.columns, self.rows))
        parts = (array[order].tolist() for array in (self.rows, self.columns, self.values))
        return list(zip(*parts, strict=True))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ExactMatrix):
            return NotImplemented
        same_kind = (self.shape, self.field) == (other.shape, other.field)
        return same_kind and self.triples() == other.triples()

    def __repr__(self) -> str:
        title = f"{self.shape[0]} x {self.shape[1]} matrix over {self.field}"
        if not 0 < self.shape[0] * self.shape[1] <= 400:
            return f"{title} with {self.nnz} nonzero entries"
        return f"{title}\n" + np.array2string(self.toarray(), formatter={"all": number_text})

    def __matmul__(self, other: Any) -> Any:
        if not isinstance(other, ExactMatrix):
            return self.astype(float) @ other
        if self.shape[1] != other.shape[0] or self.field != other.field:
            raise InputError(f"cannot multiply a {self.shape} by a {other.shape} matrix")
        shape = self.shape[0], other.shape[1]
        field = self.field
        if not field.modulus and self._bound() * other._bound() * self.shape[1] < INT64_BOUND:
            product = (self.to_scipy() @ other.to_scipy()).tocoo()
            return ExactMatrix(shape, product.row, product.col, product.data, field)
        if field.modulus or self.nnz * other.nnz > self.shape[1] * shape[0] * shape[1]:
            return ExactMatrix.from_flint(self.to_flint() * other.to_flint(), field)
        return self._long_product(other)

    def _long_product(self, other: ExactMatrix) -> ExactMatrix:
        """The sparse product for numbers that int64 does not hold, some rows at a time."""
        shape = self.shape[0], other.shape[1]
        left = _quick_numbers(self.values)
        right = _quick_numbers(other.values)
        # SciPy holds no long numbers, so the patterns carry their indices, counted from 1.
        own, others = (
            sparse.csr_matrix((np.arange(1, A.nnz + 1), (A.rows, A.columns)), shape=A.shape)
            for A in (self, other)
        )
        pairs = np.cumsum(np.r_[0, np.diff(others.indptr)[own.indices]])[own.indptr[:-1]]
        tops = np.flatnonzero(np.diff(pairs // _PAIRS_AT_ONCE, prepend=-1))
        parts = [(self.rows[:0], self.columns[:0], left[:0])]
        for top, bottom in itertools.pairwise([*tops.tolist(), shape[0]]):
            interrupts.check()
            some = own[top:bottom].tocoo()
            met = others[some.col].tocoo()  # for each entry, the row that it multiplies
            rows = top + some.row[met.row].astype(np.int64)
            order = np.lexsort([met.col, rows])
            rows = rows[order]
            columns = met.col[order]
            products = left[some.data[met.row[order]] - 1] * right[met.data[order] - 1]
            firsts = np.flatnonzero(np.diff(rows, prepend=-1) | np.diff(columns, prepend=-1))
            sums = np.add.reduceat(products, firsts)
            is_nonzero = sums != 0
            parts.append((rows[firsts[is_nonzero]], columns[firsts[is_nonzero]], sums[is_nonzero]))
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        return ExactMatrix(shape, rows, columns, values, self.field)

    def _annihilates(self, other: ExactMatrix) -> bool:
        """Whether the product is zero. Long fractions are first scaled to integers."""
        kinds = self.values.dtype, other.values.dtype
        is_long = not self.field.characteristic and object in kinds
        cells = (self.shape[0] + other.shape[1]) * self.shape[1]
        if not is_long or cells > 30 * (self.nnz + other.nnz):
            return not (self @ other).nnz
        return bool((self._integer_rows() * other.T._integer_rows().transpose()).is_zero())

    def _integer_rows(self) -> Any:
        """A FLINT matrix of integers, whose rows are multiples of these rows."""
        scaled = np.zeros(self.shape, dtype=object)
        scaled[self.rows, self.columns] = without_denominators(self.values, self.rows)[0]
        return flint().fmpz_mat(*self.shape, scaled.ravel().tolist())

    def _bound(self) -> int:
        return INT64_BOUND if self.values.dtype == object else int(abs(self.values).max(initial=1))

    def submatrix(self, rows: np.ndarray, columns: np.ndarray) -> ExactMatrix:
        """The given rows and columns, in the given order."""
        new_row = np.full(self.shape[0], -1)
        new_column = np.full(self.shape[1], -1)
        new_row[rows] = np.arange(len(rows))
        new_column[columns] = np.arange(len(columns))
        i = new_row[self.rows]
        j = new_column[self.columns]
        kept = (i >= 0) & (j >= 0)
        return ExactMatrix(
            (len(rows), len(columns)), i[kept], j[kept], self.values[kept], self.field
        )

    def over(self, field: Field) -> ExactMatrix:
        """The same integers or fractions, read in a finite field."""
        return ExactMatrix(self.shape, self.rows, self.columns, self.values, field)

    def over_prime_field(self) -> ExactMatrix:
        """Each element of GF(p^k) replaced by a k x k matrix. That multiplies the rank by k."""
        k = self.field.degree
        if k == 1:
            return self
        elements, which = np.unique(self.values, return_inverse=True)
        blocks = self.field.multiplication_matrices(elements)[which]
        i, j = np.indices((k, k))
        rows = k * self.rows[:, None, None] + i
        columns = k * self.columns[:, None, None] + j
        shape = (k * self.shape[0], k * self.shape[1])
        field = Field(self.field.characteristic)
        return ExactMatrix(shape, rows.ravel(), columns.ravel(), blocks.ravel(), field)

    def to_scipy(self) -> sparse.csr_matrix:
        """A SciPy sparse matrix, if the entries are int64."""
        return sparse.csr_matrix((self.values, (self.rows, self.columns)), shape=self.shape)

    def to_flint(self) -> Any:
        """A dense FLINT matrix over QQ or the prime field."""
        matrix = self.over_prime_field()
        p = self.field.characteristic
        library = flint()
        m, n = matrix.shape
        with memory.reserved(32 * m * n, f"exact arithmetic on a {m} x {n} matrix"):
            if p == 0:
                result = library.fmpq_mat(m, n)
            elif p < INT64_BOUND:
                result = library.nmod_mat(m, n, p)
            else:
                result = library.fmpz_mod_mat(m, n, library.fmpz_mod_ctx(p))
            for i, j, x in matrix.triples():
                result[i, j] = x if p else library.fmpq(x.numerator, x.denominator)
        return result


def _quick_numbers(values: np.ndarray) -> np.ndarray:
    """The values as objects. Fractions become gmpy2's, which multiply ten times faster."""
    items = [gmpy2.mpq(x) if type(x) is Fraction else x for x in values.tolist()]
    return np.array(items, dtype=object)


def without_denominators(values: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """Fractions in numbered groups, each group times its least common denominator; and those.

    >>> without_denominators(np.array([Fraction(1, 2), 5, Fraction(2, 3)]), np.array([0, 1, 0]))
    (array([3, 5, 4], dtype=object), [6, 1])
    """
    pairs = list(zip(groups.tolist(), values.tolist(), strict=True))
    common = [1] * (int(groups.max(initial=-1)) + 1)
    for k, denominator in {(k, x.denominator) for k, x in pairs}:
        if common[k] % denominator:
            common[k] = math.lcm(common[k], denominator)
    integers = [x.numerator * (common[k] // x.denominator) for k, x in pairs]
    return np.array(integers, dtype=object), common


def number_text(x: Any) -> str:
    """An integer or fraction of any length in decimal; Python's ``str`` stops at 4,300 digits."""
    return str(gmpy2.mpq(int(x.numerator), int(x.denominator)))


def _canonical(values: ArrayLike, field: Field) -> np.ndarray:
    """Values as int64 where possible; in a finite field, from 0 up to its order."""
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    p = field.characteristic
    order = field.characteristic**field.degree
    if array.size == 0:
        return np.zeros(0, dtype=np.int64)
    if array.dtype.kind in "biu" and max(-int(array.min()), int(array.max()), p) < INT64_BOUND:
        array = array.astype(np.int64, copy=False)
    else:
        array = np.array([_plain(x, p) for x in array.tolist()], dtype=object)
    if field.modulus:
        if int(array.max()) >= order:
            raise InputError(
                f"{number_text(int(array.max())):.40} is no element of {field}: expected a code "
                f"below {order}, or a negative integer"
            )
        array = np.where(array < 0, array % p, array)
    elif p:
        multiples = array // p  # this is several times faster than NumPy's %
        multiples *= p
        array = np.subtract(array, multiples, out=multiples)
    if array.dtype == object and all(type(x) is int and abs(x) < INT64_BOUND for x in array):
        return array.astype(np.int64)
    return array


def _plain(x: object, p: int) -> int | Fraction:
    """A Python number, which cannot wrap around. In characteristic p a fraction is reduced."""
    if type(x) is int:
        return x
    if type(x) is not Fraction:
        if isinstance(x, numbers.Integral) or (isinstance(x, float) and x.is_integer()):
            return int(x)
        if not isinstance(x, numbers.Rational):
            raise InputError(f"expected an integer or a fraction, not {x!r:.40}")
        x = Fraction(whole(x.numerator), whole(x.denominator))
    if x.denominator == 1:
        return int(x.numerator)
    if p and x.denominator % p == 0:
        raise InputError(f"a denominator is zero in characteristic {p}")
    return x.numerator * pow(x.denominator, -1, p) % p if p else x


def whole(part: Any) -> int:
    """A numerator or a denominator; for a preparsed number it is a method."""
    return int(part() if callable(part) else part)
