"""What small inputs cost: many from a warm Sage, and one as a whole process."""

from __future__ import annotations

import itertools
import signal
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import MACAULAY2, heading, macaulay2, measure, ours, row

TWISTED_CUBIC = "S = QQ[a..d]\nminors(2, matrix {{a, b, c}, {b, c, d}})"

IN_SAGE = """
import itertools, random, signal, sys, time
from passagemath_singular import GF, QQ, PolynomialRing
from sage_svdcomplex import betti_table

kind, p = sys.argv[1], int(sys.argv[2])
field, generator = GF(p) if p else QQ, random.Random(0)
rings = {n: PolynomialRing(field, n, "x") for n in (4, 5, 8)}

def form(S, degree, terms=None):
    monomials = list(map(S.prod, itertools.combinations_with_replacement(S.gens(), degree)))
    chosen = generator.sample(monomials, terms) if terms else monomials
    return sum(generator.choice([-1, 1]) * generator.randint(1, 9) * m for m in chosen)

def sparse():
    S = rings[generator.choice([4, 5])]
    return S.ideal([form(S, generator.choice([2, 3]), generator.choice([2, 3])) for _ in range(4)])

def dense():
    return rings[5].ideal([form(rings[5], 2) for _ in range(6)])

def edge():
    edges = [x * y for x, y in itertools.combinations(rings[8].gens(), 2)]
    return rings[8].ideal([e for e in edges if generator.random() < 0.5])

def theirs(I):
    F = I.graded_free_resolution()
    return {(i, d): n for i in range(len(F) + 1) for d, n in F.betti(i).items() if n}

draw, count = {"sparse": (sparse, 100), "dense": (dense, 10), "edge": (edge, 100)}[kind]
generators = [draw().gens() for _ in range(count + 1)]
results = []
for function in betti_table, theirs:
    first, *ideals = (gens[0].parent().ideal(list(gens)) for gens in generators)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(int(sys.argv[3]))
    function(first)
    start = time.perf_counter()
    results.append(list(map(function, ideals)))
    assert all(table.status == "proved" for table in results[0])
    print(1000 * (time.perf_counter() - start) / count, 1000 / (count + 1), flush=True)
assert [table.entries for table in results[0]] == results[1]
"""
PATIENCE = 10
"""The seconds after which either side is stopped."""
KINDS = {
    "sparse": "Four binomials or trinomials in 4 or 5 variables",
    "dense": "Six dense quadrics in 5 variables",
    "edge": "Edge ideals on 8 vertices",
}


def milliseconds(kind: str, p: int) -> tuple[float, float, bool]:
    """Our time for one ideal and Sage's, and whether Sage was stopped."""
    command = [sys.executable, "-c", IN_SAGE, kind, str(p), str(PATIENCE)]
    run = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    own, for_a_second, *rest = map(float, run.stdout.split())
    if run.returncode == -signal.SIGALRM:
        return own, PATIENCE * for_a_second, True
    run.check_returncode()
    return own, rest[0], False


def in_sage() -> None:
    title = "Random ideals in a warm Sage, all proved, beside `graded_free_resolution`"
    heading(title, "Ideals", "Field", "Ours, ms", "Sage, ms", "Times faster")
    for (kind, name), p in itertools.product(KINDS.items(), (0, 101)):
        runs = [milliseconds(kind, p)]
        was_stopped = runs[0][2]
        runs += [] if was_stopped else [milliseconds(kind, p) for _ in range(2)]
        own, other, _ = map(statistics.median, zip(*runs, strict=True))
        over = "over " * was_stopped
        field = f"GF({p})" if p else "QQ"
        row(name, field, own, f"{over}{other:.3g}", f"{over}{other / own:.3g}")


def twisted_cubic() -> None:
    heading("The twisted cubic as a whole process", "Command", "Seconds")
    with tempfile.NamedTemporaryFile("w", suffix=".m2") as file:
        ring, ideal = TWISTED_CUBIC.splitlines()
        Path(file.name).write_text(TWISTED_CUBIC)
        code = f"{ring}\nprint betti res {ideal}"
        bare = f"{ring.replace('QQ', '(ZZ/32003)')}; print gens gb {ideal}; exit 0"
        commands = {
            "svdcomplex betti": lambda: ours(file.name, repeats=1),
            "M2, with `betti res`": lambda: macaulay2(code),
            "M2 --no-preload, with `gb` alone": lambda: measure(
                [MACAULAY2, "-q", "--silent", "--no-preload", "-e", bare]
            ),
            "svdcomplex --help": lambda: measure([sys.executable, "-m", "sage_svdcomplex", "-h"]),
        }
        runs = [[command().seconds for command in commands.values()] for _ in range(9)]
    for name, times in zip(commands, zip(*runs, strict=True), strict=True):
        row(name, statistics.median(times))


if __name__ == "__main__":
    twisted_cubic()
    in_sage()
