"""Seeded ideals and modules, as Macaulay2 code that is the same in every version."""

import itertools
import random

KINDS = ["monomial", "binomial", "dense", "weighted", "multigraded", "huge", "degenerate", "module"]
FIELDS = ["QQ", "QQ", "QQ", "ZZ/2", "ZZ/3", "ZZ/101", "GF 4", "ZZ/2147483647"]


def random_module(seed):
    generator = random.Random(seed)
    kind = KINDS[seed % len(KINDS)]
    field = "QQ" if kind in ("huge", "degenerate") else generator.choice(FIELDS)
    n = generator.randint(3, 6) if kind in ("monomial", "binomial") else generator.randint(2, 4)
    if kind == "multigraded":
        degrees = [(1, 0), (0, 1), (1, 0), generator.choice([(0, 1), (1, 1)])]
    else:
        weighted = kind == "weighted" or (kind == "module" and generator.random() < 0.3)
        degrees = [(generator.randint(1, 3) if weighted else 1,) for _ in range(n)]

    def degree_of(e):
        return tuple(
            sum(k * d[j] for k, d in zip(e, degrees, strict=True)) for j in range(len(degrees[0]))
        )

    exponents = [e for e in itertools.product(range(5), repeat=len(degrees)) if sum(e) <= 4]

    def coefficient():
        if field == "GF 4":
            return f"kk_0^{generator.randint(0, 2)}"
        if kind == "huge":
            return f"({generator.randint(-(10**40), 10**40)}/{generator.choice([1, 3, 10**25])})"
        if kind == "degenerate":
            return generator.choice(
                ["1", "(-1)", "1", "(1 + 1/10^30)", "(1 + 32003)", "(1/10^400 - 1)"]
            )
        return f"({generator.choice([-3, -2, -1, 1, 2, 5])})"

    def form(degree):
        choices = [e for e in exponents if degree_of(e) == degree]
        count = {"monomial": 1, "binomial": 2, "dense": 12}.get(kind, generator.randint(1, 3))
        terms = generator.sample(choices, min(count, len(choices)))
        return " + ".join(["0_S", *(f"{coefficient()} * S_{_list(e)}" for e in terms)])

    order = generator.choice(["", "", ", MonomialOrder => Lex"])
    ring = (
        f"kk = {field}; S = kk(monoid [Variables => {len(degrees)}, "
        f"Degrees => {_list(map(_list, degrees))}{order}]); "
    )
    if kind != "module":
        top = 2 if kind in ("huge", "degenerate") else 3
        seeds = generator.choices(
            [e for e in exponents if 2 <= sum(e) <= top],
            k=generator.randint(2, 6 if top == 3 else 4),
        )
        return ring + f"ideal {_list(form(degree_of(e)) for e in seeds)}"
    rows = [generator.randint(-1, 1) for _ in range(generator.randint(1, 3))]
    columns = [generator.randint(1, 2) for _ in range(generator.randint(1, 4))]
    matrix = _list(_list(form((c - r,)) for c in columns) for r in rows)
    f = f"map(S^{_list(-r for r in rows)}, S^{_list(-c for c in columns)}, {matrix})"
    return ring + generator.choice([f"cokernel {f}", f"cokernel {f}", f"image {f}"])


def _list(items):
    return "{" + ", ".join(map(str, items)) + "}"
