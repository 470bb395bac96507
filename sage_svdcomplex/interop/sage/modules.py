"""Sage's ideals, modules and resolutions as what ``betti_table`` takes."""

from __future__ import annotations

import contextlib
import functools
import gc
import itertools
import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from m2bridge.families import stanley_reisner
from m2bridge.parameters import with_parameters
from m2bridge.sources import (
    Source,
    Term,
    at_home,
    graded_by,
    home_of,
    is_over_integers,
    over_integers,
)

from ...algebra.degrees import fitting_degrees
from ...algebra.polynomials import Polynomials
from ...algebra.window import Window
from ...exceptional.primes import NO_COMPLEX_OF_NUMBERS
from ...macaulay2.given import GivenResolution
from ...numerical import data
from ...runtime.aliases import SageElement, SageObject
from ...runtime.errors import InputError, NotAComplexError
from ...runtime.options import integer
from .from_sage import is_a, step_of
from .rings import POLYNOMIAL_RINGS, QUOTIENT_RINGS, TAKES_INTEGERS, FlatRing, relations_of

Columns = Sequence[Sequence[Term]]

_POLYNOMIALS = "MPolynomial", "Polynomial", "QuotientRingElement", "CliffordAlgebraElement"


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A pause in Python's search for cycles, which the tuples of many terms would keep setting off.

    It goes through all of Sage's objects, and takes several times as long as listing the terms.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def module_from(M: Any) -> Any:
    """Anything that is not Sage's passes unchanged."""
    if isinstance(M, Source) and is_over_integers(M) and not TAKES_INTEGERS.get():
        raise InputError(
            "the coefficients of this matrix lie in ZZ; expected a field. Define the ring over QQ "
            "or GF(p), or ask for its exceptional_primes"
        )
    if is_a(M, *_POLYNOMIALS):
        M = [M]
    if isinstance(M, (list, tuple)) and any(is_a(f, *_POLYNOMIALS) for f in M):
        return _quotient_by(_common_ring(M), M)
    if is_a(M, "ToricIdeal") and not M.is_homogeneous():
        return graded_by(_quotient_by(M.ring(), M.gens()), M.A().columns())
    if is_a(M, "Ideal_generic"):
        ring = FlatRing(M.ring(), "For an ideal I, try I.change_ring(I.ring().change_ring(QQ))")
        side = M.side() if is_a(M, "Ideal_nc") else "twosided"
        return _cokernel(ring, ring.ideal(M.gens(), side), 1)
    if is_a(M, *QUOTIENT_RINGS):
        advice = "Define the ring over one; for a complex K, try K.stanley_reisner_ring(QQ)"
        ring = FlatRing(M.cover_ring(), advice)
        return _cokernel(ring, ring.ideal(relations_of(M), "twosided"), 1)
    if is_a(M, "AlgebraicScheme_subscheme", "AmbientSpace"):
        return _coordinate_ring(M)
    if is_a(M, "Matrix"):
        return _cokernel_of(M)
    if is_a(M, "Module_free_ambient", "FreeModule_generic"):
        return _subquotient(M)
    if is_a(M, "SimplicialComplex"):
        return stanley_reisner(M.facets())
    if is_a(M, "FiniteFreeResolution", "ChainComplex_class"):
        _require_all_rows(M)
    if is_a(M, "FiniteFreeResolution"):
        return _free_resolution(M)
    if is_a(M, "ChainComplex_class"):
        if step_of(M) != -1:
            raise InputError("expected a resolution to have a differential of degree -1")
        first, last = (int(end(M.nonzero_degrees(), default=0)) for end in (min, max))
        maps = [M.differential(i) for i in range(first + 1, last + 1)]
        return _free_complex(M.base_ring(), maps, M.free_module_rank(first), first)
    return M


def integral_module_from(M: Any) -> Any:
    """``module_from``, with coefficients in ZZ read in QQ."""
    if is_a(M, "ChainComplex_class") and not is_a(M.base_ring(), *POLYNOMIAL_RINGS):
        raise InputError(NO_COMPLEX_OF_NUMBERS)
    with _taking_integers():
        return module_from(M)


