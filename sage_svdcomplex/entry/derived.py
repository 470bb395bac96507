"""The entry points for sheaf cohomology, Ext and Tor."""

from __future__ import annotations

import os
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple

from m2bridge.graded import require_polynomial_ring
from m2bridge.session import Session
from m2bridge.sources import Source, part_of, program

from ..algebra.module import Module
from ..algebra.window import Window
from ..betti.job import Job
from ..betti.question import Question
from ..derived.functors import cohomology, ext_or_tor
from ..derived.result import DerivedTable
from ..macaulay2.given import GivenResolution
from ..macaulay2.modules import Macaulay2Backend, module_of
from ..numerical.data import Data
from ..runtime.errors import InputError, TooLargeError
from .recording import question_of_module
from .tables import backend_for, job_of, running

_MOST_TWISTS = 10_000
_FARTHEST_TWIST = 10**9


class _Read(NamedTuple):
    module: Module
    backend: Macaulay2Backend
    question: Question


def cohomology_table(
    M: Any,
    twists: range,
    local: bool = False,
    *,
    degrees: Any = None,
    certify: bool = False,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    memory_limit: float | None = None,
    progress: bool = False,
    session: Session | None = None,
) -> DerivedTable:
    """The cohomology of the sheaf of a graded module: ``H[i, d]`` is h^i of its twist by d.

    An ideal I stands for S/I; for the ideal sheaf, give I as a module. Two skew lines:

    >>> lines = "QQ[a..d]; module intersect(ideal(a, b), ideal(c, d))"
    >>> cohomology_table(lines, range(0, 3)).entries
    {(0, 2): 4, (1, 0): 1}

    With ``local``, ``H[i, d]`` is the dimension of the local cohomology H^i_m(M) in degree d.
    ``M`` is exact, over a polynomial ring over QQ or a prime field, whose variables may have
    weights. ``M`` and the options are as for ``betti_table``. In Sage::

        sage: from sage_svdcomplex import cohomology_table
        sage: S.<x, y, z> = QQ[]
        sage: cohomology_table(S.ideal(x^4 + y^4 + z^4), range(0, 1))[1, 0]
        3
    """
    twists = _checked(twists)
    if not isinstance(local, bool):
        raise InputError(f"expected local to be True or False, not {local!r:.40}")
    job = job_of((), "exact" if certify else "auto", progress, executor, checkpoint, memory_limit)
    with running(job):
        module, backend, question = _read(M, "quotient", "cohomology", job, degrees, session)
        of_relations = backend.handle.has_part()
        entries, evidence = cohomology(module, of_relations, local, twists, backend, job)
    if of_relations:  # the input is not the cokernel of these
        question = replace(question, generator_degrees=None, relations=None)
    functor = "local" if local else "sheaf"
    return DerivedTable(functor, dict(sorted(entries.items())), twists, None, evidence, (question,))


def ext_table(
    M: Any,
    N: Any,
    twists: range,
    length_limit: int | None = None,
    *,
    degrees: Any = None,
    certify: bool = False,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    memory_limit: float | None = None,
    progress: bool = False,
    session: Session | None = None,
) -> DerivedTable:
    """The dimensions of Ext: ``E[i, d]`` is that of Ext^i(M, N) in degree d, over their ring S.

    An ideal I stands for S/I. The tangent space to the Hilbert scheme at the twisted cubic:

    >>> cubic = "QQ[a..d]; minors(2, matrix {{a,b,c}, {b,c,d}})"
    >>> ext_table(cubic, None, range(0, 1), length_limit=1)[1, 0]
    12

    With ``N=None``, a program may end in a pair (M, N); and otherwise N is M. ``length_limit`` is
    the last i that is wanted. The modules and the options are as for ``cohomology_table``.
    In Sage::

        sage: from sage_svdcomplex import ext_table
        sage: S.<x, y> = QQ[]
        sage: ext_table(S.ideal(x, y), S.ideal(0), range(-3, 1)).entries
        {(2, -2): 1}
    """
    ranks = "exact" if certify else "auto"
    job = job_of((length_limit,), ranks, progress, executor, checkpoint, memory_limit)
    return _of_two_modules("ext", M, N, _checked(twists), job, degrees, session)


