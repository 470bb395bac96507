"""A graded module held by a Macaulay2 session."""

from __future__ import annotations

import contextlib
import functools
import itertools
import os
import re
import secrets
import warnings
import weakref
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .errors import InputError, Macaulay2Error
from .literals import parse_rational
from .process import Process
from .session import Session, shared_session
from .sources import Ring, Source, Term, program
from .text import with_last_call_postponed

if TYPE_CHECKING:
    from .algebra.polynomials import Polynomials

# Macaulay2 never frees some of what it allocates, finite fields for one, so the shared session
# moves to a new process after this many modules.
_MODULES_PER_PROCESS = 200

_numbers = itertools.count(1)
_unwanted: weakref.WeakKeyDictionary[Process, list[int]] = weakref.WeakKeyDictionary()


class Outline(NamedTuple):
    """What the Groebner basis says about the work ahead."""

    least_rank: float
    """A lower bound on the total rank of any resolution."""
    mean_terms: float
    """The mean number of terms in the basis."""
    reduces_freely: bool
    """Whether dropping the variables that occur in no lead term leaves a finite length."""


class Multigrading(NamedTuple):
    """The ring's own grading. A multidegree times ``heft`` is a degree."""

    heft: list[int]
    variables: list[list[int]]
    generators: list[list[int]]


