"""The entry point for linear syzygies, and its result."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from m2bridge.session import Session
from m2bridge.sources import Source, at_home, reduced_cokernel, with_names

from ..betti.question import Question
from ..macaulay2.given import GivenResolution
from ..numerical.data import Data
from ..resolutions.linear.space import SyzygySpace, syzygy_space
from ..runtime import memory
from ..runtime.errors import InputError
from ..runtime.options import integer
from ..strands.evidence import Evidence
from .tables import job_of, read_module, running


@dataclass(frozen=True, eq=False, repr=False)
class LinearSyzygies:
    """A basis of the entry (i, i + 1) of a Betti table. Its length is that Betti number.

    >>> from sage_svdcomplex import linear_syzygies
    >>> L = linear_syzygies("QQ[a..d]; minors(2, matrix {{a,b,c}, {b,c,d}})", 2)
    >>> len(L), L.status, L.rank([1, 0])
    (2, 'proved', 3)

    A single syzygy is given by its coefficients in the basis, which depends only on the input.
    """

    evidence: Evidence
    _space: SyzygySpace
    _question: Question

    def __len__(self) -> int:
        return len(self._space)

    @property
    def status(self) -> str:
        """The status is always "proved"; ``evidence`` says why."""
        return self.evidence.status

    def rank(self, c: Iterable[object]) -> int:
        """The number of independent linear forms in the syzygy with the coefficients c."""
        with memory.limited_to(None), memory.for_step("the rank of a syzygy"):
            return self._space.rank(self._space.combination(c))

    def ideal(self, c: Iterable[object] | None = None) -> Source:
        """The ideal of the quadrics that one syzygy involves, or with no c that any of them does.

        >>> from sage_svdcomplex import betti_table, linear_syzygies
        >>> L = linear_syzygies("QQ[a..e]; ideal(a*b, a*c, d^2 - e^2)", 2)
        >>> betti_table(L.ideal()).totals
        [1, 2, 1]

        It is a source for any function that takes a module, and has the method ``to_sage``.
        """
        space = self._space
        with memory.limited_to(None), memory.for_step("the ideal of a syzygy scheme"):
            quadrics = space.quadrics_of(space.basis if c is None else space.combination(c))
        field = space.quadrics.matrix.field
        names = self._question.variables
        source = reduced_cokernel(
            quadrics.to_columns(), [1] * len(names), [0], field.characteristic
        )
        label = f"a syzygy scheme, with {quadrics.shape[1]} quadrics over {field}"
        return at_home(with_names(source, label, names), self._home)

    @property
    def _home(self) -> object:
        return self._space.quadrics.matrix.field._home

    def __repr__(self) -> str:
        i = self._space.i
        noun = "syzygy" if len(self) == 1 else "syzygies"
        notes = f"{self.status}, over {self._question.field}"
        return f"{len(self)} linear {noun} at ({i}, {i + 1}) ({notes})"


def linear_syzygies(
    M: object,
    i: int,
    *,
    memory_limit: float | None = None,
    progress: bool = False,
    session: Session | None = None,
) -> LinearSyzygies:
    """A basis of the entry (i, i + 1) of the Betti table of S/I, with no resolution computed.

    >>> from m2bridge import k3_surface
    >>> from sage_svdcomplex import betti_table
    >>> L = linear_syzygies(k3_surface(4, 4, (0, -1)), 5)
    >>> L, betti_table(L.ideal()).totals
    (5 linear syzygies at (5, 6) (proved, over QQ), [1, 15, 40, 45, 24, 5])

    ``M`` is an exact ideal with no linear form, over QQ or a prime field, in any form that
    ``betti_table`` takes. So are the options. In Sage::

        sage: from sage_svdcomplex import linear_syzygies
        sage: S.<x, y, z> = GF(7)[]
        sage: linear_syzygies(S.ideal(x*y, x*z, y^3), 2).ideal([3]).to_sage() == S.ideal(x*y, x*z)
        True
    """
    i = integer(i, "i", 1)
    job = job_of((), "auto", progress, None, None, memory_limit)
    if isinstance(M, GivenResolution):
        raise InputError("expected an ideal and not a resolution of it; give its first map")
    with running(job):
        read, question = read_module(M, job, None, None, session)
        if isinstance(read, Data):
            raise InputError(
                "linear syzygies need exact coefficients; minimal_resolution gives maps in floats"
            )
        space, evidence = syzygy_space(read[0], i, job.progress)
    return LinearSyzygies(evidence, space, question)
