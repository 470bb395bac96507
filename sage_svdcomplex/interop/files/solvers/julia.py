"""What Julia prints for the results of HomotopyContinuation.jl."""

from __future__ import annotations

import re

from ..decimals import is_number
from .records import File, Solution, Solutions, failed_paths

_ENTRY = re.compile(r"\b(return_code|solution|accuracy|multiplicity|singular) \S+ (.*)")
_NO_SOLUTION = {":at_infinity", ":at_zero", ":excess_solution"}
"""The ends of paths that were followed to their end, and lead to no solution of the system."""


def _vector(file: File, line: int, text: str) -> Solution:
    cells = [cell.strip() for cell in text.split(",")]
    for cell in cells:
        if not is_number(cell) or "n" in cell.lower():
            raise file.error(line, f"expected a number, not {cell!r:.40}; print all of the vector")
    return Solution(line, list(map(file.decimals.number, cells)))


def vectors(file: File) -> Solutions:
    """What Julia prints for solutions(result) or real_solutions(result)."""
    found, announced = [], None
    for k, line in file.lines:
        if title := re.match(r"([0-9]+)-element ", line):
            announced = k, title[1]
        elif not line.startswith(("#", "julia>")):
            texts = re.findall(r"\[([^][]*)\]", line)
            found += [_vector(file, k, text) for text in texts]
            rest = re.sub(r"\[[^][]*\]|[A-Z]\w*(\{[\w{}, ]*\})?(?=\[)", "", line)
            if rest.strip("[], ") and (found or "[" in rest):
                raise file.error(k, f"expected whole vectors in brackets, not {line!r:.60}")
    if announced:
        file.check_count(*announced, len(found))
    return Solutions("HomotopyContinuation.jl", found, True)


def path_results(file: File) -> Solutions:
    """What Julia prints for results(result). The accuracy there is a relative error."""
    found: list[Solution] = []
    count = failed = 0
    is_good = False
    announced = None
    for k, line in file.lines:
        if title := re.match(r"([0-9]+)-element ", line):
            announced = k, title[1]
        elif entry := _ENTRY.search(line):
            key, value = entry.groups()
            if key == "return_code":
                count += 1
                is_good = value == ":success"
                failed += not is_good and value not in _NO_SOLUTION
                found += [Solution(k)] * is_good
            elif is_good and key == "solution":
                if not (vector := re.fullmatch(r"[\w{}]*\[(.*)\]", value)):
                    raise file.error(k, f"expected a vector in brackets, not {value!r:.60}")
                found[-1].coordinates = _vector(file, k, vector[1]).coordinates
            elif is_good and key in ("multiplicity", "singular"):
                found[-1].is_multiple |= value not in ("1", "false", "nothing")
            elif is_good:
                size = max(1, found[-1].size)
                found[-1].error = file.estimate(k, value) * float(min(size, 1e300))
        elif "\N{VERTICAL ELLIPSIS}" in line:
            raise file.error(k, "Julia has left out some results; print all of them")
    if announced:
        file.check_count(*announced, count)
    return Solutions("HomotopyContinuation.jl", found, True, failed_paths(failed))
