"""A handle on a module inside Macaulay2, through which it is asked things there."""

from __future__ import annotations

import contextlib
import functools
import itertools
import random
import re
import weakref
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from .errors import InputError, Macaulay2Error
from .families import as_cokernel
from .literals import gmp, parse_rational
from .process import Process
from .programs import with_last_call_postponed
from .session import Session, shared_session
from .sources import Source, Term

# Macaulay2 never frees some of what it allocates, finite fields for one, so the shared session
# moves to a new process after this many modules.
_MODULES_PER_PROCESS = 200

_DOUBLE_BITS = 53

_numbers = itertools.count(1)
_unwanted: weakref.WeakKeyDictionary[Process, list[int]] = weakref.WeakKeyDictionary()


class Handle:
    """Macaulay2 is started, and builds the module, when it is first asked something.

    If the session loses its process, the module is built again. If it ``takes_integers``, a program
    may end in a module over ZZ, which is then read over QQ.
    """

    _BUILD = "build"
    """The handler in ``m2/`` that builds the module."""

    def __init__(
        self, source: Source, session: Session | None = None, takes_integers: bool = False
    ) -> None:
        self.source = source
        self.session = session or shared_session()
        self._takes_integers = takes_integers
        self._is_shared = session is None
        self._number = 0
        self._process: Process | None = None
        self._facts: dict[str, Any] = {}
        self._stand_in: Callable[[], Source] | None = None

    @property
    def has_built_its_source(self) -> bool:
        return bool(self._facts) and self._stand_in is None

    def stand_in(self, presentation: Callable[[], Source]) -> None:
        """If Macaulay2 is ever asked, give it this presentation of the module, found without it."""
        self._stand_in = presentation

    def facts(self) -> dict[str, Any]:
        """The ring and the degrees of the generators: see ``factsOfRecord`` in ``m2/``."""
        with self.session._lock:
            if not self._facts:
                self._build()
        return self._facts

    def has_part(self) -> bool:
        """Whether the module is the part that ``part_of`` asked for, and not the whole value."""
        return bool(self.source._wanted_part and self.facts()["has_part"])

    def variable_names(self) -> tuple[str, ...]:
        """The names that the user gave to the variables, if any."""
        if self.source._handler == "program":
            return tuple(self.facts().get("names", ()))
        return self.source._names or tuple(getattr(self.source._home, "variable_names", tuple)())

    def ask(self, handler: str, *arguments: object) -> Any:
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

    def parse_columns(self, columns: list[Any]) -> list[list[Term]]:
        """Read the output of ``termsOf`` in ``m2/export.m2``."""
        bits = self.facts()["precision"]
        parse = parse_rational if bits is None else functools.partial(_parse_inexact, bits=bits)
        return [[(row, tuple(e), parse(c)) for row, e, c in column] for column in columns]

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
        source = self._stand_in() if self._stand_in else as_cokernel(self.source)
        arguments = source._arguments
        if source._handler == "program":
            text, directory, name = arguments
            arguments = with_last_call_postponed(text), directory, name
        options = source._degrees, self._takes_integers
        with _blaming(source):
            if source._wanted_part:
                request = self._number, arguments, source._degrees, source._wanted_part
                return self.session._call("build part", *request)
            return self.session._call(
                self._BUILD, self._number, source._handler, arguments, *options
            )


class Specialisation(Handle):
    """A module over GF(prime^degree), at random values of any parameters of its own field.

    It has no ``facts`` if a denominator vanishes, or a number field has no root modulo the prime.
    """

    def __init__(self, general: Handle, prime: int, degree: int = 1) -> None:
        super().__init__(general.source, general.session)
        self._general = general
        self._choice = (prime, degree, random.SystemRandom().getrandbits(62))

    def _send(self) -> Any:
        return self._general.ask("specialise", self._number, *self._choice) or {}


def matrices_of(source: Source, session: Session | None = None) -> list[dict[str, Any]]:
    """The matrices of numbers that a ``program`` ends in, as ``m2/export.m2`` describes them."""
    with _blaming(source):
        return list((session or shared_session())._call("matrices", *source._arguments))


def prime_bound(session: Session) -> int:
    """Macaulay2's nonminimal engine takes the primes below this; 0 if there is no such engine."""
    return int(session._call("prime bound"))


def other_sessions(session: Session) -> Iterable[Session]:
    """Sessions of the other installations of Macaulay2 that may stand in for this one."""
    return session._alternatives()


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
