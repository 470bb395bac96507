"""From a module to its exceptional primes: a few *candidates*, and then the table at each.

``multiples`` proves that no other prime is exceptional. The table at a candidate is computed afresh
from the presentation modulo it, so whatever cut or symmetry that takes is verified in that field.
"""

from __future__ import annotations

import math
import os
from concurrent.futures import Executor
from typing import Any

from m2bridge.module import GradedModule, require_polynomial_ring
from m2bridge.session import Session

from ..runtime.effort import Budget, Unable
from ..runtime.errors import InputError, TooLargeError, UndecidedRankError
from ..syzygies.betti import backend_for, job_of, running
from ..syzygies.evidence import Evidence, Fact
from ..syzygies.exact import exact_table
from ..syzygies.job import Job
from ..syzygies.module import Module, module_of
from ..syzygies.routes.given import FreeComplex
from ..syzygies.routes.inexact.data import Data
from ..syzygies.table import BettiTable
from .factors import Factors
from .integral import Presented
from .multiples import UNLUCKY, Multiples, multiples_of
from .result import SCALED, ExceptionalPrimes, shown

EFFORT_LIMIT = 3600
"""A module is refused if its basis and minors over QQ, or its resolution, would take more."""

_QUICK_FACTORING, _FACTORING = 0.1, 10
"""The effort for factoring before each change of coordinates, and after the last."""
_MOVES, _MOVING, _MOVING_SHARE = 4, 30, 4
"""So many changes of coordinates may take this effort, and this multiple of the first effort."""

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

    What is reduced modulo a prime is the presentation as it was written, with each relation scaled
    to coprime integers. The list is complete if ``unsettled`` is 1; otherwise its prime factors
    were not examined. The options are those of ``betti_table``. For a part of the table, the primes
    are those that change that part. In Sage::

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
        module = _over_qq(M, degrees, session)
        job, presented = job.for_module(module), Presented.of(module, session)

        budget = Budget(EFFORT_LIMIT)
        first = multiples_of(presented, job, budget)
        if isinstance(first, Unable):
            raise TooLargeError(
                f"cannot list the primes of this module: {first.reason}; ask for a part of the "
                "table, or for betti_table in one characteristic"
            )
        generic = exact_table(presented.module, presented.backend, job)
        if generic.entries != first.entries:
            raise UndecidedRankError(UNLUCKY)
        candidates, moves = _narrowed(first, presented, job, EFFORT_LIMIT - budget.left)

        tables, left = _tables(candidates, presented, job)
    facts = [*_scaling(module), *_facts(generic, tables, moves, left)]
    changed = {p: table for p, table in tables.items() if table != generic}
    return ExceptionalPrimes(generic, changed, math.prod(left), Evidence.of(_ROUTE, facts))


def _over_qq(M: Any, degrees: Any, session: Session | None) -> Module:
    if isinstance(M, FreeComplex):
        raise InputError("expected a module and not its resolution; give the first map as a matrix")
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
        require_polynomial_ring(backend, "a list of exceptional primes", "QQ or ZZ")
    return module


def _narrowed(
    first: Multiples, presented: Presented, job: Job, effort: float
) -> tuple[Factors, int]:
    """The candidates among the first primes, and how many other coordinates were used.

    A common divisor costs less than factoring, unless the factors are easy.
    """
    candidates, moves = Factors.of(first.numbers), 0
    budget = Budget(_MOVING + _MOVING_SHARE * effort)
    for seed in range(_MOVES):
        job.progress.stage("factoring")
        candidates.split(Budget(_QUICK_FACTORING))
        if not (hard := set(candidates.unfactored)):
            break
        moved = presented.moved(seed)
        other = moved if isinstance(moved, Unable) else multiples_of(moved, job, budget)
        if isinstance(other, Unable):
            break
        # With a rank that is too low, the numbers would prove nothing.
        if other.entries == first.entries:
            candidates, moves = candidates.shared_with(other.numbers), moves + 1
        if seed and set(candidates.unfactored) == hard:
            break
    job.progress.stage("factoring")
    candidates.split(Budget(_FACTORING + effort))
    return candidates, moves


def _tables(
    candidates: Factors, presented: Presented, job: Job
) -> tuple[dict[int, BettiTable], dict[int, str]]:
    """The table at each prime candidate; and the numbers that are left, each with the reason."""
    tables = {}
    left = dict.fromkeys(candidates.unfactored, "factoring it takes more effort than was allowed")
    for p in sorted(candidates.primes):
        reduced = presented.modulo(p)
        try:
            tables[p] = exact_table(reduced.module, reduced.backend, job)
        except TooLargeError as error:
            left[p] = str(error)
    return tables, left


def _scaling(module: Module) -> list[Fact]:
    """A factor of a whole relation hides its primes, which whoever wrote it may not expect."""
    contents = {
        math.gcd(*(c.numerator for _, _, c in column))
        for column in module.presentation.to_columns()
    }
    listed = ", ".join(map(shown, sorted(contents - {1})))
    return [Fact(True, f"{SCALED} {listed}.")] if listed else []


def _facts(
    generic: BettiTable,
    tables: dict[int, BettiTable],
    moves: int,
    left: dict[int, str],
) -> list[Fact]:
    listed = ", ".join(map(shown, [*tables, *left]))
    outside = f"every prime that divides none of {listed}" if listed else "every prime"
    systems = f" That takes {moves + 1} systems of coordinates over ZZ together." * bool(moves)
    facts = [
        Fact(
            True,
            f"At {outside}, the Hilbert function is that over QQ and the constant strands keep "
            f"their ranks, as far as this table depends on them.{systems}",
        )
    ]
    for name, table in {
        "over QQ": generic,
        **{f"modulo {p}": t for p, t in tables.items()},
    }.items():
        facts += [Fact(False, f"The table {name}: {doubt}") for doubt in table.evidence.unproved]
    if all(fact.is_proved for fact in facts):
        others = f", and modulo {', '.join(map(str, tables))}" if tables else ""
        facts.append(Fact(True, f"The table is proved over QQ{others}."))
    facts += [Fact(False, f"Not examined: {shown(n)}, since {why}.") for n, why in left.items()]
    return facts
