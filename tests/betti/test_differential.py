"""Seeded random modules on every route and path, whole and in part, against Macaulay2's `res`."""

import json
import math
import random

import pytest
from helpers import betti_by_res, plain, slow
from paths import PATHS, no_basis_over_qq, unlucky_primes, usual
from random_modules import LARGE_FIELDS, random_module
from random_rings import EDGE_KINDS, MINIMAL_TABLE
from windows import part_asked_for

from m2bridge import GradedModule, Macaulay2TimeoutError
from m2bridge.handle import prime_bound
from sage_svdcomplex import UndecidedRankError, betti_table
from sage_svdcomplex.algebra.chosen_primes import Primes
from sage_svdcomplex.arithmetic.primes import FIRST_BITS
from sage_svdcomplex.betti import exact
from sage_svdcomplex.betti.monomial.route import is_monomial

pytestmark = pytest.mark.macaulay2

STATUSES = {"auto": ["proved", "checked"], "exact": ["proved"], "svd": ["numerical"]}


def random_window(generator, table):
    i, d = generator.choice(sorted(table) or [(0, 0)])
    i, d = i + generator.choice([0, 0, 1]), d + generator.choice([0, 0, 1, -1])
    limits = {"entry": (i, d), "row": d - i, "length_limit": i, "degree_limit": d}
    return {
        name: limits[name] for name in generator.sample(list(limits), generator.choice([1, 1, 2]))
    }


def compare_with_res(oracle, seeds, large_field=None):
    """Floating point may leave a rank undecided, but only on one module in four.

    That is the share of the kinds with huge and with nearly degenerate coefficients.
    """
    undecided = set()
    for seed in seeds:
        code, generator = random_module(seed, large_field), random.Random(seed)
        # The table does not depend on the order, and in Lex `res` can take minutes over QQ.
        whole = betti_by_res(oracle, code.replace(", MonomialOrder => Lex", ""))
        module = GradedModule(code)
        methods = [
            "auto",
            "koszul",
            "schreyer",
            *["monomial"] * is_monomial(plain(module).presentation),
        ]
        # A part comes first, while the whole Groebner basis is not yet known.
        for options in random_window(generator, whole), {}:
            for method in methods:
                has_svd = not module.characteristic and method != "monomial"
                ranks = generator.choice(
                    ["auto", "auto", "auto", "exact", "svd" if has_svd else "auto"]
                )
                has_engine = method in ("auto", "schreyer")
                engine = generator.choice(["auto", "macaulay2" if has_engine else "auto"])
                try:
                    table = betti_table(module, method, ranks, engine=engine, **options)
                except UndecidedRankError:
                    if ranks != "svd":
                        raise
                    undecided.add(seed)
                    continue
                expected = part_asked_for(whole, options)
                assert table.entries == expected, (seed, method, ranks, engine, options, code)
                assert table.status in STATUSES[ranks]
    assert len(undecided) <= math.ceil(len(seeds) / 4), undecided


@pytest.mark.parametrize("method", ["koszul", "schreyer"])
def test_floating_point_decides_ordinary_modules(oracle, method):
    codes = (random_module(seed) for seed in range(400, 500) if seed % 8 in (1, 2, 3, 4, 7))
    over_qq = [code.replace(", MonomialOrder => Lex", "") for code in codes if "QQ" in code]
    assert len(over_qq) >= 8
    for code in over_qq[:8]:
        assert betti_table(code, method, "svd").entries == betti_by_res(oracle, code), code


UNLUCKY_AT_2_3_AND_5 = {
    "the Hilbert function": "QQ[x,y,z,w]; ideal(x*y, x*z, x*y + 30*x*w + 60*y*z)",
    "a rank": "QQ[x,y,z]; ideal(x^2 - z^2, x*y - z^2, y^2 - 31*z^2, x*z, y*z)",
    "a regular sequence": "QQ[x,y,z]; ideal(x^2 + 30*y^2, x*y + 30*z^2)",
}


@pytest.mark.parametrize("spoilt", UNLUCKY_AT_2_3_AND_5)
@pytest.mark.parametrize("certify", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"method": "koszul"}, {"method": "schreyer"}, {"engine": "macaulay2"}], ids=str
)
def test_an_unlucky_prime_on_every_route(oracle, monkeypatch, spoilt, certify, options):
    """The prime must show itself: by a first table that is wrong, or by being drawn again."""
    code = UNLUCKY_AT_2_3_AND_5[spoilt]
    expected = betti_by_res(oracle, code)
    forced = unlucky_primes(monkeypatch)
    mishaps = []
    prove = exact.prove
    drawn_again = Primes.drawn_again

    def noting_a_wrong_table(bases, job, plan, planner, allowance):
        if {job.cell(place): n for place, n in planner.counts().items()} != expected:
            mishaps.append("a wrong table")
        return prove(bases, job, plan, planner, allowance)

    monkeypatch.setattr(exact, "prove", noting_a_wrong_table)
    monkeypatch.setattr(Primes, "drawn_again", lambda p: mishaps.append("again") or drawn_again(p))
    table = betti_table(code, certify=certify, **options)
    assert (table.entries, table.status) == (expected, "proved")
    # The engine of Macaulay2 1.21 takes only short primes, and draws its own.
    if "engine" not in options or prime_bound(oracle) >= 1 << FIRST_BITS:
        assert mishaps and all(forced.values())


