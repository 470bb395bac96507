"""What the readers of all solvers share: the file that they read, and the solutions in it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ....runtime.errors import InputError
from ..decimals import Decimals

Line = tuple[int, str]


@dataclass
class Solution:
    """The coordinates that start at a ``line``, and the solver's estimate of their error."""

    line: int
    coordinates: list[Any] = field(default_factory=list)
    error: float | None = None
    is_multiple: bool = False

    @property
    def size(self) -> Any:
        return max(map(abs, self.coordinates), default=0)


@dataclass
class Solutions:
    """``affine`` is None if the file does not say. ``left_out`` counts the paths that failed.

    ``doubt`` is anything else that the user should be warned of.
    """

    solver: str
    found: list[Solution]
    affine: bool | None
    left_out: int = 0
    doubt: str | None = None


@dataclass(frozen=True)
class File:
    """The lines of a file, without the space around them. Errors name the file and a line.

    ``affine`` is what the user has said of the solutions.
    """

    name: str
    lines: list[Line]
    decimals: Decimals
    affine: bool | None

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}")

    def coordinate(self, line: int, text: str) -> Any:
        """A complex number that is written as its two parts."""
        cells = text.rstrip("; ").split()
        parts = [self.decimals.number(cell) for cell in cells]
        if len(parts) != 2 or any(x is None or x.imag or abs(x) * 0 != 0 for x in parts):
            raise self.error(line, f"expected a real and an imaginary part, not {text!r:.60}")
        try:
            return parts[0] + 1j * parts[1]
        except OverflowError:
            raise self.error(line, f"{text!r:.40} is beyond the range of doubles") from None

    def estimate(self, line: int, text: str, what: str = "an estimate of the error") -> float:
        value = Decimals().number(text.strip())
        if value is None or value.imag or not 0 <= value.real <= 1e308:
            raise self.error(line, f"expected {what}, not {text.strip()!r:.40}")
        return float(value.real)

    def check_count(self, line: int, announced: str, found: int) -> None:
        if announced.lstrip("0") != str(found).lstrip("0"):
            raise self.error(line, f"{announced:.20} solutions are announced, and {found} follow")
