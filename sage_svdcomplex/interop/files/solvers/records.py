"""What the readers of all solvers share: the file that they read, and the solutions in it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from ....runtime.errors import InputError
from ..decimals import Decimals
from ..options import Options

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
    """The finite solutions that a solver ``found``. ``affine`` is None if the file does not say.

    A ``gap`` is a reason, in words, why some solutions may be missing. Paths that went to infinity
    are none. ``names`` are those of the variables.
    """

    solver: str
    found: list[Solution]
    affine: bool | None
    gap: str | None = None
    names: tuple[str, ...] | None = None


def failed_paths(count: int) -> str | None:
    """The gap that so many paths leave, which neither converged nor went to infinity."""
    return f"{count} of the paths failed" if count else None


@dataclass(frozen=True)
class File:
    """The lines of a file, without the space around them. Errors name the file and a line."""

    name: str
    lines: list[Line]
    decimals: Decimals
    options: Options

    def finite_or_not(self, far: list[Solution], limit: float) -> InputError:
        """The error for the solutions beyond a limit, which may be at infinity."""
        size = float(min(far[0].size, 1e308))
        subject = f"{len(far)} of the solutions, the first of size {size:.2g},"
        readings = ("at infinity", limit), ("finite", math.inf)
        return self.options.doubt(
            f"{self.name}, line {far[0].line}", subject, "infinity", *readings
        )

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
