"""The exceptional values of the paper's surfaces X(a, a) with e = (c, 1), and of small families.

Name some inputs to run only those.
"""

from __future__ import annotations

import sys

from measuring import INPUTS, heading, ours, row, unit

RESULTANT = -125, 0, 4660, 9655, 11962, 61153, -75086, -145556, 189822, 119567, 8878, -49531, 75929

KNOWN = {
    "dwork": {(-1, 1), (1, 1), (1, 0, 1)},
    "net_of_conics": {RESULTANT},
    "six_points": {(-20, 4, 1)},
    "k3_4": {(0, 1)},
    "k3_5": {(-1, 1), (0, 1), (1, 1)},
    "k3_6": {(-1, 1), (0, 1), (1, 1)},
    "k3_7": {(-1, 1), (0, 1), (1, 1)},
}
OPEN_ENDED = "six_points", "k3_7"
"""Only some of their values have a source. Macaulay2's generators add to those of the points."""


def main(names: list[str]) -> None:
    columns = "Input", "Degrees of the polynomials", "Status", "Seconds", "GB", "Units"
    heading(f"Exceptional values; the unit is {unit():.3g} s", *columns)
    for name in names:
        run = ours(str(INPUTS / "families" / f"{name}.m2"), repeats=1, task="values")
        found = [tuple(map(int, f)) for f, _ in run.table["tables"]]
        is_right = KNOWN[name] <= set(found) if name in OPEN_ENDED else KNOWN[name] == set(found)
        if not is_right or run.table["unsettled"] != ["1"]:
            sys.exit(f"wrong or incomplete values for {name}")
        degrees = ", ".join(str(len(f) - 1) for f in found)
        row(name, degrees, run.table["status"], run.seconds, run.gigabytes, run.seconds / unit())


if __name__ == "__main__":
    main(sys.argv[1:] or list(KNOWN))
