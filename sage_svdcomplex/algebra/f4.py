"""The calls of ``kernels/groebner.c`` and ``reduction.c``, and their form of polynomials."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arithmetic.blocks import ranges
from ..runtime import estimates, interrupts
from ..runtime.cores import cores_for_one_task
from ..runtime.effort import Unable
from ..runtime.errors import TooLargeError
from .frames import Packing, hashed
from .grading import Grading
from .polynomials import Polynomials

NEVER = (1 << 63) - 1
"""The degree that a whole basis has reached."""

_BRIEF_EFFORT = 0.05
"""A call that may take no more than this needs no thread that heeds Ctrl-C."""

_THREAD_EFFORT = 0.002
"""Replays are shared among threads if each gets at least this."""

_STEPS_OF_A_PRIME = 2000
_EXPONENT_BITS = 32
_POLYNOMIALS = np.int64, np.uint64, np.int32, np.int32
_TRACE = np.int64, np.int64, np.int32, np.int32
_VERDICTS = False, True, None
_MATRICES = np.int64, np.int64, np.int32, np.uint64


class Packed(NamedTuple):
    """Polynomial k has ``lengths[k]`` terms. Those of a basis have the greatest first."""

    lengths: np.ndarray
    monomials: np.ndarray
    rows: np.ndarray
    values: np.ndarray

    @property
    def starts(self) -> np.ndarray:
        return self.lengths.cumsum() - self.lengths

    def leads(self) -> Packed:
        """The first term of each polynomial."""
        starts = self.starts
        return Packed(np.ones(len(starts), np.int64), *(part[starts] for part in self[1:]))

    def followed_by(self, other: Packed) -> Packed:
        return Packed(*map(np.concatenate, zip(self, other, strict=True)))


class Course:
    """How far one call may go, and afterwards how far it came.

    The work starts after the degree ``done`` and goes through the degree ``through``. It pauses
    once ``enough`` effort is spent, and is given up at the ``limit``.
    """

    def __init__(
        self,
        through: int | None,
        enough: float = math.inf,
        limit: float = math.inf,
        done: int = -NEVER,
    ) -> None:
        top = NEVER if through is None else max(min(through, NEVER), -NEVER)
        steps = [int(min(effort / estimates.BASIS_STEP, 1 << 62)) for effort in (enough, limit)]
        self.structure = np.array([done, top, 0, *steps], dtype=np.int64)
        self.is_brief = limit <= _BRIEF_EFFORT

    @property
    def done(self) -> int:
        return int(self.structure[0])

    @property
    def spent(self) -> float:
        return estimates.BASIS_STEP * int(self.structure[2])

    def pay_for(self, count: int, steps: int) -> int:
        """Count up to so many pieces of work of these steps each, and return how many that were.

        They end with the one that passes ``enough``, or before the one that passes the limit.
        """
        spent, enough, limit = self.structure[2:].tolist()
        count = max(min(count, (enough - spent) // steps + 1, (limit - spent) // steps), 0)
        self.structure[2] += count * steps
        return count


Line = list[int]
"""A multiple of a polynomial: where its columns start in ``edges``, the number of its first term
among all the terms that were given, and its length."""


class ReductionMatrix(NamedTuple):
    """The ``seeds`` are polynomials of one multidegree, and the columns the terms that they meet.

    Columns go from the greatest term down. Each has a reducer, which is listed without its lead
    term; if the column is a *standard* term, which no lead term divides, that has the length -1.
    """

    reducers: list[Line]
    seeds: list[Line]
    edges: list[int]
    standard: int


class ReductionMatrices(NamedTuple):
    """Several of them. A row of ``sizes`` counts columns, standard columns, seeds and edges.

    ``terms`` has a packed monomial and a row for each column, unless pairs were asked for.
    """

    sizes: np.ndarray
    lines: np.ndarray
    edges: np.ndarray
    terms: np.ndarray

    def verdicts(self, coefficients: np.ndarray, course: Course) -> list[bool | None] | Unable:
        """For each matrix, whether its seeds reduce to zero with these integer coefficients.

        The kernel works in 128 bits, and the verdict is None where they do not suffice.
        """
        if coefficients.dtype == object:
            coefficients = np.where(abs(coefficients) < 1 << 63, coefficients, -1 << 63)
        found = kernels.attempt(
            "seeds_vanish",
            "an exact reduction by the Groebner basis",
            *(len(self.sizes), self.sizes, self.lines, self.edges),
            coefficients.astype(np.int64),
            course.structure,
            results=[np.int32],
            brief=course.is_brief,
        )
        return found if isinstance(found, Unable) else [_VERDICTS[k] for k in found[0].tolist()]

    def each(self, wanted: Sequence[bool] | None = None) -> Iterator[ReductionMatrix]:
        """The matrices in turn; by default all of them."""
        line = edge = 0
        for k, (width, standard, seeds, edges) in enumerate(self.sizes.tolist()):
            if wanted is None or wanted[k]:
                lines = self.lines[line : line + width + seeds].tolist()
                columns = self.edges[edge : edge + edges].tolist()
                yield ReductionMatrix(lines[:width], lines[width:], columns, standard)
            line += width + seeds
            edge += edges


class Trace(NamedTuple):
    """A basis modulo one prime, and the matrices that gave its elements; see ``groebner.c``.

    A *replay* reduces those matrices modulo another prime. It leaves out all that reduced to zero,
    so its result need not be a whole basis.
    """

    basis: Packed
    sizes: np.ndarray
    lines: np.ndarray
    edges: np.ndarray
    columns: np.ndarray

    def replay(self, given: np.ndarray, primes: np.ndarray, course: Course) -> np.ndarray:
        """The values of the basis, with a row for each of the first few primes, as ``given`` has.

        The rows end with the course, or before a prime at which the elements have other terms.
        """
        steps = _STEPS_OF_A_PRIME + int(self.sizes[:, -1].sum())
        count = course.pay_for(len(primes), steps)
        if not count:
            return np.zeros((0, len(self.columns)), dtype=np.int32)
        effort = estimates.BASIS_STEP * steps * count
        threads = max(min(cores_for_one_task(), count, int(effort / _THREAD_EFFORT)), 1)
        shares = np.array_split(np.arange(count), threads)
        is_brief = effort <= _BRIEF_EFFORT
        works = [functools.partial(self._values, given[k], primes[k], is_brief) for k in shares]
        found = interrupts.in_parallel(works) if threads > 1 else [works[0]()]
        short = (k for k, share in enumerate(shares) if len(found[k]) < len(share))
        return np.concatenate(found[: next(short, threads) + 1])

    def _values(self, given: np.ndarray, primes: np.ndarray, is_brief: bool) -> np.ndarray:
        (values,) = kernels.run(
            "replay_trace",
            "the Groebner basis",
            kernels.structure(len(self.sizes), *self[1:]),
            *(len(primes), primes, given.shape[1], given),
            results=[np.int32],
            brief=is_brief,
        )
        terms = len(self.columns)
        return values.reshape(len(values) // terms if terms else len(primes), terms)


class Tracer:
    """Bases of the same polynomials through one degree, modulo more and more primes."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._trace: Trace | None = None

    def forget(self) -> None:
        """Let the next prime give a whole basis. The trace may be that of an unlucky one."""
        self._trace = None

    def bases_modulo(self, given: Packed, primes: np.ndarray, course: Course) -> Packed | Unable:
        """Bases with the same terms, modulo the first few of some primes.

        The given values have a row for each prime. Those of the result have a column for each prime
        that was used. Most are replays, which need not be whole bases.
        """
        if self._trace is not None:
            values = self._trace.replay(given.values, primes, course)
            if len(values):
                return self._trace.basis._replace(values=values.T)
        first = given._replace(values=given.values[0])
        trace = self._layout.traced(first, int(primes[0]), course)
        if isinstance(trace, Unable):
            return trace
        self._trace = trace
        values = np.vstack([trace.basis.values, trace.replay(given.values[1:], primes[1:], course)])
        return trace.basis._replace(values=values.T)


