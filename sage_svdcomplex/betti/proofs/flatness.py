"""Whether the first prime is flat: by counting, by Macaulay matrices, or by a basis over QQ.

It is flat if every syzygy of the columns of the presentation modulo p lifts to QQ. The minimal ones
lie in the degrees of the columns and of the second column of the Betti table, so it is enough that
the Hilbert function has not risen in those.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from ...algebra.bases import Bases
from ...algebra.frames import frame_of, top_degrees
from ...algebra.module import Module
from ...algebra.series import hilbert_function, numerator_of_regular_sequence
from ...algebra.window import Cell, MultiCell, Window
from ...runtime.effort import Allowance, Budget, OverBudget, Unable, required, unless_too_large
from ...strands.facts import Fact, Kind
from .macaulay_matrices import (
    Deficient,
    deficient_in_degrees,
    deficient_in_multidegrees,
    ranks_are_kept,
)

SyzygyMultidegrees = Collection[tuple[int, ...]] | None
"""Where the minimal syzygies of the columns lie in the ring's own grading, if that is known."""

_QUICK_SHARE = 0.25
"""A basis over QQ within this share of the allowance comes before Macaulay matrices."""
_TRIFLING_EFFORT = 0.05
"""Macaulay matrices that take less are not split by multidegree."""


def prove_flatness(
    bases: Bases,
    table: Mapping[Cell, int],
    window: Window,
    allowance: Allowance,
    needs_basis: bool,
    multigraded: Mapping[MultiCell, int] | None = None,
) -> Fact:
    """The fact about the first prime, which gave these Betti numbers in a window.

    The same numbers in the ring's own grading, ``multigraded``, can make the proof cheaper.
    If the proof of the ranks ``needs_basis`` over QQ, nothing dear is tried in its place. Where no
    proof fits the allowance or the memory, a second prime must give the same lead terms.
    """
    through = bases.first_basis().through
    degrees = allowance.attempt(_deciding_degrees, bases, table, window)
    if isinstance(degrees, Unable):
        outcome: Fact | Unable = degrees
    else:
        of_syzygies = None
        if multigraded is not None and bases.module.multigrading and not window.is_partial:
            of_syzygies = [a for i, a in multigraded if i == 2]
        outcome = allowance.attempt(_proof, bases, degrees, of_syzygies, allowance, needs_basis)
        if degrees and not needs_basis:  # open ranks would soon ask for more of the second basis
            through = degrees[-1]
    if isinstance(outcome, Fact):
        return outcome
    bases.modulo(1, through)  # this raises unless the lead terms agree
    return Fact(Kind.SAME_HILBERT_FUNCTION, primes=bases.standing_in(), reason=outcome.reason)


def _proof(
    bases: Bases,
    degrees: Sequence[int],
    of_syzygies: SyzygyMultidegrees,
    allowance: Allowance,
    needs_basis: bool,
) -> Fact | Unable:
    """The cheapest proof that the Hilbert function has not risen in these degrees.

    If the multidegrees of the minimal syzygies are given, the others need not be looked at.
    """
    module = bases.module
    p = bases.prime(0)
    if not degrees or _meets_lower_bound(module, bases.numerator(), degrees[-1]):
        return Fact(Kind.FLAT_BY_COUNTING, prime=p)

    if needs_basis:
        basis = bases.exact(degrees[-1], allowance.for_a_basis)
        return basis if isinstance(basis, Unable) else Fact(Kind.FLAT_BY_BASIS, prime=p)

    deficient = _cheapest_matrices(bases, degrees, of_syzygies, allowance.effort)
    basis = bases.exact(degrees[-1], _quick_effort(module, deficient, allowance))
    if isinstance(basis, OverBudget):
        if not isinstance(deficient, Unable) and not unless_too_large(
            ranks_are_kept, deficient, Budget(allowance.effort)
        ):
            return Fact(Kind.FLAT_BY_MACAULAY_MATRICES, prime=p, degrees=tuple(degrees))
        basis = bases.exact(degrees[-1], allowance.effort)
    return basis if isinstance(basis, Unable) else Fact(Kind.FLAT_BY_BASIS, prime=p)


def _deciding_degrees(bases: Bases, table: Mapping[Cell, int], window: Window) -> list[int]:
    """The degrees of the columns, and those of their minimal syzygies modulo the prime."""
    module = bases.module
    first = bases.first_basis()
    degrees = {*module.column_degrees, *(d for i, d in table if i == 2)}
    if window.is_partial:
        frame = frame_of(first.leads, module.weights, module.degrees, top_degrees(Window(1)))
        degrees |= {d for i, d in required(frame).sizes() if i == 2 and (i, d) not in window}
    return sorted(d for d in degrees if first.through is None or d <= first.through)


def _meets_lower_bound(module: Module, numerator: Mapping[int, int], through: int) -> bool:
    """Whether the Hilbert function is as low as any can be, until it ends or passes a degree.

    For an ideal that is Froeberg's bound, the series of a regular sequence of the same degrees.
    For another module it is the dimension of the target less that of the source.
    """
    columns = module.column_degrees
    if len(module.degrees) == 1:
        shift = module.degrees[0]
        bound = Counter(numerator_of_regular_sequence([d - shift for d in columns], shift, through))
    else:
        bound = Counter(module.degrees)
        bound.subtract(columns)
    differing = [d for d in {*bound, *numerator} if bound.get(d, 0) != numerator.get(d, 0)]
    if not differing or min(differing) > through:
        return True
    # Where the module is zero modulo p, it is zero over QQ.
    try:
        values = hilbert_function(numerator, module.weights, through)
    except MemoryError:
        return False
    return all(d < min(differing) for d in values)


def _cheapest_matrices(
    bases: Bases, degrees: Sequence[int], of_syzygies: SyzygyMultidegrees, effort: float
) -> Deficient | Unable:
    """The deficient Macaulay matrices: in these degrees, or by multidegree if that is less work."""
    module = bases.module
    coarse = deficient_in_degrees(module, bases.numerator(), degrees, effort)
    is_trifling = isinstance(coarse, Deficient) and coarse.usual_effort < _TRIFLING_EFFORT
    if of_syzygies is None or is_trifling:
        return coarse
    fine = deficient_in_multidegrees(module, bases.first_basis().leads, of_syzygies, effort)
    possible = [one for one in (coarse, fine) if isinstance(one, Deficient)]
    return min(possible, key=lambda one: one.usual_effort) if possible else coarse


def _quick_effort(module: Module, deficient: Deficient | Unable, allowance: Allowance) -> float:
    """What a basis over QQ may take before Macaulay matrices are tried: about as much as they."""
    share = _QUICK_SHARE * allowance.effort
    if isinstance(deficient, Unable) or module.presentation.coefficients.dtype == object:
        return share
    return min(share, deficient.usual_effort)
