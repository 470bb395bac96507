"""Subquotients that are presented only modulo a prime, against Macaulay2's res over QQ.

The first prime is one at which the inputs were made to degenerate, so a false proof gives a wrong
table.
"""

import itertools
import json
import random
from collections import Counter
from dataclasses import replace

import pytest

from m2bridge.sources import Ring
from sage_svdcomplex import betti_table, load, save
from sage_svdcomplex.algebra import chosen_primes
from sage_svdcomplex.algebra.subquotient import Subquotient
from sage_svdcomplex.betti import subquotients
from sage_svdcomplex.runtime.effort import OverBudget
from sage_svdcomplex.strands.facts import Kind

pytestmark = pytest.mark.macaulay2

PLANTED = 101
GRADINGS = [[[1]] * 3, [[1]] * 3, [[1]] * 4, [[1], [1], [2]], [[1, 0], [1, 0], [0, 1], [0, 1]]]
WINDOWS = [{}, {}, {"length_limit": 0}, {"length_limit": 1}, {"degree_limit": 3}]

REDUNDANT = f"S = QQ[x,y,z]; ideal(x, y^2) / ideal(x*z + {PLANTED}*y^2)"
CONORMAL = """
setRandomSeed 1
S = QQ[a..f]
I = minors(2, matrix table(2, 4, (i, j) -> sum(gens S, v -> random(-9, 9) * v)))
I / I^2
"""


