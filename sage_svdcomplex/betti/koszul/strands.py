"""Betti numbers as Koszul homology: which strands are needed, and the sizes of their blocks."""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...algebra.series import hilbert_function
from ...algebra.window import Cell, Window
from ...arithmetic.fields import Field
from ...arithmetic.primes import height_of, modulo_random_primes
from ...ranks.engine import Request
from ...ranks.ledger import Traits
from ...ranks.methods import costs, krylov
from ...runtime import memory
from ...runtime.effort import Allowance, Unable
from ...runtime.errors import TooLargeError
from ...strands.assembly import Origin, Part, Strands
from .algebra import Algebra
from .blocks import KoszulStrand, effort_as_matrix, effort_as_tiles, tiles_pay
from .counting import Census, blocks_of_term, check_block_count, exterior_powers, merged

LENGTH_LIMIT = 200_000
"""The largest dimension of the part of a module whose tables are written out."""


def term_sizes(weights: Sequence[int], dimensions: Mapping[int, int]) -> dict[Cell, int]:
    """The dimension of each nonzero term (i, degree) of the Koszul complex."""
    sizes = Counter({(0, d): value for d, value in dimensions.items()})
    for weight in weights:
        sizes.update({(i + 1, d + weight): size for (i, d), size in sizes.items()})
    return dict(+sizes)


def top_degree(cells: Iterable[Cell], weights: Sequence[int]) -> int | None:
    """The highest degree of the module that the homology at these cells involves."""
    lightest = np.cumsum([0, *sorted(weights)]).tolist()
    return max((d - lightest[max(i - 1, 0)] for i, d in cells), default=None)


class Extent:
    """The part of a reduced module that a window needs, known from the Hilbert series alone."""

    def __init__(
        self,
        weights: Sequence[int],
        numerator: Mapping[int, int],
        support: set[Cell] | None,
        window: Window,
    ) -> None:
        """``support`` holds all the Betti numbers, and is None if the length is finite."""
        self.weights = tuple(weights)
        self.is_whole = support is None
        self.top = max(numerator, default=0) - sum(weights)
        """The last degree of the module that is needed."""
        sizes = (
            term_sizes(weights, hilbert_function(numerator, weights, self.top))
            if self.is_whole
            else {}
        )
        self.support = set(sizes) if support is None else support
        self.wanted = {cell for cell in self.support if cell in window}
        # For a small part of a large complex, the zeros elsewhere are not worth looking for.
        if not self.is_whole or (window.is_partial and sum(sizes.values()) > 3 * 10**7):
            self.is_whole = False
            needed = top_degree(self.wanted, weights)
            self.top = min(numerator, default=0) - 1 if needed is None else needed
        self.hilbert_function = hilbert_function(numerator, weights, self.top)

    def check_length(self, length: int | None = None) -> None:
        length = length or sum(self.hilbert_function.values())
        if length > LENGTH_LIMIT:
            raise TooLargeError(
                f"the Koszul route needs {length} dimensions of the module, over the limit of "
                f'{LENGTH_LIMIT}; try method="schreyer"'
            )

    def strands(self, algebras: Algebras, memory_limit: float | None) -> Strands:
        top = None if self.is_whole else self.top
        return koszul_strands(algebras, self.support, self.wanted, top, memory_limit)


@dataclass(frozen=True)
class Algebras:
    """The tables of one module, as a ``Ledger`` asks for them. All have the shape of ``first``.

    If only reductions are at hand, ``over_qq`` makes the tables over QQ within an allowance.
    """

    first: Algebra
    field: Field | None
    source: Callable[[int | None], Algebra | Unable]
    over_qq: Callable[[Allowance], Algebra | Unable] | None = None

    @classmethod
    def of(cls, algebra: Algebra) -> Algebras:
        """The tables over the module's own field with their reductions, or those in floats."""
        modulo = modulo_random_primes(
            algebra.over, height_of(algebra.values) if algebra.field else 0
        )
        return cls(algebra, algebra.field, lambda k: algebra if k is None else modulo(k))


