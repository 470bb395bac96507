"""The singular value decomposition of complexes, and Betti tables by it.

>>> from m2bridge import k3_surface
>>> from sage_svdcomplex import betti_table, svd_homology
>>> betti_table(k3_surface(3, 3))
       0  1  2  3  4 5
total: 1 10 16 16 10 1
    0: 1  .  .  .  . .
    1: . 10 16  .  . .
    2: .  .  . 16 10 .
    3: .  .  .  .  . 1
(over QQ)
>>> svd_homology([[[1.0, 1.0]], [[2.0], [-2.0]]]).homology
{0: 0, 1: 0, 2: 0}
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .migrations.pickles import open_earlier_pickles
from .runtime.optional import import_module as _import_module
from .runtime.optional import provide_sage_side
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .api import (
        BettiTable,
        DerivedTable,
        ExceptionalPrimes,
        ExceptionalValues,
        LinearSyzygies,
        MinimalResolution,
        apolar,
        as_complex,
        betti_table,
        cohomology_table,
        constant_strands,
        distance,
        equations,
        exceptional_primes,
        exceptional_values,
        ext_table,
        from_macaulay2,
        graded_matrix,
        harmonic_basis,
        hodge_decomposition,
        integral_homology,
        laplacians,
        linear_syzygies,
        load,
        minimal_resolution,
        nearest_complex,
        nonminimal_betti_table,
        nonminimal_resolution,
        penrose_residual,
        perturb,
        plot,
        points,
        project_to_complex,
        pseudoinverse,
        samples,
        save,
        svd_complex,
        svd_homology,
        to_macaulay2,
        tor_table,
        vanishing_forms,
    )
    from .linalg import (
        ExactMatrix,
        InputError,
        MatrixComplex,
        NoPseudoinverseError,
        NotAComplexError,
        SVDComplexError,
        TooLargeError,
        UndecidedRankError,
        random_complex,
        random_stanley_reisner,
        simplicial_complex,
    )

__all__ = [
    "BettiTable",
    "DerivedTable",
    "ExactMatrix",
    "ExceptionalPrimes",
    "ExceptionalValues",
    "InputError",
    "LinearSyzygies",
    "MatrixComplex",
    "MinimalResolution",
    "NoPseudoinverseError",
    "NotAComplexError",
    "SVDComplexError",
    "TooLargeError",
    "UndecidedRankError",
    "apolar",
    "as_complex",
    "betti_table",
    "cohomology_table",
    "constant_strands",
    "distance",
    "equations",
    "exceptional_primes",
    "exceptional_values",
    "ext_table",
    "from_macaulay2",
    "graded_matrix",
    "harmonic_basis",
    "hodge_decomposition",
    "integral_homology",
    "laplacians",
    "linear_syzygies",
    "load",
    "minimal_resolution",
    "nearest_complex",
    "nonminimal_betti_table",
    "nonminimal_resolution",
    "penrose_residual",
    "perturb",
    "plot",
    "points",
    "project_to_complex",
    "pseudoinverse",
    "random_complex",
    "random_stanley_reisner",
    "samples",
    "save",
    "simplicial_complex",
    "svd_complex",
    "svd_homology",
    "to_macaulay2",
    "tor_table",
    "vanishing_forms",
]

open_earlier_pickles()
provide_sage_side(lambda: importlib.import_module(".interop.sage.conversions", __name__))


def __getattr__(name: str) -> Any:
    # NumPy and SciPy load on first use, so that the command line can start Macaulay2 meanwhile.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    api = _import_module(".api", __name__)
    globals()[name] = getattr(api if hasattr(api, name) else api.linalg, name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
