"""Sheaf cohomology, Ext and Tor over QQ, against Macaulay2 over QQ and modulo 32003.

The first table has whole processes. Over QQ Macaulay2 is stopped at ten times our time, and modulo
the prime at our time. The second has the calls alone, ours inside a running Macaulay2 and with the
passing of the modules. A stopped peer is taken to have needed our whole time to start and to build
the input.
"""

from __future__ import annotations

import json
import sys

from measuring import INPUTS, Run, heading, macaulay2, ours, row

from m2bridge.literals import literal
from sage_svdcomplex.interop.macaulay2.source import package_loader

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
OUR_CALLS = {
    "cohomology": "svdCohomology(X, {first}, {last})",
    "ext": "svdExt(X, X, {first}, {last}, LengthLimit => {length_limit})",
    "tor": "svdTor(X#0, X#1, {first}, {last})",
}
WARMING = "svdCohomology(monomialCurveIdeal(QQ(monoid [Variables => 4]), {1, 3, 4}), 0, 0)"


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


def building(name: str, field: str) -> str:
    """The code that sets X to an input."""
    *lines, last = (FOLDER / f"{name}.m2").read_text().replace("QQ", field).splitlines()
    return "\n".join([*lines, f"X = ({last})"])


def own_call(name: str) -> float:
    """The seconds of our call, in a Macaulay2 that has made a small one before."""
    case = CASES[name]
    first, last = case["twists"]
    call = OUR_CALLS[case["functor"]].format(first=first, last=last, **case)
    steps = package_loader(), WARMING, building(name, "QQ"), f"print first elapsedTiming {call}"
    return float(macaulay2("\n".join(steps)).output)


def peer(name: str, field: str, limit: float) -> Run:
    """Macaulay2's run. If it finishes, it prints the seconds of its computation."""
    case = CASES[name]
    checks = [f"assert(entry({i}, {d}) == {n})" for i, d, n in case["numbers"]]
    steps = [f"top' = {case['twists'][1]}", WAYS[case["functor"]], *checks]
    # An error must not pass for a run that was stopped.
    timed = f'print try first elapsedTiming value {literal("; ".join(steps))} else "wrong"'
    run = macaulay2(f"{building(name, field)}\n{timed}", 1, limit)
    if run.finished and run.output.split() in ([], ["wrong"]):
        sys.exit(f"Macaulay2 fails on {name}")
    return run


def main(names: list[str]) -> None:
    columns = "Ours, s", "GB", "Macaulay2 over QQ, s", "Times faster", "Modulo 32003, s"
    heading("Six questions", "Input", "Status", *columns)
    calls = {}
    for name in names:
        run = own(name, *CASES[name]["twists"])
        rational = peer(name, "QQ", RATIO * run.seconds)
        modular = peer(name, "(ZZ/32003)", run.seconds)
        times = rational.text, rational.over(run.seconds), modular.text
        row(name, run.table["status"], run.seconds, run.gigabytes, *times)
        theirs = float(rational.output) if rational.finished else (RATIO - 1) * run.seconds
        calls[name] = theirs, "" if rational.finished else "over "

    heading("The calls alone", "Input", "Ours, s", "Macaulay2 over QQ, s", "Times faster")
    for name, (theirs, over) in calls.items():
        seconds = own_call(name)
        row(name, seconds, f"{over}{theirs:.3g}", f"{over}{theirs / seconds:.3g}")

    heading("Many twists", "Input", "10 twists, s", "100 twists, s", "Ratio")
    for name in names:
        if CASES[name]["functor"] == "cohomology":
            few, many = (own(name, -half, half - 1).seconds for half in (5, 50))
            row(name, few, many, many / few)


if __name__ == "__main__":
    main(sys.argv[1:] or list(CASES))
