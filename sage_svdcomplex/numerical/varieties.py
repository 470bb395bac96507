"""The graded pieces of the variety that some samples lie on.

A sample *sees* a degree if the value of any form of that degree at any one point follows from its
values at the others. Then one more general point of a component would add no condition either, so
the forms that vanish on the sample vanish on the variety.

The work is done on a few hundred well spread points, and the others only test its equations.

Degrees are added one by one until the equations have shown all their syzygies. A further equation
may still come at any degree, so the table is whole only if there is none through the *horizon*:
degree 12. Whatever ends the search before that, be it too few points, cost, the error or a lone
point, leaves a partial table.
"""

from __future__ import annotations

import contextlib
import copy
from dataclasses import dataclass, field, replace

import numpy as np

from ..complexes.noise import SAFETY
from ..ranks.rule import GAP
from ..runtime.errors import SVDComplexError, TooLargeError, UndecidedRankError
from . import digits
from .coordinates.points import Cloud
from .decisions import Decisions, contradiction, vector_errors
from .digits import adjoints
from .monomials import monomial_count, monomials
from .pieces import Pieces, Reduction
from .quotients import extended, fills, pieces_of_points, with_reserve

COLUMN_LIMIT = 2_500
"""The most work for a new degree: the size of degree 1 times that of the degree before."""

HORIZON = 12

TEST_LIMIT = 2_000
"""The largest size of a degree in which the points are tested for filling the variety."""

DEGREE_LIMIT = 24
"""Unless a degree is asked for, the search for equations gives up here."""

_FIRST_POINTS = 250
_MOST_POINTS = 4_000

_PRECISE_SHARE = 0.15
"""In high precision, only this share of the first points is taken."""

_ROUND = 3
"""Samples that are flatter than this must be more accurate."""

_CHUNK_ENTRIES = 1 << 20


@dataclass
class View:
    """What a sample shows: the ``pieces`` in all degrees that were looked at.

    ``regular`` is from the first degree at which the equations so far had shown all their syzygies,
    if no equation came after it. ``obstacle`` is what stopped the search before its end, and
    ``lone`` lists the points that kept the next degree from being seen. There is no other equation
    through the degree ``searched``; if that is not far enough, ``shortfall`` says why.
    """

    pieces: Pieces
    decisions: Decisions
    regular: Reduction | None = None
    obstacle: SVDComplexError | None = None
    lone: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    searched: int = 0
    shortfall: str = ""
    is_plane_curve: bool = False
    """Whether the search could stop early, since a plane curve has no further equation."""

    @property
    def hilbert_function(self) -> list[int]:
        later = range(self.pieces.degree + 1, self.searched + 1)
        return self.pieces.sizes + [self.regular.hilbert_function(q) for q in later if self.regular]


def view_of(cloud: Cloud, decisions: Decisions, last: int | None, settle: bool = True) -> View:
    """Search through the ``last`` degree, or else to the horizon.

    With ``settle``, a view that falls short of that will do, if it has found equations.
    """
    # A small patch of a variety is flat, and near to simpler varieties that osculate it. A rational
    # normal curve does so to four orders more than the thinnest direction has.
    decisions.worst_error *= min(_ROUND / cloud.flatness, 1) ** 4
    X = cloud.stack
    spread = _Spread(X)
    spread.extend(_affordable(_FIRST_POINTS, X))
    suspicion = _SuspectedEquation()
    while True:
        view = _tested_view(cloud, spread, decisions, last, settle, suspicion)
        if view.regular is None or view.searched == last:
            view.shortfall = str(view.obstacle or "")
            break
        horizon = _Horizon(view.regular, spread, last)
        # The quick test is tried as far as it can go. If it fails, the slow search looks for the
        # equation; and if that is stopped, the quick test may still reach the horizon.
        is_first_test = last is None and not suspicion.concerns(view.regular)
        degree = horizon.farthest if is_first_test else min(horizon.degree, horizon.farthest)
        if degree > view.searched:
            size = view.regular.hilbert_function(degree)
            some = horizon.points[: max(with_reserve(size), len(spread.chosen))]
            if fills(X[:, some], view.pieces, degree, size, decisions.doubts):
                view.searched = degree
            elif is_first_test:
                suspicion = _SuspectedEquation(view.regular.pieces.degree, degree)
                continue
        view.shortfall = horizon.shortfall(view)
        break
    if last is None and _is_one_plane_curve(view, len(spread.chosen)):
        view.is_plane_curve = True
        view.shortfall = ""
    decisions.margins.update(view.decisions.margins)
    return view


