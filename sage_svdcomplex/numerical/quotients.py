"""The graded pieces of points and of equations, by SVD and with no Groebner basis."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..ranks.rule import Tolerance
from ..runtime import memory
from . import digits
from .coordinates.forms import Forms
from .decisions import TWINS, Decisions
from .digits import adjoints
from .doubts import Doubts
from .monomials import monomials
from .pieces import Pieces


def pieces_of_points(
    X: np.ndarray, decisions: Decisions, span: int | None = None
) -> Iterator[tuple[Pieces, np.ndarray]]:
    """The pieces through degree 1, then 2, and so on; each time with the basis of the last.

    ``X`` is a stack with a unit row for each point. A form is its vector of values, so each degree
    is spanned by the coordinates times the degree before. ``span`` is the size of degree 1, if that
    has been settled.
    """
    count, size, n = X.shape
    basis = np.full((count, size, 1), size**-0.5)
    tables: list[np.ndarray] = []
    for q in itertools.count(1):
        place = f"the evaluation matrix of degree {q}"
        memory.require(4 * X.nbytes * basis.shape[2], place)
        products = X.swapaxes(1, 2)[:, :, :, None] * basis[:, None]
        columns = products.swapaxes(1, 2).reshape(count, size, -1)
        # There are more products than monomials, and what is left of the others is only rounding.
        most = math.comb(tables[0].shape[2] + q - 1, q) if tables else span
        basis = decisions.split(columns, place, most=most)
        tables.append(adjoints(basis)[:, None] @ products)
        yield Pieces(n, list(tables)), basis


def with_reserve(size: int) -> int:
    """How many points see a degree of this size with ease. One more than it would barely do."""
    return size + size // 4 + 2


def fills(X: np.ndarray, pieces: Pieces, degree: int, size: int, doubts: Doubts) -> bool:
    """Whether the forms of this degree have clearly ``size`` independent values on the stack X.

    If that is the size of a variety through X, they have no other equation of this degree or below.
    Going up degree by degree would cost more, and multiply the error at each step. But the rank is
    known from above, so it is enough to find so many independent forms.

    Those tried are products of random forms of low degrees, in the bases that ``pieces`` has.
    Factors of a higher degree are better conditioned but less accurate, so there are two tries.
    """
    # No value is taken for noise, so doubles will do. The twins must show their rounding too.
    decisions = Decisions()
    X = digits.doubles(X)
    X = X + decisions.with_twins(0 * X[0], np.full(1, np.finfo(float).eps))
    shape = (*X.shape[:2], with_reserve(size))
    memory.require(4 * X.itemsize * int(np.prod(shape)), f"the samples in degree {degree}")
    values = _values(X, pieces)
    for step in dict.fromkeys([pieces.degree, max(pieces.degree // 2, 1)]):
        products = np.ones(shape, dtype=X.dtype)
        for done in range(0, degree, step):
            basis = values[min(step, degree - done)]
            products *= basis @ decisions.random.standard_normal((basis.shape[2], shape[2]))
        products /= digits.lengths(products[0])[:, None]
        products /= digits.lengths(products[0].T)
        tolerance = Tolerance.of(decisions.error_of(products))
        spectrum = digits.spectrum(products[0])
        if tolerance.counts(spectrum)[0] >= size:
            place = f"the evaluation matrix of degree {degree}"
            doubts.look_for_gap(place, spectrum[:size] / spectrum[0], tolerance.noise / spectrum[0])
            return True
    return False


def _values(X: np.ndarray, pieces: Pieces) -> list[np.ndarray]:
    """For each degree, the values of its basis at these points, which may be new ones."""
    values: list[np.ndarray] = [np.ones((*X.shape[:2], 1))]
    for T in pieces.tables:
        # The variables times the basis before are the new basis times the tables side by side.
        tables = np.concatenate(digits.doubles(T[0]), axis=1)
        factors = np.split(np.linalg.pinv(tables), pieces.variables)
        products = (X[:, :, k, None] * (values[-1] @ F) for k, F in enumerate(factors))
        values.append(np.asarray(sum(products)))
    return values


def pieces_of_equations(
    forms: Forms, decisions: Decisions, least: Sequence[int] = ()
) -> Iterator[Pieces]:
    """The pieces through degree 1, then 2, and so on. ``least`` has lower bounds on their sizes.

    Degree q is (variables x degree q - 1) modulo x_j x_k = x_k x_j and the new equations. That is
    Macaulay's matrix with its rows already reduced by the lower degrees.
    """
    n = forms.variables
    copies = TWINS + 1
    last_generator = max(forms.degrees, default=0)
    pieces = Pieces(n, [])
    # The classes of the monomials of degree q - 1.
    classes = np.ones((copies, 1, 1), dtype=np.result_type(float, *forms.stacks))
    for q in itertools.count(1):
        size = pieces.sizes[-1]
        relations = [np.zeros((copies, n * pieces.sizes[-1], 0))]
        for degree, form in zip(forms.degrees, forms.stacks, strict=True):
            if degree == q:
                parts = monomials(n, q).derivatives(form) @ classes.swapaxes(1, 2)
                relations.append(parts.reshape(copies, n * size, 1))
        most = n * size - least[q] if q < len(least) else None
        pieces = extended(pieces, relations, decisions, most)
        if q < last_generator:
            memory.require(4 * n * n * classes.nbytes, f"the monomials of degree {q}")
            products = pieces.tables[-1] @ classes[:, None]
            classes = monomials(n, q).combination(products.swapaxes(1, 2))
        yield pieces


def extended(
    pieces: Pieces, relations: list[np.ndarray], decisions: Decisions, most: int | None = None
) -> Pieces:
    """The pieces with one more degree, in which the given columns are new relations."""
    n = pieces.variables
    size = pieces.sizes[-1]
    place = f"the Macaulay matrix of degree {pieces.degree + 1}"
    if pieces.tables:
        relations = [_commutators(pieces.tables[-1], place), *relations]
    quotient = adjoints(
        decisions.split(np.concatenate(relations, axis=2), place, complement=True, most=most)
    )
    table = quotient.reshape(*quotient.shape[:2], n, size).swapaxes(1, 2)
    return Pieces(n, [*pieces.tables, table])


def _commutators(T: np.ndarray, place: str) -> np.ndarray:
    """The columns x_j (x_k m) - x_k (x_j m), for j < k and m in the source of the tables T."""
    count, n, rows, columns = T.shape
    pairs = list(itertools.combinations(range(n), 2))
    memory.require(T.nbytes * len(pairs), place)
    relations = np.zeros((count, n, rows, len(pairs), columns), dtype=T.dtype)
    for index, (j, k) in enumerate(pairs):
        relations[:, j, :, index] = T[:, k]
        relations[:, k, :, index] = -T[:, j]
    return relations.reshape(count, n * rows, len(pairs) * columns)
