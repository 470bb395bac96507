"""The entry point for minimal resolutions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from m2bridge.graded import require_polynomial_ring
from m2bridge.session import Session

from ..algebra.module import Module
from ..betti.job import Job
from ..macaulay2.given import FreeComplex
from ..macaulay2.modules import Macaulay2Backend
from ..numerical.data import Data
from ..numerical.maps.route import inexact_resolution
from ..resolutions.result import MinimalResolution
from ..resolutions.route import exact_resolution
from ..runtime.errors import InputError
from ..runtime.options import nonnegative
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

    ``M`` and the options are as for ``betti_table``. The ring is a polynomial ring over QQ or a
    prime field, or the data are in floating point. In Sage::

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
    if isinstance(M, FreeComplex):
        raise InputError("expected a module and not a resolution of it; give its first map")
    with running(job):
        read, question = read_module(M, job, rtol, degrees, session)
        F = inexact_resolution(read, rtol, job) if isinstance(read, Data) else _exact(*read, job)
    ring = replace(F._ring, names=question.variables)
    return replace(F, betti=F.betti._answering(question), _complex=replace(F._complex, ring=ring))


def _exact(module: Module, backend: Macaulay2Backend, job: Job) -> MinimalResolution:
    if module.is_over_quotient or module.has_parameters:
        require_polynomial_ring(
            backend.handle, "a minimal resolution with its maps", "QQ or a prime field"
        )
    if module.field.modulus:
        raise InputError(
            f"the maps are computed over QQ and the prime fields, and not over {module.field}; "
            "betti_table gives the table"
        )
    job = job.for_module(module)
    if job.window.row_limit is not None:
        raise InputError("a DegreeLimit leaves no resolution; expected at most a LengthLimit")
    return exact_resolution(module, backend, job)
