"""The Betti table of constant strands that were handed over: the last step of the paper's way."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import replace

from ..algebra.window import Cell, MultiCell, Window
from ..arithmetic.matrices import has_imaginary_part
from ..betti.job import Job
from ..betti.question import Question, StrandOrigin
from ..betti.table import BettiTable
from ..complexes.decomposition import svd_homology
from ..complexes.matrix_complex import ComplexLike, MatrixComplex, as_complex
from ..complexes.results import Homology
from ..runtime.errors import InputError, UndecidedRankError
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind

_ROUTE = "given: the homology of the constant strands that were handed over."


def table_of_strands(
    given: Mapping[int, ComplexLike | Homology], job: Job, rtol: float | None
) -> BettiTable:
    """The table of strands by degree, or of their homologies, as far as they determine it."""
    if not all(isinstance(d, numbers.Integral) for d in given):
        raise InputError(
            "expected a dict to hold strands by their degrees; for a form given by its terms, "
            "call apolar or equations first"
        )
    if not given:
        raise InputError("expected at least one strand; an empty dict does not say what it lacks")
    strands = {int(d): _strand(d, C) for d, C in given.items()}
    origin = _common_origin(strands)
    window = _known_part(strands, origin, job.window)
    found = {}
    for d, C in strands.items():
        if any((i, d) in window for i in C.degrees):
            job.progress.stage(f"the strand of degree {d}")
            known = given[d]
            found[d] = known if isinstance(known, Homology) else _homology(d, C, job, rtol)
    fields = sorted({homology._field_name() for homology in found.values()})
    if len(set(map(_characteristic, strands.values()))) > 1:
        raise InputError(f"expected strands over one field, not {' and '.join(fields)}")

    errors = {homology.assumed_error for homology in found.values() if homology.assumed_error}
    assumed_error = "; ".join(sorted(errors)) or None
    evidence = _evidence({homology.status for homology in found.values()}, assumed_error, origin)
    if job.ranks == "exact" and evidence.status != "proved":
        raise InputError(
            f"these strands cannot give a proof. {evidence.unproved[0]} Expected the module itself"
        )
    counts: dict[MultiCell, int] = {
        (i, (d,)): n for d, homology in found.items() for i, n in homology.homology.items()
    }
    sizes = {(i, d): n for d, C in strands.items() for i, n in C.dimensions.items()}
    margins = {
        f"map {i} of the strand of degree {d}": margin
        for d, homology in found.items()
        for i, margin in homology.margins.items()
    }
    details = {"margins": margins, "assumed_error": assumed_error}
    table = replace(job, window=window).table(counts, "given", evidence, sizes, **details)
    return table._answering(origin.question if origin else _question_of_unknown(strands))


def _strand(degree: object, given: ComplexLike | Homology) -> MatrixComplex:
    C = given.complex if isinstance(given, Homology) else as_complex(given)
    if C.step != -1 or min(C.degrees, default=0) < 0:
        raise InputError(
            f"expected the strand of degree {degree} to go down, and to end in position 0 or later"
        )
    if isinstance(given, (list, tuple)):
        raise InputError(
            f"a list of matrices does not say in which position the strand of degree {degree} "
            "begins; expected a dict {i: A_i}, or a complex"
        )
    return C


def _characteristic(C: MatrixComplex) -> int:
    return C.field.characteristic if C.field else 0


def _homology(degree: int, C: MatrixComplex, job: Job, rtol: float | None) -> Homology:
    try:
        return svd_homology(C, rtol=rtol, ranks=job.ranks)
    except (InputError, UndecidedRankError) as error:
        if isinstance(error, UndecidedRankError):
            error.place += f" in the strand of degree {degree}"
        error.args = (f"in the strand of degree {degree}: {error}", *error.args[1:])
        raise


def _common_origin(strands: Mapping[int, MatrixComplex]) -> StrandOrigin | None:
    """The resolution that all the strands were taken from; None unless each of them records it."""
    origins = {
        d: C._origin
        for d, C in strands.items()
        # A strand that was reduced modulo a prime need not be one of any resolution.
        if isinstance(C._origin, StrandOrigin)
        and C._origin.question.characteristic == _characteristic(C)
    }
    for d, origin in origins.items():
        if origin.degree != d:
            raise InputError(f"the strand that is listed under {d} has degree {origin.degree}")
    distinct = {replace(origin, degree=0) for origin in origins.values()}
    if len(distinct) > 1:
        raise InputError("expected strands of one resolution, computed with the same limits")
    return distinct.pop() if len(origins) == len(strands) else None


def _known_part(
    strands: Mapping[int, MatrixComplex], origin: StrandOrigin | None, asked: Window
) -> Window:
    """The part of the asked window that the strands determine.

    A degree with no strand is known to be empty only if all the strands of a resolution are here.
    """
    window = asked if origin is None else _meet(asked, origin.window)
    cuts = {(i, d) for d, C in strands.items() for i in C._cut_at}
    if origin and set(origin.degrees) == set(strands):
        if window.length_limit and any(cell in window for cell in cuts):
            window = replace(window, length_limit=window.length_limit - 1)
        if not any(cell in window for cell in cuts):
            return window
    last = max((i for C in strands.values() for i in C.degrees), default=0)
    cells: set[Cell] = {(i, d) for d in strands for i in range(last + 1) if (i, d) in window}
    if not cells - cuts:
        raise InputError("these strands determine no entry in the part that was asked for")
    return Window(cells=frozenset(cells - cuts))


def _meet(asked: Window, computed: Window) -> Window:
    """The cells of both windows. Strands are computed within limits, and not for single cells."""
    limits = {}
    for name in "length_limit", "degree_limit", "row_limit":
        both = getattr(asked, name), getattr(computed, name)
        limits[name] = min((limit for limit in both if limit is not None), default=None)
    return Window(row=asked.row, cells=asked.cells, **limits)


def _evidence(
    statuses: set[str], assumed_error: str | None, origin: StrandOrigin | None
) -> Evidence:
    if "numerical" in statuses:
        evidence = Evidence.numerical(_ROUTE, assumed_error)
    else:
        ranks = Kind.GIVEN_RANKS_AGREE if "checked" in statuses else Kind.GIVEN_RANKS_PROVED
        evidence = Evidence.of(_ROUTE, [Fact(ranks)])
    if origin is None:
        supposition = "these complexes are the strands of a resolution"
        return evidence.with_fact(Fact(Kind.UNSUPPORTED, supposition=supposition))
    return evidence.with_fact(Fact(Kind.STRANDS_LIFTED)) if origin.is_lifted else evidence


def _question_of_unknown(strands: Mapping[int, MatrixComplex]) -> Question:
    """The question of strands that do not record their module: only the field is known."""
    field = next((C.field for C in strands.values() if C.field), None)
    is_complex = any(has_imaginary_part(A) for C in strands.values() if not field for A in C.maps)
    return Question(
        field=str(field or ("CC" if is_complex else "RR")),
        characteristic=field.characteristic if field else 0,
        variables=(),
        variable_degrees=(),
        heft=(),
        given=f"strands of the degrees {sorted(strands)}",
        digest="",
    )
