"""Tables and maps of each kind of input, whole and cut, against Macaulay2's `res`."""

import random
from collections import Counter

import pytest
from helpers import betti_by_res, faults_of
from random_inputs import FIRST_DRAWN, random_case

from sage_svdcomplex import InputError, SVDComplexError, betti_table, minimal_resolution
from sage_svdcomplex.arithmetic import primes

pytestmark = pytest.mark.macaulay2


def compare(oracle, monkeypatch, seeds):
    """The first random prime of every call is one that the input makes unlucky."""
    draw, planted, outcomes = primes.random_prime, [], Counter()
    monkeypatch.setattr(
        primes,
        "random_prime",
        lambda bits: planted.pop() if planted and bits == primes.FIRST_BITS else draw(bits),
    )
    for seed in seeds:
        given, reference = random_case(seed)
        limit = random.Random(-seed).choice([None, 0, 1, 1, 2, 2])
        if reference is None:
            for function in betti_table, minimal_resolution:
                with pytest.raises(InputError, match=r"homogeneous|degree"):
                    function(given, length_limit=limit)
            continue
        oracle.evaluate("x = symbol x")  # Macaulay2 1.21 cannot index a variable of an earlier ring
        whole = betti_by_res(oracle, reference)
        expected = {cell: n for cell, n in whole.items() if limit is None or cell[0] <= limit}
        try:
            planted[:] = [FIRST_DRAWN]
            table = betti_table(given, length_limit=limit)
            outcomes["planted"] += not planted
            planted[:] = [FIRST_DRAWN]
            F = minimal_resolution(given, length_limit=limit)
        except SVDComplexError:
            outcomes["refused"] += 1
            continue
        assert table.entries == F.betti.entries == expected, (seed, limit, reference)
        assert (table.characteristic, F.status) == (0, "proved")
        if F.betti._refinement is None:
            assert faults_of(oracle, reference, F, limit) == [], (seed, limit, reference)
    print(f"{len(seeds)} cases: {dict(outcomes)}")
    assert outcomes["refused"] <= len(seeds) // 50
    assert outcomes["planted"] >= len(seeds) // 2


def test_each_kind_of_input(oracle, monkeypatch):
    compare(oracle, monkeypatch, range(30))


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(20))
def test_many_of_each_kind(oracle, monkeypatch, batch):
    compare(oracle, monkeypatch, range(1000 + 100 * batch, 1100 + 100 * batch))
