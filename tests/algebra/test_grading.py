"""The finest grading, against FLINT's solution of the equations that define it."""

import flint
import numpy as np
import pytest

from sage_svdcomplex.algebra.grading import finest_grading
from sage_svdcomplex.algebra.polynomials import Polynomials


def random_matrix(seed):
    """Few terms, which leave several summands; or many, which keep a hidden grading."""
    generator = np.random.default_rng(seed)
    n, m = generator.integers(2, 8, 2)
    count = 3000 if seed % 2 else 9
    rows = generator.integers(0, m, count)
    exponents = generator.integers(0, 3, (count, n))
    if seed % 2:
        weights = generator.integers(-1, 2, (n + m, 2))
        degrees = exponents @ weights[:n] + weights[n + rows]
        columns = np.unique(degrees @ [1, 1000], return_inverse=True)[1]
    else:
        columns = generator.integers(0, 5, count)
    places = np.column_stack([columns, rows, exponents])
    return Polynomials.at((m, columns.max() + 1), places, np.ones(count, dtype=np.int64))


def echelon_from_the_right(vectors):
    echelon, rank = flint.fmpq_mat([vector[::-1] for vector in vectors]).rref()
    return [row[::-1] for row in echelon.tolist()[:rank]][::-1]


@pytest.mark.parametrize("seed", range(40))
def test_the_grading_is_the_echelon_basis_of_all_solutions(seed):
    """Checkpoints name blocks by this very basis."""
    matrix = random_matrix(seed)
    terms = np.hstack([matrix.exponents, np.eye(matrix.shape[0], dtype=int)[matrix.rows]])
    equations = terms - terms[np.searchsorted(matrix.columns, matrix.columns)]
    solutions, count = flint.fmpz_mat((equations.T @ equations).tolist()).nullspace()
    expected = echelon_from_the_right(solutions.transpose().tolist()[:count])

    grading = finest_grading(matrix)
    found = np.vstack([grading.variables, grading.generators]).T[:-1]
    assert (np.gcd.reduce(found, axis=1) == 1).all()
    pivots = [int(row[row.nonzero()[0][-1]]) for row in found]
    assert min(pivots) > 0
    scaled = zip(found.tolist(), pivots, strict=True)
    assert [[flint.fmpq(a, pivot) for a in row] for row, pivot in scaled] == expected
