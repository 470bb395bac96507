"""The scheme of the last linear syzygies of X(a, a) with e = (0, -1), beside only counting them;
and the first row of a resolution, beside Macaulay2's `res` with `DegreeLimit => 1`.

The field is ZZ/10007. Times are of whole processes. Macaulay2 is stopped at five times our time.
"""

from __future__ import annotations

import json
import math
import sys

from measuring import INPUTS, Run, heading, macaulay2, measure, row

PRIME = 10007
RATIO = 5


def python(code: str, repeats: int) -> Run:
    imports = "from m2bridge import k3_surface; import sage_svdcomplex as svd"
    return measure([sys.executable, "-c", f"{imports}\n{code}"], repeats)


def scheme(a: int) -> None:
    i = 2 * a - 3
    X = f"k3_surface({a}, {a}, (0, -1), characteristic={PRIME})"
    repeats = 3 if a < 10 else 1
    counting = python(f"print(svd.betti_table({X}, entry=({i}, {i + 1}))[{i}, {i + 1}])", repeats)
    found = python(f"L = svd.linear_syzygies({X}, {i}); print(len(L), L.ideal().label)", repeats)
    # The scroll is cut out by the minors of a matrix with i + 1 columns.
    quadrics = math.comb(i + 1, 2)
    is_right = found.output.startswith(f"{i} ") and f" {quadrics} quadrics" in found.output
    if int(counting.output) != i or not is_right:
        sys.exit(f"wrong syzygies for X({a}, {a})")
    row(f"X({a}, {a})", i, quadrics, counting.seconds, found.seconds, found.gigabytes)


def first_row() -> None:
    X = f"k3_surface(6, 6, characteristic={PRIME})"
    ours = python(f"print(svd.minimal_resolution({X}, row_limit=1).betti.totals[1:])", 3)
    table = json.loads((INPUTS / "expected.json").read_text())["k3_genus13"]["betti"]
    if json.loads(ours.output) != [n for i, degree, n in sorted(table) if degree == i + 1]:
        sys.exit("wrong first row for genus 13")
    *lines, last = (
        (INPUTS / "k3_genus13.m2").read_text().replace("QQ", f"(ZZ/{PRIME})").splitlines()
    )
    code = "\n".join([*lines, f"print betti res({last}, DegreeLimit => 1)"])
    peer = macaulay2(code, limit=RATIO * ours.seconds)
    row("K3 surface of genus 13", ours.seconds, peer.text, peer.over(ours.seconds))


def main(sizes: list[int]) -> None:
    heading("Syzygy schemes", "Surface", "Syzygies", "Quadrics", "Counting, s", "Scheme, s", "GB")
    for a in sizes:
        scheme(a)
    heading("The first row", "Input", "Ours, s", "Macaulay2, s", "Ratio")
    first_row()


if __name__ == "__main__":
    main([int(a) for a in sys.argv[1:]] or [6, 8, 10])
