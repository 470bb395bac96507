"""Each map lies within its bound of Macaulay2's over QQ, once the bases are matched."""

import ast
import itertools
import math
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from coordinates import rewritten
from varieties import VARIETIES

from m2bridge import GradedModule, power_sum
from m2bridge.literals import literal
from sage_svdcomplex import apolar, equations, minimal_resolution, points, samples

BITS = 2000


class Matrix:
    """Of forms. A column is a dict from a row and exponents to a coefficient."""

    def __init__(self, variables, shifts, degrees, columns):
        self.variables, self.shifts, self.degrees, self.columns = (
            variables,
            shifts,
            degrees,
            columns,
        )

    def basis(self, shifts, degree):
        every = range(self.variables)
        return [
            (row, tuple(map(factors.count, every)))
            for row, shift in enumerate(shifts)
            if shift <= degree
            for factors in itertools.combinations_with_replacement(every, degree - shift)
        ]

    def fit(self, other):
        """The X that brings this times X nearest to the other, and what is left of each column.

        That is relative to the column, in Bombieri's norm.
        """
        columns, distances = [], []
        for degree, group in itertools.groupby(
            range(len(other.degrees)), other.degrees.__getitem__
        ):
            rows, unknowns = self.basis(self.shifts, degree), self.basis(self.degrees, degree)
            multiples = [
                {(i, tuple(np.add(e, f).tolist())): c for (i, f), c in self.columns[j].items()}
                for j, e in unknowns
            ]
            A, B = (in_basis(rows, some) for some in (multiples, [other.columns[j] for j in group]))
            # A has a kernel. The shift is far below its other singular values, and above rounding.
            G = A.transpose() * A
            for k in range(G.nrows()):
                G[k, k] *= 1 + flint.arb(2) ** (-BITS // 2)
            X = G.solve(A.transpose() * B, algorithm="approx").mid()
            columns += [dict(zip(unknowns, x, strict=True)) for x in X.transpose().tolist()]
            distances += list(lengths(A * X - B) / lengths(B))
        return Matrix(self.variables, self.degrees, other.degrees, columns), distances


def in_basis(rows, columns):
    def root(e):
        return flint.arb(math.factorial(sum(e)) // math.prod(map(math.factorial, e))).sqrt()

    roots = [root(e) for _, e in rows]
    entries = [[c.get(row, 0) / r for c in columns] for row, r in zip(rows, roots, strict=True)]
    return flint.arb_mat(entries).mid()


def lengths(A):
    return np.linalg.norm(np.array(A.tolist(), dtype=float), axis=0)


def exact_maps(oracle, code):
    text = oracle.evaluate(
        f"""kk = QQ; C = res ({code}); toString apply(toList(1 .. length C), i -> {{
            first \\ degrees C_(i - 1), first \\ degrees C_i,
            apply(entries transpose C.dd_i, column -> flatten apply(#column, row ->
                apply(listForm column#row, (e, c) -> {{row, e, numerator c, denominator c}})))}})"""
    )
    for shifts, degrees, terms in ast.literal_eval(text.replace("{", "[").replace("}", "]")):
        columns = [{(i, tuple(e)): flint.arb(p) / q for i, e, p, q in some} for some in terms]
        yield Matrix(len(terms[0][0][1]), shifts, degrees, columns)


def our_map(F, i):
    columns = [{} for _ in F.degrees(i)]
    for row, j, e, c in zip(*(part.tolist() for part in F.terms(i)), strict=True):
        columns[j][row, tuple(e)] = flint.arb(c)
    return Matrix(F.terms(i).exponents.shape[1], F.degrees(i - 1), F.degrees(i), columns)


@pytest.fixture
def distances(oracle):
    """From each map of F to the exact one. The bases of F_1, F_2, ... are matched in turn."""
    before, flint.ctx.prec = flint.ctx.prec, BITS

    def of(F, code):
        found, change = {}, None
        for i, exact in enumerate(exact_maps(oracle, code), 1):
            assert sorted(F.degrees(i)) == sorted(exact.degrees)
            if change:
                exact, left = change.fit(exact)
                assert max(left) < 1e-50
            change, apart = exact.fit(our_map(F, i))
            found[i] = np.linalg.norm(apart)
        assert len(found) == F.length
        return found

    yield of
    flint.ctx.prec = before


def assert_within_bounds(F, found, useful):
    assert all(found[i] <= F.error_bounds[i] <= useful for i in found), (found, F.error_bounds)


def ideal_of(X):
    ring = f"S = QQ(monoid [Variables => {len(X[0])}])"
    return f"{ring}; intersect apply({literal(X)}, p -> minors(2, vars S || matrix(S, {{p}})))"


def polynomial(form):
    return f"sum({literal(list(form.items()))}, t -> t#1 * S_(t#0))"


def rational(seed, *shape):
    parts = np.random.default_rng(seed).integers([-30, 3], [31, 12], (*shape, 2))
    return np.frompyfunc(Fraction, 2, 1)(*np.moveaxis(parts.astype(object), -1, 0))


POINTS = {
    "general in the plane": rational(0, 8, 3),
    "general in space": rational(1, 6, 4),
    "four on a line": np.vstack([rational(2, 4, 2) @ rational(3, 2, 3), rational(4, 3, 3)]),
    "on a conic": rational(5, 7, 1) ** np.arange(3) @ rational(6, 3, 3),
    "in a hyperplane": rational(7, 5, 3) @ rational(8, 3, 4),
    "on a line in space": rational(9, 3, 2) @ rational(10, 2, 4),
    "one": rational(11, 1, 4),
    "many on the line": np.array(
        [[Fraction(k - 15, 7), 1 + abs(k - 15) // 9] for k in range(0, 30, 2)]
    ),
}


@pytest.mark.parametrize("name", POINTS)
def test_rounded_points(name, distances):
    F = minimal_resolution(points(POINTS[name].astype(float)))
    assert_within_bounds(F, distances(F, ideal_of(POINTS[name].tolist())), 1e-8)


@pytest.mark.parametrize("name", ["general in the plane", "four on a line", "in a hyperplane"])
def test_shifted_and_scaled_points(name, distances):
    X = POINTS[name]
    X = (X + 300 * X[:, :1]) * np.array([Fraction(1, 1000), 1, 700, 3])[: X.shape[1]]
    F = minimal_resolution(points(X.astype(float)))
    assert_within_bounds(F, distances(F, ideal_of(X.tolist())), 1e-4)


def test_the_bound_holds_for_the_worst_error_that_rtol_allows(distances):
    X, rtol = POINTS["general in the plane"] + Fraction(1, 13), 1e-8
    Y = X.astype(float)
    given = minimal_resolution(points(Y), rtol=rtol)
    # The cubics through the points turn most if each point moves straight off the first of them,
    # to the side that the least singular vector of the evaluation matrix says.
    _, columns, exponents, coefficients = given.terms(1)
    first, sizes = exponents[columns == 0], np.linalg.norm(Y, axis=1, keepdims=True)
    values = ((Y / sizes)[:, None] ** first).prod(axis=2)
    gradients = values * coefficients[columns == 0] @ first / Y
    gradients /= np.linalg.norm(gradients, axis=1, keepdims=True)
    sides = np.sign(np.linalg.svd(values)[0][:, -1:])
    F = minimal_resolution(points(Y + rtol * sizes * sides * gradients), rtol=rtol)
    found = distances(F, ideal_of(X.tolist()))
    assert_within_bounds(F, found, 1000 * max(found.values()))


@pytest.mark.parametrize(
    ("summands", "variables", "shift"),
    [(5, 3, 0), (5, 3, 10), (2, 3, 0), (5, 4, 0), pytest.param(8, 5, 0, marks=pytest.mark.slow)],
)
def test_gorenstein_algebras(summands, variables, shift, distances):
    form = {e: Fraction(c, 7) for e, c in power_sum(summands, variables).items()}
    if shift:
        form = rewritten(form, [0, shift, -shift], [Fraction(1, 30), Fraction(1), Fraction(50)])
    F = minimal_resolution(apolar({e: float(c) for e, c in form.items()}))
    code = f"S = QQ(monoid [Variables => {variables}]); inverseSystem {polynomial(form)}"
    assert_within_bounds(F, distances(F, code), 1e-4 if shift else 1e-8)


@pytest.mark.parametrize(
    "name", ["rational quartic", "elliptic quintic", "Veronese surface of degree 2"]
)
@pytest.mark.parametrize("noise", [0, 1e-10])
def test_samples(name, noise, distances):
    F = minimal_resolution(samples(VARIETIES[name].noisy(400, 0, noise / 3)), rtol=noise or None)
    assert_within_bounds(F, distances(F, VARIETIES[name].code), 1e-10 + 1e5 * noise)


EQUATIONS = {
    "a complete intersection, with a form too many": "a^3/3 - b*c*d, a*b/7 + c^2, 3*a*b + 21*c^2",
    "a twisted cubic": "minors(2, matrix {{a + b/3, b - d, c/7}, {b - d, c/7, d + a}})",
    "depth zero": "(a + b/3) * ideal(a, b, c, d)",
    "not of one dimension": "(a - d/3) * b, (a - d/3) * (c + d/7)^2",
    "a variable that does not occur": "a*b/3 + b*d, a^2 - d^2/7, b^2, a*d",
    "a linear form": "a + b/3 + c, b*c, c*d/7, b*d",
    "shifted and scaled": "minors(2, matrix {{a/30, b + a, 100*c}, {b + a, 100*c, d/7 - a}})",
}


@pytest.mark.parametrize("name", EQUATIONS)
def test_equations(name, distances):
    code = f"S = QQ[a..d]; ideal({EQUATIONS[name]})"
    forms = [{e: float(c) for _, e, c in column} for column in GradedModule(code).columns()]
    F = minimal_resolution(equations(forms))
    assert_within_bounds(F, distances(F, code), 1e-6 if "shifted" in name else 1e-10)


def test_long_numbers_decide_the_ranks_and_the_maps_are_doubles(distances):
    """The shift leaves no digit of these points in a double."""
    X = POINTS["four on a line"]
    X = X + 10**18 * X[:, :1] * np.array([0, 1, 1])
    with mpmath.workdps(80):
        long = [[mpmath.mpf(x.numerator) / x.denominator for x in row] for row in X]
    F = minimal_resolution(points(long), rtol=1e-75)
    assert F.terms(1).coefficients.dtype == float and "53 bits" in str(F.evidence)
    assert_within_bounds(F, distances(F, ideal_of(X.tolist())), 1e-10)
