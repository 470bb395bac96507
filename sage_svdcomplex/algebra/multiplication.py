"""A graded module by its multiplication tables, and how monomials act on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arithmetic.blocks import ranges, unique_rows
from ..arithmetic.exact import ExactMatrix
from ..arithmetic.fields import Field
from ..arithmetic.modular import exact_product
from ..arithmetic.sparse import SparseMatrix
from ..runtime import interrupts, memory
from ..runtime.errors import InputError

_BYTES_FOR_A_VARIABLE = 64
"""A monomial of the ring takes so much for each variable, while the tables are made."""


@dataclass(frozen=True, eq=False)
class MultiplicationTables:
    """A module as a vector space, with a matrix ``products[k]`` for each variable.

    Basis vector m has degree ``degrees[m]`` and, in the finest grading, ``multidegrees[m]``.
    """

    degrees: np.ndarray
    multidegrees: np.ndarray
    variable_multidegrees: np.ndarray
    products: list[SparseMatrix]

    @classmethod
    def of_ring(cls, weights: Sequence[int], top: int) -> MultiplicationTables:
        """The polynomial ring with everything above degree ``top`` zero. For 0 it is the field.

        >>> MultiplicationTables.of_ring([1, 2], 2).degrees.tolist()
        [0, 2, 1, 2]
        """
        monomials, degrees = _monomials_through(weights, top)
        size = len(monomials)
        products = []
        for k, weight in enumerate(weights):
            # Multiplying by a variable keeps the lexicographic order.
            factors = np.flatnonzero(degrees + weight <= top)
            multiples = np.flatnonzero(monomials[:, k])
            products.append(SparseMatrix((size, size), multiples, factors, np.ones_like(factors)))
        return cls(degrees, monomials, np.eye(len(weights), dtype=np.int64), products)


def _monomials_through(weights: Sequence[int], top: int) -> tuple[np.ndarray, np.ndarray]:
    """The exponents of the monomials through a degree in lexicographic order, and their degrees."""
    degrees = np.zeros(1 if top >= 0 else 0, dtype=np.int64)
    monomials = np.zeros((len(degrees), 0), dtype=np.int64)
    for weight in weights:
        choices = (top - degrees) // weight + 1
        needed = _BYTES_FOR_A_VARIABLE * len(weights) * choices.sum(dtype=float)
        memory.require(needed, f"the polynomial ring through degree {top}")
        exponents = ranges(np.zeros_like(choices), choices)
        monomials = np.column_stack([np.repeat(monomials, choices, axis=0), exponents])
        degrees = np.repeat(degrees, choices) + weight * exponents
    return monomials, degrees


class Action:
    """The matrices by which monomials act on the graded pieces of a module, over a field.

    The basis of a piece is that of the tables, in their order.
    """

    def __init__(self, tables: MultiplicationTables, weights: Sequence[int], field: Field) -> None:
        degrees = tables.degrees
        products = tables.products
        if len(products) != len(weights) or any(
            (degrees[X.rows] != degrees[X.columns] + weight).any()
            for X, weight in zip(products, weights, strict=True)
        ):
            raise InputError(f"expected a module over variables of the degrees {list(weights)}")
        size = len(degrees)
        self._field = field
        self._by_degree = np.argsort(degrees, kind="stable")
        self._sorted_degrees = degrees[self._by_degree]
        self._place_in_piece = np.empty(size, dtype=np.int64)
        self._place_in_piece[self._by_degree] = np.arange(size) - self._starts(self._sorted_degrees)
        none = np.zeros(0, dtype=np.int64)
        self._side_by_side = ExactMatrix(
            (size, size * len(products)),
            np.concatenate([none, *(X.rows for X in products)]),
            np.concatenate(
                [none, *(X.columns.astype(np.int64) + k * size for k, X in enumerate(products))]
            ),
            np.concatenate([none, *(X.values for X in products)]),
            field,
        )

    def _starts(self, degrees: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._sorted_degrees, degrees)

    def dimensions(self, degrees: np.ndarray) -> np.ndarray:
        """The dimension of the piece in each of these degrees."""
        return self._starts(degrees + 1) - self._starts(degrees)

    def flattened_matrices(
        self, degrees: np.ndarray, exponents: np.ndarray
    ) -> tuple[ExactMatrix, np.ndarray]:
        """Row j holds the matrix of the monomial ``exponents[j]`` on the piece in ``degrees[j]``.

        The second result has a row for each column: the place in those matrices that it stands for.
        """
        widths = self.dimensions(degrees)
        images = self._images(degrees, exponents)
        owners = np.repeat(np.arange(len(widths)), widths)[images.columns]
        sources = images.columns - (np.cumsum(widths) - widths)[owners]
        places, which = unique_rows(np.column_stack([self._place_in_piece[images.rows], sources]))
        shape = len(widths), len(places)
        return ExactMatrix(shape, owners, which, images.values, self._field), places

    def _images(self, degrees: np.ndarray, exponents: np.ndarray) -> ExactMatrix:
        """Side by side, the basis of each piece times its monomial, as vectors of the module.

        All monomials are applied at once, one variable in each round.
        """
        size = len(self._by_degree)
        widths = self.dimensions(degrees)
        owners = np.repeat(np.arange(len(widths)), widths)
        count = len(owners)
        rows = self._by_degree[ranges(self._starts(degrees), widths)]
        columns = np.arange(count)
        values = np.ones(count, dtype=np.int64)
        remaining = exponents.copy()
        finished = []
        while True:
            interrupts.check()
            has_more = remaining.sum(axis=1) > 0
            goes_on = has_more[owners[columns]]
            finished.append((rows[~goes_on], columns[~goes_on], values[~goes_on]))
            if not goes_on.any():
                break
            variables = (remaining > 0).argmax(axis=1)
            remaining[has_more, variables[has_more]] -= 1
            # Each vector moves to the rows that meet the table of its variable.
            moved = (rows + size * variables[owners[columns]])[goes_on]
            shape = self._side_by_side.shape[1], count
            vectors = ExactMatrix(shape, moved, columns[goes_on], values[goes_on], self._field)
            product = exact_product(self._side_by_side, vectors)
            rows, columns, values = product.rows, product.columns, product.values
        rows, columns, values = map(np.concatenate, zip(*finished, strict=True))
        return ExactMatrix((size, count), rows, columns, values, self._field)