def tor_table(
    M: Any,
    N: Any,
    twists: range,
    length_limit: int | None = None,
    *,
    degrees: Any = None,
    certify: bool = False,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    memory_limit: float | None = None,
    progress: bool = False,
    session: Session | None = None,
) -> DerivedTable:
    """The dimensions of Tor: ``T[i, d]`` is that of Tor_i(M, N) in degree d, over their ring S.

    >>> tor_table("QQ[x,y]; (ideal(x^2, y^3), ideal(x, y))", None, range(0, 5)).entries
    {(0, 0): 1, (1, 2): 1, (1, 3): 1}

    The arguments are as for ``ext_table``. M is resolved, so give the simpler module first.
    In Sage::

        sage: from sage_svdcomplex import tor_table
        sage: S.<x, y> = QQ[]
        sage: tor_table(S.ideal(x), S.ideal(x, y), range(0, 3)).entries
        {(0, 0): 1, (1, 1): 1}
    """
    ranks = "exact" if certify else "auto"
    job = job_of((length_limit,), ranks, progress, executor, checkpoint, memory_limit)
    return _of_two_modules("tor", M, N, _checked(twists), job, degrees, session)


def _of_two_modules(
    functor: str,
    M: object,
    N: object,
    twists: range,
    job: Job,
    degrees: object,
    session: Session | None,
) -> DerivedTable:
    name = functor.title()
    with running(job):
        second = first = _read(M, "first" if N is None else None, name, job, degrees, session)
        if N is None and first.backend.handle.has_part():
            source = part_of(first.backend.source, "second")
            second = _read(source, "second", name, job, degrees, first.backend.session)
        elif N is not None and N is not M:
            second = _read(N, None, name, job, degrees, session)
            _require_one_ring(first, second)
        if second.module.fingerprint() == first.module.fingerprint():
            second = second._replace(module=first.module)
        limit = job.window.length_limit
        if limit is not None and limit >= len(first.module.weights):
            job = replace(job, window=Window())
        entries, evidence = ext_or_tor(
            first.module, second.module, functor == "ext", twists, first.backend, job
        )
    questions = first.question, second.question
    entries = dict(sorted(entries.items()))
    return DerivedTable(functor, entries, twists, job.window.length_limit, evidence, questions)


def _checked(twists: object) -> range:
    """The twists as an ascending range. Sage's [a..b] is a list, and is taken too."""
    if isinstance(twists, list) and twists and type(twists[0]) is int:
        consecutive = range(twists[0], twists[0] + len(twists))
        twists = consecutive if list(consecutive) == twists else twists
    if not isinstance(twists, range):
        raise InputError(
            f"expected the twists as a range, such as range(-2, 3) for -2 to 2; not {twists!r:.40}"
        )
    if not twists:
        raise InputError("expected at least one twist, but the last is below the first")
    if twists[_MOST_TWISTS:] or max(abs(twists[0]), abs(twists[-1])) > _FARTHEST_TWIST:
        raise TooLargeError(f"a table takes up to {_MOST_TWISTS} twists, from -10^9 to 10^9")
    return twists if twists.step > 0 else twists[::-1]


def _read(
    M: object, part: str | None, name: str, job: Job, degrees: object, session: Session | None
) -> _Read:
    """A module that these functors take. Of a program, some ``part`` is read if it has one."""
    if isinstance(M, GivenResolution):
        raise InputError("expected a module and not a resolution of it; give its first map")
    inexact = f"{name} needs exact coefficients, in QQ or a prime field; these are floating-point"
    if isinstance(M, Data) and M.bits is not None:
        raise InputError(inexact)
    names = M.variable_names() if isinstance(M, Data) else ()
    if part and isinstance(M, (Source, str, os.PathLike)):
        M = part_of(M if isinstance(M, Source) else program(M), part)
    job.progress.stage("reading the module")
    backend = backend_for(M, session, degrees)
    module = module_of(backend)
    if module is None:
        raise InputError(inexact)
    if module.is_over_quotient or module.has_parameters:
        require_polynomial_ring(backend.handle, name, "QQ or a prime field")
    if module.field.modulus:
        raise InputError(
            f"{name} needs QQ or a prime field, and this module is over {module.field}"
        )
    if module.multigrading:
        raise InputError(
            f"{name} needs one positive degree for each variable, and this ring has multidegrees. "
            "A product of projective spaces has another irrelevant ideal, so embed it first; or "
            "grade the ring by integers with degrees=..."
        )
    return _Read(module, backend, question_of_module(module, backend, names))


def _require_one_ring(first: _Read, second: _Read) -> None:
    """Refuse different fields or weights; and different names, if both modules came with names."""
    a, b = first.question, second.question
    have_names = first.backend.handle.variable_names() and second.backend.handle.variable_names()
    if (a.field, a.weights) != (b.field, b.weights) or (have_names and a.variables != b.variables):
        rings = [
            f"{q.field}[{', '.join(q.variables)}] with the degrees {q.weights}" for q in (a, b)
        ]
        raise InputError(f"expected two modules over one ring, not over {rings[0]} and {rings[1]}")
