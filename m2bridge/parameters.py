"""A module whose coefficients are polynomials or rational functions in one parameter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .errors import InputError
from .handle import Handle
from .sources import Source, home_of, is_over_integers, over_integers

_OVER_A_RING = "presentation over a ring"


def with_parameters(source: Source, count: int, storeys: int) -> Source:
    """A module over a tower of rings, with the variables of its last ``storeys`` as parameters.

    They are ``count`` variables. The coefficients are then integral: polynomials in those.
    """
    p, modulus, parameters, minimal, degrees, skew, relations, rows, *rest = source._arguments
    own = [d[:-storeys] for d in degrees[:-count]]
    shifts = [None if d is None else d[:-storeys] for d in rows]
    arguments = p, modulus, parameters + count, minimal, own, skew, relations, shifts, *rest
    return over_integers(replace(source, _arguments=arguments))


class FamilyHandle(Handle):
    """A module over k[c] or k(c), which Macaulay2 holds over k(c).

    In a program, a variable of degree 0 is a parameter too. Ask for ``parameter`` first: no other
    module is built.
    """

    _BUILD = "build family"

    @property
    def keeps_contents(self) -> bool:
        """Whether the user's coefficients lie in k[c]."""
        return is_over_integers(self.source) or bool(self.facts()["is_over_polynomials"])

    def parameter(self, names: Sequence[str] = ()) -> str:
        """The name of the one parameter. The user's ``names`` go before those in Macaulay2."""
        may_have_one = self.source._handler in ("program", _OVER_A_RING)
        found = self.facts()["parameters"] if may_have_one else []
        own = names or _names_at_home(self.source)
        found = own if len(own) == len(found) else found
        if not found:
            raise InputError(
                "this module has no parameter; expected coefficients in QQ[c] or its field of "
                "fractions, or the same over a prime field, as in QQ[c][x,y]"
            )
        facts = self.facts()
        if facts["constants"]:
            raise InputError(
                "exceptional values need a free parameter over QQ or a prime field, and the "
                f"coefficients of this module {facts['constants']}"
            )
        if len(found) > 1:
            raise InputError(
                f"this ring has {len(found)} parameters or variables of degree 0: "
                f"{', '.join(found)}; expected one. Fix all but one: put numbers for "
                f"{', '.join(found[1:])}, and keep the polynomials in {found[0]} alone"
            )
        if facts["is_quotient"] or facts["skew"]:
            ring = "an exterior algebra" if facts["skew"] else "a quotient ring"
            raise InputError(
                "exceptional values need a commutative polynomial ring, and this module is over "
                f"{ring}; betti_table takes it at one value"
            )
        return str(found[0])


def _names_at_home(source: Source) -> list[str]:
    """The generators of the rings under the user's own ring in Sage."""
    names = []
    ring = home_of(source)
    while ring is not None and (below := ring.base_ring()) is not ring:
        # A prime ring is its own base, and so is a function field.
        if below.base_ring() is not below or hasattr(below, "constant_base_field"):
            names += below.variable_names()
        ring = below
    return names
