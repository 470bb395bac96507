"""The exceptional values of a family: ``search`` over the ring k[c]."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from m2bridge.graded import GradedModule
from m2bridge.parameters import FamilyHandle
from m2bridge.session import Session
from m2bridge.sources import Source, graded_by, program

from .. import kernels
from ..arithmetic.primes import fresh_primes
from ..betti.job import Job
from ..betti.table import BettiTable
from ..entry.recording import question_of_module
from ..entry.tables import job_of, running
from ..macaulay2.modules import Macaulay2Backend, module_in_macaulay2
from ..runtime import interrupts
from ..runtime.effort import Budget, Unable, required, unless_too_large
from ..runtime.errors import InputError, TooLargeError
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind
from .family import Family, family_of
from .integral import GradedMatrix
from .interpolation import CONFIDENCE_BITS
from .multiples import Kept, Multiples
from .polynomials import PRIME_BITS, polynomials_of
from .result import ExceptionalValues
from .search import Found, search, table_of_reduced
from .univariate import Coefficients, Irreducibles, irreducibles, linear_factor, product_of, text_of

K = TypeVar("K")

_ROUTE = (
    "a Groebner basis and the constant strands of its Schreyer resolution are interpolated in the "
    "parameter; its denominators and their minors give the candidates, and the table at each is "
    "computed afresh."
)


def exceptional_values(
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
) -> ExceptionalValues:
    """The values of a parameter c at which the Betti table of a family changes.

    >>> V = exceptional_values("QQ[c][x,y]; ideal(x^2 + c*y^2, x*y + y^2)")
    >>> V.generic.totals, {f: table.entries for f, table in V.tables.items()}, V.unsettled
    ([1, 2, 1], {(1, 1): {(0, 0): 1, (1, 2): 2, (2, 3): 1}}, (1,))

    The coefficients of ``M`` lie in k[c] or in k(c), where k is QQ or a prime field. Over k[c] the
    generators and relations are taken as written. Over k(c) each is first scaled to coprime
    polynomials. Values are given by their irreducible polynomials, constant first: (1, 1) is c + 1.
    The list is complete if ``unsettled`` is ``(1,)``. The options are those of ``betti_table``. For
    a part of the table, the values are those that change that part. In Sage::

        sage: from sage_svdcomplex import exceptional_values
        sage: R.<c> = QQ[]
        sage: S.<x, y> = R[]
        sage: [R(f) for f in exceptional_values(S.ideal(x + c*y, c*x + 2*y)).tables]
        [c^2 - 2]
    """
    window = length_limit, degree_limit, row, entry
    job = job_of(window, "auto", progress, executor, checkpoint, memory_limit)
    return values_of(M, job, degrees, session)


def values_of(
    M: Any,
    job: Job,
    degrees: Any = None,
    session: Session | None = None,
    names: Sequence[str] = (),
) -> ExceptionalValues:
    """What ``exceptional_values`` does with a ``Job``. The ``names`` are the user's parameters."""
    if isinstance(M, GradedModule):
        session = session or M.session
        M = M.source
    if not isinstance(M, (Source, str, os.PathLike)):
        raise InputError(
            "expected a family with one parameter: Macaulay2 code or its path, or a Sage ideal or "
            f"graded matrix; not {type(M).__name__}"
        )
    with running(job):
        job.progress.stage("reading the module")
        source = graded_by(M if isinstance(M, Source) else program(M), degrees)
        handle = FamilyHandle(source, session)
        name = handle.parameter(names)
        backend = Macaulay2Backend(handle)
        module = module_in_macaulay2(backend)
        assert module is not None
        p = module.characteristic
        if p >= kernels.PRIME_LIMIT:
            raise TooLargeError(f"exceptional values need a characteristic below 2^31, not {p}")
        job = job.for_module(module)
        question = question_of_module(module, backend)
        family = family_of(handle)
        found = search(_OverPolynomials(family, job, backend, session), job)

    k = str(module.field)
    changed = {
        f: table._answering(replace(question, field=f"{k}[{name}]/({text_of(f, name)})"))
        for f, table in sorted(found.changed().items(), key=lambda pair: (len(pair[0]), pair[0]))
    }
    evidence = Evidence.of(_ROUTE, _facts(family, found, name))
    # The generic table was found at one value, and so rests on the list of candidates.
    doubts = [*found.generic.evidence.doubts, *_doubts_about_candidates(p)]
    generic = found.generic._with_evidence(Evidence.of(found.generic.evidence.route, doubts))
    generic = generic._answering(replace(question, field=f"{k}({name})"))
    return ExceptionalValues(generic, changed, product_of(found.left, p), evidence, name)


