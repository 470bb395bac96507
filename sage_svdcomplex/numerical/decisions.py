"""Carrying the error of the data through each step, by doing each step on disturbed copies too.

A *stack* is an array with one more axis in front: index 0 comes from the user's data, and the
others from *twins* that were disturbed by GAP times its error. Bases are aligned with those of
index 0, so the distance to a twin measures the error of any later matrix. Bounds multiplied from
step to step would be so pessimistic as to hide true singular values.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..arithmetic.factorizations import finite, spectral_norm
from ..arithmetic.matrices import DOUBLE
from ..complexes.noise import SAFETY
from ..ranks.rule import GAP, Margin, Tolerance, below_stable_value, rounding_level, undecided
from ..runtime import memory
from ..runtime.errors import UndecidedRankError
from . import digits
from .digits import adjoints
from .doubts import Doubts

TWINS = 3

WORST_ERROR = 3e-3
"""Past this relative error in a matrix, true singular values are too likely to hide in it."""


def vector_errors(stack: np.ndarray) -> np.ndarray:
    """A bound on the length of the error in each vector along the last axis of ``stack[0]``."""
    return SAFETY / GAP * digits.lengths(stack[1:] - stack[0]).max(axis=0)


@dataclass
class Decisions:
    """The decisions of rank on one set of data, made with ``bits`` bits, and their margins."""

    bits: int = DOUBLE
    worst_error: float = WORST_ERROR
    margins: dict[str, Margin] = field(default_factory=dict)
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    disturbed: int = 0
    """How many real numbers of the data differ in a twin."""
    doubts: Doubts = field(default_factory=Doubts)
    """These are shared with all trials: a gap may be why one of them came to nothing."""
    is_error_stated: bool = True
    """Whether the user gave the error, and so asked for whatever lies within it to be dropped."""

    def trial(self) -> Decisions:
        """A separate record, for decisions that may come to nothing."""
        return replace(self, margins={})

    def with_twins(self, vectors: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """The stack for vectors along the last axis, whose entries have errors of these sizes."""
        noise = self.random.standard_normal((TWINS, *vectors.shape))
        if digits.is_complex(vectors):
            noise = noise + 1j * self.random.standard_normal(noise.shape)
        self.disturbed += noise[0].view(float).size
        noise *= GAP * errors / np.sqrt(np.mean(abs(noise) ** 2, axis=-1, keepdims=True))
        return np.concatenate([vectors[None], vectors + noise])

    def rounding(self, norm: float, terms: int) -> float:
        """The error that our own arithmetic leaves in a matrix of this Frobenius norm."""
        return float(rounding_level(norm, terms)) * 2.0 ** (DOUBLE - self.bits)

    def error_of(self, stack: np.ndarray) -> float:
        """A bound on the spectral norm of the error in ``stack[0]``."""
        if stack[0].size == 0:
            return 0.0
        distance = max(spectral_norm(digits.doubles(twin - stack[0])) for twin in stack[1:])
        norm = float(digits.lengths(stack[0].ravel()))
        return float(SAFETY * distance / GAP + self.rounding(norm, 4))

    def require_accuracy(self, error: float, spectrum: np.ndarray, place: str) -> None:
        """Raise ``UndecidedRankError`` if the error at this place could hide a singular value."""
        if finite(error) > self.worst_error:
            raise UndecidedRankError(
                f"cannot decide the rank of {place}: the error of the data has grown to "
                f"{error:.2g} there; they must be about {2 * error / self.worst_error:.2g} "
                "times more accurate",
                place=place,
                singular_values=spectrum,
                grey_zone=(error, GAP * error),
            )

    def rank(
        self, stack: np.ndarray, spectra: list[np.ndarray], place: str, most: int | None = None
    ) -> int:
        """The rank of a matrix of norm about 1, known to be at ``most`` so large.

        ``spectra`` has the singular values of each matrix of the stack. A value within the error
        is still not dropped if the twins leave it in place, since noise would move.
        """
        spectrum = spectra[0]
        error = self.error_of(stack)
        tolerance = Tolerance.of(error)
        rank, possible = tolerance.counts(spectrum)
        self.margins[place] = Margin.at(spectrum, rank, tolerance)
        self.doubts.look_for_gap(place, spectrum[:most], error)
        if rank == most:
            return rank
        if rank == possible < len(spectrum):
            self.doubts.drops.append(place)
            self.require_accuracy(error, spectrum, place)
            floor = self.rounding(spectrum[0], sum(stack.shape[1:]))
            moved = (other[rank] for other in spectra[1:])
            tolerance = below_stable_value(tolerance, spectrum[rank], floor, moved)
        if tolerance.counts(spectrum)[1] > rank:
            raise undecided(place, None, spectrum, tolerance)
        return rank

    def split(
        self, stack: np.ndarray, place: str, complement: bool = False, most: int | None = None
    ) -> np.ndarray:
        """Orthonormal bases of the image, or of its complement, for matrices of norm about 1."""
        count, rows, columns = stack.shape
        memory.require(4 * stack.itemsize * count * rows * (rows + columns), place)
        vectors, spectra = zip(*(digits.left_singular(A, complement) for A in stack), strict=True)
        rank = self.rank(stack, list(spectra), place, most)
        return aligned([U[:, rank:] if complement else U[:, :rank] for U in vectors])


def aligned(bases: list[np.ndarray]) -> np.ndarray:
    """The stack in which each orthonormal basis is turned, within its span, towards the first."""
    reference, *others = bases
    return np.array(
        [reference, *(U @ digits.nearest_unitary(adjoints(U) @ reference) for U in others)]
    )


def contradiction(place: str, reason: str) -> UndecidedRankError:
    """The error for ranks that were each decided, but cannot all be right."""
    return UndecidedRankError(
        f"cannot decide the rank of {place}: {reason}, so the error hides a singular value; the "
        "data must be at least 10 times more accurate",
        place,
    )
