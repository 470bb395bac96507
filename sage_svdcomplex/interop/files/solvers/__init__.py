"""The solutions that polynomial solvers write. This file tells their layouts apart.

bertini, phcpack, julia   The layouts of Bertini, PHCpack and HomotopyContinuation.jl
records                   What their readers share
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from ....runtime.errors import InputError
from ..decimals import Decimals
from ..options import Options
from . import bertini, julia, phcpack
from .records import File, Solutions


def parse_solutions(text: str, name: str, decimals: Decimals, options: Options) -> Solutions:
    """The finite solutions in a text that has a solver's layout."""
    parse = solver_layout(text) or bertini.solution_list
    lines = [(k, " ".join(line.split())) for k, line in enumerate(text.split("\n"), 1)]
    file = File(name, lines, decimals, options)
    solutions = parse(file)
    if options.infinity is not None:
        finite = [solution for solution in solutions.found if solution.size <= options.infinity]
        solutions = replace(solutions, found=finite)
    if not solutions.found:
        cause = f": {solutions.gap}" if solutions.gap else ""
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


# A lone integer, a blank line, and then two numbers, perhaps after another lone integer.
_LIST = re.compile(r"^ *[0-9]+ *\n(?: *\n)+(?: *[0-9]+ *\n)? *[-+.0-9]\S* +[-+.0-9]\S*[ ;]*$", re.M)
_RAW_DATA = re.compile(r"\s*[0-9]+ *\n(?:\s*-?[0-9]+ *\n){3,} *\S+e\S+ +\S+e\S+ *\n")


def solver_layout(text: str) -> Callable[[File], Solutions] | None:
    """The reader for the layout of this text; None if it is no solver's."""
    text = text.replace("\t", " ")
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
    if not (start and _LIST.match(text, start.start())):
        return None
    count, rest = text[start.start() :].strip().split("\n", 1)
    lines = rest.strip().split("\n")
    is_table = len(lines) > 1 and count.strip() == str(len(lines)) and all(map(str.strip, lines))
    return None if is_table else bertini.solution_list  # a table follows the number of its rows
