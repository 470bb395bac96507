"""This package's results as Sage objects."""

from __future__ import annotations

import functools
from collections.abc import Iterable

import numpy as np

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import QQ, Field
from ...arithmetic.matrices import DOUBLE, Matrix, dense, has_imaginary_part
from ...betti.table import BettiTable
from ...runtime.aliases import (
    Coefficient,
    SageElement,
    SageMatrix,
    SageRing,
)
from ...runtime.errors import InputError
from ...runtime.optional import require
from .from_sage import is_a


def sage_field(field: Field) -> SageRing:
    """Our field as one of Sage's: the user's own, if it came from Sage."""
    if field == QQ:
        return require("sage.rings.rational_field").QQ
    if field._home is not None:
        home = field._home
        while not is_a(home, "FiniteField", "IntegerModRing_generic"):
            is_its_own_base = is_a(home, "RationalFunctionField")
            home = home.constant_base_field() if is_its_own_base else home.base_ring()
        return home
    GF = require("sage.rings.finite_rings.finite_field_constructor").GF
    p = field.characteristic
    return GF(p**field.degree, "a", modulus=list(field.modulus)) if field.modulus else GF(p)


def float_field(matrices: Iterable[Matrix], bits: int) -> SageRing:
    """Sage's floats of so many bits: complex ones if a matrix has an imaginary part."""
    real = not any(map(has_imaginary_part, matrices))
    if bits <= DOUBLE:
        return (
            require("sage.rings.real_double").RDF
            if real
            else require("sage.rings.complex_double").CDF
        )
    field = require("sage.rings.real_mpfr").RealField(bits)
    return field if real else field.complex_field()


def precise(ring: SageRing, x: Coefficient) -> SageElement:
    """A number of mpmath as an element of Sage's real or complex floats, with all its bits."""
    # An mpmath number is a sign, a mantissa and an exponent.
    two = ring(2).real()
    parts = [(-1) ** s * int(m) * two ** int(e) for s, m, e, _ in (x.real._mpf_, x.imag._mpf_)]
    return ring(*parts) if x.imag else ring(parts[0])


def elements(ring: SageRing, field: Field, values: np.ndarray) -> list[SageElement]:
    """Exact numbers as elements of a Sage ring."""
    if values.dtype == object and not field.modulus:
        rational = require("sage.rings.rational").Rational
        numbers = [rational((x.numerator, x.denominator)) for x in values.tolist()]
        return numbers if ring is sage_field(QQ) else list(map(ring, numbers))

    @functools.cache
    def element(x: int) -> SageElement:
        if not field.modulus:
            return ring(x)
        return sum(c * ring.gen() ** j for j, c in enumerate(field.digits(x)))

    return list(map(element, values.tolist()))


def sage_matrix(A: Matrix, ring: SageRing) -> SageMatrix:
    matrix = require("sage.matrix.constructor").matrix
    m, n = A.shape
    if isinstance(A, ExactMatrix):
        places = zip(A.rows.tolist(), A.columns.tolist(), strict=True)
        entries = dict(zip(places, elements(ring, A.field, A.values), strict=True))
        is_sparse = ring.is_exact() and m * n > max(10**4, 10 * A.nnz)
        result = matrix(ring, m, n, entries, sparse=is_sparse)
    elif A.dtype != object and is_a(ring, "RealDoubleField", "ComplexDoubleField") and m * n:
        kind = complex if is_a(ring, "ComplexDoubleField") or A.dtype == complex else float
        result = matrix(np.ascontiguousarray(dense(A), dtype=kind)).change_ring(ring)
    else:
        values = dense(A).ravel().tolist()
        values = [precise(ring, x) if hasattr(x.real, "_mpf_") else x for x in values]
        result = matrix(ring, m, n, values)
    return result


def table_matrix(table: BettiTable) -> SageMatrix:
    """The table as a matrix over ZZ, laid out as it prints."""
    rows = [d - i for i, d in table.entries]
    top = min([0, *rows])
    shape = max(rows, default=-1) - top + 1, 1 + max((i for i, _ in table), default=-1)
    # Each kind of limit cuts off a corner of the rectangle, if it cuts off anything.
    corners = [(i, i + top + row) for i in (0, shape[1] - 1) for row in (0, shape[0] - 1)]
    if table.is_partial and not (table.entries and all(cell in table.window for cell in corners)):
        raise InputError(
            f"a matrix would have zeros where this partial table ({table.window}) has no entry; "
            "take its entries instead"
        )
    entries = {(d - i - top, i): count for (i, d), count in table.entries.items()}
    ZZ = require("sage.rings.integer_ring").ZZ
    return require("sage.matrix.constructor").matrix(ZZ, *shape, entries, sparse=shape[0] > 1000)
