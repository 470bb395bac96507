"""The Betti table of a subquotient, whose presentation over QQ may be too long to write down.

A subquotient M = (A + B)/B lies in an exact sequence 0 -> M -> N -> Q -> 0, with N = coker B and
Q = coker (A | B). The relations among the columns of A can have coefficients of thousands of
digits, while N and Q have only the user's own. So M is presented modulo a prime, and all proofs are
about N and Q.

*Flatness.* Let N and Q be the cokernels over ZZ localised at p, and M the kernel between them. If p
keeps the Hilbert functions of N and Q, they have no torsion. Then the sequence stays exact modulo
p, so M reduces to the subquotient of the reduced columns; and M, which lies in N, has no torsion
either. So the minimal resolution modulo p lifts, and the table over QQ comes from that modulo p by
cancelling neighbours of one multidegree.

*Ranks.* In the long exact sequence of Tor over QQ, the map from Tor_i(N) to Tor_i(Q) has at most
the rank of the smaller. With x+ for max(x, 0), in each multidegree

    b_i(M) >= (b_i(N) - b_i(Q))+ + (b_(i+1)(Q) - b_(i+1)(N))+.

An entry modulo p that meets this bound cannot cancel against either of its neighbours.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..algebra.backend import Backend
from ..algebra.bases import Bases
from ..algebra.chosen_primes import Primes, draws
from ..algebra.kernel_algebra import serves
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..algebra.spans import BasisOf
from ..algebra.subquotient import Subquotient, reduced
from ..algebra.unused import narrowed
from ..algebra.window import MultiCell, Window
from ..arithmetic.modular import centred
from ..runtime.effort import CERTIFY, PROOF_EFFORT, Allowance, Unable, Unlucky, first_lucky
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind, Supposition
from .exact import exact_table, table_at
from .job import Job
from .proofs.flatness import prove_flatness
from .table import BettiTable

_SHORT_NUMERATOR = 256
_SHORT_DENOMINATOR = 16
"""A presentation modulo a prime in which all residues are such fractions is short over QQ too."""

_ALLOWANCE = Allowance(PROOF_EFFORT)

_PRESENTING_EFFORT = 0.15 * PROOF_EFFORT
"""A presentation over QQ that takes more has numbers too long for a proof of open ranks."""

_COKERNELS = "the relations", "the generators and relations"


class _Task(NamedTuple):
    """A subquotient with its job. ``basis_of`` and the ``backend`` serve for any module."""

    module: Subquotient
    basis_of: BasisOf
    backend: Backend
    job: Job

    def table_of(self, module: Module, window: Window) -> BettiTable:
        return exact_table(module, self.backend.holding(module), replace(self.job, window=window))

    def quick_table_of(self, module: Module, window: Window, primes: Primes) -> BettiTable | Unable:
        """A table that only serves a proof. It can be far larger than the one that is wanted."""
        job = replace(self.job, window=window, method="auto")
        backend = self.backend.holding(module)
        return _ALLOWANCE.attempt(table_at, module, backend, job, primes, _ALLOWANCE.effort)


def takes_subquotients(job: Job) -> bool:
    """Whether a job can do without a presentation. A checkpoint, for one, knows a table by it."""
    has_plain_window = job.window.row is None and job.window.cells is None
    has_plain_way = job.ranks != "svd" and job.engine == "auto" and job.method != "monomial"
    return has_plain_window and has_plain_way and job.checkpoint is None


def subquotient_table(M: Subquotient, basis_of: BasisOf, backend: Backend, job: Job) -> BettiTable:
    """The table of a subquotient, for a job that ``takes_subquotients``."""
    if narrow := narrowed(M.quotient):
        M = replace(M, quotient=narrow.module)
    task = _Task(M, basis_of, backend, job.for_module(M.quotient))
    if M.is_in_free_module:
        return _from_the_quotient(task)
    if not M.quotient.characteristic and serves(M.quotient):
        table = first_lucky(lambda primes: _from_a_prime(task, primes), draws(M.quotient))
        if isinstance(table, BettiTable):
            return table
    job.progress.stage("the relations among the generators")
    return task.table_of(M.presented(basis_of), job.window)


def _from_the_quotient(task: _Task) -> BettiTable:
    """The table of a submodule of a free module F: that of the quotient, one column to the left.

    Each generator of F that is not needed for the quotient is one more generator of the submodule.
    """
    quotient = task.module.quotient
    table = task.table_of(quotient, _widened(task.job.window, columns=1, rows=0))
    counts: Counter[MultiCell] = Counter((0, tuple(d)) for d in quotient.grading.generators)
    for (i, d), count in table.multigraded.items():
        counts[max(i - 1, 0), d] += count if i else -count
    sizes = table.nonminimal and {(i - 1, d): n for (i, d), n in table.nonminimal.items() if i}
    route = f"{table.evidence.route} That was for the quotient by the submodule."
    return task.job.table(counts, str(table.method), replace(table.evidence, route=route), sizes)


def _from_a_prime(task: _Task, primes: Primes) -> BettiTable | None:
    """The table from the presentation modulo the first prime; None if that over QQ must serve."""
    job = task.job
    p = primes[0]
    there = _presented_modulo(task, p)
    if _looks_short(there.presentation, p):
        return None
    table = task.table_of(there, _widened(job.window, columns=1, rows=1))
    facts = _proof(task, table, primes)
    if facts is None:
        if job.ranks == "exact" or not primes.can_confirm:
            return None
        over_qq = _ALLOWANCE.attempt(task.module.presented_within, _PRESENTING_EFFORT)
        if isinstance(over_qq, Module):
            return task.table_of(over_qq, job.window)
        second = task.table_of(_presented_modulo(task, primes[1]), table.window)
        if second.multigraded != table.multigraded:
            raise Unlucky("two primes give different tables")
        facts = [Fact(Kind.TWO_PRIMES_AGREE)]
    evidence = Evidence.of(
        f"{table.evidence.route} The generators and relations were reduced modulo {p}.",
        [*table.evidence.facts, *facts],
        suppositions=[Supposition.GENERAL_SPECIALISATION],
    )
    sizes = table.nonminimal and table.nonminimal.entries
    return job.table(table.multigraded, str(table.method), evidence, sizes)


def _presented_modulo(task: _Task, p: int) -> Module:
    task.job.progress.stage(f"the relations among the generators modulo {p}")
    return task.module.modulo(p).presented(task.basis_of)


def _looks_short(matrix: Polynomials, p: int) -> bool:
    """Whether all the coefficients are residues of short fractions."""
    multiples = np.outer(np.unique(matrix.coefficients), np.arange(1, _SHORT_DENOMINATOR + 1))
    return bool((abs(centred(multiples % p, p)) <= _SHORT_NUMERATOR).any(axis=1).all())


def _proof(task: _Task, table: BettiTable, primes: Primes) -> list[Fact] | None:
    """The facts that make a table modulo the first prime the one over QQ; None if they are lacking.

    The tables of N and Q modulo the prime come first. They show whether the bounds can suffice,
    before anything is done over QQ.
    """
    job = task.job
    p = primes[0]
    pairs = [
        (i, d)
        for i, d in _cancellable(table)
        if any(job.cell((j, d)) in job.window for j in (i, i + 1))
    ]
    # Flatness alone needs only the degrees of the first syzygies.
    window = _widened(job.window, columns=2, rows=1) if pairs else Window(2, job.window.extent()[1])
    cokernels = task.module.ambient, task.module.quotient
    tables = []
    for module in cokernels:
        there = reduced(module, p)
        found = task.quick_table_of(there, window, Primes.for_module(there))
        if isinstance(found, Unable) or (pairs and found.status != "proved"):
            return None
        tables.append(found)

    counts = table.multigraded
    least = _lower_bounds(*(Counter(one.multigraded) for one in tables))
    if any(counts[i, d] > least[i, d] and counts[i + 1, d] > least[i + 1, d] for i, d in pairs):
        return None

    facts = []
    for name, module, own in zip(_COKERNELS, cokernels, tables, strict=True):
        shown = _facts_of_cokernel(task, module, own, primes, needs_ranks=bool(pairs))
        if shown is None:
            return None
        facts += [Fact(Kind.ABOUT_A_COKERNEL, matrix=name, fact=fact) for fact in shown]
    facts.append(Fact(Kind.SUBQUOTIENT_LIFTS, prime=p))
    if not pairs:
        return [*facts, Fact(Kind.NOTHING_CAN_CANCEL)]
    cells = {job.cell((j, d)) for i, d in pairs for j in (i, i + 1)}
    return [*facts, Fact(Kind.LONG_EXACT_SEQUENCE, cells=tuple(sorted(cells)))]


def _facts_of_cokernel(
    task: _Task, module: Module, table: BettiTable, primes: Primes, needs_ranks: bool
) -> list[Fact] | None:
    """Facts to show that a cokernel is flat at the first prime, where it has this table.

    If it ``needs_ranks``, they also show that the table holds over QQ. None says they are lacking.
    """
    window = table.window
    facts = []
    # An entry at the edge of a window could cancel against one beyond it.
    if needs_ranks and (window.is_partial or _cancellable(table)):
        over_qq = task.quick_table_of(module, window, primes)
        if isinstance(over_qq, Unable) or over_qq.status != "proved":
            return None
        if over_qq.multigraded != table.multigraded:
            raise Unlucky("the prime changes the table of a cokernel")
        facts = list(over_qq.evidence.facts)
        if not window.is_partial:  # equal tables have equal Hilbert series
            return facts
    elif needs_ranks:
        facts = [Fact(Kind.NOTHING_CAN_CANCEL)]
    bases = Bases(module, task.backend.holding(module), window.degree_limit, primes=primes)
    allowance = CERTIFY if task.job.ranks == "exact" else _ALLOWANCE
    flatness = prove_flatness(
        bases, table.entries, window, allowance, needs_basis=False, multigraded=table.multigraded
    )
    return [flatness, *facts] if flatness.is_proved else None


def _cancellable(table: BettiTable) -> list[MultiCell]:
    """The nonzero places (i, multidegree) whose neighbour in column i + 1 is nonzero too."""
    counts = table.multigraded
    return [(i, d) for i, d in counts if (i + 1, d) in counts]


def _lower_bounds(ambient: Counter[MultiCell], quotient: Counter[MultiCell]) -> Counter[MultiCell]:
    """The least Betti numbers that the kernel of a surjection can have, from those of its ends."""
    shifted = Counter({(i - 1, d): count for (i, d), count in (quotient - ambient).items()})
    return (ambient - quotient) + shifted


def _widened(window: Window, columns: int, rows: int) -> Window:
    length, degree, row = window.extent()
    return Window(
        None if length is None else length + columns,
        degree,
        row_limit=None if row is None else row + rows,
    )
