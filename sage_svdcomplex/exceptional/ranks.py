"""The values of c at which a sparse matrix over GF(p)[c] loses rank. Nothing here is random.

Elimination without fractions gives the rank, and one largest minor. At the roots of that minor the
rank may drop, and an elimination modulo the minor shows at which of them it does. Most such roots
come in with the last few pivots, so for them only those steps are repeated.
"""

from __future__ import annotations

import functools
import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..runtime import estimates, interrupts
from ..runtime.effort import Budget, OverBudget, Unable
from .univariate import Univariate, common_factor, prime_to, radical

Line = dict[int, Univariate]
"""The nonzero entries of a row or a column, by place."""

_SEARCHED = 6


class Loss(NamedTuple):
    """A matrix has this ``rank`` over GF(p)(c), and less at the roots of the ``polynomial``."""

    rank: int
    polynomial: Univariate


def loss_of(lines: list[Line], known: Univariate, budget: Budget) -> Loss | Unable:
    """The loss of a matrix, leaving the roots of the polynomial ``known`` out of account.

    >>> from .univariate import univariate
    >>> c = univariate([0, 1], 7)
    >>> lines = [{0: c, 1: c + 1}, {0: c + 1, 1: c}, {0: c * c, 1: c * c + c}]
    >>> loss_of(lines, c**0, Budget(1))
    Loss(rank=2, polynomial=x + 4)
    """
    *earlier, last = _stages([_shortened(line, known) for line in lines], known**0, budget)
    doubtful = radical(prime_to(last.minor, known))
    lost = known**0
    for stage in reversed(earlier):
        if not doubtful.degree():
            break
        here = functools.reduce(prime_to, [stage.minor, *stage.contents], doubtful)
        lost *= _where_rank_is_lower(stage.lines, last.rank - stage.rank, here, budget)
        doubtful //= here
    if budget.left < 0:
        return OverBudget("the minors of its strands take more effort than was allowed")
    return Loss(last.rank, lost)


