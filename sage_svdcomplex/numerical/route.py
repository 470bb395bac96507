"""Betti tables from floating-point data: good coordinates, graded pieces, Koszul homology."""

from __future__ import annotations

import itertools
from dataclasses import replace

from ..algebra.window import Window
from ..betti.job import Job
from ..betti.table import BettiTable
from ..runtime.errors import InputError
from ..strands.evidence import Evidence
from .accuracy import Accuracy
from .apolarity import apolar_finding
from .coordinates.as_given import check_ranks
from .coordinates.forms import Forms, good_equations
from .coordinates.points import distinct, good_points
from .coordinates.units import Units
from .data import Apolar, Data, Equations, Points, Samples
from .decisions import Decisions, contradiction
from .homology import Finding, Quotient, koszul_table
from .intersections import intersection_table, regular_sequence, socle_degree
from .pieces import Pieces
from .quotients import pieces_of_equations, pieces_of_points
from .readings import Question
from .varieties import view_of
from .verdict import decide

# Without a degree from the user, the search for the regularity of equations stops at a matrix of so
# many rows, or so many degrees after twice the largest of an equation.
_SEARCH_ROWS = 1_500
_SEARCH_DEGREES = 40

_ROUTES: dict[str | None, str] = {
    "koszul": "koszul: the homology of the Koszul complex of graded pieces that the SVD found.",
    "complete intersection": "complete intersection: the Koszul complex of the equations.",
}


def inexact_table(data: Data, rtol: float | None, job: Job) -> BettiTable:
    return inexact_finding(data, rtol, job)[0].table


def inexact_finding(data: Data, rtol: float | None, job: Job) -> tuple[Finding, Accuracy]:
    """The table of the data with what it was computed from, and the accuracy that was assumed."""

    def compute(units: Units, decisions: Decisions) -> Finding:
        job.progress.stage("graded pieces")
        if isinstance(data, Points):
            finding = _of_points(data, units, decisions, job)
        elif isinstance(data, Samples):
            finding = _of_samples(data, units, decisions, job)
        elif isinstance(data, Apolar):
            finding = apolar_finding(data.form, units, decisions, job)
        else:
            finding = _of_equations(data, units, decisions, job)
        # Two degrees after its last row, the Hilbert function follows from the table.
        table = finding.table
        last = 2 + max((d - i for i, d in table.entries), default=0)
        check_ranks(data, (table.hilbert_function or [])[: last + 1], units.accuracy)
        return Finding(
            replace(table, margins={**decisions.margins, **table.margins}), finding.source
        )

    finding, accuracy = decide(data, rtol, Question(compute, lambda finding: finding.table))
    evidence = Evidence.numerical(_ROUTES[finding.table.method], accuracy.description)
    table = replace(finding.table, assumed_error=accuracy.description)._with_evidence(evidence)
    return Finding(table, finding.source), accuracy


def _last_degree(window: Window) -> int | None:
    """The last degree of the quotient ring that the window involves; at least 1."""
    _, degree, row = window.extent()
    limits = [limit for limit in (degree, None if row is None else row + 1) if limit is not None]
    return max(min(limits), 1) if limits else None


def _of_points(data: Points, units: Units, decisions: Decisions, job: Job) -> Finding:
    """The table of a finite set, from its Artinian reduction by a linear form.

    The Hilbert function of distinct points rises strictly until it reaches their number.
    """
    cloud = good_points(data, units, decisions)
    X = distinct(cloud.stack, units, decisions)
    count = X.shape[1]
    last = _last_degree(job.window)
    for pieces, _ in pieces_of_points(X, decisions, cloud.span):
        before, size = pieces.sizes[-2:]
        if size < min(before + 1, count):
            place = f"the evaluation matrix of degree {pieces.degree}"
            raise contradiction(place, "the Hilbert function of distinct points cannot stall")
        if before == count or pieces.degree == last:
            break
    reduction, injective = pieces.cut(decisions)
    if not all(injective):
        raise contradiction("a linear form", "it must vanish at none of the points")
    is_whole = before == count
    table = koszul_table(reduction, decisions, job, None if is_whole else pieces.degree)
    table = replace(table, hilbert_function=pieces.sizes[:-1] if is_whole else pieces.sizes)
    return Finding(table, Quotient(reduction, cloud.variables, decisions))


