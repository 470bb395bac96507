"""Facts are data: a kind, with its primes, degrees or cells. Sentences are printed from them."""

from __future__ import annotations

import enum
import operator
import string
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..arithmetic.exact import number_text

_SHOWN_DIGITS = 60
_LISTED_CELLS = 8


class Supposition(enum.Enum):
    """Something that must hold if the homology of some strands is to be the answer."""

    FLAT_PRIME = "the prime keeps the Hilbert function"
    REGULAR_ZEROS = "the variables that were set to zero are a regular sequence"
    REGULAR_CUT = "the linear forms of the cut are a regular sequence"
    REGULAR_GENERATORS = "the generators are a regular sequence"
    TRUE_RANKS = "the ranks that were found are those over the module's own field"
    GENERAL_SPECIALISATION = "the specialisation has the Betti table of the module"


class _Meaning(NamedTuple):
    is_proved: bool
    about: Supposition | None
    template: str


def _shows(about: Supposition | None, template: str) -> _Meaning:
    return _Meaning(True, about, template)


def _doubts(about: Supposition | None, template: str) -> _Meaning:
    return _Meaning(False, about, template)


class Kind(enum.Enum):
    """The kinds of fact. Each shows or doubts something, often a supposition, and has a sentence.

    The fields of the sentence name the data of the fact. Saved results hold the names of the kinds.
    """

    # The first prime.
    FLAT_BY_COUNTING = _shows(
        Supposition.FLAT_PRIME,
        "Reducing modulo {prime} keeps the Hilbert function: there it is as low as these degrees "
        "allow.",
    )
    FLAT_BY_MACAULAY_MATRICES = _shows(
        Supposition.FLAT_PRIME,
        "Reducing modulo {prime} keeps the Hilbert function: exact ranks of Macaulay matrices in "
        "degrees {degrees:list}.",
    )
    FLAT_BY_BASIS = _shows(
        Supposition.FLAT_PRIME,
        "Reducing modulo {prime} keeps the Hilbert function: a Groebner basis over QQ has the same "
        "lead terms.",
    )
    POINTS_KEEP_THEIR_RANKS = _shows(
        Supposition.FLAT_PRIME,
        "Reducing the points modulo {prime} keeps their Hilbert function: in each degree the "
        "values of the monomials have the greatest rank possible, or the rank found over QQ.",
    )
    SAME_HILBERT_FUNCTION = _doubts(
        Supposition.FLAT_PRIME,
        "The Hilbert function is the same modulo {primes[0]} and {primes[1]}, but could be lower "
        "over QQ, where {reason}.",
    )

    # Regular sequences.
    ZEROS_IN_NO_LEAD_TERM = _shows(
        Supposition.REGULAR_ZEROS,
        "The {count} variables that were set to zero are a regular sequence: they are in no lead "
        "term through degree {degree}, where the first syzygies end.",
    )
    ZEROS_REGULAR_MODULO_PRIMES = _doubts(
        Supposition.REGULAR_ZEROS,
        "The {count} variables that were set to zero are in no lead term through degree {degree}, "
        "where the first syzygies end, modulo two primes; over QQ {reason}.",
    )
    CUT_KEEPS_THE_SERIES = _shows(
        Supposition.REGULAR_CUT,
        "The cut by {count:linear form} is regular: the quotient has the Hilbert function that a "
        "regular sequence gives.",
    )
    CODIMENSION_IS_THE_COUNT = _shows(
        Supposition.REGULAR_GENERATORS,
        "The generators are a regular sequence, since their ideal has that codimension.",
    )

    # Ranks.
    EXACT_RANKS = _shows(
        Supposition.TRUE_RANKS, "Every rank that is needed was found in exact arithmetic."
    )
    BOUNDS_MEET = _shows(
        Supposition.TRUE_RANKS,
        "A rank modulo a prime is a lower bound over QQ, and bounds its neighbours from above. "
        "Every rank that is needed has bounds that meet.",
    )
    RANKS_OVER_QQ = _shows(
        Supposition.TRUE_RANKS,
        "The ranks at {cells:cells} were found in exact arithmetic over QQ; the others have lower "
        "and upper bounds that meet.",
    )
    RANKS_BY_ANOTHER_ROUTE = _shows(
        Supposition.TRUE_RANKS,
        "The ranks at {cells:cells} were found in exact arithmetic over QQ, on the {route} route; "
        "the others have lower and upper bounds that meet.",
    )
    LINEAR_PART_ALLOWS_NO_CANCELLING = _shows(
        Supposition.TRUE_RANKS,
        "Nothing cancels over QQ at {cells:cells}: the linear entries of the minimal resolution "
        "modulo the prime allow no constants there. The other ranks have bounds that meet.",
    )
    RANKS_AT_THE_CORNERS = _shows(
        Supposition.TRUE_RANKS,
        "Nothing cancels over QQ at {cells:cells}: the ranks from {corners:cells} were found in "
        "exact arithmetic, and then the linear entries of the minimal resolution modulo the prime "
        "allow no constants. The other ranks have bounds that meet.",
    )
    NOTHING_CAN_CANCEL = _shows(
        Supposition.TRUE_RANKS,
        "No two neighbouring terms share a degree modulo the prime, so nothing can cancel over QQ.",
    )
    PRIMES_AGREE_ON_RANKS = _doubts(
        Supposition.TRUE_RANKS,
        "The entries at {cells:cells} could be smaller. {count} random primes agree on the ranks "
        "there, but {reason}.",
    )
    KRYLOV_RANKS = _doubts(
        Supposition.TRUE_RANKS,
        "The entries at {cells:cells} could be smaller: a Krylov method found their ranks, which "
        "passed a random test that errs with probability below 2^-40.",
    )

    # A subquotient that was presented only modulo a prime.
    ABOUT_A_COKERNEL = _shows(None, "For the cokernel of {matrix}: {fact}")
    SUBQUOTIENT_LIFTS = _shows(
        Supposition.GENERAL_SPECIALISATION,
        "The module is the kernel of a surjection between these cokernels. Both keep their Hilbert "
        "functions modulo {prime}, so its resolution there lifts.",
    )
    LONG_EXACT_SEQUENCE = _shows(
        Supposition.TRUE_RANKS,
        "Nothing cancels at {cells:cells}: the two cokernels have the same tables over QQ as "
        "modulo the prime, and by the long exact sequence of Tor those allow no less.",
    )

    # Cohomology, Ext and Tor.
    SECOND_IS_FLAT = _shows(Supposition.FLAT_PRIME, "For the second module: {fact}")
    SECOND_IN_DOUBT = _doubts(Supposition.FLAT_PRIME, "For the second module: {fact}")
    ONE_TERM = _shows(
        Supposition.TRUE_RANKS,
        "No rank is needed: a module is zero, or it is Cohen-Macaulay and has only one Ext into "
        "the ring.",
    )
    SERRE_DUALITY = _shows(
        None,
        "The top cohomology is dual to the homomorphisms into the canonical module of a "
        "Cohen-Macaulay ring over which the module lies.",
    )

    # Floating point.
    GAPS_DECIDE = _shows(
        None, "Every rank was decided by a gap between singular values and their error bound."
    )
    FLOATING_POINT = _doubts(
        Supposition.TRUE_RANKS,
        "Floating point alone decided the ranks. The error assumed: {assumed_error}.",
    )
    MAPS_IN_FLOATING_POINT = _doubts(
        None,
        "The maps have {bits} bits. Their error bounds are to first order in the error of the "
        "data, and are estimated from disturbed copies of them.",
    )

    # A resolution that was handed over, or of which only the shape was asked for.
    GIVEN_COMPLEX_IS_EXACT = _shows(
        None, "The complex is exact, by the Hilbert series of the cokernel of each map."
    )
    GIVEN_RANKS_PROVED = _shows(Supposition.TRUE_RANKS, "Every rank was proved.")
    GIVEN_RANKS_AGREE = _doubts(
        Supposition.TRUE_RANKS, "Some ranks agree modulo random primes, but could be larger."
    )
    GIVEN_RANKS_NUMERICAL = _doubts(
        Supposition.TRUE_RANKS, "Floating point alone decided the ranks."
    )
    STRANDS_LIFTED = _doubts(
        None, "The strands were lifted to QQ from primes, and only confirmed modulo one more."
    )
    SHAPE_FROM_LEAD_TERMS = _shows(
        None, "It follows from the lead terms of a Groebner basis over the module's field."
    )

    # Other rings.
    MINIMAL_OVER_OWN_FIELD = _shows(
        None, "The resolution was computed over the module's own field, and is minimal."
    )
    RESOLUTION_LIFTS = _shows(
        Supposition.GENERAL_SPECIALISATION,
        "The ring and the module have their Hilbert series over QQ too, so the resolution lifts; "
        "and no two neighbouring terms share a multidegree, so nothing can cancel.",
    )
    TWO_PRIMES_AGREE = _doubts(
        Supposition.GENERAL_SPECIALISATION,
        "Two random primes give this table, but both could be unlucky.",
    )
    TWO_VALUES_AGREE = _doubts(
        Supposition.GENERAL_SPECIALISATION,
        "Two random sets of values for the parameters give this table, but both could be unlucky.",
    )

    # The maps of a minimal resolution.
    MAPS_IN_OWN_FIELD = _shows(None, "Every step was exact arithmetic in the module's field.")
    MAPS_COMPOSE_TO_ZERO = _shows(
        None,
        "The maps compose to zero over QQ: they do so modulo {count:prime}, whose product exceeds "
        "any coefficient that the compositions could have.",
    )
    EXACT_MODULO_A_PRIME = _shows(
        None, "The complex is exact over QQ, since it is exact modulo {prime}."
    )
    FIRST_MAP_PRESENTS = _shows(
        None, "Its first map presents the module, by a Groebner basis over QQ."
    )
    ONLY_IN_THE_FIRST_ROWS = _shows(
        None, "Both hold only in the degrees that the rows up to {row} reach."
    )
    SYZYGIES_LIFT = _shows(
        None,
        "The syzygies hold over QQ: they do so modulo {count:prime}, whose product exceeds any "
        "coefficient that they could leave. There are no more, since a prime loses none.",
    )
    LAST_MODULE_IS_MINIMAL = _shows(
        None,
        "The last free module is minimal: the constants of the next map have no more rank over QQ.",
    )

    # Exceptional primes.
    CONTENT_TAKEN_OUT = _shows(
        None,
        "Scaling each relation to coprime integers took out {numbers:list}; over ZZ it would stay.",
    )
    NO_CANDIDATE = _shows(
        None,
        "At every prime, the Hilbert function is that over QQ and the constant strands keep their "
        "ranks, as far as this table depends on them.",
    )
    ONLY_THESE_CANDIDATES = _shows(
        None,
        "At every prime that divides none of {numbers:list}, the Hilbert function is that over QQ "
        "and the constant strands keep their ranks, as far as this table depends on them.",
    )
    SEVERAL_COORDINATES = _shows(
        None, "The candidates come from {count} systems of coordinates over ZZ together."
    )
    GENERIC_TABLE_PROVED = _shows(None, "The table is proved over QQ.")
    TABLES_PROVED = _shows(None, "The table is proved over QQ, and modulo {primes:list}.")
    GENERIC_TABLE_IN_DOUBT = _doubts(None, "The table over QQ: {doubt}")
    TABLE_IN_DOUBT = _doubts(None, "The table modulo {prime:number}: {doubt}")
    NOT_EXAMINED = _doubts(None, "Not examined: {numbers:list}, since {reason}.")

    # Exceptional values.
    POLYNOMIAL_TAKEN_OUT = _shows(
        None,
        "Scaling each relation to coprime polynomials took out {polynomials:list}; with "
        "coefficients in a polynomial ring it would stay.",
    )
    CANDIDATE_VALUES = _shows(
        None,
        "Outside the roots of {count:irreducible polynomial}, of degree {degree} in all, the "
        "interpolated basis keeps its lead terms and the constant strands keep their ranks.",
    )
    INTERPOLATED = _doubts(
        None,
        "The basis and the strands were interpolated with no bound on their degree. They agree at "
        "further random values, which a wrong function of like degree does once in 2^{bits} times. "
        "The random combinations and values behind the candidates miss one as seldom.",
    )
    CANDIDATES_LIFTED = _doubts(
        None,
        "Each candidate was lifted to QQ from random primes of {bits} bits, and a further one "
        "confirms it; but all could be unlucky.",
    )
    TABLE_AT_VALUE_IN_DOUBT = _doubts(None, "The table at {place}: {doubt}")

    # What has no data.
    UNSUPPORTED = _doubts(None, "Nothing has shown that {supposition}.")
    RECORDED = _shows(None, "{sentence}")
    RECORDED_DOUBT = _doubts(None, "{sentence}")

    def __repr__(self) -> str:
        return f"Kind.{self.name}"

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        """A pickle holds only the name, so that the sentence may be reworded."""
        return operator.getitem, (Kind, self.name)


