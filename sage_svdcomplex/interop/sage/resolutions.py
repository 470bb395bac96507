"""Ideals and their resolutions as Sage objects."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from m2bridge.session import Session

from ...algebra.free_complex import Ring
from ...algebra.module import Module
from ...algebra.polynomials import Polynomials
from ...algebra.window import Window
from ...arithmetic.fields import Field
from ...arithmetic.matrices import DOUBLE
from ...betti.job import Job
from ...betti.schreyer.route import counting_primes
from ...betti.table import BettiTable
from ...entry.recording import names_or_numbers
from ...entry.tables import backend_for, resolution_of, running
from ...macaulay2.errors import our_errors
from ...macaulay2.modules import Macaulay2Backend, over_a_polynomial_ring
from ...resolutions.result import MinimalResolution
from ...runtime.aliases import SageComplex, SageElement, SageMatrix, SageObject, SageRing
from ...runtime.effort import required
from ...runtime.errors import InputError
from ...runtime.optional import require
from ...runtime.progress import Progress
from ..names import usable_names
from . import other_rings
from .from_sage import is_a, is_inexact
from .modules import module_from
from .rings import POLYNOMIAL_RINGS, FlatRing, has_variables
from .to_sage import elements, float_field, sage_field

_NAME = re.compile(r"[^\W\d_]\w*")

_DENSE_ENTRIES = 10**5
"""Sage's own resolutions have dense matrices. Ours are sparse if they have more entries."""


def nonminimal_resolution(
    M: Any,
    *,
    length_limit: int | None = None,
    progress: bool = False,
    session: Session | None = None,
    engine: str = "auto",
) -> SageComplex:
    """The Schreyer resolution as a Sage chain complex over the polynomial ring.

    That is the ring of ``M`` if it comes from Sage, and otherwise one with its variables. Each
    differential is a sparse matrix, built when it is first asked for. Its constant entries, between
    the generators of one degree and in their order, are a map of ``constant_strands`` with
    the same ``engine``::

        sage: from sage_svdcomplex import nonminimal_resolution
        sage: S.<x, y> = QQ[]
        sage: nonminimal_resolution(S.ideal(x^2 - y^2, x*y)).differential(1)
        [x^2 - y^2       x*y       y^3]
    """
    job = Job(Window.of(length_limit), "auto", Progress(progress), engine=engine)
    with running(job):
        backend = backend_for(module_from(M), session)
        way = resolution_of(backend, job, session)
        module = way.bases.module
        ranks = BettiTable(way.betti()).totals
        ring = _ring_of_module(module, backend)
    has_ended = job.window.length_limit is None or len(ranks) <= job.window.length_limit
    part = Window() if has_ended else job.window
    _require_a_map(len(ranks) - 1, part)

    def differential(i: int) -> SageMatrix:
        with running(job):
            counter = counting_primes(job.progress, f"map {i}")
            A = required(way.lifted_differential(i, counter))
            job.progress.stage(f"handing {len(A)} terms to Sage")
            return _matrix(A, module.field, ring)

    from .chain_complexes import LazyResolution

    return LazyResolution(ring, ranks, differential, part)


def sage_ideal(M: Any) -> SageObject:
    """The ideal of an exact source; for a module that is no S/I, its matrix of relations."""
    with our_errors():
        backend = backend_for(M, None)
        module = over_a_polynomial_ring(backend, "to_sage")
        ring = _ring_of_module(module, backend)
        A = _matrix(module.presentation, module.field, ring)
    return ring.ideal(A.list()) if module.degrees == (0,) else A