@dataclass(frozen=True)
class _OverPolynomials:
    """The methods of ``search.OverRing`` for a family over k[c]."""

    family: Family
    job: Job
    backend: Macaulay2Backend
    session: Session | None

    def conditions(self) -> list[tuple[GradedMatrix, Kept]]:
        return self.family.conditions()

    def multiples(
        self, presented: GradedMatrix, kept: Kept, budget: Budget
    ) -> Multiples[Coefficients] | Unable:
        p = self.family.characteristic
        return unless_too_large(polynomials_of, presented, p, kept, self.job, self.backend, budget)

    def further_multiples(self, budget: Budget) -> set[Coefficients]:
        return set()

    def moved(self, presented: GradedMatrix, seed: int) -> GradedMatrix | Unable:
        return presented.moved(seed)

    def factors(self, numbers: set[Coefficients]) -> Irreducibles:
        return Irreducibles.of(numbers, self.family.characteristic)

    def undefined(self) -> dict[Coefficients, str]:
        return {}

    def generic_table(self, candidates: set[Coefficients]) -> BettiTable:
        others = (f for f in irreducibles(self.family.characteristic) if f not in candidates)
        return required(self.table_at(next(others)))

    def table_at(self, prime: Coefficients) -> BettiTable | Unable:
        p = self.family.characteristic
        if p or len(prime) == 2:
            return unless_too_large(self._table_of_fibre, prime, p, self.job)
        return unless_too_large(self._over_a_number_field, prime)

    def _table_of_fibre(self, f: Coefficients, p: int, job: Job) -> BettiTable | Unable:
        table = table_of_reduced(Macaulay2Backend.of(self.family.fibre(f, p), self.session), job)
        return table if isinstance(table, Unable) else _divided(table, len(f) - 1)

    def _over_a_number_field(self, f: Coefficients) -> BettiTable | Unable:
        """The first table that two random primes give, each at one of the roots of f there."""
        job = replace(self.job, checkpoint=None)
        seen = []
        for p in fresh_primes(1 << PRIME_BITS - 1, 1 << PRIME_BITS):
            interrupts.check()
            if not f[-1] % p or (linear := linear_factor(f, p)) is None:
                continue
            table = self._table_of_fibre(linear, p, job)
            if isinstance(table, Unable):
                return table
            if table.multigraded in seen:
                doubts = [*table.evidence.doubts, Fact(Kind.TWO_PRIMES_AGREE)]
                return table._with_evidence(Evidence.of(table.evidence.route, doubts))
            seen.append(table.multigraded)
        return Unable("no two primes agree on its table")


def _divided(table: BettiTable, degree: int) -> BettiTable:
    """The table over a field of this degree, from that of the same module over its prime field."""

    def shares(counts: Mapping[K, int]) -> dict[K, int]:
        return {place: count // degree for place, count in counts.items()}

    refinement = table._refinement
    return replace(
        table,
        entries=shares(table.entries),
        nonminimal=None,
        _refinement=refinement and replace(refinement, entries=shares(refinement.entries)),
    )


def _doubts_about_candidates(p: int) -> list[Fact]:
    interpolated = Fact(Kind.INTERPOLATED, bits=CONFIDENCE_BITS)
    return [interpolated] if p else [interpolated, Fact(Kind.CANDIDATES_LIFTED, bits=PRIME_BITS)]


def _facts(family: Family, found: Found[Coefficients], name: str) -> list[Fact]:
    """The facts of a list: its candidates, how sure they and the tables are, and what was left."""

    def texts(polynomials: Sequence[Coefficients]) -> tuple[str, ...]:
        return tuple(text_of(f, name) for f in polynomials)

    facts = []
    if family.contents:
        facts.append(Fact(Kind.POLYNOMIAL_TAKEN_OUT, polynomials=texts(sorted(family.contents))))
    # A spurious candidate can fill pages, so only the degrees are kept.
    candidates = sorted(len(f) - 1 for f in [*found.tables, *found.left])
    facts.append(Fact(Kind.CANDIDATE_VALUES, count=len(candidates), degree=sum(candidates)))
    facts += _doubts_about_candidates(family.characteristic)
    facts += [
        Fact(Kind.TABLE_AT_VALUE_IN_DOUBT, place="a general value", doubt=doubt)
        for doubt in found.generic.evidence.doubts
    ]
    changed = found.changed()
    for f, table in found.tables.items():
        place = text_of(f, name) if f in changed else "a candidate that changes nothing"
        facts += [
            Fact(Kind.TABLE_AT_VALUE_IN_DOUBT, place=place, doubt=doubt)
            for doubt in table.evidence.doubts
        ]
    for f, reason in found.left.items():
        facts.append(Fact(Kind.NOT_EXAMINED, numbers=texts([f]), reason=reason))
    return [fact for k, fact in enumerate(facts) if fact not in facts[:k]]
