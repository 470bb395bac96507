"""Groebner bases and normal forms of a module in arrays, by our kernels and with no Macaulay2."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

import numpy as np

from .. import kernels
from ..arithmetic.blocks import unique_rows
from ..arithmetic.modular import centred
from ..arithmetic.sparse import SparseMatrix
from ..runtime import estimates, memory
from ..runtime.effort import Unable, required
from .backend import TOO_DEAR, Basis, Form, Variant
from .columns import number_array
from .f4 import Course, Layout, ReductionMatrices
from .grading import Grading, finest_grading
from .modular_basis import ModularBasis
from .module import Module
from .polynomials import Polynomials
from .rational_basis import RationalBasis, integer_multiples
from .reduction import Reducer, entries_of

T = TypeVar("T")

_FEW_TERMS = 32
"""For a presentation with so few terms, finding its finest grading costs more than it saves."""
_COMPARED_AT_ONCE = 1 << 22


def serves(module: Module) -> bool:
    """Whether the kernels are there, and the ring is one of polynomials over a field of theirs."""
    has_plain_ring = not (module.field.modulus or module.has_parameters or module.is_over_quotient)
    return has_plain_ring and module.characteristic < kernels.PRIME_LIMIT and kernels.available()


@dataclass(frozen=True, eq=False)
class BasisWithElements(Basis):
    """A basis of ours. Each column of ``elements`` starts with its lead term."""

    elements: Polynomials


class CountedByKernel:
    """The basis of one variant of a module, within a counted effort. Calls add up.

    Nothing is substituted. The forms join the relations, and their own variables come first in the
    order. So each form leads with its variable, which then occurs in no other element of the basis.
    A ``grading`` of the variant's relations may be given, if one is known.
    """

    def __init__(self, module: Module, variant: Variant, grading: Grading | None = None) -> None:
        self._module = module
        self._variant = variant
        self._known: dict[int | None, BasisWithElements] = {}
        zero = {j for j, terms in variant.forms if not terms}
        self._replaced = [j for j, terms in variant.forms if terms]
        variables = range(len(module.weights))
        self._order = self._replaced + [j for j in variables if j not in self._replaced]

        matrix = module.presentation
        if variant.forms:
            matrix = matrix.beside(_forms_as_relations(variant.forms, module))
            matrix = matrix.keeping([j for j in variables if j not in zero])
            matrix = replace(matrix, exponents=matrix.exponents[:, self._order])
        p = variant.prime or module.characteristic
        matrix = matrix.modulo(p) if p else matrix
        weights = [module.weights[j] for j in self._order]
        grading = grading or _worthwhile_grading(matrix)
        self._computation = (
            ModularBasis(matrix, weights, module.degrees, p, grading)
            if p
            else RationalBasis(matrix, weights, module.degrees, grading)
        )

    @property
    def spent(self) -> float:
        return self._computation.spent

    def within(
        self, allowance: float, through: int | None, like: Polynomials | None = None
    ) -> Basis | Unable:
        """The basis through a degree, if all calls together take no more than this effort.

        ``like`` is the same basis modulo a prime. It shows early that the effort will not do.
        """
        if through not in self._known:
            if like and estimates.BASIS_TERM * len(like) > allowance:
                return TOO_DEAR
            elements = self._elements(allowance, through)
            if isinstance(elements, Unable):
                return elements
            self._known[through] = self._basis(elements, through)
        return self._known[through]

    def known_whole(self) -> Basis | None:
        return self._known.get(None)

    def _elements(self, allowance: float, through: int | None) -> Polynomials | Unable:
        if isinstance(self._computation, RationalBasis):
            return self._computation.within(allowance, through)
        if not self._computation.advance(through, limit=allowance):
            return TOO_DEAR
        return self._computation.elements()

    def _basis(self, elements: Polynomials, through: int | None) -> BasisWithElements:
        """From the elements in the kernel's order of the variables."""
        if self._replaced:
            is_form = elements.exponents[:, : len(self._replaced)].any(axis=1)
            elements = replace(elements, exponents=elements.exponents[:, np.argsort(self._order)])
            elements = elements.where(~np.isin(elements.columns, elements.columns[is_form]))
        elements = self._module.through(elements, through)
        is_lead = np.ones(len(elements), dtype=bool)
        is_lead[1:] = elements.columns[1:] != elements.columns[:-1]
        shape = elements.shape[0], int(is_lead.sum())
        elements = replace(elements, shape=shape, columns=is_lead.cumsum() - 1)
        return BasisWithElements(self._variant, through, elements.where(is_lead), elements)


