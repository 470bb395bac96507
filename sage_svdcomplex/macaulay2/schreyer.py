"""The Schreyer resolution by Macaulay2, from a Groebner basis over the module's own field.

This is the paper's way. It also serves over fields that our kernel does not take, and when the
package was installed with no compiler.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from m2bridge.errors import Macaulay2Error
from m2bridge.handle import prime_bound

from ..algebra.backend import Basis, Variant
from ..algebra.bases import Bases, remembered
from ..algebra.frames import hashed
from ..algebra.grading import Grading, grading_of
from ..algebra.polynomials import Polynomials
from ..algebra.window import Cell, Window
from ..arithmetic.primes import FIRST_BITS, fresh_primes
from ..betti.schreyer.resolution import Constants, Resolution
from ..runtime import estimates, memory
from ..runtime.effort import Budget, OverBudget, Unable, Unlucky
from ..runtime.errors import TooLargeError
from ..runtime.progress import Progress
from ..strands.assembly import Term
from .backend import Macaulay2Algebra
from .resolver import Resolver, with_best_engine

BLOCK_LIMIT = 2 * 10**9

_SMALL_PRIME_HEIGHT = 2000
"""Up to this height, three of the 15-bit primes of an old engine are as sure as two of 21 bits."""
_SMALL_PRIME_BITS = 1000
"""There are only some thousand of those primes, and a longer coefficient can be unlucky at all."""
_TEST_BITS = 40


class Macaulay2Resolution(Resolution):
    """By the engine if it is ``wanted`` and takes the field, and otherwise in the interpreter."""

    def __init__(
        self,
        bases: Bases,
        window: Window,
        wanted: bool = True,
        progress: Progress | None = None,
        grading: Grading | None = None,
    ) -> None:
        super().__init__(bases, window)
        module, self._progress, self._grading = bases.module, progress or Progress(), grading
        assert isinstance(bases.backend, Macaulay2Algebra)
        backend = with_best_engine(bases.backend) if wanted else bases.backend
        self.prime_bound = prime_bound(backend.session) if wanted else 0
        uses_engine = module.characteristic < self.prime_bound and not backend.facts()["modulus"]
        self.engine = "macaulay2" if uses_engine else "interpreter"
        self.has_small_primes = (
            uses_engine and bases.is_over_qq and self.prime_bound < 1 << FIRST_BITS
        )
        self.resolves_over_qq = not uses_engine
        self.votes = 3 if self.has_small_primes else 2
        self.resolver = Resolver(backend, module.levels_within(window), uses_engine)
        self._small_primes: list[int] = []
        self.is_fit_for_ranks = (
            not self.has_small_primes or bases.primes.height <= _SMALL_PRIME_HEIGHT
        )

    @remembered
    def basis(self) -> Basis:
        return self.bases.backend.groebner(Variant())

    @remembered
    def sizes(self) -> dict[Cell, int]:
        return {(i, d): n for (i, d), n in self.resolver.sizes().items() if d <= self.top(i)}

    @remembered
    def terms(self) -> list[Term]:
        # They are the same at every good prime. The interpreter keeps the maps that it needs for
        # them, so it gets the prime that is asked for next.
        primes = itertools.chain(
            [self.prime(0)] if self.is_fit_for_ranks else [], self.lifting_primes()
        )
        good = (p for p in primes if self.bases.is_good(self.basis(), p))
        p = next(good) if self.bases.is_over_qq else 0
        return [Term(rows, hashed(rows)) for rows in self._ask(p, {}, False)[0]]

    def prime(self, number: int) -> int:
        if not self.has_small_primes:
            return self.bases.prime(number)
        others = (p for p in self.lifting_primes() if p not in self._small_primes)
        self._small_primes += itertools.islice(others, max(number + 1 - len(self._small_primes), 0))
        return self._small_primes[number]

    def lifting_primes(self, below: int | None = None) -> Iterator[int]:
        top = min(filter(None, [below, self.prime_bound or 1 << 31]))
        coefficients = self.bases.elements(self.basis())[0].coefficients.tolist()
        if top < 1 << 16 and any(
            max(abs(c.numerator), c.denominator) >> _SMALL_PRIME_BITS for c in coefficients
        ):
            return iter(())
        return (p for p in fresh_primes(top // 4, top) if self.bases.is_good(self.basis(), p))

    def modulo(self, number: int, tops: Mapping[int, int], budget: Budget) -> Constants | Unable:
        p = self.prime(number) if self.bases.is_over_qq else 0
        if p and not self.bases.is_good(self.basis(), p):
            raise Unlucky("the prime divides a lead coefficient of the Groebner basis")
        self._progress.stage(f"resolving in Macaulay2{f' modulo {p}' * bool(p)}")
        return self.constants(p, tops)

    def proved(self, tops: Mapping[int, int], effort: float) -> Constants | Unable:
        if self.engine == "macaulay2":
            return Unable("Macaulay2's engine resolves only modulo primes")
        if estimates.INTERPRETED_PAIR * sum(self.sizes().values()) ** 2 > effort:
            return OverBudget("the resolution over QQ takes more effort than was allowed")
        return self.constants(0, tops)

    def constants(self, p: int, tops: Mapping[int, int]) -> Constants | Unable:
        if self.engine == "interpreter":
            return self._ask(p, tops, False)[1]
        if not (modulus := p or self.bases.module.characteristic):
            return Unable("Macaulay2's engine resolves only modulo primes")
        self._check_size(tops)
        # With weights the engine has gone wrong on several threads, and the test below cannot
        # see that in a strand of one map.
        for one_thread in sorted({max(self.bases.module.weights) > 1, True}):
            terms, constants = self._ask(p, tops, one_thread)
            if _compose_to_zero(constants, terms, tops, modulus):
                return constants
        raise Macaulay2Error("Macaulay2's engine gave maps that do not compose to zero")

    def differential(self, p: int, i: int) -> Polynomials | Unable:
        if self.engine == "macaulay2" and not (p or self.bases.module.characteristic):
            return Unable("Macaulay2's engine resolves only modulo primes")
        return self.resolver.differential(p, i, self.rank(i - 1))

    def _ask(
        self, p: int, tops: Mapping[int, int], one_thread: bool
    ) -> tuple[list[np.ndarray], Constants]:
        if self._grading is None:
            elements, leads = self.bases.elements(self.basis())[0], self.basis().leads
            occurring = np.flatnonzero(leads.exponents.any(axis=0)).tolist()
            self._grading = grading_of(self.bases.module, elements.keeping(occurring))
        grading = self._grading.variables.tolist(), self._grading.generators.tolist()
        return self.resolver.constants(p, grading, tops, one_thread)

    def _check_size(self, tops: Mapping[int, int]) -> None:
        sizes = self.sizes()
        wanted = [(i, d) for i, d in sizes if d <= tops.get(i, -math.inf)]
        entries = max((sizes[i, d] * sizes.get((i - 1, d), 0) for i, d in wanted), default=0)
        if entries > BLOCK_LIMIT:
            raise TooLargeError(
                f"a constant block has {entries:.2g} entries and needs {8e-9 * entries:.3g} GB, "
                f"since Macaulay2 holds it dense; the limit is {BLOCK_LIMIT:.0e} entries"
            )
        memory.require(8 * entries + 700 * sum(sizes.values()), "Macaulay2's resolution")


def _compose_to_zero(
    constants: Constants, terms: list[np.ndarray], tops: Mapping[int, int], p: int
) -> bool:
    """Whether each two consecutive maps take some random vectors to zero, modulo p."""
    generator, count = np.random.default_rng(), math.ceil(_TEST_BITS / math.log2(p))

    def times(i: int, vector: np.ndarray) -> np.ndarray:
        A, image = constants[i], np.zeros(constants[i].shape[0], dtype=vector.dtype)
        np.add.at(image, A.rows, A.values * vector[A.columns] % p)
        return image % p

    for i, _ in itertools.product((i for i in constants if i - 1 in constants), range(count)):
        vector = generator.integers(0, p, len(terms[i])) * (terms[i][:, 0] <= tops[i - 1])
        if times(i - 1, times(i, vector if p < 1 << 31 else vector.astype(object))).any():
            return False
    return True
