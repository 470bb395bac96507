"""What Python computes for ``svdSyzygyScheme``."""

from __future__ import annotations

import numpy as np

from m2bridge.literals import literal

from ...arithmetic.exact import number_text
from ...entry.syzygies import linear_syzygies
from .dialect import DIALECT
from .printed import Printed, module_in


def syzygy_scheme(program: str | Printed, i: int, progress: bool) -> str:
    """The quadrics, the status and the evidence. A term is a number and its two variables."""
    found = linear_syzygies(module_in(program), i, progress=bool(progress))
    space = found._space
    quadrics = []
    for column in space.quadrics_of(space.basis).to_columns():
        terms = []
        for _, exponents, coefficient in column:
            a, b = np.repeat(np.arange(len(exponents)), exponents)
            terms.append(f"{{{number_text(coefficient)}, {a}, {b}}}")
        quadrics.append(f"{{{', '.join(terms)}}}")
    evidence = DIALECT.translate(str(found.evidence))
    return f"({{{', '.join(quadrics)}}}, {literal(found.status)}, {literal(evidence)})"