def _shortened(line: Line, known: Univariate) -> Line:
    """A line divided by the factors of ``known`` that all its entries have."""
    common = common_factor(line.values())
    return _divided(line, common // prime_to(common, known))


def _divided(line: Line, factor: Univariate) -> Line:
    return {place: f // factor for place, f in line.items()} if factor.degree() else line


class _Elimination:
    """Lines by number, from which pivots that make little fill are taken one by one."""

    def __init__(self, lines: Iterable[Line], budget: Budget) -> None:
        self.lines = {k: line for k, line in enumerate(lines) if line}
        self._budget = budget
        self._meeting: dict[int, set[int]] = defaultdict(set)
        """The lines that have an entry at each place."""
        for k, line in self.lines.items():
            for place in line:
                self._meeting[place].add(k)

    def side(self) -> int:
        """The shorter side of the matrix that is left."""
        return min(len(self.lines), len(self._meeting))

    def pivots(self) -> Iterator[tuple[int, int]]:
        """The line and the place of each next pivot, until no line or no effort is left.

        Markowitz's search goes through a few of the shortest lines and of the rarest places.
        """
        lines = self.lines
        meeting = self._meeting

        def cost(entry: tuple[int, int]) -> tuple[int, int]:
            k, place = entry
            length = len(lines[k][place])
            return (len(lines[k]) - 1) * (len(meeting[place]) - 1) * length**2, length

        while lines and self._budget.left >= 0:
            interrupts.check()
            shortest = heapq.nsmallest(_SEARCHED, lines, key=lambda k: len(lines[k]))
            rarest = heapq.nsmallest(_SEARCHED, meeting, key=lambda place: len(meeting[place]))
            entries = [(k, place) for k in shortest for place in lines[k]]
            entries += [(k, place) for place in rarest for k in meeting[place]]
            self._budget.left -= len(entries) * estimates.POLYNOMIAL_ENTRY / 2
            yield min(entries, key=cost)

    def clear(self, k: int, place: int, reduced: Callable[[int, Line], Line]) -> None:
        """Take line k away, and replace each other that has an entry at a place."""
        price = _price(len(self.lines[k][place]))
        self._replace(k, {})
        for j in list(self._meeting.get(place, ())):
            self._budget.left -= len(self.lines[j]) * price
            self._replace(j, reduced(j, self.lines[j]))

    def _replace(self, k: int, line: Line) -> None:
        before = self.lines.pop(k)
        for place in before.keys() - line.keys():
            self._meeting[place].remove(k)
            if not self._meeting[place]:
                del self._meeting[place]
        for place in line.keys() - before.keys():
            self._meeting[place].add(k)
        if line:
            self.lines[k] = line


def _price(length: int) -> float:
    """The effort of one new entry with so many coefficients."""
    return estimates.POLYNOMIAL_ENTRY + estimates.POLYNOMIAL_COEFFICIENT * length


def _less_multiple(line: Line, factor: Univariate, other: Line) -> Line:
    """The line less a multiple of another."""
    result = dict(line)
    factor = -factor
    for place, f in other.items():
        if place not in result:
            result[place] = factor * f
        elif entry := result[place] + factor * f:
            result[place] = entry
        else:
            del result[place]
    return result


class _Stage(NamedTuple):
    """An elimination after ``rank`` pivots, which make up a ``minor``.

    The ``lines`` have the rank of its Schur complement, except at the roots of that minor and of
    the ``contents`` that were taken out of them.
    """

    rank: int
    minor: Univariate
    lines: list[Line]
    contents: list[Univariate]


def _stages(lines: list[Line], one: Univariate, budget: Budget) -> list[_Stage]:
    """An elimination at its start, each time that the matrix has been halved, and at its end.

    Lines are kept free of common factors. Line j of the true Schur complement is our line j times
    the fraction ``scales[j]``, and the minor is the product of the true pivots.
    """
    scales = dict.fromkeys(range(len(lines)), (one, one))

    def reduced(pivot_line: Line, place: int, j: int, line: Line) -> Line:
        factor, remainder = divmod(line[place], pivot_line[place])
        multiplier = one
        if remainder:
            common = remainder.gcd(pivot_line[place])
            factor = line[place] // common
            multiplier = pivot_line[place] // common
            line = {where: multiplier * f for where, f in line.items()}
        result = _less_multiple(line, factor, pivot_line)
        if not result:
            return result
        content = common_factor(result.values())
        above = scales[j][0] * content
        below = scales[j][1] * multiplier
        common = above.gcd(below)
        scales[j] = above // common, below // common
        return _divided(result, content)

    work = _Elimination(lines, budget)
    stages = []
    rank = 0
    minor = one
    side = math.inf
    for k, place in work.pivots():
        if 2 * work.side() <= side:
            side = work.side()
            contents = [scales[j][0] for j in work.lines]
            stages.append(_Stage(rank, minor, [*work.lines.values()], contents))
        above, below = scales[k]
        minor = minor * work.lines[k][place] * above // below
        work.clear(k, place, functools.partial(reduced, work.lines[k], place))
        rank += 1
    return [*stages, _Stage(rank, minor, [], [])]


def _where_rank_is_lower(
    lines: list[Line], rank: int, modulus: Univariate, budget: Budget
) -> Univariate:
    """The divisor of a squarefree modulus at whose roots the lines have less than this rank.

    The work goes on as over a field. A pivot that is a zero divisor splits the modulus in two.
    """

    def modulo(line: Line, g: Univariate) -> Line:
        return {place: residue for place, f in line.items() if (residue := f % g)}

    def reduced(unit_line: Line, place: int, g: Univariate, _: int, line: Line) -> Line:
        return modulo(_less_multiple(line, line[place], unit_line), g)

    lost = modulus**0
    todo = [(lines, rank, modulus)] if modulus.degree() else []
    while todo:
        lines, missing, g = todo.pop()
        work = _Elimination([modulo(line, g) for line in lines], budget)
        for k, place in work.pivots():
            common, inverse, _ = work.lines[k][place].xgcd(g)
            if common.degree():
                todo += [([*work.lines.values()], missing, part) for part in (common, g // common)]
                break
            missing -= 1
            if not missing:
                break
            unit_line = {where: f * inverse % g for where, f in work.lines[k].items()}
            work.clear(k, place, functools.partial(reduced, unit_line, place, g))
        else:
            lost *= g
    return lost
