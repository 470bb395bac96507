"""Forms in Bombieri's basis, which is orthonormal for an inner product that unitary maps keep.

A form is its vector of coordinates, along the last axis of an array.
"""

from __future__ import annotations

import functools
import itertools
import math

import numpy as np

from ..arithmetic.precise import mpfr
from ..runtime import memory
from ..runtime.errors import TooLargeError
from . import digits

MONOMIAL_LIMIT = 50_000
DEGREE_LIMIT = 600


def monomial_count(variables: int, degree: int) -> int:
    """The number of monomials of one degree."""
    return math.comb(variables + degree - 1, degree)


class Monomials:
    """The monomials of one degree. Each times the root of its multinomial is a basis vector."""

    def __init__(self, variables: int, degree: int) -> None:
        if monomial_count(variables, degree) > MONOMIAL_LIMIT or degree > DEGREE_LIMIT:
            raise TooLargeError(
                f"degree {degree} in {variables} variables is over the limit of {MONOMIAL_LIMIT} "
                f"monomials, and of degree {DEGREE_LIMIT}"
            )
        self.variables = variables
        self.degree = degree
        products = itertools.combinations_with_replacement(range(variables), degree)
        self.exponents = np.array(
            [np.bincount(m, minlength=variables) if m else [0] * variables for m in products]
        )
        self._index = {e: k for k, e in enumerate(map(tuple, self.exponents.tolist()))}

    def __len__(self) -> int:
        return len(self.exponents)

    def index(self, exponents: np.ndarray) -> np.ndarray:
        """The position of each monomial whose exponents lie along the last axis."""
        rows = exponents.reshape(-1, self.variables).tolist()
        return np.array([self._index[tuple(e)] for e in rows]).reshape(exponents.shape[:-1])

    @functools.cached_property
    def _multinomials(self) -> np.ndarray:
        factorials = np.array([math.factorial(k) for k in range(self.degree + 1)], dtype=object)
        return factorials[-1] // factorials[self.exponents].prod(axis=1)

    def roots(self, like: np.ndarray) -> np.ndarray:
        """The roots of the multinomials, in the arithmetic of the given array."""
        if like.dtype == object:
            return digits.square_roots(mpfr.precise(self._multinomials))
        return np.sqrt(self._multinomials.astype(float))

    @functools.cached_property
    def _products(self) -> tuple[np.ndarray, np.ndarray]:
        """Where variable k times monomial m of the degree below stands, and k's exponent there."""
        below = monomials(self.variables, self.degree - 1).exponents
        places = [self.index(below + unit) for unit in np.eye(self.variables, dtype=int)]
        return np.array(places), below.T + 1

    def _weights(self, like: np.ndarray) -> np.ndarray:
        """Variable k times basis vector m of the degree below, as a multiple of one here."""
        counts = np.arange(self.degree + 1)
        if like.dtype == object:
            return digits.square_roots(mpfr.precise(counts) / self.degree)[self._products[1]]
        return np.sqrt(counts / self.degree)[self._products[1]]

    def derivatives(self, forms: np.ndarray) -> np.ndarray:
        """The partial derivatives over the degree, on a new last axis but one."""
        return forms[..., self._products[0]] * self._weights(forms)

    def combination(self, factors: np.ndarray) -> np.ndarray:
        """The sum of variable k times ``factors[..., k, :]``. This undoes ``derivatives``."""
        terms = factors * self._weights(factors)
        forms = np.zeros((*factors.shape[:-2], len(self)), dtype=terms.dtype)
        for k, places in enumerate(self._products[0]):
            forms[..., places] += terms[..., k, :]
        return forms

    def values(self, points: np.ndarray) -> np.ndarray:
        """The value of each basis vector at each point, with a row for a point."""
        powers = np.stack([points**k for k in range(self.degree + 1)], axis=-1)
        values = self.roots(points)
        for k, exponents in enumerate(self.exponents.T):
            values = values * powers[:, k, exponents]
        return values


monomials = functools.lru_cache(maxsize=256)(Monomials)


def catalecticant(form: np.ndarray, n: int, degree: int, q: int) -> np.ndarray:
    """The matrix whose columns span the complement of the annihilator in degree q.

    Its Frobenius norm is the length of the form.
    """
    top, rows, columns = (monomials(n, d) for d in (degree, q, degree - q))
    memory.require(100 * n * len(rows) * len(columns), f"the catalecticant of degree {q}")
    entries = (form / top.roots(form))[..., top.index(rows.exponents[:, None] + columns.exponents)]
    return (entries * np.outer(rows.roots(form), columns.roots(form))).conj()


def substituted(forms: np.ndarray, degree: int, M: np.ndarray) -> np.ndarray:
    """The forms f(M y), for the forms f(x) that are the rows of an array.

    The factors of each term go from the old variables to the new ones, one at a time.
    """
    mixed = forms[:, None, :]  # by form, monomial in y, and monomial in x
    for moved in range(1, degree + 1):
        old = monomials(M.shape[0], degree - moved + 1)
        new = monomials(M.shape[1], moved)
        memory.require(4 * len(M) * mixed.nbytes, "a change of variables")
        factors = (M.T @ old.derivatives(mixed)).swapaxes(1, 3)
        mixed = new.combination(factors).swapaxes(1, 2)
    return mixed[:, :, 0]
