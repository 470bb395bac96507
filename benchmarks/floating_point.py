"""Betti tables from noisy data, against Macaulay2's tables for the same data before the noise.

Each number is multiplied by 1 + noise times a standard normal, and the noise is passed as ``rtol``.
Macaulay2 works modulo two primes. The families, with ten seeds, are sums of 11 to 20 fourth powers
in 8 variables; up to 21 general points in P^2 to P^6; special points, on a line, a conic, a twisted
cubic or two complete intersections; and equations of curves in random coordinates.

A second study gives no ``rtol``. There the families are first put into random orthonormal
coordinates, and each point or form is divided by its largest number, so that rounding has digits to
cut. The noise is then added to each number, zero or not.
"""

from __future__ import annotations

import ast
import itertools
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from measuring import heading, measure, row

from m2bridge import GradedModule, Session, power_sum
from m2bridge.literals import literal
from sage_svdcomplex import UndecidedRankError, apolar, betti_table, equations, points

NOISE_LEVELS = [1e-14, 1e-10, 1e-7]

Disturbance = Callable[[np.ndarray, np.random.Generator], np.ndarray]


def noise_of(size: float) -> Disturbance:
    return lambda x, random: x + size * random.standard_normal(x.shape)


def rounding_to(places: int) -> Disturbance:
    return lambda x, _: x.round(places)


UNSTATED_NOISE = {f"Noise {size:g}": noise_of(size) for size in (1e-14, 1e-12, 1e-10, 1e-8)}
UNSTATED_ROUNDING: dict[str, Disturbance] = {
    **{f"{places} decimals": rounding_to(places) for places in (6, 8, 10, 12)},
    "float32": lambda x, _: x.astype(np.float32).astype(float),
}


Terms = dict[tuple[int, ...], Any]


def exact_table(session: Session, code: str) -> dict[tuple[int, int], int]:
    """Of an ideal over kk. A prime can only raise Betti numbers, so the smaller of two is taken."""
    pairs = "apply(pairs minimalBetti I, (k, n) -> ((k#0, k#2), n))"
    texts = (
        session.evaluate(f"kk = ZZ/{p}; I = ({code}); toSequence {pairs}") for p in (32003, 31991)
    )
    return min((dict(ast.literal_eval(text)) for text in texts), key=lambda t: sum(t.values()))


def verdict(data: Any, expected: dict, rtol: float | None = None) -> str:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "points that agree|the table is partial")
            table = betti_table(data, rtol=rtol)
    except UndecidedRankError:
        return "undecided"
    if table.entries != {cell: n for cell, n in expected.items() if cell in table.window}:
        return "wrong"
    return "partial" if table.is_partial else "right"


def report(title: str, columns: list[str], counts: dict[str, list[Counter]]) -> None:
    counts = counts | {"all": [sum(c, Counter()) for c in zip(*counts.values(), strict=True)]}
    outcomes = ["right", "partial", "undecided", "wrong"]
    if not any(tally["partial"] for tally in counts["all"]):
        outcomes.remove("partial")
    heading(f"{title}: {' / '.join(outcomes)}", "Family", *columns)
    for family, tallies in counts.items():
        row(family, *(" / ".join(str(tally[name]) for name in outcomes) for tally in tallies))


@dataclass(frozen=True)
class Case:
    """``code`` is the ideal over a field kk; ``exact`` has its points, form or equations."""

    family: str
    code: str
    exact: np.ndarray | Terms | list[Terms]

    def in_floats(self, disturb: Callable = lambda x: x) -> Any:
        def form(terms: Terms) -> Terms:
            return {e: disturb(float(c)) for e, c in terms.items()}

        if isinstance(self.exact, np.ndarray):
            return points(disturb(self.exact.astype(float)))
        if isinstance(self.exact, dict):
            return apolar(form(self.exact))
        return equations(list(map(form, self.exact)))

    def with_noise(self, noise: float, seed: int) -> Any:
        random = np.random.default_rng(seed)
        return self.in_floats(lambda x: x * (1 + noise * random.standard_normal(np.shape(x))))

    def turned(self, disturb: Disturbance, seed: int) -> Any:
        """The data in random orthonormal coordinates, with numbers up to 1, and then disturbed."""
        random = np.random.default_rng(seed)

        def rotation(n: int) -> np.ndarray:
            return np.linalg.qr(random.standard_normal((n, n)))[0]

        if isinstance(self.exact, np.ndarray):
            X = self.exact @ rotation(self.exact.shape[1])
            return points(disturb(X / abs(X).max(axis=1, keepdims=True), random))
        given = [self.exact] if isinstance(self.exact, dict) else self.exact
        Q = rotation(len(next(iter(given[0]))))
        forms = []
        for terms in given:
            form = _substituted(terms, Q)
            values = np.array(list(form.values()))
            forms.append(dict(zip(form, disturb(values / abs(values).max(), random), strict=True)))
        return apolar(forms[0]) if isinstance(self.exact, dict) else equations(forms)


def _substituted(form: Terms, Q: np.ndarray) -> Terms:
    """The form f(Q y), in doubles."""
    n = len(Q)
    degree = sum(next(iter(form)))
    tensor = np.zeros((n,) * degree)
    for exponents, coefficient in form.items():
        tensor[tuple(np.repeat(np.arange(n), exponents))] = coefficient
    for _ in range(degree):
        tensor = np.tensordot(tensor, Q, (0, 0))
    result: Terms = {}
    for index, value in np.ndenumerate(tensor):
        exponents = tuple(map(index.count, range(n)))
        result[exponents] = result.get(exponents, 0.0) + value
    return result


def _ring(n: int) -> str:
    return f"S = kk(monoid [Variables => {n}]); "


