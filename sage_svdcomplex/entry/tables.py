"""The entry points for Betti tables and strands.

The ways that few inputs take are imported where they begin, so that the command starts sooner.
"""

from __future__ import annotations

import contextlib
import functools
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

from m2bridge.families import apolar_ideal, points_behind, points_ideal
from m2bridge.graded import GradedModule, handle_of, require_polynomial_ring
from m2bridge.handle import Handle
from m2bridge.session import Session
from m2bridge.sources import Source, at_home, cokernel, graded_by, part_of, program

from ..algebra.bases import Bases
from ..algebra.module import Module
from ..algebra.subquotient import Subquotient
from ..algebra.unused import narrowed
from ..algebra.window import MultiCell, Window
from ..betti.exact import exact_table
from ..betti.job import Job
from ..betti.plan import ENGINES
from ..betti.question import Question
from ..betti.schreyer.resolution import Resolution, marking_cuts
from ..betti.schreyer.route import counting_primes, quickest_resolution
from ..betti.subquotients import subquotient_table, takes_subquotients
from ..betti.table import BettiTable
from ..complexes.matrix_complex import MatrixComplex
from ..macaulay2.account import one_account
from ..macaulay2.arrays import groebner_basis, module_from_arrays
from ..macaulay2.errors import our_errors
from ..macaulay2.given import GivenResolution
from ..macaulay2.modules import KnownModule, Macaulay2Backend, module_of, over_a_polynomial_ring
from ..macaulay2.subquotients import subquotient_of
from ..migrations.checkpoints import route_of_an_earlier_release
from ..numerical.data import Apolar, Data, Equations, Points, equations_of
from ..runtime.atomic import require_writable
from ..runtime.effort import required
from ..runtime.errors import InputError
from ..runtime.options import choice, nonnegative
from ..runtime.progress import Progress
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind
from .many_points import question_of_points, table_of_many_points
from .recording import (
    question_of_complex,
    question_of_data,
    question_of_module,
    question_of_subquotient,
)

_ENGINE_OPTIONS = ["auto", "macaulay2"]


def betti_table(
    M: Any,
    method: str = "auto",
    ranks: str = "auto",
    *,
    degrees: Any = None,
    rtol: float | None = None,
    certify: bool = False,
    length_limit: int | None = None,
    degree_limit: int | None = None,
    row: int | None = None,
    entry: tuple[int, int] | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    memory_limit: float | None = None,
    progress: bool = False,
    session: Session | None = None,
    engine: str = "auto",
) -> BettiTable:
    """The minimal Betti table of a graded module. An ideal I stands for S/I.

    >>> t = betti_table("S = QQ[a..d]; minors(2, matrix {{a,b,c}, {b,c,d}})")
    >>> t.entries, t.status
    ({(0, 0): 1, (1, 2): 3, (2, 3): 2}, 'proved')

    ``M`` is Macaulay2 code or a ``Path`` to it, a Sage ideal or graded matrix, a family of
    ``m2bridge``, the result of ``points``, ``samples``, ``apolar`` or ``equations``, or the dict of
    ``constant_strands``, exact or rounded. ``degrees`` grades the variables otherwise, by integers
    or vectors. Over a quotient ring or an exterior algebra, give ``length_limit``. In Sage::

        sage: from sage_svdcomplex import betti_table
        sage: S.<x, y> = QQ[]
        sage: betti_table(S.ideal(x^3 - y^2), degrees=[2, 3]).entries
        {(0, 0): 1, (1, 6): 1}

    ``method`` is "koszul", "schreyer", "monomial", or "auto" for the quickest. ``ranks="svd"``
    decides by floating point alone. ``ranks="exact"``, or ``certify=True``, does whatever exact
    work it takes to reach the status "proved". ``rtol`` is the relative error of inexact data.
    ``engine="macaulay2"`` takes the paper's way: Macaulay2's own nonminimal resolution.

    ``length_limit``, ``degree_limit`` (internal degree), ``row`` and ``entry`` (i, degree) ask for
    a part of the table. Blocks run on ``executor``, and are kept in the directory ``checkpoint``.
    A job that needs more than ``memory_limit`` bytes, by default this machine's, is refused.

    Raises ``UndecidedRankError`` if floating point has to decide a rank and cannot.
    """
    choice(ranks, "ranks", ["auto", "svd", "exact"])
    if certify and ranks == "svd":
        raise InputError(
            'floating point alone proves nothing; expected certify or ranks="svd", not both'
        )
    ranks, limits = "exact" if certify else ranks, (length_limit, degree_limit, row, entry)
    job = job_of(limits, ranks, progress, executor, checkpoint, memory_limit)
    return table_of(M, replace(job, method=method, engine=engine), rtol, degrees, session)


