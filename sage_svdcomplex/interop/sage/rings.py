"""A Sage ring as polynomials over a field, some of them skew, modulo relations."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar

from m2bridge.sources import Ring, Term

from ...arithmetic.fields import QQ, Field
from ...runtime.aliases import (
    Coefficient,
    SageElement,
    SageRing,
)
from ...runtime.errors import InputError
from .from_sage import field_of, is_a, is_inexact, monomials_of, scalar

POLYNOMIAL_RINGS = "MPolynomialRing_base", "PolynomialRing_commutative"
QUOTIENT_RINGS = "QuotientRing_nc", "PolynomialQuotientRing_generic"

_FIELDS = "QQ, a finite field, a number field, rational functions or floats"

TAKES_INTEGERS = ContextVar("takes_integers", default=False)
"""Whether a ring over ZZ is read as the same ring over QQ, and not refused."""


def relations_of(quotient: SageRing) -> list[SageElement]:
    if is_a(quotient, "PolynomialQuotientRing_generic"):
        return [quotient.modulus()]
    return list(quotient.defining_ideal().gens())


def has_variables(ring: SageRing) -> bool:
    """Whether a ring adds variables or relations to another, and is no field of coefficients."""
    if is_a(ring, "IntegerModRing_generic", "PolynomialQuotientRing_field"):
        return False
    return is_a(ring, *POLYNOMIAL_RINGS, *QUOTIENT_RINGS, "ExteriorAlgebra")


class FlatRing:
    """A tower of rings is flattened. Each storey has its own degree, as in Macaulay2.

    ``advice`` says how to come by a field, if the coefficients lie in none.
    """

    def __init__(self, ring: SageRing, advice: str = "Define the ring over QQ or GF(p)") -> None:
        self.ring = ring
        self._storeys = []
        quotients = []
        while has_variables(ring):
            if is_a(ring, *QUOTIENT_RINGS):
                quotients.append((self.variables, relations_of(ring)))
                ring = ring.cover_ring()
            else:
                self._storeys.append(ring)
                ring = ring.base_ring()
        if not self.variables:
            raise InputError(
                "expected a polynomial ring, an exterior algebra or a quotient of one; "
                f"not {self.ring}"
            )
        self._coefficients = _Coefficients(ring, advice)
        self.field = self._coefficients.field
        self.coefficient_field = ring
        self.is_algebraic = bool(self._coefficients.minimal)
        self.is_over_integers = is_a(ring, "IntegerRing_class")
        self._is_read_in_bulk = (
            is_a(self.ring, "MPolynomialRing_libsingular")
            and self.is_plain
            and not (self.field is None or self.field.modulus)
        )
        kinds = [is_a(storey, "ExteriorAlgebra") for storey in self._storeys for _ in storey.gens()]
        self._skew = [j for j, is_skew in enumerate(kinds) if is_skew]
        self._relations = [
            [(0, (0,) * outer + e, c) for _, e, c in self.column([(0, f)])]
            for outer, relations in quotients
            for f in relations
            if f
        ]

    @property
    def variables(self) -> int:
        return sum(storey.ngens() for storey in self._storeys)

    @property
    def multidegrees(self) -> list[list[int]]:
        return [
            [int(x.degree()) * (k == own) for k in range(len(self._storeys))]
            for own, storey in enumerate(self._storeys)
            for x in storey.gens()
        ]

    @property
    def is_plain(self) -> bool:
        """Whether it is a polynomial ring over QQ, a finite field or floats."""
        is_simple = len(self._storeys) == 1 and not self._coefficients.parameters
        return is_simple and is_a(self.ring, *POLYNOMIAL_RINGS)

    @property
    def has_parameters(self) -> bool:
        return bool(self._coefficients.parameters)

    def parameters(self) -> list[SageElement]:
        """The generators of the field that the last exponents of a term belong to."""
        field = self.coefficient_field
        if is_a(field, "NumberField_generic") and not field.is_absolute():
            absolute = field.absolute_field("a")
            return [absolute.structure()[0](absolute.gen())]
        return [field.gen(j) for j in range(self._coefficients.parameters)]

    def column(self, entries: Iterable[tuple[int, SageElement]]) -> list[Term]:
        """The terms of some entries, by row. Over a field with parameters it is scaled."""
        if self._is_read_in_bulk:
            parts = (self._plain_terms(int(i), x) for i, x in entries if x)
            return list(itertools.chain.from_iterable(parts))
        terms = [(int(i), e, c) for i, x in entries for e, c in self._terms(x)]
        return self._coefficients.written_out(terms)

    def _plain_terms(self, row: int, x: SageElement) -> Iterator[Term]:
        """The terms of one of Singular's polynomials, which Sage lists in compiled code."""
        numbers = x.coefficients()
        plain: Iterable[Coefficient]
        if self.coefficient_field.characteristic() or x.denominator() == 1:
            plain = map(int, numbers)
        else:
            plain = (scalar(c, self.field) for c in numbers)
        return zip(itertools.repeat(row), x.exponents(as_ETuples=False), plain)

    def ideal(self, generators: Iterable[SageElement], side: str) -> list[list[Term]]:
        """Columns that span the ideal as a left module, or for a right ideal its mirror image.

        Reversing all products turns a right ideal into a left one with the same Betti numbers. A
        generator commutes with the variables up to sign unless it has both even and odd terms.
        """
        polynomials = list(map(self.ring, generators))
        if self._skew and side == "twosided":
            products = itertools.product(polynomials, self.ring.gens())
            polynomials += [f * x for f, x in products if f * x not in (x * f, -x * f)]
        if not self._skew or side != "right":
            return [self.column([(0, f)]) for f in polynomials]
        if self._relations:
            raise InputError("over a quotient of an exterior algebra, expected no right ideal")
        return [self.column([(0, f.transpose())]) for f in polynomials]

    def _terms(self, x: SageElement) -> Iterator[tuple[tuple[int, ...], SageElement]]:
        if not has_variables(x.parent()):
            yield (), x
        elif is_a(x.parent(), *QUOTIENT_RINGS):
            yield from self._terms(x.lift())
        elif x.parent() is self._storeys[-1]:
            yield from monomials_of(x)
        else:
            yield from ((e + f, c) for e, inner in monomials_of(x) for f, c in self._terms(inner))

    def described(self) -> Ring:
        """The ring in the terms that the bridge to Macaulay2 takes."""
        assert self.field is not None
        return Ring(
            self.multidegrees,
            self.field.characteristic,
            self.field.modulus,
            self._skew,
            self._relations,
            self._coefficients.parameters,
            self._coefficients.minimal,
        )


