"""The Schreyer route from a Groebner basis over the module's own field.

It serves for strands lifted to QQ. With Macaulay2's own resolution, it also serves where the
compiled kernel does not: over fields that are not small and prime, and when there was no compiler.
"""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Callable, Mapping

import numpy as np

from m2bridge import GradedModule, NonminimalResolution
from m2bridge.algebra.grading import own_part
from m2bridge.literals import literal
from m2bridge.resolution import Strand

from ...linalg.arithmetic.blocks import unique_rows
from ...linalg.arithmetic.exact import ExactMatrix
from ...linalg.arithmetic.fields import QQ, Field
from ...linalg.arithmetic.primes import FIRST_BITS, height_of, modulo_random_primes
from ...linalg.complexes.matrix_complex import MatrixComplex
from ...linalg.ranks.ledger import Ledger, Traits
from ...linalg.ranks.tasks import StoredBlocks
from ...runtime import estimates
from ...runtime.errors import InputError
from ...runtime.progress import Progress
from ..job import field_of
from ..planner import Strands
from ..window import Window
from .lifted import KernelResolution, resolution_in_macaulay2, resolution_of
from .route import strands_of_resolution

_SMALL_PRIME_HEIGHT = 2000
"""Up to this height, three of the 15-bit primes of an old engine are as sure as two of 21 bits."""


def _determining(window: Window) -> Window:
    """The part of a resolution that determines a window: it is one step longer."""
    length, degree, row = window.extent()
    return Window(None if length is None else length + 1, degree, row_limit=row)


def resolution_for(
    module: GradedModule, window: Window, engine: bool = True
) -> NonminimalResolution:
    return resolution_in_macaulay2(module, _determining(window), engine)


def counting_primes(progress: Progress, what: str = "resolving") -> Callable[[int], None]:
    progress.stage(what)
    return lambda count: progress.stage(f"{what} modulo prime {count + 1}")


def _maps(strand: Strand, field: Field) -> dict[int, ExactMatrix]:
    return {
        i: ExactMatrix(A.shape, A.rows, A.columns, A.values, field) for i, A in strand.maps.items()
    }


def as_complex(strand: Strand, field: Field) -> MatrixComplex:
    return MatrixComplex(_maps(strand, field), dimensions=strand.dimensions, field=field)


class _Stored(StoredBlocks):
    multidegrees: np.ndarray
    """That of each block."""


def _stored(strands: Mapping[int, Strand], field: Field) -> dict[int, _Stored]:
    """Split by multidegree. The pattern modulo a prime could split further than that over QQ."""
    stored = {}
    for d, strand in strands.items():
        terms = strand.multidegrees
        distinct, which = unique_rows(np.concatenate(list(terms.values())))
        ends = np.cumsum([len(rows) for rows in terms.values()])
        found = dict(zip(terms, np.split(which.ravel(), ends[:-1]), strict=True))
        labels = {i: found.get(i, ends[:0]) for i in range(min(terms), max(terms) + 1)}
        stored[d] = _Stored(_maps(strand, field), labels, len(distinct))
        stored[d].multidegrees = distinct
    return stored


def lifted_strands(module: GradedModule, window: Window, progress: Progress) -> Strands:
    """The strands over QQ itself, as the planner takes them. Only their ranks matter."""
    resolution = resolution_of(module, _determining(window))
    options = {"scaled": True} if isinstance(resolution, KernelResolution) else {}
    strands = resolution.strands(counting_primes(progress), **options)
    stored = _stored(strands, QQ)
    return _for_planner(module, window, stored, lambda degree, _: stored[degree], Traits())


def strands_in_macaulay2(
    resolution: NonminimalResolution, window: Window, lift: bool, progress: Progress
) -> Strands:
    """The strands as the planner takes them. Over QQ they are lifted only if ``lift`` asks."""
    module, field = resolution.module, field_of(resolution.module)
    height = height_of(module._presentation.coefficients) if field == QQ else 0
    small_primes = 0 < resolution.prime_bound < 1 << FIRST_BITS and height <= _SMALL_PRIME_HEIGHT

    @functools.cache
    def exact() -> dict[int, _Stored]:
        return _stored(resolution.strands(counting_primes(progress)), field)

    def resolved(over: Field) -> dict[int, _Stored]:
        prime = (small_primes and resolution.good_prime()) or over.characteristic
        progress.stage(f"resolving modulo {prime}")
        if not resolution._worker._ask("good prime", prime):
            raise InputError(f"{prime} divides a part of a Groebner coefficient")
        return _stored(resolution.strands_modulo(prime), Field(prime))

    modulo = modulo_random_primes(resolved, height)

    def source(degree: int, number: int | None) -> StoredBlocks:
        return (exact() if number is None else modulo(number))[degree]

    first = modulo(0) if field == QQ and not lift else exact()
    # A lift proves nothing, but strands from the public interface are exact as they come.
    traits = Traits(only_modular=resolution.uses_engine, votes=3 if small_primes else 2)
    return _for_planner(module, window, first, source, traits)


def _for_planner(
    module: GradedModule,
    window: Window,
    first: Mapping[int, _Stored],
    source: Callable[[int, int | None], StoredBlocks],
    traits: Traits,
) -> Strands:
    field = field_of(module)
    ledgers = {
        d: Ledger(
            strand.dimensions,
            functools.partial(source, d),
            field,
            np.arange(strand.count),
            d,
            traits,
        )
        for d, strand in first.items()
    }

    def fingerprint() -> str:
        labels = [term.tolist() for strand in first.values() for term in strand.labels.values()]
        facts = [
            str(field),
            field.modulus,
            module.weights,
            module.degrees,
            module.columns(),
            labels,
        ]
        return hashlib.sha256(literal(["schreyer", str(window), *facts]).encode()).hexdigest()

    terms = ((i, d, int(term.sum())) for d in first for i, term in first[d].dimensions.items())
    sizes = {(i, d): size for i, d, size in terms if size}
    strands = strands_of_resolution(ledgers, sizes, module.weights, window, fingerprint)
    strands.multidegrees = {d: own_part(strand.multidegrees, module) for d, strand in first.items()}
    return strands


def seconds_in_macaulay2(resolution: NonminimalResolution) -> float:
    """The time of one resolution, which is nearly all of this route."""
    outline = resolution.module.outline
    if not resolution.uses_engine:
        return estimates.INTERPRETED_PAIR * outline.least_rank**2
    sizes, tail = resolution.betti.values(), min(max(outline.mean_terms - 1, 0), 3) / 3
    pairs = sum(size**2 for size in sizes)
    return estimates.ENGINE_ELEMENT * sum(sizes) + estimates.ENGINE_PAIR * tail * pairs
