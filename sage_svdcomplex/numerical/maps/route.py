"""A minimal resolution from floating-point data: the table first, and then the maps."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...algebra.free_complex import FreeComplex, Ring
from ...algebra.polynomials import Polynomials
from ...arithmetic.matrices import DOUBLE, has_imaginary_part
from ...arithmetic.precise import mpfr
from ...betti.job import Job
from ...betti.table import BettiTable
from ...ranks.rule import GAP
from ...resolutions.koszul import koszul_maps, term_count
from ...resolutions.result import MinimalResolution
from ...runtime import memory
from ...runtime.errors import InputError, TooLargeError, UndecidedRankError
from ...runtime.progress import Progress
from ...strands.facts import Fact, Kind
from .. import digits
from ..accuracy import Accuracy
from ..coordinates.forms import computed_error
from ..coordinates.units import Units, Variables
from ..data import Apolar, Data, Equations, Form, Points, Samples
from ..decisions import TWINS
from ..digits import lengths
from ..homology import Quotient
from ..monomials import monomials
from ..pieces import Cut
from ..route import inexact_finding
from .contraction import Contraction, contraction_of, needed_strands, rows_of
from .koszul import KoszulResolution, Summand
from .maps import Map, minimal_maps, residual

_RANGE = 900
"""The coefficients of one form may differ by so many bits on account of the units."""

_MOST_GROWTH = 1e7
"""Dividing by linear forms with more growth than this costs over three digits, on real points."""

_MOST_CANCELLATION = 1e13
"""With more, fewer than about three digits of a map's values are right near the points."""

_POINTS_NEARBY = 9


@dataclass
class _Maps:
    """The maps of a resolution so far, with the ``degrees`` of the generators of each module."""

    degrees: list[np.ndarray]
    terms: list[Polynomials] = field(default_factory=list)
    residuals: dict[int, float] = field(default_factory=dict)
    bounds: dict[int, float] = field(default_factory=dict)


def inexact_resolution(data: Data, rtol: float | None, job: Job) -> MinimalResolution:
    finding, accuracy = inexact_finding(data, rtol, job)
    table = finding.table
    ring = _ring_of(data)
    if len(table.totals) < 2:
        maps = _Maps([np.zeros(sum(table.totals), dtype=np.int64)])
    elif isinstance(finding.source, Quotient):
        is_of_points = isinstance(data, (Points, Samples))
        maps = _of_quotient(finding.source, table, ring, accuracy, job.progress, is_of_points)
    else:
        maps = _of_sequence(finding.source, table, ring, accuracy)
    if loose := [i for i, bound in maps.bounds.items() if bound >= 1]:
        shorter = f", or take the maps before it with length_limit={loose[0] - 1}" * (loose[0] > 1)
        raise UndecidedRankError(
            f"the table is decided, but the error in the data may leave no digit of map {loose[0]} "
            f"right; give more accurate data{shorter}"
        )

    evidence = table.evidence.with_fact(Fact(Kind.MAPS_IN_FLOATING_POINT, bits=DOUBLE))
    return MinimalResolution(
        table._with_evidence(evidence),
        (0,) * len(maps.degrees[0]),
        FreeComplex(ring, tuple(some[:, None] for some in maps.degrees), tuple(maps.terms)),
        maps.residuals,
        maps.bounds,
    )


def _ring_of(data: Data) -> Ring:
    if isinstance(data, Equations):
        n = data.variables
        arrays = [form.coefficients for form in data.forms]
    elif isinstance(data, Apolar):
        n = data.form.exponents.shape[1]
        arrays = [data.form.coefficients]
    else:
        arrays = [(data.points if isinstance(data, Samples) else data).coordinates]
        n = arrays[0].shape[1]
    is_complex = any(map(has_imaginary_part, arrays))
    return Ring(None, tuple(f"x{k}" for k in range(n)), ((1,),) * n, (1,), is_complex)


def _of_sequence(forms: list[Form], table: BettiTable, ring: Ring, accuracy: Accuracy) -> _Maps:
    """The Koszul complex of the user's own equations."""
    values = np.concatenate([mpfr.precise(form.coefficients) for form in forms])
    values = values.astype(complex if ring.is_complex else float)
    if not (np.isfinite(values).all() and abs(values).min() >= np.finfo(float).tiny):
        raise InputError("a coefficient is beyond the range of doubles, which the maps are in")
    columns = np.repeat(np.arange(len(forms)), [len(form.exponents) for form in forms])
    exponents = np.vstack([form.exponents for form in forms]).astype(np.int16)
    relations = Polynomials((1, len(forms)), 0 * columns, columns, exponents, values)
    length = len(table.totals) - 1
    degrees = np.array([form.degree for form in forms])
    count = term_count(relations, length)
    _require_memory(count, 4 * count, ring)

    rounding = 2.0 ** (4 - min(accuracy.bits, DOUBLE))
    error = accuracy.rtol + rounding + computed_error(forms, Units(accuracy))
    # A product of two of these maps has only entries f g - g f, whatever the error of f and g.
    maps = _Maps([np.zeros(1, dtype=np.int64)], residuals=dict.fromkeys(range(1, length), 0.0))
    for i, (subsets, A) in enumerate(koszul_maps(relations, length, 0), 1):
        maps.degrees.append(degrees[subsets].sum(axis=1))
        maps.terms.append(A)
        maps.bounds[i] = 2 * error * len(subsets) ** 0.5
    return maps


