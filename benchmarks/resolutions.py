"""Minimal resolutions with their maps, from inside Macaulay2, beside its `res` and Singular.

Times are those of the call alone, in a session that has made one small call before. Ours include
the transfer. Give the field, 32003 or QQ, and inputs after it to run only those. A run is stopped
after PEER_SECONDS, by default 20. A peer is also stopped once it has taken 2 s and PATIENCE times
as long as we did, by default 3; and Singular at the time of `res`.

Give "large" for two resolutions over QQ with millions of terms, and the size of their maps. Those
are timed in Python, from the text of the input to the proved maps. The unit is the peer's time for
the table alone on genus 15, modulo a prime.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measuring import INPUTS, Run, checked, heading, macaulay2, measure, row, unit

from sage_svdcomplex.interop.macaulay2.source import package_loader

LIMIT = float(os.environ.get("PEER_SECONDS", 20))
PATIENCE = float(os.environ.get("PATIENCE", 3))
START_SECONDS = 2
"""Allowed for a process to start and build its input."""

TIMED = """
small = QQ[s, t]; {call} ideal(s^2, s*t + t^2, t^3)
{statements}
X = ({last}); if instance(X, Matrix) then X = cokernel X
try (timed = elapsedTiming {call} X) else exit 0
print toString apply(pairs betti timed#1, (key, n) -> {{key#0, key#2, n}})
print timed#0
"""

IN_PYTHON = """
import json, pathlib, sys, time
from sage_svdcomplex import minimal_resolution
start = time.perf_counter()
F = minimal_resolution(pathlib.Path(sys.argv[1]).read_text())
seconds = time.perf_counter() - start
bits = [
    abs(x.numerator * x.denominator).bit_length()
    for i in range(1, F.length + 1)
    for x in F.terms(i).coefficients.tolist()
]
betti = [[i, d, n] for (i, d), n in F.betti.entries.items()]
sizes = dict(terms=len(bits), bits=sum(bits), longest=max(bits))
print(json.dumps(dict(betti=sorted(betti), status=F.status, seconds=seconds, **sizes)))
"""

LARGE = "k3_genus13", "tangent_developable_13"

# Prints the presentation as Singular reads it.
FOR_SINGULAR = """
X = ({last})
f = if instance(X, Ideal) then gens X else if instance(X, Matrix) then X else presentation X
P = (coefficientRing ring f)[Variables => numgens ring f, VariableBaseName => getSymbol "v"]
text' = g -> replace("v_([0-9]+)", "v(\\\\1)", toString g)
<< "ring r = " << char P << ", v(0.." << numgens P - 1 << "), dp; "
<< "matrix A[" << numrows f << "][" << numcols f << "] = "
<< demark(",", apply(flatten entries (map(P, ring f, vars P)) f, text')) << "; "
<< (if numrows f == 1 then "ideal" else "module") << " I = A;" << endl
"""

ALGORITHMS = {
    "lres": "lres(I, 0)",
    "hres": "hres(I, 0)",
    "fres": "fres(std(I), 0)",
    "mres": "mres(I, 0)",
}


def parts_of(path: Path, field: str) -> tuple[str, str]:
    code = path.read_text() if field == "QQ" else path.read_text().replace("QQ", f"(ZZ/{field})")
    *statements, last = code.splitlines()
    return "\n".join(statements), last


def call_alone(run: Run, limit: float) -> Run:
    """With the time that the process printed last; unfinished if there is none."""
    found = re.search(r"(?m)^([0-9.e-]+)\s*\Z", run.output)
    if not (run.finished and found) or float(found[1]) > limit:
        return Run(limit, run.gigabytes, run.output, finished=False)
    return Run(float(found[1]), run.gigabytes, run.output)


def in_macaulay2(call: str, path: Path, field: str, limit: float, loader: str = "") -> Run:
    statements, last = parts_of(path, field)
    code = loader + TIMED.format(call=call, statements=statements, last=last)
    return call_alone(macaulay2(code, limit=limit + START_SECONDS), limit)


def in_singular(path: Path, field: str, limit: float) -> tuple[str, Run]:
    """The best of its algorithms, each followed by `minres`."""
    statements, last = parts_of(path, field)
    given = macaulay2(statements + FOR_SINGULAR.format(last=last)).output

    def attempt(call: str) -> Run:
        with tempfile.NamedTemporaryFile("w") as script:
            script.write(
                f'{given} system("--ticks-per-sec", 1000); proc timed {{ int t = rtimer; '
                f'list L = minres({call}); print(string(rtimer - t) + "e-3"); }}; timed(); quit;'
            )
            script.flush()
            return call_alone(measure(["Singular", "-q", script.name], limit=limit + 0.5), limit)

    # Singular keeps to one core, so two algorithms run at a time.
    with ThreadPoolExecutor(2) as pool:
        runs = dict(zip(ALGORITHMS, pool.map(attempt, ALGORITHMS.values()), strict=True))
    name = min(runs, key=lambda name: runs[name].seconds)
    return name * runs[name].finished, runs[name]


def large(*names: str) -> None:
    """The bits of a fraction are those of its numerator times its denominator."""
    sizes = "Terms", "Bits, mean", "Bits, longest", "Coefficients, MB"
    title = f"Large resolutions over QQ; the unit is {unit():.3g} s"
    heading(title, "Input", "Status", "Seconds", "GB", "Units", *sizes)
    for name in names or LARGE:
        path = next(INPUTS.rglob(f"{name}.m2"))
        run = checked(path, measure([sys.executable, "-c", IN_PYTHON, str(path)]))
        found = run.table
        times = found["seconds"], run.gigabytes, found["seconds"] / unit()
        lengths = found["bits"] / found["terms"], found["longest"], found["bits"] / 8e6
        row(name, found["status"], *times, f"{found['terms']:,}", *lengths)


def main(field: str = "32003", *names: str) -> None:
    paths = [
        INPUTS / "gorenstein18.m2",
        INPUTS / "k3_genus13.m2",
        *sorted(INPUTS.glob("field/*.m2")),
    ]
    has_singular = field != "QQ" and shutil.which("Singular")
    columns = ["Seconds", "GB", "`res`", *["Singular"] * bool(has_singular), "Times faster"]
    heading(f"Minimal resolutions over {field}", "Input", *columns)
    for path in (path for path in paths if not names or path.stem in names):
        ours = in_macaulay2("svdResolution", path, field, LIMIT, package_loader())
        expected = json.loads(path.with_name("expected.json").read_text())[path.stem]["betti"]
        if ours.finished and sorted(
            json.loads(ours.output.splitlines()[0].replace("{", "[").replace("}", "]"))
        ) != sorted(expected):
            sys.exit(f"wrong degrees for {path.stem}")
        limit = min(LIMIT, max(PATIENCE * ours.seconds, 2))
        best = in_macaulay2("res", path, field, limit)
        peers = [best.text]
        if has_singular:
            name, other = in_singular(path, field, best.seconds)
            peers.append(f"{other.text} {name}".strip())
            best = other if other.finished else best
        ratio = best.over(ours.seconds) if ours.finished else ""
        row(path.stem, ours.text, ours.gigabytes, *peers, ratio)


if __name__ == "__main__":
    if sys.argv[1:2] == ["large"]:
        large(*sys.argv[2:])
    else:
        main(*sys.argv[1:])
