"""Generators of an ideal in which each linear form has a variable that no other generator has."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.flint_library import flint
from ..runtime import interrupts
from .columns import number_array
from .cuts import Cut
from .module import Module
from .polynomials import ListedTerm, Polynomials

_FEW_FORMS = 3
"""So many linear forms make no route much slower."""

_EXPONENT_LIMIT = 20_000_000
"""The substitution is not made if its terms could have more exponents in all."""


def with_linear_forms_solved(module: Module) -> Module:
    """S/I with its linear forms in echelon form, and their lead variables out of all the others.

    The module stays as it is unless it has more than a few, over QQ or a prime field.
    """
    matrix = module.presentation
    p = module.characteristic
    is_linear = np.ones(matrix.shape[1], dtype=bool)
    is_linear[matrix.columns[matrix.exponents.sum(axis=1) != 1]] = False
    if is_linear.sum() <= _FEW_FORMS or module.field.modulus or p >> 63:
        return module
    n = len(module.weights)
    library = flint()
    if p:
        ring = library.nmod_mpoly_ctx.get(("x", n), modulus=p, ordering="lex")
        matrix = matrix.modulo(p)
    else:
        ring = library.fmpq_mpoly_ctx.get(("x", n), "lex")

    def scalar(c: int | Fraction) -> object:
        return c if p else library.fmpq(int(c.numerator), int(c.denominator))

    linear = matrix.where(is_linear[matrix.columns])
    rows = np.unique(linear.columns, return_inverse=True)[1]
    entries = np.zeros((is_linear.sum(), n), dtype=object)
    entries[rows, linear.exponents.argmax(axis=1)] = list(map(scalar, linear.coefficients.tolist()))
    system = library.nmod_mat(entries.tolist(), p) if p else library.fmpq_mat(entries.tolist())
    echelon, rank = system.rref()
    solved = [[(k, c) for k, c in enumerate(row) if c != 0] for row in echelon.tolist()[:rank]]

    others = matrix.where(~is_linear[matrix.columns])
    shape = Cut(n, tuple((form[0][0], tuple((k, 1) for k, _ in form[1:])) for form in solved))
    if n * shape.expansion(others) > _EXPONENT_LIMIT:
        return module
    variables = ring.gens()
    images = list(variables)
    generators = []
    for form in solved:
        generators.append(sum((variables[k] * c for k, c in form), ring.from_dict({})))
        images[form[0][0]] -= generators[-1]
    for column in filter(None, others.to_columns()):
        interrupts.check()
        generators.append(ring.from_dict({e: scalar(c) for _, e, c in column}).compose(*images))

    columns: list[list[ListedTerm]] = [
        [
            (0, tuple(map(int, e)), int(c) if p else Fraction(int(c.p), int(c.q)))
            for e, c in g.terms()
        ]
        for g in generators
        if not g.is_zero()
    ]
    result = Polynomials.from_columns(columns, 1, n)
    numbers = number_array(result.coefficients.tolist())
    return replace(module, presentation=replace(result, coefficients=numbers))