class KernelAlgebra:
    """The methods of ``backend.Algebra`` for a module that the kernels serve.

    The prime of a variant must be below 2^31.

    >>> from sage_svdcomplex.arithmetic.fields import QQ
    >>> conic = Polynomials.from_columns([[(0, (0, 2, 0), 2), (0, (1, 0, 1), -3)]], 1, 3)
    >>> algebra = KernelAlgebra(Module(QQ, (1, 1, 1), (0,), conic))
    >>> algebra.polynomials(algebra.groebner(Variant(0, ((2, ((0, 6),)),))))[0].to_columns()
    [[(0, (2, 0, 0), 9), (0, (0, 2, 0), -1)]]
    """

    def __init__(self, module: Module) -> None:
        self._module = module
        self._counted: dict[Variant, CountedByKernel] = {}
        self._grading: Grading | None = None

    def given_grading(self) -> Grading:
        """The finest grading of the presentation."""
        self._grading = self._grading or finest_grading(self._module.presentation)
        return self._grading

    def counted(self, variant: Variant) -> CountedByKernel:
        """The work on the basis of one variant, as far as it has come."""
        if variant not in self._counted:
            known = None if variant.forms else self._grading
            self._counted[variant] = CountedByKernel(self._module, variant, known)
        return self._counted[variant]

    def groebner(self, variant: Variant, through: int | None = None) -> Basis:
        return required(self.counted(variant).within(math.inf, through))

    def polynomials(self, basis: Basis) -> tuple[Polynomials, Polynomials]:
        assert isinstance(basis, BasisWithElements)
        return basis.elements, basis.leads

    def normal_forms(
        self, forms: Sequence[Form], top: int
    ) -> tuple[Polynomials, list[SparseMatrix], Polynomials]:
        module = self._module
        basis = self._basis_of_quotient(tuple(forms))
        kept = sorted(set(range(len(module.weights))) - {j for j, _ in forms})
        standard = _standard_terms(module, basis.first_terms(), kept, top)
        degrees = module.degrees_of(_as_columns(standard, len(module.degrees)))
        sources = [np.flatnonzero(degrees + module.weights[j] <= top) for j in kept]
        unit = np.eye(standard.shape[1], dtype=np.int64)
        products = [standard[source] + unit[1 + j] for j, source in zip(kept, sources, strict=True)]
        distinct, which = unique_rows(np.vstack([standard[:0], *products]))
        reduced = _normal_forms_of_terms(module, basis, distinct, standard)

        matrices = []
        start = 0
        for source in sources:
            parts = [reduced[k] for k in which[start : start + len(source)].tolist()]
            start += len(source)
            rows = np.array([row for places, _ in parts for row in places], dtype=np.int64)
            columns = source.repeat([len(places) for places, _ in parts])
            values = number_array([x for _, entries in parts for x in entries])
            if module.characteristic:
                values = centred(values, module.characteristic)
            matrices.append(SparseMatrix((len(standard), len(standard)), rows, columns, values))
        return _as_columns(standard, len(module.degrees)), matrices, basis

    def is_symmetry(
        self, forms: Sequence[Form], permutation: Sequence[int], signs: Sequence[int]
    ) -> bool:
        module = self._module
        top = max(module.column_degrees, default=0)
        basis = self.polynomials(self.groebner(Variant(0, tuple(forms)), top))[0]
        if any(terms for _, terms in forms):
            relations = basis
        else:
            zero = {j for j, _ in forms}
            nonzero = [j for j in range(len(module.weights)) if j not in zero]
            relations = module.presentation.keeping(nonzero)
        exponents = relations.exponents[:, np.argsort(permutation)]
        is_negated = exponents[:, np.array(signs) < 0].sum(axis=1) % 2
        moved = replace(
            relations,
            exponents=exponents,
            coefficients=relations.coefficients * (1 - 2 * is_negated),
        )
        _, matrices, reducer = _reduction(module, basis, moved)
        return all(_finished(reducer.reduces_to_zero(matrix)) for matrix in matrices.each())

    def _basis_of_quotient(self, forms: tuple[Form, ...]) -> Polynomials:
        """Setting to zero a variable that is in no lead term leaves a Groebner basis."""
        counted = self._counted.get(Variant())
        whole = counted.known_whole() if counted else None
        zero = [j for j, terms in forms if not terms]
        if whole and len(zero) == len(forms) and not whole.leads.exponents[:, zero].any():
            nonzero = [j for j in range(len(self._module.weights)) if j not in zero]
            return self.polynomials(whole)[0].keeping(nonzero)
        return self.polynomials(self.groebner(Variant(0, forms)))[0]


def _worthwhile_grading(matrix: Polynomials) -> Grading | None:
    return finest_grading(matrix) if len(matrix) > _FEW_TERMS else None