def graded_resolution(F: MinimalResolution, ring: SageRing | None = None) -> SageObject:
    """A minimal resolution as Sage's graded free resolution.

    A Sage from before 9.7 has no class for that, and gets a chain complex over the ring.
    """
    own = F._ring
    _require_a_map(F.length, F._part)
    order = list(range(own.exponent_count))
    if own.field and not own.is_plain:
        other_rings.require_sage_has(own)
        if ring is None:
            ring = _presented_ring(own, own.field)
        elif ring is not own.field._home:
            order = _order_in_presented_ring(own, own.field, ring)
    elif ring is None:
        ring = _ring_of(own.field, own.weights, own.names, own.is_complex)
    else:
        _require_coefficients(own, ring)
        order = _order_of_variables(own.names, ring.variable_names())

    def matrix(i: int) -> SageMatrix:
        A = F._complex.maps[i - 1]
        A = replace(A, exponents=A.exponents[:, order])
        sparse = math.prod(A.shape) > _DENSE_ENTRIES
        if own.field and not own.is_plain:
            entries = other_rings.entries(A, own.field, ring, _parameters(own, ring))
            result = require("sage.matrix.constructor").matrix(
                ring, *A.shape, entries, sparse=sparse
            )
        else:
            result = _matrix(A, own.field, ring, sparse)
        result.set_immutable()
        return result

    from .chain_complexes import LazyResolution

    if ring.ngens() < len(own.names):  # Sage grades only the top storey of a tower
        return LazyResolution(ring, F.betti.totals, matrix, F._part)
    try:
        from .graded_resolutions import GradedResolution
    except ImportError:
        return LazyResolution(ring, F.betti.totals, matrix, F._part)
    ZZ = require("sage.rings.integer_ring").ZZ
    vector = require("sage.modules.free_module_element").vector

    def degrees(rows: Sequence[Sequence[int]]) -> list[SageObject]:
        return [ZZ(d[0]) if own.heft == (1,) else vector(ZZ, d, immutable=True) for d in rows]

    maps = [matrix(i) for i in range(1, F.length + 1)]
    shifts = [degrees(F.multidegrees(i)) for i in range(F.length + 1)]
    no_relations = require("sage.matrix.constructor").matrix(ring, len(shifts[0]), 0)
    presentation = maps[0] if maps else no_relations
    relations = (
        ring.ideal(presentation.list())
        if presentation.nrows() == 1 and own.field
        else presentation.transpose()
    )
    variables = degrees([own.multidegrees[j] for j in order[: len(own.names)]])
    return GradedResolution(relations, variables, shifts, maps, F._part, own.heft)


def _parameters(own: Ring, ring: SageRing) -> list[SageElement]:
    return FlatRing(ring).parameters() if own.parameters else []


def _presented_ring(own: Ring, field: Field) -> SageRing:
    """The user's own ring, or a new one with these generators and relations."""
    if field._home is not None and has_variables(field._home):
        return field._home
    names = usable_names(own.names + own.parameters, _NAME, "_")
    count = len(own.names)
    coefficients = other_rings.new_field(own, field, names[count:])
    cover = _polynomial_ring(coefficients, own.weights, names[:count])
    if own.relations is None:
        return cover
    relations = other_rings.entries(own.relations, field, cover, _parameters(own, cover))
    return cover.quotient(list(relations.values()), names[:count])


def _order_in_presented_ring(own: Ring, field: Field, ring: SageRing) -> list[int]:
    """For each variable and parameter of a ring, the number of ours. Refuses another ring."""
    cover = other_rings.cover_of(ring)
    count = len(own.names)
    if (
        not is_a(cover, *POLYNOMIAL_RINGS)
        or cover.ngens() != count
        or has_variables(cover.base_ring())
    ):
        raise InputError(
            f"expected polynomials in {count} variables over a field, or a quotient; not {ring}"
        )
    other_rings.require_field(own, field, cover)
    order = _order_of_variables(own.names, cover.variable_names())
    if len(own.parameters) > 1:
        names = cover.base_ring().variable_names()
        order += [count + j for j in _order_of_variables(own.parameters, names)]
    elif own.parameters:
        order.append(count)
    relations = []
    if own.relations is not None:
        row = replace(own.relations, exponents=own.relations.exponents[:, order])
        relations = list(other_rings.entries(row, field, cover, _parameters(own, cover)).values())
    other_rings.require_relations(relations, ring)
    return order


