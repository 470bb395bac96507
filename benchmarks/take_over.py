"""Macaulay2's own functions, with and without svdTakeOver.

Times are those of the calls alone. Each large input has a new session, so ours includes starting
Python. Macaulay2 is stopped at the next whole second after our time, or after 20 times ours on the
canonical curve. Give a function and a field, such as `res QQ`, to run only the ideals of many kinds
with those; name inputs after them to run only these. Exits with 1 if two answers differ.
"""

from __future__ import annotations

import statistics
import sys
from pathlib import Path

from measuring import INPUTS, heading, macaulay2, row

from sage_svdcomplex.interop.macaulay2.source import package_loader

COLUMNS = "With, s", "Without, s"
SESSION_SECONDS = 60
TINY_CALLS = {
    "res": "res",
    "minimalBetti": "minimalBetti",
    "regularity": "regularity",
    "pdim": "I -> pdim comodule I",
}

# A line for each function: seven rounds, each with the switch and then without.
TINY = """
S = QQ[a..d]
for call in {{{calls}}} do (
    for k from 1 to 7 do for isOn in {{true, false}} do (
        svdTakeOver isOn;
        inputs := apply(1 .. 300, n -> ideal(a^2 - n*b*c, a*b + c*d + d^2, c^3 - d^3));
        collectGarbage();
        << first elapsedTiming scan(inputs, call) << " ");
    << endl)
"""

# Each call gets a matrix of its own, since Macaulay2 keeps a Gröbner basis with the matrix.
RACE = """
{statements}
given = ({last})
if instance(given, Ideal) then given = gens given
if instance(given, Module) then given = presentation given
modules = for k to 1 list cokernel map(target given, source given, entries given)
summary = x -> if instance(x, Complex) then betti x else x
svdTakeOver true
<< "ready" << endl << flush
ours = elapsedTiming {call} first modules
patience = ceiling({ratio} * ours#0)
<< ours#0 << " " << #svdTakeOver() << " " << patience << " " << flush
svdTakeOver false
theirs = try (alarm patience; elapsedTiming {call} last modules) else exit 0
alarm 0
<< theirs#0 << " " << (summary ours#1 == summary theirs#1) << endl
"""


def tiny_calls() -> None:
    heading("300 tiny calls", "Function", *COLUMNS, "With / without")
    code = TINY.format(calls=", ".join(TINY_CALLS.values()))
    output = macaulay2(f"{package_loader()}\n{code}").output
    for name, line in zip(TINY_CALLS, output.splitlines(), strict=True):
        times = [float(word) for word in line.split()]
        taken = statistics.median(times[::2])
        plain = statistics.median(times[1::2])
        row(name, taken, plain, taken / plain)


def race(path: Path, call: str, field: str, ratio: int) -> float | None:
    """Print the row of one input, and return the seconds that the switch lost on it, if known."""
    code = path.read_text() if field == "QQ" else path.read_text().replace("QQ", f"(ZZ/{field})")
    *statements, last = code.splitlines()
    program = RACE.format(statements="\n".join(statements), last=last, call=call, ratio=ratio)
    output = macaulay2(f"{package_loader()}\n{program}", limit=SESSION_SECONDS).output
    if "ready" not in output:
        sys.exit(f"Macaulay2 did not build {path.stem}")
    words = output.partition("ready")[2].split()
    if not words:
        row(path.stem, "", "unfinished", "", "")
        return None
    ours = float(words[0])
    taken = "no" if words[1] == "0" else "yes"
    if len(words) == 3:
        patience = min(float(words[2]), SESSION_SECONDS - ours)
        row(path.stem, taken, ours, f"over {patience:.3g}", f"over {patience / ours:.3g}")
        return None
    if words[4] != "true":
        sys.exit(f"the switch changes the answer for {path.stem}")
    theirs = float(words[3])
    row(path.stem, taken, ours, theirs, theirs / ours)
    return ours - theirs


def many_kinds(call: str, field: str, names: list[str]) -> None:
    heading(f"{call} over {field}", "Input", "Taken", *COLUMNS, "Times faster")
    paths = [path for path in sorted(INPUTS.glob("field/*.m2")) if not names or path.stem in names]
    lags = [race(path, call, field, 1) for path in paths]
    print(f"\nThe greatest lag is {max([0.0, *filter(None, lags)]):.2f} s.")


def main(arguments: list[str]) -> None:
    if arguments:
        call, field, *names = arguments
        many_kinds(call, field, names)
        return
    tiny_calls()
    heading("regularity over QQ", "Input", "Taken", *COLUMNS, "Times faster")
    race(INPUTS / "cohomology/canonical_10.m2", "regularity", "QQ", 20)
    many_kinds("minimalBetti", "32003", [])


if __name__ == "__main__":
    main(sys.argv[1:])
