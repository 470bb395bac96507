"""Linear syzygies and their schemes, against the maps of Macaulay2's resolution."""

import itertools
import json
import pickle
import random
from fractions import Fraction

import pytest
from helpers import DATA, slow

from m2bridge import k3_surface, veronese
from sage_svdcomplex import (
    InputError,
    TooLargeError,
    betti_table,
    linear_syzygies,
    load,
    minimal_resolution,
    points,
    save,
    to_macaulay2,
)
from sage_svdcomplex.resolutions.linear import rational

pytestmark = pytest.mark.macaulay2

# The number of linear syzygies, their scheme, and the rank of the first: from the maps of `res`.
BY_RES = """byRes = (I, i) -> (
    S := ring I;
    F := res(ideal mingens I, LengthLimit => i);
    linear := k -> positions(degrees F_k, d -> d#0 == k + 1);
    span := (id_(F_i))_(linear i);
    if numcols span == 0 then return (0, ideal 0_S, 0);
    first := (F.dd_i * span)_{0};
    for k in reverse toList(2 .. i) do span = mingens image map(F_(k - 1), ,
        fold((a, b) -> a | b, apply(gens S, x -> map(F_(k - 1), , diff(x, F.dd_k * span)))));
    (#linear i, ideal(F.dd_1 * span), numgens trim ideal first));"""


def is_ideal(oracle, source, expected):
    """Whether a source is the ideal that an expression gives, in the ring S."""
    oracle.evaluate(f"ours = {to_macaulay2(source)};")
    return oracle.evaluate(f"(map(S, ring ours, gens S)) ours == {expected}") == "true"


def random_ideal(seed):
    """Sums of minors, products and sparse or dense forms, at times in other coordinates."""
    generator = random.Random(seed)
    n = generator.randint(3, 6)
    field = generator.choice(["QQ", "QQ", "ZZ/2", "ZZ/3", "ZZ/10007", "ZZ/(2^31-1)", "ZZ/(2^61-1)"])
    terms = generator.choice([1, 1, 2, n])

    def form():
        chosen = generator.sample(range(n), generator.randint(1, terms))
        return "(" + "+".join(f"({generator.choice([1, 1, -1, 5, 7])})*S_{j}" for j in chosen) + ")"

    def row(width):
        return "{" + ",".join(form() for _ in range(width)) + "}"

    width = generator.randint(2, 4)
    parts = [
        f"minors(2, matrix {{{row(width)}, {row(width)}}})",
        f"ideal {row(2)} * ideal {row(generator.randint(1, 3))}",
        f"ideal({form()}*{form()} + {form()}*{form()}, {form()}^3)",
        f"ideal({form()}^2)",
    ]
    return f"S = {field}[vars(0..{n - 1})]; " + " + ".join(
        generator.sample(parts, generator.randint(1, 3))
    )


def compare(oracle, seeds):
    oracle.evaluate(BY_RES)
    nonzero = 0
    for seed in seeds:
        code = random_ideal(seed)
        oracle.evaluate(f"I = ({code});")
        for i in itertools.count(1):
            L = linear_syzygies(code, i)
            oracle.evaluate(f"(found, scheme, firstRank) = byRes(I, {i});")
            assert len(L) == int(oracle.evaluate("found")), (code, i)
            assert is_ideal(oracle, L.ideal(), "scheme"), (code, i)
            if len(L) == 1 and i > 1:
                assert L.rank([1]) == int(oracle.evaluate("firstRank")), (code, i)
            if not len(L):
                break
            nonzero += i > 1
    assert nonzero > len(seeds) / 2


def test_random_ideals(oracle):
    compare(oracle, range(3))


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
def test_many_random_ideals(oracle, batch):
    compare(oracle, range(100 + 40 * batch, 140 + 40 * batch))


@pytest.mark.parametrize(("a", "b", "p"), [(4, 3, 0), *slow((5, 4, 7), (5, 5, 0), (6, 6, 10007))])
def test_a_resonant_surface_lies_on_its_scroll(oracle, a, b, p):
    L = linear_syzygies(k3_surface(a, b, (0, -1), characteristic=p), a + b - 3)
    assert len(L) == a + b - 3
    columns = [*range(a - 1), *range(a + 1, a + b)]
    oracle.evaluate(f"S = {f'ZZ/{p}' if p else 'QQ'}[vars(0..{a + b + 1})];")
    matrix = f"matrix table(2, {{{str(columns)[1:-1]}}}, (r, j) -> S_(j + 2*r))".replace(
        "table(2,", "table({0, 1},"
    )
    assert is_ideal(oracle, L.ideal(), f"minors(2, {matrix})")


