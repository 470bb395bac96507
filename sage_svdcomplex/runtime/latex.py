"""Words in LaTeX. They may hold the user's names, which must stay text."""

from __future__ import annotations

from collections.abc import Iterable

# MathJax knows no escapes inside \text, so each of these is written as mathematics.
_AS_MATHEMATICS = {
    "\\": r"\backslash",
    "^": r"\hat{\ }",
    "~": r"\sim",
    "<": "<",
    ">": ">",
    "|": "|",
    **{mark: "\\" + mark for mark in "{}$&#%_"},
}


def text(words: str) -> str:
    r"""Words for use in a formula.

    >>> print(text("50% of x_1"))
    \text{50}\%\text{ of x}\_\text{1}
    """
    escapes = {ord(mark): rf"}}{code}\text{{" for mark, code in _AS_MATHEMATICS.items()}
    escaped = " ".join(words.replace("<=", "at most").split()).translate(escapes)
    return rf"\text{{{escaped}}}"


def lines(formulas: Iterable[str]) -> str:
    """Formulas one under another, flush left."""
    return r"\begin{array}{l} " + r" \\ ".join(formulas) + r" \end{array}"


def with_notes(formula: str, notes: Iterable[str]) -> str:
    """A formula, followed by each note in parentheses."""
    return formula + "".join(rf" \quad {text(f'({note})')}" for note in notes)
