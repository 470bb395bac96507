"""The public functions: those of the layers below, taking Sage objects as well."""

from __future__ import annotations

import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

from . import linalg, pickled
from .complexes import matrix_complex
from .entry import derived, syzygies
from .entry import resolutions as entry
from .entry import tables as betti
from .exceptional import primes, values
from .interop import plots, surveys
from .interop.files import readers, storage
from .interop.files.options import Options
from .interop.macaulay2 import source as macaulay2
from .interop.sage import from_sage, modules, resolutions
from .macaulay2.errors import our_errors
from .numerical import data, vanishing
from .runtime.errors import InputError
from .runtime.options import require_known

F = TypeVar("F", bound=Callable[..., Any])

_READING = {
    "name",
    "header",
    "columns",
    "totals",
    "comments",
    "decimal_comma",
    "infinity",
    "as_found",
}
_OF_THE_SVD = inspect.signature(linalg.svd_complex).parameters


def _taking_sage(
    function: F, passed_on: Iterable[str] = (), **converters: Callable[[Any], Any]
) -> F:
    """The function with the named arguments converted, and Sage's numbers elsewhere made plain.

    The options that are ``passed_on`` are those that it takes beyond its signature.
    """
    signature = inspect.signature(function)

    @functools.wraps(function)
    def wrapper(*arguments: Any, **options: Any) -> Any:
        if "sage" not in sys.modules:
            return function(*arguments, **options)
        bound = signature.bind(*arguments, **options)
        with our_errors():
            for name, value in bound.arguments.items():
                bound.arguments[name] = converters.get(name, _option)(value)
        return function(*bound.args, **bound.kwargs)

    return _public(cast(F, wrapper), passed_on)


def _public(function: F, passed_on: Iterable[str] = ()) -> F:
    """The function under the package's name, with our own error for an option that it lacks."""
    parameters = inspect.signature(function).parameters.values()
    names = [one.name for one in parameters if one.kind is not one.VAR_KEYWORD]
    names += sorted(set(passed_on).difference(names))

    @functools.wraps(function)
    def wrapper(*arguments: Any, **options: Any) -> Any:
        require_known(function.__name__, options, names)
        return function(*arguments, **options)

    wrapper.__module__ = "sage_svdcomplex"
    return cast(F, wrapper)


def _taking_files(function: F) -> F:
    """``points`` or ``samples``, also taking the path of a file, and the options to read it."""

    def wrapper(array: Any, affine: bool | None = None, **reading: Any) -> Any:
        if isinstance(array, (str, os.PathLike)):
            options = Options(affine=affine, **reading)
            return function(readers.read_points(Path(array), options, function is data.points))
        if reading:
            raise InputError(f"{min(reading)} is for reading a file, and this is no path")
        return function(array, affine)

    signature = inspect.signature(wrapper)
    functools.update_wrapper(wrapper, function)
    wrapper.__signature__ = signature  # type: ignore[attr-defined]
    return _taking_sage(
        cast(F, wrapper),
        _READING,
        array=from_sage.array_from,
        reading=lambda given: {name: _option(x) for name, x in given.items()},
    )


def _forms(forms: Any) -> Any:
    """A form that we computed is plain already, and must keep its error."""
    if not isinstance(forms, (list, tuple)):
        return _option(forms)
    return [form if isinstance(form, data.ComputedForm) else _option(form) for form in forms]


def _option(value: Any) -> Any:
    # 10^-3 is a rational number, but 1e-3 * pi is symbolic.
    return float(value) if from_sage.is_a(value, "Expression") else from_sage.plain(value)


def _field(value: Any) -> Any:
    """A Sage ring of exact numbers as our field, or the order of a field as an integer."""
    if not from_sage.is_a(value, "Parent"):
        return _option(value)
    if from_sage.is_inexact(value):
        raise InputError(f"expected QQ or a finite field, not {value}")
    return from_sage.field_of(value)


