"""Ideals and their nonminimal resolutions as Sage objects."""

from __future__ import annotations

from typing import Any

import numpy as np

from m2bridge.polynomials import Polynomials
from m2bridge.session import Session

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
from ...syzygies.module import Module
from ...syzygies.routes.schreyer.route import counting_primes
from ...syzygies.table import BettiTable
from ...syzygies.window import Window
from .from_sage import is_a
from .modules import module_from
from .rings import POLYNOMIAL_RINGS
from .to_sage import elements, sage_field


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
        ranks, ring = BettiTable(way.betti()).totals, _ring_of(module)

    def differential(i: int) -> Any:
        with running(job):
            counter = counting_primes(job.progress, f"map {i}")
            A = required(way.lifted_differential(i, counter))
            job.progress.stage(f"handing {len(A)} terms to Sage")
            return _matrix(A, module, ring)

    from .chain_complexes import LazyResolution

    return LazyResolution(ring, ranks, differential)


def sage_ideal(M: Any) -> Any:
    """The ideal of an exact source; for a module that is no S/I, its matrix of relations."""
    with our_errors():
        module = over_a_polynomial_ring(backend_for(M, None), "to_sage")
        ring = _ring_of(module)
        A = _matrix(module.presentation, module, ring)
    return ring.ideal(A.list()) if module.degrees == (0,) else A


def _ring_of(module: Module) -> Any:
    home, weights = module.field._home, module.weights
    if is_a(home, *POLYNOMIAL_RINGS) and not is_a(home.base_ring(), *POLYNOMIAL_RINGS):
        return home
    order = require("sage.rings.polynomial.term_order").TermOrder("wdegrevlex", weights)
    construct = require("sage.rings.polynomial.polynomial_ring_constructor").PolynomialRing
    field = sage_field(module.field)
    return construct(field, len(weights), "x", order="degrevlex" if set(weights) == {1} else order)


def _matrix(A: Polynomials, module: Module, ring: Any) -> Any:
    A = A.where(np.lexsort([A.rows, A.columns]))
    coefficients = elements(ring.base_ring(), module.field, A.coefficients)
    is_multivariate = is_a(ring, "MPolynomialRing_base")
    monomials = (
        list(map(tuple, A.exponents.tolist())) if is_multivariate else A.exponents[:, 0].tolist()
    )
    starts = np.flatnonzero(np.diff(A.columns * A.shape[0] + A.rows, prepend=-1)).tolist()
    entries = {
        (int(A.rows[start]), int(A.columns[start])): ring(
            dict(zip(monomials[start:end], coefficients[start:end], strict=True))
        )
        for start, end in zip(starts, [*starts[1:], len(A)], strict=False)
    }
    return require("sage.matrix.constructor").matrix(ring, *A.shape, entries, sparse=True)
