"""Betti numbers as the homology of the constant strands of a nonminimal resolution."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable

import numpy as np

from ... import kernels
from ...algebra.bases import DENSE_TAIL, Bases, remembered
from ...algebra.grading import own_part
from ...algebra.symmetry import moves_of_multidegrees
from ...algebra.window import Window
from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import Field
from ...arithmetic.sparse import SparseMatrix
from ...ranks.ledger import Traits
from ...ranks.methods.costs import block_effort
from ...ranks.tasks import StoredBlocks
from ...runtime import estimates, interrupts
from ...runtime.effort import (
    LONGEST_DETOUR,
    Allowance,
    Budget,
    OverBudget,
    Unable,
    Unlucky,
    required,
)
from ...runtime.progress import Progress
from ...strands.assembly import Origin, Part, Strands, Term, maps_by_part, split
from ...strands.facts import Supposition
from ...strands.orbits import one_of_each_orbit
from ..job import Job
from ..plan import Plan
from ..protocol import Estimate
from .by_kernel import KernelResolution, kernel_takes
from .resolution import Constants, Resolution, determining, resolution_by_backend, unlimited

_MANY_DEGREES = 40
"""With more degrees than this, a search for zeros costs more than it saves."""

_LARGE_FRAME = 5e6
_LARGE_FRAME_GAIN = 20
"""A resolution is held whole, where Koszul blocks are built one at a time. So one with more
elements, which takes gigabytes, is considered only if it could be so many times quicker."""

_LIFTING_PRIMES = 5
"""A lift to QQ takes about so many resolutions, unless machine integers suffice."""

_SHARED_ENTRIES = 500_000
"""So many constants are worth storing on all cores."""

Stored = dict[int, StoredBlocks]


def quickest_resolution(bases: Bases, window: Window, job: Job) -> Resolution:
    """The quickest resolution that the job's ``engine`` allows."""
    if job.engine == "auto" and kernel_takes(bases.module):
        return KernelResolution(bases, window, job.progress)
    return _in_macaulay2(bases, window, job.progress, for_ranks=False)


def _in_macaulay2(bases: Bases, window: Window, progress: Progress, for_ranks: bool) -> Resolution:
    """An engine that takes only small primes may have too few, or none that can be trusted."""
    found = resolution_by_backend(bases, window, True, progress)
    if found.has_small_primes and not (
        next(found.lifting_primes(), 0) and (found.is_fit_for_ranks or not for_ranks)
    ):
        return resolution_by_backend(bases, window, False, progress)
    return found


def counting_primes(progress: Progress, what: str = "resolving") -> Callable[[int], None]:
    progress.stage(what)
    return lambda count: progress.stage(f"{what} modulo prime {count + 1}")


