"""Hilbert numerators of monomial modules, against inclusion and exclusion and closed forms."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

from sage_svdcomplex import kernels
from sage_svdcomplex.algebra.monomial_series import hilbert_numerator, monomial_codimension
from sage_svdcomplex.algebra.polynomials import Polynomials


@pytest.fixture(autouse=True, params=["kernels", "plain"])
def version(request, monkeypatch):
    if request.param == "plain":
        monkeypatch.setenv(kernels.VARIABLE, "none")


def leads_of(terms, rows, variables):
    return Polynomials.from_columns([[(i, tuple(e), 1)] for i, e in terms], rows, variables)


def by_inclusion_and_exclusion(terms, weights, degrees):
    total = Counter()
    for row, shift in enumerate(degrees):
        ideal = [e for i, e in terms if i == row]
        for size in range(len(ideal) + 1):
            for subset in itertools.combinations(ideal, size):
                lcm = map(max, zip(*subset, strict=True))
                total[shift + sum(e * w for e, w in zip(lcm, weights, strict=False))] += (
                    -1
                ) ** size
    return {d: c for d, c in total.items() if c}


def test_random_modules_with_redundant_generators():
    for seed in range(400):
        generator = random.Random(seed)
        n, m = generator.choice([1, 2, 3, 5, 8, 70]), generator.randint(1, 2)
        top = generator.choice([1, 3, 3, 2**31 - 1, 2**40])
        weights = [generator.choice([1, 1, 2, 1000]) for _ in range(n)]
        degrees = [generator.randint(-3, 3) for _ in range(m)]
        terms = [
            (
                generator.randrange(m),
                [generator.randint(1, top) * (generator.random() < 2.2 / n) for _ in range(n)],
            )
            for _ in range(generator.randint(0, 8))
        ]
        found = hilbert_numerator(leads_of(terms, m, n), weights, degrees)
        assert found == by_inclusion_and_exclusion(terms, weights, degrees), seed


def test_the_codimension_is_the_size_of_a_least_cover():
    for seed in range(60):
        generator = random.Random(seed)
        supports = [generator.sample(range(7), generator.randint(1, 3)) for _ in range(seed % 12)]
        terms = [(0, [generator.randint(1, 9) * (j in s) for j in range(7)]) for s in supports]
        subsets = (set(c) for k in range(8) for c in itertools.combinations(range(7), k))
        cover = next(c for c in subsets if all(c & set(s) for s in supports))
        assert monomial_codimension(leads_of(terms, 1, 7)) == len(cover)


def test_a_long_staircase():
    terms = [(0, (i, 5000 - i)) for i in range(5001)]
    assert hilbert_numerator(leads_of(terms, 1, 2), [1, 1], [0]) == {0: 1, 5000: -5001, 5001: 5000}


def test_coefficients_past_machine_integers():
    terms = [(0, row) for row in np.eye(80, dtype=int).tolist()]
    expected = {k: (-1) ** k * math.comb(80, k) for k in range(81)}
    assert hilbert_numerator(leads_of(terms, 1, 80), [1] * 80, [0]) == expected


def test_a_long_path_is_halved():
    terms = [(0, [int(j in (k, k + 1)) for j in range(61)]) for k in range(60)]
    assert monomial_codimension(leads_of(terms, 1, 61)) == 30
