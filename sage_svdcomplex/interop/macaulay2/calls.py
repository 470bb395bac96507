"""What Python computes for the functions of ``SVDBetti``.

A call takes the arguments that the package sends, and returns Macaulay2 source for its result.
The package runs that source with ``home`` set to the user's own ring of numbers, and with a quicker
``map`` in place of Macaulay2's. The argument ``progress`` is also read by ``server``, which shows
the time of a call that reports no stages.
"""

from __future__ import annotations

import dataclasses
import re
import traceback
from collections.abc import Callable, Sequence
from typing import Any

from m2bridge.errors import Macaulay2Error
from m2bridge.literals import literal

from ... import linalg
from ...algebra.window import Window
from ...arithmetic.matrices import as_matrix
from ...betti.job import Job
from ...entry.resolutions import minimal_resolution
from ...entry.tables import constant_strands, nonminimal_betti_table, table_of
from ...exceptional.primes import primes_of
from ...exceptional.result import ExceptionalPrimes, ExceptionalValues
from ...exceptional.values import values_of
from ...runtime.errors import InputError, SVDComplexError
from ...runtime.options import integer
from ...runtime.progress import Progress
from . import derived
from .dialect import DIALECT
from .matrices import Description, complex_from
from .printed import Printed, module_in
from .resolutions import description
from .source import ATTACH, expression, matrices_expression
from .syzygies import syzygy_scheme

Limit = int | None
Maps = Sequence[Description]
ByDegree = float | list[float] | dict[str, float] | None
"""One number, a list, or a hash table whose keys are degrees. JSON has made the keys text."""

_HOME = "home"
_ATTACHMENT = "\x03"
"""Long texts can follow the source, and then bypass the interpreter. The source is that of a
function of their list. This mark stands before their lengths in bytes, and before the texts."""


def reply(name: str, arguments: dict[str, Any], reads_digits: bool = False) -> str:
    """The reply to a request, as ``server`` describes it."""
    attached: list[str] = []

    def attach(text: str) -> str:
        attached.append(text)
        return f"attached#{len(attached) - 1}"

    ATTACH.set(attach if reads_digits else None)
    try:
        code = _CALLS[name](**arguments, **({"attach": attach} if name == "resolution" else {}))
        if not attached:
            return f'("answer", ({_HOME}, map) -> {code})'
        source = f'("answer", ({_HOME}, map) -> attached -> {code})'
        lengths = [len(text.encode()) for text in attached]
        return _ATTACHMENT.join([source, literal(lengths), "".join(attached)])
    except (SVDComplexError, Macaulay2Error, OSError, MemoryError) as error:
        message = DIALECT.translate(str(error)) or "out of memory"
    except Exception:
        message = f"a fault in sage-svdcomplex itself:\n{traceback.format_exc()}"
    finally:
        ATTACH.set(None)
    return f'("error", {literal(message)})'


def _window(length_limit: Limit, row_limit: Limit, degree_limit: Limit) -> Window:
    return dataclasses.replace(
        Window.of(length_limit, degree_limit),
        row_limit=None if row_limit is None else integer(row_limit, "DegreeLimit"),
    )


def _evidence(evidence: object, window: Window) -> str:
    """The evidence as text, with any cut, which a table in Macaulay2 cannot show."""
    lines = DIALECT.translate(str(evidence)).splitlines()
    if window.is_partial:
        lines.insert(-1, f"Partial: only {window} was computed")
    return "\n".join(lines)


def _betti(
    program: str | Printed,
    minimize: object,
    method: str,
    ranks: str,
    rtol: float | None,
    length_limit: Limit,
    row_limit: Limit,
    degree_limit: Limit,
    progress: bool,
) -> str:
    if not isinstance(minimize, bool):
        raise InputError(f"expected Minimize to be true or false, not {minimize}")
    window = _window(length_limit, row_limit, degree_limit)
    M = module_in(program)
    if minimize:
        table = table_of(M, Job(window, ranks, Progress(bool(progress)), method=method), rtol)
    else:
        full = nonminimal_betti_table(M, length_limit=length_limit, degree_limit=degree_limit)
        entries = {cell: count for cell, count in full.entries.items() if cell in window}
        table = dataclasses.replace(full, entries=entries)
    evidence = _evidence(table.evidence, table.window if minimize else window)
    return f"({expression(table)}, {literal(table.status)}, {literal(evidence)})"


