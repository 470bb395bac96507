"""Descriptions of graded modules. They are plain data, and need no Macaulay2 until loaded."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from .errors import InputError, TooLargeError
from .literals import gmp, integer, literal, rational
from .programs import up_to_last_value
from .text import read_text

DEGREE_LIMIT = 1 << 31
CHARACTERISTIC_LIMIT = 1 << 64

Term = tuple[int, tuple[int, ...], Any]
"""A term of a column of polynomials: its row, exponents and coefficient."""


@dataclass(frozen=True)
class Source:
    """A graded module that Macaulay2 can build: see ``program``, ``cokernel`` and the families.

    >>> from m2bridge import veronese
    >>> veronese(2, 3)
    Source(label='the Veronese of degree 3 of P^2')
    """

    label: str
    _handler: str = field(repr=False)
    _arguments: tuple[Any, ...] = field(repr=False)
    _home: Any = field(default=None, repr=False, compare=False)
    """The user's own ring or field, to which results go back."""
    _degrees: tuple[tuple[int, ...], ...] | None = field(default=None, repr=False)
    """Multidegrees for the variables, in place of the ring's own."""
    _is_over_integers: bool = field(default=False, repr=False)
    """Whether the user's coefficients lie in ZZ, though the module is built over QQ."""
    _names: tuple[str, ...] = field(default=(), repr=False)
    """The names of the variables, for a source that has no program or ring to give them."""
    _wanted_part: str | None = field(default=None, repr=False)
    """What is read of a program's last value: see ``part_of``."""

    def to_sage(self) -> Any:
        """The ideal in Sage; for a module with several generators, its matrix of relations."""
        return FROM_ABOVE["sage_ideal"](self)


FROM_ABOVE: dict[str, Callable[..., Any]] = {}
"""What only ``sage_svdcomplex`` can do. The package's ``__init__`` fills it in."""


def at_home(source: Source, home: object) -> Source:
    """The same source with the user's own ring or field, to which results go back."""
    return replace(source, _home=home)


def with_names(source: Source, label: str, variables: Sequence[str]) -> Source:
    """The same source under another label, and with these names for its variables."""
    return replace(source, label=label, _names=tuple(variables))


def home_of(source: Source) -> Any:
    return source._home


def over_integers(source: Source) -> Source:
    """The same source, with a note that the user's coefficients lie in ZZ."""
    return replace(source, _is_over_integers=True)


def is_over_integers(source: Source) -> bool:
    return source._is_over_integers


def part_of(source: Source, part: str) -> Source:
    """A program of whose last value only a part is read, if it has one. Other sources have none.

    The part is the "first" or the "second" module of a pair; or for a submodule of a free module
    the "quotient" by it, whose presentation needs no syzygies. For a subquotient over QQ, "columns"
    is the cokernel of its generators and relations, and the fact "spanning" counts the generators.
    ``Handle.has_part`` tells whether the value had the part.
    """
    return replace(source, _wanted_part=part) if source._handler == "program" else source


def is_bare_cokernel(source: Source) -> bool:
    """Whether the source is from ``cokernel``, whose numbers can be read in any characteristic."""
    return source._handler == "presentation"


def graded_by(source: Source, degrees: Any) -> Source:
    """The same source with these multidegrees for its variables, unless they are None."""
    return source if degrees is None else replace(source, _degrees=multidegrees_from(degrees))


@dataclass(frozen=True)
class Ring:
    """A ring for ``presentation``: polynomials, some of them ``skew``, modulo ``relations``.

    The field is a prime field or GF(p^k), with some ``parameters`` adjoined. They are free, unless
    there is one and it is a root of the polynomial ``minimal``. Terms have an exponent for each
    variable, and then one for each parameter.
    """

    multidegrees: Sequence[Sequence[int]]
    characteristic: int = 0
    modulus: Sequence[int] = ()
    skew: Sequence[int] = ()
    relations: Sequence[Sequence[Term]] = ()
    parameters: int = 0
    minimal: Sequence[Term] = ()

    def presentation(
        self,
        columns: Sequence[Sequence[Term]],
        degrees: Sequence[Sequence[int] | None],
        generators: int | None = None,
    ) -> Source:
        """The cokernel of a matrix whose rows have these multidegrees.

        With None for each row they are shifted to fit, and the lowest gets degree 0.
        If the first columns are ``generators``: what they span, modulo the other columns.
        """
        field = checked_characteristic(self.characteristic), self.modulus, self.parameters
        ring = *field, self.minimal, multidegrees_from(self.multidegrees), self.skew, self.relations
        return Source(
            "a cokernel", "presentation over a ring", (*ring, degrees, columns, generators)
        )


