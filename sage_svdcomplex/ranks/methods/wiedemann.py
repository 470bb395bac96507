"""The rank of a matrix modulo a prime, from sequences that do not depend on each other.

This is block Wiedemann's method. A random sparse P takes the image of A back to its source, V is a
block of random vectors, and U has a few sparse rows. The *terms* are H(j) = U A (P A)^j V, and each
16 columns of V give a *sequence* of their own. A step takes one product with A, where Lanczos'
method takes two; so twice as many steps are about the same work.

Whatever the random choices, the Hankel matrix of the H(i + j) has the form L A R. So its rank r is
a *proved lower bound*, and the degrees of an order basis give it. The last t columns Z of V are
*probes*, which that matrix leaves out, and so are t dense random rows Y. Bordered by them it still
has the form L A R, and has a rank r + s. Were the rank of A larger, the Schur complement S of r
pivots would have a rank above s, and Y S Z would not. That has a probability below 4 p^(s - t),
so the test of ``krylov`` applies. P and U serve only to bring r near the rank.
"""

from __future__ import annotations

import secrets
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ... import kernels
from ...arithmetic.modular import dense_pivots
from ...runtime import estimates
from . import costs
from .krylov import passes_test, probes_for
from .operators import LANES, Complement, InPlace, Packed, decoded, encoded, zero_vectors
from .order_basis import OrderBasis

_SPARE_SIDE = 64
"""The Hankel matrix is longer than the rank by at least so many rows, and so many columns."""
_OBSERVED_ENTRIES = 64
"""The entries in a row of U."""
_BASIS_PRODUCTS = 7
"""An order basis takes about as long as so many products with its matrix, for each term."""
_LANE_AT = np.arange(LANES).reshape(2, -1)[::-1].T.ravel()
"""For each place in a row of codes, its lane in the kernels."""


@dataclass(frozen=True)
class Layout:
    """The sizes of one run, and the ``seed`` of its random choices.

    V has 16 columns for each of the ``sequences``, U has ``observed`` rows, and P has ``shears``.
    """

    p: int
    upper: int
    sequences: int
    observed: int
    shears: int
    seed: int = 0

    @property
    def probes(self) -> int:
        return probes_for(self.p)

    @property
    def columns(self) -> int:
        """The columns of V that are no probes."""
        return LANES * self.sequences - self.probes

    @property
    def level(self) -> int:
        """The highest power of P A in a column of the Hankel matrix."""
        return (self.upper + _SPARE_SIDE) // self.columns + 1

    @property
    def length(self) -> int:
        """The number of terms."""
        return self.level + (self.upper + _SPARE_SIDE) // self.observed + 2

    @property
    def basis_bytes(self) -> int:
        """About the most memory that a task of the order basis needs."""
        size = LANES * self.sequences + self.observed
        return 16 * self.length * size * self.observed

    def seeded(self) -> Layout:
        """The same sizes with a seed from the system: the test must not be foreseen."""
        return replace(self, seed=secrets.randbits(128))

    def sequence_effort(self, A: Packed) -> float:
        """The effort of one whole sequence."""
        mixing = estimates.KRYLOV_ENTRY * max(A.shape) * (2 + 1.5 * self.shears + self.probes / 8)
        return self.length * LANES * (costs.entries_effort(A.entries, A.is_tiled) + mixing) / 2

    def basis_effort(self) -> float:
        """The effort of the order basis. Its products are done by the loop that applies tiles."""
        size = LANES * self.sequences + self.observed
        # Small matrices do not keep that loop busy.
        products = (size + 100) * size * self.observed * (2 + self.observed / size)
        return self.length * _BASIS_PRODUCTS * products * estimates.KRYLOV_TILE_ENTRY / 2


def shears_for(A: Packed) -> int:
    """The shears of a first attempt. Dense tiles need little mixing, unless the field is small."""
    return 2 if A.is_tiled and A.p > 50 else 6


class _Draws:
    """Random choices that are the same in every process: NumPy promises that of raw bits only."""

    def __init__(self, layout: Layout, stream: int) -> None:
        self._bits = np.random.PCG64([stream, layout.seed])

    def below(self, bound: int, *shape: int) -> np.ndarray:
        return (self._bits.random_raw(shape) % np.uint64(bound)).astype(np.int64)

    def evenly(self, choices: np.ndarray, count: int) -> np.ndarray:
        """So many of the choices, each about equally often."""
        # The low bits make the keys distinct, so that every way to sort gives one order.
        keys = self.below(1 << 31, len(choices)) << 32 | np.arange(len(choices))
        return np.resize(choices[np.sort(keys) & 0xFFFFFFFF], count)


