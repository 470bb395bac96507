"""Minimal resolutions from floating-point data: their time, and whether their bounds hold.

A trial takes exact data whose table Macaulay2 has found. Coordinate k becomes u_k (x_k + c_k x_0),
with a shift c_k of up to 1, 10 or 100 and a unit u_k from 0.01 to 100. Then each number gets a
relative error of up to ``rtol``, which is drawn from 1e-14 to 1e-6.
"""

from __future__ import annotations

import itertools
import math
import os
import re
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from coordinates import moved
from floating_point import Case, cases, exact_table
from measuring import INPUTS, heading, macaulay2, measure, row
from varieties import VARIETIES

from m2bridge import Session, power_sum
from m2bridge.literals import literal
from sage_svdcomplex import (
    UndecidedRankError,
    apolar,
    betti_table,
    minimal_resolution,
    points,
    samples,
)

SAMPLED = [
    "rational normal curve of degree 3",
    "rational quartic",
    "elliptic quintic",
    "Veronese surface of degree 2",
    "P1 x P2",
    "two skew lines",
]


def multinomials(exponents: np.ndarray) -> np.ndarray:
    factorials = np.cumprod([1.0, *range(1, exponents.sum(axis=1).max(initial=0) + 1)])
    return factorials[exponents.sum(axis=1)] / factorials[exponents].prod(axis=1)


def column_norms(F: Any, i: int) -> np.ndarray:
    """In Bombieri's norm."""
    _, columns, exponents, coefficients = F.terms(i)
    return np.sqrt(np.bincount(columns, abs(coefficients) ** 2 / multinomials(exponents)))


def value(F: Any, i: int, point: np.ndarray) -> np.ndarray:
    """Map i at the point, once that has length 1."""
    rows, columns, exponents, coefficients = F.terms(i)
    terms = coefficients * ((point / np.linalg.norm(point)) ** exponents).prod(axis=1)
    A = np.zeros((len(F.degrees(i - 1)), len(F.degrees(i))), dtype=terms.dtype)
    np.add.at(A, (rows, columns), terms)
    return A


def on_points(F: Any, X: np.ndarray) -> float:
    """The largest value of the first map at one of the points, as a share of its bound."""
    norms = column_norms(F, 1)
    return max(np.linalg.norm(value(F, 1, x) / norms) for x in X) / F.error_bounds[1]


def on_form(F: Any, form: dict) -> float:
    """The same for the derivatives of a form that the first map takes, in Bombieri's norm."""

    def norm(terms: dict) -> float:
        weights = multinomials(np.array(list(terms)))
        return math.sqrt(sum(abs(np.array(list(terms.values()))) ** 2 / weights))

    degree, norms = sum(next(iter(form))), column_norms(F, 1)
    images: dict[int, Counter] = {}
    for _, j, e, c in zip(*(part.tolist() for part in F.terms(1)), strict=True):
        for f, a in form.items() if sum(e) <= degree else ():
            if factor := math.prod(map(math.perm, f, e)):
                left = tuple(p - q for p, q in zip(f, e, strict=True))
                scale = norms[j] * math.perm(degree, sum(e))
                images.setdefault(j, Counter())[left] += c * a * factor / scale
    return math.hypot(*map(norm, images.values())) / norm(form) / F.error_bounds[1]


def at_a_point(F: Any, point: np.ndarray) -> tuple[float, float]:
    """How exact the complex is at a point off the variety, in shares of what the bounds allow.

    The first number is the largest product of two maps, or singular value that should be zero. The
    second is the least singular value that should not be. So they should lie on either side of 1.
    """
    maps = {i: value(F, i, point) for i in range(1, F.length + 1)}
    errors = {i: F.error_bounds[i] * column_norms(F, i).max() for i in maps}
    spectra = {i: np.append(np.linalg.svd(A, compute_uv=False), 0) for i, A in maps.items()}
    rank, zeros, others = 0, [], []
    for i, A in maps.items():
        rank = len(A) - rank
        zeros.append(spectra[i][rank] / errors[i])
        others.append(spectra[i][rank - 1] / errors[i])
        if i + 1 in maps:
            allowed = errors[i] * spectra[i + 1][0] + (spectra[i][0] + errors[i]) * errors[i + 1]
            zeros.append(np.linalg.norm(A @ maps[i + 1], 2) / allowed)
    return max(zeros), min(others)


@dataclass(frozen=True)
class Trial:
    """``outcome`` is right, undecided or wrong. The shares are those of ``at_a_point``.

    Maps that are refused for their bounds alone are undecided. Their table must then be right.
    """

    family: str
    rtol: float
    outcome: str
    is_as_the_table: bool
    largest_share: float = 0
    least_share: float = math.inf


def families(seed: int) -> Iterator[Case]:
    random = np.random.default_rng(seed)
    yield from (case for case in cases(seed) if case.family != "power sums")
    for summands in range(5, 11):
        form = power_sum(summands, variables=4, seed=seed)
        terms = f"sum({literal(list(form.items()))}, t -> t#1 * S_(t#0))"
        yield Case("power sums", f"S = kk[a..d]; inverseSystem({terms})", form)
    for name in SAMPLED:
        X = np.vectorize(Fraction)(VARIETIES[name].draw(random, 200))
        yield Case("samples", VARIETIES[name].code, X)


