"""The rank of a matrix modulo a prime from products with vectors, in memory linear in its side.

For a random symmetric D, the matrix B = A' D A is symmetric and nearly always has the rank of A.
The block Lanczos process, in Montgomery's form for finite fields, finds blocks of 16 vectors
that are orthogonal to each other under B, and on each of which B is invertible. It has the same
Krylov space as block Wiedemann's method, and needs no matrix generator afterwards.

Whatever the random choices, A is injective on the span W of those blocks. Meanwhile t more random
vectors z, the *probes*, are projected along W. Their images are orthogonal to A W, so if they span
s dimensions, then dim W + s is a *proved lower bound* on the rank. It is also a test: were the rank
larger, they would span so few with probability below 4 p^(s - t). Over a large field s is nearly
always 0, and t = 8. A small field leaves a few dimensions to the probes, and takes up to 64.

D and the preconditioner serve only to bring W near the rank. Over a large field they are diagonal.
A small one has too few diagonal matrices to break the structure of A, so there they mix the entries
too. That costs far less than the extension field, of degree 10 for p = 2, that would do the same.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable

import numpy as np

from ... import kernels
from ...arithmetic.modular import dense_pivots
from ...runtime import memory, progress
from ...runtime.cores import cores_for_one_task
from .operators import LANES, Mixer, Operator, apply, decoded, encoded, zero_vectors

_TEST_BITS = 45
"""A run passes its test wrongly with probability below 4 * 2^-45, so eight runs below 2^-40."""

_SPARE_BITS = 15
"""Over GF(p) a run leaves s dimensions to the probes with a probability of about p^-s, or less."""

ATTEMPTS = 8
_LARGE_FIELD = 50
_SHEARS = 3
"""Over a field that is not large, the random matrices have so many shears. A failure adds one."""
_SLICE_SECONDS = 0.2
_SIDE_FOR_A_THREAD = 3000

Method = Callable[[Operator, int], int | None]
"""A function that takes and promises what ``krylov_rank`` does."""


def applies(p: int) -> bool:
    return 0 < p < kernels.PRIME_LIMIT and kernels.available()


def probes_for(p: int) -> int:
    """The number of probes: enough half blocks for the test, and for what a run may leave.

    >>> [probes_for(p) for p in (2, 3, 5, 103, 32003)]
    [64, 40, 32, 16, 8]
    """
    return LANES // 2 * math.ceil((_TEST_BITS + _SPARE_BITS) / math.log2(p) / (LANES // 2))


def passes_test(p: int, probes: int, missed: int) -> bool:
    """Whether the probes that added nothing to a rank are enough to vouch for it."""
    return (probes - missed) * math.log2(p) >= _TEST_BITS


def krylov_rank(A: Operator, upper: int) -> int | None:
    """The rank of A, which is at most ``upper``; None if no attempt could show it.

    A result that reaches ``upper`` is proved. Any other is a lower bound that passed the test.
    """
    probes = probes_for(A.p)
    size = (28 * LANES + 8 * probes) * (sum(A.shape) + A.unknowns)
    memory.require(size, f"a Krylov method on a {A.shape} matrix")
    forward, backward = (A, A.T) if A.shape[0] >= A.shape[1] else (A.T, A)
    for attempt in range(ATTEMPTS):
        shears = _SHEARS * (A.p < _LARGE_FIELD) + attempt
        process = _Lanczos(forward, backward, shears, probes)
        rank = process.run(upper)
        missed = process.missed() if rank < upper else 0
        if rank + missed >= upper or passes_test(A.p, probes, missed):
            return rank + missed
    return None


class _Lanczos:
    """One run, on vectors with an entry for each column of ``forward``."""

    def __init__(self, forward: Operator, backward: Operator, shears: int, probes: int) -> None:
        self._p = p = forward.p
        m, n = forward.shape
        self._probes = probes
        self._forward = forward.fields()
        self._backward = backward.fields()
        self._threads = min(cores_for_one_task(), 1 + (m + n) // _SIDE_FOR_A_THREAD)
        generator = np.random.default_rng()  # seeded by the system: the test must not be foreseen

        inner, outer = self._mixers = [Mixer(size, p, shears, generator) for size in (m, n)]
        length = n + forward.unknowns
        count = -(-probes // LANES)
        current, previous, following = (zero_vectors(length) for _ in range(3))
        # The probes lose their parts in each block as it is found. Their images under B stay.
        self._rests, images = (
            zero_vectors(count * length).reshape(count, length, LANES) for _ in range(2)
        )
        for vectors in current, *self._rests:
            vectors[:n] = encoded(generator.integers(0, p, (n, LANES)), p)
        self._image = zero_vectors(m + forward.unknowns)
        unmixed = zero_vectors(n * bool(shears))
        self._outputs = self._image[:m]
        for rest, image in zip(self._rests, images, strict=True):
            apply(self._forward, rest, self._image, p, inner)
            apply(self._backward, self._image, image, p)

        # The structure ``State`` of the kernel, which ends in the rank and whether it has finished.
        self._arrays = [current, previous, self._image, following, unmixed, images, self._rests]
        self._state = kernels.structure(
            *(*self._forward, *self._backward, *inner.fields(), *outer.fields()),
            *self._arrays,
            probes,
            length,
            *(*[0] * LANES**2, p, 2**LANES - 1, 0, 0),
        )

    def run(self, upper: int) -> int:
        """The number of vectors found. The kernel works in slices, so that Ctrl-C is heard."""
        steps = 1
        rank, finished = self._state[-2:]
        while rank < upper and not finished:
            start = time.perf_counter()
            steps = min(steps, int(upper - rank) // LANES + 1)
            kernels.run(
                "krylov_steps", "a Krylov method", self._state, steps, self._threads, brief=True
            )
            pace = _SLICE_SECONDS / (time.perf_counter() - start + 1e-6)
            steps = max(int(steps * min(pace, 8)), 1)
            rank, finished = self._state[-2:]
            progress.report(rank / upper)
        return int(rank)

    def missed(self) -> int:
        """The dimension that the probes add to the image."""
        halves = []
        for rest in self._rests:
            apply(self._forward, rest, self._image, self._p)
            # The first half of the lanes lies in the upper halves of the words.
            halves += [decoded(self._outputs[:, side::2], self._p) for side in (1, 0)]
        rows = np.hstack(halves)[:, : self._probes]
        rows = rows[rows.any(axis=1)]
        return len(dense_pivots(rows.T.astype(float, order="C"), self._p)[0]) if len(rows) else 0
