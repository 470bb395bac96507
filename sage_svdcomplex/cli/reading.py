"""The flags that say how a file is to be read."""

from __future__ import annotations

import argparse
import dataclasses
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..interop.files.options import Options


def add_reading_flags(parser: argparse.ArgumentParser, of_points: bool = True) -> None:
    reading = parser.add_argument_group("reading", "An error names the flag that a file needs.")

    def either_way(flag: str, question: str) -> None:
        reading.add_argument(flag, action=argparse.BooleanOptionalAction, help=question)

    reading.add_argument("--name", help="take this variable, list or section of the file")
    either_way("--header", "whether a first row of numbers is a header")
    reading.add_argument("--columns", metavar="LIST", help="those that hold data: 2-4, or x,y,z")
    either_way("--totals", "whether a last row, or one with a name such as Sum, is a summary")
    either_way("--comments", "whether a line that starts with # or %% is a comment")
    either_way("--decimal-comma", "whether 1,5 is 1.5")
    either_way("--lone-vertices", "whether the vertices of a mesh that are in no face count")
    if of_points:
        reading.add_argument(
            "--infinity",
            type=float,
            metavar="SIZE",
            help="a solver's larger solutions are at infinity; with inf, none is",
        )
        reading.add_argument(
            "--as-found",
            action="store_true",
            help="take a solver's solutions as simple points, even if paths failed",
        )


def reading_options(arguments: argparse.Namespace) -> Options:
    from ..interop.files.options import Options

    names = {field.name for field in dataclasses.fields(Options)}
    given = {name: value for name, value in vars(arguments).items() if name in names}
    if arguments.command != "svd":
        del given["facets"]  # there it is the file
    return Options(**given, are_flags=True)
