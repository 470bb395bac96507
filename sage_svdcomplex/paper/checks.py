"""Each claim of the paper, as a function that returns our value and the published one."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from m2bridge.families import gorenstein, k3_surface
from m2bridge.sources import Source

from .. import linalg
from ..betti.table import BettiTable
from ..entry.tables import betti_table, constant_strands, nonminimal_betti_table
from . import published

_PAPERS_WAY: dict[str, Any] = {"engine": "macaulay2"}


@dataclass(frozen=True)
class Comparison:
    ours: object
    theirs: object
    agrees: bool

    @classmethod
    def equal(cls, ours: object, theirs: object) -> Comparison:
        return cls(ours, theirs, ours == theirs)


def checks(full: bool) -> Iterator[tuple[str, Callable[[], Comparison]]]:
    """The title and the computation of each comparison; with ``full``, the long ones too."""
    for method in "projection", "laplacian":
        yield (
            f"The 3, 5, 5, 3 example: singular values by {method}",
            partial(_singular_values, method),
        )
    yield "The example: U_0, up to the signs of its columns", _first_basis
    yield "The example: the exact pseudoinverse of A_1", _pseudoinverse
    yield "The example: homology under relative errors of 1e-3, threshold 1e-2", _stability
    for sizes, homology in published.TABLE_1:
        yield (
            f"Table 1, dimensions {sizes}: homology by both methods",
            partial(_table_1, sizes, homology),
        )
    for row in published.TABLE_2[: None if full else 5]:
        yield f"Table 2, {row[0]} vertices and {row[1]} monomials", partial(_table_2, *row)

    form = gorenstein(18)
    by = "by Macaulay2's nonminimal resolution"
    yield (
        f"Gorenstein, 18 summands: nonminimal, {by}",
        partial(_nonminimal, form, published.GORENSTEIN_NONMINIMAL),
    )
    yield f"Gorenstein, 18 summands: the strand of degree 5, {by}", partial(_strand, form)
    yield (
        f"K3, a = b = 6: nonminimal, {by}",
        partial(_nonminimal, k3_surface(6, 6), published.K3_NONMINIMAL),
    )
    minimal = [("Gorenstein, 18 summands", form, published.GORENSTEIN)]
    minimal += [
        (f"K3, a = b = 6, e = {e}", k3_surface(6, 6, e), table) for e, table in published.K3.items()
    ]
    for title, source, table in minimal:
        yield f"{title}: minimal, {by} and the SVD", partial(_minimal, source, table)
    if full:
        yield (
            "Sums of 11 to 20 fourth powers, ten seeds each, Koszul",
            partial(_experiment, "koszul", 10),
        )
        yield (
            "Sums of 11 to 20 fourth powers, one seed each, Schreyer",
            partial(_experiment, "schreyer", 1),
        )


def _singular_values(method: str) -> Comparison:
    r = linalg.svd_complex(published.EXAMPLE, method, ranks="svd")
    ours = " ".join(f"{x:.5g}" for values in r.singular_values.values() for x in values)
    return Comparison.equal(ours, published.SINGULAR_VALUES)


def _first_basis() -> Comparison:
    U = linalg.svd_complex(published.EXAMPLE).U[0]
    theirs = np.array(published.FIRST_BASIS)
    ours = U * np.sign(U[0] * theirs[0])
    return Comparison(ours.round(4), theirs, bool(abs(ours - theirs).max() < 1e-4))


def _pseudoinverse() -> Comparison:
    ours = linalg.pseudoinverse(published.EXAMPLE).differential(0)
    return Comparison.equal(ours, linalg.ExactMatrix.from_dense(published.PSEUDOINVERSE))


def _stability() -> Comparison:
    noisy = (linalg.perturb(published.EXAMPLE, 1e-3, seed=seed) for seed in range(100))
    found = {tuple(linalg.svd_homology(B, threshold=1e-2).homology.values()) for B in noisy}
    return Comparison.equal(found, {(1, 1, 1, 1)})


def table_1_complex(sizes: tuple[int, ...], homology: tuple[int, ...]) -> linalg.MatrixComplex:
    excess = (c - h for c, h in zip(sizes, homology, strict=True))
    ranks = list(itertools.accumulate(excess, lambda rank, rest: rest - rank))
    return linalg.random_complex(homology, ranks[:-1])


def _table_1(sizes: tuple[int, ...], homology: tuple[int, ...]) -> Comparison:
    C = table_1_complex(sizes, homology).rounded()
    found = {
        tuple(linalg.svd_homology(C, method).homology.values())
        for method in ("projection", "laplacian")
    }
    return Comparison.equal(found, {homology})


def _table_2(vertices: int, monomials: int, faces: int) -> Comparison:
    """The printed rows cannot be reproduced, so one of the family is held to exact arithmetic."""
    C = linalg.random_stanley_reisner(vertices, monomials)
    ours = linalg.svd_complex(C.rounded()).homology
    exact = linalg.svd_homology(C, ranks="exact").homology
    return Comparison(
        f"{sum(C.dimensions.values())} faces, homology {list(ours.values())}",
        f"{faces} faces of another random complex; ours has exactly {list(exact.values())}",
        ours == exact,
    )


def _nonminimal(source: Source, entries: dict[tuple[int, int], int]) -> Comparison:
    return Comparison.equal(nonminimal_betti_table(source, **_PAPERS_WAY), BettiTable(entries))


def _minimal(source: Source, entries: dict[tuple[int, int], int]) -> Comparison:
    return Comparison.equal(betti_table(source, ranks="svd", **_PAPERS_WAY), BettiTable(entries))


def _strand(source: Source) -> Comparison:
    strand = constant_strands(source, degree_limit=5, **_PAPERS_WAY)[5]
    homology = {i: h for i, h in linalg.svd_homology(strand, ranks="svd").homology.items() if h}
    text = "dimensions {}, homology {}".format
    return Comparison.equal(
        text(strand.dimensions, homology), text(published.GORENSTEIN_STRAND, {3: 288})
    )


def _experiment(method: str, seeds: int) -> Comparison:
    """Floating point alone against the table over a finite field, as in the paper."""
    right = wrong = 0
    for summands, seed in itertools.product(range(11, 21), range(seeds)):
        expected = betti_table(gorenstein(summands, seed=seed, characteristic=8388593))
        try:
            agrees = betti_table(gorenstein(summands, seed=seed), method, ranks="svd") == expected
        except linalg.UndecidedRankError:
            continue
        right = right + agrees
        wrong = wrong + (not agrees)
    ours = f"{right} right, {wrong} wrong, {10 * seeds - right - wrong} undecided"
    return Comparison(
        ours, "about 95% right", wrong == 0 and (method == "schreyer" or right >= 9.5 * seeds)
    )
