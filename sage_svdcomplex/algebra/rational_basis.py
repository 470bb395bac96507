"""A Groebner basis over QQ: found modulo primes, lifted, and verified.

Let I be the module that the columns generate, and G a lift of its basis modulo a prime p. Suppose
that G reduces the columns and its own S-pairs to zero, through some degree. Through that degree,

    dim <G> >= dim I >= dim (I modulo p) = dim <lead terms of G> = dim <G>,

so G is the basis of I (Arnold, Modular algorithms for computing Groebner bases, 2003). Those
reductions are done in exact arithmetic, and nothing is asked of the primes.

Bases with different terms are kept apart. Only finitely many primes are *unlucky*, in that they
give other terms than QQ does. They can delay the answer, and cannot change it.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import gmpy2
import numpy as np

from ..arithmetic.lifting import fractions_of
from ..arithmetic.primes import descending_primes
from ..arithmetic.remainders import residues_modulo, with_residues
from ..runtime import estimates, memory
from ..runtime.effort import OverBudget, Unable
from .backend import TOO_DEAR
from .columns import number_array
from .f4 import NEVER, Course, Layout, Packed, ReductionMatrices, Tracer
from .grading import Grading
from .polynomials import Polynomials
from .reduction import Reducer, product_price

T = TypeVar("T")
Work = Generator[None, None, T]
"""Work that yields when it cannot go on within its allowance."""

PRIME_BITS = 30

_FIRST_PRIMES = 8
_SHORT_PRIMES = 2
"""A lift from so few primes can mostly be verified in the kernel, at a small cost."""
_FIRST_TRY_EFFORT = 0.005
_RESIDUES_AT_ONCE = 1 << 24
_SAMPLE = 6
"""So many coefficients are lifted first. Only when that succeeds are the others tried."""
_LIFTED_AT_ONCE = 1 << 10
_DENSE_LINE = 8
_DENSE_SHARE = 0.5
"""Where lines are so long, about this share of the entries of the vectors is nonzero."""
_MANY_PRODUCTS = 10**5
"""A verification with so many products in dense lines takes more than twice the lifting."""


@dataclass(eq=False)
class _Images:
    """Bases modulo primes that have the same ``terms``. Each array of residues has some primes."""

    terms: Packed
    primes: list[int] = field(default_factory=list)
    residues: list[np.ndarray] = field(default_factory=list)
    hard: list[int] = field(default_factory=list)
    """The terms at which a lift has failed."""
    matrices: ReductionMatrices | None = None


class _Verified(NamedTuple):
    """The basis over QQ through a degree. A longer one begins with it, and builds on its proof."""

    basis: Packed
    through: int
    layout: Layout

    def is_start_of(self, other: Packed, with_values: bool) -> bool:
        """Whether another basis begins with these terms, and if asked with these values."""
        parts = zip(self.basis[: 3 + with_values], other, strict=False)
        return all(np.array_equal(own, longer[: len(own)]) for own, longer in parts)


class RationalBasis:
    """The reduced Groebner basis over QQ of the columns of a homogeneous matrix.

    The order of terms is that of ``ModularBasis``. Each element has coprime integer coefficients,
    and starts with its lead term, which is positive.

    >>> columns = [[(0, (2, 0), 3), (0, (0, 2), 1)], [(0, (1, 1), 1), (0, (0, 2), -5)]]
    >>> basis = RationalBasis(Polynomials.from_columns(columns, 1, 2), [1, 1], [0])
    >>> basis.within(math.inf, None).to_columns()
    [[(0, (1, 1), 1), (0, (0, 2), -5)], [(0, (2, 0), 3), (0, (0, 2), 1)], [(0, (0, 3), 1)]]
    """

    def __init__(
        self,
        matrix: Polynomials,
        weights: Sequence[int],
        degrees: Sequence[int],
        grading: Grading | None = None,
    ) -> None:
        self._matrix = matrix
        self._layout = Layout.of(matrix, weights, degrees, grading)
        self._allowance = 0.0
        self._paused: dict[int | None, Work[Polynomials]] = {}
        self._verified: _Verified | None = None
        self.spent = 0.0
        """The effort of all calls so far."""

    def within(self, allowance: float, through: int | None) -> Polynomials | Unable:
        """The elements through a degree, if all calls together take no more than this effort.

        A call with a greater allowance goes on where the last one for that degree paused.
        """
        if not len(self._matrix):
            return self._layout.unpack(self._layout.pack(self._matrix))
        self._allowance = allowance
        work = self._paused.pop(through, None) or self._work(through)
        try:
            next(work)
        except StopIteration as end:
            elements: Polynomials = end.value
            return elements
        self._paused[through] = work
        return TOO_DEAR

    def _work(self, through: int | None) -> Work[Polynomials]:
        layout = self._layout
        while (basis := (yield from self._in_layout(layout, through))) is None:
            layout = self._layout = layout.wider()
        if through is not None:
            self._verified = _Verified(basis, through, layout)
        return layout.unpack(basis)

    def _in_layout(self, layout: Layout, through: int | None) -> Work[Packed | None]:
        """The basis; None if its exponents outgrow the layout."""
        given = layout.pack(self._matrix)
        given = given._replace(values=integer_multiples(given))
        by_terms: dict[tuple[bytes, ...], _Images] = {}
        earlier = self._verified if self._verified and self._verified.layout is layout else None
        tracer = Tracer(layout)
        start = self.spent
        used = 0
        price = 0.0
        while True:
            before = self.spent
            primes = _next_primes(used, price, len(given.rows))
            expected = price * len(primes)
            yield from self._afford(expected)
            reduced = given._replace(values=residues_modulo(given.values, primes))
            modulo = functools.partial(tracer.bases_modulo, reduced, primes)
            enough = math.inf if used else estimates.LIFTING_ROUND
            found = yield from self._by_kernel(modulo, through, expected, enough)
            if found is None:
                return None
            count = found.values.shape[1]
            used += count
            if given.values.dtype == object:
                self.spent += estimates.EXACT_TERM * reduced.values.size
            price = (self.spent - before) / count

            key = tuple(part.tobytes() for part in found[:3])
            images = by_terms.setdefault(key, _Images(found))
            images.primes += primes[:count].tolist()
            images.residues.append(found.values)
            known = earlier if earlier and earlier.is_start_of(found, False) else None
            if images.matrices is None:
                listing = functools.partial(layout.reduction_matrices, found, given, True)
                done = known.through if known else -NEVER
                images.matrices = yield from self._by_kernel(listing, through, done=done)
                if images.matrices is None:
                    return None
            if len(images.primes) > _SHORT_PRIMES:
                lifting = self.spent - start
                foreseen = _foreseen(images.matrices.sizes, len(images.primes), lifting)
                yield from self._afford(foreseen)
            if known and len(known.basis.lengths) == len(found.lengths):
                candidate: Packed | None = known.basis
            else:
                candidate = yield from self._lift(images)
            if not candidate:
                continue
            agrees = not known or known.is_start_of(candidate, True)
            if agrees and (yield from self._verifies(candidate, given, images.matrices)):
                return candidate
            tracer.forget()

    def _afford(self, effort: float) -> Work[None]:
        while self.spent + effort > self._allowance:
            yield

    def _by_kernel(
        self,
        call: Callable[[Course], T | Unable],
        through: int | None = None,
        expected: float = 0,
        enough: float = math.inf,
        done: int = -NEVER,
    ) -> Work[T | None]:
        """The result of a kernel; None if it needs a wider layout.

        Unless more effort is ``expected``, the first try has a limit that spares it a thread.
        """
        most = _FIRST_TRY_EFFORT if 2 * expected < _FIRST_TRY_EFFORT else math.inf
        while True:
            yield from self._afford(expected)
            course = Course(through, enough, min(self._allowance - self.spent, most), done)
            found = call(course)
            self.spent += course.spent
            if not isinstance(found, OverBudget):
                return None if isinstance(found, Unable) else found
            expected = course.spent
            most = math.inf

    def _lift(self, images: _Images) -> Work[Packed | None]:
        """Polynomials with short coefficients that have these images, if there seem to be some."""
        primes = np.array(images.primes)
        count = len(images.terms.rows)
        memory.require(24 * count * len(primes), "the Groebner basis over QQ")
        residues = np.hstack(images.residues)
        images.residues = [residues]
        if count > 4 * _SAMPLE or len(primes) > _FIRST_PRIMES:
            sample = [*images.hard[::-1], *range(count - 1, -1, -max(count // _SAMPLE, 1))]
            if not (yield from self._fractions(residues[sample], primes))[1].all():
                return None
        # Short numbers repeat. Two that only seem equal will differ modulo some later prime.
        keys = residues[:, 0].astype(np.int64) << 32 ^ residues[:, -1]
        _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
        order = firsts.argsort()  # neighbours share their denominators
        fractions = np.zeros((2, len(firsts)), dtype=object)
        for start in range(0, len(order), _LIFTED_AT_ONCE):
            part = order[start : start + _LIFTED_AT_ONCE]
            fractions[:, part] = yield from self._fractions(residues[firsts[part]], primes)
            if not fractions[1, part].all():
                images.hard.append(int(firsts[part[fractions[1, part] == 0][0]]))
                return None
        if (fractions[1] == 1).all():  # monic polynomials over ZZ are primitive already
            return images.terms._replace(values=number_array([*map(int, fractions[0])])[which])
        numerators, denominators = fractions[:, which].tolist()
        integers = _primitive(numerators, denominators, images.terms.lengths)
        return images.terms._replace(values=integers)

    def _fractions(
        self, residues: np.ndarray, primes: np.ndarray
    ) -> Work[tuple[np.ndarray, np.ndarray]]:
        bits = PRIME_BITS * len(primes)
        of_entry = 2 * estimates.EXACT_TERM * len(primes) + 8 * product_price(bits, bits)
        effort = len(residues) * of_entry + 20 * estimates.EXACT_TERM * len(primes)
        yield from self._afford(effort)
        self.spent += effort
        return fractions_of(*with_residues(residues, primes))

    def _verifies(self, basis: Packed, given: Packed, matrices: ReductionMatrices) -> Work[bool]:
        """Whether the basis reduces its S-pairs and the given polynomials to zero, exactly."""
        coefficients = np.concatenate([basis.values, given.values])
        verdicts = yield from self._by_kernel(functools.partial(matrices.verdicts, coefficients))
        assert verdicts is not None
        if None not in verdicts or False in verdicts:
            return all(verdicts)
        is_open = [verdict is None for verdict in verdicts]
        yield from self._afford(_foreseen(matrices.sizes[is_open], 0, 0))
        reducer = Reducer(coefficients.tolist())
        paid = 0.0
        for matrix in matrices.each(is_open):
            work = reducer.reduces_to_zero(matrix)
            vanishes = None
            while vanishes is None:
                yield from self._afford(0)
                try:
                    next(work)
                except StopIteration as end:
                    vanishes = end.value
                self.spent += reducer.spent - paid
                paid = reducer.spent
            if not vanishes:
                return False
        return True


def integer_multiples(polynomials: Packed) -> np.ndarray:
    """The coefficients of a multiple of each polynomial that has only integers."""
    if polynomials.values.dtype != object:
        return polynomials.values
    numbers = polynomials.values.tolist()
    numerators = [c.numerator for c in numbers]
    integers = _primitive(numerators, [c.denominator for c in numbers], polynomials.lengths)
    return np.frompyfunc(gmpy2.mpz, 1, 1)(integers) if integers.dtype == object else integers


def _primitive(numerators: list[int], denominators: list[int], lengths: np.ndarray) -> np.ndarray:
    """For each polynomial, the coprime integers that are a positive multiple of its fractions."""
    integers: list[int] = []
    for start, end in itertools.pairwise([0, *lengths.cumsum().tolist()]):
        own = denominators[start:end]
        distinct = set(own)
        common = gmpy2.lcm(1, *distinct)
        scales = {d: common // d for d in distinct}
        scaled = [x * scales[d] for x, d in zip(numerators[start:end], own, strict=True)]
        content = gmpy2.gcd(0, *scaled)
        integers += [int(x // content) for x in scaled]
    return number_array(integers)


def _next_primes(used: int, price: float, terms: int) -> np.ndarray:
    """The primes of the next round: half as many as were used, or more if they are cheap."""
    count = _FIRST_PRIMES
    if used:
        count = max(used // 2, min(3 * used, int(estimates.LIFTING_ROUND / price)))
    count = max(min(count, _RESIDUES_AT_ONCE // terms), 1)
    return _first_primes(1 << (used + count - 1).bit_length())[used : used + count]


@functools.cache
def _first_primes(count: int) -> np.ndarray:
    """Chance has no part in the proof, so every run takes the same primes."""
    return np.fromiter(descending_primes(PRIME_BITS), np.int64, count)


def _foreseen(sizes: np.ndarray, primes: int, lifting: float) -> float:
    """A low guess at the effort of a verification, once so many primes have taken ``lifting``.

    It ends hopeless work early. On the benchmarks the true effort is mostly a few times this.
    """
    sparse = dense = 0.0
    for width, standard, seeds, edges in sizes.tolist():
        if edges > _DENSE_LINE * (width - standard + seeds):
            dense += edges * max(_DENSE_SHARE * min(standard, seeds), 1)
        else:
            sparse += edges
    bits = PRIME_BITS * primes / 8
    of_products = (sparse + dense) * product_price(bits, bits)
    return of_products + 2 * lifting * (dense > max(sparse, _MANY_PRODUCTS))
