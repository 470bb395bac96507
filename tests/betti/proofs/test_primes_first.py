"""What a table over QQ may claim when it was computed modulo primes."""

import itertools
import math

import gmpy2
import pytest
from helpers import FIELD, INPUTS, MORE, betti_by_res, slow
from paths import no_basis_and_no_lifting, no_basis_over_qq, no_compiler, no_machine_integers, usual

import m2bridge
from m2bridge import GradedModule
from sage_svdcomplex import betti_table
from sage_svdcomplex.algebra.kernel_algebra import CountedByKernel
from sage_svdcomplex.arithmetic import primes
from sage_svdcomplex.arithmetic.lifting import Lift
from sage_svdcomplex.betti.proofs import flatness, macaulay_matrices
from sage_svdcomplex.betti.schreyer import maps
from sage_svdcomplex.runtime import estimates

pytestmark = pytest.mark.macaulay2

ROUTES = pytest.mark.parametrize("method", ["koszul", "schreyer"])

# P is the product of all the primes that a first or a small confirming prime can be.
LISTED = [n for n in range(2**20 + 1, 2**22, 2) if gmpy2.is_prime(n)]
FACTORS = ",".join(str(math.prod(LISTED[k : k + 100])) for k in range(0, len(LISTED), 100))
ALL_SMALL_PRIMES = f"L = {{{FACTORS}}}; while #L > 1 do L = apply(pack(2, L), product); P = L#0;"


def draw(monkeypatch, *chosen):
    listed, real = list(chosen), primes.random_prime
    monkeypatch.setattr(
        primes, "random_prime", lambda bits: listed.pop(0) if listed else real(bits)
    )


@pytest.fixture
def asked(monkeypatch):
    """The requests for a Groebner basis: prime, cut, degree, and the effort if that is limited."""
    seen, within = [], CountedByKernel.within

    def spy(basis, effort, through, *rest):
        variant = basis._variant
        seen.append((variant.prime, variant.forms, through, None if effort == math.inf else effort))
        return within(basis, effort, through, *rest)

    monkeypatch.setattr(CountedByKernel, "within", spy)
    return seen


@ROUTES
@pytest.mark.parametrize("drawn", [[101], [32003, 101], [101, 103, 101]])
@pytest.mark.parametrize("path", [usual, no_basis_over_qq, no_basis_and_no_lifting])
def test_a_prime_that_raises_the_hilbert_function(monkeypatch, method, drawn, path):
    """Modulo 101 the three quadrics are two."""
    path(monkeypatch)
    draw(monkeypatch, *drawn)
    table = betti_table("QQ[x,y,z,w]; ideal(x*y, x*z, x*y + 101*x*w)", method)
    assert table.totals == [1, 3, 3, 1]
    is_proved = path is usual or (path is no_basis_over_qq and method == "schreyer")
    assert table.status == ("proved" if is_proved else "checked")


@pytest.fixture(scope="module")
def gorenstein_except_at_small_primes():
    ideal = "ideal(x^2 - z^2, x*y - z^2, y^2 - (1 + P)*z^2, x*z, y*z)"
    return GradedModule(f"{ALL_SMALL_PRIMES} QQ[x,y,z]; {ideal}")


@pytest.mark.parametrize("method", ["auto", *slow("koszul", "schreyer")])
@pytest.mark.parametrize("path", [usual, no_basis_over_qq, no_compiler])
def test_huge_coefficients_cannot_make_every_prime_unlucky(
    gorenstein_except_at_small_primes, monkeypatch, method, path
):
    path(monkeypatch)
    assert betti_table(gorenstein_except_at_small_primes, method).totals == [1, 5, 5, 1]


