"""Sheaf cohomology, Ext and Tor over QQ, against Macaulay2 over QQ and modulo 32003.

Each time is that of a whole process. Macaulay2 is stopped at ten times ours.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path

from measuring import INPUTS, Run, heading, macaulay2, ours, row

from m2bridge.literals import literal

FOLDER = INPUTS / "cohomology"
CASES = json.loads((FOLDER / "expected.json").read_text())
RATIO = 10

# Macaulay2's way to the function `entry` of i and d.
WAYS = {
    "cohomology": "S = ring X; n = numgens S; "
    "H = memoize(i -> Ext^(n - 1 - i)(X, S^{-n})); entry = (i, d) -> hilbertFunction(-d, H i)",
    "ext": "H = Hom(module X, comodule X, DegreeLimit => top', MinimalGenerators => false); "
    "entry = (i, d) -> hilbertFunction(d, H)",
    "tor": "C = (res comodule X#0) ** comodule X#1; H = memoize(i -> HH_i C); "
    "entry = (i, d) -> hilbertFunction(d, H i)",
}


def own(name: str, first: int, last: int) -> Run:
    """Our run, if it has the numbers that are listed for these twists."""
    case = CASES[name]
    limit = ["--length-limit", str(case["length_limit"])] if "length_limit" in case else []
    arguments = str(FOLDER / f"{name}.m2"), "--twists", str(first), str(last), *limit
    run = ours(*arguments, task=case["functor"])
    entries = {(i, d): int(n) for i, d, n in run.table["entries"]}
    if any(entries.get((i, d), 0) != n for i, d, n in case["numbers"]):
        sys.exit(f"wrong numbers for {name}")
    return run


def peer(path: Path, field: str, limit: float) -> Run:
    case = CASES[path.stem]
    *lines, last = path.read_text().replace("QQ", field).splitlines()
    checks = [f"assert(entry({i}, {d}) == {n})" for i, d, n in case["numbers"]]
    steps = [*lines, f"X = ({last}); top' = {case['twists'][1]}", WAYS[case["functor"]], *checks]
    # An error must not pass for a run that was stopped.
    code = literal("\n".join(steps))
    run = macaulay2(f'print try (value {code}; "right") else "wrong"', 1, limit)
    if run.finished and run.output.split() != ["right"]:
        sys.exit(f"Macaulay2 fails on {path.stem}")
    return run


def main(names: list[str]) -> None:
    columns = "Ours, s", "GB", "Macaulay2 over QQ, s", "Times faster", "Modulo 32003, s"
    heading("Six questions", "Input", "Status", *columns)
    for name in names:
        run = own(name, *CASES[name]["twists"])
        rational = peer(FOLDER / f"{name}.m2", "QQ", RATIO * run.seconds)
        modular = peer(FOLDER / f"{name}.m2", "(ZZ/32003)", RATIO * run.seconds)
        times = rational.text, rational.over(run.seconds), modular.text
        row(name, run.table["status"], run.seconds, run.gigabytes, *times)

    heading("Many twists", "Input", "10 twists, s", "100 twists, s", "Ratio")
    for name in names:
        if CASES[name]["functor"] == "cohomology":
            few, many = (own(name, -half, half - 1).seconds for half in (5, 50))
            row(name, few, many, many / few)


if __name__ == "__main__":
    main(sys.argv[1:] or list(CASES))
