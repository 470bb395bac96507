"""Seeded modules with planted primes, against Macaulay2's own res in each characteristic."""

import random
from fractions import Fraction

import pytest
from paths import no_compiler, no_machine_integers, unlucky_primes, usual
from planted_primes import SMALL_PRIMES, planted

from sage_svdcomplex import exceptional_primes
from sage_svdcomplex.primes import search
from sage_svdcomplex.primes.factors import Factors

pytestmark = pytest.mark.macaulay2


@pytest.fixture(autouse=True)
def little_factoring(monkeypatch):
    monkeypatch.setattr(search, "_FACTORING", 1)


def check(oracle, seed, **limits):
    """Over ZZ, or over QQ with each relation scaled by a fraction."""
    module, generator = planted(seed), random.Random(seed)
    scales = [Fraction(generator.randint(1, 30), generator.randint(1, 30)) for _ in module.columns]
    found = exceptional_primes(
        module.code("ZZ") if seed % 2 else module.code("QQ", scales), **limits
    )

    tables = module.tables(oracle, sorted({0, *SMALL_PRIMES, *module.primes, *found.tables}))
    window = found.generic.window
    parts = {p: {cell: n for cell, n in t.items() if cell in window} for p, t in tables.items()}
    assert found.generic.entries == parts[0]
    expected = {p: part for p, part in parts.items() if part != parts[0]}
    assert {p: table.entries for p, table in found.tables.items()} == expected
    assert (found.status == "proved") == (found.unsettled == 1)
    return found


def random_limits(seed):
    generator = random.Random(seed)
    i, row = generator.randint(0, 3), generator.randint(0, 3)
    return generator.choice(
        [
            {"length_limit": i},
            {"degree_limit": i + row},
            {"row": row},
            {"entry": (i, i + row)},
            {"length_limit": i, "row": row},
        ]
    )


@pytest.mark.parametrize("seed", [2, 3, 4, 5, 7, 8, 13])
def test_planted_primes(oracle, seed):
    assert check(oracle, seed).tables


@pytest.mark.parametrize("seed", range(20, 25))
def test_a_part_of_the_table(oracle, seed):
    check(oracle, seed, **random_limits(seed))


@pytest.mark.parametrize("path", [no_compiler, no_machine_integers])
def test_other_ways_to_the_strands(oracle, monkeypatch, path):
    path(monkeypatch)
    assert check(oracle, 9).tables


def always_moving(monkeypatch):
    """A number that no factoring splits, and that goes only with the second other coordinates."""
    shared_with, calls = Factors.shared_with, []

    def keeping_it(self, numbers):
        calls.append(None)
        return shared_with(self, numbers if len(calls) % 2 == 0 else [*numbers, hard])

    hard, of = (2**521 - 1) * (2**607 - 1), Factors.of
    monkeypatch.setattr(Factors, "of", lambda numbers: of([*numbers, hard]))
    monkeypatch.setattr(Factors, "shared_with", keeping_it)


@pytest.mark.parametrize("seed", [3, 4, 8])
def test_no_change_of_coordinates_hides_a_prime(oracle, monkeypatch, seed):
    always_moving(monkeypatch)
    found = check(oracle, seed)
    assert found.tables and found.unsettled == 1 and "3 systems" in str(found.evidence)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(500))
def test_many_planted_primes(oracle, seed):
    check(oracle, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(500, 700))
def test_many_parts_and_paths(oracle, monkeypatch, seed):
    paths = [usual, always_moving, no_compiler, no_machine_integers, unlucky_primes]
    paths[seed % len(paths)](monkeypatch)
    check(oracle, seed, **random_limits(seed) if seed % 3 else {})