@dataclass(frozen=True, eq=False)
class Layout:
    """A graded free module, whose rows have the degrees ``shifts``, and how its terms are packed.

    A call gives ``OverBudget`` at its limit, and another ``Unable`` if it needs a ``wider`` layout.
    """

    weights: np.ndarray
    shifts: np.ndarray
    variable_keys: np.ndarray
    row_keys: np.ndarray
    packing: Packing

    @classmethod
    def of(
        cls,
        matrix: Polynomials,
        weights: Sequence[int],
        degrees: Sequence[int],
        grading: Grading | None,
    ) -> Layout:
        """A layout with room for a matrix. A finer ``grading`` gives smaller matrices."""
        bits = int(matrix.exponents.max(initial=0)).bit_length() + 2
        return cls(
            np.array(weights, dtype=np.int64),
            np.array(degrees, dtype=np.int64),
            hashed(grading.variables) if grading else np.zeros(len(weights), np.int64),
            hashed(grading.generators) if grading else np.zeros(len(degrees), np.int64),
            _roomy(len(weights), bits),
        )

    def wider(self) -> Layout:
        """The same with room for higher exponents."""
        if self.packing.bits >= _EXPONENT_BITS:
            raise TooLargeError("the Groebner basis has an exponent over the limit of 2^31")
        return replace(self, packing=_roomy(len(self.weights), self.packing.bits + 1))

    def pack(self, matrix: Polynomials) -> Packed:
        """The nonzero columns of a matrix."""
        lengths = np.bincount(matrix.columns)
        monomials = self.packing.pack(matrix.exponents)
        rows = matrix.rows.astype(np.int32)
        return Packed(lengths[lengths > 0], monomials, rows, matrix.coefficients)

    def repack(self, packed: Packed, narrower: Layout) -> Packed:
        exponents = narrower.packing.unpack(packed.monomials)
        return packed._replace(monomials=self.packing.pack(exponents))

    def unpack(self, basis: Packed) -> Polynomials:
        """The matrix whose column k is the element with the k-th least lead term."""
        starts = basis.starts
        leads = self.packing.unpack(basis.monomials[starts])
        rows = basis.rows[starts]
        order = np.lexsort([rows, *-leads.T, leads @ self.weights + self.shifts[rows]])
        lengths = basis.lengths[order]
        has_tails = len(basis.rows) > len(starts)
        terms = ranges(starts[order], lengths) if has_tails else order
        values = basis.values[terms]
        return Polynomials(
            (len(self.shifts), len(order)),
            basis.rows[terms].astype(np.int64),
            np.arange(len(order)).repeat(lengths),
            self.packing.unpack(basis.monomials[terms]) if has_tails else leads[order],
            values if values.dtype == object else values.astype(np.int64),
        )

    def new_elements(self, known: Packed, given: Packed, p: int, course: Course) -> Packed | Unable:
        """The elements that follow the ``known`` ones in the basis of the given polynomials."""
        both = known.followed_by(given)
        found = self._call("groebner_basis", both, len(known.lengths), p, course, _POLYNOMIALS)
        return found if isinstance(found, Unable) else self._after(both, found)

    def traced(self, given: Packed, p: int, course: Course) -> Trace | Unable:
        """The basis of the given polynomials, with its trace. The course does not pause in it."""
        found = self._call("traced_basis", given, 0, p, course, _POLYNOMIALS + _TRACE)
        if isinstance(found, Unable):
            return found
        sizes, *matrices = found[len(_POLYNOMIALS) :]
        return Trace(self._after(given, found), sizes.reshape(-1, 5), *matrices)

    def reduction_matrices(
        self, basis: Packed, others: Packed, with_pairs: bool, course: Course
    ) -> ReductionMatrices | Unable:
        """The matrices in which a basis reduces other polynomials, and perhaps its own S-pairs.

        The basis must go by rising degree. A matrix with no standard column is left out.
        """
        basis, others = (
            one._replace(values=np.zeros(len(one.rows), np.int32)) for one in (basis, others)
        )
        both = basis.followed_by(others)
        known = len(basis.lengths)
        found = self._call("reduction_matrices", both, known, 0, course, _MATRICES, int(with_pairs))
        if isinstance(found, Unable):
            return found
        sizes, lines, edges, terms = found
        terms = terms.reshape(-1, self.packing.words + 1)
        return ReductionMatrices(sizes.reshape(-1, 4), lines.reshape(-1, 3), edges, terms)

    def _call(
        self,
        name: str,
        polynomials: Packed,
        known: int,
        p: int,
        course: Course,
        results: Sequence[type],
        *arguments: int | np.ndarray,
    ) -> list[np.ndarray] | Unable:
        lengths, *terms = polynomials
        ends = np.zeros(len(lengths) + 1, dtype=np.int64)
        lengths.cumsum(out=ends[1:])
        sizes = p, len(self.shifts), len(lengths), known
        keys = self.variable_keys, self.row_keys
        return kernels.attempt(
            name,
            "the Groebner basis",
            self.packing.structure(),
            kernels.structure(*sizes, self.weights, self.shifts, ends, *keys, *terms),
            course.structure,
            *arguments,
            results=results,
            brief=course.is_brief,
        )

    def _after(self, given: Packed, found: list[np.ndarray]) -> Packed:
        """The kernel's polynomials without the given ones, which come first."""
        ends = found[0][len(given.lengths) :]
        monomials = found[1].reshape(-1, self.packing.words)
        start = len(given.rows)
        return Packed(ends[1:] - ends[:-1], monomials[start:], found[2][start:], found[3][start:])


def _roomy(variables: int, bits: int) -> Packing:
    """A packing with at least so many bits for an exponent, and no word that they do not need."""
    fields = max(variables, 1)
    words = -(-fields // (64 // min(bits, _EXPONENT_BITS)))
    return Packing(tuple(range(variables)), min(64 // -(-fields // words), _EXPONENT_BITS))
