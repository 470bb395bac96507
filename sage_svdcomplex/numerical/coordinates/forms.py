"""Forms in good variables: scaled, and then whitened if some direction is still thin."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arithmetic.precise import mpfr
from ...ranks.rule import GAP, WIDE
from .. import digits
from ..accuracy import Accuracy
from ..data import Form
from ..decisions import WORST_ERROR, Decisions, vector_errors
from ..monomials import DEGREE_LIMIT, MONOMIAL_LIMIT, monomials, substituted
from .units import UNEVEN, Units, Variables, barely_above_rounding, faint_variables, log_lengths

_CANCELLATION = 2
_WHITENINGS = 60


@dataclass(frozen=True, eq=False)
class Forms:
    """For each form, its degree and the stack of its unit vectors in Bombieri's basis."""

    variables: int
    degrees: list[int]
    stacks: list[np.ndarray]

    @property
    def error(self) -> float:
        return float(max(map(vector_errors, self.stacks)))

    def substituted(self, M: np.ndarray) -> Forms:
        """The forms f(M y), each scaled to length 1 unless it is zero."""
        stacks = [substituted(f, d, M) for d, f in zip(self.degrees, self.stacks, strict=True)]
        stacks = [stack / (digits.lengths(stack[0]) or 1) for stack in stacks]
        return Forms(M.shape[1], self.degrees, stacks)

    def gradients(self) -> np.ndarray:
        """The stack of matrices whose row k has the derivatives of all the forms by variable k."""
        pairs = zip(self.degrees, self.stacks, strict=True)
        return np.concatenate([monomials(self.variables, d).derivatives(f) for d, f in pairs], 2)


class Change(NamedTuple):
    """The substitution x = ``matrix`` y. It may be too ill-conditioned to invert afterwards."""

    matrix: np.ndarray
    inverse: np.ndarray


def good_equations(
    given: Sequence[Form], units: Units, decisions: Decisions
) -> tuple[Forms, Variables]:
    """The forms in good variables, without the variables that occur in none of them."""
    occurs = np.concatenate([form.exponents for form in given]).any(axis=0)
    shorter = [replace(form, exponents=form.exponents[:, occurs]) for form in given]
    forms, scales = scaled_forms(shorter, units, decisions)
    forms, change = whitened(forms, decisions) if units.change else (forms, None)
    kept = np.eye(occurs.size)[occurs]
    return forms, Variables(change.inverse @ kept if change else kept, -scales @ kept)


def scaled_forms(
    given: Sequence[Form], units: Units, decisions: Decisions
) -> tuple[Forms, np.ndarray]:
    """The forms f(2^scales y), and the scales; from one or more forms of positive degree."""
    n = given[0].exponents.shape[1]
    accuracy = units.accuracy
    # Whatever the precision of the rest, scaling needs the range of gmpy2's numbers.
    with mpfr.working(decisions.bits + 20):
        terms = [_coordinates(form) for form in given]
        scales = _scales(given, terms, units) if units.change else np.zeros(n)
        scaled = [_scaled(form, t, scales) for form, t in zip(given, terms, strict=True)]
    sizes = _relative_sizes(terms)
    gained = [
        gains[monomials(n, form.degree).index(form.exponents)]
        for form, (_, gains) in zip(given, scaled, strict=True)
    ]
    decisions.doubts.look_for_dust("the coefficients", sizes, accuracy)
    decisions.doubts.look_for_dust(
        "the coefficients", sizes, accuracy, sizes + np.concatenate(gained)
    )
    stacks = []
    for form, (vector, gains) in zip(given, scaled, strict=True):
        errors = units.errors(gains, _CANCELLATION) + form.error / len(gains) ** 0.5
        errors += 2.0 ** np.minimum(_rounding_errors(form, accuracy) + gains, 0)
        vector = vector if accuracy.is_high else digits.doubles(vector)
        stacks.append(decisions.with_twins(vector, errors))
    return Forms(n, [form.degree for form in given], stacks), scales


def _rounding_errors(form: Form, accuracy: Accuracy) -> np.ndarray:
    """The logarithm of what rounding may have done to each entry of the form's unit vector."""
    basis = monomials(form.exponents.shape[1], form.degree)
    if accuracy.rounding is None or not form.has_unknown_error:
        return np.full(len(basis), -np.inf)
    # A term that is absent may have been rounded away.
    bounds = accuracy.rounding.bounds(np.zeros(len(basis)))
    bounds[basis.index(form.exponents)] = accuracy.rounding.bounds(form.as_given)
    roots = np.log2(basis.roots(bounds))
    length = log_lengths(digits.log_sizes(_coordinates(form)))
    return digits.log_sizes(bounds) + (-roots if form.entries is None else roots) - length


def _is_too_long(form: Form) -> bool:
    """Whether the monomials of its degree are too many to list. A lone equation may be so long."""
    count = math.comb(form.exponents.shape[1] + form.degree - 1, form.degree)
    return count > MONOMIAL_LIMIT or form.degree > DEGREE_LIMIT


def rounding_error(form: Form, accuracy: Accuracy) -> float:
    """The relative error that the rounding of its coefficients leaves in a form."""
    if accuracy.rounding is None or not form.has_unknown_error:
        return 0.0
    if _is_too_long(form):
        bounds = accuracy.rounding.bounds(form.as_given)
        return float(digits.lengths(bounds) / digits.lengths(form.as_given))
    return float(2.0 ** log_lengths(_rounding_errors(form, accuracy))[0])


