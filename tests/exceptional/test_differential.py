"""Seeded modules with planted primes, against Macaulay2's own res in each characteristic."""

import math
import random
from collections import Counter
from dataclasses import replace

import pytest
from paths import no_compiler, no_machine_integers, unlucky_primes, usual
from planted_primes import INPUTS, SMALL_PRIMES, planted, tables_by_res

from sage_svdcomplex import SVDComplexError, exceptional_primes
from sage_svdcomplex.exceptional import search
from sage_svdcomplex.exceptional.factors import Factors

pytestmark = pytest.mark.macaulay2


@pytest.fixture(autouse=True)
def little_factoring(monkeypatch):
    monkeypatch.setattr(search, "_FACTORING", 1)


def compare(oracle, case, given, **limits):
    """Each small, planted or reported prime has the right table, or is said to be unsettled."""
    found = exceptional_primes(given, **limits)
    primes = {0, *SMALL_PRIMES, *case.primes, *found.tables}
    tables = tables_by_res(oracle, case, sorted(primes - {*case.undefined}))
    without_table = [*case.undefined, *(p for p in tables if tables[p] is None)]
    assert all(found.unsettled % p == 0 and p not in found.tables for p in without_table)

    window = found.generic.window
    parts = {
        p: {cell: n for cell, n in table.items() if cell in window}
        for p, table in tables.items()
        if table is not None and (p == 0 or found.unsettled % p)
    }
    assert found.generic.entries == parts[0]
    expected = {p: part for p, part in parts.items() if part != parts[0]}
    assert {p: table.entries for p, table in found.tables.items()} == expected
    assert (found.status == "proved") == (found.unsettled == 1)
    return found, found.unsettled == math.prod(without_table)


def check(oracle, seed, **limits):
    module = planted(seed)
    found, _ = compare(oracle, module, module.given(random.Random(seed)), **limits)
    assert all(found.unsettled % p for p in SMALL_PRIMES)
    return found


def check_inputs(oracle, kind, seeds):
    """A refusal, or a list left open for want of effort, is no mismatch; but few may be so."""
    outcomes = Counter()
    for seed in seeds:
        generator = random.Random(f"{kind} {seed}")
        case = INPUTS[kind](generator)
        limits = {"length_limit": generator.randint(1, 3)} if seed % 3 == 2 else {}
        try:
            found, is_settled = compare(oracle, case, case.given(generator), **limits)
        except SVDComplexError:
            outcomes["refused"] += 1
        except AssertionError as error:
            raise AssertionError(f"{kind}, seed {seed}: {case}") from error
        else:
            outcomes["settled" if is_settled else "left open"] += 1
            outcomes["with primes"] += bool(found.tables)
    print(kind, dict(outcomes))
    assert outcomes["refused"] <= len(seeds) // 50, outcomes
    assert outcomes["left open"] <= len(seeds) // 5, outcomes
    assert outcomes["with primes"] >= len(seeds) // 3, outcomes


def test_inhomogeneous_columns_leave_no_needless_number_to_factor(oracle):
    """In their own order of the variables, their Groebner basis has a denominator of 900 bits."""
    generator = random.Random("inhomogeneous 71")
    case = INPUTS["inhomogeneous"](generator)
    limit = generator.randint(1, 3)
    _, is_settled = compare(oracle, case, case.given(generator), length_limit=limit)
    assert is_settled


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


@pytest.mark.parametrize("kind", INPUTS)
def test_the_primes_are_those_of_the_input(oracle, kind):
    check_inputs(oracle, kind, range(2))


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

    def with_it(given, presented, kept, first, *rest):
        return narrowed(
            given, presented, kept, replace(first, numbers={*first.numbers, hard}), *rest
        )

    hard = (2**521 - 1) * (2**607 - 1)
    narrowed = search._narrowed
    monkeypatch.setattr(search, "_narrowed", with_it)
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


@pytest.mark.slow
@pytest.mark.parametrize("kind", INPUTS)
@pytest.mark.parametrize("batch", range(6))
def test_many_inputs(oracle, kind, batch):
    check_inputs(oracle, kind, range(50 * batch, 50 * batch + 50))