class SchreyerRoute:
    """The route by the quickest resolution that the job allows, or by that of a given ``engine``.

    Strands ``for_proof``, within that allowance, come from one that can give them over QQ.
    """

    many_degrees: float = _MANY_DEGREES

    def __init__(
        self, bases: Bases, job: Job, engine: str | None = None, for_proof: Allowance | None = None
    ) -> None:
        self.bases = bases
        self.job = job
        self.spent = 0.0
        self._engine = engine
        self._for_proof = for_proof
        self.window = determining(job.window)
        self._is_lifted = job.ranks == "svd"
        self._first: Stored | None = None

    @remembered
    def resolution(self) -> Resolution:
        bases = self.bases
        window = self.window
        progress = self.job.progress
        is_free = self._engine in (None, "kernel") and self.job.engine == "auto"
        if is_free and kernel_takes(bases.module) and (bases.is_modular or self._is_lifted):
            return self._own()
        if self._engine == "interpreter" or self._for_proof:
            return resolution_by_backend(bases, window, False, progress)
        return _in_macaulay2(bases, window, progress, for_ranks=not self._is_lifted)

    def plan(self) -> Plan:
        resolution = self.resolution()
        has_primes = self.bases.is_over_qq and not self._is_lifted
        primes = (resolution.prime(0), resolution.prime(1)) if has_primes else ()
        return Plan("schreyer", self.job.window, primes, engine=resolution.engine)

    def estimate(self, rival: float) -> Estimate | Unable:
        """The frame is built only as far as this route could still beat the rival."""
        self.job.progress.stage("Groebner basis")
        if self._engine == "kernel" and not kernels.available():
            return Unable("it needs the compiled kernels, which are missing here")
        if rival == math.inf:
            return Estimate(0)
        beyond = Estimate(1.5 * rival + estimates.SYZYGY_ELEMENT, is_final=False)
        # Macaulay2 resolves from the whole basis over the module's own field.
        if not kernel_takes(self.bases.module):
            is_last_resort = rival >= LONGEST_DETOUR
            allowance = self._for_proof or Allowance.after(rival if is_last_resort else 0)
            if isinstance(self.bases.exact(None, allowance.for_a_basis), Unable):
                return beyond
        engine = self.resolution().engine
        most = {
            "kernel": beyond.effort / estimates.SYZYGY_ELEMENT,
            "macaulay2": beyond.effort / estimates.ENGINE_ELEMENT,
            "interpreter": math.sqrt(beyond.effort / estimates.INTERPRETED_PAIR),
        }[engine]
        frame = self._own().frame_within(min(most, max(_LARGE_FRAME, most / _LARGE_FRAME_GAIN)))
        if isinstance(frame, Unable):
            return beyond if isinstance(frame, OverBudget) else frame
        is_lifted = engine != "interpreter" and (self._is_lifted or bool(self._for_proof))
        return Estimate(self._effort(engine) * (_LIFTING_PRIMES if is_lifted else 1))

    def strands(self, budget: Budget) -> Strands | Unable:
        """The strands. With no limit on the budget, nothing is resolved until a block is needed."""
        bases = self.bases
        module = bases.module
        resolution = self.resolution()
        if self.plan().primes and not bases.is_good(resolution.basis(), resolution.prime(0)):
            raise Unlucky("the prime divides a lead coefficient of the Groebner basis")
        length, _, row = self.job.window.extent()
        sizes = resolution.sizes()
        own_degrees = functools.partial(own_part, module=module) if module.multigrading else None
        self._strands = Strands(
            supposes=frozenset([Supposition.FLAT_PRIME] if bases.rests_on_a_prime else []),
            parts=self._parts_up_to_symmetry(),
            source=self._source,
            source_over_qq=self._source_over_qq,
            origin_over_qq=Origin.RESOLUTION if resolution.resolves_over_qq else None,
            field=module.field,
            traits=Traits(votes=resolution.votes),
            sizes=sizes,
            valid={cell for cell in sizes if cell in Window(length, row_limit=row)},
            support={(i, d) for i, d in sizes if i <= len(module.weights)},
            step=min(module.weights),
            fingerprint=self.fingerprint,
            multidegrees=own_degrees,
        )
        if budget.left < math.inf and not self._is_lifted:
            first = self._first_constants(budget)
            if isinstance(first, Unable):
                return first
        if resolution.engine == "kernel":
            self.spent = self._effort("kernel")
        return self._strands

    def terms(self) -> list[Term]:
        return self.resolution().terms()

    @remembered
    def parts(self) -> dict[int, Part]:
        return split(self.terms(), self.resolution().top, self.many_degrees)

    @remembered
    def _parts_up_to_symmetry(self) -> dict[int, Part]:
        """A symmetry of the module need not keep its resolution, but it keeps the Betti numbers."""
        parts = self.parts()
        resolution = self.resolution()
        if not isinstance(resolution, KernelResolution) or self._for_proof:
            return parts
        saving = self._effort_of_ranks() - estimates.ORBIT_ELEMENT * len(resolution.frame())
        grading, moves = moves_of_multidegrees(self.bases.uncut or self.bases, saving)
        if not moves:
            return parts
        multidegrees = resolution.frame().multidegrees(grading)
        return {d: one_of_each_orbit(part, multidegrees, moves) for d, part in parts.items()}

    def fingerprint(self) -> str:
        resolution = self.resolution()
        facts = "schreyer", str(self.job.window)
        if isinstance(resolution, KernelResolution) and not self._is_lifted:
            keys = [level.keys.tolist() for level in resolution.frame().levels[:2]]
            leads = self.bases.first_basis().leads.exponents.tolist()
            return self.bases.module.fingerprint(*facts, leads, keys)
        keys = [term.keys.tolist() for term in self.terms()[:2]]
        return self.bases.module.fingerprint(*facts, resolution.engine, keys)

    @remembered
    def _own(self) -> KernelResolution:
        """Our own resolution. Its frame needs no compiled kernel, and every other has its shape."""
        return KernelResolution(self.bases, self.window, self.job.progress)

    @remembered
    def _effort(self, engine: str) -> float:
        """The effort of one resolution and its ranks."""
        size = len(self._own().frame())
        if engine == "interpreter":
            return estimates.INTERPRETED_PAIR * size**2
        if engine == "macaulay2":
            pairs = sum(n**2 for n in self._own().sizes().values()) * min(
                self.bases.mean_tail() / 3, 1
            )
            return estimates.ENGINE_ELEMENT * size + estimates.ENGINE_PAIR * pairs
        pairs = sum(t @ t for part in self.parts().values() for t in part.dimensions.values())
        resolving = (
            estimates.SYZYGY_ELEMENT * size + estimates.SYZYGY_PAIR * self._density() * pairs
        )
        return float(resolving + self._effort_of_ranks())

    @remembered
    def _effort_of_ranks(self) -> float:
        total = 0.0
        for part in self.parts().values():
            for rows, columns in itertools.pairwise(part.dimensions.values()):
                per_row = np.minimum(5 + self._density() ** 2 * rows / 2, rows)
                total += block_effort(1.0 * rows, 1.0 * columns, per_row).sum()
        return total

    def _density(self) -> float:
        return min(self.bases.mean_tail() / DENSE_TAIL, 1)

    def _source(self, name: int, prime_number: int | None) -> StoredBlocks | Unable:
        """The matrices of a ledger: modulo one of the primes, or else over the module's field."""
        if self._is_lifted:
            return self._lifted_constants()[name]
        if prime_number == 0 or not self.bases.is_over_qq:
            found = self._first_constants(unlimited())
        elif prime_number is None:
            found = Unable("the resolution over QQ is made only for a proof")
        else:
            found = self._confirming_constants(prime_number)
        return found if isinstance(found, Unable) else found[name]

    def _source_over_qq(self, name: int, allowance: Allowance) -> StoredBlocks | Unable:
        found = self._proved_constants(allowance)
        return found if isinstance(found, Unable) else found[name]

    def _first_constants(self, budget: Budget) -> Stored | Unable:
        """The constants of every map: modulo the first prime, or over a finite field itself."""
        if self._first is None:
            found = self._modulo(0, self._tops(only_open=False), budget)
            if isinstance(found, Unable):
                return found
            self._first = found
        return self._first

    @remembered
    def _confirming_constants(self, prime_number: int) -> Stored | Unable:
        """The constants of the maps that are still open, modulo a later prime."""
        return self._modulo(prime_number, self._tops(only_open=True), unlimited())

    @remembered
    def _proved_constants(self, allowance: Allowance) -> Stored | Unable:
        """The constants over QQ of the maps that are still open, and of their neighbours.

        The rank engine may take up a neighbour too, and would trust a matrix that was left zero.
        """
        tops = self._tops(only_open=True, with_neighbours=True)
        found = self.resolution().proved(tops, allowance.effort)
        return found if isinstance(found, Unable) else self._stored(found, self.bases.module.field)

    @remembered
    def _lifted_constants(self) -> Stored:
        """The constants of every map over QQ, for floating point. The lift is only confirmed."""
        counter = counting_primes(self.job.progress)
        found = required(self.resolution().lifted_constants(counter, scaled=True))
        return self._stored(found, self.bases.module.field)

    def _modulo(self, prime_number: int, tops: dict[int, int], budget: Budget) -> Stored | Unable:
        resolution = self.resolution()
        found = resolution.modulo(prime_number, tops, budget)
        if isinstance(found, Unable):
            return found
        if self.bases.is_over_qq:
            return self._stored(found, Field(resolution.prime(prime_number)))
        return self._stored(found, self.bases.module.field)

    def _tops(self, only_open: bool, with_neighbours: bool = False) -> dict[int, int]:
        """For each map, the last degree in which it has a nonzero block that is wanted."""
        tops: dict[int, int] = {}
        for name, ledger in self._strands.ledgers.items():
            degrees = self.parts()[name].degrees
            sizes = ledger.dimensions
            is_nonzero = {i: np.minimum(sizes[i - 1], sizes[i]) > 0 for i in ledger.maps}
            for i, bounds in ledger.maps.items():
                wanted = bounds.open & bounds.tried if only_open else is_nonzero[i]
                for j in {i - 1, i, i + 1} & ledger.maps.keys() if with_neighbours else [i]:
                    if len(own := degrees[wanted & is_nonzero[j]]):
                        tops[j] = int(own.max(initial=tops.get(j, own[0])))
        return tops

    def _stored(self, constants: Constants, field: Field) -> Stored:
        parts = self.parts()

        def stored(name: int, maps: dict[int, SparseMatrix]) -> StoredBlocks:
            exact = {
                i: ExactMatrix(A.shape, A.rows, A.columns, A.values, field) for i, A in maps.items()
            }
            return StoredBlocks(exact, parts[name].blocks, len(parts[name].keys))

        works = [
            functools.partial(stored, *item)
            for item in maps_by_part(parts, self.terms(), constants).items()
        ]
        is_large = sum(len(A.values) for A in constants.values()) > _SHARED_ENTRIES
        found = interrupts.in_parallel(works) if is_large else [work() for work in works]
        return dict(zip(parts, found, strict=True))