def _is_one_plane_curve(view: View, count: int) -> bool:
    """Whether the search found the equation of a plane curve, and then only ran out of digits.

    The ideal of a plane curve has one generator. By Bezout's theorem, so many points are not merely
    where the curve meets another of a degree up to the horizon.
    """
    sizes = view.pieces.sizes
    if sizes[1:2] != [3] or len(view.lone) or not isinstance(view.obstacle, UndecidedRankError):
        return False
    equations = [monomial_count(3, q) - size for q, size in enumerate(sizes)]
    if 1 not in equations:
        return False
    degree = equations.index(1)
    multiples = [monomial_count(3, q - degree) if q >= degree else 0 for q in range(len(sizes))]
    return equations == multiples and count > degree * max(HORIZON, degree)


@dataclass(frozen=True)
class _SuspectedEquation:
    """The ideal that was regular at one degree may lack an equation ``through`` another."""

    regular: int = 0
    through: int = 0

    def concerns(self, reduction: Reduction) -> bool:
        return reduction.pieces.degree <= self.regular


class _Horizon:
    """How far the search must go, and the ``farthest`` degree that the quick test can reach."""

    def __init__(self, regular: Reduction, spread: _Spread, last: int | None) -> None:
        # At least one degree must confirm the equations.
        least = regular.pieces.degree + 1
        self._size = regular.hilbert_function
        degrees = range(least, (last or max(HORIZON, least)) + 1)
        self.points = spread.preview(with_reserve(self._size(max(degrees, default=least))))
        self._count = len(self.points)
        if self._count >= _MOST_POINTS:
            self._count = len(spread.rows)
        self.degree = last or max(HORIZON, least)
        testable = (q for q in degrees if self._size(q) < min(self._count, TEST_LIMIT + 1))
        self.farthest = max(testable, default=0)

    def shortfall(self, view: View) -> str:
        """Why the search of this view stopped before the horizon, in words; empty if it did not."""
        if view.searched >= self.degree:
            return ""
        size = self._size(view.searched + 1)
        if size > TEST_LIMIT:
            return f"its dimension {size} is over the limit of {TEST_LIMIT}"
        if with_reserve(size) > self._count:
            degrees = range(view.searched + 1, self.degree + 1)
            target = max(q for q in degrees if self._size(q) <= TEST_LIMIT)
            missing = with_reserve(self._size(target)) - self._count
            return f"add about {missing} more points to reach degree {target}"
        return _about_lone_points(view) if len(view.lone) else str(view.obstacle)


def _tested_view(
    cloud: Cloud,
    spread: _Spread,
    decisions: Decisions,
    last: int | None,
    settle: bool,
    suspicion: _SuspectedEquation,
) -> View:
    """The view from enough of the points, once all the others satisfy its equations."""
    X = cloud.stack
    while True:
        chosen = np.array(spread.chosen)
        view = _view_degree_by_degree(
            replace(cloud, stack=X[:, chosen]), decisions.trial(), last, settle, suspicion
        )
        view.lone = chosen[view.lone]
        is_crowded = len(view.lone) or 4 * view.pieces.sizes[-1] > len(chosen)
        is_large = isinstance(view.obstacle, TooLargeError)
        if view.obstacle and is_crowded and not is_large and spread.extend(len(chosen)):
            continue
        # Too large a matrix for high precision may be small enough for doubles.
        is_final = not (len(view.lone) or isinstance(view.obstacle, digits.PrecisionLimitError))
        will_do = view.regular or (settle and is_final and _has_equations(view.pieces))
        if view.obstacle and not will_do:
            raise _too_few(view, len(X[0]), len(chosen), last) if len(view.lone) else view.obstacle
        strays = _strays(X, chosen, view)
        if len(strays) == 0:
            return view
        for k in strays[:_FIRST_POINTS]:
            spread.add(k)
        if len(spread.chosen) == len(chosen) or len(chosen) > _MOST_POINTS:
            raise contradiction("the samples", f"point {strays[0]} is off the variety of the rest")


