"""A presentation over ZZ, and changes of coordinates over ZZ or k[c]."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..algebra.backend import Form
from ..algebra.cuts import Cut
from ..algebra.module import Module
from ..algebra.polynomials import ListedTerm, Polynomials
from ..algebra.unused import narrowed
from ..arithmetic.flint_library import flint
from ..macaulay2.modules import Macaulay2Backend
from ..ranks.methods.padic import primitive_parts
from ..runtime.effort import OverBudget, Unable

_TERM_LIMIT = 200_000
"""A change of coordinates may give the presentation at most so many terms."""

_MULTIPLIERS = -3, -2, -1, 1, 2, 3


@dataclass(frozen=True)
class Presented:
    """A module with integer coefficients, and the backend that has the same presentation."""

    module: Module
    backend: Macaulay2Backend

    @classmethod
    def of(cls, module: Module, backend: Macaulay2Backend) -> Presented:
        """The presentation of a module over QQ, with each relation scaled to coprime integers."""
        module = _narrow(module)
        matrix = module.presentation
        integers = primitive_parts(matrix.coefficients, matrix.columns)
        return cls._with(module, replace(matrix, coefficients=integers).to_columns(), backend)

    @classmethod
    def as_it_stands(cls, module: Module, backend: Macaulay2Backend) -> Presented:
        """The presentation of a module over QQ whose coefficients are integers."""
        module = _narrow(module)
        return cls._with(module, module.presentation.to_columns(), backend)

    @classmethod
    def _with(
        cls, like: Module, columns: Sequence[Sequence[ListedTerm]], backend: Macaulay2Backend
    ) -> Presented:
        """Other columns for a module. The ``backend`` only lends its session."""
        matrix = Polynomials.from_columns(columns, len(like.degrees), len(like.weights))
        module = replace(like, presentation=matrix)
        return cls(module, backend.holding(module))

    def moved(self, seed: int) -> Presented | Unable:
        """The same module over ZZ in other coordinates, and so the same modulo every prime."""
        module = self.module
        found = GradedMatrix(module.presentation, module.weights, module.degrees).moved(seed)
        if isinstance(found, Unable):
            return found
        like = replace(module, weights=found.weights, degrees=found.degrees, multigrading=None)
        return self._with(like, found.matrix.to_columns(), self.backend)


def _narrow(module: Module) -> Module:
    """The module without the variables that occur nowhere. It has the same table at every prime."""
    narrow = narrowed(module)
    return narrow.module if narrow else module


class GradedMatrix(NamedTuple):
    """A matrix with integer coefficients, the ``weights`` of its variables and its rows' degrees.

    A further exponent, after those of the variables, is that of a parameter. The module is the
    cokernel; or what the first columns span modulo the others, if so many are ``generators``.
    """

    matrix: Polynomials
    weights: tuple[int, ...]
    degrees: tuple[int, ...]
    generators: int = 0

    def moved(self, seed: int) -> GradedMatrix | Unable:
        """The matrix after a change of coordinates that is invertible over ZZ.

        Seed 0 reverses the order of the variables and of the generators, which keeps the matrix
        sparse. Any other shuffles both, and adds to each some multiples of the earlier ones of its
        degree. That is a triangular matrix of determinant 1.
        """
        generator = random.Random(seed)
        matrix = self.matrix
        n, m = map(len, (self.weights, self.degrees))
        parameters = range(n, matrix.exponents.shape[1])
        variables, rows = (
            generator.sample(range(size), size) if seed else [*reversed(range(size))]
            for size in (n, m)
        )
        if seed:
            forms = _triangular(variables, self.weights, generator)
            if m * Cut(n, forms).expansion(matrix) > _TERM_LIMIT:
                return OverBudget("a change of coordinates makes too many terms")
            sums = _triangular(rows, self.degrees, generator)
            matrix = _substituted(matrix, [*forms, *((j, ((j, 1),)) for j in parameters)], sums)
        exponents = matrix.exponents[:, [*variables, *parameters]]
        return GradedMatrix(
            replace(matrix, rows=np.argsort(rows)[matrix.rows], exponents=exponents),
            tuple(self.weights[j] for j in variables),
            tuple(self.degrees[i] for i in rows),
            self.generators,
        )


def _substituted(matrix: Polynomials, forms: Sequence[Form], sums: Sequence[Form]) -> Polynomials:
    """An integer matrix with a form put for every variable, and a sum for every generator.

    A column is taken as one polynomial, in which each generator is a further variable.
    """
    n = len(forms)
    m = len(sums)
    ring = flint().fmpz_mpoly_ctx.get(("x", n + m), "lex")
    variables = ring.gens()
    images = [sum(c * variables[k] for k, c in terms) for _, terms in sorted(forms)]
    images += [sum(c * variables[n + k] for k, c in terms) for _, terms in sorted(sums)]
    columns = []
    for column in matrix.to_columns():
        terms = {(*e, *(int(i == row) for i in range(m))): int(c) for row, e, c in column}
        image = ring.from_dict(terms).compose(*images)
        columns.append([(e[n:].index(1), tuple(map(int, e[:n])), int(c)) for e, c in image.terms()])
    return Polynomials.from_columns(columns, m, n)


def _triangular(
    order: list[int], degrees: Sequence[int], generator: random.Random
) -> tuple[Form, ...]:
    """For each index: itself, plus multiples of those of its degree before it in the order."""
    forms = []
    for place, j in enumerate(order):
        earlier = (k for k in order[:place] if degrees[k] == degrees[j])
        forms.append((j, ((j, 1), *((k, generator.choice(_MULTIPLIERS)) for k in earlier))))
    return tuple(forms)
