"""A module inside Macaulay2, and the few things that are asked about it there."""

from __future__ import annotations

import contextlib
import functools
import itertools
import re
import secrets
import weakref
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .errors import InputError, Macaulay2Error
from .literals import gmp, parse_rational
from .process import Process
from .programs import with_last_call_postponed
from .session import Session, shared_session
from .sources import Source, Term

if TYPE_CHECKING:
    from sage_svdcomplex.algebra.polynomials import Polynomials

# Macaulay2 never frees some of what it allocates, finite fields for one, so the shared session
# moves to a new process after this many modules.
_MODULES_PER_PROCESS = 200

_DEGREE_BOUND = (1 << 31) - 1
_DOUBLE_BITS = 53

_numbers = itertools.count(1)
_unwanted: weakref.WeakKeyDictionary[Process, list[int]] = weakref.WeakKeyDictionary()

Form = tuple[int, tuple[tuple[int, int], ...]]
"""A substitution (j, ((k, c), ...)), which puts the sum of the c x_k for x_j."""


@dataclass(frozen=True)
class Variant:
    """The module modulo a ``prime``, unless that is 0, and after some substitutions."""

    prime: int = 0
    forms: tuple[Form, ...] = ()


@dataclass(frozen=True, eq=False)
class Basis:
    """A reduced Groebner basis, in the order by degree and then reverse lexicographic.

    It is right through degree ``through``, or whole if that is None. Each column of ``leads`` is a
    lead term. The other terms stay in Macaulay2 until they are asked for.
    """

    variant: Variant
    through: int | None
    leads: Polynomials


class Backend:
    """Macaulay2 is started, and builds the module, when it is first asked something.

    If the session loses its process, the module is built again. If it ``takes_integers``, a program
    may end in a module over ZZ, which is then read over QQ.
    """

    def __init__(
        self, source: Source, session: Session | None = None, takes_integers: bool = False
    ) -> None:
        self.source, self.session = source, session or shared_session()
        self._takes_integers = takes_integers
        self._is_shared, self._number = session is None, 0
        self._process: Process | None = None
        self._facts: dict[str, Any] = {}

    def facts(self) -> dict[str, Any]:
        """The ring and the degrees of the generators: see ``factsOfRecord`` in ``m2/``."""
        with self.session._lock:
            if not self._facts:
                self._build()
        return self._facts

    def variable_names(self) -> tuple[str, ...]:
        """Those that the user gave to the variables, if any."""
        if self.source._handler == "program":
            return tuple(self.facts().get("names", ()))
        return tuple(getattr(self.source._home, "variable_names", tuple)())

    def ask(self, handler: str, *arguments: Any) -> Any:
        """Call one of the handlers in ``m2/`` on this module."""
        if self.facts()["precision"] is not None and handler != "terms":
            raise InputError("Macaulay2 does not resolve over RR or CC; expected an exact field")
        with self.session._lock:
            if self.session._running() is not self._process:
                self._build()
            return self.session._call(handler, self._number, *arguments)

    def columns(self) -> list[list[Term]]:
        """The presentation, in the form that ``cokernel`` takes. Its field may be RR or CC."""
        return self.parse_columns(self.ask("terms"))

    def presentation(self) -> Polynomials:
        return self.parse_matrix(self.ask("polynomials"))

    def ring_relations(self) -> Polynomials:
        return self.parse_matrix(self.ask("relations"), rows=1)

    def groebner(self, variant: Variant, through: int | None = None) -> Basis:
        """The basis through a degree, whatever that takes. The prime must divide no denominator."""
        leads = self.ask("groebner", *_request(variant, through))
        return Basis(variant, through, self.parse_matrix(leads))

    def some_pairs(
        self, variant: Variant, through: int | None, pairs: int, is_new: bool
    ) -> Basis | Polynomials | None:
        """Go on with a basis, or begin a new one, until so many pairs have been reduced in all.

        If that does not end it, the result is the elements so far. It is None if an alarm rang.
        """
        try:
            reply = self.ask("some pairs", *_request(variant, through), pairs, is_new)
        except Macaulay2Error as error:
            if "alarm occurred" in str(error):
                return None
            raise
        has_ended, matrix = reply[0], self.parse_matrix(reply[1])
        return Basis(variant, through, matrix) if has_ended else matrix

    def polynomials(self, basis: Basis) -> tuple[Polynomials, Polynomials]:
        """The elements of a basis, and their lead terms in the same order."""
        elements, leads = self.ask("basis", *_request(basis.variant, basis.through))
        return self.parse_matrix(elements), self.parse_matrix(leads)

    def parse_columns(self, columns: list[Any]) -> list[list[Term]]:
        """Read the output of ``termsOf`` in ``m2/export.m2``."""
        bits = self.facts()["precision"]
        parse = parse_rational if bits is None else functools.partial(_parse_inexact, bits=bits)
        return [[(row, tuple(e), parse(c)) for row, e, c in column] for column in columns]

    def parse_matrix(self, reply: Any, rows: int | None = None) -> Polynomials:
        """Read the output of ``polynomialsOf`` there; by default it has a row a generator."""
        # NumPy is not loaded at the start, so that a program can import it while Macaulay2 starts.
        from sage_svdcomplex.algebra.polynomials import Polynomials, parse_folded, parse_polynomials

        (count, entries, is_folded), variables = reply, len(self.facts()["weights"])
        rows = len(self.facts()["degrees"]) if rows is None else rows
        if not isinstance(entries, str):
            return Polynomials.from_columns(self.parse_columns(entries), rows, variables)
        return (parse_folded if is_folded else parse_polynomials)(entries, (rows, count), variables)

    def _build(self) -> None:
        if not self._number:
            self._number = next(_numbers)
            if self._is_shared and self._number % _MODULES_PER_PROCESS == 0:
                self.session.close()
        self._process = self.session._running()
        unwanted = _unwanted.setdefault(self._process, [])
        if unwanted:
            self.session._call("forget", [unwanted.pop() for _ in range(len(unwanted))])
        weakref.finalize(self, unwanted.append, self._number)
        self._facts = self._send()

    def _send(self) -> Any:
        source = self.source
        arguments = source._arguments
        if source._handler == "program":
            text, directory, name = arguments
            arguments = with_last_call_postponed(text), directory, name
        options = source._degrees, self._takes_integers
        with _blaming(source):
            return self.session._call("build", self._number, source._handler, arguments, *options)


