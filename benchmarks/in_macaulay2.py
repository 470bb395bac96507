"""Calls of SVDBetti from a Macaulay2 session, beside Macaulay2's own functions in that session.

The rows are medians of 1, 21, 7, 3 and 1 calls. The first call starts Python. On a dense map, most
of our time goes into passing its numbers between the two processes. The second table has a
sparse presentation with 600 generators: the first call of a session, beside the whole command.
"""

from __future__ import annotations

import statistics
import tempfile
from pathlib import Path

import measuring
from measuring import heading, macaulay2, row

from sage_svdcomplex import random_stanley_reisner, to_macaulay2
from sage_svdcomplex.interop.macaulay2.source import package_loader

# Each input is made anew for each call, since Macaulay2 keeps what it has computed.
SESSION = """
needsPackage "SVDComplexes"
median = L -> (sort L)#(#L // 2)
race = (rounds, input, ours, theirs, agree) -> (
    times := for k from 1 to rounds list (
        X := input();
        (a, b) := (elapsedTiming ours X, elapsedTiming theirs X);
        assert agree(a#1, b#1);
        {a#0, b#0});
    print demark(" ", toString \\ median \\ transpose times))
sameHomology = (h, result) -> h === first result
sameDecomposition = (r, result) -> sameHomology(r#"homology", result)

S = QQ[a..d]
quadrics = () -> ideal random(S^1, S^{3:-2})
build = if version#"VERSION" == "1.21" then value "chainComplex" else complex
realMap = () -> build {random(RR^400, RR^200) * random(RR^200, RR^400)}
overReals = () -> build apply(toList(1 .. max simplicial), i -> promote(simplicial.dd_i, RR_53))
"""

TABLES = "quadrics, svdBetti, I -> betti res I, (A, B) -> A == B"
HOMOLOGY = "svdHomology, SVDHomology, sameHomology"

# The input, the peer, and the arguments of `race`.
CASES = [
    ("Three quadrics in four variables, first call", "`betti res`", f"1, {TABLES}"),
    ("Three quadrics in four variables", "`betti res`", f"21, {TABLES}"),
    ("A real 400 x 400 map of rank 200", "`SVDHomology`", f"7, realMap, {HOMOLOGY}"),
    ("The same", "`SVDComplex`", "3, realMap, svdComplex, SVDComplex, sameDecomposition"),
    ("A simplicial complex on 13 vertices, over RR", "`SVDHomology`", f"1, overReals, {HOMOLOGY}"),
]

MANY_GENERATORS = """
S = QQ[a..f]
M = cokernel koszul(3, vars S) ** cokernel koszul(4, vars S) ** S^2
"""


def many_generators() -> None:
    call = f"{package_loader()}{MANY_GENERATORS}print first elapsedTiming svdBetti M"
    in_session = statistics.median(float(macaulay2(call).output) for _ in range(3))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "many_generators.m2")
        path.write_text(MANY_GENERATORS)
        from_file = measuring.ours(str(path)).seconds
    heading("Passing a module", "Input", "`svdBetti`, s", "From a file, s", "Session / file")
    row("A 600 x 1250 presentation", in_session, from_file, in_session / from_file)


def main() -> None:
    _, simplicial = to_macaulay2(random_stanley_reisner(13, 35)).split("\n", 1)
    lines = [package_loader(), f"simplicial = {simplicial}", SESSION]
    output = macaulay2("\n".join([*lines, *(f"race({case})" for _, _, case in CASES)])).output
    heading("From Macaulay2", "Input", "Peer", "Ours, s", "Peer, s", "Ours / peer")
    for (name, peer, _), times in zip(CASES, output.splitlines(), strict=True):
        ours, theirs = map(float, times.split())
        row(name, peer, ours, theirs, ours / theirs)
    many_generators()


if __name__ == "__main__":
    main()
