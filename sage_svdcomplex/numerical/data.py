"""Input that may be inexact: points, samples of a variety, forms and equations."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..algebra.polynomials import ListedTerm
from ..arithmetic.exact import ExactMatrix
from ..arithmetic.fields import QQ, Field
from ..arithmetic.longer import LONG_DOUBLE
from ..arithmetic.matrices import DOUBLE, as_array, as_numbers
from ..arithmetic.precise import multiprecision
from ..complexes.matrix_complex import MatrixLike
from ..runtime.aliases import Coefficient, SageObject
from ..runtime.errors import InputError, TooLargeError
from ..runtime.optional import sage_side
from ..runtime.options import integer

POINT_LIMIT = 2_000

Polynomial = dict[tuple[int, ...], Coefficient]
"""The coefficient of each monomial, by its exponents."""


class _Ideal:
    """Data that stand for an ideal. ``_home`` is the Sage ring that they came from, if any."""

    _home: SageObject = None

    def variable_names(self) -> tuple[str, ...]:
        """The variables of the Sage ring that the data came from, if any."""
        return tuple(self._home.variable_names()) if self._home is not None else ()

    def to_sage(self) -> SageObject:
        """The ideal in Sage, if the data are exact."""
        return sage_side().sage_ideal(self)


@dataclass(frozen=True, eq=False)
class ErrorBounds:
    """A bound on the absolute error of each number in an array, and in words where it is from."""

    bounds: np.ndarray
    description: str


@dataclass(frozen=True, eq=False, repr=False)
class Points(_Ideal):
    """Points of projective space. ``bits`` is the precision of their entries; None if exact.

    If they were given as ``affine`` points, the last coordinate is an exact 1. ``errors`` are those
    that their file showed, and ``names`` are what it called the given coordinates.
    """

    coordinates: np.ndarray
    bits: int | None
    field: Field = QQ
    affine: bool = False
    errors: ErrorBounds | None = None
    names: tuple[str, ...] | None = None

    def variable_names(self) -> tuple[str, ...]:
        """The ``names``, if any. Affine points get a new one for their last coordinate."""
        if self.names is None:
            return super().variable_names()
        candidates = itertools.chain(["h"], (f"h{k}" for k in itertools.count()))
        last = next(name for name in candidates if name not in self.names)
        return (*self.names, last) if self.affine else self.names

    def __repr__(self) -> str:
        count, size = self.coordinates.shape
        return f"{count} {'affine ' * self.affine}points in P^{size - 1}"


@dataclass(frozen=True, eq=False, repr=False)
class Samples(_Ideal):
    """The variety that some points lie on. It is found in floating point, even from exact ones."""

    points: Points

    @property
    def bits(self) -> int:
        return self.points.bits or DOUBLE

    def variable_names(self) -> tuple[str, ...]:
        return self.points.variable_names()

    def __repr__(self) -> str:
        return f"The variety through {self.points}"


class ComputedForm(Polynomial):
    """A dict from exponents to coefficients that knows its relative ``error``."""

    error = 0.0


@dataclass(frozen=True, eq=False)
class Form:
    """A nonzero homogeneous polynomial: row k of ``exponents`` has ``coefficients[k]``.

    If we computed it, ``error`` is its relative error, with the variables scaled evenly. If it was
    a tensor, ``entries`` has one of the equal entries that add up to each coefficient.
    """

    exponents: np.ndarray
    coefficients: np.ndarray
    bits: int | None
    error: float = 0.0
    entries: np.ndarray | None = None

    @property
    def has_unknown_error(self) -> bool:
        """Whether the form is neither exact nor one that we computed."""
        return self.bits is not None and not self.error

    @property
    def as_given(self) -> np.ndarray:
        """For each term, the number that the user gave: its coefficient, or a tensor's entry."""
        return self.coefficients if self.entries is None else self.entries

    @property
    def degree(self) -> int:
        return int(self.exponents[0].sum())

    def terms(self) -> Polynomial:
        return dict(
            zip(map(tuple, self.exponents.tolist()), self.coefficients.tolist(), strict=True)
        )


