"""This checkout beside an earlier commit, by default release 0.3.0, as whole processes in turn.

Exits with 1 if a table is wrong, or if the commit proves one in every run and this checkout does
not. Give the commit as the first argument, and inputs after it to run only those.
"""

from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import INPUTS, Run, checked, heading, measure, row

ROOT = Path(__file__).parents[1]
RELEASE = "98d2ecd"
TURNS = 3


def build(commit: str, folder: str) -> None:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(command, cwd=folder, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)


def run_in(folder: str | Path, path: Path) -> Run:
    command = [sys.executable, "-m", "sage_svdcomplex", "betti", "--json", str(path)]
    return checked(path, measure(["env", "--chdir", str(folder), f"PYTHONPATH={folder}", *command]))


def main(commit: str = RELEASE, *names: str) -> None:
    paths = [*sorted(INPUTS.glob("*.m2")), *sorted(INPUTS.glob("field/*.m2"))]
    if names:
        paths = [path for path in sorted(INPUTS.glob("**/*.m2")) if path.stem in names]
    heading(f"Beside {commit}", "Input", "Then", "Seconds", "Now", "Seconds", "Ratio")
    ratios, lost = [], []
    with tempfile.TemporaryDirectory() as folder:
        build(commit, folder)
        for path in paths:
            turns = [(run_in(folder, path), run_in(ROOT, path)) for _ in range(TURNS)]
            sides = list(zip(*turns, strict=True))
            statuses = ["/".join(sorted({run.table["status"] for run in runs})) for runs in sides]
            then, now = (statistics.median(run.seconds for run in runs) for runs in sides)
            row(path.stem, statuses[0], then, statuses[1], now, now / then)
            ratios.append(now / then)
            lost += [path.stem] * (statuses[0] == "proved" != statuses[1])
    print(f"\nThe geometric mean of the ratios is {statistics.geometric_mean(ratios):.2f}.")
    if lost:
        sys.exit(f"no longer proved: {', '.join(lost)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