def unit_vector(form: Form) -> np.ndarray:
    """The form in Bombieri's basis and in its own variables, in high precision."""
    return _scaled(form, _coordinates(form), np.zeros(form.exponents.shape[1]))[0]


def computed_error(given: Sequence[Form], units: Units) -> float:
    """The largest relative error that we found in a form, in the user's own variables.

    That is the ``error`` of a form that we computed, or the rounding that the coefficients show.
    """
    errors = [rounding_error(form, units.accuracy) for form in given]
    if computed := [form for form in given if form.error]:
        terms = [_coordinates(form) for form in computed]
        scales = _scales(computed, terms, units)
        errors += [
            form.error * 2 ** min(-_scaled(form, t, scales)[1].min(), 300)
            for form, t in zip(computed, terms, strict=True)
        ]
    return max(errors, default=0.0)


def _coordinates(form: Form) -> np.ndarray:
    """The coordinate of each term in Bombieri's basis."""
    basis = monomials(form.exponents.shape[1], form.degree)
    coefficients = mpfr.precise(form.coefficients)
    return coefficients / basis.roots(coefficients)[basis.index(form.exponents)]


def _relative_sizes(terms: list[np.ndarray]) -> np.ndarray:
    """The logarithm of each term of each form, relative to the length of its form."""
    return np.concatenate([s - log_lengths(s) for s in map(digits.log_sizes, terms)])


def _scales(given: Sequence[Form], terms: list[np.ndarray], units: Units) -> np.ndarray:
    """The logarithm of the factor for each variable."""
    accuracy = units.accuracy
    sizes = _relative_sizes(terms)
    exponents = np.concatenate([form.exponents for form in given])
    owners = np.repeat(np.arange(len(given)), list(map(len, terms)))
    is_clear = sizes > (np.log2(GAP * accuracy.rtol) if accuracy.rtol else -np.inf)
    if rounding := accuracy.rounding:
        for k, form in enumerate(given):
            if form.has_unknown_error:
                is_clear[owners == k] = abs(form.as_given) > GAP * rounding.bounds(form.as_given)
    if faint_variables(exponents, is_clear).any():
        units.faint = "each term in one of the variables"
        if rounding:
            raise barely_above_rounding(units.faint)
    scales = units.scales(sizes, exponents, owners, is_clear)
    is_worthwhile = np.ptp(scales) * max(form.degree for form in given) > UNEVEN
    return scales * is_worthwhile


def _scaled(form: Form, terms: np.ndarray, scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The unit vector of the form in scaled variables, and the gain of each of its entries."""
    basis = monomials(len(scales), form.degree)
    before = log_lengths(digits.log_sizes(terms))
    if scales.any():
        factors = 2 ** mpfr.precise(scales)
        terms = terms * (factors ** form.exponents.astype(object)).prod(axis=1)
    after = log_lengths(digits.log_sizes(terms))
    vector = np.repeat(mpfr.precise([0]), len(basis))
    vector[basis.index(form.exponents)] = terms / 2 ** mpfr.precise(after)
    return vector, basis.exponents @ scales + before - after


def whitened(forms: Forms, decisions: Decisions) -> tuple[Forms, Change | None]:
    """The forms f(M y) that depend about equally on all directions, and M; None if they did.

    Directions on which they do not depend at all are left alone. The user did not choose the
    error that whitening adds, so ``decisions`` puts up with less of it.
    """
    degree = max(forms.degrees)
    change = None
    error_before = forms.error
    # A variable that occurs once, in one of the forms, is this much thinner with no fault of ours.
    natural = (degree * len(forms.degrees)) ** 0.5
    U, thinness = directions(forms, decisions)
    if thinness.max() >= WIDE:
        # Whitening would blow noise up to the size of the rest, and so close the gap.
        widths = -np.sort(-1 / thinness)
        decisions.doubts.look_for_gap("the derivatives of the forms", widths, forms.error)
    if thinness.max() < 4 * natural:
        return forms, None
    for _ in range(_WHITENINGS):
        # Stretching a direction by this much cannot make even its pure power too large.
        factors = thinness ** (1 / degree)
        step = Change(U.conj() * factors, (U / factors).T)
        better = forms.substituted(step.matrix)
        U, thinness_after = directions(better, decisions)
        if thinness_after.max() > thinness.max() ** (1 - 0.25 / degree):
            break
        if change:
            step = Change(change.matrix @ step.matrix, step.inverse @ change.inverse)
        forms = better
        thinness = thinness_after
        change = step
        if thinness.max() < natural:
            break
    decisions.worst_error = max(WORST_ERROR * min(error_before / forms.error, 1), 1e-5)
    return forms, change


def directions(forms: Forms, decisions: Decisions) -> tuple[np.ndarray, np.ndarray]:
    """The principal directions, and how many times thinner than the first each is; 1 for noise."""
    gradients = forms.gradients()
    U, spectrum = digits.left_singular(gradients[0], full=True)
    clear = spectrum[spectrum > GAP * decisions.error_of(gradients)]
    return U, np.r_[spectrum[0] / clear, np.ones(len(U) - len(clear))]
