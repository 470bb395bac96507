"""Tables and complexes as Macaulay2 source, and Macaulay2's matrices as complexes."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np

from m2bridge.handle import matrices_of
from m2bridge.literals import literal
from m2bridge.sources import Source, program

from ...arithmetic.exact import ExactMatrix
from ...arithmetic.fields import QQ
from ...arithmetic.matrices import (
    DOUBLE,
    Matrix,
    count_nonzero,
    dense,
    has_imaginary_part,
    is_sparse,
    pattern,
)
from ...arithmetic.precise import multiprecision
from ...betti.table import BettiTable, Refinement
from ...complexes.integral import IntegralHomology
from ...complexes.matrix_complex import MatrixComplex, with_strands_converted
from ...complexes.results import Decomposition, Homology
from ...derived.result import DerivedTable
from ...entry.sources import presentation_of
from ...entry.syzygies import LinearSyzygies
from ...exceptional.result import ExceptionalPrimes, ExceptionalValues
from ...macaulay2.errors import our_errors
from ...resolutions.result import MinimalResolution
from ...runtime.aliases import Coefficient
from ...runtime.errors import InputError
from .matrices import complex_from
from .modules import element_text, field_expression, module_expression
from .resolutions import resolution_program

PACKAGE = Path(__file__).with_name("SVDBetti.m2")

ATTACH: ContextVar[Callable[[str], str] | None] = ContextVar("attach", default=None)
"""For a package that reads matrices as digits: from a long text to its name there."""

_MANY_NUMBERS = 2500
"""A smaller matrix is written in decimals."""

_DIGIT_BITS = 8
_CODE_OF_ZERO = 170
"""A digit lies between -128 and 128, and goes as the character whose code is this much greater."""

_DIGITS_OF_A_DOUBLE = 8
_MOST_DIGITS = 50
_WIDEST_EXPONENT = 500
"""With these two limits, Macaulay2 can hold the digits and their scale as doubles."""

_SPARSE_SHARE = 1 / 200
"""Macaulay2 reads an entry with its place in the time that it takes for 200 digits."""


def package_loader() -> str:
    """Macaulay2 code that loads our package and points it at this Python.

    The package's folder goes on Macaulay2's path, where ``installPackage`` looks for it.
    """
    folder = literal(f"{PACKAGE.parent}/")
    return (
        f"(path = prepend({folder}, delete({folder}, path)); "
        f'needsPackage("SVDBetti", FileName => {literal(str(PACKAGE))}, Reload => true, '
        f'Configuration => {{"python" => {literal(sys.executable)}}}))'
    )


def to_macaulay2(value: Any) -> str:
    """Macaulay2 source for a Betti table, a resolution, a list of primes, a complex or an SVD.

    >>> to_macaulay2(BettiTable({(0, 0): 1, (1, 2): 3}))
    'new BettiTally from {(0, {0}, 0) => 1, (1, {2}, 2) => 3}'

    A source, such as the ideal of a syzygy scheme, becomes an ideal or a module in a new ring.
    A ``BettiTally`` has no field and no cut, so a comment gives them. Macaulay2's complexes go
    down, so one that goes up has its degrees negated.

    In Sage::

        sage: from sage_svdcomplex import betti_table, to_macaulay2
        sage: S.<x> = QQ[]
        sage: to_macaulay2(betti_table([x^2]))
        'new BettiTally from {(0, {0}, 0) => 1, (1, {2}, 2) => 1} -* over QQ *-'
    """
    if isinstance(value, LinearSyzygies):
        raise InputError(
            "linear syzygies have no form in Macaulay2; give their ideal(), or take JSON"
        )
    if isinstance(value, Source):
        return module_expression(presentation_of(value))
    if isinstance(value, MinimalResolution):
        return resolution_program(value)
    value = with_strands_converted(value)
    has_notes = isinstance(value, (BettiTable, DerivedTable, Homology, IntegralHomology))
    comment = _comment(value._notes()) if has_notes else ""
    has_complexes = isinstance(value, (MatrixComplex, Decomposition, dict))
    return ('needsPackage "Complexes";\n' if has_complexes else "") + expression(value) + comment


def _comment(notes: Iterable[str]) -> str:
    """A comment that may stand inside an expression."""
    words = " ".join("; ".join(notes).split()).replace("*-", "* -")
    return f" -* {words} *-" if words else ""


def expression(value: object, finite_field: str | None = None) -> str:
    """``to_macaulay2`` as one expression, for a session that has the package Complexes.

    ``finite_field`` names a ring that exists there, to use if the value is over a finite field.
    """
    if isinstance(value, BettiTable):
        return _tally(value)
    if isinstance(value, DerivedTable):
        pairs = (f"({i}, {d}) => {literal(n)}" for (i, d), n in value.entries.items())
        return f"hashTable {{{', '.join(pairs)}}}"
    if isinstance(value, MatrixComplex):
        return _over(_ring([value], finite_field), _complex(value))
    if isinstance(value, Decomposition):
        return _decomposition(value)
    if isinstance(value, Homology):
        return _table(_facts(value))
    if isinstance(value, IntegralHomology):
        sign = -value.complex.step
        torsion = {sign * i: literal(list(factors)) for i, factors in value.torsion.items()}
        return _table(_facts(value) | {'"torsion"': _table(torsion)})
    if isinstance(value, (ExceptionalPrimes, ExceptionalValues)):
        return _primes(value)
    if isinstance(value, Mapping) and all(isinstance(C, MatrixComplex) for C in value.values()):
        strands = {int(d): _complex(C) for d, C in value.items()}
        return _over(_ring(list(value.values()), finite_field), _table(strands))
    raise InputError(
        "expected a table, a complex, strands or another single result; "
        f"not {type(value).__name__}. For a list or dict of results, save it in a .m2 file"
    )


def matrices_expression(matrices: Mapping[int, Matrix], C: MatrixComplex, finite_field: str) -> str:
    """A hash table of matrices that have the same kind of entries as the complex."""
    texts = {i: _matrix(A, C.precision or DOUBLE) for i, A in matrices.items()}
    return _over(_ring([C], finite_field), _table(texts))


def _tally(table: BettiTable) -> str:
    """A table as a ``BettiTally``, whose keys are the column, the multidegree and the degree."""
    refinement = table._refinement or Refinement((1,), {})
    pairs = (
        f"({i}, {literal(degree)}, {refinement.cell((i, degree))[1]}) => {count}"
        for (i, degree), count in table.multigraded.items()
    )
    return f"new BettiTally from {{{', '.join(pairs)}}}"


def _primes(found: ExceptionalPrimes | ExceptionalValues) -> str:
    """A polynomial in a parameter is the list of its coefficients, constant first."""
    tables = {literal(p): _tally(table) for p, table in found.tables.items()}
    return _table(
        {
            '"generic"': _tally(found.generic) + _comment(found.generic._notes()),
            '"tables"': _table(tables),
            '"unsettled"': literal(found.unsettled),
        }
    )


def _decomposition(r: Decomposition) -> str:
    sign = -r.complex.step
    bits = r.precision
    parts = _facts(r) | {
        '"singular values"': _table(
            {sign * i: _list(s, bits) for i, s in r.singular_values.items()}
        ),
        '"U"': _table({sign * i: _matrix(U, bits) for i, U in r.U.items()}),
        '"normal form"': _complex(r.normal_form),
    }
    return _over(_floats([*r.complex.maps, *r.U.values()], bits), _table(parts))


def _facts(r: Homology | IntegralHomology) -> dict[str, str]:
    """The keys and the values that a homology and a decomposition have in common."""
    sign = -r.complex.step
    return {
        '"homology"': _table({sign * i: h for i, h in r.homology.items()}),
        '"ranks"': _table({sign * i: rank for i, rank in r.ranks.items()}),
        '"status"': literal(r.status),
    }


def _table(pairs: Mapping[int, object] | Mapping[str, object]) -> str:
    return "hashTable {" + ", ".join(f"{key} => {value}" for key, value in pairs.items()) + "}"


def _over(ring: str, text: str) -> str:
    """The expression, with kk bound to the ring for it alone."""
    return f"(kk -> {text}) ({ring})"


def _floats(matrices: Iterable[Matrix], bits: int) -> str:
    return f"{'CC' if any(map(has_imaginary_part, matrices)) else 'RR'}_{max(bits, DOUBLE)}"


def _ring(complexes: list[MatrixComplex], finite_field: str | None) -> str:
    fields = {C.field for C in complexes} or {QQ}
    if len(fields) > 1:
        raise InputError("expected complexes over one field")
    field = fields.pop()
    if field is None:
        return _floats(
            [A for C in complexes for A in C.maps], max(C.precision or 0 for C in complexes)
        )
    return finite_field if finite_field and field.characteristic else field_expression(field)


def _is_subnormal(x: Coefficient) -> np.ndarray:
    """Whether a double is subnormal, or which of an array are.

    Macaulay2 reads 53 bits before it rounds to such a double, so the shortest text may miss.
    """
    return np.asarray((x != 0) & (abs(x) < sys.float_info.min))


def _number(x: Coefficient, bits: int) -> str:
    if x.imag:
        return f"toCC({_number(x.real, bits)}, {_number(x.imag, bits)})"
    text = multiprecision.decimal_text(x.real, bits)
    if bits <= DOUBLE and _is_subnormal(x.real):
        text = f"{float(x.real):.17e}"
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}p{max(bits, DOUBLE)}" + (f"e{int(exponent)}" if exponent else "")


def _list(values: np.ndarray, bits: int) -> str:
    if values.dtype == float and bits <= DOUBLE and not _is_subnormal(values).any():
        # What `_number` would write, at half the cost.
        text = ", ".join(f"{x!r}p53" for x in values.tolist())
        return "{" + re.sub(r"e\+?(-?[0-9]+)p53", r"p53e\1", text) + "}"
    return "{" + ", ".join(_number(x, bits) for x in values.tolist()) + "}"


def _sparse_list(triples: Iterable[tuple[int, int, str]]) -> str:
    return "{" + ", ".join(f"({i},{j}) => {x}" for i, j, x in triples) + "}"


def _matrix(A: Matrix, bits: int) -> str:
    if count_nonzero(A) == 0:
        entries = "0"
    elif isinstance(A, ExactMatrix):
        entries = _sparse_list((i, j, element_text(x, A.field)) for i, j, x in A.triples())
    elif is_sparse(A) or count_nonzero(A) < _DIGITS_OF_A_DOUBLE * _SPARSE_SHARE * A.size:
        entries = _nonzero_entries(A, bits)
    elif (attach := ATTACH.get()) and bits <= DOUBLE and _suits_digits(dense(A)):
        entries = f"({_digits(dense(A).real, attach)}, {_digits(dense(A).imag, attach)})"
    else:
        entries = "{" + ",\n".join(_list(row, bits) for row in dense(A)) + "}"
    return f"map(kk^{A.shape[0]}, kk^{A.shape[1]}, {entries})"


def _nonzero_entries(A: Matrix, bits: int) -> str:
    """A matrix of floats as a sparse list."""
    rows, columns = pattern(A)
    values = (_number(x, bits) for x in np.asarray(A[rows, columns]).ravel().tolist())
    return _sparse_list(zip(rows.tolist(), columns.tolist(), values, strict=True))


def _suits_digits(A: np.ndarray) -> bool:
    """Whether a matrix is large, and has doubles whose largest is of no extreme size."""
    if A.dtype not in (float, complex) or A.size < _MANY_NUMBERS:
        return False
    return all(abs(_exponent(part)) <= _WIDEST_EXPONENT for part in (A.real, A.imag))


def _exponent(A: np.ndarray) -> int:
    """The least e for which all entries of a real matrix are below 2^e in size; 0 for zero."""
    return int(np.frexp(np.abs(A).max())[1])


def _digits(A: np.ndarray, attach: Callable[[str], str]) -> str:
    """A real matrix with all its bits, as ``fromDigits`` in ``SVDBetti/engine.m2`` reads it.

    Digits are taken off all entries at once, until so few have a remainder that those are listed.
    """
    if not A.any():
        return "null"
    power = _exponent(A) + 1
    rest = A.T.copy()
    texts = []
    for _ in range(_MOST_DIGITS):
        power -= _DIGIT_BITS
        digits = np.rint(rest * 2.0**-power)
        rest -= digits * 2.0**power
        codes = (digits + _CODE_OF_ZERO).astype("<u2")
        texts.append(attach(codes.tobytes().decode("utf-16-le")))
        if np.count_nonzero(rest) < _SPARSE_SHARE * rest.size:
            break
    return f"({{{', '.join(texts)}}}, {power}, {_nonzero_entries(rest.T, DOUBLE)})"


def _complex(C: MatrixComplex) -> str:
    base = -C.step * C.degrees[0] if C.degrees else 0
    if not C.maps:
        return f"complex(kk^{sum(C.dimensions.values())}, Base => {base}){_comment(C._notes())}"
    maps = ",\n".join(_matrix(A, C.precision or DOUBLE) for A in C.maps)
    return f"complex({{{maps}}}, Base => {base}){_comment(C._notes())}"


def from_macaulay2(code: str | os.PathLike[str], name: str | None = None) -> MatrixComplex:
    """The matrix, list of matrices or complex that Macaulay2 code ends in, or calls ``name``.

    >>> from_macaulay2("{matrix {{1, 1}}, matrix {{1}, {-1}}}")
    Complex over QQ: 1 <- 2 <- 1 in degrees 0 to 2
    """
    with our_errors():
        return complex_from(matrices_of(program(code, name)))