def job_of(
    limits: tuple[Any, ...],
    ranks: str,
    progress: bool,
    executor: Executor | None,
    checkpoint: str | os.PathLike[str] | None,
    memory_limit: float | None,
) -> Job:
    """From the user's options. The ``limits`` are the arguments of ``Window.of``."""
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"expected a concurrent.futures executor, not {executor!r:.60}")
    limit = None if memory_limit is None else nonnegative(memory_limit, "memory_limit")
    return Job(Window.of(*limits), ranks, Progress(progress), executor, checkpoint, limit)


def table_of(
    M: Any,
    job: Job,
    rtol: float | None = None,
    degrees: Any = None,
    session: Session | None = None,
) -> BettiTable:
    """What ``betti_table`` does once its options are gathered in a ``Job``."""
    rtol = None if rtol is None else nonnegative(rtol, "rtol", 1)
    with running(job):
        if isinstance(M, dict):
            if (job.method, job.engine) != ("auto", "auto") or any(
                option is not None for option in (degrees, job.executor, job.checkpoint)
            ):
                raise InputError(
                    "strands are computed already; expected no method, engine, degrees, executor "
                    "or checkpoint"
                )
            from .from_strands import table_of_strands

            return table_of_strands(M, job, rtol)
        if isinstance(M, GivenResolution):
            if rtol or job.engine != "auto":
                raise InputError(
                    "a resolution is exact and needs no engine; expected no rtol or engine"
                )
            F = M.graded_by(degrees)
            return F.betti_table(job, session)._answering(question_of_complex(F))
        if not rtol and (table := _by_reducing_points(M, job, degrees, session)) is not None:
            return table
        if not rtol and not isinstance(M, Data) and takes_subquotients(job):
            if isinstance(M, (Source, str, os.PathLike)):
                M = part_of(M if isinstance(M, Source) else program(M), "columns")
            M = backend_for(M, session, degrees)
            job.progress.stage("reading the module")
            if subquotient := subquotient_of(M):
                return _table_of_subquotient(subquotient, M, job)
        read, question = read_module(M, job, rtol, degrees, session)
        if isinstance(read, Data):
            from ..numerical.route import inexact_table

            return inexact_table(read, rtol, job)._answering(question)
        return _table_of_module(*read, job)._answering(question)


def _by_reducing_points(
    M: object, job: Job, degrees: object, session: Session | None
) -> BettiTable | None:
    """The table of many exact points; None for any input whose presentation is to be read."""
    is_exact = isinstance(M, Points) and M.bits is None
    if not (is_exact or (isinstance(M, Source) and points_behind(M))):
        return None
    backend = backend_for(M, session, degrees)
    table = table_of_many_points(backend, job)
    if table is None:
        return None
    names = M.variable_names() if isinstance(M, Data) else ()
    return table._answering(question_of_points(backend, names))


def _table_of_subquotient(M: Subquotient, backend: Macaulay2Backend, job: Job) -> BettiTable:
    basis_of = functools.partial(groebner_basis, backend.session)
    table = subquotient_table(M, basis_of, KnownModule.of_module(M.quotient, backend.session), job)
    return table._answering(question_of_subquotient(M, backend))


def _table_of_module(module: Module, backend: Macaulay2Backend, job: Job) -> BettiTable:
    if module.is_over_quotient or module.has_parameters:
        from ..macaulay2.other_rings import table_over_other_ring

        return table_over_other_ring(module, backend, job.for_module(module))
    if job.ranks == "svd" and module.characteristic:
        raise InputError('ranks over a finite field are exact; ranks="svd" needs QQ')
    return exact_table(module, backend, job.for_module(module), route_of_an_earlier_release)


