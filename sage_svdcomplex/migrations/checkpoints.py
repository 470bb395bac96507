"""Resuming from a checkpoint of format 1 or 2, which has records but no plan.

A record names its blocks by a fingerprint of the input and of the way that the run took. So each
way of those releases is rebuilt in turn, with no rank computed, until one has a stored fingerprint.
"""

from __future__ import annotations

import contextlib
import hashlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from m2bridge.literals import literal

from ..algebra.backend import Basis, Variant
from ..algebra.bases import Bases, remembered
from ..algebra.cuts import Cut, candidate_cuts, free_cut
from ..algebra.grading import MANY_SUMMANDS, Grading, grading_of
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..arithmetic.blocks import unique_rows
from ..betti.job import Job
from ..betti.koszul.algebra import Algebra
from ..betti.koszul.section import Section, Support, exact_tables
from ..betti.koszul.strands import Algebras, Extent
from ..betti.monomial.route import is_monomial
from ..betti.plan import Plan
from ..betti.protocol import ReadyRoute, Route
from ..betti.schreyer.by_kernel import KernelResolution, kernel_takes
from ..betti.schreyer.resolution import Resolution
from ..betti.schreyer.route import SchreyerRoute
from ..macaulay2.modules import Macaulay2Backend, module_in_macaulay2
from ..macaulay2.pipeline import deepest_cut, support_of
from ..macaulay2.schreyer import Macaulay2Resolution
from ..ranks.checkpoint import FORMAT, read_record
from ..runtime.effort import Budget, Unable
from ..runtime.errors import TooLargeError
from ..strands.assembly import Strands, Term

_BASIS_EFFORT = {1: 60, 2: 3}
"""By format, the effort allowed for a basis over QQ: the records may well be of another input."""


class _Rebuilt(NamedTuple):
    """One way of an earlier release, as far as its strands."""

    bases: Bases
    plan: Plan
    strands: Strands


def route_of_an_earlier_release(
    module: Module, backend: Macaulay2Backend, job: Job
) -> tuple[Bases, list[Route]] | None:
    """None if the checkpoint has no such records for this input. Those of the monomial route
    have today's fingerprints."""
    stored = _fingerprints(job)
    if not stored or job.method == "monomial" or job.engine != "auto":
        return None
    if 1 not in stored.values() and job.method == "auto" and is_monomial(module.presentation):
        return None
    module = module_in_macaulay2(backend) or module  # its terms are in the order that was hashed
    before = MANY_SUMMANDS.set(math.inf)  # and every summand had a coordinate of its own
    try:
        return _route_with(stored, module, backend, job)
    finally:
        MANY_SUMMANDS.reset(before)


def _route_with(
    stored: dict[str, int], module: Module, backend: Macaulay2Backend, job: Job
) -> tuple[Bases, list[Route]] | None:
    for version in sorted(set(stored.values())):
        # The blocks of format 1 need not keep the ring's own multidegrees.
        then = replace(module, multigrading=None) if version == 1 else module
        for way in _ways(then, backend, job.for_module(then), version):
            with contextlib.suppress(TooLargeError):
                for bases, plan, strands in way():
                    if strands.fingerprint() in stored:
                        return bases, [ReadyRoute(plan, strands)]
    return None


def _macaulay2(bases: Bases) -> Macaulay2Backend:
    return cast(Macaulay2Backend, bases.backend)


def _fingerprints(job: Job) -> dict[str, int]:
    """Those with records of an earlier format, and that format."""
    paths = Path(job.checkpoint).glob("*-*.json") if job.checkpoint is not None else ()
    found: dict[str, tuple[str, int]] = {}
    for path in paths:
        if path.name[:16] not in found:
            version, body = read_record(path, FORMAT)
            if version in _BASIS_EFFORT and isinstance(body, dict):
                found[path.name[:16]] = str(body.get("input")), version
    return dict(found.values())


def _ways(
    module: Module, backend: Macaulay2Backend, job: Job, version: int
) -> Iterator[Callable[[], Iterator[_Rebuilt]]]:
    koszul, schreyer = (job.method in ("auto", name) for name in ("koszul", "schreyer"))
    through = job.window.last_degree_needed
    probe = _FinelyGraded(module, backend, through, _BASIS_EFFORT[version])

    def modulo_primes(bases: Bases) -> Iterator[Callable[[], Iterator[_Rebuilt]]]:
        if version == 2 and job.ranks != "svd" and bases.is_modular:
            yield from [partial(_koszul_modulo_primes, bases, job)] * koszul
            if schreyer and kernel_takes(module):
                yield partial(_rebuilt, SchreyerRoute(bases, job))

    yield from modulo_primes(_Plain(module, backend, through, by_backend=True))
    # The grading was that of the exact basis if that had been quick, whole or in part.
    has_basis = job.ranks == "svd" or not isinstance(probe.exact(None, probe.effort / 2), Unable)
    for degree in dict.fromkeys([None] * has_basis + [through]):
        yield from modulo_primes(_FinelyGraded(module, backend, degree, 1))
    if has_basis:
        own = Bases(module, backend, None, own_field=True, by_backend=True)
        yield from [partial(_koszul_in_own_field, own, job, version)] * koszul
        yield from [partial(_rebuilt, _SchreyerInOwnField(own, job, version))] * schreyer


class _Plain(Bases):
    def is_cheap(self) -> bool:
        return False

    def _at(self, number: int, through: int | None) -> Basis:
        """Macaulay2's order of the lead terms was hashed."""
        return self.backend.groebner(self.variant(number), through)

    def relations(self) -> Polynomials:
        return self.module.presentation


