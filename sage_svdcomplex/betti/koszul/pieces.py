"""The graded pieces of a module modulo a prime, by linear algebra and with no Groebner basis.

Degree q is spanned by the *candidates*: the generators of that degree, and each variable times each
basis monomial of the degree below it. It is their span modulo x_j (x_k m) = x_k (x_j m) and the
relations of degree q. An echelon form picks the standard monomials among the candidates as the
basis, and writes the others in it.
"""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...algebra.cuts import Cut
from ...algebra.grading import Grading
from ...algebra.multiplication import MultiplicationTables
from ...algebra.polynomials import Polynomials
from ...arithmetic.blocks import unique_rows
from ...arithmetic.modular import kernel_basis, sparse_product
from ...arithmetic.sparse import SparseMatrix
from ...runtime import interrupts, memory


@dataclass(frozen=True, eq=False)
class _Piece:
    """Row b of ``monomials`` has the exponents of basis vector b, and then its generator.

    ``products[j]`` has a row for each basis vector of the degree below, for variable j; and
    ``generators`` one for each generator of the module, which is zero in other degrees.
    """

    monomials: np.ndarray
    products: dict[int, sparse.csr_matrix]
    generators: sparse.csr_matrix


class Pieces:
    """The quotient of the cokernel of ``relations`` by a cut. Coefficients lie from 0 below p."""

    def __init__(
        self,
        relations: Polynomials,
        weights: Sequence[int],
        degrees: Sequence[int],
        cut: Cut,
        p: int,
    ) -> None:
        self._relations = relations.keeping(cut.nonzero)
        self._cut = cut
        self._p = p
        self._weights = np.array(weights, dtype=np.int64)
        self._shifts = np.array(degrees, dtype=np.int64)
        self._relation_degrees = self._relations.degrees(weights, degrees)
        self._pieces: dict[int, _Piece] = {}

    def have(self, hilbert_function: Mapping[int, int], top: int) -> bool:
        """Compute through degree ``top``, and say whether the dimensions are these.

        The function must be the one that a regular sequence would give. No quotient falls below it
        while the earlier degrees agree, so an echelon form that reaches it is complete.
        """
        steps = set(self._weights[self._cut.kept].tolist())
        todo = sorted(set(self._shifts.tolist()))
        while todo and (q := heapq.heappop(todo)) <= top:
            interrupts.check()
            piece = self._next(q, hilbert_function.get(q, 0))
            if len(piece.monomials) != hilbert_function.get(q, 0):
                return False
            if len(piece.monomials):
                self._pieces[q] = piece
                for degree in {q + step for step in steps} - set(todo):
                    heapq.heappush(todo, degree)
        return all(q in self._pieces for q in hilbert_function if q <= top)

    def _next(self, q: int, expected: int) -> _Piece:
        spanning = self._candidates(q)
        conditions = [self._evaluated_relations(q, spanning), self._commutators(q, spanning)]
        # Row k of the kernel's basis is the normal form of candidate k.
        basis, normal_forms = kernel_basis(
            sparse.vstack(conditions, "csr"), self._p, expected, f"the graded piece of degree {q}"
        )
        products = {
            j: sparse_product(X, normal_forms, self._p) for j, X in spanning.products.items()
        }
        return _Piece(spanning.monomials[basis], products, spanning.generators @ normal_forms)

    def _candidates(self, q: int) -> _Piece:
        """Degree q before any relation: its basis is the distinct candidates, greatest first."""
        n = len(self._weights)
        new = np.flatnonzero(self._shifts == q)
        unit = np.eye(n + 1, dtype=np.int64)
        below = {
            k: self._pieces[q - w]
            for k in self._cut.kept
            if q - (w := int(self._weights[k])) in self._pieces
        }
        parts = [np.outer(new, unit[n]), *(piece.monomials + unit[k] for k, piece in below.items())]
        order = [*range(n - 1, -1, -1), n]
        distinct, places = unique_rows(np.concatenate(parts)[:, order])
        first, *others = np.split(places, np.cumsum(list(map(len, parts)))[:-1])

        def selection(rows: np.ndarray, columns: np.ndarray, height: int) -> sparse.csr_matrix:
            ones = np.ones(len(rows), dtype=np.int64)
            return sparse.csr_matrix((ones, (rows, columns)), shape=(height, len(distinct)))

        products = {
            k: selection(np.arange(len(own)), own, len(own))
            for k, own in zip(below, others, strict=True)
        }
        for j, terms in self._cut.forms:
            if terms and terms[0][0] in below:
                columns = np.column_stack([products[k].indices for k, _ in terms])
                values = np.tile([c % self._p for _, c in terms], len(columns))
                starts = len(terms) * np.arange(len(columns) + 1)
                products[j] = sparse.csr_matrix(
                    (values, columns.ravel(), starts), shape=(len(columns), len(distinct))
                )
        return _Piece(
            distinct[:, np.argsort(order)], products, selection(new, first, len(self._shifts))
        )

    def _commutators(self, q: int, spanning: _Piece) -> sparse.csr_matrix:
        """A row x_j (x_k m) - x_k (x_j m) for each j < k and each basis vector m that fits."""
        n = len(self._weights)
        kept = [k for k in self._cut.kept if k in spanning.products]
        parts = [np.zeros((3, 0), dtype=np.int64)]
        for degree in {q - int(self._weights[j]) for j in kept}:
            tables = {
                k: X.tocoo()
                for k, X in self._pieces[degree].products.items()
                if k in self._cut.kept
            }
            triples = [(np.full(X.nnz, k), X.row, X.col, X.data) for k, X in tables.items()]
            k, m, image, values = np.concatenate(
                [np.zeros((4, 0), np.int64), *map(np.array, triples)], axis=1
            )
            memory.require(100 * len(kept) * len(k), f"the graded piece of degree {q}")
            for j in (j for j in kept if q - self._weights[j] == degree):
                rows = (m * n + np.minimum(j, k)) * n + np.maximum(j, k)
                parts.append(
                    np.array([rows, spanning.products[j].indices[image], np.sign(k - j) * values])
                )
        rows, columns, values = np.concatenate(parts, axis=1)
        distinct, rows = np.unique(rows, return_inverse=True)
        # In a random order, the first rows have nearly all the rank.
        rows = np.random.default_rng(0).permutation(len(distinct))[rows]
        return sparse.csr_matrix(
            (values, (rows, columns)), shape=(len(distinct), len(spanning.monomials))
        )

    def _evaluated_relations(self, q: int, spanning: _Piece) -> sparse.csr_matrix:
        terms = self._relations.where(self._relation_degrees == q)
        if not len(terms):
            return sparse.csr_matrix((0, len(spanning.monomials)), dtype=np.int64)
        monomials, which = unique_rows(np.column_stack([terms.exponents, terms.rows]))
        rows = np.unique(terms.columns, return_inverse=True)[1]
        coefficients = sparse.csr_matrix((terms.coefficients, (rows, which)))
        return sparse_product(
            coefficients, self._classes(monomials, q, {**self._pieces, q: spanning}), self._p
        )

    def _classes(
        self, monomials: np.ndarray, q: int, pieces: Mapping[int, _Piece]
    ) -> sparse.csr_matrix:
        """Some monomials of degree q in the basis. Each is a variable times a shorter one.

        Going down the degrees, the monomials are grouped by their first variable, -1 for none, and
        the shorter ones join those ``wanted`` below. Going up again, each group is one product.
        """
        wanted = {q: [monomials]}
        steps = []
        while wanted:
            parts = wanted.pop(degree := max(wanted))
            distinct, which = unique_rows(np.concatenate(parts))
            occurs = distinct[:, :-1] > 0
            groups = []
            first = np.where(occurs.any(axis=1), occurs.argmax(axis=1), -1)
            for j in np.unique(first).tolist() if degree in pieces else ():
                own = distinct[first == j]
                if j >= 0 and j in pieces[degree].products:
                    own[:, j] -= 1
                    lower = wanted.setdefault(degree - int(self._weights[j]), [])
                    groups.append((j, len(own), sum(map(len, lower))))
                    lower.append(own)
                else:
                    groups.append((j, len(own), own[:, -1]))
            # Sorted monomials with one first variable are neighbours, and later variables lead.
            groups.sort(key=lambda group: (group[0] >= 0, -group[0]))
            steps.append((degree, which, groups))

        classes: dict[int, sparse.csr_matrix] = {}
        for degree, which, groups in reversed(steps):
            piece = pieces[degree]
            rows = []
            for j, count, where in groups:
                if j < 0:
                    rows.append(piece.generators[where])
                elif j in piece.products:
                    shorter = classes[degree - int(self._weights[j])][where : where + count]
                    rows.append(sparse_product(shorter, piece.products[j], self._p))
                else:
                    rows.append(sparse.csr_matrix((count, len(piece.monomials)), dtype=np.int64))
            classes[degree] = sparse.vstack(rows, "csr")[which]
        return classes[q]

    def tables(self, grading: Grading, top: int) -> MultiplicationTables:
        """The tables, with everything above degree ``top`` zero."""
        pieces = {q: piece for q, piece in self._pieces.items() if q <= top}
        sizes = [len(piece.monomials) for piece in pieces.values()]
        starts = dict(zip(pieces, np.cumsum([0, *sizes]), strict=False))
        size = sum(sizes)
        monomials = np.concatenate(
            [
                np.zeros((0, len(self._weights) + 1), np.int64),
                *(piece.monomials for piece in pieces.values()),
            ]
        )
        products = []
        for k in self._cut.kept:
            parts = [np.zeros((3, 0), dtype=np.int64)]
            for q in (q for q in pieces if k in pieces[q].products):
                X = pieces[q].products[k].tocoo()
                parts.append(
                    np.array([starts[q] + X.col, starts[q - self._weights[k]] + X.row, X.data])
                )
            products.append(SparseMatrix((size, size), *np.concatenate(parts, axis=1)))
        return MultiplicationTables(
            np.repeat(np.array(list(pieces), dtype=np.int64), sizes),
            grading.of(monomials[:, -1], monomials[:, :-1]),
            grading.variables[self._cut.kept],
            products,
        )
