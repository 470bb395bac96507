"""The exceptional primes of a module: ``search`` over the ring ZZ.

``given`` and ``multiples`` prove that only the candidates can be exceptional.
"""

from __future__ import annotations

import math
import os
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from m2bridge.families import undefined_at
from m2bridge.graded import GradedModule, require_polynomial_ring
from m2bridge.session import Session
from m2bridge.sources import Source

from ..algebra.module import Module
from ..betti.exact import exact_table
from ..betti.job import Job
from ..betti.table import BettiTable
from ..complexes.matrix_complex import MatrixComplex
from ..entry.recording import question_of_module
from ..entry.tables import backend_for, job_of, running
from ..macaulay2.given import GivenResolution
from ..macaulay2.modules import Macaulay2Backend, module_of
from ..numerical.data import Data
from ..runtime.effort import Budget, Unable
from ..runtime.errors import InputError, UndecidedRankError
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind, short_number
from .factors import Factors
from .given import Given, given_of
from .integral import Presented
from .minors import Graded, losses
from .multiples import UNLUCKY, Kept, Multiples, multiples_of
from .result import ExceptionalPrimes
from .search import search, table_of_reduced

NO_COMPLEX_OF_NUMBERS = (
    "exceptional primes are those of a graded module over a polynomial ring, and this is a complex "
    "of matrices of numbers; its ranks change at the primes of its torsion, which "
    "integral_homology shows"
)

_ROUTE = (
    "a Groebner basis over QQ and the minors of the constant strands of its Schreyer resolution "
    "give the candidates; the table modulo each is computed afresh."
)


def exceptional_primes(
    M: Any,
    *,
    degrees: Any = None,
    length_limit: int | None = None,
    degree_limit: int | None = None,
    row: int | None = None,
    entry: tuple[int, int] | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    memory_limit: float | None = None,
    progress: bool = False,
    session: Session | None = None,
) -> ExceptionalPrimes:
    """The primes at which the Betti table of a module over QQ or ZZ differs from that over QQ.

    >>> E = exceptional_primes("ZZ[x,y]; ideal(x + y, x + 7*y)")
    >>> E.generic.totals, {p: table.totals for p, table in E.tables.items()}, E.unsettled
    ([1, 2, 1], {2: [1, 1], 3: [1, 1]}, 1)

    What is reduced modulo a prime is what was given: the points, the form, or the generators and
    relations. Over QQ each is first scaled to coprime integers. The list is complete if
    ``unsettled`` is 1; otherwise its prime factors were not examined. The options are those of
    ``betti_table``. For a part of the table, the primes are those that change that part. In Sage::

        sage: from sage_svdcomplex import exceptional_primes
        sage: S.<x, y> = ZZ[]
        sage: list(exceptional_primes(S.ideal(x^2 + 5*y^2, x^2 + x*y)).tables)
        [2, 3, 5]
    """
    window = length_limit, degree_limit, row, entry
    job = job_of(window, "exact", progress, executor, checkpoint, memory_limit)
    return primes_of(M, job, degrees, session)


def primes_of(
    M: Any, job: Job, degrees: Any = None, session: Session | None = None
) -> ExceptionalPrimes:
    """What ``exceptional_primes`` does once its options are gathered in a ``Job``."""
    session = session or (M.session if isinstance(M, GradedModule) else None)
    with running(job):
        job.progress.stage("reading the module")
        module, backend = _over_qq(M, degrees, session)
        job = job.for_module(module)
        names = M.variable_names() if isinstance(M, Data) else ()
        question = question_of_module(module, backend, names)
        given = given_of(module, backend, job.window.last_degree_needed, session)
        found = search(_OverIntegers(given, backend.source, job, session), job)
    facts = _facts(found.generic, found.tables, found.moves, found.left)
    # What is reduced is the input, and not always its presentation over QQ.
    reduced = replace(question, generator_degrees=None, relations=None)
    changed = {
        p: table._answering(replace(reduced, field=f"GF({short_number(p)})", characteristic=p))
        for p, table in found.changed().items()
    }
    evidence = Evidence.of(_ROUTE, [*_scaling(given.contents), *facts])
    generic = found.generic._answering(question)
    return ExceptionalPrimes(generic, changed, math.prod(found.left), evidence)