@pytest.mark.parametrize(
    ("field", "curve", "gonality"),
    [
        *slow(
            ("QQ", "(3, 4, {})", 3),
            ("ZZ/10007", "(3, 5, {})", 3),
            ("ZZ/10007", "(4, 5, {{0, 1}})", 4),
            ("ZZ/10007", "(4, 5, {{0, 1}, {1, 0}, {1, 1}})", 4),
        ),
    ],
)
def test_a_canonical_curve_lies_on_the_scroll_of_its_pencil(oracle, field, curve, gonality):
    """A curve of bidegree (a, b) on P^1 x P^1, with nodes at some points."""
    code = f"""(dega, degb, nodes) = {curve}; kk = {field}; setRandomSeed 1;
        quadric = kk(monoid [Variables => 4, Degrees => {{2:{{1, 0}}, 2:{{0, 1}}}}]);
        pointAt = q -> ideal(quadric_0 - q#0 * quadric_1, quadric_2 - q#1 * quadric_3);
        through = (d, k) -> super basis(d,
            intersect prepend(ideal 1_quadric, apply(nodes, q -> (pointAt q)^k)));
        equation = sum(first entries through({{dega, degb}}, 2), m -> random(1, 9) * m);
        adjoints = through({{dega - 2, degb - 2}}, 1);
        S = kk[xx_1..xx_(numcols adjoints)];
        space = kk(monoid [Variables => 4]);
        coarse = map(space, quadric, gens space);
        inS = g -> (vars S * lift(coarse(matrix {{{{g}}}} // adjoints), kk))_(0, 0);
        scroll = minors(2, matrix table({{quadric_2, quadric_3}},
            first entries through({{dega - 2, degb - 3}}, 1), (x, g) -> inS(x * g)));
        ker map(space / coarse equation, S, first entries coarse adjoints)"""
    oracle.evaluate(f"({code});")
    genus = int(oracle.evaluate("numgens S"))
    L = linear_syzygies(code, genus - gonality)
    assert len(L) == genus - gonality
    assert is_ideal(oracle, L.ideal(), "scroll")


def test_one_syzygy_involves_only_its_own_quadrics():
    L = linear_syzygies("QQ[a..g]; ideal(a*b, a*c) + minors(2, matrix {{d,e,f}, {e,f,g}})", 2)
    units = [[int(j == k) for j in range(3)] for k in range(3)]
    found = sorted((L.rank(c), betti_table(L.ideal(c))[1, 2]) for c in units)
    assert found == [(2, 2), (3, 3), (3, 3)]
    assert (L.rank([1, Fraction(1, 2), 3]), L.rank([0, 0, 0])) == (5, 0)
    assert betti_table(L.ideal([0, 0, 0])).totals == [1]


def test_the_first_row_of_a_veronese_surface():
    counts = [len(linear_syzygies(veronese(2, 3), i)) for i in range(1, 13)]
    assert counts == [27, 105, 189, 189, 105, 27, 0, 0, 0, 0, 0, 0]


def test_unlucky_primes_only_delay_the_lift(monkeypatch):
    """Modulo 2, 3 and 5 this surface is another, with more syzygies."""
    X = k3_surface(3, 3, (30, -1))
    expected = linear_syzygies(X, 2)
    large = rational.descending_primes
    monkeypatch.setattr(
        rational, "descending_primes", lambda b: itertools.chain([2, 3, 5], large(b))
    )
    assert len(linear_syzygies(k3_surface(3, 3, (30, -1), characteristic=5), 3)) == 3
    assert len(linear_syzygies(X, 3)) == 0
    assert linear_syzygies(X, 2)._space.basis.matrix == expected._space.basis.matrix


def test_syzygies_and_their_ideal_can_be_kept(oracle, tmp_path):
    cubic = "minors(2, matrix {{a,b,c}, {b/3,c,10^30*d}})"
    L = linear_syzygies(f"QQ[a..e]; {cubic} + ideal(e^2)", 2)
    oracle.evaluate("S = QQ[a..e];")
    save([L, L.ideal()], tmp_path / "both.json")
    save(L.ideal(), tmp_path / "J.m2")
    kept = [load(tmp_path / "both.json"), pickle.loads(pickle.dumps([L, L.ideal()]))]
    for syzygies, J in [*kept, load(DATA / "formats" / "syzygies-1.json")]:
        assert (repr(syzygies), syzygies.rank([1, 2])) == (repr(L), 3)
        assert is_ideal(oracle, J, cubic) and is_ideal(oracle, syzygies.ideal(), cubic)
        assert minimal_resolution(J).variables == tuple("abcde")
    assert betti_table(tmp_path / "J.m2") == betti_table(load(tmp_path / "J.m2")) == betti_table(J)

    document = json.loads((tmp_path / "both.json").read_text())["members"][0]
    document["factors"][0] = 4
    (tmp_path / "bad.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="below 4"):
        load(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("M", "reason"),
    [
        ("QQ[a..c]; ideal(a - b, c^2)", "linear form"),
        ("S = QQ[a..c]; coker matrix {{a, b}, {b, c}}", "no S/I"),
        ("S = QQ[a..c]; ideal 1_S", "unit ideal"),
        ("QQ[a, b, Degrees => {1, 2}]; ideal(a^2, b^2)", "degree 1"),
        ("(GF 4)[x, y]; ideal(x^2)", "prime field"),
        (points([[1.0, 0.1234567891234]]), "exact coefficients"),
    ],
)
def test_input_that_is_refused(M, reason):
    with pytest.raises(InputError, match=reason):
        linear_syzygies(M, 2)


def test_questions_that_are_refused():
    L = linear_syzygies(veronese(1, 3), 2)
    for c, reason in ([1], "2 coefficients"), ([0.5, 1], "fraction"), (1, "a list"):
        with pytest.raises(InputError, match=reason):
            L.ideal(c)
    with pytest.raises(InputError, match="i >= 2"):
        linear_syzygies(veronese(1, 3), 1).rank([1, 0, 0])
    with pytest.raises(TooLargeError):
        linear_syzygies(veronese(1, 50), 25)
