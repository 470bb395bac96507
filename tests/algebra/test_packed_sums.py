"""Sums of dense vectors in long integers, against sums entry by entry."""

import random

import gmpy2
import pytest

from sage_svdcomplex.algebra.reduction import _PackedSums


@pytest.mark.parametrize("count", [1, 7, 8, 15])
@pytest.mark.parametrize("sign", [1, -1])
def test_no_field_overflows_at_its_bound(count, sign):
    sums = _PackedSums([5, 2, 9])
    for bits in range(25, 100):
        x = gmpy2.mpz(2) ** bits - 1
        total, _ = sums.of([(gmpy2.mpz(sign * (2**30 - 1)), {5: x, 9: -x})] * count)
        entry = sign * count * (2**30 - 1) * x
        assert total == {5: entry, 2: 0, 9: -entry}


def test_vectors_are_used_again_with_factors_of_other_lengths():
    generator = random.Random(0)
    places = generator.sample(range(100), 12)

    def number(bits):
        return gmpy2.mpz(generator.randint(-(2**bits), 2**bits))

    vectors = [{k: number(bits) for k in generator.sample(places, 9)} for bits in range(1, 300, 20)]
    sums = _PackedSums(places)
    for bits in range(1, 400, 13):
        multiples = [(number(bits), vector) for vector in generator.sample(vectors, 6)]
        expected = {k: sum(c * vector.get(k, 0) for c, vector in multiples) for k in places}
        assert sums.of(multiples)[0] == expected
        assert sums.of(multiples + [(-c, vector) for c, vector in multiples])[0] == {}
