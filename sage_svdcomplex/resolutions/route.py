"""From an exact module over a polynomial ring to its minimal resolution."""

from __future__ import annotations

import functools
import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..algebra.backend import Backend
from ..algebra.bases import Bases
from ..algebra.frames import Packing
from ..algebra.free_complex import FreeComplex
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..arithmetic.primes import descending_primes
from ..betti.complete_intersection import is_regular
from ..betti.exact import exact_table
from ..betti.job import Job
from ..betti.plan import ENGINES
from ..betti.schreyer.by_kernel import KernelResolution
from ..betti.schreyer.resolution import Resolution, determining
from ..betti.schreyer.route import quickest_resolution
from ..betti.table import BettiTable
from ..runtime import memory
from ..runtime.effort import Unable, Unlucky, first_lucky, required
from ..runtime.errors import InputError, TooLargeError
from ..runtime.progress import Progress
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind
from .direct import direct_maps
from .koszul import koszul_maps, term_count, term_count_in_rows
from .modular import Contraction
from .nonminimal import multidegrees_of, ring_of
from .packed import Packed, residues
from .pivots import short_contraction
from .rational import lifted_maps
from .result import MinimalResolution
from .scaling import with_short_columns

_TERM_BYTES = 80
"""A term while the maps are put together, without its exponents."""


class _Found(NamedTuple):
    method: str
    evidence: Evidence
    generators: list[int]
    multidegrees: list[np.ndarray]
    maps: list[Polynomials]


def exact_resolution(module: Module, backend: Backend, job: Job) -> MinimalResolution:
    """The minimal resolution: a Koszul complex if that is one, else Schreyer's made minimal.

    Its rows up to r are a subcomplex. They need the module only through degree r + 2, and the rows
    up to r + 1 of Schreyer's resolution.
    """
    numbers = generator_numbers(module)
    through = job.window.last_degree_needed
    # Recognising a complete intersection takes all its relations, which a few rows may not need.
    has_all_relations = through is None or max(module.column_degrees, default=0) < through
    may_be_koszul = module.presentation.shape[1] and has_all_relations
    if may_be_koszul and is_regular(Bases(module, backend, None), job.progress):
        found = _by_koszul(module, job)
    else:
        job.progress.stage("Groebner basis")
        by_backend = job.engine == "macaulay2"
        bases = Bases(module, backend, through, own_field=True, by_backend=by_backend)
        found = _by_schreyer(quickest_resolution(bases, determining(job.window), job), job)
    counts = Counter(
        (i, tuple(d)) for i, rows in enumerate(found.multidegrees) for d in rows.tolist()
    )
    return MinimalResolution(
        job.table(counts, found.method, found.evidence),
        tuple(numbers[k] for k in found.generators),
        FreeComplex(ring_of(module), tuple(found.multidegrees), tuple(found.maps)),
    )


def generator_numbers(module: Module) -> Sequence[int]:
    """For each row of the presentation, the number of the user's generator that it is."""
    if module.generator_numbers is None:
        return range(len(module.degrees))
    numbers = [k for k in module.generator_numbers if k is not None]
    if len(numbers) < len(module.degrees):
        raise InputError(
            "the homogeneous ones among these generators do not generate the submodule, so F_0 "
            "cannot be free on any of them; replace each other generator by its homogeneous parts, "
            "or ask for betti_table"
        )
    return numbers


def _by_koszul(module: Module, job: Job) -> _Found:
    relations = module.presentation
    grading = module.grading
    limit = job.window.length_limit
    length = relations.shape[1] if limit is None else min(limit, relations.shape[1])
    # A relation of degree d moves a generator d - 1 rows down.
    rises = [d - module.degrees[0] - 1 for d in module.column_degrees]
    if job.window.row_limit is None:
        rows = sum(rises)
        _require_room(term_count(relations, length), module)
    else:
        rows = job.window.row_limit - module.degrees[0]
        _require_room(term_count_in_rows(relations, rises, length, rows), module)

    def is_wanted(subset: tuple[int, ...]) -> bool:
        return sum(rises[j] for j in subset) <= rows

    steps = relations.first_terms().exponents @ np.array(grading.variables)
    compact = replace(relations, exponents=_compact(relations.exponents, relations.exponents.max()))
    multidegrees = [np.array(grading.generators)]
    maps = []
    for subsets, A in koszul_maps(compact, length, module.characteristic, is_wanted):
        multidegrees.append(multidegrees[0] + steps[subsets].sum(axis=1))
        maps.append(A)
    route = "complete intersection: the Koszul complex of the generators, which is minimal."
    fact = Fact(Kind.CODIMENSION_IS_THE_COUNT)
    return _Found("complete intersection", Evidence.of(route, [fact]), [0], multidegrees, maps)


