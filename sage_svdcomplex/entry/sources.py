"""A source as the presentation that a file holds, and back."""

from __future__ import annotations

from dataclasses import replace

from m2bridge.sources import Source, cokernel, with_names

from ..betti.question import Question
from ..macaulay2.errors import our_errors
from ..macaulay2.modules import over_a_polynomial_ring
from ..runtime.errors import InputError
from .recording import question_of_module
from .tables import backend_for


def presentation_of(source: Source) -> Question:
    """The record of a source over a polynomial ring, with its relations however long they are."""
    with our_errors():
        backend = backend_for(source, None)
        module = over_a_polynomial_ring(backend, "writing down a source")
        question = question_of_module(module, backend)
    if question.heft != (1,):
        raise InputError("only a source with one positive grading can be written down")
    degrees = tuple((d,) for d in module.degrees)
    return replace(question, generator_degrees=degrees, relations=module.presentation)


def source_from(question: Question) -> Source:
    """The source that ``presentation_of`` has recorded."""
    if question.relations is None or question.generator_degrees is None:
        raise InputError("expected the relations of a module")
    degrees = [question.degree(d) for d in question.generator_degrees]
    field = question.characteristic, question.modulus
    source = cokernel(question.relations.to_columns(), question.weights, degrees, *field)
    return with_names(source, question.given, question.variables)
