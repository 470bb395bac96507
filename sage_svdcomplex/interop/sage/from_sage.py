"""Sage's numbers, matrices and complexes as ours.

Only numbers cross over: names of variables, and any other text, stay behind.
"""

from __future__ import annotations

import functools
import numbers
import sys
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import QQ, Field
from ...arithmetic.matrices import DOUBLE
from ...arithmetic.precise import multiprecision
from ...complexes.matrix_complex import MatrixComplex, MatrixLike
from ...numerical import data
from ...runtime.aliases import (
    Coefficient,
    SageComplex,
    SageElement,
    SageMatrix,
    SageObject,
    SageRing,
)
from ...runtime.errors import InputError


def is_a(x: object, *names: str) -> bool:
    """Whether ``x`` is an instance of a Sage class with one of these names."""
    return not _sage_classes(type(x)).isdisjoint(names)  # type: ignore[arg-type]


@functools.lru_cache(maxsize=1024)
def _sage_classes(kind: type) -> frozenset[str]:
    return frozenset(k.__name__ for k in kind.__mro__ if k.__module__.startswith("sage."))


def _is_vector(x: object) -> bool:
    return isinstance(x, (list, tuple)) or is_a(x, "FreeModuleElement", "SchemeMorphism_point")


def is_inexact(ring: SageRing) -> bool:
    return is_a(ring, "RealField", "RealDoubleField", "ComplexField", "ComplexDoubleField")


def field_of(ring: SageRing) -> Field | None:
    """Our field for a Sage ring of scalars; None for floating point."""
    if is_inexact(ring):
        return None
    if is_a(ring, "IntegerRing_class", "RationalField"):
        return QQ
    if is_a(ring, "FiniteField", "IntegerModRing_generic") and ring.is_field():
        prime = ring.order() == ring.characteristic()
        modulus = () if prime else tuple(map(int, ring.modulus().list()))
        return Field(int(ring.characteristic()), modulus)._at(ring)
    raise InputError(f"expected ZZ, QQ, a finite field, or real or complex floats; not {ring}")


def scalar(x: SageElement, field: Field | None) -> Coefficient:
    """A number of Sage as a plain one: an element of our ``field``, or for None a float.

    An element of GF(p^k) becomes the integer whose digits in base p are its coefficients.
    """
    if field is None:
        bits = int(x.parent().precision())
        real = is_a(x.parent(), "RealField", "RealDoubleField")
        if bits < DOUBLE and not (x.is_NaN() or x.is_infinity()):
            # gmpy2 2.1 takes a precision only after two real parts.
            z = complex(x)
            return gmpy2.mpfr(z.real, bits) if real else gmpy2.mpc(z.real, z.imag, bits)
        if bits <= DOUBLE or x.is_NaN() or x.is_infinity():
            return float(x) if real else complex(x)
        with multiprecision.working(bits):
            parts = [
                scalar(part.exact_rational(), QQ) for part in (x.real(), x.imag() + 0 * x.real())
            ]
            re, im = multiprecision.convert(np.array(parts, dtype=object))
            return re if real else re + 1j * im
    if field.modulus:
        return sum(int(c) * field.characteristic**j for j, c in enumerate(x.polynomial().list()))
    is_whole = field.characteristic or x.denominator() == 1
    return int(x) if is_whole else Fraction(int(x.numerator()), int(x.denominator()))


def _matrix(A: SageMatrix) -> ExactMatrix | np.ndarray:
    field = field_of(A.base_ring())
    shape = (A.nrows(), A.ncols())
    if field is None:
        precise = A.base_ring().precision() > DOUBLE and A.nrows() * A.ncols() > 0
        return np.array(
            [scalar(x, None) for x in A.list()], dtype=object if precise else None
        ).reshape(shape)
    entries = A.dict()
    rows, columns = np.array(list(entries), dtype=np.int64).reshape(-1, 2).T
    return ExactMatrix(shape, rows, columns, [scalar(x, field) for x in entries.values()], field)


def monomials_of(x: SageElement) -> Iterator[tuple[tuple[int, ...], SageElement]]:
    """The exponents and coefficients of a polynomial, or of an element of an exterior algebra."""
    if is_a(x.parent(), "ExteriorAlgebra"):
        for factors, c in x.monomial_coefficients().items():
            yield tuple(int(j in factors) for j in range(x.parent().ngens())), c
    else:
        for e, c in x.dict().items():
            yield (int(e),) if isinstance(e, numbers.Integral) else tuple(map(int, e)), c


def terms_of(polynomial: SageElement, field: Field | None) -> data.Polynomial:
    return {e: scalar(c, field) for e, c in monomials_of(polynomial)}


