"""An exact module, and its reductions modulo primes, which stand in for it over QQ.

Reducing a presentation modulo p can only raise the Hilbert function. If it has not risen, the
reduction is *flat*: its complexes are reductions of those over QQ, and its ranks are lower bounds
on theirs. So a table over QQ needs no Groebner basis over QQ, only a proof from ``flatness``, or a
second prime that agrees.
"""

from __future__ import annotations

import functools
import hashlib
import time
from dataclasses import dataclass

import numpy as np

from m2bridge import GradedModule, Session
from m2bridge.algebra.groebner import GroebnerBasis, groebner_basis, groebner_basis_within
from m2bridge.algebra.polynomials import Polynomials

from ..linalg.arithmetic import primes
from ..linalg.arithmetic.exact import number_text
from ..linalg.arithmetic.fields import Field
from ..runtime.cores import cores
from ..runtime.errors import InputError
from .beside import Beside
from .job import field_of
from .window import Window

FIRST_TRY_SECONDS = 0.1
"""A Groebner basis over the module's own field is *cheap* if it takes less than this."""

_BESIDE_SECONDS = 0.4
"""If the basis modulo the first prime takes longer, a second Macaulay2 starts on the second."""


class UnluckyPrimeError(Exception):
    """Two primes, or a prime and QQ, differ in more than ranks. The table is begun again."""


@dataclass(frozen=True, eq=False)
class Fibre:
    """The module over a prime field. ``basis`` is over that field, or over QQ and to be reduced."""

    field: Field
    basis: GroebnerBasis

    def reduced(self, matrix: Polynomials) -> Polynomials:
        try:
            return matrix.modulo(self.field.characteristic)
        except ValueError:
            raise UnluckyPrimeError from None


class Fibres:
    """``fibres[k]`` is the module modulo the k-th prime; over a prime field, the module itself.

    All have the Hilbert function of ``basis``, through the degree that the window needs.
    """

    def __init__(self, module: GradedModule, window: Window, first_bits: int) -> None:
        self.module, self.field, self._start = module, field_of(module), time.perf_counter()
        self.presentation = module._presentation
        self.height = (
            0 if module.characteristic else primes.height_of(self.presentation.coefficients)
        )
        firsts = np.unique(self.presentation.columns, return_index=True)[1]
        self.column_degrees: list[int] = (
            self.presentation.where(firsts).degrees(module.weights, module.degrees).tolist()
        )
        self.through = window.last_degree_needed
        self._fields = primes.modulo_random_primes(self._checked, self.height, first_bits)
        self._fibres: dict[int, Fibre] = {}
        self._beside: Beside[GroebnerBasis] | None = None
        self.exact: GroebnerBasis | None = None
        """The basis over the module's own field, if there is one."""

    def _checked(self, field: Field) -> Field:
        denominators = (c.denominator for c in self.presentation.coefficients.tolist())
        if self.presentation.coefficients.dtype == object and any(
            d % field.characteristic == 0 for d in denominators
        ):
            raise InputError("a denominator vanishes")
        return field

    def prime(self, number: int) -> int:
        return self.module.characteristic or self._fields(number).characteristic

    def try_exact(self, seconds: float = FIRST_TRY_SECONDS) -> bool:
        """Look for a cheap basis over the module's own field: the part needed, then the rest."""
        deadline = time.perf_counter() + seconds
        self.exact = groebner_basis_within(self.module, seconds, self.through)
        if self.exact and self.exact.through is not None:
            left = min(deadline - time.perf_counter(), FIRST_TRY_SECONDS)
            self.exact = groebner_basis_within(self.module, max(left, 0)) or self.exact
        return self.exact is not None

    @property
    def basis(self) -> GroebnerBasis:
        return self[0].basis

    def __getitem__(self, number: int) -> Fibre:
        if number not in self._fibres:
            self._fibres[number] = Fibre(Field(self.prime(number)), self._basis(number))
            if not self.basis.has_hilbert_function_of(self._fibres[number].basis, self.through):
                raise UnluckyPrimeError
        return self._fibres[number]

    def _basis(self, number: int) -> GroebnerBasis:
        if self.module.characteristic and not self.exact:
            self.exact = groebner_basis(self.module, through=self.through)
        if self.exact:
            return self.exact
        if number == 0 and cores() > 1:
            work = functools.partial(self._basis_elsewhere, self.prime(1))
            self._beside = Beside(self.module.session, _BESIDE_SECONDS, work)
        if number == 1 and self._beside and (basis := self._beside.result()):
            return basis
        basis = groebner_basis(self.module, self.prime(number), through=self.through)
        if self._beside:
            self._beside.first_is_done()
        return basis

    def _basis_elsewhere(self, prime: int, session: Session) -> GroebnerBasis:
        copy = GradedModule(self.module._as_source(prime), session)
        return groebner_basis(copy, through=self.through)

    @functools.cached_property
    def relations(self) -> Polynomials:
        """Generators of the relations over the module's own field.

        A reduced basis shows every grading that the module has, so it is used if it is at hand.
        """
        if not self.exact or self.exact.leads.shape[1] > 20 * self.presentation.shape[1]:
            return self.presentation
        basis, shifts = self.exact.polynomials, (self.module.weights, self.module.degrees)
        return basis.where(basis.degrees(*shifts) <= max(self.column_degrees, default=0))

    @property
    def seconds_spent(self) -> float:
        return time.perf_counter() - self._start

    def fingerprint(self, *facts: object) -> str:
        """Of the presentation, and of whatever else determines the blocks."""
        module, matrix = self.module, self.presentation
        ring = module.characteristic, module.weights, module.degrees
        digest = hashlib.sha256(repr((ring, facts)).encode())
        for array in matrix.rows, matrix.columns, matrix.exponents:
            digest.update(b"%d:" % array.size + array.astype("<i8").tobytes())
        digest.update(" ".join(map(number_text, matrix.coefficients.tolist())).encode())
        return digest.hexdigest()

    def close(self) -> None:
        if self._beside:
            self._beside.close()
