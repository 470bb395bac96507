"""Seeded inputs over ZZ that degenerate at chosen primes, and their tables by Macaulay2's res."""

import itertools
import json
import math
import random
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction

import gmpy2
from helpers import ORACLE

from m2bridge import apolar_ideal
from sage_svdcomplex import points

KINDS = ["coefficients", "resultant", "dependent", "torsion", "pencil", "minors", "deformed"]
GRADINGS = ["standard", "standard", "weights", "bigraded"]
SMALL_PRIMES = [p for p in range(50) if gmpy2.is_prime(p)]
FIXED_PRIMES = [32003] + [
    int(p)
    for bits in (20, 21, 30, 31)
    for p in itertools.islice(filter(gmpy2.is_prime, range(2**bits - 1, 0, -1)), 2)
]
"""The product takes the greatest primes of a size wherever it does not draw them."""


def listed(items):
    return "{" + ", ".join(map(str, items)) + "}"


def polynomial(terms):
    return " + ".join(["0_S", *(f"({c})*S_{listed(e)}" for e, c in terms)])


def tables_by_res(oracle, case, primes):
    """By characteristic; None where the case is not graded.

    An unplanted prime stands in for 0, since res over QQ is slow.
    """
    fields = listed(
        f"toField(ZZ[DegreeRank => 0] / {p})" if p >> 64 else f"ZZ/{p or 2**61 - 1}" for p in primes
    )
    # Over a field that is only declared one, res does not know that it ends.
    by_res = ORACLE.replace("res M", "res(M, LengthLimit => 1 + numgens ring M)")
    table = f"M := {case.over_field('kk')}; if isHomogeneous M then ({by_res}) M else 0"
    text = oracle.evaluate(f"apply({fields}, kk -> ({table}))")
    found = dict.fromkeys(primes)
    for p, cells in zip(primes, json.loads(text.replace("{", "[").replace("}", "]")), strict=True):
        if cells != 0:
            found[p] = dict(sum((Counter({(i, d): n}) for i, d, n in cells), Counter()))
    return found


@dataclass
class Planted:
    """A column is a dict from (row, exponents) to a coefficient.

    The module is the cokernel of the columns, or what some ``generators`` span in that. The ring of
    a tower has two storeys, which count as one degree together.
    """

    variables: list
    rows: list
    columns: list
    primes: list
    generators: list = None
    is_tower: bool = False
    is_homogeneous: bool = True
    undefined = ()

    def matrix(self, columns, scales=None):
        pairs = list(zip(columns, scales or itertools.repeat(1), strict=False))
        entries = listed(
            listed(
                f"({scale})*({polynomial((e, c) for (r, e), c in column.items() if r == i)})"
                for column, scale in pairs
            )
            for i in range(len(self.rows))
        )
        target = f"S^(-{listed(map(listed, self.rows))})"
        return f"map({target}, , {entries})" if columns else f"map({target}, S^0, 0)"

    def _over(self, ring, module):
        degrees = listed(map(listed, self.variables))
        definition = f"{ring}(monoid [Variables => {len(self.variables)}, Degrees => {degrees}])"
        return f"(S -> {module}) ({definition})"

    def code(self, ring, scales=None):
        relations = self.matrix(self.columns, scales)
        if self.is_tower:
            outer = len(self.variables) - 2
            tower = f"T = {ring}[a, b][t_1 .. t_{outer}]; "
            moved = f"ideal (map(T, S, {{a, b}} | gens T)) {relations}"
            return tower + self._over(ring, moved)
        if self.generators is None:
            return self._over(ring, f"cokernel {relations}")
        return self._over(ring, f"subquotient({self.matrix(self.generators, scales)}, {relations})")

    def over_field(self, field):
        """A Groebner basis is homogeneous if what it spans is graded; one degree is enough."""
        if self.is_homogeneous:
            return replace(self, is_tower=False).code(field)
        if len(self.variables[0]) > 1:
            variables, rows = ([(sum(d),) for d in ds] for ds in (self.variables, self.rows))
            return replace(self, variables=variables, rows=rows).over_field(field)
        relations = self.matrix(self.columns)
        basis = "(f -> map(target f, , gens gb f))"
        if self.generators is None:
            return self._over(field, f"cokernel {basis} {relations}")
        both = self.matrix(self.generators + self.columns)
        return self._over(field, f"subquotient({basis} {both}, {basis} {relations})")

    def given(self, generator):
        """Over ZZ; or, if that loses no content, over QQ with each column scaled by a fraction."""
        columns = self.columns + (self.generators or [])
        if generator.random() < 0.5 or any(math.gcd(*one.values()) > 1 for one in columns):
            return self.code("ZZ")
        scales = [f"{generator.randint(1, 30)}/{generator.randint(1, 30)}" for _ in columns]
        return self.code("QQ", scales)


