"""A module without the variables that occur in none of its relations, nor in those of its ring.

The ring is free over the subring of the other variables. So a minimal resolution over that subring
stays one, with the same matrices and multidegrees, in every characteristic. The same holds of a
reduced Groebner basis and of its Schreyer resolution.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .free_complex import FreeComplex
from .module import Module
from .polynomials import Polynomials


@dataclass(frozen=True, eq=False)
class Narrowed:
    """A ``module`` in the variables of a ``whole`` one that have the numbers ``kept``.

    >>> from sage_svdcomplex.arithmetic.fields import Field
    >>> matrix = Polynomials.from_columns([[(0, (1, 0, 2), 1)]], 1, 3)
    >>> narrowed(Module(Field(0), (4, 5, 6), (0,), matrix)).module.weights
    (4, 6)
    """

    module: Module
    whole: Module
    kept: list[int]

    def widened(self, matrix: Polynomials) -> Polynomials:
        """A matrix in the kept variables, with an exponent for each variable of the whole."""
        exponents = np.zeros((len(matrix), len(self.whole.weights)), dtype=matrix.exponents.dtype)
        exponents[:, self.kept] = matrix.exponents
        return replace(matrix, exponents=exponents)

    def over_the_whole_ring(self, F: FreeComplex) -> FreeComplex:
        """A complex in the kept variables, as one in all of them. They are only numbered."""
        variables = self.whole.grading.variables
        relations = F.ring.relations
        ring = replace(
            F.ring,
            names=tuple(f"x{j}" for j in range(len(variables))),
            multidegrees=tuple(map(tuple, variables)),
            skew=self.whole.skew,
            relations=None if relations is None else self.widened(relations),
        )
        return replace(F, ring=ring, maps=tuple(map(self.widened, F.maps)))


def narrowed(module: Module) -> Narrowed | None:
    """The module in the variables that occur, or in one if none does; None if none can go."""
    if module.has_parameters:
        return None  # its terms are not known here
    relations = module.ring_relations
    occurs = module.presentation.exponents.any(axis=0)
    if relations is not None:
        occurs |= relations.exponents.any(axis=0)
    kept = np.flatnonzero(occurs).tolist() or [0]
    if len(kept) == len(module.weights):
        return None

    def shortened(matrix: Polynomials) -> Polynomials:
        return replace(matrix, exponents=np.take(matrix.exponents, kept, axis=1))

    own = module.multigrading
    skew = set(module.skew)
    narrow = replace(
        module,
        weights=tuple(module.weights[j] for j in kept),
        presentation=shortened(module.presentation),
        multigrading=own and own._replace(variables=[own.variables[j] for j in kept]),
        ring_relations=None if relations is None else shortened(relations),
        skew=tuple(k for k, j in enumerate(kept) if j in skew),
    )
    return Narrowed(narrow, module, kept)