def _require_a_map(length: int, part: Window) -> None:
    if part.is_partial and length < 1:
        raise InputError(
            f"this partial resolution ({part}) has no map, so Sage would take the module for a "
            "free one; expected a length_limit of at least 1, and rows that hold a relation"
        )


def _require_coefficients(own: Ring, ring: SageRing) -> None:
    """Refuse a ring in which the maps would no longer be a resolution."""
    if not is_a(ring, *POLYNOMIAL_RINGS) or ring.ngens() != len(own.names):
        raise InputError(f"expected a polynomial ring in {len(own.names)} variables, not {ring}")
    base = ring.base_ring()
    if own.field is not None:
        fits = base.is_field() and base.characteristic() == own.field.characteristic
    else:
        fits = is_inexact(base) and not (
            own.is_complex and is_a(base, "RealField", "RealDoubleField")
        )
    if not fits:
        raise InputError(
            f"these maps are over {own.field_name}; expected a field that holds it, not {base}"
        )


def _order_of_variables(ours: Sequence[str], theirs: Sequence[str]) -> list[int]:
    """For each of their variables, the number of ours: by name if the names are the same."""
    names = usable_names(ours, _NAME, "_")
    if set(names) == set(theirs):
        return [names.index(name) for name in theirs]
    for place, name in enumerate(theirs):
        if name in names and names[place] != name:
            raise InputError(
                f"the resolution has the variables {', '.join(names)}, and this ring has {name} in "
                "another place; expected the same names in any order, or new names in this order"
            )
    return list(range(len(names)))


def _ring_of(
    field: Field | None, weights: Sequence[int], names: Sequence[str], is_complex: bool = False
) -> SageRing:
    """The user's own polynomial ring, or a new one with these names as far as Sage allows."""
    home: SageRing = field and field._home
    if is_a(home, *POLYNOMIAL_RINGS) and not is_a(home.base_ring(), *POLYNOMIAL_RINGS):
        return home
    floats = [np.array([1j if is_complex else 1.0])]
    coefficients = sage_field(field) if field else float_field(floats, DOUBLE)
    return _polynomial_ring(coefficients, weights, usable_names(names, _NAME, "_"))


def _polynomial_ring(field: SageRing, weights: Sequence[int], names: Sequence[str]) -> SageRing:
    order = require("sage.rings.polynomial.term_order").TermOrder("wdegrevlex", tuple(weights))
    return require("sage.rings.polynomial.polynomial_ring_constructor").PolynomialRing(
        field,
        len(weights),
        list(names),
        order="degrevlex" if set(weights) == {1} else order,
    )


def _ring_of_module(module: Module, backend: Macaulay2Backend) -> SageRing:
    names = names_or_numbers(backend.handle.variable_names(), len(module.weights))
    return _ring_of(module.field, module.weights, names)


def _matrix(A: Polynomials, field: Field | None, ring: SageRing, sparse: bool = True) -> SageMatrix:
    A = A.where(np.lexsort([A.rows, A.columns]))
    coefficients = (
        elements(ring.base_ring(), field, A.coefficients) if field else A.coefficients.tolist()
    )
    is_multivariate = is_a(ring, "MPolynomialRing_base")
    monomials = (
        list(map(tuple, A.exponents.tolist())) if is_multivariate else A.exponents[:, 0].tolist()
    )
    starts = np.flatnonzero(
        np.diff(A.columns.astype(np.int64) * A.shape[0] + A.rows, prepend=-1)
    ).tolist()
    entries = {
        (int(A.rows[start]), int(A.columns[start])): ring(
            dict(zip(monomials[start:end], coefficients[start:end], strict=True))
        )
        for start, end in zip(starts, [*starts[1:], len(A)], strict=False)
    }
    return require("sage.matrix.constructor").matrix(ring, *A.shape, entries, sparse=sparse)
