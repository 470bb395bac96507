"""The paper's pipeline: Macaulay2's own nonminimal resolution, and its constant strands."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import gmpy2

from m2bridge import errors
from m2bridge.graded import GradedModule, handle_of, require_polynomial_ring
from m2bridge.handle import prime_bound
from m2bridge.literals import integer
from m2bridge.sources import Source, Term

from ..algebra.bases import Bases
from ..algebra.cuts import Cut, candidate_cuts
from ..algebra.multiplication import MultiplicationTables
from ..algebra.series import hilbert_function
from ..algebra.window import Cell, Window
from ..arithmetic.fields import Field
from ..betti.koszul.section import exact_tables, is_regular
from ..betti.question import Question
from ..betti.schreyer.resolution import marking_cuts
from ..runtime.effort import Unable, required
from ..runtime.errors import InputError
from ..runtime.optional import sage_side
from ..strands.assembly import listed_strands
from ..strands.strand import Strand
from .errors import our_errors
from .modules import Macaulay2Backend, module_in_macaulay2
from .schreyer import Macaulay2Resolution


def _backend_of(module: GradedModule) -> Macaulay2Backend:
    return Macaulay2Backend(handle_of(module))


def _bases(module: GradedModule, what: str) -> Bases:
    backend = _backend_of(module)
    require_polynomial_ring(backend.handle, what)
    if (plain := module_in_macaulay2(backend)) is None:
        raise errors.InputError("Macaulay2 does not resolve over RR or CC; expected an exact field")
    return Bases(plain, backend, None, own_field=True, by_backend=True)


def sage_ideal(source: Source) -> Any:
    return sage_side().sage_ideal(source)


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
        self._window = Window(
            None if length_limit is None else integer(length_limit, "length_limit", 0),
            None if degree_limit is None else integer(degree_limit, "degree_limit"),
            row_limit=None if row_limit is None else integer(row_limit, "row_limit"),
        )
        self._bases = _bases(module, "a nonminimal resolution")
        self._own = Macaulay2Resolution(self._bases, self._window, engine)
        self._interpreted = Macaulay2Resolution(self._bases, self._window, wanted=False)

    @property
    def betti(self) -> dict[Cell, int]:
        """The nonminimal Betti numbers by (i, degree). They cost only the Groebner basis."""
        return self._own.betti()

    @our_errors(reverse=True)
    def strands_modulo(self, prime: int) -> dict[int, Strand]:
        """The strands over QQ, reduced modulo a good prime."""
        if self.module.characteristic or not gmpy2.is_prime(p := int(prime)):
            raise InputError("expected a module over QQ and a prime")
        if not self._bases.is_good(self._own.basis(), p):
            raise InputError(f"{prime} is a bad prime: it divides a part of a Groebner coefficient")
        own = self._own if p < self._own.prime_bound else self._interpreted
        constants = required(own.constants(p, own.tops()))
        return self._marked(listed_strands(own.terms(), constants, own.top, Field(p)), Field(p))

    @our_errors(reverse=True)
    def strands(self, progress: Callable[[int], None] | None = None) -> dict[int, Strand]:
        """The strands over the module's own field, by degree.

        Over QQ they are lifted from as many primes as it takes and confirmed at a fresh one.
        ``progress`` is told the number of primes so far.
        """
        # An engine that takes only small primes can have none to begin with, or run out of them.
        has_none = self._own.has_small_primes and not next(self._own.lifting_primes(), 0)
        found = Unable("no primes") if has_none else self._own.strands(progress)
        if isinstance(found, Unable):
            found = self._interpreted.strands()
        return self._marked(required(found), self._bases.module.field)

    def _marked(self, strands: dict[int, Strand], field: Field) -> dict[int, Strand]:
        """The strands over a field, with their cuts and their origin."""
        module = self._bases.module
        question = Question(
            field=str(field),
            characteristic=field.characteristic,
            variables=tuple(f"x{j}" for j in range(len(module.weights))),
            variable_degrees=tuple((weight,) for weight in module.weights),
            heft=(1,),
            given="the strands of Macaulay2's nonminimal resolution",
            digest=module.fingerprint(),
        )
        longer = functools.partial(Macaulay2Resolution, self._bases)
        is_lifted = self._own.has_lifted and not field.characteristic
        return marking_cuts(strands, self._window, longer, question, is_lifted)

    def differentials(self) -> list[tuple[list[int], list[list[Term]]]]:
        """The maps over the polynomial ring: for each, the degrees of its rows and its columns.

        They come from iterated syzygies, so their bases need not be those of ``strands``.
        """
        backend, levels = _backend_of(self.module), self._own.resolver.levels
        maps = backend.ask("differentials", levels)[: self._window.length_limit]
        return [(degrees, backend.handle.parse_columns(columns)) for degrees, columns in maps]


class Reduction:
    """The quotient of a module by a regular sequence of linear forms: it has the same Betti table.

    >>> reduction = Reduction(GradedModule("QQ[x,y,z]; ideal(x*y, x*z, y*z)"))
    >>> reduction.weights, reduction.hilbert_function(3)
    ((1, 1), {0: 1, 1: 2})

    The Hilbert series verifies the sequence. Its forms are as sparse as could be found, which
    keeps the grading fine. The limits apply to ``support``.
    """

    def __init__(
        self,
        module: GradedModule,
        *,
        length_limit: int | None = None,
        degree_limit: int | None = None,
    ) -> None:
        self.module, self._bases = module, _bases(module, "a reduction")
        self.numerator: dict[int, int] = self._bases.numerator()
        """The numerator of the Hilbert series: the alternating sum of the Betti numbers."""
        self._cut = deepest_cut(self._bases)
        self.weights: tuple[int, ...] = tuple(module.weights[k] for k in self._cut.kept)
        """The degrees of the variables that remain."""
        self.support = support_of(
            self._bases, _backend_of(module), self._cut, Window(length_limit, degree_limit)
        )
        """Places (i, degree) that hold all Betti numbers; None if the length is finite."""

    @our_errors(reverse=True)
    def hilbert_function(self, top: int) -> dict[int, int]:
        """The nonzero dimensions of the quotient, through degree ``top``."""
        return hilbert_function(self.numerator, self.weights, top)

    def tables(self, top: int) -> MultiplicationTables:
        """The multiplication tables of the quotient, with everything above degree ``top`` zero."""
        return exact_tables(self._bases.module, self._bases.backend, self._cut, top)


def deepest_cut(bases: Bases) -> Cut:
    return next(cut for cut in candidate_cuts(bases) if is_regular(bases, cut))


def support_of(
    bases: Bases, backend: Macaulay2Backend, cut: Cut, window: Window
) -> set[Cell] | None:
    """The cells of the frame of the cut module; None if its length is finite."""
    levels, engine = bases.module.levels_within(window), prime_bound(backend.session) > 0
    frame = backend.ask("frame of quotient", cut.forms, levels, engine)
    return None if frame is None else {(i, d) for i, d, _ in frame if i <= len(cut.kept)}
