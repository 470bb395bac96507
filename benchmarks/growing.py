"""Families of calls for ``growth.py``. Given a name and a size, this measures one call."""

from __future__ import annotations

import json
import math
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from m2bridge import cokernel
from m2bridge.sources import Term
from sage_svdcomplex import BettiTable, betti_table, minimal_resolution, points, svd_homology

MINORS = (0, 2, 1, 1), (0, 3, 1, 2), (1, 3, 2, 2)
"""The variables of the three binomials of a twisted cubic."""


class Problem(NamedTuple):
    """The numbers of an input, and a call that checks its answer and gives the numbers of that."""

    given: object
    call: Callable[[], object]


class Family(NamedTuple):
    title: str
    usual: int
    problem: Callable[[int], Problem]


def size_of(numbers: object) -> int:
    """The bytes of nested numbers."""
    if isinstance(numbers, np.ndarray):
        return size_of(numbers.tolist())
    if isinstance(numbers, Iterable):
        return sum(map(size_of, numbers))
    return numbers.bit_length() // 8 + 1 if isinstance(numbers, int) else 8


def checked(table: BettiTable, is_right: Callable[[BettiTable], bool]) -> object:
    if not is_right(table) or table.status == "checked":
        sys.exit(f"wrong or unproved table:\n{table}")
    return list(table.entries.items())


def of_matrix(columns: list[list[Term]], rows: int, total: int, with_maps: bool = False) -> Problem:
    """The table or the maps of a cokernel, whose Betti numbers add up to ``total``."""

    def call() -> object:
        source = cokernel(columns, [1] * len(columns[0][0][1]), [0] * rows)
        if not with_maps:
            return checked(betti_table(source), lambda table: sum(table.totals) == total)
        F = minimal_resolution(source)
        checked(F.betti, lambda table: sum(table.totals) == total)
        return [F.terms(i) for i in range(1, F.length + 1)]

    return Problem(columns, call)


def monomial(count: int, *variables: int) -> tuple[int, ...]:
    return tuple(np.bincount(variables, minlength=count).tolist())


def cubic(count: int, first: int = 0, row: int = 0) -> list[list[Term]]:
    """A twisted cubic in four of so many variables, from the ``first`` on."""
    return [
        [(row, monomial(count, a, b), 1), (row, monomial(count, c, d), -1)]
        for a, b, c, d in np.add(MINORS, first)
    ]


def summands(n: int) -> Problem:
    return of_matrix([column for k in range(n) for column in cubic(4, row=k)], n, 6 * n)


def band(n: int, with_maps: bool = False) -> Problem:
    columns = [[(j + k, monomial(3, k), k + 1) for k in range(3)] for j in range(n - 2)]
    return of_matrix(columns, n, 2 * n - 2, with_maps)


def staircase(n: int, with_maps: bool = False) -> Problem:
    columns = [[(0, (k + 1, n - k, 0), 1), (0, (k, n - k, 1), -1)] for k in range(n)]
    return of_matrix(columns, 1, 2 * n, with_maps)


def redundant(n: int) -> Problem:
    first, second, third = cubic(4)
    multiples = [[(0, e, k * c) for _, e, c in first] + second for k in range(1, n)]
    return of_matrix([*multiples, third], 1, 6)


def unused(n: int, with_maps: bool = False) -> Problem:
    return of_matrix(cubic(n, n // 2), 1, 6, with_maps)


def cubics(n: int) -> Problem:
    columns = [column for first in range(0, n, 4) for column in cubic(n, first)]
    return of_matrix(columns, 1, 6 ** (n // 4))


def of_points(coordinates: np.ndarray) -> Problem:
    """The degree of the points is a derivative at 1 of the numerator of their Hilbert series."""
    count, variables = coordinates.shape

    def is_right(table: BettiTable) -> bool:
        terms = table.entries.items()
        derivative = sum((-1) ** i * n * math.comb(d, variables - 1) for (i, d), n in terms)
        return bool(abs(derivative) == count)

    return Problem(coordinates, lambda: checked(betti_table(points(coordinates)), is_right))


def integers(count: int, variables: int) -> np.ndarray:
    return np.random.default_rng(0).integers(-999, 1000, (count, variables))


def floats(count: int, variables: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal((count, variables))


def tall(matrix: np.ndarray) -> Problem:
    def call() -> object:
        homology = svd_homology([matrix]).homology
        if sum(homology.values()) != len(matrix) - matrix.shape[1]:
            sys.exit(f"wrong homology: {homology}")
        return list(homology.values())

    return Problem(matrix, call)


FAMILIES = {
    "sum": Family("rows of a direct sum", 100, summands),
    "band": Family("rows of a band matrix", 100, band),
    "band-maps": Family("rows of a band matrix, maps", 100, lambda n: band(n, True)),
    "tall": Family("rows of a matrix of floats", 10_000, lambda n: tall(floats(n, 10))),
    "tall-exact": Family("rows of a matrix of integers", 10_000, lambda n: tall(integers(n, 10))),
    "staircase": Family("minimal generators", 100, staircase),
    "staircase-maps": Family("minimal generators, maps", 100, lambda n: staircase(n, True)),
    "redundant": Family("redundant generators", 200, redundant),
    "unused": Family("unused variables", 300, unused),
    "unused-maps": Family("unused variables, maps", 300, lambda n: unused(n, True)),
    "cubics": Family("variables of twisted cubics", 12, cubics),
    "space": Family("variables of six exact points", 10, lambda n: of_points(integers(6, n))),
    "points": Family("exact points in P^3", 30, lambda n: of_points(integers(n, 4))),
    "float-points": Family("floating points in P^3", 30, lambda n: of_points(floats(n, 4))),
}


def main(name: str, n: int) -> None:
    family = FAMILIES[name]
    family.problem(family.usual).call()
    given, call = family.problem(n)
    times = []
    for _ in range(3):
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    figures = {
        "seconds": statistics.median(times),
        "memory": peak if sys.platform == "darwin" else 1024 * peak,
        "size": size_of(given) + size_of(answer),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