@dataclass(frozen=True, init=False)
class Fact:
    """One step of an argument, or one gap in it. It prints as a sentence.

    >>> fact = Fact(Kind.NOT_EXAMINED, numbers=(2, 3), reason="the family is not defined there")
    >>> fact.is_proved, fact.data["numbers"]
    (False, (2, 3))
    >>> print(fact)
    Not examined: 2, 3, since the family is not defined there.

    A datum is an integer, a string, another fact, or a tuple of such.
    """

    kind: Kind
    data: dict[str, Datum] = field(hash=False)

    def __init__(self, kind: Kind, **data: Datum) -> None:
        object.__setattr__(self, "kind", kind)
        object.__setattr__(self, "data", data)

    @classmethod
    def recorded(cls, sentence: str, is_proved: bool) -> Fact:
        """A fact of which only the sentence is known."""
        return cls(Kind.RECORDED if is_proved else Kind.RECORDED_DOUBT, sentence=sentence)

    @property
    def is_proved(self) -> bool:
        return self.kind.value.is_proved

    @property
    def about(self) -> Supposition | None:
        """The supposition that this fact shows or doubts, if any."""
        return self.kind.value.about

    def __str__(self) -> str:
        return _Printer().format(self.kind.value.template, **self.data)


Datum = int | str | Fact | tuple["Datum", ...]


class _Printer(string.Formatter):
    """A formatter for ``number``, ``list``, ``cells``, and a noun that a count stands before."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if not format_spec:
            return str(value)
        if format_spec == "number":
            return short_number(value)
        if format_spec == "list":
            return ", ".join(x if isinstance(x, str) else short_number(x) for x in value)
        if format_spec == "cells":
            listed = ", ".join(map(str, value[:_LISTED_CELLS]))
            more = len(value) - _LISTED_CELLS
            return f"(i, degree) = {listed}" + (f" and {more} more" if more > 0 else "")
        return f"{value} {format_spec}" + ("" if value == 1 else "s")


def short_number(number: int) -> str:
    """The digits of an integer, or their count if they would fill a line."""
    text = number_text(number)
    return text if len(text) <= _SHOWN_DIGITS else f"a number of {len(text)} digits"