def multidegrees_from(degrees: Any) -> tuple[tuple[int, ...], ...]:
    """Integers, or vectors of one length, as tuples."""
    try:
        listed = [[d] if isinstance(d, numbers.Number) else list(d) for d in degrees]
    except TypeError:
        raise InputError(f"expected a degree for each variable, not {degrees!r:.40}") from None
    vectors = tuple(tuple(integer(c, "a degree") for c in d) for d in listed)
    if len(set(map(len, vectors))) > 1 or () in vectors:
        raise InputError("expected degrees that are integers, or vectors of one length")
    if any(abs(c) >= DEGREE_LIMIT for d in vectors for c in d):
        raise TooLargeError("a weight or a degree is over Macaulay2's limit of 2^31")
    return vectors


def program(code: str | os.PathLike[str], name: str | None = None) -> Source:
    """The last value of Macaulay2 code, given as text or as a path; or its variable ``name``.

    The code is run, with a fixed random seed. An ideal I stands for S/I.

    >>> from sage_svdcomplex import betti_table
    >>> betti_table(program("S = QQ[x,y,z]; ideal(x*y, x*z, y*z)")).totals
    [1, 3, 2]
    """
    if isinstance(code, str):
        label = "the Macaulay2 code"
        text = code
        directory = Path.cwd()
        if re.fullmatch(r"[^\n\"]*\.m2", code):
            raise InputError(f"a string is Macaulay2 code; for a file pass pathlib.Path({code!r})")
    else:
        label = str(code)
        text = read_text(Path(code))
        directory = Path(code).absolute().parent
        if text.startswith('{"format": "svdcomplex'):
            raise InputError(
                f"{label} is a result that was saved as JSON, and no Macaulay2 program; "
                "read it in Python with sage_svdcomplex.load, or save it with the ending .m2"
            )
    text = up_to_last_value(text)
    if not text:
        raise InputError(f"{label} is empty; expected code that ends in an ideal or a module")
    return Source(label, "program", (text, f"{directory}/", name))


def cokernel(
    columns: Sequence[Sequence[Term]],
    weights: Sequence[int],
    degrees: Sequence[int] = (0,),
    characteristic: int = 0,
    modulus: Sequence[int] = (),
) -> Source:
    """The cokernel of a matrix whose columns are lists of terms (row, exponents, coefficient).

    ``weights`` are the degrees of the variables, and ``degrees`` those of the rows. For GF(p^k),
    ``modulus`` lists the coefficients of its monic polynomial, constant first, and the element
    c_0 + c_1 a + ... is written as the integer c_0 + c_1 p + ...; a negative integer or a fraction
    stands for itself.

    The quotient of QQ[x, y] by x^2 - y^2 and x y has one row, and a column for each equation:

    >>> from sage_svdcomplex import betti_table
    >>> columns = [[(0, (2, 0), 1), (0, (0, 2), -1)], [(0, (1, 1), 1)]]
    >>> betti_table(cokernel(columns, weights=[1, 1])).entries
    {(0, 0): 1, (1, 2): 2, (2, 4): 1}
    """
    prime = checked_characteristic(characteristic)
    if not len(weights):
        raise InputError("expected a polynomial ring with at least one variable")
    polynomial = checked_modulus(modulus, prime)
    terms = [
        [
            (
                _row(row, len(degrees)),
                exponent_vector(e, len(weights)),
                element(c, prime, polynomial),
            )
            for row, e, c in column
        ]
        for column in columns
    ]
    ring = prime, polynomial, [integer(w, "a weight", 1) for w in weights]
    shifts = [integer(d, "a degree") for d in degrees]
    if max(map(abs, [*ring[2], *shifts])) >= DEGREE_LIMIT:
        raise TooLargeError("a weight or a degree is over Macaulay2's limit of 2^31")
    return Source("a cokernel", "presentation", (*ring, shifts, terms))


