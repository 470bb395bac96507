"""The quicker of the Koszul and the Schreyer route, found at a small part of its cost.

Preparing a route is the only way to learn what it costs. So each step of preparation is taken only
if the other route could not finish in a few times that step. A Schreyer resolution is abandoned
once it has clearly overrun the time of the Koszul route.
"""

from __future__ import annotations

import contextlib
import math

import m2bridge

from ...linalg.arithmetic import kernels
from ...runtime import estimates, interrupts
from ...runtime.errors import TooLargeError
from ..fibres import Fibres, UnluckyPrimeError
from ..frames import FRAME_LIMIT
from ..job import AnyPlanner, Job
from ..koszul.modular import ModularPlan, modular_plans
from ..planner import NEEDED_SHARE, seconds_of
from ..schreyer.in_macaulay2 import resolution_for, seconds_in_macaulay2
from ..schreyer.resolve import is_integral
from ..schreyer.route import SchreyerPlan

_QUICK_SECONDS = 0.05
"""A resolution this short is not worth a look at the other route."""

_SYMMETRY_SECONDS, _SYMMETRY_SHARE = 1.0, 0.1
"""Symmetries are sought if the ranks would take longer, and for this share of that time."""

_PROOF_SECONDS = 0.15
"""The Koszul route is preferred if it takes less, where only it has exact matrices for a proof."""

_PATIENCE = 3
"""A step towards the Koszul route is not taken if a resolution costs less than so many of it."""

_LARGE_FRAME, _LARGE_FRAME_GAIN = 3e6, 20
"""A resolution is held whole, where Koszul blocks are built one at a time. So one with more
elements, which takes gigabytes, is considered only if it could be so many times quicker."""


class _Schreyer:
    """The Schreyer route as a contestant."""

    def __init__(self, fibres: Fibres, job: Job) -> None:
        self._fibres, self._job = fibres, job
        self._plan: SchreyerPlan | None = None
        self._more_than = 0.0

    def is_within(self, seconds: float) -> bool:
        """Whether it should take less than this. The frame is built only as far as that allows."""
        if seconds <= self._more_than:
            return False
        if not kernels.available():
            return self._in_macaulay2() < seconds
        if self._plan is None:
            try:
                size = seconds / estimates.SYZYGY_ELEMENT
                size = min(size, max(_LARGE_FRAME, size / _LARGE_FRAME_GAIN))
                self._plan = SchreyerPlan(self._fibres, self._job.window, size)
            except TooLargeError:
                self._more_than = seconds
                return False
        return self._plan.seconds < seconds

    def _in_macaulay2(self) -> float:
        with contextlib.suppress(m2bridge.TooLargeError):
            if self._fibres.exact and self._fibres.exact.through is None:
                return seconds_in_macaulay2(resolution_for(self._fibres.module, self._job.window))
        return math.inf

    def planner(self, seconds: float = math.inf) -> AnyPlanner | None:
        """None if the resolution was abandoned after this time."""
        if not kernels.available():
            raise NoKernelError
        self._plan = self._plan or SchreyerPlan(self._fibres, self._job.window)
        try:
            with interrupts.budget(seconds):
                return self._job.planner(self._plan.strands(self._job.progress))
        except interrupts.StoppedError:
            self._more_than = 2 * seconds
            return None


class NoKernelError(Exception):
    """The Schreyer route was chosen, and there is no compiled kernel to take it."""


def quickest_route(fibres: Fibres, method: str, job: Job) -> tuple[str, AnyPlanner]:
    """The name of the route, and its planner. A ``method`` other than "auto" leaves no choice."""
    schreyer = _Schreyer(fibres, job)

    grace = _PROOF_SECONDS if _only_koszul_is_exact(fibres) else 0

    def schreyer_if_within(seconds: float, budget: float) -> AnyPlanner | None:
        if method == "auto" and schreyer.is_within(seconds):
            return schreyer.planner(budget)
        return None

    if method == "schreyer" and (planner := schreyer.planner()):
        return "schreyer", planner
    if not grace and (planner := schreyer_if_within(_QUICK_SECONDS, 1)):
        return "schreyer", planner
    try:
        spent = 0.0
        for plan in modular_plans(fibres, job.window):
            spent += plan.seconds
            allowed = _PATIENCE * spent if spent > grace else 0
            if planner := schreyer_if_within(allowed, _PATIENCE * allowed + 1):
                return "schreyer", planner
            if koszul := _koszul_planner(plan, job):
                break
        else:
            raise UnluckyPrimeError
        requests = koszul.remaining()
        for request in requests:
            koszul.strands.check_size(request)
    except (TooLargeError, m2bridge.TooLargeError):
        if method == "auto" and (not kernels.available() or _may_fit(fibres, job, math.inf)):
            with contextlib.suppress(TooLargeError):
                if planner := schreyer.planner():
                    return "schreyer", planner
        raise
    seconds = NEEDED_SHARE * seconds_of(requests)
    is_rival = seconds > NEEDED_SHARE * grace and _may_fit(fibres, job, seconds)
    planner = schreyer_if_within(max(seconds, grace), 2 * seconds + grace) if is_rival else None
    return ("schreyer", planner) if planner else ("koszul", koszul)


def _only_koszul_is_exact(fibres: Fibres) -> bool:
    """Whether there is a basis over QQ, and the Schreyer kernel cannot keep to the integers."""
    if fibres.module.characteristic or not fibres.exact:
        return False
    return not is_integral(fibres.exact.polynomials.coefficients, fibres.exact.leads.coefficients)


def _koszul_planner(plan: ModularPlan, job: Job) -> AnyPlanner | None:
    """None if the cut is not regular."""
    job.progress.stage("graded pieces")
    algebra = plan.algebra(0)
    if algebra is None:
        return None
    planner = job.planner(plan.strands(algebra, job))
    seconds = NEEDED_SHARE * seconds_of(planner.remaining())
    if seconds > _SYMMETRY_SECONDS:
        job.progress.stage("symmetries")
        plan.find_orbits(algebra, planner.strands, min(_SYMMETRY_SHARE * seconds, 30))
    return planner


def _may_fit(fibres: Fibres, job: Job, seconds: float) -> bool:
    """Whether a resolution could end in this time; the Hilbert series bounds its size."""
    least = sum(map(abs, fibres.basis.numerator.values()))
    return job.window.is_partial or least < min(seconds / estimates.SYZYGY_ELEMENT, FRAME_LIMIT)
