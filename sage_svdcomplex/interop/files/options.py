"""What the user has said about a file, and how to ask for more."""

from __future__ import annotations

import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...runtime.errors import InputError

Setting = bool | str | float
Reading = tuple[str, Setting]
"""One way to read a file, in words, and the value of the option that chooses it."""


@dataclass(frozen=True)
class Options:
    """The options for reading a file. None leaves the matter to the file's own evidence.

    ``docs/files.md`` describes each. Messages name them as flags if ``are_flags``, and otherwise
    as Python's keywords.
    """

    name: str | None = None
    header: bool | None = None
    columns: str | Sequence[str] | None = None
    totals: bool | None = None
    comments: bool | None = None
    decimal_comma: bool | None = None
    affine: bool | None = None
    infinity: float | None = None
    as_found: bool = False
    facets: bool | None = None
    lone_vertices: bool | None = None
    are_flags: bool = False

    def __post_init__(self) -> None:
        for option in "header", "totals", "comments", "decimal_comma", "affine", "as_found":
            if (value := getattr(self, option)) not in (None, True, False):
                raise InputError(f"expected {option} to be True or False, not {value!r:.40}")
        if self.infinity is not None and not (
            isinstance(self.infinity, numbers.Real) and self.infinity > 0
        ):
            raise InputError(f"expected infinity to be a positive size, not {self.infinity!r:.40}")
        listed = self.columns if isinstance(self.columns, (list, tuple)) else [self.columns]
        if self.columns is not None and not (listed and all(isinstance(x, str) for x in listed)):
            raise InputError(
                'expected columns such as "2-4", counting from 1, or a list of their names; '
                f"not {self.columns!r:.40}"
            )

    def spell(self, option: str, value: Setting = True) -> str:
        """An option with a value, as the user would type it.

        >>> Options().spell("header", False), Options(are_flags=True).spell("header", False)
        ('header=False', '--no-header')
        """
        if not self.are_flags:
            return f"{option}={value!r}".replace("=inf", "=math.inf")
        flag = option.replace("_", "-")
        if isinstance(value, bool):
            return f"--{flag}" if value else f"--no-{flag}"
        return f"--{flag} {value:g}" if isinstance(value, float) else f"--{flag} {value}"

    def doubt(self, place: str, subject: str, option: str, *readings: Reading) -> InputError:
        """The error for something that has several readings, with the option for each."""
        ways = ", or ".join(f"{words} ({self.spell(option, value)})" for words, value in readings)
        return InputError(f"{place}: {subject} may be {ways}; say which")

    def chosen_columns(self, names: Sequence[str], width: int, file: str) -> list[int]:
        """The positions, from 0, of the ``columns`` in a table with these names.

        >>> Options(columns="z,1-2").chosen_columns(["x", "y", "z"], 3, "sample")
        [2, 0, 1]
        """
        assert self.columns is not None
        parts = self.columns.split(",") if isinstance(self.columns, str) else self.columns
        chosen: list[int] = []
        for part in map(str.strip, parts):
            span = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
            if span and 1 <= int(span[1]) <= int(span[2] or span[1]) <= width:
                chosen += range(int(span[1]) - 1, int(span[2] or span[1]))
            elif part and names.count(part) == 1:
                chosen.append(names.index(part))
            else:
                named = f", or one of {', '.join(filter(None, names)):.80}" if any(names) else ""
                raise InputError(
                    f"{file}: expected a column from 1 to {width}{named}; not {part!r}"
                )
        return chosen


def column_spans(positions: Sequence[int]) -> str:
    """Increasing positions, from 0, as a value of the option ``columns``.

    >>> column_spans([0, 2, 3, 4])
    '1,3-5'
    """
    present = set(positions)
    starts = [j + 1 for j in positions if j - 1 not in present]
    ends = [j + 1 for j in positions if j + 1 not in present]
    return ",".join(f"{a}-{b}" if a < b else str(a) for a, b in zip(starts, ends, strict=True))