def _affordable(count: int, X: np.ndarray) -> int:
    """How many of ``count`` points to take, given that high precision costs more."""
    return int(count * _PRECISE_SHARE) if X.dtype == object else count


class _Spread:
    """Chooses points one by one, each as far as possible from those before. Repeats never are."""

    def __init__(self, X: np.ndarray) -> None:
        self.rows = digits.doubles(X[0])
        errors = vector_errors(X)
        self.chosen: list[int] = []
        # Distances are squared sines. A point with a large error has to be farther to be chosen.
        self._distances = np.ones(len(errors))
        self._least = np.clip((2 * GAP * errors) ** 2, 1e-14, 0.5)
        self._weights = 1 / np.maximum(errors / np.median(errors), 1) ** 2

    def add(self, k: int) -> None:
        if self._distances[k] > 0:
            self.chosen.append(int(k))
            sines = 1 - abs(self.rows @ self.rows[k].conj()) ** 2
            np.minimum(self._distances, sines * (sines > self._least), out=self._distances)

    def extend(self, count: int) -> bool:
        """Choose up to so many more, and say whether there were any."""
        before = len(self.chosen)
        for _ in range(min(count, _MOST_POINTS - before, len(self.rows) - before)):
            self.add(int(np.argmax(self._distances * self._weights)))
        return len(self.chosen) > before

    def preview(self, count: int) -> list[int]:
        """The points that would be chosen if there were to be so many, without choosing them."""
        ahead = copy.copy(self)
        ahead.chosen = list(self.chosen)
        ahead._distances = self._distances.copy()
        ahead.extend(count - len(self.chosen))
        return ahead.chosen


def _view_degree_by_degree(
    cloud: Cloud,
    decisions: Decisions,
    last: int | None,
    settle: bool,
    suspicion: _SuspectedEquation,
) -> View:
    """The view from all points of the cloud, one degree at a time.

    It ends at the ``last`` degree or at an obstacle. With no last degree it also ends once the
    equations are regular, unless a further one is suspected.
    """
    latest = decisions.trial()
    view = View(Pieces(cloud.stack.shape[2], []), decisions)
    growing = pieces_of_points(cloud.stack, latest, cloud.span)
    while (q := view.pieces.degree) != last:
        if (
            last is None
            and view.regular
            and not (suspicion.concerns(view.regular) and q < suspicion.through)
        ):
            break
        try:
            sizes = view.pieces.sizes
            if sizes[min(q, 1)] * sizes[q] > COLUMN_LIMIT or (last is None and q >= DEGREE_LIMIT):
                raise TooLargeError(
                    f"the search for equations reaches its limit of size after degree {q}, before "
                    f"they seem complete; degree_limit={q} gives the table through that degree"
                )
            pieces, basis = next(growing)
        except (UndecidedRankError, TooLargeError) as error:
            view.obstacle = error
            break
        view.lone = _lone_points(basis, decisions)
        if len(view.lone):
            view.obstacle = UndecidedRankError(f"the sample does not see degree {q + 1}")
            break
        view.pieces = pieces
        view.searched = pieces.degree
        if view.regular is None or view.regular.hilbert_function(q + 1) != pieces.sizes[-1]:
            # The margins of degrees that only confirm the table do not count.
            decisions.margins.update(latest.margins)
            view.regular = _reduction_if_regular(pieces, decisions) if settle else None
    return view


