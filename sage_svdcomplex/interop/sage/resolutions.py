"""Ideals and their resolutions as Sage objects."""

from __future__ import annotations

import functools
import math
import operator
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from m2bridge.polynomials import Polynomials
from m2bridge.session import Session

from ...linalg.arithmetic.fields import Field
from ...linalg.arithmetic.matrices import DOUBLE
from ...resolutions.result import MinimalResolution
from ...runtime.effort import required
from ...runtime.optional import require
from ...runtime.progress import Progress
from ...syzygies.betti import (
    backend_for,
    our_errors,
    over_a_polynomial_ring,
    resolution_of,
    running,
)
from ...syzygies.job import Job
from ...syzygies.routes.schreyer.route import counting_primes
from ...syzygies.table import BettiTable
from ...syzygies.window import Window
from .from_sage import is_a
from .modules import module_from
from .rings import POLYNOMIAL_RINGS
from .to_sage import elements, float_field, sage_field

_DENSE_ENTRIES = 10**5
"""Sage's own resolutions have dense matrices. Ours are sparse if they have more entries."""


def nonminimal_resolution(
    M: Any,
    *,
    length_limit: int | None = None,
    progress: bool = False,
    session: Session | None = None,
    engine: str = "auto",
) -> Any:
    """The Schreyer resolution as a Sage chain complex over the polynomial ring.

    That is the ring of ``M`` if it comes from Sage, and otherwise has variables x0, x1, ... Each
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
        way = resolution_of(module_from(M), job, session)
        module = way.bases.module
        ranks, ring = BettiTable(way.betti()).totals, _ring_of(module.field, module.weights)

    def differential(i: int) -> Any:
        with running(job):
            counter = counting_primes(job.progress, f"map {i}")
            A = required(way.lifted_differential(i, counter))
            job.progress.stage(f"handing {len(A)} terms to Sage")
            return _matrix(A, module.field, ring)

    from .chain_complexes import LazyResolution

    return LazyResolution(ring, ranks, differential)


def sage_ideal(M: Any) -> Any:
    """The ideal of an exact source; for a module that is no S/I, its matrix of relations."""
    with our_errors():
        module = over_a_polynomial_ring(backend_for(M, None), "to_sage")
        ring = _ring_of(module.field, module.weights)
        A = _matrix(module.presentation, module.field, ring)
    return ring.ideal(A.list()) if module.degrees == (0,) else A


def graded_resolution(F: MinimalResolution) -> Any:
    """A Sage from before 9.7 has no class for it, and gets a chain complex over the ring."""
    own, is_multigraded = F._ring, F._ring.heft != (1,)
    ring = _ring_of(
        own.field, np.dot(own.multidegrees, own.heft).tolist(), own.names, own.is_complex
    )
    from .chain_complexes import LazyResolution

    try:
        kind = require("sage.homology.graded_resolution").GradedFiniteFreeResolution
    except ImportError:
        return LazyResolution(
            ring, F.betti.totals, lambda i: _matrix(F._maps[i - 1], own.field, ring)
        )
    maps = [_matrix(A, own.field, ring, math.prod(A.shape) > _DENSE_ENTRIES) for A in F._maps]
    for A in maps:
        A.set_immutable()
    ZZ, vector = (
        require("sage.rings.integer_ring").ZZ,
        require("sage.modules.free_module_element").vector,
    )

    def degrees(rows: Any) -> list[Any]:
        return [vector(ZZ, d, immutable=True) if is_multigraded else ZZ(d[0]) for d in rows]

    first = (
        maps[0] if maps else require("sage.matrix.constructor").matrix(ring, len(F.generators), 0)
    )
    relations = ring.ideal(first.list()) if first.nrows() == 1 and own.field else first.transpose()
    resolution = kind(relations, degrees(own.multidegrees), degrees(F.multidegrees(0)))
    # These two are what each of Sage's own algorithms fills in.
    resolution._maps = maps
    resolution._res_shifts = [degrees(F.multidegrees(i + 1)) for i in range(F.length)]
    if own.field is None:
        # Sage's own method insists that the maps compose to exactly zero.
        build = functools.partial(operator.getitem, dict(enumerate(maps, 1)))
        resolution.chain_complex = functools.partial(LazyResolution, ring, F.betti.totals, build)
    return resolution


def _ring_of(
    field: Field | None, weights: Sequence[int], names: Sequence[str] = (), is_complex: bool = False
) -> Any:
    """The user's own, or else a new one. Its variables have the names, as far as Sage allows."""
    home: Any = field and field._home
    if is_a(home, *POLYNOMIAL_RINGS) and not is_a(home.base_ring(), *POLYNOMIAL_RINGS):
        return home
    plain = [re.sub(r"[\W_]+", "_", name, flags=re.ASCII).strip("_") for name in names]
    are_usable = len({name for name in plain if name[:1].isalpha()}) == len(weights)
    order = require("sage.rings.polynomial.term_order").TermOrder("wdegrevlex", tuple(weights))
    return require("sage.rings.polynomial.polynomial_ring_constructor").PolynomialRing(
        sage_field(field)
        if field
        else float_field([np.array([1j if is_complex else 1.0])], DOUBLE),
        len(weights),
        plain if are_usable else "x",
        order="degrevlex" if set(weights) == {1} else order,
    )


def _matrix(A: Polynomials, field: Field | None, ring: Any, sparse: bool = True) -> Any:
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
