"""Betti tables over QQ beside Macaulay2's minimalBetti modulo 32003, whole process."""

from __future__ import annotations

import functools
import json
import sys

from measuring import INPUTS, Run, heading, macaulay2, ours, row

EXPECTED = json.loads((INPUTS / "expected.json").read_text())

# The peer does not finish these in any useful time.
BEYOND_THE_PEER = ["k3_genus17", "veronese5", "k3_genus19"]
UNSTRUCTURED = ["canonical_genus11", "k3_genus11_dense", "projected_veronese"]


@functools.cache
def peer(name: str) -> Run:
    *lines, last = (INPUTS / f"{name}.m2").read_text().replace("QQ", "(ZZ/32003)").splitlines()
    return macaulay2("\n".join([*lines, f"print minimalBetti({last})"]), repeats=3)


def against_peer(name: str, *options: str) -> None:
    run, table = ours(str(INPUTS / f"{name}.m2"), *options)
    if table["betti"] != EXPECTED[name]["betti"]:
        sys.exit(f"wrong table for {name}")
    other = peer("k3_genus15" if name in BEYOND_THE_PEER else name)
    mark = " *" if name in BEYOND_THE_PEER else ""
    label = " ".join([name, *options[2:]])
    ratio = f"{run.seconds / other.seconds:.3g}{mark}"
    row(label, table["status"], run.seconds, run.gigabytes, f"{other.seconds:.3g}{mark}", ratio)


def main() -> None:
    columns = "Input", "Status", "Seconds", "GB", "Peer, seconds", "Ratio"
    heading("Default options (* the peer on genus 15)", *columns)
    for name in [
        "gorenstein18",
        "k3_genus13",
        "k3_genus13_resonant",
        "veronese4",
        "k3_genus15",
        *BEYOND_THE_PEER,
    ]:
        against_peer(name)

    heading("--method schreyer", *columns)
    for ranks in [], ["--ranks", "svd"]:
        for name in "gorenstein18", "k3_genus13", "k3_genus15":
            against_peer(name, "--method", "schreyer", *ranks)

    heading(
        "The choice of route",
        "Input",
        "auto picks",
        "auto",
        "koszul",
        "schreyer",
        "auto / better",
        "Peer",
    )
    for name in UNSTRUCTURED:
        runs, tables = zip(
            *(
                ours(str(INPUTS / f"{name}.m2"), "--method", m)
                for m in ("auto", "koszul", "schreyer")
            ),
            strict=True,
        )
        if not tables[0]["betti"] == tables[1]["betti"] == tables[2]["betti"]:
            sys.exit(f"the routes disagree on {name}")
        auto, *others = (run.seconds for run in runs)
        row(name, tables[0]["method"], auto, *others, auto / min(others), peer(name).seconds)


if __name__ == "__main__":
    main()
