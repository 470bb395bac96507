"""A submodule of a cokernel, kept as its generators and relations until it must be presented."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arithmetic.fields import Field
from ..runtime.effort import Unable
from .backend import Variant
from .columns import chosen, without_zero_columns
from .kernel_algebra import KernelAlgebra
from .module import Module
from .polynomials import Polynomials
from .spans import BasisOf, tracked_relations, tracking_module


@dataclass(frozen=True, eq=False)
class Subquotient:
    """What the first ``count`` columns of a matrix span, modulo what its other columns span.

    The module is the kernel of the surjection from ``ambient``, the cokernel of the other columns,
    to ``quotient``, the cokernel of them all.
    """

    quotient: Module
    count: int

    @property
    def generators(self) -> Polynomials:
        return chosen(self.quotient.presentation, np.arange(self.count))

    @property
    def ambient(self) -> Module:
        matrix = self.quotient.presentation
        relations = chosen(matrix, np.arange(self.count, matrix.shape[1]))
        return replace(self.quotient, presentation=relations)

    @property
    def is_in_free_module(self) -> bool:
        return self.count == self.quotient.presentation.shape[1]

    def modulo(self, p: int) -> Subquotient:
        """What the same columns give modulo a prime. Those that vanish there are left out."""
        count = len(np.unique(self.generators.modulo(p).columns))
        return Subquotient(reduced(self.quotient, p), count)

    def presented(self, basis_of: BasisOf) -> Module:
        """The module as the cokernel of the relations among its generators."""
        tracking = tracking_module(self.quotient, self.count)
        if not len(tracking.presentation):
            return self._from_basis(tracking.presentation, tracking.presentation)
        return self._from_basis(*basis_of(tracking, None))

    def presented_within(self, effort: float) -> Module | Unable:
        """The same cokernel, if our kernels find it with this effort. They must serve the ring."""
        algebra = KernelAlgebra(tracking_module(self.quotient, self.count))
        basis = algebra.counted(Variant()).within(effort, None)
        return basis if isinstance(basis, Unable) else self._from_basis(*algebra.polynomials(basis))

    def _from_basis(self, elements: Polynomials, leads: Polynomials) -> Module:
        whole = self.quotient
        firsts = self.generators.first_terms()
        own = whole.multigrading
        if own:
            rows = firsts.exponents @ own.variables + np.array(own.generators)[firsts.rows]
            own = own._replace(generators=rows.tolist())
        degrees = tuple(whole.degrees_of(firsts).tolist())
        relations = tracked_relations(whole, elements, leads)
        return Module(whole.field, whole.weights, degrees, relations, own)


def reduced(module: Module, p: int) -> Module:
    """A module over QQ, modulo a prime that divides no denominator. Any other stays as it is."""
    if module.characteristic:
        return module
    matrix = without_zero_columns(module.presentation.modulo(p))
    return replace(module, field=Field(p), presentation=matrix)
