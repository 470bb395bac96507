"""Inputs at a usual size and at ten times that. Name some families to run only those.

The first table has whole processes, with a pair of figures for the two sizes. Over the hypersurface
the peer is `betti res`; there each step has a fixed cost for each prime, so hundreds of small steps
are slower than the peer's.

The second has the call alone, in a Python that has made the usual call before. It shows by what
factor its time and the peak memory of its process grow, beside that of the size of the problem:
the bytes of the input's numbers and of the answer's, with at least one for each.
"""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

import growing
from measuring import Run, heading, macaulay2, measure, ours, row

LIMIT = 60

# For each family: what grows, the usual value of n, and a program whose last line is the module.
FAMILIES = {
    "monomials": ("generators of a power of (x, y)", 500, "S = QQ[x,y];\nideal basis(n, S)"),
    "binomials": (
        "generators of a binomial ideal",
        100,
        "S = QQ[x,y,z];\nideal apply(n, k -> x^k*y^(n-k)*(x - z))",
    ),
    "summands": (
        "summands of a module",
        50,
        "S = QQ[a..d]; A = gens minors(2, matrix {{a,b,c},{b,c,d}});\ncokernel(A ** S^n)",
    ),
    "degree": (
        "degree of four trinomials",
        20,
        "S = QQ[x,y,z];\nideal(x^n - y^n, y^n - z^n, (x*y)^(n//2) - z^n, x^(n-1)*z + y^n + z^n)",
    ),
    "weights": (
        "weights of the variables",
        10_000,
        "S = QQ[a..d, Degrees => {n, n+1, n+2, n+3}];\nminors(2, matrix {{a,b,c},{b,c,d}})",
    ),
    "variables": (
        "variables of three dense quadrics",
        15,
        "S = QQ[x_1..x_n]; f = k -> sum(1..n, j -> j^k*x_j);\nideal(f 0*f 1, f 1*f 2, f 0*f 2)",
    ),
    "digits": (
        "digits of the coefficients",
        100,
        "S = QQ[a..e]; f = () -> sum(gens S, x -> (random 10^n)*x);\n"
        "minors(2, matrix table(2, 4, (i, j) -> f()))",
    ),
    "steps": (
        "steps over a hypersurface",
        50,
        "R = QQ[x,y,z]/(x^3 + y^3 + z^3);\nres(coker vars R, LengthLimit => n)",
    ),
}


def our_run(code: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.m2")
        path.write_text(code)
        return ours(str(path), limit=LIMIT)


def peer_run(code: str) -> Run:
    start, _, last = code.replace("QQ", "(ZZ/32003)").rpartition("\n")
    call = f"betti {last}" if last.startswith("res(") else f"minimalBetti({last})"
    return macaulay2(f"{start}\nprint {call}", 3, LIMIT)


def whole_processes(names: list[str]) -> None:
    heading("Growth", "What grows", "From", "Seconds", "GB", "Peer")
    for name, (title, size, program) in FAMILIES.items():
        if names and name not in names:
            continue
        codes = [f"n = {n};\n{program}" for n in (size, 10 * size)]
        runs, peers = list(map(our_run, codes)), list(map(peer_run, codes))
        seconds, others = (", ".join(run.text for run in pair) for pair in (runs, peers))
        row(title, size, seconds, ", ".join(f"{run.gigabytes:.2f}" for run in runs), others)


def calls_alone(names: list[str]) -> None:
    titles = "What grows", "From", "Seconds", "MB", "Time by", "Memory by", "Problem by"
    heading("Growth of a call", *titles)
    for name, family in growing.FAMILIES.items():
        if names and name not in names:
            continue
        command = [sys.executable, growing.__file__, name]
        usual, large = (
            json.loads(measure([*command, str(n)]).output)
            for n in (family.usual, 10 * family.usual)
        )
        seconds = ", ".join(f"{run['seconds']:.2g}" for run in (usual, large))
        megabytes = ", ".join(f"{run['memory'] / 1e6:.0f}" for run in (usual, large))
        ratios = (large[key] / usual[key] for key in ("seconds", "memory", "size"))
        row(family.title, family.usual, seconds, megabytes, *ratios)


def main(names: list[str]) -> None:
    whole_processes(names)
    calls_alone(names)


if __name__ == "__main__":
    main(sys.argv[1:])