class _FinelyGraded(_Plain):
    """Bases with the grading of the exact basis, if that takes no more than some ``effort``."""

    def __init__(
        self, module: Module, backend: Macaulay2Backend, through: int | None, effort: float
    ) -> None:
        super().__init__(module, backend, through, by_backend=True)
        self.effort = effort

    @remembered
    def first_basis(self) -> Basis:
        """With the lead terms in the order of the exact basis; Macaulay2 1.21 has another."""
        found = self.backend.groebner(self.variant(), self.through)
        exact = self.counted(Variant()).within(self.effort, self.through)
        if not isinstance(exact, Basis):
            return found
        own, other = (sorted(basis.leads.places[:, 1:].tolist()) for basis in (found, exact))
        return replace(found, leads=exact.leads) if own == other else found

    @remembered
    def relations(self) -> Polynomials:
        module, exact = self.module, self.exact(self.through, self.effort / 2)
        if isinstance(exact, Unable) or len(exact.leads) > 20 * module.presentation.shape[1]:
            return module.presentation
        return module.through(self.elements(exact)[0], max(module.column_degrees, default=0))


def _rebuilt(route: SchreyerRoute) -> Iterator[_Rebuilt]:
    strands = route.strands(Budget(math.inf))
    if not isinstance(strands, Unable):
        yield _Rebuilt(route.bases, route.plan(), strands)


def _koszul_modulo_primes(bases: Bases, job: Job) -> Iterator[_Rebuilt]:
    support = Support(bases, job.window)
    for cut in candidate_cuts(bases):
        section = Section(bases, cut, job.window, support)
        if algebras := section.algebras():
            plan = Plan("koszul", job.window, bases.standing_in(), cut.forms)
            yield _Rebuilt(bases, plan, section.strands(algebras, job.block_memory))
            return


def _koszul_in_own_field(bases: Bases, job: Job, version: int) -> Iterator[_Rebuilt]:
    module = bases.module
    backend = _macaulay2(bases)
    if version == 1:
        forms = tuple((j, tuple(map(tuple, terms))) for j, terms in backend.ask("cut of format 1"))
        cut = Cut(len(module.weights), forms)
    else:
        cut = deepest_cut(bases)
    weights = [module.weights[k] for k in cut.kept]
    extent = Extent(
        weights, bases.numerator(), support_of(bases, backend, cut, job.window), job.window
    )
    extent.check_length()
    grading = _grading_of_format_1(bases, cut) if version == 1 else None
    tables = exact_tables(module, backend, cut, extent.top, grading)
    if version == 1:
        algebra = Algebra.exact(tables, extent.weights, module.field)
    else:
        algebra = Algebra.of_module(module, tables, extent.weights)
    strands = extent.strands(Algebras.of(algebra), job.block_memory)
    yield _Rebuilt(bases, Plan("koszul", job.window, cut=cut.forms), strands)


class _SchreyerInOwnField(SchreyerRoute):
    """Each degree had a ledger, with its blocks numbered in the order of their multidegrees."""

    many_degrees = math.inf

    def __init__(self, bases: Bases, job: Job, version: int) -> None:
        super().__init__(bases, job)
        self._version = version

    @remembered
    def resolution(self) -> Resolution:
        if self._version == 2:
            return super().resolution()
        grading = _grading_of_format_1(self.bases, free_cut(self.bases))
        found = Macaulay2Resolution(self.bases, self.window, True, self.job.progress, grading)
        if found.is_fit_for_ranks:
            return found
        return Macaulay2Resolution(self.bases, self.window, False, self.job.progress, grading)

    @remembered
    def terms(self) -> list[Term]:
        bases, resolution = self.bases, self.resolution()
        labels = [term.labels for term in resolution.terms()]
        if isinstance(resolution, KernelResolution):
            elements = bases.elements(bases.first_basis())[0].keeping(
                bases.variables_in_lead_terms()
            )
            multidegrees = resolution.frame().multidegrees(grading_of(bases.module, elements))
            labels = [np.hstack([a[:, :1], b]) for a, b in zip(labels, multidegrees, strict=True)]
        within = [rows[:, 0] <= resolution.top(i) for i, rows in enumerate(labels)]
        listed = np.concatenate([rows[some] for rows, some in zip(labels, within, strict=True)])
        distinct, which = unique_rows(listed)
        numbers = iter(which - np.searchsorted(distinct[:, 0], listed[:, 0]))
        keys = [[next(numbers) if is_in else -1 for is_in in some] for some in within]
        return [Term(a, np.array(b, dtype=np.int64)) for a, b in zip(labels, keys, strict=True)]

    def fingerprint(self) -> str:
        module = self.bases.module
        labels = [own.tolist() for part in self.parts().values() for own in part.blocks.values()]
        ring = [str(module.field), module.field.modulus, module.weights, module.degrees]
        facts = [
            "schreyer",
            str(self.job.window),
            *ring,
            _macaulay2(self.bases).handle.columns(),
            labels,
        ]
        return hashlib.sha256(literal(facts).encode()).hexdigest()


def _grading_of_format_1(bases: Bases, cut: Cut) -> Grading:
    parts = _macaulay2(bases).ask("grading of format 1", cut.forms)
    return Grading(*(np.array(part, np.int64).reshape(-1, len(parts[0][0])) for part in parts))
