"""The rank of a matrix modulo a prime from products with vectors, in memory linear in its side.

For a random diagonal D, the matrix B = A' D A is symmetric and nearly always has the rank of A.
The block Lanczos process, in Montgomery's form for finite fields, finds blocks of 16 vectors
that are orthogonal to each other under B, and on each of which B is invertible. It has the same
Krylov space as block Wiedemann's method, and needs no matrix generator afterwards.

Whatever the random choices, A is injective on the span W of those blocks. Meanwhile eight more
random vectors z are projected along W. Their images are orthogonal to A W, so if they span s
dimensions, then dim W + s is a *proved lower bound* on the rank. It is also a test: were the rank
larger, they would span so few with probability about p^(s - 8). Nearly always s is 0.
"""

from __future__ import annotations

import math
import time

import numpy as np

from ....runtime import memory, progress
from ....runtime.cores import cores_for_one_task
from ...arithmetic import kernels
from ...arithmetic.modular import dense_pivots
from .operators import LANES, Operator, apply, decoded, encoded, zero_vectors

_PROBES = 8

LEAST_PRIME = 1000
"""Modulo a smaller prime the process too often falls far short."""

_TEST_BITS = 44
"""A run passes its test wrongly with probability below 2^-44, so four runs below 2^-40."""

_ATTEMPTS = 4
_SLICE_SECONDS = 0.2
_SIDE_FOR_A_THREAD = 3000


def applies(p: int) -> bool:
    return LEAST_PRIME <= p < kernels.PRIME_LIMIT and kernels.available()


def krylov_rank(A: Operator, upper: int) -> int | None:
    """The rank of A, which is at most ``upper``; None if no attempt could show it.

    A result that reaches ``upper`` is proved. Any other is a lower bound that passed the test.
    """
    memory.require(
        28 * LANES * (sum(A.shape) + A.unknowns), f"a Krylov method on a {A.shape} matrix"
    )
    forward, backward = (A, A.T) if A.shape[0] >= A.shape[1] else (A.T, A)
    for _ in range(_ATTEMPTS):
        process = _Lanczos(forward, backward)
        rank = process.run(upper)
        missed = process.missed() if rank < upper else 0
        if rank + missed >= upper or (_PROBES - missed) * math.log2(A.p) > _TEST_BITS + 1:
            return rank + missed
    return None


class _Lanczos:
    """One run, on vectors with an entry for each column of ``forward``."""

    def __init__(self, forward: Operator, backward: Operator) -> None:
        self._p = p = forward.p
        m, n = forward.shape
        self._forward, self._backward = forward.fields(), backward.fields()
        self._threads = min(cores_for_one_task(), 1 + (m + n) // _SIDE_FOR_A_THREAD)
        generator = np.random.default_rng()  # seeded by the system: the test must not be foreseen

        inner, outer = (encoded(generator.integers(1, p, size), p) for size in (m, n))
        current, previous, following, self._rest = (
            zero_vectors(n + forward.unknowns) for _ in range(4)
        )
        # The vectors z of the test lose their parts in each block as it is found.
        for vectors in current, self._rest:
            vectors[:n] = encoded(generator.integers(0, p, (n, LANES)), p)
        self._image, probe = zero_vectors(m + forward.unknowns), zero_vectors(n)
        self._outputs = self._image[:m]
        apply(self._forward, self._rest, self._image, p, inner)
        apply(self._backward, self._image, probe, p)

        # The structure ``State`` of the kernel, which ends in the rank and whether it has finished.
        self._arrays = [inner, outer, current, previous, self._image, following, probe, self._rest]
        progress_so_far = [*[0] * LANES**2, p, 2**LANES - 1, 0, 0]
        self._state = kernels.structure(
            *self._forward, *self._backward, *self._arrays, *progress_so_far
        )

    def run(self, upper: int) -> int:
        """The number of vectors found. The kernel works in slices, so that Ctrl-C is heard."""
        steps, (rank, finished) = 1, self._state[-2:]
        while rank < upper and not finished:
            start, steps = time.perf_counter(), min(steps, int(upper - rank) // LANES + 1)
            kernels.run(
                "krylov_steps", "a Krylov method", self._state, steps, self._threads, brief=True
            )
            pace = _SLICE_SECONDS / (time.perf_counter() - start + 1e-6)
            steps, (rank, finished) = max(int(steps * min(pace, 8)), 1), self._state[-2:]
            progress.report(rank / upper)
        return int(rank)

    def missed(self) -> int:
        """The dimension that the test's vectors add to the image."""
        apply(self._forward, self._rest, self._image, self._p)
        rows = decoded(self._outputs[:, 1::2], self._p)
        rows = rows[rows.any(axis=1)]
        return len(dense_pivots(rows.T.astype(float, order="C"), self._p)[0]) if len(rows) else 0