@contextlib.contextmanager
def running(job: Job) -> Iterator[None]:
    """Check the options of a job, and keep to its limit of memory."""
    choice(job.method, "method", ["auto", "koszul", "schreyer", "monomial"])
    choice(job.ranks, "ranks", ["auto", "svd", "exact"])
    if choice(job.engine, "engine", _ENGINE_OPTIONS) != "auto" and job.method in (
        "koszul",
        "monomial",
    ):
        raise InputError(f'an engine computes a resolution, and method="{job.method}" has none')
    if job.checkpoint is not None:
        require_writable(Path(job.checkpoint), f"keep a checkpoint in {job.checkpoint}")
    with our_errors(), one_account(job.memory_limit):
        try:
            yield
        finally:
            job.progress.close()


def read_module(
    M: Any, job: Job, rtol: float | None, degrees: Any, session: Session | None
) -> tuple[tuple[Module, Macaulay2Backend] | Data, Question]:
    """An exact module with its Macaulay2, or else floating-point data; and the record of either."""
    names = M.variable_names() if isinstance(M, Data) else ()
    if not isinstance(M, Data) or (M.bits is None and not rtol):
        job.progress.stage("reading the module")
        backend = backend_for(M, session, degrees)
        if not rtol and (module := module_of(backend)):
            return (module, backend), question_of_module(module, backend, names)
        M = _with_errors(backend)
        names = backend.handle.variable_names()
    elif degrees is not None:
        raise InputError("inexact data have variables of degree 1; expected no degrees")
    if job.method not in ("auto", "koszul") or job.ranks == "exact" or job.engine != "auto":
        raise InputError('inexact data take method="koszul", and no exact ranks or engine')
    return M, question_of_data(M, names)


def _with_errors(backend: Macaulay2Backend) -> Equations:
    """The presentation of a module as floating-point data."""
    if module := module_from_arrays(backend):
        p = module.characteristic
        presentation = module.presentation.to_columns(), module.weights, module.degrees
    else:
        require_polynomial_ring(backend.handle, "a module with errors")
        facts = backend.facts()
        p = int(facts["characteristic"])
        presentation = backend.handle.columns(), facts["weights"], facts["degrees"]
    if p:
        raise InputError("entries of a finite field have no error; expected no rtol")
    return equations_of(*presentation)


def nonminimal_betti_table(
    M: Any,
    *,
    length_limit: int | None = None,
    degree_limit: int | None = None,
    progress: bool = False,
    session: Session | None = None,
    engine: str = "auto",
) -> BettiTable:
    """The Betti table of the Schreyer resolution. It costs only a Groebner basis.

    >>> nonminimal_betti_table("QQ[x,y]; ideal(x^2 - y^2, x*y)").totals
    [1, 3, 2]

    In Sage::

        sage: from sage_svdcomplex import nonminimal_betti_table
        sage: S.<x, y> = QQ[]
        sage: nonminimal_betti_table(S.ideal(x^2 - y^2, x*y)).totals
        [1, 3, 2]
    """
    job = Job(Window.of(length_limit, degree_limit), "auto", Progress(progress), engine=engine)
    if isinstance(M, GivenResolution):
        return M.nonminimal_table(job)._as_nonminimal(question_of_complex(M))
    with running(job):
        backend = backend_for(M, session)
        module = _to_resolve(backend, job)
        resolution = _in_occurring_variables(module, backend, job)
        counts: dict[MultiCell, int] = {(i, (d,)): n for (i, d), n in resolution.betti().items()}
        question = question_of_module(module, backend)
    route = f"schreyer: the shape of a nonminimal resolution, from {ENGINES[resolution.engine]}."
    fact = Fact(Kind.SHAPE_FROM_LEAD_TERMS)
    return job.table(counts, "schreyer", Evidence.of(route, [fact]))._as_nonminimal(question)


