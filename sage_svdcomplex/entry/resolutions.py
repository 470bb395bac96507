"""The entry point for minimal resolutions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from m2bridge.session import Session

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
from ..runtime.errors import InputError
from ..runtime.options import nonnegative
from .recording import parameter_names
from .tables import job_of, read_module, running


def minimal_resolution(
    M: Any,
    length_limit: int | None = None,
    rtol: float | None = None,
    *,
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

    ``M`` and the options are as for ``betti_table``. Over a quotient ring or an exterior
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
    rtol = None if rtol is None else nonnegative(rtol, "rtol", 1)
    if isinstance(M, GivenResolution):
        raise InputError("expected a module and not a resolution of it; give its first map")
    with running(job):
        read, question = read_module(M, job, rtol, degrees, session)
        F = inexact_resolution(read, rtol, job) if isinstance(read, Data) else _exact(*read, job)
    ring = replace(F._ring, names=question.variables)
    if ring.field and ring.parameters:
        parameters = parameter_names(ring.field._home, ring.parameters)
        ring = replace(ring, parameters=parameters, given_field_name=question.field)
    return replace(F, betti=F.betti._answering(question), _complex=replace(F._complex, ring=ring))


def _exact(module: Module, backend: Macaulay2Backend, job: Job) -> MinimalResolution:
    if narrow := narrowed(module):
        F = _exact(narrow.module, backend.holding(narrow.module), job)
        return replace(F, _complex=narrow.over_the_whole_ring(F._complex))
    job = job.for_module(module)
    if job.window.row_limit is not None:
        raise InputError("a DegreeLimit leaves no resolution; expected at most a LengthLimit")
    if module.is_over_quotient or module.has_parameters or module.field.modulus:
        return resolution_over_other_ring(module, backend, job)
    return exact_resolution(module, backend, job)
