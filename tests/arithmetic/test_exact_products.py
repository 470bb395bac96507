import random
from fractions import Fraction

import numpy as np
import pytest

from sage_svdcomplex.arithmetic import exact
from sage_svdcomplex.arithmetic.exact import ExactMatrix
from sage_svdcomplex.arithmetic.fields import Field
from sage_svdcomplex.arithmetic.modular import exact_product

NUMBERS = [1, -1, 2**62, -(2**62), Fraction(1, 3), Fraction(-(2**70), 7)]


@pytest.mark.parametrize("p", [0, 2, 2**31 - 1, 2**61 - 1, 2**89 - 1])
@pytest.mark.parametrize("pairs_at_once", [3, 1000])
def test_products_are_pythons(monkeypatch, p, pairs_at_once):
    monkeypatch.setattr(exact, "_PAIRS_AT_ONCE", pairs_at_once)
    generator = random.Random(p)
    field = Field(p)

    def matrix(shape, density):
        array = np.zeros(shape, dtype=object)
        for place in np.ndindex(shape):
            array[place] = generator.choice(NUMBERS) if generator.random() < density else 0
        return array

    for _ in range(40):
        m, k, n = (generator.randint(1, 9) for _ in range(3))
        A, B = (matrix(shape, generator.choice([0, 0.2, 0.3, 0.9])) for shape in ((m, k), (k, n)))
        left, right, expected = (ExactMatrix.from_dense(X, field) for X in (A, B, A @ B))
        assert left @ right == expected
        assert left._long_product(right) == expected
        assert exact_product(left, right) == expected
