"""Small modules with very long coefficients or very many generators, beside Macaulay2's `res`.

Each time is that of a whole process, which reads the program and finds the maps of the minimal
resolution; ours also writes them to a file. The aim is 3 times the time of `res` plus a second,
under 1 GB. Name some inputs to run only those.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from measuring import INPUTS, heading, macaulay2, measure, row

LIMIT = 60


def main(names: list[str]) -> None:
    columns = "Input", "Seconds", "GB", "`res`, seconds", "`res`, GB", "Within the aim"
    heading("Long coefficients and long staircases", *columns)
    for name in names or sorted(path.stem for path in (INPUTS / "long").glob("*.m2")):
        path = INPUTS / "long" / f"{name}.m2"
        ring, module = path.read_text().splitlines()
        theirs = macaulay2(f"{ring}\nprint betti res({module})", 3, LIMIT)
        with tempfile.TemporaryDirectory() as folder:
            output = str(Path(folder, "maps.json"))
            command = [sys.executable, "-m", "sage_svdcomplex", "resolve", str(path), "-o", output]
            ours = measure(command, 1, LIMIT)
        is_met = ours.finished and ours.seconds <= 3 * theirs.seconds + 1 and ours.gigabytes < 1
        figures = ours.text, ours.gigabytes, theirs.text, theirs.gigabytes
        row(name, *figures, "yes" if is_met else "no")


if __name__ == "__main__":
    main(sys.argv[1:])
