"""The entry point for minimal resolutions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from m2bridge.session import Session
from m2bridge.sources import DEGREE_LIMIT

from ..algebra.module import Module
from ..algebra.unused import narrowed
from ..betti.job import Job
from ..macaulay2.given import GivenResolution
from ..macaulay2.maps import resolution_over_other_ring
from ..macaulay2.modules import Macaulay2Backend
from ..numerical.data import Data
from ..numerical.maps.route import inexact_resolution
from ..resolutions.result import MinimalResolution
from ..resolutions.route import exact_resolution
from ..resolutions.rows import first_rows
from ..runtime.errors import InputError
from ..runtime.options import integer, nonnegative
from .recording import parameter_names
from .tables import job_of, read_module, running


def minimal_resolution(
    M: Any,
    length_limit: int | None = None,
    rtol: float | None = None,
    *,
    row_limit: int | None = None,
    degrees: Any = None,
    memory_limit: float | None = None,
    progress: bool = False,
    session: Session | None = None,
    engine: str = "auto",
) -> MinimalResolution:
    """The minimal free resolution of a graded module, with its maps. An ideal I stands for S/I.

    >>> F = minimal_resolution("QQ[x,y]; ideal(x^2, x*y, y^2, x^3)")
    >>> F, F.degrees(2)
    (Minimal resolution S^1 <- S^3 <- S^2 (proved, over QQ), [3, 3])

    ``row_limit`` asks for the subcomplex of the rows up to that one, at the cost of those rows:

    >>> minimal_resolution("QQ[x,y,z]; ideal(x^2, x*y, z^5)", row_limit=1)
    Minimal resolution S^1 <- S^2 <- S^1 <- ... (proved, over QQ, partial: row <= 1)

    ``M`` and the other options are as for ``betti_table``. Over a quotient ring or an exterior
    algebra, give ``length_limit``. In Sage::

        sage: from sage_svdcomplex import minimal_resolution
        sage: S.<x, y> = QQ[]
        sage: minimal_resolution(S.ideal(x^2, x*y)).to_sage().matrix(2)
        [-y]
        [ x]
    """
    job = replace(
        job_of((length_limit,), "auto", progress, None, None, memory_limit), engine=engine
    )
    if row_limit is not None:
        job = replace(job, window=replace(job.window, row_limit=_last_row(row_limit)))
    rtol = None if rtol is None else nonnegative(rtol, "rtol", 1)
    if isinstance(M, GivenResolution):
        raise InputError("expected a module and not a resolution of it; give its first map")
    with running(job):
        read, question = read_module(M, job, rtol, degrees, session)
        if isinstance(read, Data) and row_limit is not None:
            raise InputError(
                "maps in floating point are found, and their errors bounded, with all their rows; "
                "expected length_limit or exact data, not row_limit"
            )
        F = inexact_resolution(read, rtol, job) if isinstance(read, Data) else _exact(*read, job)
    ring = replace(F._ring, names=question.variables)
    if ring.field and ring.parameters:
        parameters = parameter_names(ring.field._home, ring.parameters)
        ring = replace(ring, parameters=parameters, given_field_name=question.field)
    return replace(F, betti=F.betti._answering(question), _complex=replace(F._complex, ring=ring))


def _last_row(row_limit: object) -> int:
    row = integer(row_limit, "row_limit")
    if abs(row) >= DEGREE_LIMIT:
        raise InputError(f"expected a row_limit below 2^31 in size, not {row}")
    return row


def _exact(module: Module, backend: Macaulay2Backend, job: Job) -> MinimalResolution:
    if narrow := narrowed(module):
        F = _exact(narrow.module, backend.holding(narrow.module), job)
        return replace(F, _complex=narrow.over_the_whole_ring(F._complex))
    job = job.for_module(module)
    if module.is_over_quotient or module.has_parameters or module.field.modulus:
        F = resolution_over_other_ring(module, backend, job)
        return F if job.window.row_limit is None else first_rows(F, job.window.row_limit)
    return exact_resolution(module, backend, job)
