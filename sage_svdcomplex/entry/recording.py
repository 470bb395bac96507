"""The ``Question`` that each kind of input asks."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from m2bridge.descriptions import description
from m2bridge.sources import home_of
from m2bridge.written import is_program

from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..algebra.subquotient import Subquotient
from ..arithmetic.exact import number_text
from ..arithmetic.matrices import DOUBLE, has_imaginary_part
from ..arithmetic.precise import multiprecision
from ..betti.question import Multidegrees, Question
from ..macaulay2.given import GivenResolution
from ..macaulay2.modules import Macaulay2Backend
from ..numerical.data import Apolar, Data, Equations, Points, Samples
from ..runtime.aliases import SageRing

_LONGEST_KEPT = 200_000
"""An input with more characters or exponents than this leaves only its digest."""

_SHOWN_OF_THE_LONG = 200


def question_of_module(
    module: Module, backend: Macaulay2Backend, names: Sequence[str] = ()
) -> Question:
    """The question of an exact module. Its variables have the source's names, or else these."""
    return _question(module, backend, names, description(backend.source))


def _question(
    module: Module, backend: Macaulay2Backend, names: Sequence[str], given: str
) -> Question:
    grading = module.grading
    question = Question(
        field=_field_name(module, backend),
        characteristic=module.characteristic,
        variables=names_or_numbers(backend.handle.variable_names() or names, len(module.weights)),
        variable_degrees=_tuples(grading.variables),
        heft=tuple(grading.heft),
        given=_shortened(given),
        digest=module.fingerprint(given),
        modulus=module.field.modulus,
        is_over_quotient=module.is_over_quotient,
        skew=module.skew,
    )
    if module.has_parameters or _is_long(module.presentation) or _is_long(module.ring_relations):
        return question
    return replace(
        question,
        generator_degrees=_tuples(grading.generators),
        relations=module.presentation,
        ring_relations=module.ring_relations,
    )


def question_of_subquotient(M: Subquotient, backend: Macaulay2Backend) -> Question:
    """The question of a subquotient. It keeps the generators and relations, and no presentation."""
    given = description(backend.source) if is_program(backend.source) else "a subquotient"
    question = _question(M.quotient, backend, (), given)
    digest = _digest(f"{M.count} columns of {question.digest}".encode())
    return replace(question, spanning=M.count, digest=digest)


def question_of_complex(resolution: GivenResolution) -> Question:
    """The question of a resolution that was handed over. Its first map stands for it."""
    F = resolution.complex
    rows = tuple(F.degrees(F.first).tolist())
    given = f"a resolution with the ranks {[len(term) for term in F.multidegrees]}"
    module = Module(F.field, F.ring.weights, rows, F.maps[0]) if F.maps else None
    return Question(
        field=str(F.field),
        characteristic=F.field.characteristic,
        variables=F.ring.names,
        variable_degrees=_tuples(F.ring.multidegrees),
        heft=F.ring.heft,
        given=given,
        digest=module.fingerprint(given) if module else _digest(repr(rows).encode()),
        generator_degrees=_tuples(F.multidegrees[0].tolist()),
        relations=module.presentation if module and not _is_long(module.presentation) else None,
        modulus=F.field.modulus,
    )


def question_of_data(data: Data, names: Sequence[str]) -> Question:
    """The question of floating-point data, in variables with these names if there are any."""
    count, numbers, exponents = _contents(data)
    arrays = [*exponents, *numbers]
    bits = data.bits or DOUBLE
    if sum(array.size for array in arrays) * bits / 3 > _LONGEST_KEPT:
        given = repr(data)
        content = b" ".join(
            _text(array, bits).encode() if array.dtype == object else array.tobytes()
            for array in arrays
        )
    else:
        given = f"{data!r}: " + "; ".join(_text(array, bits) for array in arrays)
        content = given.encode()
    return Question(
        field="CC" if any(map(has_imaginary_part, numbers)) else "RR",
        characteristic=0,
        variables=names_or_numbers(names, count),
        variable_degrees=((1,),) * count,
        heft=(1,),
        given=given,
        digest=_digest(content),
    )


def names_or_numbers(names: Sequence[str], count: int) -> tuple[str, ...]:
    """The user's names for so many variables; or x0, x1, ... if there are none."""
    return tuple(names) if len(names) == count else tuple(f"x{j}" for j in range(count))


def _field_name(module: Module, backend: Macaulay2Backend) -> str:
    """A number field, or one with parameters, is named as in the system that it came from."""
    if not module.has_parameters:
        return str(module.field)
    field = _field_at_home(home_of(backend.source))
    return str(backend.ask("field") if field is None else field)


def parameter_names(home: SageRing | None, names: tuple[str, ...]) -> tuple[str, ...]:
    """The names of a field's generators in the user's Sage ring, if it has them; or else these."""
    field = _field_at_home(home)
    own = () if field is None else tuple(field.variable_names())
    return own if len(own) == len(names) else names


def _field_at_home(ring: SageRing | None) -> SageRing | None:
    # Sage cannot prove of most quotient rings that they are no fields.
    while ring is not None and not ring.is_field(proof=False):
        # ZZ is its own base, and has no field under it.
        ring = None if ring.base_ring() is ring else ring.base_ring()
    return ring


def _contents(data: Data) -> tuple[int, list[np.ndarray], list[np.ndarray]]:
    """The number of variables, the arrays of inexact numbers, and those of any exponents."""
    if isinstance(data, (Points, Samples)):
        coordinates = (data.points if isinstance(data, Samples) else data).coordinates
        return coordinates.shape[1], [coordinates], []
    forms = [data.form] if isinstance(data, Apolar) else data.forms
    count = data.variables if isinstance(data, Equations) else data.form.exponents.shape[1]
    return count, [form.coefficients for form in forms], [form.exponents for form in forms]


def _text(array: np.ndarray, bits: int) -> str:
    """Nested lists in which every number has all its digits."""
    if array.dtype != object:
        return str(array.tolist())
    if array.ndim > 1:
        return f"[{', '.join(_text(row, bits) for row in array)}]"
    texts = []
    for x in array:
        if hasattr(x, "denominator"):
            texts.append(number_text(x))
        else:
            real, imaginary = (multiprecision.decimal_text(part, bits) for part in (x.real, x.imag))
            texts.append(f"{real} + {imaginary}j" if x.imag else real)
    return f"[{', '.join(texts)}]"


def _is_long(matrix: Polynomials | None) -> bool:
    if matrix is None:
        return False
    size = matrix.exponents.size
    if size <= _LONGEST_KEPT and matrix.coefficients.dtype == object:
        fractions = matrix.coefficients
        size += sum(c.numerator.bit_length() + c.denominator.bit_length() for c in fractions) // 3
    return size > _LONGEST_KEPT


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_KEPT else f"{text[:_SHOWN_OF_THE_LONG]} ..."


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _tuples(multidegrees: Iterable[Iterable[int]]) -> Multidegrees:
    return tuple(tuple(map(int, d)) for d in multidegrees)
