"""A module cut by a regular sequence, and its multiplication tables."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .matrices import SparseMatrix, parse_matrix
from .module import GradedModule


@dataclass(frozen=True, eq=False)
class MultiplicationTables:
    """A module as a vector space, with a matrix ``products[k]`` for each variable.

    Basis vector m has degree ``degrees[m]`` and, in the finest grading, ``multidegrees[m]``.
    """

    degrees: np.ndarray
    multidegrees: np.ndarray
    variable_multidegrees: np.ndarray
    products: list[SparseMatrix]


class Reduction:
    """The quotient of a module by a regular sequence of linear forms: it has the same Betti table.

    >>> reduction = Reduction(GradedModule("QQ[x,y,z]; ideal(x*y, x*z, y*z)"))
    >>> reduction.weights, reduction.hilbert_function(3)
    ((1, 1), {0: 1, 1: 2})

    The Hilbert series verifies the sequence. Its forms are as sparse as could be found, which
    keeps the grading fine. The limits apply to ``support``.
    """

    def __init__(
        self,
        module: GradedModule,
        *,
        length_limit: int | None = None,
        degree_limit: int | None = None,
    ) -> None:
        self.module = module
        engine = module.session._prime_bound() > 0
        reply = module._ask("reduction", module._levels(length_limit, degree_limit), engine)
        self.weights: tuple[int, ...] = tuple(reply["weights"])
        """The degrees of the variables that remain."""
        self.numerator: dict[int, int] = dict(reply["numerator"])
        """The numerator of the Hilbert series: the alternating sum of the Betti numbers."""
        self.support: set[tuple[int, int]] | None = None
        """Places (i, degree) that hold all Betti numbers; None if the length is finite."""
        if reply["frame"] is not None:
            self.support = {(i, d) for i, d, _ in reply["frame"] if i <= len(self.weights)}

    def hilbert_function(self, top: int) -> dict[int, int]:
        """The nonzero dimensions of the quotient, through degree ``top``."""
        degrees = range(min(self.numerator, default=top + 1), top + 1)
        values = {d: self.numerator.get(d, 0) for d in degrees}
        for weight in self.weights:
            for d in degrees:
                values[d] += values.get(d - weight, 0)
        return {d: value for d, value in values.items() if value}

    def tables(self, top: int) -> MultiplicationTables:
        """The multiplication tables of the quotient, with everything above degree ``top`` zero."""
        reply = self.module._ask("tables", top)
        size = len(reply["degrees"])
        products = []
        for columns, text in reply["products"]:
            matrix = parse_matrix(text, (size, size))
            products.append(replace(matrix, columns=np.array(columns, dtype=int)[matrix.columns]))
        vectors = np.array(reply["multidegrees"] + reply["variables"], dtype=np.int64, ndmin=2)
        degrees = np.array(reply["degrees"], dtype=np.int64)
        return MultiplicationTables(degrees, vectors[:size], vectors[size:], products)
