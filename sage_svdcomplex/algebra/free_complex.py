"""Complexes of graded free modules, and the complexes of matrices that they give in each degree.

For a free resolution F of M, the homology of ``F.tensor(N).strand(d)`` in position i is
Tor_i(M, N)_d, and that of ``F.dual().tensor(N).strand(d)`` in position -i is Ext^i(M, N)_d.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arithmetic.blocks import unique_rows
from ..arithmetic.exact import ExactMatrix
from ..arithmetic.fields import Field
from ..arithmetic.modular import exact_product
from ..complexes.matrix_complex import MatrixComplex
from ..runtime import memory
from ..runtime.errors import InputError
from .multiplication import Action, MultiplicationTables
from .polynomials import Polynomials

_ENTRY_BYTES = 100
"""An entry of a strand while it is put together."""


@dataclass(frozen=True)
class Ring:
    """A polynomial ring, or a quotient of one. Its variables have ``names`` and ``multidegrees``.

    A multidegree times ``heft`` is a degree. The coefficients lie in an exact ``field``, or else
    are doubles, which may be complex.

    With ``parameters`` t, the coefficients are the fractions of field[t] modulo the row of
    ``equations``. Every other matrix then has an exponent for each parameter, after those of the
    variables, and no denominator in them.
    """

    field: Field | None
    names: tuple[str, ...]
    multidegrees: tuple[tuple[int, ...], ...]
    heft: tuple[int, ...] = (1,)
    is_complex: bool = False
    skew: tuple[int, ...] = ()
    """The numbers of the variables that anticommute."""
    relations: Polynomials | None = None
    """A row that generates the ideal by which the ring is divided."""
    parameters: tuple[str, ...] = ()
    equations: Polynomials | None = None
    given_field_name: str = ""
    """The name of a field with parameters, in the system that it came from."""

    @property
    def field_name(self) -> str:
        return self.given_field_name or str(self.field or ("CC" if self.is_complex else "RR"))

    @property
    def is_quotient(self) -> bool:
        """Whether the ring has relations, as an exterior algebra has too."""
        return self.relations is not None or bool(self.skew)

    @property
    def is_plain(self) -> bool:
        """Whether this is a polynomial ring over QQ, a prime field or doubles."""
        return not (self.is_quotient or self.parameters or (self.field and self.field.modulus))

    @property
    def letter(self) -> str:
        """The ring's name in a formula."""
        return "R" if self.is_quotient else "S"

    @property
    def exponent_count(self) -> int:
        """The number of exponents in a term."""
        return len(self.names) + len(self.parameters)

    @property
    def weights(self) -> tuple[int, ...]:
        """The degrees of the variables."""
        return tuple(int(np.dot(d, self.heft)) for d in self.multidegrees)


@dataclass(frozen=True, eq=False)
class FreeComplex:
    """Graded free modules in the positions from ``first`` on, and homogeneous maps between them.

    ``multidegrees[k]`` has a row for each generator in position first + k, and ``maps[k]`` goes to
    that module from the next. No two terms of a map have the same row, column and monomial.

    >>> from sage_svdcomplex import minimal_resolution
    >>> F = minimal_resolution("QQ[x,y]; ideal(x^2, y^3)")._complex
    >>> F.strand(5), F.dual().strand(-2)
    (Complex over QQ: 6 <- 7 <- 1 in degrees 0 to 2,
     Complex over QQ: 4 <- 3 <- 0 in degrees -2 to 0)
    """

    ring: Ring
    multidegrees: tuple[np.ndarray, ...]
    maps: tuple[Polynomials, ...]
    first: int = 0

    @property
    def positions(self) -> range:
        return range(self.first, self.first + len(self.multidegrees))

    @property
    def field(self) -> Field:
        """The field of the coefficients, for work that needs them exact in a polynomial ring."""
        if self.ring.is_quotient or self.ring.parameters:
            raise InputError("expected maps over a polynomial ring over QQ or a finite field")
        if self.ring.field is None:
            raise InputError(f"expected exact maps, not maps over {self.ring.field_name}")
        return self.ring.field

    def multidegrees_at(self, i: int) -> np.ndarray:
        """A row for each generator in position i. Outside the complex there are none."""
        if i in self.positions:
            return self.multidegrees[i - self.first]
        return self.multidegrees[0][:0]

    def degrees(self, i: int) -> np.ndarray:
        """The degree of each generator in position i."""
        return self.multidegrees_at(i) @ np.array(self.ring.heft, dtype=np.int64)

    def differential(self, i: int) -> Polynomials:
        """The map from position i to position i - 1. Outside the complex it is zero."""
        if i in self.positions[1:]:
            return self.maps[i - 1 - self.first]
        rows, columns = len(self.degrees(i - 1)), len(self.degrees(i))
        return Polynomials.from_columns([[]] * columns, rows, self.ring.exponent_count)

    def over(self, field: Field) -> FreeComplex:
        """A complex over QQ, reduced modulo the characteristic of a prime field."""
        p = field.characteristic
        if self.field.characteristic or field.modulus or not 0 < p < 1 << 63:
            raise InputError(f"cannot reduce a complex over {self.field} to {field}")
        try:
            maps = tuple(A.modulo(p) for A in self.maps)
        except ValueError:
            raise InputError(f"a denominator is zero in characteristic {p}") from None
        return replace(self, ring=replace(self.ring, field=field), maps=maps)

    def dual(self) -> FreeComplex:
        """Hom(F, S), with the dual of F_i in position -i. Its maps are the plain transposes."""
        multidegrees = tuple(-rows for rows in reversed(self.multidegrees))
        maps = tuple(A.transposed() for A in reversed(self.maps))
        return FreeComplex(self.ring, multidegrees, maps, -self.positions[-1])

    def highest_piece(self, d: int) -> int:
        """The highest degree of a module N that takes part in the strand of F (x) N in degree d."""
        degrees = np.concatenate([self.degrees(i) for i in self.positions])
        return d - int(degrees.min()) if len(degrees) else d

    def tensor(self, N: MultiplicationTables, top: int | None) -> TensorProduct:
        """F (x) N, for tables that are right through degree ``top``; None if they hold all of N."""
        return TensorProduct(self, Action(N, self.ring.weights, self.field), top)

    def strand(self, d: int) -> MatrixComplex:
        """The part of degree d of the complex itself, which is that of F (x) S."""
        top = self.highest_piece(d)
        return self.tensor(MultiplicationTables.of_ring(self.ring.weights, top), top).strand(d)


