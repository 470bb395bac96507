"""The proof by the linear part, against Macaulay2's `res` at primes that are made to be unlucky."""

import contextlib
import itertools
import json
import random
from collections import Counter

import numpy as np
import pytest
from helpers import INPUTS, backend_of, betti_by_res, plain
from paths import no_basis_over_qq, watched

from m2bridge import GradedModule, cokernel
from sage_svdcomplex import betti_table
from sage_svdcomplex.algebra.bases import Bases
from sage_svdcomplex.arithmetic import primes
from sage_svdcomplex.betti import exact
from sage_svdcomplex.betti.proofs import cancellations, ranks, suppositions
from sage_svdcomplex.betti.schreyer.by_kernel import KernelResolution
from sage_svdcomplex.betti.schreyer.linear_part import linear_part
from sage_svdcomplex.runtime import estimates
from sage_svdcomplex.runtime.effort import Budget, Unable, Unlucky
from sage_svdcomplex.strands.facts import Fact, Kind

pytestmark = pytest.mark.macaulay2

P = 101

RINGS = [
    ([[1]] * 4, [[2], [2], [2], [2], [2], [3]]),
    ([[1]] * 3, [[1], [1], [2], [2], [2]]),
    ([[1], [1], [2], [2]], [[3], [4], [4], [4], [5]]),
    ([[1, 0], [1, 0], [1, 0], [0, 1], [0, 1]], [[1, 1], [1, 1], [1, 2], [1, 2], [2, 1]]),
]


def listed(numbers):
    return str(numbers).replace("[", "{").replace("]", "}")


def degenerating(oracle, seed):
    """The table of a module, and a form of it that is flat at P and is an initial module there.

    Its relations are a Groebner basis for some weights, with each variable times P to its weight.
    So the constants that cancel over QQ have many different powers of P.
    """
    generator = random.Random(seed)
    degrees, forms = RINGS[seed % len(RINGS)]
    weights = [generator.choice([0, 0, 1, 2]) for _ in degrees]
    rows = 2 if len(degrees) == 3 else 1
    terms = generator.choice([2, 4 - rows])
    code = f"""
        T = QQ[Variables => {len(degrees)}, Degrees => {listed(degrees)}];
        picks = {listed([generator.randrange(10**6) for _ in range(99)])};
        k = -1; pick = L -> (k = k + 1; L#(picks#k % #L));
        form = u -> sum({terms}, j -> pick {{1, -1, 3}} * pick first entries basis(u, T));
        M = cokernel map(T^{rows}, , apply({rows}, j -> apply({listed(forms)}, form)))"""
    table = betti_by_res(oracle, code)
    text = oracle.evaluate(f"""
        S = newRing(T, MonomialOrder => {{Weights => {listed(weights)}}});
        apply(entries transpose gens gb sub(presentation M, vars S), v ->
            flatten apply(#v, j -> apply(listForm v#j, (e, c) -> {{j, e, lift(c, ZZ)}})))""")
    columns = []
    for column in json.loads(text.replace("{", "[").replace("}", "]")):
        heaviest = max(np.dot(e, weights) for _, e, _ in column)
        columns.append([(j, e, c * P ** int(heaviest - np.dot(e, weights))) for j, e, c in column])
    return table, cokernel(columns, [sum(d) for d in degrees], [0] * rows)


def cancelled(first, true):
    """By map, how many pairs of generators cancel between a first table and the true one."""
    pairs = Counter()
    for i, d in sorted(first):
        pairs[i + 1, d] = first[i, d] - true.get((i, d), 0) - pairs[i, d]
    return +pairs


def draw_first(monkeypatch, p):
    draw = primes.random_prime
    monkeypatch.setattr(
        primes, "random_prime", lambda bits: p if bits == primes.FIRST_BITS else draw(bits)
    )


