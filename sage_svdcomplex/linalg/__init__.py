"""Numerical linear algebra of complexes. It needs neither Macaulay2 nor Sage.

>>> from sage_svdcomplex.linalg import perturb, random_complex, svd_homology
>>> C = random_complex(homology=[1, 0, 2], ranks=[3, 4])
>>> svd_homology(perturb(C, 1e-8), rtol=1e-7).homology
{0: 1, 1: 0, 2: 2}
"""

from ..arithmetic.exact import ExactMatrix
from ..arithmetic.fields import Field
from ..arithmetic.longer import Longer
from ..arithmetic.rounding import Rounding
from ..complexes.decomposition import svd_complex, svd_homology
from ..complexes.generators import perturb, random_complex
from ..complexes.hodge.harmonic import (
    HodgeDecomposition,
    HodgeResiduals,
    harmonic_basis,
    hodge_decomposition,
    restored_basis,
)
from ..complexes.integral import IntegralHomology, integral_homology
from ..complexes.laplacian import SquaredAwayError, laplacians
from ..complexes.matrix_complex import MatrixComplex
from ..complexes.nearest import (
    NearestComplex,
    Projection,
    distance,
    nearest_complex,
    project_to_complex,
)
from ..complexes.pseudoinverses import penrose_residual, pseudoinverse
from ..complexes.results import Decomposition, Homology, Residuals
from ..complexes.simplicial import random_stanley_reisner, simplicial_complex
from ..complexes.thin import CompletedBases
from ..ranks.rule import Margin
from ..runtime.errors import (
    InputError,
    NoPseudoinverseError,
    NotAComplexError,
    SVDComplexError,
    TooLargeError,
    UndecidedRankError,
)

__all__ = [
    "ExactMatrix",
    "Field",
    "InputError",
    "MatrixComplex",
    "NoPseudoinverseError",
    "NotAComplexError",
    "SVDComplexError",
    "TooLargeError",
    "UndecidedRankError",
    "distance",
    "harmonic_basis",
    "hodge_decomposition",
    "integral_homology",
    "laplacians",
    "nearest_complex",
    "penrose_residual",
    "perturb",
    "project_to_complex",
    "pseudoinverse",
    "random_complex",
    "random_stanley_reisner",
    "simplicial_complex",
    "svd_complex",
    "svd_homology",
]

# A pickle names the module of each class and function in it, and this name will not move.
_PICKLED: list[object] = [
    CompletedBases,
    Decomposition,
    ExactMatrix,
    Field,
    HodgeDecomposition,
    HodgeResiduals,
    Homology,
    IntegralHomology,
    Longer,
    Margin,
    MatrixComplex,
    NearestComplex,
    Projection,
    Residuals,
    Rounding,
    SquaredAwayError,
    restored_basis,
]
for _pickled in _PICKLED:
    _pickled.__module__ = __name__
