import numpy as np
import pytest
from rank_rule import plant
from scipy.optimize import minimize

from sage_svdcomplex import (
    InputError,
    distance,
    nearest_complex,
    perturb,
    project_to_complex,
    svd_homology,
)
from sage_svdcomplex.paper.published import EXAMPLE


@pytest.mark.parametrize("function", [project_to_complex, nearest_complex])
def test_the_result_is_a_complex_with_the_homology(function):
    random = np.random.default_rng(0)
    B = {i: random.standard_normal(np.shape(A)) for i, A in enumerate(EXAMPLE, start=-1)}
    result = function(B, homology=[1, 1, 1, 1])
    assert svd_homology(result.complex, rtol=0).homology == {-2: 1, -1: 1, 0: 1, 1: 1}
    assert result.distance == pytest.approx(
        sum(((A - result.complex.differential(i)) ** 2).sum() for i, A in B.items()) ** 0.5
    )
    assert function(EXAMPLE, ranks=[2, 2, 2]).distance < 1e-12


@pytest.mark.parametrize("scales", [0, 2, 100])
def test_never_farther_than_the_projection_or_the_planted_complex(scales):
    for seed in range(120):
        case = plant(seed, scales)
        result = nearest_complex(case.data, ranks=case.ranks)
        rounding = 1e-14 * distance(case.data, [0 * A for A in case.data])
        assert result.distance <= project_to_complex(case.data, ranks=case.ranks).distance
        assert result.distance <= distance(case.data, case.truth) + rounding
        assert result.converged


def test_against_a_general_optimiser():
    B = perturb([[[1, 2, 0], [2, 4, 0]], [[2], [-1], [1]]], 0.2, relative=False)
    data = np.concatenate([A.ravel() for A in B.maps])

    def constraints(x):
        A = x[:6].reshape(2, 3)
        return [
            A[0] @ x[6:],
            A[0, 0] * A[1, 1] - A[0, 1] * A[1, 0],
            A[0, 0] * A[1, 2] - A[0, 2] * A[1, 0],
        ]

    best = minimize(
        lambda x: ((x - data) ** 2).sum(),
        data,
        constraints={"type": "eq", "fun": constraints},
        tol=1e-14,
    )
    result = nearest_complex(B, ranks=[1, 1])
    assert result.distance == pytest.approx(best.fun**0.5, rel=1e-7)
    assert result.residual < 1e-8
    assert not nearest_complex(B, ranks=[1, 1], max_iterations=0).converged


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"homology": [4, 0, 0, 0]}, "degree 0"),
        ({"homology": [1, 4, 0, 0]}, "degree 1"),
        ({"homology": [1, 1, 1, 0]}, "degree 3"),
        ({"homology": [1, 1]}, "4 numbers"),
        ({"ranks": [3, 3, 1]}, "degree 1"),
        ({}, "either"),
    ],
)
def test_impossible_requests(options, message):
    with pytest.raises(InputError, match=message):
        project_to_complex(EXAMPLE, **options)
