"""Large blocks with few zeros go to dense elimination at once."""

import numpy as np
import pytest

from sage_svdcomplex.linalg import ExactMatrix, Field
from sage_svdcomplex.ranks.methods import exact_ranks


@pytest.mark.parametrize("p", [2, 3, 32003, 2**31 - 1])
def test_planted_ranks_in_two_blocks(monkeypatch, p):
    monkeypatch.setattr(exact_ranks, "_LARGE_SIDE", 10)
    monkeypatch.setattr(exact_ranks, "sparse_pivots", None)
    generator, field = np.random.default_rng(p), Field(p)
    left, right = generator.integers(0, 50, (90, 40)), generator.integers(0, 50, (40, 80))
    entries = np.zeros((93, 82), dtype=np.int64)
    entries[:90, :80], entries[90:, 80:] = left @ right, [[1, 1], [1, 1], [0, 0]]
    A = ExactMatrix.from_dense(entries, field)
    found = exact_ranks.exact_ranks(A, np.repeat([0, 1], [80, 2]), np.array([80, 2]))
    assert found.ranks.tolist() == [A.to_flint().rank() - 1, 1]
    assert found.final.all()
    pivots = A.submatrix(found.pivot_rows, found.pivot_columns)
    assert pivots.to_flint().rank() == found.ranks.sum()