def _stored(value: Any) -> Any:
    """A result or a survey, with Sage's complexes as ours."""
    list(surveys.results(value))  # A survey that contains itself is refused here.
    return _with_our_complexes(value)


def _with_our_complexes(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_our_complexes(member) for key, member in value.items()}
    if isinstance(value, (list, tuple)):
        return (list if isinstance(value, list) else tuple)(map(_with_our_complexes, value))
    return from_sage.complex_from(value) if from_sage.is_a(value, "ChainComplex_class") else value


def _module_or_strands(M: object) -> object:
    return _with_our_complexes(M) if isinstance(M, dict) else modules.module_from(M)


_complex, _module = from_sage.complex_from, modules.module_from

svd_homology = _taking_sage(linalg.svd_homology, C=_complex, second=_complex, field=_field)
integral_homology = _taking_sage(linalg.integral_homology, C=_complex)
svd_complex = _taking_sage(linalg.svd_complex, C=_complex, second=_complex)
pseudoinverse = _taking_sage(linalg.pseudoinverse, _OF_THE_SVD, C=_complex)
penrose_residual = _taking_sage(linalg.penrose_residual, C=_complex, P=_complex)
laplacians = _taking_sage(linalg.laplacians, C=_complex)
harmonic_basis = _taking_sage(linalg.harmonic_basis, _OF_THE_SVD, C=_complex)
hodge_decomposition = _taking_sage(linalg.hodge_decomposition, _OF_THE_SVD, C=_complex)
project_to_complex = _taking_sage(linalg.project_to_complex, B=_complex)
nearest_complex = _taking_sage(linalg.nearest_complex, B=_complex)
distance = _taking_sage(linalg.distance, C=_complex, D=_complex)
perturb = _taking_sage(linalg.perturb, C=_complex)
as_complex = _taking_sage(matrix_complex.as_complex, C=_complex)

betti_table = _taking_sage(betti.betti_table, M=_module_or_strands)
nonminimal_betti_table = _taking_sage(betti.nonminimal_betti_table, M=_module)
constant_strands = _taking_sage(betti.constant_strands, M=_module)
minimal_resolution = _taking_sage(entry.minimal_resolution, M=_module)
linear_syzygies = _taking_sage(syzygies.linear_syzygies, M=_module)
exceptional_primes = _taking_sage(primes.exceptional_primes, M=modules.integral_module_from)
exceptional_values = _taking_sage(values.exceptional_values, M=modules.family_from)
cohomology_table = _taking_sage(derived.cohomology_table, M=_module)
ext_table = _taking_sage(derived.ext_table, M=_module, N=_module)
tor_table = _taking_sage(derived.tor_table, M=_module, N=_module)
points = _taking_files(data.points)
samples = _taking_files(data.samples)
vanishing_forms = _taking_sage(vanishing.vanishing_forms)
apolar = _taking_sage(data.apolar, form=from_sage.form_from)
equations = _taking_sage(data.equations, forms=_forms)
graded_matrix = _taking_sage(modules.graded_matrix, A=lambda A: A)

save = _taking_sage(storage.save, value=_stored)
to_macaulay2 = _taking_sage(macaulay2.to_macaulay2, value=_stored)
from_macaulay2 = _public(macaulay2.from_macaulay2)
load = _public(storage.load)
plot = _public(plots.plot)
nonminimal_resolution = _public(resolutions.nonminimal_resolution)
random_complex = _public(linalg.random_complex)
random_stanley_reisner = _public(linalg.random_stanley_reisner)
simplicial_complex = _public(linalg.simplicial_complex)
BettiTable = pickled.BettiTable
LinearSyzygies = pickled.LinearSyzygies
DerivedTable = pickled.DerivedTable
MinimalResolution = pickled.MinimalResolution
ExceptionalPrimes = pickled.ExceptionalPrimes
ExceptionalValues = pickled.ExceptionalValues