def constant_strands(
    M: Any,
    *,
    length_limit: int | None = None,
    degree_limit: int | None = None,
    progress: bool = False,
    session: Session | None = None,
    engine: str = "auto",
) -> dict[int, MatrixComplex]:
    """The exact constant strands of the Schreyer resolution, by internal degree.

    >>> constant_strands("QQ[x,y]; ideal(x^2 - y^2, x*y)")[3]
    Complex over QQ: 1 <- 1 in degrees 1 to 2

    The homology of strand d in degree i is the Betti number at (i, d). With ``length_limit`` the
    strands end there, and one that is cut gives no homology at its end. With ``engine="macaulay2"``
    they are extracted from Macaulay2's own resolution, as in the paper. In Sage::

        sage: from sage_svdcomplex import constant_strands
        sage: S.<x, y> = QQ[]
        sage: constant_strands(S.ideal(x^2 - y^2, x*y))[3].to_sage().betti()
        {1: 0, 2: 0}
    """
    job = Job(Window.of(length_limit, degree_limit), "auto", Progress(progress), engine=engine)
    if isinstance(M, GivenResolution):
        return M.strands(job.window)
    with running(job):
        backend = backend_for(M, session)
        module = _to_resolve(backend, job)
        resolution = _in_occurring_variables(module, backend, job)
        strands = required(resolution.strands(counting_primes(job.progress)))
        strands = marking_cuts(
            strands,
            job.window,
            lambda window: quickest_resolution(resolution.bases, window, job),
            question_of_module(module, backend),
            resolution.has_lifted,
        )
        field = resolution.bases.module.field  # it knows the user's own field in Sage
        return {d: MatrixComplex(strand, field=field) for d, strand in strands.items()}


def backend_for(
    M: Any, session: Session | None, degrees: Any = None, takes_integers: bool = False
) -> Macaulay2Backend:
    if isinstance(M, Macaulay2Backend):
        return M
    if isinstance(M, Handle):
        return Macaulay2Backend(M)
    if isinstance(M, GradedModule):
        if degrees is None:
            return Macaulay2Backend(handle_of(M))
        M, session = M.source, session or M.session
    if isinstance(M, Data):
        if M.bits is not None:
            raise InputError("inexact data have no Schreyer resolution; betti_table takes them")
        M = _source_of(M)
    if not isinstance(M, (Source, str, os.PathLike)):
        raise InputError(
            "expected Macaulay2 code or its path, a Sage ideal or graded matrix, "
            "a built-in family, or the result of points, apolar or equations; "
            f"not {type(M).__name__}"
        )
    source = graded_by(M if isinstance(M, Source) else program(M), degrees)
    return Macaulay2Backend.of(source, session, takes_integers)


def _source_of(data: Data) -> Source:
    """Exact points, an exact form or exact equations, as a source for Macaulay2."""
    if isinstance(data, Points):
        p = data.field.characteristic
        source = points_ideal(
            data.coordinates.tolist(), characteristic=p, modulus=data.field.modulus
        )
        return at_home(source, data.field._home)
    if isinstance(data, Apolar):
        source = apolar_ideal(data.form.terms(), characteristic=data.characteristic)
        return at_home(source, data._home)
    if isinstance(data, Equations):
        columns = [[(0, e, c) for e, c in form.terms().items()] for form in data.forms]
        return cokernel(columns, [1] * data.variables)
    raise InputError("samples have no exact ideal; vanishing_forms gives their equations")


def resolution_of(M: Any, job: Job, session: Session | None) -> Resolution:
    """The Schreyer resolution in the job's window. Its maps are computed when asked for."""
    backend = backend_for(M, session)
    return _schreyer_resolution(_to_resolve(backend, job), backend, job)


def _to_resolve(backend: Macaulay2Backend, job: Job) -> Module:
    job.progress.stage("reading the module")
    return over_a_polynomial_ring(backend, "a nonminimal resolution")


def _in_occurring_variables(module: Module, backend: Macaulay2Backend, job: Job) -> Resolution:
    """A Schreyer resolution that has the shape and the constants of the module's own."""
    if narrow := narrowed(module):
        return _schreyer_resolution(narrow.module, backend.holding(narrow.module), job)
    return _schreyer_resolution(module, backend, job)


def _schreyer_resolution(module: Module, backend: Macaulay2Backend, job: Job) -> Resolution:
    job.progress.stage("Groebner basis")
    bases = Bases(module, backend, job.window.last_degree_needed, own_field=True)
    return quickest_resolution(bases, job.window, job)