@dataclass
class PlantedPoints:
    """Each point has coprime coordinates."""

    points: list
    primes: list
    undefined = ()

    def over_field(self, field):
        ideals = (
            f"apply({listed(map(listed, self.points))}, P -> minors(2, vars S || matrix(S, {{P}})))"
        )
        return f"(S -> intersect {ideals}) ({field}(monoid [Variables => {len(self.points[0])}]))"

    def given(self, generator):
        scales = [Fraction(generator.randint(1, 30), generator.randint(1, 30)) for _ in self.points]
        return points([[s * c for c in P] for s, P in zip(scales, self.points, strict=True)])


@dataclass
class PlantedForm:
    """A form with coprime coefficients. Differentiation fails at the primes up to its degree."""

    form: dict
    primes: list

    @property
    def undefined(self):
        return [p for p in SMALL_PRIMES if p <= sum(next(iter(self.form)))]

    def over_field(self, field):
        """By Macaulay's duality, the apolar ideal is a quotient of the powers of the variables."""
        first = next(iter(self.form))
        d = sum(first)
        dual = polynomial(
            ([d - k for k in e], c * math.prod(map(math.factorial, e)))
            for e, c in self.form.items()
        )
        quotient = f"ideal apply(gens S, x -> x^{d + 1}) : ideal({dual})"
        return f"(S -> {quotient}) ({field}(monoid [Variables => {len(first)}]))"

    def given(self, generator):
        scale = Fraction(generator.randint(1, 30), generator.randint(1, 30))
        return apolar_ideal({e: scale * c for e, c in self.form.items()})


def combined(*pairs):
    """The sum of some multiples of columns."""
    total = Counter()
    for factor, column in pairs:
        total.update({place: factor * c for place, c in column.items()})
    return {place: c for place, c in total.items() if c}


def times(form, column):
    return combined(
        *(
            (c, {(i, tuple(map(sum, zip(e, f, strict=True)))): d for (i, f), d in column.items()})
            for (_, e), c in form.items()
        )
    )