@dataclass(frozen=True, eq=False)
class TensorProduct:
    """A free complex F, tensored with a module N that is known through degree ``top``."""

    F: FreeComplex
    N: Action
    top: int | None

    def strand(self, d: int) -> MatrixComplex:
        """The part of degree d. Its basis is ordered by the generator of F, then as that of N."""
        maps = {i: self.map(i, d) for i in self.F.positions[1:]}
        dimensions = {i: int(self._sizes(i, d).sum()) for i in self.F.positions}
        return MatrixComplex(maps, dimensions=dimensions, field=self.F.field)

    def _sizes(self, i: int, d: int) -> np.ndarray:
        """For each generator in position i, the dimension of the piece of N that it has there."""
        pieces = d - self.F.degrees(i)
        if self.top is not None and (pieces > self.top).any():
            raise InputError(
                f"the strand of degree {d} needs the module through degree {pieces.max()}, but its "
                f"tables end in degree {self.top}"
            )
        return self.N.dimensions(pieces)

    def map(self, i: int, d: int) -> ExactMatrix:
        """Map i of the strand of degree d. Each entry of F's map becomes a block.

        A block is a combination of the matrices of some monomials. With each such matrix flattened
        to a row, one sparse product gives all the blocks.
        """
        heights = self._sizes(i - 1, d)
        widths = self._sizes(i, d)
        shape = int(heights.sum()), int(widths.sum())
        A = self.F.differential(i)
        A = A.where((heights[A.rows] > 0) & (widths[A.columns] > 0))
        if not len(A):
            return ExactMatrix(shape, [], [], [], self.F.field)
        pieces = d - self.F.degrees(i)[A.columns]
        operators, operator_of_term = unique_rows(np.column_stack([pieces, A.exponents]))
        flattened, places = self.N.flattened_matrices(operators[:, 0], operators[:, 1:])
        most_entries = np.bincount(flattened.rows, minlength=len(operators))[operator_of_term].sum()
        entries = min(int(most_entries), shape[0] * shape[1])
        memory.require(_ENTRY_BYTES * entries, f"a {shape[0]} x {shape[1]} map in degree {d}")

        blocks, block_of_term = unique_rows(np.column_stack([A.rows, A.columns]))
        combinations = ExactMatrix(
            (len(blocks), len(operators)),
            block_of_term,
            operator_of_term,
            A.coefficients,
            self.F.field,
        )
        product = exact_product(combinations, flattened)
        tops = (np.cumsum(heights) - heights)[blocks[:, 0]]
        lefts = (np.cumsum(widths) - widths)[blocks[:, 1]]
        rows = tops[product.rows] + places[product.columns, 0]
        columns = lefts[product.rows] + places[product.columns, 1]
        return ExactMatrix(shape, rows, columns, product.values, self.F.field)