@dataclass(frozen=True)
class _OverIntegers:
    """The methods of ``search.OverRing`` for a module over ZZ."""

    given: Given
    source: Source
    job: Job
    session: Session | None

    def conditions(self) -> list[tuple[Presented, Kept]]:
        cokernels = [(cokernel, Kept.HILBERT_FUNCTION) for cokernel in self.given.cokernels]
        return [(self.given.model, self.given.kept), *cokernels]

    def multiples(
        self, presented: Presented, kept: Kept, budget: Budget
    ) -> Multiples[int] | Unable:
        return multiples_of(presented, kept, self.job, budget)

    def further_multiples(self, budget: Budget) -> set[int] | Unable:
        matrices = self.given.matrices
        maps = [Graded(A, np.zeros(A.shape[1], dtype=int)) for A, _ in matrices]
        found = losses(maps, 1, self.job, budget)
        if isinstance(found, Unable):
            return found
        numbers, ranks = found
        if any(ranks[k, 0] != rank for k, (_, rank) in enumerate(matrices)):
            raise UndecidedRankError(UNLUCKY)
        return {self.given.denominator, *numbers}

    def moved(self, presented: Presented, seed: int) -> Presented | Unable:
        return presented.moved(seed)

    def factors(self, numbers: set[int]) -> Factors:
        return Factors.of(numbers)

    def undefined(self) -> dict[int, str]:
        if not (undefined := undefined_at(self.source)):
            return {}
        number, reason = undefined
        factors = Factors.of([number])
        return dict.fromkeys([*sorted(factors.primes), *factors.unfactored], reason)

    def generic_table(self, candidates: set[int]) -> BettiTable:
        model = self.given.model
        return exact_table(model.module, model.backend, self.job)

    def table_at(self, prime: int) -> BettiTable | Unable:
        return table_of_reduced(
            Macaulay2Backend.of(self.given.modulo(prime), self.session), self.job
        )


def _over_qq(M: Any, degrees: Any, session: Session | None) -> tuple[Module, Macaulay2Backend]:
    if isinstance(M, GivenResolution):
        raise InputError("expected a module and not its resolution; give the first map as a matrix")
    if isinstance(M, MatrixComplex):
        raise InputError(NO_COMPLEX_OF_NUMBERS)
    is_exact = not isinstance(M, Data) or M.bits is None
    backend = backend_for(M, session, degrees, takes_integers=True) if is_exact else None
    module = module_of(backend) if backend else None
    if backend is None or module is None:
        raise InputError("floating-point numbers have no value modulo a prime; expected QQ or ZZ")
    if module.characteristic:
        raise InputError(
            f"this module has characteristic {module.characteristic} already; to find the primes "
            "at which its table changes, define it over QQ or ZZ"
        )
    if module.is_over_quotient or module.has_parameters:
        require_polynomial_ring(backend.handle, "a list of exceptional primes", "QQ or ZZ")
    return module, backend


def _scaling(contents: set[int]) -> list[Fact]:
    """A factor of a whole relation hides its primes, which whoever wrote it may not expect."""
    numbers = tuple(sorted(map(int, contents)))
    return [Fact(Kind.CONTENT_TAKEN_OUT, numbers=numbers)] if numbers else []


def _facts(
    generic: BettiTable,
    tables: dict[int, BettiTable],
    moves: int,
    left: dict[int, str],
) -> list[Fact]:
    """The facts of a list: its candidates, how sure its tables are, and what was ``left``."""
    candidates = tuple(map(int, [*tables, *left]))
    if candidates:
        facts = [Fact(Kind.ONLY_THESE_CANDIDATES, numbers=candidates)]
    else:
        facts = [Fact(Kind.NO_CANDIDATE)]
    if moves:
        facts.append(Fact(Kind.SEVERAL_COORDINATES, count=moves + 1))

    doubts = [Fact(Kind.GENERIC_TABLE_IN_DOUBT, doubt=doubt) for doubt in generic.evidence.doubts]
    for p, table in tables.items():
        doubts += [Fact(Kind.TABLE_IN_DOUBT, prime=int(p), doubt=d) for d in table.evidence.doubts]
    if doubts:
        facts += doubts
    elif tables:
        facts.append(Fact(Kind.TABLES_PROVED, primes=tuple(map(int, tables))))
    else:
        facts.append(Fact(Kind.GENERIC_TABLE_PROVED))

    for reason in dict.fromkeys(left.values()):
        numbers = tuple(int(n) for n in left if left[n] == reason)
        facts.append(Fact(Kind.NOT_EXAMINED, numbers=numbers, reason=reason))
    return facts
