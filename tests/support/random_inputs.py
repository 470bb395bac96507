"""Seeded input of each kind that a user may give, with unlucky primes planted in it.

Each case has Macaulay2 code for the same module, written without anything of ours.
"""

import itertools
import math
import random
from typing import NamedTuple

from m2bridge.literals import literal
from sage_svdcomplex import apolar, points
from sage_svdcomplex.arithmetic.primes import descending_primes

FIRST_DRAWN = 1_626_613
"""A prime of 21 bits, for a test to make the first that is drawn."""

FIXED_PRIMES = [p for bits in (20, 31) for p in itertools.islice(descending_primes(bits), 3)]
"""Those with which the lifting of maps, resolutions and kernels begins."""


class Case(NamedTuple):
    given: object
    reference: str | None
    """None if the input is not graded, and must be refused."""


class Drawing:
    """Numbers that are small modulo the planted primes, and mostly not small."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        some = self.random.sample(FIXED_PRIMES, 2)
        self.modulus = math.prod({2**31 - 1, FIRST_DRAWN, *some})

    def number(self, small=(-1, 1, 1, 2)):
        return self.random.choice(small) + self.modulus * self.random.choice([0, 0, 1, -1, 2])

    def form(self, names, degree, terms=2):
        monomials = list(itertools.combinations_with_replacement(names, max(degree, 0)))
        chosen = self.random.sample(monomials, min(terms, len(monomials)) * (degree >= 0))
        return " + ".join(["0_S", *("*".join([f"({self.number()})", *m]) for m in chosen)])


def _list(items):
    return "{" + ", ".join(items) + "}"


def ideal(draw):
    """Products of few forms, so that their syzygies change when the forms meet."""
    factors = [draw.form("xy", draw.random.choice([1, 1, 2]), 3) for _ in range(3)]
    products = [
        f"{draw.random.choice('zw')} * ({draw.random.choice([*factors, 'z', 'w'])})"
        for _ in range(draw.random.randint(2, 4))
    ]
    code = f"S = QQ[x,y,z,w]; ideal {_list([*products, draw.form('xyzw', 2)])}"
    return Case(code, code)


def stated_rows(draw):
    """One time in four, the degree that is stated for a row is not the one that would fit."""
    rows = [draw.random.randint(-2, 2) for _ in range(draw.random.randint(2, 3))]
    columns = [max(rows) + draw.random.randint(0, 1) for _ in range(draw.random.randint(1, 3))]
    is_wrong = draw.random.random() < 0.25
    if is_wrong:
        # No part of a single column lies in its span, so the module has no grading.
        columns = [max(rows) + 1]
    matrix = _list(_list(draw.form("xyz", c - r) for c in columns) for r in rows)
    stated = [rows[0] + is_wrong * draw.random.choice([-3, -1, 1, 4]), *rows[1:]]
    twists = [literal([-d for d in degrees]) for degrees in (stated, columns)]
    code = f"S = QQ[x,y,z]; cokernel map(S^{twists[0]}, S^{twists[1]}, {matrix})"
    return Case(code, None if is_wrong else code)


def tower(draw):
    """The forms are homogeneous in each storey, or only in both together."""
    forms = _list(
        f"({draw.form('ab', draw.random.randint(0, 1))}) * ({draw.form('xy', 1)})"
        if draw.random.random() < 0.7
        else draw.form("abxy", 2)
        for _ in range(draw.random.randint(2, 4))
    )
    return Case(f"S = QQ[a,b][x,y]; ideal {forms}", f"S = QQ[x,y,a,b]; ideal {forms}")


def some_points(draw):
    n = draw.random.randint(2, 3)
    count = draw.random.randint(2, 8 - n)
    rows = [[1, *(draw.number((-1, 0, 0, 1)) for _ in range(n))] for _ in range(count)]
    ideals = f"apply({literal(rows)}, p -> minors(2, vars S || matrix {{p}}))"
    return Case(points(rows), f"S = QQ[x_0..x_{n}]; intersect {ideals}")


def a_form(draw):
    degree = draw.random.randint(2, 4)
    monomials = [e for e in itertools.product(range(degree + 1), repeat=3) if sum(e) == degree]
    terms = {e: draw.number((0, 1, 1)) or 1 for e in draw.random.sample(monomials, 4)}
    form = " + ".join(f"({c}) * S_{literal(e)}" for e, c in terms.items())
    annihilator = (
        f"sum({degree + 2}, d -> ideal(basis(d, S) * "
        "promote(syz lift(last coefficients(diff(basis(d, S), f), "
        f"Monomials => basis(0, {degree}, S)), QQ), S)))"
    )
    return Case(apolar(terms), f"S = QQ[x_0..x_2]; f = {form}; {annihilator}")


KINDS = [ideal, stated_rows, tower, some_points, a_form]


def random_case(seed):
    return KINDS[seed % len(KINDS)](Drawing(seed))
