"""Seeded modules over ZZ that degenerate at chosen primes, and their tables by Macaulay2's res."""

import itertools
import json
import math
import random
from collections import Counter
from dataclasses import dataclass

import gmpy2
from helpers import ORACLE

KINDS = ["coefficients", "resultant", "dependent", "torsion", "pencil", "minors", "deformed"]
GRADINGS = ["standard", "standard", "weights", "bigraded"]
SMALL_PRIMES = [p for p in range(50) if gmpy2.is_prime(p)]


@dataclass
class Planted:
    """A column is a Counter from (row, exponents) to a coefficient. Its content is 1."""

    variables: list
    rows: list
    columns: list
    primes: list

    def code(self, ring, scales=None):
        def entry(column, i):
            return " + ".join(
                [
                    "0_S",
                    *(
                        f"({c})*S_{{{str(list(e))[1:-1]}}}"
                        for (r, e), c in column.items()
                        if r == i
                    ),
                ]
            )

        def listed(items):
            return "{" + ", ".join(map(str, items)) + "}"

        scales = scales or itertools.repeat(1)
        matrix = listed(
            listed(
                f"({s})*({entry(column, i)})"
                for column, s in zip(self.columns, scales, strict=False)
            )
            for i in range(len(self.rows))
        )
        degrees, shifts = listed(map(listed, self.variables)), listed(map(listed, self.rows))
        definition = f"{ring}(monoid [Variables => {len(self.variables)}, Degrees => {degrees}])"
        return f"(S -> cokernel map(S^(-{shifts}), , {matrix})) ({definition})"

    def tables(self, oracle, primes):
        """By characteristic. An unplanted prime stands in for 0, since res over QQ is slow."""
        rings = ", ".join(
            f"toField(ZZ[DegreeRank => 0] / {p})" if p >> 64 else f"ZZ/{p or 2**61 - 1}"
            for p in primes
        )
        # Over a field that is only declared one, res does not know that it ends.
        by_res = ORACLE.replace("res M", "res(M, LengthLimit => 1 + numgens ring M)")
        text = oracle.evaluate(f"apply({{{rings}}}, kk -> ({by_res}) ({self.code('kk')}))")
        found = {p: Counter() for p in primes}
        for p, table in zip(
            primes, json.loads(text.replace("{", "[").replace("}", "]")), strict=True
        ):
            for i, d, n in table:
                found[p][i, d] += n
        return {p: dict(table) for p, table in found.items()}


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


def planted(seed):
    generator, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    grading = "standard" if kind in ("pencil", "minors") else generator.choice(GRADINGS)
    n = 2 if kind == "pencil" else generator.randint(3, 4)
    variables = {
        "standard": [(1,)] * n,
        "weights": [(1,), *((generator.randint(1, 3),) for _ in range(n - 1))],
        "bigraded": [(1, 0), (0, 1), (1, 0), (0, 1)],
    }[grading]
    p, q = primes = [
        int(gmpy2.next_prime(generator.getrandbits(generator.choice([3, 6, 15, 31, 40, 40]))))
        for _ in range(2)
    ]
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
    columns = [one for one in columns if one]
    contents = [math.gcd(*one.values()) for one in columns]
    columns = [
        {place: c // k for place, c in one.items()}
        for one, k in zip(columns, contents, strict=True)
    ]
    return Planted(variables, rows, columns, primes)
