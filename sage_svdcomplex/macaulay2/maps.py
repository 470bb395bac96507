"""Minimal resolutions over the rings that only Macaulay2 has, with their maps.

Those are quotient rings, exterior algebras, and rings over GF(p^k), a number field or a field of
rational functions. Macaulay2 computes over the field itself; see ``m2/maps.m2`` in ``m2bridge``.
"""

from __future__ import annotations

import functools
import itertools
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from m2bridge.sources import home_of

from ..algebra.free_complex import FreeComplex, Ring
from ..algebra.grading import own_part
from ..algebra.module import Module
from ..algebra.polynomials import Polynomials
from ..arithmetic.fields import INT64_BOUND, Field
from ..betti.job import Job
from ..resolutions.nonminimal import ring_of
from ..resolutions.result import MinimalResolution
from ..resolutions.route import generator_numbers
from ..strands.evidence import Evidence
from ..strands.facts import Fact, Kind
from .modules import Macaulay2Backend
from .quotients.route import as_far_as_it_goes, fine_grading, length_for
from .replies import parse_multidegrees


def resolution_over_other_ring(
    module: Module, backend: Macaulay2Backend, job: Job
) -> MinimalResolution:
    """The minimal resolution, as far as the job's limit. Over a quotient ring there must be one."""
    numbers = generator_numbers(module)
    levels = length_for(module, job.window)
    grading = fine_grading(module)
    job.progress.stage("resolving")
    fine_degrees = grading.variables.tolist(), grading.generators.tolist()
    rank = grading.variables.shape[1]
    reply = as_far_as_it_goes(
        module,
        levels,
        functools.partial(backend.ask, "minimal maps", fine_degrees),
        lambda beginning: not len(parse_multidegrees(beginning["terms"][-1], rank)),
    )

    first, *later = (parse_multidegrees(text, rank) for text in reply["terms"])
    terms = [first, *itertools.takewhile(len, later[: job.window.length_limit])]
    multidegrees = [own_part(t, module) if module.multigrading else t[:, :1] for t in terms]
    ring = _ring(module, backend, reply)
    maps = []
    for described, target in zip(reply["maps"], terms[:-1], strict=False):
        if ring.parameters:
            A = _from_terms(backend, described, len(target), ring.exponent_count)
        else:
            A = backend.parse_matrix(described, len(target))
        maps.append(_with_residues(A, ring.field))

    counts = Counter((i, tuple(d)) for i, rows in enumerate(multidegrees) for d in rows.tolist())
    route = "macaulay2: the maps were computed by Macaulay2, with its Groebner bases."
    fact = Fact(Kind.MINIMAL_OVER_OWN_FIELD)
    return MinimalResolution(
        job.table(counts, "macaulay2", Evidence.of(route, [fact])),
        tuple(numbers[k] for k in reply["kept"]),
        FreeComplex(ring, tuple(multidegrees), tuple(maps)),
    )


def _ring(module: Module, backend: Macaulay2Backend, reply: Mapping[str, Any]) -> Ring:
    """The module's ring. If its field has parameters, only Macaulay2's reply has its terms."""
    ring = replace(ring_of(module), skew=module.skew)
    if not module.has_parameters:
        relations = module.ring_relations and _with_residues(module.ring_relations, ring.field)
        return replace(ring, relations=relations)
    modulus = tuple(reply["modulus"]) if reply["modulus"][2:] else ()
    count = len(reply["parameters"])
    relations = _from_terms(backend, reply["relations"], 1, len(ring.names) + count)
    equations = _from_terms(backend, reply["equations"], 1, count)
    field = Field(module.characteristic, modulus)._at(home_of(backend.source))
    return replace(
        ring,
        field=field,
        parameters=tuple(reply["parameters"]),
        relations=_with_residues(relations, field) if len(relations) else None,
        equations=_with_residues(equations, field) if len(equations) else None,
    )


def _from_terms(
    backend: Macaulay2Backend, columns: list[Any], rows: int, variables: int
) -> Polynomials:
    return Polynomials.from_columns(backend.handle.parse_columns(columns), rows, variables)


def _with_residues(A: Polynomials, field: Field | None) -> Polynomials:
    """Over a prime field, with coefficients from 0 to p. Macaulay2 writes some as negative."""
    if field is None or not field.characteristic or field.modulus:
        return A
    p = field.characteristic
    residues = A.coefficients.astype(object) % p
    return replace(A, coefficients=residues.astype(np.int64) if p < INT64_BOUND else residues)
