"""Complete intersections, whose resolution is the Koszul complex of their equations."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np
import scipy
from scipy import sparse

from ..algebra import series
from ..algebra.window import Window
from ..arithmetic.blocks import component_labels, members
from ..betti.koszul.strands import term_sizes
from ..betti.table import BettiTable
from ..runtime.errors import UndecidedRankError
from . import digits
from .coordinates.forms import Forms, good_equations
from .coordinates.units import Units
from .data import Form
from .decisions import Decisions
from .quotients import pieces_of_equations

ROW_LIMIT = 3_000
"""The most rows of a Macaulay matrix in the test for a complete intersection."""


def socle_degree(degrees: Sequence[int]) -> int:
    """The last row of the table of a complete intersection of these degrees."""
    return sum(degrees) - len(degrees)


def hilbert_function(degrees: Sequence[int], variables: int, last: int) -> list[int]:
    """The Hilbert function of a complete intersection, through the ``last`` degree."""
    values = series.hilbert_function(
        series.numerator_of_regular_sequence(degrees), [1] * variables, last
    )
    return [values.get(q, 0) for q in range(last + 1)]


def intersection_table(degrees: Sequence[int], variables: int, window: Window) -> BettiTable:
    """The table of a complete intersection. Its Koszul complex is minimal, so nothing cancels."""
    entries = {cell: n for cell, n in term_sizes(degrees, {0: 1}).items() if cell in window}
    last = socle_degree(degrees) + (2 if len(degrees) < variables else 0)
    values = hilbert_function(degrees, variables, last)
    return BettiTable(entries, None, "complete intersection", window, hilbert_function=values)


def regular_sequence(
    given: Sequence[Form], units: Units, decisions: Decisions
) -> list[Form] | None:
    """A basis chosen among the forms, if it is clearly a regular sequence; otherwise None.

    Groups of forms that share no variable are tested apart.
    """
    occurs = sparse.csr_matrix([form.exponents.any(axis=0) for form in given])
    count, (labels, _) = component_labels([occurs], occurs.shape)
    chosen = []
    trial = decisions.trial()
    for group in (some for some in members(labels, count) if len(some)):
        if len(group) == 1:
            chosen.append(group[0])
            continue
        try:
            good, _ = good_equations([given[k] for k in group], units, trial)
            forms, basis = _independent(good, trial)
        except UndecidedRankError:
            return None
        if len(forms.degrees) > 1 and not _is_regular_sequence(forms, trial):
            return None
        chosen += list(group[basis])
    decisions.margins.update(trial.margins)
    return [given[k] for k in sorted(chosen)]


def _independent(forms: Forms, decisions: Decisions) -> tuple[Forms, list[int]]:
    """Orthonormal forms with the same span in each degree, and which of the forms are a basis."""
    degrees = []
    stacks = []
    chosen = []
    for degree in sorted(set(forms.degrees)):
        same = np.flatnonzero(np.array(forms.degrees) == degree)
        columns = np.stack([forms.stacks[k] for k in same], axis=2)
        basis = decisions.split(columns, f"the equations of degree {degree}")
        degrees += [degree] * basis.shape[2]
        stacks += list(np.moveaxis(basis, 2, 0))
        pivots = scipy.linalg.qr(digits.doubles(columns[0]), mode="r", pivoting=True)[1]
        chosen += same[pivots[: basis.shape[2]]].tolist()
    return Forms(forms.variables, degrees, stacks), chosen


def _is_regular_sequence(forms: Forms, decisions: Decisions) -> bool:
    """Whether r forms are clearly without a common zero on some subspace of dimension r.

    The quotient is never smaller than that of a complete intersection, so each rank is known from
    above, and no singular value has to be taken for noise.
    """
    count = len(forms.degrees)
    if count > forms.variables:
        return False
    expected = hilbert_function(forms.degrees, count, socle_degree(forms.degrees) + 1)
    if count * max(expected) > ROW_LIMIT:
        return False
    for restricted in _restrictions(forms, decisions.random):
        trial = decisions.trial()
        with contextlib.suppress(UndecidedRankError):
            growing = zip(
                expected[1:], pieces_of_equations(restricted, trial, expected), strict=False
            )
            if all(pieces.sizes[-1] == size for size, pieces in growing):
                decisions.margins.update(trial.margins)
                return True
    return False


def _restrictions(forms: Forms, random: np.random.Generator) -> Iterator[Forms]:
    """The r forms on subspaces of dimension r: first a random one, then a well-conditioned one."""
    count = len(forms.degrees)
    if count == forms.variables:
        yield forms
        return
    yield forms.substituted(np.linalg.qr(random.standard_normal((forms.variables, count)))[0])
    # Forms of high degree can be nearly dependent on a random subspace. This one is where they vary
    # most.
    principal = digits.left_singular(digits.doubles(forms.gradients()[0]), full=True)[0]
    yield forms.substituted(principal[:, :count].conj())
