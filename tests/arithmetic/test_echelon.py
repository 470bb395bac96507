"""The compiled echelon form, on every instruction set and any number of cores."""

import numpy as np
import pytest

from sage_svdcomplex import kernels
from sage_svdcomplex.arithmetic import modular
from sage_svdcomplex.arithmetic.flint_library import flint


def deficient(shape, p):
    """A matrix with repeated rows and columns, some zeros, and residues of the largest size."""
    random = np.random.default_rng(p)
    m, n = shape
    A = random.choice([0, p // 2, p // 2 + 1, p - 1], (m, n))
    return A[random.integers(0, m, m)][:, random.integers(0, n, n)] % p


@pytest.mark.parametrize("p", [2, 32003, 4194301, 4194319, 2**31 - 1])
@pytest.mark.parametrize("shape", [(1, 1), (70, 5), (33, 90), (130, 120)])
def test_the_reduced_form_is_that_of_flint_and_of_the_plain_version(p, shape, monkeypatch):
    A = deficient(shape, p)
    expected, rank = flint().nmod_mat(A.tolist(), p).rref()
    pivots = []
    for name in "none", *kernels.INSTRUCTIONS:
        monkeypatch.setenv(kernels.VARIABLE, name)
        rows, columns, R = modular._reduced_echelon(modular.centred(A, p).astype(float), p)
        by_column = R[np.argsort(columns)].astype(int) % p
        assert by_column.tolist() == [list(map(int, row)) for row in expected.tolist()[:rank]]
        pivots.append((rows.tolist(), columns.tolist()))
    assert pivots == pivots[:1] * len(pivots)


@pytest.mark.parametrize("p", [32003, 2**31 - 1])
def test_the_pivots_do_not_depend_on_the_cores(p, monkeypatch):
    random = np.random.default_rng(p)
    independent = random.integers(0, p, (420, 700))
    picked = np.r_[random.integers(0, 420, 500), np.arange(420)]
    first_places = np.sort(np.unique(picked, return_index=True)[1])
    for cores in 1, 2, 5, 64:
        monkeypatch.setattr(modular, "cores_for_one_task", lambda cores=cores: cores)
        rows, columns = modular.dense_pivots(independent[picked].astype(float), p)
        assert rows.tolist() == first_places.tolist()
        assert sorted(columns) == list(range(420))


def test_the_panels_of_a_large_matrix(monkeypatch):
    monkeypatch.setattr(modular, "_WHOLE_ENTRIES", 0)
    A = deficient((600, 530), 32003)
    rows, columns = modular.dense_pivots(A.astype(float), 32003)
    ranks = [flint().nmod_mat(B.tolist(), 32003).rank() for B in (A, A[np.ix_(rows, columns)])]
    assert ranks == [len(rows)] * 2
