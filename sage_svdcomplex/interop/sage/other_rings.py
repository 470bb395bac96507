"""Sage's rings for maps over a quotient ring, or over a field that has generators."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Sequence

from ...algebra.free_complex import Ring
from ...algebra.polynomials import Polynomials
from ...arithmetic.fields import Field
from ...runtime.aliases import SageElement, SageRing
from ...runtime.errors import InputError
from ...runtime.optional import require
from .from_sage import is_a
from .rings import POLYNOMIAL_RINGS, QUOTIENT_RINGS, FlatRing, has_variables, relations_of
from .to_sage import elements, sage_field

_Monomials = list[tuple[tuple[int, ...], SageElement]]
"""A polynomial as pairs of exponents and a coefficient in Sage."""


def require_sage_has(own: Ring) -> None:
    """Refuse a ring over which Sage would not hold the maps as a resolution."""
    if own.skew:
        raise InputError(
            "these are maps of left modules over an exterior algebra, and Sage would multiply "
            "their entries in the other order; take terms(i), or save the resolution for Macaulay2"
        )
    if own.equations is not None and len(own.parameters) > 1:
        raise InputError(
            f"Sage has no polynomial rings over {own.field_name}, whose several generators have "
            "equations; define the field by one generator, or save the resolution for Macaulay2"
        )


def new_field(own: Ring, field: Field, names: Sequence[str]) -> SageRing:
    """The field of coefficients over these constants, with these names for its parameters."""
    constants = sage_field(field)
    if not names:
        return constants
    polynomials = require("sage.rings.polynomial.polynomial_ring_constructor").PolynomialRing(
        constants, list(names)
    )
    if own.equations is None:
        return polynomials.fraction_field()
    minimal = entries(own.equations, field, polynomials, [])[0, 0].monic()
    if field.characteristic:
        return polynomials.quotient(minimal, names[0])
    return require("sage.rings.number_field.number_field").NumberField(minimal, names[0])


def require_field(own: Ring, field: Field, ring: SageRing) -> None:
    """Refuse a ring whose coefficients do not hold the field, with generator for generator."""
    flat = FlatRing(ring)
    fits = flat.field is not None and flat.field.characteristic == field.characteristic
    fits = fits and (not field.modulus or flat.field == field)
    if fits and own.parameters:
        fits = len(flat.parameters()) == len(own.parameters)
        fits = fits and flat.is_algebraic == (own.equations is not None)
    if fits and own.equations is not None:
        fits = not entries(own.equations, field, flat.coefficient_field, flat.parameters())[0, 0]
    if not fits:
        raise InputError(
            f"these maps are over {own.field_name}; expected a field with the same generators and "
            f"equations, not {flat.coefficient_field}"
        )


def require_relations(ours: Sequence[SageElement], ring: SageRing) -> None:
    """Refuse a ring unless it has these relations, which lie in the polynomial ring over it."""
    cover = cover_of(ring)
    theirs = [] if cover is ring else relations_of(ring)
    if cover.ideal(list(ours) or [0]) != cover.ideal(theirs or [0]):
        wanted = f"the relations {list(ours)}" if ours else "no relations"
        raise InputError(f"these maps are a resolution over a ring with {wanted}; not over {ring}")


def cover_of(ring: SageRing) -> SageRing:
    """The polynomial ring of which a ring is a quotient, or the ring itself."""
    return ring.cover_ring() if is_a(ring, *QUOTIENT_RINGS) else ring


def entries(
    A: Polynomials, field: Field, ring: SageRing, parameters: Sequence[SageElement]
) -> dict[tuple[int, int], SageElement]:
    """The entries of a matrix by place. The last exponents are those of the ``parameters``."""
    split = A.exponents.shape[1] - len(parameters)
    constants = elements(sage_field(field._at(ring)), field, A.coefficients)

    @functools.cache
    def power(exponents: tuple[int, ...]) -> SageElement:
        return math.prod(t**e for t, e in zip(parameters, exponents, strict=True))

    by_place: dict[tuple[int, int], _Monomials] = defaultdict(list)
    terms = zip(A.rows.tolist(), A.columns.tolist(), A.exponents.tolist(), constants, strict=True)
    for i, j, exponents, c in terms:
        by_place[i, j].append((tuple(exponents[:split]), c * power(tuple(exponents[split:]))))
    return {place: _element(ring, monomials) for place, monomials in by_place.items()}


def _element(ring: SageRing, monomials: _Monomials) -> SageElement:
    """An element of a tower of rings, whose outermost variables have the first exponents."""
    if not has_variables(ring):
        return ring(sum(c for _, c in monomials))
    if not is_a(ring, *POLYNOMIAL_RINGS):
        return ring(_element(ring.cover_ring(), monomials))
    count = int(ring.ngens())
    inner: dict[tuple[int, ...], _Monomials] = defaultdict(list)
    for exponents, c in monomials:
        inner[exponents[:count]].append((exponents[count:], c))
    is_multivariate = is_a(ring, "MPolynomialRing_base")
    return ring(
        {
            exponents if is_multivariate else exponents[0]: _element(ring.base_ring(), below)
            for exponents, below in inner.items()
        }
    )
