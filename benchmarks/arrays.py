"""Modules that are given as arrays, for which no Macaulay2 is started."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys

from measuring import INPUTS, Run, heading, macaulay2, measure, ours, peer, row

from m2bridge.locate import VARIABLE

SUMMANDS = 1000

DIRECT_SUM = f"""
import m2bridge
from sage_svdcomplex import betti_table

def summand(i):
    first = [(i, (2, 0, 0), 1), (i, (0, 1, 1), i + 2)]
    return [first, [(i, (1, 1, 0), 1)], [(i, (0, 0, 2), 1), (i, (1, 0, 1), 1)]]

columns = [column for i in range({SUMMANDS}) for column in summand(i)]
table = betti_table(m2bridge.cokernel(columns, [1, 1, 1], [0] * {SUMMANDS}))
print(table.status, *table.totals)
"""

DIRECT_SUM_BY_RES = f"""
S = QQ[x, y, z]
f = map(S^{SUMMANDS}, S^{{{3 * SUMMANDS} : -2}}, flatten apply({SUMMANDS}, i ->
    {{(i, 3*i) => x^2 + (i + 2)*y*z, (i, 3*i + 1) => x*y, (i, 3*i + 2) => z^2 + x*z}}))
F = res cokernel f
print demark(" ", apply(length F + 1, i -> toString rank F_i))
"""

POINTS = """
import random, sys, time
from m2bridge import points_ideal
from sage_svdcomplex import betti_table

def points(count):
    return points_ideal([[random.randint(-100, 100) for _ in range(4)] for _ in range(count)])

random.seed(0)
betti_table(points(10))
source = points(int(sys.argv[1]))
start = time.perf_counter()
table = betti_table(source)
print(time.perf_counter() - start, table.status)
"""


def without_macaulay2(*arguments: str) -> Run:
    """Python with these arguments, where starting a Macaulay2 would be an error."""
    return measure(["env", f"{VARIABLE}={os.devnull}", sys.executable, *arguments], repeats=5)


def gorenstein() -> None:
    title = "The paper's Gorenstein algebra over QQ, as a whole process"
    heading(title, "Given as", "Status", "Ours, s", "Peer, s", "Times faster")
    path = INPUTS / "gorenstein18.m2"
    command = "-m", "sage_svdcomplex", "betti", "--json", "--gorenstein", "18"
    runs = {"`--gorenstein 18`": without_macaulay2(*command), "A program": ours(str(path))}
    other = peer(path).seconds
    for name, run in runs.items():
        row(name, run.table["status"], run.seconds, other, other / run.seconds)


def direct_sum() -> None:
    title = f"A sum of {SUMMANDS} small modules over QQ, as a whole process"
    heading(title, "Status", "Ours, s", "Ours, GB", "`res`, s")
    own = without_macaulay2("-c", DIRECT_SUM)
    other = macaulay2(DIRECT_SUM_BY_RES, repeats=3)
    status, *totals = own.output.split()
    if totals != other.output.split():
        sys.exit("wrong table for the direct sum")
    row(status, own.seconds, own.gigabytes, other.seconds)


def points() -> None:
    title = "Random points in P^3 over QQ, with coordinates up to 100"
    heading(title, "Points", "Status", "Whole process, s", "The call, s", "Times the call for 30")
    calls: dict[int, float] = {}
    for count in 30, 100, 300, 1000:
        command = [sys.executable, "-c", POINTS, str(count)]
        outputs = [subprocess.check_output(command, text=True).split() for _ in range(3)]
        calls[count] = statistics.median(float(seconds) for seconds, _ in outputs)
        whole = without_macaulay2(*command[1:]).seconds
        row(count, outputs[0][1], whole, calls[count], calls[count] / calls[30])


if __name__ == "__main__":
    gorenstein()
    direct_sum()
    points()