def _by_schreyer(resolution: Resolution, job: Job) -> _Found:
    module = resolution.bases.module
    progress = job.progress
    if not job.window.is_partial:
        # The Hilbert series shows the generators that nothing can cancel.
        _require_room(sum(map(abs, resolution.bases.numerator().values())), module, "at least")
    has_all_rows = job.window.row_limit is None
    if isinstance(resolution, KernelResolution) and not module.characteristic and has_all_rows:
        direct = direct_maps(resolution, job.window.length_limit)
        if not isinstance(direct, Unable):
            route = "schreyer: a nonminimal resolution over QQ, and its constants cancelled."
            evidence = Evidence.of(route, [Fact(Kind.MAPS_IN_OWN_FIELD)])
            shortened = list(with_short_columns(direct.maps))
            return _assembled(resolution, direct.homology, shortened, evidence)
    primes = _primes(resolution)
    maps_of = functools.partial(_maps, progress=progress)
    proved_table = functools.cache(
        lambda: exact_table(module, resolution.bases.backend, replace(job, ranks="exact"))
    )

    def attempt(p: int) -> tuple[Contraction, list[Packed], list[Fact]]:
        progress.stage(f"eliminating modulo {p}")
        limit = job.window.length_limit
        if module.characteristic:
            contraction = Contraction.of(resolution, p, limit)
            return contraction, maps_of(contraction), [Fact(Kind.MAPS_IN_OWN_FIELD)]
        contraction = short_contraction(resolution, p, limit, _primes(resolution))
        if not _ends_minimally(contraction, proved_table):
            raise Unlucky("the prime lowers the rank of the constants after the last map")
        lifted, count = required(lifted_maps(contraction, primes, maps_of, progress))
        facts = [
            Fact(Kind.MAPS_COMPOSE_TO_ZERO, count=count),
            Fact(Kind.EXACT_MODULO_A_PRIME, prime=p),
            Fact(Kind.FIRST_MAP_PRESENTS),
        ]
        if job.window.row_limit is not None:
            facts.append(Fact(Kind.ONLY_IN_THE_FIRST_ROWS, row=job.window.row_limit))
        if job.window.length_limit is not None:
            facts.append(Fact(Kind.LAST_MODULE_IS_MINIMAL))
        return contraction, list(with_short_columns(lifted)), facts

    found = first_lucky(attempt, primes)
    if isinstance(found, Unable):
        raise TooLargeError("the coefficients need more primes than this Macaulay2 has")
    contraction, maps, facts = found
    route = (
        f"schreyer: a nonminimal resolution from {ENGINES[resolution.engine]}, made minimal by "
        "the perturbation lemma."
    )
    return _assembled(resolution, contraction.homology, maps, Evidence.of(route, facts))


def _assembled(
    resolution: Resolution, homology: list[np.ndarray], maps: list[Packed], evidence: Evidence
) -> _Found:
    """The result, from the generators that stay. The list of maps is emptied to spare memory."""
    module = resolution.bases.module
    multidegrees = [rows[H] for rows, H in zip(multidegrees_of(resolution), homology, strict=False)]
    shapes = itertools.pairwise(map(len, homology))
    matrices = [_unpacked(maps.pop(0), shape, resolution.packing(), module) for shape in shapes]
    return _Found("schreyer", evidence, homology[0].tolist(), multidegrees, matrices)


def _ends_minimally(contraction: Contraction, proved_table: Callable[[], BettiTable]) -> bool:
    """Whether the last free module before a cut is minimal over QQ, as it is modulo the prime.

    Its generators cancel against the constants of the next map. That map is not lifted, so nothing
    else would show that the prime has lowered its rank.
    """
    last = contraction.length
    if last >= len(contraction.eliminations) or last >= len(contraction.homology):
        return True
    here, following = contraction.resolution.terms()[last : last + 2]
    generators = contraction.homology[last]
    # In the lowest degree of F_i the minimal F_(i+1) has nothing, modulo p and so over QQ.
    degrees = here.degrees[generators]
    in_doubt = generators[degrees > degrees.min()] if len(generators) else generators
    unused = ~contraction.eliminations[last].pivots.columns
    if not np.isin(here.keys[in_doubt], following.keys[unused]).any():
        return True
    return proved_table().totals[last:] == [len(generators)]


def _primes(resolution: Resolution) -> Iterator[int]:
    """The primes to work modulo. The proof needs no chance, so they are fixed where possible."""
    bases = resolution.bases
    if not bases.is_over_qq:
        return iter([bases.module.characteristic])
    if resolution.has_small_primes:
        return resolution.lifting_primes()
    return (p for p in descending_primes(31) if bases.is_good(resolution.basis(), p))


def _maps(contraction: Contraction, progress: Progress) -> list[Packed]:
    """The minimal maps. They are refused as soon as the first show that all cannot fit."""
    ranks = [len(H) for H in contraction.homology[1:]]
    maps = list[Packed]()
    progress.stage(f"minimal maps modulo {contraction.p}", sum(ranks))
    for D, rank, done in zip(
        contraction.minimal_maps(), ranks, itertools.accumulate(ranks), strict=True
    ):
        maps.append(D)
        terms = sum(A.size for A in maps) * sum(ranks) // done
        _require_room(terms, contraction.resolution.bases.module)
        progress.advance(rank)
    return maps


def _require_room(terms: int, module: Module, about: str = "about") -> None:
    what = f"the minimal resolution, with {about} {terms:.2g} terms,"
    memory.require(terms * (_TERM_BYTES + len(module.weights)), what)


def _compact(exponents: np.ndarray, largest: int) -> np.ndarray:
    return exponents.astype(np.min_scalar_type(-1 - int(largest)))


def _unpacked(D: Packed, shape: Sequence[int], packing: Packing, module: Module) -> Polynomials:
    exponents = packing.unpack(D.monomials, np.min_scalar_type(-(1 << packing.bits - 1)))
    values = residues(D.values, module.characteristic)
    return Polynomials((shape[0], shape[1]), D.rows, D.columns, exponents, values)
