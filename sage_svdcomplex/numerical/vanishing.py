"""The forms of one degree that vanish on some points."""

from __future__ import annotations

import itertools

import numpy as np

from ..arithmetic.exact import ExactMatrix
from ..arithmetic.precise import mpfr
from ..runtime import memory
from ..runtime.aliases import SageObject
from ..runtime.errors import InputError
from ..runtime.optional import sage_side
from ..runtime.options import integer, nonnegative
from . import digits
from .coordinates.as_given import check_ranks
from .coordinates.points import good_points
from .coordinates.units import Units
from .data import ComputedForm, Points, Polynomial, Samples
from .decisions import Decisions, vector_errors
from .monomials import Monomials, monomials, substituted
from .quotients import pieces_of_points
from .readings import Question
from .varieties import view_of
from .verdict import decide


class VanishingForms(list[Polynomial]):
    """A list of dicts from exponents to coefficients. If inexact, it has an ``assumed_error``."""

    variables = 0
    characteristic = 0
    bits: int | None = None
    assumed_error: str | None = None

    def to_sage(self, ring: SageObject | None = None) -> list[SageObject]:
        """Sage polynomials: in ``ring``, or else in x0, x1, ... over a field that holds them."""
        return sage_side().polynomials(self, ring)


def vanishing_forms(
    data: Points | Samples, degree: int, *, rtol: float | None = None
) -> VanishingForms:
    """A basis of the forms of this degree that vanish on the result of ``points`` or ``samples``.

    >>> import numpy as np
    >>> from sage_svdcomplex import points
    >>> circle = points([[np.cos(t), np.sin(t)] for t in range(7)], affine=True)
    >>> (form,) = vanishing_forms(circle, 2)
    >>> {e: round(c / form[2, 0, 0], 9) for e, c in form.items()}
    {(2, 0, 0): 1.0, (0, 2, 0): 1.0, (0, 0, 2): -1.0}

    Each is a dict from exponents to coefficients, as ``equations`` takes them, and has a monomial
    that is in no other, with coefficient 1. Coefficients within the error of zero are left out.
    ``rtol`` is as in ``betti_table``. Exact points with no ``rtol`` give exact forms. In Sage::

        sage: from sage_svdcomplex import points, vanishing_forms
        sage: parabola = points([(t, t^2) for t in range(6)], affine=True)
        sage: vanishing_forms(parabola, 2).to_sage(QQ["x, y, z"])
        [-x^2 + y*z]
    """
    if not isinstance(data, (Points, Samples)):
        raise InputError(f"expected the result of points or samples, not {type(data).__name__}")
    rtol = None if rtol is None else nonnegative(rtol, "rtol", 1)
    given = data.points if isinstance(data, Samples) else data
    basis = monomials(given.coordinates.shape[1], integer(degree, "the degree", 0))
    memory.require(200 * len(basis) ** 2, f"a basis of the forms of degree {degree}")
    if data.bits is None and not rtol:
        result = VanishingForms(_exact_forms(given, basis))
    else:

        def compute(units: Units, decisions: Decisions) -> VanishingForms:
            return _inexact_forms(data, basis, units, decisions)

        result, accuracy = decide(data, rtol, Question(compute, len))
        result.bits = accuracy.working_bits
        result.assumed_error = accuracy.description
    result.variables = basis.variables
    result.characteristic = given.field.characteristic
    return result


def _exact_forms(data: Points, basis: Monomials) -> list[Polynomial]:
    """The kernel of the matrix that evaluates the monomials at exact points, in echelon form."""
    if data.field.modulus:
        raise InputError(f"expected points over QQ or a prime field, not over {data.field}")
    X = data.coordinates.astype(object)
    exponents = basis.exponents.astype(object)
    values = np.array([(point**exponents).prod(axis=1) for point in X], dtype=object)
    echelon, rank = ExactMatrix.from_dense(values, data.field).to_flint().rref()
    rows = ExactMatrix.from_flint(echelon, data.field).tolist()[:rank]
    pivots = [next(j for j, x in enumerate(row) if x) for row in rows]
    keys = list(map(tuple, basis.exponents.tolist()))
    p = data.field.characteristic
    # The negative of x is p - x, also for p = 0.
    return [
        {keys[k]: p - row[j] for k, row in zip(pivots, rows, strict=True) if row[j]} | {keys[j]: 1}
        for j in sorted(set(range(len(basis))) - set(pivots))
    ]


def _inexact_forms(
    data: Points | Samples, basis: Monomials, units: Units, decisions: Decisions
) -> VanishingForms:
    """The forms whose class in the coordinate ring is zero, in the user's own variables."""
    if basis.degree == 0:
        return VanishingForms()
    cloud = good_points(data.points if isinstance(data, Samples) else data, units, decisions)
    if isinstance(data, Samples):
        pieces = view_of(cloud, decisions, basis.degree, settle=False).pieces
    else:
        growing = pieces_of_points(cloud.stack, decisions, cloud.span)
        pieces, _ = next(itertools.islice(growing, basis.degree - 1, None))
    check_ranks(data, pieces.sizes, units.accuracy)
    size = pieces.sizes[-1]
    if size == len(basis):
        return VanishingForms()
    if units.accuracy.is_high:
        digits.check_size(len(basis), len(basis))
    # The kernel is found in the good variables, for each twin, and then substituted back.
    kernels = (
        digits.left_singular(A, True)[0][:, size:] for A in digits.adjoints(pieces.classes())
    )
    stack = np.array([substituted(K.T, basis.degree, cloud.change.T) for K in kernels])
    stack, pivots = _echelon(stack)
    errors = vector_errors(stack) + decisions.rounding(1, len(basis))
    decisions.require_accuracy(errors.max(), np.zeros(0), f"the forms of degree {basis.degree}")

    # Back from Bombieri's basis and from the scaling, to coefficient 1 at the pivot.
    forms = VanishingForms()
    roots = basis.roots(stack)
    powers = basis.exponents @ cloud.powers
    for k in np.argsort(pivots):
        vector = stack[0, k]
        pivot = pivots[k]
        terms = np.flatnonzero(abs(digits.doubles(vector)) > errors[k])
        values = (vector * roots / roots[pivot])[terms]
        values = digits.times_two_to(values, powers[terms] - powers[pivot]).tolist()
        values = map(mpfr.as_mpmath, values) if units.accuracy.is_high else values
        form = ComputedForm(zip(map(tuple, basis.exponents[terms].tolist()), values, strict=True))
        form.error = float(errors[k])
        forms.append(form)
    return forms


def _echelon(stack: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """Gauss-Jordan elimination on the rows of each twin, with the pivots that suit the first."""
    pivots = []
    for k in range(stack.shape[1]):
        pivots.append(int(abs(digits.doubles(stack[0, k])).argmax()))
        row = stack[:, k] / stack[:, k, pivots[-1], None]
        stack -= stack[:, :, pivots[-1], None] * row[:, None]
        stack[:, k] = row
    return stack, pivots
