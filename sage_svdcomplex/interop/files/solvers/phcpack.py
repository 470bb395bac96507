"""The lists of solutions in PHCpack's input and output files."""

from __future__ import annotations

import re
from typing import Any

from .records import File, Solution, Solutions, failed_paths

TITLE = re.compile(r"^ *(?:THE |THE START |START |THE GENERATING )SOLUTIONS *: *$", re.MULTILINE)
_FAILED = re.compile("no solution|failure")
_MULTIPLE = re.compile(r"\b(singular|clustered|multiple)\b")


def last_list(file: File) -> Solutions:
    """PHCpack's solutions. An output file has several lists, of which the last is the result."""
    _check_last_list_is_whole(file)
    sizes = re.compile(r"[0-9]+ [0-9]+")
    starts = [
        index
        for index, (_, line) in enumerate(file.lines)
        if sizes.fullmatch(line) and _next_line(file, index).startswith(("=====", "solution "))
    ]
    lines = file.lines[max(starts, default=0) :]
    found: list[Solution] = []
    names: list[str] = []
    current: dict[str, Any] | None = None
    count = failed = 0
    verdict = ""
    is_multiple = False
    for k, line in lines:
        if re.match(r"(== [0-9]+ =|solution [0-9]+ :)", line):
            verdict = line
        elif current is None and (multiplicity := re.match(r"m : ?(\S+)", line)):
            is_multiple = multiplicity[1] != "1"
        elif line.startswith("the solution for t"):
            if current is not None:
                break
            current, first = {}, k
        elif current is not None and line.startswith(("== err", "=====")):
            count, names = count + 1, names or list(current)
            if set(current) != set(names):
                raise file.error(first, f"expected values of {', '.join(names):.80}")
            verdict += line
            if "at infinity" not in verdict and _FAILED.search(verdict):
                failed += 1
            elif "at infinity" not in verdict:
                is_multiple |= bool(_MULTIPLE.search(verdict))
                values = [current[name] for name in names]
                estimate = re.match("== err ?:?([^=]*)", line)
                error = file.estimate(k, estimate[1]) if estimate else None
                found.append(Solution(first, values, error, is_multiple))
            current = None
            verdict = ""
        elif current is not None and line:
            variable, _, value = line.partition(":")
            if variable.strip() in current:
                raise file.error(k, f"a second value of {variable.strip():.40}")
            current[variable.strip()] = file.coordinate(k, value.strip())
    if current is not None:
        raise file.error(first, "this solution breaks off before its closing line of =")
    if "zz1" in names:
        raise file.error(
            first, "these are witness points, which lie on linear slices and have slack variables"
        )
    if starts:
        file.check_count(lines[0][0], lines[0][1].split()[0], count)
    return Solutions("PHCpack", found, True, failed_paths(failed), tuple(names))


def _check_last_list_is_whole(file: File) -> None:
    titles = [(k, line) for k, line in file.lines if TITLE.match(line)]
    if titles:
        k, title = titles[-1]
        if "START" in title:
            raise file.error(k, "the last list is of start solutions; the run is unfinished")
        if "GENERATING" in title:
            raise file.error(
                k, "this list has only one solution of each orbit of a symmetry; give all of them"
            )
        if not any(line.startswith("the solution for t") for _, line in file.lines[k:]):
            raise file.error(k, "the last list has no finite solutions, or breaks off")
    for k, line in file.lines:
        if "for stable continuation" in line:
            raise file.error(
                k,
                "this output lists the solutions with a zero coordinate apart from the others; "
                "give the input file, to which phc -b has appended them all",
            )


def _next_line(file: File, index: int) -> str:
    return next((line for _, line in file.lines[index + 1 : index + 4] if line), "")
