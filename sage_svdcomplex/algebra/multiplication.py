"""The multiplication tables of a module modulo some linear forms, from Macaulay2's normal forms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from m2bridge.backend import Backend, Form

from ..arithmetic.sparse import SparseMatrix, parse_matrix
from .polynomials import Polynomials


@dataclass(frozen=True, eq=False)
class MultiplicationTables:
    """A module as a vector space, with a matrix ``products[k]`` for each variable.

    Basis vector m has degree ``degrees[m]`` and, in the finest grading, ``multidegrees[m]``.
    """

    degrees: np.ndarray
    multidegrees: np.ndarray
    variable_multidegrees: np.ndarray
    products: list[SparseMatrix]


def normal_forms(
    backend: Backend, forms: Sequence[Form], top: int
) -> tuple[Polynomials, list[SparseMatrix], Polynomials]:
    """The quotient by a regular sequence, with everything above degree ``top`` zero.

    That is its standard monomials, the matrix of each remaining variable, and its Groebner basis.
    """
    reply = backend.ask("tables", forms, top)
    monomials, products = backend.parse_matrix(reply["monomials"]), []
    for columns, text in reply["products"]:
        matrix = parse_matrix(text, (len(monomials), len(monomials)))
        products.append(replace(matrix, columns=np.array(columns, dtype=int)[matrix.columns]))
    return monomials, products, backend.parse_matrix(reply["basis"])
