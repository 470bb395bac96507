"""``svdcomplex svd``."""

from __future__ import annotations

from argparse import Namespace

from ..arithmetic.exact import number_text
from ..arithmetic.matrices import DOUBLE
from ..complexes.coefficients import over_field
from ..complexes.results import Decomposition, Homology
from ..interop.files import readers, storage
from ..interop.files.stored.tables import encode_margin
from ..linalg import (
    Field,
    InputError,
    MatrixComplex,
    integral_homology,
    pseudoinverse,
    svd_complex,
    svd_homology,
)
from .output import check_destinations, deliver, drawing_doubt
from .reading import reading_options

_RANK_OPTIONS = "atol", "rtol", "threshold", "precision", "ranks"

_ABOVE_DOUBLES = 1e-13
"""With so large an ``rtol``, no answer depends on the digits that a double loses."""


def run(arguments: Namespace) -> bool:
    check_destinations(arguments, arguments.files)
    if arguments.integral:
        _integral(arguments)
        return True
    if arguments.plot and (arguments.homology or arguments.pseudoinverse):
        raise InputError(
            "--plot draws singular values; expected neither --homology nor --pseudoinverse"
        )
    C = _complex(arguments)
    if arguments.characteristic is not None:
        C = _in_characteristic(C, arguments.characteristic)
    options = {name: getattr(arguments, name) for name in _RANK_OPTIONS}
    options = {name: value for name, value in options.items() if value is not None}
    if arguments.method != "projection":
        options["method"] = arguments.method
    if arguments.pseudoinverse:
        P = pseudoinverse(C, **options)
        deliver(arguments, P, lambda: P, lambda: _matrices(P), lambda: storage.encode(P))
        return True
    # A finite field has ranks, but no singular values.
    only_ranks = arguments.homology or (C.field and C.field.characteristic and not arguments.plot)
    with drawing_doubt(arguments):
        r = (svd_homology if only_ranks else svd_complex)(C, **options)
    deliver(arguments, r, lambda: getattr(r, "normal_form", C), lambda: _text(r), lambda: _data(r))
    return True


def _complex(arguments: Namespace) -> MatrixComplex:
    content = readers.read_complex(
        arguments.files, reading_options(arguments), _bits_to_read(arguments)
    )
    if isinstance(content, MatrixComplex):
        if arguments.strand is not None:
            raise InputError("--strand is for a file of strands, and this is one complex")
        return content
    if arguments.strand not in content:
        raise InputError(f"the file holds strands; expected --strand with one of {sorted(content)}")
    return content[arguments.strand]


def _bits_to_read(arguments: Namespace) -> int | None:
    """None leaves it to the file: a printed double has a double's error, at any precision."""
    has_bound = arguments.atol is not None or arguments.rtol is not None
    if arguments.precision is not None and (has_bound or arguments.precision <= DOUBLE):
        return int(arguments.precision)
    return DOUBLE if (arguments.rtol or 0) >= _ABOVE_DOUBLES else None


def _in_characteristic(C: MatrixComplex, p: int) -> MatrixComplex:
    """The complex modulo p. One over GF(p^k) stays as it is."""
    return C if C.field and C.field.characteristic == p else over_field(C, Field(p))


def _integral(arguments: Namespace) -> None:
    """Deliver the homology over ZZ."""
    for name in "characteristic", "pseudoinverse", "plot", *_RANK_OPTIONS:
        if (value := getattr(arguments, name)) is not None and value is not False:
            raise InputError(f"--integral gives the exact homology over ZZ; expected no --{name}")
    Z = integral_homology(_complex(arguments))
    torsion = {i: list(map(number_text, factors)) for i, factors in Z.torsion.items()}
    data = {"homology": Z.homology, "torsion": torsion, "ranks": Z.ranks, "status": Z.status}
    deliver(arguments, Z, lambda: Z, lambda: repr(Z), lambda: data)


def _matrices(C: MatrixComplex) -> str:
    return "\n".join(
        [repr(C), *(f"from degree {i}:\n{C.differential(i)}" for i in sorted(C.degrees[1:]))]
    )


def _text(r: Homology) -> str:
    lines = [repr(r)]
    for i, values in r.singular_values.items() if isinstance(r, Decomposition) else ():
        shown = [f"{float(x):.6g}" for x in values]
        shown = shown if len(shown) <= 10 else [*shown[:5], "...", *shown[-5:]]
        lines.append(f"singular values from degree {i}: {' '.join(shown) or 'none'}")
    return "\n".join(lines)


def _data(r: Homology) -> dict[str, object]:
    data: dict[str, object] = {"homology": r.homology, "ranks": r.ranks, "status": r.status}
    data["assumed_error"] = r.assumed_error
    data["margins"] = {i: encode_margin(margin) for i, margin in r.margins.items()}
    if isinstance(r, Decomposition):
        data["singular_values"] = {
            i: s.astype(float).tolist() for i, s in r.singular_values.items()
        }
    return data
