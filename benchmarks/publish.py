"""Run the benchmarks, and write all that they print into figures.md.

Name some scripts to run only those. Each part is written when it ends, and the others stay.
A whole run that was stopped goes on with the part that it did not finish. It begins again if the
product has changed meanwhile, or if results/finished is removed.
"""

from __future__ import annotations

import ast
import hashlib
import re
import subprocess
import sys
from pathlib import Path

from measuring import RESULTS

HERE = Path(__file__).parent
FIGURES = HERE / "figures.md"
FINISHED = RESULTS / "finished"
"""While a whole run is incomplete: a line for each finished part, from ``mark``."""
PRODUCT = [HERE.parent / "sage_svdcomplex", HERE.parent / "m2bridge"]
COMMANDS = [
    "hard.py",
    "small_calls.py",
    "arrays.py",
    "kernels.py",
    "field.py",
    "betti.py",
    "spelling.py",
    "repeatable.py",
    "release.py",
    "growth.py",
    "memory.py",
    "rings.py",
    "frontier.py",
    "cluster.py",
    "primes.py",
    "values.py",
    "cohomology.py",
    "resolutions.py 32003",
    "resolutions.py QQ",
    "resolutions.py large",
    "syzygies.py",
    "long_inputs.py",
    "workflow.py",
    "research.py",
    "in_macaulay2.py",
    "take_over.py",
    "complexes.py",
    "torsion.py",
    "hodge.py",
    "rank_rule.py",
    "floating_point.py",
    "coordinates.py",
    "varieties.py",
    "float_resolutions.py",
    "estimates.py",
]
OPENING = """# Figures

This is the output of `make bench`. Each part opens with its script's description of itself.
[Benchmarks](../docs/benchmarks.md) has the machine, the method and a summary.
"""


def run(command: str) -> str:
    """What a script prints. If it fails, so does this program."""
    lines = []
    with subprocess.Popen(
        [sys.executable, *command.split()], cwd=HERE, stdout=subprocess.PIPE, text=True
    ) as process:
        for line in process.stdout or ():
            print(line, end="", flush=True)
            lines.append(line)
    if process.returncode:
        sys.exit(f"{command} failed")
    return "".join(lines)


def publish(command: str, output: str) -> None:
    """Put the output of one script in the place of its last."""
    _, *pieces = re.split(r"\n## `(.+)`\n", FIGURES.read_text())
    parts = dict(zip(pieces[::2], pieces[1::2], strict=True))
    description = ast.get_docstring(ast.parse((HERE / command.split()[0]).read_text()))
    parts[command] = f"\n{description}\n" + output.replace("\n## ", "\n### ")
    sections = (f"\n## `{name}`\n{parts[name]}" for name in COMMANDS if name in parts)
    FIGURES.write_text(OPENING + "".join(sections))


def mark(command: str) -> str:
    """A command, with a digest of its script and of the product that it measures."""
    sources = [
        path
        for folder in PRODUCT
        for path in sorted(folder.rglob("*"))
        if path.suffix in {".py", ".c", ".h", ".m2"}
    ]
    content = b"".join(path.read_bytes() for path in [HERE / command.split()[0], *sources])
    return f"{hashlib.sha256(content).hexdigest()} {command}"


def run_whole() -> None:
    """Run each part that a stopped run has not finished on the same code."""
    FINISHED.touch()
    finished = FINISHED.read_text().splitlines()
    marks = {command: mark(command) for command in COMMANDS}
    left = [command for command in COMMANDS if marks[command] not in finished]
    if left == COMMANDS:
        (RESULTS / "unit").unlink(missing_ok=True)
    else:
        print(f"going on with {len(left)} of {len(COMMANDS)} parts", flush=True)
    for command in left:
        publish(command, run(command))
        with FINISHED.open("a") as record:
            print(marks[command], file=record)
    FINISHED.unlink()


def main(names: list[str]) -> None:
    if unknown := set(names) - {command.split()[0] for command in COMMANDS}:
        sys.exit(f"there is no benchmark named {', '.join(sorted(unknown))}")
    RESULTS.mkdir(exist_ok=True)
    if not names:
        run_whole()
        return
    (RESULTS / "unit").unlink(missing_ok=True)
    for command in COMMANDS:
        if command.split()[0] in names:
            publish(command, run(command))


if __name__ == "__main__":
    main(sys.argv[1:])