def _resolution(
    program: str | Printed, progress: bool, attach: Callable[[str], str], **options: Any
) -> str:
    F = minimal_resolution(module_in(program), progress=bool(progress), **options)
    evidence = _evidence(F.evidence, F.betti.window)
    facts = ", ".join(map(literal, [F.generators, F.status, evidence]))
    return f"({description(F, attach)}, {facts})"


def _primes(program: str, progress: bool, **limits: Limit) -> str:
    return _listing(primes_of(program, Job(_window(**limits), "exact", Progress(bool(progress)))))


def _values(program: str, names: list[str], progress: bool, **limits: Limit) -> str:
    job = Job(_window(**limits), "auto", Progress(bool(progress)))
    return _listing(values_of(program, job, names=names))


def _listing(found: ExceptionalPrimes | ExceptionalValues) -> str:
    tables = ", ".join(f"{literal(p)} => {expression(t)}" for p, t in found.tables.items())
    fields = (
        f'"generic" => {expression(found.generic)}, "tables" => hashTable {{{tables}}}, '
        f'"unsettled" => {literal(found.unsettled)}, "summary" => {literal(repr(found))}'
    )
    evidence = _evidence(found.evidence, found.generic.window)
    return f"({{{fields}}}, {literal(found.status)}, {literal(evidence)})"


def _strands(program: str | Printed, **options: Any) -> str:
    return expression(constant_strands(module_in(program), **options), _HOME)


def _rank_options(second: Maps | None, method: str, **options: Any) -> dict[str, Any]:
    """The options that the user has set. Any that is passed makes a pseudoinverse numerical."""
    for bound in "atol", "rtol":
        options[bound] = _by_degree(options[bound], "an error")
    options["second"] = second and complex_from(second)
    options["method"] = None if method == "projection" else method
    return {name: value for name, value in options.items() if value is not None}


def _homology(maps: Maps, **options: Any) -> str:
    return expression(linalg.svd_homology(complex_from(maps), **_rank_options(**options)))


def _integral(maps: Maps, progress: bool) -> str:
    found = linalg.integral_homology(complex_from(maps), progress=bool(progress))
    return f"({expression(found)}, {literal(repr(found))})"


def _decomposition(maps: Maps, **options: Any) -> str:
    C = complex_from(maps)
    # A finite field has ranks, but no singular values.
    decompose = linalg.svd_homology if C.field and C.field.characteristic else linalg.svd_complex
    return expression(decompose(C, **_rank_options(**options)))


def _pseudoinverse(maps: Maps, **options: Any) -> str:
    return expression(linalg.pseudoinverse(complex_from(maps), **_rank_options(**options)), _HOME)


def _laplacians(maps: Maps) -> str:
    C = complex_from(maps)
    laplacians = linalg.laplacians(C)
    for i, L in laplacians.items():
        as_matrix(L, f"the Laplacian in degree {i}")  # raises if the squares overflowed
    return matrices_expression(laplacians, C, _HOME)


def _by_degree(given: ByDegree, name: str = "the homology") -> Any:
    """An argument as the library takes it: a hash table gets integers for its keys."""
    if not isinstance(given, dict):
        return given
    if not all(re.fullmatch(r"-?[0-9]+", key) for key in given):
        raise InputError(f"expected the keys of {name} to be degrees")
    return {int(key): value for key, value in given.items()}


def _projection(maps: Maps, homology: ByDegree, progress: bool) -> str:
    return expression(linalg.project_to_complex(complex_from(maps), _by_degree(homology)).complex)


def _nearest(maps: Maps, homology: ByDegree, progress: bool) -> str:
    nearest = linalg.nearest_complex(complex_from(maps), _by_degree(homology))
    if not nearest.converged:
        raise SVDComplexError(
            f"the search stopped after {nearest.iterations} steps, short of a local minimum of the "
            "distance; project_to_complex gives a complex that is near, but not nearest"
        )
    return expression(nearest.complex)


_CALLS: dict[str, Callable[..., str]] = {
    "betti": _betti,
    "resolution": _resolution,
    "primes": _primes,
    "syzygy scheme": syzygy_scheme,
    "values": _values,
    "strands": _strands,
    **derived.CALLS,
    "homology": _homology,
    "integral": _integral,
    "decomposition": _decomposition,
    "pseudoinverse": _pseudoinverse,
    "laplacians": _laplacians,
    "projection": _projection,
    "nearest": _nearest,
}
