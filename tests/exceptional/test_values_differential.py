"""Seeded families with planted values, against Macaulay2's own res at each value."""

import itertools

import pytest
from planted_values import irreducibles, is_irreducible, planted

from sage_svdcomplex import exceptional_values, kernels

pytestmark = pytest.mark.macaulay2

FIELDS = 0, 0, 2, 0, 3, 0, 7
"""Their count is prime to the periods of the degree and of the kind of module."""

TOO_LONG = {31, 90, 124, 136, 147, 158, 169, 177, 199, 235}
"""These modules with two generators are not checked. Each takes from ten seconds to minutes, and
some have an exceptional polynomial of a degree over 100."""


def check(oracle, seed, p, **limits):
    """Whether the planted value changes the table. Modulo p every value of GF(p) is tried too."""
    family = planted(seed, p)
    found = exceptional_values(family.code(), **limits)
    assert found.unsettled == (1,)

    def part(f):
        table = family.table_at(oracle, f)
        return {cell: n for cell, n in table.items() if cell in found.generic.window}

    if p:
        tried = irreducibles(p, {2: 4, 3: 2}.get(p, 1))
        far = ((*f[::-1], 1) for f in itertools.product(range(p), repeat=17 if p < 5 else 7))
        general = next(f for f in far if is_irreducible(f, p))
    else:
        tried = [(-1, 1), (0, 1), (1, 1)]
        general = -123457, 1
    generic = part(general)
    assert found.generic.entries == generic
    tables = {f: part(f) for f in {family.polynomial, *tried, *found.tables}}
    expected = {f: table for f, table in tables.items() if table != generic}
    assert {f: table.entries for f, table in found.tables.items()} == expected
    return family.polynomial in expected


def test_planted_values(oracle):
    assert sum(check(oracle, seed, FIELDS[seed % 7]) for seed in (10, 13, 16, 24)) == 4


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(6))
def test_many_planted_values(oracle, batch):
    seeds = sorted(set(range(310)) - TOO_LONG)[50 * batch : 50 * batch + 50]
    assert sum(check(oracle, seed, FIELDS[seed % 7]) for seed in seeds) >= 15


@pytest.mark.slow
@pytest.mark.parametrize(
    "limits", [{"length_limit": 1}, {"degree_limit": 3}, {"row": 1}, {"entry": (2, 4)}]
)
def test_parts_of_tables(oracle, limits):
    assert sum(check(oracle, seed, FIELDS[seed % 7], **limits) for seed in range(300, 310)) >= 1


@pytest.mark.slow
def test_without_the_kernels(oracle, monkeypatch):
    monkeypatch.setenv(kernels.VARIABLE, "none")
    assert not kernels.available()
    assert all(check(oracle, seed, FIELDS[seed % 7]) for seed in (10, 16, 24))
