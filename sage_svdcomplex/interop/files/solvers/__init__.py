"""The solutions that polynomial solvers write. This file tells their layouts apart.

bertini, phcpack, julia   The layouts of Bertini, PHCpack and HomotopyContinuation.jl
records                   What their readers share
"""

from __future__ import annotations

import re
from collections.abc import Callable

from ....runtime.errors import InputError
from ..decimals import Decimals
from ..delimited import plain_text
from . import bertini, julia, phcpack
from .records import File, Solutions


def parse_solutions(
    text: str, name: str, decimals: Decimals, affine: bool | None
) -> Solutions | None:
    """The solutions, or None if the text is in no solver's layout."""
    # A lone integer is a matrix to `svd`, but here it is the count of a list with nothing in it.
    is_count = re.fullmatch(r"\s*[0-9]+\s*", plain_text(text))
    if (parse := bertini.solution_list if is_count else _layout(text)) is None:
        return None
    lines = [(k, " ".join(line.split())) for k, line in enumerate(plain_text(text).split("\n"), 1)]
    file = File(name, lines, decimals, affine)
    if (solutions := parse(file)) is None:
        return None
    if not solutions.found:
        cause = f": {solutions.doubt}" if solutions.doubt else ""
        raise InputError(f"{name} has no finite solutions{cause}")
    first = solutions.found[0]
    for solution in solutions.found:
        if len(solution.coordinates) != len(first.coordinates) or not solution.coordinates:
            raise file.error(
                solution.line,
                f"a solution with {len(solution.coordinates)} coordinates, where that of line "
                f"{first.line} has {len(first.coordinates)}",
            )
    return solutions


def is_solver_output(text: str) -> bool:
    return _layout(text) is not None


# A lone integer, a blank line, and then two numbers, perhaps after another lone integer.
_LIST = re.compile(r"^ *[0-9]+ *\n(?: *\n)+(?: *[0-9]+ *\n)? *[-+.0-9]\S* +[-+.0-9]\S*[ ;]*$", re.M)
_RAW_DATA = re.compile(r"\s*[0-9]+ *\n(?:\s*-?[0-9]+ *\n){3,} *\S+e\S+ +\S+e\S+ *\n")


def _layout(text: str) -> Callable[[File], Solutions | None] | None:
    text = plain_text(text).replace("\t", " ")
    if re.search(r"the +solution +for +t *:", text) or phcpack.TITLE.search(text):
        return phcpack.last_list
    if re.search(r"^ *Number +of +variables *:", text, re.M):
        return bertini.main_data
    if re.search(r"return_code +\S+ +:", text):
        return julia.path_results
    if re.search(r'Vector\{Vector\{|Array\{Array\{|\[[^][\n"]*[0-9]im\b', text):
        return julia.vectors
    if _RAW_DATA.match(text):
        return bertini.raw_data
    # Only comments or a title may stand before the count.
    start = re.search(r"^ *[-+.0-9]", text, re.M)
    return bertini.solution_list if start and _LIST.match(text, start.start()) else None
