"""Our bases over QQ, Hilbert series and normal forms, against Macaulay2's."""

import itertools
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import backend_of, plain

from m2bridge import GradedModule
from m2bridge.session import shared_session
from sage_svdcomplex.algebra import rational_basis, reduction
from sage_svdcomplex.algebra.backend import Variant
from sage_svdcomplex.algebra.kernel_algebra import KernelAlgebra
from sage_svdcomplex.algebra.module import Module
from sage_svdcomplex.algebra.monomial_series import hilbert_numerator
from sage_svdcomplex.algebra.polynomials import Polynomials
from sage_svdcomplex.algebra.rational_basis import PRIME_BITS, RationalBasis
from sage_svdcomplex.arithmetic.fields import QQ, Field
from sage_svdcomplex.arithmetic.primes import descending_primes
from sage_svdcomplex.runtime.effort import OverBudget

pytestmark = pytest.mark.macaulay2

PRIMES = list(itertools.islice(descending_primes(PRIME_BITS), 40))

# The first variable stands in for the degrees of the rows, which Macaulay2's order ignores.
ORACLE = """(weights, shifts, columns) -> (
    R := QQ(monoid [Variables => #weights + 1, Degrees => prepend(1, weights)]);
    low := min shifts;
    f := map(R^#shifts, , transpose apply(columns, column -> apply(#shifts, i ->
        sum(select(column, t -> t#0 == i), t -> t#2 * R_(prepend(shifts#i - low, t#1))) + 0_R)));
    G := gens gb f;
    S := QQ(monoid [Variables => #weights, Degrees => weights]);
    M := cokernel map(S^(-shifts), , sub((map(S, R, prepend(1_S, gens S))) f, S));
    {apply(entries transpose G, column -> flatten apply(#column, i -> apply(listForm column#i,
        (e, c) -> {i, drop(e, 1), numerator c, denominator c}))),
     apply(listForm poincare M, (e, c) -> {e#0, c})})"""


def planted_module(seed):
    """A module over QQ that is another modulo some of the first primes of the lifting.

    A column may be a combination of others there, or lose some terms, or have a pole.
    """
    generator = random.Random(seed)
    n = generator.randint(2, 4)
    weights = [generator.choice([1, 1, 2, 3]) if seed % 3 == 0 else 1 for _ in range(n)]
    degrees = [generator.randint(-1, 1) for _ in range(generator.choice([1, 1, 2, 3]))]
    by_degree = {}
    for row, e in itertools.product(range(len(degrees)), itertools.product(range(4), repeat=n)):
        if sum(e) <= 3:
            by_degree.setdefault(degrees[row] + int(np.dot(e, weights)), []).append((row, e))

    def unlucky():
        first = PRIMES[: generator.choice([1, 1, 2, 8, 9, 40])]
        return math.prod(first if generator.random() < 0.7 else generator.sample(PRIMES[:9], 2))

    def column(degree, scale=1):
        terms = by_degree[degree]
        chosen = generator.sample(terms, min(generator.randint(1, 4), len(terms)))
        return {term: scale * generator.choice([-3, -1, 1, 1, 2, 7]) for term in chosen}

    possible = [d for d, terms in by_degree.items() if len(terms) > 1] or list(by_degree)
    column_degrees = generator.choices(possible, k=generator.randint(2, 4))
    columns = [column(d) for d in column_degrees]
    k = generator.randrange(len(columns))
    term = generator.choice(list(columns[k]))
    kind = seed % 5
    if kind == 0:
        columns[k][term] *= unlucky()
    elif kind == 1:
        columns[k][term] = Fraction(columns[k][term], unlucky())
    elif kind == 2:
        columns[k][term] += unlucky()
    else:
        # A monomial times a column, which is superfluous modulo the primes and not over QQ.
        j = generator.randrange(n)
        degree = column_degrees[k] + weights[j] * (kind == 4)
        step = [int(kind == 4 and i == j) for i in range(n)]
        extra = column(degree, unlucky()) if degree in by_degree else {}
        for (row, e), c in columns[k].items():
            moved = row, tuple(a + b for a, b in zip(e, step, strict=True))
            extra[moved] = extra.get(moved, 0) + c
        columns.append(extra)
    listed = [[(row, e, c) for (row, e), c in one.items()] for one in columns]
    return Module(
        QQ, tuple(weights), tuple(degrees), Polynomials.from_columns(listed, len(degrees), n)
    )


def braces(value):
    if isinstance(value, (list, tuple)):
        return "{" + ",".join(map(braces, value)) + "}"
    return str(value)


def up_to_scale(columns, p=0):
    scaled = []
    for column in map(sorted, columns):
        first = column[0][2]
        scaled.append(
            [(i, e, c * pow(first, -1, p) % p if p else Fraction(c) / first) for i, e, c in column]
        )
    return sorted(scaled)