def _lone_points(basis: np.ndarray, decisions: Decisions) -> np.ndarray:
    """The points where a form can be nonzero while it vanishes at all the others.

    Such a point has a row of length 1 in an orthonormal basis of the vectors of values.
    """
    shortfalls = digits.doubles(1 - (basis[0].conj() * basis[0]).sum(axis=1)).real
    rounding = GAP * decisions.rounding(1, basis.shape[2])
    return np.flatnonzero(shortfalls <= (GAP * decisions.error_of(basis)) ** 2 + rounding)


def _has_equations(pieces: Pieces) -> bool:
    return pieces.sizes[-1] < monomial_count(pieces.variables, pieces.degree)


def _reduction_if_regular(pieces: Pieces, decisions: Decisions) -> Reduction | None:
    if not _has_equations(pieces):
        return None
    trial = decisions.trial()
    reduction = pieces.reduced(trial)
    if not reduction.is_regular:
        return None
    decisions.margins.update(trial.margins)
    return reduction


def _strays(X: np.ndarray, chosen: np.ndarray, view: View) -> np.ndarray:
    """The points at which a random equation of the chosen ones clearly fails, the worst first."""
    pieces = view.pieces
    if view.regular:
        pieces = Pieces(pieces.variables, pieces.tables[: view.regular.pieces.degree - 1])
    if len(chosen) == X.shape[1] or not _has_equations(pieces):
        return chosen[:0]
    basis = monomials(pieces.variables, pieces.degree)
    probes = view.decisions.random.standard_normal((len(basis), 2))
    spans = np.array([digits.left_singular(A)[0] for A in adjoints(pieces.classes())])
    forms = probes - spans @ (adjoints(spans) @ probes)
    forms = forms / digits.lengths(forms[0].ravel())

    chunks = np.array_split(X[0], 1 + X.shape[1] * len(basis) // _CHUNK_ENTRIES)
    values = np.concatenate([basis.values(chunk) @ forms for chunk in chunks], axis=1)
    # Moving a unit vector changes the value of a unit form by at most the degree times as much.
    errors = vector_errors(values) + pieces.degree * vector_errors(X) / SAFETY
    excess = digits.lengths(values[0]) / (errors + view.decisions.rounding(1, len(basis)))
    excess[chosen] = 0
    return np.argsort(-excess)[: np.count_nonzero(excess > GAP)]


def _too_few(view: View, given: int, distinct: int, last: int | None) -> UndecidedRankError:
    """The error for a sample that does not see a degree, with advice on what to add."""
    seen = view.pieces.degree
    needed = _points_needed(view, last)
    if needed > distinct:
        advice = f"add about {needed - distinct} more"
        if last is None and not _has_equations(view.pieces):
            advice += " to see the next degree; no equation has shown yet"
    else:
        advice = _about_lone_points(view)
    repeats = f", of which {distinct} are distinct," * (distinct < min(given, _MOST_POINTS))
    return UndecidedRankError(
        f"too few samples: {given} points{repeats} show the variety only through degree {seen}; "
        + advice,
        f"the evaluation matrix of degree {seen + 1}",
    )


def _about_lone_points(view: View) -> str:
    return (
        f"point {view.lone[0]} (counting from 0) is one of {len(view.lone)} that lie apart "
        f"from the rest; add at least {len(view.lone)} more on the same components, or remove "
        "such points if they are mistakes"
    )


def _points_needed(view: View, last: int | None) -> int:
    """Enough points for the rest of the search, if the equations so far were all."""
    pieces = view.pieces
    decisions = view.decisions.trial()
    if not _has_equations(pieces):
        return with_reserve(monomial_count(pieces.variables, pieces.degree + 1))
    with contextlib.suppress(UndecidedRankError, TooLargeError):
        while pieces.degree != last and pieces.variables * pieces.sizes[-1] <= COLUMN_LIMIT / 2:
            pieces = extended(pieces, [], decisions)
            if last is None and (regular := _reduction_if_regular(pieces, decisions)):
                return with_reserve(regular.hilbert_function(pieces.degree + 1))
    return with_reserve(pieces.sizes[-1])
