"""A nonminimal resolution of a quotient ring M, made from its multiplication tables.

The table has cut M by linear forms z that are a regular sequence, perhaps none. Let N be the
quotient and V the span of the other variables y. Then M = K[z] (x) N, and y_k acts on it by a
matrix A_k(z). So M is resolved by the free modules S (x) Wedge^i V (x) N, with the differential

    d = sum over k of  i_k (x) (A_k(z) - y_k),

where i_k contracts with y_k. Its constant part is the Koszul complex of N. The generators in
Wedge^i V (x) N_q are the *summand* (i, q); they have degree i + q, and lie in row q of a table.

A matrix of forms whose rows are a summand is an array with four axes: the basis of Wedge^i V, that
of N_q, the columns, and Bombieri's basis of the forms. Those are forms in the user's variables.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arithmetic.factorizations import spectral_norm, svd
from ...ranks.rule import GAP
from ..digits import adjoints, doubles, lengths
from ..monomials import monomials
from ..pieces import Cut

Summand = tuple[int, int]
"""The pair (i, q), which names the generators in Wedge^i V (x) N_q."""

ROUNDING = 2.0**-51
"""The relative error that a step in doubles is taken to leave."""


@dataclass(frozen=True, eq=False)
class KoszulResolution:
    """The rows of ``y`` and ``z`` are linear forms in the user's variables.

    ``products[q][k]`` multiplies N_q by y_k, into M_(q+1). An element v of M_q is
    ``remainders[q] @ v`` in N_q, plus the sum of z_l times ``quotients[q][l] @ v`` in M_(q-1).
    """

    y: np.ndarray
    z: np.ndarray
    products: list[np.ndarray]
    remainders: list[np.ndarray]
    quotients: dict[int, np.ndarray]

    @classmethod
    def of(cls, cut: Cut, variables: np.ndarray, twin: int = 0) -> KoszulResolution:
        """For the data, or for a twin. The rows of ``variables`` are those of the whole pieces."""
        random = np.random.default_rng(twin)

        def rounded(A: np.ndarray) -> np.ndarray:
            """A twin has to show our own rounding too, as it shows the error of the data."""
            A = doubles(A)
            if twin == 0 or A.size == 0:
                return A
            sizes = lengths(A)[..., None] / A.shape[-1] ** 0.5
            return A + GAP * ROUNDING * sizes * random.standard_normal(A.shape)

        bases = [rounded(B[twin]) for B in cut.bases]
        products = []
        quotients = {}
        for q, stack in enumerate(cut.whole.tables):
            T = rounded(stack[twin])
            products.append(np.tensordot(cut.others, T, 1) @ bases[q])
            # Side by side, these span M_(q+1).
            spanning = np.hstack([bases[q + 1], *np.tensordot(cut.forms, T, 1)])
            U, spectrum, Vh = svd(spanning, full=False)
            inverse = adjoints(Vh[:, bases[q + 1].shape[1] :]) / spectrum @ adjoints(U)
            quotients[q + 1] = inverse.reshape(len(cut.forms), T.shape[2], T.shape[1])
        variables = rounded(variables)
        remainders = list(map(adjoints, bases))
        return cls(cut.others @ variables, cut.forms @ variables, products, remainders, quotients)

    def shape(self, summand: Summand) -> tuple[int, int]:
        """The dimensions of Wedge^i V and of N_q."""
        i, q = summand
        size = len(self.remainders[q]) if 0 <= q < len(self.remainders) else 0
        return math.comb(len(self.y), i) if i >= 0 else 0, size

    def size(self, summand: Summand) -> int:
        return math.prod(self.shape(summand))

    def growth(self) -> float:
        """The most by which dividing by z again and again lengthens a vector, and its rounding."""
        gram = np.ones((1, 1))
        largest = 1.0
        for Q in self.quotients.values():
            gram = (adjoints(Q) @ gram @ Q).sum(axis=0)
            if (largest := max(largest, spectral_norm(gram))) > ROUNDING**-2:
                break
        return largest**0.5

    def table(self, q: int) -> np.ndarray:
        """The matrices A_k(0), from N_q to N_(q+1)."""
        return self.remainders[q + 1] @ self.products[q]

    def constant_part(self, summand: Summand) -> np.ndarray:
        """The matrix of d0, from the summand (i, q) to (i - 1, q + 1)."""
        i, q = summand
        shape = self.size((i - 1, q + 1)), self.size(summand)
        if 0 in shape:
            return np.zeros(shape)
        signs = contractions(len(self.y), i).tocoo()
        T = self.table(q)
        faces, variables = np.divmod(signs.row, len(self.y))
        matrix = np.zeros((*self.shape((i - 1, q + 1)), *self.shape(summand)), dtype=T.dtype)
        matrix[faces, :, signs.col] = signs.data[:, None, None] * T[variables]
        return matrix.reshape(shape)

    def perturbation(
        self, summand: Summand, x: np.ndarray, degree: int, lowest: int
    ) -> Iterator[tuple[int, np.ndarray]]:
        """d+ x, by its rows from q down to the ``lowest``. The entries of x have this degree."""
        i, q = summand
        parts = contracted(x, len(self.y), i)
        yield q, linear_combination(-self.y, parts, degree + 1)
        if len(self.z):
            # Dividing y_k x by z again and again leaves the terms of A_k(z) x as remainders.
            v = multiplied(self.products[q], parts)
            for row in range(q, lowest - 1, -1):
                factors = applied(self.quotients[row + 1], v)
                v = linear_combination(self.z, factors, degree + q - row + 1)
                yield row, applied(self.remainders[row], v)


@functools.lru_cache(maxsize=4)
def contractions(n: int, i: int) -> sparse.csr_matrix:
    """All i_k on Wedge^i of n variables: row n f + k has the coefficient of face f in i_k."""
    faces = {face: f for f, face in enumerate(itertools.combinations(range(n), i - 1))}
    subsets = list(itertools.combinations(range(n), i))
    rows = [n * faces[s[:j] + s[j + 1 :]] + s[j] for s in subsets for j in range(i)]
    columns, places = np.divmod(np.arange(len(rows)), i)
    return sparse.csr_matrix(((-1) ** places, (rows, columns)), (n * len(faces), len(subsets)))


def contracted(x: np.ndarray, n: int, i: int) -> np.ndarray:
    """i_k x, with k on a new second axis."""
    parts = contractions(n, i) @ x.reshape(len(x), -1)
    return parts.reshape(len(parts) // n, n, *x.shape[1:])


def applied(A: np.ndarray, x: np.ndarray) -> np.ndarray:
    """A matrix applied to the second axis of x. The axes of a stack of matrices come before it."""
    flat = A.reshape(math.prod(A.shape[:-1]), A.shape[-1])
    image = flat @ x.reshape(*x.shape[:2], math.prod(x.shape[2:]))
    return image.reshape(len(x), *A.shape[:-1], *x.shape[2:])


def multiplied(tables: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """The sum over k of ``tables[k]`` applied to ``parts[:, k]``."""
    return applied(np.hstack(list(tables)), parts.reshape(len(parts), -1, *parts.shape[3:]))


def linear_combination(forms: np.ndarray, parts: np.ndarray, degree: int) -> np.ndarray:
    """The sum over k of the linear form ``forms[k]`` times ``parts[:, k]``; it has this degree."""
    if degree == 1:
        # The basis is the variables, and one product does it all.
        return np.moveaxis(parts[..., 0], 1, -1) @ forms
    factors = np.moveaxis(applied(forms.T, parts), 1, -2)
    return monomials(forms.shape[1], degree).combination(factors)
