"""A minimal resolution over a ring of finite length, by linear algebra modulo a prime.

A free module has the basis (generator, standard monomial), and a map of free modules is a matrix
with a row for each basis vector of its source. Exactness gives the dimension of each kernel without
any work. Generators are added, degree by degree, until their multiples span that much.
"""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arithmetic.blocks import components, ranges, unique_rows
from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import Field
from ...arithmetic.modular import kernel_basis, reduced_echelon, sparse_product
from ...ranks.methods.exact_ranks import exact_ranks
from ...runtime import memory
from ...runtime.progress import Progress

Dimensions = Counter[tuple[int, ...]]
"""The dimensions of a graded vector space, by multidegree, whose first entry is the degree."""


@dataclass(frozen=True, eq=False)
class FiniteRing:
    """A graded ring of finite length over the field with ``p`` elements.

    The standard ``monomials`` are a basis. ``products[k]`` has variable k times each, as rows.
    """

    monomials: np.ndarray
    variable_multidegrees: np.ndarray
    products: list[sparse.csr_matrix]
    p: int

    @functools.cached_property
    def multidegrees(self) -> np.ndarray:
        return self.monomials @ self.variable_multidegrees

    def numbers(self, monomials: np.ndarray) -> np.ndarray:
        """The place of each of these standard monomials in the basis."""
        which = unique_rows(np.concatenate([self.monomials, monomials]))[1]
        return np.argsort(which[: len(self.monomials)])[which[len(self.monomials) :]]


