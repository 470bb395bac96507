import itertools

import numpy as np
import pytest
from rank_rule import plant

from sage_svdcomplex import (
    MatrixComplex,
    NoPseudoinverseError,
    penrose_residual,
    pseudoinverse,
    random_complex,
    svd_homology,
)
from sage_svdcomplex.paper.published import EXAMPLE, PSEUDOINVERSE


def test_the_papers_example():
    exact, rounded = pseudoinverse(EXAMPLE), pseudoinverse(EXAMPLE, exact=False)
    assert exact.differential(0).tolist() == PSEUDOINVERSE
    assert rounded.differential(0) == pytest.approx(np.array(PSEUDOINVERSE, dtype=float), abs=1e-16)
    assert penrose_residual(EXAMPLE, exact) == 0
    assert penrose_residual(EXAMPLE, rounded) < 1e-14
    assert penrose_residual(EXAMPLE, pseudoinverse(EXAMPLE, precision=200)) < 1e-55


def test_the_check_notices_a_wrong_answer():
    C = MatrixComplex(EXAMPLE)
    assert penrose_residual(C, C.dual()) == 1
    assert penrose_residual(C, C.rounded().dual()) > 0.9


def test_against_numpy():
    for case in map(plant, range(40)):
        P = pseudoinverse(case.truth, rtol=0)
        for i, A in enumerate(case.truth):
            expected = np.linalg.pinv(A, 1e-13)
            assert abs(P.differential(i) - expected).max(initial=0) <= 1e-3 * abs(expected).max(
                initial=0
            )


@pytest.mark.parametrize("seed", range(5))
def test_twice_is_the_identity(seed):
    C = random_complex([1, 0, 2, 0], [2, 0, 3], seed=seed)
    assert pseudoinverse(pseudoinverse(C)) == C
    assert svd_homology(pseudoinverse(C)).homology == svd_homology(C).homology


@pytest.mark.parametrize("q", [2, 3, 4, 5, 9])
def test_finite_fields_against_a_search(q):
    """A row has a pseudoinverse exactly if some column satisfies the Penrose relations."""
    vectors = list(itertools.product(range(q), repeat=2))
    columns = [MatrixComplex([[[a], [b]]], step=1, field=q) for a, b in vectors]
    for row in vectors[:: 1 + q // 5 * 2]:
        C = MatrixComplex([[row]], field=q)
        found = [P for P in columns if penrose_residual(C, P) == 0]
        if found:
            assert [pseudoinverse(C)] == found
        else:
            with pytest.raises(NoPseudoinverseError, match="degree 1"):
                pseudoinverse(C)