def compare_with_macaulay2(seeds, monkeypatch):
    """Returns how many modules met primes that disagree, and how many lifts were refuted."""
    outcomes, shapes = [], []
    verifies, images = RationalBasis._verifies, rational_basis._Images

    def counting(*arguments):
        outcomes.append((yield from verifies(*arguments)))
        return outcomes[-1]

    monkeypatch.setattr(RationalBasis, "_verifies", counting)
    monkeypatch.setattr(rational_basis, "_Images", lambda x: shapes.append(1) or images(x))
    modules = list(map(planted_module, seeds))
    data = [(m.weights, m.degrees, m.presentation.to_columns()) for m in modules]
    text = shared_session().evaluate(f"apply({braces(data)}, x -> ({ORACLE}) toSequence x)")
    replies = json.loads(text.replace("{", "[").replace("}", "]"))
    disagreeing = 0
    for seed, module, (elements, numerator) in zip(seeds, modules, replies, strict=True):
        shapes.clear()
        algebra = KernelAlgebra(module)
        ours, leads = algebra.polynomials(algebra.groebner(Variant()))
        disagreeing += len(shapes) > 1
        expected = [[(i, tuple(e), Fraction(a, b)) for i, e, a, b in one] for one in elements]
        assert up_to_scale(ours.to_columns()) == up_to_scale(expected), seed
        assert hilbert_numerator(leads, module.weights, module.degrees) == dict(numerator), seed

        top = sorted(module.column_degrees)[seed % 2] + seed % 3
        low = [
            one
            for one in expected
            if module.degrees[one[0][0]] + np.dot(one[0][1], module.weights) <= top
        ]
        part = algebra.polynomials(algebra.groebner(Variant(), top))[0]
        assert up_to_scale(part.to_columns()) == up_to_scale(low), seed

        stepwise = RationalBasis(module.presentation, module.weights, module.degrees)
        for through in top - 1, top, None:
            whole = stepwise.within(math.inf, through)
        assert up_to_scale(whole.to_columns()) == up_to_scale(expected), seed
    return disagreeing, outcomes.count(False)