def family_from(M: Any) -> Any:
    """``module_from``, with the variables of a polynomial ring of coefficients as parameters."""
    with _taking_integers():
        source = module_from(M)
        ring = home_of(source) if isinstance(source, Source) else None
        if ring is None or not is_a(ring.base_ring(), *POLYNOMIAL_RINGS):
            return source
        below = FlatRing(ring.base_ring())
    return with_parameters(source, below.variables, len(below.multidegrees[0]))


@contextlib.contextmanager
def _taking_integers() -> Iterator[None]:
    token = TAKES_INTEGERS.set(True)
    try:
        yield
    finally:
        TAKES_INTEGERS.reset(token)


def graded_matrix(A: Any, shifts: Sequence[int] | None = None) -> Any:
    """The cokernel of a Sage matrix of polynomials, whose row i has degree ``shifts[i]``.

    Each column is a relation. Without ``shifts``, the lowest generator has degree 0::

        sage: from sage_svdcomplex import betti_table, graded_matrix
        sage: S.<x, y> = QQ[]
        sage: betti_table(graded_matrix(matrix(S, [[x^2], [y]]), shifts=[-1, 0])).entries
        {(0, -1): 1, (0, 0): 1, (1, 1): 1}
    """
    if not is_a(A, "Matrix"):
        raise InputError(f"expected a Sage matrix, not {type(A).__name__}")
    # Whether ZZ will do depends on the function that gets the result; see ``module_from``.
    with _taking_integers(), _collector_paused():
        return _cokernel_of(A, shifts)


def _cokernel_of(A: Any, shifts: Sequence[int] | None = None) -> Any:
    ring = FlatRing(A.base_ring())
    return _cokernel(ring, _columns(ring, A), A.nrows(), shifts)


def _common_ring(polynomials: Sequence[Any]) -> Any:
    try:
        return functools.reduce(operator.add, (0 * f for f in polynomials)).parent()
    except TypeError:
        raise InputError("expected polynomials that lie in one ring") from None


def _columns(ring: FlatRing, A: Any) -> Columns:
    entries: list[list[Any]] = [[] for _ in range(A.ncols())]
    # For a dense matrix, this is far quicker than its ``dict``.
    for i, j in A.nonzero_positions():
        entries[j].append((i, A[i, j]))
    return list(map(ring.column, entries))


def _quotient_by(sage_ring: Any, generators: Sequence[Any]) -> Any:
    ring = FlatRing(sage_ring)
    return _cokernel(ring, ring.ideal(generators, "twosided"), 1)


def _cokernel(
    ring: FlatRing,
    columns: Columns,
    rows: int,
    shifts: Sequence[Any] | None = None,
    generators: int | None = None,
) -> Any:
    """If the first columns are ``generators``: what they span, modulo the other columns."""
    weights, rank = list(map(sum, ring.multidegrees)), len(ring.multidegrees[0])
    given = None if shifts is None else [[integer(d, "a shift")] for d in shifts]
    if ring.field is None and (not ring.is_plain or generators is not None):
        raise InputError("with inexact coefficients, expected an ideal of a polynomial ring")
    # With no shifts the rows get their degrees later, once those of the variables are settled.
    multidegrees: list[Any] = [None] * rows
    if given is not None and rank > 1 and ring.field is not None:
        # The lower storeys may turn out to be parameters, so the grading is checked later.
        if len(given) != rows:
            raise InputError(f"expected {rows} shifts, one for each row, not {len(given)}")
        multidegrees = [[d, *[0] * (rank - 1)] for (d,) in given]
    elif given is not None or ring.field is None:
        in_variables = columns
        if ring.has_parameters:
            in_variables = [[(i, e[: len(weights)], c) for i, e, c in column] for column in columns]
        matrix = Polynomials.from_columns(in_variables, rows, len(weights))
        degrees = fitting_degrees([matrix], rows, [[w] for w in weights], [1], given)[0][:, 0]
        if ring.field is None:
            return replace(data.equations_of(columns, weights, degrees.tolist()), _home=ring.ring)
        multidegrees = [[d, *[0] * (rank - 1)] for d in degrees.tolist()]
    source = at_home(ring.described().presentation(columns, multidegrees, generators), ring.ring)
    return over_integers(source) if ring.is_over_integers else source


