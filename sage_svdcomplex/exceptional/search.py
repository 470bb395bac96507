"""From a module to its exceptional primes: a few *candidates*, and then the table at each.

``given`` and ``multiples`` prove that no other prime is exceptional. The table at a candidate comes
from the user's own input modulo it, so whatever cut or symmetry that takes is verified there.
"""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from m2bridge.families import undefined_at
from m2bridge.graded import GradedModule, require_polynomial_ring
from m2bridge.session import Session
from m2bridge.sources import Source

from ..algebra.module import Module
from ..arithmetic.sparse import SparseMatrix
from ..betti.exact import exact_table
from ..betti.job import Job
from ..betti.table import BettiTable
from ..complexes.matrix_complex import MatrixComplex
from ..entry.recording import question_of_module
from ..entry.tables import backend_for, job_of, running
from ..macaulay2.errors import our_errors
from ..macaulay2.given import GivenResolution
from ..macaulay2.modules import Macaulay2Backend, module_of, over_a_polynomial_ring
from ..numerical.data import Data
from ..runtime.effort import Budget, TooLarge, Unable, unless_too_large
from ..runtime.errors import InputError, TooLargeError, UndecidedRankError
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind, short_number
from .factors import Factors
from .given import given_of
from .integral import Presented
from .minors import Graded, losses
from .multiples import UNLUCKY, Kept, Multiples, multiples_of
from .result import ExceptionalPrimes

T = TypeVar("T")

EFFORT_LIMIT = 3600
"""A module is refused if its basis and minors over QQ, or its resolution, would take more."""

_QUICK_FACTORING = 0.1
_FACTORING = 10
"""The effort for factoring before each change of coordinates, and after the last."""
_MOVES = 4
_MOVING = 30
_MOVING_SHARE = 4
"""So many changes of coordinates may take this effort, and this multiple of the first effort."""

NO_COMPLEX_OF_NUMBERS = (
    "exceptional primes are those of a graded module over a polynomial ring, and this is a complex "
    "of matrices of numbers; its ranks change at the primes of its torsion, which Sage's "
    "homology() over ZZ shows"
)
_TOO_HARD = "factoring it takes more effort than was allowed"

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

        budget = Budget(EFFORT_LIMIT)
        conditions = [_Condition.of(given.model, given.kept, job, budget)]
        for cokernel in given.cokernels:
            conditions.append(_Condition.of(cokernel, Kept.HILBERT_FUNCTION, job, budget))
        numbers = {given.denominator, *_rank_losses(given.matrices, job, budget)}
        generic = exact_table(given.model.module, given.model.backend, job)
        if generic.entries != conditions[0].multiples.entries:
            raise UndecidedRankError(UNLUCKY)
        candidates, moves = _candidates(conditions, numbers, job, EFFORT_LIMIT - budget.left)

        left = _not_examined(candidates, backend.source)
        tables = {}
        for p in sorted(candidates.primes - left.keys()):
            outcome = _table_of(given.modulo(p), job, session)
            if isinstance(outcome, Unable):
                left[p] = outcome.reason
            else:
                tables[p] = outcome
    facts = [*_scaling(given.contents), *_facts(generic, tables, moves, left)]
    # What is reduced is the input, and not always its presentation over QQ.
    reduced = replace(question, generator_degrees=None, relations=None)
    changed = {
        p: table._answering(replace(reduced, field=f"GF({short_number(p)})", characteristic=p))
        for p, table in tables.items()
        if table != generic
    }
    evidence = Evidence.of(_ROUTE, facts)
    return ExceptionalPrimes(generic._answering(question), changed, math.prod(left), evidence)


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


def _within_limits(result: T | Unable) -> T:
    if isinstance(result, Unable):
        raise TooLargeError(
            f"cannot list the primes of this module: {result.reason}; ask for a part of the "
            "table, or for betti_table in one characteristic"
        )
    return result


class _Condition(NamedTuple):
    """A presentation keeps what is to be ``kept`` at the primes that divide no ``multiples``."""

    presented: Presented
    kept: Kept
    multiples: Multiples

    @classmethod
    def of(cls, presented: Presented, kept: Kept, job: Job, budget: Budget) -> _Condition:
        return cls(presented, kept, _within_limits(multiples_of(presented, kept, job, budget)))


def _rank_losses(
    matrices: Sequence[tuple[SparseMatrix, int]], job: Job, budget: Budget
) -> set[int]:
    """Integers outside whose primes the matrices keep the ranks that stand beside them."""
    maps = [Graded(A, np.zeros(A.shape[1], dtype=int)) for A, _ in matrices]
    numbers, ranks = _within_limits(losses(maps, 1, job, budget))
    if any(ranks[k, 0] != rank for k, (_, rank) in enumerate(matrices)):
        raise UndecidedRankError(UNLUCKY)
    return numbers


def _candidates(
    conditions: Sequence[_Condition], numbers: set[int], job: Job, effort: float
) -> tuple[Factors, int]:
    """The primes of the numbers and of the conditions, and how many other coordinates were used."""
    candidates = Factors()
    budget = Budget(_MOVING + _MOVING_SHARE * effort)
    most_moves = 0
    for condition in conditions:
        factors, moves = _narrowed(condition, job, budget)
        candidates.include(factors)
        most_moves = max(most_moves, moves)
    for number in numbers:
        candidates.add(number)
    job.progress.stage("factoring")
    candidates.split(Budget(_FACTORING + effort))
    return candidates, most_moves


def _narrowed(condition: _Condition, job: Job, budget: Budget) -> tuple[Factors, int]:
    """The primes at which a condition may fail, and how many other coordinates were used.

    A common divisor costs less than factoring, unless the factors are easy.
    """
    presented, kept, first = condition
    candidates = Factors.of(first.numbers)
    moves = 0
    for seed in range(_MOVES):
        job.progress.stage("factoring")
        candidates.split(Budget(_QUICK_FACTORING))
        if not (hard := set(candidates.unfactored)):
            break
        moved = presented.moved(seed)
        other = moved if isinstance(moved, Unable) else multiples_of(moved, kept, job, budget)
        if isinstance(other, Unable):
            break
        # With a rank that is too low, the numbers would prove nothing.
        if other.entries == first.entries:
            candidates = candidates.shared_with(other.numbers)
            moves += 1
        if seed and set(candidates.unfactored) == hard:
            break
    return candidates, moves


def _not_examined(candidates: Factors, source: Source) -> dict[int, str]:
    """The numbers that were not factored, and the primes at which a family is not defined."""
    left = dict.fromkeys(candidates.unfactored, _TOO_HARD)
    if undefined := undefined_at(source):
        number, reason = undefined
        factors = Factors.of([number])
        left |= dict.fromkeys([*sorted(factors.primes), *factors.unfactored], reason)
    return left


def _table_of(reduced: Source, job: Job, session: Session | None) -> BettiTable | Unable:
    """The table of the input modulo a prime, in whatever grading it has there."""
    backend = Macaulay2Backend.of(reduced, session)
    try:
        with our_errors():
            module = over_a_polynomial_ring(backend, "a table modulo a prime")
    except MemoryError as error:
        return TooLarge(str(error))
    except InputError:
        return Unable("what was given is not graded there, and so has no table")
    return unless_too_large(exact_table, module, backend, job.for_module(module))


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
