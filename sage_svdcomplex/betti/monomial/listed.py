"""The Betti numbers of a monomial ideal in listed multidegrees, with no frame and no ledger."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ... import kernels
from ...algebra.frames import Packing
from ...algebra.module import Module
from ...algebra.polynomials import Polynomials
from ...algebra.window import MultiCell
from ...runtime import interrupts
from .simplicial import MonomialIdeals

_SMALL_BOX = 1 << 11
_SHARES = 64
"""Large complexes are shared out among the cores in so many parts."""


def small_box(generators: Polynomials) -> np.ndarray | None:
    """All multidegrees whose exponents are those of generators or 0, if they are few."""
    values = [sorted({0, *column}) for column in generators.exponents.T.tolist()]
    if math.prod(map(len, values)) > _SMALL_BOX or not kernels.available():
        return None
    box = np.zeros((math.prod(map(len, values)), len(values)), dtype=np.int64)
    rest = np.arange(len(box))
    for j, own in enumerate(values):
        rest, digits = np.divmod(rest, len(own))
        box[:, j] = np.array(own)[digits]
    return box


def betti_numbers(
    module: Module, generators: Polynomials, multidegrees: np.ndarray, sizes: Sequence[int]
) -> Counter[MultiCell]:
    """The Betti numbers of minimal generators. Each multidegree stands for an orbit of its size."""
    n = len(module.weights)
    bits = int(generators.exponents.max(initial=1)).bit_length() + 1
    packing = Packing(tuple(range(n)), bits)
    first = np.array([0, len(generators)], dtype=np.int32)
    ideal = MonomialIdeals(
        packing, packing.pack(generators.exponents), first, module.characteristic
    )
    betti = np.zeros((len(sizes), n + 1), dtype=np.int64)

    def fill(some: slice, is_brief: bool = False) -> None:
        packed = packing.pack(multidegrees[some])
        betti[some] = ideal.betti_numbers(packed, np.zeros(len(packed), np.int32), n + 1, is_brief)

    if (2.0 ** np.count_nonzero(multidegrees, axis=1).clip(max=60)).sum() <= _SMALL_BOX**2:
        fill(slice(None), is_brief=True)
    else:
        shares = (slice(k, None, _SHARES) for k in range(min(_SHARES, len(sizes))))
        interrupts.in_parallel([functools.partial(fill, share) for share in shares])
    which, columns = np.nonzero(betti)
    own = multidegrees[which] @ module.grading.variables + module.grading.generators[0]
    counts = Counter[MultiCell]()
    found = zip(
        which.tolist(), columns.tolist(), own.tolist(), betti[which, columns].tolist(), strict=True
    )
    for k, i, multidegree, count in found:
        counts[i, tuple(multidegree)] += count * sizes[k]
    return counts
