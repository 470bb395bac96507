"""Groebner bases from Macaulay2: modulo a prime, through a degree, or within a time."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from .polynomials import Polynomials, parse_polynomials
from .series import agree_through

if TYPE_CHECKING:
    from ..module import GradedModule
    from .cuts import Cut

_DEGREE_BOUND = (1 << 31) - 1


@dataclass(frozen=True, eq=False)
class GroebnerBasis:
    """A reduced basis, by degree and then in reverse lexicographic order.

    It is right through degree ``through``, or whole if that is None; so is the ``numerator`` of the
    Hilbert series. Column j has the lead monomial in column j of ``leads``.
    """

    module: GradedModule
    leads: Polynomials
    through: int | None
    _request: tuple[Any, ...] = field(repr=False)

    @functools.cached_property
    def polynomials(self) -> Polynomials:
        return polynomials_from(self.module._ask("basis", *self._request), self.module)

    @functools.cached_property
    def numerator(self) -> dict[int, int]:
        return dict(self.module._ask("numerator", *self._request))

    @functools.cached_property
    def denominators(self) -> list[int]:
        """Over QQ: for each degree, the least common denominator of the monic basis in it."""
        basis, leads = self.polynomials, self.leads.coefficients.tolist()
        degrees = basis.degrees(self.module.weights, self.module.degrees).tolist()
        common = dict.fromkeys(degrees, 1)
        for j, d, c in zip(
            basis.columns.tolist(), degrees, basis.coefficients.tolist(), strict=True
        ):
            if c * common[d] % leads[j]:
                common[d] = math.lcm(common[d], (Fraction(c) / leads[j]).denominator)
        return list(common.values())

    def has_codimension(self, codimension: int) -> bool:
        """For a whole basis of an ideal that has no constant."""
        return bool(self.module._ask("codimension", *self._request) == codimension)

    def has_leads_of(self, other: GroebnerBasis, through: int | None = None) -> bool:
        """Whether the lead monomials and their order agree, through a degree or in all."""
        shifts = self.module.weights, self.module.degrees
        a, b = (
            leads if through is None else leads.where(leads.degrees(*shifts) <= through)
            for leads in (self.leads, other.leads)
        )
        return np.array_equal(a.rows, b.rows) and np.array_equal(a.exponents, b.exponents)

    def has_hilbert_function_of(self, other: GroebnerBasis, through: int | None) -> bool:
        return self.has_leads_of(other, through) or agree_through(
            self.numerator, other.numerator, through
        )

    @property
    def occurring(self) -> list[int]:
        """The variables of the lead monomials. The others form a regular sequence."""
        return list(np.flatnonzero(self.leads.exponents.any(axis=0)).tolist())


def groebner_basis(
    module: GradedModule, prime: int = 0, cut: Cut | None = None, through: int | None = None
) -> GroebnerBasis:
    """Over the module's own field, or modulo a prime that divides no denominator."""
    basis = _compute(module, prime, cut, through, None)
    assert basis is not None
    return basis


def groebner_basis_within(
    module: GradedModule, seconds: float, through: int | None = None
) -> GroebnerBasis | None:
    """Over the module's own field; None if time ran out. A later call goes on from there."""
    return _compute(module, 0, None, through, seconds)


def _compute(
    module: GradedModule, prime: int, cut: Cut | None, through: int | None, seconds: float | None
) -> GroebnerBasis | None:
    limit = None if through is None or through >= _DEGREE_BOUND else max(through, -_DEGREE_BOUND)
    request = prime, cut.forms if cut else (), limit
    reply = module._ask("groebner", *request, None if seconds is None else int(1000 * seconds))
    if reply is None:
        return None
    through = None if reply["whole"] else limit
    return GroebnerBasis(
        module, polynomials_from(reply["leads"], module), through, (*request[:2], through)
    )


def polynomials_from(reply: Any, module: GradedModule, rows: int | None = None) -> Polynomials:
    """Read the output of ``polynomialsOf`` in ``m2/export.m2``; by default a row a generator."""
    (count, entries, is_folded), variables = reply, len(module.weights)
    rows = len(module.degrees) if rows is None else rows
    if is_folded:
        row = parse_polynomials(entries, (1, count), variables + 1)
        exponents, powers = row.exponents[:, :-1], row.exponents[:, -1]
        matrix = Polynomials((rows, count), powers, row.columns, exponents, row.coefficients)
        return matrix.where(np.lexsort([matrix.rows, matrix.columns]))
    if isinstance(entries, str):
        return parse_polynomials(entries, (rows, count), variables)
    return Polynomials.from_columns(module._parse_columns(entries), rows, variables)
