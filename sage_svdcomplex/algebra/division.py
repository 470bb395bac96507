"""Division by a Groebner basis over QQ, as far as its constant quotients."""

from __future__ import annotations

import functools
import heapq
import operator
from fractions import Fraction

import gmpy2
import numpy as np

from ..arithmetic.lifting import plain_rational
from ..arithmetic.sparse import SparseMatrix
from ..runtime import interrupts
from .columns import number_array
from .module import Module
from .polynomials import ListedTerm, Polynomials

Key = tuple[int, ...]
"""The exponents from the last, and minus the row. In one degree the greatest term has the least."""


def constant_quotients(module: Module, elements: Polynomials) -> SparseMatrix:
    """The constants in a matrix Q that writes the relations of a module by its monic basis.

    Q has a row for each of the ``elements`` of the basis, and a column for each relation. The
    columns of a degree in which there is no element have no constant, and are not divided.
    """
    basis = [_monic(column) for column in elements.to_columns()]
    leads = np.array([min(element) for element in basis], dtype=np.int64)
    degrees = set(module.degrees_of(elements).tolist())

    @functools.cache
    def divisor_of(key: Key) -> tuple[int, Key]:
        divides = (leads[:, :-1] <= key[:-1]).all(axis=1) & (leads[:, -1] == key[-1])
        number = int(np.flatnonzero(divides)[0])
        return number, tuple((key - leads[number]).tolist())

    rows: list[int] = []
    columns: list[int] = []
    values: list[int | Fraction] = []
    for j, column in enumerate(module.presentation.to_columns()):
        left = _by_key(column) if module.column_degrees[j] in degrees else {}
        waiting = sorted(left)
        while waiting:
            interrupts.check()
            key = heapq.heappop(waiting)
            if not (factor := left[key]):
                continue
            number, monomial = divisor_of(key)
            if not any(monomial):
                rows.append(number)
                columns.append(j)
                values.append(plain_rational(factor))
            for term, coefficient in basis[number].items():
                product = tuple(map(operator.add, term, monomial))
                if product not in left:
                    heapq.heappush(waiting, product)
                left[product] = left.get(product, 0) - factor * coefficient
    shape = len(basis), module.presentation.shape[1]
    places = np.array([rows, columns], dtype=np.int64)
    return SparseMatrix(shape, places[0], places[1], number_array(values))


def _by_key(column: list[ListedTerm]) -> dict[Key, gmpy2.mpq]:
    return {(*e[::-1], -row): gmpy2.mpq(c.numerator, c.denominator) for row, e, c in column}


def _monic(column: list[ListedTerm]) -> dict[Key, gmpy2.mpq]:
    terms = _by_key(column)
    lead = terms[min(terms)]
    return {key: c / lead for key, c in terms.items()}