def compare_corners(oracle, monkeypatch, seeds):
    """The first map that cancels anything must be a corner. Gives a count of each kind of case.

    The corners are sought before any proof, since a basis over QQ would mostly reject the prime.
    """
    monkeypatch.setattr(ranks, "has_short_coefficients", lambda bases: False)
    monkeypatch.setattr(Bases, "relations", lambda bases: bases.module.presentation)
    draw_first(monkeypatch, P)
    prove = exact.prove
    seen = []

    def noting(bases, job, plan, planner, allowance):
        if planner.open():
            first = Counter({job.cell(place): n for place, n in planner.counts().items()})
            corners = cancellations.corners_of(bases, job, planner, 10)
            seen.append((first, planner.unproved()[1], corners))
            if pairs := cancelled(first, true):
                assert min(pairs) in corners, seed
                with contextlib.suppress(Unlucky):
                    assert cancellations.prove_corners(bases, corners, allowance), seed
        return prove(bases, job, plan, planner, allowance)

    monkeypatch.setattr(exact, "prove", noting)
    kinds = Counter()
    for seed in seeds:
        true, module = degenerating(oracle, seed)
        seen.clear()
        assert betti_table(module, ["schreyer", "koszul"][seed // 4 % 2]).entries == true, seed
        for first, open_maps, corners in seen:
            kinds["unlucky" if cancelled(first, true) else "lucky"] += 1
            kinds["settled"] += len(open_maps) - len(corners)
    return kinds


def test_the_first_cancellation_is_at_a_corner(oracle, monkeypatch):
    kinds = compare_corners(oracle, monkeypatch, range(10, 16))
    assert min(kinds["unlucky"], kinds["lucky"], kinds["settled"]) >= 1, kinds


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
def test_many_cancellations_are_at_corners(oracle, monkeypatch, batch):
    kinds = compare_corners(oracle, monkeypatch, range(100 + 40 * batch, 140 + 40 * batch))
    assert min(kinds["unlucky"], kinds["lucky"], kinds["settled"]) >= 5, kinds


def test_the_equations_of_several_maps_have_the_true_constants_as_a_solution(monkeypatch):
    """Modulo 101 these quadrics need a cubic. There are twice as many equations as unknowns."""
    unit = np.eye(5, dtype=int)
    products = [[(0, a + b, 1)] for a, b in itertools.combinations(unit, 2)]
    squares = [[(0, 2 * a, 1), (0, 2 * unit[4], -101)] for a in unit[:4]]
    module = cokernel([*products, *squares, [(0, 3 * unit[4], 1)]], [1] * 5)
    draw_first(monkeypatch, 101)
    systems = watched(monkeypatch, cancellations, "_equations")
    prove = exact.prove

    def checking(bases, job, plan, planner, allowance):
        if bases.prime(0) == 101:
            assert cancellations.corners_of(bases, job, planner, 10) == [(2, 3)]
        return prove(bases, job, plan, planner, allowance)

    monkeypatch.setattr(exact, "prove", checking)
    assert betti_table(module, "schreyer").totals == [1, 14, 35, 35, 14, 1]
    assert all(systems.values())


CANCELLING = {
    1: "cokernel map(S^{0, -1}, , {{x, y^2, z^2}, {101, y, x}})",
    2: "ideal(x*y - 101*z^2, x*z, z^3)",
}


@pytest.mark.parametrize("corner", CANCELLING)
def test_the_presentation_shows_a_cancellation_in_the_first_maps(oracle, monkeypatch, corner):
    """The prime 101 is flat for these, and no Groebner basis over QQ is there to reject it."""
    code = f"S = QQ[x,y,z]; {CANCELLING[corner]}"
    monkeypatch.setattr(ranks, "has_short_coefficients", lambda bases: False)
    no_basis_over_qq(monkeypatch)
    draw_first(monkeypatch, 101)
    proof = {1: "_keeps_the_generators", 2: "_keeps_the_relations"}[corner]
    calls = watched(monkeypatch, cancellations, proof)
    assert betti_table(code, "schreyer").entries == betti_by_res(oracle, code)
    assert all(calls.values())


def test_the_linear_part_is_not_asked_once_a_block_has_cancelled(monkeypatch):
    """Exact arithmetic closes the first open map at a higher rank, and then gives up."""
    draw_first(monkeypatch, 101)
    monkeypatch.setattr(ranks, "has_short_coefficients", lambda bases: True)

    def only_the_first_map(bases, job, plan, planner, allowance):
        assert bases.prime(0) == 101
        bounds = planner.strands.ledgers[3].maps[2]
        bounds.lower = bounds.upper.copy()
        return Unable("the rest is too dear")

    monkeypatch.setattr(ranks, "_by_exact_ranks", only_the_first_map)
    asked = watched(monkeypatch, ranks, "corners_of", lambda bases, *_: bases.prime(0) == 101)
    flat = Fact(Kind.FLAT_BY_COUNTING, prime=101)
    monkeypatch.setattr(suppositions, "prove_flatness", lambda *_, **__: flat)
    code = "QQ[x,y,z]; ideal(x^2 - 101*z^2, x*y, y^2 - 101*z^2, x*z, y*z, z^3)"
    assert betti_table(code, "schreyer").totals == [1, 5, 5, 1]
    assert not any(asked.values())


def test_a_rank_that_was_left_too_low_is_not_proved(monkeypatch):
    """A Krylov method may do that. The Betti numbers are then too high, even modulo the prime."""
    monkeypatch.setattr(ranks, "has_short_coefficients", lambda bases: False)
    prove = exact.prove

    def lowering_ranks(bases, job, plan, planner, allowance):
        for ledger in planner.strands.ledgers.values():
            ledger.exact_at.clear()
            for bounds in ledger.maps.values():
                bounds.lower = np.maximum(bounds.lower - 1, 0)
        planner.possible = set(planner.strands.support)
        assert isinstance(cancellations.corners_of(bases, job, planner, 1), Unable)
        return prove(bases, job, plan, planner, allowance)

    monkeypatch.setattr(exact, "prove", lowering_ranks)
    code = "QQ[x,y,z]; ideal(x^2 - z^2, x*y - z^2, y^2 - 31*z^2, x*z, y*z)"
    assert betti_table(code, "schreyer").totals == [1, 5, 5, 1]


def test_the_linear_part_below_all_relations_and_past_the_last_map():
    module = GradedModule("S = QQ[x,y,z]; cokernel map(S^{-1,0}, , {{x + 2*y}, {y*z + 3*x^2}})")
    bases = Bases(plain(module), backend_of(module), None)
    generators = linear_part(bases, {(0, 1): {(1,)}}, Budget(1))
    assert len(generators.keys((0, 1))) == 1
    assert isinstance(linear_part(bases, {(1, 2): {(2,)}, (2, 3): {(3,)}}, Budget(1)), Unable)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bigraded_forms", "multiview"])
def test_long_coefficients_are_proved_with_no_resolution_over_qq(monkeypatch, name):
    """The first needs each open map alone, and the second the equations of all three together."""
    monkeypatch.setattr(KernelResolution, "proved", None)
    folder = INPUTS / "research"
    expected = json.loads((folder / "expected.json").read_text())[name]["betti"]
    table = betti_table(folder / f"{name}.m2")
    assert (table.entries, table.status) == ({(i, d): n for i, d, n in expected}, "proved")
    assert table.evidence.facts[-1].kind is Kind.LINEAR_PART_ALLOWS_NO_CANCELLING


def test_a_hopeless_lift_is_foreseen(monkeypatch, oracle):
    """No lift is begun, and the second prime resolves only up to the corner."""
    monkeypatch.setattr(estimates, "LIFTED_TERM", 1e-3)
    monkeypatch.setattr(ranks, "_KOSZUL_SHARE", 0)
    lifts = watched(monkeypatch, KernelResolution, "_lifted_whole")
    asked = []
    modulo = KernelResolution.modulo
    monkeypatch.setattr(KernelResolution, "modulo", lambda *a: asked.append(a[1:3]) or modulo(*a))
    form = "d -> sum(first entries basis(d, S), m -> (k = (k^2 + 7) % 1009; (k % 19 - 9) * m))"
    code = f"S = QQ[a..f]; k = 1; F = {form};"
    code += "cokernel matrix table(2, 9, (i, j) -> F(if j < 5 then 1 else 2))"
    table = betti_table(code, "schreyer")
    assert table.entries == betti_by_res(oracle, code.replace("QQ", "ZZ/32003"))
    assert table.status == "checked"
    assert not any(lifts.values())
    assert [tops for number, tops in asked if number] == [{3: 4}]