def _points(family: str, rows: np.ndarray) -> Case:
    X = rows[rows.any(axis=1)]
    code = f"intersect apply({literal(X.tolist())}, p -> minors(2, vars S || matrix(S, {{p}})))"
    return Case(family, _ring(X.shape[1]) + code, X)


def _polynomial(form: Terms) -> str:
    return f"sum({literal(list(form.items()))}, t -> t#1 * S_(t#0))"


def _equations(family: str, n: int, code: str) -> Case:
    columns = GradedModule(f"kk = QQ; {_ring(n)}{code}").columns()
    return Case(family, _ring(n) + code, [{e: c for _, e, c in column} for column in columns])


def cases(seed: int) -> Iterator[Case]:
    random = np.random.default_rng(seed)

    def integers(*shape: int, bound: int = 30) -> np.ndarray:
        return random.integers(-bound, bound + 1, shape)

    def moved(X: np.ndarray, n: int) -> np.ndarray:
        return X @ (integers(X.shape[1], n, bound=4) + 9 * np.eye(X.shape[1], n, dtype=int))

    def curve(degree: int, count: int) -> np.ndarray:
        slopes = [
            (1, 0),
            (0, 1),
            *((s, t) for s in (1, 2, 3) for t in range(-3, 4) if t and np.gcd(s, t) == 1),
        ]
        return np.array(
            [
                [s ** (degree - k) * t**k for k in range(degree + 1)]
                for s, t in random.permutation(slopes)[:count]
            ]
        )

    for summands in range(11, 21):
        form = power_sum(summands, seed=seed)
        code = _ring(8) + f"inverseSystem({_polynomial(form)})"
        yield Case("power sums", code, form)
    for n in range(2, 7):
        for _ in range(2):
            yield _points("general points", integers(int(random.integers(n + 2, 22)), n + 1))
    yield _points("11 points in P^6", integers(11, 7))
    yield _points("special points", moved(curve(1, 6), 4))
    yield _points("special points", moved(curve(2, 8), 3))
    yield _points("special points", moved(curve(3, 10), 4))
    yield _points(
        "special points", moved(np.array([[2, x, y] for x in (-2, 0, 3) for y in (-3, 1, 2)]), 3)
    )
    yield _points(
        "special points",
        moved(np.array([[1, *signs] for signs in itertools.product([-1, 1], repeat=3)]), 4),
    )

    def linear_forms(count: int, n: int) -> str:
        change = literal(moved(np.eye(n, dtype=int), count).tolist())
        return f"L = flatten entries(vars S * matrix {change}); "

    for d in 3, 4, 5, 6:
        yield _equations(
            "rational normal curves",
            d + 1,
            linear_forms(d + 1, d + 1) + "minors(2, matrix {drop(L, -1), drop(L, 1)})",
        )

    def quadrics(n: int, count: int) -> str:
        coefficients = literal(integers(n * (n + 1) // 2, count, bound=9).tolist())
        return f"ideal(basis(2, S) * matrix {coefficients})"

    yield _equations("canonical curves", 5, quadrics(5, 3))
    skew = (
        "matrix table(5, 5, (i, j) -> if i == j then 0 else (j - i) // abs(j - i) * "
        "L#(binomial(max(i, j), 2) + min(i, j)))"
    )
    yield _equations(
        "canonical curves", 6, linear_forms(10, 6) + f"pfaffians(4, {skew}) + {quadrics(6, 1)}"
    )


def study(seeds: int) -> None:
    counts: dict[str, list[Counter]] = {}
    with Session() as session:
        for seed in range(seeds):
            for case in cases(seed):
                expected = exact_table(session, case.code)
                tallies = counts.setdefault(case.family, [Counter() for _ in NOISE_LEVELS])
                for tally, noise in zip(tallies, NOISE_LEVELS, strict=True):
                    tally[verdict(case.with_noise(noise, seed), expected, noise)] += 1
    report("Noisy data", [f"Noise {noise:g}" for noise in NOISE_LEVELS], counts)


def study_without_rtol(seeds: range) -> None:
    studies = {"Noise, and no rtol": UNSTATED_NOISE, "Rounding, and no rtol": UNSTATED_ROUNDING}
    counts: dict[str, dict[str, list[Counter]]] = {title: {} for title in studies}
    with Session() as session:
        for seed in seeds:
            for k, case in enumerate(cases(seed)):
                expected = exact_table(session, case.code)
                for title, kinds in studies.items():
                    tallies = counts[title].setdefault(case.family, [Counter() for _ in kinds])
                    for tally, disturb in zip(tallies, kinds.values(), strict=True):
                        tally[verdict(case.turned(disturb, 100 * seed + k), expected)] += 1
    for title, kinds in studies.items():
        report(title, list(kinds), counts[title])


def single(case: str) -> None:
    form = power_sum(18)
    data = {
        "Gorenstein, exact": lambda: apolar(form),
        "Gorenstein, floats": lambda: apolar({e: float(c) for e, c in form.items()}),
        "200 points in P^8": lambda: points(np.random.default_rng(0).standard_normal((200, 9))),
    }[case]()
    start = time.perf_counter()
    table = betti_table(data)
    print(f"{table.status} | {time.perf_counter() - start:.3g}", end="")


def main() -> None:
    heading(
        "Floating-point data: time", "Input", "Status", "Call, seconds", "Process, seconds", "GB"
    )
    for case in "Gorenstein, exact", "Gorenstein, floats", "200 points in P^8":
        run = measure([sys.executable, __file__, case], repeats=3)
        row(case, run.output, run.seconds, run.gigabytes)
    study(seeds=10)
    study_without_rtol(range(10))


if __name__ == "__main__":
    single(sys.argv[1]) if sys.argv[1:] else main()