def planted(seed, primes=None):
    generator, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    grading = "standard" if kind in ("pencil", "minors") else generator.choice(GRADINGS)
    n = 2 if kind == "pencil" else generator.randint(3, 4)
    variables = {
        "standard": [(1,)] * n,
        "weights": [(1,), *((generator.randint(1, 3),) for _ in range(n - 1))],
        "bigraded": [(1, 0), (0, 1), (1, 0), (0, 1)],
    }[grading]
    drawn = [
        int(gmpy2.next_prime(generator.getrandbits(generator.choice([3, 6, 15, 31, 40, 40]))))
        for _ in range(2)
    ]
    p, q = primes = primes or drawn
    exponents = [e for e in itertools.product(range(5), repeat=len(variables)) if sum(e) <= 4]

    def degree_of(e):
        return tuple(
            sum(k * d[j] for k, d in zip(e, variables, strict=True))
            for j in range(len(variables[0]))
        )

    def degree(most=3):
        return degree_of(generator.choice([e for e in exponents if 0 < sum(e) <= most]))

    def plus(a, b):
        return tuple(map(sum, zip(a, b, strict=True)))

    rows = [degree_of(exponents[0])]
    if kind == "torsion" or generator.random() < 0.2:
        rows += [generator.choice([rows[0], degree(1)]) for _ in range(generator.randint(1, 2))]

    def column(d, terms=3, among=None):
        places = [
            (i, e)
            for i in among or range(len(rows))
            for e in exponents
            if plus(degree_of(e), rows[i]) == d
        ]
        chosen = generator.sample(places, min(terms, len(places)))
        return {place: generator.choice([-2, -1, 1, 1, 3]) for place in chosen}

    def form(d, terms=3):
        return column(d, terms, [0])

    def near(given, factor, terms=3):
        """A column that is congruent to the given one."""
        i, e = next(iter(given), (0, exponents[1]))
        return combined((1, given), (factor, column(plus(degree_of(e), rows[i]), terms)))

    count = generator.randint(2, 4)
    if kind == "coefficients":
        columns = [
            {
                place: c * generator.choice([1, 1, p, q, p * q])
                for place, c in column(degree()).items()
            }
            for _ in range(count + 1)
        ]
    elif kind == "resultant":  # a common factor modulo p, and one modulo q
        columns = []
        for prime in primes[: generator.randint(1, 2)]:
            common = column(degree(1))
            columns += [near(times(form(degree(2)), common), prime) for _ in range(2)]
    elif kind == "dependent":  # one relation is redundant modulo p, and one always
        columns = [column(degree(2)) for _ in range(count)]
        columns += [near(times(form(degree(1)), columns[0]), p), near(columns[1], q)]
        columns.append(times(form(degree(1)), columns[-1]))
    elif kind == "torsion":  # monomials in each row, tied together by multiples of the primes
        columns = [column(degree(), 1) for _ in range(count)]
        columns += [near(column(degree(2), 1), prime, 1) for prime in primes]
        columns += [near(columns[0], p, 1), near(columns[-1], q * q, 2)]
    elif kind == "pencil":  # singular modulo p, with a syzygy only in a high degree
        size, x, y = generator.randint(1, 4), (1, 0), (0, 1)
        rows = [(0,)] * (size + 1)
        chain = [{(0, x): 1}, *({(k, y): 1, (k + 1, x): 1} for k in range(size - 1))]
        columns = [near(one, p) for one in [*chain, {(size - 1, y): 1}]]
    elif kind == "minors":  # of a matrix whose first row has a common factor modulo p
        rows = rows[:1]
        A = [[form((1,), 2) for _ in range(3)] for _ in range(2)]
        A[0][1:], A[1][1] = [near(A[0][0], p) for _ in range(2)], near(A[1][0], q)
        columns = [
            combined((1, times(A[0][j], A[1][k])), (-1, times(A[0][k], A[1][j])))
            for j, k in itertools.combinations(range(3), 2)
        ]
    else:  # monomials modulo p
        columns = [near(column(degree(), 1), p, 2) for _ in range(count + 1)]
    return Planted(variables, rows, [primitive(one) for one in columns if one], primes)


def two_primes(generator):
    """Small ones, long ones, and those that the product itself computes with."""
    drawn = [gmpy2.next_prime(generator.getrandbits(bits)) for bits in (3, 4, 6, 15, 31, 40, 70)]
    return [int(generator.choice(generator.choice([drawn, FIXED_PRIMES]))) for _ in range(2)]


