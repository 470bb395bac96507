"""Checking a Hilbert function against the data as they were given.

A change of coordinates, or a chain of steps, can magnify the error more than a true singular value,
which is then dropped. In the user's coordinates each degree is the rank of one matrix, whose error
has a plain bound. That matrix may be ill-conditioned, and so cannot find the rank; but by Weyl's
inequality, a singular value above the bound proves that no data within the error have a lower one.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

import numpy as np

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import Field
from ...arithmetic.precise import mpfr
from ...arithmetic.primes import prime_avoiding
from ...complexes.noise import SAFETY
from ...ranks.rule import GAP
from ...runtime.errors import UndecidedRankError
from .. import digits
from ..accuracy import Accuracy
from ..data import Apolar, Data, Equations, Points, Samples
from ..decisions import Decisions
from ..monomials import MONOMIAL_LIMIT, catalecticant, monomial_count, monomials
from .forms import rounding_error, unit_vector
from .points import reference_lengths
from .units import log_lengths

_SIDE = 800
"""A matrix that takes more work than a square one of this side is not checked."""

_PRECISE_SIDE = 80
"""The same limit in high precision."""

_MOST_ROWS = 2_000
_LAST_DEGREE = 40

_PRIME_BITS = 30

Claim = tuple[str, int, np.ndarray, float]
"""A place, the rank that was found, the matrix, and a bound on the norm of its error."""


def check_ranks(data: Data, sizes: Sequence[int], accuracy: Accuracy) -> None:
    """Raise ``UndecidedRankError`` if no data within the error have pieces of these sizes."""
    data = data.points if isinstance(data, Samples) else data
    sizes = sizes[: _LAST_DEGREE + 1]
    if not accuracy.rtol and accuracy.bounds is None and accuracy.rounding is None:
        if isinstance(data, Points) and data.bits is None:
            _check_exact_points(data, sizes, accuracy)
        return
    if isinstance(data, Points):
        claims = _of_points(data, sizes, accuracy)
    elif isinstance(data, Apolar):
        claims = _of_form(data, sizes, accuracy)
    else:
        claims = _of_equations(data, sizes, accuracy)
    for place, rank, A, error in claims:
        spectrum = digits.spectrum(A)
        rounding = Decisions(accuracy.bits).rounding(float(digits.lengths(spectrum)), max(A.shape))
        noise = SAFETY * error + rounding
        if spectrum[rank] > noise:
            raise UndecidedRankError(
                f"cannot decide the rank of {place}: the error, once magnified, hides a singular "
                f"value that is {spectrum[rank] / error:.2g} times the error in the data as given; "
                f"they must be about {GAP} times more accurate",
                place=place,
                singular_values=spectrum,
                grey_zone=(noise, GAP * noise),
            )


def _check_exact_points(data: Points, sizes: Sequence[int], accuracy: Accuracy) -> None:
    """Exact samples were rounded to doubles. A rank modulo a prime shows what that has lost."""
    some = data.coordinates[:: -(-len(data.coordinates) // _MOST_ROWS)].astype(object)
    prime = prime_avoiding([x.denominator for x in some.flat], _PRIME_BITS)
    field = Field(prime)
    X = ExactMatrix.from_dense(some, field).toarray().astype(np.int64)
    for q, rank in enumerate(sizes):
        if not _is_worth_checking(rank, len(X), monomial_count(X.shape[1], q), accuracy):
            continue
        values = np.ones((len(X), 1), dtype=np.int64)
        for factors in np.array([*combinations_with_replacement(range(X.shape[1]), q)]).T:
            values = values * X[:, factors] % prime
        if ExactMatrix.from_dense(values, field).to_flint().rank() > rank:
            place = f"the evaluation matrix of degree {q}"
            raise UndecidedRankError(
                f"cannot decide the rank of {place}: in doubles it is {rank}, but for the exact "
                "samples it is higher; give their error as rtol, or for exact ones an rtol such as "
                "1e-100, which computes with that many digits",
                place,
            )


def _is_worth_checking(rank: int, rows: int, columns: int, accuracy: Accuracy) -> bool:
    """Whether a higher rank is possible at all, and the matrix is small enough for an SVD."""
    side = _PRECISE_SIDE if accuracy.is_high else _SIDE
    shorter = min(rows, columns)
    is_small = rows * columns * shorter <= side**3 and max(rows, columns) <= MONOMIAL_LIMIT
    return rank < shorter and is_small


def _in_working_precision(values: np.ndarray, accuracy: Accuracy) -> np.ndarray:
    return values if accuracy.is_high else digits.doubles(values)


def _of_points(data: Points, sizes: Sequence[int], accuracy: Accuracy) -> Iterator[Claim]:
    """The claim for each degree: its size is the rank of the monomials' values at the points."""
    some = slice(None, None, -(-len(data.coordinates) // _MOST_ROWS))
    X = data.coordinates
    X = mpfr.precise(X) if accuracy.is_high or X.dtype == object else digits.doubles(X)
    logs = digits.log_sizes(X)
    if accuracy.bounds is None:
        stated = reference_lengths(logs, data.affine)[:, :1] + np.log2(accuracy.rtol)
    else:
        stated = log_lengths(digits.log_sizes(accuracy.bounds))
    lengths = log_lengths(logs[some])
    X = _in_working_precision(digits.times_two_to(X[some], -np.rint(lengths).astype(int)), accuracy)
    X = X / digits.lengths(X)[:, None]
    # Rows are weighted to have one error. A power x^q turns by root q times the angle that x does.
    angles = np.clip(stated[some] - lengths, -accuracy.bits, 0)
    weights = 2.0 ** (angles.min() - angles)
    angle = 2.0 ** angles.min()
    for q, rank in enumerate(sizes):
        if _is_worth_checking(rank, len(X), monomial_count(X.shape[1], q), accuracy):
            A = weights * monomials(X.shape[1], q).values(X)
            yield f"the evaluation matrix of degree {q}", rank, A, angle * (q * len(X)) ** 0.5


def _of_form(data: Apolar, sizes: Sequence[int], accuracy: Accuracy) -> Iterator[Claim]:
    """The claim for each degree: its size is the rank of a catalecticant."""
    n = data.form.exponents.shape[1]
    degree = data.form.degree
    # The error of a form that we computed refers to other variables.
    if data.form.error:
        return
    form = _in_working_precision(unit_vector(data.form), accuracy)
    error = accuracy.rtol + rounding_error(data.form, accuracy)
    # The later catalecticants are the transposes of these.
    for q, rank in enumerate(sizes[: degree // 2 + 1]):
        if _is_worth_checking(rank, monomial_count(n, q), monomial_count(n, degree - q), accuracy):
            A = catalecticant(form, n, degree, q)
            yield f"the catalecticant of degree {q}", rank, A, error


def _of_equations(data: Equations, sizes: Sequence[int], accuracy: Accuracy) -> Iterator[Claim]:
    """The claim for each degree: its size is the corank of Macaulay's matrix."""
    n = data.variables
    if any(form.error for form in data.forms):
        return
    for q, size in enumerate(sizes):
        forms = [form for form in data.forms if form.degree <= q]
        columns = sum(monomial_count(n, q - form.degree) for form in forms)
        if _is_worth_checking(
            rank := monomial_count(n, q) - size, monomial_count(n, q), columns, accuracy
        ):
            blocks = [
                _multiples(_in_working_precision(unit_vector(f), accuracy), n, f.degree, q)
                for f in forms
            ]
            # In Bombieri's norm, a product is no longer than its factors' lengths multiplied.
            error = math.hypot(*(accuracy.rtol + rounding_error(f, accuracy) for f in forms))
            yield f"the Macaulay matrix of degree {q}", rank, np.hstack(blocks), error


def _multiples(form: np.ndarray, n: int, degree: int, q: int) -> np.ndarray:
    """The matrix that multiplies by the form, into degree q."""
    top, own, factors = (monomials(n, d) for d in (q, degree, q - degree))
    places = top.index(own.exponents[:, None] + factors.exponents)
    A = np.zeros((len(top), len(factors)), dtype=form.dtype)
    A[places, np.arange(len(factors))] = np.outer(form * own.roots(form), factors.roots(form))
    return A / top.roots(form)[:, None]
