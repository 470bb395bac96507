"""The error in a complex that came with no bound, as its digits and its products show it."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from ..arithmetic.factorizations import singular_values, spectral_norm
from ..arithmetic.matrices import DOUBLE, Matrix, compressed, dense, entries_of, is_sparse
from ..arithmetic.precise.mantissas import evident_bits
from ..arithmetic.rounding import Rounding, has_only_short_numbers, seen_rounding
from ..ranks.rule import GAP, WIDE, Size, Tolerance, stored_error, wide_gap
from .matrix_complex import MatrixComplex
from .noise import SAFETY, finite_norms, not_a_complex, relative_product

FAR = 0.1
"""Maps that need a relative change above this to become a complex are not taken for one."""

_FAR_IF_UNLIKE = 0.003
"""A product of maps of very different norms is suspect from this relative size on."""

_LEAST_RESIDUE = 1e-4
"""What rounding leaves of a zero is seldom a smaller part of the bound on that rounding."""


@dataclass
class MapError:
    """What is known of the error in one map. All sizes are absolute, in the spectral norm."""

    matrix: Matrix
    norm: Size
    """The Frobenius norm of the map."""
    bits: int
    stored: Size
    """The error that the type of the entries leaves."""
    rounding: Rounding | None
    seen: Size
    """The error if the ``rounding`` that the digits show took place."""
    shown: list[Size] = field(default_factory=list)
    """An estimate from each product with a neighbour; 0 if rounding explains the product."""
    is_vouched_for: bool = False
    """Whether a product with a neighbour is small by cancellation, which noise would spoil."""
    zero_level: Size = 0.0
    """If the map is taken for nothing but noise, the level of that noise."""

    @property
    def own(self) -> Size:
        """The error that the map has for sure, whatever its neighbours."""
        return self.seen if self.rounding and self.rounding.is_sure else self.stored

    @property
    def zone(self) -> Tolerance:
        """The grey zone. Where the rounding is not sure, it covers both readings."""
        if self.zero_level:
            return Tolerance.of(self.zero_level)
        noise = self.own + SAFETY * min(self.shown, default=0)
        return Tolerance(noise, GAP * (self.seen + SAFETY * max(self.shown, default=0)))

    @property
    def is_as_typed(self) -> bool:
        return has_only_short_numbers(entries_of(self.matrix))


@dataclass
class Estimate:
    """The errors of the maps of a complex, in the order of its ``maps``."""

    errors: list[MapError]
    conflicts: dict[int, Size]
    """For each k such that the maps k and k + 1 are far from a complex, their relative product."""

    @property
    def zones(self) -> list[Tolerance]:
        return [error.zone for error in self.errors]

    @property
    def words(self) -> str:
        """The error, as ``assumed_error`` gives it."""
        live = [error for error in self.errors if not error.zero_level]
        if any(error.zone.noise > 2 * error.own for error in live):
            largest = max(float(error.zone.noise) for error in live)
            return f"up to {largest:.1g} in norm, from the products of the maps"
        seen = [str(error.rounding) for error in live if error.rounding and error.rounding.is_sure]
        bits = min((error.bits for error in live), default=DOUBLE)
        return " and ".join(dict.fromkeys(seen)) or f"rounding to {bits} bits"

    def check_complex(self, C: MatrixComplex) -> None:
        """Raise ``NotAComplexError`` for a conflict that a map of pure noise cannot explain."""
        largest = max((error.norm for error in self.errors), default=0)
        for k, defect in self.conflicts.items():
            if WIDE * min(self.errors[k].norm, self.errors[k + 1].norm) > largest:
                raise not_a_complex(
                    C, k, defect, "noise explains; if a map is all noise, give atol"
                )


def estimated_errors(C: MatrixComplex, given: MatrixComplex, far: float = FAR) -> Estimate:
    """The errors of C, which is the ``given`` complex in the working precision."""
    bits = C.precision or DOUBLE
    if bits > DOUBLE and given.field is None:
        bits = evident_bits(C.maps, bits, normwise=True)
    errors = [
        _own_error(B, norm, bits, rounding)
        for B, norm, rounding in zip(C.maps, finite_norms(C), _roundings(given), strict=True)
    ]
    defects = {
        k: relative_product(left.matrix, left.norm, right.matrix, right.norm)
        for k, (left, right) in enumerate(itertools.pairwise(errors))
        if left.norm and right.norm
    }
    conflicts = {}
    for k, defect in defects.items():
        if _is_far(errors[k], errors[k + 1], defect, far):
            conflicts[k] = defect
        else:
            _learn_from_product(errors[k], errors[k + 1], defect)
    while zero_map := _next_zero_map(errors, conflicts):
        k, level = zero_map
        errors[k].zero_level = level
        conflicts.pop(k - 1, None)
        conflicts.pop(k, None)
    return Estimate(errors, conflicts)


def _roundings(C: MatrixComplex) -> list[Rounding | None]:
    """The rounding of each map. Maps with few numbers may show it together."""
    if C.field is not None:
        return [None] * len(C.maps)
    entries = [entries_of(A) for A in C.maps]
    roundings = [
        C._roundings.get(i) or (None if i in C._longer else seen_rounding(values))
        for i, values in zip(C.degrees[1:], entries, strict=True)
    ]
    if len(roundings) > 1 and any(rounding and not rounding.is_sure for rounding in roundings):
        common = seen_rounding(np.concatenate([values.ravel() for values in entries]))
        if common and common.is_sure:
            unsure = replace(common, is_sure=False)
            roundings = [common if rounding == unsure else rounding for rounding in roundings]
    return roundings


def _own_error(B: Matrix, norm: Size, bits: int, rounding: Rounding | None) -> MapError:
    """What the type and the digits of one map show of its error, before any product is seen."""
    stored = stored_error(B, norm, bits)
    if rounding and rounding.bits and rounding.bits >= bits:
        # The type of the entries has said as much.
        has_decimals = rounding.places is not None or rounding.digits is not None
        rounding = replace(rounding, bits=None) if has_decimals else None
    if rounding is None or not norm:
        return MapError(B, norm, bits, stored, None, stored)
    # Short floats were most likely computed in their format, not only stored in it.
    seen = stored_error(B, norm, min(bits, rounding.bits or bits))
    if rounding.places is not None or rounding.digits is not None:
        seen += _decimal_error(B, replace(rounding, bits=None))
    return MapError(B, norm, bits, stored, rounding, seen)


def _decimal_error(B: Matrix, rounding: Rounding) -> float:
    """The spectral norm of the error that rounding to decimals leaves in B.

    For independent errors that is about their longest row plus their longest column. The zeros of
    a large sparse matrix are its pattern, and were not rounded.
    """
    if B.dtype != object and is_sparse(B):
        B = compressed(B)
        bounds = sparse.csr_matrix((rounding.bounds(B.data), B.indices, B.indptr), B.shape)
    else:
        bounds = rounding.bounds(dense(B))
    largest = float(bounds.max())
    if not largest:
        return 0.0
    squares = (bounds / largest).power(2) if sparse.issparse(bounds) else (bounds / largest) ** 2
    lengths = sum(math.sqrt(squares.sum(axis=axis).max()) for axis in (0, 1))
    return largest * min(lengths, math.sqrt(squares.sum()))


def _shares(left: MapError, right: MapError, defect: Size) -> tuple[Size, Size]:
    """The error of each factor, if it alone is the cause of a product of this relative size.

    Independent errors of deviation s in an m x n matrix have spectral norm about
    s (sqrt(m) + sqrt(n)), and put s sqrt(m) |D| into the Frobenius norm of its product with D.
    """
    rows, middle = left.matrix.shape
    columns = right.matrix.shape[1]
    return (
        defect * left.norm * (1 + math.sqrt(middle / rows)),
        defect * right.norm * (1 + math.sqrt(middle / columns)),
    )


def _is_far(left: MapError, right: MapError, defect: Size, far: float) -> bool:
    """Whether a product of this relative size is more than some noise in true maps explains."""
    smaller, larger = sorted([left, right], key=lambda error: error.norm)
    if smaller.norm <= smaller.own or defect <= left.own / left.norm + right.own / right.norm:
        return False
    if WIDE * smaller.norm <= larger.norm and defect > _FAR_IF_UNLIKE * far / FAR:
        return True
    return all(
        share > far * error.norm / math.sqrt(min(error.matrix.shape))
        and share > far * spectral_norm(error.matrix)
        for share, error in zip(_shares(left, right, defect), (left, right), strict=True)
    )


def _learn_from_product(left: MapError, right: MapError, defect: Size) -> None:
    """Record in both factors what a product of this relative size shows of their errors."""
    pair = left, right
    if any(error.norm <= error.own for error in pair):
        return
    is_explained = defect <= sum(error.own / error.norm for error in pair)
    for error, share in zip(pair, _shares(left, right, defect), strict=True):
        error.shown.append(0.0 if is_explained else share)
    if not defect and not _patterns_meet(left.matrix, right.matrix):
        return
    is_exact = defect <= sum(error.stored / error.norm for error in pair)
    for error in pair:
        error.is_vouched_for = True
        if is_exact and error.rounding and error.seen > WIDE * error.stored:
            # Rounding would have spoilt the product, so the digits may be all there are.
            error.rounding = replace(error.rounding, is_sure=False)


def _patterns_meet(B: Matrix, D: Matrix) -> bool:
    """Whether the product B D has any term that is not zero."""
    in_columns = np.asarray((B != 0).sum(axis=0)).ravel()
    in_rows = np.asarray((D != 0).sum(axis=1)).ravel()
    return bool(((in_columns > 0) & (in_rows > 0)).any())


def _next_zero_map(errors: list[MapError], conflicts: dict[int, Size]) -> tuple[int, Size] | None:
    """A map that is in conflict with a neighbour and no larger than its noise, with that level."""
    for k in conflicts:
        for small, large in (k, k + 1), (k + 1, k):
            if _is_noise_of(errors[small], errors[large]):
                return small, max(errors[small].norm, errors[large].zone.noise)
            # A second map of noise may lie beyond the first.
            beyond = 2 * small - large
            level = errors[beyond].zero_level if 0 <= beyond < len(errors) else 0
            if errors[small].norm <= GAP * level and not errors[small].is_vouched_for:
                return small, max(errors[small].norm, level)
    for k, error in enumerate(errors):
        # Its conflict was with a map that has been taken for zero since.
        level = max((other.zero_level for other in errors[max(k - 1, 0) : k + 2]), default=0)
        is_open = not (error.zero_level or error.shown)
        if is_open and level * _LEAST_RESIDUE <= error.norm <= level and error.norm:
            return k, level
    return None


def _is_noise_of(small: MapError, large: MapError) -> bool:
    """Whether, of two maps that do not form a complex, the small one is what is left of a zero.

    Maps may have any scale, so the large one might be the noise instead. There must be a sign.
    """
    noise = large.zone.noise
    if small.is_vouched_for or small.norm > 3 * noise or WIDE * small.norm > large.norm:
        return False
    if large.is_vouched_for or large.rounding or large.is_as_typed or _has_structure(large.matrix):
        return True
    return bool(small.norm >= _LEAST_RESIDUE * noise) and not _has_structure(small.matrix)


def _has_structure(B: Matrix) -> bool:
    """Whether a matrix is unlike pure noise: it is sparse, or its spectrum has a wide gap."""
    if B.dtype != object and is_sparse(B):
        return True
    spectrum = singular_values(dense(B))
    return not spectrum[-1] or wide_gap(spectrum, len(spectrum)) is not None