@dataclass(frozen=True, eq=False, repr=False)
class Apolar(_Ideal):
    """The quotient by the differential operators that annihilate a form."""

    form: Form
    characteristic: int = 0
    _home: SageObject = None
    """The Sage ring of the form, if it came from one."""

    @property
    def bits(self) -> int | None:
        return self.form.bits

    def __repr__(self) -> str:
        return (
            f"Apolar algebra of a form of degree {self.form.degree} in "
            f"{self.form.exponents.shape[1]} variables"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Equations(_Ideal):
    """The quotient of a standard graded polynomial ring by some forms."""

    forms: tuple[Form, ...]
    variables: int
    _home: SageObject = None

    @property
    def bits(self) -> int | None:
        return min((form.bits for form in self.forms if form.bits), default=None)

    def __repr__(self) -> str:
        return f"{len(self.forms)} equations in {self.variables} variables"


Data = Points | Samples | Apolar | Equations


def points(array: MatrixLike, affine: bool | None = None) -> Points:
    """A finite set in projective space, for ``betti_table``: one point a row, each at any scale.

    >>> points([[1, 0, 0], [0.5, 2.0, 1.0]])
    2 points in P^2

    With ``affine=True`` the rows are points of affine space, and get a last coordinate 1. ``array``
    may also be the path of a table, or of a solver's output, which is affine unless it says
    otherwise. In Sage it may be a matrix, or a list of vectors or points::

        sage: from sage_svdcomplex import points
        sage: points(matrix(RDF, [[0, 0], [1, 0], [0, 1]]), affine=True)
        3 affine points in P^2
    """
    result = any_number_of_points(array, affine)
    if len(result.coordinates) > POINT_LIMIT:
        raise TooLargeError(
            f"{len(result.coordinates)} points are over the limit of {POINT_LIMIT}; for the "
            "variety that they lie on, give them as samples"
        )
    return result


def samples(array: MatrixLike, affine: bool | None = None) -> Samples:
    """The variety that some points lie on, for ``betti_table``. The arguments are as in ``points``.

    >>> samples([[t, t * t] for t in range(20)], affine=True)
    The variety through 20 affine points in P^2

    The points should be general ones of each component. There may be any number of them::

        sage: from sage_svdcomplex import betti_table, samples
        sage: betti_table(samples([(t, t^2, t^3) for t in srange(-1, 1, 0.02)], affine=True)).totals
        [1, 3, 2]
    """
    result = any_number_of_points(array, affine)
    if result.field != QQ:
        raise InputError(f"expected rational, real or complex samples, not those in {result.field}")
    return Samples(result)


def any_number_of_points(array: MatrixLike, affine: bool | None) -> Points:
    """The checked rows of an array as points, without the limit that ``points`` sets."""
    if affine not in (None, True, False):
        raise InputError(f"expected affine to be True or False, not {affine!r:.40}")
    if isinstance(array, Points):
        if affine not in (None, array.affine):
            raise InputError(f"these are {array} already; expected no other value of affine")
        return array
    given = as_array(array, "the array of points")
    if given.ndim != 2 or given.size == 0:
        raise InputError(
            f"expected a matrix with one point a row, not an array of shape {given.shape}"
        )
    coordinates, bits = _numbers(given, "the array of points")
    if affine:
        coordinates = np.column_stack([coordinates, np.ones_like(coordinates[:, 0])])
    zero = np.flatnonzero(~(coordinates != 0).any(axis=1))
    if len(zero):
        raise InputError(
            f"row {zero[0]} (counting from 0) is zero, which is no point of projective space; "
            "for points of affine space, give affine=True"
        )
    field = array.field if isinstance(array, ExactMatrix) else QQ
    return Points(coordinates, bits, field, bool(affine))


def apolar(form: Polynomial | MatrixLike) -> Apolar:
    """The apolar algebra of a form, for ``betti_table``.

    ``form`` is a dict from exponents to coefficients, a symmetric tensor, or a Sage polynomial.

    >>> apolar({(3, 0): 1.5, (1, 2): -2.0})
    Apolar algebra of a form of degree 3 in 2 variables

    In Sage::

        sage: from sage_svdcomplex import apolar, betti_table
        sage: x, y, z = RDF["x, y, z"].gens()
        sage: betti_table(apolar(x^3 + y^3 + z^3)).totals
        [1, 5, 5, 1]
    """
    if isinstance(form, Apolar):
        return form
    result = _form(form, "the form") if isinstance(form, Mapping) else _from_tensor(form)
    if result is None:
        raise InputError("expected a nonzero form")
    return Apolar(result)


def equations(
    forms: Iterable[Mapping[tuple[int, ...], Coefficient]], variables: int | None = None
) -> Equations:
    """Homogeneous equations, for ``betti_table``: each a dict from exponents to coefficients.

    >>> equations([{(1, 0, 1): 1.0, (0, 2, 0): -1.0}])
    1 equations in 3 variables

    In Sage they may be polynomials::

        sage: from sage_svdcomplex import betti_table, equations
        sage: x, y, z = RDF["x, y, z"].gens()
        sage: betti_table(equations([x*y, x*z, y*z]), rtol=1e-12).totals
        [1, 3, 2]
    """
    if isinstance(forms, (Mapping, str)) or not isinstance(forms, Iterable):
        raise InputError("expected a list of equations, each a dict from exponents to coefficients")
    given = list(forms)
    nonzero = tuple(filter(None, (_form(form, f"equation {k}") for k, form in enumerate(given))))
    counts = {len(e) for form in given for e in form}
    if variables is not None:
        counts.add(integer(variables, "variables", 1))
    if len(counts) != 1:
        raise InputError(f"expected one number of variables, not {sorted(counts) or 'none'}")
    return Equations(nonzero, counts.pop())


def equations_of(
    columns: Iterable[Iterable[ListedTerm]], weights: Sequence[int], degrees: Sequence[int]
) -> Equations:
    """A presentation, in the form that ``cokernel`` takes, with inexact coefficients."""
    if list(degrees) != [0] or set(weights) != {1}:
        raise InputError("with inexact coefficients, expected an ideal in variables of degree 1")
    return equations([{e: c for _, e, c in column} for column in columns], len(weights))


def _numbers(array: np.ndarray, name: str) -> tuple[np.ndarray, int | None]:
    """The entries and their bits, as from ``as_numbers``; but long doubles keep all of theirs."""
    values, bits = as_numbers(array, name)
    if bits != DOUBLE or values.dtype == object:
        return values, bits
    kinds = set(map(type, array.flat)) if array.dtype == object else {array.dtype.type}
    if kinds <= {np.longdouble, np.clongdouble} and (array != values).any():
        with multiprecision.working(LONG_DOUBLE):
            return multiprecision.convert(array), LONG_DOUBLE
    return values, bits


def _form(terms: object, name: str) -> Form | None:
    """The checked form that a dict of terms gives; None if it is zero. Errors call it ``name``."""
    if not isinstance(terms, Mapping) or not all(isinstance(e, tuple) and e for e in terms):
        raise InputError(f"expected {name} to be a dict from tuples of exponents to coefficients")
    if len({len(e) for e in terms}) > 1:
        raise InputError(f"the exponents in {name} have different lengths")
    exponents = [[integer(k, f"an exponent in {name}", 0) for k in e] for e in terms]
    values = np.empty(len(terms), dtype=object)
    values[:] = list(terms.values())
    coefficients, bits = _numbers(values, name)
    nonzero = np.flatnonzero(coefficients != 0)
    degrees = sorted({sum(exponents[k]) for k in nonzero})
    if len(degrees) > 1:
        raise InputError(
            f"expected {name} to be homogeneous, but it has terms of degrees {degrees}"
        )
    if degrees and degrees[0] > 10_000:
        raise TooLargeError(f"the degree of {name} is over the limit of 10000")
    if not degrees:
        return None
    error = terms.error if isinstance(terms, ComputedForm) else 0.0
    return Form(np.array(exponents)[nonzero], coefficients[nonzero], bits, error)


def _from_tensor(entries: MatrixLike) -> Form | None:
    """The form T(x, ..., x) of a symmetric tensor T; None if it is zero."""
    tensor, bits = _numbers(as_array(entries, "the tensor"), "the tensor")
    if tensor.ndim == 0 or len(set(tensor.shape)) > 1 or tensor.size == 0:
        raise InputError(
            f"expected a dict, or a symmetric tensor with equal sides; not shape {tensor.shape}"
        )
    tensor = tensor.astype(object) if bits is None else tensor
    # A measured tensor is symmetric only up to its noise, which the sum below averages out.
    allowed = 0 if bits is None else abs(tensor).max() / 100
    if any(
        abs(tensor - tensor.swapaxes(0, axis)).max() > allowed for axis in range(1, tensor.ndim)
    ):
        raise InputError("expected a symmetric tensor")
    n = len(tensor)
    # Entries whose indices agree once sorted belong to one monomial.
    indices = np.sort(np.indices(tensor.shape).reshape(tensor.ndim, -1), axis=0)
    sums = np.zeros(tensor.size, dtype=tensor.dtype)
    with multiprecision.working(bits):
        np.add.at(sums, np.ravel_multi_index(tuple(indices), tensor.shape), tensor.ravel())
    sums = sums.reshape(tensor.shape)
    monomials = itertools.combinations_with_replacement(range(n), tensor.ndim)
    form = _form({tuple(Counter(m)[k] for k in range(n)): sums[m] for m in monomials}, "the tensor")
    if form is None:
        return None
    places = np.array([np.repeat(np.arange(n), e) for e in form.exponents])
    return Form(form.exponents, form.coefficients, bits, entries=tensor[tuple(places.T)])
