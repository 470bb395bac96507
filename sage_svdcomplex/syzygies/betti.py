"""The entry points for Betti tables and strands."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

import m2bridge
from m2bridge import GradedModule, Session, Source

from ..linalg.complexes.matrix_complex import MatrixComplex
from ..runtime.errors import InputError, TooLargeError
from ..runtime.options import choice, nonnegative
from ..runtime.progress import Progress
from .choice.exact import exact_table
from .choice.other_rings import table_over_other_ring
from .inexact.data import Data, Equations, equations_of
from .inexact.route import inexact_table
from .job import Job, field_of
from .schreyer.given import FreeComplex
from .schreyer.in_macaulay2 import as_complex, counting_primes
from .schreyer.lifted import Resolution, resolution_of
from .table import BettiTable
from .window import Window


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
) -> BettiTable:
    """The minimal Betti table of a graded module. An ideal I stands for S/I.

    >>> t = betti_table("S = QQ[a..d]; minors(2, matrix {{a,b,c}, {b,c,d}})")
    >>> t.entries, t.status
    ({(0, 0): 1, (1, 2): 3, (2, 3): 2}, 'proved')

    ``M`` is Macaulay2 code or a ``Path`` to it, a Sage ideal or graded matrix, a family of
    ``m2bridge``, or the result of ``points``, ``samples``, ``apolar`` or ``equations``. ``degrees``
    grades the variables otherwise, by integers or vectors. Over a quotient ring or an exterior
    algebra, give ``length_limit``. In Sage::

        sage: from sage_svdcomplex import betti_table
        sage: S.<x, y> = QQ[]
        sage: betti_table(S.ideal(x^3 - y^2), degrees=[2, 3]).entries
        {(0, 0): 1, (1, 6): 1}

    ``method`` is "koszul", "schreyer", "monomial", or "auto" for the quickest. ``ranks="svd"``
    decides by floating point alone. ``ranks="exact"``, or ``certify=True``, does whatever exact
    work it takes to reach the status "proved". ``rtol`` is the relative error of inexact data.

    ``length_limit``, ``degree_limit`` (internal degree), ``row`` and ``entry`` (i, degree) ask for
    a part of the table. Blocks run on ``executor``, and are kept in the directory ``checkpoint``.
    A job whose blocks need more than ``memory_limit`` bytes, by default this machine's, is refused.

    Raises ``UndecidedRankError`` if floating point has to decide a rank and cannot.
    """
    choice(ranks, "ranks", ["auto", "svd", "exact"])
    if certify and ranks == "svd":
        raise InputError(
            'floating point alone proves nothing; expected certify or ranks="svd", not both'
        )
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"expected a concurrent.futures executor, not {executor!r:.60}")
    limit = None if memory_limit is None else nonnegative(memory_limit, "memory_limit")
    window = Window.of(length_limit, degree_limit, row, entry)
    job = Job(
        window, "exact" if certify else ranks, Progress(progress), executor, checkpoint, limit
    )

    return table_of(M, method, job, rtol, degrees, session)


def table_of(
    M: Any,
    method: str,
    job: Job,
    rtol: float | None = None,
    degrees: Any = None,
    session: Session | None = None,
) -> BettiTable:
    """What ``betti_table`` does once its options are gathered in a ``Job``."""
    choice(method, "method", ["auto", "koszul", "schreyer", "monomial"])
    choice(job.ranks, "ranks", ["auto", "svd", "exact"])
    rtol = None if rtol is None else nonnegative(rtol, "rtol", 1)
    with our_errors(), contextlib.closing(job.progress):
        if isinstance(M, FreeComplex):
            if rtol:
                raise InputError("a resolution is exact; expected no rtol")
            return M.graded_by(degrees).betti_table(job, session)
        if not isinstance(M, Data) or (M.bits is None and not rtol):
            job.progress.stage("reading the module")
            M = as_module(M, session, degrees)
            if M.is_exact and not rtol:
                job = job.for_module(M)
                if M._is_over_quotient or M._has_parameters:
                    return table_over_other_ring(M, method, job)
                if job.ranks == "svd" and M.characteristic:
                    raise InputError('ranks over a finite field are exact; ranks="svd" needs QQ')
                return exact_table(M, method, job)
            M = _as_equations(M)
        elif degrees is not None:
            raise InputError("inexact data have variables of degree 1; expected no degrees")
        if method not in ("auto", "koszul") or job.ranks == "exact":
            raise InputError('inexact data take method="koszul", and no exact ranks')
        return inexact_table(M, rtol, job)


def nonminimal_betti_table(
    M: Any,
    *,
    length_limit: int | None = None,
    degree_limit: int | None = None,
    progress: bool = False,
    session: Session | None = None,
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
    window = Window.of(length_limit, degree_limit)
    if isinstance(M, FreeComplex):
        return M.nonminimal_table(window)
    with our_errors(), contextlib.closing(Progress(progress)) as shown:
        return BettiTable(resolve(M, window, shown, session).betti, "proved", "schreyer", window)


def constant_strands(
    M: Any,
    *,
    length_limit: int | None = None,
    degree_limit: int | None = None,
    progress: bool = False,
    session: Session | None = None,
) -> dict[int, MatrixComplex]:
    """The exact constant strands of the Schreyer resolution, by internal degree.

    >>> constant_strands("QQ[x,y]; ideal(x^2 - y^2, x*y)")[3]
    Complex over QQ: 1 <- 1 in degrees 1 to 2

    The homology of strand d in degree i is the Betti number at (i, d). With ``length_limit`` the
    strands end there, and their last homology is too large. In Sage::

        sage: from sage_svdcomplex import constant_strands
        sage: S.<x, y> = QQ[]
        sage: constant_strands(S.ideal(x^2 - y^2, x*y))[3].to_sage().betti()
        {1: 0, 2: 0}
    """
    window = Window.of(length_limit, degree_limit)
    if isinstance(M, FreeComplex):
        return M.strands(window)
    with our_errors(), contextlib.closing(Progress(progress)) as shown:
        resolution = resolve(M, window, shown, session)
        field, strands = field_of(resolution.module), resolution.strands(counting_primes(shown))
        return {d: as_complex(strand, field) for d, strand in strands.items()}


@contextlib.contextmanager
def our_errors() -> Iterator[None]:
    """Raise the bridge's complaints about input as this package's."""
    try:
        yield
    except m2bridge.InputError as error:
        kind = TooLargeError if isinstance(error, m2bridge.TooLargeError) else InputError
        raise kind(str(error)) from None


def as_module(M: Any, session: Session | None, degrees: Any = None) -> GradedModule:
    if isinstance(M, GradedModule):
        if degrees is None:
            return M
        M, session = M.source, session or M.session
    if isinstance(M, Data):
        if M.bits is not None:
            raise InputError("inexact data have no Schreyer resolution; betti_table takes them")
        M = M.source()
    if not isinstance(M, (Source, str, os.PathLike)):
        raise InputError(
            "expected Macaulay2 code or its path, a Sage ideal or graded matrix, "
            "a built-in family, or the result of points, apolar or equations; "
            f"not {type(M).__name__}"
        )
    source = M if isinstance(M, Source) else m2bridge.program(M)
    return GradedModule(source._graded_by(degrees), session)


def resolve(M: Any, window: Window, progress: Progress, session: Session | None) -> Resolution:
    """The frame of the Schreyer resolution; its maps are computed when they are asked for."""
    progress.stage("reading the module")
    module = as_module(M, session)
    progress.stage("Groebner basis")
    return resolution_of(module, window)


def _as_equations(module: GradedModule) -> Equations:
    if module.characteristic:
        raise InputError("entries of a finite field have no error; expected no rtol")
    return equations_of(module.columns(), module.weights, module.degrees)