class GradedModule:
    """A graded module, built in Macaulay2 from code, a file or a ``Source``.

    >>> module = GradedModule("QQ[x,y, Degrees => {2,3}]; ideal(x^3 - y^2)")
    >>> module.weights, module.characteristic
    ((2, 3), 0)

    A multigraded ring is graded by its heft vector, as in Macaulay2's ``betti``. If the session
    loses its process, the module is built again.
    """

    def __init__(
        self, source: Source | str | os.PathLike[str], session: Session | None = None
    ) -> None:
        self.source = source if isinstance(source, Source) else program(source)
        self.session = session or shared_session()
        self._number = next(_numbers)
        if session is None and self._number % _MODULES_PER_PROCESS == 0:
            self.session.close()
        with self.session._lock:
            facts = self._build()
        self.weights: tuple[int, ...] = tuple(facts["weights"])
        """The degrees of the variables."""
        self.degrees: tuple[int, ...] = tuple(facts["degrees"])
        """The degrees of the generators."""
        self.characteristic = int(facts["characteristic"])
        self.modulus: tuple[int, ...] = tuple(facts["modulus"]) if facts["modulus"][2:] else ()
        """The polynomial that defines GF(p^k), constant first; empty for a prime field or QQ."""
        self.is_exact: bool = facts["precision"] is None
        """False over RR and CC, where only ``columns`` is available."""
        self._has_parameters: bool = facts["has_parameters"]
        self._is_prime_field = not facts["modulus"] and not self._has_parameters
        self._skew: list[int] = facts["skew"]
        self._is_over_quotient: bool = facts["is_quotient"] or bool(self._skew)
        self._multigrading = Multigrading(*facts["grading"]) if facts["grading"] else None
        # The limits of a call such as ``res(I, LengthLimit => 3)`` that ended the program.
        self._length_limit, self._row_limit = facts.get("LengthLimit"), facts.get("DegreeLimit")

    def _require_polynomial_ring(self, what: str) -> None:
        if self._is_over_quotient or self._has_parameters:
            ring = "a field with parameters" if self._has_parameters else "a quotient ring"
            raise InputError(
                f"{what} needs a commutative polynomial ring over QQ or a finite field, and this "
                f"module is over {'an exterior algebra' if self._skew else ring}; betti_table "
                "takes it"
            )

    def _as_source(self, prime: int = 0) -> Source:
        """The module for another session, modulo a prime if one is given. No program is run."""
        own = self._multigrading
        # A polynomial ring is not asked for its relations: its session may be busy.
        none = self._presentation.where(slice(0))
        columns, relations = (
            [*filter(None, (matrix.modulo(prime) if prime else matrix).to_columns())]
            for matrix in (self._presentation, self._relations if self._is_over_quotient else none)
        )
        variables = own.variables if own else [[w] for w in self.weights]
        ring = Ring(variables, prime or self.characteristic, self.modulus, self._skew, relations)
        return ring.presentation(columns, own.generators if own else [[d] for d in self.degrees])

    def columns(self) -> list[list[Term]]:
        """The presentation, in the form that ``cokernel`` takes."""
        self._require_polynomial_ring("a list of columns")
        return self._parse_columns(self._ask("terms"))

    @functools.cached_property
    def outline(self) -> Outline:
        self._require_polynomial_ring("an outline")
        facts = self._ask("outline")
        numbers = (float(parse_rational(facts[name])) for name in ("least_rank", "mean_terms"))
        return Outline(next(numbers), next(numbers), facts["reduces_freely"])

    @functools.cached_property
    def _presentation(self) -> Polynomials:
        # This needs NumPy, which is not loaded at the start.
        from .algebra.groebner import polynomials_from

        return polynomials_from(self._ask("polynomials"), self)

    @functools.cached_property
    def _relations(self) -> Polynomials:
        """Those of the ring, as a row."""
        from .algebra.groebner import polynomials_from

        return polynomials_from(self._ask("relations"), self, rows=1)

    def _levels(self, length_limit: int | None, degree_limit: int | None) -> int | None:
        """How many maps of a resolution lie within these limits; each raises the lowest degree."""
        limits = [] if length_limit is None else [length_limit]
        if degree_limit is not None:
            limits.append((degree_limit - min(self.degrees, default=0)) // min(self.weights) + 1)
        return max(min(limits), 1) if limits else None

    def _parse_columns(self, columns: list[Any]) -> list[list[Term]]:
        parse = parse_rational if self.is_exact else _parse_inexact
        return [[(row, tuple(e), parse(c)) for row, e, c in column] for column in columns]

    def _build(self) -> Any:
        self._process = self.session._running()
        unwanted = _unwanted.setdefault(self._process, [])
        if unwanted:
            self.session._call("forget", [unwanted.pop() for _ in range(len(unwanted))])
        weakref.finalize(self, unwanted.append, self._number)
        return self._send()

    def _send(self) -> Any:
        source, call = self.source, self.session._call
        arguments, name = source._arguments, None
        if source._handler == "program":
            text, directory, name = arguments
            arguments = with_last_call_postponed(text), directory, name
        try:
            with _blaming(source):
                return call("build", self._number, source._handler, arguments, source._degrees)
        except InputError as error:
            facts = name and call("build from what was left", self._number, source._degrees)
            if not facts:
                raise
            warnings.warn(f"{error}; taking {name} as it was by then", RuntimeWarning, stacklevel=2)
            return facts

    def _ask(self, handler: str, *arguments: Any) -> Any:
        if not self.is_exact and handler != "terms":
            raise InputError("Macaulay2 does not resolve over RR or CC; expected an exact field")
        with self.session._lock:
            if self.session._running() is not self._process:
                self._build()
            return self.session._call(handler, self._number, *arguments)


class Specialisation(GradedModule):
    """A module over GF(prime^degree), at random values of any parameters of its own field.

    Raises ``NoSpecialisationError`` if the prime or the values do not serve.
    """

    def __init__(self, general: GradedModule, prime: int, degree: int = 1) -> None:
        self._general, self._choice = general, (prime, degree, secrets.randbits(62))
        super().__init__(general.source, general.session)

    def _send(self) -> Any:
        facts = self._general._ask("specialise", self._number, *self._choice)
        if facts is None:
            raise NoSpecialisationError
        return facts


class NoSpecialisationError(Exception):
    """A denominator vanishes, or a number field has no root modulo the prime."""


def matrices_of(source: Source, session: Session | None = None) -> list[dict[str, Any]]:
    """The matrices of numbers that a ``program`` ends in, as ``m2/export.m2`` describes them."""
    with _blaming(source):
        return list((session or shared_session())._call("matrices", *source._arguments))


def heft_vector(degrees: Sequence[Sequence[int]]) -> list[int]:
    """The weights by which Macaulay2 makes one positive degree of each of these multidegrees."""
    return list(shared_session()._call("heft", degrees))


@contextlib.contextmanager
def _blaming(source: Source) -> Iterator[None]:
    """An error in the user's own code is bad input."""
    try:
        yield
    except Macaulay2Error as error:
        if type(error) is Macaulay2Error and source._handler == "program":
            raise InputError(_located(str(error), source.label)) from None
        raise


def _parse_inexact(text: str) -> float | complex:
    parts = [float(part) for part in text.split()]
    return complex(*parts) if len(parts) == 2 else parts[0]


def _located(message: str, label: str) -> str:
    """Macaulay2's complaint about a program, on one line and in terms of the user's file."""
    match = re.match(r"(.*?):(\d+):\d+\S* (?:error: )?(.*)", message, re.DOTALL)
    if match is None:
        return f"{label}: {message}"
    place = {"currentString": label}.get(match[1], f"{label}: {match[1]}")
    lines = [line for line in match[3].splitlines() if not re.match(r"\S+:\d+:\d+", line)]
    return f"{place}, line {match[2]}: {' '.join(' '.join(lines).replace(' -- ', ' ').split())}"
