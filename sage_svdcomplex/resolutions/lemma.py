"""The perturbation lemma: from a graded free resolution to the minimal one.

Write the differential as d = d0 + d+, its constant part and the rest. The generators of one degree
are a complex of vector spaces under d0, a constant strand. A *contraction* of the strands is three
maps: an inclusion i of their homology, a projection p to it, and a homotopy h with

    1 - i p = d0 h + h d0,    p i = 1,    h i = 0,    p h = 0,    h h = 0.

The minimal resolution is free on the homology, and its differential is the sum over m of
(-1)^m p d+ (h d+)^m i. See M. Crainic, *On the perturbation lemma, and deformations*, 2004.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

Matrix = TypeVar("Matrix")


class ContractedMap(Protocol[Matrix]):
    """A map d: F -> G of a resolution, with a contraction of the strands.

    A matrix here has polynomial entries, and its columns belong to the homology of F. Its rows are
    generators of the one ``degree`` that goes with it. A list of matrices stands for their sum.
    """

    def degrees(self) -> Iterable[int]:
        """The degrees of the generators of F and of G."""

    def include(self, degree: int) -> list[Matrix]:
        """i, with rows in F."""

    def minus_homotopy(self, degree: int, y: Sequence[Matrix]) -> list[Matrix]:
        """-h y, from rows in G to rows in F."""

    def perturbation(self, degree: int, x: Sequence[Matrix]) -> Iterable[tuple[int, Matrix]]:
        """d+ x, from rows in F to rows in G: a matrix for each of some lower degrees."""

    def project(self, degree: int, y: Sequence[Matrix]) -> Matrix:
        """p y, from rows in G to rows in the homology of G."""


def minimal_map(d: ContractedMap[Matrix]) -> Iterator[tuple[int, Matrix]]:
    """The map of the minimal resolution, by the degree of its rows. Zero rows may be left out.

    The series is p y, where y = d+ x and x = i - h y. Since d+ lowers the degree of a generator,
    the rows of y in one degree follow from the rows of x in higher ones.
    """
    y: dict[int, list[Matrix]] = {}
    for degree in sorted(set(d.degrees()), reverse=True):
        x = d.include(degree)
        if here := y.pop(degree, None):
            yield degree, d.project(degree, here)
            x = x + d.minus_homotopy(degree, here)
        for lower, summand in d.perturbation(degree, x) if x else ():
            y.setdefault(lower, []).append(summand)