class _Coefficients:
    """A field of coefficients as ``field``, with some ``parameters`` adjoined."""

    def __init__(self, ring: SageRing, advice: str) -> None:
        self._ring = ring
        self.parameters = 0
        self.minimal: list[Term] = []
        """The minimal polynomial of the one parameter, if it is algebraic."""
        self.field: Field | None
        if is_a(ring, "NumberField_generic", "PolynomialQuotientRing_field"):
            is_number_field = is_a(ring, "NumberField_generic")
            minimal = ring.absolute_polynomial() if is_number_field else ring.modulus()
            self.field = field_of(minimal.base_ring())
            self.parameters = 1
            self.minimal = [(0, e, scalar(c, self.field)) for e, c in monomials_of(minimal)]
        elif is_a(ring, "FractionField_generic") and is_a(ring.ring(), *POLYNOMIAL_RINGS):
            self.field = field_of(ring.ring().base_ring())
            self.parameters = int(ring.ngens())
        elif is_a(ring, "RationalFunctionField"):
            self.field = field_of(ring.constant_base_field())
            self.parameters = 1
        elif is_inexact(ring) or (
            is_a(ring, "RationalField", "FiniteField", "IntegerModRing_generic") and ring.is_field()
        ):
            self.field = field_of(ring)
        elif is_a(ring, "IntegerRing_class") and TAKES_INTEGERS.get():
            self.field = QQ
        elif is_a(ring, "AlgebraicField_common", "UniversalCyclotomicField"):
            raise InputError(
                f"the coefficients lie in {ring}, which has infinite degree; define the ring over "
                "a number field that holds them, as number_field_elements_from_algebraics finds"
            )
        elif ring.is_field():
            raise InputError(f"the coefficients lie in {ring}; expected {_FIELDS}")
        else:
            raise InputError(f"the coefficients lie in {ring}; expected a field. {advice}")
        if self.parameters and self.field is None:
            raise InputError(f"expected parameters over an exact field, not {ring}")

    def written_out(self, terms: Sequence[Term]) -> list[Term]:
        """With plain coefficients, and the exponents of the parameters after the others."""
        if not self.parameters:
            return [(i, e, scalar(c, self.field)) for i, e, c in terms]
        if self.minimal:
            polynomials = [self._polynomial(c) for _, _, c in terms]
        else:
            common = 1
            for _, _, c in terms:
                common = c.denominator().lcm(c.denominator().parent()(common))
            polynomials = [c.numerator() * (common // c.denominator()) for _, _, c in terms]
        field = self.field or QQ
        return [
            (i, e + f, scalar(c, field))
            for (i, e, _), polynomial in zip(terms, polynomials, strict=True)
            for f, c in monomials_of(polynomial)
        ]

    def _polynomial(self, c: SageElement) -> SageElement:
        """An algebraic number as a polynomial in the generator."""
        if not is_a(self._ring, "NumberField_generic"):
            return c.lift()
        if self._ring.is_absolute():
            return c.polynomial()
        return self._ring.absolute_field("a").structure()[1](c).polynomial()
