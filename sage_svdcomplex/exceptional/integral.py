"""A presentation over ZZ, and its changes of coordinates."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from m2bridge.session import Session
from m2bridge.sources import Term, reduced_cokernel

from ..algebra.backend import Form
from ..algebra.cuts import Cut
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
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
    session: Session | None

    @classmethod
    def of(cls, module: Module, session: Session | None) -> Presented:
        """The presentation of a module over QQ, with each relation scaled to coprime integers."""
        matrix = module.presentation
        integers = primitive_parts(matrix.coefficients, matrix.columns)
        return cls._with(module, replace(matrix, coefficients=integers).to_columns(), session)

    @classmethod
    def as_it_stands(cls, module: Module, session: Session | None) -> Presented:
        """The presentation of a module over QQ whose coefficients are integers."""
        return cls._with(module, module.presentation.to_columns(), session)

    @classmethod
    def _with(
        cls, like: Module, columns: Sequence[Sequence[Term]], session: Session | None
    ) -> Presented:
        source = reduced_cokernel(columns, like.weights, like.degrees, like.characteristic)
        matrix = Polynomials.from_columns(columns, len(like.degrees), len(like.weights))
        return cls(
            replace(like, presentation=matrix), Macaulay2Backend.of(source, session), session
        )

    def moved(self, seed: int) -> Presented | Unable:
        """The same module over ZZ in other coordinates, and so the same modulo every prime.

        Seed 0 reverses the order of the variables and of the generators, which keeps the module
        sparse. Any other shuffles both, and adds to each some multiples of the earlier ones of its
        degree. That is a triangular matrix of determinant 1.
        """
        module = self.module
        generator = random.Random(seed)
        matrix = module.presentation
        n, m = map(len, (module.weights, module.degrees))
        variables, rows = (
            generator.sample(range(size), size) if seed else [*reversed(range(size))]
            for size in (n, m)
        )
        if seed:
            forms = _triangular(variables, module.weights, generator)
            if m * Cut(n, forms).expansion(matrix) > _TERM_LIMIT:
                return OverBudget("a change of coordinates makes too many terms")
            sums = _triangular(rows, module.degrees, generator)
            matrix = _substituted(matrix, forms, sums)
        shuffled = replace(
            matrix, rows=np.argsort(rows)[matrix.rows], exponents=matrix.exponents[:, variables]
        )
        like = replace(
            module,
            weights=tuple(module.weights[j] for j in variables),
            degrees=tuple(module.degrees[i] for i in rows),
            multigrading=None,
        )
        return self._with(like, shuffled.to_columns(), self.session)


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