class Specialisation(Backend):
    """A module over GF(prime^degree), at random values of any parameters of its own field.

    It has no ``facts`` if a denominator vanishes, or a number field has no root modulo the prime.
    """

    def __init__(self, general: Backend, prime: int, degree: int = 1) -> None:
        super().__init__(general.source, general.session)
        self._general, self._choice = general, (prime, degree, secrets.randbits(62))

    def _send(self) -> Any:
        return self._general.ask("specialise", self._number, *self._choice) or {}


def matrices_of(source: Source, session: Session | None = None) -> list[dict[str, Any]]:
    """The matrices of numbers that a ``program`` ends in, as ``m2/export.m2`` describes them."""
    with _blaming(source):
        return list((session or shared_session())._call("matrices", *source._arguments))


def heft_vector(degrees: Any) -> list[int]:
    """The weights by which Macaulay2 makes one positive degree of each of these multidegrees."""
    return list(shared_session()._call("heft", degrees))


def hilbert_numerator(
    leads: Polynomials, weights: Sequence[int], degrees: Sequence[int], session: Session
) -> dict[int, int]:
    """That of the cokernel of a matrix with one term a column, whose rows have these degrees."""
    rows: list[list[tuple[int, ...]]] = [[] for _ in degrees]
    for row, exponents in zip(leads.rows.tolist(), leads.exponents.tolist(), strict=True):
        rows[row].append(tuple(exponents))
    ideals = list(dict.fromkeys(map(tuple, rows)))
    numerators = dict(zip(ideals, session._call("numerators", weights, ideals), strict=True))
    total = Counter[int]()
    for shift, ideal in zip(degrees, rows, strict=True):
        total.update({shift + d: c for d, c in numerators[tuple(ideal)]})
    return {d: c for d, c in total.items() if c}


def codimension_of(leads: Polynomials, weights: Sequence[int], session: Session) -> int:
    """For an ideal that has no constant. This is much quicker than its Hilbert series."""
    return int(session._call("codimension", weights, leads.exponents.tolist()))


def _request(variant: Variant, through: int | None) -> tuple[int, tuple[Form, ...], int | None]:
    limit = None if through is None or through >= _DEGREE_BOUND else max(through, -_DEGREE_BOUND)
    return variant.prime, variant.forms, limit


@contextlib.contextmanager
def _blaming(source: Source) -> Iterator[None]:
    """An error in the user's own code is bad input."""
    try:
        yield
    except Macaulay2Error as error:
        if type(error) is Macaulay2Error and source._handler == "program":
            raise InputError(_located(str(error), source.label)) from None
        raise


def _parse_inexact(text: str, bits: int) -> Any:
    """One decimal or two: as doubles, or as a number of gmpy2 if its precision is another."""
    if bits == _DOUBLE_BITS:
        parts = [float(part) for part in text.split()]
        return complex(*parts) if len(parts) == 2 else parts[0]
    numbers = [gmp().mpfr(part, bits) for part in text.split()]
    return gmp().mpc(*numbers, precision=bits) if len(numbers) == 2 else numbers[0]


def _located(message: str, label: str) -> str:
    """Macaulay2's complaint about a program, on one line and in terms of the user's file."""
    match = re.match(r"(.*?):(\d+):\d+\S* (?:error: )?(.*)", message, re.DOTALL)
    if match is None:
        return f"{label}: {message}"
    place = {"currentString": label}.get(match[1], f"{label}: {match[1]}")
    lines = [line for line in match[3].splitlines() if not re.match(r"\S+:\d+:\d+", line)]
    return f"{place}, line {match[2]}: {' '.join(' '.join(lines).replace(' -- ', ' ').split())}"