@pytest.mark.parametrize("path", [usual, no_compiler])
def test_a_proof_never_rests_on_a_lift_that_is_only_confirmed(monkeypatch, path):
    path(monkeypatch)
    add = Lift.add
    monkeypatch.setattr(Lift, "add", lambda lift, *a: add(lift, *a) if lift._needed else 1 / 0)
    code = f"{ALL_SMALL_PRIMES} QQ[x,y,u,v]; ideal(x^2 - y^2/3, x*y, u^5 - P*v^5)"
    table = betti_table(code, "schreyer", certify=True)
    assert (table.totals, table.status) == ([1, 3, 3, 1], "proved")


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("dense_ci_6_cubics_in_9", "proved"),
        ("dense_cubics_7_in_6", "proved"),
        ("linear_cokernel_4x12_in_7", "proved"),
        ("canonical_genus13", "checked"),
    ],
)
def test_what_proves_flatness_with_no_basis_over_qq(monkeypatch, name, status):
    """A complete intersection, Froeberg's bound and its like for modules; and nothing."""
    no_basis_and_no_lifting(monkeypatch)
    table = betti_table(INPUTS / "field" / f"{name}.m2")
    assert (table.entries, table.status) == (FIELD[name], status)


def test_a_basis_over_qq_is_the_last_resort(monkeypatch):
    monkeypatch.setattr(flatness, "_QUICK_SHARE", -1)
    monkeypatch.setattr(macaulay_matrices, "DIGITS_LIMIT", -1)
    table = betti_table(m2bridge.k3_surface(4, 4))
    assert table.status == "proved"
    assert "Groebner basis over QQ" in table.evidence.shown[0]


@pytest.mark.parametrize("name", ["skew_lines", "rees_algebra"])
@pytest.mark.parametrize("options", [{}, {"length_limit": 2}, {"row": 2}])
def test_what_is_proved_by_default(name, options):
    table = betti_table(INPUTS / "more" / f"{name}.m2", **options)
    assert table.entries == {cell: n for cell, n in MORE[name].items() if cell in table.window}
    assert table.status == "proved"


def test_a_partial_table_is_proved_on_macaulay_matrices(monkeypatch):
    no_basis_over_qq(monkeypatch)
    table = betti_table("S = QQ[a..f]; minors(2, random(S^2, S^{4:-1}))", length_limit=1)
    assert (table.totals, table.status) == ([1, 6], "proved")
    assert "Macaulay matrices" in table.evidence.shown[0]


@pytest.mark.parametrize("bits", [5, 200])
def test_a_lift_of_the_resolution_is_not_fooled_by_its_primes(monkeypatch, oracle, bits):
    """The rank is higher over QQ than modulo the first prime, and modulo the first of the lift."""
    no_machine_integers(monkeypatch)
    draw(monkeypatch, 101)
    product = 101 * math.prod(itertools.islice(primes.descending_primes(31), 4))
    code = f"QQ[x,y,z]; ideal(x^2 - y*z, y^2 - x*z, (1 + {product} * 2^{bits}) * z^2 - x*y, z^3)"
    table = betti_table(code, "schreyer")
    assert (table.entries, table.status) == (betti_by_res(oracle, code), "proved")


@pytest.mark.parametrize("more", ["x^130, y*z^130", "x^90, y*z^90, z^90"])
def test_a_long_reduction_over_qq_has_a_limit(asked, more):
    code = f"QQ[x,y,z,w]; ideal(x + 1234567891011*y + 543210987654321*z + 77*w, {more})"
    assert betti_table(code, degree_limit=None if "130" in more else 91).totals[:2] == [1, 3]
    assert all(prime or effort is not None for prime, _, _, effort in asked)


def test_a_complete_intersection_needs_no_basis_of_its_own(asked):
    assert betti_table(INPUTS / "field" / "dense_ci_6_cubics_in_9.m2").totals[3] == 20
    assert all(cut or effort for _, cut, _, effort in asked)


@ROUTES
def test_a_part_needs_a_part_of_the_basis(asked, method):
    """The whole basis of these cubics takes minutes modulo a prime."""
    source = INPUTS / "field" / "dense_ci_6_cubics_in_9.m2"
    assert betti_table(source, method, degree_limit=6).entries == {(0, 0): 1, (1, 3): 6, (2, 6): 15}
    assert betti_table(source, method, row=2).entries == {(1, 3): 6}
    assert all(degree in (4, 6) or effort is not None for _, _, degree, effort in asked)