def plain(x: Any, precisions: list[int] | None = None) -> Any:
    """``x`` with Python's and NumPy's objects in place of Sage's, at any depth.

    The precision of each inexact one is added to ``precisions``.
    """
    if "sage" not in sys.modules or type(x) in (int, float, str):
        return x
    if isinstance(x, np.ndarray) and x.dtype == object:
        return plain(x.tolist(), precisions) if x.size else x
    if isinstance(x, Mapping):
        return {
            plain(tuple(k) if is_a(k, "ETuple") else k): plain(v, precisions) for k, v in x.items()
        }
    if _is_vector(x) or is_a(x, "Simplex"):
        return (tuple if isinstance(x, tuple) else list)(plain(item, precisions) for item in x)
    if not is_a(x, "Element"):
        return x
    ring = x.base_ring() if is_a(x, "Matrix", "MPolynomial", "Polynomial") else x.parent()
    field = field_of(ring)
    if field is None and precisions is not None:
        precisions.append(int(ring.precision()))
    if is_a(x, "Matrix"):
        return _matrix(x)
    if field and field.characteristic:
        raise InputError(f"over {field}, expected Sage matrices or ideals, not bare elements")
    if is_a(x, "MPolynomial", "Polynomial"):
        return terms_of(x, field)
    return int(x) if is_a(x, "Integer") else scalar(x, field)


def complex_arguments(maps: Any, field: Any, precision: int | None) -> tuple[Any, Any, int | None]:
    """The arguments of ``MatrixComplex``, with Sage's objects converted."""
    if is_a(field, "Parent"):
        if is_inexact(field):
            raise InputError(f"expected an exact field; for {field} give precision={field.prec()}")
        field = field_of(field)
    listed = maps.values() if isinstance(maps, Mapping) else maps
    if not isinstance(maps, (Mapping, list, tuple)) or all(map(_is_ours, listed)):
        return maps, field, precision
    precisions: list[int] = []
    converted = plain(maps, precisions)
    return converted, field, min(precisions, default=None) if precision is None else precision


def _is_ours(A: MatrixLike) -> bool:
    """Whether a matrix needs no conversion, since it holds nothing of Sage's."""
    return isinstance(A, ExactMatrix) or (hasattr(A, "dtype") and not _holds_sage(A))


def _holds_sage(A: np.ndarray) -> bool:
    return A.dtype == object and any(
        is_a(x, "Element") for x in {type(x): x for x in A.flat}.values()
    )


def complex_from(C: Any) -> Any:
    """A Sage chain complex, cell complex, or list or dict of matrices, as our complex."""
    if is_a(C, "GenericCellComplex"):
        C = C.chain_complex()
    if not is_a(C, "ChainComplex_class"):
        return MatrixComplex(C) if isinstance(C, (Mapping, list, tuple)) else plain(C)
    step = step_of(C)
    sizes = {int(i): int(C.free_module_rank(i)) for i in C.nonzero_degrees()}
    maps = {i: plain(C.differential(i)) for i in sizes if i + step in sizes}
    field = field_of(C.base_ring())
    bits = None if field else int(C.base_ring().precision())
    ours = MatrixComplex(maps, step=step, dimensions=sizes, field=field, precision=bits)
    # A strand that we gave to Sage comes back with its cut.
    return ours._being_cut_at(getattr(C, "_cut_at", ()))


def step_of(C: SageComplex) -> int:
    if not is_a(C.grading_group(), "IntegerRing_class") or abs(C.degree_of_differential()) != 1:
        raise InputError(
            "expected a chain complex graded by ZZ, with differential of degree -1 or 1"
        )
    return int(C.degree_of_differential())


def array_from(entries: MatrixLike) -> MatrixLike:
    """A Sage matrix, or a list of vectors or points, as nested lists or an array."""
    if is_a(entries, "SchemeHomset_points"):
        entries = entries.points()
    if isinstance(entries, (list, tuple)) and (field := _finite_field_of(entries)) is not None:
        if len({len(list(row)) for row in entries}) > 1:
            raise InputError("expected equally many coordinates in each point")
        ours = field_of(field)
        assert ours is not None
        return ExactMatrix.from_dense(
            [[scalar(field(x), ours) for x in row] for row in entries], ours
        )
    return plain(entries)


def _finite_field_of(rows: Sequence[SageObject]) -> SageRing | None:
    """The finite field of the first coordinate that lies in one."""
    for row in rows:
        for x in row if _is_vector(row) else ():
            if is_a(x, "Element") and is_a(x.parent(), "FiniteField", "IntegerModRing_generic"):
                return x.parent()
    return None


def form_from(form: Any) -> Any:
    """The argument of ``apolar``, converted. A polynomial keeps its ring and characteristic."""
    if not is_a(form, "MPolynomial", "Polynomial"):
        return array_from(form)
    field = field_of(form.base_ring())
    if field and field.modulus:
        raise InputError(f"expected a form over a prime field, not over {field}")
    converted = data.apolar(terms_of(form, field)).form
    return data.Apolar(converted, field.characteristic if field else 0, form.parent())
