"""The sources that become a ``Module`` without Macaulay2: matrices, families, points and forms."""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from m2bridge import families
from m2bridge.handle import Handle
from m2bridge.session import Session
from m2bridge.sources import Source, Term, home_of
from m2bridge.written import WrittenOut, field_of, new_degrees, written_out

from .. import kernels
from ..algebra.annihilators import apolar_ideal_of, ideal_of_points
from ..algebra.backend import Variant
from ..algebra.columns import without_zero_columns
from ..algebra.degrees import fitting_degrees
from ..algebra.heft import heft_vector
from ..algebra.kernel_algebra import KernelAlgebra, serves
from ..algebra.module import Module, Multigrading
from ..algebra.polynomials import Polynomials
from ..algebra.presenting import DEGREE_BOUND, Graded, Written, graded
from ..algebra.unused import narrowed
from ..arithmetic.blocks import unique_rows
from ..arithmetic.fields import Field
from ..runtime.errors import InputError
from .backend import Macaulay2Algebra, source_of


def module_from_arrays(backend: Macaulay2Algebra) -> Module | None:
    """The module of the backend's source; None if Macaulay2 has to make it, or has done so."""
    source = backend.source
    data = None if families.is_made_of_quadrics(source) else written_out(source)
    module = data and _as_it_stands(data, source)
    is_shifted = data and module and None in data.rows and any(map(any, module.grading.generators))
    if module and not is_shifted:
        return module
    # A shift that was not stated is one reading, and has to be weighed against none.
    found = None if backend.handle.has_built_its_source else graded_source(backend)
    if found is None:
        return None
    if module and found.rows.tolist() == module.grading.generators:
        return module
    module = found.module()
    # Macaulay2 might choose other generators, and its answers must be about ours.
    backend.handle.stand_in(functools.partial(source_of, module))
    return module


def graded_source(backend: Macaulay2Algebra) -> Graded | None:
    """The matrices of the backend's source with their grading; None if only Macaulay2 has them."""
    written = _written(backend.source) or _annihilator(backend.source)
    return written and graded(written, functools.partial(groebner_basis, backend.session))


def groebner_basis(
    session: Session, module: Module, through: int | None = None
) -> tuple[Polynomials, Polynomials]:
    """The reduced basis of a module and its lead terms. The session serves where we cannot."""
    if narrow := narrowed(module):
        elements, leads = groebner_basis(session, narrow.module, through)
        return narrow.widened(elements), narrow.widened(leads)
    if serves(module):
        algebra = KernelAlgebra(module)
        return algebra.polynomials(algebra.groebner(Variant(), through))
    backend = Macaulay2Algebra(Handle(source_of(module), session))
    return backend.polynomials(backend.groebner(Variant(), through))


def _written(source: Source) -> Written | None:
    data = written_out(source)
    if data is None or data.modulus:
        return None

    def matrix(columns: Sequence[Sequence[Term]]) -> Polynomials:
        return Polynomials.from_columns(columns, len(data.rows), len(data.variables))

    stated = [row for row in data.rows if row is not None]
    return Written(
        Field(data.characteristic)._at(home_of(source)),
        data.variables,
        stated if len(stated) == len(data.rows) else None,
        matrix(data.relations),
        None if data.generators is None else matrix(data.generators),
        data.heft,
        new_degrees(source),
    )


def _annihilator(source: Source) -> Written | None:
    """The ideal of some points or the apolar ideal of a form, over a field that we take."""
    points = families.points_behind(source)
    form = families.form_behind(source)
    if not (points or form):
        return None
    p, modulus = field_of(source)
    if modulus or p >= kernels.PRIME_LIMIT:
        return None
    ideal = apolar_ideal_of(form, p) if form else ideal_of_points(points or [], p)
    variables = [[1]] * ideal.exponents.shape[1]
    field = Field(p)._at(home_of(source))
    return Written(field, variables, [[0]], ideal, new_degrees=new_degrees(source))


def _as_it_stands(data: WrittenOut, source: Source) -> Module | None:
    """The cokernel of a homogeneous matrix that has no like terms; None for any other."""
    variables = data.variables
    stated = [row for row in data.rows if row is not None]
    if (imposed := new_degrees(source)) is not None:
        if len(imposed) != len(variables) or any(map(any, stated)):
            return None
        variables = imposed
        stated = [[0] * len(imposed[0]) for _ in stated]
    if data.generators is not None:
        return None
    matrix = Polynomials.from_columns(data.relations, len(data.rows), len(variables))
    matrix = without_zero_columns(matrix.where(np.flatnonzero(matrix.coefficients)))
    if len(unique_rows(matrix.places)[0]) < len(matrix):
        return None
    heft = heft_vector(variables) if data.heft is None else list(data.heft)
    try:
        rows, sources = fitting_degrees([matrix], len(data.rows), variables, heft, stated or None)
    except InputError:
        return None
    if (sources @ heft >= DEGREE_BOUND).any():
        return None
    multidegrees = np.array(variables)
    return Module(
        Field(data.characteristic, tuple(data.modulus))._at(home_of(source)),
        tuple((multidegrees @ heft).tolist()),
        tuple((rows @ heft).tolist()),
        matrix,
        None if heft == [1] else Multigrading(heft, multidegrees.tolist(), rows.tolist()),
    )
