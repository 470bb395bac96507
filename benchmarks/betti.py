"""The paper's ideals over QQ beside Macaulay2's minimalBetti modulo 32003, as whole processes.

Only `--ranks svd` lifts the strands to QQ and takes their singular values, as the paper does.
`--k3 7 7` is the surface of k3_genus15, built with no Macaulay2.
"""

from __future__ import annotations

import sys
from pathlib import Path

from measuring import INPUTS, checked, heading, measure, ours, peer, row, unit

WITHIN_THE_PEER = ["gorenstein18", "k3_genus13", "k3_genus13_resonant", "veronese4"]
BEYOND_THE_PEER = ["k3_genus17", "veronese5", "k3_genus19"]


def against_peer(name: str, *options: str) -> None:
    path = INPUTS / f"{name}.m2"
    run = checked(path, ours(str(path), *options))
    other = peer(path) if name in WITHIN_THE_PEER else None
    comparison = (other.text, other.over(run.seconds)) if other else ("not run", "")
    row(" ".join([name, *options]), run.table["status"], run.seconds, run.gigabytes, *comparison)


def against_unit(*arguments: str) -> None:
    """Genus 15, on which the peer's time is the unit. The command is timed as one types it."""
    seconds = unit()
    table = checked(INPUTS / "k3_genus15.m2", ours(*arguments, repeats=1)).table
    run = measure([sys.executable, "-m", "sage_svdcomplex", "betti", *arguments], repeats=5)
    title = " ".join(Path(argument).stem for argument in arguments)
    row(title, table["status"], run.seconds, run.gigabytes, seconds, seconds / run.seconds)


def main() -> None:
    heading("The paper's ideals", "Input", "Status", "Seconds", "GB", "Peer", "Times faster")
    for name in WITHIN_THE_PEER:
        against_peer(name)
    against_unit(str(INPUTS / "k3_genus15.m2"))
    against_unit("--k3", "7", "7")
    for name in BEYOND_THE_PEER:
        against_peer(name)
    for ranks in [], ["--ranks", "svd"]:
        for name in "gorenstein18", "k3_genus13":
            against_peer(name, "--method", "schreyer", *ranks)


if __name__ == "__main__":
    main()
