"""Minimal resolutions for Macaulay2. ``SVDBetti/polynomials.m2`` reads them.

The interpreter is far too slow for millions of terms, and the engine reads only polynomials with
integer coefficients. So a map goes as a text of its distinct entries, with the denominators cleared
from each column, and as strings of digits that say which entry stands where.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from m2bridge.literals import literal

from ...algebra.free_complex import Ring
from ...algebra.polynomials import Polynomials
from ...arithmetic.blocks import ranges, unique_rows, without_repeats
from ...arithmetic.exact import number_text, without_denominators
from ...arithmetic.fields import Field
from ...arithmetic.matrices import DOUBLE
from ...resolutions.result import MinimalResolution
from ...runtime.errors import InputError
from ..names import usable_names

Quote = Callable[[str], str]
"""From a long text with no quote and no backslash to Macaulay2 source that gives it."""

_READER = Path(__file__).with_name("SVDBetti") / "polynomials.m2"
_OTHER_RINGS = _READER.with_name("presented.m2")
_FIRST_DIGIT = ord("#")
_BASE = 56
_INDEX = r"(?:0|-?[1-9][0-9]{0,8})"
_INDICES = rf"{_INDEX}(?:, ?{_INDEX})*"
_NAME = re.compile(
    rf"[^\W\d_](?:[^\W_]|')*(?:_(?:0|[1-9][0-9]{{0,8}}|\({_INDICES}\)|\{{{_INDICES}\}}))?"
)
_MIXER = 0x5851F42D4C957F2D
_FLOAT_BITS = 1000
"""Doubles are made integers by a power of two, and Macaulay2 must hold those as doubles."""
_FINEST_BIT = 1074
"""Every double is a multiple of 2 to the negative of this."""


class _Layer(NamedTuple):
    """A summand of a map: an integer for each term, and what each column must be divided by."""

    integers: np.ndarray
    divisors: list[int]
    is_imaginary: bool = False


def description(F: MinimalResolution, quote: Quote) -> str:
    """The arguments of ``resolutionFrom`` after the ring, which must be a plain one."""
    ring = F._ring
    if not ring.is_plain:
        raise InputError("expected a polynomial ring over QQ, a prime field, RR or CC")
    return f"({literal(ring.multidegrees)}, {literal(ring.heft)}, {_modules_and_maps(F, quote)})"


def _modules_and_maps(F: MinimalResolution, quote: Quote) -> str:
    degrees = ", ".join(_integer_list(rows) for rows in F._complex.multidegrees)
    maps = ",\n".join(_described(A, F._ring, quote) for A in F._complex.maps)
    return f"{{{degrees}}}, {{{maps}}}"


def _quoted(text: str) -> str:
    return f'"{text}"'


def resolution_program(F: MinimalResolution) -> str:
    """A program that needs nothing of ours. Its value is the complex, which it also calls F."""
    reader = _READER.read_text()
    if F._ring.is_plain:
        call = _call_over_plain_ring(F)
    else:
        reader += _OTHER_RINGS.read_text()
        call = _call_over_other_ring(F)
    # As the body of a function, the reader leaves the user's variables alone.
    reader = re.sub(r"^(\w+|\([\w, ]+\)) =", r"; \1 :=", reader, flags=re.MULTILINE)
    # The mark keeps ``resolved.m2`` from taking these rows for a resolution of their cokernel.
    mark = "" if F._part.row_limit is None else f'F.cache#"first rows" = "{F._part}";\nF\n'
    return (
        f"-- {' '.join(repr(F).split())}\n"
        'if not isGlobalSymbol "chainComplex" then needsPackage "Complexes"\n'
        f"F = (() -> (null\n{reader};\n{call}))()\n{mark}"
    )


def _call_over_plain_ring(F: MinimalResolution) -> str:
    ring = F._ring
    naming, symbols = symbols_for(ring.names)
    if ring.field is None:
        field = "CC_53" if ring.is_complex else "RR_53"
    else:
        field = f"ZZ/{ring.field.characteristic}" if ring.field.characteristic else "QQ"
    polynomials = f"({field})({monoid_text(ring, symbols)})"
    return f"{naming}resolutionFrom prepend({polynomials},\n{description(F, _quoted)})"


def _call_over_other_ring(F: MinimalResolution) -> str:
    """The call of ``presentedResolution``. The generator of GF(p^k) is named a, if that is free."""
    ring = F._ring
    assert ring.field is not None
    naming, symbols = symbols_for(
        [*ring.names, *ring.parameters, *["a"] * bool(ring.field.modulus)]
    )
    variables = symbols[: len(ring.names)]
    parameters = symbols[len(ring.names) : ring.exponent_count]
    generator = symbols[-1] if ring.field.modulus else "null"

    def row(A: Polynomials | None) -> str:
        return "null" if A is None else f"{{{A.shape[1]}, {_described(A, ring, _quoted)}}}"

    modulus = literal(ring.field.modulus)
    constants = f"constantField({ring.field.characteristic}, {modulus}, {generator})"
    adjoined = f"{{{', '.join(parameters)}}}, {row(ring.equations)}"
    return (
        f"{naming}presentedResolution(fieldWithParameters splice({constants}, {adjoined}),\n"
        f"{monoid_text(ring, variables)}, {row(ring.relations)},\n{_modules_and_maps(F, _quoted)})"
    )


def monoid_text(ring: Ring, symbols: Sequence[str]) -> str:
    grading = f"Degrees => {literal(ring.multidegrees)}, Heft => {literal(ring.heft)}"
    skew = f", SkewCommutative => {literal(ring.skew)}" if ring.skew else ""
    return f"monoid [Variables => {{{', '.join(symbols)}}}, {grading}{skew}]"


def symbols_for(given: Sequence[str]) -> tuple[str, list[str]]:
    """Statements that make symbols, and an expression for each name after those statements.

    The user's names are kept as far as Macaulay2 can spell them. A name that is taken, by Macaulay2
    or by F, gets a symbol of its own that hides nothing.
    """
    names = [name.partition("_") for name in usable_names(given, _NAME, "")]
    indexed = {base for base, _, index in names if index}
    symbols = []
    for base, _, index in names:
        if index:
            symbols.append(f"(named#{literal(base)})_{index}")
        else:
            symbols.append(f"own {literal(base)}" if base in indexed else f"named#{literal(base)}")
    statements = (
        "own := name -> getGlobalSymbol(new GlobalDictionary, name);\n"
        'isTaken := name -> name == "F" or '
        "isGlobalSymbol name and not mutable getGlobalSymbol name;\n"
        f"named := hashTable apply({literal(sorted({base for base, _, _ in names}))}, "
        "name -> name => if isTaken name then own name else getSymbol name);\n"
    )
    return statements, symbols


def _over_prime_field(A: Polynomials, field: Field) -> Polynomials:
    """The form that ``evaluatedMatrix`` reads: homogeneous, with numbers for coefficients.

    The generator of GF(p^k) becomes a variable. A last variable gives all terms one degree, since
    the engine takes them in the order of their degrees.
    """
    if field.modulus:
        digits = np.column_stack(field.digits(A.coefficients))
        terms, powers = np.nonzero(digits)
        A = A.where(terms)
        exponents = np.column_stack([A.exponents, powers])
        A = replace(A, exponents=exponents, coefficients=digits[terms, powers])
    degrees = A.exponents.sum(axis=1, dtype=np.int64)
    return replace(A, exponents=np.column_stack([A.exponents, degrees.max() - degrees]))


def _described(A: Polynomials, ring: Ring, quote: Quote) -> str:
    """The layers of a nonzero matrix, as ``matrixFrom`` or ``evaluatedMatrix`` takes them."""
    if ring.field and not ring.is_plain:
        A = _over_prime_field(A, ring.field)
    monomials, numbers = _monomials(A.exponents)
    order = np.argsort(
        (A.columns.astype(np.int64) * A.shape[0] + A.rows) * len(monomials) + numbers, kind="stable"
    )
    rows = A.rows[order]
    columns = A.columns[order]
    numbers = numbers[order]
    is_first = np.r_[True, (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])]
    lengths = _integer_list(np.bincount(columns[is_first], minlength=A.shape[1]))
    places = f"{_digits(rows[is_first], quote)}, {lengths}"
    described = []
    for layer in _layers(A.coefficients[order], columns, ring):
        text, which = _entries(layer.integers, monomials, numbers, is_first)
        integers = f"({quote(text)}, {_digits(which, quote)}, {places})"
        divisors = ", ".join(map(number_text, layer.divisors))
        described.append(f"({integers}, {{{divisors}}}, {literal(layer.is_imaginary)})")
    return f"{{{', '.join(described)}}}"


def _monomials(exponents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The texts of the distinct monomials, and the number of each term's.

    The monomials of one degree descend in the reverse lexicographic order.
    """
    bits = max(int(exponents.max()).bit_length(), 1)
    groups = np.array_split(np.arange(exponents.shape[1]), -(-exponents.shape[1] // (62 // bits)))
    words = np.zeros((len(groups), len(exponents)), dtype=np.int64)
    for word, group in zip(words, groups[::-1], strict=True):
        for j in group[::-1]:
            word <<= bits
            word |= exponents[:, j]
    numbers = unique_rows(words.T)[1] if groups[1:] else _numbered(words[0])[1]
    some = np.zeros(numbers.max() + 1, dtype=np.int64)
    some[numbers] = np.arange(len(numbers))
    texts = [
        "".join(f"*x{j}^{e}" if e > 1 else f"*x{j}" for j, e in enumerate(row) if e)
        for row in exponents[some].tolist()
    ]
    return np.array(texts, dtype=object), numbers


def _layers(values: np.ndarray, columns: np.ndarray, ring: Ring) -> Iterator[_Layer]:
    """Layers that add up to the matrix with these coefficients. An exact matrix has one."""
    if ring.field is None:
        yield from _layers_of_doubles(values.real, columns, is_imaginary=False)
        if ring.is_complex:
            yield from _layers_of_doubles(values.imag, columns, is_imaginary=True)
    elif values.dtype != object:
        yield _Layer(values, [])
    else:
        yield _Layer(*without_denominators(values, columns))


def _layers_of_doubles(
    values: np.ndarray, columns: np.ndarray, is_imaginary: bool
) -> Iterator[_Layer]:
    """The layers of a matrix of doubles, which together have all their bits.

    Each layer has the largest numbers that are left in each column. Only a column whose numbers
    differ by a factor of about 2^950 needs more than one.
    """
    starts = np.flatnonzero(np.diff(columns, prepend=-1))
    while True:
        powers = np.frexp(values)[1]
        least = np.minimum.reduceat(np.where(values != 0, powers, _FLOAT_BITS), starts)
        most = np.maximum.reduceat(np.where(values != 0, powers, -_FINEST_BIT), starts)
        shifts = np.clip(np.minimum(DOUBLE - least, _FLOAT_BITS - most), 0, _FINEST_BIT)
        scaled = np.ldexp(values, shifts[columns])
        is_whole = scaled == np.floor(scaled)
        integers = [int(x) for x in np.where(is_whole, scaled, 0).tolist()]
        divisors = [1 << shift for shift in shifts.tolist()]
        yield _Layer(np.array(integers, dtype=object), divisors, is_imaginary)
        if is_whole.all():
            return
        values = np.where(is_whole, 0, values)


def _entries(
    values: np.ndarray, monomials: np.ndarray, numbers: np.ndarray, is_first: np.ndarray
) -> tuple[str, np.ndarray]:
    """The text of the entries that begin at these terms, without repeats; and which each one is."""
    coefficients, own = (
        (values, np.arange(len(values))) if values.dtype == object else _numbered(values)
    )
    starts = np.flatnonzero(is_first)
    terms = own * len(monomials) + numbers
    lengths = np.diff(np.r_[starts, len(terms)])
    mixed = (terms + 1) * _MIXER
    hashes = np.add.reduceat((mixed ^ mixed >> 29) * _MIXER, starts)

    def agree(same: np.ndarray) -> bool:
        return np.array_equal(lengths[same], lengths) and np.array_equal(
            terms[ranges(starts[same], lengths)], terms
        )

    is_new, which = without_repeats(hashes, agree)
    kept = np.flatnonzero(np.repeat(is_new, lengths))

    signed = [("+" if x >= 0 else "") + number_text(x) for x in coefficients.tolist()]
    openings = np.array([*signed, *(",\n" + text for text in signed)], dtype=object)
    pieces = np.column_stack(
        [openings[own[kept] + len(signed) * is_first[kept]], monomials[numbers[kept]]]
    )
    return "".join(pieces.ravel().tolist())[2:], which


def _numbered(integers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct integers in order, and the place of each among them."""
    distinct = np.sort(integers)
    distinct = distinct[np.r_[True, distinct[1:] != distinct[:-1]]]
    if int(distinct[-1]) - int(distinct[0]) > 8 * len(integers):
        return distinct, np.searchsorted(distinct, integers)
    places = np.empty(distinct[-1] - distinct[0] + 1, dtype=np.int64)
    places[distinct - distinct[0]] = np.arange(len(distinct))
    return distinct, places[integers - distinct[0]]


def _digits(numbers: np.ndarray, quote: Quote) -> str:
    """Some numbers as a string for each of their digits; no string if they are 0, 1, 2, ..."""
    strings: list[str] = []
    if not np.array_equal(numbers, np.arange(len(numbers))):
        while not strings or numbers.any():
            numbers, digits = np.divmod(numbers, _BASE)
            strings.insert(0, quote((digits + _FIRST_DIGIT).astype(np.uint8).tobytes().decode()))
    return f"{{{', '.join(strings)}}}"


def _integer_list(array: np.ndarray) -> str:
    return str(array.tolist()).translate(str.maketrans("[]", "{}", " "))
