"""Betti tables of varieties from noisy samples, against Macaulay2's tables of their ideals.

Each coordinate of each point gets a normal error of 1e-10 times the root mean square of the point's
coordinates, and ``rtol`` is 1e-10. A table is partial if the points are too few to rule out a
further equation through degree 12. It counts as wrong unless the part that it has is right.
"""

from __future__ import annotations

import itertools
import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from floating_point import exact_table, report, verdict
from measuring import heading, measure, row

from m2bridge import Session
from m2bridge.literals import literal
from sage_svdcomplex import betti_table, samples

NOISE = 1e-10
COUNTS = [200, 2_000]


@dataclass(frozen=True)
class Variety:
    """``code`` is its ideal over a field kk, and ``draw`` gives so many random points of it."""

    code: str
    draw: Callable[[np.random.Generator, int], np.ndarray]

    def noisy(self, count: int, seed: int, noise: float = NOISE) -> np.ndarray:
        random = np.random.default_rng(seed)
        X = self.draw(random, count)
        sizes = np.sqrt(np.mean(abs(X) ** 2, axis=1, keepdims=True))
        return X + noise * sizes * random.standard_normal(X.shape)


def toric(exponents: list[tuple[int, ...]]) -> Variety:
    """The image of these monomials, at normally distributed parameters."""
    parameters = len(exponents[0])
    code = (
        f"T = kk(monoid [Variables => {parameters}]); S = kk(monoid [Variables => "
        f"{len(exponents)}]); ker map(T, S, apply({literal(list(map(list, exponents)))}, e -> T_e))"
    )

    def draw(random: np.random.Generator, count: int) -> np.ndarray:
        return (random.standard_normal((count, 1, parameters)) ** np.array(exponents)).prod(axis=2)

    return Variety(code, draw)


def forms(variables: int, degree: int) -> list[tuple[int, ...]]:
    return [e for e in itertools.product(range(degree + 1), repeat=variables) if sum(e) == degree]


def elliptic_quintic(random: np.random.Generator, count: int) -> np.ndarray:
    """y^2 = x^3 + x + 1, by the functions with a pole of order at most 5 at infinity."""
    x = random.exponential(size=count) - 0.68
    y = random.choice([-1, 1], count) * np.sqrt(x**3 + x + 1)
    return np.column_stack([x**0, x, y, x * x, x * y])


def skew_lines(random: np.random.Generator, count: int) -> np.ndarray:
    return random.standard_normal((count, 4)) * np.repeat(np.eye(2), 2, 1)[random.choice(2, count)]


VARIETIES = {
    **{f"rational normal curve of degree {d}": toric(forms(2, d)) for d in range(2, 9)},
    "rational quartic": toric([(4, 0), (3, 1), (1, 3), (0, 4)]),
    "elliptic quintic": Variety(
        "T = kk[x,y,z]/(y^2*z - x^3 - x*z^2 - z^3); S = kk(monoid [Variables => 5]); "
        "ker map(T, S, {z^2, x*z, y*z, x^2, x*y})",
        elliptic_quintic,
    ),
    "Veronese surface of degree 2": toric(forms(3, 2)),
    "Veronese surface of degree 3": toric(forms(3, 3)),
    "scroll S(2, 3)": toric([(*e, 1, 0) for e in forms(2, 2)] + [(*e, 0, 1) for e in forms(2, 3)]),
    "P1 x P2": toric([(*e, *f) for e in forms(2, 1) for f in forms(3, 1)]),
    "two skew lines": Variety("S = kk[a,b,c,d]; intersect(ideal(a, b), ideal(c, d))", skew_lines),
}


def study(seeds: range) -> None:
    counts = {}
    with Session() as session:
        for name, variety in VARIETIES.items():
            expected = exact_table(session, variety.code)
            counts[name] = [
                Counter(verdict(samples(variety.noisy(n, seed)), expected, NOISE) for seed in seeds)
                for n in COUNTS
            ]
    report("Samples of varieties", [f"{n} points" for n in COUNTS], counts)


def single(name: str, count: int) -> None:
    data = samples(VARIETIES[name].noisy(count, 0))
    start = time.perf_counter()
    table = betti_table(data, rtol=NOISE)
    seconds = time.perf_counter() - start
    print(f"{sum(table.totals)} | {table.through_degree} | {seconds:.2g}", end="")


def sizes() -> None:
    columns = "Variety", "Points", "Sum of the table", "Through degree", "Call, seconds", "GB"
    heading("Large samples", *columns)
    for name in "rational quartic", "Veronese surface of degree 3":
        for count in 1_000, 10_000, 100_000:
            run = measure([sys.executable, __file__, name, str(count)])
            row(name, count, run.output, run.gigabytes)


if __name__ == "__main__":
    if sys.argv[2:]:
        single(sys.argv[1], int(sys.argv[2]))
    else:
        if sys.argv[1:] != ["study"]:
            sizes()
        if sys.argv[1:] != ["sizes"]:
            study(range(10))