@pytest.mark.parametrize("packs_all", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_random_modules_with_unlucky_primes(monkeypatch, packs_all):
    if packs_all:
        monkeypatch.setattr(reduction, "_FEWEST_PACKED", 1)
    disagreeing, refuted = compare_with_macaulay2(range(60), monkeypatch)
    assert disagreeing >= 15
    assert refuted >= 15


@pytest.mark.slow
@pytest.mark.parametrize("start", range(1000, 3000, 250))
def test_two_thousand_random_modules(start, monkeypatch):
    disagreeing, refuted = compare_with_macaulay2(range(start, start + 250), monkeypatch)
    assert min(disagreeing, refuted) >= 60


@pytest.mark.parametrize("c", [1, 2**61 - 1, 2**63, 3**90])
def test_generators_that_are_no_basis_are_refuted_by_their_s_pair(c):
    columns = [[(0, (2, 0, 0), 1)], [(0, (1, 1, 0), c), (0, (0, 0, 2), c + 1)]]
    basis = RationalBasis(Polynomials.from_columns(columns, 1, 3), [1, 1, 1], [0])
    layout = basis._layout
    given = layout.pack(basis._matrix)
    matrices = layout.reduction_matrices(given, given, True, rational_basis.Course(None))
    basis._allowance = math.inf
    with pytest.raises(StopIteration) as end:
        next(basis._verifies(given, given, matrices))
    assert end.value.value is False


@pytest.mark.parametrize("bits", [8, 16, 31, 32, 62])
def test_a_remainder_that_is_a_power_of_two_is_not_zero(bits):
    """Modulo x - 2^bits y, a power of x leaves a coefficient that machine integers would lose."""
    power = 128 // bits + 1
    line = Polynomials.from_columns([[(0, (1, 0), 1), (0, (0, 1), -(1 << bits))]], 1, 2)
    other = Polynomials.from_columns([[(0, (power, 0), 1)]], 1, 2)
    basis = RationalBasis(line.beside(other), [1, 1], [0])
    layout = basis._layout
    packed = layout.pack(line), layout.pack(other)
    matrices = layout.reduction_matrices(*packed, True, rational_basis.Course(None))
    coefficients = np.concatenate([one.values for one in packed])
    assert matrices.verdicts(coefficients, rational_basis.Course(None)) == [None]


def assert_same_basis(code, variant):
    graded = GradedModule(code)
    module, theirs = plain(graded), backend_of(graded)
    p = variant.prime or module.characteristic
    found = [
        up_to_scale(algebra.polynomials(algebra.groebner(variant))[0].to_columns(), p)
        for algebra in (KernelAlgebra(module), theirs)
    ]
    assert found[0] == found[1]


def test_exponents_outgrow_their_packing():
    mora = "S = QQ[x,y,z,t,u_1..u_8]; ideal(x^7 - 2*y*z^5*t, x*y^5 - 3*z^6, x^6*z - y^6*t)"
    assert_same_basis(mora, Variant())


def test_a_tiny_ideal_with_huge_coefficients():
    code = "S = QQ[x,y,z,w]; ideal(x^2 - (10^3000+1)*y*z, x*y - 7^3000*z^2 + w^2, y^2 - 3*x*z)"
    assert_same_basis(code, Variant())


@pytest.mark.parametrize("prime", [0, 101])
def test_substitutions(prime):
    forms = (0, ((1, 2), (3, -5))), (4, ()), (2, ((1, 0), (3, 1)))
    ring = "S = QQ[a..e]; "
    assert_same_basis(ring + "ideal(a*b - c*e + d^2, a^3 - b*c*d/3)", Variant(prime, forms))
    matrix = "map(S^{0,-1}, , {{a^2, b*c, a*d^2}, {b+e, a, c^2}})"
    assert_same_basis(ring + f"cokernel {matrix}", Variant(prime, forms))


def test_a_greater_allowance_goes_on_where_the_last_paused():
    module = plain(GradedModule("S = QQ[a..e]; ideal random(S^1, S^{4:-2, -3})"))
    whole, paused = (RationalBasis(module.presentation, module.weights, [0]) for _ in range(2))
    expected = whole.within(math.inf, None)
    assert isinstance(paused.within(whole.spent / 10, None), OverBudget)
    assert paused.spent <= whole.spent / 5
    assert paused.within(1.05 * whole.spent, None).to_columns() == expected.to_columns()


@pytest.mark.parametrize("field", ["QQ", "ZZ/101"])
def test_multiplication_tables(field):
    """Macaulay2 keeps its own order for rows of different degrees, so these have one degree."""
    cases = [
        ("ideal(a^2 - 2*b*c, b^2 - 3*c*d + a*d, a*b*c - d^3/5)", ((3, ()),)),
        ("ideal(a^2 - 2*b*c, b^2 - 3*c*d + a*d, a*b*c - d^3/5)", ((1, ((0, 2), (3, 1))),)),
        ("cokernel matrix {{a, 2*b, c^2}, {b, 3*d, a*d}}", ()),
    ]
    for text, forms in cases:
        graded = GradedModule(f"S = {field}[a..d]; {text}")
        ours = KernelAlgebra(plain(graded)).normal_forms(forms, 4)
        theirs = backend_of(graded).normal_forms(forms, 4)
        assert ours[0].to_columns() == theirs[0].to_columns()
        assert [A.tolist() for A in ours[1]] == [A.tolist() for A in theirs[1]]


@pytest.mark.parametrize("field", ["QQ", "ZZ/3"])
def test_symmetries(field):
    graded = GradedModule(f"S = {field}[a..e]; ideal(a*b - c*d/2 + 3*e*a, a^3 + b^3, c^2 + 4*d^2)")
    ours, theirs, answers = KernelAlgebra(plain(graded)), backend_of(graded), set()
    for order, signs in itertools.product(
        [(0, 1, 2, 3), (1, 0, 2, 3), (0, 1, 3, 2), (1, 2, 0, 3)],
        [(1, 1, 1, 1), (-1, -1, 1, 1), (1, 1, -1, 1)],
    ):
        question = ((4, ()),), (*order, 4), (*signs, 1)
        answers.add(answer := ours.is_symmetry(*question))
        assert answer == theirs.is_symmetry(*question)
    assert answers == {True, False}


@pytest.mark.parametrize(
    ("columns", "degrees", "forms", "length"),
    [
        ([], (0,), (), 10),
        ([], (), (), 0),
        ([], (0, 7), ((0, ()), (1, ())), 1),
        ([[(0, (0, 0), 5)]], (0,), (), 0),
        ([[(0, (0, 0), 5), (1, (0, 0), 2)]], (0, 0), ((0, ((1, 3),)),), 4),
        ([[(0, (1, 0), 1)]], (0,), ((0, ()),), 4),
        ([[(0, (1, 0), 1), (0, (0, 1), -3)]], (0,), ((0, ((1, 3),)),), 4),
    ],
)
@pytest.mark.parametrize("p", [0, 7])
def test_free_and_zero_quotients(columns, degrees, forms, length, p):
    module = Module(Field(p), (1, 1), degrees, Polynomials.from_columns(columns, len(degrees), 2))
    monomials, products, _ = KernelAlgebra(module).normal_forms(forms, 3)
    assert len(monomials) == length
    assert [A.shape for A in products] == [(length, length)] * (2 - len(forms))


def test_a_longer_basis_builds_on_the_proof_of_a_shorter_one():
    """The 2 x 2 minors of a dense 2 x 4 matrix have all their elements and pairs by degree 3."""
    entries = np.random.default_rng(0).integers(-99, 100, (2, 4, 5))
    unit = np.eye(5, dtype=int)
    columns = []
    for a, b in itertools.combinations(range(4), 2):
        form = np.outer(entries[0, a], entries[1, b]) - np.outer(entries[0, b], entries[1, a])
        form = np.triu(form) + np.triu(form.T, 1)
        columns.append(
            [(0, tuple(unit[i] + unit[j]), int(form[i, j])) for i, j in np.argwhere(form)]
        )
    basis = RationalBasis(Polynomials.from_columns(columns, 1, 5), [1] * 5, [0])
    part = basis.within(math.inf, 3)
    whole = basis.within(1.2 * basis.spent, None)
    assert whole.to_columns() == part.to_columns()
