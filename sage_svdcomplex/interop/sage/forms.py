"""Forms that vanish on points, as Sage polynomials."""

from __future__ import annotations

import numpy as np

from ...arithmetic.fields import Field
from ...numerical.vanishing import VanishingForms
from ...runtime.aliases import (
    Coefficient,
    SageElement,
    SageRing,
)
from ...runtime.errors import InputError
from ...runtime.optional import require
from .from_sage import is_a
from .to_sage import elements, float_field, precise, sage_field


def polynomials(forms: VanishingForms, ring: SageRing | None = None) -> list[SageElement]:
    """The forms in ``ring``, or else in x0, x1, ... over the field of their coefficients."""
    field = Field(forms.characteristic) if forms.bits is None else None
    values = np.array([c for form in forms for c in form.values()], dtype=object)
    scalars = sage_field(field) if field else float_field([values], forms.bits or 0)
    construct = require("sage.rings.polynomial.polynomial_ring_constructor").PolynomialRing
    own = construct(scalars, forms.variables, "x")

    def scalar(c: Coefficient) -> SageElement:
        if field:
            return elements(scalars, field, np.array([c], dtype=object))[0]
        return scalars(c) if isinstance(c, (float, complex)) else precise(scalars, c)

    result = [own({e: scalar(c) for e, c in form.items()}) for form in forms]
    if ring is None:
        return result
    if not is_a(ring, "MPolynomialRing_base") or ring.ngens() != forms.variables:
        raise InputError(f"expected a polynomial ring in {forms.variables} variables, not {ring}")
    try:
        return [ring({e: ring.base_ring()(c) for e, c in f.dict().items()}) for f in result]
    except (TypeError, ValueError, ZeroDivisionError):
        raise InputError(f"the coefficients lie in {scalars}, and not in {ring}") from None
