"""The maps of a resolution in LaTeX, for a notebook."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from ..algebra.free_complex import FreeComplex, Ring
from ..algebra.polynomials import Polynomials
from ..arithmetic.exact import number_text
from ..runtime import latex

_MOST_COLUMNS = 12
_MOST_TERMS = 150
_LONGEST_MATRIX = 3000
"""A matrix with more rows or columns, terms or characters than these could not be read."""

_SHOWN_MAPS = 8


def with_maps(formula: str, F: FreeComplex) -> str:
    """The formula of a resolution, and under it those of its first maps that are small."""
    lines = [formula]
    for i, A in enumerate(F.maps[:_SHOWN_MAPS], 1):
        if matrix := _matrix(A, F.ring):
            lines.append(f"d_{{{i}}} = {matrix}")
    return latex.lines(lines)


def _matrix(A: Polynomials, ring: Ring) -> str | None:
    if not 0 < min(A.shape) <= max(A.shape) <= _MOST_COLUMNS or len(A) > _MOST_TERMS:
        return None
    names = [_variable(name) for name in ring.names + ring.parameters]
    entries = [[""] * A.shape[1] for _ in range(A.shape[0])]
    for j, column in enumerate(A.to_columns()):
        for i, exponents, coefficient in column:
            entries[i][j] += _term(_coefficient(coefficient, ring), exponents, names)
    rows = (" & ".join(entry.removeprefix("+") or "0" for entry in row) for row in entries)
    body = r" \\ ".join(rows)
    return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}" if len(body) <= _LONGEST_MATRIX else None


def _variable(name: str) -> str:
    """A letter, with any index lowered. Every other name stays text."""
    if plain := re.fullmatch(r"([A-Za-z])_?([0-9]+|\([-0-9, ]+\))?", name):
        return f"{plain[1]}_{{{plain[2].strip('()')}}}" if plain[2] else plain[1]
    return f"{{{latex.text(name)}}}"


def _term(coefficient: str, exponents: Sequence[int], names: Sequence[str]) -> str:
    """A term with its sign."""
    powers = zip(names, exponents, strict=True)
    monomial = " ".join(f"{name}^{{{e}}}" if e > 1 else name for name, e in powers if e)
    if monomial and coefficient in ("1", "-1"):
        coefficient = coefficient.removesuffix("1")
    return ("" if coefficient.startswith("-") else "+") + f"{coefficient} {monomial}".strip()


def _coefficient(c: int | Fraction | float | complex, ring: Ring) -> str:
    if isinstance(c, complex):
        return f"({_decimal(c.real)}{'-' if c.imag < 0 else '+'}{_decimal(abs(c.imag))} i)"
    if isinstance(c, float) or ring.field is None:
        return _decimal(float(c))
    if ring.field.modulus and c >= ring.field.characteristic:
        digits = enumerate(ring.field.digits(c))
        terms = (_term(str(digit), [k], [r"\alpha"]) for k, digit in digits if digit)
        return f"({''.join(terms).removeprefix('+')})"
    if p := ring.field.characteristic:
        return number_text(c - p if 2 * c > p else c)
    if c.denominator == 1:
        return number_text(c)
    top = number_text(abs(c.numerator))
    return rf"{'-' if c < 0 else ''}\tfrac{{{top}}}{{{number_text(c.denominator)}}}"


def _decimal(x: float) -> str:
    """Four digits. The point is kept, so that the number does not pass for an exact one."""
    mantissa, _, exponent = f"{x:#.4g}".partition("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else mantissa