def _forms_as_relations(forms: Sequence[Form], module: Module) -> Polynomials:
    """Each form that is no single variable, times each generator of the module."""
    unit = [tuple(row) for row in np.eye(len(module.weights), dtype=int).tolist()]
    columns = [
        [(row, unit[k], c) for k, c in [(j, -1), *terms] if c]
        for j, terms in forms
        for row in range(len(module.degrees) if terms else 0)
    ]
    return Polynomials.from_columns(columns, len(module.degrees), len(unit))


def _as_columns(terms: np.ndarray, rows: int) -> Polynomials:
    """Terms, each given by its row and then its exponents, as the columns of a matrix."""
    ones = np.ones(len(terms), dtype=np.int64)
    return Polynomials((rows, len(terms)), terms[:, 0], np.arange(len(terms)), terms[:, 1:], ones)


def _standard_terms(module: Module, leads: Polynomials, kept: list[int], top: int) -> np.ndarray:
    """The row and the exponents of each term in the kept variables that no lead term divides.

    They go through degree ``top``: by row, and then as words in a dictionary. Checkpoints know a
    table by that order.
    """
    weights = np.array(module.weights)
    found = [np.zeros((0, 1 + len(weights)), dtype=np.int64)]
    for row, shift in enumerate(module.degrees):
        own = leads.exponents[leads.rows == row]
        if shift > top or not own.any(axis=1).all():
            continue
        exponents = np.zeros((1, len(weights)), dtype=np.int64)
        for j in kept:
            # A lead term in the variables so far bounds the power of this one.
            ending = own[(own[:, j] > 0) & ~own[:, j + 1 :].any(axis=1)]
            counts = (top - shift - exponents @ weights) // weights[j] + 1
            step = max(_COMPARED_AT_ONCE // max(ending[:, : j + 1].size, 1), 1)
            for start in range(0, len(exponents) if len(ending) else 0, step):
                part = slice(start, start + step)
                divides = (ending[:, :j] <= exponents[part, None, :j]).all(axis=2)
                bounds = np.where(divides, ending[:, j], counts[part, None])
                counts[part] = np.minimum(counts[part], bounds.min(axis=1))
            size = 8 * (len(weights) + 1) * (len(kept) + 1) * counts.sum(dtype=float)
            memory.require(size, "the multiplication tables")
            exponents = exponents.repeat(counts, axis=0)
            exponents[:, j] = np.arange(len(exponents)) - (counts.cumsum() - counts).repeat(counts)
        later = exponents.sum(axis=1, keepdims=True) - exponents.cumsum(axis=1)
        keys = np.where(later, -exponents, exponents - (1 << 62))
        exponents = exponents[np.lexsort(keys.T[::-1])]
        found.append(np.column_stack([np.full(len(exponents), row), exponents]))
    return np.vstack(found)


def _reduction(
    module: Module, basis: Polynomials, others: Polynomials
) -> tuple[Layout, ReductionMatrices, Reducer]:
    """The matrices in which a basis reduces some other columns, and what solves them."""
    both = basis.beside(others)
    layout = Layout.of(both, module.weights, module.degrees, _worthwhile_grading(both))
    while True:
        packed = layout.pack(basis)
        seeds = layout.pack(others)
        matrices = layout.reduction_matrices(packed, seeds, False, Course(None))
        if not isinstance(matrices, Unable):
            coefficients = [*packed.values.tolist(), *integer_multiples(seeds).tolist()]
            return layout, matrices, Reducer(coefficients, module.characteristic)
        layout = layout.wider()


def _normal_forms_of_terms(
    module: Module, basis: Polynomials, terms: np.ndarray, standard: np.ndarray
) -> list[tuple[list[int], list[int | Fraction]]]:
    """For each term, the numbers of the standard terms in its normal form, and their factors."""
    layout, matrices, reducer = _reduction(module, basis, _as_columns(terms, len(module.degrees)))
    met = np.column_stack(
        [matrices.terms[:, -1].astype(np.int64), layout.packing.unpack(matrices.terms[:, :-1])]
    )
    distinct, which = unique_rows(np.vstack([standard, met]))
    numbers = np.zeros(len(distinct), dtype=np.int64)
    numbers[which[: len(standard)]] = np.arange(len(standard))
    number_of_column = numbers[which[len(standard) :]].tolist()

    reduced: list[tuple[list[int], list[int | Fraction]]] = [([], [])] * len(terms)
    start = 0
    for matrix in matrices.each():
        forms = _finished(reducer.normal_forms(matrix))
        for edge, term, _ in matrix.seeds:
            if form := forms[matrix.edges[edge]]:
                places = [number_of_column[start + column] for column in form[1]]
                reduced[term - len(basis)] = places, entries_of(form)
        start += len(forms)
    return reduced


def _finished(work: Generator[None, None, T]) -> T:
    """The result of work that may pause, with no pause."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: T = end.value
            return result