def _coordinate_ring(X: Any) -> Any:
    """By the equations as they were given. A product of projective spaces is multigraded."""
    space = X.ambient_space()
    equations = X.defining_polynomials() if X is not space else []
    source = _quotient_by(space.coordinate_ring(), equations)
    if not is_a(space, "ProductProjectiveSpaces_ring"):
        return source
    sizes = [n + 1 for n in space.dimension_relative_components()]
    units = ([int(j == k) for j in range(len(sizes))] for k in range(len(sizes)))
    return graded_by(source, [d for d, n in zip(units, sizes, strict=True) for _ in range(n)])


def _subquotient(M: Any) -> Any:
    """A submodule of a free module or of a quotient of one; or such a quotient."""
    ring = FlatRing(M.base_ring())

    def columns(module: Any) -> list[Any]:
        return [ring.column(enumerate(v)) for v in module.gens()]

    relations, ambient = list[Any](), M
    while True:
        if is_a(ambient, "QuotientModule_free_ambient"):
            relations, ambient = relations + columns(ambient.relations()), ambient.cover()
        elif ambient.ambient_module() is not ambient:
            ambient = ambient.ambient_module()
        else:
            break
    spanned = M
    while is_a(spanned, "QuotientModule_free_ambient"):
        spanned = spanned.cover()
    if spanned is ambient:
        return _cokernel(ring, relations, int(ambient.degree()))
    size = int(ambient.degree())
    generators = (
        _scaled_alike(ring, spanned.gens(), size) if ring.has_parameters else columns(spanned)
    )
    return _cokernel(ring, generators + relations, size, None, len(generators))


def _scaled_alike(ring: FlatRing, vectors: Sequence[SageElement], size: int) -> list[list[Term]]:
    """Vectors as columns that are all cleared by one denominator, and so keep their syzygies."""
    columns: list[list[Term]] = [[] for _ in vectors]
    for place, e, c in ring.column(enumerate(itertools.chain.from_iterable(vectors))):
        columns[place // size].append((place % size, e, c))
    return columns


def _require_all_rows(resolution: SageObject) -> None:
    """Refuse the first rows of one of our resolutions, since they may lack relations."""
    part = getattr(resolution, "_part", Window())
    if part.row_limit is not None:
        raise InputError(
            f"this complex has only the first rows of a resolution ({part}), which do not "
            "determine its module; give the ideal or the module itself"
        )


def _free_resolution(resolution: Any) -> GivenResolution:
    # In one variable Sage cannot make `resolution[0]`, which it takes from a quotient module.
    if is_a(resolution, "FiniteFreeResolution_free_module"):
        ring, rows = resolution.matrix(1).base_ring(), resolution.matrix(1).nrows()
    else:
        ring, rows = resolution[0].base_ring(), resolution[0].rank()
    # Sage pads these matrices with zero rows and columns, which are no generators.
    maps, kept = [], list(range(rows))
    for A in map(resolution.matrix, range(1, len(resolution) + 1)):
        columns = sorted({j for _, j in A.dict()})
        maps.append(A.matrix_from_rows_and_columns(kept, columns))
        kept = columns
    if not hasattr(resolution, "shifts"):
        return _free_complex(ring, maps, rows, 0)
    variables, shifts = (
        [list(map(int, d)) if is_a(d, "FreeModuleElement") else [int(d)] for d in degrees]
        for degrees in (resolution._degrees, resolution.shifts(0))
    )
    return _free_complex(ring, maps, rows, 0, variables, shifts)


def _free_complex(
    sage_ring: Any,
    maps: Sequence[Any],
    rows: int,
    first: int,
    degrees: Any = None,
    shifts: Any = None,
) -> GivenResolution:
    ring = FlatRing(sage_ring)
    if ring.field is None or not ring.is_plain:
        raise InputError(
            "expected a resolution over a polynomial ring over QQ or a finite field; for the "
            "table of its module, give its first map as a matrix"
        )
    for position, (A, B) in enumerate(itertools.pairwise(maps), first + 1):
        if not (A * B).is_zero():
            raise NotAComplexError(
                f"not a complex at position {position}: the maps from and to it do not compose to 0"
            )
    matrices = [
        Polynomials.from_columns(_columns(ring, A), A.nrows(), ring.variables) for A in maps
    ]
    degrees = list(map(sum, ring.multidegrees)) if degrees is None else degrees
    return GivenResolution.of(matrices, int(rows), ring.field, degrees, shifts, first)
