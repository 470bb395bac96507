"""Modules from research inside a running Macaulay2: `svdBetti` over QQ beside `minimalBetti`.

Only the calls are timed, ours with the passing of the module and after a small call has started
Python. The peer works modulo 32003, on all cores or on one if that ends sooner. Each call gets a
new copy of the module, which has no Groebner basis and no presentation cached. Ours is the median
of three calls. The inputs were chosen by the peer's time alone. The product was tuned on the
first set; the second was written after that. Name some inputs to run only those. Exits with 1 if a
table is wrong.
"""

from __future__ import annotations

import json
import os
import statistics
import sys
from pathlib import Path
from typing import NamedTuple

from measuring import INPUTS, heading, macaulay2, row

from sage_svdcomplex.interop.macaulay2.source import package_loader

SETS = {"research": "Modules from research", "research_later": "Further modules"}

TIMING = """
copied = f -> map((ring f)^(-degrees target f), (ring f)^(-degrees source f), f)
anew = X -> (
    if instance(X, Ideal) then ideal copied gens X
    else if X.?generators then subquotient(copied gens X, copied relations X)
    else cokernel copied relations X)
report = (call, statusOf) -> (
    X := anew theModule;
    collectGarbage();
    timed := elapsedTiming call X;
    cells := apply(pairs timed#1, (key, count) -> [key#0, key#2, count]);
    print toString([timed#0, format statusOf(), new Array from cells]))
"""
OUR_CALLS = """
svdBetti(monomialCurveIdeal(QQ(monoid [Variables => 4]), {1, 3, 4}), Verbose => false)
for k from 1 to 3 do report(X -> svdBetti(X, Verbose => false), () -> svdStatus())
"""
PEERS_CALL = 'report(minimalBetti, () -> "")'


class Call(NamedTuple):
    """One timed call. The table is a sorted list of [position, degree, Betti number]."""

    seconds: float
    status: str
    betti: list[list[int]]


def session(program: str, calls: str) -> str:
    """The code that builds the last value of a program, and then makes some calls on it."""
    *lines, last = program.splitlines()
    return "\n".join([*lines, f"theModule = {last}", TIMING, calls])


def median_call(output: str) -> Call:
    """The call of median time among those that ``report`` has printed."""
    calls = []
    for line in output.splitlines():
        seconds, status, cells = json.loads(line.replace("[.", "[0.", 1))
        table: dict[tuple[int, int], int] = {}
        for i, degree, count in cells:  # a multigraded table has several for one degree
            table[i, degree] = table.get((i, degree), 0) + count
        calls.append(Call(seconds, status, sorted([*cell, n] for cell, n in table.items() if n)))
    return sorted(calls)[len(calls) // 2]


def our_call(path: Path) -> Call:
    return median_call(macaulay2(package_loader() + session(path.read_text(), OUR_CALLS)).output)


def peers_call(path: Path) -> Call:
    code = session(path.read_text().replace("QQ", "(ZZ/32003)"), PEERS_CALL)
    one_core = "taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))
    return min(median_call(macaulay2(code, prefix=prefix).output) for prefix in [(), one_core])


class Outcome(NamedTuple):
    times_faster: float
    is_proved: bool


def summary(outcomes: list[Outcome]) -> str:
    ratios = [outcome.times_faster for outcome in outcomes]
    proved = sum(outcome.is_proved for outcome in outcomes)
    return (
        f"Times faster: geometric mean {statistics.geometric_mean(ratios):.1f}, least "
        f"{min(ratios):.1f}. Proved: {proved} of {len(outcomes)}."
    )


def compare(title: str, paths: list[Path]) -> list[Outcome]:
    heading(title, "Input", "Status", "Ours, s", "Peer, s", "Times faster")
    outcomes = []
    for path in paths:
        ours = our_call(path)
        peers = peers_call(path)
        expected = json.loads(path.with_name("expected.json").read_text())[path.stem]["betti"]
        if not ours.betti == peers.betti == expected:
            sys.exit(f"wrong table for {path.stem}")
        ratio = peers.seconds / ours.seconds
        outcomes.append(Outcome(ratio, ours.status == "proved"))
        row(path.stem, ours.status, ours.seconds, peers.seconds, ratio)
    print(f"\n{summary(outcomes)}")
    return outcomes


def main(names: list[str]) -> None:
    outcomes = []
    for folder, title in SETS.items():
        paths = sorted(INPUTS.glob(f"{folder}/*.m2"))
        if chosen := [path for path in paths if not names or path.stem in names]:
            outcomes += compare(title, chosen)
    print(f"\nAll together. {summary(outcomes)}")


if __name__ == "__main__":
    main(sys.argv[1:])