def reduced_cokernel(
    columns: Sequence[Sequence[Term]], weights: Sequence[int], degrees: Sequence[int], p: int
) -> Source:
    """``cokernel``, for terms that were checked and reduced already. The prime has any length."""
    return Source("a cokernel", "presentation", (p, [], weights, degrees, columns))


class Subquotient(NamedTuple):
    """What some ``generators`` span modulo some ``relations``; for None, the cokernel of those.

    The coefficients are integers. The variables and the rows have multidegrees. If the variables'
    ``are_imposed``, as by ``graded_by``, then their products with ``heft`` are no substitute.
    """

    variables: Sequence[Sequence[int]]
    heft: Sequence[int]
    rows: Sequence[Sequence[int]]
    relations: Sequence[Sequence[Term]]
    generators: Sequence[Sequence[Term]] | None
    are_imposed: bool

    def in_characteristic(self, p: int) -> Source:
        """The module over QQ for 0, or else modulo a prime of any length."""

        def reduced(columns: Sequence[Sequence[Term]]) -> Sequence[Sequence[Term]]:
            if not p:
                return columns
            return [[(i, e, c % p) for i, e, c in column if c % p] for column in columns]

        generators = None if self.generators is None else reduced(self.generators)
        arguments = p, self.variables, self.heft, self.rows, reduced(self.relations), generators
        source = Source("a subquotient", "subquotient", arguments)
        return graded_by(source, self.variables if self.are_imposed else None)


def is_regraded(source: Source) -> bool:
    """Whether ``graded_by`` has replaced the degrees of the variables."""
    return source._degrees is not None


def checked_characteristic(value: object) -> int:
    characteristic = integer(value, "the characteristic", 0)
    if characteristic and not gmp().is_prime(characteristic):
        raise InputError(f"expected the characteristic to be 0 or a prime, not {characteristic}")
    if characteristic >= CHARACTERISTIC_LIMIT:
        raise TooLargeError(f"Macaulay2 takes primes below 2^64, not {characteristic}")
    return characteristic


def checked_modulus(modulus: Sequence[int], p: int) -> list[int]:
    polynomial = [integer(c, "a coefficient of the modulus") for c in modulus]
    if polynomial and not (p and len(polynomial) > 1 and polynomial[-1] % p == 1):
        raise InputError(f"expected a monic modulus and a prime characteristic, not {polynomial}")
    return [c % p for c in polynomial] if polynomial[2:] else []


def element(value: object, p: int, modulus: Sequence[int]) -> int | Fraction:
    """A rational number, a residue, or the code of an element of GF(p^k)."""
    number = scalar(value, p)
    if not p:
        return number
    if not modulus or number < 0 or number.denominator > 1:
        return number.numerator * pow(number.denominator, -1, p) % p
    order = p ** (len(modulus) - 1)
    if number >= order:
        raise InputError(f"expected the code of an element, below {order}; not {literal(number)}")
    return number


def scalar(value: object, characteristic: int) -> int | Fraction:
    number = rational(value)
    if characteristic and number.denominator % characteristic == 0:
        raise InputError(f"{number} has no value in characteristic {characteristic}")
    return number


def exponent_vector(exponents: Iterable[Any], length: int) -> tuple[int, ...]:
    vector = tuple(exponents)
    # With many variables, checking each exponent by itself would take longer than the table.
    if set(map(type, vector)) != {int} or min(vector) < 0:
        vector = tuple(integer(e, "an exponent", 0) for e in vector)
    if len(vector) != length:
        raise InputError(f"expected {length} exponents, not {vector}")
    if sum(vector) >= DEGREE_LIMIT:
        raise TooLargeError("the degree of a term is over Macaulay2's limit of 2^31")
    return vector


def _row(row: int, count: int) -> int:
    if integer(row, "a row", 0) >= count:
        raise InputError(f"a term lies in row {row}, but only {count} degrees are given")
    return int(row)