def _way_back(layout: Layout, m: int, n: int) -> tuple[InPlace, Complement]:
    """Invertible shears, and then the rest of P from m entries to n, with that of U below it.

    A shear adds to each entry in one half of a vector multiples of two in the other half. Then
    each of the n outputs adds up multiples of its share of the entries.
    """
    draws = _Draws(layout, 0)
    halves = np.split(np.arange(m), [m // 2])
    shears = []
    for k in range(layout.shears if m > 1 else 0):
        own = halves[k % 2]
        links = [draws.evenly(halves[1 - k % 2], len(own)) for _ in range(2)]
        shears.append(np.column_stack([own, *links]))
    share, rest = divmod(m, n)
    larger, smaller = np.split(draws.evenly(np.arange(m), m), [rest * (share + 1)])
    outputs = [larger.reshape(rest, share + 1), smaller.reshape(n - rest, share)]
    outputs.append(draws.below(m, layout.observed, _OBSERVED_ENTRIES))

    def random_at(*parts: np.ndarray) -> sparse.csr_matrix:
        """A matrix with a row for each row of the parts, which name its nonzero columns."""
        columns = np.concatenate([part.ravel() for part in parts])
        lengths = np.concatenate([np.full(*part.shape) for part in parts])
        values = 1 + draws.below(layout.p - 1, len(columns))
        return sparse.csr_matrix((values, columns, np.r_[0, lengths.cumsum()]), (len(lengths), m))

    steps = InPlace([(shear[0, 0], random_at(shear)) for shear in shears], layout.p)
    return steps, Complement(random_at(*outputs), np.zeros(0, dtype=int), layout.p)


@dataclass(frozen=True, eq=False)
class Stretch:
    """The task of taking one sequence from term ``start`` to ``stop``. A is not wider than high.

    ``vectors`` are its columns of (P A)^start V, as residues; at the start of all they are drawn.
    """

    A: Packed
    layout: Layout
    sequence: int
    vectors: np.ndarray | None
    start: int
    stop: int

    def run(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The next vectors, the transposed terms, and up to the level the same with Y for U."""
        layout = self.layout
        p = layout.p
        m, n = self.A.shape
        shears, back = _way_back(layout, m, n)
        vectors = self.vectors
        if vectors is None:
            vectors = _Draws(layout, 2 + self.sequence).below(p, n, LANES)
        x = zero_vectors(n + max(self.A.unknowns, layout.observed))
        x[:n] = encoded(vectors, p)

        steps = self.stop - self.start
        probed = min(max(layout.level + 1 - self.start, 0), steps)
        blocks = -(-layout.probes // LANES)
        Y = zero_vectors(blocks * m * bool(probed))
        Y[:] = encoded(_Draws(layout, 1).below(p, *Y.shape), p)
        terms = np.empty((steps, layout.observed, LANES), dtype=np.int32)
        products = np.zeros((probed, blocks, LANES, LANES))
        fields = self.A.fields, shears.fields(), back.fields()
        kernels.run(
            "sequence_steps",
            "a Krylov sequence",
            *(kernels.structure(*operator) for operator in fields),
            *(x, zero_vectors(m), steps, terms, layout.observed),
            *(probed, Y, layout.probes, products, p),
        )
        return (
            decoded(x[:n], p).astype(np.int32),
            decoded(terms, p).astype(np.int32).swapaxes(1, 2),
            products.swapaxes(1, 2)[:, _LANE_AT]
            .reshape(probed, LANES, blocks * LANES)
            .astype(np.int32),
        )


def empty_basis(layout: Layout) -> OrderBasis:
    """The basis of order 0, for the series that ``rows_of_series`` gives.

    With these shifts a row of degree at most the level is a vector in the kernel of the Hankel
    matrix and its bordering columns. The probes come last, so they change no other such row.
    """
    counts = layout.observed, layout.columns, layout.probes
    return OrderBasis(layout.p, np.repeat([1, 0, layout.level], counts))


def rows_of_series(layout: Layout, terms: np.ndarray, start: int, stop: int) -> np.ndarray:
    """Some coefficients of a series, as residues: zero rows for U, and then the transposed terms.

    The probes are delayed by the level, so that only their lowest power enters the Hankel matrix.
    """
    series = np.zeros((stop - start, layout.observed + terms.shape[1], terms.shape[2]), np.int32)
    series[:, layout.observed : -layout.probes] = terms[start:stop, : layout.columns]
    late = np.arange(max(start, layout.level), stop)
    series[late - start, -layout.probes :] = terms[late - layout.level, layout.columns :]
    return series


@dataclass(frozen=True, eq=False)
class Extension:
    """The task of extending the order basis by the next coefficients of the series.

    It takes a ``piece`` of so many at a time, which bounds its memory.
    """

    layout: Layout
    basis: OrderBasis
    series: np.ndarray
    piece: int

    def run(self) -> OrderBasis:
        basis = self.basis
        for start in range(0, len(self.series), self.piece):
            series = encoded(self.series[start : start + self.piece], self.layout.p)
            if not basis.order:
                # The rows for U take up the low coefficients, which are no equations.
                size = self.layout.observed
                series[0, :size] = encoded(np.eye(size, dtype=int), self.layout.p)
            basis = basis.extended(series)
        return basis


@dataclass(frozen=True, eq=False)
class Verdict:
    """The task of the last extension, and of reading off the rank, which is at most ``upper``."""

    last: Extension
    probed: np.ndarray
    upper: int

    def run(self) -> int | None:
        """The rank as ``krylov_rank`` gives it; None if this run could not show it."""
        layout = self.last.layout
        level = layout.level
        basis = self.last.run()
        solutions = np.maximum(level + 1 - basis.degrees, 0)
        rank = (level + 1) * layout.columns - int(solutions[: -layout.probes].sum())
        if rank >= self.upper:
            return rank
        missed = layout.probes - int(solutions[-layout.probes :].sum())
        # Y adds the rank that it has on the kernel: on the multiples of rows, up to the level.
        values = basis.times(encoded(rows_of_series(layout, self.probed, 0, level + 1), layout.p))
        rows = decoded(values[np.arange(level + 1)[:, None] >= basis.degrees], layout.p)
        if rows.any():
            missed += len(dense_pivots(np.ascontiguousarray(rows.T), layout.p)[0])
        is_rank = rank + missed >= self.upper or passes_test(layout.p, layout.probes, missed)
        return rank + missed if is_rank else None
