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
from ...runtime.effort import Budget, OverBudget, Unable, Unlucky, required
from ...runtime.progress import Progress
from ...strands.assembly import Part, Strands, Term, maps_by_part, split
from ...strands.orbits import one_of_each_orbit
from ..job import Job
from ..plan import Plan
from ..protocol import Estimate
from .by_kernel import KernelResolution, kernel_takes
from .resolution import Constants, Resolution, determining, resolution_by_backend, unlimited

_MANY_DEGREES = 40
"""With more degrees than this, a search for zeros costs more than it saves."""

_LARGE_FRAME, _LARGE_FRAME_GAIN = 5e6, 20
"""A resolution is held whole, where Koszul blocks are built one at a time. So one with more
elements, which takes gigabytes, is considered only if it could be so many times quicker."""

_LIFTING_PRIMES = 5
"""A lift to QQ takes about so many resolutions, unless machine integers suffice."""

_ORBIT_EFFORT = 3e-6
"""Ranks that take less for each element of the frame do not repay the search for orbits."""

_SHARED_ENTRIES = 500_000
"""So many constants are worth storing on all cores."""

Stored = dict[int, StoredBlocks]


def quickest_resolution(bases: Bases, window: Window, job: Job) -> Resolution:
    """The one that the job's ``engine`` allows."""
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
    """It takes the quickest resolution that the job allows, or that of the given ``engine``.

    If its strands are ``for_proof``, it takes one that can give them over QQ.
    """

    many_degrees: float = _MANY_DEGREES

    def __init__(
        self, bases: Bases, job: Job, engine: str | None = None, for_proof: bool = False
    ) -> None:
        self.bases, self.job, self._engine, self._for_proof = bases, job, engine, for_proof
        self.window = determining(job.window)
        self._is_lifted = job.ranks == "svd"
        self._resolved: dict[tuple[int | None, float], Stored | Unable] = {}

    @remembered
    def resolution(self) -> Resolution:
        bases, window, progress = self.bases, self.window, self.job.progress
        is_free = self._engine in (None, "kernel") and self.job.engine == "auto"
        if is_free and kernel_takes(bases.module) and (bases.is_modular or self._is_lifted):
            return self._own()
        if self._engine == "interpreter" or self._for_proof:
            return resolution_by_backend(bases, window, False, progress)
        return _in_macaulay2(bases, window, progress, for_ranks=not self._is_lifted)

    def plan(self) -> Plan:
        resolution, has_primes = self.resolution(), self.bases.is_over_qq and not self._is_lifted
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
        basis = None if kernel_takes(self.bases.module) else self.bases.exact(None)
        if isinstance(basis, Unable):
            return basis if isinstance(basis, Unlucky) else beyond
        engine = self.resolution().engine
        most = {
            "kernel": beyond.effort / estimates.SYZYGY_ELEMENT,
            "macaulay2": beyond.effort / estimates.ENGINE_ELEMENT,
            "interpreter": math.sqrt(beyond.effort / estimates.INTERPRETED_PAIR),
        }[engine]
        frame = self._own().frame_within(min(most, max(_LARGE_FRAME, most / _LARGE_FRAME_GAIN)))
        if isinstance(frame, Unable):
            return beyond if isinstance(frame, OverBudget) else frame
        is_lifted = engine != "interpreter" and (self._is_lifted or self._for_proof)
        return Estimate(self._effort(engine) * (_LIFTING_PRIMES if is_lifted else 1))

    def strands(self, budget: Budget) -> Strands | Unable:
        """With no limit on the budget, nothing is resolved until a block is asked for."""
        bases, resolution, module = self.bases, self.resolution(), self.bases.module
        if self.plan().primes and not bases.is_good(resolution.basis(), resolution.prime(0)):
            return Unlucky("the prime divides a lead coefficient of the Groebner basis")
        length, _, row = self.job.window.extent()
        sizes = resolution.sizes()
        self._strands = Strands(
            self._parts_up_to_symmetry(),
            self._source,
            module.field,
            Traits(votes=resolution.votes),
            sizes,
            {cell for cell in sizes if cell in Window(length, row_limit=row)},
            {(i, d) for i, d in sizes if i <= len(module.weights)},
            min(module.weights),
            self.fingerprint,
            functools.partial(own_part, module=module) if module.multigrading else None,
        )
        if budget.left < math.inf and not self._is_lifted:
            first = self._resolve(0, budget)
            if isinstance(first, Unable):
                return first
            self._resolved[0, 0] = first
        if resolution.engine == "kernel":
            bases.earn(self._effort("kernel"))
        return self._strands

    def terms(self) -> list[Term]:
        return self.resolution().terms()

    @remembered
    def parts(self) -> dict[int, Part]:
        return split(self.terms(), self.resolution().top, self.many_degrees)

    @remembered
    def _parts_up_to_symmetry(self) -> dict[int, Part]:
        """A symmetry of the module need not keep its resolution, but it keeps the Betti numbers."""
        parts, resolution, whole = self.parts(), self.resolution(), self.bases.uncut or self.bases
        if not isinstance(resolution, KernelResolution) or self._for_proof:
            return parts
        saving = self._effort_of_ranks() - _ORBIT_EFFORT * len(resolution.frame())
        grading, moves = moves_of_multidegrees(whole, saving)
        if not moves:
            return parts
        multidegrees = resolution.frame().multidegrees(grading)
        return {d: one_of_each_orbit(part, multidegrees, moves) for d, part in parts.items()}

    def fingerprint(self) -> str:
        resolution, facts = self.resolution(), ("schreyer", str(self.job.window))
        if isinstance(resolution, KernelResolution) and not self._is_lifted:
            keys = [level.keys.tolist() for level in resolution.frame().levels[:2]]
            leads = self.bases.first().leads.exponents.tolist()
            return self.bases.module.fingerprint(*facts, leads, keys)
        keys = [term.keys.tolist() for term in self.terms()[:2]]
        return self.bases.module.fingerprint(*facts, resolution.engine, keys)

    @remembered
    def _own(self) -> KernelResolution:
        """Its frame needs no compiled kernel, and has the shape of every resolution here."""
        return KernelResolution(self.bases, self.window, self.job.progress)

    @remembered
    def _effort(self, engine: str) -> float:
        """That of one resolution and its ranks."""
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

    def _source(self, name: int, number: int | None) -> StoredBlocks | Unable:
        if self._is_lifted or not self.bases.is_over_qq:
            number = 0
        key = number, self.bases.allowance if number is None else 0
        if key not in self._resolved:
            self._resolved[key] = self._resolve(number, unlimited())
        found = self._resolved[key]
        return found if isinstance(found, Unable) else found[name]

    def _resolve(self, number: int | None, budget: Budget) -> Stored | Unable:
        """The first resolution has every map. A later one has those that are still open."""
        resolution, field = self.resolution(), self.bases.module.field
        if self._is_lifted:
            counter = counting_primes(self.job.progress)
            return self._stored(required(resolution.lifted_constants(counter, scaled=True)), field)
        tops: dict[int, int] = {}
        for name, ledger in self._strands.ledgers.items():
            degrees, sizes = self.parts()[name].degrees, ledger.dimensions
            is_nonzero = {i: np.minimum(sizes[i - 1], sizes[i]) > 0 for i in ledger.maps}
            for i, bounds in ledger.maps.items():
                wanted = is_nonzero[i] if number == 0 else bounds.open & bounds.tried
                # The engine may take up the neighbours of a map too, and trusts an exact rank.
                for j in {i - 1, i, i + 1} & ledger.maps.keys() if number is None else [i]:
                    if len(own := degrees[wanted & is_nonzero[j]]):
                        tops[j] = int(own.max(initial=tops.get(j, own[0])))
        if number is None:
            constants = resolution.proved(tops, self.bases.allowance)
        else:
            constants = resolution.modulo(number, tops, budget)
            field = Field(resolution.prime(number)) if self.bases.is_over_qq else field
        return constants if isinstance(constants, Unable) else self._stored(constants, field)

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
