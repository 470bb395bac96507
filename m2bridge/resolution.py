"""Nonminimal (Schreyer) resolutions and their constant strands."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np

from .algebra.grading import Grading, grading_of
from .algebra.groebner import GroebnerBasis, groebner_basis, polynomials_from
from .algebra.polynomials import Polynomials
from .errors import InputError, Macaulay2Error, Macaulay2NotFoundError, TooLargeError
from .lifting import Lift
from .literals import integer
from .matrices import SparseMatrix, parse_matrix, parse_multidegrees
from .module import GradedModule
from .sources import Term

BLOCK_LIMIT = 2 * 10**9

_DRAWS = 200
_SMALL_PRIME_HEIGHT = 1000  # bits


@dataclass(frozen=True, eq=False)
class Strand:
    """The part of degree ``degree`` of the resolution tensored with the field.

    ``maps[i]`` goes from term i to term i - 1. ``multidegrees[i]`` has a row for each basis
    vector of term i, in the finest grading of the module; the maps preserve it. The field of the
    entries is given as for ``cokernel``. Whatever takes a complex takes a strand.
    """

    degree: int
    maps: dict[int, SparseMatrix]
    multidegrees: dict[int, np.ndarray]
    characteristic: int = 0
    modulus: tuple[int, ...] = ()

    @property
    def dimensions(self) -> dict[int, int]:
        return {i: len(rows) for i, rows in self.multidegrees.items()}

    def matrix(self, i: int, places: np.ndarray, values: Any) -> SparseMatrix:
        """A matrix with the shape of map i, and these values at the places (row, column)."""
        shape = len(self.multidegrees[i - 1]), len(self.multidegrees[i])
        return SparseMatrix(shape, places[:, 0], places[:, 1], values)


class NonminimalResolution:
    """The Schreyer resolution of a module, in reverse lexicographic order.

    >>> resolution = NonminimalResolution(GradedModule("QQ[x,y]; ideal(x^2 - y^2/3, x*y)"))
    >>> resolution.betti
    {(0, 0): 1, (1, 2): 2, (1, 3): 1, (2, 3): 1, (2, 4): 1}
    >>> resolution.strands()[3].maps[2].tolist()
    [[Fraction(-1, 3)]]

    It is computed through homological degree ``length_limit``, internal degree ``degree_limit``
    and row ``row_limit`` of the Betti table; a strand keeps the target of each of its maps. With
    ``engine=False``, or over a field that Macaulay2's nonminimal engine refuses, it comes from
    iterated syzygies through the public interface, which is much slower.
    """

    def __init__(
        self,
        module: GradedModule,
        *,
        length_limit: int | None = None,
        degree_limit: int | None = None,
        row_limit: int | None = None,
        engine: bool = True,
    ) -> None:
        self.module = module
        self._length = None if length_limit is None else integer(length_limit, "length_limit", 0)
        self._degree = None if degree_limit is None else integer(degree_limit, "degree_limit")
        self._row = None if row_limit is None else integer(row_limit, "row_limit")
        self._levels = module._levels(self._length, self._degree)
        self._worker = _where_the_engine_is_best(module) if engine else module
        self.prime_bound = self._worker.session._prime_bound() if engine else 0
        """The engine takes the primes below this bound."""
        self.uses_engine = module.characteristic < self.prime_bound and module._is_prime_field
        self._used: set[int] = set()

    @property
    def is_partial(self) -> bool:
        """Whether a limit was set."""
        return (self._length, self._degree, self._row) != (None, None, None)

    def _within(self, i: int, degree: int, spare_rows: int = 0) -> bool:
        limits = [(i, self._length), (degree, self._degree), (degree - i - spare_rows, self._row)]
        return all(limit is None or value <= limit for value, limit in limits)

    @cached_property
    def _frame(self) -> list[list[int]]:
        return sorted(self._worker._ask("frame", self._levels, self.uses_engine))

    @property
    def betti(self) -> dict[tuple[int, int], int]:
        """The nonminimal Betti numbers by (i, degree). They cost only the Groebner basis."""
        return {(i, d): n for i, d, n in self._frame if self._within(i, d)}

    def good_prime(self, below: int | None = None) -> int | None:
        """A new random prime at which the resolution over QQ reduces; None if none is left."""
        top = min(filter(None, [below, self.prime_bound or 1 << 31]))
        # There are only some thousand small primes, and a huge coefficient can be unlucky at all.
        if top < 1 << 16 and self._worker._ask("height") > _SMALL_PRIME_HEIGHT:
            return None
        generator = random.SystemRandom()
        for _ in range(_DRAWS):
            prime = int(gmpy2.next_prime(generator.randrange(top // 4, top)))
            if prime < top and prime not in self._used and self._worker._ask("good prime", prime):
                self._used.add(prime)
                return prime
        return None

    def strands_modulo(self, prime: int) -> dict[int, Strand]:
        """The strands over QQ, reduced modulo a good prime."""
        if self.module.characteristic or not gmpy2.is_prime(int(prime)):
            raise InputError("expected a module over QQ and a prime")
        if not self._worker._ask("good prime", int(prime)):
            raise InputError(f"{prime} is a bad prime: it divides a part of a Groebner coefficient")
        return self._strands(int(prime), int(prime) < self.prime_bound)

    def strands(self, progress: Callable[[int], None] | None = None) -> dict[int, Strand]:
        """The strands over the module's own field, by degree.

        Over QQ they are lifted from as many primes as it takes and confirmed at a fresh one.
        ``progress`` is told the number of primes so far.
        """
        if self.module.characteristic or not self.uses_engine:
            return self._strands(0, self.uses_engine)
        lifts: dict[tuple[int, int], Lift] = {}
        for prime in self._good_primes(progress):
            done = [place for place, lift in lifts.items() if lift.values is not None]
            strands = self._strands(prime, True, skipped=done)
            for d, strand in strands.items():
                for i, A in strand.maps.items():
                    lift = lifts.setdefault((i, d), Lift(self._basis.denominators))
                    lift.add(np.column_stack([A.rows, A.columns]), A.values, prime)
            if all(lift.values is not None for lift in lifts.values()):
                for (i, d), lift in lifts.items():
                    strands[d].maps[i] = strands[d].matrix(i, lift.places, lift.values)
                return {d: replace(strand, characteristic=0) for d, strand in strands.items()}
        # An engine that takes only small primes can run out of them.
        return self._strands(0, False)

    def _good_primes(self, progress: Callable[[int], None] | None) -> Iterator[int]:
        for count, prime in enumerate(iter(self.good_prime, None), 1):
            yield prime
            if progress:
                progress(count)

    def _differential(self, i: int, progress: Callable[[int], None] | None = None) -> Polynomials:
        """Map i over the polynomial ring. Its constants are those of ``strands``."""
        rows, columns = (sum(n for j, _, n in self._frame if j == k) for k in (i - 1, i))

        def over(prime: int, engine: bool) -> Polynomials:
            reply = self._worker._ask("differential", prime, i, engine)
            return polynomials_from(reply, self.module, rows)

        if self.module.characteristic or not self.uses_engine:
            return over(0, self.uses_engine)
        lift = Lift(self._basis.denominators)
        for prime in self._good_primes(progress):
            A = over(prime, True)
            lift.add(A.places, A.coefficients, prime)
            if lift.values is not None:
                return Polynomials.at((rows, columns), lift.places, lift.values)
        return over(0, False)

    def differentials(self) -> list[tuple[list[int], list[list[Term]]]]:
        """The maps over the polynomial ring: for each, the degrees of its rows and its columns.

        They come from iterated syzygies, so their bases need not be those of ``strands``.
        """
        maps = self._worker._ask("differentials", self._levels)[: self._length]
        return [(degrees, self.module._parse_columns(columns)) for degrees, columns in maps]

    def _strands(
        self, prime: int, engine: bool, skipped: Sequence[tuple[int, int]] = ()
    ) -> dict[int, Strand]:
        sizes = self.betti if engine else {}
        entries = max((n * sizes.get((i - 1, d), 0) for (i, d), n in sizes.items()), default=0)
        if entries > BLOCK_LIMIT:
            raise TooLargeError(
                f"a constant block has {entries:.2g} entries and needs {8e-9 * entries:.3g} GB, "
                f"since Macaulay2 holds it dense; the limit is {BLOCK_LIMIT:.0e} entries"
            )
        grading = self._grading.variables.tolist(), self._grading.generators.tolist()
        request = prime, grading, self._levels, self._degree, self._row, skipped, engine
        strands = self._parsed(self._worker._ask("strands", *request))
        p = prime or self.module.characteristic
        if engine and not _are_complexes(strands.values(), p):
            # On several threads the engine has been seen to go wrong with weighted variables.
            self._worker.session._call("one thread")
            strands = self._parsed(self._worker._ask("strands", *request))
            if not _are_complexes(strands.values(), p):
                raise Macaulay2Error("Macaulay2's engine gave maps that do not compose to zero")
        field = {"characteristic": p, "modulus": self.module.modulus}
        return {d: replace(strand, **field) for d, strand in strands.items()}

    @cached_property
    def _basis(self) -> GroebnerBasis:
        return groebner_basis(self._worker)

    @cached_property
    def _grading(self) -> Grading:
        return grading_of(self.module, self._basis.polynomials.keeping(self._basis.occurring))

    def _parsed(self, reply: Any) -> dict[int, Strand]:
        strands: dict[int, Strand] = {}
        for i, text in enumerate(reply["multidegrees"]):
            multidegrees = parse_multidegrees(text, reply["grading"])
            for d in np.unique(multidegrees[:, 0]).tolist():
                if self._within(i, d, spare_rows=1):
                    strand = strands.setdefault(d, Strand(d, {}, {}))
                    strand.multidegrees[i] = multidegrees[multidegrees[:, 0] == d, 1:]
        for i, d, text in reply["blocks"]:
            if self._within(i, d):
                terms = strands[d].dimensions
                strands[d].maps[i] = parse_matrix(text, (terms[i - 1], terms[i]))
        return dict(sorted(strands.items()))


def _where_the_engine_is_best(module: GradedModule) -> GradedModule:
    """The module, or a copy in another Macaulay2 if its own would need many small primes."""
    module._require_polynomial_ring("a nonminimal resolution")
    bound = module.session._prime_bound()
    if bound >= 1 << 62 or 0 < module.characteristic < bound or not module._is_prime_field:
        return module
    for session in module.session._alternatives():
        with contextlib.suppress(Macaulay2NotFoundError):
            if session._prime_bound() > bound:
                return GradedModule(module._as_source(), session)
    return module


def _are_complexes(strands: Iterable[Strand], p: int) -> bool:
    """Whether each two consecutive maps take a random vector to zero, modulo p."""
    generator = np.random.default_rng()

    def times(A: SparseMatrix, vector: np.ndarray) -> np.ndarray:
        image = np.zeros((A.shape[0], vector.shape[1]), dtype=vector.dtype)
        np.add.at(image, A.rows, A.values[:, None] * vector[A.columns] % p)
        return image % p

    for strand in strands:
        for i in (i for i in strand.maps if i - 1 in strand.maps):
            # A small field needs more vectors, for the same chance of missing a fault.
            vector = generator.integers(0, p, (strand.maps[i].shape[1], 1 + 12 // p.bit_length()))
            image = times(strand.maps[i], vector if p < 1 << 31 else vector.astype(object))
            if times(strand.maps[i - 1], image).any():
                return False
    return True
