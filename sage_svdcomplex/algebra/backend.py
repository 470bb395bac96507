"""Exact algebra on a module: by our kernels, or by another system where they cannot serve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ..arithmetic.sparse import SparseMatrix
from ..runtime.effort import OverBudget
from .module import Module
from .polynomials import Polynomials

Form = tuple[int, tuple[tuple[int, int], ...]]
"""A substitution (j, ((k, c), ...)), which puts the sum of the c x_k for x_j."""

TOO_DEAR = OverBudget("a Groebner basis takes more effort than was allowed")


@dataclass(frozen=True)
class Variant:
    """The module modulo a ``prime``, unless that is 0, and after some substitutions."""

    prime: int = 0
    forms: tuple[Form, ...] = ()


@dataclass(frozen=True, eq=False)
class Basis:
    """A reduced Groebner basis, in the order by degree and then reverse lexicographic.

    It is right through degree ``through``, or whole if that is None. Each column of ``leads`` is a
    lead term. The other terms come from ``Algebra.polynomials``.
    """

    variant: Variant
    through: int | None
    leads: Polynomials


class Algebra(Protocol):
    """The exact algebra of one module: ``KernelAlgebra``, or a ``Backend``."""

    def groebner(self, variant: Variant, through: int | None = None) -> Basis:
        """The basis through a degree, whatever that takes. The prime must divide no denominator."""

    def polynomials(self, basis: Basis) -> tuple[Polynomials, Polynomials]:
        """The elements of a basis, and their lead terms in the same order."""

    def normal_forms(
        self, forms: Sequence[Form], top: int
    ) -> tuple[Polynomials, list[SparseMatrix], Polynomials]:
        """The quotient by a regular sequence, with everything above degree ``top`` zero.

        The result is its standard monomials, the matrix of each remaining variable, and its
        Groebner basis.
        """

    def is_symmetry(
        self, forms: Sequence[Form], permutation: Sequence[int], signs: Sequence[int]
    ) -> bool:
        """Whether a signed permutation of the variables preserves the ideal after the ``forms``."""


class Backend(Algebra, Protocol):
    """A system that holds one module. It should start only when it is first asked something."""

    def holding(self, module: Module) -> Backend:
        """The same system with another module, whose field has no parameters."""

    def some_pairs(
        self, variant: Variant, through: int | None, pairs: int, is_new: bool
    ) -> Basis | Polynomials | None:
        """Go on with a basis, or begin a new one, until so many pairs have been reduced in all.

        If that does not end it, the result is the elements so far. It is None if an alarm rang.
        """