NOT_BY_CHANCE = [
    "QQ[x,y,z]; ideal(x^2 - z^2, x*y - z^2, y^2 - 31*z^2, x*z, y*z)",
    "S = QQ[a..f]; minors(2, matrix {{a,b,c}, {d,e,f}})",
    "QQ[a..d]; ideal(a*b, b*c, c*d, d*a)",
]
"""An open block, a symmetry and monomials: a few random modules may have none of these."""


def check_that_it_ran(oracle, forced):
    """Each forced step must have run, and given the right table."""
    for code in NOT_BY_CHANCE:
        for method in "auto", "koszul", "schreyer":
            if not all(forced.values()):
                assert betti_table(code, method).entries == betti_by_res(oracle, code)
    assert [step for step, calls in forced.items() if not calls] == []


@pytest.mark.parametrize(("start", "path"), list(enumerate([usual, *PATHS])))
@pytest.mark.parametrize("seeds", [range(5), *slow(range(5, 13))])
def test_random_modules(oracle, monkeypatch, start, path, seeds):
    forced = path(monkeypatch)
    compare_with_res(oracle, [8 * start + seed for seed in seeds])
    check_that_it_ran(oracle, forced)


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(200))
def test_many_random_modules(oracle, monkeypatch, batch):
    forced = PATHS[batch % len(PATHS)](monkeypatch)
    compare_with_res(oracle, range(10_000 + 50 * batch, 10_050 + 50 * batch))
    check_that_it_ran(oracle, forced)


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(100))
def test_unlucky_primes_on_many_modules(oracle, monkeypatch, batch):
    forced = unlucky_primes(monkeypatch)
    for seed in range(50_000 + 50 * batch, 50_050 + 50 * batch):
        code = random_module(seed)
        expected = betti_by_res(oracle, code.replace(", MonomialOrder => Lex", ""))
        module = GradedModule(code)
        for method in "auto", "koszul", "schreyer":
            assert betti_table(module, method).entries == expected, (seed, method, code)
    assert all(forced.values())


@pytest.mark.parametrize(("start", "field"), list(enumerate(["QQ", "QQ", *LARGE_FIELDS])))
@pytest.mark.parametrize("seed", [3000, pytest.param(3001, marks=pytest.mark.slow)])
def test_fields_and_coefficients_near_machine_limits(oracle, start, field, seed):
    compare_with_res(oracle, [seed + 3 * start], field)


def compare_edge_cases(oracle, seeds):
    """Now and then `res` itself does not finish, and that module is left out."""
    left_out = []
    for seed in seeds:
        case = EDGE_KINDS[seed % len(EDGE_KINDS)](seed)
        limit = "null" if case.length_limit is None else case.length_limit
        tally = f"({MINIMAL_TABLE})(({case.reference}), {limit})"
        try:
            text = oracle.evaluate(
                f"apply(pairs {tally}, (key, n) -> {{key#0, key#1, n}})", timeout=30
            )
        except Macaulay2TimeoutError:
            left_out.append(seed)
            continue
        listed = json.loads(text.replace("{", "[").replace("}", "]"))
        certify = random.Random(seed).random() < 0.25
        table = betti_table(
            case.code, degrees=case.degrees, length_limit=case.length_limit, certify=certify
        )
        assert table.multigraded == {(i, tuple(d)): n for i, d, n in listed}, (seed, case)
        assert table.status in STATUSES["exact" if certify else "auto"]
    assert len(left_out) <= len(seeds) // 25, left_out


def test_new_gradings_mixed_parity_and_parameters(oracle):
    compare_edge_cases(oracle, range(24))


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(42))
def test_many_new_gradings_mixed_parity_and_parameters(oracle, batch):
    compare_edge_cases(oracle, range(1000 + 50 * batch, 1050 + 50 * batch))


def test_a_window_below_all_generators(monkeypatch):
    """The basis stops short of the relation, so nothing may be asked about its degree."""
    no_basis_over_qq(monkeypatch)
    for field in "QQ", "ZZ/101":
        module = f"S = {field}[x,y]; cokernel map(S^{{-1,-1}}, , {{{{1}}, {{1_S}}}})"
        assert betti_table(module, "koszul", row=-2).entries == {}
