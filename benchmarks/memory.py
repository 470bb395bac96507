"""Peak memory under `--memory-limit`, on each kind of job. Each finishes or is refused.

The peak is that of the sum over the command's processes, sampled every 5 ms. It is given above the
start, which is the peak on a tiny input: with a Macaulay2 if the job starts one, and otherwise
without. A peak of over 1.25 times the limit makes this script fail.
"""

from __future__ import annotations

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from measuring import INPUTS, heading, row

LIMITS = [0.15, 0.3, 0.6]
MOST = 1.25
PATIENCE = 120

PROGRAMS = {
    "tiny.m2": "S = QQ[x,y]; I = ideal(x^2 + y^2, x*y, y^3); trim I",
    "endless.m2": "S = ZZ/101[x,y]; R = S/(x^2, x*y, y^2); coker vars R",
    "cone.m2": "S = ZZ/101[a..f]; R = S/(a*b, b*c, c*d, d*e, e*f, f*a); coker vars R",
}
QUADRICS = INPUTS / "field" / "dense_quadrics_10_in_9.m2"
JOBS = {
    "Koszul route": "betti --k3 9 9 --method koszul",
    "Schreyer route": f"betti {QUADRICS} --method schreyer",
    "A proof": f"betti {QUADRICS} --certify",
    "Monomial route": f"betti {INPUTS / 'field' / 'edge_ideal_20.m2'}",
    "Macaulay2's resolution": "betti --k3 8 8 --engine macaulay2",
    "Ranks by SVD": "betti --k3 7 7 --method schreyer --ranks svd",
    "Quotient ring, linear algebra": "betti endless.m2 --length-limit 60",
    "Quotient ring, in Macaulay2": "betti cone.m2 --length-limit 14",
    "Exceptional primes": "primes --k3 6 6",
    "Maps that do not fit": "resolve --k3 8 8 --characteristic 32003 -o F.json",
    "Maps, saved as JSON": "resolve --k3 6 6 --characteristic 32003 -o F.json.gz",
    "Maps over QQ, saved for Macaulay2": "resolve --k3 6 6 -o F.m2",
    "Floating-point table": "betti --points many.txt",
    "Floating-point maps": "resolve --points few.txt -o F.json",
}


class Peak(NamedTuple):
    gigabytes: float
    ending: str
    has_macaulay2: bool


def peak_of(arguments: str, folder: str) -> Peak:
    """The most gigabytes that a command's processes held together, and how it ended."""
    command = [sys.executable, "-m", "sage_svdcomplex", *arguments.split()]
    deadline = time.monotonic() + PATIENCE
    peak = 0
    has_macaulay2 = False
    with tempfile.TemporaryFile("w+") as errors:
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                has_macaulay2 |= len(family) > 1
                peak = max(peak, sum(member.memory_info().rss for member in family))
            if time.monotonic() > deadline:
                process.kill()
                process.wait()
                return Peak(peak / 1e9, "stopped", has_macaulay2)
            time.sleep(0.005)
        errors.seek(0)
        message = errors.read()
    if process.returncode and "limit" not in message:
        sys.exit(f"{arguments} failed: {message}")
    return Peak(peak / 1e9, "refused" if process.returncode else "finished", has_macaulay2)


def write_inputs(folder: str) -> None:
    for name, code in PROGRAMS.items():
        Path(folder, name).write_text(code)
    generator = np.random.default_rng(0)
    np.savetxt(Path(folder, "many.txt"), generator.standard_normal((24, 11)))
    np.savetxt(Path(folder, "tiny.txt"), generator.standard_normal((4, 3)))
    np.savetxt(Path(folder, "few.txt"), generator.standard_normal((14, 8)))


def main() -> None:
    heading("Peak above the start, over the limit", "Job", *(f"{limit} GB" for limit in LIMITS))
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(folder)
        alone = peak_of("betti --points tiny.txt", folder).gigabytes
        together = peak_of("betti tiny.m2", folder).gigabytes
        for name, arguments in JOBS.items():
            cells = []
            for limit in LIMITS:
                peak = peak_of(f"{arguments} --memory-limit {limit}", folder)
                share = (peak.gigabytes - (together if peak.has_macaulay2 else alone)) / limit
                worst = max(worst, share)
                cells.append(f"{share:.2f}, {peak.ending}")
            row(name, *cells)
    print(f"\nThe start is {alone:.2f} GB, or {together:.2f} GB with Macaulay2.")
    if worst > MOST:
        sys.exit(f"a job took {worst:.2f} times its limit")


if __name__ == "__main__":
    main()
