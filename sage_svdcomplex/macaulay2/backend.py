"""Macaulay2 as the ``Backend`` of our algebra: its answers about one module, in our arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from m2bridge.errors import Macaulay2Error
from m2bridge.handle import Handle
from m2bridge.session import Session
from m2bridge.sources import Ring, Source, reduced_cokernel

from ..algebra.backend import Basis, Form, Variant
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..arithmetic.sparse import SparseMatrix
from .replies import parse_folded, parse_matrix, parse_polynomials

A = TypeVar("A", bound="Macaulay2Algebra")

_DEGREE_BOUND = (1 << 31) - 1


@dataclass(frozen=True)
class Macaulay2Algebra:
    """The methods of ``algebra.backend.Backend`` for the module of a ``handle``, and a few more."""

    handle: Handle

    @property
    def source(self) -> Source:
        return self.handle.source

    @property
    def session(self) -> Session:
        return self.handle.session

    def facts(self) -> dict[str, Any]:
        """The ring and the degrees of the generators, as ``m2/modules.m2`` lists them."""
        return self.handle.facts()

    def ask(self, handler: str, *arguments: object) -> Any:
        """The reply of one of the handlers in ``m2/``."""
        return self.handle.ask(handler, *arguments)

    def holding(self: A, module: Module) -> A:
        return replace(self, handle=Handle(source_of(module), self.session))

    def presentation(self) -> Polynomials:
        return self.parse_matrix(self.ask("polynomials"))

    def ring_relations(self) -> Polynomials:
        return self.parse_matrix(self.ask("relations"), rows=1)

    def groebner(self, variant: Variant, through: int | None = None) -> Basis:
        leads = self.ask("groebner", *_request(variant, through))
        return Basis(variant, through, self.parse_matrix(leads))

    def some_pairs(
        self, variant: Variant, through: int | None, pairs: int, is_new: bool
    ) -> Basis | Polynomials | None:
        try:
            reply = self.ask("some pairs", *_request(variant, through), pairs, is_new)
        except Macaulay2Error as error:
            if "alarm occurred" in str(error):
                return None
            raise
        has_ended, matrix = reply[0], self.parse_matrix(reply[1])
        return Basis(variant, through, matrix) if has_ended else matrix

    def polynomials(self, basis: Basis) -> tuple[Polynomials, Polynomials]:
        elements, leads = self.ask("basis", *_request(basis.variant, basis.through))
        return self.parse_matrix(elements), self.parse_matrix(leads)

    def normal_forms(
        self, forms: Sequence[Form], top: int
    ) -> tuple[Polynomials, list[SparseMatrix], Polynomials]:
        reply = self.ask("tables", forms, top)
        monomials = self.parse_matrix(reply["monomials"])
        products = []
        for columns, text in reply["products"]:
            matrix = parse_matrix(text, (len(monomials), len(monomials)))
            products.append(replace(matrix, columns=np.array(columns, dtype=int)[matrix.columns]))
        return monomials, products, self.parse_matrix(reply["basis"])

    def is_symmetry(
        self, forms: Sequence[Form], permutation: Sequence[int], signs: Sequence[int]
    ) -> bool:
        return bool(self.ask("is symmetry", forms, permutation, signs))

    def parse_matrix(self, reply: Any, rows: int | None = None) -> Polynomials:
        """Read the output of ``polynomialsOf`` there; by default it has a row a generator."""
        (count, entries, is_folded), variables = reply, len(self.facts()["weights"])
        rows = len(self.facts()["degrees"]) if rows is None else rows
        if not isinstance(entries, str):
            return Polynomials.from_columns(self.handle.parse_columns(entries), rows, variables)
        return (parse_folded if is_folded else parse_polynomials)(entries, (rows, count), variables)


def source_of(module: Module) -> Source:
    """A module whose field has no parameters as a source, graded by the degree alone."""
    columns = module.presentation.to_columns()
    if not (module.is_over_quotient or module.field.modulus):
        return reduced_cokernel(columns, module.weights, module.degrees, module.characteristic)
    ring = Ring(
        [[weight] for weight in module.weights],
        module.characteristic,
        module.field.modulus,
        module.skew,
        module.ring_relations.to_columns() if module.ring_relations else (),
    )
    return ring.presentation(columns, [[degree] for degree in module.degrees])


def _request(variant: Variant, through: int | None) -> tuple[int, tuple[Form, ...], int | None]:
    limit = None if through is None or through >= _DEGREE_BOUND else max(through, -_DEGREE_BOUND)
    return variant.prime, variant.forms, limit