def test_a_heft_vector_of_the_users_own(monkeypatch):
    no_basis_over_qq(monkeypatch)
    ring = "S = QQ[x_0..x_2, y_0..y_1, Degrees => {3:{1,0}, 2:{0,1}}, Heft => {1,2}]"
    table = betti_table(
        f"{ring}; ideal apply({{{{2,1}},{{1,2}},{{2,2}}}}, d -> random(d, S))", length_limit=1
    )
    assert table.multigraded == {(0, (0, 0)): 1, (1, (2, 1)): 1, (1, (1, 2)): 1, (1, (2, 2)): 1}
    assert table.entries == {(0, 0): 1, (1, 4): 1, (1, 5): 1, (1, 6): 1}


def test_the_second_prime_resolves_only_what_is_open(monkeypatch):
    tops, resolve = [], maps.constant_parts
    monkeypatch.setattr(maps, "constant_parts", lambda *a: tops.append(a[3]) or resolve(*a))
    no_basis_over_qq(monkeypatch)
    assert betti_table(INPUTS / "gorenstein18.m2", "schreyer").status == "checked"
    first, *later = tops
    assert later and all(0 < sum(own.values()) < sum(first.values()) for own in later)


def test_a_resolution_that_overruns_is_abandoned(monkeypatch):
    monkeypatch.setattr(estimates, "SYZYGY_STEP", 1)
    table = betti_table(m2bridge.k3_surface(3, 3))
    assert (table.totals, table.method) == ([1, 10, 16, 16, 10, 1], "koszul")


@pytest.mark.parametrize("method", ["auto", "koszul", "schreyer"])
def test_huge_weights_cost_nothing(method):
    """A loop over the degrees would not end."""
    w = 2**27
    code = f"QQ[x, y, z, Degrees => {{1, {w}, {w}}}]; ideal(x^2, y^2 - z^2, y*z, x*y)"
    rows = [(0, 0, 1), (1, 2, 1), (1, w + 1, 1), (1, 2 * w, 2), (2, w + 2, 1), (2, 2 * w + 1, 1)]
    assert {(i, d): n for i, d, n in rows}.items() <= betti_table(code, method).entries.items()


@pytest.mark.parametrize("weights", ["1,2,3,1", "2,3,5,4", "1,1,1,30"])
def test_weighted_dense_ideals(oracle, monkeypatch, weights):
    """Macaulay2's linear algebra takes no weights, so they reach it as powers."""
    form = "(k := 0; 0_S + sum(flatten entries basis(d, S), m -> (k = k + d)^(k % 7) * m))"
    forms = f"ideal apply({{6, 8, 9, 10, 30}}, d -> {form})"
    code = f"S = ZZ/101[a..d, Degrees => {{{weights}}}]; {forms}"
    no_basis_over_qq(monkeypatch)
    assert betti_table(code).entries == betti_by_res(oracle, code)


def test_integers_that_outgrow_the_kernel_give_way_to_a_prime(oracle):
    code = "QQ[a..d]; ideal(a^2 - 1000*b*c, b^2 - 999*c*d, c^2 - 998*d^2, a*b - 997*d^2)"
    table = betti_table(code, "schreyer")
    assert (table.entries, table.method) == (betti_by_res(oracle, code), "schreyer")


@pytest.mark.parametrize("method", ["auto", "koszul", "schreyer"])
def test_a_generator_that_the_hilbert_series_hides(method):
    """This module has the series of a free one, and no sequence of three forms is regular on it."""
    code = "S = QQ[x,y,z]; cokernel map(S^{0, -2}, , {{x*y + z^2}, {0}})"
    assert betti_table(code, method).entries == {(0, 0): 1, (0, 2): 1, (1, 2): 1}


def test_a_free_module_needs_no_basis_over_qq(monkeypatch):
    no_basis_over_qq(monkeypatch)
    table = betti_table("S = QQ[x,y]; S^{0, -1}", "schreyer", certify=True)
    assert (table.entries, table.status) == ({(0, 0): 1, (0, 1): 1}, "proved")
