"""The rule for floats with no bound on their error: answer, or show both answers."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ..arithmetic.longer import LONG_DOUBLE
from ..arithmetic.matrices import DOUBLE, entries_of
from ..arithmetic.precise.multiprecision import SIZE_LIMIT
from ..ranks.rule import Margin, Tolerance
from ..runtime.errors import InputError, TooLargeError, UndecidedRankError
from .by_blocks import ranks_by_blocks
from .doubts import Bound, Doubt, Inquiry, described
from .estimate import Estimate, MapError, estimated_errors
from .matrix_complex import MatrixComplex
from .projection import Factors

_BELOW_RESIDUES = 1e-22
"""An entry that is so small beside the largest is hardly what rounding has left of a zero."""


@dataclass
class NumericalRanks:
    """The ranks of the maps of a complex. Sparse methods give no ``factors``."""

    ranks: list[int]
    margins: Sequence[Margin | None]
    factors: Factors | None = None
    assumed_error: str | None = None


class Method(Protocol):
    """The computation that the user asked for, as far as this rule needs it."""

    @property
    def gives_bases(self) -> bool: ...

    def within(self, C: MatrixComplex, zones: Sequence[Tolerance], bases: bool) -> NumericalRanks:
        """The result for a complex in the working precision, with these grey zones."""

    def ranks_with(self, C: MatrixComplex, bound: Bound) -> list[int]:
        """The ranks that the user would get by adding these options."""


def without_bound(C: MatrixComplex, given: MatrixComplex, method: Method) -> NumericalRanks:
    """The result for C, the ``given`` floats in the working precision, if they leave no doubt."""
    estimate = estimated_errors(C, given)
    estimate.check_complex(C)
    inquiry = Inquiry(C, estimate, frozenset(given._longer))
    result, doubt = _examined(inquiry, method, method.gives_bases)
    if result and given._known_ranks == dict(zip(C.degrees[1:], result.ranks, strict=True)):
        return result

    # Scaling the basis vectors changes no true rank, so it may settle a doubt or raise a new one.
    other_way = ""
    if rescaled := _in_even_units(C, estimate, doubt is not None, method):
        if result and result.ranks == rescaled.ranks:
            doubt = None
        elif doubt and not method.gives_bases:
            return rescaled
        elif doubt or (result and sum(rescaled.ranks) > sum(result.ranks)):
            other_way = f"for the complex's .equilibrated() {described(C, rescaled.ranks)}"
            reason = "its small entries may be rounding, or may be in small units"
            doubt = doubt or _doubt_of_dropped(inquiry, result, rescaled.ranks, reason)
    if result and not doubt and given._longer:
        ranks = _with_all_digits(given, result.ranks, method)
        if ranks != result.ranks:
            other_way = _way_to_all_digits(given, ranks)
            reason = f"the digits beyond the {C.precision} bits of the complex may raise it"
            doubt = _doubt_of_dropped(inquiry, result, ranks, reason)
    if doubt:
        other_way = _way_by_long_doubles(given, method) or other_way
        raise inquiry.undecided(doubt, lambda bound: method.ranks_with(given, bound), other_way)
    assert result is not None
    return result


def _examined(
    inquiry: Inquiry, method: Method, bases: bool
) -> tuple[NumericalRanks | None, Doubt | None]:
    """The result within the estimated error, or a reason to doubt it, or both."""
    if doubt := inquiry.doubt_beforehand():
        return None, doubt
    try:
        result = method.within(inquiry.C, inquiry.estimate.zones, bases)
    except UndecidedRankError as error:
        if doubt := inquiry.grey(error):
            return None, doubt
        raise
    result.assumed_error = inquiry.estimate.words
    spectra = result.factors.spectra if result.factors else None
    return result, inquiry.doubt(result.ranks, result.margins, spectra)


def _doubt_of_dropped(
    inquiry: Inquiry, result: NumericalRanks | None, higher: Sequence[int | None], reason: str
) -> Doubt:
    """The doubt about the first map whose rank is not the one in ``higher``."""
    assert result is not None
    k = next(k for k, rank in enumerate(result.ranks) if rank != higher[k])
    return Doubt(k, reason, 0.0, inquiry.errors[k].stored)


def _in_even_units(
    C: MatrixComplex, estimate: Estimate, is_doubted: bool, method: Method
) -> NumericalRanks | None:
    """The ranks after rescaling the basis vectors, if the complex is clean but badly scaled.

    Rescaling magnifies small rows and columns, and their noise with them. It is trusted only if
    the products still vanish then. A map that no product vouches for may have a row of pure noise,
    so it is rescaled only to question a rank, if its small entries are not those of rounding.
    """
    errors = [error for error in estimate.errors if error.norm]
    if C.precision != DOUBLE or estimate.conflicts or not _is_clean(estimate):
        return None
    if is_doubted:
        is_worth_trying = all(error.is_vouched_for for error in errors)
    else:
        is_worth_trying = any(map(_has_entries_below_the_error, errors))
    if not is_worth_trying:
        return None
    even = C.equilibrated()
    in_even_units = estimated_errors(even, even)
    if in_even_units.conflicts or not _is_clean(in_even_units):
        return None
    with contextlib.suppress(UndecidedRankError):
        result, doubt = _examined(Inquiry(even, in_even_units, frozenset()), method, bases=False)
        if result and not doubt:
            result.assumed_error = f"rounding of each entry to {DOUBLE} bits"
            return result
    return None


def _is_clean(estimate: Estimate) -> bool:
    """Whether nothing shows an error beyond that of doubles."""
    return not any(
        any(error.shown) or error.zero_level or error.rounding for error in estimate.errors
    )


def _has_entries_below_the_error(error: MapError) -> bool:
    """Whether a map has entries that the decision would take for zero, and that may be meant."""
    sizes = abs(entries_of(error.matrix))
    smallest = sizes.min(initial=error.norm, where=sizes > 0)
    if smallest > error.zone.clear:
        return False
    return error.is_vouched_for or smallest < _BELOW_RESIDUES * error.norm or error.is_as_typed


def _with_all_digits(C: MatrixComplex, ranks: list[int], method: Method) -> list[int | None]:
    """The ranks, raised to what the maps with lost digits have alone; None if that is unknown."""
    result: list[int | None] = list(ranks)
    padded = [0, *ranks, 0]
    for k, degree in enumerate(C.degrees[1:]):
        rows, columns = C.maps[k].shape
        if degree not in C._longer or ranks[k] >= min(rows - padded[k], columns - padded[k + 2]):
            continue
        longer = C._longer[degree]
        try:
            alone = MatrixComplex([longer.at_full_length()], precision=longer.bits)
            (rank,) = ranks_by_blocks(alone)[0] if alone.field else method.ranks_with(alone, {})
            result[k] = max(rank, ranks[k])
        except (UndecidedRankError, TooLargeError):
            result[k] = None
    return result


def _way_to_all_digits(C: MatrixComplex, ranks: Sequence[int | None]) -> str:
    """The advice, for an error message, on the ranks that the lost digits would give."""
    known = [rank for rank in ranks if rank is not None]
    if len(known) < len(ranks):
        return "with all the digits given it is not decided either"
    return f"with all the digits given {described(C, known)}, so give every entry as precisely"


def _way_by_long_doubles(C: MatrixComplex, method: Method) -> str:
    """The option that computes with all the digits of long doubles, if it gives an answer."""
    if whole := in_long_doubles(C):
        with contextlib.suppress(UndecidedRankError, InputError, TooLargeError):
            return f"with precision={LONG_DOUBLE} {described(C, method.ranks_with(whole, {}))}"
    return ""


def in_long_doubles(C: MatrixComplex) -> MatrixComplex | None:
    """The complex with all its digits, if every map was given in long doubles and is not large."""
    maps = [C._longer.get(i) for i in C.degrees[1:]]
    longer = [A for A in maps if A and A.is_of_long_doubles]
    if not maps or len(longer) < len(maps) or max(C.dimensions.values()) > SIZE_LIMIT:
        return None
    return C.with_maps((A.at_full_length() for A in longer), LONG_DOUBLE)
