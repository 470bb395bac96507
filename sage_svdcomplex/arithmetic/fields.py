"""The exact fields: QQ and the finite ones."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import Any, ClassVar

import gmpy2
import numpy as np

from ..runtime.errors import InputError
from ..runtime.options import integer
from .flint_library import flint

INT64_BOUND = 1 << 62
"""Integers below this in size are held as int64, where two of them can be added."""


@dataclass(frozen=True)
class Field:
    """QQ for characteristic 0, GF(p), or GF(p)[a] modulo a monic polynomial.

    ``modulus`` lists that polynomial's coefficients, constant first. The element
    c_0 + c_1 a + ... is stored as the integer c_0 + c_1 p + ...

    >>> print(Field.of_order(4), Field.of_order(4).modulus)
    GF(2^2) (1, 1, 1)
    """

    characteristic: int = 0
    modulus: tuple[int, ...] = ()

    _home: ClassVar[Any] = None  # the user's own object for this field, to which results go back

    def _at(self, home: object) -> Field:
        """The same field, which remembers the user's own object for it."""
        other = copy.copy(self)
        object.__setattr__(other, "_home", home)
        return other

    def __getstate__(self) -> dict[str, object]:
        # A worker, or whoever opens the pickle, may have no Sage.
        return {"characteristic": self.characteristic, "modulus": self.modulus}

    def __post_init__(self) -> None:
        p = integer(self.characteristic, "the characteristic", 0)
        if p and not gmpy2.is_prime(p):
            raise InputError(f"expected the characteristic to be 0 or a prime, not {p}")
        modulus = tuple(integer(c, "a coefficient of the modulus", 0) for c in self.modulus)
        if modulus and not (
            p
            and 2 < len(modulus) <= 65
            and modulus[-1] == 1
            and flint().fmpz_mod_poly_ctx(p)(list(modulus)).is_irreducible()
        ):
            raise InputError(
                f"expected a monic irreducible modulus of degree 2 to 64, not {modulus}"
            )
        object.__setattr__(self, "characteristic", p)
        object.__setattr__(self, "modulus", modulus)

    @classmethod
    def of_order(cls, order: object) -> Field:
        """GF(order), by the Conway polynomial where one is known."""
        q = integer(order, "the order of a field", 2)
        for k in range(1, min(q.bit_length(), 64) + 1):
            root, exact = gmpy2.iroot(q, k)
            if exact and gmpy2.is_prime(root):
                modulus = flint().fq_default_ctx(int(root), k).modulus().coeffs() if k > 1 else []
                return cls(int(root), tuple(map(int, modulus)))
        raise InputError(f"expected the order of a field to be a prime power, not {q}")

    @property
    def degree(self) -> int:
        """The dimension over the prime field."""
        return max(len(self.modulus) - 1, 1)

    def __str__(self) -> str:
        power = f"^{self.degree}" if self.modulus else ""
        return f"GF({self.characteristic}{power})" if self.characteristic else "QQ"

    def digits(self, element: Any) -> list[Any]:
        """The coefficients c_0, c_1, ... of an element of GF(p^k), or of an array of them."""
        p = self.characteristic
        if isinstance(element, (np.ndarray, np.integer)) and p**self.degree >= INT64_BOUND:
            element = np.asarray(element).astype(object)
        return [element // p**j % p for j in range(self.degree)]

    def _negated(self, elements: np.ndarray) -> np.ndarray:
        """The negatives of an array of elements, as integers that ``ExactMatrix`` takes."""
        if not self.modulus:
            return -elements
        p = self.characteristic
        return np.asarray(sum(-c % p * p**j for j, c in enumerate(self.digits(elements))))

    def multiplication_matrices(self, elements: np.ndarray) -> np.ndarray:
        """For each element, the matrix over GF(p) of multiplication by it."""
        p = self.characteristic
        k = self.degree
        column = np.stack(self.digits(elements.astype(object)), axis=1)
        columns = [column]
        for _ in range(k - 1):
            shifted = np.roll(column, 1, axis=1)
            shifted[:, 0] = 0
            column = (shifted - column[:, -1:] * np.array(self.modulus[:-1], dtype=object)) % p
            columns.append(column)
        return np.stack(columns, axis=2)


QQ = Field()