class Case:
    """A random subquotient. A column is a Counter from (row, exponents) to its coefficient."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.variables = rng.choice(GRADINGS)
        self.rows = [self.degree(rng.randrange(2)) for _ in range(rng.choice([1, 1, 2]))]
        self.planted_share = rng.choice([0, 0.3, 0.6])
        degrees = [self.above(rng.choice(self.rows), 1, 2) for _ in range(rng.randint(1, 3))]
        units = [Counter({(i, (0,) * len(self.variables)): 1}) for i in range(len(self.rows))]
        self.generators = [self.combination(units, self.rows, d) for d in degrees]
        # Relations inside the submodule can make a generator redundant over QQ alone.
        inside = self.generators, degrees
        self.relations = []
        for _ in range(rng.randrange(5)):
            columns, own = rng.choice([inside, inside, (units, self.rows)])
            degree = rng.choice([self.above(rng.choice(own), 1, 1), max(degrees)])
            self.relations.append(self.combination(columns, own, degree))

    def degree(self, count):
        chosen = self.rng.choices(self.variables, k=count)
        return [sum(d[k] for d in chosen) for k in range(len(self.variables[0]))]

    def above(self, degree, least, most):
        more = self.degree(self.rng.randint(least, most))
        return [a + b for a, b in zip(degree, more, strict=True)]

    def combination(self, columns, degrees, degree):
        total = Counter()
        for column, own in zip(columns, degrees, strict=True):
            scale = PLANTED if self.rng.random() < self.planted_share / 2 else 1
            for e in itertools.product(range(4), repeat=len(self.variables)):
                reached = [
                    own[k] + sum(n * d[k] for n, d in zip(e, self.variables, strict=True))
                    for k in range(len(own))
                ]
                if reached == degree and self.rng.random() < 0.7:
                    is_planted = self.rng.random() < self.planted_share
                    factor = scale * self.rng.choice([-2, -1, 1, 3]) * PLANTED**is_planted
                    for (row, f), c in column.items():
                        total[row, tuple(a + b for a, b in zip(e, f, strict=True))] += factor * c
        return total

    def source(self):
        columns = [
            [(row, e, c) for (row, e), c in column.items() if c]
            for column in self.generators + self.relations
        ]
        return Ring(self.variables).presentation(columns, self.rows, len(self.generators))

    def code(self, field):
        def matrix(columns):
            entries = [
                [
                    "+".join(["0_S", *(f"({c})*S_{list(e)}" for (r, e), c in f.items() if r == i)])
                    for f in [Counter(), *columns]
                ]
                for i in range(len(self.rows))
            ]
            return f"map(F, , {entries})"

        text = (
            f"S := {field}(monoid [Variables => {len(self.variables)}, "
            f"Degrees => {self.variables}]); F := S^(-{self.rows}); "
            f"subquotient({matrix(self.generators)}, {matrix(self.relations)})"
        )
        text = text.translate(str.maketrans("[]", "{}", "'"))
        return text.replace("monoid {", "monoid [").replace("}); F", "]); F")


def by_res(oracle, code):
    """The Betti numbers by multidegree."""
    table = f"betti res minimalPresentation (() -> ({code}))()"
    text = oracle.evaluate(f"apply(pairs {table}, (k, n) -> {{k#0, k#1, n}})")
    return {(i, tuple(d)): n for i, d, n in json.loads(text.translate(str.maketrans("{}", "[]")))}


def kinds(table):
    return {fact.kind for fact in table.evidence.facts}


@pytest.fixture
def planted_prime_first(monkeypatch):
    def draws(module):
        usual = list(chosen_primes.draws(module))
        return [replace(usual[0], given=(PLANTED,)), *usual]

    monkeypatch.setattr(subquotients, "draws", draws)
    monkeypatch.setattr(subquotients, "_looks_short", lambda matrix, p: False)


def compare(oracle, seeds):
    """How often each kind of case and of fact was met."""
    met = Counter()
    for seed in seeds:
        case = Case(seed)
        expected = by_res(oracle, case.code("QQ"))
        there = by_res(oracle, case.code(f"(ZZ/{PLANTED})"))
        options = case.rng.choice(WINDOWS)
        table = betti_table(case.source(), certify=seed % 3 == 0, **options)
        inside = {(i, d): n for (i, d), n in expected.items() if (i, sum(d)) in table.window}
        assert (table.multigraded, table.status) == (inside, "proved"), seed
        met.update(kinds(table))
        met["unlucky"] += there != expected
    return met


def test_an_unlucky_prime_proves_nothing_false(oracle, planted_prime_first):
    met = compare(oracle, range(20))
    assert met["unlucky"] >= 4
    assert met[Kind.SUBQUOTIENT_LIFTS] >= 4


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
def test_many_subquotients(oracle, planted_prime_first, batch):
    met = compare(oracle, range(125 * batch, 125 * batch + 125))
    assert met["unlucky"] >= 30 and met[Kind.SUBQUOTIENT_LIFTS] >= 40


def test_a_flat_prime_at_which_a_generator_is_not_redundant(planted_prime_first):
    """Both cokernels keep their tables. Only the map between them loses rank."""
    table = betti_table(REDUNDANT)
    assert (table.entries, table.status) == ({(0, 1): 1, (1, 3): 1}, "proved")


def test_two_primes_stand_in_where_no_proof_is_in_reach(monkeypatch, planted_prime_first):
    monkeypatch.setattr(Subquotient, "presented_within", lambda *_: OverBudget("too dear"))
    monkeypatch.setattr(subquotients, "_proof", lambda *_: None)
    table = betti_table(REDUNDANT)
    assert (table.entries, table.status) == ({(0, 1): 1, (1, 3): 1}, "checked")
    assert betti_table(REDUNDANT, certify=True).status == "proved"


def test_a_program_is_not_presented_over_qq(oracle):
    table = betti_table(CONORMAL)
    lines = "; ".join(CONORMAL.strip().replace("QQ", "(ZZ/32003)").splitlines())
    assert table.multigraded == by_res(oracle, lines)
    assert table.status == "proved" and Kind.LONG_EXACT_SEQUENCE in kinds(table)


@pytest.mark.parametrize("seed", [3, 4])
def test_a_saved_table_has_its_subquotient(oracle, tmp_path, seed):
    table = betti_table(Case(seed).source())
    save(table, tmp_path / "table.json")
    save(load(tmp_path / "table.json"), tmp_path / "table.m2")
    oracle.evaluate(f'load "{tmp_path / "table.m2"}"; checkSaved()')
    assert oracle.evaluate("savedModule.?generators") == "true"


def test_a_checkpoint_takes_the_presentation(tmp_path):
    source = Case(4).source()
    assert betti_table(source, checkpoint=tmp_path) == betti_table(source)
    assert any(tmp_path.iterdir())
