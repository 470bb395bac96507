"""The Schreyer resolution over the module's own field, by the compiled kernel.

Over QQ the Groebner basis is exact. Made monic, it determines the resolution without any division,
so every prime that divides no lead coefficient gives a reduction of it, and those are lifted.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from m2bridge import GradedModule, NonminimalResolution
from m2bridge.algebra.grading import grading_of
from m2bridge.algebra.groebner import groebner_basis
from m2bridge.algebra.polynomials import Polynomials
from m2bridge.lifting import Lift
from m2bridge.resolution import Strand

from ...linalg.arithmetic import kernels
from ...linalg.arithmetic.primes import random_prime
from ...runtime import interrupts, memory
from ...runtime.cores import cores, limit_blas
from ...runtime.errors import TooLargeError
from ..frames import FRAME_LIMIT, frame_for_resolving, top_degrees
from ..window import Cell, Window
from .resolve import constant_parts, whole_map

T = TypeVar("T")

_PRIME_BITS = 31
_TERM_BYTES = 500
"""A term with a long rational coefficient, while it is lifted and then held by Sage."""


class KernelResolution:
    """It answers as ``NonminimalResolution`` does, for QQ and the prime fields of the kernels."""

    def __init__(self, module: GradedModule, window: Window) -> None:
        self.module, self._window = module, window
        self._top = top_degrees(window, spare_columns=0)
        self._basis = basis = groebner_basis(module, through=window.last_degree_needed)
        least = 0 if window.is_partial else sum(map(abs, basis.numerator.values()))
        if least > FRAME_LIMIT:
            raise TooLargeError(
                f"the resolution has rank at least {least}, over the limit of {FRAME_LIMIT}; "
                "ask for a part of it"
            )
        self._grading = grading_of(module, basis.polynomials.keeping(basis.occurring))
        self._frame = frame_for_resolving(basis, self._grading, self._top)

    @property
    def betti(self) -> dict[Cell, int]:
        return {cell: n for cell, n in self._frame.sizes().items() if cell in self._window}

    def strands(
        self, progress: Callable[[int], None] | None = None, scaled: bool = False
    ) -> dict[int, Strand]:
        """With ``scaled``, a map over QQ may be multiplied by a common denominator."""
        levels, strands = self._frame.levels, dict[int, Strand]()
        indices = [np.zeros(len(level), dtype=np.int64) for level in levels]
        for i, multidegrees in enumerate(self._frame.multidegrees(self._grading)):
            for d in np.unique(levels[i].degrees[levels[i].degrees <= self._top(i)]).tolist():
                here = levels[i].degrees == d
                indices[i][here] = np.arange(here.sum())
                strands.setdefault(d, Strand(d, {}, {}, self.module.characteristic)).multidegrees[
                    i
                ] = multidegrees[here]
        todo = {
            (i, d): Lift([] if self.module.characteristic else self._basis.denominators, scaled)
            for i, d in self.betti
            if i - 1 in strands[d].multidegrees
        }

        def constants(p: int) -> dict[Cell, np.ndarray]:
            """For each map still to do, its triples (row, column, value)."""
            tops = dict(sorted(todo))
            step = min(self.module.weights)
            found = constant_parts(self._frame, self._reduced(p), p, tops, step, lambda _: None)
            triples = {}
            for i, d in todo:
                rows, columns, values = found[i][levels[i].degrees[found[i][:, 1]] == d].T
                triples[i, d] = np.column_stack([indices[i - 1][rows], indices[i][columns], values])
            return triples

        if (direct := self._without_lifting(constants)) is not None:
            p = self.module.characteristic
            for (i, d), A in direct.items():
                strands[d].maps[i] = strands[d].matrix(i, A, A[:, 2] % p if p else A[:, 2])
            todo.clear()
        for p, triples in self._modulo_primes(constants, lambda: bool(todo), progress):
            for (i, d), lift in list(todo.items()):
                lift.add(triples[i, d][:, :2], triples[i, d][:, 2], p)
                if lift.values is not None:
                    strands[d].maps[i] = strands[d].matrix(i, lift.places, todo.pop((i, d)).values)
        return dict(sorted(strands.items()))

    def _differential(self, i: int, progress: Callable[[int], None] | None = None) -> Polynomials:
        basis = self._basis
        grading = grading_of(self.module, basis.polynomials)
        top = top_degrees(replace(self._window, length_limit=i), spare_columns=0)
        frame = frame_for_resolving(basis, grading, top, all_variables=True)

        def resolved(p: int) -> Polynomials:
            return whole_map(frame, self._reduced(p), p, i)

        if (A := self._without_lifting(resolved)) is not None:
            return A.modulo(self.module.characteristic) if self.module.characteristic else A
        lift = Lift(basis.denominators)
        for p, A in self._modulo_primes(resolved, lambda: lift.values is None, progress):
            memory.require(_TERM_BYTES * len(A), f"map {i} of the resolution over QQ")
            lift.add(A.places, A.coefficients, p)
        assert A is not None and lift.values is not None
        return Polynomials.at(A.shape, lift.places, lift.values)

    def _reduced(self, p: int) -> Polynomials:
        return self._basis.polynomials.modulo(p) if p else self._basis.polynomials

    def _without_lifting(self, resolve: Callable[[int], T]) -> T | None:
        """Over a prime field, or over the integers if they suffice."""
        with contextlib.suppress(kernels.OverLimitError):
            return resolve(self.module.characteristic)
        return None

    def _modulo_primes(
        self,
        resolve: Callable[[int], T],
        is_needed: Callable[[], bool],
        progress: Callable[[int], None] | None,
    ) -> Iterator[tuple[int, T]]:
        """Results modulo new primes, one for each core at a time, as long as more are needed."""
        used: set[int] = set()

        def attempt(p: int) -> list[tuple[int, T]]:
            numbers = (*self._basis.leads.coefficients.tolist(), *self._basis.denominators)
            is_good = all(c.numerator % p and c.denominator % p for c in numbers)
            return [(p, resolve(p))] if is_good else []

        while is_needed():
            primes = {random_prime(_PRIME_BITS) for _ in range(cores())} - used
            used |= primes
            results = interrupts.in_parallel([functools.partial(attempt, p) for p in primes])
            with limit_blas(1):  # its idle threads would spin beside the next primes
                yield from itertools.takewhile(lambda _: is_needed(), itertools.chain(*results))
            if progress:
                progress(len(used))


Resolution = KernelResolution | NonminimalResolution


def resolution_of(module: GradedModule, window: Window) -> Resolution:
    """The part within a window's limits: by the kernel if it takes the field, else by Macaulay2."""
    module._require_polynomial_ring("a nonminimal resolution")
    is_small = module._is_prime_field and module.characteristic < kernels.PRIME_LIMIT
    if is_small and module.is_exact and kernels.available():
        return KernelResolution(module, window)
    return resolution_in_macaulay2(module, window)


def resolution_in_macaulay2(
    module: GradedModule, window: Window, engine: bool = True
) -> NonminimalResolution:
    length, degree, row = window.extent()
    return NonminimalResolution(
        module, length_limit=length, degree_limit=degree, row_limit=row, engine=engine
    )
