"""Exact ranks for the top cohomology of a sheaf on a variety, by Serre duality there.

Let M be a module over a Cohen-Macaulay ring R = S/I, both of codimension c, and let W be the
canonical module Ext^c(R, S). Then Ext^c(M, S) = Hom(M, W). That needs only the presentation of M,
and the resolution of R, which over QQ is far easier than that of M.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..algebra.bases import Bases
from ..algebra.free_complex import FreeComplex
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..algebra.series import codimension
from ..algebra.subquotient import reduced
from ..algebra.window import Window
from ..betti.job import Job
from ..runtime.effort import CERTIFY, Unlucky, required
from .fibres import Fibre, numerator_of
from .planner import DegreePlanner
from .resolving import resolved


def close_by_duality(planner: DegreePlanner, bases: Bases, job: Job) -> bool:
    """Close the open blocks of the map that leaves Ext^c(M, S). Say whether that was possible."""
    problem = planner.problem
    M = problem.M
    c = codimension(bases.numerator()) or 0
    requests = [request for request in planner.open() if request.i == problem.map_number(c + 1)]
    if not (c and requests and problem.is_into_the_ring):
        return False
    W = _canonical_module(bases, c, job)
    if W is None:
        return False

    degrees = planner.extent(requests)[1]
    ring = replace(planner.fibre(0).G.ring, field=M.field)
    generators = np.array(M.degrees)[:, None], np.array(M.column_degrees)[:, None]
    G = FreeComplex(ring, generators, (M.presentation,)).dual()
    fibre = Fibre(G, W, required(numerator_of(W, bases.backend)), bases.backend)
    homomorphisms = DegreePlanner(
        replace(problem, N=W, degrees=list(degrees.values()), length=1, last_map=1),
        {i: fibre.term(i) for i in G.positions},
        lambda _: fibre,
        replace(job, checkpoint=None),
    )
    if homomorphisms.open():
        required(homomorphisms.prove_on(fibre, CERTIFY))

    blocks = list(degrees)
    excess = planner.ledger.block_homology(-c)[blocks] - homomorphisms.ledger.block_homology(0)
    if excess.any():
        raise Unlucky("the prime raises the top cohomology")
    bounds = requests[0].bounds
    bounds.upper[blocks] = bounds.lower[blocks]
    return True


def _canonical_module(bases: Bases, c: int, job: Job) -> Module | None:
    """The canonical module of the ring under a module; None unless it is as duality needs it."""
    R = _ring_under(bases.module)
    if R is None:
        return None
    modular = reduced(R, bases.prime(0))
    if codimension(required(numerator_of(modular, bases.backend))) != c:
        return None
    # Over QQ the codimension is at least c, so R is Cohen-Macaulay if F has length c.
    F = resolved(R, bases.backend, Window(c + 1), job)
    if F.positions[-1] != c:
        return None
    A = F.differential(c).transposed()
    kept, columns = np.unique(A.columns, return_inverse=True)
    shape = A.shape[0], len(kept)
    wide = Polynomials(
        shape, A.rows.astype(np.int64), columns, A.exponents.astype(np.int64), A.coefficients
    )
    return Module(R.field, R.weights, tuple((-F.degrees(c)).tolist()), wide)


def _ring_under(module: Module) -> Module | None:
    """S modulo the forms f for which f times each generator is a column of the presentation."""
    rows_of: dict[frozenset[tuple[tuple[int, ...], object]], set[int]] = {}
    forms = []
    for column in module.presentation.to_columns():
        if len({row for row, _, _ in column}) == 1:
            rows = rows_of.setdefault(frozenset(term[1:] for term in column), set())
            if column[0][0] not in rows and len(rows) == len(module.degrees) - 1:
                forms.append([(0, exponents, number) for _, exponents, number in column])
            rows.add(column[0][0])
    if not forms or len(module.degrees) == 1:
        return None
    ideal = Polynomials.from_columns(forms, 1, len(module.weights))
    return Module(module.field, module.weights, (0,), ideal)
