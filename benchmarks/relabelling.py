"""An input with its variables and its relations in a random order."""

from __future__ import annotations

import random
from pathlib import Path

from m2bridge import program
from sage_svdcomplex.macaulay2.modules import Macaulay2Backend


def relabelled(path: Path, seed: int) -> str:
    """Macaulay2 code for the same module, over QQ."""
    backend, generator = Macaulay2Backend.of(program(path)), random.Random(seed)
    weights, shifts, columns = (
        backend.facts()["weights"],
        backend.facts()["degrees"],
        backend.handle.columns(),
    )
    places = generator.sample(range(len(weights)), len(weights))
    generator.shuffle(columns)

    def entry(column: list, row: int) -> str:
        terms = (
            f"({c})" + "".join(f"*x_{places[j]}^{e}" for j, e in enumerate(exponents) if e)
            for i, exponents, c in column
            if i == row
        )
        return " + ".join(terms) or "0"

    def listed(items: object) -> str:
        return "{" + ", ".join(map(str, items)) + "}"

    degrees = listed(weights[places.index(k)] for k in range(len(weights)))
    rows = listed(listed(entry(column, row) for column in columns) for row in range(len(shifts)))
    target = f"S^{listed(-d for d in shifts)}"
    return (
        f"S = QQ[x_0..x_{len(weights) - 1}, Degrees => {degrees}]\ncokernel map({target}, , {rows})"
    )