def _of_samples(data: Samples, units: Units, decisions: Decisions, job: Job) -> Finding:
    """The table of the variety through the samples; a partial one if the search fell short."""
    cloud = good_points(data.points, units, decisions)
    view = view_of(cloud, decisions, _last_degree(job.window))
    if view.shortfall:
        job = replace(job, window=replace(job.window, row_limit=view.searched - 1))
        units.warnings.append(
            f"the table is partial, since degree {view.searched + 1} could not be searched for "
            f"further equations: {view.shortfall}"
        )
    if view.regular is None:
        pieces = view.pieces.reduced(decisions).pieces
        last_row = view.searched - 1 if view.is_plane_curve else view.searched
    else:
        pieces = view.regular.pieces
        last_row = view.regular.pieces.degree - 2
    table = koszul_table(pieces, decisions, job, last_row)
    table = replace(table, hilbert_function=view.hilbert_function, through_degree=view.searched)
    return Finding(table, Quotient(pieces, cloud.variables, decisions))


def _of_equations(data: Equations, units: Units, decisions: Decisions, job: Job) -> Finding:
    """The table of some equations: from their degrees if they are a regular sequence.

    Otherwise the graded pieces are built until they pass the regularity, or the user's limit.
    """
    degrees = [form.degree for form in data.forms]
    limit = job.window.extent()[1]
    if 0 in degrees:
        return Finding(BettiTable({}, method="koszul", hilbert_function=[]), [])
    # A degree limit only stops the search. A table that is found before it is given in full.
    unlimited = replace(job, window=replace(job.window, degree_limit=None))
    if limit is None or not degrees or limit > socle_degree(degrees):
        sequence = regular_sequence(data.forms, units, decisions) if degrees else []
        if sequence is not None:
            degrees = [form.degree for form in sequence]
            window = unlimited.window if limit is None or limit >= sum(degrees) else job.window
            return Finding(intersection_table(degrees, data.variables, window), sequence)

    forms, variables = good_equations(data.forms, units, decisions)
    pieces, values, is_regular = _until_regular(forms, decisions, limit)
    if is_regular:
        table = koszul_table(pieces, decisions, unlimited, pieces.degree - 2)
    else:
        table = koszul_table(pieces, decisions, job, pieces.degree)
    # A variable that occurs nowhere changes the Hilbert function, and not the table.
    for _ in range(data.variables - forms.variables):
        values = list(itertools.accumulate(values))
    table = replace(table, hilbert_function=[value for value in values if value])
    return Finding(table, Quotient(pieces, variables, decisions))


def _until_regular(
    forms: Forms, decisions: Decisions, limit: int | None
) -> tuple[Pieces, list[int], bool]:
    """The reduced pieces and the Hilbert function, and whether they reach past the regularity."""
    last_generator = max(forms.degrees)
    growing = pieces_of_equations(forms, decisions)
    while True:
        pieces = next(growing)
        q = pieces.degree
        sizes = pieces.sizes
        if sizes[-1] == 0:
            # Nothing follows a zero; one more lets the last row count as complete.
            return next(growing), sizes, True
        at_limit = limit is not None and q >= limit
        if q > last_generator or at_limit:
            reduction = pieces.reduced(decisions)
            if at_limit or reduction.is_regular:
                return reduction.pieces, sizes, reduction.is_regular and q > last_generator
        is_large = forms.variables * sizes[-1] > _SEARCH_ROWS
        if limit is None and (is_large or q >= 2 * last_generator + _SEARCH_DEGREES):
            raise InputError(
                f"the regularity of these equations does not show by degree {q}; "
                "give degree_limit, for the table through that degree"
            )
