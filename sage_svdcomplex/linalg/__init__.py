"""Numerical linear algebra of complexes. It needs neither Macaulay2 nor Sage.

>>> from sage_svdcomplex.linalg import perturb, random_complex, svd_homology
>>> C = random_complex(homology=[1, 0, 2], ranks=[3, 4])
>>> svd_homology(perturb(C, 1e-8), rtol=1e-7).homology
{0: 1, 1: 0, 2: 2}
"""

from .complexes import MatrixComplex
from .decomposition import svd_complex, svd_homology
from .errors import (
    InputError,
    NoPseudoinverseError,
    NotAComplexError,
    SVDComplexError,
    TooLargeError,
    UndecidedRankError,
)
from .exact import ExactMatrix
from .fields import Field
from .generators import perturb, random_complex
from .laplacian import laplacians
from .nearest import distance, nearest_complex, project_to_complex
from .pseudoinverses import penrose_residual, pseudoinverse
from .simplicial import random_stanley_reisner, simplicial_complex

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
