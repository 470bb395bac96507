"""The kernels for panels with each set of instructions, and their plain versions."""

import math

import numpy as np
import pytest
from scipy import sparse

from sage_svdcomplex import kernels
from sage_svdcomplex.ranks.methods import panels
from sage_svdcomplex.runtime.effort import Budget

P = 1048573


@pytest.fixture(params=["none", *kernels.INSTRUCTIONS], autouse=True)
def instructions(request, monkeypatch):
    monkeypatch.setenv(kernels.VARIABLE, request.param)


def residues(generator, *shape):
    return generator.integers(-P // 2 + 1, P // 2, shape)


@pytest.mark.parametrize("length", [1, 2, 3, 4, 5, 9])
def test_a_product_is_exact_for_each_digit(length):
    generator = np.random.default_rng(length)
    digits = residues(generator, length, 13, 37) * (generator.random((13, 37)) < 0.4)
    panel = residues(generator, 37, panels.LANES) * (generator.random((37, 1)) < 0.7)
    start = residues(generator, length * 13, panels.LANES)
    places = sparse.csr_matrix(digits.any(axis=0))
    of_entries = np.ascontiguousarray(digits[:, digits.any(axis=0)].T, dtype=float)
    total = start.astype(float)
    panels.add_product(total, places, of_entries, panel.astype(float))
    assert (total == start + np.vstack(digits @ panel)).all()


@pytest.mark.parametrize("side", [1, 33, 70, 71, 72, 73])
def test_the_factors_solve_a_system(side):
    generator = np.random.default_rng(side)
    A = residues(generator, side, side)
    solution = residues(generator, side, panels.LANES)
    factors = panels.factorization(sparse.csr_matrix(A, dtype=float), P, Budget(math.inf))
    found = factors.solve((A.T @ solution % P).astype(float), np.zeros(solution.shape))
    assert not ((found.astype(np.int64) - solution) % P).any()
