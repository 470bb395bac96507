"""Seeded families in a parameter c, each with a planted polynomial, and Macaulay2's tables."""

import itertools
import json
import random
from collections import Counter
from dataclasses import dataclass

import flint
from helpers import ORACLE


def text(f):
    return "(" + " + ".join(f"({a})*c^{j}" for j, a in enumerate(f)) + ")"


def is_irreducible(f, p):
    polynomial = flint.nmod_poly(list(f), p) if p else flint.fmpz_poly(list(f))
    unit, factors = polynomial.factor()
    return unit == 1 and [g.degree() for g, _ in factors] == [len(f) - 1]


def irreducibles(p, degree):
    """All the monic ones modulo p, through a degree."""
    lower = (itertools.product(range(p), repeat=k) for k in range(1, degree + 1))
    return [(*f, 1) for f in itertools.chain(*lower) if is_irreducible((*f, 1), p)]


@dataclass
class Planted:
    """A column is a list of entries in c and x_0, x_1, ...; ``generators`` may be None."""

    p: int
    weights: list
    degrees: list
    relations: list
    generators: list | None
    polynomial: tuple

    def module(self, coefficients):
        def matrix(columns):
            listed = ", ".join("{" + ", ".join(column) + "}" for column in columns)
            return f"map(F, , entries transpose matrix(S, {{{listed}}}))"

        weights, degrees = ("{" + str(x)[1:-1] + "}" for x in (self.weights, self.degrees))
        variables = f"x_0..x_{len(self.weights) - 1}"
        ring = f"S = ({coefficients})[{variables}, Degrees => {weights}, Join => false]"
        module = f"cokernel {matrix(self.relations)}"
        if self.generators:
            module = f"subquotient({matrix(self.generators)}, {matrix(self.relations)})"
        return f"{ring}; F = S^(-{degrees}); {module}"

    def code(self):
        return self.module(f"{f'ZZ/{self.p}' if self.p else 'QQ'}[c]")

    def table_at(self, oracle, f):
        """By res at a root: in GF(p^k), or for a family over QQ modulo a prime of 28 bits."""
        p = self.p
        if not p:
            primes = (q for q in itertools.count(2**28 + 1) if flint.fmpz(q).is_prime())
            p = next(q for q in primes if flint.nmod_poly(list(f), q).roots())
            f = -int(flint.nmod_poly(list(f), p).roots()[0][0]), 1
        if len(f) == 2:
            field = f"kk = ZZ/{p}; c = ({-f[0]})_kk"
        else:
            # Over a field that is only declared one, res can keep a unit; but a large GF is slow.
            make = "GF" if p ** (len(f) - 1) < 5000 else "toField"
            field = (
                f'P = ZZ/{p}[getSymbol "c"]; c = P_0; A = P/{text(f)}; kk = {make} A; '
                "c = promote(promote(P_0, A), kk)"
            )
        by_res = ORACLE.replace("res M", "res(M, LengthLimit => numgens ring M)")
        found = oracle.evaluate(f"{field}; ({by_res}) ({self.module('kk')})")
        cells = json.loads(found.replace("{", "[").replace("}", "]"))
        return dict(sum((Counter({(i, d): n}) for i, d, n in cells), Counter()))


def planted(seed, p):
    """A family in which two relations come close, or one degenerates, at the planted roots.

    One in six is dense: quadrics, or linear columns with two rows, in three or four variables.
    """
    generator = random.Random(f"{seed} {p}")
    degrees = [generator.randint(-1, 1) for _ in range(generator.choice([1, 1, 2]))]
    variables = generator.randint(2, 4)
    weights = [generator.choice([1, 1, 1, 2]) if j else 1 for j in range(variables)]
    is_dense = seed % 6 == 5
    if is_dense:
        degrees = [0] * len(degrees)
        weights = [1] * generator.randint(3, 4)

    def number():
        return generator.randrange(p) if p else generator.randint(-5, 5)

    while True:
        f = (*(number() for _ in range(1 + seed % 4)), 1 if p else generator.randint(1, 3))
        if is_irreducible(f, p):
            break

    def form(degree, terms):
        exponents = itertools.product(range(max(degree, 0) + 1), repeat=len(weights))
        monomials = [e for e in exponents if sum(map(int.__mul__, e, weights)) == degree]
        summands = [
            text([number() or 1, *[number()] * (generator.random() < 0.3)])
            + "".join(f"*x_{j}^{k}" for j, k in enumerate(e))
            for e in (
                monomials if is_dense else generator.sample(monomials, min(terms, len(monomials)))
            )
        ]
        return "(" + (" + ".join(summands) or "0") + ")"

    def column(degree):
        return [form(degree - d, generator.randint(1, 3)) for d in degrees]

    low = max(degrees) + generator.choice([0, 1, 1, 2, 2])
    spread = 1
    if is_dense:
        low = 3 - len(degrees)
        spread = 4 - len(weights)
    relations = [column(low + generator.randint(0, spread)) for _ in range(generator.randint(1, 3))]
    shared = column(low)
    step = generator.randint(0, spread)
    for _ in range(2):
        factor = form(step, 2)
        rest = column(low + step)
        scale = f"{text(f)}^{generator.randint(1, 2)}"
        relations.append([f"{factor}*{a} + {scale}*{b}" for a, b in zip(shared, rest, strict=True)])
    generators = [column(max(degrees) + 1) for _ in range(2)] if seed % 5 == 4 else None
    return Planted(p, weights, degrees, relations, generators, f)
