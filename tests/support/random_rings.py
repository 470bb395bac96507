"""Seeded ideals and modules over rings of every kind, as Macaulay2 code for any version."""

import itertools
import random
from typing import NamedTuple

RING_KINDS = [
    "plain",
    "weighted",
    "multigraded",
    "quotient",
    "finite length",
    "multigraded quotient",
    "exterior",
    "exterior quotient",
    "tower",
    "number field",
    "fraction field",
    "Galois field",
]
"""The seed, modulo the length of this list, chooses the kind of ring."""

PRIME_FIELDS = ["QQ", "QQ", "QQ", "ZZ/2", "ZZ/3", "ZZ/101", "ZZ/32003"]

# Each has the generator `a`.
OTHER_FIELDS = {
    "number field": [
        f"toField(QQ[symbol a]/({f}))" for f in ("a^2 + 1", "a^2 - 2", "a^2 + a + 1", "a^3 - 2")
    ],
    "fraction field": ["frac(QQ[symbol a])", "frac(QQ[symbol a])", "frac(ZZ/101[symbol a])"],
    "Galois field": [f"GF({q}, Variable => symbol a)" for q in (4, 8, 9, 25)],
}

MULTIGRADINGS = [
    [(1, 0), (1, 0), (0, 1), (0, 1)],
    [(1, 0), (0, 1), (1, 1)],
    [(1, 0), (1, 1), (1, 2), (1, 3)],
    [(1, 0), (-1, 1), (1, 0), (0, 1)],
    [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 0, 0)],
]

MINIMAL_TABLE = """(X, limit) -> (
    C := if limit === null then res X else res(X, LengthLimit => limit + 1);
    (S, kk) := (ring X, ultimate(R -> if isField R then R else coefficientRing R, ring X));
    constantTerms := map(kk, S, apply(generators(S, CoefficientRing => kk), x -> 0));
    placesOf := (i, d) -> positions(degrees C_i, e -> e == d);
    rankAt := (i, d) -> rank constantTerms submatrix(C.dd_i, placesOf(i - 1, d), placesOf(i, d));
    new BettiTally from for entry in pairs betti C list (
        (i, d, weight) := entry#0;
        n := if limit === null or i <= limit then entry#1 - rankAt(i, d) - rankAt(i + 1, d) else 0;
        if n == 0 then continue else entry#0 => n))"""
"""A Macaulay2 function of a module and a length limit or null: ``betti res``, if that is minimal.

It often is not: ``res`` can keep redundant generators and relations, above all over quotient rings
and exterior algebras. So this goes one step further, and cancels the ranks of the constant entries.
"""


def random_ring_module(seed):
    """Code that ends in an ideal or a module, and the length limit that it needs, or None."""
    generator = random.Random(seed)
    ring = _Ring(RING_KINDS[seed % len(RING_KINDS)], generator)
    is_ideal = generator.random() < 0.45
    code = ring.code + (_ideal(ring, generator) if is_ideal else _module(ring, generator))
    longest = 4 if len(ring.degrees) == 3 else 3
    return code, generator.randint(2, longest) if ring.has_infinite_resolutions else None


class Case(NamedTuple):
    """What a user gives, and the same module written so that `res` needs no help with it."""

    code: str
    degrees: list | None
    length_limit: int | None
    reference: str


def regraded_subquotient(seed):
    """Homogeneous in a grading that its ring does not have, or only after some rearranging."""
    generator = random.Random(seed)
    ring = _Ring(generator.choice(["weighted", "multigraded", "quotient"]), generator)
    rows = generator.randint(1, 2)

    def columns(count, fewest):
        degrees = [ring.random_degree(fewest, fewest + 1) for _ in range(count)]
        return [[ring.form(d) for _ in range(rows)] for d in degrees]

    def module(spanning, relations, source):
        f, g = (
            f"map(S^{rows}, {source(c)}, {_list(map(_list, zip(*c, strict=True)))})"
            for c in (spanning, relations or spanning)
        )
        return f"subquotient({f}, {g})" if relations else f"image {f}"

    spanning, relations = columns(generator.randint(2, 3), 1), columns(generator.randint(0, 2), 2)
    reference = ring.code + module(spanning, relations, lambda _: "")
    if generator.random() < 0.4:
        spanning[0] = [f"{f} + {g}" for f, g in zip(*spanning[:2], strict=True)]
    code, degrees = ring.code, None
    if generator.random() < 0.75:
        code, degrees = (
            code.replace(f", Degrees => {_list(map(_list, ring.degrees))}", ""),
            ring.degrees,
        )
    code += module(spanning, relations, lambda c: f"S^{len(c)}")
    return Case(code, degrees, 3 if ring.has_infinite_resolutions else None, reference)


def mixed_parity(seed):
    """Over a skew ring whose relations have even and odd terms. They generate a two-sided ideal."""
    generator = random.Random(seed)
    weights = generator.choice([[1, 1, 2, 1], [1, 1, 2, 2], [1, 2, 3, 1], [1, 1, 1, 2, 2]])
    ring = _Ring("exterior", generator, [(w,) for w in weights])
    before = ring.code
    if generator.random() < 0.3:
        before = before.replace("SkewCommutative => true", "SkewCommutative => {0, 1, 3}")
    relations = _list(
        f"{ring.form((d,))} + {ring.form((d,))}"
        for d in generator.choices([2, 2, 3], k=generator.randint(1, 2))
    )
    last = generator.choice(["cokernel vars S", _ideal(ring, generator), _module(ring, generator)])
    left = f"{before}J = ideal {relations}; "
    both = "J = J + ideal flatten table(J_*, gens S, (f, v) -> f * v); "
    return Case(f"{left}S = S / J; {last}", None, 3, f"{left}{both}S = S / J; {last}")


