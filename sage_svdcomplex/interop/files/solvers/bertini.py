"""Bertini's main_data, and its lists of solutions."""

from __future__ import annotations

import itertools
import re
from pathlib import Path

from ....arithmetic.matrices import DOUBLE
from ..decimals import EXACT
from .records import File, Line, Solution, Solutions, failed_paths

_FINITE_THRESHOLD = 1e5
"""Unless its input says otherwise, Bertini takes a larger solution to be at infinity."""

_FAR = 1e3
"""A list does not say what the threshold was. There a solution must also be so many times larger
than those below the usual threshold."""

_BEYOND_TOLERANCE = 1e11
"""Bertini's tolerance of 1e-11 cannot tell a larger solution from one at infinity."""

_LISTS_WITH_INFINITY = {"raw_solutions", "real_solutions", "nonsingular_solutions"}


def solution_list(file: File) -> Solutions:
    """Bertini's finite_solutions and the like, and HomotopyContinuation.jl's write_solutions.

    After the number of solutions, each is a paragraph with a line for each coordinate. In
    raw_solutions, the number of its path comes first.
    """
    lines = itertools.dropwhile(lambda line: not line[1].isdigit(), file.lines)
    (first, count), *rest = (line for line in lines if not line[1].startswith(("%", "#")))
    found = []
    for is_paragraph, group in itertools.groupby(rest, lambda line: bool(line[1])):
        if is_paragraph:
            paragraph = list(group)
            numbered = len(paragraph) > 1 and bool(EXACT.fullmatch(paragraph[0][1]))
            coordinates = [file.coordinate(*line) for line in paragraph[numbered:]]
            found.append(Solution(paragraph[0][0], coordinates))
    file.check_count(first, count, len(found))
    # Bertini divides a solution in projective space by its largest coordinate.
    may_be_projective = all(
        len(s.coordinates) > 1 and 1 in s.coordinates and s.size < 1 + 1e-9 for s in found
    )
    finite = _finite_part(file, found)
    # A list has a multiple solution once for each path that ends there.
    seen = set()
    for solution in finite:
        scale = max(solution.size, 1)
        place = tuple(
            round(float(part / scale), 12)
            for x in solution.coordinates
            for part in (x.real, x.imag)
        )
        is_repeat = place in seen and file.decimals.bits_needed <= DOUBLE
        solution.is_multiple = is_repeat or Path(file.name).name == "singular_solutions"
        seen.add(place)
    return Solutions("the solver", finite, None if may_be_projective else True)


def _finite_part(file: File, found: list[Solution]) -> list[Solution]:
    """The finite solutions. Most of Bertini's lists also have those at infinity, as huge ones."""
    name = Path(file.name).name.removesuffix(".gz")
    is_settled = file.options.affine is False or file.options.infinity is not None
    if is_settled or re.search("(?<!in)finite_solutions", name):
        return found
    if name in _LISTS_WITH_INFINITY:
        found = [s for s in found if s.size <= _BEYOND_TOLERANCE]
    usual = max((s.size for s in found if s.size <= _FINITE_THRESHOLD), default=_FINITE_THRESHOLD)
    limit = max(_FINITE_THRESHOLD, _FAR * usual)
    if far := [s for s in found if s.size > limit]:
        raise file.finite_or_not(far, float(limit))
    return found


def raw_data(file: File) -> Solutions:
    raise file.error(
        1, "this seems to be one of Bertini's internal files; give main_data or finite_solutions"
    )


def main_data(file: File) -> Solutions:
    """Bertini's main_data: a record for each solution, and then the input of the run."""
    found: list[Solution] = []
    count = failed = 0
    is_open = is_closed = has_failed = False
    names: tuple[str, ...] = ()
    for k, line in file.lines:
        if line.startswith("Variables:"):
            names = tuple(line.partition(":")[2].split())
        if re.match(r"-+ ?DIMENSION", line):
            raise file.error(
                k,
                "these are witness points, which lie on linear slices; have Bertini sample a "
                "component, and give that file",
            )
        if re.match(r"Solution [0-9]+ \(path number", line):
            if is_open:
                break
            # The mark # is for a path that did not converge; & only for one that was not sharpened.
            solution, is_open, has_failed = Solution(k), True, "#" in line
            failed += has_failed
        elif is_open and line.startswith("Multiplicity"):
            count, is_open, solution.is_multiple = count + 1, False, line.split()[-1] != "1"
            found += [] if has_failed else [solution]
        elif line.startswith("At tol="):
            is_closed = True
            break
        elif not is_open or has_failed:
            continue
        elif line.startswith("Accuracy estimate, user"):
            value = line.rpartition(":")[2].strip()
            has_failed = value == "infinity"
            solution.error = None if has_failed else file.estimate(k, value)
        elif line and ":" not in line:
            solution.coordinates.append(file.coordinate(k, line))
    if is_open or not is_closed:
        line_number = solution.line if is_open else file.lines[-1][0]
        raise file.error(line_number, "the list of solutions breaks off")
    if announced := re.search(r"there appears? to be ([0-9]+|a unique)", line):
        file.check_count(k, announced[1].replace("a unique", "1"), count)

    rest = [(number, text.partition("%")[0]) for number, text in file.lines[k:]]
    gap = failed_paths(failed)
    if any("path crossing" in text for _, text in rest):
        gap = "Bertini reports that paths crossed"
    affine = _is_affine(file, rest)
    finite = _below_threshold(file, found, rest) if affine is not False else found
    # The variable that homogenizes the system comes first, if it is listed.
    dimension = len(finite[0].coordinates) if finite else 0
    known = names[-dimension:] if len(names) - dimension in (0, 1) else None
    return Solutions("Bertini", finite, affine, gap, known)


def _below_threshold(file: File, found: list[Solution], settings: list[Line]) -> list[Solution]:
    """The finite solutions. A large one is at infinity if the run's own threshold says so, or if
    its error shows that it was divided by a coordinate that may be zero.
    """
    if file.options.infinity is not None:
        return found
    for k, line in settings:
        if setting := re.search(r"EndpointFiniteThreshold ?:([^;]*)", line, re.IGNORECASE):
            threshold = file.estimate(k, setting[1], "a threshold")
            return [s for s in found if s.size <= threshold]
    large = [s for s in found if _FINITE_THRESHOLD < s.size <= _BEYOND_TOLERANCE]
    if doubtful := [s for s in large if s.error is None or s.error < s.size / 10]:
        raise file.finite_or_not(doubtful, _FINITE_THRESHOLD)
    return [s for s in found if s.size <= _FINITE_THRESHOLD]


def _is_affine(file: File, settings: list[Line]) -> bool | None:
    groups = [
        (k, kind)
        for k, line in settings
        for kind in re.findall(r"\b(hom_variable_group|variable_group|variable)(?: |$)", line)
    ]
    projective = [k for k, kind in groups if kind == "hom_variable_group"]
    if projective and len(groups) > 1:
        raise file.error(
            projective[0], "the solutions lie in a product of spaces, and not in one projective one"
        )
    return not projective if groups else None
