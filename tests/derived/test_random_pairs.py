"""Random modules against Macaulay2's Ext, Tor and HH; and the identities that all tables obey."""

import functools
import itertools
import json
import random
from collections import Counter

import pytest

from sage_svdcomplex import cohomology_table, ext_table, tor_table
from sage_svdcomplex.derived import fibres

pytestmark = pytest.mark.macaulay2

FIELDS = ["QQ", "ZZ/2", "QQ", "ZZ/101"]
TWISTS = range(-5, 5)

ORACLE = """
asModule = X -> if instance(X, Ideal) then comodule X else X;
seriesOf = H -> apply(listForm poincare H, (e, c) -> {first e, c});
tableOf = (count, f) -> toString apply(count, i -> seriesOf f i);
"""


def listed(items):
    return "{" + ", ".join(map(str, items)) + "}"


def form(rng, weights, degree):
    exponents = itertools.product(range(max(degree, 0) + 1), repeat=len(weights))
    monomials = [e for e in exponents if sum(map(int.__mul__, e, weights)) == degree]
    chosen = rng.sample(monomials, min(len(monomials), rng.choice([1, 1, 2, 2, 3])))
    return " + ".join(
        ["0_S", *(f"({rng.choice([1, -1, 2, 3, -5])})*S_{listed(e)}" for e in chosen)]
    )


def module(rng, weights):
    """Ideals, cokernels, submodules, subquotients; of finite length, free or zero."""
    kinds = ["ideal", "cokernel", "submodule", "finite", "union"] * 4
    kind = rng.choice([*kinds, "subquotient", "subquotient", "free", "zero"])
    rows = [rng.randint(-2, 1) for _ in range(rng.randint(1, 3))]
    free = f"S^(-{listed(rows)})"

    def ideal(count):
        return f"ideal({', '.join(form(rng, weights, rng.randint(1, 3)) for _ in range(count))})"

    def matrix(count):
        columns = [max(rows) + rng.randint(0, 2) for _ in range(count)]
        entries = listed(listed(form(rng, weights, e - d) for e in columns) for d in rows)
        return f"map({free}, S^(-{listed(columns)}), {entries})"

    count = rng.randint(1, 4)
    return {
        "ideal": ideal(count),
        "union": f"intersect({ideal(2)}, {ideal(min(count, 3))})",
        "cokernel": f"cokernel {matrix(count)}",
        "submodule": f"image {matrix(count)}",
        "subquotient": f"subquotient({matrix(2)}, {matrix(2)})",
        "finite": f"(cokernel {matrix(count)}) ** comodule ideal apply(gens S, x -> x^2)",
        "free": free,
        "zero": rng.choice(["S^0", "ideal 1_S", f"cokernel id_({free})"]),
    }[kind]


def by_macaulay2(oracle, ring, weights, count, formula, degrees=TWISTS):
    """The nonzero dimensions of the modules ``formula`` for i below a count."""
    text = oracle.evaluate(f"{ring} tableOf({count}, i -> {formula})")
    table = {}
    for i, numerator in enumerate(json.loads(text.replace("{", "[").replace("}", "]"))):
        series = Counter(dict(numerator))
        for w, d in itertools.product(weights, range(min(series, default=0), max(degrees) + 1)):
            series[d] += series[d - w]
        table |= {(i, d): series[d] for d in degrees if series[d]}
    return table


def compare(oracle, monkeypatch, seed):
    """Check one table, and return its status. Three seeds take five modules."""
    rng = random.Random(seed)
    n = rng.choice([1, 2, 3, 3, 3, 4, 4])
    weights = [rng.choice([1, 1, 2, 3]) if seed % 5 < 2 else 1 for _ in range(n)]
    ring = f"S = {FIELDS[seed % 4]}[x_1..x_{n}, Degrees => {listed(weights)}];"
    M = module(rng, weights)
    N = M if rng.random() < 0.15 else module(rng, weights)
    known = functools.partial(
        by_macaulay2, oracle, f"{ring} M = asModule({M}); N = asModule({N});", weights
    )
    # Half of the cases take their ranks from Hilbert series, and half from matrices.
    monkeypatch.setattr(fibres, "_NEGLIGIBLE_EFFORT", rng.choice([-1, 1e9]))
    monkeypatch.setattr(fibres, "_SERIES_SHARE", 1e9)
    certify = rng.random() < 0.3

    if seed % 3:
        function, formula = (
            (ext_table, "Ext^i(M, N)") if seed % 3 == 1 else (tor_table, "Tor_i(M, N)")
        )
        limit = rng.choice([None, None, 0, 1, 2])
        twists = rng.choice([TWISTS, TWISTS, range(-3, 0), range(1, 2)])
        found = function(f"{ring} ({M}, {N})", None, twists, limit, certify=certify)
        expected = known(1 + (n if limit is None else limit), formula, twists)
    elif max(weights) == 1 and n > 1:
        found = cohomology_table(f"{ring} {M}", TWISTS, certify=certify)
        expected = known(n, f"HH^i((sheaf M)(>= {TWISTS[0]}))")
    else:
        found = cohomology_table(f"{ring} {M}", TWISTS, local=True, certify=certify)
        dual = known(n + 1, f"Ext^({n} - i)(M, S^{{{-sum(weights)}}})", [-d for d in TWISTS])
        expected = {(i, -d): count for (i, d), count in dual.items()}
    assert found.entries == expected, seed
    assert found.status == "proved" or not certify, seed
    return found.status


@pytest.mark.parametrize(
    "seeds",
    [
        range(12),
        *(pytest.param(range(k, k + 60), marks=pytest.mark.slow) for k in range(12, 672, 60)),
    ],
    ids=lambda seeds: f"from{seeds.start}",
)
def test_random_modules(oracle, monkeypatch, seeds):
    oracle.evaluate(ORACLE)
    statuses = Counter(compare(oracle, monkeypatch, seed) for seed in seeds)
    print(statuses)
    assert statuses["proved"] >= 0.9 * len(seeds)


@pytest.mark.parametrize("seed", range(4))
def test_the_euler_characteristic_is_the_hilbert_polynomial(oracle, seed):
    rng = random.Random(seed)
    program = f"S = {FIELDS[seed]}[x_1..x_4]; {module(rng, [1] * 4)}"
    twists = range(-(10**6), 10**6 + 1, 250_000) if seed % 2 else TWISTS
    H = cohomology_table(program, twists)
    oracle.evaluate(f"{ORACLE} P = hilbertPolynomial asModule({program});")
    for d in twists:
        assert sum((-1) ** i * H[i, d] for i in range(4)) == int(oracle.evaluate(f"P({d})"))


@pytest.mark.parametrize("seed", range(3))
def test_serre_duality_for_bundles(seed):
    """On P^2, h^i(E(d)) = h^(2-i)(E^*(-d-3)). E is the cokernel of a map with no zero."""
    rng = random.Random(seed)
    forms = [f"x_{j}^{rng.randint(1, 3)}" for j in (1, 2, 3)] + [form(rng, [1, 1, 1], 2)]
    E = f"S = {FIELDS[seed]}[x_1..x_3]; E = cokernel transpose matrix {listed([listed(forms)])};"
    H = cohomology_table(f"{E} E", range(-9, 7))
    dual = cohomology_table(f"{E} dual E", range(-9, 7))
    assert {(2 - i, -d - 3): n for (i, d), n in H.entries.items()} == dual.entries
    assert {i for i, _ in H.entries} == {0, 1, 2}
