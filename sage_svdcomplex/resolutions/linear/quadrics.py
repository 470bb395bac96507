"""The quadrics of an ideal, as the rows of a matrix in reduced echelon form.

The monomial x_a x_b with a <= b has the column C(b + 1, 2) + a. That is the reverse lexicographic
order, so a quadric is zero modulo the later variables just if its lead term is.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...algebra.polynomials import Polynomials
from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import Field
from ...arithmetic.null_spaces import row_space
from ...runtime import memory

_ORDERS_TRIED = 3
_MONOMIAL_BYTES = 200


def column_of(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The columns of the products of some pairs of variables."""
    last = np.maximum(a, b)
    return np.asarray(last * (last + 1) // 2 + np.minimum(a, b))


@dataclass(frozen=True, eq=False)
class Quadrics:
    """A basis of a space of quadrics. Variable k of its ``matrix`` is the user's ``order[k]``."""

    order: np.ndarray
    matrix: ExactMatrix

    @classmethod
    def of(cls, generators: Polynomials, field: Field, i: int) -> Quadrics:
        """The span of the quadrics in a row of forms, ready for their syzygies in column i.

        The work grows quickly with the last variable of each lead term. So the variables that are
        in few lead terms go last.
        """
        n = generators.exponents.shape[1]
        memory.require(_MONOMIAL_BYTES * math.comb(n + 1, 2), f"the quadrics in {n} variables")
        terms = generators.where(generators.exponents.sum(axis=1) == 2)
        tried = [cls._in_order(terms, field, np.arange(n))]
        for _ in range(_ORDERS_TRIED - 1):
            counts = np.bincount(np.concatenate(tried[-1].lead_variables()), minlength=n)
            moved = np.argsort(-counts, kind="stable")
            if (moved == np.arange(n)).all():
                break
            tried.append(cls._in_order(terms, field, tried[-1].order[moved]))
        return min(tried, key=lambda quadrics: quadrics.unknowns(i))

    @classmethod
    def _in_order(cls, terms: Polynomials, field: Field, order: np.ndarray) -> Quadrics:
        degrees = np.cumsum(terms.exponents[:, order], axis=1)
        columns = column_of((degrees < 1).sum(axis=1), (degrees < 2).sum(axis=1))
        shape = terms.shape[1], math.comb(len(order) + 1, 2)
        A = ExactMatrix(shape, terms.columns, columns, terms.coefficients, field)
        return cls(order, row_space(A, "the quadrics"))

    def __len__(self) -> int:
        return self.matrix.shape[0]

    def leads(self) -> np.ndarray:
        """The column of the lead term of each quadric. They ascend."""
        leads = np.full(len(self), self.matrix.shape[1])
        np.minimum.at(leads, self.matrix.rows, self.matrix.columns)
        return leads

    def lead_variables(self) -> tuple[np.ndarray, np.ndarray]:
        """The first and the last variable of the lead term of each quadric."""
        return self._variables_of(self.leads())

    def unknowns(self, i: int) -> int:
        """The number of unknowns in the search for the syzygies in column i."""
        return sum(math.comb(last, i - 1) for last in self.lead_variables()[1].tolist())

    def polynomials(self, combinations: ExactMatrix) -> Polynomials:
        """The combinations that the rows of a matrix give, as a row in the user's variables."""
        A = combinations @ self.matrix
        by_form = np.lexsort([A.columns, A.rows])
        exponents = np.zeros((A.nnz, len(self.order)), dtype=np.int64)
        for variables in self._variables_of(A.columns[by_form]):
            exponents[np.arange(A.nnz), self.order[variables]] += 1
        rows = np.zeros(A.nnz, dtype=np.int64)
        return Polynomials((1, A.shape[0]), rows, A.rows[by_form], exponents, A.values[by_form])

    def _variables_of(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        starts = np.cumsum(np.arange(len(self.order)))
        last = np.searchsorted(starts, columns, side="right") - 1
        return columns - starts[last], last
