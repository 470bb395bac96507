"""The Betti table of the apolar algebra of a form, from its catalecticants."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..betti.job import Job
from ..runtime.errors import UndecidedRankError
from . import digits
from .coordinates.forms import Forms, directions, scaled_forms, whitened
from .coordinates.units import Units, Variables
from .data import Form
from .decisions import Decisions
from .digits import adjoints
from .homology import Finding, Quotient, koszul_table
from .monomials import catalecticant, monomials, substituted
from .pieces import Pieces

_SMALL = 1e-8
"""A singular value of this size in whitened variables must not be able to hide."""

_WORST_THIN = 1e-3
"""A thin direction makes singular values of the Koszul maps smaller, by the square of its thinness
in the forms that were tried. The error times that square may be this large."""


def apolar_finding(form: Form, units: Units, decisions: Decisions, job: Job) -> Finding:
    """The table of the apolar algebra: in whitened variables if they help, else in scaled ones."""
    n = form.exponents.shape[1]
    identity = np.eye(n)
    scales = np.zeros(n)

    def finding(pieces: Pieces, decisions: Decisions, M: np.ndarray = identity) -> Finding:
        """From the pieces of the form f(M y)."""
        table = koszul_table(pieces, decisions, job)
        margins = {**decisions.margins, **table.margins}
        table = replace(table, margins=margins, hilbert_function=pieces.sizes)
        # The variables of the algebra are derivatives, which change by the transpose.
        return Finding(table, Quotient(pieces, Variables(M.T, scales), decisions))

    if form.degree == 0:
        return finding(Pieces(n, []), decisions)
    scaled, scales = scaled_forms([form], units, decisions)
    trial = decisions.trial()
    white, change = whitened(scaled, trial) if units.change else (scaled, None)
    if change is None:
        return finding(_pieces(scaled, decisions), decisions)
    small = max(_SMALL, 1000 * scaled.error)
    try:
        strict = replace(trial, worst_error=min(small, trial.worst_error))
        return finding(_pieces(white, strict), trial, change.matrix)
    except UndecidedRankError:
        # Whitening magnifies the error of a few coefficients enormously. But if a catalecticant is
        # clearly deficient, they follow from the others, and the form can do without whitening.
        _, thinness = directions(scaled, decisions)
        if thinness.max() > (_WORST_THIN / scaled.error) ** 0.5:
            raise
        pieces = _pieces(scaled, decisions)
        probe = _disturbed(scaled, change.matrix, small, decisions)
        if not _is_clearly_deficient(probe, form.degree, pieces, decisions):
            raise
    return finding(pieces, decisions)


def _catalecticant_name(q: int) -> str:
    return f"the catalecticant of degree {q}"


def _pieces(forms: Forms, decisions: Decisions) -> Pieces:
    """The apolar algebra of one form. Its degree q is the image of the q-th catalecticant."""
    n = forms.variables
    (degree,) = forms.degrees
    (stack,) = forms.stacks
    basis = np.ones((len(stack), 1, 1))
    tables = []
    for q in range(1, degree + 1):
        below = basis
        basis = decisions.split(catalecticant(stack, n, degree, q), _catalecticant_name(q))
        # Differentiating is the adjoint of multiplying by a variable.
        tables.append(monomials(n, q).derivatives(adjoints(basis)).swapaxes(1, 2) @ below[:, None])
    return Pieces(n, tables)


def _disturbed(forms: Forms, change: np.ndarray, size: float, decisions: Decisions) -> np.ndarray:
    """The form plus a general one that has this relative size after the change of variables."""
    (degree,) = forms.degrees
    form = forms.stacks[0][:1]
    noise = decisions.random.standard_normal(form.shape)
    noise *= size * digits.lengths(substituted(form, degree, change)) / digits.lengths(noise)
    return (form + substituted(noise, degree, np.linalg.inv(digits.doubles(change))))[0]


def _is_clearly_deficient(
    probe: np.ndarray, degree: int, pieces: Pieces, decisions: Decisions
) -> bool:
    """Whether some catalecticant is deficient, and each such has a higher rank for the probe."""
    rises = []
    for q in range(1, degree):
        spectrum = digits.spectrum(catalecticant(probe, pieces.variables, degree, q))
        if pieces.sizes[q] < len(spectrum):
            rises.append(
                spectrum[pieces.sizes[q]] > decisions.margins[_catalecticant_name(q)].clear
            )
    return any(rises) and all(rises)
