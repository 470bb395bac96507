"""Betti numbers of a monomial ideal, or of a sum of quotients by such, one multidegree at a time.

The Schreyer frame says which multidegrees can have any, and in which columns. Each is a block. If
its columns are not neighbours nothing can cancel; otherwise its simplicial complex decides.
"""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from m2bridge import GradedModule
from m2bridge.algebra.grading import own_grading
from m2bridge.algebra.polynomials import Polynomials

from ...linalg.arithmetic.blocks import members, unique_rows
from ...linalg.ranks.ledger import Ledger, Traits
from ...runtime import estimates, interrupts
from ..bulk import bundle_starts
from ..frames import Frame, frame_of, key_factors, top_degrees
from ..job import field_of
from ..planner import Strands
from ..window import Window
from .simplicial import MonomialIdeals

_COMPARISONS = 1 << 20
"""So many pairs of monomials are compared at a time."""


def is_monomial(matrix: Polynomials) -> bool:
    """Whether each column has at most one term."""
    return bool((np.diff(matrix.columns) > 0).all())


def minimal_generators(module: GradedModule) -> Polynomials:
    """Those among the columns of a monomial presentation."""
    matrix = module._presentation
    degrees = matrix.degrees(module.weights, module.degrees)
    distinct = unique_rows(np.column_stack([matrix.rows, degrees, matrix.exponents]))[0]
    # A monomial can be divided only by one of its row and of lower degree.
    starts = np.flatnonzero(np.diff(distinct[:, :2], axis=0).any(axis=1)) + 1
    groups = np.split(distinct, starts) if len(distinct) else []
    minimal = [distinct[:0]]
    for _, in_row in itertools.groupby(groups, lambda group: group[0, 0]):
        kept, *higher = in_row
        for group in higher:
            kept = np.concatenate([kept, group[~_are_multiples(group[:, 2:], kept[:, 2:])]])
        minimal.append(kept)
    found = np.concatenate(minimal)
    shape, ones = (matrix.shape[0], len(found)), np.ones(len(found), dtype=np.int64)
    return Polynomials(shape, found[:, 0], np.arange(len(found)), found[:, 2:], ones)


def _are_multiples(monomials: np.ndarray, divisors: np.ndarray) -> np.ndarray:
    found = []
    for some in np.array_split(monomials, 1 + len(monomials) * len(divisors) // _COMPARISONS):
        interrupts.check()
        divides = np.ones((len(some), len(divisors)), dtype=bool)
        for exponents, least in zip(some.T, divisors.T, strict=True):
            divides &= exponents[:, None] >= least
        found.append(divides.any(axis=1))
    return np.concatenate(found)


@dataclass(frozen=True, eq=False)
class _Bundle:
    """The blocks of some total degrees. As a ``Solver``, it gets ranks from homology."""

    ideals: MonomialIdeals
    multidegrees: np.ndarray
    rows: np.ndarray
    degrees: np.ndarray
    keys: np.ndarray
    dimensions: dict[int, np.ndarray]

    def ranks(self, blocks: np.ndarray, maps: Sequence[int]) -> dict[int, np.ndarray]:
        betti = self.ideals.betti_numbers(self.multidegrees[blocks], self.rows[blocks], max(maps))
        ranks = {min(self.dimensions): np.zeros(len(blocks), dtype=np.int64)}
        for i in range(min(self.dimensions), max(maps)):
            ranks[i + 1] = self.dimensions[i][blocks] - betti[:, i] - ranks[i]
        return {i: ranks[i] for i in maps}


def monomial_strands(module: GradedModule, leads: Polynomials, window: Window) -> Strands:
    """``leads`` are the minimal generators of the relations."""
    n, m = len(module.weights), len(module.degrees)
    length, degree, row = window.extent()
    if row is not None:
        # A rank comes from all the columns before it in its degree, whatever their rows.
        last = row + (n if length is None else min(length, n))
        degree = last if degree is None else min(degree, last)
    keys = key_factors(n + m)
    top, largest = top_degrees(Window(length, degree)), int(leads.exponents.max(initial=1))
    frame = frame_of(leads, module.weights, module.degrees, (keys[:n], keys[n:]), top, largest)
    generators = frame.levels[1].monomials if frame.levels[1:] else frame.levels[0].monomials
    ideals = MonomialIdeals(
        frame.packing, generators, frame.first_children(0), module.characteristic
    )

    def ledger(d: int, bundle: _Bundle) -> Ledger:
        traits = Traits(only_exact=True, seconds=_seconds)
        return Ledger(bundle.dimensions, lambda _: bundle, field_of(module), bundle.keys, d, traits)

    def fingerprint() -> str:
        facts = "monomial", module.characteristic, module.weights, module.degrees, length, degree
        return hashlib.sha256(
            repr((facts, leads.rows.tolist(), leads.exponents.tolist())).encode()
        ).hexdigest()

    bundles = _bundles(frame, ideals)
    ledgers = {d: ledger(d, bundle) for d, bundle in bundles.items()}
    degrees = {d: bundle.degrees for d, bundle in bundles.items()}
    sizes = frame.sizes()
    valid = {(i, d) for i, d in sizes if length is None or i <= length}
    support = {(i, d) for i, d in sizes if i <= n}
    strands = Strands(
        ledgers, valid, support, min(module.weights), sizes, fingerprint, block_degrees=degrees
    )
    own, used = own_grading(module), list(frame.packing.variables)
    for d, bundle in bundles.items() if module._multigrading else ():
        exponents = frame.packing.unpack(bundle.multidegrees)
        strands.multidegrees[d] = exponents @ own.variables[used] + own.generators[bundle.rows]
    return strands


def _seconds(degree: int, i: int, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return estimates.SIMPLICIAL_BLOCK * (np.minimum(rows, columns) > 0)


def _bundles(frame: Frame, ideals: MonomialIdeals) -> dict[int, _Bundle]:
    """The blocks, in bundles that are named by their least degree."""
    # The multidegree of an element is the product of the monomials of its ancestors.
    products, roots = [frame.levels[0].monomials], [np.arange(len(frame.levels[0]), dtype=np.int32)]
    for level in frame.levels[1:]:
        products.append(products[-1][level.parents] + level.monomials)
        roots.append(roots[-1][level.parents])
    multidegrees, rows = np.concatenate(products), np.concatenate(roots)
    keys = np.concatenate([level.keys for level in frame.levels])
    degrees = np.concatenate([level.degrees for level in frame.levels])
    columns = np.repeat(np.arange(len(frame.levels)), list(map(len, frame.levels)))

    bundles, starts = {}, bundle_starts(np.unique(degrees))
    numbers = np.searchsorted(starts, degrees, side="right") - 1
    for start, own in zip(
        starts.tolist(), members(numbers.astype(np.int16), len(starts)), strict=True
    ):
        exact = np.column_stack([multidegrees[own], rows[own].astype(np.uint64)])
        _, blocks = np.unique(keys[own], return_inverse=True)
        examples = np.zeros(blocks.max() + 1, dtype=int)
        examples[blocks] = np.arange(len(own))
        if (exact[examples][blocks] != exact).any():  # two multidegrees have one key
            blocks = unique_rows(exact)[1]
            examples = np.unique(blocks, return_index=True)[1]
        here = columns[own]
        dimensions = {
            i: np.bincount(blocks[here == i], minlength=len(examples))
            for i in range(here[0], here[-1] + 1)
        }
        k = own[examples]
        bundles[start] = _Bundle(ideals, multidegrees[k], rows[k], degrees[k], keys[k], dimensions)
    return bundles