def primitive(column):
    content = math.gcd(*column.values())
    return {place: c // content for place, c in column.items()}


def planted_points(generator):
    """Modulo one prime two points meet, and modulo the other three lie on a line."""
    p, q = primes = two_primes(generator)
    n = generator.randint(2, 4)

    def small():
        return [generator.randint(-2, 2) for _ in range(n)]

    found = [small() for _ in range(generator.randint(2, 5))]
    found.append([a + p * b for a, b in zip(found[0], small(), strict=True)])
    found.append([a + b + q * c for a, b, c in zip(*found[:2], small(), strict=True)])
    found = [[c // math.gcd(*P) for c in P] for P in found if any(P)]
    return PlantedPoints(found or [[1] * n], primes)


def planted_form(generator):
    """A sum of powers or of monomials, which has fewer summands modulo each prime."""
    primes = two_primes(generator)
    n = generator.randint(2, 3)
    d = generator.randint(2, 5)
    are_powers = generator.random() < 0.5
    summands = []
    for factor in [1] * generator.randint(1, 3) + primes:
        power = {(0, (0,) * n): 1}
        units = [(0, tuple(int(j == k) for j in range(n))) for k in range(n)]
        linear = {place: generator.choice([-1, 1, 2]) for place in generator.sample(units, 2)}
        for _ in range(d):
            power = times(linear if are_powers else {generator.choice(units): 1}, power)
        summands.append((factor, power))
    form = primitive(combined(*summands) or summands[0][1])
    return PlantedForm({e: c for (_, e), c in form.items()}, primes)


def planted_tower(generator):
    """Two combinations of forms of one degree, which fall apart into the parts of each storey."""
    p, q = primes = two_primes(generator)
    n = generator.randint(3, 4)

    def form(degree, inner):
        """It has the degree ``inner`` in the lower storey."""
        exponents = itertools.product(range(degree + 1), repeat=n)
        fitting = [e for e in exponents if sum(e) == degree and sum(e[:2]) == inner]
        chosen = generator.sample(fitting, min(2, len(fitting)))
        return {(0, e): generator.choice([-1, 1, 2]) for e in chosen}

    columns = []
    for prime in (p, q)[: generator.randint(1, 2)]:
        degree = generator.randint(1, 2)
        f, g = (form(degree, inner) for inner in generator.sample(range(degree + 1), 2))
        columns += [combined((1, f), (1, g)), combined((1, f), (1 + prime, g))]
    return Planted([(1,)] * n, [(0,)], list(map(primitive, columns)), primes, is_tower=True)


def with_contents(generator):
    module = planted(generator.randrange(10**6), two_primes(generator))
    factors = [1, 1, 2, 6, *module.primes]
    columns = [combined((generator.choice(factors), one)) for one in module.columns]
    return replace(module, columns=columns)


def with_stated_rows(generator):
    """Of the kinds with several rows, and with all of them shifted."""
    seed = len(KINDS) * generator.randrange(10**6) + KINDS.index("torsion")
    module = planted(seed, two_primes(generator))
    shift = generator.choice([-2, 1, 3])
    return replace(module, rows=[tuple(c + shift for c in row) for row in module.rows])


def planted_submodule(generator):
    """Some columns generate it, modulo all the others or none."""
    module = generator.choice([with_contents, with_stated_rows])(generator)
    columns = generator.sample(module.columns, len(module.columns))
    count = generator.randint(1, 3)
    relations = columns[count:] if generator.random() < 0.6 else []
    return replace(module, columns=relations, generators=columns[:count])


def planted_inhomogeneous(generator):
    """Two columns are replaced by combinations, which need not span a graded module modulo p."""
    module = generator.choice([with_contents, planted_submodule])(generator)
    name = "columns" if module.generators is None else "generators"
    first, *others = getattr(module, name)
    second = others[0] if others else first
    mixed = [combined((1, first), (factor, second)) for factor in (1, 1 + module.primes[0])]
    return replace(module, is_homogeneous=False, **{name: [*filter(None, mixed), *others[1:]]})


INPUTS = {
    "points": planted_points,
    "form": planted_form,
    "tower": planted_tower,
    "contents": with_contents,
    "rows": with_stated_rows,
    "submodule": planted_submodule,
    "inhomogeneous": planted_inhomogeneous,
}