def _of_quotient(
    quotient: Quotient,
    table: BettiTable,
    ring: Ring,
    accuracy: Accuracy,
    progress: Progress,
    is_of_points: bool,
) -> _Maps:
    """The minimal maps of a quotient ring, by the perturbation lemma, with their error bounds."""
    betti = {(i, d - i): count for (i, d), count in table.entries.items()}
    occurs = (quotient.variables.matrix != 0).any(axis=0)
    variables = _linear_forms(quotient.variables, occurs, 1 + max(q for _, q in betti))

    def contracted(cut: Cut) -> tuple[Contraction, list[KoszulResolution]]:
        K, *twins = (KoszulResolution.of(cut, variables, t) for t in range(TWINS + 1))
        _check_size(K, betti, ring)
        return contraction_of(K, betti, quotient.decisions.bits, progress), twins

    # The table's cut has the smallest strands, but the whole pieces need no division.
    cut = quotient.pieces.as_one_cut()
    uncut = None
    if KoszulResolution.of(cut, variables).growth() > _MOST_GROWTH:
        with contextlib.suppress(TooLargeError, UndecidedRankError):
            uncut = contracted(cut.whole.as_one_cut())
    contraction, twins = uncut or contracted(cut)

    # The worst error in N numbers moves a map at most root N times as far as a typical random one.
    # The twins' errors are GAP times too large, which allows for their being less than typical.
    worst = max(quotient.decisions.disturbed, 1) ** 0.5
    # A coordinate that is taken as zero has an error too, though the twins leave it out.
    before = None
    bound = GAP * accuracy.rtol
    maps = _Maps([np.zeros(1, dtype=np.int64)])
    progress.stage("the maps", sum(table.totals[1:]))
    for i, d in enumerate(minimal_maps(contraction, twins), 1):
        if is_of_points:
            _require_digits_near_the_data(d, i, variables)
        maps.terms.append(d.terms(occurs, complex if ring.is_complex else float))
        maps.degrees.append(np.repeat(list(d.columns), [betti[i, q] for q in rows_of(betti, i)]))
        if before:
            maps.residuals[i - 1] = residual(before, d)
        # If bases are matched one after the other, the error of a map passes to the next.
        maps.bounds[i] = bound = max(bound, worst * d.motion)
        before = d
        progress.advance(table.totals[i])
    return maps


def _require_digits_near_the_data(d: Map, i: int, variables: np.ndarray) -> None:
    """Refuse a map whose terms cancel near the points, so that it cannot tell them from others.

    In the good ``variables`` the points are spread evenly, so random ones lie among them.
    """
    good = np.random.default_rng(0).standard_normal((len(variables), _POINTS_NEARBY))
    sizes = lengths(variables.T)
    nearby = np.linalg.lstsq(variables / sizes, good, rcond=1e-300)[0].T / sizes
    cancellation = d.cancellation(nearby / abs(nearby).max(axis=1, keepdims=True))
    if cancellation > _MOST_CANCELLATION:
        raise InputError(
            "the points are so close together for their distance from the origin that, in these "
            f"coordinates, map {i} would lose {min(math.log10(cancellation), 16):.0f} of its 16 "
            "digits near them; subtract their centre, and resolve the centred points"
        )


def _linear_forms(variables: Variables, occurs: np.ndarray, degree: int) -> np.ndarray:
    """The good variables in those of the user's that occur, as a matrix of norm 1."""
    scales = variables.scales[occurs]
    if np.ptp(scales) * degree > _RANGE:
        raise InputError(
            f"the coordinates differ so much in size that forms of degree {degree} in them are "
            "beyond the range of doubles, which the maps are in; scale them to similar sizes"
        )
    matrix = digits.doubles(variables.matrix[:, occurs]) * 2.0 ** (scales - scales.max())
    return matrix / np.linalg.norm(matrix, 2)


def _check_size(K: KoszulResolution, betti: Mapping[Summand, int], ring: Ring) -> None:
    """Refuse unless the result fits beside what is kept, and the arrays of the largest step."""
    n = K.y.shape[1]
    terms = 0
    step = 0
    for (i, q), count in betti.items():
        for row in range(min(rows_of(betti, i - 1), default=q + 1), q + 1):
            before, after = (count * len(monomials(n, q - row + k)) for k in (0, 1))
            block = betti.get((i - 1, row), 0) * after
            height = math.comb(len(K.y), i - 1) * K.remainders[row].shape[1]
            terms = terms + block
            step = max(step, 4 * height * (n * before + after) + 10 * block)
    kept = 4 * (TWINS + 1) * sum(A.size for A in [*K.products, *K.quotients.values()])
    for d, some in needed_strands(betti).items():
        sizes = np.array([K.size((i, d - i)) for i in range(some[0] - 1, some[-1] + 2)], float)
        kept += sizes[1:] @ sizes[:-1] + sizes[1:-1] @ [betti.get((i, d - i), 0) for i in some]
        step = max(step, 3 * sizes @ sizes + 4 * sizes.max() ** 2)
    _require_memory(terms, kept + step, ring)


def _require_memory(terms: int, numbers: float, ring: Ring) -> None:
    """Refuse unless a result of so many terms fits, beside so many other numbers."""
    number = 16 if ring.is_complex else 8
    size = terms * (2 * len(ring.names) + 16 + number) + numbers * number
    memory.require(size, f"this resolution, with {terms:.3g} terms,")