class FreeMap:
    """A map to the free module whose generators have the multidegrees ``target``.

    Basis vector number g * (length of the ring) + m is monomial m times generator g.
    """

    def __init__(self, ring: FiniteRing, target: np.ndarray) -> None:
        self.ring = ring
        self.target = target
        self.source = target[:0]
        self._length = len(ring.monomials)
        self._monomial_degrees = ring.multidegrees[:, 0]
        # A monomial is its first variable times a shorter one, with no sign.
        self._first = np.where(ring.monomials.any(axis=1), (ring.monomials > 0).argmax(axis=1), -1)
        unit = np.eye(ring.monomials.shape[1] + 1, dtype=np.int64)[:, :-1]
        self._shorter = ring.numbers(ring.monomials - unit[self._first])
        self._images: dict[int, sparse.csr_matrix] = {}
        self._matrices: dict[int, sparse.csr_matrix] = {}

    def basis(self, generators: np.ndarray, q: int) -> np.ndarray:
        """The numbers of the basis vectors of degree q, in a free module with these generators."""
        return np.flatnonzero((generators[:, :1] + self._monomial_degrees).ravel() == q)

    def multidegrees(self, generators: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        return generators[numbers // self._length] + self.ring.multidegrees[numbers % self._length]

    def degrees(self, generators: np.ndarray) -> list[int]:
        """The degrees in which a free module with these generators is not zero."""
        sums = np.add.outer(np.unique(generators[:, 0]), np.unique(self._monomial_degrees))
        return list(np.unique(sums).tolist())

    def add_generators(self, multidegrees: np.ndarray, images: sparse.csr_matrix) -> None:
        """Add generators of one degree to the source, above the degree of any before.

        ``images`` has a row for each, in the basis of the target in that degree.
        """
        q = int(multidegrees[0, 0])
        self.source = np.concatenate([self.source, multidegrees])
        self._images[q] = images
        if q in self._matrices:
            self._matrices[q] = sparse.vstack([self._matrices[q], images], "csr")

    def matrix(self, q: int) -> sparse.csr_matrix:
        """The map in degree q."""
        if q not in self._matrices:
            rows = self.basis(self.source, q)
            columns = self.basis(self.target, q)
            generators, monomials = np.divmod(rows, self._length)
            parts = [sparse.csr_matrix((0, len(columns)), dtype=np.int64)]
            first = self._first[monomials]
            for k in np.unique(first).tolist():
                if k < 0:
                    parts.append(self._images[q])
                    continue
                below = q - int(self.ring.variable_multidegrees[k, 0])
                shorter = (generators * self._length + self._shorter[monomials])[first == k]
                factors = self.matrix(below)[
                    np.searchsorted(self.basis(self.source, below), shorter)
                ]
                parts.append(sparse_product(factors, self._times(k, below, columns), self.ring.p))
            order = np.argsort(np.argsort(first, kind="stable"))
            self._matrices[q] = sparse.vstack(parts, "csr")[order]
        return self._matrices[q]

    def _times(self, k: int, q: int, above: np.ndarray) -> sparse.csr_matrix:
        """Variable k on degree q of the target; ``above`` is the basis that it arrives in."""
        X = self.ring.products[k]
        generators, monomials = np.divmod(self.basis(self.target, q), self._length)
        lengths = np.diff(X.indptr)[monomials]
        entries = ranges(X.indptr[monomials], lengths)
        numbers = np.repeat(generators, lengths) * self._length + X.indices[entries]
        arrays = X.data[entries], np.searchsorted(above, numbers), np.r_[0, np.cumsum(lengths)]
        return sparse.csr_matrix(arrays, shape=(len(monomials), len(above)))

    def dimensions(self, generators: np.ndarray) -> Dimensions:
        """The dimensions of the free module with these generators."""
        everything = np.arange(len(generators) * self._length)
        return _counted(self.multidegrees(generators, everything))

    def span(self, q: int, most: Dimensions) -> tuple[Dimensions, np.ndarray]:
        """The dimensions of the image in degree q, which ``most`` bounds; and pivot columns."""
        if not len(self.basis(self.source, q)):
            return Dimensions(), np.zeros(0, dtype=int)
        A = self.matrix(q).tocoo()
        distinct, blocks = unique_rows(self.multidegrees(self.target, self.basis(self.target, q)))
        names = list(map(tuple, distinct.tolist()))
        upper = np.array([most[name] for name in names], dtype=np.int64)
        matrix = ExactMatrix(A.shape, A.row, A.col, A.data, Field(self.ring.p))
        found = exact_ranks(matrix, blocks, upper)
        return +Counter(dict(zip(names, found.ranks.tolist(), strict=True))), found.pivot_columns


def _counted(multidegrees: np.ndarray) -> Dimensions:
    distinct, which = unique_rows(multidegrees)
    counts = np.bincount(which, minlength=len(distinct)).tolist()
    return Counter(dict(zip(map(tuple, distinct.tolist()), counts, strict=True)))


def later_terms(
    first: FreeMap, number: int, tops: Sequence[float], progress: Progress
) -> list[Dimensions]:
    """The generators of the terms after the minimal map ``first``, from term ``number`` on.

    ``tops`` rise, and bound the degrees of those terms.
    """
    target = first.dimensions(first.target)
    degrees = [q for q in first.degrees(first.source) if q <= tops[-1]]
    image = sum((first.span(q, target)[0] for q in degrees), Dimensions())
    current = first
    terms = []
    for step, top in enumerate(tops, 1):
        progress.stage(f"resolving by linear algebra, step {step} of {len(tops)}")
        what = f"term {number + step - 1} of the resolution"
        with memory.for_step(f"{what}, after one of rank {len(current.source):,},"):
            kernel = current.dimensions(current.source) - image
            current, generators = _cover(current, kernel, top, is_last=step == len(tops))
        terms.append(generators)
        image = kernel
    return terms


def _cover(
    current: FreeMap, kernel: Dimensions, top: float, is_last: bool
) -> tuple[FreeMap, Dimensions]:
    """A minimal map onto the kernel of ``current`` through degree ``top``, and its generators."""
    following = FreeMap(current.ring, current.source)
    generators = Dimensions()
    degrees = sorted({multidegree[0] for multidegree in kernel if multidegree[0] <= top})
    for q in degrees:
        spanned, pivots = following.span(q, kernel)
        missing = Counter({d: n for d, n in kernel.items() if d[0] == q}) - spanned
        generators += missing
        # The images of the very last generators are never looked at.
        if missing and not (is_last and q == degrees[-1]):
            if len(pivots) < spanned.total():
                pivots = _pivot_columns(following.matrix(q), current.ring.p)
            following.add_generators(*_kernel_off(current, q, pivots, missing))
    return following, generators


def _pivot_columns(A: sparse.csr_matrix, p: int) -> np.ndarray:
    found = [
        columns[reduced_echelon(part, p, len(columns))[0]] for _, columns, part in components(A)
    ]
    return np.concatenate([np.zeros(0, dtype=int), *found])


def _kernel_off(
    current: FreeMap, q: int, pivots: np.ndarray, missing: Dimensions
) -> tuple[np.ndarray, sparse.csr_matrix]:
    """The multidegrees and a basis of the kernel's vectors that vanish at the pivots.

    They complete any subspace of the kernel that has these pivots. ``missing`` says where they lie.
    """
    multidegrees = current.multidegrees(current.source, current.basis(current.source, q))
    distinct, blocks = unique_rows(multidegrees)
    is_candidate = np.array([tuple(d) in missing for d in distinct.tolist()])[blocks]
    is_candidate[pivots] = False
    candidates = np.flatnonzero(is_candidate)
    A = current.matrix(q)[candidates].T.tocsr()
    free, K = kernel_basis(A, current.ring.p, 0, "the kernel of a map of the resolution")
    K = K.tocoo()
    shape = len(free), len(is_candidate)
    images = sparse.csr_matrix((K.data, (K.col, candidates[K.row])), shape)
    return multidegrees[candidates[free]], images