def koszul_strands(
    algebras: Algebras,
    support: set[Cell],
    wanted: set[Cell],
    top: int | None,
    memory_limit: float | None,
) -> Strands:
    """The strands of a module whose tables are whole, or else right through degree ``top``.

    They suppose nothing but the tables. Whoever made those adds what they rest on.
    """
    algebra = algebras.first
    weights = algebra.weights.tolist()
    sizes = term_sizes(weights, Counter(algebra.degrees.tolist()))
    valid = set(sizes) if top is None else _valid_cells(sizes, wanted, weights, top)
    spans = _spans(valid, sizes)

    length = max((span[-1] for span in spans.values()), default=0)
    exterior = exterior_powers(algebra, length)
    is_graded = bool(exterior)
    if not is_graded:
        # Too fine a grading has more blocks than can be counted; the ring's own may have fewer.
        algebra = algebra.coarsened()
        exterior = exterior_powers(algebra, length)
        check_block_count(0 if exterior else math.inf)
    parts = _parts(algebra, exterior, spans)

    def strand(tables: Algebra | Unable, degree: int) -> KoszulStrand | Unable:
        if isinstance(tables, Unable):
            return tables
        return KoszulStrand(tables if is_graded else tables.coarsened(), degree, parts[degree].keys)

    def strand_over_qq(degree: int, allowance: Allowance) -> KoszulStrand | Unable:
        over_qq = algebras.over_qq
        return strand(over_qq(allowance) if over_qq else algebras.source(None), degree)

    return Strands(
        supposes=frozenset(),
        parts=parts,
        source=lambda degree, prime_number: strand(algebras.source(prime_number), degree),
        source_over_qq=strand_over_qq,
        origin_over_qq=Origin.KOSZUL_COMPLEX,
        field=algebras.field,
        traits=Traits(effort=functools.partial(_effort, algebra)),
        sizes={cell: sizes[cell] for cell in valid if cell in sizes},
        valid=valid,
        support=support & (set(sizes) | (support - valid)),
        step=min(weights, default=1),
        fingerprint=algebra.fingerprint,
        multidegrees=(lambda labels: labels[:, 1:]) if algebra.own else None,
        codimension=len(weights) if top is None else None,
        check_size=functools.partial(_check_size, algebra, memory_limit),
    )


def _valid_cells(
    sizes: Mapping[Cell, int], wanted: set[Cell], weights: Sequence[int], top: int
) -> set[Cell]:
    """The wanted cells and the first two columns, as far as tables through ``top`` decide them."""
    cells = wanted | {cell for cell in sizes if cell[0] <= 1}
    return {cell for cell in cells if (top_degree([cell], weights) or 0) <= top}


def _spans(valid: set[Cell], sizes: Mapping[Cell, int]) -> dict[int, range]:
    """For each degree, the terms of its strand: those at valid cells, and their neighbours."""
    positions: dict[int, set[int]] = {}
    for i, d in valid:
        neighbours = (j for j in (i - 1, i + 1) if (j, d) in sizes)
        positions.setdefault(d, set()).update([i, *neighbours])
    spans = {d: range(min(some), max(some) + 1) for d, some in sorted(positions.items())}
    largest = max((sizes.get((i, d), 0) for d, span in spans.items() for i in span), default=0)
    if largest >= 1 << 50:
        raise TooLargeError(
            f"a term of the Koszul complex has dimension {largest:.2g}, over the limit of 1e15"
        )
    return spans


def _parts(
    algebra: Algebra, exterior: Sequence[Census], spans: Mapping[int, range]
) -> dict[int, Part]:
    """The blocks of each strand, with their dimensions. No basis is listed."""
    parts = {}
    block_count = 0
    for d, span in spans.items():
        terms = {i: blocks_of_term(algebra, exterior[i], d) for i in span}
        blocks = merged(list(terms.values()))
        keys = blocks.keys
        block_count += len(keys) * len(terms)
        check_block_count(block_count)
        dimensions = {i: np.zeros(len(keys), dtype=np.int64) for i in terms}
        for i, term in terms.items():
            dimensions[i][np.searchsorted(keys, term.keys)] = term.counts
        labels = np.column_stack([np.full(len(keys), d), blocks.multidegrees])
        parts[d] = Part(keys, labels, dimensions)
    return parts


def _effort(
    algebra: Algebra, degree: int, i: int, rows: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    effort = effort_as_matrix(algebra, i, degree - i, rows, columns)
    return np.minimum(effort, effort_as_tiles(algebra, i, degree - i)) if len(rows) == 1 else effort


def _check_size(algebra: Algebra, limit: float | None, request: Request) -> None:
    """Refuse a map whose largest block cannot fit even when it runs alone."""
    i = request.i
    degree = request.ledger.name
    rows, columns = (request.ledger.dimensions[j][request.mask].astype(float) for j in (i - 1, i))
    per_column = np.minimum(i * algebra.mean_terms(degree - i), rows)
    sizes = 200 * columns * per_column
    if len(request.mask) == 1 and tiles_pay(algebra, i, degree - i):
        sizes = 300 * (rows + columns)
    elif algebra.field is None or not krylov.applies(algebra.field.characteristic or 32003):
        # Sparse pivots leave up to twice the usual share, and it is held in doubles.
        sizes += 10 * np.minimum(2 * costs.share_left(per_column), 1) ** 2 * rows * columns
    k = np.argmax(rows * columns)
    what = f"the strand of degree {degree}, with a block of {rows[k]:.0f} x {columns[k]:.0f},"
    memory.require(sizes.max(), what, limit)