def trial(case: Case, expected: dict, seed: int) -> Trial:
    random = np.random.default_rng(seed)
    rtol = 10 ** random.uniform(-14, -6)
    case = moved(case, random.choice([1, 10, 100]), 2, seed)
    data = case.in_floats(lambda x: x * (1 + rtol * random.uniform(-1, 1, np.shape(x))))
    X = data.coordinates if isinstance(case.exact, np.ndarray) else None
    data = samples(X) if case.family == "samples" else data

    def attempt(function: Any) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                return function(data, rtol=rtol)
        except UndecidedRankError as error:
            return str(error)

    def agrees(entries: dict, table: Any) -> bool:
        return entries == {cell: n for cell, n in expected.items() if cell in table.window}

    F, table = attempt(minimal_resolution), attempt(betti_table)
    if isinstance(F, str):
        lacks_only_digits = F.startswith("the table is decided") and not isinstance(table, str)
        is_as_the_table = agrees(table.entries, table) if lacks_only_digits else table == F
        return Trial(case.family, rtol, "undecided", is_as_the_table)
    found = Counter((i, d) for i in range(F.length + 1) for d in F.degrees(i))
    is_right = agrees(found, F.betti)
    result = Trial(case.family, rtol, "right" if is_right else "wrong", F.betti == table)
    if found != expected:
        return replace(result, outcome="undecided") if is_right else result
    largest, least = at_a_point(F, random.standard_normal(F.terms(1).exponents.shape[1]))
    if X is not None:
        largest = max(largest, on_points(F, X))
    elif isinstance(case.exact, dict):
        largest = max(largest, on_form(F, data.form.terms()))
    return replace(result, largest_share=largest, least_share=least)


def trials(session: Session, count: int, first: int = 0) -> list[Trial]:
    """Each set of exact data serves for five of them."""
    given = itertools.chain.from_iterable(map(families, itertools.count(first)))
    found: list[Trial] = []
    for case in itertools.islice(given, count // 5):
        expected = exact_table(session, case.code)
        found += [trial(case, expected, 10_000 * first + len(found) + k) for k in range(5)]
    return found


def study(count: int, first: int = 0) -> None:
    with Session() as session:
        found = trials(session, count, first)
    columns = "Right", "Undecided", "Wrong", "Unlike the table", "Largest error over its bound"
    heading("Resolutions from noisy data", "rtol", *columns, "Ranks at a point clear of the bounds")
    for low, high in (-14, -12), (-12, -10), (-10, -8), (-8, -6), (-14, -6):
        some = [t for t in found if 10.0**low <= t.rtol < 10.0**high]
        outcomes = Counter(t.outcome for t in some)
        row(
            f"1e{low} to 1e{high}",
            *(outcomes[name] for name in ("right", "undecided", "wrong")),
            sum(not t.is_as_the_table for t in some),
            max(t.largest_share for t in some),
            sum(t.outcome == "right" and t.least_share > 1 for t in some),
        )


GORENSTEIN = (INPUTS / "gorenstein18.m2").read_text()


def gorenstein() -> Any:
    """The algebra of that file, from its form divided by 7 and rounded."""
    L = np.array([row.split(",") for row in re.findall(r"\{([-\d, ]+)\}", GORENSTEIN)], dtype=int)
    return apolar(np.einsum("si,sj,sk,sl->ijkl", L, L, L, L) / 7)


TIMED = {
    "gorenstein18": gorenstein,
    "100 points in P^2": lambda: points(np.random.default_rng(0).standard_normal((100, 3))),
    "40 points in P^7": lambda: points(np.random.default_rng(0).standard_normal((40, 8))),
    "1,000 samples of a surface in P^9": lambda: samples(
        VARIETIES["Veronese surface of degree 3"].noisy(1000, 0, 0)
    ),
}


def single(name: str) -> None:
    data = TIMED[name]()
    start = time.perf_counter()
    F = minimal_resolution(data)
    seconds = time.perf_counter() - start
    terms = sum(len(F.terms(i).rows) for i in range(1, F.length + 1))
    sizes = (max(errors.values()) for errors in (F.residuals, F.error_bounds))
    print(f"{terms:,}", *(f"{size:.0e}" for size in sizes), f"{seconds:.2g}", sep=" | ", end="")


def times() -> None:
    columns = (
        "Terms",
        "Largest residual",
        "Largest bound",
        "Call, seconds",
        "Process, seconds",
        "GB",
    )
    heading("Resolutions from doubles", "Input", *columns)
    runs = {name: measure([sys.executable, __file__, "single", name], 3) for name in TIMED}
    for name, run in runs.items():
        row(name, run.output, run.seconds, run.gigabytes)

    *lines, last = GORENSTEIN.replace("QQ", "ZZ/32003").splitlines()
    ours = runs["gorenstein18"].seconds
    limit = float(os.environ.get("PEER_SECONDS", 20 * ours))
    start = time.perf_counter()
    peer = macaulay2("\n".join([*lines, f"print betti res {last}"]), limit=limit)
    if not peer.finished and time.perf_counter() - start < limit:
        sys.exit("res failed before it was stopped")
    heading("The same beside res modulo 32003", "Input", "Ours, seconds", "res, seconds", "Ratio")
    row("gorenstein18", ours, peer.text, peer.over(ours))


if __name__ == "__main__":
    if sys.argv[1:2] == ["single"]:
        single(sys.argv[2])
    else:
        if sys.argv[1:2] != ["study"]:
            times()
        if sys.argv[1:2] != ["times"]:
            study(*map(int, sys.argv[2:] or [500]))