def parameter_in_small_characteristic(seed):
    """With coefficients that agree, or vanish, at every value of the parameter in a small field."""
    generator = random.Random(seed)
    p = generator.choice([2, 3, 5, 7, 101, 1009])
    kind = generator.choice(["plain", "plain", "quotient"])
    ring = _Ring(kind, generator, [(1,)] * 3, f"frac(ZZ/{p}[symbol a])")
    q = p * p if p < 10 else p
    ring.coefficients = ["1", "a", f"a^{p}", f"(a^{q} - a)"]
    f = ring.form((2,))
    forms = [f, f.replace("* a *", f"* a^{q} *"), ring.form((generator.randint(1, 2),))]
    code = f"{ring.code}ideal {_list(forms)}"
    return Case(code, None, 2 if ring.has_infinite_resolutions else None, code)


EDGE_KINDS = [regraded_subquotient, mixed_parity, parameter_in_small_characteristic]


class _Ring:
    """A ring S with variables x_0, x_1, ..., and random forms in it."""

    def __init__(self, kind, generator, degrees=None, field=None):
        self.kind, self.generator = kind, generator
        self.degrees = degrees or self._grading()
        self.coefficients = ["1", "(-1)", "2", "(-3)", "5"]
        if kind in OTHER_FIELDS:
            self.coefficients += ["a", "(a + 1)", "a^2", "(1_kk / a)"]
        self.is_skew = "exterior" in kind
        self.has_infinite_resolutions = self.is_skew or "quotient" in kind or "length" in kind
        powers = itertools.product(range(2 if self.is_skew else 4), repeat=len(self.degrees))
        self.exponents = [e for e in powers if sum(e) <= 3]
        field = field or generator.choice(OTHER_FIELDS.get(kind, PRIME_FIELDS))
        self.code = f"kk = {field}; x = symbol x; S = {self._polynomial_ring()}; "
        if relations := self._relations():
            self.code += f"S = S / ideal {_list(relations)}; "

    def _grading(self):
        generator = self.generator
        if self.kind == "tower":
            return [(0, 1), (0, 1), (1, 0), (1, 0)]
        if "multigraded" in self.kind or (self.kind == "exterior" and generator.random() < 0.3):
            return generator.choice(MULTIGRADINGS)
        n = generator.randint(3, 4) if self.kind not in OTHER_FIELDS else 3
        weighted = self.kind == "weighted" or (self.kind != "plain" and generator.random() < 0.2)
        return [(generator.randint(1, 3) if weighted else 1,) for _ in range(n)]

    def _polynomial_ring(self):
        if self.kind == "tower":
            return "kk[x_0, x_1][x_2, x_3]"
        skew = ", SkewCommutative => true" if self.is_skew else ""
        degrees = _list(map(_list, self.degrees))
        return f"kk[x_0 .. x_{len(self.degrees) - 1}, Degrees => {degrees}{skew}]"

    def _relations(self):
        if self.kind == "finite length":
            powers = [f"x_{j}^{self.generator.randint(2, 3)}" for j in range(len(self.degrees))]
            return [*powers, self.form(self.random_degree(2, 2))]
        count = self.generator.randint(1, 2) if "quotient" in self.kind else 0
        return [self.form(self.random_degree(2, 2)) for _ in range(count)]

    def degree_of(self, e):
        return tuple(
            sum(k * c for k, c in zip(e, row, strict=True))
            for row in zip(*self.degrees, strict=True)
        )

    def random_degree(self, fewest, most):
        """The degree of a product of so many variables."""
        choices = [e for e in self.exponents if fewest <= sum(e) <= most]
        return self.degree_of(self.generator.choice(choices))

    def form(self, degree):
        choices = [e for e in self.exponents if self.degree_of(e) == degree]
        terms = self.generator.sample(choices, min(self.generator.randint(1, 3), len(choices)))
        return " + ".join(["0_S", *map(self._term, terms)])

    def _term(self, e):
        powers = [f"x_{j}^{k}" for j, k in enumerate(e) if k]
        return " * ".join(["1_S", self.generator.choice(self.coefficients), *powers])


def _ideal(ring, generator):
    fewest = 1 if ring.has_infinite_resolutions else 2
    forms = [ring.form(ring.random_degree(fewest, 3)) for _ in range(generator.randint(2, 4))]
    if generator.random() < 0.3:
        forms.append(f"x_0 * ({forms[0]})")  # not a minimal generator
    return f"ideal {_list(forms)}"


def _module(ring, generator):
    """A column with the degree of a row has a constant, which makes the presentation nonminimal."""
    shift = tuple(generator.randint(-1, 1) for _ in ring.degrees[0])
    rows = [_add(shift, ring.random_degree(0, 1)) for _ in range(generator.randint(1, 3))]
    columns = [
        _add(generator.choice(rows), ring.random_degree(1, 2))
        for _ in range(generator.randint(2, 4))
    ]
    entries = _list(_list(ring.form(_add(c, _negated(r))) for c in columns) for r in rows)
    target, source = (_list(_list(_negated(d)) for d in side) for side in (rows, columns))
    functor = generator.choice(["cokernel", "cokernel", "cokernel", "image"])
    return f"{functor} map(S^{target}, S^{source}, {entries})"


def _add(d, e):
    return tuple(x + y for x, y in zip(d, e, strict=True))


def _negated(d):
    return tuple(-x for x in d)


def _list(items):
    return "{" + ", ".join(map(str, items)) + "}"
